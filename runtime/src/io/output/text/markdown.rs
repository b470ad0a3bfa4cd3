//! Markdown tables, in GitHub's dialect.

use super::typeset::{Padding, TypesetCell, TypesetColumn};
use crate::base::fault::Outcome;
use crate::io::output::whole_table::{Sink, WholeTable};

/// Some readers take a shorter rule for text.
const SHORTEST_RULE: &str = "---";

pub fn write(table: &WholeTable, to: Sink) -> Outcome {
    let columns = TypesetColumn::all(table);
    let measure = |column: &TypesetColumn| {
        let cells = (0..table.height()).map(|row| markup(column.cell(row)));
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
    (0..table.height()).try_for_each(|row| line(&|index| markup(columns[index].cell(row))))
}

fn rule(padding: &Padding) -> String {
    "-".repeat(padding.width - 1) + if padding.to_the_right { ":" } else { "-" }
}

fn markup(cell: TypesetCell) -> String {
    escape(&cell.text) + &" ".repeat(cell.filler.chars().count())
}

fn escape(text: &str) -> String {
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
