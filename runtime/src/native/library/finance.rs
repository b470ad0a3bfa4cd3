//! The value of money over time, with Excel's arguments and signs: what is paid out is negative.

use super::math::{finite, outside};
use super::relations;
use super::statistics::numbers;
use crate::base::fault::Outcome;
use crate::native::Frame;
use crate::native::abi::{ListArgument, NumbersArgument, functions};
use crate::native::heap::Value;
use crate::native::intrinsics::dates::{made, read_date};
use crate::plan::program::Statistic;
use crate::value::annuity::Annuity;
use crate::value::{finance, number};

functions! {
    /// The payment each period that takes a loan of `present` to `future`. It has the opposite sign.
    Pure fn pmt(rate: f64, periods: f64, present: f64, future: f64 = 0.0, due: f64 = 0.0) -> f64 {
        solve([rate, periods, 0.0, present, future, due], Annuity::payment)?
    }

    /// The part of that payment that is interest, in the period with this number, from 1.
    Pure fn ipmt(rate: f64, period: f64, periods: f64, present: f64, future: f64 = 0.0, due: f64 = 0.0) -> f64 {
        solve([rate, periods, period, present, future, due], |loan| loan.interest(period))?
    }

    /// The part of it that pays off the loan.
    Pure fn ppmt(rate: f64, period: f64, periods: f64, present: f64, future: f64 = 0.0, due: f64 = 0.0) -> f64 {
        solve([rate, periods, period, present, future, due], |loan| Ok(loan.payment()? - loan.interest(period)?))?
    }

    /// What these payments and `present` come to at the end.
    Pure fn fv(rate: f64, periods: f64, payment: f64, present: f64 = 0.0, due: f64 = 0.0) -> f64 {
        solve([rate, periods, payment, present, 0.0, due], |loan| Ok(loan.future()))?
    }

    /// What these payments and `future` are worth at the start.
    Pure fn pv(rate: f64, periods: f64, payment: f64, future: f64 = 0.0, due: f64 = 0.0) -> f64 {
        solve([rate, periods, payment, 0.0, future, due], |loan| Ok(loan.present()))?
    }

    /// How many payments take `present` to `future`.
    Pure fn nper(rate: f64, payment: f64, present: f64, future: f64 = 0.0, due: f64 = 0.0) -> f64 {
        solve([rate, 0.0, payment, present, future, due], Annuity::periods)?
    }

    /// The rate each period at which these payments take `present` to `future`; of two, the one nearer `guess`.
    Pure fn rate_6(periods: f64, payment: f64, present: f64, future: f64 = 0.0, due: f64 = 0.0, guess: f64 = 0.1) -> f64 {
        solve([guess, periods, payment, present, future, due], Annuity::rate)?
    }

    /// The net present value of flows a period apart, the first of them one period from now.
    Pure fn npv(rate: f64, flows: NumbersArgument) -> f64 {
        if number::is_empty(rate) {
            return Ok(rate);
        }
        finance::check_rate(rate)?;
        finite(finance::present_value(rate, &numbers(&flows.0)?))?
    }

    /// The rate at which the flows' net present value is zero; of several, the one whose growth is nearest 1.1 by ratio.
    Pure fn irr(flows: NumbersArgument) -> f64 { finance::internal_rate(&numbers(&flows.0)?)? }

    /// The value of flows on these dates, on the first flow's date, at a rate for each 365 days.
    Pure fn xnpv[frame](rate: f64, flows: NumbersArgument, dates: ListArgument) -> f64 {
        if number::is_empty(rate) {
            return Ok(rate);
        }
        finance::check_rate(rate)?;
        of_dated(frame, Statistic::DatedNpv, rate, &flows, &dates)?
    }

    /// The rate at which that value is zero.
    Pure fn xirr[frame](flows: NumbersArgument, dates: ListArgument) -> f64 { of_dated(frame, Statistic::DatedIrr, 0.0, &flows, &dates)? }
}

/// Gives empty if any of the terms is empty.
#[inline]
fn solve(terms: [f64; 6], unknown: impl Fn(Annuity) -> Outcome<f64>) -> Outcome<f64> {
    if terms.into_iter().any(number::is_empty) {
        return Ok(number::EMPTY);
    }
    let [rate, periods, payment, present, future, due] = terms;
    finance::check_rate(rate)?;
    if due != 0.0 && due != 1.0 {
        return Err(outside(
            "`due` is 0 for payments at the end of each period and 1 for those at its start",
            due,
        ));
    }
    finite(unknown(Annuity { rate, periods, payment, present, future, is_due_early: due == 1.0 })? + 0.0)
}

fn of_dated(
    frame: &Frame,
    statistic: Statistic,
    rate: f64,
    flows: &NumbersArgument,
    dates: &ListArgument,
) -> Outcome<f64> {
    let dates =
        dates.0.items().iter().map(|item| Ok(made(read_date(frame, item)?).0)).collect::<Outcome<_>>()?;
    relations::number(frame, statistic, rate, &[&flows.0, &Value::list(dates)])
}
