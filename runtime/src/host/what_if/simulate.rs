//! `--simulate`: runs the program many times with random inputs, and sums up its results.
//!
//! A run's draws depend only on the seed and the run's number, so the threads make no difference.

use std::ops::Range;

use super::datum_of;
use super::distributions::Variation;
use super::model::{Answer, Model, Setting, last_table, printed};
use super::stacking::Stack;
use crate::base::fault::{Fault, Outcome, Severity, counted};
use crate::column::Column;
use crate::engine::statistics::quantile;
use crate::io::output::{ChartKind, ChartSpec, Format};
use crate::native::prints::{Captured, Printed};
use crate::value::number::{self, Moments, Sum};
use crate::value::{Datum, random, scalar};

/// A Monte Carlo simulation as the command line asks for it.
pub struct Simulation {
    pub count: usize,
    pub variations: Vec<Variation>,
    /// Whether every run is printed, in place of the summary.
    pub lists_runs: bool,
}

impl Simulation {
    /// `format` is that of the output, if histograms may go there.
    pub fn run(&self, model: &Model, format: Option<Format>) -> Outcome<Answer> {
        let tables = if self.lists_runs { vec![self.list(model)?] } else { self.summarise(model, format)? };
        Ok(Answer { solved: Vec::new(), printed: Captured { tables, ..Captured::default() } })
    }

    fn one_run(&self, model: &Model, number: usize) -> Outcome<(Vec<Setting>, Captured)> {
        // Each parameter has a stream of its own, so varying one more leaves the others' values as they were.
        let stream_of = |purpose: usize| random::bits(!model.runner.options.seed, purpose as u64);
        let draw = |varied: &Variation| {
            (varied.parameter, varied.value_at(random::draw(stream_of(1 + varied.parameter), number as u64)))
        };
        let settings = Vec::from_iter(self.variations.iter().map(draw));
        let run = model.run(&settings, Some(random::bits(stream_of(0), number as u64)))?;
        last_table(&run)?;
        Ok((settings, run))
    }

    /// Each run's number, its draws, and the last row of its result.
    fn list(&self, model: &Model) -> Outcome<Printed> {
        let names = self.variations.iter().map(|varied| model.parameter(varied.parameter).name.as_str());
        let new_stack = || Stack::new(["run"].into_iter().chain(names.clone()));
        let work = |model: &Model, numbers: Range<usize>| {
            let mut some = new_stack();
            for number in numbers {
                let (settings, mut run) = self.one_run(model, number)?;
                let mut table = run.tables.pop().expect("it has one");
                table.rows = table.rows.slice(table.rows.rows.saturating_sub(1)..table.rows.rows);
                some.add(
                    &Vec::from_iter(
                        [Datum::Number(number as f64 + 1.0)]
                            .into_iter()
                            .chain(settings.iter().map(|(_, value)| datum_of(value))),
                    ),
                    &table,
                );
            }
            let (schema, rows, _) = some.finish();
            Ok(Printed::plain(schema, rows))
        };
        let mut all = Stack::new(std::iter::empty());
        model.for_each(self.count, Some("runs"), work, |some| {
            all.add(&[], &some);
            Ok(())
        })?;
        let (schema, rows, _) = all.finish();
        Ok(Printed::plain(schema, rows))
    }

    fn summarise(&self, model: &Model, format: Option<Format>) -> Outcome<Vec<Printed>> {
        let work = |model: &Model, numbers: Range<usize>| {
            let mut some = Samples::default();
            for number in numbers {
                some.add_run(last_table(&self.one_run(model, number)?.1)?);
            }
            Ok(some)
        };
        let mut all = Samples::default();
        model.for_each(self.count, Some("runs"), work, |some| {
            some.0
                .into_iter()
                .enumerate()
                .for_each(|(place, more)| all.column(place, &more.name, &more.pattern).extend(more));
            Ok(())
        })?;
        let mut samples =
            Vec::from_iter(all.0.into_iter().filter(|sample| !sample.has_text && !sample.numbers.is_empty()));
        if samples.is_empty() {
            return Err(Fault::error("the last row of the result has no column of numbers to sum up")
                .hint("`--runs` prints every run"));
        }
        for Sample { name, numbers, .. } in samples.iter().filter(|sample| sample.numbers.len() < self.count)
        {
            let message = format!(
                "`{name}` is empty in {}, which its figures leave out",
                counted(self.count - numbers.len(), "run")
            );
            model
                .runner
                .reporter()
                .show_once(&format!("empty {name}"), &Fault::new(Severity::Warning, message));
        }
        Ok(match format {
            Some(Format::Svg | Format::Chart) => vec![histograms(&samples)],
            Some(Format::Html) => vec![summary(&mut samples), histograms(&samples)],
            _ => vec![summary(&mut samples)],
        })
    }
}

