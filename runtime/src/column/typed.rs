//! Typed cells: the numbers, booleans, dates and times that a file such as Parquet stores as such.
//!
//! The engine and arithmetic use them as they are. But a program is compiled before its input is known, and takes
//! a file's cell for text. So wherever one becomes a program's value, it is spelled as a CSV file would have it.
//! A cell's [`Origin`] tells a typed cell from a computed value, and stays with it through every verb.

use std::ops::Range;
use std::sync::Arc;

use super::{Cells, Column, Data, DataType, Origins, Slot};
use crate::base::origin::Origin;
use crate::value::{Datum, Style, print_exactly, scalar};

/// The cell that spells `datum`, if that is a typed cell. Its text replaces what was in `text`.
#[inline]
pub fn spell_typed<'a>(
    datum: Datum,
    origin: impl FnOnce() -> Origin,
    text: &'a mut Vec<u8>,
) -> Option<Datum<'a>> {
    if matches!(datum, Datum::Empty | Datum::Text(_) | Datum::Cell(..) | Datum::Failed(_)) {
        return None;
    }
    let origin = Some(origin()).filter(|origin| origin.is_typed())?;
    if origin.summary() == Origin::UNEXPECTED_DATE {
        let hint = "where this column is made, wrap the date in `_date` or `_time`, as in `_date(day) + 30`";
        *text = scalar::needed("a number", datum).hint(hint).encode();
        return Some(Datum::Failed(text));
    }
    text.clear();
    print_exactly(datum, text);
    Some(Datum::Cell(text, Style::OF_VALUE))
}

impl Column {
    /// False if the column has no typed cell.
    pub fn may_have_typed_cells(&self) -> bool {
        self.data_type() != DataType::Text && !self.store.origins.are_unknown()
    }

    /// The column with every typed cell spelled.
    pub fn spelled(&self) -> Column {
        self.spelled_where(|_| true)
    }

    /// The column with its typed floats spelled, so that they print with all their digits.
    pub fn with_floats_spelled(&self) -> Column {
        if !self.may_have_numbers() {
            return self.clone();
        }
        self.spelled_where(|datum| matches!(datum, Datum::Number(_)))
    }

    fn spelled_where(&self, is_chosen: impl Fn(Datum) -> bool) -> Column {
        if !self.may_have_typed_cells() {
            return self.clone();
        }
        if let Some(spelled) = self.spelled_at_once(&is_chosen) {
            return spelled;
        }
        let (mut builder, mut text) = (super::ColumnBuilder::default(), Vec::new());
        for (row, datum) in self.iter().enumerate() {
            let origin = self.origin(row);
            let spelled = is_chosen(datum).then(|| spell_typed(datum, || origin, &mut text)).flatten();
            builder.push(spelled.unwrap_or(datum), origin);
        }
        builder.finish()
    }

    /// The quick way, for cells of one type that are all a file's own.
    fn spelled_at_once(&self, is_chosen: impl Fn(Datum) -> bool) -> Option<Column> {
        let (cells, bits) = (self.cells(), self.store.origins.bits(self.rows.clone()));
        let is_plain = |(row, &bits): (usize, &u64)| {
            let (origin, datum) = (Origin::from_bits(bits), cells.get(row));
            datum == Datum::Empty
                || origin.is_typed() && origin.summary() != Origin::UNEXPECTED_DATE && is_chosen(datum)
        };
        (!matches!(cells, Cells::Slots(..)) && bits.iter().enumerate().all(is_plain)).then_some(())?;
        let (mut text, mut ends) = (Vec::with_capacity(12 * bits.len() + 16), Vec::with_capacity(bits.len()));
        for row in 0..bits.len() {
            let start = text.len();
            print_exactly(cells.get(row), &mut text);
            ends.push((start, text.len() - start));
        }
        let tag = Slot::cell_tag(Style::OF_VALUE);
        let slots =
            ends.into_iter().map(|(start, length)| Slot::from_buffer(&text, start, length, tag)).collect();
        Some(Column::from_slots(slots, Arc::new(text), Origins::Listed { bits: Arc::new(bits), shift: 0 }))
    }

    /// As `slice`, but with cells of its own and these origins.
    pub fn copy(&self, rows: Range<usize>, origins: Origins) -> Column {
        let rows = self.rows.start + rows.start..self.rows.start + rows.end;
        let data = match &self.store.data {
            Data::Numbers(numbers) => Data::Numbers(numbers[rows].to_vec()),
            Data::Integers(logical, integers) => Data::Integers(*logical, integers[rows].to_vec()),
            Data::Slots { slots, bytes, contents } => {
                Data::Slots { slots: slots[rows].to_vec(), bytes: bytes.clone(), contents: *contents }
            }
        };
        Column::new(data, origins)
    }
}
