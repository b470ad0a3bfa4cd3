//! Solves `f(x) = target` for a function that may be steep, stepped, or undefined in places.
//!
//! It first looks for two points on either side of the target, and then closes in on what lies between.
//! That may be a step or a pole rather than a solution, so the end is checked before it is believed.

use crate::base::fault::{Fault, Outcome};
use crate::value::number::{self, Decimal};

/// A result this near the target, relative to its size, has reached it.
const TOLERANCE: f64 = 1e-10;
/// How many pieces a given range is cut into, if its ends are on one side of the target.
const PIECES: usize = 64;
const MOST_DOUBLINGS: usize = 80;
/// A solution may lie beyond a pole, but seldom far beyond a step.
const STEPS_PAST_JUMP: usize = 12;
const MOST_STEPS: usize = 200;

/// A value that was tried, and what the function gave there.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// Why no solution was found.
#[derive(Debug)]
pub enum Failure {
    Failed(Fault),
    Flat(Point),
    /// The nearer side of the jump, and the other.
    Jump(Point, Point),
    NoSolution(Point),
}

/// A search for a root, with every point that it has tried.
pub struct Search<'a> {
    function: &'a mut dyn FnMut(f64) -> Outcome<f64>,
    target: f64,
    is_whole: bool,
    seen: Vec<Point>,
    jump: Option<(Point, Point)>,
    first_fault: Option<Fault>,
}

impl<'a> Search<'a> {
    pub fn new(function: &'a mut dyn FnMut(f64) -> Outcome<f64>, target: f64, is_whole: bool) -> Self {
        Self { function, target, is_whole, seen: Vec::new(), jump: None, first_fault: None }
    }

    pub fn solve(mut self, start: f64, bounds: Option<(f64, f64)>) -> Result<f64, Failure> {
        let found = match bounds {
            Some((low, high)) => self.within(low, high).map_err(Failure::Failed)?,
            None => self.outwards(start),
        };
        if let Some(solution) = found.or_else(|| self.around_the_closest()) {
            return Ok(self.shortest(solution, bounds));
        }
        Err(match (self.closest(), self.jump) {
            (None, _) => Failure::Failed(self.first_fault.expect("a point that gave no value gave a fault")),
            (_, Some((near, far))) => Failure::Jump(near, far),
            (Some(closest), _) if self.seen.iter().all(|point| point.y == closest.y) => {
                Failure::Flat(closest)
            }
            (Some(closest), _) => Failure::NoSolution(closest),
        })
    }

    fn evaluate(&mut self, x: f64) -> Outcome<Point> {
        let x = if self.is_whole { x.round().clamp(i32::MIN.into(), i32::MAX.into()) } else { x };
        if let Some(&known) = self.seen.iter().find(|point| point.x == x) {
            return Ok(known);
        }
        let point = Point { x, y: (self.function)(x)? };
        self.seen.push(point);
        Ok(point)
    }

    /// The search chose this value itself, so a failure there only means that it went too far.
    fn probe(&mut self, x: f64) -> Option<Point> {
        self.evaluate(x).map_err(|fault| _ = self.first_fault.get_or_insert(fault)).ok()
    }

    fn miss(&self, point: Point) -> f64 {
        point.y - self.target
    }

    fn closest(&self) -> Option<Point> {
        self.seen.iter().copied().min_by(|&a, &b| self.miss(a).abs().total_cmp(&self.miss(b).abs()))
    }

    /// The user chose the ends, so a failure at one of those is theirs to see.
    fn within(&mut self, low: f64, high: f64) -> Outcome<Option<Point>> {
        let (first, last) = (self.evaluate(low)?, self.evaluate(high)?);
        let mut previous = first;
        Ok(self.between(first, last).or_else(|| {
            (1..=PIECES).find_map(|piece| {
                let point = self.probe(low + (high - low) * piece as f64 / PIECES as f64)?;
                self.between(std::mem::replace(&mut previous, point), point)
            })
        }))
    }

    /// Goes first the way that comes nearer the target, since a model may not even end if pushed the other.
    fn outwards(&mut self, start: f64) -> Option<Point> {
        let step = if self.is_whole {
            1.0
        } else {
            Some(start.abs() / 64.0).filter(|&step| step > 0.0).unwrap_or(1.0 / 1024.0)
        };
        let here = self.probe(start);
        if here.is_some_and(|here| self.miss(here) == 0.0) {
            return here;
        }
        let is_worse_above = here.zip(self.probe(start + step)).is_some_and(|(here, above)| {
            self.miss(above).abs() > self.miss(here).abs()
                && self.miss(above).signum() == self.miss(here).signum()
        });
        let first_step = if is_worse_above { -step } else { step };
        self.walk(start, here, first_step).or_else(|| self.walk(start, here, -first_step))
    }

