//! Works out what separates the cells of a file.

use std::cmp::Reverse;

use super::syntax::{NO_SEPARATOR, can_separate};
use crate::io::input::headings::SAMPLED_RECORDS;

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
    let splits_most = |tally: &&Tally| {
        let first = tally.split.trailing_zeros() as usize;
        // A few late records, each with a space after the mark, are names such as `Smith, John`.
        let is_prose = tally.is_always_spaced && first > 0 && tally.splits() < first.max(2);
        2 * tally.splits() > records - first && !is_prose
    };
    let rank = |tally: &&Tally| {
        let rivals = || tallies.iter().filter(|rival| tally.separator == b',' && rival.separator != b',');
        // Commas above a rival's header, which has none, are in titles.
        let header = rivals()
            .filter(|rival| 2 * rival.splits() > records)
            .map(|rival| rival.split.trailing_zeros())
            .find(|&first| tally.split >> first & 1 == 0);
        // In a tie, a comma gives way if it is only between digits where a rival starts, or is always spaced.
        let gives_way = rivals().any(|rival| {
            tally.split_firmly >> rival.split.trailing_zeros() & 1 == 0
                || (tally.is_always_spaced && !rival.is_always_spaced)
        });
        (Reverse((tally.split >> header.unwrap_or(0)).count_ones()), gives_way)
    };
    let named_tsv = file.to_lowercase().ends_with(".tsv");
    let tab = tallies.iter().filter(splits_most).find(|tally| named_tsv && tally.separator == b'\t');
    let best = tallies.iter().min_by_key(rank).filter(splits_most);
    tab.or(best).map_or(NO_SEPARATOR, |tally| tally.separator)
}

/// How one candidate splits the sampled records.
struct Tally {
    separator: u8,
    /// A bit for each record that it splits, and for each where it does so other than between two digits.
    split: u128,
    split_firmly: u128,
    is_always_spaced: bool,
}

impl Tally {
    fn splits(&self) -> usize {
        self.split.count_ones() as usize
    }
}

/// The number of records that are not blank, and a tally for each candidate in the order first seen.
/// The separator is not known yet, so a quote may open after any candidate.
fn tally(text: &[u8]) -> (usize, Vec<Tally>) {
    let mut tallies: Vec<Tally> = Vec::new();
    let (mut record, mut blank) = (0, true);
    let (mut quoted, mut may_open) = (false, true);
    for (at, &byte) in text.iter().enumerate() {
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
                let place =
                    tallies.iter().position(|tally| tally.separator == separator).unwrap_or_else(|| {
                        tallies.push(Tally { separator, split: 0, split_firmly: 0, is_always_spaced: true });
                        tallies.len() - 1
                    });
                let (tally, next) = (&mut tallies[place], text.get(at + 1));
                let is_in_number =
                    text[..at].last().is_some_and(u8::is_ascii_digit) && next.is_some_and(u8::is_ascii_digit);
                tally.split |= 1 << record;
                tally.split_firmly |= u128::from(!is_in_number) << record;
                tally.is_always_spaced &= next == Some(&b' ');
            }
            _ => (blank, may_open) = (false, false),
        }
    }
    (record + usize::from(!blank), tallies)
}
