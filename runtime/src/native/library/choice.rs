//! Asking whether a value is empty. `_if` and `_default` evaluate only one side, so the compiler
//! builds those itself.

use crate::native::abi::functions;
use crate::native::heap::{Ref, Value};
use crate::value::{Datum, number, scalar};

functions! {
    /// Whether `x` is empty. A bare cell such as `NA` counts as text; `_empty(_num(x))` takes it as empty.
    Pure fn empty[frame](x: Ref) -> bool {
        if is_marker(x.single()) {
            scalar::warn_of_marker(frame.reporter());
        }
        x.single().datum() == Some(Datum::Empty) || x.items().is_empty()
    }
}

pub fn is_marker(value: &Value) -> bool {
    matches!(value.datum(), Some(Datum::Cell(text, _)) if number::is_missing_marker(text))
}
