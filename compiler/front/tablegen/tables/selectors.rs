//! Selectors, such as `jan..dec`, and what can be known of the columns that they find.
//!
//! The runtime copies those columns into a [family](tgn_runtime::plan::selector). In the table's type the family is
//! one hidden column, whose type covers all its members.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::column::{CHOSEN, HIDDEN};
use tgn_runtime::plan::program::{Action, Constant, Selector, Step};
use tgn_runtime::plan::selector;

use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::{columns_of, hidden, with_column};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind};
use crate::ir::{Column, Columns, Others, Type};

pub const SELECTORS: &[&str] = &["_named", "_all", "_except", "_numbers"];

/// The pattern that gives each member of a family its own name.
pub const OWN_NAME: &str = "{}";

pub fn is_selector(value: &Expression) -> bool {
    match &value.kind {
        Kind::Call(name, _) => SELECTORS.contains(&name.text.as_str()),
        kind => matches!(kind, Kind::Range(_)),
    }
}

/// The error for a selector where one value is needed.
pub fn misplaced_selector(span: Span) -> Fault {
    Fault::error("this stands for several columns, where one value is needed").at(span).hint(
        "a statistic works across them, as in `_sum(jan..dec)`, and `_each(jan..dec, _it * 2)` works on each\n\
         the numbers from 1 to 9 are `_range(1, 9)`",
    )
}

impl Lowerer<'_> {
    /// Makes a family of the columns that these names and selectors find, less the `keys` of a group.
    pub fn choose(&mut self, parts: &[&Expression], keys: &[Name], span: Span) -> Name {
        let mut patterns = Vec::new();
        let mut selector = match parts {
            [] => Selector::Except(Vec::new(), span),
            _ => Selector::Any(parts.iter().filter_map(|part| self.selector(part, &mut patterns)).collect()),
        };
        if !keys.is_empty() {
            selector = Selector::Without(Box::new(selector), keys.to_vec(), span);
        }
        let literals = Vec::from_iter(patterns.iter().map(|pattern| self.builder.constant(pattern)));
        let (members, family) = (found_by(&selector, &self.columns(), &literals), hidden(CHOSEN, span));
        let ty = members
            .known
            .iter()
            .map(|member| &member.ty)
            .chain(members.others.iter().map(|others| &others.ty));
        // If it is sure to find nothing, the runtime says why.
        let ty = ty.cloned().reduce(|ty, more| ty.join(&more)).unwrap_or(Type::Any);
        self.scope().families.insert(family.text.clone(), members);
        self.change_table(|this, table| {
            let columns = with_column(&table, &family.text, ty);
            this.builder.step(
                table,
                Step::Choose { family: family.text.clone(), selector },
                &patterns,
                columns,
            )
        });
        family
    }

    fn selector(&mut self, part: &Expression, patterns: &mut Vec<Typed>) -> Option<Selector> {
        let (name, arguments, span) = match &part.kind {
            Kind::Range(ends) => {
                let [first, last] = ends.each_ref().map(|end| self.end_of_range(end));
                return Some(Selector::Range(first?, last?));
            }
            Kind::Call(name, arguments) if is_selector(part) => (name.text.as_str(), arguments, part.span),
            Kind::List(items) if !items.is_empty() => {
                return Some(Selector::Any(
                    items.iter().filter_map(|item| self.selector(item, patterns)).collect(),
                ));
            }
            _ => return self.plain_column(part).map(Selector::Column),
        };
        Some(match name {
            "_all" => self.bind(name, [], arguments, span).map(|[]| Selector::Except(Vec::new(), span))?,
            "_numbers" => self.bind(name, [], arguments, span).map(|[]| Selector::Numbers(span))?,
            "_named" => {
                let [pattern] = self.bind(name, ["pattern"], arguments, span)?;
                let pattern = self.outside_verb(|this| {
                    let pattern = this.expression(pattern);
                    this.builder.characters(pattern)
                });
                patterns.push(pattern);
                Selector::Named(patterns.len() - 1, span)
            }
            _ => {
                if arguments.is_empty() {
                    let fault = Fault::error("`_except` needs the columns to leave out").at(span);
                    self.builder.report(fault.hint("`_all()` leaves out none"));
                }
                self.refuse_labels(arguments);
                Selector::Except(
                    arguments.iter().filter_map(|part| self.selector(&part.value, patterns)).collect(),
                    span,
                )
            }
        })
    }

    /// A number can mean nothing else here, so `2020..2024` needs no backticks.
    fn end_of_range(&mut self, end: &Expression) -> Option<Name> {
        if let Kind::Binary(..) = end.kind {
            let fault = Fault::error("a range of columns must end in a name").at(end.span);
            self.builder.report(fault.hint("to compute with each column, write `_each(jan..dec, _it > 0)`"));
            return None;
        }
        let Kind::Number(_) = end.kind else { return self.plain_column(end) };
        let (name, columns) =
            (Name { text: self.source[end.span.range()].to_owned(), span: end.span }, self.columns());
        self.builder.column_type(&columns, &name);
        Some(name)
    }

    pub fn refuse_labels(&mut self, arguments: &[Argument]) {
        for label in arguments.iter().filter_map(|argument| argument.label.as_ref()) {
            self.builder.report(Fault::error("this verb takes only the names of columns").at(label.span));
        }
    }

    /// The columns that are left without these, some of which may be families.
    pub fn columns_without(&mut self, names: &[Name]) -> Columns {
        let (mut columns, families) = (self.columns(), &self.scope().families);
        let others = columns.others.as_ref().map_or(Type::Never, |others| others.ty.clone());
        for member in
            names.iter().filter_map(|name| families.get(&name.text)).flat_map(|members| &members.known)
        {
            columns.known.retain(|column| !member.is_certain || column.name != member.name);
            for column in columns.known.iter_mut().filter(|column| column.name == member.name) {
                (column.is_certain, column.ty) = (false, column.ty.join(&others));
            }
        }
        columns.remove(names.iter().filter(|name| !families.contains_key(&name.text)));
        columns
    }

    /// Keeps only these columns, each under the name before it. A family's name is a pattern.
    pub fn keep(&mut self, kept: Vec<(String, Name)>) {
        let (before, mut columns) = (columns_of(&self.scope().table), Columns::default());
        for (name, from) in &kept {
            match self.scope().families.get(&from.text).cloned() {
                Some(mut members) => {
                    // A selector leaves out what is kept anyway.
                    members.known.retain(|member| {
                        name != OWN_NAME || kept.iter().all(|(other, _)| *other != member.name)
                    });
                    add_members(&mut columns, &members, name);
                }
                None => columns.set(name, self.builder.column_type(&before, from)),
            }
        }
        self.change_table(|this, table| this.builder.act(table, Action::Keep(kept), columns));
    }
}

