//! Turns the columns that a kernel reads into arrays with one word for each row.
#![allow(unsafe_code)]

use super::call::Call;
use super::tripwire::Tripwire;
use crate::base::origin::Origin;
use crate::column::{Cells, Column, Slot, kind};
use crate::native::heap::{Boxed, Lent, Value};
use crate::native::intrinsics::exact::exact_value;
use crate::plan::program::View;
use crate::value::Datum;

/// A column as a kernel reads it.
pub enum Words<'a> {
    Numbers(&'a [f64]),
    Watched(Tripwire<'a>),
    /// The words point into the objects.
    Lent(Vec<u64>, #[allow(dead_code)] Vec<Boxed<Lent>>),
    Owned(Vec<Value>),
}

impl Call<'_> {
    /// The column with its typed cells spelled, if it may have some and the kernel reads them as values.
    pub fn spelled(&self, input: usize, column: Option<&Column>) -> Option<Column> {
        let is_read =
            self.demand.inputs[input] && matches!(self.rows.inputs[input], View::Value | View::Text);
        column.filter(|column| is_read && column.may_have_typed_cells()).map(Column::spelled)
    }

    /// The column in the form that the step's view of this input asks for. An input that is not read has no words.
    pub fn words<'a>(&self, input: usize, column: Option<&'a Column>) -> Words<'a> {
        let Some(column) = column.filter(|_| self.demand.inputs[input]) else { return Words::Numbers(&[]) };
        if !matches!(self.rows.inputs[input], View::Value | View::Text)
            || matches!(column.cells(), Cells::Numbers(_))
        {
            return self.numbers(input, column);
        }
        let is_text = self.rows.inputs[input] == View::Text;
        let slots = match column.cells() {
            // A formula with side effects may store a cell where it outlives the batch.
            Cells::Slots(slots, _) if !self.rows.is_ordered => slots,
            _ => {
                let cells =
                    column.iter().map(|datum| if is_text { datum.as_text() } else { datum }).enumerate();
                return Words::Owned(
                    cells.map(|(row, datum)| Value::from_datum(datum, column.origin(row))).collect(),
                );
            }
        };
        // SAFETY: the words borrow `column`, and a pure formula can keep a cell only by returning it,
        // in which case `Call::column` copies it while they are still alive.
        let lend = |(row, slot)| Boxed::immortal(unsafe { Lent::new(column, slot, row, is_text) });
        let objects: Vec<_> = slots.iter().enumerate().map(lend).collect();
        let any_word = |row: usize| match column.get(row) {
            Datum::Integer(integer) if integer.unsigned_abs() < 1 << 53 => Value::integer(integer).word(),
            Datum::Text(_) | Datum::Cell(..) | Datum::Integer(_) | Datum::Time(_) => objects[row].word(),
            datum => Value::from_datum(if is_text { datum.as_text() } else { datum }, Origin::UNKNOWN).word(),
        };
        let word = |(row, (slot, object)): (usize, (&Slot, &Boxed<Lent>))| match slot.kind() {
            kind::TEXT | kind::CELL if !slot.is_empty() => object.word(),
            _ => any_word(row),
        };
        Words::Lent(slots.iter().zip(&objects).enumerate().map(word).collect(), objects)
    }

    /// The words for a view that reads the cells as numbers.
    fn numbers<'a>(&self, input: usize, column: &'a Column) -> Words<'a> {
        let numbers = column.numbers();
        match self.rows.inputs[input] {
            // A row with side effects cannot run twice.
            View::Number if self.rows.is_ordered => {
                let reader = self.rows.formulas.iter().find(|formula| formula.inputs.contains(&input));
                column.warn_of_rounding(
                    reader.map(|formula| formula.span).unwrap_or_default(),
                    self.frame.reporter(),
                );
                Words::Numbers(numbers)
            }
            View::Number if let Some(tripwire) = Tripwire::new(column) => Words::Watched(tripwire),
            View::Exact if column.long_rows().next().is_some() => {
                let value = |(row, &nearest)| exact_value(nearest, column.get(row), || column.origin(row));
                Words::Owned(numbers.iter().enumerate().map(value).collect())
            }
            _ => Words::Numbers(numbers),
        }
    }
}

impl Words<'_> {
    pub fn start(&self) -> *const u64 {
        match self {
            Words::Numbers(numbers) => numbers.as_ptr().cast(),
            Words::Watched(tripwire) => tripwire.start(),
            Words::Lent(words, _) => words.as_ptr(),
            Words::Owned(values) => values.as_ptr().cast(),
        }
    }
}
