//! The verbs that take a second table, which is always `other.csv`.

use crate::table::{Row, Table, number, pick};
use crate::{Case, Step};

const OTHER: &str = "_read(\"other.csv\")";

/// The place of its column `z`.
const Z: usize = 3;

pub fn join(case: &mut Case, left: &Table) -> Option<Step> {
    let verb = case.random.choice(["join", "left_join", "full_join", "anti_join", "semi_join"])?;
    let (mut arguments, left_keys, right_keys) = keys(case, left)?;
    let order = Order::random(case, left, &right_keys).filter(|_| case.random.bool());
    let has_limit = case.random.u8(..4) == 0 && left.find("z").is_none() && !right_keys.contains(&Z);
    arguments.extend(order.as_ref().map(|order| order.text.clone()));
    arguments.extend(has_limit.then(|| "z < 8".to_owned()));
    if arguments.is_empty() {
        return None;
    }
    let (right, only_filters) = (&case.other, verb == "anti_join" || verb == "semi_join");
    let carried = if only_filters { Vec::new() } else { right.columns_except(&right_keys) };
    let matches = |left: &Row, right: &Row| {
        have_same_key(pick(left, &left_keys), pick(right, &right_keys))
            && order.as_ref().is_none_or(|order| order.holds(left, right))
            && (!has_limit || number(&right[Z]).is_some_and(|z| z < 8.0))
    };

    let mut result = Table { names: left.names.clone(), rows: Vec::new() };
    for &column in &carried {
        result.add_name(&right.names[column])?;
    }
    for row in &left.rows {
        let partners: Vec<&Row> = right.rows.iter().filter(|partner| matches(row, partner)).collect();
        if if verb == "semi_join" { !partners.is_empty() } else { partners.is_empty() && verb != "join" } {
            result.rows.push([row.clone(), vec![String::new(); carried.len()]].concat());
        }
        if !only_filters {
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
    Some((format!("{verb}({OTHER}, {})", arguments.join(", ")), result))
}

/// An as-of lookup.
pub fn lookup(case: &mut Case, left: &Table) -> Option<Step> {
    let (mut arguments, left_keys, right_keys) = keys(case, left)?;
    let order = Order::random(case, left, &right_keys)?;
    let (right, carried) = (&case.other, case.other.columns_except(&right_keys));
    let mut result = left.clone();
    for &column in &carried {
        result.add_name(&right.names[column])?;
    }
    for row in &mut result.rows {
        let passes = |other: &&Row| {
            have_same_key(pick(row, &left_keys), pick(other, &right_keys)) && order.holds(row, other)
        };
        let nearness =
            |other: &Row| -(number(&other[Z]).unwrap() - number(&row[order.column]).unwrap()).abs();
        // Of equals, `max_by` gives the last.
        let nearest = right.rows.iter().filter(passes).max_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        row.extend(nearest.map_or(vec![String::new(); carried.len()], |other| pick(other, &carried)));
    }
    arguments.push(order.text);
    Some((format!("lookup({OTHER}, {})", arguments.join(", ")), result))
}

fn have_same_key(left: Row, right: Row) -> bool {
    left == right && !left.iter().any(String::is_empty)
}

/// A comparison of a left column with the other table's `z`.
struct Order {
    text: String,
    column: usize,
    test: fn(&f64, &f64) -> bool,
}

impl Order {
    fn random(case: &mut Case, left: &Table, right_keys: &[usize]) -> Option<Order> {
        let column = left.numeric_column(&mut case.random).filter(|_| !right_keys.contains(&Z))?;
        let (sign, mirrored, test): (_, _, fn(&f64, &f64) -> bool) = match case.random.u8(..4) {
            0 => (">=", "<=", f64::ge),
            1 => (">", "<", f64::gt),
            2 => ("<=", ">=", f64::le),
            _ => ("<", ">", f64::lt),
        };
        let text = match left.find("z").is_none() && case.random.bool() {
            true => format!("z {mirrored} {}", left.name(column)),
            false => format!("{} {sign} z", left.name(column)),
        };
        Some(Order { text, column, test })
    }

    fn holds(&self, left: &Row, right: &Row) -> bool {
        number(&left[self.column])
            .zip(number(&right[Z]))
            .is_some_and(|(left, right)| (self.test)(&left, &right))
    }
}

/// The key arguments of a join, and the columns that they name on each side.
fn keys(case: &mut Case, left: &Table) -> Option<(Vec<String>, Vec<usize>, Vec<usize>)> {
    let (text, left_names, right_names): (_, &[_], &[_]) = match case.random.u8(..7) {
        0 => ("key, x", &["key", "x"], &["key", "x"]),
        1 => ("y == z", &["y"], &["z"]),
        2 => ("note == remark", &["note"], &["remark"]),
        3 if left.find("remark").is_none() => ("remark == note", &["note"], &["remark"]),
        4 => ("", &[], &[]),
        _ => ("key", &["key"], &["key"]),
    };
    let find =
        |table: &Table, names: &[&str]| names.iter().map(|name| table.find(name)).collect::<Option<_>>();
    Some((
        Vec::from_iter((!text.is_empty()).then(|| text.to_owned())),
        find(left, left_names)?,
        find(&case.other, right_names)?,
    ))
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
