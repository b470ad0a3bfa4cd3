//! The names by which a user picks a row of a table: a total's label, or a row's first cells with commas between.

use std::collections::HashSet;

use super::look::{Look, Total};
use crate::column::Batch;
use crate::value::{Datum, scalar};

/// A name is made of no more cells than this.
const MOST_CELLS: usize = 4;

/// A row of a table, or the total that stands under it.
#[derive(Clone, Copy)]
pub struct NamedRow<'a> {
    pub row: usize,
    total: Option<&'a Total>,
}

impl<'a> NamedRow<'a> {
    pub fn plain(row: usize) -> Self {
        Self { row, total: None }
    }

    /// Each that goes by this name. The columns before `first` are no part of a name.
    pub fn find(rows: &Batch, look: &'a Look, first: usize, name: &str) -> Vec<Self> {
        let totals =
            look.totals.iter().filter(|total| total.label.as_ref().is_some_and(|(_, label)| label == name));
        let totals = Vec::from_iter(
            totals.map(|total| Self { row: total.rows.end.saturating_sub(1), total: Some(total) }),
        );
        if !totals.is_empty() {
            return totals;
        }
        let has_name = |&row: &usize| {
            let starts = (first + 1..=rows.columns.len().min(first + MOST_CELLS))
                .map(|end| name_of(rows, row, first..end));
            starts.take_while(|start| name.starts_with(start)).any(|start| start == name)
        };
        (0..rows.rows).filter(has_name).map(Self::plain).collect()
    }

    pub fn cell(&self, rows: &'a Batch, column: usize) -> Datum<'a> {
        match self.total {
            Some(total) => total.cell(column).map_or(Datum::Empty, |cell| cell.value.get(0)),
            None => rows.column(column).get(self.row),
        }
    }
}

/// The shortest names that tell all the rows apart, if there are such.
pub fn row_names(rows: &Batch) -> Option<Vec<String>> {
    let names = |end| Vec::from_iter((0..rows.rows).map(|row| name_of(rows, row, 0..end)));
    (1..rows.columns.len().min(MOST_CELLS + 1))
        .map(names)
        .find(|names| HashSet::<_>::from_iter(names).len() == names.len())
}

fn name_of(rows: &Batch, row: usize, columns: std::ops::Range<usize>) -> String {
    Vec::from_iter(columns.map(|column| scalar::to_string(rows.column(column).get(row)))).join(", ")
}
