//! Works out a file's notation from its first lines. It leaves standard CSV only where they leave no doubt.

use super::classify::Vectors;
use super::index::Index;
use super::notation::{Notation, Rewriter, Tally};
use super::rows::Text;
use super::separator;
use super::syntax::{Dialect, NO_SEPARATOR};
use crate::base::fault::{Fault, Severity};
use crate::io::input::ReadOptions;
use crate::io::input::headings::{Kind, SAMPLED_RECORDS};

/// The start of a file, from below the lines to skip.
pub struct Head<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub is_whole: bool,
}

/// The notation, and a note if it was guessed or is in doubt. `declared` is the separator of a `sep=` line.
pub fn notation(head: &Head, declared: Option<u8>, options: &ReadOptions) -> (Notation, Option<Fault>) {
    let given = options.separator.or(declared);
    let mut notation = Notation {
        separator: if options.is_spaced { b'\t' } else { given.unwrap_or(NO_SEPARATOR) },
        is_spaced: options.is_spaced,
        quote: options.quote.unwrap_or(Some(b'"')),
        has_escapes: options.has_escapes.unwrap_or(false),
        comment: options.comment,
        trim: !options.no_trim && given != Some(b' '),
    };
    let may_guess = given.is_none() && !options.is_spaced;
    if may_guess {
        notation.separator = guess_separator(head, notation);
    }
    let note = |message: &str, hint: &str| {
        Some(Fault::new(Severity::Note, format!("{} {message}", head.name)).hint(hint))
    };

    let escaped = Notation { has_escapes: true, ..notation };
    if options.has_escapes.is_none()
        && memchr::memmem::find(head.bytes, b"\\\"").is_some()
        && Trial::of(head, notation).tally.broken_cells > 0
    {
        let escaped = Notation {
            separator: if may_guess { guess_separator(head, escaped) } else { escaped.separator },
            ..escaped
        };
        if Trial::of(head, escaped).tally.broken_cells == 0 {
            return (escaped, note("writes a quote inside a cell as `\\\"`", "`--escape backslash` says so"));
        }
    }

    let opens_cell =
        |at: usize| head.bytes[..at].last().is_none_or(|&byte| byte == notation.separator || byte == b'\n');
    if options.quote.is_none() && memchr::memchr_iter(b'\'', head.bytes).any(opens_cell) {
        let single = Notation { quote: Some(b'\''), ..notation };
        let (before, after) = (Trial::of(head, notation), Trial::of(head, single));
        if before.tally.quoted_cells == 0 && after.tally.broken_cells == 0 && after.is_even() {
            let is_header_quoted =
                before.rows.first().is_some_and(|row| row.iter().all(|cell| cell.starts_with('\'')));
            if is_header_quoted || !before.is_even() {
                return (single, note("has its cells in single quotes", "`--quote \"'\"` says so"));
            } else if after.tally.quoted_cells + 1 >= after.rows.len() {
                return (
                    notation,
                    note("has single quotes around cells, which are kept", "`--quote \"'\"` takes them off"),
                );
            }
        }
    }

    if may_guess
        && notation.separator == NO_SEPARATOR
        && options.columns.as_ref().is_none_or(|names| names.len() > 1)
    {
        let spaced = Notation { separator: b'\t', is_spaced: true, ..notation };
        let lines = || {
            head.bytes
                .split(|&byte| byte == b'\n')
                .map(<[u8]>::trim_ascii)
                .filter(|line| !line.is_empty())
                .take(SAMPLED_RECORDS)
        };
        let is_aligned = 2 * lines().filter(|line| line.windows(2).any(|pair| pair == b"  ")).count()
            >= lines().count().max(2);
        if lines().any(|line| line.contains(&b' ')) && Trial::of(head, spaced).is_spaced_table(is_aligned) {
            return (spaced, note("has spaces between its columns", "`--separator spaces` says so"));
        } else if is_aligned {
            return (
                notation,
                note(
                    "is read as one column",
                    "if runs of spaces separate its columns, use `--separator spaces`",
                ),
            );
        }
    }
    (notation, None)
}

/// Guesses from the text without its comments, its escaped quotes, or quotes that mean nothing.
fn guess_separator(head: &Head, notation: Notation) -> u8 {
    if notation.is_standard() {
        return separator::guess(head.name, head.bytes);
    }
    let lines = head.bytes.split_inclusive(|&byte| byte == b'\n');
    let mut text: Vec<u8> = Vec::new();
    for &byte in lines.filter(|line| line.first().copied() != notation.comment).flatten() {
        let is_quote = Some(byte) == notation.quote && !(notation.has_escapes && text.last() == Some(&b'\\'));
        text.push(if is_quote {
            b'"'
        } else if byte == b'"' {
            b'?'
        } else {
            byte
        });
    }
    separator::guess(head.name, &text)
}

/// The start of a file, as one notation reads it.
struct Trial {
    rows: Vec<Vec<String>>,
    tally: Tally,
}

impl Trial {
    fn of(head: &Head, notation: Notation) -> Trial {
        let mut rewriter = Rewriter::new(notation);
        head.bytes.iter().for_each(|&byte| rewriter.push(byte));
        if head.is_whole {
            rewriter.finish();
        }
        let (bytes, mut index) = (&rewriter.output[..], Index::default());
        let dialect =
            Dialect { separator: notation.separator, trim: notation.trim, vectors: Vectors::Widest };
        index.build(dialect, bytes, 0..bytes.len(), false);
        let text = Text { name: head.name, dialect, bytes, index: &index, line: 1 };
        let records = index.records(bytes).filter(|fields| !text.is_blank(fields.clone()));
        let rows = records.take(SAMPLED_RECORDS).map(|fields| text.cells(fields).collect()).collect();
        Trial { rows, tally: rewriter.tally }
    }

    fn is_even(&self) -> bool {
        self.rows.iter().all(|row| row.len() == self.rows[0].len())
    }

    /// Whether cutting at spaces has given columns, rather than the words of names or sentences.
    fn is_spaced_table(&self, is_aligned: bool) -> bool {
        let width = self.rows.last().map_or(0, Vec::len);
        let even = self.rows.iter().rev().take_while(|row| row.len() == width).count();
        let (titles, table) = self.rows.split_at(self.rows.len() - even);
        let is_comment = |row: &Vec<String>| row[0].starts_with('#');
        if width < 2 || even < 2 || !(titles.iter().all(is_comment) || width > 2 && even > 2 * titles.len()) {
            return false;
        }
        let holds_numbers = |&column: &usize| {
            table[1..]
                .iter()
                .all(|row| matches!(Kind::of(&row[column]), Kind::Number | Kind::Year | Kind::Missing))
        };
        // One heading above `1 234 567` or `020 7946 0018` is a column of amounts or telephone numbers.
        let has_one_heading = titles.last().is_some_and(|row| row.len() < width && !is_comment(row))
            && Kind::of(&table[0][0]) != Kind::Text;
        !has_one_heading && (0..width).filter(holds_numbers).count() >= if is_aligned { 1 } else { 2 }
    }
}
