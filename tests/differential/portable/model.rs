//! Runs a program in the plainest way.

use super::{Index, Number, Place, Program, SIZE, Statement, Test, Text, TextPlace};

/// The values that the program prints. With `shares_lists`, assigning or passing a list makes no copy.
pub fn run(program: &Program, shares_lists: bool) -> Vec<String> {
    let mut machine = Machine {
        program,
        shares_lists,
        numbers: [1, 2, 3],
        lists: [0, 1],
        heap: vec![[1, 2, 3, 4], [5, 6, 7, 8]],
        cells: [9; SIZE],
        text: "p".to_owned(),
        text_cells: ["q"; SIZE].map(String::from),
        counters: [0; 2],
        printed: Vec::new(),
    };
    machine.block(&program.main);
    machine.printed
}

struct Machine<'a> {
    program: &'a Program,
    shares_lists: bool,
    numbers: [i64; 3],
    /// Places in `heap`.
    lists: [usize; 2],
    heap: Vec<[i64; SIZE]>,
    cells: [i64; SIZE],
    text: String,
    text_cells: [String; SIZE],
    counters: [i64; 2],
    printed: Vec<String>,
}

impl Machine<'_> {
    fn block(&mut self, block: &[Statement]) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Set(place, value) => *self.place(*place) = self.number(value),
            Statement::SetText(place, terms) => {
                *self.text_place(*place) = terms.iter().map(|term| self.text(term)).collect()
            }
            Statement::CopyList(target) => self.lists[*target] = self.passed(1 - target),
            Statement::Call(function, argument, list) => {
                let ((body, result), caller) =
                    (&self.program.functions[*function], (self.lists[0], self.counters));
                (self.numbers[0], self.lists[0]) = (self.number(argument), self.passed(*list));
                self.block(body);
                self.numbers[0] = self.number(result);
                (self.lists[0], self.counters) = caller;
            }
            Statement::If(test, then, otherwise) => {
                let holds = self.holds(test);
                self.block(if holds { then } else { otherwise });
            }
            Statement::Repeat(counter, turns, body) => {
                for turn in 0..*turns {
                    self.counters[*counter] = turn;
                    self.block(body);
                }
            }
            Statement::Print => {
                let lists = self.lists.iter().flat_map(|&list| &self.heap[list]);
                self.printed.extend(self.numbers.iter().chain(lists).chain(&self.cells).map(i64::to_string));
                self.print_texts();
            }
        }
    }

    fn print_texts(&mut self) {
        self.printed.extend([&self.text].into_iter().chain(&self.text_cells).cloned());
    }

    fn passed(&mut self, list: usize) -> usize {
        if self.shares_lists {
            return self.lists[list];
        }
        self.heap.push(self.heap[self.lists[list]]);
        self.heap.len() - 1
    }

    fn holds(&mut self, test: &Test) -> bool {
        match test {
            Test::SameText([left, right]) => self.text(left) == self.text(right),
            Test::Compare(sign, [left, right]) => match (*sign, self.number(left) - self.number(right)) {
                ("<", difference) => difference < 0,
                (">=", difference) => difference >= 0,
                (sign, difference) => (difference == 0) == (sign == "=="),
            },
        }
    }

    fn number(&mut self, number: &Number) -> i64 {
        match number {
            Number::Literal(value) => *value,
            Number::Counter(counter) => self.counters[*counter],
            Number::Read(place) => *self.place(*place),
            Number::Arithmetic(sign, pair) => match (sign, self.number(&pair[0]), self.number(&pair[1])) {
                ('+', left, right) => left + right,
                ('-', left, right) => left - right,
                ('*', left, right) => left * right,
                (_, left, right) => left % right,
            },
        }
    }

    fn text(&mut self, text: &Text) -> String {
        match text {
            Text::Literal(literal) => (*literal).to_owned(),
            Text::Read(place) => self.text_place(*place).clone(),
            Text::Show => {
                self.print_texts();
                "k".to_owned()
            }
        }
    }

    fn place(&mut self, place: Place) -> &mut i64 {
        match place {
            Place::Variable(variable) => &mut self.numbers[variable],
            Place::Item(list, index) => &mut self.heap[self.lists[list]][index.value(self.counters)],
            Place::Cell(index) => &mut self.cells[index.value(self.counters)],
        }
    }

    fn text_place(&mut self, place: TextPlace) -> &mut String {
        match place {
            TextPlace::Variable => &mut self.text,
            TextPlace::Cell(index) => &mut self.text_cells[index.value(self.counters)],
        }
    }
}

impl Index {
    fn value(self, counters: [i64; 2]) -> usize {
        (self.0.map_or(0, |counter| counters[counter] as usize) + self.1) % SIZE
    }
}
