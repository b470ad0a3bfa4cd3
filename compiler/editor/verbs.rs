//! What each verb does to the names of a table's columns. `tests/editor/columns.rs` holds this to what the engine does.

use std::rc::Rc;

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::plan::selector::fits;

use super::name_at;
use super::outline::{Argument, Tree, arguments, span_of};
use crate::front::syntax::token::Token;
use crate::front::tablegen::SELECTORS;

#[derive(Clone)]
pub struct Column {
    pub name: Rc<str>,
    pub origin: Origin,
}

#[derive(Clone)]
pub enum Origin {
    File(Rc<str>),
    /// The argument that makes it.
    Formula(Span),
    /// A verb makes it by itself.
    Verb(&'static str),
}

const JOINS: [&str; 5] = ["join", "left_join", "full_join", "cross_join", "lookup"];

/// Whether its first argument is a second table.
pub fn takes_table(verb: &str) -> bool {
    JOINS.contains(&verb) || matches!(verb, "semi_join" | "anti_join" | "append")
}

/// The columns that a verb's arguments can name.
pub fn seen_by(table: &[Column], other: &[Column]) -> Vec<Column> {
    beside(table.to_vec(), other.iter().cloned())
}

pub fn add_for_later_arguments(verb: &str, argument: &Argument, seen: &mut Vec<Column>) {
    if matches!(verb, "derive" | "select") {
        derive(seen, argument);
    }
}

/// `other` is the table of a verb that takes one, and `arguments` are those after it.
pub fn result(
    verb: &str,
    table: &[Column],
    other: &[Column],
    arguments: &[Argument],
    text: &str,
) -> Vec<Column> {
    let own = |verb, names: &[&str]| {
        Vec::from_iter(names.iter().map(|&name| Column { name: name.into(), origin: Origin::Verb(verb) }))
    };
    let unlisted = || {
        without(
            table,
            &Vec::from_iter(arguments.iter().flat_map(|argument| selected(table, argument.value, false))),
        )
    };
    let mut columns = table.to_vec();
    match verb {
        "derive" | "explode" => arguments.iter().for_each(|argument| derive(&mut columns, argument)),
        "select" | "group" => columns = listed(table, arguments.iter(), text),
        "pivot" => {
            let is_key = |argument: &&Argument| {
                argument.label.as_ref().is_none_or(|label| !["across", "value"].contains(&&*label.text))
            };
            columns = listed(table, arguments.iter().filter(is_key), text);
        }
        "drop" => columns = unlisted(),
        "unpivot" => columns = beside(unlisted(), own("unpivot", &["name", "value"])),
        "describe" => {
            columns = own("describe", &["column", "kind", "count", "empty", "distinct", "min", "max", "mean"])
        }
        "append" => columns.extend(without(other, table)),
        "rename" => {
            for argument in arguments {
                let place = plain_name(argument.value).and_then(|old| position(table, &old.text));
                place.into_iter().zip(new_column(argument)).for_each(|(place, new)| columns[place] = new);
            }
        }
        _ if JOINS.contains(&verb) => {
            let tests = arguments.iter().flat_map(|argument| argument.value.split(|tree| tree.is("&&")));
            let keys = Vec::from_iter(
                tests
                    .filter_map(|test| right_key(table, other, test, verb != "full_join"))
                    .map(|place| other[place].clone()),
            );
            columns = beside(columns, without(other, &keys));
        }
        _ => {}
    }
    columns
}

/// The column that a labelled argument makes, or a string in `_table`.
pub fn new_column(argument: &Argument) -> Option<Column> {
    let name = argument
        .label
        .clone()
        .or_else(|| Some(name_at(argument.value.first()?.text()?, argument.value[0].span())))?;
    let span = argument.value.last().map_or(name.span, |last| name.span.to(last.span()));
    Some(Column { name: name.text.into(), origin: Origin::Formula(span) })
}

/// The column that a name finds: the one spelt so, or else the first that is alike.
pub fn position(columns: &[Column], name: &str) -> Option<usize> {
    columns
        .iter()
        .position(|column| *column.name == *name)
        .or_else(|| columns.iter().position(|column| names::are_alike(&column.name, name)))
}

fn derive(columns: &mut Vec<Column>, argument: &Argument) {
    for new in argument
        .label
        .as_ref()
        .and(new_column(argument))
        .map_or_else(|| each(columns, argument.value, &[]), |new| vec![new])
    {
        // A formula that computes with a column under this spelling replaces it.
        let respells = |place: &usize| {
            columns[*place].name == new.name
                || (argument.value.len() > 1 && mentions(argument.value, &new.name))
        };
        match position(columns, &new.name).filter(respells) {
            Some(place) => columns[place] = new,
            None => columns.push(new),
        }
    }
}

fn listed<'a>(
    table: &[Column],
    arguments: impl Iterator<Item = &'a Argument<'a, 'a>> + Clone,
    text: &str,
) -> Vec<Column> {
    let single = |argument: &Argument| match (&argument.label, plain_name(argument.value)) {
        (Some(_), _) => new_column(argument),
        (None, Some(name)) => {
            let origin = position(table, &name.text)
                .map_or(Origin::Formula(name.span), |place| table[place].origin.clone());
            Some(Column { name: name.text.into(), origin })
        }
        (None, None) => {
            let is_several = argument.value.iter().any(|tree| tree.is(".."))
                || SELECTORS.iter().chain(&["_each"]).any(|name| argument.value[0].is(name));
            let span = span_of(argument.value);
            (!is_several).then(|| Column { name: text[span.range()].into(), origin: Origin::Formula(span) })
        }
    };
    let singles = Vec::from_iter(arguments.clone().filter_map(single));
    let several =
        |value| [without(&selected(table, value, true), &singles), each(table, value, &singles)].concat();
    arguments
        .flat_map(|argument| single(argument).map_or_else(|| several(argument.value), |column| vec![column]))
        .collect()
}

