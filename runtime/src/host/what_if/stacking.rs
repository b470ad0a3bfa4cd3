//! The tables of many runs, one under another, behind columns that say which run each row is from.

use super::passages::Variants;
use crate::base::names;
use crate::base::origin::Origin;
use crate::column::{Batch, ColumnBuilder, Field, Schema};
use crate::io::output::{Look, Scenarios, Total, TotalCell};
use crate::native::prints::Printed;
use crate::value::Datum;

/// One table of the program, over the runs so far.
pub struct Stack {
    labels: Vec<(String, ColumnBuilder)>,
    columns: Vec<(Field, ColumnBuilder)>,
    rows: usize,
    runs: usize,
    look: Look,
    names: Variants,
}

impl Stack {
    pub fn new<'a>(labels: impl Iterator<Item = &'a str>) -> Self {
        Self {
            labels: labels.map(|name| (name.to_owned(), ColumnBuilder::default())).collect(),
            columns: Vec::new(),
            rows: 0,
            runs: 0,
            look: Look::default(),
            names: Variants::default(),
        }
    }

    /// Runs may differ in their columns, as pivots do; what a run lacks is left empty.
    pub fn add(&mut self, labels: &[Datum], Printed { schema, rows, look, .. }: &Printed) {
        for ((_, column), &label) in self.labels.iter_mut().zip(labels) {
            (0..rows.rows).for_each(|_| column.push(label, Origin::UNKNOWN));
        }
        let (mut is_filled, mut places) = (vec![false; self.columns.len()], Vec::new());
        for (index, field) in schema.fields.iter().enumerate() {
            // A sheet can have one heading twice, or none at all.
            let is_free = |&place: &usize| !is_filled[place] && self.columns[place].0.name == field.name;
            let place = (index..is_filled.len())
                .chain(0..index.min(is_filled.len()))
                .find(is_free)
                .unwrap_or_else(|| {
                    self.columns.push((field.clone(), ColumnBuilder::default()));
                    self.columns.len() - 1
                });
            is_filled.resize(self.columns.len(), false);
            is_filled[place] = true;
            places.push(self.labels.len() + place);
            pad(&mut self.columns[place].1, self.rows);
            self.columns[place].1.extend(rows.column(index));
        }
        self.add_look(look, &places);
        (self.rows, self.runs) = (self.rows + rows.rows, self.runs + 1);
    }

    /// Each run keeps its own totals, under its own rows. `places` has where each of its columns has gone.
    fn add_look(&mut self, look: &Look, places: &[usize]) {
        let (all, start) = (&mut self.look, self.rows);
        look.name.iter().for_each(|name| self.names.add(name));
        all.chart = all.chart.take().or_else(|| look.chart.as_ref()?.map(|&column| Some(places[column])));
        all.bars.extend(Vec::from_iter(
            look.bars.iter().map(|&column| places[column]).filter(|column| !all.bars.contains(column)),
        ));
        all.totals.extend(look.totals.iter().map(|total| {
            Total {
                rows: start + total.rows.start..start + total.rows.end,
                is_subtotal: total.is_subtotal,
                label: total.label.clone().map(|(column, text)| (places[column], text)),
                cells: total
                    .cells
                    .iter()
                    .map(|cell| TotalCell { column: places[cell.column], ..cell.clone() })
                    .collect(),
            }
        }));
        for (column, flags) in &look.highlights {
            let known = all
                .highlights
                .iter()
                .position(|(marked, _)| *marked == places[*column])
                .unwrap_or(all.highlights.len());
            all.highlights.extend((known == all.highlights.len()).then(|| (places[*column], Vec::new())));
            let stacked = &mut all.highlights[known].1;
            stacked.resize(start + flags.len(), false);
            stacked[start..].iter_mut().zip(flags).for_each(|(stacked, flag)| *stacked |= flag);
        }
    }

    pub fn finish(mut self) -> (Schema, Batch, Look) {
        let scenarios = Some(Scenarios { columns: self.labels.len(), runs: self.runs });
        let look = Look { name: self.names.joined(), scenarios, ..self.look };
        self.columns.iter_mut().for_each(|(_, column)| pad(column, self.rows));
        let is_label = |name: &str| self.labels.iter().any(|(label, _)| label == name);
        let own: Vec<String> = self.columns.iter().map(|(field, _)| field.name.clone()).collect();
        for (field, _) in self.columns.iter_mut().filter(|(field, _)| is_label(&field.name)) {
            field.name =
                names::unused(&field.name, |name| is_label(name) || own.iter().any(|known| known == name));
        }
        let labels = self.labels.into_iter().map(|(name, column)| (Field::new(name), column));
        let (fields, columns): (Vec<_>, Vec<_>) = labels.chain(self.columns).unzip();
        (Schema::new(fields), Batch::of(columns.into_iter().map(ColumnBuilder::finish)), look)
    }
}

fn pad(column: &mut ColumnBuilder, rows: usize) {
    (column.rows()..rows).for_each(|_| column.push(Datum::Empty, Origin::UNKNOWN));
}
