//! `_rolling`: an aggregate of the last rows, or of the last days.
//!
//! Each row enters its group's window once and leaves it once. The sums are exact, so taking a number out leaves no
//! trace of it, and the cost does not grow with the width.

use std::collections::VecDeque;

use super::scans::{Part, Scan, Scanned, SumChecks};
use super::sliding::{Decimals, Floats, Greatest, Least, Median, Sliding};
use crate::base::fault::{Fault, Outcome};
use crate::column::{Cells, Column, Logical, NULL, Origins};
use crate::engine::Context;
use crate::engine::checks::currencies;
use crate::engine::verbs::cells::gaps;
use crate::plan::Measure;
use crate::plan::program::Statistic;
use crate::value::decimal::Scale;
use crate::value::number::{self, Moments};
use crate::value::{Datum, date, scalar};

pub fn start<'a>(
    measure: &'a Measure,
    width: f64,
    days: Option<usize>,
    context: Context<'a>,
) -> Box<dyn Scan + 'a> {
    fn of<'a, S: Sliding>(settings: Settings<'a>) -> Box<dyn Scan + 'a> {
        let checks = SumChecks::new(settings.measure.span, settings.context.reporter());
        Box::new(Rolling::<S> { settings, windows: Vec::new(), scale: Some(Scale::default()), checks })
    }
    let reach = if days.is_some() { (width * date::DAY as f64).ceil() as i64 } else { width as i64 };
    let settings = Settings { measure, reach, days, context };
    match measure.statistic {
        Statistic::Count | Statistic::Sum | Statistic::Mean => of::<Floats>(settings),
        Statistic::DecimalSum | Statistic::DecimalMean => of::<Decimals>(settings),
        Statistic::Variance | Statistic::Deviation => of::<Moments>(settings),
        Statistic::Least => of::<Least>(settings),
        Statistic::Greatest => of::<Greatest>(settings),
        _ => of::<Median>(settings),
    }
}

#[derive(Clone, Copy)]
struct Settings<'a> {
    measure: &'a Measure,
    /// How many rows, or how many microseconds, a window covers.
    reach: i64,
    days: Option<usize>,
    context: Context<'a>,
}

/// A rolling aggregate, with a window for each group.
struct Rolling<'a, S> {
    settings: Settings<'a>,
    windows: Vec<Window<S>>,
    /// That of all the numbers so far.
    scale: Option<Scale>,
    checks: SumChecks<'a>,
}

/// One group's window.
#[derive(Default)]
struct Window<S> {
    /// The numbers in it, each with its row's place.
    numbers: VecDeque<(f64, i64)>,
    state: S,
    /// The last row's place: its number, or its time.
    place: Option<i64>,
}

impl<S: Sliding> Scan for Rolling<'_, S> {
    fn step(&mut self, part: &Part) -> Scanned {
        let Settings { measure, reach, days, .. } = self.settings;
        let (column, days) = (self.settings.values(part), days.map(|days| part.rows.column(days)));
        let (numbers, times) = (column.numbers(), days.map(as_times));
        self.scale = self.scale.zip(column.scale()).and_then(|(known, more)| known.union(more));
        let scale = self.scale;
        let scanned = part.numbers(&mut self.windows, |window, row| {
            let place = match days.zip(times.as_ref()) {
                Some((days, times)) => time_in(days, times, row, window.place)?,
                None => window.place.unwrap_or(0) + 1,
            };
            window.place = Some(place);
            while let Some((number, _)) =
                window.numbers.pop_front_if(|(_, earlier)| place - *earlier >= reach)
            {
                window.state.remove(number, scale);
            }
            if number::is_unreadable(numbers[row]) {
                return Err(column.why_no_number(row));
            } else if !number::is_empty(numbers[row]) {
                window.numbers.push_back((numbers[row], place));
                window.state.add(numbers[row], scale);
            }
            let is_full = days.is_some() || place >= reach;
            Ok(if is_full {
                window.state.result(measure.statistic, window.numbers.len() as u64)
            } else {
                number::EMPTY
            })
        });
        match currencies::adds_up(measure.statistic) {
            true => self.checks.update(&column, part),
            false => column.warn_of_rounding(measure.span, self.settings.context.reporter()),
        }
        scanned
    }

    fn finish(self: Box<Self>) {
        self.checks.finish();
    }
}

impl Settings<'_> {
    /// The numbers to aggregate. A count needs only to know which cells are empty.
    fn values(&self, part: &Part) -> Column {
        let column = self.measure.column.map(|column| part.rows.column(column));
        if let Some(column) = column.filter(|_| self.measure.statistic != Statistic::Count) {
            return column.clone();
        }
        let mut zeros = vec![0.0; part.rows.rows];
        let empty = column.into_iter().flat_map(|column| gaps(column, false, self.context));
        empty.for_each(|row| zeros[row as usize] = number::EMPTY);
        let failed = column.filter(|column| column.may_have_failures()).into_iter().flat_map(Column::iter);
        match failed.enumerate().find(|(_, datum)| matches!(datum, Datum::Failed(_))) {
            Some((row, failure)) => {
                Column::from_data(zeros[..row].iter().map(|&zero| Datum::from_number(zero)).chain([failure]))
            }
            None => Column::from_numbers(zeros),
        }
    }
}

/// The cells as times, which are empty where there is none. Neighbours are often equal, and are then read once.
fn as_times(days: &Column) -> Column {
    if let Cells::Integers(Logical::Time, _) = days.cells() {
        return days.clone();
    }
    let mut last = (Datum::Empty, NULL);
    let read = |datum| {
        if datum != last.0 {
            last = (datum, scalar::to_time(datum).ok().flatten().unwrap_or(NULL));
        }
        last.1
    };
    Column::from_integers(Logical::Time, days.iter().map(read).collect(), Origins::default())
}

/// A row's time, which must not be before that of the `last` row of its group.
#[inline]
fn time_in(days: &Column, times: &Column, row: usize, last: Option<i64>) -> Outcome<i64> {
    match times.get(row) {
        Datum::Time(time) if last <= Some(time) => Ok(time),
        _ => Err(why_no_place(days.get(row)).in_cell(days.origin(row))),
    }
}

#[cold]
fn why_no_place(day: Datum) -> Fault {
    match scalar::to_time(day) {
        Err(fault) => fault,
        Ok(None) => Fault::error("this row has no day, so it is in no window")
            .hint("leave such rows out first, with `where`"),
        Ok(Some(_)) => {
            Fault::error(format!("{} is earlier than the day of the row before it", scalar::to_string(day)))
                .hint("a window of days needs its rows in order: `sort(_date(day))` first")
        }
    }
}