/// The values of each column of the result, over some runs.
#[derive(Default)]
struct Samples(Vec<Sample>);

/// One column's values over some runs.
#[derive(Default)]
struct Sample {
    name: String,
    pattern: Option<String>,
    numbers: Vec<f64>,
    has_text: bool,
}

impl Samples {
    fn add_run(&mut self, Printed { schema, rows, .. }: &Printed) {
        let Some(last) = rows.rows.checked_sub(1) else { return };
        for (place, field) in schema.fields.iter().enumerate() {
            let sample = self.column(place, &field.name, &field.pattern);
            match scalar::to_number(rows.column(place).get(last)) {
                Ok(number) => sample.numbers.extend((!number::is_empty(number)).then_some(number)),
                Err(_) => sample.has_text = true,
            }
        }
    }

    /// Runs nearly always have the same columns, so `place` is where to look first.
    fn column(&mut self, place: usize, name: &str, pattern: &Option<String>) -> &mut Sample {
        let found = (place..self.0.len())
            .chain(0..place.min(self.0.len()))
            .find(|&known| self.0[known].name == name)
            .unwrap_or(self.0.len());
        self.0.extend((found == self.0.len()).then(|| Sample {
            name: name.to_owned(),
            pattern: pattern.clone(),
            ..Sample::default()
        }));
        &mut self.0[found]
    }
}

impl Sample {
    fn extend(&mut self, more: Sample) {
        self.numbers.extend(more.numbers);
        self.has_text |= more.has_text;
    }

    /// The mean, the standard deviation, three percentiles, the least and the greatest.
    fn figures(&mut self) -> [f64; 7] {
        let (mut sum, mut moments) = (Sum::default(), Moments::default());
        sum.add_all(&self.numbers);
        self.numbers.iter().for_each(|&number| moments.add(number));
        let [low, middle, high, least, greatest] =
            [0.05, 0.5, 0.95, 0.0, 1.0].map(|share| quantile(&mut self.numbers, share));
        [sum.mean(self.numbers.len() as u64), moments.variance().sqrt(), low, middle, high, least, greatest]
    }
}

fn summary(samples: &mut [Sample]) -> Printed {
    let figures = Vec::from_iter(samples.iter_mut().map(Sample::figures));
    let mut columns = vec![(
        "column",
        Column::from_data(samples.iter().map(|sample| Datum::from_text(sample.name.as_bytes()))),
    )];
    for (place, name) in ["mean", "stdev", "p5", "p50", "p95", "min", "max"].into_iter().enumerate() {
        columns.push((name, Column::from_numbers(figures.iter().map(|row| row[place]).collect())));
    }
    printed(columns)
}

fn histograms(samples: &[Sample]) -> Printed {
    let rows = samples.iter().map(|sample| sample.numbers.len()).max().unwrap_or(0);
    let padded = |sample: &Sample| {
        Column::from_numbers(
            sample.numbers.iter().copied().chain(std::iter::repeat(number::EMPTY)).take(rows).collect(),
        )
    };
    let mut table = printed(samples.iter().map(|sample| (sample.name.as_str(), padded(sample))).collect());
    std::sync::Arc::make_mut(&mut table.schema)
        .fields
        .iter_mut()
        .zip(samples)
        .for_each(|(field, sample)| field.pattern = sample.pattern.clone());
    table.look.chart = Some(ChartSpec::new(
        ChartKind::Histogram,
        [(0..samples.len()).collect(), Vec::new(), Vec::new(), Vec::new()],
    ));
    table
}