/// Adds a family's members to a table's columns, under the names that `pattern` gives them.
pub fn add_members(columns: &mut Columns, members: &Columns, pattern: &str) {
    let unknown = [&columns.others, &members.others]
        .into_iter()
        .flatten()
        .fold(Type::Never, |ty, others| ty.join(&others.ty));
    for Column { name, ty, is_certain, .. } in &members.known {
        let name = pattern.replace(OWN_NAME, name);
        match columns.known.iter_mut().find(|column| column.name == name) {
            _ if *is_certain => columns.set(&name, ty.clone()),
            Some(column) => column.ty = column.ty.join(ty),
            None => {
                columns.known.push(Column { name, ty: ty.join(&unknown), is_certain: false, date_call: None })
            }
        }
    }
    let Some(added) = &members.others else { return };
    let may_be_replaced = |column: &&mut Column| {
        !column.is_certain
            || (pattern != OWN_NAME && selector::fits(&column.name, &pattern.replace(OWN_NAME, "*")))
    };
    columns.known.iter_mut().filter(may_be_replaced).for_each(|column| column.ty = column.ty.join(&added.ty));
    let is_of_one_file =
        pattern == OWN_NAME && columns.others.as_ref().is_none_or(|others| others.source == added.source);
    columns.others = Some(Others { ty: unknown, source: added.source.filter(|_| is_of_one_file) });
}

/// The columns that a selector may find. Those that it is sure to find are certain.
fn found_by(selector: &Selector, columns: &Columns, patterns: &[Option<Constant>]) -> Columns {
    // `test` gives `None` for a column that is not found, and `false` for one that may be.
    let those = |test: &dyn Fn(usize, &Column) -> Option<bool>| {
        let visible = columns.known.iter().enumerate().filter(|(_, column)| !column.name.starts_with(HIDDEN));
        let member = |(place, column): (usize, &Column)| {
            Some(Column {
                is_certain: test(place, column)? && column.is_certain,
                date_call: None,
                ..column.clone()
            })
        };
        Columns { known: visible.filter_map(member).collect(), others: columns.others.clone() }
    };
    let all_of = |parts: &[Selector]| {
        let mut all = Columns::default();
        for Columns { known, others } in parts.iter().map(|part| found_by(part, columns, patterns)) {
            all.known
                .extend(Vec::from_iter(known.into_iter().filter(|member| all.find(&member.name).is_none())));
            all.others = all.others.or(others);
        }
        all
    };
    let less = |mut found: Columns, gone: Columns| {
        found.known.retain(|member| !gone.find(&member.name).is_some_and(|gone| gone.is_certain));
        found.known.iter_mut().for_each(|member| member.is_certain &= gone.find(&member.name).is_none());
        found
    };
    let is_whole = columns.others.is_none() && columns.known.iter().all(|column| column.is_certain);
    match selector {
        Selector::Column(name) => {
            let mut found = Vec::from_iter(
                columns.alike(&name.text).map(|column| Column { is_certain: false, ..column.clone() }),
            );
            match columns.find(&name.text) {
                Some(column) if column.is_certain => found = vec![column.clone()],
                Some(_) => {}
                None => found.extend(columns.others.iter().map(|others| Column {
                    name: name.text.clone(),
                    ty: others.ty.clone(),
                    is_certain: false,
                    date_call: None,
                })),
            }
            Columns { known: found, others: None }
        }
        Selector::Range(first, last) => {
            match columns.place_meant_by(&first.text).zip(columns.place_meant_by(&last.text)) {
                Some((first, last)) if is_whole => {
                    those(&|place, _| (first..=last).contains(&place).then_some(true))
                }
                _ => those(&|_, column| Some(column.name == first.text || column.name == last.text)),
            }
        }
        Selector::Named(index, _) => match &patterns[*index] {
            Some(Constant::Text(pattern)) => {
                those(&|_, column| match selector::fits(&column.name, pattern) {
                    false if column.is_certain => None,
                    fits => Some(fits),
                })
            }
            _ => those(&|_, _| Some(false)),
        },
        Selector::Numbers(_) => those(&|_, column| Some(*column.ty.plain() == Type::Number)),
        Selector::Any(parts) => all_of(parts),
        Selector::Except(parts, _) => less(those(&|_, _| Some(true)), all_of(parts)),
        Selector::Without(selector, keys, _) => {
            let keys = Vec::from_iter(keys.iter().cloned().map(Selector::Column));
            less(found_by(selector, columns, patterns), all_of(&keys))
        }
    }
}
