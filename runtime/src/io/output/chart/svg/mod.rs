//! A chart as SVG, in a page or as a file. It has no script: a mark's values are its `<title>`, which shows on hover.

pub(super) mod canvas;
mod heatmap;
mod marks;

use self::canvas::{Area, Canvas, FAINT, Footing, LETTER, LINE, escape, length};
use self::marks::Marks;
use super::labels::{self, spelled};
use super::model::{Chart, Measure};
use super::palette;
use super::scale::Scale;
use super::spec::ChartKind;

/// The widths that a chart is laid out for. Text would be too small to read if a phone only shrank the wide one.
pub const WIDE: f64 = 760.0;
pub const NARROW: f64 = 350.0;

/// How many places along its axis a chart can tell apart.
pub const COLUMNS: usize = 700;

/// More bars than this stand upright, however long their names.
const MOST_HORIZONTAL: usize = 100;
const FONT: &str = "font-family=\"system-ui, sans-serif\" font-size=\"12\" fill=\"currentColor\"";

/// A chart for a page, whose colours it takes.
pub fn inline(chart: &Chart, name: &str, width: f64, class: &str) -> String {
    let mut canvas = Canvas { markup: String::new(), width, bottom: 0.0 };
    draw(chart, &mut canvas);
    let name = if name.is_empty() { format!("{} chart", chart.kind.name()) } else { escape(name) };
    let Canvas { markup, bottom, .. } = canvas;
    format!(
        "<svg class=\"{class}\" role=\"img\" aria-label=\"{name}\" viewBox=\"0 0 {width} {bottom:.0}\" {FONT}>\n{markup}</svg>\n"
    )
}

/// A file of its own, on white, with the charts one under another.
pub fn picture(charts: &[Chart], title: &str) -> String {
    const MARGIN: f64 = 16.0;
    let mut canvas = Canvas { markup: String::new(), width: WIDE, bottom: 0.0 };
    canvas.line_of_text(title, 0.0, " font-size=\"16\" font-weight=\"600\"");
    for chart in charts {
        canvas.bottom += if canvas.bottom > 0.0 { 10.0 } else { 0.0 };
        draw(chart, &mut canvas);
    }
    let (width, height) = (WIDE + 2.0 * MARGIN, (canvas.bottom + 2.0 * MARGIN).ceil());
    let size = format!("width=\"{width}\" height=\"{height}\"");
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\" color=\"#1d2430\" {FONT}>\n\
         <rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" {size} fill=\"#fff\"/>\n{}</svg>\n",
        canvas.markup
    )
}

fn draw(chart: &Chart, canvas: &mut Canvas) {
    if chart.points().next().is_none() {
        return canvas.line_of_text("There are no values to draw.", 0.0, FAINT);
    } else if chart.kind == ChartKind::Heatmap {
        return heatmap::draw(chart, canvas);
    } else if chart.has_legend() {
        let entry = |(index, name): (usize, &String)| (name.clone(), paint(chart, index, "fill"));
        canvas.legend(
            &chart.series_title,
            &Vec::from_iter(chart.series.iter().map(|series| &series.name).enumerate().map(entry)),
        );
    }
    let slots = chart.along.places.len();
    let is_crowded = || {
        let room = (canvas.width - 70.0) / slots as f64;
        (0..slots).any(|slot| {
            length(&(chart.along.label)(slot)) + 1.5 * LETTER > room.min(canvas.width / 3.0 - 30.0)
        })
    };
    let is_horizontal =
        chart.kind.has_bands() && !chart.along.is_ordered && slots <= MOST_HORIZONTAL && is_crowded();
    if is_horizontal || chart.is_tornado {
        draw_horizontal(chart, canvas)
    } else {
        draw_vertical(chart, canvas)
    }
}

/// The attributes that give a series its colour.
fn paint(chart: &Chart, series: usize, attribute: &str) -> String {
    let (place, is_pale) = chart.shade(series);
    format!(
        "{attribute}=\"#{:06x}\"{}",
        palette::colour(place),
        if is_pale { " opacity=\".35\"" } else { "" }
    )
}

fn draw_vertical(chart: &Chart, canvas: &mut Canvas) {
    canvas.line_of_text(&chart.value_title, 0.0, FAINT);
    canvas.bottom += 6.0;
    let (values, along) = (Scale::of_values(chart, 8, None), &chart.along);
    let footing = |width: f64| match along.measure {
        Measure::Categories => Footing::of_bands(along.places.len(), &along.label, width, along.is_ordered),
        _ => Footing { scale: Scale::along(along, width / LETTER), is_slanted: false },
    };
    let left = (values.widest() as f64 * LETTER + 9.0).min(canvas.width / 2.0);
    let (area, footing) = canvas.area(left, (canvas.width * 0.4).max(210.0), footing);
    let marks = Marks { chart, along: &footing.scale, values: &values, area, is_horizontal: false };
    marks.draw(canvas);
    canvas.side_labels(&values, area, false);
    for tick in
        footing.scale.ticks.iter().filter(|_| {
            along.measure != Measure::Categories || along.places.len() > footing.scale.ticks.len()
        })
    {
        let (x, y) = marks.at(tick.share, 0.0);
        canvas.rule((x, y), (x, y + 4.0), true);
    }
    canvas.foot_labels(&footing, area, &along.title);
}

/// Bars that run to the right, so that each has a whole line for its name.
fn draw_horizontal(chart: &Chart, canvas: &mut Canvas) {
    canvas.line_of_text(&chart.along.title, 0.0, FAINT);
    let slots = chart.along.places.len();
    let along = Scale::labelling(slots, 1, &chart.along.label, canvas.letters() * 3 / 8);
    let side_by_side = if chart.kind == ChartKind::Bar { chart.series.len() } else { 1 };
    let height = slots as f64
        * (side_by_side as f64 * 9.0 + 8.0).clamp(LINE + if slots > 20 { 0.0 } else { 8.0 }, 120.0);
    let figures = chart
        .series
        .iter()
        .filter(|_| chart.series.len() == 1)
        .flat_map(|series| series.filled().map(|point| spelled(point.value, series.pattern)));
    let spare = figures
        .map(|figure| labels::width(&figure))
        .max()
        .map_or(0.0, |widest| (widest as f64 * LETTER + 4.0).min(canvas.width / 4.0));
    let footing = |width: f64| Footing {
        scale: Scale::of_values(chart, 6, Some((width - spare) / LETTER)),
        is_slanted: false,
    };
    let (area, footing) = canvas.area(along.widest_drawn() * LETTER + 9.0, height, footing);
    let area = Area { width: area.width.min(canvas.width - area.left - spare), ..area };
    Marks { chart, along: &along, values: &footing.scale, area, is_horizontal: true }.draw(canvas);
    canvas.side_labels(&along, area, true);
    canvas.foot_labels(&footing, area, &chart.value_title);
}
