//! Single values: numbers, dates and text, what a cell means, and how each prints.

pub mod annuity;
pub mod date;
mod datum;
pub mod decimal;
pub mod finance;
pub mod json;
mod json_flat;
pub mod long;
pub mod number;
pub mod random;
pub mod scalar;
pub mod text;

pub use datum::{DateOrder, Datum, DecimalMark, Stated, Style, print_datum, print_exactly, spell_boolean};
