//! Random statements, functions and programs. Every loop is counted and every call spends fuel, so all end.

use super::Writer;
use super::model::{Action, LISTS, Locals, NUMBERS, Piece, STRINGS, Stop};

const FUNCTIONS: usize = 3;
const START: &str =
    "total = 0\nfuel = 2\na = 1\nb = -2\nc = 0.5\ns = \"p\"\nt = \"q\"\nxs = 1, 2, 3\nys = 4, 5\n";

impl Writer {
    /// Gives the source, each function's body, and the top level.
    pub fn program(&mut self) -> (String, Vec<Action<()>>, Action<()>) {
        let (definitions, functions): (String, Vec<_>) =
            (0..FUNCTIONS).map(|index| self.function(index)).unzip();
        (self.is_in_function, self.functions) = (false, FUNCTIONS);
        let (text, main) = sequence((0..12).flat_map(|_| [self.statement(2), print()]).collect());
        (
            format!("{START}{definitions}{text}"),
            functions,
            Box::new(move |machine| {
                machine.locals = Locals {
                    fuel: 2.0,
                    numbers: [1.0, -2.0, 0.5],
                    strings: ["p", "q"].map(String::from),
                    lists: [vec![1.0, 2.0, 3.0], vec![4.0, 5.0]],
                    ..Locals::default()
                };
                main(machine)
            }),
        )
    }

    fn function(&mut self, index: usize) -> Piece<()> {
        // The first calls nothing, so that it can be inlined. The others can call themselves too.
        (self.is_in_function, self.functions) = (true, if index == 0 { 0 } else { index + 1 });
        let mut pieces: Vec<_> = (0..=index * 2).map(|_| self.statement(1)).collect();
        pieces.push(self.return_value());
        let (text, body) = sequence(pieces);
        let header =
            format!("func f{index}(fuel, a, b, c, s, t, xs, ys)\n    if fuel == 0\n        return a\n");
        (
            header + &indent(&text),
            Box::new(move |machine| {
                if machine.locals.fuel == 0.0 {
                    Err(Stop::Return(machine.locals.numbers[0]))
                } else {
                    body(machine)
                }
            }),
        )
    }

    fn statement(&mut self, depth: usize) -> Piece<()> {
        match self.random.u8(if depth == 0 { 4..16 } else { 0..16 }) {
            0 | 1 => self.repetition(depth),
            2 | 3 => self.branch(depth),
            4 | 5 if self.functions > 0 => self.call(),
            6 | 7 if self.loops > 0 || self.is_in_function => self.jump(),
            8..=10 => self.change_list(),
            11 => print(),
            12 => {
                let (slot, (text, value)) = (self.random.usize(..STRINGS.len()), self.string());
                (
                    format!("{} = {text}\n", STRINGS[slot]),
                    Box::new(move |machine| value(machine).map(|value| machine.locals.strings[slot] = value)),
                )
            }
            13 => {
                let (text, value) = self.stored_number();
                (
                    format!("total += {text}\n"),
                    Box::new(move |machine| value(machine).map(|value| machine.total += value)),
                )
            }
            _ => {
                let (slot, (text, value)) = (self.random.usize(..NUMBERS.len()), self.stored_number());
                (
                    format!("{} = {text}\n", NUMBERS[slot]),
                    Box::new(move |machine| value(machine).map(|value| machine.locals.numbers[slot] = value)),
                )
            }
        }
    }

    /// The remainder keeps a variable from overflowing in a loop.
    fn stored_number(&mut self) -> Piece<f64> {
        let depth = self.random.usize(1..=3);
        let (text, value) = self.number(depth);
        (format!("{text} % 1000"), Box::new(move |machine| Ok(value(machine)? % 1000.0)))
    }

    fn change_list(&mut self) -> Piece<()> {
        let (list, (text, value)) = (self.random.usize(..LISTS.len()), self.stored_number());
        let name = LISTS[list];
        match self.random.u8(..3) {
            0 => (
                format!("{name} = {}\n", LISTS[1 - list]),
                Box::new(move |machine| {
                    machine.locals.lists[list] = machine.locals.lists[1 - list].clone();
                    Ok(())
                }),
            ),
            1 => (
                format!("{name} = {name}, {text}\n"),
                Box::new(move |machine| value(machine).map(|value| machine.locals.lists[list].push(value))),
            ),
            _ => {
                let (place, index) = self.index(list);
                (
                    format!("{name}.({place}) = {text}\n"),
                    Box::new(move |machine| {
                        let (value, index) = (value(machine)?, index(machine)?);
                        machine.item(list, index).map(|item| *item = value)
                    }),
                )
            }
        }
    }

