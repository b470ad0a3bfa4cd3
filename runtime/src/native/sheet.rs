//! The grid that a TableGen program writes on.

use std::collections::HashSet;
use std::sync::Arc;

use super::heap::{List, Value};
use crate::base::fault::{Fault, Outcome};
use crate::base::{limits, names};
use crate::column::{Batch, Column, ColumnBuilder, Field, Schema};
use crate::native::heap::extend_column;
use crate::plan::Node;
use crate::value::{Datum, number, scalar};

/// The sheet's rows, or its columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    Rows,
    Columns,
}

impl Axis {
    pub fn from_code(code: i64) -> Axis {
        if code == Axis::Rows as i64 { Axis::Rows } else { Axis::Columns }
    }

    pub fn noun(self) -> &'static str {
        if self == Axis::Rows { "row" } else { "column" }
    }

    pub fn other(self) -> Axis {
        if self == Axis::Rows { Axis::Columns } else { Axis::Rows }
    }

    /// The row and column of cell `along` in line `line` of this axis.
    pub fn place(self, line: usize, along: usize) -> (usize, usize) {
        if self == Axis::Rows { (line, along) } else { (along, line) }
    }
}

/// The first columns have a strip each, so that a tall sheet wastes nothing. The others share strips, so
/// that filling a wide one row by row does not touch a page of memory for every cell.
const STRIP: usize = 16;

/// The strip that holds a column, the column's place in it, and its width.
#[inline]
fn strip_of(column: usize) -> (usize, usize, usize) {
    if column < STRIP { (column, 0, 1) } else { (STRIP - 1 + column / STRIP, column % STRIP, STRIP) }
}

/// The cells and their headings. Cells are kept in strips of columns, row by row, each strip as long as its last
/// written cell.
#[derive(Clone, Default)]
pub struct Sheet {
    strips: Vec<Vec<Value>>,
    columns: usize,
    rows: usize,
    headings: [Option<List>; 2],
}

impl Sheet {
    pub fn is_blank(&self) -> bool {
        self.length(Axis::Rows) == 0 && self.length(Axis::Columns) == 0
    }

    /// How many rows or columns the cells reach.
    pub fn written(&self, axis: Axis) -> usize {
        if axis == Axis::Rows { self.rows } else { self.columns }
    }

    /// How many rows or columns the cells or the headings reach.
    pub fn length(&self, axis: Axis) -> usize {
        self.written(axis).max(self.headings(axis).map_or(0, |headings| headings.items().len()))
    }

    pub fn get(&self, (row, column): (usize, usize)) -> Value {
        let (strip, place, width) = strip_of(column);
        let index = row.saturating_mul(width).saturating_add(place);
        self.strips.get(strip).and_then(|cells| cells.get(index)).cloned().unwrap_or(Value::UNWRITTEN)
    }

    pub fn put(&mut self, place: (usize, usize), value: &Value) -> Outcome {
        if let Some(number) = value.as_number() {
            return self.put_number(place, number);
        }
        value.scalar()?;
        self.store(place, if value.is_unwritten() { Value::EMPTY } else { value.clone() })
    }

    #[inline(always)]
    pub fn put_number(&mut self, place: (usize, usize), number: f64) -> Outcome {
        if number.is_finite() {
            return self.store(place, Value::number(number));
        }
        scalar::check_finite(number)?;
        self.store(place, Value::EMPTY)
    }

    #[inline(always)]
    fn store(&mut self, (row, column): (usize, usize), value: Value) -> Outcome {
        if row >= self.rows || column >= self.columns {
            self.grow(row, column)?;
        }
        let (strip, place, width) = strip_of(column);
        let (cells, index) = (&mut self.strips[strip], row * width + place);
        if index > cells.len() {
            cells.resize(index, Value::UNWRITTEN);
        }
        if index < cells.len() {
            cells[index] = value
        } else {
            cells.push(value)
        }
        Ok(())
    }

    #[inline(never)]
    fn grow(&mut self, row: usize, column: usize) -> Outcome {
        let rows = self.rows.max(row.saturating_add(1));
        let columns = self.columns.max(column.saturating_add(1));
        if columns > limits::COLUMNS || rows.saturating_mul(columns) > limits::CELLS {
            return Err(Fault::error(format!("the cell [{row}, {column}] is too far out"))
                .hint("the sheet holds at most 200 million cells, in at most 100,000 columns"));
        }
        (self.rows, self.columns) = (rows, columns);
        self.strips.resize_with(strip_of(columns - 1).0 + 1, Vec::new);
        Ok(())
    }

