//! Aggregates: one running state for each group.
//!
//! Each thread has its own states, which are merged at the end. Every state is exact or remembers a
//! row's position, so the result is the same however the rows were shared out.

mod collections;
mod compact;
mod decimals;
mod distinct;
mod ordered;
mod pairs;
mod states;
pub mod statistics;
mod totals;

pub use totals::Totals;

use std::any::Any;
use std::cmp::Ordering;

use super::Context;
use super::drive::Position;
use crate::base::fault::{Fault, Outcome};
use crate::base::prefetch::{is_large, prefetch_ahead};
use crate::base::report::Reporter;
use crate::column::{Batch, Column, ColumnBuilder};
use crate::plan::Measure;
use crate::plan::program::Statistic;
use crate::value::Datum;
use crate::value::decimal::DecimalSum;
use crate::value::number::{Moments, Sum};

/// From here on, in groups and cache lines, finishing the states is worth several threads.
const MUCH_WORK: usize = 1 << 16;

/// A batch as an aggregate sees it.
#[derive(Clone, Copy)]
pub struct GroupedRows<'a> {
    pub count: usize,
    /// Each row's group, or `None` if there is only one group.
    pub groups: Option<&'a [u32]>,
    pub column: Option<&'a Column>,
    /// For a statistic of pairs.
    pub second: Option<&'a Column>,
    pub position: Position,
    pub reporter: &'a Reporter,
}

/// The row at which an aggregate failed, and why.
pub type Update = Result<(), (usize, Fault)>;

/// One aggregate's states for all the groups that one thread has seen.
pub trait Accumulator: Send + Any {
    /// `groups` is how many groups there are by now.
    fn update(&mut self, groups: usize, rows: GroupedRows) -> Update;
    /// Takes in another thread's states; `numbers` says which of these groups each of those is.
    fn merge(&mut self, groups: usize, other: Box<dyn Accumulator>, numbers: &[u32]) -> Outcome;
    fn finish(self: Box<Self>, groups: usize, context: Context) -> Outcome<Column>;

    /// Takes the states of the first `count` groups out.
    fn split_front(&mut self, count: usize) -> Box<dyn Accumulator>;

    /// About how many bytes of memory the states take.
    fn size(&self) -> usize;
}

/// The states for a measure, with no rows yet.
fn accumulator(measure: &Measure) -> Box<dyn Accumulator> {
    use {collections::*, compact::*, states::*};
    fn of<S: State>(start: S) -> Box<dyn Accumulator> {
        Box::new(States { start, states: Vec::new(), rows: 0 })
    }
    match measure.statistic {
        Statistic::Count => of(Count(0)),
        Statistic::Sum => of(Sum::default()),
        Statistic::Mean => of(Mean::default()),
        Statistic::DecimalSum => Adaptive::boxed(Units::<DecimalSum>::default()),
        Statistic::DecimalMean => Adaptive::boxed(Units::<decimals::DecimalMean>::default()),
        Statistic::Variance => of(Moments::default()),
        Statistic::Deviation => of(Deviation::default()),
        Statistic::Least => Adaptive::boxed(Extremes::new(Ordering::Less)),
        Statistic::Greatest => Adaptive::boxed(Extremes::new(Ordering::Greater)),
        Statistic::First => of(FirstOrLast::new(Ordering::Less)),
        Statistic::Last => of(FirstOrLast::new(Ordering::Greater)),
        Statistic::Median | Statistic::Quantile => of(Quantile::new(measure.setting)),
        Statistic::Mode => of(Mode::default()),
        Statistic::Distinct => Box::new(distinct::Distinct::default()),
        Statistic::Product => of(Product::default()),
        Statistic::Any | Statistic::Every => of(Truth::new(measure.statistic == Statistic::Any)),
        Statistic::Joined => of(ordered::Joined::new(&measure.separator)),
        Statistic::Npv | Statistic::Irr | Statistic::DatedNpv | Statistic::DatedIrr => {
            of(ordered::Flows::new(measure))
        }
        Statistic::Correlation | Statistic::Covariance | Statistic::Slope | Statistic::Intercept => {
            of(pairs::Relation::new(measure.statistic))
        }
        Statistic::WeightedMean => of(pairs::WeightedMean::default()),
        Statistic::MinBy => of(pairs::AtBest::new(Ordering::Less)),
        Statistic::MaxBy => of(pairs::AtBest::new(Ordering::Greater)),
    }
}

/// A statistic of one or two whole columns, by which lists get the same answers as groups.
pub fn of_columns(
    statistic: Statistic,
    setting: f64,
    columns: Vec<Column>,
    context: Context,
) -> Outcome<Column> {
    let (second, span) = ((columns.len() > 1).then_some(1), Default::default());
    let measure = Measure { statistic, setting, separator: String::new(), column: Some(0), second, span };
    let (mut states, batch) = (accumulator(&measure), Batch::of(columns));
    let (column, second) = (batch.columns[0].as_ref(), second.map(|second| batch.column(second)));
    let (position, reporter) = (Position::default(), context.reporter());
    let rows = GroupedRows { count: batch.rows, groups: None, column, second, position, reporter };
    states.update(1, rows).map_err(|(_, fault)| fault)?;
    states.finish(1, context)
}

/// Warns if a measure calculates with its column, and that holds a long number.
fn warn_of_rounding(measure: &Measure, rows: GroupedRows) {
    use Statistic::*;
    if !(measure.statistic.picks() || matches!(measure.statistic, Count | Distinct | Any | Every | Joined)) {
        rows.column
            .iter()
            .chain(&rows.second)
            .for_each(|column| column.warn_of_rounding(measure.span, rows.reporter));
    }
}

