//! The grid, and the lines, bars, areas and dots on it.

use std::fmt::Write;

use super::canvas::{Area, Canvas, MIDDLE, escape, length};
use crate::io::output::chart::labels::spelled;
use crate::io::output::chart::model::{Chart, Measure, Point, Series};
use crate::io::output::chart::scale::Scale;
use crate::io::output::chart::spec::ChartKind;

/// About how many marks of one chart get their values on hover. Each costs a hundred bytes.
const MOST_TITLES: usize = 1500;
/// A line with more points than this shows none of them, until the pointer is on one.
const MOST_DOTS: usize = 40;

/// Draws a chart's values in an area.
pub struct Marks<'a> {
    pub chart: &'a Chart<'a>,
    pub along: &'a Scale,
    pub values: &'a Scale,
    pub area: Area,
    /// Whether the slots run down, and the values to the right.
    pub is_horizontal: bool,
}

impl Marks<'_> {
    pub fn draw(&self, canvas: &mut Canvas) {
        for tick in &self.values.ticks {
            let is_zero = (tick.share - self.values.share(0.0)).abs() < 1e-9;
            canvas.rule(self.at(0.0, tick.share), self.at(1.0, tick.share), is_zero);
        }
        let count = self.chart.points().count();
        for (index, series) in self.chart.series.iter().enumerate() {
            canvas.put(format_args!(
                "<g class=\"series\" {} fill=\"currentColor\">\n",
                super::paint(self.chart, index, "color")
            ));
            match self.chart.kind {
                ChartKind::Line => self.line(series, canvas),
                ChartKind::Area => self.area(series, canvas),
                ChartKind::Scatter if count > MOST_TITLES => self.specks(series, canvas),
                ChartKind::Scatter => {}
                _ => {
                    series.filled().for_each(|point| self.bar(index, point, count <= 2 * MOST_TITLES, canvas))
                }
            }
            if matches!(self.chart.kind, ChartKind::Line | ChartKind::Area | ChartKind::Scatter) {
                self.dots(series, count, canvas);
            }
            canvas.put(format_args!("</g>\n"));
        }
        if let (ChartKind::Bar, [only]) = (self.chart.kind, &self.chart.series[..]) {
            self.figures(only, canvas);
        }
    }

    /// The place in the picture for a share of each axis.
    pub fn at(&self, along: f64, value: f64) -> (f64, f64) {
        let (x, y) = if self.is_horizontal { (value, along) } else { (along, 1.0 - value) };
        (self.area.left + self.area.width * x, self.area.top + self.area.height * y)
    }

    fn place(&self, slot: usize, value: f64) -> (f64, f64) {
        self.at(self.along.share(self.chart.along.places[slot]), self.values.share(value))
    }

    fn pairs(&self, points: impl Iterator<Item = (usize, f64)>) -> String {
        points.map(|(slot, value)| self.place(slot, value)).fold(String::new(), |mut all, (x, y)| {
            _ = write!(all, "{x:.1},{y:.1} ");
            all
        })
    }

    fn line(&self, series: &Series, canvas: &mut Canvas) {
        let width = if series.points.len() > 200 || self.chart.series.len() > 12 { 1.2 } else { 2.0 };
        for run in series.points.split(|point| point.value.is_nan()).filter(|run| !run.is_empty()) {
            // With its one point twice, a run between two gaps is a round speck.
            let points = self.pairs(
                run.iter()
                    .chain(run.get(..1).filter(|_| run.len() == 1).into_iter().flatten())
                    .map(|point| (point.slot, point.value)),
            );
            let width = if run.len() == 1 { 4.0 } else { width };
            canvas.put(format_args!(
                "<polyline points=\"{points}\" fill=\"none\" stroke=\"currentColor\" stroke-width=\"{width}\" stroke-linejoin=\"round\" stroke-linecap=\"round\"/>\n"
            ));
        }
    }

    fn area(&self, series: &Series, canvas: &mut Canvas) {
        let top = self.pairs(series.points.iter().map(|point| (point.slot, point.top())));
        let base = self.pairs(series.points.iter().rev().map(|point| (point.slot, point.base)));
        let opacity = if self.chart.series.len() == 1 { ".3" } else { ".75" };
        canvas.put(format_args!(
            "<polygon points=\"{top}{base}\" fill-opacity=\"{opacity}\"><title>{}</title></polygon>\n",
            escape(&series.name)
        ));
        if self.chart.series.len() == 1 {
            canvas.put(format_args!("<polyline points=\"{top}\" fill=\"none\" stroke=\"currentColor\" stroke-width=\"1.5\" stroke-linejoin=\"round\"/>\n"));
        }
    }

    /// Many dots as one path.
    fn specks(&self, series: &Series, canvas: &mut Canvas) {
        canvas.put(format_args!("<path stroke=\"currentColor\" stroke-width=\"4.5\" stroke-linecap=\"round\" stroke-opacity=\".7\" d=\""));
        for (x, y) in series.filled().map(|point| self.place(point.slot, point.value)) {
            canvas.put(format_args!("M{x:.0} {y:.0}h0"));
        }
        canvas.put(format_args!("\"/>\n"));
    }

    /// The dots that have the values on hover. Of too many, those furthest from zero in each stretch get one.
    fn dots(&self, series: &Series, count: usize, canvas: &mut Canvas) {
        let points = Vec::from_iter(series.filled());
        let look = match self.chart.kind {
            ChartKind::Scatter if count <= MOST_TITLES => "r=\"3.5\" fill-opacity=\".75\"",
            ChartKind::Line if points.len() <= MOST_DOTS && count <= 5 * MOST_DOTS => {
                "r=\"3\" stroke=\"transparent\" stroke-width=\"10\""
            }
            _ if self.chart.along.places.len() == 1 => "r=\"3.5\"",
            _ => "r=\"4\" fill-opacity=\"0\"",
        };
        let step = if count <= MOST_TITLES { 1 } else { count.div_ceil(MOST_TITLES / 3) };
        for stretch in points.chunks(step) {
            let Some(point) = stretch.iter().max_by(|a, b| a.value.abs().total_cmp(&b.value.abs())) else {
                continue;
            };
            let (x, y) = self.place(point.slot, point.top());
            canvas.put(format_args!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" {look}>{}</circle>\n",
                title(self.chart, series, point)
            ));
        }
    }

    /// The shares of the axis between which a slot's bars stand.
    fn band(&self, slot: usize) -> (f64, f64) {
        let (place, length) = (
            self.chart.along.places[slot],
            if self.is_horizontal { self.area.height } else { self.area.width },
        );
        let (from, to, gap) = match self.chart.along.measure {
            Measure::Bins(width) => {
                (self.along.share(place), self.along.share((place + width).min(f64::MAX)), 0.03)
            }
            _ => (self.along.share(place - 0.5), self.along.share(place + 0.5), 0.14),
        };
        let widest = 70.0
            * if self.chart.kind == ChartKind::Stacked { 1.0 } else { self.chart.series.len() as f64 }
            / length;
        let margin = ((to - from) * gap).max(if self.chart.kind == ChartKind::Histogram {
            0.0
        } else {
            (to - from - widest) / 2.0
        });
        (from + margin, to - margin)
    }

    fn bar(&self, index: usize, point: &Point, has_title: bool, canvas: &mut Canvas) {
        let (from, to) = self.band(point.slot);
        let is_alone = self.chart.kind == ChartKind::Stacked
            || (self.chart.is_tornado
                && self
                    .chart
                    .points()
                    .filter(|other| other.slot == point.slot && other.value * point.value > 0.0)
                    .count()
                    < 2);
        let (place, count) = if is_alone { (0, 1) } else { (index, self.chart.series.len()) };
        let edge = |place: usize| from + (to - from) * place as f64 / count as f64;
        let (a, b) = (
            self.at(edge(place), self.values.share(point.base)),
            self.at(edge(place + 1), self.values.share(point.top())),
        );
        // However thin or short, a bar that is not zero can be seen.
        let [width, height] =
            [a.0 - b.0, a.1 - b.1].map(|side| side.abs().max(if point.value == 0.0 { 0.0 } else { 0.8 }));
        let title =
            if has_title { title(self.chart, &self.chart.series[index], point) } else { String::new() };
        let (x, y) = (a.0.min(b.0), a.1.min(b.1));
        canvas.put(format_args!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\">{title}</rect>\n"
        ));
    }

    /// Writes each bar's value at its end, if all have room. A negative one goes on the free side of zero.
    fn figures(&self, series: &Series, canvas: &mut Canvas) {
        let room = self.area.width / self.chart.along.places.len() as f64;
        if !self.is_horizontal
            && !series.filled().all(|point| length(&spelled(point.value, series.pattern)) + 2.0 <= room)
        {
            return;
        }
        for point in series.filled() {
            let ((x, y), figure) =
                (self.place(point.slot, point.value.max(0.0)), spelled(point.value, series.pattern));
            if self.is_horizontal {
                canvas.text(&figure, (x + 4.0, y + 4.0), "")
            } else {
                canvas.text(&figure, (x, y - 4.0), MIDDLE)
            }
        }
    }
}

/// What shows when the pointer rests on a mark.
pub fn title(chart: &Chart, series: &Series, point: &Point) -> String {
    let (label, value) = ((chart.along.label)(point.slot), spelled(point.value, series.pattern));
    let name = if series.name.is_empty() { &chart.value_title } else { &series.name };
    format!("<title>{}</title>", escape(&format!("{label}\n{name}: {value}")))
}
