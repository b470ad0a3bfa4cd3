//! The library's random functions, for a row that has its draw already.

use crate::native::abi::functions;
use crate::native::library::chance::value_at;
use crate::value::random::Distribution;

functions! {
    Pure fn normal_at(draw: f64, mean: f64, deviation: f64) -> f64 { value_at(Distribution::Normal { mean, deviation }, draw)? }

    Pure fn uniform_at(draw: f64, low: f64, high: f64) -> f64 { value_at(Distribution::Uniform { low, high }, draw)? }

    Pure fn triangular_at(draw: f64, low: f64, mode: f64, high: f64) -> f64 {
        value_at(Distribution::Triangular { low, mode, high }, draw)?
    }
}
