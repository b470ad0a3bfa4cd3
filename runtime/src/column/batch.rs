//! Some rows of a table, column by column: the unit that flows through the engine.

use std::ops::Range;
use std::sync::Arc;

use super::Column;

/// Some rows of a table. It has a place for every column, filled only for those that were asked for.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub rows: usize,
    pub columns: Vec<Option<Column>>,
}

impl Batch {
    pub fn of(columns: impl IntoIterator<Item = Column>) -> Batch {
        let columns: Vec<Option<Column>> = columns.into_iter().map(Some).collect();
        Batch { rows: columns.iter().flatten().next().map_or(0, Column::rows), columns }
    }

    /// A column that was asked for.
    pub fn column(&self, index: usize) -> &Column {
        self.columns[index].as_ref().expect("every step asks its input for the columns it reads")
    }

    pub fn columns_at(&self, indexes: &[usize]) -> Vec<&Column> {
        indexes.iter().map(|&index| self.column(index)).collect()
    }

    /// The same rows, with only the columns for which `is_kept` holds.
    pub fn only(&self, is_kept: impl Fn(usize) -> bool) -> Batch {
        let columns = self
            .columns
            .iter()
            .enumerate()
            .map(|(index, column)| column.as_ref().filter(|_| is_kept(index)).cloned());
        Batch { rows: self.rows, columns: columns.collect() }
    }

    pub fn slice(&self, rows: Range<usize>) -> Batch {
        self.map(rows.len(), |column| column.slice(rows.clone()))
    }

    pub fn pick(&self, rows: &Arc<Vec<u32>>) -> Batch {
        self.map(rows.len(), |column| column.pick(rows))
    }

    /// The rows as they print. See [`Column::with_floats_spelled`].
    pub fn with_floats_spelled(&self) -> Batch {
        self.map(self.rows, Column::with_floats_spelled)
    }

    fn map(&self, rows: usize, change: impl Fn(&Column) -> Column) -> Batch {
        Batch { rows, columns: self.columns.iter().map(|column| column.as_ref().map(&change)).collect() }
    }
}