    pub fn headings(&self, axis: Axis) -> Option<&List> {
        self.headings[axis as usize].as_ref()
    }

    pub fn set_headings(&mut self, axis: Axis, headings: List) -> Outcome {
        if axis == Axis::Columns && headings.items().len() > limits::COLUMNS {
            return Err(Fault::error("the sheet holds at most 100,000 columns"));
        }
        headings.items().iter().filter_map(Value::as_number).try_for_each(scalar::check_finite)?;
        self.headings[axis as usize] = Some(headings).filter(|headings| !headings.items().is_empty());
        Ok(())
    }

    /// The row or column whose heading has this key, or else this text.
    pub fn find(&self, axis: Axis, key: &[u8]) -> Outcome<usize> {
        let none = List::new(Vec::new());
        let headings = self.headings(axis).unwrap_or(&none);
        let by_text = || headings.items().iter().position(|heading| heading.bytes() == key);
        headings.position(key).or_else(by_text).ok_or_else(|| headings.missing_key(key))
    }

    /// The cells of one row or column, keyed like the headings that cross it.
    pub fn line(&self, axis: Axis, line: usize) -> Outcome<List> {
        let cells = (0..self.length(axis.other())).map(|along| self.get(axis.place(line, along)));
        let mut list = List::new(cells.collect());
        for (key, index) in self.headings(axis.other()).map(List::keys).unwrap_or_default() {
            list.set_key(key, index)?;
        }
        Ok(list)
    }

    /// The sheet as it prints: a full rectangle, with any row headings as a first, nameless column.
    pub fn into_table(self) -> Arc<Node> {
        let (schema, rows) = self.into_parts();
        Node::materialized(schema, rows)
    }

    /// As `into_table`, but every column of cells has a name of its own, for verbs to use.
    pub fn into_named_table(self) -> Arc<Node> {
        let labels = usize::from(self.headings(Axis::Rows).is_some());
        let ((mut schema, rows), mut taken) = (self.into_parts(), HashSet::new());
        for (index, field) in schema.fields.iter_mut().skip(labels).enumerate() {
            let name =
                if field.name.is_empty() { format!("column_{}", index + 1) } else { field.name.clone() };
            (field.name, field.is_loose) = (names::unused(&name, |name| taken.contains(name)), true);
            taken.insert(field.name.clone());
        }
        Node::materialized(schema, rows)
    }

    fn into_parts(mut self) -> (Schema, Batch) {
        let (rows, width) = (self.length(Axis::Rows), self.length(Axis::Columns));
        let [row_headings, column_headings] = self.headings;
        let heading = |index: usize| {
            let datum = column_headings.as_ref().and_then(|headings| headings.items().get(index)?.datum());
            scalar::to_string(datum.unwrap_or(Datum::Empty))
        };
        let first = row_headings.map(|headings| (String::new(), to_column(headings.items().iter(), rows)));
        let mut cells = Vec::new();
        let column = |index| {
            let (strip, place, width) = strip_of(index);
            if place == 0 {
                cells = self.strips.get_mut(strip).map(std::mem::take).unwrap_or_default();
            }
            (heading(index), to_column(cells.iter().skip(place).step_by(width), rows))
        };
        let named = first.into_iter().chain((0..width).map(column));
        let (fields, columns) = named.map(|(name, column)| (Field::new(name), Some(column))).unzip();
        (Schema { fields, has_header: column_headings.is_some() }, Batch { rows, columns })
    }
}

fn to_column<'a>(cells: impl ExactSizeIterator<Item = &'a Value> + Clone, rows: usize) -> Column {
    let mut numbers = Vec::with_capacity(rows);
    numbers.extend(
        cells.clone().map_while(|cell| cell.as_number().or(cell.is_unwritten().then_some(number::EMPTY))),
    );
    if numbers.len() == cells.len() {
        numbers.resize(rows, number::EMPTY);
        return Column::from_numbers(numbers);
    }
    let mut builder = ColumnBuilder::default();
    cells.for_each(|cell| extend_column(&mut builder, std::slice::from_ref(cell)));
    (builder.rows()..rows).for_each(|_| extend_column(&mut builder, &[Value::EMPTY]));
    builder.finish()
}
