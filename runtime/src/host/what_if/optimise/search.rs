//! The search for a model that is not linear. It needs no derivatives, and its work is bounded.
//!
//! Scattered points and differential evolution find the right valley, also among kinks, plateaus and whole numbers.
//! COBYLA then follows the constraints down from the best few, and a pattern search tries the neighbours.

use std::cell::RefCell;

use cobyla::{RhoBeg, StopTols};

use super::problem::{Problem, Trial, best, rounded_for_size};
use super::{Constraint, Relation};
use crate::base::fault::Outcome;
use crate::host::what_if::variables::Variable;
use crate::value::random;

/// Up to this many points, all are tried.
const MOST_TO_LIST: f64 = 20_000.0;
const STARTS: usize = 5;

/// The best of all points, if they are few.
pub fn exhaust(problem: &Problem) -> Outcome<Option<Trial>> {
    let counts = Vec::from_iter(problem.variables.iter().map(|variable| {
        if variable.is_discrete() { variable.high - variable.low + 1.0 } else { f64::INFINITY }
    }));
    let total: f64 = counts.iter().product();
    if total > MOST_TO_LIST || (0..counts.len()).any(|index| !problem.has_range(index)) {
        return Ok(None);
    }
    let point = |mut number: usize| {
        let digit = |(variable, &count): (&Variable, &f64)| {
            let step = number % count as usize;
            number /= count as usize;
            variable.low + step as f64
        };
        Vec::from_iter(problem.variables.iter().zip(&counts).map(digit))
    };
    // Of equals the first wins, so a start that cannot be bettered stays.
    let points = Vec::from_iter([problem.start.clone()].into_iter().chain((0..total as usize).map(point)));
    Ok(Some(best(problem.try_all(&points)?)))
}

/// The best point that the search finds, which may not be the best there is.
pub fn search(problem: &Problem) -> Outcome<Trial> {
    let width = problem.variables.len();
    let even = |count: usize| {
        (0..=count).map(move |step| {
            Vec::from_iter((0..width).map(|index| problem.coordinate_at(index, step as f64 / count as f64)))
        })
    };
    let mut points =
        Vec::from_iter([problem.start.clone()].into_iter().chain(even(if width == 1 { 200 } else { 20 })));
    points.extend(problem.scattered(60 * width, 4, |share| share));
    let mut trials = problem.try_all(&points)?;
    let first = trials[0].clone();
    trials.sort_by(Trial::rank);
    if trials[0].results.is_err() {
        return Ok(first);
    }
    let mut starts = Vec::from_iter((width > 1).then(|| evolve(problem, &trials)).transpose()?);
    // Starts that lie close together would end in the same place.
    for trial in trials.iter().filter(|trial| trial.results.is_ok()) {
        let is_near = |other: &Trial| {
            (0..width)
                .all(|index| (other.point[index] - trial.point[index]).abs() < problem.scale(index) / 20.0)
        };
        if starts.len() < STARTS && !starts.iter().any(is_near) {
            starts.push(trial.clone());
        }
    }
    starts.extend(first.results.is_ok().then_some(first));
    let descended =
        starts.into_iter().map(|start| descend(problem, start, 0.1)).collect::<Outcome<Vec<_>>>()?;
    let mut found = best(descended);
    for step in [1e-2, 1e-3, 1e-5] {
        found = descend(problem, try_neighbours(problem, found)?, step)?;
    }
    shorten(problem, try_neighbours(problem, found)?)
}

/// Differential evolution, from the best of some trials that are in order.
fn evolve(problem: &Problem, trials: &[Trial]) -> Outcome<Trial> {
    let width = problem.variables.len();
    let mut population = trials[..(8 * width).clamp(24, 120)].to_vec();
    let (size, mut draws) = (population.len(), (0..).map(|place| random::draw(5, place)));
    let mut draw = || draws.next().expect("the draws have no end");
    for _ in 0..(40 * width).min(600) {
        population.sort_by(Trial::rank);
        let (first, last) = (&population[0], &population[size - 1]);
        if last.violation == 0.0 && (last.cost - first.cost).abs() <= 1e-7 * first.cost.abs() {
            break;
        }
        let mut child = |parent: &Trial| {
            // Half the children head for one of the best, and half explore. Some change few variables, and some most.
            let [a, b, c, good] =
                [size, size, size, size / 5].map(|among| &population[(draw() * among as f64) as usize].point);
            let (weight, mixing, is_greedy, sure) = (
                0.4 + 0.6 * draw(),
                if draw() < 0.4 { 0.1 } else { 0.9 },
                draw() < 0.5,
                (draw() * width as f64) as usize,
            );
            let coordinate = |(index, &own): (usize, &f64)| match index == sure || draw() < mixing {
                true if is_greedy => own + weight * (good[index] - own + a[index] - b[index]),
                true => c[index] + weight * (a[index] - b[index]),
                false => own,
            };
            Vec::from_iter(parent.point.iter().enumerate().map(coordinate))
        };
        let children = Vec::from_iter(population.iter().map(&mut child));
        for (parent, child) in population.iter_mut().zip(problem.try_all(&children)?) {
            if !parent.is_better_than(&child) {
                *parent = child;
            }
        }
    }
    Ok(best(population))
}

