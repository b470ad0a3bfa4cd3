//! The chart of one result over a sweep of one parameter.

use std::sync::Arc;

use super::RecordedTable;
use super::row_keys::RowKeys;
use crate::base::fault::{Fault, Outcome};
use crate::column::Column;
use crate::io::output::chart::numeric::places_in;
use crate::io::output::whole_table::WholeTable;
use crate::io::output::{ChartKind, ChartSpec, Layout, Look, NamedRow};

/// More lines than this cannot be told apart.
const MOST_LINES: usize = 12;

impl RecordedTable {
    /// This is a sweep's table, with the parameter first. Unless a `row` is named, runs of a few rows give a line for
    /// each row, and longer ones a line for their last.
    pub fn curve(&self, result: &str, row: Option<&str>) -> Outcome<RecordedTable> {
        let table = self.whole();
        let column = (1..table.width()).find(|&column| table.name(column) == result);
        let column =
            column.ok_or_else(|| Fault::error(format!("the last table has no column `{result}`")))?;
        let runs = RowKeys::new(&table).with_column(&table, 0);
        let (series, mut rows) =
            (row.is_none().then(|| series(&table, &runs, column)).flatten(), self.rows.clone());
        let mut name = format!("{result} by {}", table.name(0));
        if series.is_none() {
            let is_last = |&row: &usize| runs.0.get(row + 1) != Some(&runs.0[row]);
            let picked = match row {
                Some(row) if rows.rows > 0 => NamedRow::find(&rows, &self.layout.look, 1, row),
                _ => (0..rows.rows).filter(is_last).map(NamedRow::plain).collect(),
            };
            rows = rows.pick(&Arc::new(picked.iter().map(|named| named.row as u32).collect()));
            rows.columns[column] =
                Some(Column::from_data(picked.iter().map(|named| named.cell(&self.rows, column))));
            name += &format!(", for {}", row.unwrap_or("the last row"));
        }
        let kind = if places_in(table.column(0)).is_some() { ChartKind::Line } else { ChartKind::Bar };
        let chart = ChartSpec::new(kind, [vec![0], vec![column], series.unwrap_or_default(), Vec::new()]);
        let look = Look { name: Some(name), chart: Some(chart), ..Look::default() };
        Ok(RecordedTable {
            layout: Layout { look, ..self.layout.clone() },
            rows: rows.with_floats_spelled(),
            ..*self
        })
    }

    /// The same rows, to be shown as a table.
    pub fn without_chart(&self) -> RecordedTable {
        let mut table = self.clone();
        table.layout.look.chart = None;
        table
    }
}

/// The columns that tell a run's rows apart, unless they make too many lines.
fn series(table: &WholeTable, runs: &RowKeys, result: usize) -> Option<Vec<usize>> {
    let (mut points, mut lines, mut columns) = (runs.clone(), RowKeys::new(table), Vec::new());
    while !points.are_unique() {
        let column = Some(1 + columns.len()).filter(|&column| column < result)?;
        (points, lines) = (points.with_column(table, column), lines.with_column(table, column));
        (lines.distinct() <= MOST_LINES).then(|| columns.push(column))?;
    }
    Some(columns)
}
