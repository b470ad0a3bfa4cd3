//! Reading and writing the sheet. An `axis` is the code of an [`Axis`], and a line is a row or a column.

use super::errors::check_index;
use super::values::number_of;
use crate::base::fault::Outcome;
use crate::engine::Execute;
use crate::native::Frame;
use crate::native::abi::functions;
use crate::native::heap::{List, Ref, Table, Value};
use crate::native::sheet::{Axis, Sheet};
use crate::value::Datum;
use crate::value::scalar::to_index;

functions! {
    Ordered fn sheet_get[frame](row: f64, column: f64) -> Value { frame.run().sheet.borrow().get(coordinate(row, column)?) }

    /// Puts a value on a cell, a list on the cells from there along a line of `axis`, or a table's cells
    /// with this one as their corner.
    Ordered fn sheet_put[frame](axis: i64, row: f64, column: f64, value: Ref) -> () {
        let (axis, (row, column)) = (Axis::from_code(axis), coordinate(row, column)?);
        if let Some(table) = value.get::<Table>() {
            return put_table(frame, table, row, column);
        }
        let mut sheet = frame.run().sheet.borrow_mut();
        for (offset, item) in value.items().iter().enumerate() {
            let (down, across) = axis.place(0, offset);
            sheet.put((row.saturating_add(down), column.saturating_add(across)), item)?;
        }
    }

    Ordered fn sheet_put_number[frame](row: f64, column: f64, number: f64) -> () {
        frame.run().sheet.borrow_mut().put_number(coordinate(row, column)?, number)?
    }

    Ordered fn sheet_as_table[frame]() -> Value { Table::value(frame.run().sheet.borrow().clone().into_named_table()) }

    /// The first line past all written cells.
    Ordered fn sheet_next[frame](axis: i64) -> f64 { frame.run().sheet.borrow().written(Axis::from_code(axis)) as f64 }

    Ordered fn sheet_length[frame](axis: i64) -> f64 { frame.run().sheet.borrow().length(Axis::from_code(axis)) as f64 }

    /// The line that an index or a key names. To be read, it must exist.
    Ordered fn sheet_find[frame](axis: i64, place: Ref, is_reading: bool) -> f64 {
        find(frame, Axis::from_code(axis), &place, is_reading)? as f64
    }

    Ordered fn sheet_line[frame](axis: i64, line: f64) -> Value {
        let (sheet, axis) = (frame.run().sheet.borrow(), Axis::from_code(axis));
        Value::new(sheet.line(axis, existing(&sheet, axis, line)?)?)
    }

    Ordered fn sheet_end_line[frame](axis: i64, is_last: bool) -> f64 {
        if is_last { frame.run().sheet.borrow().length(Axis::from_code(axis)).saturating_sub(1) as f64 } else { 0.0 }
    }

    /// A line's first or last cell that is not empty.
    Ordered fn sheet_end_cell[frame](axis: i64, line: f64, is_last: bool) -> Value {
        let (sheet, axis) = (frame.run().sheet.borrow(), Axis::from_code(axis));
        let line = existing(&sheet, axis, line)?;
        let cells = (0..sheet.length(axis.other())).map(|along| sheet.get(axis.place(line, along)));
        let mut filled = cells.filter(|cell| cell.datum() != Some(Datum::Empty));
        if is_last { filled.next_back() } else { filled.next() }.unwrap_or(Value::EMPTY)
    }

    /// Every cell, line by line.
    Ordered fn sheet_cells[frame](axis: i64) -> Value {
        let (sheet, axis) = (frame.run().sheet.borrow(), Axis::from_code(axis));
        let line = |line| (0..sheet.length(axis.other())).map(move |along| axis.place(line, along));
        Value::list((0..sheet.length(axis)).flat_map(line).map(|place| sheet.get(place)).collect())
    }

    Ordered fn sheet_headings[frame](axis: i64) -> Value {
        Value::new(frame.run().sheet.borrow().headings(Axis::from_code(axis)).cloned().unwrap_or(List::new(Vec::new())))
    }

    Ordered fn sheet_set_headings[frame](axis: i64, headings: Ref) -> () {
        frame.run().sheet.borrow_mut().set_headings(Axis::from_code(axis), headings.expect::<List>().clone())?
    }
}

/// Any line of a blank sheet may be read, so that a total can start from nothing.
fn existing(sheet: &Sheet, axis: Axis, line: f64) -> Outcome<usize> {
    if sheet.length(axis) == 0 {
        Ok(line as usize)
    } else {
        check_index(line, sheet.length(axis), axis.noun())
    }
}

fn put_table(frame: &Frame, table: &Table, top: usize, left: usize) -> Outcome {
    let (cells, mut sheet) = (table.node().collect_all(frame.context())?, frame.run().sheet.borrow_mut());
    for (across, column) in cells.columns.iter().flatten().enumerate() {
        for down in 0..cells.rows {
            sheet.put(
                (top.saturating_add(down), left.saturating_add(across)),
                &Value::from_column(column, down)?,
            )?;
        }
    }
    Ok(())
}

#[inline]
fn coordinate(row: f64, column: f64) -> Outcome<(usize, usize)> {
    Ok((to_index(row, "a row number")?, to_index(column, "a column number")?))
}

fn find(frame: &Frame, axis: Axis, place: &Value, is_reading: bool) -> Outcome<usize> {
    let sheet = frame.run().sheet.borrow();
    match place.scalar()? {
        Datum::Text(key) => sheet.find(axis, key),
        Datum::Cell(key, _) if sheet.headings(axis).is_some() => sheet.find(axis, key),
        _ if is_reading => check_index(number_of(place)?, sheet.length(axis), axis.noun()),
        _ => to_index(number_of(place)?, "an index"),
    }
}
