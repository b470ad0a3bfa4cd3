//! `explode`: a row for each item of a list.

use std::sync::Arc;

use memchr::memmem::Finder;

use crate::base::fault::{Fault, Outcome};
use crate::base::origin::Origin;
use crate::column::{Batch, Column, ColumnBuilder, items};
use crate::engine::drive::{Change, Through, batch_rows};
use crate::engine::{Consumer, Context, Execute, Flow};
use crate::plan::program::ListForm;
use crate::plan::{Node, Want};
use crate::value::{Datum, DecimalMark, Style, json};

pub fn produce(
    node: &Node,
    (lists, form): (usize, &ListForm),
    context: Context,
    need: &[Want],
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let separator = Finder::new(if let ListForm::Separated(text) = form { text.as_str() } else { "" });
    let explode = |batch: Batch, emit: &mut dyn FnMut(Batch) -> Outcome| {
        let (lists, kept) = (batch.column(lists).spelled(), batch.only(|column| need[column] != Want::No));
        let (mut row, most) = (0, batch_rows(need));
        while row < batch.rows {
            let (mut column, mut rows, mut outcome) = (ColumnBuilder::default(), Vec::new(), Ok(()));
            while row < batch.rows && rows.len() < most && outcome.is_ok() {
                outcome = push_items(&lists, row, form, &separator, &mut column);
                // An empty list keeps its row.
                if outcome.is_ok() && column.rows() == rows.len() {
                    column.push(Datum::Empty, Origin::UNKNOWN);
                }
                rows.resize(column.rows(), row as u32);
                row += 1;
            }
            let mut repeated = kept.pick(&Arc::new(rows));
            repeated.columns.push(Some(column.finish()));
            emit(repeated).and(outcome)?;
        }
        Ok(())
    };
    let make = |_| -> Change { Box::new(explode) };
    node.input().produce(context, &node.need_of(0, need), &Through { next: consumer, make: &make })
}

fn push_items(
    lists: &Column,
    row: usize,
    form: &ListForm,
    separator: &Finder,
    column: &mut ColumnBuilder,
) -> Outcome {
    match (lists.get(row), form) {
        (Datum::Failed(encoded), _) => return Err(Fault::decode(encoded)),
        (Datum::Text(packed), ListForm::Packed) => items::unpack(packed, column),
        (Datum::Text(text) | Datum::Cell(text, _), ListForm::Separated(_)) => {
            let mut start = 0;
            for end in separator.find_iter(text).chain([text.len()]) {
                column.push(Datum::from_text(&text[start..end]), Origin::UNKNOWN);
                start = end + separator.needle().len();
            }
        }
        (Datum::Cell(text, style), ListForm::Json | ListForm::Packed)
            if text.starts_with(b"[")
                && let Some(array) = json::parse_array(text) =>
        {
            for item in array {
                let half = |_| {
                    Fault::error("a `\\u` escape in this cell is only half of a character")
                        .in_cell(lists.origin(row))
                };
                let style = Style { decimal: DecimalMark::Point, stated: json::stated(&item), ..style };
                match json::cell_text(&item).map_err(half)?.as_bytes() {
                    [] => column.push(Datum::Empty, Origin::UNKNOWN),
                    text => column.push(Datum::Cell(text, style), lists.origin(row)),
                }
            }
        }
        (only, _) => column.push(only, lists.origin(row)),
    }
    Ok(())
}
