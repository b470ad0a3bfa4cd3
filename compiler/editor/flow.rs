//! Follows tables through variables, calls and verbs, to find what is in scope at the cursor.
//!
//! It reads the outline as an interpreter would, but a table is only the names of its columns, each block is gone
//! through once, and whatever makes no sense is passed over.

use std::rc::Rc;

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;
use tgn_runtime::io::input::ReadOptions;

use super::Document;
use super::outline::{Argument, CURSOR, Statement, Tree, arguments};
use super::verbs::{self, Column, Origin};
use crate::front::syntax::token::Token;

/// Calls may nest without end, and may branch at every level.
const DEEPEST_CALL: usize = 6;
const MOST_CALLS: usize = 2000;

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Unknown,
    /// Which may be a file's name.
    Text(String),
    Table(Rc<[Column]>),
    Row(Rc<[Column]>),
}

#[derive(Clone)]
pub struct Variable {
    /// Where it is first given a value.
    pub name: Name,
    pub value: Value,
}

#[derive(Clone)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    /// Its statements, by their places in the outline.
    body: std::ops::Range<usize>,
}

/// What can be named at one place.
#[derive(Clone, Default)]
pub struct Scope {
    /// What the dot before the place follows, if there is one.
    pub subject: Option<Value>,
    /// Those of the verb that the place is in.
    pub columns: Vec<Column>,
    pub variables: Vec<Variable>,
    /// The function or verb whose argument starts at the place.
    pub callee: Option<String>,
}

/// What following a program has found.
#[derive(Default)]
pub struct Findings {
    pub scope: Option<Scope>,
    pub functions: Vec<Function>,
    /// Whether a file's header is still being read.
    pub is_pending: bool,
    /// Whether the program has an input, and no sample of it is named.
    pub lacks_sample: bool,
    pub reads: Vec<Read>,
}

/// A `_read` whose path is written out, so that it can open no other file.
pub struct Read {
    /// Where the call starts.
    pub start: u32,
    pub path: String,
    pub names: Vec<String>,
}

struct Flow<'a, 's> {
    document: &'a Document<'a>,
    text: &'s str,
    statements: &'a [Statement<'s>],
    /// What is in scope where the reading has got to.
    here: Scope,
    input: Option<Value>,
    depth: usize,
    calls: usize,
    found: Findings,
}

pub fn follow<'s>(document: &Document, text: &'s str, statements: &[Statement<'s>]) -> Findings {
    let found = Findings { functions: functions(statements), ..Findings::default() };
    let mut flow =
        Flow { document, text, statements, here: Scope::default(), input: None, depth: 0, calls: 0, found };
    flow.block(0..statements.len());
    // The cursor may be in a function that nothing calls yet.
    for function in flow.found.functions.clone() {
        flow.calls = 0;
        flow.enter(&function, Vec::new());
    }
    flow.found
}

fn functions(statements: &[Statement]) -> Vec<Function> {
    let function = |(index, heading): (usize, &Statement)| {
        let [keyword, name, rest @ ..] = &heading.trees[..] else { return None };
        keyword.is("func").then_some(())?;
        let listed = if let [Tree::Group(inner, _)] = rest { inner } else { rest };
        let parameters =
            arguments(listed).iter().filter_map(|parameter| parameter.value.first()?.name()).collect();
        let length = statements[index + 1..].iter().take_while(|inner| inner.indent > heading.indent).count();
        Some(Function { name: name.name()?, parameters, body: index + 1..index + 1 + length })
    };
    statements.iter().enumerate().filter_map(function).collect()
}

