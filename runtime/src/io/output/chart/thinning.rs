//! Leaves out the points that could not be told from others, so that a picture's size does not grow with its table.
//! The highest and the lowest in each stretch of the axis always stay.

use std::collections::HashSet;

use super::model::{Chart, Point};
use super::numeric;
use super::spec::ChartKind;

impl Chart<'_> {
    /// Thins the chart to about `columns` places along its axis, and stacks it.
    pub fn fit(&mut self, columns: usize) {
        let places = &self.along.places;
        let (first, last) = (places.first().copied().unwrap_or(0.0), places.last().copied().unwrap_or(0.0));
        let stretches = Vec::from_iter(places.iter().map(|&place| step_of(place, (first, last), columns)));
        match self.kind {
            ChartKind::Line => {
                self.series.iter_mut().for_each(|series| thin_line(&mut series.points, &stretches, columns))
            }
            ChartKind::Scatter if self.points().count() > 8 * columns => {
                // Marks are a few pixels wide, and one that lies under another cannot be seen.
                let (bounds, mut seen) =
                    (numeric::bounds(self.points().map(|point| point.value)), HashSet::new());
                for series in self.series.iter_mut().rev() {
                    series.points.retain(|point| {
                        let is_peak = point.value == bounds.0 || point.value == bounds.1;
                        !point.value.is_nan()
                            && seen.insert((
                                stretches[point.slot] / 4,
                                step_of(point.value, bounds, columns / 8),
                                is_peak,
                            ))
                    });
                }
            }
            ChartKind::Bar | ChartKind::Stacked | ChartKind::Area => {
                self.keep_extreme_slots(&stretches, columns)
            }
            ChartKind::Scatter | ChartKind::Histogram | ChartKind::Heatmap => {}
        }
        self.stack();
    }

    fn keep_extreme_slots(&mut self, stretches: &[usize], columns: usize) {
        let mut is_kept = vec![stretches.len() <= columns; stretches.len()];
        self.stack();
        let mut reach = vec![(f64::INFINITY, f64::NEG_INFINITY); stretches.len()];
        self.points().for_each(|point| {
            reach[point.slot] = (reach[point.slot].0.min(point.top()), reach[point.slot].1.max(point.top()))
        });
        for slots in Vec::from_iter(0..stretches.len()).chunk_by(|&a, &b| stretches[a] == stretches[b]) {
            let lowest = slots.iter().min_by(|&&a, &&b| reach[a].0.total_cmp(&reach[b].0));
            let highest = slots.iter().max_by(|&&a, &&b| reach[a].1.total_cmp(&reach[b].1));
            lowest.into_iter().chain(highest).for_each(|&slot| is_kept[slot] = true);
        }
        let kept = Vec::from_iter((0..stretches.len()).filter(|&slot| is_kept[slot]));
        for series in &mut self.series {
            series.points.retain(|point| is_kept[point.slot] && !point.value.is_nan());
            if self.kind == ChartKind::Area {
                // The areas above need something to rest on in every slot.
                let mut own = std::mem::take(&mut series.points).into_iter().peekable();
                let point = |&slot: &usize| {
                    own.next_if(|point| point.slot == slot).unwrap_or(Point {
                        slot,
                        value: f64::NAN,
                        base: 0.0,
                    })
                };
                series.points = kept.iter().map(point).collect();
            }
        }
    }
}

/// Which of `count` equal steps between two bounds has this value.
pub fn step_of(value: f64, (low, high): (f64, f64), count: usize) -> usize {
    (((value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0) * count as f64) as usize)
        .min(count.saturating_sub(1))
}

fn thin_line(points: &mut Vec<Point>, stretches: &[usize], columns: usize) {
    if points.len() <= 2 * columns {
        return;
    }
    let mut kept = Vec::new();
    for stretch in points.chunk_by(|a, b| stretches[a.slot] == stretches[b.slot]) {
        let filled = || (0..stretch.len()).filter(|&index| !stretch[index].value.is_nan());
        let by_value = |&a: &usize, &b: &usize| stretch[a].value.total_cmp(&stretch[b].value);
        // A stretch with no value at all stays as a gap.
        let (low, high) = filled().min_by(by_value).zip(filled().max_by(by_value)).unwrap_or((0, 0));
        kept.push(stretch[low.min(high)]);
        kept.extend((low != high).then(|| stretch[low.max(high)]));
    }
    *points = kept;
}

/// A heatmap's cells, row by row. Where several fall together, the one that is furthest from zero stands for them.
pub struct Grid {
    pub width: usize,
    pub height: usize,
    /// Each with its series.
    pub cells: Vec<Option<(usize, Point)>>,
}

impl Grid {
    pub fn new(chart: &Chart, most_columns: usize, most_rows: usize) -> Self {
        let (slots, rows) = (chart.along.places.len(), chart.series.len());
        let (width, height) = (slots.min(most_columns), rows.min(most_rows));
        let mut cells: Vec<Option<(usize, Point)>> = vec![None; width * height];
        for (row, series) in chart.series.iter().enumerate() {
            for point in series.filled() {
                let cell = &mut cells[row * height / rows * width + point.slot * width / slots];
                if cell.is_none_or(|(_, known)| known.value.abs() < point.value.abs()) {
                    *cell = Some((row, *point));
                }
            }
        }
        Self { width, height, cells }
    }
}
