//! Expressions over one numeric column, each with what it computes. An `@` stands for the column.

type Values = [Option<f64>];

/// Takes the values of a group that are not empty, and its number of rows.
pub type Aggregate = (&'static str, fn(&[f64], usize) -> Option<f64>);

/// Takes all the values of a group, and a row's place among them.
pub type Formula = (&'static str, fn(&Values, usize) -> Option<f64>);

pub const AGGREGATES: &[Aggregate] = &[
    ("_count()", |_, rows| Some(rows as f64)),
    ("_count(_num(@))", |values, _| Some(values.len() as f64)),
    ("_sum(@)", |values, _| Some(values.iter().sum())),
    ("_min(@)", |values, _| values.iter().copied().reduce(f64::min)),
    ("_max(@)", |values, _| values.iter().copied().reduce(f64::max)),
    ("_sum(@ * 2) + _count()", |values, rows| Some(values.iter().sum::<f64>() * 2.0 + rows as f64)),
    ("_median(@)", |values, _| median(values)),
];

pub const FORMULAS: &[Formula] = &[
    ("@ * 2 + 1", |values, row| Some(values[row]? * 2.0 + 1.0)),
    ("_abs(@ - 3)", |values, row| Some((values[row]? - 3.0).abs())),
    ("_default(@, 5)", |values, row| values[row].or(Some(5.0))),
    ("_sum(@) - @", |values, row| Some(present(values).iter().sum::<f64>() - values[row]?)),
    ("_max(@)", |values, _| present(values).into_iter().reduce(f64::max)),
    ("_count()", |values, _| Some(values.len() as f64)),
    ("_row_number()", |_, row| Some(row as f64 + 1.0)),
    ("@ - _prev(@)", |values, row| Some(values[row]? - values[row.checked_sub(1)?]?)),
    ("_cumsum(@)", |values, row| Some(present(&values[..=row]).iter().sum())),
    ("_rank(@)", rank),
];

pub fn present(values: &Values) -> Vec<f64> {
    values.iter().flatten().copied().collect()
}

fn rank(values: &Values, row: usize) -> Option<f64> {
    let own = values[row]?;
    Some(values.iter().flatten().filter(|&&other| other < own).count() as f64 + 1.0)
}

fn median(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let last = sorted.len().checked_sub(1)?;
    Some((sorted[last / 2] + sorted[last.div_ceil(2)]) / 2.0)
}
