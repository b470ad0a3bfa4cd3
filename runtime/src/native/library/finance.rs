//! The value of money over time, with Excel's signs and timing: what is paid out is negative, and
//! payments fall at the end of each period.

use super::math::{finite, outside};
use super::statistics::numbers;
use crate::base::fault::{Fault, Outcome};
use crate::native::abi::{NumbersArgument, functions};
use crate::value::number;

functions! {
    /// The payment each period that pays off a loan of `present`. It has the opposite sign.
    Pure fn pmt(rate: f64, periods: f64, present: f64) -> f64 {
        if [rate, periods, present].into_iter().any(number::is_empty) {
            return Ok(number::EMPTY);
        }
        check_rate(rate)?;
        if periods == 0.0 {
            Err(Fault::error("a loan cannot be paid off in 0 periods"))?;
        }
        // Going through logarithms keeps the digits of a small rate, which 1 + rate would lose.
        finite(if rate == 0.0 { -present / periods } else { present * rate / libm::expm1(-periods * libm::log1p(rate)) })?
    }

    /// The net present value of flows a period apart, the first of them one period from now.
    Pure fn npv(rate: f64, flows: NumbersArgument) -> f64 {
        if number::is_empty(rate) {
            return Ok(rate);
        }
        check_rate(rate)?;
        finite(numbers(&flows.0)?.iter().rev().fold(0.0, |later, flow| (later + flow) / (1.0 + rate)))?
    }

    /// The rate at which the flows' net present value is zero; of several, the one whose growth is nearest 1.1 by ratio.
    Pure fn irr(flows: NumbersArgument) -> f64 { internal_rate(&numbers(&flows.0)?)? }
}

fn check_rate(rate: f64) -> Outcome {
    if rate > -1.0 {
        Ok(())
    } else {
        Err(outside("a rate must be above -1", rate).hint("5% is written 0.05"))
    }
}

/// Walks outwards from 10% until the value changes sign, then bisects. Unlike Newton's method, that
/// cannot run away. The search is over growth, which is one plus the rate.
fn internal_rate(flows: &[f64]) -> Outcome<f64> {
    const START: f64 = 1.1;
    flows.iter().try_for_each(|&flow| finite(flow).map(drop))?;
    if !(flows.iter().any(|&flow| flow > 0.0) && flows.iter().any(|&flow| flow < 0.0)) {
        return Err(Fault::error(
            "these flows have no rate of return: they need both a negative and a positive one",
        )
        .hint("money paid out is negative, as in `_irr(-100, 60, 60)`"));
    }
    // Zeros at the ends move no root, but could make the value underflow.
    let zeros = |flow: &&f64| **flow == 0.0;
    let flows = &flows
        [flows.iter().take_while(zeros).count()..flows.len() - flows.iter().rev().take_while(zeros).count()];
    let side = scaled_value(flows, START).signum();
    let has_crossed = |growth: f64| scaled_value(flows, growth) * side <= 0.0;
    let (mut near, mut far) = (0.0f64, 0.001f64);
    while far < 50.0 {
        for direction in [1.0, -1.0] {
            let [inner, outer] = [near, far].map(|distance| START * libm::exp(direction * distance));
            if has_crossed(outer) {
                // Later decimals are only the noise of subtracting one.
                return Ok(number::round(bisect(inner, outer, has_crossed) - 1.0, 14));
            }
        }
        (near, far) = (far, far * 1.02 + 0.001);
    }
    Err(Fault::error("these flows have no rate of return: their net present value never crosses zero")
        .hint("`_npv(rate, flows)` gives their value at a rate that you choose"))
}

/// The flows' value at the start or at the end, whichever cannot overflow. Both have the same sign.
fn scaled_value(flows: &[f64], growth: f64) -> f64 {
    if growth >= 1.0 {
        flows.iter().rev().fold(0.0, |later, flow| later / growth + flow)
    } else {
        flows.iter().fold(0.0, |earlier, flow| earlier * growth + flow)
    }
}

fn bisect(mut inner: f64, mut outer: f64, has_crossed: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS + 2 {
        let middle = inner.midpoint(outer);
        *(if has_crossed(middle) { &mut outer } else { &mut inner }) = middle;
    }
    outer
}
