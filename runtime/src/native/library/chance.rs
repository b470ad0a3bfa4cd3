//! Random numbers. In a verb, each row's draw is a column, and the compiler calls `intrinsics::chance` with it.

use crate::base::fault::Outcome;
use crate::native::abi::functions;
use crate::value::random::Distribution;
use crate::value::{number, scalar};

functions! {
    /// A number between 0 and 1.
    Ordered fn random[frame]() -> f64 { frame.run().draw() }

    /// A number from the bell curve with this mean and standard deviation.
    Ordered fn normal[frame](mean: f64, sd: f64) -> f64 { value_at(Distribution::Normal { mean, deviation: sd }, frame.run().draw())? }

    /// A number from `low` to `high`, all equally likely.
    Ordered fn uniform[frame](low: f64, high: f64) -> f64 { value_at(Distribution::Uniform { low, high }, frame.run().draw())? }

    /// A number from `low` to `high`, likeliest at `mode`.
    Ordered fn triangular[frame](low: f64, mode: f64, high: f64) -> f64 {
        value_at(Distribution::Triangular { low, mode, high }, frame.run().draw())?
    }
}

/// The distribution's value for a draw between 0 and 1.
#[inline]
pub fn value_at(distribution: Distribution, draw: f64) -> Outcome<f64> {
    let value = distribution.check()?.at(draw);
    if value.is_nan() { Ok(number::EMPTY) } else { scalar::check_finite(value).map(|()| value) }
}
