//! Raises the error of a failed cell once the cell is about to be used. Of several, the earliest row's counts.

use crate::base::fault::{Fault, Outcome};
use crate::column::{Batch, Cells, Column};
use crate::value::{Datum, number, scalar};

/// Raises the first failed cell of these columns, every one of whose cells is about to be used.
pub fn check_failures(columns: &[&Column]) -> Outcome {
    let mut first = FirstFault::default();
    columns.iter().for_each(|column| first.check_failures(column));
    first.into_outcome()
}

/// The batch, if it has no failed cell and no number that is not finite. Writing is the last moment to refuse
/// those.
pub fn writable(batch: Batch) -> Outcome<Batch> {
    let mut first = FirstFault::default();
    for column in batch.columns.iter().flatten() {
        first.check_failures(column);
        first.note(first_not_finite(column));
    }
    first.into_outcome().map(|()| batch)
}

fn first_not_finite(column: &Column) -> Option<(usize, Fault)> {
    if let Cells::Numbers(numbers) = column.cells() {
        // A fold has no early exit, so it vectorises.
        if numbers.iter().fold(true, |fine, &number| fine & (number.is_finite() | number::is_empty(number))) {
            return None;
        }
    } else if !column.may_have_numbers() {
        return None;
    }
    column.iter().enumerate().find_map(|(row, datum)| match datum {
        Datum::Number(number) => Some((row, scalar::check_finite(number).err()?)),
        _ => None,
    })
}

/// Of the faults in several columns of a batch, the one in the earliest row.
#[derive(Default)]
pub struct FirstFault(Option<(usize, Fault)>);

impl FirstFault {
    pub fn note(&mut self, found: Option<(usize, Fault)>) {
        if let Some((row, fault)) =
            found.filter(|(row, _)| self.0.as_ref().is_none_or(|(first, _)| row < first))
        {
            self.0 = Some((row, fault));
        }
    }

    pub fn check_failures(&mut self, column: &Column) {
        if column.may_have_failures() {
            self.note(column.iter().enumerate().find_map(|(row, datum)| match datum {
                Datum::Failed(encoded) => Some((row, Fault::decode(encoded))),
                _ => None,
            }));
        }
    }

    /// The fault, with its row.
    pub fn into_first(self) -> Result<(), (usize, Fault)> {
        self.0.map_or(Ok(()), Err)
    }

    pub fn into_outcome(self) -> Outcome {
        self.0.map_or(Ok(()), |(_, fault)| Err(fault))
    }
}
