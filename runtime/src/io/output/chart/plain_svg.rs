//! The `svg` format, for a table that asks for no chart: lines where the first column is numbers or dates, and grouped bars otherwise.
//!
//! The plotting area has a fixed size and starts at the origin. The picture grows around it to hold
//! the text, whose width is estimated generously because the viewer picks the font.

use super::axis::Axis;
use super::labels;
use super::numeric::{day_in, is_missing};
use super::plot::Plot;
use super::svg::canvas::escape;
use crate::base::fault::Outcome;
use crate::io::output::whole_table::{Sink, WholeTable};
use crate::value::Datum;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 360.0;
const LETTER: f64 = 8.0;
const LINE: f64 = 18.0;
const LONGEST_LABEL: usize = 28;
const MOST_MARKERS: usize = 50;

/// The Color Universal Design palette, which stays distinct under colour blindness.
const COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#f0e442"];

pub const BLANK: &str = "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"640\" height=\"360\"/>\n";

pub fn write(table: &WholeTable, to: Sink) -> Outcome {
    let plot = Plot::new(table)?;
    let along = positions(table);
    // A bar's length means something only from zero.
    let values: Vec<f64> = plot.values().chain(along.is_none().then_some(0.0)).collect();
    let up = Axis::of_numbers(&values, true);
    let labels = along.as_ref().map_or_else(|| bar_labels(&plot), |(axis, _)| axis.ticks.clone());
    let frame = Frame::new(&plot, &up, &labels);
    frame.open(to)?;
    grid(&up, to)?;
    match &along {
        Some((axis, points)) => lines(&plot, axis, points, &up, to)?,
        None => bars(&plot, &up, to)?,
    }
    frame.annotate(&plot, &labels, to)?;
    to("</svg>\n")
}

/// The axis, and each row's place on it in order, if the first column is all numbers or all dates.
fn positions(table: &WholeTable) -> Option<(Axis, Vec<(f64, usize)>)> {
    let column = (table.width() > 1).then(|| table.column(0))?;
    let read_all = |read: fn(Datum) -> Option<f64>| {
        let present = column.iter().enumerate().filter(|&(_, datum)| !is_missing(datum));
        present.map(|(row, datum)| Some((read(datum)?, row))).collect::<Option<Vec<_>>>()
    };
    let numbers = read_all(crate::value::scalar::number_if_any);
    let are_dates = numbers.is_none();
    let mut points = numbers.or_else(|| read_all(day_in)).filter(|points| !points.is_empty())?;
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let places: Vec<f64> = points.iter().map(|point| point.0).collect();
    let may_be_years = places.iter().all(|place| (1000.0..3000.0).contains(place));
    Some((if are_dates { Axis::of_dates(&places) } else { Axis::of_numbers(&places, !may_be_years) }, points))
}

/// As many of the rows' labels as have room, evenly spaced.
fn bar_labels(plot: &Plot) -> Vec<(f64, String)> {
    let rows = plot.labels.len();
    let kept = plot.labels.iter().enumerate().step_by(rows.div_ceil((WIDTH / LINE) as usize).max(1));
    kept.map(|(row, label)| ((row as f64 + 0.5) / rows as f64, labels::clipped(label, LONGEST_LABEL)))
        .collect()
}

/// The room around the plotting area.
struct Frame {
    left: f64,
    right: f64,
    /// What the labels along the bottom take.
    below: f64,
    legend_height: f64,
    is_slanted: bool,
}

impl Frame {
    fn new(plot: &Plot, up: &Axis, labels: &[(f64, String)]) -> Self {
        let widest = |ticks: &[(f64, String)]| ticks.iter().map(|tick| length(&tick.1)).fold(0.0, f64::max);
        let label = widest(labels);
        let is_slanted = label * labels.len() as f64 > WIDTH;
        let reach = |(share, text): &(f64, String)| length(text) * 0.75 - share * WIDTH;
        let left = labels.iter().map(reach).fold(widest(&up.ticks) + LINE, f64::max);
        let names = legend(plot).map(|name| length(&name) + 2.0 * LINE);
        Self {
            left: (left + LINE).ceil(),
            right: names.fold(if is_slanted { 0.0 } else { label.min(120.0) / 2.0 }, f64::max) + LINE,
            below: if is_slanted { (label * 0.75).ceil() + LINE } else { LINE },
            legend_height: legend(plot).count() as f64 * LINE,
            is_slanted,
        }
    }

