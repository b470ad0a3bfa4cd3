//! The statistics that lists and groups share.

use std::cmp::Ordering;

use crate::column::Datum;
use crate::fault::Outcome;
use crate::scalar;

/// The least or the greatest value so far. Cells count as numbers, and empties are skipped.
#[derive(Clone, Default)]
pub enum Extreme {
    #[default]
    Nothing,
    Number(f64),
    Date(i32),
    Text(Box<[u8]>),
}

impl Extreme {
    /// Keeps `datum` if it compares to the value so far as `wanted`.
    pub fn offer(&mut self, datum: Datum, wanted: Ordering) -> Outcome {
        let datum = match datum {
            Datum::Cell(..) | Datum::Failed(_) => {
                Datum::from_number(scalar::to_number(datum).map_err(with_hint)?)
            }
            other => other,
        };
        if datum == Datum::Empty {
            return Ok(());
        }
        if matches!(self, Extreme::Nothing) || scalar::order(datum, self.datum())? == Some(wanted) {
            *self = match datum {
                Datum::Number(number) => Extreme::Number(number),
                Datum::Date(days) => Extreme::Date(days),
                Datum::Text(text) => Extreme::Text(text.into()),
                _ => Extreme::Nothing,
            };
        }
        Ok(())
    }

    pub fn datum(&self) -> Datum<'_> {
        match self {
            Extreme::Nothing => Datum::Empty,
            Extreme::Number(number) => Datum::Number(*number),
            Extreme::Date(days) => Datum::Date(*days),
            Extreme::Text(text) => Datum::Text(text),
        }
    }
}

fn with_hint(fault: crate::fault::Fault) -> crate::fault::Fault {
    match fault.0.hint {
        None => fault
            .hint("cells are compared as numbers here; for text or dates, wrap them in `_str` or `_date`"),
        Some(_) => fault,
    }
}
