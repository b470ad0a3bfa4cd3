//! Warnings that need only a table's column names: a file that lacks one, and a number that is one.

use crate::base::fault::Fault;
use crate::base::names::{self, Name};
use crate::base::report::Reporter;
use crate::column::Schema;
use crate::io::input::Input;
use crate::plan::program::{Program, Wanted};
use crate::plan::{Node, Operator};

/// Checks the table that some files make against what the program wants of it. Each warning also goes in a
/// file's log, so that later runs on the same parsed input show it too.
pub fn check_files(table: &Node, wanted: &Wanted, reporter: &Reporter) {
    let first = file_of(table.inputs.first().map_or(table, |first| first));
    for reporter in first.map(|file| &*file.log).into_iter().chain([reporter]) {
        warn_of_numerals(&wanted.numerals, &table.schema, reporter);
        warn_of_lacking(table, wanted.required.iter().chain(wanted.records.iter().flatten()), reporter);
    }
}

/// Checks a verb's result, whose columns may have come from several files, or from a `pivot`.
pub fn check_step(table: &Node, program: &Program, reporter: &Reporter) {
    warn_of_numerals(&program.numerals, &table.schema, reporter);
    if table.inputs.last().and_then(|last| file_of(last)).is_some() {
        warn_of_lacking(table, program.required.iter(), reporter);
    }
}

/// The file whose rows a node gives unchanged, if there is one.
fn file_of(node: &Node) -> Option<&Input> {
    match &node.operator {
        Operator::Scan(file) => Some(file),
        Operator::Cache => file_of(node.input()),
        _ => None,
    }
}

/// Where a table is several, one after another, warns of each required column that a file among them lacks.
fn warn_of_lacking<'a>(table: &Node, required: impl Iterator<Item = &'a Name>, reporter: &Reporter) {
    let Operator::Append(places) = &table.operator else { return };
    for (name, column) in required.filter_map(|name| Some((name, table.schema.position(&name.text)?))) {
        // A file with no columns at all, such as JSON's `[]`, has no rows to lose.
        let parts = table
            .inputs
            .iter()
            .zip(places)
            .filter(|(_, places)| !places.is_empty() && !places.contains(&column));
        let mut lacking = parts.filter_map(|(part, _)| Some((file_of(part)?, &part.schema)));
        if let Some((file, schema)) = lacking.next() {
            let topic = format!("{} lacks {}", file.name, table.schema.fields[column].name);
            reporter.show_once(&topic, &lacking_warning(&file.name, lacking.count(), name, schema));
        }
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
fn warn_of_numerals(numerals: &[Name], schema: &Schema, reporter: &Reporter) {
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

impl Wanted {
    /// What a run would find wrong with a header, as far as the header alone can tell.
    pub fn faults_in(&self, schema: &Schema) -> Vec<Fault> {
        let has_alternative =
            |name| self.alternatives.iter().any(|(first, other)| first == name && schema.find(other).is_ok());
        let missing = self
            .columns
            .iter()
            .filter(|name| !has_alternative(*name))
            .filter_map(|name| schema.find(name).err());
        let unmatched = self.records.iter().filter_map(|members| super::find_members(schema, members).err());
        missing
            .chain(unmatched)
            .chain(self.variables.iter().filter_map(|name| schema.refuse_column(name).err()))
            .collect()
    }
}
