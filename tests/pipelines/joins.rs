//! The verbs that take a second table, which is always `other.csv`.

use crate::table::{Row, Table, pick};
use crate::{Case, Step};

const OTHER: &str = "_read(\"other.csv\")";

pub fn join(case: &mut Case, left: &Table) -> Option<Step> {
    let verb = case.random.choice(["join", "left_join", "full_join", "anti_join"])?;
    let (text, left_keys, right_keys) = keys(case, left)?;
    let right = &case.other;
    let carried = if verb == "anti_join" { Vec::new() } else { right.columns_except(&right_keys) };
    let matches = |left: &Row, right: &Row| {
        let key = pick(left, &left_keys);
        key == pick(right, &right_keys) && !key.iter().any(String::is_empty)
    };

    let mut result = Table { names: left.names.clone(), rows: Vec::new() };
    for &column in &carried {
        result.add_name(&right.names[column])?;
    }
    for row in &left.rows {
        let partners: Vec<&Row> = right.rows.iter().filter(|partner| matches(row, partner)).collect();
        if partners.is_empty() && verb != "join" {
            result.rows.push([row.clone(), vec![String::new(); carried.len()]].concat());
        }
        if verb != "anti_join" {
            result
                .rows
                .extend(partners.iter().map(|partner| [row.clone(), pick(partner, &carried)].concat()));
        }
    }
    if verb == "full_join" {
        for lone in right.rows.iter().filter(|partner| !left.rows.iter().any(|row| matches(row, partner))) {
            let mut row = vec![String::new(); left.names.len()];
            for (&left_key, &right_key) in left_keys.iter().zip(&right_keys) {
                row[left_key] = lone[right_key].clone();
            }
            result.rows.push([row, pick(lone, &carried)].concat());
        }
    }
    Some((format!("{verb}({OTHER}, {text})"), result))
}

/// The key arguments of a join, and the columns that they name on each side.
fn keys(case: &mut Case, left: &Table) -> Option<(String, Vec<usize>, Vec<usize>)> {
    let (text, left_names, right_names): (_, &[_], &[_]) = match case.random.u8(..5) {
        0 => ("key, x", &["key", "x"], &["key", "x"]),
        1 => ("y == z", &["y"], &["z"]),
        2 => ("note == remark", &["note"], &["remark"]),
        _ => ("key", &["key"], &["key"]),
    };
    let find =
        |table: &Table, names: &[&str]| names.iter().map(|name| table.find(name)).collect::<Option<_>>();
    Some((text.to_owned(), find(left, left_names)?, find(&case.other, right_names)?))
}

pub fn append(case: &mut Case, table: &Table) -> Option<Step> {
    let mut names = table.names.clone();
    names.extend(case.other.names.iter().filter(|name| table.find(name).is_none()).cloned());
    let mut rows = Vec::new();
    for part in [table, &case.other] {
        for row in &part.rows {
            let cell = |name: &String| part.find(name).map_or(String::new(), |column| row[column].clone());
            rows.push(names.iter().map(cell).collect());
        }
    }
    Some((format!("append({OTHER})"), Table { names, rows }))
}
