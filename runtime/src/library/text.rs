//! Functions on text. Positions and lengths count characters, from 0.

use crate::abi::{TextResult, functions};
use crate::column::{Datum, Style};
use crate::heap::{Ref, Value};
use crate::intrinsics::values::number_of;
use crate::scalar;

functions! {
    /// Any value as text, spelled as it prints in `csv`.
    Pure fn str(x: Ref) -> TextResult {
        TextResult(match x.scalar()? {
            Datum::Text(_) => x.single().clone(),
            Datum::Cell(text, _) => Value::text(text),
            other => {
                x.single().as_number().map_or(Ok(()), scalar::check_finite)?;
                Value::text(scalar::to_string(other).as_bytes())
            }
        })
    }

    /// Text or a cell as a number.
    Pure fn num(x: Ref) -> f64 {
        match x.scalar()? {
            Datum::Text(text) => scalar::read_number(text.trim_ascii(), Style::default())?,
            Datum::Empty => crate::number::EMPTY,
            _ => number_of(&x)?,
        }
    }
}
