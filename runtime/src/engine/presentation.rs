//! Computes a table as people are to see it: its rows, and the totals and marks that its presentation asks for.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Context, Execute, collect_writable, writable};
use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::io::output::{Look, Total, TotalCell, has_codes};
use crate::plan::presentation::Totals;
use crate::plan::{Node, Want, bind};
use crate::value::{Datum, scalar};

/// A table's rows, and the look that its presentation gives them. Subtotals bring each group's rows together, in
/// the order of their first rows.
pub fn collect_with_look(context: Context, table: &Arc<Node>) -> Outcome<(Batch, Look)> {
    let Some(presentation) = &table.presentation else {
        return Ok((collect_writable(context, table)?, Look::default()));
    };
    let keys = presentation
        .totals
        .as_ref()
        .and_then(|totals| totals.groups.as_ref())
        .map_or(&[][..], |(_, keys)| keys);
    let mut carried = presentation.highlights.iter().map(|(_, flags)| flags).chain(keys);
    let mut rows = match carried.clone().next() {
        None => collect_writable(context, table)?,
        Some(_) => collect_writable(
            context,
            &carried.try_fold(table.clone(), |node, column| bind::carry_up(&node, &column.name))?,
        )?,
    };
    let (width, place) = (table.schema.len(), |name: &String| table.schema.exactly(name));
    let mut look = Look {
        name: presentation.name.clone(),
        bars: presentation.bars.iter().filter_map(place).collect(),
        ..Look::default()
    };
    look.chart = presentation.chart.as_ref().and_then(|chart| chart.map(place));
    if let Some(totals) = &presentation.totals {
        let columns = Vec::from_iter(totals.columns.iter().map(|(name, _)| name.as_ref().and_then(place)));
        look.totals = total_rows(context, totals, columns, &mut rows, width)?;
    }
    for (index, (name, _)) in presentation.highlights.iter().enumerate() {
        let flags = rows.column(width + index).iter().map(|datum| datum == Datum::Number(1.0));
        look.highlights.extend(place(name).map(|column| (column, flags.collect())));
    }
    rows.columns.truncate(width);
    Ok((rows, look))
}

/// The subtotals and the total. `columns` has the shown column that each goes under. `rows` has the `width` columns
/// that are shown, and ends with the keys of any subtotals.
fn total_rows(
    context: Context,
    totals: &Totals,
    mut columns: Vec<Option<usize>>,
    rows: &mut Batch,
    width: usize,
) -> Outcome<Vec<Total>> {
    // A column with no filled cell is not known to be one of numbers.
    let has_number = |&column: &usize| {
        let cells = rows.column(column);
        cells.iter().any(|datum| scalar::number_if_any(datum).is_some()) && !has_codes(cells)
    };
    columns
        .iter_mut()
        .for_each(|column| _ = column.take_if(|column| totals.are_guessed && !has_number(column)));
    let compute = |table: &Arc<Node>, keys: usize| {
        let wanted = |is_wanted| if is_wanted { Want::Surely } else { Want::No };
        writable(table.collect(
            context,
            &Vec::from_iter(
                (0..keys).map(|_| Want::Surely).chain(columns.iter().map(|column| wanted(column.is_some()))),
            ),
        )?)
    };
    let cells = |results: &Batch, row: usize, keys: usize| {
        let cell = |(index, column): (usize, &Option<usize>)| {
            Some(TotalCell {
                column: (*column)?,
                value: results.column(keys + index).slice(row..row + 1),
                summary: totals.columns[index].1,
            })
        };
        // Of two totals for one column, the later counts.
        Vec::from_iter(columns.iter().enumerate().rev().filter_map(cell))
    };
    let label = |text: String| {
        (0..width).find(|column| !columns.contains(&Some(*column))).map(|column| (column, text))
    };
    let mut all = Vec::new();
    if let Some((table, keys)) = &totals.groups {
        let (results, own) =
            (compute(table, keys.len())?, rows.columns.len() - keys.len()..rows.columns.len());
        let result_keys = results.columns_at(&Vec::from_iter(0..keys.len()));
        let groups = gather_groups(&rows.columns_at(&Vec::from_iter(own)), &result_keys);
        *rows = rows.pick(&Arc::new(groups.iter().flat_map(|(_, members)| members).copied().collect()));
        for (group, members) in groups {
            let name = Vec::from_iter(
                key_at(&result_keys, group)
                    .into_iter()
                    .map(|key| if key.is_empty() { "(blank)".to_owned() } else { key }),
            );
            let (start, word) = (
                all.last().map_or(0, |last: &Total| last.rows.end),
                totals.label.as_deref().unwrap_or("total"),
            );
            let label = label(format!("{} {word}", name.join(", ")));
            all.push(Total {
                rows: start..start + members.len(),
                is_subtotal: true,
                label,
                cells: cells(&results, group, keys.len()),
            });
        }
    }
    let label = label(totals.label.clone().unwrap_or("Total".to_owned()));
    all.push(Total {
        rows: 0..rows.rows,
        is_subtotal: false,
        label,
        cells: cells(&compute(&totals.overall, 0)?, 0, 0),
    });
    Ok(all)
}

/// Each group that has rows, as its place among the `known` keys, with those rows.
fn gather_groups(keys: &[&Column], known: &[&Column]) -> Vec<(usize, Vec<u32>)> {
    let places: HashMap<_, _> = (0..known[0].rows()).map(|group| (key_at(known, group), group)).collect();
    let mut members = vec![Vec::new(); known[0].rows()];
    (0..keys[0].rows()).for_each(|row| members[places[&key_at(keys, row)]].push(row as u32));
    let mut groups = Vec::from_iter(members.into_iter().enumerate().filter(|(_, rows)| !rows.is_empty()));
    groups.sort_by_key(|(_, rows)| rows[0]);
    groups
}

fn key_at(columns: &[&Column], row: usize) -> Vec<String> {
    columns.iter().map(|column| scalar::to_string(column.get(row))).collect()
}
