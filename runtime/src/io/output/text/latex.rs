//! A LaTeX `tabular` that needs no package.

use super::typeset::{Padding, TypesetCell, TypesetColumn};
use crate::base::fault::Outcome;
use crate::io::output::Prose;
use crate::io::output::whole_table::{Sink, WholeTable};

pub fn prose(kind: Prose, lines: &[String]) -> String {
    match kind {
        Prose::Title => format!("\\section*{{{}}}\n", escape(&lines.join(" "))),
        Prose::Heading => format!("\\subsection*{{{}}}\n", escape(&lines.join(" "))),
        Prose::Paragraph => lines.iter().map(|line| escape(line) + "\n").collect(),
    }
}

pub fn write(table: &WholeTable, name: &str, to: Sink) -> Outcome {
    if !name.is_empty() {
        to(&format!("\\textbf{{{}}}\\par\\nobreak\\smallskip\n", escape(name)))?;
    }
    let columns = TypesetColumn::all(table);
    let measure = |column: &TypesetColumn| {
        let cells = (0..table.height()).map(|row| markup(column.cell(row), table.total(row).is_some()));
        Padding::fitting(column, cells.chain([escape(&column.heading)]))
    };
    let paddings: Vec<Padding> = columns.iter().map(measure).collect();
    let line = |cell: &dyn Fn(&TypesetColumn) -> String| {
        let cells = columns.iter().zip(&paddings).map(|(column, padding)| padding.pad(&cell(column)));
        cells.collect::<Vec<_>>().join(" & ") + " \\\\\n"
    };
    let sides: String = columns.iter().map(|column| if column.is_numeric() { 'r' } else { 'l' }).collect();
    to(&format!("\\begin{{tabular}}{{{sides}}}\n\\hline\n"))?;
    if table.has_header {
        to(&line(&|column| escape(&column.heading)))?;
        to("\\hline\n")?;
    }
    for row in 0..table.height() {
        let is_total = table.total(row).is_some();
        if is_total || (row > 0 && table.total(row - 1).is_some()) {
            to("\\hline\n")?;
        }
        to(&line(&|column| markup(column.cell(row), is_total)))?;
    }
    to("\\hline\n\\end{tabular}\n")
}

fn markup(cell: TypesetCell, is_total: bool) -> String {
    match cell.filler.as_str() {
        _ if is_total && !cell.text.is_empty() => format!("\\textbf{{{}}}", markup(cell, false)),
        "" => escape(&cell.text),
        filler => format!("{}\\phantom{{{}}}", escape(&cell.text), escape(filler)),
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    // The `\\` that ends the row before would take either of these as its own argument.
    if text.trim_start().starts_with(['[', '*']) {
        escaped.push_str("{}");
    }
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            '\\' => escaped.push_str("\\textbackslash{}"),
            '~' => escaped.push_str("\\textasciitilde{}"),
            '^' => escaped.push_str("\\textasciicircum{}"),
            '`' => escaped.push_str("\\textasciigrave{}"),
            '<' => escaped.push_str("\\textless{}"),
            '>' => escaped.push_str("\\textgreater{}"),
            '|' => escaped.push_str("\\textbar{}"),
            // A pair of these would be joined into one dash or quotation mark.
            '-' | '\'' | ',' if escaped.ends_with(character) => escaped.extend(['{', '}', character]),
            _ => escaped.push(character),
        }
    }
    escaped
}
