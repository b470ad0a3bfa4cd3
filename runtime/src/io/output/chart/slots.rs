//! Gives each row of a table its slot along a chart's axis.
//!
//! Numbers and dates go by their values. Other cells go by *class*: the rows that are alike in some columns.

use std::collections::{BTreeSet, HashMap};

use super::labels::{labeller, title};
use super::model::{Along, Measure};
use super::numeric::{self, numbers_in, places_in};
use super::spec::{ChartKind, ChartSpec};
use crate::base::fault::Outcome;
use crate::io::output::whole_table::WholeTable;
use crate::value::date::Unit;
use crate::value::number::Digits;
use crate::value::{date, print_datum, scalar};

/// The axis, and the slot and row of everything that is drawn, in the order of the slots. `groups` has each row's
/// series.
pub fn assign<'a>(
    table: &WholeTable<'a>,
    spec: &ChartSpec<usize>,
    groups: &[usize],
) -> Outcome<(Along<'a>, Vec<(usize, usize)>)> {
    let measured = if let [only] = spec.x[..] { places_in(table.column(only)) } else { None };
    let (mut measure, mut keys) = (Measure::Categories, Vec::new());
    let mut is_ordered = measured.is_some();
    let period = measured.as_ref().filter(|_| table.pattern(spec.x[0]).is_none()).and_then(period_pattern);
    match measured {
        Some((_, places))
            if spec.kind == ChartKind::Bar
                && spec.series.is_empty()
                && is_ranked(&numbers_in(table, spec.values[0])?) =>
        {
            is_ordered = places.is_sorted();
            keys.extend((0..places.len()).map(|row| row as f64))
        }
        Some((found, places)) => {
            // A lone number has nothing to be measured against.
            let (low, high) = numeric::bounds(places.iter().copied().filter(|place| !place.is_nan()));
            let has_bands = spec.kind.has_bands() || (found == Measure::Numbers && low == high);
            (measure, keys) = (if has_bands { measure } else { found }, places)
        }
        None if spec.series.is_empty() && matches!(spec.kind, ChartKind::Bar | ChartKind::Line) => {
            keys.extend((0..table.height()).map(|row| row as f64))
        }
        None => {
            let (of_rows, labels) = classes(table, &spec.x, false);
            let places = merged_order(&of_rows, labels.len(), groups);
            keys.extend(
                of_rows.into_iter().map(|class| places.as_ref().map_or(class, |places| places[class]) as f64),
            )
        }
    }
    // A row without a place has none on a scale, and the last among bands.
    let key = |(row, &key): (usize, &f64)| {
        (!key.is_nan() || spec.kind.has_bands()).then_some((key.min(f64::INFINITY), row))
    };
    let mut order = Vec::from_iter(keys.iter().enumerate().filter_map(key));
    order.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (mut slots, mut firsts, mut taken) = (Vec::with_capacity(order.len()), Vec::new(), HashMap::new());
    for alike in order.chunk_by(|a, b| a.0 == b.0) {
        let start = firsts.len();
        for &(_, row) in alike {
            // A second bar of one series gets a slot of its own, where it hides nothing.
            let slot = if spec.kind == ChartKind::Bar {
                start + *taken.entry(groups[row]).and_modify(|count| *count += 1).or_insert(0)
            } else {
                start
            };
            firsts.extend((slot == firsts.len()).then_some(row));
            slots.push((slot, row));
        }
        taken.clear();
    }
    let places = firsts
        .iter()
        .enumerate()
        .map(|(slot, &row)| if measure == Measure::Categories { slot as f64 } else { keys[row] })
        .collect();
    let is_in_row_order = firsts.iter().copied().eq(0..table.height());
    let labeller = labeller(table, &spec.x, spec.x.len() > 1);
    let first = table.column(spec.x[0]);
    let label = Box::new(move |slot: usize| {
        let period =
            period.and_then(|pattern| scalar::format_moment(first.get(firsts[slot]), pattern).ok()?);
        period.unwrap_or_else(|| labeller(firsts[slot]))
    });
    Ok((
        Along {
            title: title(table, &spec.x),
            measure,
            pattern: table.pattern(spec.x[0]),
            places,
            label,
            is_ordered,
            is_in_row_order,
        },
        slots,
    ))
}

