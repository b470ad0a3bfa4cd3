//! Where a value falls on an axis of a chart, and as many labels for it as have room.
//!
//! Room is counted in letters, so that a picture and a terminal can share this.

use super::axis::{Axis, month_starts};
use super::labels::{self, escaped, spelled};
use super::model::{Along, Chart, Measure};
use super::numeric;
use super::spec::ChartKind;
use crate::value::date::{self, DAY, HOUR, MINUTE, SECOND, Unit};

/// An axis with its labels.
pub struct Scale {
    axis: Axis,
    pub ticks: Vec<Tick>,
}

/// A labelled place on an axis.
pub struct Tick {
    /// From 0 to 1.
    pub share: f64,
    pub label: String,
    /// A second line, such as the year under the first month.
    pub context: String,
}

impl Scale {
    pub fn share(&self, value: f64) -> f64 {
        self.axis.share(value)
    }

    /// The axis of a chart's values, in about `steps` steps. With `room`, its labels stand side by side.
    pub fn of_values(chart: &Chart, steps: usize, room: Option<f64>) -> Self {
        // A length means something only from zero.
        let zero =
            (!matches!(chart.kind, ChartKind::Line | ChartKind::Scatter | ChartKind::Heatmap)).then_some(0.0);
        let bounds = numeric::bounds(chart.points().map(|point| point.top()).chain(zero));
        let is_whole = chart.points().all(|point| point.value.fract() == 0.0);
        first_that_fits(
            (1..=steps).rev().map(|steps| Self::of_numbers(bounds, is_whole, steps, chart.pattern(), true)),
            room,
        )
    }

    /// The axis of a chart's slots, with `room` letters for its labels.
    pub fn along(along: &Along, room: f64) -> Self {
        let (low, high) = numeric::bounds(along.places.iter().copied());
        let is_whole = along.places.iter().all(|place| place.fract() == 0.0);
        let pattern =
            along.pattern.filter(|pattern| date::is_pattern(pattern) == (along.measure == Measure::Days));
        // Years have no thousands.
        let grouped = low < 1000.0 || high >= 3000.0;
        match along.measure {
            Measure::Categories => {
                Self::of_bands(along.places.len(), &along.label, room, (room / 3.0) as usize)
            }
            Measure::Days => first_that_fits(calendar_scales(&along.places, pattern), Some(room)),
            Measure::Numbers => first_that_fits(
                (1..=10).rev().map(|steps| Self::of_numbers((low, high), is_whole, steps, pattern, grouped)),
                Some(room),
            ),
            Measure::Bins(width) => {
                let bounds = (low, (high + width).min(f64::MAX));
                let scales = (1..=12).rev().map(|steps| {
                    Self::of_numbers(
                        bounds,
                        width >= 1.0,
                        steps.min(along.places.len().max(1)),
                        pattern,
                        grouped,
                    )
                    .within(bounds)
                });
                first_that_fits(scales, Some(room))
            }
        }
    }

    /// Equal bands, of which every so many have a label of at most `longest` letters.
    pub fn of_bands(count: usize, label: &dyn Fn(usize) -> String, room: f64, longest: usize) -> Self {
        let every = |step: usize| Self::labelling(count, step, label, longest);
        let least = (count as f64 * 3.0 / room).ceil().max(1.0) as usize;
        first_that_fits(
            std::iter::successors(Some(least), |step| (*step < count).then_some(step + step.div_ceil(8)))
                .map(every),
            Some(room),
        )
    }

    /// Equal bands, with a label for each `step`th.
    pub fn labelling(count: usize, step: usize, label: &dyn Fn(usize) -> String, longest: usize) -> Self {
        let axis = Axis::between(-0.5, count.max(1) as f64 - 0.5);
        let tick = |slot: usize| Tick {
            share: axis.share(slot as f64),
            label: labels::clipped(&label(slot), longest.max(2)),
            context: String::new(),
        };
        Self { ticks: (0..count).step_by(step.max(1)).map(tick).collect(), axis }
    }

