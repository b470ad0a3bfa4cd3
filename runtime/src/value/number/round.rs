//! Rounds numbers as they print, so that 2.675, which in binary is a little less, still gives 2.68.

use super::decimal::{Decimal, POWERS_OF_TEN};

/// More than printing to 15 digits and then scaling can move a number, as a share of it.
const NOISE: f64 = 1e-14;

/// Rounds half away from zero to `digits` decimals, which may be negative.
#[inline]
pub fn round(number: f64, digits: i32) -> f64 {
    if let Some(power) = POWERS_OF_TEN.get(digits as usize) {
        let scaled = number * power;
        let whole = nearest_whole(scaled);
        // This fails near a tie, and also for whatever is huge or not finite.
        if (scaled - whole).abs() < 0.5 - scaled.abs() * NOISE {
            return whole / power;
        }
    }
    round_digits(number, digits)
}

#[inline]
pub fn floor(number: f64) -> f64 {
    let whole = nearest_whole(number);
    if number.abs() < 1.0 / NOISE && (whole == number || (number - whole).abs() > number.abs() * NOISE) {
        return whole - f64::from(whole > number);
    }
    if number.is_finite() { round_digits(number, i32::MAX).floor() } else { number }
}

#[inline]
pub fn ceil(number: f64) -> f64 {
    // Subtracting, unlike negating, never makes a negative zero.
    if number.is_finite() { 0.0 - floor(-number) } else { number }
}

/// Right for magnitudes below 2^51. Without SSE4.1, `f64::round` would be a call.
#[inline(always)]
fn nearest_whole(number: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    number + SHIFT - SHIFT
}

#[cold]
fn round_digits(number: f64, digits: i32) -> f64 {
    if !number.is_finite() || (digits >= 0 && number.fract() == 0.0) {
        return number;
    }
    let magnitude = Decimal::printed(number).rounded(digits).to_number();
    if number < 0.0 { 0.0 - magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::number::EMPTY;

    #[test]
    fn halves_go_away_from_zero_as_they_print() {
        assert_eq!(round(2.675, 2), 2.68);
        assert_eq!(round(-1.005, 2), -1.01);
        assert_eq!(round(2.5, 0), 3.0);
        assert_eq!(round(2.674_999_999_999, 2), 2.67);
        assert_eq!(round(1250.0, -2), 1300.0);
        assert_eq!(round(0.1 + 0.2, 17), 0.3);
        assert_eq!(round(1.5e-30, 30), 2e-30);
        assert!(round(-0.001, 2).is_sign_positive());
    }

    #[test]
    fn floor_and_ceil_ignore_noise() {
        assert_eq!(floor(19.99 * 100.0), 1999.0);
        assert_eq!(ceil(1.1 * 100.0), 110.0);
        assert_eq!((floor(-2.5), ceil(-2.5)), (-3.0, -2.0));
        assert_eq!((floor(-1e-300), ceil(1e-300)), (-1.0, 1.0));
    }

    #[test]
    fn extremes_pass_through() {
        for number in [EMPTY, f64::NAN, f64::INFINITY, f64::MAX, 9_007_199_254_740_991.0] {
            for result in [round(number, 2), floor(number), ceil(number)] {
                assert_eq!(result.to_bits(), number.to_bits());
            }
        }
        assert_eq!((round(1.5, i32::MAX), round(1.5, i32::MIN)), (1.5, 0.0));
    }

    #[test]
    fn the_quick_routes_agree_with_the_decimal_one() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..50_000 {
            let (digits, size) = (random.i32(0..8), random.u32(1..17));
            let half = random.u64(1..10u64.pow(size)) as f64 / 2.0 / 10f64.powi(digits);
            let number = f64::from_bits(half.to_bits() + random.u64(0..200) - 100);
            let number = if random.bool() { number } else { -number };
            assert_eq!(round(number, digits), round_digits(number, digits), "{number:e}");
            let printed = Decimal::printed(number).to_number().copysign(number);
            assert_eq!((floor(number), ceil(number)), (printed.floor(), printed.ceil()), "{number:e}");
        }
    }
}
