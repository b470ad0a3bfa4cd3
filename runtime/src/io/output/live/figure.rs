//! One page of a recorded table, or its chart, as markup.

use std::collections::HashMap;
use std::ops::Range;

use serde::Serialize;

use super::RecordedTable;
use super::comparison::Comparison;
use crate::base::fault::Outcome;
use crate::column::{Batch, Column, ColumnBuilder};
use crate::io::output::chart::labels::escaped;
use crate::io::output::chart::model::Chart;
use crate::io::output::chart::spec::ChartSpec;
use crate::io::output::text::html::{self, View};
use crate::io::output::{Layout, Look, Scenarios};
use crate::value::Datum;

const ROWS_ON_A_PAGE: usize = 50;
const NOW: &str = "Now";
const PINNED: &str = "Pinned";

pub struct Figure {
    pub markup: String,
    /// Present if the table is longer than a page.
    pub paging: Option<Paging>,
}

#[derive(Serialize)]
pub struct Paging {
    /// Counted from 0.
    pub page: usize,
    pub pages: usize,
    pub shown: Range<usize>,
    pub rows: usize,
}

impl RecordedTable {
    /// A page past the end is the last. With `pinned`, the differences from that table are shown.
    pub fn figure(&self, page: usize, pinned: Option<&RecordedTable>) -> Outcome<Figure> {
        let name = self.layout.look.name.as_deref().map_or(String::new(), escaped);
        let mut markup = String::new();
        let mut write = |text: &str| {
            markup.push_str(text);
            Ok(())
        };
        if self.layout.look.chart.is_some() {
            let both = pinned.and_then(|pinned| self.above(pinned));
            let table = both.as_ref().unwrap_or(self).whole();
            for panel in ChartSpec::asked(&table).map_or(Vec::new(), ChartSpec::panels) {
                let mut chart = Chart::new(&table, &panel)?;
                if both.is_some() {
                    pair_series(&mut chart);
                }
                html::write_chart(chart, &name, &mut write)?;
            }
            return Ok(Figure { markup, paging: None });
        }
        let rows_of = |table: &RecordedTable| table.layout.look.with_totals(&table.rows);
        let (rows, pinned_rows) = (rows_of(self), pinned.map(rows_of));
        let table = self.whole().with_totals(&rows);
        let pinned = pinned.zip(pinned_rows.as_ref()).map(|(pinned, rows)| pinned.whole().with_totals(rows));
        let comparison = pinned.as_ref().map(|pinned| Comparison::new(&table, pinned));
        let paging = Paging::new(page, table.height());
        let addition = &|row, column| comparison.as_ref()?.change(row, column);
        // The page's security policy allows no `style` attribute, so its script applies this one.
        let view = View { rows: paging.shown.clone(), style_attribute: "data-style", addition };
        html::write_figure(&table, &view, &name, &mut write)?;
        for remark in comparison.iter().flat_map(Comparison::remarks) {
            write(&format!("<p class=\"remark\">{}</p>\n", html::escape(&remark)))?;
        }
        Ok(Figure { markup, paging: Some(paging).filter(|paging| paging.pages > 1) })
    }

    /// The two tables as two scenarios of one, which a chart keeps apart. That is pointless if they are the same.
    fn above(&self, pinned: &RecordedTable) -> Option<RecordedTable> {
        let columns = 0..self.rows.columns.len();
        let is_same = |column| self.rows.column(column).iter().eq(pinned.rows.column(column).iter());
        if self.layout.names != pinned.layout.names || columns.clone().all(is_same) {
            return None;
        }
        let labels = |text: &'static str, rows| std::iter::repeat_n(Datum::Text(text.as_bytes()), rows);
        let scenario = Column::from_data(labels(NOW, self.rows.rows).chain(labels(PINNED, pinned.rows.rows)));
        let joined = |column| {
            let mut cells = ColumnBuilder::default();
            [self, pinned].iter().for_each(|table| cells.extend(table.rows.column(column)));
            cells.finish()
        };
        let look = Look {
            chart: self.layout.look.chart.as_ref()?.map(|column| Some(column + 1)),
            scenarios: Some(Scenarios { columns: 1, runs: 2 }),
            ..Look::default()
        };
        let layout = Layout {
            names: [&["scenario".to_owned()], &self.layout.names[..]].concat(),
            patterns: [&[None], &self.layout.patterns[..]].concat(),
            look,
            ..Layout::default()
        };
        let rows = Batch::of(std::iter::once(scenario).chain(columns.map(joined))).with_floats_spelled();
        Some(RecordedTable { layout, rows, ..*self })
    }
}

/// Makes each series of the pinned scenario the twin of the present one's.
fn pair_series(chart: &mut Chart) {
    let places: HashMap<String, usize> =
        chart.series.iter().map(|series| series.name.clone()).zip(0..).collect();
    for (index, series) in chart.series.iter_mut().enumerate() {
        series.twin =
            places.get(&series.name.replacen(PINNED, NOW, 1)).copied().filter(|&twin| twin != index);
    }
}

impl Paging {
    fn new(page: usize, rows: usize) -> Self {
        let pages = rows.div_ceil(ROWS_ON_A_PAGE).max(1);
        let page = page.min(pages - 1);
        Self { page, pages, shown: page * ROWS_ON_A_PAGE..rows.min((page + 1) * ROWS_ON_A_PAGE), rows }
    }
}
