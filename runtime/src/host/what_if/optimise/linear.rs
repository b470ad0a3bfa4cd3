//! Finds out by probing whether a model is linear, and if so solves it exactly, whole numbers included.

use microlp::{ComparisonOp, Error, OptimizationDirection, SolutionStatus, SolveOptions};

use super::Relation;
use super::problem::{Problem, Trial, rounded_for_size};
use crate::base::fault::Outcome;
use crate::host::what_if::variables::Values;
use crate::value::number;

/// Where branch and bound gives up on a proof.
const MOST_NODES: u64 = 200_000;

/// What the linear solver found.
pub enum Verdict {
    /// With whether it is proved to be the best.
    Solved(Trial, bool),
    /// With the run that comes nearest.
    Infeasible(Trial),
    /// With a variable that can go on for ever.
    Unbounded(usize),
}

/// Each result as its value at `origin`, and a slope for each variable.
struct Plane {
    origin: Vec<f64>,
    values: Vec<f64>,
    slopes: Vec<Vec<f64>>,
}

/// Gives nothing unless the model is linear at every probe and at the answer.
pub fn solve(problem: &Problem) -> Outcome<Option<Verdict>> {
    let Some(plane) = probe(problem)? else { return Ok(None) };
    let (point, is_proved, is_feasible) = match program(problem, &plane, Goal::Cost) {
        Ok((point, is_proved)) => (point, is_proved, true),
        Err(Some(Error::Infeasible))
            if let Ok((point, _)) = program(problem, &plane, Goal::LeastViolation) =>
        {
            (point, true, false)
        }
        Err(Some(Error::Unbounded))
            if let Ok((point, _)) = program(problem, &plane, Goal::CostWithinReach) =>
        {
            let distance = |&index: &usize| {
                if problem.has_range(index) {
                    0.0
                } else {
                    (point[index] - problem.start[index]).abs() / problem.scale(index)
                }
            };
            let furthest = (0..point.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)));
            return Ok(furthest
                .filter(|_| problem.try_at(&point).is_ok_and(|trial| plane.fits(&trial)))
                .map(Verdict::Unbounded));
        }
        Err(_) => return Ok(None),
    };
    // The solver's last digits are noise, which would show in the answer.
    let tidy = |(index, &x): (usize, &f64)| {
        rounded_for_size(x, x.abs().max(problem.scale(index).min(1.0) * 1e-2), 11)
    };
    let (tidied, raw) =
        (problem.try_at(&Vec::from_iter(point.iter().enumerate().map(tidy)))?, problem.try_at(&point)?);
    let is_short = tidied.point.iter().all(|&x| number::Decimal::printed(x).decimals() <= 8);
    let trial =
        if (is_short && tidied.violation == 0.0) || tidied.violation < raw.violation { tidied } else { raw };
    Ok(match is_feasible {
        _ if !plane.fits(&trial) => None,
        true => (trial.violation < 1e-9).then_some(Verdict::Solved(trial, is_proved)),
        false => (trial.violation > 0.0).then_some(Verdict::Infeasible(trial)),
    })
}

/// Fits a plane through the start and one far point for each variable. Gives it only if many other points lie on it
/// too.
fn probe(problem: &Problem) -> Outcome<Option<Plane>> {
    let (origin, width) = (problem.start.clone(), problem.variables.len());
    // Choices have no order to be linear in.
    if problem
        .variables
        .iter()
        .any(|variable| matches!(variable.values, Values::Choices(_)) && variable.high > 1.0)
    {
        return Ok(None);
    }
    let moved = |index: usize, to: f64| {
        Vec::from_iter((0..width).map(|other| if other == index { to } else { origin[other] }))
    };
    let far = |index: usize| {
        let (variable, x) = (&problem.variables[index], origin[index]);
        if !problem.has_range(index) {
            moved(index, x + 1000.0 * problem.scale(index))
        } else {
            moved(index, if x - variable.low > variable.high - x { variable.low } else { variable.high })
        }
    };
    let mut points = Vec::from_iter([origin.clone()].into_iter().chain((0..width).map(far)));
    for (index, variable) in problem.variables.iter().enumerate() {
        let near = [origin[index] + 1.0, variable.low + 1.0, variable.high - 1.0];
        let spread = (0..=8).map(|eighths| problem.coordinate_at(index, f64::from(eighths) / 8.0));
        points.extend(spread.chain(near).map(|to| moved(index, to)));
    }
    points.extend(problem.scattered(20 + 2 * width, 1, |share| share));
    points.extend(problem.scattered(10 + 2 * width, 2, f64::round));
    // Most of a model's sense is near its low ends, where the wide probes seldom fall.
    points.extend(problem.scattered(20 + 2 * width, 3, |share| share.powi(6)));

    let trials = problem.try_all(&points)?;
    let Ok(results) =
        trials[..=width].iter().map(|trial| trial.results.as_ref()).collect::<Result<Vec<_>, _>>()
    else {
        return Ok(None);
    };
    let slope = |result: usize, index: usize| {
        let run = trials[1 + index].point[index] - origin[index];
        let slope = if run == 0.0 { 0.0 } else { (results[1 + index][result] - results[0][result]) / run };
        if slope == 0.0 { 0.0 } else { rounded_for_size(slope, slope.abs(), 12) }
    };
    let slopes =
        (0..results[0].len()).map(|result| (0..width).map(|index| slope(result, index)).collect()).collect();
    let plane = Plane { origin, values: results[0].clone(), slopes };
    Ok(trials.iter().all(|trial| plane.fits(trial)).then_some(plane))
}

