//! A chart in characters. Series are told apart by their shapes, and on a terminal by colour too.

pub mod bars;
mod dots;
mod heatmap;

use super::labels::{self, spelled};
use super::model::Chart;
use super::spec::ChartKind;
use super::{numeric, palette};
use crate::base::fault::Outcome;
use crate::column::{Batch, Column};
use crate::io::output::Layout;
use crate::io::output::text::colour::{self, Screen};
use crate::io::output::whole_table::{Sink, WholeTable};
use crate::value::Datum;
use crate::value::number::Digits;

/// The series take these in turn.
const FILLS: [&str; 4] = ["█", "░", "▓", "▒"];
/// More bars than this are drawn upright, side by side.
const MOST_LINES: usize = 2000;

pub fn write(chart: &mut Chart, screen: Screen, to: Sink) -> Outcome {
    let lines =
        chart.along.places.len() * if chart.kind == ChartKind::Stacked { 1 } else { chart.series.len() };
    match chart.kind {
        _ if chart.points().next().is_none() => to("There are no values to draw.\n"),
        ChartKind::Heatmap => heatmap::write(chart, screen, to),
        ChartKind::Bar | ChartKind::Histogram if lines <= MOST_LINES => side_by_side(chart, screen, to),
        ChartKind::Stacked if lines <= MOST_LINES => stacked(chart, screen, to),
        _ => dots::write(chart, screen, to),
    }
}

/// The bars of a table that has a column for each series.
fn side_by_side(chart: &Chart, screen: Screen, to: Sink) -> Outcome {
    let labels = Vec::from_iter((0..chart.along.places.len()).map(&chart.along.label));
    let mut layout = Layout {
        names: vec![chart.along.title.clone()],
        patterns: vec![None],
        has_header: true,
        ..Layout::default()
    };
    let mut columns = vec![Column::from_data(labels.iter().map(|label| Datum::from_text(label.as_bytes())))];
    for series in &chart.series {
        layout.names.push(if series.name.is_empty() {
            chart.value_title.clone()
        } else {
            series.name.clone()
        });
        layout.patterns.push(series.pattern.map(str::to_owned));
        columns.push(Column::from_numbers(series.by_slot(labels.len())));
    }
    let rows = Batch::of(columns);
    bars::write(&WholeTable::plain(&layout, &rows, Digits::Usual), screen, to)
}

/// A line for each slot, with its total and then its parts.
fn stacked(chart: &mut Chart, screen: Screen, to: Sink) -> Outcome {
    chart.stack();
    let slots = chart.along.places.len();
    let mut totals = vec![0.0; slots];
    chart
        .points()
        .for_each(|point| totals[point.slot] = (totals[point.slot] + point.value).clamp(f64::MIN, f64::MAX));
    let (labels, totals) = (
        Vec::from_iter((0..slots).map(&chart.along.label)),
        Vec::from_iter(totals.iter().map(|&total| spelled(total, chart.pattern()))),
    );
    let heading = labels::clipped(
        if chart.value_title.is_empty() { "total" } else { &chart.value_title },
        screen.width() / 4,
    );
    let label_width = bars::widest(labels.iter().chain([&chart.along.title])).min(screen.width() / 3);
    let total_width = bars::widest(totals.iter().chain([&heading]));
    let start = |label: &str, total: &str| {
        bars::cell(label, label_width) + &" ".repeat(total_width - labels::width(total)) + total
    };
    let room = screen.width().saturating_sub(labels::width(&start("", "")) + 3).max(8);

    let (low, high) = numeric::bounds(chart.points().map(|point| point.top()).chain([0.0]));
    let cell_of =
        |value: f64| ((value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0) * room as f64).round() as usize;
    let mut owners = vec![vec![None; room]; slots];
    for (index, series) in chart.series.iter().enumerate() {
        for point in series.filled() {
            let [from, to] = [point.base, point.top()].map(cell_of);
            owners[point.slot][from.min(to)..from.max(to)].fill(Some(index));
        }
    }
    legend(chart, screen, &|series| FILLS[series % FILLS.len()], to)?;
    to(&format!("{}\n", start(&chart.along.title, &heading)))?;
    for ((label, total), owners) in labels.iter().zip(&totals).zip(&owners) {
        let mut cells =
            Vec::from_iter(owners.iter().map(|owner| {
                owner.map_or((" ", None), |series| (FILLS[series % FILLS.len()], Some(series)))
            }));
        if low < 0.0 {
            cells.insert(cell_of(0.0), ("│", None));
        }
        to(&format!("{}\n", format!("{}  {}", start(label, total), painted(&cells, screen)).trim_end()))?;
    }
    Ok(())
}

/// Characters, each in the colour of its series if it has one.
fn painted(cells: &[(impl AsRef<str>, Option<usize>)], screen: Screen) -> String {
    let run = |alike: &[(_, Option<usize>)]| {
        let text = String::from_iter(alike.iter().map(|(text, _)| AsRef::<str>::as_ref(text)));
        alike[0].1.map_or(text.clone(), |series| screen.styled(&colour::ink(palette::colour(series)), &text))
    };
    cells.chunk_by(|a, b| a.1 == b.1).map(run).collect()
}

fn legend(chart: &Chart, screen: Screen, symbol: &dyn Fn(usize) -> &'static str, to: Sink) -> Outcome {
    const MOST_ENTRIES: usize = 60;
    let (mut line, mut used) = (String::new(), 0);
    for (index, series) in chart.series.iter().enumerate().take(MOST_ENTRIES).filter(|_| chart.has_legend()) {
        let name = labels::clipped(&series.name, (screen.width() / 2).max(2));
        if used > 0 && used + labels::width(&name) + 2 > screen.width() {
            to(&format!("{}\n", std::mem::take(&mut line).trim_end()))?;
            used = 0;
        }
        line += &format!("{} {name}  ", painted(&[(symbol(index), Some(index))], screen));
        used += labels::width(&name) + 4;
    }
    if chart.series.len() > MOST_ENTRIES {
        line += &format!("\nand {} more", chart.series.len() - MOST_ENTRIES);
    }
    if line.is_empty() { Ok(()) } else { to(&format!("{}\n", line.trim_end())) }
}

/// A line with each label centred on its place, but kept within `width` and off the one before.
fn label_line<'a>(labels: impl Iterator<Item = (usize, &'a str)>, width: usize) -> String {
    let (mut line, mut used) = (String::new(), 0);
    for (place, label) in labels.filter(|(_, label)| !label.is_empty()) {
        let length = labels::width(label);
        let start = place.saturating_sub(length / 2).min(width.saturating_sub(length));
        if used == 0 || start > used {
            line.extend([&" ".repeat(start - used), label]);
            used = start + length;
        }
    }
    if line.is_empty() { line } else { line + "\n" }
}
