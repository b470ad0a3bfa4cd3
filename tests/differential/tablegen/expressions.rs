//! Random expressions. None has an effect, though some can fail.

use super::Writer;
use super::model::{self, LISTS, NUMBERS, Piece, STRINGS, Stop};

type Operator<T> = (&'static str, fn(f64, f64) -> T);

const ARITHMETIC: [Operator<f64>; 3] = [("+", |x, y| x + y), ("-", |x, y| x - y), ("*", |x, y| x * y)];
const DIVISIONS: [Operator<f64>; 2] = [("/", |x, y| x / y), ("%", |x, y| x % y)];
const EXTREMES: [Operator<f64>; 2] = [("_min", f64::min), ("_max", f64::max)];
const COMPARISONS: [Operator<bool>; 6] = [
    ("<", |x, y| x < y),
    ("<=", |x, y| x <= y),
    (">", |x, y| x > y),
    (">=", |x, y| x >= y),
    ("==", |x, y| x == y),
    ("!=", |x, y| x != y),
];

impl Writer {
    pub fn number(&mut self, depth: usize) -> Piece<f64> {
        if depth == 0 {
            return self.leaf();
        }
        let (text, left) = self.number(depth - 1);
        match self.random.u8(..12) {
            0 => (format!("(-{text})"), Box::new(move |machine| Ok(-left(machine)?))),
            1 => (format!("_abs({text})"), Box::new(move |machine| Ok(left(machine)?.abs()))),
            2 => (format!("_floor({text})"), Box::new(move |machine| left(machine).map(model::floor))),
            3 => {
                let ((name, apply), (other, right)) = (self.pick(&EXTREMES), self.number(depth - 1));
                (
                    format!("{name}({text}, {other})"),
                    Box::new(move |machine| Ok(apply(left(machine)?, right(machine)?))),
                )
            }
            4 => {
                let (text, test) = self.condition(depth - 1);
                (text, Box::new(move |machine| test(machine).map(f64::from)))
            }
            5 => {
                let list = self.random.usize(..LISTS.len());
                let (text, index) = self.index(list);
                (
                    format!("{}.({text})", LISTS[list]),
                    Box::new(move |machine| {
                        let index = index(machine)?;
                        machine.item(list, index).copied()
                    }),
                )
            }
            6 | 7 => self.division((text, left)),
            _ => {
                let ((sign, apply), (other, right)) = (self.pick(&ARITHMETIC), self.number(depth - 1));
                (
                    format!("({text} {sign} {other})"),
                    Box::new(move |machine| Ok(apply(left(machine)?, right(machine)?))),
                )
            }
        }
    }

    pub fn condition(&mut self, depth: usize) -> Piece<bool> {
        let choice = self.random.u8(if depth == 0 { 3..8 } else { 0..8 });
        match choice {
            0 => {
                let (text, value) = self.number(depth - 1);
                (format!("(!{text})"), Box::new(move |machine| Ok(value(machine)? == 0.0)))
            }
            1 => {
                let ((text, left), (other, right)) = (self.condition(depth - 1), self.condition(depth - 1));
                (
                    format!("({text} && {other})"),
                    Box::new(move |machine| Ok(left(machine)? && right(machine)?)),
                )
            }
            2 => {
                let ((text, left), (other, right)) = (self.condition(depth - 1), self.condition(depth - 1));
                (
                    format!("({text} || {other})"),
                    Box::new(move |machine| Ok(left(machine)? || right(machine)?)),
                )
            }
            3 => {
                let ((text, left), (other, right)) = (self.string(), self.string());
                (format!("({text} < {other})"), Box::new(move |machine| Ok(left(machine)? < right(machine)?)))
            }
            _ => {
                let ((text, left), (other, right)) = (self.number(depth), self.number(depth));
                let (sign, holds) = self.pick(&COMPARISONS);
                (
                    format!("({text} {sign} {other})"),
                    Box::new(move |machine| Ok(holds(left(machine)?, right(machine)?))),
                )
            }
        }
    }

    pub fn string(&mut self) -> Piece<String> {
        let (slot, suffix) =
            (self.random.usize(..STRINGS.len()), self.pick(&["p", "é", "longer_than_a_slot"]));
        let name = STRINGS[slot];
        match self.random.u8(..4) {
            0 => (format!("\"{suffix}\""), Box::new(move |_| Ok(suffix.to_owned()))),
            1 => (name.to_owned(), Box::new(move |machine| Ok(machine.locals.strings[slot].clone()))),
            _ => (
                format!("{name} + \"{suffix}\""),
                Box::new(move |machine| Ok(machine.locals.strings[slot].clone() + suffix)),
            ),
        }
    }

    /// A whole number that is inside the list, unless a risk is taken.
    pub fn index(&mut self, list: usize) -> Piece<f64> {
        let ((text, value), excess) = (self.leaf(), if self.takes_risk() { 3.0 } else { 0.0 });
        (
            format!("_floor(_abs({text})) % (_length({}) + {excess})", LISTS[list]),
            Box::new(move |machine| {
                Ok(model::floor(value(machine)?.abs()) % (machine.locals.lists[list].len() as f64 + excess))
            }),
        )
    }

    fn division(&mut self, (text, left): Piece<f64>) -> Piece<f64> {
        let ((sign, apply), (other, right)) = (self.pick(&DIVISIONS), self.leaf());
        // A whole number plus a fraction is never zero.
        let offset = if self.takes_risk() { 0.0 } else { 0.5 };
        (
            format!("({text} {sign} (_floor({other}) + {offset}))"),
            Box::new(move |machine| {
                let (dividend, divisor) = (left(machine)?, model::floor(right(machine)?) + offset);
                if divisor == 0.0 { Err(Stop::Error("zero")) } else { Ok(apply(dividend, divisor)) }
            }),
        )
    }

    fn leaf(&mut self) -> Piece<f64> {
        match self.random.u8(..8) {
            0 | 1 => {
                // The model calculates in floats, which give the decimal answer for binary fractions only.
                let value = self.pick(&[0.0, 1.0, 2.0, 3.0, 7.0, 64.0, 0.125, 2.5]);
                (model::spell(value), Box::new(move |_| Ok(value)))
            }
            2 => ("total".to_owned(), Box::new(|machine| Ok(machine.total))),
            3 | 4 if self.loops > 0 => {
                let slot = self.random.usize(..self.loops);
                (format!("i{slot}"), Box::new(move |machine| Ok(machine.locals.counters[slot])))
            }
            _ => {
                let slot = self.random.usize(..NUMBERS.len());
                (NUMBERS[slot].to_owned(), Box::new(move |machine| Ok(machine.locals.numbers[slot])))
            }
        }
    }

    fn takes_risk(&mut self) -> bool {
        self.is_risky && self.random.u8(..5) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        crate::pick(&mut self.random, choices)
    }
}