    /// Doubles its distance from `start`, but nears zero by halves, since many models change character there.
    fn walk(&mut self, start: f64, mut previous: Option<Point>, first_step: f64) -> Option<Point> {
        let doublings = (0..MOST_DOUBLINGS as i32).map(|power| start + first_step * 2f64.powi(power));
        let (own_side, far_side): (Vec<f64>, Vec<f64>) =
            doublings.partition(|&x| x * start > 0.0 || start == 0.0);
        let halvings = (2..30).map(|power| start / 2f64.powi(power)).filter(|_| !far_side.is_empty());
        let mirrored = (-10..0).map(|power| -start * 2f64.powi(power)).filter(|_| !far_side.is_empty());
        let (mut failures, mut past_jump) = (0, 0);
        for x in own_side.iter().copied().chain(halvings).chain(mirrored).chain(far_side.iter().copied()) {
            let point = self.probe(x);
            let found = match (previous, point) {
                (Some(previous), Some(point)) => self.between(previous, point),
                (Some(previous), None) if failures == 0 => self.up_to_the_edge(previous, x),
                _ => None,
            };
            failures = if point.is_some() { 0 } else { failures + 1 };
            past_jump += usize::from(self.jump.is_some_and(|(near, _)| (x - start) / (near.x - start) > 1.0));
            if found.is_some() || past_jump > STEPS_PAST_JUMP || (failures > 12 && previous.is_some()) {
                return found;
            }
            previous = point.or(previous);
        }
        None
    }

    /// Looks between a point that works and one that does not.
    fn up_to_the_edge(&mut self, mut good: Point, mut bad: f64) -> Option<Point> {
        (0..40).find_map(|_| {
            let middle = good.x.midpoint(bad);
            let Some(point) = self.probe(middle) else {
                bad = middle;
                return None;
            };
            self.between(std::mem::replace(&mut good, point), point)
        })
    }

    /// A solution between two points on either side of the target. Interpolation is fast on smooth
    /// functions, and every other step is a halving, which is sure on any.
    fn between(&mut self, mut a: Point, mut b: Point) -> Option<Point> {
        let width = (b.x - a.x).abs();
        for step in 0..MOST_STEPS {
            let (miss_a, miss_b) = (self.miss(a), self.miss(b));
            if miss_a == 0.0 || miss_b == 0.0 {
                return Some(if miss_a == 0.0 { a } else { b });
            } else if miss_a.signum() == miss_b.signum() {
                return None;
            }
            let resolution =
                if self.is_whole { 1.0 } else { f64::EPSILON * a.x.abs().max(b.x.abs()).max(width * 1e-12) };
            if (b.x - a.x).abs() <= resolution {
                break;
            }
            let (middle, interpolated) =
                (a.x.midpoint(b.x), a.x + (b.x - a.x) * (miss_a / (miss_a - miss_b)));
            let x = if step % 2 == 0 && interpolated.is_finite() { interpolated } else { middle };
            let point = self.probe(x).or_else(|| self.probe(a.x.midpoint(middle)))?;
            *if self.miss(point).signum() == miss_a.signum() { &mut a } else { &mut b } = point;
        }
        let (near, far) = if self.miss(a).abs() <= self.miss(b).abs() { (a, b) } else { (b, a) };
        if self.has_reached(near) || (!self.is_whole && self.is_continuous(near, far, width)) {
            return Some(near);
        }
        self.jump.get_or_insert((near, far));
        None
    }

    fn has_reached(&self, point: Point) -> bool {
        self.miss(point).abs() <= TOLERANCE * self.target.abs()
    }

    /// Whether the gap between two neighbouring values is mere rounding, next to what a small move changes.
    fn is_continuous(&mut self, near: Point, far: Point, width: f64) -> bool {
        let reach = 1e-7 * near.x.abs().max(width * 1e-3);
        let moved = [-reach, reach].map(|offset| self.probe(near.x + offset).unwrap_or(near));
        (far.y - near.y).abs() <= 1e-3 * (moved[1].y - moved[0].y).abs()
    }

