//! What a rolling window keeps of its numbers. They leave in the order in which they came.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::engine::sort_key::float_key;
use crate::engine::statistics;
use crate::plan::program::Statistic;
use crate::value::decimal::{DecimalSum, Scale};
use crate::value::number::{self, Moments, Sum};

/// An aggregate that numbers can also be taken out of. `scale` is one that every number so far has, if there is
/// one.
pub trait Sliding: Default + Send + 'static {
    fn add(&mut self, number: f64, scale: Option<Scale>);
    /// Takes out the oldest number, which is this one.
    fn remove(&mut self, number: f64, scale: Option<Scale>);
    fn result(&self, statistic: Statistic, count: u64) -> f64;
}

/// A count, a sum or a mean of floats.
#[derive(Default)]
pub struct Floats(Sum);

impl Sliding for Floats {
    fn add(&mut self, number: f64, _: Option<Scale>) {
        self.0.add(number);
    }

    fn remove(&mut self, number: f64, _: Option<Scale>) {
        self.0.add(-number);
    }

    fn result(&self, statistic: Statistic, count: u64) -> f64 {
        match statistic {
            Statistic::Count => count as f64,
            Statistic::Sum => self.0.total(),
            _ => self.0.mean(count),
        }
    }
}

/// A sum or a mean of the decimals that the numbers stand for.
#[derive(Default)]
pub struct Decimals(DecimalSum);

impl Sliding for Decimals {
    #[inline]
    fn add(&mut self, number: f64, scale: Option<Scale>) {
        match scale {
            Some(scale) => self.0.add_scaled(number, scale),
            None => self.0.add(number),
        }
    }

    #[inline]
    fn remove(&mut self, number: f64, scale: Option<Scale>) {
        self.add(-number, scale);
    }

    #[inline]
    fn result(&self, statistic: Statistic, count: u64) -> f64 {
        if statistic == Statistic::DecimalSum { self.0.total() } else { self.0.mean(count) }
    }
}

impl Sliding for Moments {
    fn add(&mut self, number: f64, _: Option<Scale>) {
        Moments::add(self, number);
    }

    fn remove(&mut self, number: f64, _: Option<Scale>) {
        Moments::remove(self, number);
    }

    fn result(&self, statistic: Statistic, _: u64) -> f64 {
        if statistic == Statistic::Variance { self.variance() } else { self.variance().sqrt() }
    }
}

/// The numbers that no later one has beaten. They are in order, so the best is the oldest.
#[derive(Default)]
pub struct Best<const IS_GREATEST: bool>(VecDeque<f64>);

pub type Least = Best<false>;
pub type Greatest = Best<true>;

impl<const IS_GREATEST: bool> Sliding for Best<IS_GREATEST> {
    fn add(&mut self, number: f64, _: Option<Scale>) {
        while self.0.pop_back_if(|last| if IS_GREATEST { *last < number } else { *last > number }).is_some() {
        }
        self.0.push_back(number);
    }

    fn remove(&mut self, number: f64, _: Option<Scale>) {
        self.0.pop_front_if(|best| *best == number);
    }

    fn result(&self, _: Statistic, _: u64) -> f64 {
        self.0.front().copied().unwrap_or(number::EMPTY)
    }
}

/// The lower and the upper half of the numbers, each in a heap with the middle on top. A number that has left
/// stays in its heap until it comes to the top.
#[derive(Default)]
pub struct Median {
    lower: BinaryHeap<Item>,
    upper: BinaryHeap<Reverse<Item>>,
    /// How many numbers of the lower half are still in the window.
    in_lower: u64,
    /// How many numbers have come, and how many have left.
    added: u64,
    removed: u64,
}

/// A number's sort key, its place in the order of coming, and its bits.
type Item = (u64, u64, u64);

impl Median {
    /// Gives the lower half its share, and clears both tops.
    fn balance(&mut self) {
        let (count, removed) = (self.added - self.removed, self.removed);
        loop {
            while self.lower.peek().is_some_and(|item| item.1 < removed) {
                self.lower.pop();
            }
            while self.upper.peek().is_some_and(|item| item.0.1 < removed) {
                self.upper.pop();
            }
            if self.in_lower > count.div_ceil(2) {
                self.upper.extend(self.lower.pop().map(Reverse));
                self.in_lower -= 1;
            } else if self.in_lower < count.div_ceil(2) {
                self.lower.extend(self.upper.pop().map(|item| item.0));
                self.in_lower += 1;
            } else {
                break;
            }
        }
        if (self.lower.len() + self.upper.len()) as u64 > 2 * count + 8 {
            self.lower.retain(|item| item.1 >= removed);
            self.upper.retain(|item| item.0.1 >= removed);
        }
    }

    fn is_in_lower(&self, item: Item) -> bool {
        self.lower.peek().is_some_and(|&top| item <= top)
    }
}

impl Sliding for Median {
    fn add(&mut self, number: f64, _: Option<Scale>) {
        let item = (float_key(number), self.added, number.to_bits());
        if self.is_in_lower(item) {
            self.lower.push(item);
            self.in_lower += 1;
        } else {
            self.upper.push(Reverse(item));
        }
        self.added += 1;
        self.balance();
    }

    fn remove(&mut self, number: f64, _: Option<Scale>) {
        self.in_lower -= u64::from(self.is_in_lower((float_key(number), self.removed, number.to_bits())));
        self.removed += 1;
        self.balance();
    }

    fn result(&self, _: Statistic, count: u64) -> f64 {
        let low = self.lower.peek().map_or(number::EMPTY, |item| f64::from_bits(item.2));
        let high = self.upper.peek().filter(|_| count.is_multiple_of(2));
        high.map_or(low, |item| statistics::between(low, f64::from_bits(item.0.2), 0.5))
    }
}
