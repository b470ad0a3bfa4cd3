//! Watches the columns that a program reads as numbers or dates, for spellings that contradict each other.
//!
//! The start of a file shows whether there is anything to watch for. In most files there is not, and then no
//! cell is looked at.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::{Input, ReadOptions};
use crate::base::fault::{Fault, quoted};
use crate::base::names;
use crate::base::origin::Origin;
use crate::base::report::lock;
use crate::column::{Batch, Cells, Column};
use crate::value::number::{self, Reading};
use crate::value::{DateOrder, Datum, DecimalMark, date};

/// What the start of a file gives reason to doubt.
#[derive(Clone, Copy, Default)]
pub struct Doubts {
    /// It is read with decimal points, yet shows only decimal commas.
    pub decimal_mark: bool,
    /// It may have dates that start with the day or the month.
    pub date_order: bool,
}

/// For each column, the first date that showed an order. The files of one table share it.
pub type DateOrders = Arc<Mutex<HashMap<String, (DateOrder, String)>>>;

/// Which columns of an input are watched, and for what.
#[derive(Clone, Default)]
pub struct Watch {
    doubts: Doubts,
    columns: Vec<usize>,
    orders: DateOrders,
}

/// A cell that may deserve a warning, depending on those before it.
pub struct Finding {
    column: usize,
    text: String,
    origin: Origin,
    /// A date's order, or nothing for a number whose mark reads either way.
    order: Option<DateOrder>,
}

impl Input {
    /// Starts to watch the columns with these names, for whatever the options leave open.
    pub fn watch_columns(&mut self, wanted: &[String], options: &ReadOptions, orders: &DateOrders) {
        let mut doubts = self.format.doubts();
        doubts.decimal_mark &= options.decimal.is_none();
        doubts.date_order &= options.dates == DateOrder::Unknown;
        if doubts.decimal_mark || doubts.date_order {
            let is_wanted =
                |&column: &usize| wanted.iter().any(|name| names::are_alike(name, &self.names()[column]));
            let columns = (0..self.names().len()).filter(is_wanted).collect();
            self.watch = Watch { doubts, columns, orders: orders.clone() };
        }
    }

    /// The first cell of each doubtful kind in each watched column. Any thread may call this.
    pub fn inspect(&self, batch: &Batch) -> Vec<Finding> {
        let mut findings = Vec::new();
        for &column in &self.watch.columns {
            if let Some(Some(cells)) = batch.columns.get(column)
                && let Cells::Slots(..) = cells.cells()
            {
                findings.extend(self.watch.findings_in(column, cells));
            }
        }
        findings
    }

    /// The topic and the warning that a finding deserves, if any. Findings must come in file order.
    pub fn judge(&self, Finding { column, text, origin, order }: Finding) -> Option<(String, Fault)> {
        let name = &self.names()[column];
        let Some(order) = order else {
            let warning = Fault::warning(format!(
                "{text} is read with a decimal point, but the file shows decimal commas"
            ))
            .hint("say which it has with `--decimal comma` or `--decimal point`");
            return Some(("decimal point among commas".to_owned(), warning.in_cell(origin)));
        };
        let mut orders = lock(&self.watch.orders);
        let (first_order, first) =
            orders.entry(names::loosely(name)).or_insert_with(|| (order, text.clone()));
        let (by_day, by_month) =
            if order == DateOrder::DayFirst { (&text, &*first) } else { (&*first, &text) };
        (*first_order != order).then(|| {
            let warning = Fault::warning(format!(
                "one column has the day first in {by_day} and the month first in {by_month}"
            ))
            .hint("`--dates dmy` or `--dates mdy` reads them all one way, and refuses those that do not fit");
            (format!("date orders in {}", names::loosely(name)), warning.in_cell(origin))
        })
    }
}

impl Watch {
    fn findings_in(&self, column: usize, cells: &Column) -> Vec<Finding> {
        let mut found: Vec<Finding> = Vec::new();
        for (row, datum) in cells.iter().enumerate() {
            let Datum::Cell(text, _) = datum else { continue };
            let order = apparent_order(text).filter(|_| self.doubts.date_order);
            let is_doubtful = || match order {
                Some(_) => date::try_read(text, DateOrder::Unknown).is_some(),
                None => self.doubts.decimal_mark && reads_either_way(text),
            };
            if found.iter().all(|known| known.order != order) && is_doubtful() {
                found.push(Finding { column, text: quoted(text), origin: cells.origin(row), order });
            }
        }
        found
    }
}

/// Whether a cell is a number such as `1.250` or `1,250`, whose value depends on the decimal mark.
fn reads_either_way(text: &[u8]) -> bool {
    matches!(number::read(text, DecimalMark::Point), Reading::Number(_))
        && number::read(text, DecimalMark::Doubtful) == Reading::Invalid
}

/// The first two fields of text that starts as `25/3/` does.
pub fn leading_fields(text: &[u8]) -> Option<(u8, u8)> {
    fn field(text: &[u8]) -> Option<(u8, &[u8])> {
        match *text {
            [ones @ b'0'..=b'9', b'/' | b'-' | b'.', ..] => Some((ones - b'0', &text[2..])),
            [tens @ b'0'..=b'9', ones @ b'0'..=b'9', b'/' | b'-' | b'.', ..] => {
                Some(((tens - b'0') * 10 + (ones - b'0'), &text[3..]))
            }
            _ => None,
        }
    }
    let (first, rest) = field(text)?;
    Some((first, field(rest)?.0))
}

/// The only order in which the text could be a date, if one of its fields is too large for a month.
fn apparent_order(text: &[u8]) -> Option<DateOrder> {
    match leading_fields(text)? {
        (13.., ..=12) => Some(DateOrder::DayFirst),
        (..=12, 13..) => Some(DateOrder::MonthFirst),
        _ => None,
    }
}
