//! Numbers: their two special values, and how they are read, printed, rounded and summed.
//!
//! A number is an `f64`. The empty number is a NaN with its own payload, which hardware arithmetic
//! passes on, so generated code needs no test for "arithmetic on empty gives empty". A NaN that
//! arithmetic makes itself, as from infinity minus infinity, has no payload and stays an error.

mod affixes;
pub mod currency;
mod decimal;
mod digits;
mod exact;
mod moments;
mod pattern;
mod power;
mod print;
mod read;
mod round;
mod steps;
mod sum;
mod sum_simd;

pub use decimal::{Decimal, POWERS_OF_TEN};
pub use digits::{Room, SHORT_ROOM};
pub use moments::{JointMoments, Moments};
pub use pattern::{Pattern, check_pattern};
pub use power::power;
pub use print::{Digits, print, print_short};
pub use read::{
    Reading, WholeDigits, compare_exactly, is_missing, is_missing_marker, read, whole_digits, why_unreadable,
};
pub use round::{ceil, floor, round};
pub use steps::Steps;
pub use sum::Sum;

/// The number that an empty cell has.
pub const EMPTY: f64 = f64::from_bits(0x7FF8_0000_0000_0001);

/// Stands in a column for a cell that could not be read or computed. It is never calculated with:
/// whoever loads it looks at the cell again to say what is wrong.
pub const UNREADABLE: f64 = f64::from_bits(0x7FF8_0000_0000_0002);

/// Negation flips the sign of a NaN too, so the sign is ignored.
#[inline(always)]
pub fn is_empty(number: f64) -> bool {
    number.to_bits() << 1 == EMPTY.to_bits() << 1
}

#[inline(always)]
pub fn is_unreadable(number: f64) -> bool {
    number.to_bits() == UNREADABLE.to_bits()
}
