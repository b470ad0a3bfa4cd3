//! A chart as every renderer sees it: *slots* along one axis, and series that have values in some of them.

use super::labels::{labeller, number_pattern, title};
use super::numeric::{numbers_in, places_in};
use super::slots::{classes, sorted_classes};
use super::spec::{ChartKind, ChartSpec};
use super::{histogram, slots};
use crate::base::fault::{Fault, Outcome};
use crate::io::output::whole_table::WholeTable;
use crate::value::number;

/// The values to draw, with no sizes or positions yet.
pub struct Chart<'a> {
    pub kind: ChartKind,
    /// See [`ChartSpec::is_tornado`].
    pub is_tornado: bool,
    pub along: Along<'a>,
    /// What the values are, if they come from one column.
    pub value_title: String,
    /// What tells the series apart, if any column does.
    pub series_title: String,
    pub series: Vec<Series<'a>>,
}

/// The axis that the slots lie along.
pub struct Along<'a> {
    pub title: String,
    pub measure: Measure,
    pub pattern: Option<&'a str>,
    /// Each slot's number, its days since 1970, or else its index. They never decrease.
    pub places: Vec<f64>,
    pub label: Box<dyn Fn(usize) -> String + 'a>,
    /// Whether the slots are numbers or dates in order, so that a reader can guess a label that is left out.
    pub is_ordered: bool,
    /// Whether each row of the table is a slot, in its place.
    pub is_in_row_order: bool,
}

/// What the places along an axis stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Categories,
    Numbers,
    Days,
    /// Each slot starts at its place, and is this wide.
    Bins(f64),
}

/// One line or one colour of bars, or one row of a heatmap.
pub struct Series<'a> {
    pub name: String,
    pub pattern: Option<&'a str>,
    /// In the order of their slots.
    pub points: Vec<Point>,
    /// The series that this is another scenario of. It is drawn pale, in that one's colour.
    pub twin: Option<usize>,
}

/// The value of one series in one slot.
#[derive(Clone, Copy)]
pub struct Point {
    pub slot: usize,
    /// NaN for an empty cell, which leaves a gap.
    pub value: f64,
    /// What it is stacked on.
    pub base: f64,
}

impl<'a> Chart<'a> {
    pub fn new(table: &WholeTable<'a>, spec: &ChartSpec<usize>) -> Outcome<Self> {
        let (mut groups, mut names) = classes(table, &spec.series, true);
        let series_title = title(table, &spec.series);
        if spec.kind == ChartKind::Histogram {
            let (along, series) = histogram::count(table, spec, &groups, names)?;
            return Ok(Self {
                kind: spec.kind,
                is_tornado: spec.is_tornado,
                along,
                value_title: "count".to_owned(),
                series_title,
                series,
            });
        } else if let (ChartKind::Heatmap, &[only]) = (spec.kind, &spec.series[..])
            && let Some((_, places)) = places_in(table.column(only))
        {
            names =
                sorted_classes(&mut groups, &places).into_iter().map(|class| names[class].clone()).collect();
        }
        let (along, slots) = slots::assign(table, spec, &groups)?;
        let mut series = Vec::new();
        for &column in &spec.values {
            let (first, values, own) = (series.len(), numbers_in(table, column)?, title(table, &[column]));
            series.extend(names.iter().map(|name| {
                let name = match (spec.series.len(), spec.values.len()) {
                    (0, _) => own.clone(),
                    (_, 1) => name.clone(),
                    _ => format!("{own}, {name}"),
                };
                Series { name, pattern: number_pattern(table, column), points: Vec::new(), twin: None }
            }));
            for &(slot, row) in &slots {
                let points = &mut series[first + groups[row]].points;
                match (points.last_mut().filter(|last| last.slot == slot), spec.kind) {
                    (Some(_), ChartKind::Heatmap) => return Err(two_values(table, spec, row)),
                    (Some(last), ChartKind::Stacked | ChartKind::Area) => {
                        last.value = add(last.value, values[row])
                    }
                    _ => points.push(Point { slot, value: values[row], base: 0.0 }),
                }
            }
        }
        let value_title = if spec.values.len() == 1 { title(table, &spec.values) } else { String::new() };
        Ok(Self { kind: spec.kind, is_tornado: spec.is_tornado, along, value_title, series_title, series })
    }

    /// Puts each series on top of those before it, if the kind does that. Negative bars hang from zero.
    pub fn stack(&mut self) {
        if !matches!(self.kind, ChartKind::Stacked | ChartKind::Area) {
            return;
        }
        let mut ends = vec![[0.0; 2]; self.along.places.len()];
        for point in self.series.iter_mut().flat_map(|series| &mut series.points) {
            let end =
                &mut ends[point.slot][usize::from(self.kind == ChartKind::Stacked && point.value < 0.0)];
            (point.base, *end) = (*end, add(*end, point.value));
        }
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.series.iter().flat_map(Series::filled)
    }

    /// The pattern of the values, if all the series agree on it.
    pub fn pattern(&self) -> Option<&'a str> {
        self.series
            .first()?
            .pattern
            .filter(|&first| self.series.iter().all(|series| series.pattern == Some(first)))
    }

    /// A series' place in the palette, and whether it is pale.
    pub fn shade(&self, index: usize) -> (usize, bool) {
        let twin = self.series[index].twin;
        (
            self.series[..twin.unwrap_or(index)].iter().filter(|series| series.twin.is_none()).count(),
            twin.is_some(),
        )
    }

    pub fn has_legend(&self) -> bool {
        self.kind != ChartKind::Heatmap && (self.series.len() > 1 || !self.series_title.is_empty())
    }
}

impl Series<'_> {
    pub fn filled(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().filter(|point| !point.value.is_nan())
    }

    /// A value for each slot, with NaN where it has none.
    pub fn by_slot(&self, slots: usize) -> Vec<f64> {
        let mut values = vec![number::EMPTY; slots];
        self.filled().for_each(|point| values[point.slot] = point.value);
        values
    }
}

impl Point {
    pub fn top(&self) -> f64 {
        add(self.base, self.value)
    }
}

/// A sum for stacking. Skips a NaN, and never overflows.
fn add(sum: f64, more: f64) -> f64 {
    if sum.is_nan() || more.is_nan() { sum.max(more) } else { (sum + more).clamp(f64::MIN, f64::MAX) }
}

fn two_values(table: &WholeTable, spec: &ChartSpec<usize>, row: usize) -> Fault {
    let cell = labeller(table, &[&spec.x[..], &spec.series].concat(), true)(row);
    Fault::error(format!("the heatmap has more than one value for {cell}"))
        .hint("make one row for each pair first, with `group`")
}
