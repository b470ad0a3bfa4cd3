//! Exact sums. Being exact, they depend neither on order nor on how rows were shared
//! among threads.

use super::EMPTY;
use super::exact::ExactSum;
use super::sum_simd::{LANES, Lanes};

/// A running sum of floats. The sum is exactly `high + low + spill`. Two floats are enough for nearly all real
/// data. Once a number that is not finite has been added, `high` is NaN.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    high: f64,
    low: f64,
    spill: Option<Box<ExactSum>>,
}

impl Sum {
    /// Adds a number, which must not be the empty one.
    #[inline]
    pub fn add(&mut self, number: f64) {
        let (high, error) = two_sum(self.high, number);
        let (low, residue) = two_sum(self.low, error);
        if residue == 0.0 {
            (self.high, self.low) = (high, low);
        } else {
            self.add_with_residue(number);
        }
    }

    /// Adds numbers, of which none may be the empty one.
    pub fn add_all(&mut self, numbers: &[f64]) {
        /// The rows that are done again one by one if the lanes lose anything.
        const BLOCK: usize = 128;
        if numbers.len() < 4 * LANES {
            return self.add_each(numbers);
        }
        let (rows, rest) = numbers.as_chunks();
        let mut lanes = Lanes::default();
        for block in rows.chunks(BLOCK) {
            lanes = lanes.plus(block).unwrap_or_else(|| {
                self.add_each(block.as_flattened());
                self.add_lanes(&lanes);
                Lanes::default()
            });
        }
        self.add_lanes(&lanes);
        self.add_each(rest);
    }

    pub fn merge(&mut self, other: &Sum) {
        self.add_each(&[other.high, other.low]);
        if let Some(spill) = &other.spill {
            self.spill.get_or_insert_default().merge(spill);
        }
    }

    /// The sum, correctly rounded. It is not finite if it is too large or if a term was not finite.
    pub fn total(&self) -> f64 {
        match &self.spill {
            Some(spill) if self.high.is_finite() => {
                let mut exact = ExactSum::clone(spill);
                exact.add(self.high);
                exact.add(self.low);
                exact.rounded()
            }
            _ => self.high + self.low,
        }
    }

    /// The sum divided by `count`, or empty if that is zero.
    pub fn mean(&self, count: u64) -> f64 {
        if count == 0 {
            return EMPTY;
        }
        // The estimate was rounded twice; the exact remainder puts that right.
        let count = count as f64;
        let estimate = self.total() / count;
        let mut remainder = self.clone();
        remainder.add_product(-estimate, count);
        let correction = remainder.total() / count;
        if correction.is_finite() { estimate + correction } else { estimate }
    }

    fn add_each(&mut self, numbers: &[f64]) {
        numbers.iter().for_each(|&number| self.add(number));
    }

    fn add_lanes(&mut self, lanes: &Lanes) {
        self.add_each(&lanes.high);
        self.add_each(&lanes.low);
    }

    pub(super) fn add_product(&mut self, left: f64, right: f64) {
        let (product, error) = two_product(left, right);
        self.add_each(&[product, error]);
    }

    #[cold]
    fn add_with_residue(&mut self, number: f64) {
        if !number.is_finite() || self.high.is_nan() {
            *self = Sum { high: f64::NAN, ..Sum::default() };
            return;
        }
        let (high, error) = two_sum(self.high, number);
        let (low, residue) = two_sum(self.low, error);
        // Moving what it can from `low` into `high` often makes room for the residue.
        let (high, low) = two_sum(high, low);
        let (low, residue) = two_sum(low, residue);
        if residue.is_finite() {
            (self.high, self.low) = (high, low);
            if residue != 0.0 {
                self.spill.get_or_insert_default().add(residue);
            }
        } else {
            // Later terms may cancel an overflow, as they would have in another order.
            self.spill.get_or_insert_default().add(number);
        }
    }

    /// Numbers that add up to exactly this sum, largest first. One that is not finite ends them.
    pub(super) fn parts(&self) -> impl Iterator<Item = f64> {
        let mut rest = self.clone();
        std::iter::from_fn(move || {
            let part = rest.total();
            if part.is_finite() {
                rest.add(-part);
            } else {
                rest = Sum::default();
            }
            (part != 0.0).then_some(part)
        })
    }
}

