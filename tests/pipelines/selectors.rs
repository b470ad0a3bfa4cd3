//! The verbs that work on many columns at once, and `explode`.

use crate::formulas::{AGGREGATES, FORMULAS, present};
use crate::rows::{maybe_by, values_of};
use crate::table::{Table, cell, is_missing, number};
use crate::{Case, Step};

/// A selector's text, and the columns that it finds.
fn selector(case: &mut Case, table: &Table) -> Option<(String, Vec<usize>)> {
    let (text, found): (_, Vec<usize>) = match case.random.u8(..4) {
        0 => {
            let mut ends = [(); 2].map(|()| case.random.usize(..table.names.len()));
            ends.sort_unstable();
            (format!("{}..{}", table.name(ends[0]), table.name(ends[1])), (ends[0]..=ends[1]).collect())
        }
        1 => {
            let columns = case.some_columns(table, 3);
            (format!("_except({})", table.list(&columns)), table.columns_except(&columns))
        }
        2 => (
            "_named(\"?\")".into(),
            (0..table.names.len()).filter(|&column| table.names[column].chars().count() == 1).collect(),
        ),
        _ => ("_all()".into(), table.columns_except(&[])),
    };
    (!found.is_empty()).then_some((text, found))
}

/// As `selector`, of columns that hold only numbers.
fn numeric_selector(case: &mut Case, table: &Table) -> Option<(String, Vec<usize>)> {
    let suits = |&column: &usize| table.is_numeric(column) && !table.names[column].starts_with("name");
    (0..20).find_map(|_| selector(case, table).filter(|(_, found)| found.iter().all(suits)))
}

pub fn select_or_drop(case: &mut Case, table: &Table) -> Option<Step> {
    let (text, found) = selector(case, table)?;
    let (verb, kept) =
        if case.random.bool() { ("select", found) } else { ("drop", table.columns_except(&found)) };
    (!kept.is_empty()).then(|| (format!("{verb}({text})"), table.with_columns(&kept)))
}

pub fn fill(case: &mut Case, table: &Table) -> Option<Step> {
    let ((text, found), mut result) = (selector(case, table)?, table.clone());
    for row in &mut result.rows {
        found.iter().for_each(|&column| {
            if is_missing(&row[column]) {
                row[column] = "6".into()
            }
        });
    }
    Some((format!("fill({text}, with: 6)"), result))
}

pub fn derive_each(case: &mut Case, table: &Table) -> Option<Step> {
    let ((by, groups), (text, found)) = (maybe_by(case, table), numeric_selector(case, table)?);
    let (formula, mut result) = (*case.random.choice(FORMULAS)?, table.clone());
    let prefix = if case.random.bool() { case.fresh_name() + "of" } else { String::new() };
    for column in found {
        let name = format!("{prefix}{}", table.names[column]);
        let place = result.find(&name).unwrap_or(result.names.len());
        result.names.extend((place == result.names.len()).then_some(name));
        for (row, value) in result.rows.iter_mut().zip(values_of(formula, table, column, &groups)) {
            row.resize(result.names.len(), String::new());
            row[place] = cell(value);
        }
    }
    Some((
        format!("{by}derive(_each({text}, {}, name: \"{prefix}{{}}\"))", formula.0.replace('@', "_it")),
        result,
    ))
}

pub fn group_each(case: &mut Case, table: &Table) -> Option<Step> {
    let (keys, (text, mut found)) = (case.some_columns(table, 1), numeric_selector(case, table)?);
    let (aggregate, compute) = *case.random.choice(AGGREGATES).filter(|(text, _)| text.contains('@'))?;
    found.retain(|column| !keys.contains(column));
    let groups = table.groups(&keys);
    let mut result =
        table.with_rows(groups.iter().map(|group| group[0])).with_columns(&[&keys[..], &found].concat());
    for (row, group) in result.rows.iter_mut().zip(&groups) {
        for (place, &column) in found.iter().enumerate() {
            row[keys.len() + place] = cell(compute(&present(&table.numbers(column, group)), group.len()));
        }
    }
    let text = format!("group({}, _each({text}, {}))", table.list(&keys), aggregate.replace('@', "_it"));
    (!found.is_empty()).then_some((text, result))
}

pub fn across(case: &mut Case, table: &Table) -> Option<Step> {
    let ((text, found), mut result) = (numeric_selector(case, table)?, table.clone());
    let is_plain = |(text, _): &&(&str, _)| text.ends_with("(@)");
    let (aggregate, compute) = *case.random.choice(Vec::from_iter(AGGREGATES.iter().filter(is_plain)))?;
    result.names.push(case.fresh_name());
    for row in &mut result.rows {
        let values = Vec::from_iter(found.iter().filter_map(|&column| number(&row[column])));
        row.push(cell(compute(&values, found.len())));
    }
    Some((format!("derive({}: {})", result.names.last()?, aggregate.replace('@', &text)), result))
}

pub fn explode(case: &mut Case, table: &Table) -> Option<Step> {
    let (column, name) = (table.find("note")?, case.fresh_name());
    let mut result =
        Table { names: [&table.names[..], std::slice::from_ref(&name)].concat(), rows: Vec::new() };
    for row in &table.rows {
        result.rows.extend(row[column].split(' ').map(|word| [&row[..], &[word.to_owned()]].concat()));
    }
    // The engine splits a plain column itself. A letter in front keeps the words from looking like numbers.
    let list =
        case.random.choice(["_split(_str(note), \" \")", "_reverse(_reverse(_split(_str(note), \" \")))"])?;
    result.rows.iter_mut().filter_map(|row| row.last_mut()).for_each(|word| word.insert(0, 'w'));
    (!table.rows.is_empty())
        .then(|| (format!("explode({name}: {list}).derive({name}: \"w\" + {name})"), result))
}
