//! Checks every way of scanning against a reader too plain to be wrong, on random text.

use std::io::{Cursor, Write};
use std::sync::Arc;

use super::classify::Vectors;
use super::tests::{cell_text, drain, line_of};
use super::{Delimited, Tuning};
use crate::base::origin::Origin;
use crate::base::report::Reporter;
use crate::io::input::row_limit::RowLimit;
use crate::io::input::source::ByteSource;
use crate::io::input::{Format, ReadOptions};

const COLUMNS: [&str; 3] = ["a", "b", "c"];

/// The rows with their lines, and the lines of the first short row and of the fault.
#[derive(Debug, Default, PartialEq)]
struct Table {
    rows: Vec<(u64, Vec<String>)>,
    short: Option<u64>,
    fault: Option<u64>,
}

#[test]
fn every_path_agrees_with_a_plain_reader() {
    let mut random = Random(7);
    for _ in 0..1500 {
        let text = random.text();
        let columns = Some(COLUMNS.map(String::from).to_vec());
        let no_trim = random.below(4) == 0;
        let options = ReadOptions { separator: Some(b','), columns, no_trim, ..ReadOptions::default() };
        let most = [9, 300, 3000][random.below(3)];
        let tuning = Tuning { block: Some(1 + random.below(most)), vectors: Vectors::ALL[random.below(3)] };
        let needed = COLUMNS.map(|_| random.below(3) > 0);
        let reporter = Arc::default();
        let source = source(&text, random.below(2) == 0);
        let file = Delimited::open(source, &options, &[], &reporter, tuning).unwrap();
        let expected = read_plainly(&text, !no_trim, &needed);
        assert_eq!(scan(&file, &reporter, &needed, false), expected, "{text:?} {tuning:?}");
    }
}

#[test]
fn every_notation_gives_back_the_cells_that_were_written() {
    let cells = ["1", "é", "x y", "3\" p", "\"q", "it's", "'t", "a,b", "c:\\d\\", "#4", "x\r\ny", ""];
    let mut random = Random(11);
    for _ in 0..600 {
        let (quote, escape) = (["\"", "'", "none"][random.below(3)], ["none", "backslash"][random.below(2)]);
        let (separator, gap) = [(",", ","), ("spaces", "  \t ")][random.below(2)];
        let (ending, most_rows) = (["\n", "\r\n", "\r"][random.below(3)], random.below(40));
        let write = |cell: &str| match (quote, escape) {
            ("none", "none") => cell.to_owned(),
            ("none", _) => cell.replace('\\', "\\\\"),
            (_, "none") => format!("{quote}{}{quote}", cell.replace(quote, &quote.repeat(2))),
            _ => {
                format!("{quote}{}{quote}", cell.replace('\\', "\\\\").replace(quote, &format!("\\{quote}")))
            }
        };
        let can_write =
            |cell: &&str| quote != "none" || !cell.is_empty() && !cell.contains([' ', ',', '#', '\n']);
        let usable: Vec<&str> = cells.into_iter().filter(can_write).collect();
        let (mut text, mut expected, mut rejects, mut line) = (String::new(), Vec::new(), Vec::new(), 1);
        for _ in 0..random.below(30) {
            if random.below(5) == 0 {
                (text, line) = (text + "# it's \"odd, this" + ending, line + 1);
            }
            let length = [3, 3, 3, 3, 2][random.below(5)];
            let row: Vec<String> = (0..length).map(|_| usable[random.below(usable.len())].into()).collect();
            text += &(Vec::from_iter(row.iter().map(|cell| write(cell))).join(gap) + ending);
            let lines = 1 + row.concat().matches('\n').count() as u64;
            if length == 3 {
                expected.push((line, row))
            } else {
                rejects.push(line)
            }
            line += lines;
        }
        let mut options = ReadOptions::default();
        let settings = [
            ("separator", separator),
            ("quote", quote),
            ("escape", escape),
            ("comment", "#"),
            ("columns", "a,b,c"),
            ("rejects", "unused"),
        ];
        settings.iter().for_each(|(name, value)| options.set(name, value).unwrap());
        let tuning = Tuning { block: Some(1 + random.below(200)), vectors: Vectors::ALL[random.below(3)] };
        let (reporter, source) = (Arc::default(), source(&text, random.below(2) == 0));
        let file = Delimited::open(source, &options, &[], &reporter, tuning).unwrap();
        assert_eq!(scan(&file, &reporter, &[true; 3], true).rows, expected, "{text:?} {options:?}");
        assert_eq!(Vec::from_iter(file.rejects().iter().map(|reject| reject.line)), rejects, "{text:?}");
        let limited = RowLimit { pieces: file.scan(&[true; 3], true).unwrap(), left: Some(most_rows).into() };
        assert_eq!(
            drain(&limited).iter().map(|piece| piece.batch.rows).sum::<usize>(),
            most_rows.min(expected.len())
        );
    }
}