/// The rounded sum, and exactly what the rounding lost.
#[inline(always)]
pub(super) fn two_sum(left: f64, right: f64) -> (f64, f64) {
    let sum = left + right;
    let from_right = sum - left;
    (sum, (left - (sum - from_right)) + (right - from_right))
}

/// The rounded product, and exactly what the rounding lost.
#[inline(always)]
pub(super) fn two_product(left: f64, right: f64) -> (f64, f64) {
    let product = left * right;
    (product, libm::fma(left, right, -product))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::number::{Moments, is_empty};

    fn sum(numbers: &[f64]) -> Sum {
        let mut sum = Sum::default();
        sum.add_all(numbers);
        sum
    }

    fn moments(numbers: &[f64]) -> Moments {
        let mut moments = Moments::default();
        numbers.iter().for_each(|&number| moments.add(number));
        moments
    }

    #[test]
    fn nothing_is_lost_at_any_scale() {
        assert_eq!(sum(&[0.1; 10]).total(), 1.0);
        assert_eq!(sum(&[1e300, 1.0, -5e-324, -1e300, -1.0]).total(), -5e-324);
        assert_eq!(sum(&[f64::MAX, f64::MAX, -f64::MAX]).total(), f64::MAX);
        assert_eq!(sum(&[1.0, f64::EPSILON / 2.0]).total(), 1.0);
        assert_eq!(sum(&[1.0, f64::EPSILON / 2.0, 1e-200]).total(), 1.0 + f64::EPSILON);
    }

    #[test]
    fn ordinary_data_stays_in_three_words() {
        let prices: Vec<f64> = (0..50_000).map(|cents| f64::from(cents) * 1.37 / 100.0).collect();
        assert!(sum(&prices).spill.is_none());
        assert_eq!(size_of::<Sum>(), 24);
    }

    #[test]
    fn what_is_not_finite_is_never_empty() {
        for number in [f64::MAX, f64::INFINITY, f64::NAN] {
            let numbers = [number; 100];
            for result in [sum(&numbers).total(), sum(&numbers).mean(100), moments(&numbers).variance()] {
                assert!(!result.is_finite() && !is_empty(result));
            }
        }
    }

    #[test]
    fn any_order_and_split_gives_the_sum_that_integers_give() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let (count, deviations) = (random.usize(..2500), random.u32(1..64));
            let term = |_| i128::from(random.i64(-1 << 52..1 << 52)) << random.u32(..deviations);
            let terms: Vec<i128> = (0..count).map(term).collect();
            let expected = terms.iter().sum::<i128>() as f64;
            let mut numbers: Vec<f64> = terms.iter().map(|&term| term as f64).collect();
            assert_eq!(sum(&numbers).total(), expected);
            for _ in 0..3 {
                let wild = f64::from_bits(random.u64(..0x7FF << 52));
                numbers.extend([wild, -wild]);
            }
            random.shuffle(&mut numbers);
            let (left, right) = numbers.split_at(random.usize(..numbers.len()));
            let mut merged = sum(left);
            merged.merge(&sum(right));
            assert_eq!(merged.total(), expected);
        }
    }

    #[test]
    fn equal_numbers_are_their_own_mean_and_do_not_vary() {
        let mut random = fastrand::Rng::with_seed(4);
        for count in 2..300 {
            let numbers = vec![random.f64() * 1e6; count];
            assert_eq!(sum(&numbers).mean(count as u64), numbers[0]);
            assert_eq!(moments(&numbers).variance(), 0.0);
        }
        assert!(is_empty(Sum::default().mean(0)));
    }

    #[test]
    fn a_variance_survives_a_large_offset() {
        let mut merged = moments(&[1e15 + 1.0, 1e15 + 2.0]);
        merged.merge(&moments(&[1e15 + 6.0]));
        assert_eq!((merged.count(), merged.variance()), (3, 7.0));
        assert!(is_empty(moments(&[1.0]).variance()));
    }
}
