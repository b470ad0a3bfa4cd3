//! Reads numbers and dates in text that the program made, most likely by cutting it out of a cell.
//!
//! Such text no longer knows its file. So the command line decides, and otherwise all the files opened so far.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::ReadOptions;
use crate::column::{DateOrder, DecimalMark};
use crate::date;
use crate::fault::Outcome;
use crate::number::{self, Reading};

#[derive(Default)]
pub struct Spellings {
    may_have_commas: AtomicBool,
    has_day_first: AtomicBool,
    has_month_first: AtomicBool,
}

impl Spellings {
    pub fn note(&self, decimal: DecimalMark, dates: DateOrder) {
        self.may_have_commas.fetch_or(decimal != DecimalMark::Point, Relaxed);
        self.has_day_first.fetch_or(dates == DateOrder::DayFirst, Relaxed);
        self.has_month_first.fetch_or(dates == DateOrder::MonthFirst, Relaxed);
    }

    /// Where commas may be about, either mark is taken, and text that reads both ways is an error.
    pub fn number(&self, text: &[u8], given: &ReadOptions) -> Outcome<f64> {
        use DecimalMark::*;
        let marks: &[DecimalMark] = match given.decimal {
            Some(Comma) => &[Comma, Point],
            None if self.may_have_commas.load(Relaxed) && number::read(text, Point) == Reading::Invalid => {
                &[Comma]
            }
            None if self.may_have_commas.load(Relaxed) => &[Doubtful],
            _ => &[Point],
        };
        let value = |&mark| match number::read(text, mark) {
            Reading::Number(number) => Some(number),
            Reading::Missing => Some(number::EMPTY),
            Reading::Invalid => None,
        };
        marks.iter().find_map(value).ok_or_else(|| number::why_unreadable(text, marks[0]))
    }

    pub fn date(&self, text: &[u8], given: &ReadOptions) -> Outcome<Option<i32>> {
        let order = match (given.dates, self.has_day_first.load(Relaxed), self.has_month_first.load(Relaxed))
        {
            (DateOrder::Unknown, true, false) => DateOrder::DayFirst,
            (DateOrder::Unknown, false, true) => DateOrder::MonthFirst,
            (given, ..) => given,
        };
        date::read(text, order)
    }
}
