//! The text in a chart: values, names and cells as labels, and their widths.

use crate::io::output::text::display::{self, ColumnFormatter};
use crate::io::output::text::fit;
use crate::io::output::whole_table::WholeTable;
use crate::value::date;
use crate::value::number::{self, Digits, Pattern};

/// A value as a table would show it.
pub fn spelled(value: f64, pattern: Option<&str>) -> String {
    let mut text = Vec::new();
    match pattern.and_then(|pattern| Pattern::parse(pattern).ok()) {
        Some(pattern) => _ = pattern.print(value, &mut text),
        None => number::print(display::shorten(value), Digits::Usual, &mut text),
    }
    escaped(&String::from_utf8_lossy(&text))
}

/// Gives a row's cells in these columns as one label. A parameter's number says little without its name.
pub fn labeller<'a>(
    table: &WholeTable<'a>,
    columns: &[usize],
    names_parameters: bool,
) -> impl Fn(usize) -> String + use<'a> {
    let parameters =
        table.layout.look.scenarios.filter(|_| names_parameters).map_or(0, |scenarios| scenarios.columns);
    let part = |&column: &usize| {
        let formatter = table.formatter(column);
        (
            if column < parameters && formatter.numeric {
                format!("{}=", escaped(table.name(column)))
            } else {
                String::new()
            },
            formatter,
        )
    };
    let parts = Vec::from_iter(columns.iter().map(part));
    move |row| {
        let text = |(prefix, formatter): &(String, ColumnFormatter)| match text_of(formatter, row) {
            text if text.is_empty() => "(blank)".to_owned(),
            text => format!("{prefix}{text}"),
        };
        Vec::from_iter(parts.iter().map(text)).join(", ")
    }
}

/// A cell as its table shows it.
pub fn text_of(column: &ColumnFormatter, row: usize) -> String {
    let mut text = Vec::new();
    column.show(row, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

/// The names of these columns, with commas between.
pub fn title(table: &WholeTable, columns: &[usize]) -> String {
    Vec::from_iter(columns.iter().map(|&column| escaped(table.name(column)))).join(", ")
}

/// A column's pattern, unless that is for dates.
pub fn number_pattern<'a>(table: &WholeTable<'a>, column: usize) -> Option<&'a str> {
    table.pattern(column).filter(|pattern| !date::is_pattern(pattern))
}

/// The terminal cells that escaped text takes.
pub fn width(text: &str) -> usize {
    display::width(text.as_bytes())
}

/// The text, ending in an ellipsis if it would be wider than `most`.
pub fn clipped(text: &str, most: usize) -> String {
    let mut bytes = text.as_bytes().to_vec();
    if width(text) > most {
        fit::cut(&mut bytes, most);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The text with its control characters spelled out.
pub fn escaped(name: &str) -> String {
    let mut text = Vec::new();
    display::escape(name.as_bytes(), &mut text);
    String::from_utf8_lossy(&text).into_owned()
}
