//! Exact sums of decimals. Being exact, they depend neither on order nor on how rows were shared among threads.

use super::{MOST_DECIMALS, Scale, decimals_of, integer_at};
use crate::value::number::{EMPTY, POWERS_OF_TEN, Sum};

/// A running sum. The sum is exactly `units / 10^decimals`, plus whatever is in `spill`.
#[derive(Clone, Debug, Default)]
pub struct DecimalSum {
    units: i64,
    decimals: usize,
    spill: Option<Box<Spill>>,
}

/// The part of a sum that 64 bits cannot hold.
#[derive(Clone, Debug, Default)]
struct Spill {
    /// The decimals that did not fit in `units`: their whole parts, and their fractions in units of 1e-22.
    whole: i128,
    fraction: i128,
    /// The numbers that stand for no decimal, as the floats that they are.
    floats: Option<Sum>,
}

const FRACTION_UNITS: i128 = 10i128.pow(MOST_DECIMALS as u32);

/// So many numbers of 15 digits cannot overflow 64 bits.
const BLOCK: usize = 8192;

impl DecimalSum {
    /// The sum `units / 10^decimals`.
    pub fn of_units(units: i64, decimals: usize) -> Self {
        Self { units, decimals, spill: None }
    }

    /// Adds a number, which must not be the empty one.
    #[inline]
    pub fn add(&mut self, number: f64) {
        match decimals_of(number) {
            Some(decimals) => self.add_units(integer_at(number, POWERS_OF_TEN[decimals]), decimals),
            None => self.spill.get_or_insert_default().floats.get_or_insert_default().add(number),
        }
    }

    /// As `add`, but quicker, for a number that is known to have this scale.
    #[inline(always)]
    pub fn add_scaled(&mut self, number: f64, scale: Scale) {
        self.add_units(integer_at(number, scale.power()), scale.decimals);
    }

    /// Adds numbers of this scale, none of which may be a NaN.
    pub fn add_all(&mut self, numbers: &[f64], scale: Scale) {
        let power = scale.power();
        for block in numbers.chunks(BLOCK) {
            self.add_units(block.iter().map(|&number| integer_at(number, power)).sum(), scale.decimals);
        }
    }

    pub fn merge(&mut self, other: &DecimalSum) {
        self.add_units(other.units, other.decimals);
        if let Some(theirs) = &other.spill {
            let spill = self.spill.get_or_insert_default();
            (spill.whole, spill.fraction) = (spill.whole + theirs.whole, spill.fraction + theirs.fraction);
            theirs.floats.iter().for_each(|floats| spill.floats.get_or_insert_default().merge(floats));
        }
    }

    /// The float nearest the sum. It is not finite if the sum is too large.
    #[inline]
    pub fn total(&self) -> f64 {
        if self.spill.is_none() && self.units.unsigned_abs() <= 1 << 53 {
            return self.units as f64 / POWERS_OF_TEN[self.decimals];
        }
        self.as_floats().total()
    }

    /// The sum divided by `count`, or empty if that is zero.
    pub fn mean(&self, count: u64) -> f64 {
        if count == 0 {
            return EMPTY;
        }
        // With both sides exact, the one division rounds correctly. Any more zeros would only be in the way.
        let divide = |units: i128, decimals: usize| {
            let divisor = count as f64 * POWERS_OF_TEN[decimals];
            (units.unsigned_abs() <= 1 << 53 && divisor < 9e15).then(|| units as f64 / divisor)
        };
        let shortest = || {
            let Spill { whole, fraction, floats: None } = self.spilled() else { return None };
            let unit = |decimals: usize| 10i128.pow((MOST_DECIMALS - decimals) as u32);
            let decimals = (0..=MOST_DECIMALS).find(|&decimals| fraction % unit(decimals) == 0)?;
            divide(
                whole.checked_mul(FRACTION_UNITS / unit(decimals))?.checked_add(fraction / unit(decimals))?,
                decimals,
            )
        };
        let quick = self.spill.is_none().then(|| divide(self.units.into(), self.decimals)).flatten();
        quick.or_else(shortest).unwrap_or_else(|| self.as_floats().mean(count))
    }