/// Numbers the different values of some columns as they first appear. Gives each row's number, and their labels.
pub fn classes(table: &WholeTable, columns: &[usize], names_parameters: bool) -> (Vec<usize>, Vec<String>) {
    if columns.is_empty() {
        return (vec![0; table.height()], vec![String::new()]);
    }
    let (label, mut known) = (labeller(table, columns, names_parameters), foldhash::HashMap::default());
    let (mut labels, mut key) = (Vec::new(), Vec::new());
    let class = |row: usize| {
        key.clear();
        for &column in columns {
            print_datum(table.column(column).get(row), Digits::Usual, &mut key);
            key.push(0xff);
        }
        known.get(&key).copied().unwrap_or_else(|| {
            known.insert(key.clone(), labels.len());
            labels.push(label(row));
            labels.len() - 1
        })
    };
    ((0..table.height()).map(class).collect(), labels)
}

/// Renumbers the rows' classes in the order of their places, and gives the old number of each.
pub fn sorted_classes(classes: &mut [usize], places: &[f64]) -> Vec<usize> {
    let mut of_class = vec![0.0; classes.iter().max().map_or(0, |last| last + 1)];
    classes.iter().zip(places).for_each(|(&class, &place)| of_class[class] = place.min(f64::INFINITY));
    let (mut order, mut new) = (Vec::from_iter(0..of_class.len()), vec![0; of_class.len()]);
    order.sort_by(|&a, &b| of_class[a].total_cmp(&of_class[b]));
    order.iter().enumerate().for_each(|(place, &class)| new[class] = place);
    classes.iter_mut().for_each(|class| *class = new[*class]);
    order
}

/// A place for each class that keeps every series in its own order, as when the first series lacks February.
/// Classes otherwise stay as they first appear. There is none if the series disagree.
fn merged_order(classes: &[usize], count: usize, groups: &[usize]) -> Option<Vec<usize>> {
    let (mut latest, mut followers, mut waits) =
        (HashMap::new(), vec![BTreeSet::new(); count], vec![0; count]);
    for (&class, &group) in classes.iter().zip(groups) {
        if let Some(before) = latest.insert(group, class).filter(|&before| before != class) {
            waits[class] += usize::from(followers[before].insert(class));
        }
    }
    let (mut ready, mut places) =
        (BTreeSet::from_iter((0..count).filter(|&class| waits[class] == 0)), vec![0; count]);
    for place in 0..count {
        let class = ready.pop_first()?;
        places[class] = place;
        for &next in &followers[class] {
            waits[next] -= 1;
            ready.extend((waits[next] == 0).then_some(next));
        }
    }
    Some(places)
}

/// How to name several dates that are all the first of a month.
fn period_pattern((measure, days): &(Measure, Vec<f64>)) -> Option<&'static str> {
    let filled = || days.iter().filter(|day| !day.is_nan());
    let are_starts = |months| {
        filled().all(|&day| {
            Unit::Months(months).start(date::midnight(day as i32)) as f64 == day * date::DAY as f64
        })
    };
    let (low, high) = numeric::bounds(filled().copied());
    (*measure == Measure::Days && low < high && are_starts(1))
        .then(|| if are_starts(12) { "%Y" } else { "%b %Y" })
}

/// Whether the rows seem to have been sorted by these values, which is then the order that is wanted.
fn is_ranked(values: &[f64]) -> bool {
    let filled = || values.iter().filter(|value| !value.is_nan());
    filled().is_sorted() || filled().rev().is_sorted()
}
