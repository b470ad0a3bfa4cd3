//! Evenly spaced numbers, for `_range` and for sweeps.

use crate::base::fault::{Fault, Outcome};
use crate::value::number;

/// An arithmetic sequence. It is counted in units of the last decimal place, so that 0.1 taken three times is 0.3.
pub struct Steps {
    first: f64,
    step: f64,
    scale: f64,
    pub count: f64,
}

impl Steps {
    pub fn new(first: f64, last: f64, step: f64) -> Outcome<Steps> {
        if !(first.is_finite() && last.is_finite() && step.is_finite()) {
            return Err(Fault::error("a range needs numbers for its ends and its step, but one is empty"));
        }
        if step == 0.0 {
            return Err(Fault::error("the step of a range cannot be zero"));
        }
        let is_exact = |scale: f64| {
            let fits = |x: f64| (x * scale).abs() < 9e15;
            fits(last) && [first, step].iter().all(|&x| fits(x) && (x * scale).round() / scale == x)
        };
        let Some(scale) = (0..16).map(|places| 10f64.powi(places)).find(|&scale| is_exact(scale)) else {
            return Ok(Steps {
                first,
                step,
                scale: 1.0,
                count: (number::floor((last - first) / step) + 1.0).max(0.0),
            });
        };
        let (first, step) = ((first * scale).round(), (step * scale).round());
        let last = if step > 0.0 { number::floor(last * scale) } else { number::ceil(last * scale) };
        Ok(Steps { first, step, scale, count: (((last - first) / step).floor() + 1.0).max(0.0) })
    }

    pub fn at(&self, index: usize) -> f64 {
        (self.first + index as f64 * self.step) / self.scale
    }
}
