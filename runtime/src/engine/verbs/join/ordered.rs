//! Orders the right rows of each key by one of a join's inequalities, so that a left row finds its own by a search.
//!
//! Each test is turned into `right ≤ limit` on plain words. The rows that pass the first are then a prefix of their
//! key's rows, with the nearest one last. A tree of minima skips those that fail the second.
//!
//! ```text
//! start <= 7 && end >= 7        start  1  2  5  6 | 9      a binary search
//!                               end    3  8  6  9 | 9      the tree finds the 9 and the 8
//! ```

use std::ops::Range;

use crate::base::fault::{Fault, Outcome};
use crate::column::{Batch, Column};
use crate::engine::Context;
use crate::engine::sort_key::{SHARE, float_key};
use crate::engine::verbs::sort::sort_on_threads;
use crate::plan::Join;
use crate::plan::program::Inequality;
use crate::value::{Datum, date, long, number, scalar};

/// The word of an empty cell, which passes no test.
const NEVER: u64 = u64::MAX;
/// The limit that every row passes.
const ALWAYS: u64 = u64::MAX;

/// How the cells of both columns of a test are read. The right table decides.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Floats,
    /// Whole numbers, of which some are long.
    Integers,
    Times,
    /// The right table has only empty cells, so no row passes.
    Nothing,
}

/// An inequality of the join, and how its cells become words.
#[derive(Clone, Copy)]
struct Test {
    inequality: Inequality<usize>,
    reading: Reading,
    /// Whether its words decide. If not, they only rule rows out, and the join's condition has the last word.
    is_exact: bool,
}

/// The right rows' words for the first one or two inequalities, arranged for searching.
pub struct Ordered {
    tests: Vec<Test>,
    /// For each place in the order, its row's word for the first test.
    words: Vec<u64>,
    /// The words for the second test as the leaves of a binary tree, in which each node has the least below it.
    tree: Vec<u64>,
}

/// The places that a left row has yet to look at.
pub struct Cursor {
    pub places: Range<usize>,
    limit: u64,
}

/// For each test, the right rows' words.
pub struct Words(Vec<(Test, Vec<u64>)>);

impl Words {
    pub fn of(join: &Join, right: &Batch, context: Context) -> Outcome<Words> {
        let mut all = Vec::new();
        for (index, &inequality) in join.nearest.iter().chain(&join.bounds).enumerate() {
            let column = right.column(inequality.right);
            let test = Test {
                inequality,
                reading: Reading::of(column),
                is_exact: index < join.nearest.iter().len(),
            };
            if test.reading == Reading::Nothing && !test.is_exact {
                continue;
            }
            let shares = context.map(Vec::from_iter((0..right.rows).step_by(SHARE)), |_, start| {
                let share = column.slice(start..right.rows.min(start + SHARE));
                test.words(&share).map(|word| Ok(word?.unwrap_or(NEVER))).collect::<Outcome<Vec<u64>>>()
            })?;
            match shares.into_iter().collect::<Outcome<Vec<_>>>() {
                Ok(shares) if all.len() < 2 => all.push((test, shares.concat())),
                Err(fault) if test.is_exact => return Err(fault),
                _ => {}
            }
        }
        Ok(Words(all))
    }

    /// The rows in the order of the first test, if there is one.
    pub fn order(&self, context: Context) -> Outcome<Option<Vec<u32>>> {
        let sort = |(_, words): &(Test, Vec<u64>)| {
            sort_on_threads(context, Vec::from_iter(0..words.len() as u32), words)
        };
        self.0.first().map(sort).transpose()
    }

    /// `rows` has the row at each place: key after key, and within a key in that order.
    pub fn into_ordered(self, rows: &[u32]) -> Option<Ordered> {
        let placed = |words: &[u64]| Vec::from_iter(rows.iter().map(|&row| words[row as usize]));
        let (words, mut tree) = (placed(&self.0.first()?.1), Vec::new());
        if let Some((_, second)) = self.0.get(1) {
            let leaves = rows.len().next_power_of_two();
            tree = vec![NEVER; 2 * leaves];
            tree[leaves..][..rows.len()].copy_from_slice(&placed(second));
            (1..leaves).rev().for_each(|node| tree[node] = tree[2 * node].min(tree[2 * node + 1]));
        }
        Some(Ordered { tests: self.0.into_iter().map(|(test, _)| test).collect(), words, tree })
    }
}