/// The columns that a name or a selector finds. Only the rows can tell which `_numbers()` does, so `keeps` says
/// whether to take that for all or for none, and the editor offers a column too many rather than one too few.
fn selected(table: &[Column], value: &[Tree], keeps: bool) -> Vec<Column> {
    let place = |end: &Tree| match end.token()? {
        Token::Number(digits) => position(table, digits),
        _ => position(table, &end.name()?.text),
    };
    let all = |inner, keeps| {
        Vec::from_iter(arguments(inner).iter().flat_map(|part| selected(table, part.value, keeps)))
    };
    match value {
        [Tree::Group(inner, _)] => all(inner, keeps),
        [only] => Vec::from_iter(place(only).map(|place| table[place].clone())),
        [first, dots, last] if dots.is("..") => place(first)
            .zip(place(last))
            .and_then(|(first, last)| table.get(first..=last))
            .unwrap_or_default()
            .to_vec(),
        [name, Tree::Group(..)] if name.is("_all") || (name.is("_numbers") && keeps) => table.to_vec(),
        [name, Tree::Group(inner, _)] if name.is("_except") => without(table, &all(inner, !keeps)),
        [name, Tree::Group(inner, _)] if name.is("_named") => {
            let fits = |column: &&Column| {
                inner.first().and_then(Tree::text).map_or(keeps, |pattern| fits(&column.name, pattern))
            };
            table.iter().filter(fits).cloned().collect()
        }
        _ => Vec::new(),
    }
}

/// The columns that an `_each` makes. It passes over the `keys` of a group.
fn each(table: &[Column], value: &[Tree], keys: &[Column]) -> Vec<Column> {
    let [name, Tree::Group(inner, _)] = value else { return Vec::new() };
    let parts = arguments(inner);
    let pattern = parts.get(2).and_then(|part| part.value.first()?.text()).unwrap_or("{}");
    let chosen = parts
        .first()
        .filter(|_| name.is("_each"))
        .map_or(Vec::new(), |part| selected(table, part.value, true));
    let renamed = |column: &Column| Column {
        name: pattern.replace("{}", &column.name).into(),
        origin: Origin::Formula(span_of(value)),
    };
    without(&chosen, keys).iter().map(renamed).collect()
}

/// The right table's column that a join's test makes a key, and so leaves out of the result. A left side that
/// is a formula does so only if `formulas_count`.
fn right_key(left: &[Column], right: &[Column], test: &[Tree], formulas_count: bool) -> Option<usize> {
    let find = |columns, side: &[Tree]| position(columns, &plain_name(side)?.text);
    let Some(sign) = test.iter().position(|tree| tree.is("==")) else { return find(right, test) };
    let (first, second) = (&test[..sign], &test[sign + 1..]);
    find(right, second)
        .filter(|_| find(left, first).is_some() || (formulas_count && first.len() > 1))
        .or_else(|| find(left, second).and(find(right, first)))
}

fn plain_name(value: &[Tree]) -> Option<Name> {
    if let [only] = value { only.name() } else { None }
}

fn mentions(trees: &[Tree], name: &str) -> bool {
    trees.iter().any(|tree| {
        if let Tree::Group(inner, _) = tree {
            mentions(inner, name)
        } else {
            tree.name().is_some_and(|own| own.text == name)
        }
    })
}

fn without(columns: &[Column], others: &[Column]) -> Vec<Column> {
    let others = std::collections::HashSet::<&str>::from_iter(others.iter().map(|other| &*other.name));
    columns.iter().filter(|column| !others.contains(&*column.name)).cloned().collect()
}

/// Adds columns, with `_2` after a name that is taken.
fn beside(mut columns: Vec<Column>, more: impl IntoIterator<Item = Column>) -> Vec<Column> {
    for column in more {
        let name = names::unused(&column.name, |name| columns.iter().any(|known| *known.name == *name));
        columns.push(Column { name: name.into(), ..column });
    }
    columns
}
