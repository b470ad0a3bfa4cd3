//! Scans: the functions whose value in a row depends only on the rows of its group so far.

use std::cmp::Ordering;

use super::moves::{FillDown, Shift};
use super::{Function, rolling};
use crate::base::fault::{Fault, Span};
use crate::base::origin::Origin;
use crate::base::report::Reporter;
use crate::column::{Batch, Column, ColumnBuilder};
use crate::engine::Context;
use crate::engine::checks::currencies::Currencies;
use crate::engine::statistics::Extreme;
use crate::plan::WindowFunction;
use crate::plan::program::Running;
use crate::value::decimal::DecimalSum;
use crate::value::number::{self, Sum};
use crate::value::{Datum, long, random, scalar};

/// Some rows, with each one's group, and how many groups there are so far.
pub struct Part {
    pub rows: Batch,
    pub groups: Vec<u32>,
    pub count: usize,
}

/// The results for a part's rows, up to the first that fails, and that row's fault.
pub struct Scanned(pub Column, pub Option<Fault>);

/// A function's running state for each group, which is given the parts in order.
pub trait Scan: Send {
    fn step(&mut self, part: &Part) -> Scanned;

    /// Gives the warnings that need all the rows.
    fn finish(self: Box<Self>) {}
}

/// A scan that has seen no rows. One that goes backwards is the same as its forward twin.
pub fn start<'a>(function: Function<'a>, context: Context<'a>) -> Box<dyn Scan + 'a> {
    let (column, reporter) = (function.columns.first().copied().unwrap_or(0), context.reporter());
    let extremes = |wanted| Box::new(Extremes { column, wanted, states: Vec::new() });
    match *function.kind {
        WindowFunction::Running(Running::RowNumber, _) => Box::new(Numbering(Vec::new(), None)),
        WindowFunction::Draws(stream) => Box::new(Numbering(Vec::new(), Some(stream))),
        WindowFunction::Running(Running::Previous | Running::Next, distance) => {
            Box::new(Shift::new(column, distance))
        }
        WindowFunction::Running(Running::FillDown | Running::FillUp, _) => {
            Box::new(FillDown::new(column, context))
        }
        WindowFunction::Running(Running::Least, _) => extremes(Ordering::Less),
        WindowFunction::Running(Running::Greatest, _) => extremes(Ordering::Greater),
        WindowFunction::Running(running @ (Running::Sum | Running::DecimalSum), _) => {
            let (floats, decimals, checks) =
                (Vec::new(), Vec::new(), SumChecks::new(function.span, reporter));
            Box::new(Sums { column, is_decimal: running == Running::DecimalSum, floats, decimals, checks })
        }
        WindowFunction::Rolling { ref measure, width, days } => rolling::start(measure, width, days, context),
        WindowFunction::Aggregate(_) | WindowFunction::Running(Running::Rank { .. } | Running::Draw, _) => {
            unreachable!("these are not computed by a scan")
        }
    }
}

impl Part {
    /// Rows that are all one group's.
    pub fn ungrouped(rows: Batch) -> Self {
        Part { groups: vec![0; rows.rows], count: 1, rows }
    }

    /// Goes through the rows in order, with a state for each group, until `step` fails.
    #[inline(always)]
    pub fn each<S: Default>(
        &self,
        states: &mut Vec<S>,
        mut step: impl FnMut(&mut S, usize) -> Result<(), Fault>,
    ) -> Option<Fault> {
        states.resize_with(self.count.max(states.len()), S::default);
        self.groups
            .iter()
            .enumerate()
            .try_for_each(|(row, &group)| step(&mut states[group as usize], row))
            .err()
    }

    /// As `each`, for a step that gives the row's number.
    #[inline(always)]
    pub fn numbers<S: Default>(
        &self,
        states: &mut Vec<S>,
        mut step: impl FnMut(&mut S, usize) -> Result<f64, Fault>,
    ) -> Scanned {
        let mut results = Vec::with_capacity(self.rows.rows);
        let fault = self.each(states, |state, row| {
            let result = step(state, row)?;
            scalar::check_finite(result).map(|()| results.push(result))
        });
        Scanned(Column::from_numbers(results), fault)
    }
}