    /// Steps are lengthened until a pattern, which may have few decimals, can tell each mark from the next.
    fn of_numbers(
        bounds: (f64, f64),
        is_whole: bool,
        steps: usize,
        pattern: Option<&str>,
        grouped: bool,
    ) -> Self {
        let with_step = |least: f64| Axis::of_range(bounds, least, steps as f64, grouped);
        let can_spell = |axis: &Axis| {
            (-2..2).all(|step| spelled(axis.mark(step), pattern) != spelled(axis.mark(step + 1), pattern))
        };
        let finest = with_step(if is_whole { 1.0 } else { 1e-300 });
        let coarser =
            (0..3).filter(|_| pattern.is_some()).map(|tens| with_step(finest.unit * [1.0, 2.0, 5.0][tens]));
        let (axis, pattern) = match coarser.into_iter().find(can_spell) {
            Some(axis) => (axis, pattern),
            None => (finest, None),
        };
        let tick = |(step, (share, plain)): (i64, &(f64, String))| {
            let label = pattern
                .filter(|_| axis.mark(step).is_finite())
                .map_or(plain.clone(), |_| spelled(axis.mark(step), pattern));
            Tick { share: *share, label, context: String::new() }
        };
        Self { ticks: (0..).zip(&axis.ticks).map(tick).collect(), axis }
    }

    /// The same marks, on an axis that ends at these values.
    fn within(self, (low, high): (f64, f64)) -> Self {
        let (axis, ends) = (Axis::between(low, high), [low, high].map(|end| self.share(end)));
        let moved = |tick: Tick| Tick { share: (tick.share - ends[0]) / (ends[1] - ends[0]), ..tick };
        Self {
            axis,
            ticks: self
                .ticks
                .into_iter()
                .map(moved)
                .filter(|tick| (-1e-9..1.0 + 1e-9).contains(&tick.share))
                .collect(),
        }
    }

    /// The values that a scale of numbers marks.
    pub fn marks(&self) -> Vec<f64> {
        (0..self.ticks.len() as i64).map(|step| self.axis.mark(step)).collect()
    }

    /// The letters in its longest label.
    pub fn widest(&self) -> usize {
        self.ticks.iter().map(Tick::width).max().unwrap_or(0)
    }

    /// As `widest`, in average letters of a proportional font, where capitals are wider.
    pub fn widest_drawn(&self) -> f64 {
        let extra = |letter: char| match letter {
            'M' | 'W' => 0.8,
            _ if letter.is_uppercase() || matches!(letter, 'm' | 'w') => 0.35,
            _ => 0.0,
        };
        let width = |tick: &Tick| tick.width() as f64 + tick.label.chars().map(extra).sum::<f64>();
        self.ticks.iter().map(width).fold(0.0, f64::max)
    }

    fn fits(&self, room: f64) -> bool {
        let are_apart = |a: usize, b: usize, distance: f64| (a + b) as f64 / 2.0 + 1.5 <= distance * room;
        let contexts = Vec::from_iter(self.ticks.iter().filter(|tick| !tick.context.is_empty()));
        self.ticks.windows(2).all(|pair| {
            are_apart(
                labels::width(&pair[0].label),
                labels::width(&pair[1].label),
                pair[1].share - pair[0].share,
            )
        }) && contexts
            .windows(2)
            .all(|pair| are_apart(pair[0].width(), pair[1].width(), pair[1].share - pair[0].share))
    }
}

impl Tick {
    pub fn width(&self) -> usize {
        labels::width(&self.label).max(labels::width(&self.context))
    }
}

/// The first scale whose labels have room. If none fits, the last one keeps only its first label.
fn first_that_fits(scales: impl Iterator<Item = Scale>, room: Option<f64>) -> Scale {
    let mut last = None;
    for scale in scales {
        if room.is_none_or(|room| scale.fits(room)) {
            return scale;
        }
        last = Some(scale);
    }
    let mut last = last.unwrap_or(Scale { axis: Axis::between(0.0, 1.0), ticks: Vec::new() });
    last.ticks.truncate(1);
    last
}

