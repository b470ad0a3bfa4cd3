//! Equal payments at equal intervals. One equation ties the terms together, and each method solves it for one:
//!
//! ```text
//! present × growth + payment × (growth - 1) / rate + future = 0        growth = (1 + rate) ^ periods
//! ```
//!
//! Going through logarithms keeps the digits of a small rate, which `1 + rate` would lose.

use super::{Datum, finance, scalar};
use crate::base::fault::{Fault, Outcome};

/// The terms of a loan or a savings plan. A method ignores the term that it solves for.
#[derive(Clone, Copy)]
pub struct Annuity {
    pub rate: f64,
    pub periods: f64,
    pub payment: f64,
    pub present: f64,
    pub future: f64,
    /// Whether payments fall at the start of each period, and so earn one more period's interest.
    pub is_due_early: bool,
}

impl Annuity {
    pub fn future(self) -> f64 {
        -self.carried(self.present, self.periods, 1.0)
    }

    pub fn present(self) -> f64 {
        -self.carried(self.future, -self.periods, -1.0)
    }

    pub fn payment(self) -> Outcome<f64> {
        if self.periods == 0.0 {
            return Err(Fault::error("a loan cannot be paid off in 0 periods"));
        } else if self.rate == 0.0 {
            return Ok(-(self.present + self.future) / self.periods);
        }
        let exponent = self.periods * libm::log1p(self.rate);
        let for_future =
            if self.future == 0.0 { 0.0 } else { self.future * self.rate / libm::expm1(exponent) };
        Ok((self.present * self.rate / libm::expm1(-exponent) - for_future) / self.head_start())
    }

    /// The interest in the payment with this number.
    pub fn interest(self, period: f64) -> Outcome<f64> {
        if period < 1.0 || period >= self.periods + 1.0 {
            let [period, periods] =
                [period, self.periods].map(|number| scalar::to_string(Datum::Number(number)));
            return Err(Fault::error(format!("there is no period {period} among {periods}"))
                .hint("periods count from 1"));
        }
        let so_far = Annuity { periods: period - 1.0, payment: self.payment()?, ..self };
        Ok(if self.is_due_early && period == 1.0 {
            0.0
        } else {
            so_far.future() * self.rate / self.head_start()
        })
    }

    pub fn periods(self) -> Outcome<f64> {
        let change =
            -(self.present + self.future) / (self.payment * self.head_start() + self.present * self.rate);
        let periods =
            if self.rate == 0.0 { change } else { libm::log1p(change * self.rate) / libm::log1p(self.rate) };
        if periods.is_finite() {
            return Ok(periods);
        }
        Err(Fault::error("no number of these payments gets there")
            .hint("a payment must be more than the interest, and has the opposite sign to the loan"))
    }

    /// The rate for each period. The search starts from the rate that it has.
    pub fn rate(self) -> Outcome<f64> {
        // The value at the start or at the end, whichever cannot overflow. Both have the same sign.
        let value = |growth: f64| match (Annuity { rate: growth - 1.0, ..self }) {
            trial if growth >= 1.0 => self.present - trial.present(),
            trial => self.future - trial.future(),
        };
        finance::find_rate(1.0 + self.rate, value)
            .filter(|&rate| self.periods > 0.0 && rate > -1.0)
            .ok_or_else(|| {
                Fault::error("no rate makes these payments get there")
                    .hint("money paid out is negative, as in `_rate(48, -200, 8000)`")
            })
    }

    /// An amount and the payments, moved by so many periods. `sign` is -1 for a move back in time.
    fn carried(self, amount: f64, periods: f64, sign: f64) -> f64 {
        let exponent = periods * libm::log1p(self.rate);
        let payments = if self.rate == 0.0 { periods } else { libm::expm1(exponent) / self.rate };
        amount * libm::exp(exponent) + sign * self.payment * self.head_start() * payments
    }

    /// What a payment grows by in the period in which it is made.
    fn head_start(self) -> f64 {
        if self.is_due_early { 1.0 + self.rate } else { 1.0 }
    }
}
