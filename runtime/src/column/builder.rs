//! Grows and changes columns.

use std::mem::take;
use std::sync::Arc;

use super::{Cells, Column, Contents, Data, Origins, Slot, Store, note_origin};
use crate::base::origin::Origin;
use crate::native::heap::Value;
use crate::value::{Datum, number};

/// A column that can change. It stays eight bytes to the cell for as long as it holds only numbers.
#[derive(Clone, Debug, Default)]
pub struct ColumnBuilder {
    numbers: Vec<f64>,
    /// Takes over from `numbers` with the first cell that is no number.
    slots: Vec<Slot>,
    mixed: bool,
    bytes: Vec<u8>,
    contents: Contents,
    runs: Vec<(usize, Origin)>,
}

impl From<Column> for ColumnBuilder {
    /// Takes the cells over if nothing else refers to them, and copies them otherwise.
    fn from(mut column: Column) -> Self {
        let mut builder = Self::default();
        let window = column.rows.clone();
        if let Some(Store { data, origins, .. }) = Arc::get_mut(&mut column.store)
            && let Some(Origins::Runs(runs)) = Arc::get_mut(origins)
        {
            match data {
                Data::Numbers(numbers) if window == (0..numbers.len()) => {
                    return Self { numbers: take(numbers), runs: take(runs), ..builder };
                }
                Data::Slots { slots, bytes, contents }
                    if window == (0..slots.len()) && Arc::strong_count(bytes) == 1 =>
                {
                    let bytes = take(Arc::make_mut(bytes));
                    return Self {
                        slots: take(slots),
                        mixed: true,
                        bytes,
                        contents: *contents,
                        runs: take(runs),
                        ..builder
                    };
                }
                _ => {}
            }
        }
        builder.extend(&column);
        builder
    }
}

impl ColumnBuilder {
    pub fn origin(&self, row: usize) -> Origin {
        super::origin::origin_in(&self.runs, row)
    }

    pub fn rows(&self) -> usize {
        self.numbers.len() + self.slots.len()
    }

    pub fn cells(&self) -> Cells<'_> {
        if self.mixed { Cells::Slots(&self.slots, &self.bytes) } else { Cells::Numbers(&self.numbers) }
    }

    #[inline]
    pub fn push(&mut self, datum: Datum, origin: Origin) {
        let row = self.rows();
        note_origin(&mut self.runs, row, origin);
        match self.as_plain_number(datum) {
            Some(number) => self.numbers.push(number),
            None => {
                let slot = self.encode(datum);
                self.slots.push(slot);
            }
        }
    }

    /// Appends values, none of which may be a list or a table.
    pub fn extend_with_values(&mut self, values: &[Value]) {
        for value in values {
            match value.datum().unwrap_or(Datum::Empty) {
                cell @ Datum::Cell(..) => self.push(cell, value.origin()),
                computed => self.push(computed, Origin::UNKNOWN),
            }
        }
    }

    /// Replaces a cell with a computed value.
    pub fn set(&mut self, row: usize, datum: Datum) {
        if let Datum::Text(text) | Datum::Cell(text, _) = datum
            && text.len() > Slot::INLINE.max(self.bytes.capacity() - self.bytes.len())
        {
            self.compact(text.len());
        }
        match self.as_plain_number(datum) {
            Some(number) => self.numbers[row] = number,
            None => self.slots[row] = self.encode(datum),
        }
    }

    /// Appends a copy of `column`, keeping none of its buffers alive.
    pub fn extend(&mut self, column: &Column) {
        let first = self.rows();
        self.extend_origins(first, column);
        match column.cells() {
            Cells::Numbers(numbers) if !self.mixed => self.numbers.extend_from_slice(numbers),
            Cells::Numbers(numbers) => {
                self.contents.numbers = true;
                let encode = |&number| Slot::encode(Datum::from_number(number), &mut self.bytes);
                self.slots.extend(numbers.iter().map(encode));
            }
            Cells::Slots(slots, bytes) => {
                self.become_mixed();
                self.contents.failures |= column.may_have_failures();
                self.contents.numbers |= column.may_have_numbers();
                self.slots.extend(slots.iter().map(|slot| match slot.inline_length() {
                    Some(_) => *slot,
                    None => Slot::encode(slot.decode(bytes), &mut self.bytes),
                }));
            }
        }
    }

    pub fn finish(self) -> Column {
        let data = match self.mixed {
            true => Data::Slots { slots: self.slots, bytes: Arc::new(self.bytes), contents: self.contents },
            false => Data::Numbers(self.numbers),
        };
        Column::new(data, Origins::Runs(self.runs))
    }

    /// Moves the long text to a new buffer, without that of the cells that were replaced. It leaves room for
    /// `more` bytes and for as many again as it has looked at, so that it is seldom needed.
    fn compact(&mut self, more: usize) {
        let old = take(&mut self.bytes);
        for slot in self.slots.iter_mut().filter(|slot| slot.inline_length().is_none()) {
            *slot = Slot::encode(slot.decode(&old), &mut self.bytes);
        }
        self.bytes.reserve(more + self.bytes.len() + self.slots.len());
    }

    fn extend_origins(&mut self, first: usize, column: &Column) {
        if column.rows() == 0 {
            return;
        }
        let window = &column.rows;
        match &*column.store.origins {
            Origins::Runs(runs) => {
                note_origin(&mut self.runs, first, column.origin(0));
                let later = &runs[runs.partition_point(|&(start, _)| start <= window.start)..];
                for &(start, origin) in later.iter().take_while(|(start, _)| *start < window.end) {
                    note_origin(&mut self.runs, first + start - window.start, origin);
                }
            }
            Origins::Picked { .. } => {
                (0..column.rows())
                    .for_each(|row| note_origin(&mut self.runs, first + row, column.origin(row)));
            }
        }
    }

    #[inline]
    fn as_plain_number(&self, datum: Datum) -> Option<f64> {
        match datum {
            Datum::Number(number) if !self.mixed => Some(number),
            Datum::Empty if !self.mixed => Some(number::EMPTY),
            _ => None,
        }
    }

    #[inline]
    fn encode(&mut self, datum: Datum) -> Slot {
        self.become_mixed();
        self.contents.failures |= matches!(datum, Datum::Failed(_));
        self.contents.numbers |= matches!(datum, Datum::Number(_));
        Slot::encode(datum, &mut self.bytes)
    }

    #[inline]
    fn become_mixed(&mut self) {
        if !self.mixed {
            self.mixed = true;
            self.contents.numbers = !self.numbers.is_empty();
            let encode = |number| Slot::encode(Datum::from_number(number), &mut self.bytes);
            self.slots = take(&mut self.numbers).into_iter().map(encode).collect();
        }
    }
}
