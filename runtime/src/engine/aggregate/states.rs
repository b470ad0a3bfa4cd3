//! What each aggregate keeps for a group, and how it takes in rows.

use std::cmp::Ordering;

use super::statistics::Extreme;
use super::{GroupedRows, Position, State, Update};
use crate::base::fault::Outcome;
use crate::base::origin::Origin;
use crate::base::prefetch::{DISTANCE, prefetch_whole};
use crate::column::{Cells, ColumnBuilder, Slot};
use crate::value::number::{self, Moments, Sum};
use crate::value::{Datum, scalar};

/// A result that has overflowed is a failed cell, which is an error only if it is used.
pub fn push_number(column: &mut ColumnBuilder, number: f64) {
    push_outcome(column, Ok(number));
}

/// Likewise for any other error.
pub fn push_outcome(column: &mut ColumnBuilder, outcome: Outcome<f64>) {
    match outcome.and_then(|number| scalar::check_finite(number).map(|()| number)) {
        Ok(number) => column.push(Datum::from_number(number), Origin::UNKNOWN),
        Err(fault) => column.push(Datum::Failed(&fault.encode()), Origin::UNKNOWN),
    }
}

#[derive(Clone)]
pub struct Count(pub u64);

impl State for Count {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        match (rows.column, rows.groups) {
            (None, None) => states[0].0 += rows.count as u64,
            (None, Some(groups)) => groups.iter().for_each(|&group| states[group as usize].0 += 1),
            (Some(column), _) if let Cells::Numbers(numbers) = column.cells() => {
                for (row, &found) in numbers.iter().enumerate() {
                    states[rows.group(row)].0 += u64::from(!number::is_empty(found));
                }
            }
            (Some(_), _) => rows.each_cell(states, true, |count, _, _| count.0 += 1)?,
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.0 += other.0;
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        push_number(column, self.0 as f64);
    }
}

impl State for Sum {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        match rows.plain_sum() {
            Some(sum) => Sum::merge(&mut states[0], &sum),
            None => rows.each_number(states, Sum::add)?,
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) -> Outcome {
        Sum::merge(self, &other);
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        push_number(column, self.total());
    }
}

#[derive(Clone, Default)]
pub struct Mean {
    sum: Sum,
    count: u64,
}

impl State for Mean {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        if let Some(sum) = rows.plain_sum() {
            states[0].sum.merge(&sum);
            states[0].count += rows.count as u64;
            return Ok(());
        }
        rows.each_number(states, |state, number| {
            state.sum.add(number);
            state.count += 1;
        })
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.sum.merge(&other.sum);
        self.count += other.count;
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        push_number(column, if self.count == 0 { number::EMPTY } else { self.sum.mean(self.count) });
    }
}

impl State for Moments {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        rows.each_number(states, Moments::add)
    }

    fn merge(&mut self, other: Self) -> Outcome {
        Moments::merge(self, &other);
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        push_number(column, self.variance());
    }
}

#[derive(Clone, Default)]
pub struct Deviation(Moments);

impl State for Deviation {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        rows.each_number(states, |state, number| state.0.add(number))
    }

    fn merge(&mut self, other: Self) -> Outcome {
        State::merge(&mut self.0, other.0)
    }

    fn finish(self, column: &mut ColumnBuilder) {
        push_number(column, self.0.variance().sqrt());
    }
}

/// Whether any cell is true, or whether every one is.
#[derive(Clone)]
pub struct Truth {
    /// The value that settles the question once a cell has it.
    decisive: bool,
    is_settled: bool,
}

impl Truth {
    pub fn new(decisive: bool) -> Self {
        Self { decisive, is_settled: false }
    }
}

impl State for Truth {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        let column = rows.column();
        for (row, &found) in
            column.numbers().iter().enumerate().filter(|(_, found)| !number::is_empty(**found))
        {
            let truth = match column.get(row) {
                _ if !found.is_nan() => Ok(found != 0.0),
                Datum::Failed(_) => Err(column.why_no_number(row)),
                other => scalar::to_condition(other),
            };
            let state = &mut states[rows.group(row)];
            state.is_settled |=
                truth.map_err(|fault| (row, fault.in_cell(column.origin(row))))? == state.decisive;
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.is_settled |= other.is_settled;
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        push_number(column, f64::from(self.is_settled == self.decisive));
    }
}

