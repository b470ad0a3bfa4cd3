//! An optimisation as the solvers see it: coordinates in, and out a cost to lower and constraints to meet.

use std::cmp::Ordering;
use std::time::Duration;

use super::{Constraint, Optimisation, Relation};
use crate::base::fault::{Fault, Outcome, Severity};
use crate::host::what_if::model::{Model, Setting};
use crate::host::what_if::patience::Patience;
use crate::host::what_if::variables::Variable;
use crate::value::{number, random};

/// How far off an inequality, and then an equality, may be and still count as met, as a share of its size. It
/// allows for rounding.
const TOLERANCE: [f64; 2] = [1e-11, 1e-8];

/// An optimisation within one scenario.
pub struct Problem<'a> {
    pub model: &'a Model<'a>,
    pub asked: &'a Optimisation,
    /// As asked for, but each with finite ends: one that has no range goes as far as it was probed.
    pub variables: Vec<Variable>,
    pub start: Vec<f64>,
}

/// One run of the model.
#[derive(Clone)]
pub struct Trial {
    pub point: Vec<f64>,
    /// The objective's column and then each constraint's, or why the run failed.
    pub results: Result<Vec<f64>, Fault>,
    /// The objective, negated if it is to be maximised.
    pub cost: f64,
    /// The sum of the shares by which constraints are missed. It is infinite for a failed run.
    pub violation: f64,
}

impl Trial {
    /// Any run that meets the constraints is better than any that does not.
    pub fn rank(&self, other: &Trial) -> Ordering {
        self.violation.total_cmp(&other.violation).then((self.cost + 0.0).total_cmp(&(other.cost + 0.0)))
    }

    pub fn is_better_than(&self, other: &Trial) -> bool {
        self.rank(other).is_lt()
    }
}

impl Constraint {
    pub fn size(&self) -> f64 {
        self.limit.abs().max(1.0)
    }

    /// By how much a value misses the limit. It is negative where an inequality has room.
    pub fn excess(&self, value: f64) -> f64 {
        match self.relation {
            Relation::AtMost => value - self.limit,
            Relation::AtLeast => self.limit - value,
            Relation::Equal => (value - self.limit).abs(),
        }
    }

