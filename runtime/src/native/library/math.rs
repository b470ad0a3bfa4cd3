//! Mathematical functions. Each gives empty for empty.
//!
//! They come from the `libm` crate, which gives the same digits everywhere. The methods of `f64` call the C
//! library, which picks its code by the processor. `clippy.toml` forbids those.

use crate::base::fault::{Fault, Outcome};
use crate::native::abi::functions;
use crate::value::{Datum, number, scalar};

functions! {
    /// The size of `x`, without its sign.
    Pure fn abs(x: f64) -> f64 { x.abs() }

    /// `x` to that many decimals, with halves away from zero; negative `digits` round to tens, hundreds and so on.
    Pure fn round(x: f64, digits: f64 = 0.0) -> f64 {
        match digits as i32 {
            whole if f64::from(whole) == digits => finite(number::round(x, whole))?,
            _ if number::is_empty(digits) => digits,
            _ => Err(outside("the number of digits must be whole", digits))?,
        }
    }

    /// The greatest whole number that is not above `x` as it prints.
    Pure fn floor(x: f64) -> f64 { number::floor(x) }

    /// The least whole number that is not below `x` as it prints.
    Pure fn ceil(x: f64) -> f64 { number::ceil(x) }

    /// The square root.
    Pure fn sqrt(x: f64) -> f64 {
        if x < 0.0 { Err(outside("a square root needs a number that is not negative", x))? } else { x.sqrt() }
    }

    /// `x` to the power `power`.
    Pure fn pow(x: f64, power: f64) -> f64 {
        if x.is_nan() || power.is_nan() {
            x + power
        } else if x == 0.0 && power < 0.0 {
            Err(Fault::error("division by zero: 0 has no negative power"))?
        } else if x < 0.0 && power.fract() != 0.0 {
            Err(outside("a negative number has only whole powers", power))?
        } else {
            finite(number::power(x, power))?
        }
    }

    /// e to the power `x`.
    Pure fn exp(x: f64) -> f64 { unless_empty(x, libm::exp)? }

    /// The natural logarithm.
    Pure fn log(x: f64) -> f64 { logarithm(x, libm::log)? }

    /// The logarithm to base 10.
    Pure fn log10(x: f64) -> f64 { logarithm(x, libm::log10)? }

    /// The sine of an angle in radians.
    Pure fn sin(x: f64) -> f64 { unless_empty(x, libm::sin)? }

    /// The cosine of an angle in radians.
    Pure fn cos(x: f64) -> f64 { unless_empty(x, libm::cos)? }

    /// The tangent of an angle in radians.
    Pure fn tan(x: f64) -> f64 { unless_empty(x, libm::tan)? }

    /// The number π. It needs no parentheses.
    Pure fn pi() -> f64 { std::f64::consts::PI }
}

/// A math function need not keep the payload that marks a NaN as empty.
#[inline]
fn unless_empty(x: f64, function: fn(f64) -> f64) -> Outcome<f64> {
    if number::is_empty(x) { Ok(x) } else { finite(function(x)) }
}

#[inline]
pub fn finite(result: f64) -> Outcome<f64> {
    scalar::check_finite(result).map(|()| result)
}

fn logarithm(x: f64, function: fn(f64) -> f64) -> Outcome<f64> {
    if x <= 0.0 {
        Err(outside("a logarithm needs a number above zero", x))
    } else {
        unless_empty(x, function)
    }
}

pub fn outside(rule: &str, found: f64) -> Fault {
    Fault::error(format!("{rule}, but this is {}", scalar::describe(Datum::from_number(found))))
}
