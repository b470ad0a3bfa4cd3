//! A report that is kept in memory, so that the live page can show any part of it.
//!
//! The markup comes from the `html` format's own functions. This adds pages, and the differences from another report.

mod comparison;
mod curve;
mod figure;
mod row_keys;

use std::sync::{Arc, Mutex};

pub use self::figure::{Figure, Paging};
use super::chart::labels::escaped;
use super::chart::numeric::places_in;
use super::row_names::row_names;
use super::text::html;
use super::whole_table::WholeTable;
use super::{Layout, Prose};
use crate::base::fault::counted;
use crate::column::Batch;
use crate::value::number::Digits;
use crate::value::scalar;

/// A program may print without end.
const MOST_BLOCKS: usize = 200;
const MOST_TEXT: usize = 200_000;
/// In a menu of rows.
const MOST_NAMES: usize = 200;

/// Where an [`Output`](super::Output) puts a report, in place of writing it.
pub type Recorder = Arc<Mutex<Recording>>;

/// What a run has printed, in order.
#[derive(Default)]
pub struct Recording {
    blocks: Vec<Block>,
    /// How many prints came after it was full.
    left_out: usize,
}

enum Block {
    Prose(Prose, String),
    /// With how many more did not fit.
    Lines(String, usize),
    Table(Box<RecordedTable>),
}

/// A table that was printed, with all that it takes to show it.
#[derive(Clone)]
pub struct RecordedTable {
    pub layout: Layout,
    pub rows: Batch,
    pub has_header: bool,
    pub digits: Digits,
}

/// One part of a report, in order.
pub enum Part<'a> {
    Markup(String),
    Table(&'a RecordedTable),
}

impl Recording {
    pub(super) fn add_prose(&mut self, kind: Prose, text: &str) {
        if !text.trim().is_empty() {
            self.add(Block::Prose(kind, text.to_owned()));
        }
    }

    pub(super) fn add_table(&mut self, table: RecordedTable) {
        self.add(Block::Table(Box::new(table)));
    }

    pub(super) fn add_line(&mut self, line: &[u8]) {
        match self.blocks.last_mut() {
            _ if self.left_out > 0 => self.left_out += 1,
            Some(Block::Lines(text, cut)) if text.len() > MOST_TEXT => *cut += 1,
            Some(Block::Lines(text, _)) => text.extend(["\n", &String::from_utf8_lossy(line)]),
            _ => self.add(Block::Lines(String::from_utf8_lossy(line).into_owned(), 0)),
        }
    }

    fn add(&mut self, block: Block) {
        if self.left_out > 0 || self.blocks.len() == MOST_BLOCKS {
            self.left_out += 1;
        } else {
            self.blocks.push(block);
        }
    }

    pub fn parts(&self) -> Vec<Part<'_>> {
        self.blocks.iter().map(Block::part).chain(cut_notice(self.left_out).map(Part::Markup)).collect()
    }

    /// For each of its tables, the same one in another scenario's report, unless it is unclear which that is.
    pub fn counterparts<'a>(&self, other: &'a Recording) -> Vec<Option<&'a RecordedTable>> {
        let (own, others) = (Vec::from_iter(self.tables()), Vec::from_iter(other.tables()));
        let counterpart = |(place, table): (usize, &&RecordedTable)| {
            let has_columns = |found: &&&RecordedTable| found.layout.names == table.layout.names;
            let has_caption = |found: &&&RecordedTable| {
                has_columns(found) && found.layout.look.name == table.layout.look.name
            };
            // Tables that are alike go in order, if neither scenario has skipped one.
            let among = |fits: &dyn Fn(&&&RecordedTable) -> bool| {
                let is_as_often = own.iter().filter(fits).count() == others.iter().filter(fits).count();
                others
                    .iter()
                    .filter(fits)
                    .nth(own[..place].iter().filter(fits).count())
                    .filter(|_| is_as_often)
            };
            // A pivot's columns vary, and so do those of a table that is being edited.
            let is_unclaimed = |found: &&&RecordedTable| {
                own.len() == others.len() && own.iter().all(|known| known.layout.names != found.layout.names)
            };
            among(&has_caption)
                .or_else(|| among(&has_columns))
                .or_else(|| others.get(place).filter(is_unclaimed))
                .copied()
        };
        own.iter().enumerate().map(counterpart).collect()
    }

    pub fn tables(&self) -> impl DoubleEndedIterator<Item = &RecordedTable> {
        self.blocks
            .iter()
            .filter_map(|block| if let Block::Table(table) = block { Some(&**table) } else { None })
    }

    /// The table that what-if analysis takes its results from.
    pub fn last_table(&self) -> Option<&RecordedTable> {
        self.tables().next_back().filter(|_| self.left_out == 0)
    }
}

impl Block {
    fn part(&self) -> Part<'_> {
        let lines = |text: &str| Vec::from_iter(text.lines().map(escaped));
        match self {
            Block::Prose(kind, text) => Part::Markup(html::prose(*kind, &lines(text))),
            Block::Lines(text, cut) => Part::Markup(format!(
                "<pre>\n{}</pre>\n{}",
                html::escape(text),
                cut_notice(*cut).unwrap_or_default()
            )),
            Block::Table(table) => Part::Table(table),
        }
    }
}

impl RecordedTable {
    fn whole(&self) -> WholeTable<'_> {
        let mut table = WholeTable::plain(&self.layout, &self.rows, self.digits);
        table.has_header = self.has_header;
        table
    }

    /// The columns that have a number in the last row.
    pub fn result_columns(&self) -> Vec<String> {
        let has_number = |&column: &usize| {
            self.rows.rows > 0
                && scalar::number_if_any(self.rows.column(column).get(self.rows.rows - 1)).is_some()
        };
        let names = (0..self.rows.columns.len())
            .filter(has_number)
            .filter_map(|column| self.layout.names.get(column));
        names.filter(|name| !name.is_empty()).cloned().collect()
    }

    /// The names of the totals, the overall one first, and of the rows if they are few. The flag says whether the
    /// first of these is a better guess at what a user wants than the last row is.
    pub fn result_rows(&self) -> (Vec<String>, bool) {
        let totals = self.layout.look.totals.iter().rev().filter_map(|total| Some(total.label.clone()?.1));
        let mut names = Vec::from_iter(totals.take(MOST_NAMES));
        let has_totals = !names.is_empty();
        names.extend(
            (2..=MOST_NAMES)
                .contains(&self.rows.rows)
                .then(|| row_names(&self.rows))
                .flatten()
                .unwrap_or_default(),
        );
        // A table that starts with numbers or dates is likely a schedule, whose end is what counts.
        let is_first_best = has_totals || (!names.is_empty() && places_in(self.rows.column(0)).is_none());
        (names, is_first_best)
    }
}

fn cut_notice(prints: usize) -> Option<String> {
    (prints > 0).then(|| format!("<p>{} after this did not fit on the page.</p>", counted(prints, "print")))
}

/// The style sheet of a report's page.
pub fn style_sheet() -> String {
    let start = html::report_start(None);
    start
        .split_once("<style>")
        .and_then(|(_, rest)| rest.split_once("</style>"))
        .unwrap_or_default()
        .0
        .to_owned()
}
