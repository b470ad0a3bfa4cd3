//! Markdown tables, in GitHub's dialect.

use std::ops::Range;

use super::typeset::{Padding, TypesetCell, TypesetColumn};
use crate::base::fault::Outcome;
use crate::io::output::Prose;
use crate::io::output::whole_table::{Sink, WholeTable};

/// Some readers take a shorter rule for text.
const SHORTEST_RULE: &str = "---";

pub fn prose(kind: Prose, lines: &[String]) -> String {
    // A `#` at the end would close a heading.
    let heading = |marks: &str| format!("{marks} {}\n", escape(lines.join(" ").trim()).replace('#', "\\#"));
    match kind {
        Prose::Title => heading("#"),
        Prose::Heading => heading("##"),
        Prose::Paragraph => lines.iter().map(|line| as_line(line) + "\n").collect(),
    }
}

/// Text that starts a line, where more signs are markup: those of lists, headings and rules.
fn as_line(text: &str) -> String {
    let mut line = escape(text.trim());
    let digits = line.bytes().take_while(u8::is_ascii_digit).count();
    let is_item = line[digits..].starts_with(['.', ')'])
        && line[digits + 1..].chars().next().is_none_or(|next| next == ' ');
    if if digits > 0 { is_item } else { line.starts_with(['#', '-', '+', '=', ':']) } {
        line.insert(digits, '\\');
    }
    line
}

pub fn write(table: &WholeTable, name: &str, to: Sink) -> Outcome {
    if !name.trim().is_empty() {
        to(&format!("**{}**\n\n", escape(name.trim())))?;
    }
    let columns = TypesetColumn::all(table);
    let measure = |column: &TypesetColumn| {
        let cells = (0..table.height()).map(|row| markup(column.cell(row), table.total(row).is_some()));
        Padding::fitting(column, cells.chain([escape(&column.heading), SHORTEST_RULE.to_owned()]))
    };
    let paddings: Vec<Padding> = columns.iter().map(measure).collect();
    let mut line = |cell: &dyn Fn(usize) -> String| {
        let cells: Vec<String> = (0..columns.len()).map(|index| paddings[index].pad(&cell(index))).collect();
        to(&format!("| {} |\n", cells.join(" | ")))
    };
    // Without a header line this would not be a table, so one that is not wanted is blank.
    line(&|index| escape(&columns[index].heading))?;
    line(&|index| rule(&paddings[index]))?;
    (0..table.height())
        .try_for_each(|row| line(&|index| markup(columns[index].cell(row), table.total(row).is_some())))
}

fn rule(padding: &Padding) -> String {
    "-".repeat(padding.width - 1) + if padding.to_the_right { ":" } else { "-" }
}

fn markup(cell: TypesetCell, is_total: bool) -> String {
    let text = if is_total && !cell.text.trim().is_empty() {
        format!("**{}**", escape(cell.text.trim()))
    } else {
        escape(&cell.text)
    };
    text + &" ".repeat(cell.filler.chars().count())
}

/// GitHub finds a bare address in the source as it stands, so an escape would become part of the link. An address
/// that needs one is therefore made a link outright.
fn escape(text: &str) -> String {
    let (mut escaped, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(Range { start, end }) = find_address(rest) {
        let (address, shown) = (&rest[start..end], escape_markup(&rest[start..end]));
        escaped += &escape_markup(&rest[..start]);
        let target = || address.replace('&', "&amp;").replace('\\', "%5C").replace('|', "%7C");
        escaped += &match address.get(..4) {
            _ if shown == address
                && !rest[end..]
                    .starts_with(|next: char| !next.is_whitespace() && !".,;:!?)".contains(next)) =>
            {
                shown
            }
            Some("www.") => format!("[{shown}](<http://{}>)", target()),
            _ => format!("[{shown}](<{}>)", target()),
        };
        rest = &rest[end..];
    }
    escaped + &escape_markup(rest)
}

/// The first web address, without the punctuation of the sentence around it.
fn find_address(text: &str) -> Option<Range<usize>> {
    let starts_one = |&(at, _): &(usize, char)| {
        let has = |prefix: &&str| {
            text[at..].get(..prefix.len()).is_some_and(|found| found.eq_ignore_ascii_case(prefix))
        };
        ["http://", "https://", "ftp://", "www."].iter().any(has)
            && !text[..at].ends_with(char::is_alphanumeric)
    };
    let (start, _) = text.char_indices().find(starts_one)?;
    let word = text[start..].split(|next: char| next.is_whitespace() || "<>\"".contains(next)).next()?;
    let mut address = word.trim_end_matches(['.', ',', ';', ':', '!', '?']);
    while address.ends_with(')') && address.matches(')').count() > address.matches('(').count() {
        address = &address[..address.len() - 1];
    }
    Some(start..start + address.len())
}

fn escape_markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        match character {
            // Inside a word, as in `unit_price`, an underscore cannot mark emphasis.
            '_' if text[..at].ends_with(char::is_alphanumeric)
                && text[at + 1..].starts_with(char::is_alphanumeric) =>
            {
                escaped.push('_');
            }
            '\\' | '|' | '*' | '_' | '~' | '`' | '[' | ']' | '$' => escaped.extend(['\\', character]),
            // Every dialect knows the entities, while not all let a backslash disarm HTML.
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            _ => escaped.push(character),
        }
    }
    escaped
}
