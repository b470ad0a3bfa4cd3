//! Computes `day + 30` and `end - start` on a file's typed dates and times, which a kernel would take for numbers.

use crate::base::fault::{Outcome, Span};
use crate::base::origin::Origin;
use crate::column::{Column, ColumnBuilder};
use crate::native::heap::Value;
use crate::native::intrinsics::dates::{difference, shifted};
use crate::plan::program::DateForm;
use crate::value::Datum;

/// Whether the form's columns hold dates or times in this batch.
pub fn applies(form: DateForm, inputs: &[Option<&Column>]) -> bool {
    let has_moments = |input: usize| {
        let first = inputs[input].and_then(|column| column.iter().find(|datum| *datum != Datum::Empty));
        matches!(first, Some(Datum::Date(_) | Datum::Time(_)))
    };
    match form {
        DateForm::Shift { input, .. } => has_moments(input),
        DateForm::Difference { end, start } => has_moments(end) || has_moments(start),
    }
}

/// The form's result for these rows. A row that fails gives a failed cell.
pub fn compute(
    form: DateForm,
    inputs: &[Option<&Column>],
    rows: impl Iterator<Item = usize>,
    span: Span,
) -> Column {
    let column = |input: usize| inputs[input].expect("the formula's inputs were asked for");
    let value = |input, row| Value::from_cell(column(input).get(row), || Origin::UNKNOWN);
    let result = |row| -> Outcome<Value> {
        match form {
            DateForm::Shift { input, days } => shifted(&value(input, row)?, days),
            DateForm::Difference { end, start } => {
                difference(&value(end, row)?, &value(start, row)?).map(Value::number)
            }
        }
    };
    let (DateForm::Shift { input: first, .. } | DateForm::Difference { end: first, .. }) = form;
    let origin =
        if matches!(form, DateForm::Shift { .. }) { Origin::UNEXPECTED_DATE } else { Origin::UNKNOWN };
    let mut results = ColumnBuilder::default();
    for row in rows {
        match result(row) {
            Ok(value) => results.push(value.datum().unwrap_or(Datum::Empty), origin.below(results.rows())),
            Err(fault) => {
                let fault = fault.at(span).in_cell(column(first).origin(row));
                results.push(Datum::Failed(&fault.encode()), Origin::UNKNOWN);
            }
        }
    }
    results.finish()
}