    /// The global is read before the call, which may change it.
    fn call(&mut self) -> Piece<()> {
        let (function, slot) = (self.random.usize(..self.functions), self.random.usize(..NUMBERS.len()));
        let ((text, argument), list) = (self.stored_number(), self.random.usize(..LISTS.len()));
        let call = format!("f{function}(fuel - 1, {text}, b, c, s, t, {}, ys)", LISTS[list]);
        (
            format!("{} = total + {call}\n", NUMBERS[slot]),
            Box::new(move |machine| {
                let (before, mut locals) = (machine.total, machine.locals.clone());
                locals.fuel -= 1.0;
                locals.numbers[0] = argument(machine)?;
                locals.lists[0] = machine.locals.lists[list].clone();
                machine.locals.numbers[slot] = before + machine.call(function, locals)?;
                Ok(())
            }),
        )
    }

    fn branch(&mut self, depth: usize) -> Piece<()> {
        let (test, holds) = self.condition(2);
        let ((first, then), (second, otherwise)) = (self.block(depth - 1), self.block(depth - 1));
        (
            format!("if {test}\n{first}else\n{second}"),
            Box::new(move |machine| if holds(machine)? { then(machine) } else { otherwise(machine) }),
        )
    }

    fn repetition(&mut self, depth: usize) -> Piece<()> {
        let (slot, turns) = (self.loops, self.random.u8(..8));
        self.loops += 1;
        let (text, body) = self.block(depth - 1);
        self.loops -= 1;
        let text = if self.random.bool() {
            format!("foreach i{slot} in _range(1, {turns})\n{text}")
        } else {
            // The enclosing block ends the counter's life, so that the next loop can use its name.
            let repetition = format!("i{slot} = 0\nwhile i{slot} < {turns}\n    i{slot}++\n{text}");
            format!("if 1\n{}", indent(&repetition))
        };
        (
            text,
            Box::new(move |machine| {
                for turn in 1..=turns {
                    machine.locals.counters[slot] = f64::from(turn);
                    match body(machine) {
                        Ok(()) | Err(Stop::Continue) => {}
                        Err(Stop::Break) => break,
                        Err(stop) => return Err(stop),
                    }
                }
                Ok(())
            }),
        )
    }

    fn jump(&mut self) -> Piece<()> {
        let (test, holds) = self.condition(1);
        let (text, jump): Piece<()> = if self.is_in_function && (self.loops == 0 || self.random.bool()) {
            self.return_value()
        } else if self.random.bool() {
            ("break\n".to_owned(), Box::new(|_| Err(Stop::Break)))
        } else {
            ("continue\n".to_owned(), Box::new(|_| Err(Stop::Continue)))
        };
        (
            format!("if {test}\n    {text}"),
            Box::new(move |machine| if holds(machine)? { jump(machine) } else { Ok(()) }),
        )
    }

    fn return_value(&mut self) -> Piece<()> {
        let (text, value) = self.stored_number();
        (format!("return {text}\n"), Box::new(move |machine| Err(Stop::Return(value(machine)?))))
    }

    fn block(&mut self, depth: usize) -> Piece<()> {
        let (text, action) = sequence((0..self.random.u8(2..=5)).map(|_| self.statement(depth)).collect());
        (indent(&text), action)
    }
}

fn print() -> Piece<()> {
    (
        "_print(a, b, c, xs, ys, total, s, t)\n".to_owned(),
        Box::new(|machine| {
            machine.print_variables();
            Ok(())
        }),
    )
}

fn sequence(pieces: Vec<Piece<()>>) -> Piece<()> {
    let (text, actions): (String, Vec<_>) = pieces.into_iter().unzip();
    (text, Box::new(move |machine| actions.iter().try_for_each(|action| action(machine))))
}

fn indent(text: &str) -> String {
    text.lines().flat_map(|line| ["    ", line, "\n"]).collect()
}
