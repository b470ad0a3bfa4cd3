//! Reads numbers and dates in text that the program made, most likely by cutting it out of a cell.
//!
//! Such text no longer knows its file. So it is read as the files opened so far are, if they all agree.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::ReadOptions;
use crate::base::fault::Outcome;
use crate::value::number::{self, Reading};
use crate::value::{DateOrder, DecimalMark};

/// The decimal marks and date orders of the files opened so far, with a bit for each.
#[derive(Default)]
pub struct Spellings {
    marks: AtomicU8,
    orders: AtomicU8,
}

impl Spellings {
    pub fn note(&self, decimal: DecimalMark, dates: DateOrder) {
        self.marks.fetch_or(1 << decimal as u8, Relaxed);
        self.orders.fetch_or(1 << dates as u8, Relaxed);
    }

    /// Reads text as a number. Where commas may be about, either mark is taken, since the program's own text has
    /// points.
    pub fn number(&self, text: &[u8], given: &ReadOptions) -> Outcome<f64> {
        use DecimalMark::*;
        let agreed = match self.marks.load(Relaxed) {
            0 => given.decimal.or(Some(Point)),
            seen => [Point, Comma].into_iter().find(|&mark| seen == 1 << mark as u8),
        };
        let mark = match agreed {
            Some(Point) => Point,
            Some(Comma) if !text.contains(&b'.') => Comma,
            _ if number::read(text, Point) == Reading::Invalid => Comma,
            _ => Doubtful,
        };
        match number::read(text, mark) {
            Reading::Number(number) => Ok(number),
            Reading::Missing => Ok(number::EMPTY),
            Reading::Invalid if mark == Doubtful && (agreed.is_some() || given.decimal.is_some()) => {
                Err(number::why_unreadable(text, mark)
                    .hint("if it sets off thousands, take it out with `_replace`"))
            }
            Reading::Invalid => Err(number::why_unreadable(text, mark)),
        }
    }

    /// Whether the day or the month comes first in a date.
    pub fn order(&self, given: &ReadOptions) -> DateOrder {
        use DateOrder::*;
        match self.orders.load(Relaxed) {
            0 => given.dates,
            seen => {
                [DayFirst, MonthFirst].into_iter().find(|&order| seen == 1 << order as u8).unwrap_or(Unknown)
            }
        }
    }
}
