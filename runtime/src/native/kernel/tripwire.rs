//! Finds out whether a kernel calculates with a long number, with no test in the kernel's own loop.
//!
//! The kernel is given the column's floats with each long number marked unreadable. If it stops at one, that
//! cell is warned of, the floats are put back, and the row runs again. So a long number in a row that is
//! filtered out, or on the side of an `_if` that is not taken, raises no warning.

use std::cell::Cell;

use crate::column::Column;
use crate::value::number::UNREADABLE;

/// The floats that a kernel reads for a column with long numbers.
pub struct Tripwire<'a> {
    pub column: &'a Column,
    numbers: Vec<Cell<f64>>,
}

impl<'a> Tripwire<'a> {
    /// `None` if the column has no long number.
    pub fn new(column: &'a Column) -> Option<Self> {
        let (nearest, mut rows) = (column.numbers(), column.long_rows().peekable());
        rows.peek()?;
        let numbers: Vec<_> = nearest.iter().copied().map(Cell::new).collect();
        rows.for_each(|row| numbers[row].set(UNREADABLE));
        Some(Self { column, numbers })
    }

    pub fn start(&self) -> *const u64 {
        self.numbers.as_ptr().cast()
    }

    /// If `row` is marked only for being a long number, takes all such marks away and gives true.
    pub fn trip(&self, row: usize) -> bool {
        let nearest = self.column.numbers();
        let is_marked = self.numbers[row].get().to_bits() != nearest[row].to_bits();
        if is_marked {
            self.numbers.iter().zip(nearest).for_each(|(word, &number)| word.set(number));
        }
        is_marked
    }
}
