//! A column whose cells depend on other rows: an aggregate of the row's group, or a running value.

use std::sync::Arc;

use super::sort::sort_by_keys;
use crate::base::fault::Outcome;
use crate::column::{Batch, Column, NO_ROW};
use crate::engine::aggregate::{self, GroupedRows};
use crate::engine::checks::currencies::{self, Currencies};
use crate::engine::keys::KeyIndex;
use crate::engine::sort_key::{EMPTY_KEY, sort_keys};
use crate::engine::{Context, sink};
use crate::plan::program::Running;
use crate::plan::{Node, Want, Window, WindowFunction};
use crate::value::decimal::DecimalSum;
use crate::value::number::{self, Sum};

/// Each row's group, and how many groups there are.
struct Groups(Vec<u32>, usize);

pub fn collect(node: &Node, window: &Window, context: Context, need: &[Want]) -> Outcome<Batch> {
    if need.last() == Some(&Want::No) {
        let mut all = sink::collect_input(node, 0, context, need, &[])?;
        all.columns.push(None);
        return Ok(all);
    }
    let mut all = sink::collect_input(node, 0, context, need, &window.keys)?;
    let mut index = KeyIndex::default();
    let groups = match window.keys.is_empty() {
        true => Groups(vec![0; all.rows], 1),
        false => Groups(index.insert_all(&all.columns_at(&window.keys), all.rows), index.count()),
    };
    // Each row has a group, and gets a result.
    let _reserved = context.memory().reserve(index.size() + all.rows * 12)?;
    check_currencies(window, &all, &groups, context);
    let result = compute(&window.function, context, window.column.map(|column| all.column(column)), groups);
    if let (WindowFunction::Running(Running::Sum | Running::DecimalSum), Some(column)) =
        (&window.function, window.column)
    {
        all.column(column).warn_of_rounding(window.span, context.reporter());
    }
    all.columns.push(Some(result.map_err(|fault| fault.at(window.span))?));
    Ok(all)
}

fn check_currencies(window: &Window, all: &Batch, groups: &Groups, context: Context) {
    let adds_up = match &window.function {
        WindowFunction::Aggregate(measure) => currencies::adds_up(measure.statistic),
        WindowFunction::Running(running) => matches!(running, Running::Sum | Running::DecimalSum),
    };
    if let Some(column) = window.column.filter(|_| adds_up).map(|column| all.column(column)) {
        // The column keeps its numbers, so the function does not read them again.
        column.numbers();
        let mut seen = Currencies::default();
        seen.update(column, Some(&groups.0));
        seen.warn(window.span, context.reporter());
    }
}

fn compute(
    function: &WindowFunction,
    context: Context,
    column: Option<&Column>,
    groups: Groups,
) -> Outcome<Column> {
    let given = || column.expect("the compiler gave this function a column");
    Ok(match function {
        WindowFunction::Aggregate(measure) => {
            let (Groups(numbers, count), mut accumulator) = (groups, aggregate::accumulator(measure));
            let (position, reporter) = (Default::default(), context.reporter());
            let rows =
                GroupedRows { count: numbers.len(), groups: Some(&numbers), column, position, reporter };
            accumulator.update(count, rows).map_err(|(_, fault)| fault)?;
            aggregate::warn_of_rounding(measure, rows);
            accumulator.finish(count).pick(&Arc::new(numbers))
        }
        WindowFunction::Running(Running::RowNumber) => Column::from_numbers(groups.scan(0.0, |count, _| {
            *count += 1.0;
            *count
        })),
        WindowFunction::Running(Running::Previous) => {
            given().pick(&Arc::new(groups.scan(NO_ROW, |last, row| std::mem::replace(last, row as u32))))
        }
        WindowFunction::Running(Running::Sum) => running_sum(given(), &groups, Sum::add, Sum::total)?,
        WindowFunction::Running(Running::DecimalSum) => match given().scale() {
            Some(scale) => running_sum(
                given(),
                &groups,
                |sum, number| DecimalSum::add_scaled(sum, number, scale),
                DecimalSum::total,
            )?,
            None => running_sum(given(), &groups, DecimalSum::add, DecimalSum::total)?,
        },
        WindowFunction::Running(Running::Rank { descending }) => {
            sink::check_failures(&[given()])?;
            rank(&sort_keys(given(), *descending, context.reporter())?, &groups)
        }
    })
}

impl Groups {
    /// Goes through the rows in order, with a state for each group.
    fn scan<S: Clone, T>(&self, start: S, mut step: impl FnMut(&mut S, usize) -> T) -> Vec<T> {
        let mut states = vec![start; self.1];
        self.0.iter().enumerate().map(|(row, &group)| step(&mut states[group as usize], row)).collect()
    }
}

/// An empty cell leaves the total as it was.
fn running_sum<S: Clone + Default>(
    column: &Column,
    groups: &Groups,
    add: impl Fn(&mut S, f64),
    total: impl Fn(&S) -> f64,
) -> Outcome<Column> {
    let numbers = column.numbers();
    if let Some(row) = numbers.iter().position(|&found| number::is_unreadable(found)) {
        return Err(column.why_no_number(row));
    }
    let totals = groups.scan(S::default(), |sum, row| {
        if !number::is_empty(numbers[row]) {
            add(sum, numbers[row]);
        }
        total(sum)
    });
    totals.iter().copied().try_for_each(crate::value::scalar::check_finite)?;
    Ok(Column::from_numbers(totals))
}

fn rank(keys: &[u64], groups: &Groups) -> Column {
    let mut ranks = vec![number::EMPTY; keys.len()];
    // For each group: how many rows have come, and the last one's key and rank.
    let mut states = vec![(0.0, EMPTY_KEY, 0.0); groups.1];
    let in_order = sort_by_keys(Vec::from_iter(0..keys.len() as u32), keys, 1);
    for row in in_order.into_iter().map(|row| row as usize).take_while(|&row| keys[row] != EMPTY_KEY) {
        let (count, last_key, last_rank) = &mut states[groups.0[row] as usize];
        *count += 1.0;
        if std::mem::replace(last_key, keys[row]) != keys[row] {
            *last_rank = *count;
        }
        ranks[row] = *last_rank;
    }
    Column::from_numbers(ranks)
}
