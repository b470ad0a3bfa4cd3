//! One HTML page for all of a run's tables. It has no script and fetches nothing.

use super::typeset::{TypesetCell, TypesetColumn};
use crate::base::fault::Outcome;
use crate::io::output::whole_table::{Sink, WholeTable};

pub const PAGE_START: &str = include_str!("page.html");
pub const PAGE_END: &str = "</body>\n</html>\n";

pub fn write(table: &WholeTable, to: Sink) -> Outcome {
    let columns = TypesetColumn::all(table);
    to("<table>\n")?;
    if table.has_header {
        to(&format!("<thead>\n<tr>{}</tr>\n</thead>\n", columns.iter().map(heading).collect::<String>()))?;
    }
    to("<tbody>\n")?;
    for row in 0..table.height() {
        to(&format!("<tr>{}</tr>\n", columns.iter().map(|column| cell(column, row)).collect::<String>()))?;
    }
    to("</tbody>\n</table>\n")
}

fn heading(column: &TypesetColumn) -> String {
    format!("<th{}>{}</th>", class(column), escape(&column.heading))
}

/// The style sheet draws the filler, so it is not copied along with the number.
fn cell(column: &TypesetColumn, row: usize) -> String {
    let TypesetCell { text, filler } = column.cell(row);
    let fill = if filler.is_empty() { filler } else { format!(" data-fill=\"{}\"", escape(&filler)) };
    format!("<td{}{fill}>{}</td>", class(column), escape(&text))
}

fn class(column: &TypesetColumn) -> &'static str {
    if column.is_numeric() { " class=\"number\"" } else { "" }
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
