//! The commonest aggregates in eight bytes for each group, for as long as their cells are plain numbers.
//!
//! With many groups, the time goes on fetching each row's state, so a third of the bytes is most of the speed. At the
//! first batch that does not suit the compact form, it is turned into the full states, which take anything.

use std::any::Any;
use std::cmp::Ordering;
use std::marker::PhantomData;

use super::decimals::DecimalMean;
use super::states::Best;
use super::{Accumulator, GroupedRows, State, States, Update};
use crate::base::fault::Outcome;
use crate::base::prefetch::{is_large, prefetch_ahead};
use crate::column::Column;
use crate::engine::Context;
use crate::value::decimal::{DecimalSum, Scale, integer_at};
use crate::value::long;
use crate::value::number::{self, POWERS_OF_TEN};

/// The states of all groups in a compact form. A method that can refuse changes no total when it does.
pub(super) trait Compact: Send + Sized + 'static {
    type Full: State;

    fn resize(&mut self, groups: usize);
    fn try_update(&mut self, rows: GroupedRows) -> bool;
    fn try_merge(&mut self, other: &mut Self, numbers: &[u32]) -> bool;
    fn split_front(&mut self, count: usize) -> Self;
    fn size(&self) -> usize;
    fn widened(&self) -> States<Self::Full>;
    fn results(&self) -> Vec<f64>;
}

/// An accumulator that starts in a compact form, and widens to the full states when it must.
pub(super) enum Adaptive<C: Compact> {
    Compact(C),
    Full(States<C::Full>),
}

impl<C: Compact> Adaptive<C> {
    pub fn boxed(compact: C) -> Box<dyn Accumulator> {
        Box::new(Self::Compact(compact))
    }

    fn full(&mut self) -> &mut States<C::Full> {
        if let Self::Compact(compact) = self {
            *self = Self::Full(compact.widened());
        }
        let Self::Full(states) = self else { unreachable!("it has just been widened") };
        states
    }
}

impl<C: Compact> Accumulator for Adaptive<C> {
    fn update(&mut self, groups: usize, rows: GroupedRows) -> Update {
        if let Self::Compact(compact) = self {
            compact.resize(groups);
            if rows.count == 0 || compact.try_update(rows) {
                return Ok(());
            }
        }
        self.full().update(groups, rows)
    }

    fn merge(&mut self, groups: usize, other: Box<dyn Accumulator>, numbers: &[u32]) -> Outcome {
        let mut other: Box<Self> =
            (other as Box<dyn Any>).downcast().expect("all threads have the same aggregates");
        if let (Self::Compact(own), Self::Compact(theirs)) = (&mut *self, &mut *other) {
            own.resize(groups);
            if own.try_merge(theirs, numbers) {
                return Ok(());
            }
        }
        let theirs = match *other {
            Self::Compact(compact) => compact.widened(),
            Self::Full(states) => states,
        };
        self.full().merge(groups, Box::new(theirs), numbers)
    }

    fn finish(self: Box<Self>, groups: usize, context: Context) -> Outcome<Column> {
        match *self {
            Self::Compact(mut compact) => {
                compact.resize(groups);
                Ok(Column::from_numbers(compact.results()))
            }
            Self::Full(states) => Box::new(states).finish(groups, context),
        }
    }

    fn split_front(&mut self, count: usize) -> Box<dyn Accumulator> {
        Box::new(match self {
            Self::Compact(compact) => Self::Compact(compact.split_front(count)),
            Self::Full(states) => Self::Full(states.front(count)),
        })
    }

    fn size(&self) -> usize {
        match self {
            Self::Compact(compact) => compact.size(),
            Self::Full(states) => states.size(),
        }
    }
}

/// What is made of a sum of decimals and a count.
pub(super) trait Total: State + Default {
    const NEEDS_COUNT: bool;

    fn of(sum: DecimalSum, count: u64) -> Self;
    fn result(&self) -> f64;
}

impl Total for DecimalSum {
    const NEEDS_COUNT: bool = false;

    fn of(sum: DecimalSum, _: u64) -> Self {
        sum
    }

    fn result(&self) -> f64 {
        self.total()
    }
}

impl Total for DecimalMean {
    const NEEDS_COUNT: bool = true;

    fn of(sum: DecimalSum, count: u64) -> Self {
        DecimalMean { sum, count }
    }

    fn result(&self) -> f64 {
        self.sum.mean(self.count)
    }
}

/// Sums as whole numbers of the last decimal, which is the same one for all groups.
#[derive(Default)]
pub(super) struct Units<T> {
    sums: Vec<i64>,
    /// Empty unless the total needs them.
    counts: Vec<u64>,
    decimals: usize,
    /// The sum of the sizes of all the numbers is at most this, so no group needs a check for overflow.
    bound: f64,
    total: PhantomData<T>,
}

impl<T: Total> Units<T> {
    /// Prepares for numbers with so many decimals, whose sizes add up to at most `more`.
    fn make_room(&mut self, decimals: usize, more: f64) -> bool {
        let decimals = decimals.max(self.decimals);
        let fits = (self.bound + more).max(1.0) * POWERS_OF_TEN[decimals] < 9e18;
        if fits && decimals > self.decimals {
            let factor = 10i64.pow((decimals - self.decimals) as u32);
            self.sums.iter_mut().for_each(|sum| *sum *= factor);
            self.decimals = decimals;
        }
        self.bound += if fits { more } else { 0.0 };
        fits
    }

    fn totals(&self) -> impl Iterator<Item = T> {
        let count = |group: usize| self.counts.get(group).copied().unwrap_or(0);
        let total = move |(group, &sum)| T::of(DecimalSum::of_units(sum, self.decimals), count(group));
        self.sums.iter().enumerate().map(total)
    }
}

