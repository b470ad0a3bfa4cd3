//! Powers, with the same digits on every processor.
//!
//! `libm::pow` may be off by one in its last bit, which would make 10 to the power -5 differ from `0.00001`. So a
//! whole power is multiplied out with twice the precision, as a number and the error of its rounding.

use super::sum::{two_product, two_sum};

/// Larger powers take more steps than they are worth.
const LARGEST: f64 = 4096.0;
/// Between these, neither a result nor its rounding error can overflow or underflow.
const SAFE: std::ops::Range<f64> = 1e-270..1e270;

#[allow(unsafe_code)]
pub fn power(base: f64, exponent: f64) -> f64 {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("fma") {
        // SAFETY: the processor has just been found to support FMA.
        return unsafe { with_fma(base, exponent) };
    }
    portably(base, exponent)
}

/// The same digits, with an instruction in place of each call of `fma`.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "fma")]
fn with_fma(base: f64, exponent: f64) -> f64 {
    portably(base, exponent)
}

#[inline(always)]
fn portably(base: f64, exponent: f64) -> f64 {
    let times = exponent.abs() as u32;
    if f64::from(times) != exponent.abs() || !(1.0..=LARGEST).contains(&exponent.abs()) {
        return libm::pow(base, exponent);
    }
    let mut result = (base, 0.0);
    for bit in (0..times.ilog2()).rev() {
        result = multiply(result, result);
        if times >> bit & 1 == 1 {
            result = multiply(result, (base, 0.0));
        }
    }
    match result {
        (high, _) if !SAFE.contains(&high.abs()) => libm::pow(base, exponent),
        (high, _) if exponent > 0.0 => high,
        _ => reciprocal(result),
    }
}

#[inline(always)]
fn multiply(left: (f64, f64), right: (f64, f64)) -> (f64, f64) {
    let (product, lost) = two_product(left.0, right.0);
    two_sum(product, lost + (left.0 * right.1 + left.1 * right.0))
}

/// One step of Newton's method, from the reciprocal of the high part.
fn reciprocal((high, low): (f64, f64)) -> f64 {
    let guess = 1.0 / high;
    let (product, lost) = two_product(guess, high);
    guess + guess * ((1.0 - product) - lost - guess * low)
}

#[cfg(test)]
mod tests {
    use super::power;

    #[test]
    fn powers_of_ten_are_the_numbers_that_their_digits_spell() {
        for exponent in -250..=250 {
            assert_eq!(Ok(power(10.0, exponent.into())), format!("1e{exponent}").parse());
        }
    }

    #[test]
    fn signs_zeros_and_the_ends_of_the_range() {
        assert_eq!(
            [power(-2.0, 3.0), power(-2.0, -2.0), power(0.0, 2.0), power(7.0, 0.0)],
            [-8.0, 0.25, 0.0, 1.0]
        );
        assert_eq!(
            [power(2.0, -1074.0), power(10.0, 400.0), power(10.0, -400.0)],
            [5e-324, f64::INFINITY, 0.0]
        );
    }
}
