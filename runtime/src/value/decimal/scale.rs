//! What many decimals have in common, which lets a whole column be computed without a look at each number.

use super::{MOST_DECIMALS, SHORT, decimals_of, digits_at};
use crate::value::number::POWERS_OF_TEN;

/// Says of some numbers that each has at most so many decimals and is at most so large, which together leave
/// it at most 15 digits. It says nothing of NaNs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scale {
    pub decimals: usize,
    largest: f64,
    /// How many roundings may lie between such a number's exact value and a float computed for it.
    roundings: f64,
}

/// How many numbers are tested together.
const BLOCK: usize = 256;
const LANES: usize = 8;

impl Scale {
    /// `None` if the numbers have no scale in common.
    #[allow(unsafe_code)]
    pub fn of(numbers: &[f64]) -> Option<Scale> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been found to support AVX2.
            return unsafe { Self::with_avx2(numbers) };
        }
        Self::portably(numbers)
    }

    /// The scale of numbers that are known to have at most so many decimals, and to be at most so large.
    pub fn new(decimals: usize, largest: f64) -> Option<Scale> {
        Self::checked(decimals, largest, 1.0)
    }

    /// The scale that the numbers of both have.
    pub fn union(self, other: Scale) -> Option<Scale> {
        Self::checked(
            self.decimals.max(other.decimals),
            self.largest.max(other.largest),
            self.roundings.max(other.roundings),
        )
    }

    /// This scale, widened for one more number.
    pub fn including(self, number: f64) -> Option<Scale> {
        if number.is_nan() { Some(self) } else { self.union(Scale::new(decimals_of(number)?, number.abs())?) }
    }

    #[inline(always)]
    pub fn power(self) -> f64 {
        POWERS_OF_TEN[self.decimals]
    }

    /// No number of this scale is larger.
    pub fn largest(self) -> f64 {
        self.largest
    }

    /// The scale of a sum or a difference. As long as there is one, floats come so near the exact answer that
    /// rounding to `decimals` finds it.
    pub fn plus(self, other: Scale) -> Option<Scale> {
        Self::checked(
            self.decimals.max(other.decimals),
            self.largest + other.largest,
            self.roundings.max(other.roundings) + 1.0,
        )
    }

    /// As `plus`, for a product.
    pub fn times(self, other: Scale) -> Option<Scale> {
        Self::checked(
            self.decimals + other.decimals,
            self.largest * other.largest,
            self.roundings + other.roundings + 1.0,
        )
    }

    /// The scale after rounding to so many decimals.
    pub fn rounded(self, decimals: usize) -> Option<Scale> {
        Self::checked(decimals.min(self.decimals), self.largest + 1.0, 1.0)
    }

    fn checked(decimals: usize, largest: f64, roundings: f64) -> Option<Scale> {
        // Each rounding is off by at most 2^-53 of `largest`. With one more, for the scaling, they must stay below
        // half of the last decimal.
        let digits = largest * POWERS_OF_TEN.get(decimals)?;
        (digits < SHORT && digits * (roundings + 1.0) < 4e15).then_some(Scale {
            decimals,
            largest,
            roundings,
        })
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn with_avx2(numbers: &[f64]) -> Option<Scale> {
        Self::portably(numbers)
    }

    #[inline(always)]
    fn portably(numbers: &[f64]) -> Option<Scale> {
        let (mut decimals, mut largest) = (0, 0f64);
        for block in numbers.chunks(BLOCK) {
            loop {
                let power = POWERS_OF_TEN[decimals.min(MOST_DECIMALS)];
                let (size, error) = measure(block, power);
                largest = largest.max(size);
                if error == 0.0 {
                    break;
                }
                let misfit = block.iter().find(|&&number| error_at(number, power) > 0.0)?;
                decimals = decimals_of(*misfit).filter(|&more| more > decimals)?;
            }
        }
        Self::checked(decimals, largest, 1.0)
    }
}

/// How far a number is from the nearest with that power's decimals.
#[inline(always)]
fn error_at(number: f64, power: f64) -> f64 {
    (digits_at(number, power) / power - number).abs()
}

/// The largest size and the largest error, in a form that compiles to vector instructions.
#[inline(always)]
fn measure(numbers: &[f64], power: f64) -> (f64, f64) {
    // Unlike `f64::max`, this is one instruction. It skips a NaN too.
    let larger = |known: f64, next: f64| if next > known { next } else { known };
    let (rows, rest) = numbers.as_chunks::<LANES>();
    let (mut sizes, mut errors) = ([0.0; LANES], [0.0; LANES]);
    let mut last = [0.0; LANES];
    last[..rest.len()].copy_from_slice(rest);
    for rows in [rows, &[last]] {
        for row in rows {
            for lane in 0..LANES {
                sizes[lane] = larger(sizes[lane], row[lane].abs());
                errors[lane] = larger(errors[lane], error_at(row[lane], power));
            }
        }
    }
    (sizes.into_iter().fold(0.0, larger), errors.into_iter().fold(0.0, larger))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::number::EMPTY;

    #[test]
    fn a_scale_has_the_most_decimals_of_any_number() {
        let decimals = |numbers: &[f64]| Scale::of(numbers).map(|scale| scale.decimals);
        let mut numbers = vec![12.5; 1000];
        assert_eq!((decimals(&[]), decimals(&[3.0, EMPTY]), decimals(&numbers)), (Some(0), Some(0), Some(1)));
        numbers[700] = -0.0425;
        assert_eq!(decimals(&numbers), Some(4));
        assert_eq!(
            [[1.0 / 3.0, 1.0], [1e14, 0.01], [1e300, 1.0], [f64::INFINITY, 1.0]].map(|pair| decimals(&pair)),
            [None; 4]
        );
    }
}
