//! Reads Parquet files.
//!
//! A file is a run of *row groups*. Each has a *chunk* for every column, made of compressed *pages*, of which
//! the first may be a dictionary of the chunk's values. A footer says where all the chunks are.
//!
//! The `parquet` crate only writes for tgn. Its reader gives a chunk to one thread, expands a dictionary for
//! each row, and believes the sizes that a damaged file states.

mod damage;
mod encodings;
mod footer;
mod nested;
mod page;
mod scan;
mod schema;
mod statistics;
mod thrift;
mod values;

use std::sync::Arc;

use super::source::ByteSource;
use super::{Condition, Format, MOST_COLUMNS, Pieces, ReadOptions, watch};
use crate::base::fault::{Fault, Outcome, counted};
use crate::base::names::unique_names;
use crate::base::report::Reporter;
use crate::column::StoredType;
use crate::value::DecimalMark;
use footer::Footer;

/// Whether a file that starts with `head` is Parquet. The control byte tells it from a header such as `PAR1,PAR2`.
pub fn recognises(head: &[u8]) -> bool {
    matches!(head, [b'P', b'A', b'R', b'1', 0x15, ..])
}

pub fn open(
    mut source: ByteSource,
    options: &ReadOptions,
    reporter: &Arc<Reporter>,
) -> Outcome<Box<dyn Format>> {
    if !source.head(3)?.starts_with(b"PAR") {
        let hint = "export it again; if it is really text, give it the extension .csv";
        return Err(super::detect::refusal(&source.name, "named like a Parquet file, but is not one", hint));
    }
    let footer = footer::read(&source).map_err(|problem| problem.fault(&source.name))?;
    if footer.columns.len() > MOST_COLUMNS {
        return Err(Fault::error(format!(
            "{} has more than the limit of {MOST_COLUMNS} columns",
            source.name
        )));
    }
    let names = unique_names(&footer.columns.iter().map(|column| column.name.clone()).collect::<Vec<_>>());
    let groups = (0..footer.groups.len()).collect();
    let file = File { source, footer, names, options: options.clone(), reporter: reporter.clone() };
    Ok(Box::new(Parquet { file: Arc::new(file), groups }))
}

/// An opened file.
struct File {
    source: ByteSource,
    footer: Footer,
    names: Vec<String>,
    options: ReadOptions,
    reporter: Arc<Reporter>,
}

/// Some or all of a file's row groups, as a table.
struct Parquet {
    file: Arc<File>,
    groups: Vec<usize>,
}

impl Format for Parquet {
    fn is_quick_to_scan_again(&self) -> bool {
        true
    }

    fn states_types(&self) -> bool {
        true
    }

    fn names(&self) -> &[String] {
        &self.file.names
    }

    fn decimal(&self) -> DecimalMark {
        self.file.options.decimal.unwrap_or_default()
    }

    fn doubts(&self) -> watch::Doubts {
        let has_text = |leaf: &schema::Leaf| matches!(leaf.stored, StoredType::Text | StoredType::Binary);
        watch::Doubts { decimal_mark: false, date_order: self.file.footer.leaves.iter().any(has_text) }
    }

    fn stored_type(&self, column: usize) -> Option<StoredType> {
        let node = self.file.footer.columns.get(column)?;
        Some(if node.is_flat() {
            self.file.footer.leaves[node.leaves.start].stored
        } else {
            StoredType::Json
        })
    }

    fn narrowed(&self, conditions: &[Condition]) -> Option<Box<dyn Format>> {
        let file = &self.file;
        let judged = || {
            conditions.iter().take_while(|condition| {
                condition.column < file.names.len() && statistics::can_judge(file, condition)
            })
        };
        let may_pass = |&group: &usize| {
            !judged().any(|condition| statistics::rules_out(file, &file.footer.groups[group], condition))
        };
        let groups: Vec<usize> = self.groups.iter().copied().filter(may_pass).collect();
        (groups.len() < self.groups.len()).then(|| Box::new(Parquet { file: file.clone(), groups }) as _)
    }

    fn extent(&self) -> Option<String> {
        let (read, all) = (self.groups.len(), self.file.footer.groups.len());
        (read < all).then(|| format!("{read} of {}", counted(all, "row group")))
    }

    fn scan(&self, needed: &[bool], _again: bool) -> Outcome<Box<dyn Pieces + '_>> {
        Ok(Box::new(scan::Scan::new(&self.file, &self.groups, needed)))
    }
}
