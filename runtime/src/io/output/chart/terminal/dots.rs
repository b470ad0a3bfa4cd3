//! Lines, areas and scatter plots in characters. A Braille character has two dots across and four down.

use super::{FILLS, label_line, legend, painted};
use crate::base::fault::Outcome;
use crate::io::output::chart::labels;
use crate::io::output::chart::model::{Chart, Point};
use crate::io::output::chart::scale::Scale;
use crate::io::output::chart::spec::ChartKind;
use crate::io::output::text::colour::Screen;
use crate::io::output::whole_table::Sink;

/// Without colour, these tell several series apart.
const SHAPES: [&str; 8] = ["●", "×", "○", "+", "▪", "△", "◆", "*"];
/// The bit of each dot in a Braille character, by its column and its row.
const BITS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

struct Dots {
    columns: usize,
    rows: usize,
    /// Each character's dots, and the last series to have drawn there.
    cells: Vec<(u8, Option<usize>)>,
}

pub fn write(chart: &mut Chart, screen: Screen, to: Sink) -> Outcome {
    chart.fit(2 * screen.width());
    let values = Scale::of_values(chart, 5, None);
    // Each mark of the scale falls on a line of its own.
    let steps = values.ticks.len().max(2) - 1;
    let (margin, rows) = (values.widest() + 2, steps * (15 / steps).max(1) + 1);
    let columns = screen.width().saturating_sub(margin + 1).clamp(8, 160);
    let along = Scale::along(&chart.along, columns as f64);
    let mut dots = Dots { columns, rows, cells: vec![(0, None); columns * rows] };
    let x_of = |share: f64| share * (2 * columns - 1) as f64;
    let place = |slot: usize, value: f64| {
        (
            x_of(along.share(chart.along.places[slot])),
            (1.0 - values.share(value)) * (4 * (rows - 1)) as f64 + 1.5,
        )
    };
    for (index, series) in chart.series.iter().enumerate() {
        let [top, base] = [Point::top, |point: &Point| point.base]
            .map(|level| move |point: &Point| place(point.slot, level(point)));
        for (at, point) in series.points.iter().enumerate() {
            let next = series.points.get(at + 1).unwrap_or(point);
            match chart.kind {
                ChartKind::Area => dots.fill([top(point), top(next)], [base(point), base(next)], index),
                _ if point.value.is_nan() => {}
                ChartKind::Line if !next.value.is_nan() => dots.line(top(point), top(next), index),
                ChartKind::Line | ChartKind::Scatter => dots.line(top(point), top(point), index),
                _ => dots.line(base(point), top(point), index),
            }
        }
    }

    // A few lone dots would be easy to miss.
    let is_sparse =
        chart.along.places.len() == 1 || (chart.kind == ChartKind::Scatter && chart.points().count() <= 100);
    let has_shapes = is_sparse || (chart.series.len() > 1 && !screen.has_colour);
    let symbol = |series: usize| match (chart.kind, has_shapes) {
        (ChartKind::Area, true) => FILLS[series % FILLS.len()],
        (_, true) => SHAPES[series % SHAPES.len()],
        (_, false) => SHAPES[0],
    };
    legend(chart, screen, &symbol, to)?;
    to(&label_line(
        [(0, labels::clipped(&chart.value_title, screen.width().max(2)).as_str())].into_iter(),
        screen.width(),
    ))?;
    for (row, cells) in dots.cells.chunks(columns).enumerate() {
        let tick =
            values.ticks.iter().find(|tick| ((1.0 - tick.share) * (rows - 1) as f64).round() as usize == row);
        let (label, axis) = tick.map_or(("", '│'), |tick| (&tick.label, '┤'));
        let character = |&(bits, series): &(u8, Option<usize>)| match series {
            None => (" ".to_owned(), None),
            Some(index) if has_shapes => (symbol(index).to_owned(), series),
            Some(_) => (char::from_u32(0x2800 + u32::from(bits)).into_iter().collect(), series),
        };
        let line = painted(&Vec::from_iter(cells.iter().map(character)), screen);
        to(&format!("{}{label} {axis}{}\n", " ".repeat(margin - 2 - labels::width(label)), line.trim_end()))?;
    }
    let places = Vec::from_iter(
        along.ticks.iter().map(|tick| (x_of(tick.share).round() as usize / 2).min(columns - 1)),
    );
    let rule = String::from_iter((0..columns).map(|column| if places.contains(&column) { '┬' } else { '─' }));
    to(&format!("{}└{rule}\n", " ".repeat(margin - 1)))?;
    let (ticks, width) =
        (|| places.iter().map(|place| margin + place).zip(&along.ticks), margin + columns + 1);
    to(&label_line(ticks().map(|(place, tick)| (place, tick.label.as_str())), width))?;
    to(&label_line(ticks().map(|(place, tick)| (place, tick.context.as_str())), width))?;
    to(&label_line(
        [(margin + columns / 2, labels::clipped(&chart.along.title, columns).as_str())].into_iter(),
        width,
    ))
}

impl Dots {
    fn line(&mut self, from: (f64, f64), to: (f64, f64), series: usize) {
        let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
        for share in (0..=steps as usize).map(|step| step as f64 / steps) {
            let x = ((from.0 + (to.0 - from.0) * share).round() as usize).min(2 * self.columns - 1);
            let y = ((from.1 + (to.1 - from.1) * share).round() as usize).min(4 * self.rows - 1);
            let cell = &mut self.cells[y / 4 * self.columns + x / 2];
            *cell = (cell.0 | BITS[x % 2][y % 4], Some(series));
        }
    }

    /// Fills between two lines that span the same columns.
    fn fill(&mut self, top: [(f64, f64); 2], base: [(f64, f64); 2], series: usize) {
        let (from, to) = (top[0].0.round(), top[1].0.round());
        for x in (from as usize..=to as usize).map(|x| x as f64) {
            let level = |[first, last]: [(f64, f64); 2]| {
                first.1 + (last.1 - first.1) * (x - from) / (to - from).max(1.0)
            };
            if level(top) != level(base) {
                self.line((x, level(base)), (x, level(top)), series);
            }
        }
    }
}
