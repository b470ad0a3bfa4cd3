//! The verbs that keep, order or extend rows, alone or after `by`.

use std::cmp::Ordering;

use crate::formulas::{FORMULAS, Formula};
use crate::table::{Table, cell, is_missing, number};
use crate::{Case, Step};

pub fn filter(case: &mut Case, table: &Table) -> Option<Step> {
    let (by, groups) = maybe_by(case, table);
    let (formula, values) = formula(case, table, &groups)?;
    let limit = f64::from(case.random.u8(1..8));
    let operator = case.random.choice([">", "<=", "!="])?;
    let passes = |&row: &usize| match operator {
        ">" => values[row].is_some_and(|value| value > limit),
        "<=" => values[row].is_some_and(|value| value <= limit),
        _ => values[row] != Some(limit),
    };
    Some((
        format!("{by}where({formula} {operator} {limit})"),
        table.with_rows((0..values.len()).filter(passes)),
    ))
}

pub fn derive(case: &mut Case, table: &Table) -> Option<Step> {
    let (by, groups) = maybe_by(case, table);
    let (formula, values) = formula(case, table, &groups)?;
    let mut result = table.clone();
    // One past the last column means a new one.
    let width = table.names.len();
    let column = if case.random.u8(..4) == 0 { case.random.usize(..width) } else { width };
    if column == width {
        result.names.push(case.fresh_name());
    }
    for (row, value) in result.rows.iter_mut().zip(values) {
        row.resize(result.names.len(), String::new());
        row[column] = cell(value);
    }
    Some((format!("{by}derive({}: {formula})", result.name(column)), result))
}

pub fn select(case: &mut Case, table: &Table) -> Option<Step> {
    let (by, groups) = maybe_by(case, table);
    let (formula, values) = formula(case, table, &groups)?;
    let (columns, name) = (case.some_columns(table, 3), case.fresh_name());
    let mut result = table.with_columns(&columns);
    result.names.push(name.clone());
    result.rows.iter_mut().zip(values).for_each(|(row, value)| row.push(cell(value)));
    Some((format!("{by}select({}, {name}: {formula})", table.list(&columns)), result))
}

pub fn drop(case: &mut Case, table: &Table) -> Option<Step> {
    let dropped = case.some_columns(table, 2);
    let kept = table.columns_except(&dropped);
    (!kept.is_empty()).then(|| (format!("drop({})", table.list(&dropped)), table.with_columns(&kept)))
}

pub fn rename(case: &mut Case, table: &Table) -> Option<Step> {
    let column = case.random.usize(..table.names.len());
    let mut result = table.clone();
    result.names[column] = case.fresh_name();
    Some((format!("rename({}: {})", result.name(column), table.name(column)), result))
}

/// `head` or `tail`.
pub fn end(case: &mut Case, table: &Table) -> Option<Step> {
    let (by, groups) = maybe_by(case, table);
    let count = case.random.usize(..if by.is_empty() { 25 } else { 4 });
    let verb = case.random.choice(["head", "tail"])?;
    let mut kept = Vec::new();
    for mut group in groups {
        if verb == "tail" {
            group.reverse();
        }
        kept.extend(group.into_iter().take(count));
    }
    kept.sort_unstable();
    Some((format!("{by}{verb}({count})"), table.with_rows(kept.into_iter())))
}

pub fn sort(case: &mut Case, table: &Table) -> Option<Step> {
    let mut result = table.clone();
    let mut arguments = Vec::new();
    // Stable sorts from the last key to the first add up to one sort by all of them.
    for column in case.some_columns(table, 2) {
        let (is_descending, is_numeric) = (case.random.bool(), table.is_numeric(column));
        let is_empty = |cell: &str| cell.is_empty() || (is_numeric && is_missing(cell));
        result.rows.sort_by(|left, right| match (left[column].as_str(), right[column].as_str()) {
            (left, right) if is_empty(left) || is_empty(right) => is_empty(left).cmp(&is_empty(right)),
            (left, right) if is_descending => ascending(right, left),
            (left, right) => ascending(left, right),
        });
        arguments.insert(0, format!("{}{}", if is_descending { "-" } else { "" }, table.name(column)));
    }
    Some((format!("sort({})", arguments.join(", ")), result))
}

fn ascending(left: &str, right: &str) -> Ordering {
    match (number(left), number(right)) {
        (Some(left), Some(right)) => left.total_cmp(&right),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => left.cmp(right),
    }
}

/// The text to put before a verb, and the groups that it then works in.
pub fn maybe_by(case: &mut Case, table: &Table) -> (String, Vec<Vec<usize>>) {
    if case.random.bool() {
        return (String::new(), table.groups(&[]));
    }
    let keys = case.some_columns(table, 2);
    (format!("by({}).", table.list(&keys)), table.groups(&keys))
}

/// An expression, and its value in every row.
fn formula(case: &mut Case, table: &Table, groups: &[Vec<usize>]) -> Option<(String, Vec<Option<f64>>)> {
    let column = table.numeric_column(&mut case.random)?;
    let formula = *case.random.choice(FORMULAS)?;
    Some((formula.0.replace('@', &table.name(column)), values_of(formula, table, column, groups)))
}

pub fn values_of(
    (_, compute): Formula,
    table: &Table,
    column: usize,
    groups: &[Vec<usize>],
) -> Vec<Option<f64>> {
    let mut results = vec![None; table.rows.len()];
    for group in groups {
        let values = table.numbers(column, group);
        for (place, &row) in group.iter().enumerate() {
            results[row] = compute(&values, place);
        }
    }
    results
}