impl<'s> Flow<'_, 's> {
    /// Gives the first table that the statements return.
    fn block(&mut self, mut places: std::ops::Range<usize>) -> Value {
        let mut result = Value::Unknown;
        while let Some(place) = places.next().filter(|_| self.found.scope.is_none()) {
            match &self.statements[place].trees[..] {
                [keyword, ..] if keyword.is("func") => {
                    let function =
                        self.found.functions.iter().find(|function| function.body.start == place + 1);
                    places.start = function.map_or(places.start, |function| function.body.end);
                }
                [keyword, value @ ..] if keyword.is("return") => {
                    let value = self.expression(value);
                    result = if matches!(result, Value::Table(_)) { result } else { value };
                }
                [keyword, name, _, list @ ..] if keyword.is("foreach") => {
                    let item = self.expression(list).item();
                    self.assign(name, item);
                }
                [name, sign, value @ ..] | [_, name, sign, value @ ..] | [_, _, name, sign, value @ ..]
                    if sign.is("=") && name.name().is_some() =>
                {
                    let value = self.expression(value);
                    self.assign(name, value);
                }
                other => _ = self.expression(other),
            }
        }
        result
    }

    fn assign(&mut self, name: &Tree, value: Value) {
        let Some(name) = name.name() else { return };
        match self.here.variables.iter_mut().rfind(|known| known.name.text == name.text) {
            Some(known) => known.value = value,
            None => self.here.variables.push(Variable { name, value }),
        }
    }

    /// The value of the first operand, with any text that is added to it.
    fn expression(&mut self, mut trees: &[Tree<'s>]) -> Value {
        let mut value = self.chain(&mut trees);
        while let [first, rest @ ..] = trees {
            let is_sum = first.is("+");
            trees = if is_sum { rest } else { trees };
            if let (Value::Text(more), Value::Text(text), true) = (self.chain(&mut trees), &mut value, is_sum)
            {
                text.extend(more.chars().take(300usize.saturating_sub(text.len())));
            }
        }
        value
    }

    /// Takes one operand, with all that follows it after dots.
    fn chain(&mut self, trees: &mut &[Tree<'s>]) -> Value {
        let mut value;
        (value, *trees) = match *trees {
            [] => return Value::Unknown,
            [first, rest @ ..] if first.is(CURSOR) => (self.note_cursor(None), rest),
            [name, Tree::Group(inner, _), rest @ ..] if let Some(Token::Name(text)) = name.token() => {
                (self.call(text, name.span(), inner), rest)
            }
            [Tree::Group(inner, _), rest @ ..] => (self.expression(inner), rest),
            [first, rest @ ..] => (self.operand(first), rest),
        };
        while let [dot, member, rest @ ..] = *trees
            && dot.is(".")
        {
            (value, *trees) = match (member, member.name(), rest) {
                _ if member.is(CURSOR) => (self.note_cursor(Some(value)), rest),
                (_, Some(name), [Tree::Group(inner, _), rest @ ..]) => {
                    (self.verb(value, &name.text, inner), rest)
                }
                (Tree::Group(inner, _), ..) => ((self.expression(inner), value.item()).1, rest),
                (_, None, _) if member.text().is_none() => (value.item(), rest),
                _ => (Value::Unknown, rest),
            };
        }
        value
    }

    fn note_cursor(&mut self, subject: Option<Value>) -> Value {
        self.found.scope.get_or_insert_with(|| Scope { subject, ..self.here.clone() });
        Value::Unknown
    }

    fn operand(&mut self, tree: &Tree) -> Value {
        match tree.token() {
            Some(Token::Text(text)) => Value::Text(text.clone()),
            Some(Token::Name("_input")) => self.input(),
            Some(Token::Name(name)) => self
                .here
                .variables
                .iter()
                .rfind(|known| known.name.text == *name)
                .map_or(Value::Unknown, |known| known.value.clone()),
            _ => Value::Unknown,
        }
    }

    fn argument(&mut self, callee: &str, argument: &Argument<'_, 's>) -> Value {
        let starts_here =
            argument.label.is_none() && argument.value.first().is_some_and(|first| first.is(CURSOR));
        self.here.callee = starts_here.then(|| callee.to_owned());
        self.expression(argument.value)
    }

    fn call(&mut self, name: &str, span: Span, inner: &[Tree<'s>]) -> Value {
        let arguments = arguments(inner);
        let values = Vec::from_iter(arguments.iter().map(|argument| self.argument(name, argument)));
        let given = Vec::from_iter(arguments.iter().zip(values));
        match (name, self.found.functions.iter().find(|function| function.name.text == name)) {
            (_, Some(function)) => self.enter(&function.clone(), given),
            ("_table", _) => Value::Table(arguments.iter().filter_map(verbs::new_column).collect()),
            ("_read", _) if let [(first, Value::Text(path)), settings @ ..] = &given[..] => {
                let mut options = ReadOptions::default();
                for (Argument { label, value: trees }, value) in settings {
                    let written = &self.text[super::outline::span_of(trees).range()];
                    // The compiler reports a wrong option.
                    let _ = options.set(
                        label.as_ref().map_or("", |label| &label.text),
                        if let Value::Text(text) = value { text } else { written },
                    );
                }
                self.file(
                    path,
                    &options,
                    Some(span).filter(|_| first.value.len() == 1 && first.value[0].text().is_some()),
                )
            }
            _ => Value::Unknown,
        }
    }

    fn enter(&mut self, function: &Function, given: Vec<(&Argument, Value)>) -> Value {
        if self.depth == DEEPEST_CALL || self.calls == MOST_CALLS || self.found.scope.is_some() {
            return Value::Unknown;
        }
        let (outer, columns) = (self.here.variables.len(), std::mem::take(&mut self.here.columns));
        for (place, name) in function.parameters.iter().enumerate() {
            let is_for_it = |(index, (argument, _)): &(usize, &(&Argument, Value))| {
                argument.label.as_ref().map_or(*index == place, |label| label.text == name.text)
            };
            let value = given
                .iter()
                .enumerate()
                .find(is_for_it)
                .map_or(Value::Unknown, |(_, (_, value))| value.clone());
            self.here.variables.push(Variable { name: name.clone(), value });
        }
        (self.depth, self.calls) = (self.depth + 1, self.calls + 1);
        let result = self.block(function.body.clone());
        self.depth -= 1;
        self.here.variables.truncate(outer);
        self.here.columns = columns;
        result
    }

    fn verb(&mut self, subject: Value, name: &str, inner: &[Tree<'s>]) -> Value {
        let (table, arguments) = (subject.columns(), arguments(inner));
        let mut rest = &arguments[..];
        let other = verbs::takes_table(name).then(|| rest.split_off_first()).flatten();
        let other = other.map_or(Rc::default(), |argument| self.argument(name, argument).columns());
        let outer = std::mem::replace(&mut self.here.columns, verbs::seen_by(&table, &other));
        for argument in rest {
            self.argument(name, argument);
            verbs::add_for_later_arguments(name, argument, &mut self.here.columns);
        }
        self.here.columns = outer;
        Value::Table(verbs::result(name, &table, &other, rest, self.text).into())
    }

    fn input(&mut self) -> Value {
        if self.input.is_none() {
            let sample = self.document.sample();
            self.found.lacks_sample = matches!(sample, Ok(None));
            self.input = Some(sample.ok().flatten().map_or(Value::Table(Rc::default()), |sample| {
                self.file(&sample.path, &sample.options, None)
            }));
        }
        self.input.clone().unwrap_or_default()
    }

    fn file(&mut self, path: &str, options: &ReadOptions, call: Option<Span>) -> Value {
        let (header, file) = (self.document.header(path, options), Rc::<str>::from(path));
        self.found.is_pending |= matches!(header, Ok(None));
        let Ok(Some(names)) = header else { return Value::Table(Rc::default()) };
        let columns = names
            .iter()
            .map(|name| Column { name: name.as_str().into(), origin: Origin::File(file.clone()) })
            .collect();
        self.found.reads.extend(call.map(|call| Read { start: call.start, path: path.to_owned(), names }));
        Value::Table(columns)
    }
}

impl Value {
    pub fn columns(&self) -> Rc<[Column]> {
        if let Value::Table(columns) | Value::Row(columns) = self { columns.clone() } else { Rc::default() }
    }

    fn item(self) -> Value {
        if let Value::Table(columns) = self { Value::Row(columns) } else { Value::Unknown }
    }
}

impl Function {
    /// As in `price(cost, margin)`.
    pub fn signature(&self) -> String {
        format!(
            "{}({})",
            self.name.text,
            Vec::from_iter(self.parameters.iter().map(|name| name.text.as_str())).join(", ")
        )
    }
}

/// The line that has the start of a span, without its indentation.
pub fn line_at(text: &str, span: Span) -> &str {
    let start = text[..span.start as usize].rfind('\n').map_or(0, |end| end + 1);
    text[start..].lines().next().unwrap_or_default().trim()
}
