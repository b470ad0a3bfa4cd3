//! Decimal arithmetic on floats.
//!
//! A float cannot hold 49.8, but no other decimal of up to 15 digits has the same nearest float. So the float
//! can *stand for* that decimal, and such a float is called *short*. Arithmetic on short floats recovers their
//! digits, computes with those, and gives the float nearest the answer. Nothing is stored beside the float.
//!
//! ```text
//! 49.80 - 48.85    as floats    0.9499999999999957
//!                  as digits    (4980 - 4885) / 100 = 0.95
//! ```
//!
//! The last step is exact because a division of two whole floats is correctly rounded.

mod arithmetic;
mod scale;
mod sum;

pub use arithmetic::{add, multiply, remainder};
pub use scale::Scale;
pub use sum::DecimalSum;

use super::number::POWERS_OF_TEN;

/// The digits of a short float, as a whole number, are below this.
const SHORT: f64 = 1e15;

/// The floats within 2^51 of this one are exactly the whole numbers there.
pub const SHIFT: f64 = (3u64 << 51) as f64;

/// The most decimals whose power of ten is exactly a float.
const MOST_DECIMALS: usize = POWERS_OF_TEN.len() - 1;

/// `number × power`, to the nearest whole number.
#[inline(always)]
fn digits_at(number: f64, power: f64) -> f64 {
    number * power + SHIFT - SHIFT
}

/// As `digits_at`, as an integer. This compiles to vector instructions where a conversion would not.
#[inline(always)]
pub fn integer_at(number: f64, power: f64) -> i64 {
    ((number * power + SHIFT).to_bits() as i64).wrapping_sub(SHIFT.to_bits() as i64)
}

/// How many decimals leave a number of this size with 15 digits. `None` if it is far from everyday sizes.
#[inline(always)]
fn room_for_decimals(size: f64) -> Option<usize> {
    // 1233 / 4096 is nearly log10(2), so this is right or one too many.
    let power_of_two = (size.to_bits() >> 52) as i32 - 1023;
    let decimals = (14 - ((power_of_two * 1233) >> 12)) as usize;
    decimals.checked_sub(usize::from(size * POWERS_OF_TEN.get(decimals)? >= SHORT))
}

/// The fewest decimals that a short float can be written with, if it is below 1e15 and they are at most 22.
fn decimals_of(number: f64) -> Option<usize> {
    let size = number.abs();
    let most = if size < 1e-7 { MOST_DECIMALS } else { room_for_decimals(size)? };
    let mut digits = Some(digits_at(size, POWERS_OF_TEN[most]))
        .filter(|digits| digits / POWERS_OF_TEN[most] == size)? as u64;
    let mut decimals = most;
    for (zeros, unit) in [(16, 10u64.pow(16)), (8, 100_000_000), (4, 10_000), (2, 100), (1, 10)] {
        if decimals >= zeros && digits.is_multiple_of(unit) {
            (digits, decimals) = (digits / unit, decimals - zeros);
        }
    }
    Some(decimals)
}