    pub fn violation(&self, value: f64) -> f64 {
        let share = self.excess(value) / self.size();
        if share > TOLERANCE[usize::from(self.relation == Relation::Equal)] { share } else { 0.0 }
    }
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model<'a>, asked: &'a Optimisation) -> Outcome<Self> {
        let start = asked
            .variables
            .iter()
            .map(|variable| variable.coordinate_of(&model.base[variable.parameter]))
            .collect();
        let mut problem = Self { model, asked, variables: asked.variables.clone(), start };
        for index in (0..asked.variables.len()).filter(|&index| asked.variables[index].high.is_infinite()) {
            let ends = [problem.reach(index, -1.0)?, problem.reach(index, 1.0)?];
            (problem.variables[index].low, problem.variables[index].high) = (ends[0], ends[1]);
        }
        Ok(problem)
    }

    pub fn has_range(&self, index: usize) -> bool {
        self.asked.variables[index].high.is_finite()
    }

    /// A distance that matters for a variable.
    pub fn scale(&self, index: usize) -> f64 {
        let variable = &self.variables[index];
        if self.has_range(index) {
            (variable.high - variable.low).clamp(f64::MIN_POSITIVE, f64::MAX)
        } else {
            self.start[index].abs().max(1.0)
        }
    }

    /// As `scale`, but a variable without a range is as large as it has become at this point.
    pub fn scale_at(&self, index: usize, point: &[f64]) -> f64 {
        self.scale(index).max(if self.has_range(index) { 0.0 } else { point[index].abs() })
    }

    /// How far a variable without a range is tried: to a billion times its size, or until the runs grow slow.
    fn reach(&self, index: usize, direction: f64) -> Outcome<f64> {
        let (mut point, mut patience) = (self.start.clone(), Patience::new(self.start[index]));
        for power in 0..=9 {
            let next = self.variables[index]
                .nearest(self.start[index] + direction * self.scale(index) * 10f64.powi(power));
            if patience.has_ended_before(next)
                || (self.variables[index].is_discrete() && next.abs() > f64::from(i32::MAX))
            {
                break;
            }
            point[index] = next.clamp(f64::MIN, f64::MAX);
            patience.allow(next, Duration::from_millis(20), || self.try_at(&point))?;
        }
        Ok(point[index])
    }

    pub fn settings(&self, point: &[f64]) -> Vec<Setting> {
        self.variables
            .iter()
            .zip(point)
            .map(|(variable, &coordinate)| (variable.parameter, variable.value_at(coordinate)))
            .collect()
    }

    /// Runs the model at the nearest point that it can take. A failed run only marks the model's edge.
    pub fn try_at(&self, point: &[f64]) -> Outcome<Trial> {
        self.try_with(self.model, point)
    }

    fn try_with(&self, model: &Model, point: &[f64]) -> Outcome<Trial> {
        let nearest = |((variable, &x), &start): ((&Variable, &f64), &f64)| {
            variable.nearest(if x.is_nan() { start } else { x })
        };
        let point = Vec::from_iter(self.variables.iter().zip(point).zip(&self.start).map(nearest));
        let results = model.results(&self.settings(&point), &self.asked.columns());
        let (cost, violation) = match &results {
            Ok(results) => {
                let violations = self
                    .asked
                    .constraints
                    .iter()
                    .zip(&results[1..])
                    .map(|(constraint, &value)| constraint.violation(value));
                (results[0] * self.asked.sign(), violations.sum::<f64>() + 0.0)
            }
            Err(fault) if fault.severity() == Severity::Error => (f64::INFINITY, f64::INFINITY),
            Err(fault) => return Err(fault.clone()),
        };
        Ok(Trial { point, results, cost, violation })
    }

    /// As `try_at`, for many points on all threads.
    pub fn try_all(&self, points: &[Vec<f64>]) -> Outcome<Vec<Trial>> {
        let mut trials = Vec::with_capacity(points.len());
        let work = |model: &Model, some: std::ops::Range<usize>| {
            points[some].iter().map(|point| self.try_with(model, point)).collect()
        };
        self.model.for_each(points.len(), None, work, |done: Vec<Trial>| {
            trials.extend(done);
            Ok(())
        })?;
        Ok(trials)
    }

    /// The coordinate that lies a share of the way through a variable's values. Without a range, each power of ten
    /// from the start gets as much room as the next.
    pub fn coordinate_at(&self, index: usize, share: f64) -> f64 {
        let (Variable { low, high, .. }, start, scale) =
            (&self.variables[index], self.start[index], self.scale(index));
        if self.has_range(index) {
            let margin = if self.variables[index].is_discrete() { 0.499 } else { 0.0 };
            return (low - margin) * (1.0 - share) + (high + margin) * share;
        }
        let [from, to] = [low, high].map(|end| libm::asinh((end - start) / scale));
        start + scale * libm::sinh(from * (1.0 - share) + to * share)
    }

    /// Points that are spread over all the variables' values, the same ones in every run.
    pub fn scattered(&self, count: usize, stream: u64, share: impl Fn(f64) -> f64) -> Vec<Vec<f64>> {
        let width = self.variables.len();
        let coordinate = |number: usize, index: usize| {
            self.coordinate_at(index, share(random::draw(stream, (number * width + index) as u64)))
        };
        (0..count).map(|number| (0..width).map(|index| coordinate(number, index)).collect()).collect()
    }
}

pub fn best(trials: impl IntoIterator<Item = Trial>) -> Trial {
    trials.into_iter().min_by(Trial::rank).expect("there is always a trial")
}

/// Rounds to this many places after the first digit of `size`.
pub fn rounded_for_size(x: f64, size: f64, digits: i32) -> f64 {
    number::round(x, (digits - libm::log10(size).floor() as i32).clamp(-300, 300))
}
