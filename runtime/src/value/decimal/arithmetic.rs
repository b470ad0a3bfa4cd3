//! One operation at a time. Where the operands and the exact answer each have at most 15 digits, the result
//! is the float nearest that answer. Otherwise it is what floats give. No result is a negative zero.

use super::{SHORT, digits_at, room_for_decimals};
use crate::value::number::{Decimal, POWERS_OF_TEN};

#[inline]
pub fn add(left: f64, right: f64) -> f64 {
    let plain = left + right + 0.0;
    let (larger, smaller) = if left.abs() < right.abs() { (right, left) } else { (left, right) };
    let Some(decimals) = room_for_decimals(larger.abs()) else {
        return on_digits(left, right, plain, exact_sum);
    };
    let power = POWERS_OF_TEN[decimals];
    let (high, low) = (digits_at(larger, power), digits_at(smaller, power));
    if high / power != larger {
        plain
    } else if low / power == smaller {
        let sum = high + low;
        if sum.abs() < SHORT || sum as i64 % 10 == 0 { sum / power } else { plain }
    } else if (high + low).abs() <= SHORT / 10.0 {
        // The smaller has more decimals, but the leading digits cancel and so may make room for them.
        on_digits(left, right, plain, exact_sum)
    } else {
        plain
    }
}

#[inline]
pub fn multiply(left: f64, right: f64) -> f64 {
    let plain = left * right + 0.0;
    let [Some(of_left), Some(of_right), Some(of_product)] =
        [left, right, plain].map(|number| room_for_decimals(number.abs()))
    else {
        return on_digits(left, right, plain, exact_product);
    };
    let [left_power, right_power, power] =
        [of_left, of_right, of_product].map(|decimals| POWERS_OF_TEN[decimals]);
    let (first, second, product) =
        (digits_at(left, left_power), digits_at(right, right_power), digits_at(plain, power));
    // The two sides are far closer than 2^64, so they are equal if their low bits are.
    let scaled =
        (product as i64).wrapping_mul(WRAPPED_POWERS[(of_left + of_right).wrapping_sub(of_product) % 32]);
    let is_exact = (first as i64).wrapping_mul(second as i64) == scaled;
    if is_exact && first / left_power == left && second / right_power == right {
        product / power
    } else {
        plain
    }
}

/// The divisor must not be zero, and neither may be empty.
pub fn remainder(left: f64, right: f64) -> f64 {
    if let Some(decimals) = room_for_decimals(left.abs().max(right.abs())) {
        let power = POWERS_OF_TEN[decimals];
        let (dividend, divisor) = (digits_at(left, power), digits_at(right, power));
        if dividend / power == left && divisor / power == right {
            return (dividend as i64 % divisor as i64) as f64 / power;
        }
    }
    on_digits(left, right, left % right + 0.0, exact_remainder)
}

/// The powers of ten, modulo 2^64.
static WRAPPED_POWERS: [i64; 32] = {
    let mut powers = [1i64; 32];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1].wrapping_mul(10);
        index += 1;
    }
    powers
};

/// Digits, and the power of ten that they count.
type Exact = (i128, i32);

/// The rule itself, for numbers of any size. It is slow, since it prints them to find their digits.
#[inline(never)]
fn on_digits(left: f64, right: f64, plain: f64, operation: fn(Exact, Exact) -> Option<Exact>) -> f64 {
    let exact = |number: f64| {
        let Decimal { digits, exponent } = Decimal::shortest(number);
        ((digits as f64) < SHORT).then_some((i128::from(digits) * number.signum() as i128, exponent))
    };
    let nearest = || {
        (left != 0.0 && right != 0.0 && left.is_finite() && right.is_finite()).then_some(())?;
        let (mut digits, mut exponent) = operation(exact(left)?, exact(right)?)?;
        while digits != 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        let size = Decimal {
            digits: u64::try_from(digits.abs()).ok().filter(|&digits| (digits as f64) < SHORT)?,
            exponent,
        };
        Some(size.to_number().copysign(digits as f64) + 0.0)
    };
    nearest().unwrap_or(plain)
}

fn exact_sum(left: Exact, right: Exact) -> Option<Exact> {
    aligned(left, right).and_then(|(left, right, exponent)| Some((left.checked_add(right)?, exponent)))
}

fn exact_product(left: Exact, right: Exact) -> Option<Exact> {
    Some((left.0 * right.0, left.1 + right.1))
}

fn exact_remainder(left: Exact, right: Exact) -> Option<Exact> {
    if left.1 < right.1 {
        return aligned(left, right).map(|(left, right, exponent)| (left % right, exponent));
    }
    Some(((right.1..left.1).fold(left.0 % right.0, |rest, _| rest * 10 % right.0), right.1))
}

/// Both numbers' digits, counting the same power of ten.
fn aligned(left: Exact, right: Exact) -> Option<(i128, i128, i32)> {
    let exponent = left.1.min(right.1);
    let scaled = |(digits, own): Exact| digits.checked_mul(10i128.checked_pow((own - exponent) as u32)?);
    Some((scaled(left)?, scaled(right)?, exponent))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::number::{self, EMPTY};

    #[test]
    fn the_answers_are_those_on_paper() {
        assert_eq!(
            [add(49.8, -48.85), add(0.06, 0.01), add(1.0, -0.999999999999999), add(1e-30, 2e-30)],
            [0.95, 0.07, 1e-15, 3e-30]
        );
        assert_eq!(
            [multiply(3.0, 40.04), multiply(0.95, 0.1), multiply(1.1e200, 1.1e-100)],
            [120.12, 0.095, 1.21e100]
        );
        assert_eq!([remainder(0.3, 0.1), remainder(-1.15, 0.25), remainder(1e30, 0.7)], [0.0, -0.15, 0.3]);
    }

    #[test]
    fn longer_numbers_are_left_to_floats() {
        let third = 1.0 / 3.0;
        assert_eq!(
            [add(third, 0.1), multiply(third, 0.3), multiply(1.23456789, 9.87654321)],
            [third + 0.1, third * 0.3, 1.23456789 * 9.87654321]
        );
        assert!([add(EMPTY, 0.1), add(0.1, EMPTY), multiply(0.1, EMPTY)].into_iter().all(number::is_empty));
        assert_eq!(multiply(1e200, 1e200), f64::INFINITY);
    }

    #[test]
    fn the_quick_paths_follow_the_rule() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = || {
            let length = random.u32(1..=17);
            let digits = match random.u8(..4) {
                0 => 10u64.pow(length) - random.u64(..3),
                _ => random.u64(1..10u64.pow(length)),
            };
            let size = Decimal { digits, exponent: random.i32(-9..7) - length as i32 * random.i32(0..2) }
                .to_number();
            if random.bool() { size } else { -size }
        };
        for _ in 0..200_000 {
            let (a, b) = (number(), number());
            assert_eq!(add(a, b), on_digits(a, b, a + b, exact_sum), "{a} + {b}");
            assert_eq!(multiply(a, b), on_digits(a, b, a * b, exact_product), "{a} * {b}");
            assert_eq!(remainder(a, b), on_digits(a, b, a % b, exact_remainder), "{a} % {b}");
        }
    }
}
