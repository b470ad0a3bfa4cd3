//! What a report adds to a table's rows. Only the formats for people see it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::chart::spec::ChartSpec;
use crate::column::{Batch, Column, ColumnBuilder};

/// The text of a report that is no table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prose {
    Title,
    Heading,
    Paragraph,
}

impl Prose {
    /// The function that prints each.
    pub const NAMES: [(&str, Prose); 3] =
        [("_title", Prose::Title), ("_heading", Prose::Heading), ("_text", Prose::Paragraph)];
}

/// A table's name, totals, highlights, bars and chart. Columns and rows are given by their places in the plain
/// table.
#[derive(Clone, Default)]
pub struct Look {
    pub name: Option<String>,
    /// In the order in which they are shown.
    pub totals: Vec<Total>,
    /// Each column that has marked cells, with a flag for each row.
    pub highlights: Vec<(usize, Vec<bool>)>,
    pub bars: Vec<usize>,
    pub chart: Option<ChartSpec<usize>>,
    /// For the stacked results of a what-if run.
    pub scenarios: Option<Scenarios>,
}

/// How the runs of a what-if are stacked in one table.
#[derive(Clone, Copy)]
pub struct Scenarios {
    /// How many columns at the left tell the runs apart.
    pub columns: usize,
    pub runs: usize,
}

/// A row that sums up some others, and stands under the last of them.
#[derive(Clone)]
pub struct Total {
    pub rows: Range<usize>,
    pub is_subtotal: bool,
    /// With the column that it stands in.
    pub label: Option<(usize, String)>,
    pub cells: Vec<TotalCell>,
}

#[derive(Clone)]
pub struct TotalCell {
    pub column: usize,
    /// Has one row.
    pub value: Column,
    pub summary: Option<Summary>,
}

/// An aggregate of a column's own cells that Excel's SUBTOTAL can repeat, with its number there.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Summary {
    Mean = 1,
    Count = 3,
    Greatest = 4,
    Least = 5,
    Product = 6,
    Deviation = 7,
    Sum = 9,
    Variance = 10,
}

impl Summary {
    pub fn of_function(name: &str) -> Option<Summary> {
        use Summary::*;
        let all = [
            ("_avg", Mean),
            ("_count", Count),
            ("_max", Greatest),
            ("_min", Least),
            ("_product", Product),
            ("_stdev", Deviation),
            ("_sum", Sum),
            ("_var", Variance),
        ];
        all.into_iter().find(|(known, _)| *known == name).map(|(_, summary)| summary)
    }
}

impl Look {
    /// Whether the table is shown just as one without a look is.
    pub fn is_plain(&self) -> bool {
        self.name.is_none()
            && self.chart.is_none()
            && self.totals.is_empty()
            && self.highlights.is_empty()
            && self.bars.is_empty()
    }

    /// The rows with the totals in their places. A label's cell is left empty.
    pub fn with_totals(&self, rows: &Batch) -> Batch {
        if self.totals.is_empty() {
            return rows.clone();
        }
        let empty = Column::empties(1);
        let merged = |index: usize| {
            let (plain, mut all, mut done) = (rows.column(index), ColumnBuilder::default(), 0);
            for total in &self.totals {
                all.extend(&plain.slice(std::mem::replace(&mut done, total.rows.end)..total.rows.end));
                all.extend(total.cell(index).map_or(&empty, |cell| &cell.value));
            }
            all.extend(&plain.slice(done..rows.rows));
            all.finish()
        };
        Batch::of((0..rows.columns.len()).map(merged)).with_floats_spelled()
    }
}

impl Total {
    pub fn cell(&self, column: usize) -> Option<&TotalCell> {
        self.cells.iter().find(|cell| cell.column == column)
    }
}