/// What one statistic keeps for one group.
trait State: Clone + Send + 'static {
    /// The most bytes that it may keep for each row.
    const BYTES_FOR_EACH_ROW: usize = 0;

    fn update(states: &mut [Self], rows: GroupedRows) -> Update;
    fn merge(&mut self, other: Self) -> Outcome;
    fn finish(self, column: &mut ColumnBuilder);
}

/// The usual accumulator: a state for each group, which begins as a copy of `start`.
struct States<S> {
    start: S,
    states: Vec<S>,
    rows: usize,
}

impl<S: State> States<S> {
    /// Takes the states of the first `count` groups out.
    fn front(&mut self, count: usize) -> Self {
        let states = self.states.drain(..count.min(self.states.len())).collect();
        States { start: self.start.clone(), states, rows: 0 }
    }
}

impl<S: State> Accumulator for States<S> {
    fn update(&mut self, groups: usize, rows: GroupedRows) -> Update {
        self.states.resize(groups, self.start.clone());
        self.rows += rows.count;
        S::update(&mut self.states, rows)
    }

    fn split_front(&mut self, count: usize) -> Box<dyn Accumulator> {
        Box::new(self.front(count))
    }

    fn size(&self) -> usize {
        size_of_val(&self.states[..]) + self.rows * S::BYTES_FOR_EACH_ROW
    }

    fn merge(&mut self, groups: usize, other: Box<dyn Accumulator>, numbers: &[u32]) -> Outcome {
        self.states.resize(groups, self.start.clone());
        let other: Box<Self> =
            (other as Box<dyn Any>).downcast().expect("all threads have the same aggregates");
        let mut pairs = other.states.into_iter().zip(numbers);
        pairs.try_for_each(|(state, &number)| self.states[number as usize].merge(state))
    }

    fn finish(mut self: Box<Self>, groups: usize, context: Context) -> Outcome<Column> {
        self.states.resize(groups, self.start.clone());
        let finish = |states: &mut [S], start: S| {
            let mut column = ColumnBuilder::default();
            states.iter_mut().for_each(|state| std::mem::replace(state, start.clone()).finish(&mut column));
            column.finish()
        };
        if groups + self.size() / 64 < MUCH_WORK {
            return Ok(finish(&mut self.states, self.start));
        }
        let shares = self.states.chunks_mut(groups.div_ceil(4 * context.threads()).max(1));
        let shares = shares.map(|states| (states, self.start.clone())).collect();
        Ok(Column::concatenate(&context.map(shares, |_, (states, start)| finish(states, start))?))
    }
}

impl<'a> GroupedRows<'a> {
    fn column(&self) -> &'a Column {
        self.column.expect("only a count of rows has no column")
    }

    fn second(&self) -> &'a Column {
        self.second.expect("a statistic of pairs has two columns")
    }

    #[inline(always)]
    fn group(&self, row: usize) -> usize {
        self.groups.map_or(0, |groups| groups[row] as usize)
    }

    /// Asks for the state that a later row will need.
    #[inline(always)]
    fn prefetch<S>(&self, states: &[S], row: usize) {
        if let Some(groups) = self.groups {
            prefetch_ahead(states, groups, row);
        }
    }

    /// The column's sum, if it is all one group's and is plain. An empty or unreadable cell is a NaN, so
    /// the sum itself tells.
    fn plain_sum(&self) -> Option<Sum> {
        let (numbers, mut sum) = (self.groups.is_none().then(|| self.column().numbers())?, Sum::default());
        // Empty cells seldom come alone, so a glance at the start saves most wasted sums.
        numbers.iter().take(64).all(|number| !number.is_nan()).then(|| sum.add_all(numbers))?;
        sum.total().is_finite().then_some(sum)
    }

    /// Calls `add` with each cell that is not empty, its row, and its group's state. A marker such as `NA`
    /// counts as text, and `warns` says so.
    fn each_cell<S>(
        &self,
        states: &mut [S],
        warns: bool,
        mut add: impl FnMut(&mut S, usize, Datum),
    ) -> Update {
        let (mut has_marker, cells) = (false, self.column().cells());
        for row in 0..self.count {
            let datum = cells.get(row);
            match datum {
                Datum::Empty => continue,
                Datum::Failed(encoded) => return Err((row, Fault::decode(encoded))),
                Datum::Cell(text, _) => has_marker |= warns && crate::value::number::is_missing_marker(text),
                _ => {}
            }
            self.prefetch(states, row);
            add(&mut states[self.group(row)], row, datum);
        }
        if has_marker {
            crate::value::scalar::warn_of_marker(self.reporter);
        }
        Ok(())
    }

    /// Calls `add` with each number that is not empty, and its group's state.
    #[inline(always)]
    fn each_number<S>(&self, states: &mut [S], mut add: impl FnMut(&mut S, f64)) -> Update {
        let (column, numbers) = (self.column(), self.column().numbers());
        let mut take = |states: &mut [S], row: usize, group: usize, number: f64| {
            if number.is_nan() && crate::value::number::is_unreadable(number) {
                return Err((row, column.why_no_number(row)));
            } else if !(number.is_nan() && crate::value::number::is_empty(number)) {
                add(&mut states[group], number);
            }
            Ok(())
        };
        // Each way has a loop of its own, with nothing in it that it does not need.
        match self.groups {
            None => numbers.iter().enumerate().try_for_each(|(row, &number)| take(states, row, 0, number)),
            Some(groups) if is_large(states) => {
                numbers.iter().zip(groups).enumerate().try_for_each(|(row, (&number, &group))| {
                    prefetch_ahead(states, groups, row);
                    take(states, row, group as usize, number)
                })
            }
            Some(groups) => numbers
                .iter()
                .zip(groups)
                .enumerate()
                .try_for_each(|(row, (&number, &group))| take(states, row, group as usize, number)),
        }
    }
}
