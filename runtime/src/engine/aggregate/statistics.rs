//! The statistics that lists and groups share.

use std::cmp::{Ordering, Reverse};
use std::sync::Arc;

use crate::base::fault::{Fault, Outcome};
use crate::column::Column;
use crate::column::Logical;
use crate::engine::keys::{KeyIndex, first_rows};
use crate::engine::sort_key::{EMPTY_KEY, order_keys};
use crate::value::long::{self, Long};
use crate::value::{Datum, decimal, number, scalar};

/// Interpolates between the two numbers nearest to a share `p` of the way up. None may be empty, and
/// their order is lost.
pub fn quantile(numbers: &mut [f64], p: f64) -> f64 {
    if numbers.is_empty() {
        return number::EMPTY;
    }
    let place = p * (numbers.len() - 1) as f64;
    let (_, &mut low, above) = numbers.select_nth_unstable_by(place as usize, f64::total_cmp);
    let share = place.fract();
    above
        .iter()
        .copied()
        .min_by(f64::total_cmp)
        .filter(|_| share > 0.0)
        .map_or(low, |high| between(low, high, share))
}

/// The number a share of the way from `low` to `high`.
pub fn between(low: f64, high: f64, share: f64) -> f64 {
    if (high - low).is_finite() { low + (high - low) * share } else { low * (1.0 - share) + high * share }
}

/// The product of some numbers, whatever their order, which is lost. It is empty if there are none.
pub fn product(numbers: &mut [f64]) -> f64 {
    if numbers.is_empty() {
        return number::EMPTY;
    }
    numbers.sort_unstable_by(f64::total_cmp);
    // A few decimals multiply as on paper.
    let exact = |so_far, &next| Some(decimal::multiply(so_far, next)).filter(|product| product.is_normal());
    if let Some(product) = (numbers.len() <= 32).then(|| numbers.iter().try_fold(1.0, exact)).flatten() {
        return product;
    }
    // The exponent is kept apart so that nothing overflows on the way, and so is what rounding has lost.
    let (mut high, mut low, mut exponent) = (1.0f64, 0.0, 0i64);
    for &number in &*numbers {
        let (factor, own) = libm::frexp(number);
        (high, low) = (high * factor, libm::fma(high, factor, -(high * factor)) + low * factor);
        exponent += i64::from(own);
        if high.abs() < 1e-150 {
            (high, low, exponent) = (libm::ldexp(high, 400), libm::ldexp(low, 400), exponent - 400);
        }
    }
    libm::ldexp(high + low, exponent.clamp(-9999, 9999) as i32)
}

/// The first row of the most frequent value; on a tie, of the one that sorts first. What `sort` takes as
/// empty is skipped, which includes `NA` among numbers.
pub fn mode(column: &Column) -> Option<usize> {
    let keys = KeyIndex::default().insert_all(&[column], column.rows());
    let rows = Arc::new(first_rows(&keys, 0));
    let mut counts = vec![0usize; rows.len()];
    keys.iter().for_each(|&key| counts[key as usize] += 1);
    let order = order_keys(&column.pick(&rows));
    let filled = (0..rows.len()).filter(|&key| order[key] != EMPTY_KEY);
    filled.min_by_key(|&key| (Reverse(counts[key]), order[key])).map(|key| rows[key] as usize)
}

/// How many different keys the cells that are not empty make.
pub fn count_distinct(column: &Column) -> usize {
    let mut index = KeyIndex::default();
    index.insert_all(&[column], column.rows());
    index.count() - usize::from(column.iter().any(|datum| datum == Datum::Empty))
}

/// The least or the greatest value so far. Cells count as numbers, and empties are skipped.
#[derive(Clone, Default)]
pub enum Extreme {
    #[default]
    Nothing,
    Number(f64),
    /// A whole number, a boolean, a date or a time.
    Integer(Logical, i64),
    Long(Box<Long>),
    Text(Box<[u8]>),
}

impl Extreme {
    /// Keeps `datum` if it compares to the value so far as `wanted`.
    pub fn offer(&mut self, datum: Datum, wanted: Ordering) -> Outcome {
        let datum = match datum {
            Datum::Cell(..) | Datum::Failed(_) => match scalar::to_number(datum).map_err(with_hint)? {
                nearest if long::is_in_range(nearest) && Long::of(datum).is_some() => datum,
                number => Datum::from_number(number),
            },
            other => other,
        };
        if datum == Datum::Empty {
            return Ok(());
        }
        if matches!(self, Extreme::Nothing) || scalar::order(datum, self.datum())? == Some(wanted) {
            *self = match datum {
                Datum::Number(number) => Extreme::Number(number),
                Datum::Cell(..) => {
                    Extreme::Long(Box::new(Long::of(datum).expect("other cells became floats")))
                }
                Datum::Text(text) => Extreme::Text(text.into()),
                other => Logical::encode(other)
                    .map_or(Extreme::Nothing, |(logical, integer)| Extreme::Integer(logical, integer)),
            };
        }
        Ok(())
    }

    pub fn datum(&self) -> Datum<'_> {
        match self {
            Extreme::Nothing => Datum::Empty,
            Extreme::Number(number) => Datum::Number(*number),
            Extreme::Integer(logical, integer) => logical.decode(*integer),
            Extreme::Long(long) => long.datum(),
            Extreme::Text(text) => Datum::Text(text),
        }
    }
}

fn with_hint(fault: Fault) -> Fault {
    match fault.0.hint {
        None => fault
            .hint("cells are compared as numbers here; for text or dates, wrap them in `_str` or `_date`"),
        Some(_) => fault,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extremes_tell_apart_integers_cells_and_floats_that_round_alike() {
        let cell = Datum::Cell(b"01152921504606846978", Default::default());
        let mut values = [
            Datum::Integer((1 << 60) - 1),
            Datum::Number(2f64.powi(60)),
            Datum::Integer((1 << 60) + 1),
            cell,
        ];
        for _ in 0..values.len() {
            values.rotate_left(1);
            for (wanted, expected) in
                [(Ordering::Less, "1152921504606846975"), (Ordering::Greater, "1152921504606846978")]
            {
                let mut extreme = Extreme::Nothing;
                values.iter().for_each(|&value| extreme.offer(value, wanted).unwrap());
                assert_eq!(scalar::to_string(extreme.datum()), expected);
            }
        }
    }
}
