//! Makes a random program. Every loop is counted and a function calls only those before it, so all end.

use fastrand::Rng;

use super::{Index, Number, Place, Program, SIZE, Statement, Test, Text, TextPlace};
use crate::pick;

pub fn program(seed: u64, joins_text: bool) -> Program {
    let mut generator = Generator { random: Rng::with_seed(seed), joins_text, functions: 0, loops: 0 };
    let mut functions = Vec::new();
    for depth in [0, 1] {
        functions.push((generator.block(depth), generator.stored_number()));
        generator.functions += 1;
    }
    let mut main: Vec<Statement> = (0..14).map(|_| generator.statement(2)).collect();
    main.push(Statement::Print);
    Program { functions, main }
}

struct Generator {
    random: Rng,
    joins_text: bool,
    /// How many functions can be called.
    functions: usize,
    /// How many loops are open. Each has a counter.
    loops: usize,
}

impl Generator {
    fn block(&mut self, depth: usize) -> Vec<Statement> {
        (0..self.random.u8(1..4)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> Statement {
        match self.random.u8(if depth == 0 { 4..16 } else { 0..16 }) {
            0..=2 => {
                self.loops += 1;
                let body = self.block(depth - 1);
                self.loops -= 1;
                Statement::Repeat(self.loops, self.random.i64(0..5), body)
            }
            3 => Statement::If(self.test(), self.block(depth - 1), self.block(depth - 1)),
            4 | 5 if self.functions > 0 => Statement::Call(
                self.random.usize(..self.functions),
                self.stored_number(),
                self.random.usize(..2),
            ),
            6 => Statement::CopyList(self.random.usize(..2)),
            7..=10 => self.set_text(),
            _ => Statement::Set(self.place(), self.stored_number()),
        }
    }

    fn set_text(&mut self) -> Statement {
        let place = self.text_place();
        if !self.joins_text || self.random.u8(..4) == 0 {
            return Statement::SetText(place, vec![self.text()]);
        }
        let mut terms = vec![Text::Read(place)];
        for _ in 0..self.random.u8(1..3) {
            terms.push(match self.text() {
                // Joining two places could double a string on each turn.
                Text::Read(_) if self.loops > 0 || self.functions < 2 => Text::Show,
                other => other,
            });
        }
        Statement::SetText(place, terms)
    }

    fn test(&mut self) -> Test {
        match self.random.u8(..3) {
            0 => Test::SameText([Text::Read(self.text_place()), self.text()]),
            _ => Test::Compare(
                pick(&mut self.random, &["<", ">=", "==", "!="]),
                [self.number(1), self.number(0)],
            ),
        }
    }

    /// The remainder keeps every product within TGL's 32 bits.
    fn stored_number(&mut self) -> Number {
        Number::Arithmetic('%', Box::new([self.number(2), Number::Literal(100)]))
    }

    fn number(&mut self, depth: usize) -> Number {
        match self.random.u8(if depth == 0 { 0..6 } else { 0..16 }) {
            0 => Number::Literal(self.random.i64(0..10)),
            1 if self.loops > 0 => Number::Counter(self.random.usize(..self.loops)),
            1..6 => Number::Read(self.place()),
            _ => Number::Arithmetic(
                pick(&mut self.random, &['+', '+', '-', '*']),
                Box::new([self.number(depth - 1), self.number(depth - 1)]),
            ),
        }
    }

    fn text(&mut self) -> Text {
        match self.random.bool() {
            true => {
                Text::Literal(pick(&mut self.random, &["p", "é", "too_long_for_a_slot_or_a_small_string"]))
            }
            false => Text::Read(self.text_place()),
        }
    }

    fn place(&mut self) -> Place {
        match self.random.u8(..3) {
            0 => Place::Variable(self.random.usize(..3)),
            1 => Place::Item(self.random.usize(..2), self.index()),
            _ => Place::Cell(self.index()),
        }
    }

    fn text_place(&mut self) -> TextPlace {
        if self.random.u8(..3) == 0 { TextPlace::Variable } else { TextPlace::Cell(self.index()) }
    }

    fn index(&mut self) -> Index {
        Index((self.loops > 0).then(|| self.random.usize(..self.loops)), self.random.usize(..SIZE))
    }
}