/// The least or the greatest value.
#[derive(Clone)]
pub struct Best {
    wanted: Ordering,
    so_far: Extreme,
    /// The summary of the origins of dates or times, so that the greatest typed cell is a typed cell too.
    origin: Origin,
}

impl Best {
    pub fn new(wanted: Ordering) -> Self {
        Self { wanted, so_far: Extreme::Nothing, origin: Origin::UNKNOWN }
    }

    pub fn of_number(wanted: Ordering, number: f64) -> Self {
        Self { so_far: Extreme::Number(number), ..Self::new(wanted) }
    }
}

impl State for Best {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        let column = rows.column();
        for (row, &number) in column.numbers().iter().enumerate() {
            rows.prefetch(states, row);
            let Best { wanted, so_far, origin } = &mut states[rows.group(row)];
            match (so_far, crate::value::long::is_short(number)) {
                (Extreme::Number(best), true) => {
                    let is_better = if *wanted == Ordering::Less { number < *best } else { number > *best };
                    *best = std::hint::select_unpredictable(is_better, number, *best);
                }
                (so_far @ Extreme::Nothing, true) => *so_far = Extreme::Number(number),
                (so_far, is_short) => {
                    let datum = if is_short { Datum::Number(number) } else { column.get(row) };
                    if *origin == Origin::UNKNOWN && matches!(datum, Datum::Date(_) | Datum::Time(_)) {
                        *origin = column.origin(row).summary();
                    }
                    so_far.offer(datum, *wanted).map_err(|fault| (row, fault.in_cell(column.origin(row))))?
                }
            }
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) -> Outcome {
        if self.origin == Origin::UNKNOWN {
            self.origin = other.origin;
        }
        self.so_far.offer(other.so_far.datum(), self.wanted)
    }

    fn finish(self, column: &mut ColumnBuilder) {
        column.push(self.so_far.datum(), self.origin);
    }
}

/// The first or the last cell that is not empty, as it stands.
#[derive(Clone)]
pub struct FirstOrLast {
    wanted: Ordering,
    position: Option<Position>,
    slot: Slot,
    long_text: Vec<u8>,
    origin: Origin,
}

impl FirstOrLast {
    pub fn new(wanted: Ordering) -> Self {
        Self { wanted, position: None, slot: Slot::EMPTY, long_text: Vec::new(), origin: Origin::UNKNOWN }
    }

    /// Keeps the cell in this row of `rows`, if it is nearer the edge than the one so far.
    #[inline]
    pub fn offer(&mut self, rows: &GroupedRows, row: usize, datum: Datum) {
        let position = rows.position.below(row);
        if self.is_beaten_by(position) {
            self.long_text.clear();
            self.slot = Slot::encode(datum, &mut self.long_text);
            (self.position, self.origin) = (Some(position), rows.column().origin(row));
        }
    }

    /// Forgets the cell, so that any other will be kept.
    pub fn reset(&mut self) {
        self.position = None;
    }

    pub fn position(&self) -> Option<Position> {
        self.position
    }

    #[inline]
    fn is_beaten_by(&self, position: Position) -> bool {
        self.position.is_none_or(|own| position.cmp(&own) == self.wanted)
    }
}

impl State for FirstOrLast {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        let (cells, groups) = (rows.column().cells(), rows.groups.unwrap_or_default());
        for row in 0..rows.count {
            if let Some(&later) = groups.get(row + DISTANCE) {
                prefetch_whole(states, later as usize);
            }
            let state = &mut states[rows.group(row)];
            if state.is_beaten_by(rows.position.below(row)) && cells.get(row) != Datum::Empty {
                state.offer(&rows, row, cells.get(row));
            }
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) -> Outcome {
        if other.position.is_some_and(|position| self.is_beaten_by(position)) {
            *self = other;
        }
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        column.push(self.slot.decode(&self.long_text), self.origin);
    }
}
