//! Counts a column's numbers in bins of a round width.

use super::axis::round_step;
use super::labels::{self, spelled};
use super::model::{Along, Measure, Point, Series};
use super::numeric;
use super::spec::ChartSpec;
use crate::base::fault::Outcome;
use crate::io::output::whole_table::WholeTable;
use crate::value::{Datum, decimal, number, scalar};

/// The bins as an axis, and a series of counts for each of `names`. `groups` has each row's series.
pub fn count<'a>(
    table: &WholeTable<'a>,
    spec: &ChartSpec<usize>,
    groups: &[usize],
    names: Vec<String>,
) -> Outcome<(Along<'a>, Vec<Series<'a>>)> {
    let (numbers, pattern) =
        (numeric::numbers_in(table, spec.x[0])?, labels::number_pattern(table, spec.x[0]));
    let filled = || numbers.iter().copied().filter(|number| !number.is_nan());
    let ((low, high), is_whole) = (numeric::bounds(filled()), filled().all(|number| number.fract() == 0.0));
    // The square root of the count is the usual first choice of bins. A round width then makes them fewer.
    let most = (filled().count() as f64).sqrt().clamp(8.0, if names.len() > 1 { 25.0 } else { 50.0 });
    let size = high.abs().max(low.abs());
    let least = if is_whole {
        1.0f64.max(size * 1e-13)
    } else {
        (size * if low == high { 0.1 } else { 1e-13 }).max(1e-300)
    };
    let width = round_step((high / most - low / most).max(least)).2;
    let (first, bin) = (number::floor(low / width), |number: f64| number::floor(number / width));
    let bins = if filled().next().is_some() { (bin(high) - first) as usize + 1 } else { 0 };

    let empty = Vec::from_iter((0..bins).map(|slot| Point { slot, value: 0.0, base: 0.0 }));
    let mut series = Vec::from_iter(names.into_iter().map(|name| Series {
        name,
        pattern: None,
        points: empty.clone(),
        twin: None,
    }));
    for (&number, &group) in numbers.iter().zip(groups).filter(|(number, _)| !number.is_nan()) {
        series[group].points[(bin(number) - first) as usize].value += 1.0;
    }
    let edge =
        move |slot: usize| decimal::multiply(first + slot as f64, width).clamp(f64::MIN, f64::MAX) + 0.0;
    // A pattern that is coarser than the bins would give two edges one name.
    let pattern = pattern
        .filter(|_| (0..bins).all(|slot| spelled(edge(slot), pattern) != spelled(edge(slot + 1), pattern)));
    let spell = move |edge: f64| {
        pattern.map_or_else(|| scalar::to_string(Datum::Number(edge)), |_| spelled(edge, pattern))
    };
    let label = Box::new(move |slot: usize| match is_whole && width == 1.0 {
        true => spell(edge(slot)),
        false => format!("{} to <{}", spell(edge(slot)), spell(edge(slot + 1))),
    });
    // A bin of one whole number stands over that number.
    let places =
        (0..bins).map(|slot| edge(slot) - if is_whole && width == 1.0 { 0.5 } else { 0.0 }).collect();
    Ok((
        Along {
            title: labels::title(table, &spec.x),
            measure: Measure::Bins(width),
            pattern,
            places,
            label,
            is_ordered: true,
            is_in_row_order: false,
        },
        series,
    ))
}
