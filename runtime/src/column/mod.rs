//! Typed columns: the form in which rows stream through the engine and in which tables are kept.
//!
//! A column is stored in one of three ways ([`Cells`]): as floats; as 64-bit integers, which also serve for
//! booleans, dates and times; or as sixteen-byte [`Slot`]s, for text and for any mixture.

mod batch;
mod builder;
pub mod items;
mod long;
mod origin;
pub mod packed;
mod parse;
#[cfg(target_arch = "x86_64")]
mod parse_simd;
mod schema;
mod slot;
#[cfg(test)]
mod tests;
mod typed;
mod types;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use batch::Batch;
pub use builder::ColumnBuilder;
pub use origin::{Origins, note_origin};
pub use parse::read_slots;
pub use schema::{CHOSEN, Field, HIDDEN, Schema};
pub use slot::{Slot, kind};
pub use typed::spell_typed;
pub use types::{DataType, Logical, NULL, StoredType};

use crate::base::fault::Fault;
use crate::base::memory::Reservation;
use crate::base::origin::Origin;
use crate::base::prefetch::{is_large, prefetch_ahead};
use crate::value::Datum;
use crate::value::decimal::Scale;
use crate::value::{number, scalar};

/// In a list of rows to pick, asks for an empty cell. It also caps the rows of a table in memory.
pub const NO_ROW: u32 = u32::MAX;

/// A window on shared, immutable cells. Cloning and slicing copy nothing.
#[derive(Clone, Debug)]
pub struct Column {
    store: Arc<Store>,
    rows: Range<usize>,
}

/// The cells that any number of columns are windows on, and what has been worked out about them.
#[derive(Debug)]
struct Store {
    data: Data,
    origins: Arc<Origins>,
    /// The cells read as numbers. It is kept so that a sweep parses its input once.
    numbers: OnceLock<Vec<f64>>,
    scale: OnceLock<Option<Scale>>,
    has_large_numbers: OnceLock<bool>,
    /// What the cells take of the memory budget, if they outlive their batch.
    _reservation: Reservation,
}

/// The owned form of [`Cells`].
#[derive(Clone, Debug)]
enum Data {
    Numbers(Vec<f64>),
    Integers(Logical, Vec<i64>),
    Slots { slots: Vec<Slot>, bytes: Arc<Vec<u8>>, contents: Contents },
}

/// What may be among a column's slots besides text, so that most checks need not look at them.
#[derive(Clone, Copy, Debug, Default)]
struct Contents {
    failures: bool,
    numbers: bool,
    integers: bool,
}

/// A column's cells as they are stored, for loops that want to match only once.
#[derive(Clone, Copy)]
pub enum Cells<'a> {
    /// Computed numbers; see [`number::EMPTY`].
    Numbers(&'a [f64]),
    /// Whole numbers, booleans, dates or times; see [`NULL`].
    Integers(Logical, &'a [i64]),
    /// The slots, and the buffer that holds their long text.
    Slots(&'a [Slot], &'a [u8]),
}

impl<'a> Cells<'a> {
    #[inline(always)]
    pub fn get(self, row: usize) -> Datum<'a> {
        match self {
            Cells::Numbers(numbers) => Datum::from_number(numbers[row]),
            Cells::Integers(_, integers) if integers[row] == NULL => Datum::Empty,
            Cells::Integers(logical, integers) => logical.decode(integers[row]),
            Cells::Slots(slots, bytes) => slots[row].decode(bytes),
        }
    }
}

impl Column {
    pub fn from_numbers(numbers: Vec<f64>) -> Self {
        Self::new(Data::Numbers(numbers), Origins::default())
    }

    /// A column of floats from outside the program. See [`Datum::from_foreign_number`].
    pub fn from_foreign_numbers(mut numbers: Vec<f64>, origins: Origins) -> Self {
        numbers.iter_mut().for_each(|found| *found = if found.is_nan() { number::EMPTY } else { *found });
        Self::new(Data::Numbers(numbers), origins)
    }

    pub fn from_integers(logical: Logical, integers: Vec<i64>, origins: Origins) -> Self {
        Self::new(Data::Integers(logical, integers), origins)
    }

