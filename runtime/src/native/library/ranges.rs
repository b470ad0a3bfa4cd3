//! Where a number lies among others. Each function gives empty for empty.

use super::math::{finite, outside};
use crate::base::fault::Fault;
use crate::native::abi::functions;
use crate::value::{Datum, decimal, number, scalar};

functions! {
    /// The lower edge of the bin that `x` is in, where bins are `width` wide and one starts at 0.
    Pure fn bin(x: f64, width: f64) -> f64 {
        if width <= 0.0 {
            Err(outside("a bin's width must be above zero", width))?;
        }
        if x.is_nan() || width.is_nan() { x + width } else { finite(decimal::multiply(number::floor(x / width), width) + 0.0)? }
    }

    /// -1, 0 or 1, as `x` is negative, zero or positive.
    Pure fn sign(x: f64) -> f64 { if x.is_nan() { x } else { f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)) } }

    /// `x`, but no less than `low` and no more than `high`. An empty limit is none.
    Pure fn clamp(x: f64, low: f64, high: f64) -> f64 {
        if low > high {
            let [low, high] = [low, high].map(|limit| scalar::to_string(Datum::Number(limit)));
            Err(Fault::error(format!("the low limit, {low}, is above the high one, {high}")))?;
        }
        if x < low { low } else if x > high { high } else { x }
    }
}