impl Plane {
    fn fits(&self, trial: &Trial) -> bool {
        let fits = |((&actual, &value), slopes): ((&f64, &f64), &Vec<f64>)| {
            let terms = || {
                slopes
                    .iter()
                    .zip(&trial.point)
                    .zip(&self.origin)
                    .map(|((slope, x), origin)| slope * (x - origin))
            };
            (value + terms().sum::<f64>() - actual).abs()
                <= 1e-10 * terms().map(f64::abs).sum::<f64>() + 1e-13 * value.abs()
        };
        trial
            .results
            .as_ref()
            .is_ok_and(|results| results.iter().zip(&self.values).zip(&self.slopes).all(fits))
    }
}

/// What a linear program minimises.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Cost,
    /// With each variable that has no range kept to where it was probed.
    CostWithinReach,
    LeastViolation,
}

/// The best point, and whether that is proved. There is no error if the solver ran out of nodes.
fn program(problem: &Problem, plane: &Plane, goal: Goal) -> Result<(Vec<f64>, bool), Option<Error>> {
    let (mut program, asked) = (microlp::Problem::new(OptimizationDirection::Minimize), problem.asked);
    let mut unknowns = Vec::new();
    for (index, variable) in
        if goal == Goal::CostWithinReach { &problem.variables } else { &asked.variables }.iter().enumerate()
    {
        let cost = if goal == Goal::LeastViolation { 0.0 } else { plane.slopes[0][index] * asked.sign() };
        // One that changes nothing keeps its value.
        let is_idle = plane.slopes.iter().all(|slopes| slopes[index] == 0.0);
        let ends =
            if is_idle { (plane.origin[index], plane.origin[index]) } else { (variable.low, variable.high) };
        unknowns.push(if variable.is_discrete() {
            program.add_integer_var(cost, ends)
        } else {
            program.add_var(cost, ends)
        });
    }
    for ((constraint, slopes), value) in
        asked.constraints.iter().zip(&plane.slopes[1..]).zip(&plane.values[1..])
    {
        let mut terms = Vec::from_iter(
            unknowns.iter().copied().zip(slopes.iter().copied()).filter(|&(_, slope)| slope != 0.0),
        );
        if goal == Goal::LeastViolation {
            terms.extend(
                [1.0, -1.0]
                    .map(|side| (program.add_var(1.0 / constraint.size(), (0.0, f64::INFINITY)), side)),
            );
        }
        let relation = match constraint.relation {
            Relation::AtMost => ComparisonOp::Le,
            Relation::AtLeast => ComparisonOp::Ge,
            Relation::Equal => ComparisonOp::Eq,
        };
        let at_origin: f64 = slopes.iter().zip(&plane.origin).map(|(slope, x)| slope * x).sum();
        program.add_constraint(&terms[..], relation, constraint.limit - value + at_origin);
    }
    let mut options = SolveOptions::default();
    options.node_limit = Some(MOST_NODES);
    let solution = program.solve_with(options)?.into_solution().map_err(|_| None)?;
    Ok((
        unknowns.iter().map(|&unknown| solution.var_value(unknown)).collect(),
        solution.status() == SolutionStatus::Optimal,
    ))
}