    /// A column of cells read from a file, whose long text lies in `bytes`.
    pub fn from_slots(slots: Vec<Slot>, bytes: Arc<Vec<u8>>, origins: Origins) -> Self {
        Self::new(Data::Slots { slots, bytes, contents: Contents::default() }, origins)
    }

    pub fn from_data<'a>(data: impl IntoIterator<Item = Datum<'a>>) -> Self {
        let mut builder = ColumnBuilder::default();
        data.into_iter().for_each(|datum| builder.push(datum, Origin::UNKNOWN));
        builder.finish()
    }

    /// The cells of several columns, one after another, sharing no buffer with them.
    pub fn concatenate<'a>(columns: impl IntoIterator<Item = &'a Column>) -> Column {
        let mut all = ColumnBuilder::default();
        columns.into_iter().for_each(|column| all.extend(column));
        all.finish()
    }

    pub fn empties(rows: usize) -> Self {
        Self::from_numbers(vec![number::EMPTY; rows])
    }

    fn new(data: Data, origins: Origins) -> Self {
        Self::reserved(data, origins, Reservation::default())
    }

    fn reserved(data: Data, origins: Origins, reservation: Reservation) -> Self {
        let rows = match &data {
            Data::Numbers(numbers) => 0..numbers.len(),
            Data::Integers(_, integers) => 0..integers.len(),
            Data::Slots { slots, .. } => 0..slots.len(),
        };
        Self {
            store: Arc::new(Store {
                data,
                origins: Arc::new(origins),
                numbers: OnceLock::new(),
                scale: OnceLock::new(),
                has_large_numbers: OnceLock::new(),
                _reservation: reservation,
            }),
            rows,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn cells(&self) -> Cells<'_> {
        match &self.store.data {
            Data::Numbers(numbers) => Cells::Numbers(&numbers[self.rows.clone()]),
            Data::Integers(logical, integers) => Cells::Integers(*logical, &integers[self.rows.clone()]),
            Data::Slots { slots, bytes, .. } => Cells::Slots(&slots[self.rows.clone()], bytes),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Datum<'_> {
        self.cells().get(row)
    }

    pub fn iter(&self) -> impl Iterator<Item = Datum<'_>> {
        let cells = self.cells();
        (0..self.rows()).map(move |row| cells.get(row))
    }

    /// Calls `visit` with the row of each empty cell.
    #[inline]
    pub fn for_each_empty(&self, visit: impl FnMut(usize)) {
        fn each<T>(cells: &[T], is_empty: impl Fn(&T) -> bool, visit: impl FnMut(usize)) {
            (0..cells.len()).filter(|&row| is_empty(&cells[row])).for_each(visit);
        }
        match self.cells() {
            Cells::Numbers(numbers) => each(numbers, |&found| number::is_empty(found), visit),
            Cells::Integers(_, integers) => each(integers, |&integer| integer == NULL, visit),
            Cells::Slots(slots, _) => each(slots, Slot::is_empty, visit),
        }
    }

    pub fn origin(&self, row: usize) -> Origin {
        self.store.origins.of(self.rows.start + row)
    }

    /// Every cell read as a number, with [`number::UNREADABLE`] for those that are none.
    pub fn numbers(&self) -> &[f64] {
        &self.all_numbers()[self.rows.clone()]
    }

    /// What those numbers have in common as decimals, if anything.
    pub fn scale(&self) -> Option<Scale> {
        // Reading slots as numbers finds their scale on the way.
        let numbers = self.all_numbers();
        *self.store.scale.get_or_init(|| Scale::of(numbers))
    }

    /// The numbers of the whole store, also outside this window.
    fn all_numbers(&self) -> &[f64] {
        match &self.store.data {
            Data::Numbers(numbers) => numbers,
            Data::Integers(logical, integers) => {
                self.store.numbers.get_or_init(|| parse::read_integers(*logical, integers))
            }
            Data::Slots { slots, bytes, .. } => self.store.numbers.get_or_init(|| {
                let parsed = read_slots(slots, bytes);
                self.store.scale.get_or_init(|| parsed.scale);
                parsed.numbers
            }),
        }
    }

    /// The error for a cell that `numbers` marked as unreadable.
    pub fn why_no_number(&self, row: usize) -> Fault {
        let (datum, origin) = (self.get(row), self.origin(row));
        let fault =
            scalar::to_number(datum).expect_err("both ways of reading a number agree").in_cell(origin);
        match datum {
            Datum::Date(_) if origin.is_typed() => {
                fault.hint("wrap the column in `_date`, as in `_date(day) + 30` or `_max(_date(day))`")
            }
            Datum::Time(_) if origin.is_typed() => {
                fault.hint("wrap the column in `_time`, as in `_time(end) - _time(start)`")
            }
            _ => fault,
        }
    }

    /// False if no cell is a [`Datum::Failed`].
    pub fn may_have_failures(&self) -> bool {
        matches!(self.store.data, Data::Slots { contents: Contents { failures: true, .. }, .. })
    }

    /// False if no cell is known to come from a file.
    pub fn has_origins(&self) -> bool {
        !self.store.origins.are_unknown()
    }

    /// The tag that all the filled cells have, if they are text and it is `known`. 0 stands for any tag.
    pub fn common_tag(&self, known: u8) -> Option<u8> {
        let Cells::Slots(slots, _) = self.cells() else { return None };
        let first = || slots.iter().find(|slot| !slot.is_empty()).map_or(0, Slot::tag);
        let tag = if known == 0 { first() } else { known };
        let is_common = slots.iter().fold(true, |all, slot| all & (slot.is_empty() | (slot.tag() == tag)));
        (is_common && matches!(tag & kind::MASK, 0 | kind::TEXT | kind::CELL)).then_some(tag)
    }

    /// False if no cell is a [`Datum::Number`].
    pub fn may_have_numbers(&self) -> bool {
        match self.store.data {
            Data::Numbers(_) => true,
            Data::Integers(..) => false,
            Data::Slots { contents, .. } => contents.numbers,
        }
    }

    /// The narrowest type that the column is known to have, without a look at its cells.
    pub fn data_type(&self) -> DataType {
        match self.store.data {
            Data::Numbers(_) => DataType::Float,
            Data::Integers(logical, _) => logical.data_type(),
            Data::Slots { contents, .. } if contents.numbers || contents.integers => DataType::Any,
            Data::Slots { .. } => DataType::Text,
        }
    }

    pub fn slice(&self, rows: Range<usize>) -> Column {
        debug_assert!(rows.end <= self.rows());
        Column { store: self.store.clone(), rows: self.rows.start + rows.start..self.rows.start + rows.end }
    }

    /// The same text, as strings rather than cells.
    pub fn as_text(&self) -> Column {
        let spelled = self.spelled();
        let Data::Slots { slots, bytes, contents } = &spelled.store.data else { return spelled };
        let slots = slots[spelled.rows.clone()].iter().map(Slot::as_text).collect();
        Column::new(Data::Slots { slots, bytes: bytes.clone(), contents: *contents }, Origins::default())
    }

    /// The given rows, in that order. [`NO_ROW`] gives an empty cell.
    pub fn pick(&self, rows: &Arc<Vec<u32>>) -> Column {
        let from = &self.store.origins;
        if from.are_unknown() {
            return self.gather(rows, Origins::default());
        }
        self.gather(rows, Origins::Picked { from: from.clone(), offset: self.rows.start, rows: rows.clone() })
    }

    /// As `pick`, with these origins.
    pub fn gather(&self, rows: &[u32], origins: Origins) -> Column {
        let data = match &self.store.data {
            Data::Numbers(numbers) => Data::Numbers(pick(&numbers[self.rows.clone()], rows, number::EMPTY)),
            Data::Integers(logical, integers) => {
                Data::Integers(*logical, pick(&integers[self.rows.clone()], rows, NULL))
            }
            Data::Slots { slots, bytes, contents } => Data::Slots {
                slots: pick(&slots[self.rows.clone()], rows, Slot::EMPTY),
                bytes: bytes.clone(),
                contents: *contents,
            },
        };
        Column::new(data, origins)
    }
}

/// The cells in these rows, and `empty` for a row that is not there.
fn pick<T: Copy>(from: &[T], rows: &[u32], empty: T) -> Vec<T> {
    let cell = |&row: &u32| from.get(row as usize).copied().unwrap_or(empty);
    if !is_large(from) {
        return rows.iter().map(cell).collect();
    }
    let cell_ahead = |(position, row)| {
        prefetch_ahead(from, rows, position);
        cell(row)
    };
    rows.iter().enumerate().map(cell_ahead).collect()
}
