//! A list packed into one cell, on its way from a formula to `explode`. No program ever sees such a cell.
//!
//! Each item is a [`Slot`], then the length of its long text in four bytes, then that text.

use super::{ColumnBuilder, Slot};
use crate::base::origin::Origin;
use crate::value::Datum;

pub fn pack(item: Datum, packed: &mut Vec<u8>) {
    let mut long_text = Vec::new();
    packed.extend_from_slice(&Slot::encode(item, &mut long_text).0);
    packed.extend_from_slice(&(long_text.len() as u32).to_le_bytes());
    packed.extend_from_slice(&long_text);
}

/// Appends the items to a column.
pub fn unpack(mut packed: &[u8], column: &mut ColumnBuilder) {
    while let Some((slot, rest)) = packed.split_first_chunk()
        && let Some((length, rest)) = rest.split_first_chunk()
    {
        let long_text;
        (long_text, packed) = rest.split_at(u32::from_le_bytes(*length) as usize);
        column.push(Slot(*slot).decode(long_text), Origin::UNKNOWN);
    }
}
