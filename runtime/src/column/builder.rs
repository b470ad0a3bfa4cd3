//! Grows and changes columns.

use std::mem::{replace, take};
use std::sync::Arc;

use super::{Cells, Column, Contents, Data, Logical, NULL, Origins, Slot, Store, note_origin, pick};
use crate::base::memory::Reservation;
use crate::base::origin::Origin;
use crate::value::{Datum, number};

/// A column that can change. It takes eight bytes to the cell for as long as its cells are all of one
/// type other than text, and turns into slots with the first that is not.
#[derive(Clone, Debug, Default)]
pub struct ColumnBuilder {
    storage: Storage,
    /// The long text of slots.
    bytes: Vec<u8>,
    contents: Contents,
    runs: Vec<(usize, Origin)>,
}

/// The cells so far, in one of the forms of [`Cells`].
#[derive(Clone, Debug)]
enum Storage {
    Numbers(Vec<f64>),
    Integers(Logical, Vec<i64>),
    Slots(Vec<Slot>),
}

impl Default for Storage {
    fn default() -> Self {
        Storage::Numbers(Vec::new())
    }
}

impl From<Column> for ColumnBuilder {
    /// Takes the cells over if nothing else refers to them, and copies them otherwise.
    fn from(mut column: Column) -> Self {
        let mut builder = Self::default();
        let window = column.rows.clone();
        if let Some(Store { data, origins, .. }) = Arc::get_mut(&mut column.store)
            && let Some(Origins::Runs(runs)) = Arc::get_mut(origins)
        {
            let storage = match data {
                Data::Numbers(numbers) => {
                    (window == (0..numbers.len())).then(|| Storage::Numbers(take(numbers)))
                }
                Data::Integers(logical, integers) => {
                    (window == (0..integers.len())).then(|| Storage::Integers(*logical, take(integers)))
                }
                Data::Slots { slots, bytes, contents } => {
                    (window == (0..slots.len()) && Arc::strong_count(bytes) == 1).then(|| {
                        (builder.bytes, builder.contents) = (take(Arc::make_mut(bytes)), *contents);
                        Storage::Slots(take(slots))
                    })
                }
            };
            if let Some(storage) = storage {
                return Self { storage, runs: take(runs), ..builder };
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

    #[inline]
    pub fn rows(&self) -> usize {
        match &self.storage {
            Storage::Numbers(numbers) => numbers.len(),
            Storage::Integers(_, integers) => integers.len(),
            Storage::Slots(slots) => slots.len(),
        }
    }

    #[inline]
    pub fn cells(&self) -> Cells<'_> {
        match &self.storage {
            Storage::Numbers(numbers) => Cells::Numbers(numbers),
            Storage::Integers(logical, integers) => Cells::Integers(*logical, integers),
            Storage::Slots(slots) => Cells::Slots(slots, &self.bytes),
        }
    }

    /// The bytes of memory that the cells take.
    pub fn size(&self) -> usize {
        let width =
            if matches!(self.storage, Storage::Slots(_)) { size_of::<Slot>() } else { size_of::<f64>() };
        self.rows() * width + self.bytes.len() + size_of_val(&self.runs[..])
    }

    #[inline]
    pub fn push(&mut self, datum: Datum, origin: Origin) {
        let row = self.rows();
        note_origin(&mut self.runs, row, origin);
        self.put(row, datum);
    }

    /// Replaces a cell with a computed value.
    pub fn set(&mut self, row: usize, datum: Datum) {
        if self.origin(row).is_typed() {
            // The origin stays, and must not make the new value pass for a typed cell.
            *self = Self::from(take(self).finish().spelled());
            self.runs.iter_mut().for_each(|(_, origin)| *origin = origin.untyped());
        }
        if let Datum::Text(text) | Datum::Cell(text, _) = datum
            && text.len() > Slot::INLINE.max(self.bytes.capacity() - self.bytes.len())
        {
            self.compact(text.len());
        }
        self.put(row, datum);
    }

    /// Appends a copy of `column`, keeping none of its buffers alive.
    pub fn extend(&mut self, column: &Column) {
        let first = self.rows();
        self.extend_origins(first, column);
        match (&mut self.storage, column.cells()) {
            (Storage::Numbers(numbers), Cells::Numbers(more)) => numbers.extend_from_slice(more),
            (Storage::Integers(logical, integers), Cells::Integers(theirs, more)) if *logical == theirs => {
                integers.extend_from_slice(more);
            }
            (_, cells @ (Cells::Numbers(_) | Cells::Integers(..))) => {
                (0..column.rows()).for_each(|row| self.put(first + row, cells.get(row)));
            }
            (_, Cells::Slots(more, bytes)) => {
                let mut slots = self.take_slots();
                if let Data::Slots { contents, .. } = column.store.data {
                    self.contents.failures |= contents.failures;
                    self.contents.numbers |= contents.numbers;
                    self.contents.integers |= contents.integers;
                }
                slots.extend(more.iter().map(|slot| match slot.inline_length() {
                    Some(_) => *slot,
                    None => Slot::encode(slot.decode(bytes), &mut self.bytes),
                }));
                self.storage = Storage::Slots(slots);
            }
        }
    }

    /// A copy of the cells in these rows, without their origins.
    pub fn gather(&self, rows: &[u32]) -> Column {
        let data = match &self.storage {
            Storage::Numbers(numbers) => Data::Numbers(pick(numbers, rows, number::EMPTY)),
            Storage::Integers(logical, integers) => Data::Integers(*logical, pick(integers, rows, NULL)),
            Storage::Slots(slots) => {
                let (mut slots, mut bytes) = (pick(slots, rows, Slot::EMPTY), Vec::new());
                if !self.bytes.is_empty() {
                    let long = slots.iter_mut().filter(|slot| slot.inline_length().is_none());
                    long.for_each(|slot| *slot = Slot::encode(slot.decode(&self.bytes), &mut bytes));
                }
                Data::Slots { slots, bytes: Arc::new(bytes), contents: self.contents }
            }
        };
        Column::new(data, Origins::default())
    }

    pub fn finish(self) -> Column {
        self.finish_with(Origins::Runs, Reservation::default())
    }

    /// As `finish`, for a column that will be read rather than changed. The memory stays reserved for as long as
    /// any window on it is in use.
    pub fn finish_reserved(self, reservation: Reservation) -> Column {
        let rows = self.rows();
        self.finish_with(|runs| Origins::of_runs(runs, rows), reservation)
    }

    fn finish_with(
        self,
        origins: impl FnOnce(Vec<(usize, Origin)>) -> Origins,
        reservation: Reservation,
    ) -> Column {
        let data = match self.storage {
            Storage::Numbers(numbers) => Data::Numbers(numbers),
            Storage::Integers(logical, integers) => Data::Integers(logical, integers),
            Storage::Slots(slots) => {
                Data::Slots { slots, bytes: Arc::new(self.bytes), contents: self.contents }
            }
        };
        Column::reserved(data, origins(self.runs), reservation)
    }

    /// Moves the long text to a new buffer, without that of the cells that were replaced. It leaves room for
    /// `more` bytes and for as many again as it has looked at, so that it is seldom needed.
    fn compact(&mut self, more: usize) {
        let Storage::Slots(slots) = &mut self.storage else { return };
        let old = take(&mut self.bytes);
        for slot in slots.iter_mut().filter(|slot| slot.inline_length().is_none()) {
            *slot = Slot::encode(slot.decode(&old), &mut self.bytes);
        }
        self.bytes.reserve(more + self.bytes.len() + slots.len());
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
            Origins::Listed { .. } | Origins::Picked { .. } => {
                for (row, bits) in (first..).zip(column.store.origins.bits(window.clone())) {
                    note_origin(&mut self.runs, row, Origin::from_bits(bits));
                }
            }
        }
    }

    /// Stores a cell in `row`, which may be the one after the last.
    #[inline(always)]
    fn put(&mut self, row: usize, datum: Datum) {
        fn store<T>(cells: &mut Vec<T>, row: usize, cell: T) {
            if row == cells.len() { cells.push(cell) } else { cells[row] = cell }
        }
        match (&mut self.storage, datum) {
            (Storage::Numbers(numbers), Datum::Number(number)) => store(numbers, row, number),
            (Storage::Numbers(numbers), Datum::Empty) => store(numbers, row, number::EMPTY),
            (Storage::Integers(_, integers), Datum::Empty) => store(integers, row, NULL),
            (Storage::Integers(logical, integers), _)
                if let Some((theirs, integer)) = Logical::encode(datum)
                    && theirs == *logical
                    && integer != NULL =>
            {
                store(integers, row, integer);
            }
            (Storage::Slots(slots), _) => {
                self.contents.note(datum);
                store(slots, row, Slot::encode(datum, &mut self.bytes));
            }
            (Storage::Numbers(_) | Storage::Integers(..), _) => self.convert_and_put(row, datum),
        }
    }

    /// Changes to a storage that can take `datum`. Cells that are all empty have no type to keep.
    #[inline(never)]
    fn convert_and_put(&mut self, row: usize, datum: Datum) {
        let is_untyped = matches!(&self.storage, Storage::Numbers(numbers) if numbers.iter().all(|&found| number::is_empty(found)));
        self.storage = match Logical::encode(datum) {
            Some((logical, integer)) if is_untyped && integer != NULL => {
                Storage::Integers(logical, vec![NULL; self.rows()])
            }
            _ => Storage::Slots(self.take_slots()),
        };
        self.put(row, datum);
    }

    /// Takes the cells out, as slots.
    fn take_slots(&mut self) -> Vec<Slot> {
        let rows = self.rows();
        let storage = replace(&mut self.storage, Storage::Slots(Vec::new()));
        let cells = match storage {
            Storage::Slots(slots) => return slots,
            Storage::Numbers(ref numbers) => Cells::Numbers(numbers),
            Storage::Integers(logical, ref integers) => Cells::Integers(logical, integers),
        };
        let encode = |datum| {
            self.contents.note(datum);
            Slot::encode(datum, &mut self.bytes)
        };
        (0..rows).map(|row| cells.get(row)).map(encode).collect()
    }
}

impl Contents {
    #[inline(always)]
    fn note(&mut self, datum: Datum) {
        match datum {
            Datum::Failed(_) => self.failures = true,
            Datum::Number(_) => self.numbers = true,
            Datum::Integer(_) | Datum::Boolean(_) | Datum::Date(_) | Datum::Time(_) => self.integers = true,
            Datum::Empty | Datum::Text(_) | Datum::Cell(..) => {}
        }
    }
}