    #[inline(always)]
    fn add_units(&mut self, units: i64, decimals: usize) {
        match self.units.checked_add(units) {
            Some(sum) if decimals == self.decimals => self.units = sum,
            _ => self.add_rescaled(units, decimals),
        }
    }

    #[inline(never)]
    fn add_rescaled(&mut self, units: i64, decimals: usize) {
        let most = decimals.max(self.decimals);
        let scaled =
            |units: i64, decimals: usize| units.checked_mul(10i64.checked_pow((most - decimals) as u32)?);
        let sum = || scaled(self.units, self.decimals)?.checked_add(scaled(units, decimals)?);
        *self = match sum() {
            Some(units) => DecimalSum { units, decimals: most, spill: self.spill.take() },
            None => DecimalSum { units, decimals, spill: Some(Box::new(self.spilled())) },
        };
    }

    /// The whole sum in the wide form, whose fraction is from 0 up to 1.
    fn spilled(&self) -> Spill {
        let Spill { whole, fraction, floats } = self.spill.as_deref().cloned().unwrap_or_default();
        let (units, unit) = (i128::from(self.units), 10i128.pow(self.decimals as u32));
        let fraction = fraction + units % unit * (FRACTION_UNITS / unit);
        Spill {
            whole: whole + units / unit + fraction.div_euclid(FRACTION_UNITS),
            fraction: fraction.rem_euclid(FRACTION_UNITS),
            floats,
        }
    }

    /// The floats, and the float nearest the sum of the decimals.
    #[inline(never)]
    fn as_floats(&self) -> Sum {
        let Spill { whole, fraction, floats } = self.spilled();
        let (sign, whole, fraction) = match (whole, fraction) {
            (0.., _) => ("", whole, fraction),
            (_, 0) => ("-", -whole, 0),
            _ => ("-", -whole - 1, FRACTION_UNITS - fraction),
        };
        let mut sum = floats.unwrap_or_default();
        if (whole, fraction) != (0, 0) {
            sum.add(format!("{sign}{whole}.{fraction:022}").parse().expect("these are digits"));
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum_of(numbers: &[f64]) -> DecimalSum {
        let mut sum = DecimalSum::default();
        numbers.iter().for_each(|&number| sum.add(number));
        sum
    }

    #[test]
    fn decimals_add_up_as_on_paper() {
        assert_eq!(sum_of(&[1250.10, -1200.05, -50.05]).total(), 0.0);
        assert_eq!(sum_of(&[9e14, 1e-20, -0.25, -9e14, 0.25]).total(), 1e-20);
        assert_eq!(sum_of(&[-9e14, -1e-7, 9e14, -2.5]).total(), -2.5000001);
        assert_eq!((sum_of(&[0.1; 3]).mean(3), sum_of(&[0.1, 0.2, 0.3]).mean(3)), (0.1, 0.2));
    }

    #[test]
    fn a_sum_may_pass_64_bits() {
        let (numbers, mut sum) = (vec![9999999999999.99; 30_000], DecimalSum::default());
        sum.add_all(&numbers, Scale::of(&numbers).unwrap());
        assert_eq!(sum.total(), 299999999999999700.0);
        numbers.iter().for_each(|number| sum.add(-number));
        assert_eq!(sum.total(), 0.0);
    }

    #[test]
    fn neither_order_nor_sharing_shows() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..2000 {
            let number = |_| {
                random.i64(-99_999_999..99_999_999) as f64
                    / random.choice([1e-6, 1.0, 100.0, 1e9, 1e20, 3.0]).unwrap()
            };
            let mut numbers = Vec::from_iter((0..6).map(number));
            let whole = sum_of(&numbers);
            random.shuffle(&mut numbers);
            let mut merged = DecimalSum::default();
            for part in numbers.chunks(2) {
                let mut sum = DecimalSum::default();
                match Scale::of(part) {
                    Some(scale) => sum.add_all(part, scale),
                    None => sum = sum_of(part),
                }
                merged.merge(&sum);
            }
            assert_eq!((merged.total(), merged.mean(6)), (whole.total(), whole.mean(6)), "{numbers:?}");
        }
    }
}
