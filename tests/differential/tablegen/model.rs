//! The state of a running program, kept in the plainest way.

use std::rc::Rc;

pub const NUMBERS: [&str; 3] = ["a", "b", "c"];
pub const STRINGS: [&str; 2] = ["s", "t"];
pub const LISTS: [&str; 2] = ["xs", "ys"];

/// What a piece of a program does.
pub type Action<T> = Box<dyn Fn(&mut Machine) -> Result<T, Stop>>;

/// Source text, and what it does.
pub type Piece<T> = (String, Action<T>);

/// Why a block was left early.
pub enum Stop {
    Break,
    Continue,
    Return(f64),
    /// Holds words that the message must contain.
    Error(&'static str),
}

#[derive(Default)]
pub struct Machine {
    pub locals: Locals,
    /// The one global that functions share.
    pub total: f64,
    pub functions: Rc<[Action<()>]>,
    pub printed: Vec<String>,
}

/// Every function, and the top level, has the same variables.
#[derive(Clone, Default)]
pub struct Locals {
    /// How many more calls may nest.
    pub fuel: f64,
    pub numbers: [f64; 3],
    pub strings: [String; 2],
    pub lists: [Vec<f64>; 2],
    pub counters: [f64; 3],
}

impl Machine {
    pub fn call(&mut self, function: usize, locals: Locals) -> Result<f64, Stop> {
        let caller = std::mem::replace(&mut self.locals, locals);
        let ending = Rc::clone(&self.functions)[function](self);
        self.locals = caller;
        match ending {
            Err(Stop::Return(value)) => Ok(value),
            Err(stop) => Err(stop),
            Ok(()) => unreachable!("every function ends with `return`"),
        }
    }

    pub fn item(&mut self, list: usize, index: f64) -> Result<&mut f64, Stop> {
        self.locals.lists[list].get_mut(index as usize).ok_or(Stop::Error("index"))
    }

    pub fn print_variables(&mut self) {
        let Locals { numbers, strings, lists, .. } = &self.locals;
        let numbers = numbers.iter().chain(lists.iter().flatten()).chain([&self.total]);
        let words: Vec<_> = numbers.copied().map(spell).chain(strings.iter().cloned()).collect();
        self.printed.push(words.join(" "));
    }
}

/// Adding zero drops the sign of a negative zero.
pub fn spell(number: f64) -> String {
    (number + 0.0).to_string()
}

/// `_floor` goes by the fifteen digits that a number prints with.
pub fn floor(number: f64) -> f64 {
    if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse::<f64>().unwrap().floor() }
}
