//! Warnings that need only a table's column names: a file that lacks one, and a number that is one.

use super::super::program::Wanted;
use super::super::{Node, Operator};
use crate::base::fault::Fault;
use crate::base::names::{self, Name};
use crate::base::report::Reporter;
use crate::column::Schema;

/// Checks the table that some files make against what the program wants of it. Each warning also goes in a
/// file's log, so that later runs on the same parsed input show it too.
pub fn check(table: &Node, wanted: &Wanted, reporter: &Reporter) {
    let warn = |part: &Node, warn: &dyn Fn(&str, &Reporter)| {
        if let Operator::Scan(file) = &part.operator {
            [reporter, &file.log].into_iter().for_each(|reporter| warn(&file.name, reporter));
        }
    };
    let first = table.inputs.first().map_or(table, |first| first);
    warn(first, &|_, reporter| warn_of_numerals(&wanted.numerals, &table.schema, reporter));

    let Operator::Append(places) = &table.operator else { return };
    let required = wanted.required.iter().chain(wanted.records.iter().flatten());
    for (name, column) in required.filter_map(|name| Some((name, table.schema.position(&name.text)?))) {
        // A file with no columns at all, such as JSON's `[]`, has no rows to lose.
        let parts = table.inputs.iter().zip(places);
        let mut lacking = parts.filter(|(_, places)| !places.is_empty() && !places.contains(&column));
        let Some((part, _)) = lacking.next() else { continue };
        let more = lacking.count();
        warn(part, &|file, reporter| {
            let topic = format!("{file} lacks {}", table.schema.fields[column].name);
            reporter.show_once(&topic, &lacking_warning(file, more, name, &part.schema));
        });
    }
}

fn lacking_warning(file: &str, more: usize, name: &Name, schema: &Schema) -> Fault {
    let text = &name.text;
    let message = match more {
        0 => format!("{file} has no column `{text}`, so its rows are empty there"),
        _ => format!("{file} and {more} more have no column `{text}`, so their rows are empty there"),
    };
    Fault::warning(message).at(name.span).hint(format!(
        "its columns are {}\nwrite `_default({text}, other)` to take another column or a value in its place",
        names::listed(schema.names())
    ))
}

/// Warns of the first number that is also the name of one of these columns.
pub fn warn_of_numerals(numerals: &[Name], schema: &Schema, reporter: &Reporter) {
    if let Some(numeral) = numerals.iter().find(|numeral| schema.exactly(&numeral.text).is_some()) {
        reporter.show_once("number as a column", &numeral_warning(numeral));
    }
}

/// The compiler gives this as well, where it knows the columns.
pub fn numeral_warning(Name { text, span }: &Name) -> Fault {
    Fault::warning(format!("this is the number {text}, not the column of that name"))
        .at(*span)
        .hint(format!("put the column's name in backticks, `{text}`, or write {text}.0 for the number"))
}
