//! The value of money over time, with Excel's signs: what is paid out is negative.

use super::{Datum, number, scalar};
use crate::base::fault::{Fault, Outcome};

/// The growth, which is one plus the rate, from which the search for a rate starts.
pub const USUAL_GROWTH: f64 = 1.1;

/// The days in every year, as in Excel.
const DAYS: f64 = 365.0;

pub fn check_rate(rate: f64) -> Outcome {
    if rate > -1.0 {
        return Ok(());
    }
    let found = scalar::describe(Datum::from_number(rate));
    Err(Fault::error(format!("a rate must be above -1, but this is {found}")).hint("5% is written 0.05"))
}

pub fn flow_without_date() -> Fault {
    Fault::error("this flow has no date")
}

/// The net present value of flows a period apart, the first of them one period from now.
pub fn present_value(rate: f64, flows: &[f64]) -> f64 {
    flows.iter().rev().fold(0.0, |later, flow| (later + flow) / (1.0 + rate))
}

/// The net present value of flows with dates, on the day of the first.
pub fn dated_present_value(rate: f64, flows: &[(f64, i32)]) -> f64 {
    flows.first().map_or(0.0, |&(_, first)| value_on(first, flows, libm::log1p(rate)))
}

fn value_on(today: i32, flows: &[(f64, i32)], log_growth: f64) -> f64 {
    flows.iter().map(|&(flow, day)| flow * libm::exp(log_growth * f64::from(today - day) / DAYS)).sum()
}

/// The rate at which flows a period apart have a net present value of zero.
pub fn internal_rate(flows: &[f64]) -> Outcome<f64> {
    check_signs(flows)?;
    // Zeros at the ends move no root, but could make the value underflow.
    let zeros = |flow: &&f64| **flow == 0.0;
    let flows = &flows
        [flows.iter().take_while(zeros).count()..flows.len() - flows.iter().rev().take_while(zeros).count()];
    // The value at the start or at the end, whichever cannot overflow. Both have the same sign.
    let value = |growth: f64| match growth >= 1.0 {
        true => flows.iter().rev().fold(0.0, |later, flow| later / growth + flow),
        false => flows.iter().fold(0.0, |earlier, flow| earlier * growth + flow),
    };
    find_rate(USUAL_GROWTH, value).ok_or_else(|| never_zero("`_npv(rate, flows)`"))
}

/// As `internal_rate`, for flows with dates. The rate is yearly.
pub fn dated_internal_rate(flows: &[(f64, i32)]) -> Outcome<f64> {
    check_signs(&Vec::from_iter(flows.iter().map(|&(flow, _)| flow)))?;
    // One flow for each day makes each step of the search cheap.
    let mut sorted = flows.to_vec();
    sorted.sort_by_key(|&(_, day)| day);
    let days = sorted.chunk_by(|earlier, later| earlier.1 == later.1);
    let daily = days.map(|flows| (flows.iter().map(|&(flow, _)| flow).sum(), flows[0].1));
    let daily: Vec<(f64, i32)> = daily.filter(|&(flow, _)| flow != 0.0).collect();
    let rate = daily.first().zip(daily.last()).and_then(|(&(_, first), &(_, last))| {
        find_rate(USUAL_GROWTH, |growth| {
            value_on(if growth >= 1.0 { first } else { last }, &daily, libm::log(growth))
        })
    });
    rate.ok_or_else(|| never_zero("`_xnpv(rate, flows, dates)`"))
}

fn check_signs(flows: &[f64]) -> Outcome {
    flows.iter().try_for_each(|&flow| scalar::check_finite(flow))?;
    if flows.iter().any(|&flow| flow > 0.0) && flows.iter().any(|&flow| flow < 0.0) {
        return Ok(());
    }
    Err(Fault::error("these flows have no rate of return: they need both a negative and a positive one")
        .hint("money paid out is negative, as in `_irr(-100, 60, 60)`"))
}

fn never_zero(call: &str) -> Fault {
    Fault::error("these flows have no rate of return: their net present value never crosses zero")
        .hint(format!("{call} gives their value at a rate that you choose"))
}

/// The rate at whose growth `value` is zero. It walks outwards from `start` until the value changes sign, then
/// bisects. Unlike Newton's method, that cannot run away.
pub fn find_rate(start: f64, value: impl Fn(f64) -> f64) -> Option<f64> {
    let side = value(start).signum();
    let has_crossed = |growth: f64| value(growth) * side <= 0.0;
    let (mut near, mut far) = (0.0f64, 0.001f64);
    while far < 50.0 {
        for direction in [1.0, -1.0] {
            let [inner, outer] = [near, far].map(|distance| start * libm::exp(direction * distance));
            if has_crossed(outer) {
                // Later decimals are only the noise of subtracting one.
                return Some(number::round(bisect(inner, outer, has_crossed) - 1.0, 14));
            }
        }
        (near, far) = (far, far * 1.02 + 0.001);
    }
    None
}

fn bisect(mut inner: f64, mut outer: f64, has_crossed: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS + 2 {
        let middle = inner.midpoint(outer);
        *(if has_crossed(middle) { &mut outer } else { &mut inner }) = middle;
    }
    outer
}