/// Counts each group's rows. With a stream of random numbers, it gives the number at that place there.
struct Numbering(Vec<u64>, Option<u64>);

impl Scan for Numbering {
    fn step(&mut self, part: &Part) -> Scanned {
        part.numbers(&mut self.0, |count, _| {
            *count += 1;
            Ok(self.1.map_or(*count as f64, |stream| random::draw(stream, *count)))
        })
    }
}

/// The warnings that a total may deserve: of mixed currencies, and of long numbers.
pub struct SumChecks<'a> {
    signs: Currencies,
    span: Span,
    reporter: &'a Reporter,
}

impl<'a> SumChecks<'a> {
    pub fn new(span: Span, reporter: &'a Reporter) -> Self {
        Self { signs: Currencies::default(), span, reporter }
    }

    pub fn update(&mut self, column: &Column, part: &Part) {
        self.signs.update(column, Some(&part.groups));
        column.warn_of_rounding(self.span, self.reporter);
    }

    pub fn finish(self) {
        self.signs.warn(self.span, self.reporter);
    }
}

/// The running total of each group, as floats or as decimals.
struct Sums<'a> {
    column: usize,
    is_decimal: bool,
    floats: Vec<Sum>,
    decimals: Vec<DecimalSum>,
    checks: SumChecks<'a>,
}

impl Scan for Sums<'_> {
    fn step(&mut self, part: &Part) -> Scanned {
        let column = part.rows.column(self.column);
        let sums = match column.scale() {
            _ if !self.is_decimal => running_sum(column, part, &mut self.floats, Sum::add, Sum::total),
            Some(scale) => running_sum(
                column,
                part,
                &mut self.decimals,
                |sum, number| sum.add_scaled(number, scale),
                DecimalSum::total,
            ),
            None => running_sum(column, part, &mut self.decimals, DecimalSum::add, DecimalSum::total),
        };
        self.checks.update(column, part);
        sums
    }

    fn finish(self: Box<Self>) {
        self.checks.finish();
    }
}

/// An empty cell leaves the total as it was.
fn running_sum<S: Default>(
    column: &Column,
    part: &Part,
    sums: &mut Vec<S>,
    add: impl Fn(&mut S, f64),
    total: impl Fn(&S) -> f64,
) -> Scanned {
    let numbers = column.numbers();
    part.numbers(sums, |sum, row| {
        if number::is_unreadable(numbers[row]) {
            return Err(column.why_no_number(row));
        } else if !number::is_empty(numbers[row]) {
            add(sum, numbers[row]);
        }
        Ok(total(sum))
    })
}

/// The least or the greatest value so far. A date that is a typed cell stays one, by its origin.
struct Extremes {
    column: usize,
    wanted: Ordering,
    states: Vec<(Extreme, Origin)>,
}

impl Scan for Extremes {
    fn step(&mut self, part: &Part) -> Scanned {
        let (column, mut results) = (part.rows.column(self.column), ColumnBuilder::default());
        let numbers = column.numbers();
        let fault = part.each(&mut self.states, |(so_far, origin), row| {
            match (&mut *so_far, long::is_short(numbers[row])) {
                (Extreme::Number(best), true) if numbers[row].partial_cmp(best) == Some(self.wanted) => {
                    *best = numbers[row]
                }
                (Extreme::Number(_), true) => {}
                (_, is_short) => {
                    let datum = if is_short { Datum::Number(numbers[row]) } else { column.get(row) };
                    if matches!(datum, Datum::Date(_) | Datum::Time(_)) {
                        *origin = column.origin(row).summary();
                    }
                    so_far.offer(datum, self.wanted).map_err(|fault| fault.in_cell(column.origin(row)))?;
                }
            }
            results.push(so_far.datum(), *origin);
            Ok(())
        });
        Scanned(results.finish(), fault)
    }
}
