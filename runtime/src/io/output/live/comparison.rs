//! How a table differs from the same table in a pinned scenario.
//!
//! A change of parameters can reorder the rows, so they are paired by the columns that identify them and not by their places.

use super::row_keys::RowKeys;
use crate::base::fault::counted;
use crate::io::output::chart::labels::{number_pattern, spelled, text_of};
use crate::io::output::text::display::ColumnFormatter;
use crate::io::output::text::html::escape;
use crate::io::output::whole_table::WholeTable;
use crate::value::{decimal, scalar};

const MOST_KEY_COLUMNS: usize = 8;
const MOST_ROWS_NAMED: usize = 5;

/// Two versions of a table, with their rows and columns paired.
pub struct Comparison<'a> {
    now: &'a WholeTable<'a>,
    pinned: &'a WholeTable<'a>,
    /// For each row, the pinned table's.
    partners: Vec<Option<usize>>,
    /// The pinned table's columns that identify a row.
    keys: Vec<usize>,
    /// Whether those leave some rows alike, which are then paired in order.
    is_by_order: bool,
    columns: Vec<Option<ColumnPair<'a>>>,
}

/// A column that both tables have.
struct ColumnPair<'a> {
    pinned: usize,
    formatters: [ColumnFormatter<'a>; 2],
}

impl<'a> Comparison<'a> {
    pub fn new(now: &'a WholeTable<'a>, pinned: &'a WholeTable<'a>) -> Self {
        let pair = |column: usize| {
            let other = (column..pinned.width())
                .chain(0..column.min(pinned.width()))
                .find(|&other| pinned.name(other) == now.name(column))?;
            Some(ColumnPair { pinned: other, formatters: [now.formatter(column), pinned.formatter(other)] })
        };
        let columns = Vec::from_iter((0..now.width()).map(pair));
        let fresh = || [RowKeys::new(now), RowKeys::new(pinned)];
        let extended = |[own, other]: &[RowKeys; 2], (column, pair): (usize, &ColumnPair)| {
            [own.with_column(now, column), other.with_column(pinned, pair.pinned)]
        };
        let shared = columns
            .iter()
            .enumerate()
            .filter_map(|(column, pair)| Some((column, pair.as_ref()?)))
            .take(MOST_KEY_COLUMNS);
        let is_id = |&column: &(usize, &ColumnPair)| {
            !column.1.formatters[0].numeric && extended(&fresh(), column).iter().all(RowKeys::are_unique)
        };
        let id = shared.clone().find(is_id);
        let (mut rows, mut keys) = (fresh(), Vec::new());
        for candidate @ (column, pair) in id.into_iter().chain(shared) {
            if rows.iter().all(RowKeys::are_unique) {
                break;
            }
            let longer = extended(&rows, candidate);
            // A year identifies a row. A column that mostly differs between the scenarios is a result.
            let agrees = || match longer[0].partners(&longer[1]).iter().flatten().count() {
                paired @ 1.. => {
                    paired * 2 > now.height().min(pinned.height())
                        || (column == 0 && counts_up(now) && counts_up(pinned))
                }
                0 => false,
            };
            if id.is_some() || (column == 0 && !pair.formatters[0].numeric) || agrees() {
                rows = longer;
                keys.push(pair.pinned);
            }
        }
        let is_by_order = !rows.iter().all(RowKeys::are_unique);
        Self { now, pinned, partners: rows[0].partners(&rows[1]), keys, is_by_order, columns }
    }

    /// The markup that says how a cell has changed, if it has.
    pub fn change(&self, row: usize, column: usize) -> Option<String> {
        let (Some(partner), Some(pair)) = (self.partners[row], &self.columns[column]) else {
            let is_new = if self.partners[row].is_none() { column == 0 } else { row == 0 };
            return is_new.then(|| badge("new", "new", "Not in the pinned scenario"));
        };
        let old = text_of(&pair.formatters[1], partner);
        if old == text_of(&pair.formatters[0], row) {
            return None;
        }
        let was = format!("was {}", if old.is_empty() { "empty" } else { &old });
        // A longer number is an id, whose digits a float does not hold.
        let number = |datum| {
            scalar::number_if_any(datum).filter(|number| pair.formatters[0].numeric && number.abs() < 9e15)
        };
        let numbers = number(self.now.column(column).get(row))
            .zip(number(self.pinned.column(pair.pinned).get(partner)));
        let Some((new, old)) = numbers else { return Some(badge("other", &was, "In the pinned scenario")) };
        let difference = Some(decimal::add(new, -old)).filter(|&difference| difference != 0.0)?;
        let pattern = number_pattern(self.now, column).filter(|_| !pair.formatters[0].is_count(row));
        let (class, sign) = if difference > 0.0 { ("up", '+') } else { ("down", '−') };
        Some(badge(
            class,
            &format!(
                "{sign}{}",
                spelled(difference.abs(), pattern).trim_start_matches('+').replace('%', " pts")
            ),
            &was,
        ))
    }

    /// What the marks in the cells do not say.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let caution = "No column matches up all the rows, so some are compared by their order.";
        self.losses().into_iter().chain(self.is_by_order.then(|| caution.to_owned()))
    }

    /// A sentence about the rows and columns that only the pinned table has.
    fn losses(&self) -> Option<String> {
        let mut is_kept = vec![false; self.pinned.height()];
        self.partners.iter().flatten().for_each(|&row| is_kept[row] = true);
        let rows = Vec::from_iter(
            (0..is_kept.len()).filter(|&row| !is_kept[row] && self.pinned.total(row).is_none()),
        );
        let columns = (0..self.pinned.width())
            .filter(|&column| self.columns.iter().flatten().all(|pair| pair.pinned != column));
        let mut losses = Vec::from_iter(
            columns.take(MOST_ROWS_NAMED).map(|column| format!("the column {}", self.pinned.name(column))),
        );
        if !rows.is_empty() {
            losses.push(counted(rows.len(), "row") + &self.names_of(&rows));
        }
        (!losses.is_empty()).then(|| format!("Only in the pinned scenario: {}.", losses.join("; ")))
    }

    fn names_of(&self, rows: &[usize]) -> String {
        if self.keys.is_empty() {
            return String::new();
        }
        let keys = Vec::from_iter(self.keys.iter().map(|&column| self.pinned.formatter(column)));
        let name = |&row: &usize| Vec::from_iter(keys.iter().map(|key| text_of(key, row))).join(" ");
        let names = Vec::from_iter(rows.iter().take(MOST_ROWS_NAMED).map(name)).join(", ");
        format!(" ({names}{})", if rows.len() > MOST_ROWS_NAMED { ", …" } else { "" })
    }
}

/// Whether the first column has rising whole numbers, as ids and years are.
fn counts_up(table: &WholeTable) -> bool {
    let numbers = || {
        (0..table.height())
            .filter(|&row| table.total(row).is_none())
            .map(|row| scalar::number_if_any(table.column(0).get(row)))
    };
    numbers().all(|number| number.is_some_and(|number| number.fract() == 0.0))
        && numbers().is_sorted_by(|above, below| above < below)
}

fn badge(class: &str, text: &str, explanation: &str) -> String {
    format!("<span class=\"change {class}\" title=\"{}\">{}</span>", escape(explanation), escape(text))
}
