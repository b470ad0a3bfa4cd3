//! Notices join keys that fail to match only for their case, spacing, accent form, leading zeros or spelling of a date.
//!
//! The work is bounded, whatever the size of the tables. The first few unmatched keys are compared with the
//! first rows of the right table, and their likeliest other spellings are looked up among all of its rows.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::base::fault::{Fault, quoted};
use crate::base::origin::Origin;
use crate::base::report::lock;
use crate::column::{Column, NO_ROW};
use crate::engine::drive::Position;
use crate::engine::keys::KeyIndex;
use crate::value::text::clean;
use crate::value::{Datum, date, scalar};

const LEFT_ROWS: usize = 32;
const RIGHT_ROWS: usize = 2000;
/// The most digits to which a number is padded with zeros, in the search for its other spellings.
const WIDEST_NUMBER: usize = 12;

/// A key, with the text of each of its columns.
type Key = Vec<String>;

/// The first left rows that matched nothing, in row order.
#[derive(Default)]
pub struct Unmatched(Mutex<Vec<(Position, Key, Origin)>>);

impl Unmatched {
    /// Notes the rows of a batch for which `is_unmatched` holds. Batches may come in any order.
    pub fn note(
        &self,
        position: Position,
        keys: &[&Column],
        rows: usize,
        is_unmatched: impl Fn(usize) -> bool,
    ) {
        if lock(&self.0).get(LEFT_ROWS - 1).is_some_and(|(last, ..)| *last <= position) {
            return;
        }
        let keyed = (0..rows)
            .filter(|&row| is_unmatched(row))
            .filter_map(|row| Some((position, key_at(keys, row)?, keys[0].origin(row))));
        let found: Vec<_> = keyed.take(LEFT_ROWS).collect();
        let mut first = lock(&self.0);
        first.extend(found);
        first.sort_by_key(|&(position, ..)| position);
        first.truncate(LEFT_ROWS);
    }

    /// The warning for the first of them that nearly matches one of the `right` keys, which `index` holds.
    pub fn warning(&self, right: &[&Column], index: &KeyIndex) -> Option<Fault> {
        let unmatched = lock(&self.0);
        unmatched.first()?;
        let keys = (0..right[0].rows().min(RIGHT_ROWS)).rev().filter_map(|row| key_at(right, row));
        let known: HashMap<Key, Key> = keys.map(|key| (respell(&key, plainest), key)).collect();
        let is_known = |key: &Key| {
            let columns =
                Vec::from_iter(key.iter().map(|part| Column::from_data([Datum::from_text(part.as_bytes())])));
            key.iter().all(|part| !part.is_empty())
                && index.find_all(&Vec::from_iter(&columns), 1)[0] != NO_ROW
        };
        unmatched.iter().find_map(|(_, key, origin)| {
            let near = known
                .get(&respell(key, plainest))
                .cloned()
                .or_else(|| (right[0].rows() > RIGHT_ROWS).then(|| spellings(key).find(is_known))?)?;
            (near != *key).then(|| near_miss(key, &near).in_cell(*origin))
        })
    }
}

/// A key with an empty part matches nothing, by design.
fn key_at(columns: &[&Column], row: usize) -> Option<Key> {
    let part = |column: &&Column| {
        Some(column.get(row)).filter(|datum| *datum != Datum::Empty).map(scalar::to_string)
    };
    columns.iter().map(part).collect()
}

fn respell(key: &Key, change: impl Fn(&str) -> String) -> Key {
    key.iter().map(|part| change(part)).collect()
}

/// The spelling that all near misses of a text share.
fn plainest(text: &str) -> String {
    padded(&clean(&as_iso(text)).to_lowercase(), 1)
}

/// A date or a time in the spelling that a computed one has. Other text stays as it is.
fn as_iso(text: &str) -> String {
    match scalar::to_time(Datum::Cell(text.as_bytes(), Default::default())) {
        Ok(Some(time)) if time % date::DAY == 0 => scalar::to_string(Datum::Date(date::day_of(time))),
        Ok(Some(time)) => scalar::to_string(Datum::Time(time)),
        _ => text.to_owned(),
    }
}

/// Digits with as many leading zeros as make `width`. Other text stays as it is.
fn padded(text: &str, width: usize) -> String {
    let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { format!("{:0>width$}", text.trim_start_matches('0')) } else { text.to_owned() }
}

fn spellings(key: &Key) -> impl Iterator<Item = Key> {
    let cases =
        [respell(key, clean), respell(key, plainest), respell(key, |part| clean(part).to_uppercase())];
    cases.into_iter().chain((1..=WIDEST_NUMBER).map(|width| respell(key, |part| padded(part, width))))
}

fn near_miss(left: &Key, right: &Key) -> Fault {
    let agree = |change: fn(&str) -> String| respell(left, change) == respell(right, change);
    let (difference, fix) = if agree(clean) {
        ("spacing or the form of an accent", "_clean(key)")
    } else if agree(str::to_lowercase) {
        ("case", "_lower(key)")
    } else if agree(|part| clean(part).to_lowercase()) {
        ("case, and spacing or the form of an accent", "_lower(_clean(key))")
    } else if agree(as_iso) {
        ("how the date is spelt", "_time(key)")
    } else {
        ("leading zeros", "_num(key)")
    };
    let [left, right] = [left, right].map(|key| respell(key, |part| quoted(part.as_bytes())).join(", "));
    Fault::warning(format!("the key {left} matches nothing, but differs from {right} only in {difference}"))
        .hint(format!("if they are the same, join on `{fix}`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_key_is_found_beyond_the_rows_that_are_compared() {
        let texts = Vec::from_iter((0..2 * RIGHT_ROWS).map(|number| format!("{number:06}")));
        let right = Column::from_data(texts.iter().map(|text| Datum::Text(text.as_bytes())));
        let mut index = KeyIndex::default();
        index.insert_all(&[&right], right.rows());
        let warning_for = |key: &[u8]| {
            let unmatched = Unmatched::default();
            unmatched.note(Position::default(), &[&Column::from_data([Datum::Text(key)])], 1, |_| true);
            unmatched.warning(&[&right], &index).map(|warning| warning.0.message)
        };
        assert!(
            warning_for(b"3999").is_some_and(|message| message.contains("\"003999\" only in leading zeros"))
        );
        assert_eq!(warning_for(b"4000"), None);
    }
}