    /// A curve may touch the target, or cross it twice, between the points seen so far. This narrows in
    /// on the closest approach.
    fn around_the_closest(&mut self) -> Option<Point> {
        let size = self.seen.first().map_or(0.0, |first| self.miss(*first).abs().min(1.0));
        for _ in 0..MOST_STEPS / 2 {
            let best = self.closest()?;
            let side = |sign: f64| {
                self.seen
                    .iter()
                    .map(|point| (point.x - best.x) * sign)
                    .filter(|&gap| gap > 0.0)
                    .min_by(f64::total_cmp)
            };
            let (below, above) = side(-1.0).zip(side(1.0))?;
            let point = self.probe(best.x + if above > below { above } else { -below } * 0.382)?;
            if let Some(solution) = self.between(best, point) {
                return Some(solution);
            } else if self.jump.is_some() || point.x == best.x {
                break;
            }
        }
        self.closest().filter(|&best| {
            self.jump.is_none() && (self.has_reached(best) || self.miss(best).abs() <= size * 1e-20)
        })
    }

    /// The value with the fewest digits that does as well, so that 14.25 is not given as 14.249999999999998.
    fn shortest(&mut self, solution: Point, bounds: Option<(f64, f64)>) -> f64 {
        let (power, allowed) = (
            Decimal::printed(solution.x).leading_power(),
            self.miss(solution).abs().max(self.target.abs() * 4e-16),
        );
        let (low, high) = bounds.unwrap_or((f64::MIN, f64::MAX));
        let rounded = (0..15).map(|digits| number::round(solution.x, digits - power));
        let is_near = |x: &f64| (low..=high).contains(x) && (x - solution.x).abs() <= 1e-3 * solution.x.abs();
        let candidates = (solution.x.abs() < 1e-9 && (low..=high).contains(&0.0))
            .then_some(0.0)
            .into_iter()
            .chain(rounded.filter(is_near));
        let mut does_as_well =
            |&x: &f64| self.probe(x).is_some_and(|point| point.x == x && self.miss(point).abs() <= allowed);
        candidates.into_iter().find(&mut does_as_well).unwrap_or(solution.x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solve(
        function: fn(f64) -> f64,
        target: f64,
        start: f64,
        bounds: Option<(f64, f64)>,
    ) -> Result<f64, Failure> {
        let mut checked =
            |x| Some(function(x)).filter(|y| y.is_finite()).ok_or_else(|| Fault::error("undefined"));
        Search::new(&mut checked, target, false).solve(start, bounds)
    }

    #[test]
    fn smooth_functions_are_solved_from_any_start() {
        let is_near = |found: Result<f64, Failure>, wanted: f64| (found.unwrap() / wanted - 1.0).abs() < 1e-9;
        assert_eq!(solve(|x| 40.0 * x - 320.0, 250.0, 10.0, None).unwrap(), 14.25);
        assert!(is_near(solve(|x| x * x - 2.0, 0.0, 0.0, None), 2f64.sqrt()));
        assert!(is_near(solve(libm::exp, 1e200, 1.0, None), libm::log(1e200)));
        assert!(is_near(solve(libm::log, -30.0, 5.0, None), libm::exp(-30.0)));
        assert!(is_near(solve(|x| 1.0 / x, -4.0, 3.0, None), -0.25));
        assert!(is_near(solve(|x| 100.0 / x, 8.0, 0.0, None), 12.5));
        assert!(is_near(solve(|x| x * x * x, -1e15, 0.5, None), -1e5));
    }

    #[test]
    fn a_solution_hidden_between_two_samples_is_found() {
        assert!((solve(|x| 100.0 - (x - 41.0).powi(2), 99.99, 1.0, None).unwrap() - 41.0).abs() < 0.11);
        assert!((solve(|x| (x - 3.3).powi(2), 0.0, 1.0, None).unwrap() - 3.3).abs() < 1e-6);
        assert_eq!(solve(|x| x * x, 4.0, 0.0, Some((-5.0, 5.0))).unwrap(), -2.0);
    }

    #[test]
    fn what_has_no_solution_is_not_given_one() {
        assert!(matches!(solve(|_| 7.0, 1.0, 1.0, None), Err(Failure::Flat(_))));
        assert!(matches!(solve(f64::floor, 2.5, 0.0, Some((0.0, 1e12))), Err(Failure::Jump(..))));
        assert!(matches!(solve(|x| 1.0 / (x - 0.3), 0.0, 0.0, Some((-1.0, 1.0))), Err(Failure::Jump(..))));
        assert!(matches!(
            solve(|x| x * x + 1.0, 0.0, 2.0, None),
            Err(Failure::NoSolution(Point { y: 1.0, .. }))
        ));
        assert!(solve(|x| 1.0 / x, 0.0, 1.0, None).is_err());
        assert!(matches!(solve(libm::log, 0.0, 1.0, Some((-1.0, 2.0))), Err(Failure::Failed(_))));
    }
}