#[test]
fn long_files_and_streams_can_be_scanned_again() {
    let text: String =
        (0..9000).map(|row| format!("{row},\"some text,\r\nand more\",3\" pipe\r\n")).collect();
    let options = ReadOptions { columns: Some(COLUMNS.map(String::from).to_vec()), ..ReadOptions::default() };
    let expected = read_plainly(&text, true, &[true; 3]);
    for stream in [false, true] {
        let (reporter, tuning) = (Arc::default(), Tuning { block: Some(5001), vectors: Vectors::Widest });
        let file = Delimited::open(source(&text, stream), &options, &[], &reporter, tuning).unwrap();
        let dropped_early = file.scan(&[false; 3], true).unwrap();
        (0..30).for_each(|_| assert!(dropped_early.next().is_some()));
        assert!(scan(&file, &reporter, &[true; 3], true) == expected);
        assert!(scan(&file, &reporter, &[true; 3], false) == expected);
    }
}

fn source(text: &str, stream: bool) -> ByteSource {
    if stream {
        return ByteSource::from_stream("t".into(), Cursor::new(text.to_owned()));
    }
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    ByteSource::from_file("t".into(), file, text.len() as u64)
}

fn scan(file: &Delimited, reporter: &Reporter, needed: &[bool], again: bool) -> Table {
    let mut table = Table::default();
    let mut line = 0;
    for piece in drain(&*file.scan(needed, again).unwrap()) {
        let columns = || piece.batch.columns.iter().flatten();
        for row in 0..piece.batch.rows {
            if let Some(first) = needed.iter().position(|&needed| needed) {
                let (source, origin) =
                    (reporter.register_column("t", COLUMNS[first]), piece.batch.column(first).origin(row));
                line = (line..line + 999).find(|&line| Origin::new(source, line) == origin).unwrap();
            }
            table.rows.push((line, columns().map(|column| cell_text(column, row)).collect()));
        }
        table.short = table.short.or(piece.warnings.first().map(|(_, warning)| line_of(warning)));
        if let Some(fault) = piece.fault {
            return Table { fault: Some(line_of(&fault)), ..table };
        }
    }
    table
}

fn read_plainly(text: &str, trim: bool, needed: &[bool]) -> Table {
    let mut table = Table::default();
    let mut counted = (0, 1);
    let mut line_at = |rest: &str| {
        let passed = &text[counted.0..text.len() - rest.len()];
        let lines = passed.replace("\r\n", "\n").matches(['\r', '\n']).count();
        counted = (counted.0 + passed.len(), counted.1 + lines as u64);
        counted.1
    };
    let mut rest = text;
    while !rest.is_empty() {
        let (line, mut cells, mut blank) = (line_at(rest), Vec::new(), true);
        loop {
            let Some((cell, quoted, after)) = plain_cell(rest, trim) else {
                // A quote that is never closed is reported even if an earlier cell of its row is bad too.
                return Table { fault: Some(line_at(rest)), ..table };
            };
            blank &= cell.is_empty() && !quoted;
            cells.push((cell, line_at(rest)));
            rest = after.strip_prefix("\r\n").or(after.get(1..)).unwrap_or("");
            if !after.starts_with(',') {
                break;
            }
        }
        if let Some((_, line)) = cells.iter().find(|(cell, _)| cell == RUNAWAY) {
            return Table { fault: Some(*line), ..table };
        } else if cells.iter().skip(3).any(|(cell, _)| !cell.is_empty()) {
            return Table { fault: Some(line), ..table };
        } else if !blank {
            table.short = table.short.or((cells.len() < 3).then_some(line));
            cells.resize(3, Default::default());
            let kept = cells.into_iter().zip(needed).filter(|(_, needed)| **needed).map(|(cell, _)| cell.0);
            table.rows.push((if needed.contains(&true) { line } else { 0 }, kept.collect()));
        }
    }
    table
}

/// Stands for a cell that spans lines and has text after its closing quote.
const RUNAWAY: &str = "runaway";

/// A cell, whether it was quoted, and the text from its delimiter on. `None` if its quote never closes.
fn plain_cell(text: &str, trim: bool) -> Option<(String, bool, &str)> {
    let text = if trim { text.trim_start_matches(' ') } else { text };
    let mut closed = 0;
    while text[closed..].starts_with('"') {
        closed += text[closed + 1..].find('"')? + 2;
    }
    let end = text[closed..].find([',', '\r', '\n']).map_or(text.len(), |end| closed + end);
    let raw = if trim { text[..end].trim_end_matches(' ') } else { &text[..end] };
    let cell = match closed {
        1.. if closed == raw.len() => raw[1..closed - 1].replace("\"\"", "\""),
        _ if raw.contains(['\r', '\n']) => RUNAWAY.to_owned(),
        _ => raw.to_owned(),
    };
    Some((cell, closed > 0, &text[end..]))
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    /// Mostly sound rows, with a varying amount of damage.
    fn text(&mut self) -> String {
        let sound = "|1|é| x |3\" p|a long cell of plain text|\"\"|\"a,b\"|\"a \"\"long\"\" quoted cell\"|\"x\r\ny\n\"|  \"q\" |\"p\"q\"";
        let sound: Vec<&str> = sound.split('|').collect();
        let damage = ["\"", ",", "\n", "\r", " ", "\"\"", ",,\n"];
        let rarity = [4, 40, 4000][self.below(3)];
        let ending = ["\n", "\r\n", "\r", ",\n"][self.below(4)];
        let mut text = String::new();
        for cell in 0..self.below(90) {
            text += sound[self.below(sound.len())];
            if self.below(rarity) == 0 {
                text += damage[self.below(damage.len())];
            }
            text += if cell % 3 == 2 { ending } else { "," };
        }
        text
    }
}
