//! One HTML page for all of a run's tables. It has no script and fetches nothing.

use super::typeset::{TypesetCell, TypesetColumn};
use crate::base::fault::Outcome;
use crate::io::output::Prose;
use crate::io::output::chart::model::Chart;
use crate::io::output::chart::svg;
use crate::io::output::whole_table::{Sink, WholeTable};

pub const PAGE_START: &str = include_str!("page.html");
pub const PAGE_END: &str = "</body>\n</html>\n";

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
pub fn write_figure(table: &WholeTable, name: &str, to: Sink) -> Outcome {
    to(&format!("<figure>\n{}<div class=\"rows\">\n", caption(name)))?;
    write(table, to)?;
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

pub fn write(table: &WholeTable, to: Sink) -> Outcome {
    let columns = TypesetColumn::all(table);
    to("<table>\n")?;
    if table.has_header {
        to(&format!("<thead>\n<tr>{}</tr>\n</thead>\n", columns.iter().map(heading).collect::<String>()))?;
    }
    to("<tbody>\n")?;
    for row in 0..table.height() {
        let class = table
            .total(row)
            .map_or("", |total| if total.is_subtotal { " class=\"subtotal\"" } else { " class=\"total\"" });
        let cells = columns.iter().enumerate().map(|(index, column)| cell(table, column, (row, index)));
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
fn cell(table: &WholeTable, column: &TypesetColumn, (row, index): (usize, usize)) -> String {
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
    let attributes = [("class", classes), ("style", style), ("data-fill", escape(&filler))]
        .into_iter()
        .filter(|(_, value)| !value.is_empty());
    format!(
        "<td{}>{}</td>",
        String::from_iter(attributes.map(|(name, value)| format!(" {name}=\"{value}\""))),
        escape(&text)
    )
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