/// COBYLA on the variables that are not discrete, with first steps of this share of each one's scale.
fn descend(problem: &Problem, from: Trial, first_step: f64) -> Outcome<Trial> {
    let free = Vec::from_iter((0..from.point.len()).filter(|&index| !problem.variables[index].is_discrete()));
    let scale = |index: usize| problem.scale_at(index, &from.point);
    if free.is_empty() || from.results.is_err() {
        return Ok(from);
    }
    // COBYLA asks for the cost and for each constraint in turn, so the last run is kept.
    let state = RefCell::new((Vec::new(), from.clone(), Ok(from.clone())));
    let trial_at = |moves: &[f64]| {
        let (asked, last, so_far) = &mut *state.borrow_mut();
        if asked != moves
            && let Ok(known) = so_far
        {
            let mut point = from.point.clone();
            free.iter().zip(moves).for_each(|(&index, step)| point[index] += step * scale(index));
            match problem.try_at(&point) {
                Ok(trial) if trial.is_better_than(known) => {
                    (*asked, *last, *known) = (moves.to_vec(), trial.clone(), trial)
                }
                Ok(trial) => (*asked, *last) = (moves.to_vec(), trial),
                Err(fault) => *so_far = Err(fault),
            }
        }
        last.clone()
    };
    let size = from.cost.abs().max(1e-9);
    let cost = |moves: &[f64], _: &mut ()| {
        Some((trial_at(moves).cost - from.cost) / size)
            .filter(|cost| cost.is_finite())
            .map_or(1e3, |cost| cost.clamp(-1e15, 1e15))
    };
    // Each must not be negative. An inequality keeps a hair inside its limit, and an equality is two of them.
    let sides = problem.asked.constraints.iter().enumerate().flat_map(|(index, constraint)| {
        let sides: &[(f64, f64)] = match constraint.relation {
            Relation::AtMost => &[(-1.0, 1e-11)],
            Relation::AtLeast => &[(1.0, 1e-11)],
            Relation::Equal => &[(-1.0, 0.0), (1.0, 0.0)],
        };
        sides.iter().map(move |&(sign, margin)| (index, constraint, sign, margin))
    });
    let room = |(index, constraint, sign, margin): (usize, &Constraint, f64, f64)| {
        let (trial_at, limit, size) = (&trial_at, constraint.limit, constraint.size());
        move |moves: &[f64], _: &mut ()| {
            trial_at(moves).results.map_or(-1e3, |results| {
                (sign * (results[1 + index] - limit) / size).clamp(-1e15, 1e15) - margin
            })
        }
    };
    let ends = |&index: &usize| {
        let [low, high] = [problem.variables[index].low, problem.variables[index].high]
            .map(|end| (end - from.point[index]) / scale(index));
        (low, high)
    };
    let (bounds, constraints) = (Vec::from_iter(free.iter().map(ends)), Vec::from_iter(sides.map(room)));
    let stop = StopTols { xtol_abs: vec![1e-13; free.len()], ..StopTols::default() };
    // However it ends, the best run that it made is what counts.
    _ = cobyla::minimize(
        cost,
        &vec![0.0; free.len()],
        &bounds,
        &constraints,
        (),
        300 * free.len().min(20),
        RhoBeg::All(first_step),
        Some(stop),
    );
    state.borrow().2.clone()
}

/// Steps along each variable, and trades one discrete variable for another, with ever shorter steps.
fn try_neighbours(problem: &Problem, mut found: Trial) -> Outcome<Trial> {
    let (width, mut share) = (found.point.len(), 0.125);
    let discrete = Vec::from_iter((0..width).filter(|&index| problem.variables[index].is_discrete()));
    for _ in 0..120 {
        let moved = |moves: &[(usize, f64)]| {
            let mut point = found.point.clone();
            moves.iter().for_each(|&(index, by)| point[index] += by);
            point
        };
        let step = |index: usize| {
            let size = problem.scale_at(index, &found.point);
            (share * size).max(f64::from(discrete.contains(&index)))
        };
        let mut points = Vec::from_iter(
            (0..width).flat_map(|index| [-1.0, 1.0].map(|side| moved(&[(index, side * step(index))]))),
        );
        let mut next = best(problem.try_all(&points)?);
        if !next.is_better_than(&found) && share < 1e-12 {
            let pairs =
                discrete.iter().flat_map(|&a| discrete.iter().filter(move |&&b| a < b).map(move |&b| (a, b)));
            points.extend(pairs.flat_map(|(a, b)| {
                [(1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0)]
                    .map(|(first, second)| moved(&[(a, first), (b, second)]))
            }));
            next = best(problem.try_all(&points)?);
        }
        match next.is_better_than(&found) {
            true => (found, share) = (next, (share * 2.0).min(4.0)),
            false if share < 1e-12 => break,
            false => share /= 8.0,
        }
    }
    Ok(found)
}

/// The point with the fewest digits that does as well.
fn shorten(problem: &Problem, found: Trial) -> Outcome<Trial> {
    let slack = found.cost.abs() * if problem.asked.constraints.is_empty() { 1e-14 } else { 1e-8 } + 1e-18;
    for digits in 0..13 {
        let rounded = |(index, &x): (usize, &f64)| {
            let size = x.abs().max(problem.scale(index) * 1e-3);
            if problem.variables[index].is_discrete() { x } else { rounded_for_size(x, size, digits) }
        };
        let trial = problem.try_at(&Vec::from_iter(found.point.iter().enumerate().map(rounded)))?;
        if trial.violation <= found.violation && trial.cost <= found.cost + slack {
            return Ok(trial);
        }
    }
    Ok(found)
}
