//! One HTML page for all of a run's tables. It has no script and fetches nothing.

use std::ops::Range;

use super::typeset::{TypesetCell, TypesetColumn};
use crate::base::fault::Outcome;
use crate::io::output::Prose;
use crate::io::output::chart::model::Chart;
use crate::io::output::chart::svg;
use crate::io::output::whole_table::{Sink, WholeTable};

pub const PAGE_START: &str = include_str!("page.html");
pub const PAGE_END: &str = "</body>\n</html>\n";

/// What to write of a table. The live page shows a part, and marks its changes.
pub struct View<'a> {
    pub rows: Range<usize>,
    /// The attribute that holds the length of a cell's bar.
    pub style_attribute: &'static str,
    /// Any markup to go beside the text of the cell in this row and column.
    pub addition: &'a dyn Fn(usize, usize) -> Option<String>,
}

impl View<'_> {
    pub fn whole(table: &WholeTable) -> Self {
        Self { rows: 0..table.height(), style_attribute: "style", addition: &|_, _| None }
    }
}

/// The start of a page that is a report.
pub fn report_start(title: Option<&str>) -> String {
    let styled = PAGE_START.replacen("</style>", concat!(include_str!("report.css"), "</style>"), 1);
    styled.replacen("<title>Results", &format!("<title>{}", escape(title.unwrap_or("Results"))), 1)
}

pub fn prose(kind: Prose, lines: &[String]) -> String {
    let tag = match kind {
        Prose::Title => "h1",
        Prose::Heading => "h2",
        Prose::Paragraph => "p",
    };
    format!("<{tag}>{}</{tag}>\n", escape(&lines.join("\n")))
}

/// A table in a report, under its name. One that is too wide scrolls by itself.
pub fn write_figure(table: &WholeTable, view: &View, name: &str, to: Sink) -> Outcome {
    to(&format!("<figure>\n{}<div class=\"rows\">\n", caption(name)))?;
    write(table, view, to)?;
    to("</div>\n</figure>\n")
}

/// The style sheet shows one of two drawings, by the width of the window.
pub fn write_chart(mut chart: Chart, name: &str, to: Sink) -> Outcome {
    to(&format!("<figure class=\"chart\">\n{}", caption(name)))?;
    chart.fit(svg::COLUMNS);
    to(&svg::inline(&chart, name, svg::WIDE, "wide"))?;
    chart.fit(svg::COLUMNS / 2);
    to(&svg::inline(&chart, name, svg::NARROW, "narrow"))?;
    to("</figure>\n")
}

fn caption(name: &str) -> String {
    if name.is_empty() { String::new() } else { format!("<figcaption>{}</figcaption>\n", escape(name)) }
}

pub fn write(table: &WholeTable, view: &View, to: Sink) -> Outcome {
    let columns = TypesetColumn::for_rows(table, view.rows.clone());
    to("<table>\n")?;
    if table.has_header {
        to(&format!("<thead>\n<tr>{}</tr>\n</thead>\n", columns.iter().map(heading).collect::<String>()))?;
    }
    to("<tbody>\n")?;
    for row in view.rows.clone() {
        let class = table
            .total(row)
            .map_or("", |total| if total.is_subtotal { " class=\"subtotal\"" } else { " class=\"total\"" });
        let cells = columns.iter().enumerate().map(|(index, column)| cell(table, view, column, (row, index)));
        to(&format!("<tr{class}>{}</tr>\n", cells.collect::<String>()))?;
    }
    to("</tbody>\n</table>\n")
}

fn heading(column: &TypesetColumn) -> String {
    format!(
        "<th{}>{}</th>",
        if column.is_numeric() { " class=\"number\"" } else { "" },
        escape(&column.heading)
    )
}

/// The style sheet draws the filler, so it is not copied along with the number.
fn cell(table: &WholeTable, view: &View, column: &TypesetColumn, (row, index): (usize, usize)) -> String {
    let (TypesetCell { text, filler }, bar) =
        (column.cell(row), table.marks().and_then(|marks| marks.bar(row, index)));
    let classes = [
        (column.is_numeric(), "number"),
        (table.is_highlighted(row, index), "marked"),
        (bar.is_some(), "bar"),
        (matches!(bar, Some((_, true))), "loss"),
    ];
    let classes =
        Vec::from_iter(classes.into_iter().filter(|(applies, _)| *applies).map(|(_, class)| class)).join(" ");
    let style = bar.map_or(String::new(), |(shares, _)| {
        format!("--from: {:.1}%; --to: {:.1}%", shares.start * 100.0, shares.end * 100.0)
    });
    let attributes = [("class", classes), (view.style_attribute, style), ("data-fill", escape(&filler))]
        .into_iter()
        .filter(|(_, value)| !value.is_empty());
    let attributes = String::from_iter(attributes.map(|(name, value)| format!(" {name}=\"{value}\"")));
    let (text, addition) = (escape(&text), (view.addition)(row, index).unwrap_or_default());
    // An addition must not move the text off the edge that its column is aligned on.
    let (first, second) = if column.is_numeric() { (addition, text) } else { (text, addition) };
    format!("<td{attributes}>{first}{second}</td>")
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
