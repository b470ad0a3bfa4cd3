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
    ("_sum(@, where: @ > 2)", |values, _| Some(values.iter().filter(|&&value| value > 2.0).sum())),
    ("_count(where: @ < 0)", |values, _| Some(values.iter().filter(|&&value| value < 0.0).count() as f64)),
    ("_min_by(@ * 1, _abs(@))", |values, _| {
        values.iter().copied().reduce(|best, next| if next.abs() < best.abs() { next } else { best })
    }),
    ("_chars(_join(_sign(@), \"\"))", |values, _| {
        Some((values.len() + values.iter().filter(|&&value| value < 0.0).count()) as f64)
    }),
    ("_try(0 / _count(where: @ > 5), 7)", |values, _| {
        Some(if values.iter().any(|&value| value > 5.0) { 0.0 } else { 7.0 })
    }),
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
    ("_dense_rank(@)", dense_rank),
    ("_next(@, 2) * 1", |values, row| *values.get(row + 2)?),
    ("_prev(@, 3) * 1", |values, row| values[row.checked_sub(3)?]),
    ("_cummax(@)", |values, row| present(&values[..=row]).into_iter().reduce(f64::max)),
    ("_fill_down(@ * 1)", |values, row| present(&values[..=row]).pop()),
    ("_fill_up(@ * 1)", |values, row| present(&values[row..]).first().copied()),
    ("_rolling(_sum(@), 3)", |values, row| Some(last(3, values, row)?.iter().sum())),
    ("_rolling(_min(@), 4)", |values, row| last(4, values, row)?.into_iter().reduce(f64::min)),
    ("_rolling(_median(@), 5)", |values, row| median(&last(5, values, row)?)),
    ("_rolling(_count(where: @ > 2), 2)", |values, row| {
        Some(last(2, values, row)?.iter().filter(|&&value| value > 2.0).count() as f64)
    }),
    ("_try(0 / @, 9)", |values, row| Some(if values[row]? == 0.0 { 9.0 } else { 0.0 })),
    ("_case(@ > 5, 2, @ > 0, 1, 0)", |values, row| {
        Some(values[row].map_or(0.0, |value| f64::from(u8::from(value > 5.0) + u8::from(value > 0.0))))
    }),
];

pub fn present(values: &Values) -> Vec<f64> {
    values.iter().flatten().copied().collect()
}

fn rank(values: &Values, row: usize) -> Option<f64> {
    let own = values[row]?;
    Some(values.iter().flatten().filter(|&&other| other < own).count() as f64 + 1.0)
}

fn dense_rank(values: &Values, row: usize) -> Option<f64> {
    let own = values[row]?;
    let mut lower = Vec::from_iter(present(values).into_iter().filter(|&other| other < own));
    lower.sort_by(f64::total_cmp);
    lower.dedup();
    Some(lower.len() as f64 + 1.0)
}

/// The values in the window of `width` rows that ends at `row`, if there are so many.
fn last(width: usize, values: &Values, row: usize) -> Option<Vec<f64>> {
    Some(present(&values[(row + 1).checked_sub(width)?..=row]))
}

fn median(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let last = sorted.len().checked_sub(1)?;
    Some((sorted[last / 2] + sorted[last.div_ceil(2)]) / 2.0)
}