impl Ordered {
    /// Narrows each left row's cursor to the places that may pass the tests.
    pub fn narrow(&self, left: &Batch, cursors: &mut [Cursor]) -> Outcome {
        for (index, test) in self.tests.iter().enumerate() {
            for (cursor, word) in cursors.iter_mut().zip(test.words(left.column(test.inequality.left))) {
                let limit = match word {
                    Ok(word) => word.and_then(|word| {
                        word.checked_sub((test.is_exact && test.inequality.is_strict).into())
                    }),
                    Err(fault) if test.is_exact && !cursor.places.is_empty() => return Err(fault),
                    Err(_) => Some(ALWAYS),
                };
                let passing =
                    |limit| self.words[cursor.places.clone()].partition_point(|&word| word <= limit);
                match limit {
                    Some(limit) if index > 0 => cursor.limit = limit,
                    _ => cursor.places.end = cursor.places.start + limit.map_or(0, passing),
                }
            }
        }
        Ok(())
    }

    /// The last place that is left and passes the second test.
    pub fn next(&self, cursor: &mut Cursor) -> Option<usize> {
        let (last, leaves) = (cursor.places.next_back()?, self.tree.len() / 2);
        if leaves == 0 {
            return Some(last);
        }
        // Up and to the left until a subtree has such a place, and then down to its last one.
        let mut node = leaves + last;
        while self.tree[node] > cursor.limit {
            node = (node >> node.trailing_zeros()) - 1;
            if node == 0 {
                cursor.places.end = cursor.places.start;
                return None;
            }
        }
        while node < leaves {
            node = 2 * node + usize::from(self.tree[2 * node + 1] <= cursor.limit);
        }
        cursor.places.end = (node - leaves).max(cursor.places.start);
        Some(node - leaves).filter(|&place| place >= cursor.places.start)
    }
}

impl Cursor {
    pub fn new(places: Range<usize>) -> Self {
        Self { places, limit: ALWAYS }
    }
}

impl Reading {
    fn of(column: &Column) -> Reading {
        let is_filled = |datum: &Datum| !scalar::to_number(*datum).is_ok_and(number::is_empty);
        match column.iter().find(is_filled) {
            Some(first) if scalar::to_number(first).is_ok() && column.long_rows().next().is_some() => {
                Reading::Integers
            }
            Some(first) if scalar::to_number(first).is_ok() => Reading::Floats,
            Some(_) => Reading::Times,
            None => Reading::Nothing,
        }
    }
}

impl Test {
    /// Each cell's word, unless it is empty.
    fn words<'a>(&'a self, column: &'a Column) -> impl Iterator<Item = Outcome<Option<u64>>> + 'a {
        let numbers = if self.reading == Reading::Times { &[] } else { column.numbers() };
        let signed = |integer: i64| (integer as u64 ^ 1 << 63).min(NEVER - 1);
        (0..column.rows()).map(move |row| {
            let word = match self.reading {
                Reading::Nothing => Ok(None),
                Reading::Times => self.time(column.get(row)).map(|time| time.map(signed)),
                _ if number::is_empty(numbers[row]) => Ok(None),
                _ if numbers[row].is_nan() => Err(column.why_no_number(row)),
                Reading::Floats => Ok(Some(float_key(numbers[row]))),
                Reading::Integers => {
                    integer(column.get(row), numbers[row]).map(|integer| Some(signed(integer)))
                }
            };
            let turned = |word: u64| if self.inequality.is_greater { word } else { NEVER - 1 - word };
            word.map(|word| word.map(turned))
                .map_err(|fault| fault.in_cell(column.origin(row)).at(self.inequality.span))
        })
    }

    fn time(&self, datum: Datum) -> Outcome<Option<i64>> {
        match datum {
            Datum::Cell(text, _) | Datum::Text(text)
                if !date::is_moment(text) && !number::is_missing_marker(text) =>
            {
                let fault = Fault::error(format!(
                    "a lookup by order needs numbers, dates or times, but this is {}",
                    scalar::describe(datum)
                ));
                Err(fault.hint(
                    "`_date(x, \"%Y%m%d\")` reads an unusual date, and `_duration(x)` a clock such as 08:00",
                ))
            }
            _ => scalar::to_time(datum),
        }
    }
}

fn integer(datum: Datum, nearest: f64) -> Outcome<i64> {
    let exact = match long::Long::of(datum) {
        Some(long) => long.spelling().parse().ok(),
        None => Some(nearest as i64).filter(|&whole| whole as f64 == nearest),
    };
    exact.ok_or_else(|| {
        Fault::error(format!("{} cannot be looked up among long whole numbers", scalar::describe(datum)))
    })
}
