//! A heatmap in characters: shaded cells, with their values where those fit.

use super::{bars, label_line};
use crate::base::fault::Outcome;
use crate::io::output::chart::labels::{self, spelled};
use crate::io::output::chart::model::Chart;
use crate::io::output::chart::scale::Scale;
use crate::io::output::chart::thinning::{Grid, step_of};
use crate::io::output::chart::{numeric, palette};
use crate::io::output::text::colour::{self, Screen};
use crate::io::output::whole_table::Sink;

const SHADES: [&str; 4] = ["░", "▒", "▓", "█"];
const MOST_ROWS: usize = 100;

pub fn write(chart: &Chart, screen: Screen, to: Sink) -> Outcome {
    let (bounds, pattern) = (numeric::bounds(chart.points().map(|point| point.value)), chart.pattern());
    let names = chart.series.iter().map(|series| &series.name).chain([&chart.series_title]);
    let name_width = bars::widest(names).min(screen.width() / 4).max(2);
    let room = screen.width().saturating_sub(name_width + 2).max(8);
    let grid = Grid::new(chart, room, MOST_ROWS);
    let figure_width = grid
        .cells
        .iter()
        .flatten()
        .map(|(_, point)| labels::width(&spelled(point.value, pattern)))
        .max()
        .unwrap_or(0);
    let width = (room / grid.width).min(figure_width.max(8) + 4);
    // Colour can go behind a figure, and a shade must stand beside it.
    let has_figures = figure_width + if screen.has_colour { 2 } else { 3 } <= width;
    let patch = |value: f64, width: usize, figure: &str| {
        let (colour, strength) = palette::shade(value, bounds);
        let padded = |width: usize| format!("{}{figure} ", " ".repeat(width - 1 - labels::width(figure)));
        // Without colour, a shade cannot show a sign, so it runs from the least value to the greatest.
        let shade = SHADES[step_of(value, bounds, SHADES.len())];
        match (screen.has_colour, figure) {
            (true, _) => screen.styled(&colour::tint(colour, 0.12 + 0.88 * strength), &padded(width)),
            (false, "") => shade.repeat(width),
            (false, _) => format!("{}{figure}{shade} ", " ".repeat(width - 2 - labels::width(figure))),
        }
    };
    let [low, high] = [bounds.0, bounds.1].map(|end| spelled(end, pattern));
    let ramp = String::from_iter(
        [0.0, 0.33, 0.67, 1.0].map(|share| patch(bounds.0 * (1.0 - share) + bounds.1 * share, 2, "")),
    );
    to(&format!("{}  {low} {ramp} {high}\n", labels::clipped(&chart.value_title, name_width.max(20))))?;
    to(&label_line(
        [(0, labels::clipped(&chart.series_title, name_width).as_str())].into_iter(),
        name_width,
    ))?;
    for (row, cells) in grid.cells.chunks(grid.width).enumerate() {
        let mut line =
            bars::cell(&chart.series[(row * chart.series.len()).div_ceil(grid.height)].name, name_width);
        for cell in cells {
            let figure = cell
                .filter(|_| has_figures)
                .map_or(String::new(), |(_, point)| spelled(point.value, pattern));
            line += &cell.map_or(" ".repeat(width), |(_, point)| patch(point.value, width, &figure));
        }
        to(&format!("{}\n", line.trim_end()))?;
    }
    let (margin, length) = (name_width + 2, width * grid.width);
    let scale = Scale::of_bands(
        chart.along.places.len(),
        &chart.along.label,
        length as f64,
        if width > 7 { width - 2 } else { 12 },
    );
    let labels =
        scale.ticks.iter().map(|tick| (margin + (tick.share * length as f64) as usize, tick.label.as_str()));
    to(&label_line(labels, screen.width()))?;
    to(&label_line(
        [(margin + length / 2, labels::clipped(&chart.along.title, room).as_str())].into_iter(),
        screen.width(),
    ))
}
