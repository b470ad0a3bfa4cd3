//! Works out what separates the cells of a file.

use std::cmp::Reverse;

use super::syntax::{NO_SEPARATOR, can_separate};
use crate::input::headings::SAMPLED_RECORDS;

const CANDIDATES: [u8; 4] = *b",;\t|";

/// The separator named by a first line like `sep=;`, which Excel writes and obeys.
pub fn declared(text: &[u8]) -> Option<u8> {
    let line = text.split(|&byte| byte == b'\n' || byte == b'\r').next()?;
    let line = line.strip_prefix(b"\"").and_then(|line| line.strip_suffix(b"\"")).unwrap_or(line);
    let (&separator, before) = line.split_last()?;
    (before.eq_ignore_ascii_case(b"sep=") && can_separate(separator)).then_some(separator)
}

/// The candidate that splits the most records. It must split most of those from its first on, so that
/// title lines do not count against it and a comma in a list of names does not count for it.
pub fn guess(file: &str, text: &[u8]) -> u8 {
    let (records, tallies) = tally(text);
    let splits_most = |tally: &&Tally| 2 * tally.splits > records - tally.first_record;
    let named_tsv = file.to_lowercase().ends_with(".tsv");
    let tab = tallies.iter().filter(splits_most).find(|tally| named_tsv && tally.separator == b'\t');
    let best = tallies.iter().min_by_key(|tally| Reverse(tally.splits)).filter(splits_most);
    tab.or(best).map_or(NO_SEPARATOR, |tally| tally.separator)
}

struct Tally {
    separator: u8,
    splits: usize,
    first_record: usize,
    last_record: usize,
}

/// The number of records that are not blank, and a tally for each candidate in the order first seen.
/// The separator is not known yet, so a quote may open after any candidate.
fn tally(text: &[u8]) -> (usize, Vec<Tally>) {
    let mut tallies: Vec<Tally> = Vec::new();
    let (mut record, mut blank) = (0, true);
    let (mut quoted, mut may_open) = (false, true);
    for &byte in text {
        match byte {
            b'"' if quoted => (quoted, may_open) = (false, true),
            _ if quoted => {}
            b'"' if may_open => (quoted, blank) = (true, false),
            b' ' => {}
            b'\n' | b'\r' => {
                record += usize::from(!blank);
                (blank, may_open) = (true, true);
                if record == SAMPLED_RECORDS {
                    break;
                }
            }
            separator if CANDIDATES.contains(&separator) => {
                (blank, may_open) = (false, true);
                match tallies.iter_mut().find(|tally| tally.separator == separator) {
                    Some(tally) => {
                        tally.splits += usize::from(tally.last_record != record);
                        tally.last_record = record;
                    }
                    None => tallies.push(Tally {
                        separator,
                        splits: 1,
                        first_record: record,
                        last_record: record,
                    }),
                }
            }
            _ => (blank, may_open) = (false, false),
        }
    }
    (record + usize::from(!blank), tallies)
}
