//! Horizontal bars made of block characters.
//!
//! Each line has a label, the series' name if there are several, the value and its bar.

use super::{FILLS, painted};
use crate::base::fault::Outcome;
use crate::io::output::chart::plot::{Plot, Series};
use crate::io::output::chart::{labels, numeric};
use crate::io::output::text::colour::Screen;
use crate::io::output::whole_table::{Sink, WholeTable};

const NARROWEST_BARS: usize = 8;
const GAP: &str = "  ";

/// What a bar ends in, by the eighths of a cell that are left over.
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/// Blocks that hang from the right come in fewer widths, so these are the nearest.
const LEFTWARD_EIGHTHS: [&str; 8] = ["", "▕", "▕", "▐", "▐", "▐", "█", "█"];

pub fn write(table: &WholeTable, screen: Screen, to: Sink) -> Outcome {
    let plot = Plot::new(table)?;
    let (window, rows) = (screen.width(), plot.labels.len());
    let Some(first) = plot.series.first() else { return Ok(()) };
    let is_alone = plot.series.len() == 1;
    let heading = if is_alone { labels::clipped(&first.name, window / 4) } else { String::new() };

    let label_width = widest(plot.labels.iter().chain([&plot.title])).min(window / 3);
    let named = plot.series.iter().filter(|_| !is_alone);
    let name_width = widest(named.map(|series| &series.name)).min(window / 5);
    let extents = plot.series.iter().map(|series| series.formatter.extent(rows));
    let (before, after) = extents.fold((0, 0), |all, one| (one.before.max(all.0), one.after.max(all.1)));
    let value_width = labels::width(&heading).max(before + after);
    let start = |label: &str, name: &str| cell(label, label_width) + &cell(name, name_width);
    let used = start("", "").len() + value_width + GAP.len();
    let bars = Bars::new(&plot, window.saturating_sub(used).max(NARROWEST_BARS));

    let mut line = |text: String| to(&format!("{}\n", text.trim_end()));
    if !plot.title.is_empty() || !heading.is_empty() {
        line(start(&plot.title, "") + &spaces(value_width - labels::width(&heading)) + &heading)?;
    }
    for (row, label) in plot.labels.iter().enumerate() {
        for (index, series) in plot.series.iter().enumerate() {
            let start = start(if index == 0 { label } else { "" }, &series.name);
            let value = aligned_value(series, row, value_width - after, after);
            let bar = bars.draw(
                series.values[row].unwrap_or(0.0),
                FILLS[if screen.has_colour { 0 } else { index % FILLS.len() }],
            );
            let bar = painted(&[(bar.trim_end(), Some(index))], screen);
            line(format!("{start}{value}{GAP}{bar}"))?;
        }
    }
    Ok(())
}

/// One scale for every series.
struct Bars {
    /// Values are divided by this first, since the distance between two of them could overflow.
    largest: f64,
    cells_for_largest: f64,
    /// The cells left of the zero line, which is drawn only if some value is negative.
    left: Option<usize>,
}

impl Bars {
    fn new(plot: &Plot, room: usize) -> Self {
        let (low, high) = numeric::bounds(plot.values().chain([0.0]));
        let largest = high.max(-low).max(f64::MIN_POSITIVE);
        if low == 0.0 {
            return Self { largest, cells_for_largest: room as f64, left: None };
        }
        // The zero line takes a cell, and rounding each side up to whole cells can take another.
        let cells_for_largest = (room - 2) as f64 / (high / largest - low / largest).max(1.0);
        let mut bars = Self { largest, cells_for_largest, left: None };
        bars.left = Some(bars.eighths(low).div_ceil(8));
        bars
    }

    /// Only zero has no length.
    fn eighths(&self, value: f64) -> usize {
        let eighths = (value.abs() / self.largest * self.cells_for_largest * 8.0).round() as usize;
        eighths.max(usize::from(value != 0.0))
    }

    fn draw(&self, value: f64, fill: &str) -> String {
        let eighths = self.eighths(value);
        let body = fill.repeat(eighths / 8);
        let (leftward, rightward) = if value < 0.0 {
            (format!("{}{body}", LEFTWARD_EIGHTHS[eighths % 8].replace('█', fill)), String::new())
        } else {
            (String::new(), body + EIGHTHS[eighths % 8])
        };
        match self.left {
            Some(left) => format!("{leftward:>left$}│{rightward}"),
            None => rightward,
        }
    }
}

fn aligned_value(series: &Series, row: usize, before: usize, after: usize) -> String {
    let mut text = Vec::new();
    let extent = series.formatter.show(row, &mut text);
    spaces(before - extent.before) + &String::from_utf8_lossy(&text) + &spaces(after - extent.after)
}

/// Text cut or padded to a width, with the gap after it. A column of no width is left out.
pub fn cell(text: &str, width: usize) -> String {
    if width == 0 {
        return String::new();
    }
    let text = labels::clipped(text, width);
    format!("{text}{}{GAP}", spaces(width.saturating_sub(labels::width(&text))))
}

pub fn widest<'a>(texts: impl Iterator<Item = &'a String>) -> usize {
    texts.map(|text| labels::width(text)).max().unwrap_or(0)
}

fn spaces(count: usize) -> String {
    " ".repeat(count)
}