    fn open(&self, to: Sink) -> Outcome {
        let (left, width) = (self.left, self.left + WIDTH + self.right);
        let height = (HEIGHT + self.below + 2.0 * LINE).max(self.legend_height) + LINE;
        let size = format!("width=\"{width}\" height=\"{height}\"");
        to(&format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"-{left} -{LINE} {width} {height}\" \
             font-family=\"sans-serif\" font-size=\"12\" fill=\"#333\">\n\
             <rect x=\"-{left}\" y=\"-{LINE}\" {size} fill=\"#fff\"/>\n"
        ))
    }

    /// Writes the labels along the bottom, the axis titles and the legend.
    fn annotate(&self, plot: &Plot, labels: &[(f64, String)], to: Sink) -> Outcome {
        let (anchor, turn) = if self.is_slanted { ("end", -45) } else { ("middle", 0) };
        for (share, label) in labels {
            to(&format!("<path d=\"M{:.1} {HEIGHT}v4\" stroke=\"#666\"/>\n", share * WIDTH))?;
            to(&text(label, (share * WIDTH, HEIGHT + LINE), anchor, turn))?;
        }
        let title = labels::clipped(&plot.title, (WIDTH / LETTER) as usize);
        to(&text(&title, (WIDTH / 2.0, HEIGHT + self.below + LINE + 6.0), "middle", 0))?;
        if let [only] = &plot.series[..] {
            let name = labels::clipped(&only.name, (HEIGHT / LETTER) as usize);
            to(&text(&name, (LINE - self.left, HEIGHT / 2.0), "middle", -90))?;
        }
        for (index, name) in legend(plot).enumerate() {
            let (x, y) = (WIDTH + LINE, index as f64 * LINE);
            to(&format!(
                "<rect x=\"{x}\" y=\"{y}\" width=\"12\" height=\"12\" fill=\"{}\"/>\n",
                colour(index)
            ))?;
            to(&text(&name, (x + LINE, y + 10.0), "start", 0))?;
        }
        Ok(())
    }
}

/// A lone series needs no legend, as its name is the title of the upright axis.
fn legend(plot: &Plot) -> impl Iterator<Item = String> {
    let named = plot.series.iter().filter(|series| plot.series.len() > 1 && !series.name.is_empty());
    let count = if named.count() > 0 { plot.series.len() } else { 0 };
    plot.series.iter().take(count).map(|series| labels::clipped(&series.name, LONGEST_LABEL))
}

fn grid(up: &Axis, to: Sink) -> Outcome {
    for (share, label) in &up.ticks {
        let (y, stroke) = (HEIGHT * (1.0 - share), if label == "0" { "#666" } else { "#ddd" });
        to(&format!("<path d=\"M0 {y:.1}H{WIDTH}\" stroke=\"{stroke}\"/>\n"))?;
        to(&text(label, (-LETTER, y + 4.0), "end", 0))?;
    }
    Ok(())
}

fn bars(plot: &Plot, up: &Axis, to: Sink) -> Outcome {
    let (group, zero) = (WIDTH / plot.labels.len() as f64, level(up, 0.0));
    let width = (group * 0.8 / plot.series.len() as f64).min(80.0);
    let margin = (group - width * plot.series.len() as f64) / 2.0;
    // Thin bars need more decimals, or they would round away.
    let decimals = (1.0 - libm::log10(width).floor()).max(1.0) as usize;
    for (index, series) in plot.series.iter().enumerate() {
        to(&format!("<g fill=\"{}\">\n", colour(index)))?;
        for (row, value) in series.values.iter().enumerate() {
            let Some(end) = value.map(|value| level(up, value)) else { continue };
            let x = row as f64 * group + margin + index as f64 * width;
            let (y, height) = (end.min(zero), (end - zero).abs());
            to(&format!(
                "<rect x=\"{x:.decimals$}\" y=\"{y:.1}\" width=\"{width:.decimals$}\" height=\"{height:.1}\"/>\n"
            ))?;
        }
        to("</g>\n")?;
    }
    Ok(())
}

fn lines(plot: &Plot, along: &Axis, points: &[(f64, usize)], up: &Axis, to: Sink) -> Outcome {
    for (index, series) in plot.series.iter().enumerate() {
        let place = |&(x, row): &(f64, usize)| Some((along.share(x) * WIDTH, level(up, series.values[row]?)));
        let places: Vec<_> = points.iter().map(place).collect();
        let colour = colour(index);
        for run in places.split(Option::is_none) {
            if run.len() > 1 {
                let pairs: Vec<_> = run.iter().flatten().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
                let style =
                    format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-linejoin=\"round\"");
                to(&format!("<polyline points=\"{}\" {style}/>\n", pairs.join(" ")))?;
            }
            // A point between two gaps has no line to show it.
            for (x, y) in run.iter().flatten().filter(|_| points.len() <= MOST_MARKERS || run.len() == 1) {
                to(&format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\" fill=\"{colour}\"/>\n"))?;
            }
        }
    }
    Ok(())
}

fn level(up: &Axis, value: f64) -> f64 {
    HEIGHT * (1.0 - up.share(value))
}

fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

fn length(text: &str) -> f64 {
    labels::width(text) as f64 * LETTER
}

fn text(content: &str, (x, y): (f64, f64), anchor: &str, turn: i32) -> String {
    if content.is_empty() {
        return String::new();
    }
    let content = escape(content);
    let turn = if turn == 0 { String::new() } else { format!(" transform=\"rotate({turn} {x:.1} {y:.1})\"") };
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\"{turn}>{content}</text>\n")
}
