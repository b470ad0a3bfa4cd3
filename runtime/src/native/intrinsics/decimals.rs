//! Decimal arithmetic, which the compiler puts in place of float arithmetic where a TableGen program has data.

use crate::base::fault::Outcome;
use crate::native::Frame;
use crate::native::abi::{NumbersArgument, functions};
use crate::native::library::math::finite;
use crate::native::library::statistics::add_up;
use crate::value::decimal::{self, DecimalSum};
use crate::value::number;

functions! {
    Pure fn decimal_add(left: f64, right: f64) -> f64 { decimal::add(left, right) }

    Pure fn decimal_multiply(left: f64, right: f64) -> f64 { decimal::multiply(left, right) }

    Pure fn decimal_remainder(left: f64, right: f64) -> f64 {
        if number::is_empty(left) || number::is_empty(right) { number::EMPTY } else { decimal::remainder(left, right) }
    }

    Pure fn decimal_sum[frame](values: NumbersArgument) -> f64 { finite(total(frame, &values)?.0.total())? }

    Pure fn decimal_mean[frame](values: NumbersArgument) -> f64 {
        let (sum, count) = total(frame, &values)?;
        finite(sum.mean(count))?
    }
}

fn total(frame: &Frame, values: &NumbersArgument) -> Outcome<(DecimalSum, u64)> {
    let mut sum = DecimalSum::default();
    let count = add_up(frame, values, |number| sum.add(number))?;
    Ok((sum, count))
}
