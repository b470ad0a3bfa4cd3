//! Finds the long whole numbers in a column, at little cost where there are none.

use super::{Column, Data, Logical};
use crate::base::fault::Span;
use crate::base::report::Reporter;
use crate::value::long::{self, Long};

impl Column {
    /// The rows that hold a long number.
    pub fn long_rows(&self) -> impl Iterator<Item = usize> {
        let numbers = if self.may_have_long() { self.numbers() } else { &[] };
        (0..numbers.len()).filter(|&row| long::is_in_range(numbers[row]) && Long::of(self.get(row)).is_some())
    }

    /// Warns of the first long number, if there is one, for arithmetic that takes in every row.
    pub fn warn_of_rounding(&self, span: Span, reporter: &Reporter) {
        if let Some(row) = self.long_rows().next() {
            long::warn_of_rounding(self.get(row), self.origin(row), span, reporter);
        }
    }

    /// False if no cell is a long number. The loops have no early exit, so that they are vectorised.
    fn may_have_long(&self) -> bool {
        let rows = self.rows.clone();
        match (&self.store.data, self.store.numbers.get()) {
            (Data::Numbers(_), _) => false,
            // Numbers that have a scale are all short. The answer is kept, since a sweep asks again and again.
            (_, Some(numbers)) => *self.store.has_large_numbers.get_or_init(|| {
                !matches!(self.store.scale.get(), Some(Some(_)))
                    && numbers.iter().fold(false, |any, &found| any | long::is_in_range(found))
            }),
            (Data::Integers(logical, _), None) => *logical == Logical::Integer,
            (Data::Slots { slots, contents, .. }, None) => {
                contents.integers
                    || slots[rows].iter().fold(false, |any, slot| any | slot.inline_length().is_none())
            }
        }
    }
}
