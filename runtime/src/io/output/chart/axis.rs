//! The axes of a drawn chart: where a value falls, and which round values are marked.

use super::numeric;
use crate::value::{date, decimal};

/// A linear map from values to shares of a length, with round values marked on it.
pub struct Axis {
    /// The ends are counted in this unit, which keeps them and their distance from overflowing.
    pub unit: f64,
    start: f64,
    end: f64,
    /// Each is a share of the axis's length, with its label.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Runs between round numbers. `grouped` puts separators between the thousands.
    pub fn of_numbers(numbers: &[f64], grouped: bool) -> Self {
        let is_whole = numbers.iter().all(|number| number.fract() == 0.0);
        Self::of_range(
            numeric::bounds(numbers.iter().copied()),
            if is_whole { 1.0 } else { 1e-300 },
            7.0,
            grouped,
        )
    }

    /// Has no marks, and ends just at these values.
    pub fn between(low: f64, high: f64) -> Self {
        Self { unit: 2.0, start: low / 2.0, end: high / 2.0, ticks: Vec::new() }
    }

    /// As `of_numbers`, in about `steps` steps of at least `least`.
    pub fn of_range((mut low, mut high): (f64, f64), least: f64, steps: f64, grouped: bool) -> Self {
        // Numbers that are as good as equal get their scale from zero.
        if high - low <= high.abs() * 1e-13 {
            (low, high) = if high == 0.0 { (0.0, 1.0) } else { (low.min(0.0), high.max(0.0)) };
        }
        let (digit, power, unit) = round_step((high / steps - low / steps).max(least));
        let start = (low / unit).floor();
        let end = (high / unit).ceil().max(start + 1.0);
        let tick = |step: i64| ((step as f64 - start) / (end - start), label(step * digit, power, grouped));
        Self { unit, start, end, ticks: (start as i64..=end as i64).map(tick).collect() }
    }

    /// Marks times of day, days, or the starts of months or of years, according to the span.
    pub fn of_dates(days: &[f64]) -> Self {
        let (low, high) = numeric::bounds(days.iter().copied());
        if high - low < 4.0 && days.iter().any(|day| day.fract() != 0.0) {
            return Self::of_times(low, high);
        }
        let (start, end) = if low == high { (low - 1.0, high + 1.0) } else { (low, high) };
        let (first, last) = (start.ceil() as i32, end.floor() as i32);
        let (marked, length): (Vec<i32>, _) = if last - first <= 90 {
            ((first..=last).step_by((last - first) as usize / 7 + 1).collect(), "yyyy-mm-dd".len())
        } else {
            let fits = |months: &i32| (last - first) / 30 <= months * 8;
            let steps = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000];
            let step = steps.into_iter().find(fits).unwrap_or(24000);
            let starts = month_starts(first, last, step);
            let shape = if step < 12 { "yyyy-mm" } else { "yyyy" };
            (starts.filter(|day| (first..=last).contains(day)).collect(), shape.len())
        };
        let tick = |day: i32| {
            let mut text = Vec::new();
            date::print(day, &mut text);
            text.truncate(length);
            ((f64::from(day) - start) / (end - start), String::from_utf8_lossy(&text).into_owned())
        };
        let ticks = marked.into_iter().filter(|day| date::RANGE.contains(day)).map(tick).collect();
        Self { unit: 1.0, start, end, ticks }
    }

    /// Marks round seconds, minutes or hours, over a few days at most. The first mark of each day has its date.
    fn of_times(low: f64, high: f64) -> Self {
        const DAY: i64 = 86_400;
        let [low, high] = [low, high].map(|days| (days * DAY as f64 * 1e3).round() / 1e3);
        let (low, high) = if low == high { (low - 3600.0, high + 3600.0) } else { (low, high) };
        let steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
        let step = steps.into_iter().find(|&step| high - low <= 6.0 * step as f64).unwrap_or(DAY);
        let first = (low / step as f64).floor() as i64 * step;
        let last = (high / step as f64).ceil() as i64 * step;
        let tick = |second: i64| {
            let mut text = Vec::new();
            date::print_time(second * date::SECOND, b' ', &mut text);
            text.truncate(if step < 60 { "yyyy-mm-dd hh:mm:ss" } else { "yyyy-mm-dd hh:mm" }.len());
            let skipped = if second == first || second % DAY == 0 { 0 } else { "yyyy-mm-dd ".len() };
            (
                (second - first) as f64 / (last - first) as f64,
                String::from_utf8_lossy(&text[skipped..]).into_owned(),
            )
        };
        let marked = (first..=last)
            .step_by(step as usize)
            .filter(|second| date::TIMES.contains(&(second * date::SECOND)));
        Self {
            unit: 1.0 / DAY as f64,
            start: first as f64,
            end: last as f64,
            ticks: marked.map(tick).collect(),
        }
    }

    /// The value of the mark that is so many steps from the start.
    pub fn mark(&self, step: i64) -> f64 {
        decimal::multiply(self.start + step as f64, self.unit) + 0.0
    }

    /// How far along the axis a value is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value / self.unit - self.start) / (self.end - self.start)
    }
}

/// The first day of every `step`th month, over the whole years that have the days `first` to `last`.
pub fn month_starts(first: i32, last: i32, step: i32) -> impl Iterator<Item = i32> {
    let year = |days| date::to_civil(days).map_or(1, |civil| i32::from(civil.year()));
    let months = (year(first) * 12..(year(last) + 1) * 12).filter(move |month| month % step == 0);
    months.filter_map(|month| date::from_parts(month / 12, month % 12 + 1, 1))
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `rough`: its digit, that power, and itself.
pub fn round_step(rough: f64) -> (i64, i32, f64) {
    let rough = rough.min(1e308);
    let power = libm::log10(rough).floor() as i32;
    let (digit, power) = [1, 2, 5]
        .into_iter()
        .find(|&digit| scaled(digit, power) >= rough)
        .map_or((1, power + 1), |digit| (digit, power));
    (digit, power, scaled(digit, power))
}

/// Parsing gives the same number on every machine, which `powi` does not promise.
fn scaled(digits: i64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().unwrap_or(1.0)
}

/// Spells `digits` times ten to the `power`, which may lie beyond the largest number.
fn label(digits: i64, power: i32, grouped: bool) -> String {
    if digits == 0 {
        return "0".to_owned();
    }
    let (sign, text) = (if digits < 0 { "-" } else { "" }, digits.unsigned_abs().to_string());
    if !(-9..=12).contains(&power) {
        let mantissa = format!("{}.{}", &text[..1], &text[1..]);
        let exponent = power + text.len() as i32 - 1;
        return format!("{sign}{}e{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'));
    }
    let decimals = (-power).max(0) as usize;
    let mut text = format!("{:0>1$}", text + &"0".repeat(power.max(0) as usize), decimals + 1);
    let point = text.len() - decimals;
    if decimals > 0 {
        text.insert(point, '.');
    }
    for place in (1..point).rev().filter(|place| grouped && (point - place).is_multiple_of(3)) {
        text.insert(place, ',');
    }
    format!("{sign}{text}")
}
