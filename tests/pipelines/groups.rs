//! The verbs that make one row of many, and `unpivot`, which does the reverse.

use crate::formulas::{AGGREGATES, Aggregate, present};
use crate::table::{Table, cell, pick};
use crate::{Case, Step};

pub fn distinct(case: &mut Case, table: &Table) -> Option<Step> {
    let listed = if case.random.u8(..4) == 0 { Vec::new() } else { case.some_columns(table, 2) };
    let keys = if listed.is_empty() { table.columns_except(&[]) } else { listed.clone() };
    let firsts = table.groups(&keys).into_iter().map(|group| group[0]);
    Some((format!("distinct({})", table.list(&listed)), table.with_rows(firsts)))
}

pub fn group(case: &mut Case, table: &Table) -> Option<Step> {
    let keys = if case.random.u8(..5) == 0 { Vec::new() } else { case.some_columns(table, 2) };
    let mut groups = table.groups(&keys);
    let mut result = one_row_each(table, &keys, &groups);
    if keys.is_empty() && groups.is_empty() {
        groups.push(Vec::new());
        result.rows.push(Vec::new());
    }
    let mut arguments: Vec<String> = keys.iter().map(|&key| table.name(key)).collect();
    for _ in 0..case.random.usize(1..=3) {
        let (summary, name) = (Summary::random(case, table)?, case.fresh_name());
        arguments.push(format!("{name}: {}", summary.text()));
        result.names.push(name);
        result.rows.iter_mut().zip(&groups).for_each(|(row, group)| row.push(summary.of(group)));
    }
    Some((format!("group({})", arguments.join(", ")), result))
}

pub fn pivot(case: &mut Case, table: &Table) -> Option<Step> {
    let mut keys = case.some_columns(table, 2);
    let across = case.random.choice(table.columns_except(&keys))?;
    keys.sort_unstable();
    let (summary, groups) = (Summary::random(case, table)?, table.groups(&keys));
    let mut result = one_row_each(table, &keys, &groups);
    for heading in table.groups(&[across]) {
        let name = &table.rows[heading[0]][across];
        // Later verbs must be able to write the name.
        if name.contains('\n') {
            return None;
        }
        result.add_name(if name.is_empty() { "(blank)" } else { name })?;
        for (row, group) in result.rows.iter_mut().zip(&groups) {
            let both: Vec<usize> = group.iter().copied().filter(|row| heading.contains(row)).collect();
            row.push(if both.is_empty() { String::new() } else { summary.of(&both) });
        }
    }
    let text =
        format!("pivot({}, across: {}, value: {})", table.list(&keys), table.name(across), summary.text());
    Some((text, result))
}

pub fn unpivot(case: &mut Case, table: &Table) -> Option<Step> {
    let mut turned = case.some_columns(table, 3);
    turned.retain(|&column| table.has_plain_name(column));
    let kept = table.columns_except(&turned);
    let mut result = Table { names: pick(&table.names, &kept), rows: Vec::new() };
    result.add_name("name")?;
    result.add_name("value")?;
    for row in &table.rows {
        for &column in &turned {
            result
                .rows
                .push([pick(row, &kept), vec![table.names[column].clone(), row[column].clone()]].concat());
        }
    }
    (!turned.is_empty()).then(|| (format!("unpivot({})", table.list(&turned)), result))
}

fn one_row_each(table: &Table, keys: &[usize], groups: &[Vec<usize>]) -> Table {
    table.with_rows(groups.iter().map(|group| group[0])).with_columns(keys)
}

/// An aggregate of one column.
struct Summary<'a> {
    table: &'a Table,
    column: usize,
    aggregate: Aggregate,
}

impl<'a> Summary<'a> {
    fn random(case: &mut Case, table: &'a Table) -> Option<Self> {
        let column = table.numeric_column(&mut case.random)?;
        Some(Summary { table, column, aggregate: *case.random.choice(AGGREGATES)? })
    }

    fn text(&self) -> String {
        self.aggregate.0.replace('@', &self.table.name(self.column))
    }

    fn of(&self, rows: &[usize]) -> String {
        cell(self.aggregate.1(&present(&self.table.numbers(self.column, rows)), rows.len()))
    }
}
