//! A table put together from separate rows and columns, then filtered, sorted and cut.
//!
//! A grid is a list of rows, all of one width.

use std::sync::Arc;

use crate::base::fault::{Fault, Outcome, counted};
use crate::column::{Batch, Column, Field, Schema};
use crate::engine::sort_key;
use crate::engine::verbs::sort;
use crate::native::abi::functions;
use crate::native::heap::{Ref, Table, Value, check_size};
use crate::plan::Node;
use crate::value::{Datum, scalar};

functions! {
    /// The columns go to the right of the rows, and what is short is padded.
    Pure fn grid_of(rows: Ref, columns: Ref) -> Value {
        let longest = |lines: &Value| lines.items().iter().map(|line| line.items().len()).max().unwrap_or(0);
        let (height, width) = (rows.items().len().max(longest(&columns)), longest(&rows));
        check_size(height as f64 * (width + columns.items().len()) as f64)?;
        let row = |index: usize| {
            let own = rows.items().get(index).map_or(&[][..], Value::items);
            let cells = (0..width).map(|place| own.get(place)).chain(columns.items().iter().map(|column| column.items().get(index)));
            Value::list(cells.map(|cell| cell.cloned().unwrap_or(Value::EMPTY)).collect())
        };
        Value::list((0..height).map(row).collect())
    }

    /// `kept` are the numbers of the rows that passed the filter. `types` has "num", "string" or nothing
    /// for each heading. A setting that was never made is empty.
    Pure fn grid_to_table[frame](
        grid: Ref,
        kept: Ref,
        headings: Ref,
        types: Ref,
        row_headings: Ref,
        sort_index: f64,
        row_limit: f64,
        col_limit: f64,
    ) -> Value {
        let columns = columns_of(&grid, headings.items(), types.items())?;
        let mut order: Vec<u32> = kept.items().iter().filter_map(Value::as_number).map(|row| row as u32).collect();
        if !sort_index.is_nan() {
            let column = Some(sort_index.abs()).filter(|place| place.fract() == 0.0).and_then(|place| columns.get((place as usize).checked_sub(1)?));
            let wrong = || Fault::error(format!("`col_sort_index` is {sort_index}, but the table has {}", counted(columns.len(), "column")));
            order = sort::sort_by_keys(order, &sort_key::sort_keys(column.ok_or_else(wrong)?, sort_index < 0.0, frame.reporter())?);
        }
        order.truncate(limit(row_limit, "`row_limit`")?);
        let name = |heading: &Value| scalar::to_string(heading.datum().unwrap_or(Datum::Empty));
        let named = headings.items().iter().map(name).zip(columns).take(limit(col_limit, "`col_limit`")?);
        let labels = Some(row_headings.items()).filter(|labels| !labels.is_empty());
        let labels = labels.map(|labels| (String::new(), Column::from_data(labels.iter().filter_map(Value::datum))));
        let order = Arc::new(order);
        let (fields, columns) = labels.into_iter().chain(named).map(|(name, column)| (Field::new(name), Some(column.pick(&order)))).unzip();
        Table::value(Node::materialized(Schema::new(fields), Batch { rows: order.len(), columns }))
    }
}

fn limit(setting: f64, name: &str) -> Outcome<usize> {
    if setting.is_nan() { Ok(usize::MAX) } else { scalar::to_index(setting, name) }
}

/// One column for each heading, checked against the heading's type.
fn columns_of(grid: &Value, headings: &[Value], types: &[Value]) -> Outcome<Vec<Column>> {
    let width = grid.items().first().map_or(0, |row| row.items().len());
    if headings.len() < width.max(1) {
        let (labels, columns) = (counted(headings.len(), "label"), counted(width, "column"));
        return Err(Fault::error(format!("`col_heading` has {labels}, but the table has {columns}"))
            .hint("give every column a label first"));
    }
    let column = |(index, heading): (usize, &Value)| {
        let cells = grid
            .items()
            .iter()
            .map(move |row| row.items().get(index).and_then(Value::datum).unwrap_or(Datum::Empty));
        let ty = types.get(index).map_or(&[][..], Value::bytes);
        let is_wrong =
            |cell: &Datum| matches!((ty, cell), (b"num", Datum::Text(_)) | (b"string", Datum::Number(_)));
        match cells.clone().enumerate().find(|(_, cell)| is_wrong(cell)) {
            None => Ok(Column::from_data(cells)),
            Some((row, cell)) => Err(Fault::error(format!(
                "the column `{}` is headed `{}:`, but row {} has {}",
                scalar::to_string(heading.scalar()?),
                String::from_utf8_lossy(ty),
                row + 1,
                scalar::describe(cell)
            ))),
        }
    };
    headings.iter().enumerate().map(column).collect()
}