impl<T: Total> Compact for Units<T> {
    type Full = T;

    fn resize(&mut self, groups: usize) {
        self.sums.resize(groups, 0);
        self.counts.resize(if T::NEEDS_COUNT { groups } else { 0 }, 0);
    }

    fn try_update(&mut self, rows: GroupedRows) -> bool {
        let numbers = rows.column().numbers();
        let scale = rows.column().scale().and_then(|scale| scale.union(Scale::new(self.decimals, 0.0)?));
        // One group has its state in a register as it is.
        let (Some(scale), Some(groups)) = (scale, rows.groups) else { return false };
        let has_gaps = numbers.iter().fold(false, |any, number| any | number.is_nan());
        if (has_gaps && !are_plain(numbers))
            || !self.make_room(scale.decimals, scale.largest() * rows.count as f64)
        {
            return false;
        }
        let power = scale.power();
        if has_gaps {
            let units = |number: f64| if number.is_nan() { 0 } else { integer_at(number, power) };
            scatter(&mut self.sums, groups, numbers, |sum, number| *sum += units(number));
        } else {
            scatter(&mut self.sums, groups, numbers, |sum, number| *sum += integer_at(number, power));
        }
        if T::NEEDS_COUNT {
            scatter(&mut self.counts, groups, numbers, |count, number| *count += u64::from(!number.is_nan()));
        }
        true
    }

    fn try_merge(&mut self, other: &mut Self, numbers: &[u32]) -> bool {
        if !other.make_room(self.decimals, 0.0) || !self.make_room(other.decimals, other.bound) {
            return false;
        }
        other.sums.iter().zip(numbers).for_each(|(sum, &group)| self.sums[group as usize] += sum);
        other.counts.iter().zip(numbers).for_each(|(count, &group)| self.counts[group as usize] += count);
        true
    }

    fn split_front(&mut self, count: usize) -> Self {
        Self { sums: front(&mut self.sums, count), counts: front(&mut self.counts, count), ..*self }
    }

    fn size(&self) -> usize {
        size_of_val(&self.sums[..]) + size_of_val(&self.counts[..])
    }

    fn widened(&self) -> States<T> {
        States { start: T::default(), states: self.totals().collect(), rows: 0 }
    }

    fn results(&self) -> Vec<f64> {
        self.totals().map(|total| total.result()).collect()
    }
}

/// The least or the greatest number of each group.
pub(super) struct Extremes {
    wanted: Ordering,
    /// The least of the numbers times `sign`; infinite for a group that has none.
    least: Vec<f64>,
}

impl Extremes {
    pub fn new(wanted: Ordering) -> Self {
        Self { wanted, least: Vec::new() }
    }

    fn sign(&self) -> f64 {
        if self.wanted == Ordering::Less { 1.0 } else { -1.0 }
    }

    fn numbers(&self) -> impl Iterator<Item = Option<f64>> {
        self.least.iter().map(|least| least.is_finite().then(|| least * self.sign()))
    }
}

impl Compact for Extremes {
    type Full = Best;

    fn resize(&mut self, groups: usize) {
        self.least.resize(groups, f64::INFINITY);
    }

    fn try_update(&mut self, rows: GroupedRows) -> bool {
        let (numbers, sign) = (rows.column().numbers(), self.sign());
        let offer = |least: &mut f64, number: f64| *least = lesser(*least, number * sign);
        are_plain(numbers)
            .then(|| match rows.groups {
                Some(groups) => scatter(&mut self.least, groups, numbers, offer),
                None => numbers.iter().for_each(|&number| offer(&mut self.least[0], number)),
            })
            .is_some()
    }

    fn try_merge(&mut self, other: &mut Self, numbers: &[u32]) -> bool {
        scatter(&mut self.least, numbers, &other.least, |least, number| *least = lesser(*least, number));
        true
    }

    fn split_front(&mut self, count: usize) -> Self {
        Self { wanted: self.wanted, least: front(&mut self.least, count) }
    }

    fn size(&self) -> usize {
        size_of_val(&self.least[..])
    }

    fn widened(&self) -> States<Best> {
        let start = Best::new(self.wanted);
        let state =
            |number: Option<f64>| number.map_or(start.clone(), |number| Best::of_number(self.wanted, number));
        States { states: self.numbers().map(state).collect(), start, rows: 0 }
    }

    fn results(&self) -> Vec<f64> {
        self.numbers().map(|number| number.unwrap_or(number::EMPTY)).collect()
    }
}

/// Unlike `f64::min`, this is one instruction. It skips an empty `next`.
#[inline(always)]
fn lesser(known: f64, next: f64) -> f64 {
    if next < known { next } else { known }
}

/// Whether each is empty, or a number that a float holds exactly.
fn are_plain(numbers: &[f64]) -> bool {
    numbers.iter().fold(true, |all, &found| all & (long::is_short(found) | number::is_empty(found)))
}

/// Calls `add` with each number and its group's state.
#[inline(always)]
fn scatter<S>(states: &mut [S], groups: &[u32], numbers: &[f64], add: impl Fn(&mut S, f64)) {
    let rows = groups.iter().zip(numbers);
    if !is_large(states) {
        return rows.for_each(|(&group, &number)| add(&mut states[group as usize], number));
    }
    for (row, (&group, &number)) in rows.enumerate() {
        prefetch_ahead(states, groups, row);
        add(&mut states[group as usize], number);
    }
}

fn front<T>(items: &mut Vec<T>, count: usize) -> Vec<T> {
    items.drain(..count.min(items.len())).collect()
}
