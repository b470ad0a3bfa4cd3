//! A [`Look`] by the rows as they are shown, with the totals among them.

use std::ops::Range;

use super::look::{Look, Summary, Total};
use crate::column::Batch;
use crate::value::scalar::number_if_any;

/// Tells of each row that is shown whether it is a total, and how its cells are marked.
pub struct Marks<'a> {
    look: &'a Look,
    plain: &'a Batch,
    /// The row of each total.
    places: Vec<usize>,
    /// Each column that has bars, with the values at the two ends of its cells.
    spans: Vec<(usize, f64, f64)>,
}

impl<'a> Marks<'a> {
    /// `plain` has the rows without the totals.
    pub fn new(look: &'a Look, plain: &'a Batch) -> Self {
        let places =
            look.totals.iter().enumerate().map(|(earlier, total)| total.rows.end + earlier).collect();
        let span = |&column: &usize| {
            let numbers = plain.column(column).iter().filter_map(number_if_any);
            numbers.fold((column, 0.0f64, 0.0f64), |(_, low, high), number| {
                (column, low.min(number), high.max(number))
            })
        };
        Self { look, plain, places, spans: look.bars.iter().map(span).collect() }
    }

    pub fn total(&self, row: usize) -> Option<&'a Total> {
        self.places.binary_search(&row).ok().map(|index| &self.look.totals[index])
    }

    /// Where a row of the plain table is shown.
    pub fn shown_row(&self, plain: usize) -> usize {
        plain + self.look.totals.partition_point(|total| total.rows.end <= plain)
    }

    /// The totals' labels that stand in this column, each with its row.
    pub fn labels(&self, column: usize) -> Vec<(usize, &'a str)> {
        let labels = self
            .places
            .iter()
            .zip(&self.look.totals)
            .filter_map(|(&row, total)| Some((row, total.label.as_ref()?)));
        labels
            .filter(|(_, (place, _))| *place == column)
            .map(|(row, (_, label))| (row, label.as_str()))
            .collect()
    }

    /// The rows whose total in this column is a count.
    pub fn count_rows(&self, column: usize) -> Vec<usize> {
        let is_count =
            |total: &Total| total.cell(column).is_some_and(|cell| cell.summary == Some(Summary::Count));
        self.places
            .iter()
            .zip(&self.look.totals)
            .filter(|(_, total)| is_count(total))
            .map(|(&row, _)| row)
            .collect()
    }

    pub fn is_highlighted(&self, row: usize, column: usize) -> bool {
        let mut flags = self.look.highlights.iter().filter(|(marked, _)| *marked == column);
        flags.any(|(_, flags)| self.plain_row(row).is_some_and(|row| flags.get(row) == Some(&true)))
    }

    pub fn has_bars(&self, column: usize) -> bool {
        self.look.bars.contains(&column)
    }

    /// The part of a cell's width that its bar takes, from 0 to 1, and whether its number is negative.
    pub fn bar(&self, row: usize, column: usize) -> Option<(Range<f64>, bool)> {
        let &(_, low, high) = self.spans.iter().find(|span| span.0 == column)?;
        let number = number_if_any(self.plain.column(column).get(self.plain_row(row)?))
            .filter(|&number| number != 0.0)?;
        // Halves cannot overflow.
        let share = |value: f64| (value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0).max(f64::MIN_POSITIVE);
        Some((share(number.min(0.0))..share(number.max(0.0)), number < 0.0))
    }

    fn plain_row(&self, row: usize) -> Option<usize> {
        self.places.binary_search(&row).err().map(|totals_above| row - totals_above)
    }
}