/// The steps of a calendar, each with the patterns of a mark and of its context.
fn calendar_steps() -> impl Iterator<Item = (Unit, [&'static str; 2])> {
    let fixed = |counts: &'static [i64], length: i64, patterns| {
        counts.iter().map(move |count| (Unit::Fixed(count * length), patterns))
    };
    let months =
        |counts: &'static [i32], patterns| counts.iter().map(move |&count| (Unit::Months(count), patterns));
    fixed(&[1, 2, 5, 10, 15, 30], SECOND, ["%H:%M:%S", "%-d %b %Y"])
        .chain(fixed(&[1, 2, 5, 10, 15, 30], MINUTE, ["%H:%M", "%-d %b %Y"]))
        .chain(fixed(&[1, 2, 3, 6, 12], HOUR, ["%H:%M", "%-d %b %Y"]))
        .chain(fixed(&[1, 2, 7, 14], DAY, ["%-d %b", "%Y"]))
        .chain(months(&[1, 2, 3, 6], ["%b", "%Y"]))
        .chain(months(&[12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 24000], ["%Y", ""]))
}

/// Scales for some days, from the finest up. None is finer than the days themselves: months get no marks for weeks.
fn calendar_scales<'a>(days: &'a [f64], pattern: Option<&'a str>) -> impl Iterator<Item = Scale> + 'a {
    // A float holds the days to well under a millisecond.
    let time_of = |days: f64| (days * (DAY / 1000) as f64).round() as i64 * 1000;
    let (low, high) = numeric::bounds(days.iter().copied());
    let (first, last) = (time_of(low), time_of(high));
    let is_grain = move |unit: &Unit| days.iter().all(|&day| unit.start(time_of(day)) == time_of(day));
    let grains =
        [Unit::Months(12), Unit::Months(1), Unit::Fixed(DAY), Unit::Fixed(HOUR), Unit::Fixed(MINUTE)];
    let grain = grains
        .into_iter()
        .take(if first == last { 0 } else { 2 })
        .chain(grains.into_iter().skip(2))
        .find(is_grain)
        .map_or(SECOND, length);
    let margin = if first == last { grain as f64 / DAY as f64 } else { 0.0 };
    let steps = calendar_steps()
        .filter(move |&(step, _)| length(step) >= grain && (last - first) / length(step) <= 16);
    steps.filter_map(move |(step, patterns)| {
        let (axis, mut ticks, mut context) =
            (Axis::between(low - margin, high + margin), Vec::<Tick>::new(), String::new());
        let mut marks = marks(step, first, last);
        marks.extend(marks.is_empty().then_some(first));
        for time in marks {
            let spell = |pattern: &str| escaped(&date::format_time(time, pattern).unwrap_or_default());
            let [label, now] = pattern.map_or(patterns, |own| [own, ""]).map(spell);
            if ticks.last().is_some_and(|last| last.label == label && context == now) {
                return None;
            }
            let is_new = std::mem::replace(&mut context, now.clone()) != now;
            ticks.push(Tick {
                share: axis.share(time as f64 / DAY as f64),
                label,
                context: if is_new { now } else { String::new() },
            });
        }
        Some(Scale { axis, ticks })
    })
}

/// In microseconds, roughly.
fn length(unit: Unit) -> i64 {
    match unit {
        Unit::Fixed(length) => length,
        Unit::Months(months) => i64::from(months) * 30 * DAY,
    }
}

/// The round times from `first` to `last`.
fn marks(step: Unit, first: i64, last: i64) -> Vec<i64> {
    let all: Vec<i64> = match step {
        Unit::Fixed(length) => (step.start(first)..=last).step_by(length as usize).collect(),
        Unit::Months(count) => {
            month_starts(date::day_of(first), date::day_of(last), count).map(date::midnight).collect()
        }
    };
    all.into_iter().filter(|time| (first..=last).contains(time)).collect()
}
