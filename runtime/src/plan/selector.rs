//! Selectors, such as `jan..dec`, which stand for columns that are known only once a header has been read.
//!
//! The compiler cannot name such columns one by one, so it names a *family*: the hidden columns whose names are the
//! family's, then `HIDDEN`, then that of the column that each *member* came from.
//!
//! ```text
//! select(_each(wk1..wk2, _it * 2))       wk1  wk2
//!   Choose chosen                        wk1  wk2  chosen·wk1  chosen·wk2
//!   for each member: Enter, formula, Leave                                 each·wk1  each·wk2
//!   Keep each as "{}"                                                      wk1       wk2
//! ```

use serde::{Deserialize, Serialize};

use crate::base::fault::{Fault, Outcome, Span, quoted};
use crate::base::names::{self, Name};
use crate::column::{HIDDEN, Schema};
use crate::value::{Datum, scalar, text};

/// A description of some columns.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Selector {
    Column(Name),
    /// These two, and all between.
    Range(Name, Name),
    /// By the pattern that is the step's argument with this index.
    Named(usize, Span),
    Numbers(Span),
    /// Every column but those that these find.
    Except(Vec<Selector>, Span),
    /// What any of these find, in their order.
    Any(Vec<Selector>),
    /// What the first finds, less the keys of a group.
    Without(Box<Selector>, Vec<Name>, Span),
}

/// What a selector is resolved against.
pub struct Scope<'a> {
    pub schema: &'a Schema,
    pub arguments: &'a [Datum<'a>],
    /// Gives those of some columns that hold only numbers, for which it must read the rows.
    pub numbers_among: &'a dyn Fn(Vec<usize>) -> Outcome<Vec<usize>>,
}

impl Selector {
    /// The columns that it stands for, each once. There is at least one.
    pub fn resolve(&self, scope: &Scope) -> Outcome<Vec<usize>> {
        let schema = scope.schema;
        let name_of = |column: usize| schema.fields[column].name.as_str();
        let visible = || (0..schema.len()).filter(|&column| !name_of(column).starts_with(HIDDEN));
        let (found, problem, span): (Vec<usize>, _, _) = match self {
            Selector::Column(name) => return Ok(vec![schema.find(name)?]),
            Selector::Any(parts) => return union(parts, scope),
            Selector::Range(first, last) => {
                let places = schema.find(first)?..=schema.find(last)?;
                let problem = format!("`{}` comes after `{}` in the table", first.text, last.text);
                (
                    visible().filter(|column| places.contains(column)).collect(),
                    problem,
                    first.span.to(last.span),
                )
            }
            Selector::Named(argument, span) => {
                let pattern = scalar::to_string(scope.arguments[*argument]);
                let problem = format!("no column's name fits {}", quoted(pattern.as_bytes()));
                (visible().filter(|&column| fits(name_of(column), &pattern)).collect(), problem, *span)
            }
            Selector::Numbers(span) => (
                (scope.numbers_among)(visible().collect())?,
                "no column holds only numbers".to_owned(),
                *span,
            ),
            Selector::Except(parts, span) => {
                let others = union(parts, scope)?;
                (
                    visible().filter(|column| !others.contains(column)).collect(),
                    "this leaves no column".to_owned(),
                    *span,
                )
            }
            Selector::Without(selector, keys, span) => {
                let (mut found, keys) = (selector.resolve(scope)?, schema.find_all(keys)?);
                found.retain(|column| !keys.contains(column));
                (found, "this finds no column but the keys".to_owned(), *span)
            }
        };
        if found.is_empty() {
            let hint = format!("the columns are {}", names::listed(visible().map(name_of)));
            return Err(Fault::error(problem).at(span).hint(hint));
        }
        Ok(found)
    }
}

fn union(parts: &[Selector], scope: &Scope) -> Outcome<Vec<usize>> {
    let (mut all, mut is_taken) = (Vec::new(), vec![false; scope.schema.len()]);
    for part in parts {
        let found = part.resolve(scope)?.into_iter();
        all.extend(found.filter(|&column| !std::mem::replace(&mut is_taken[column], true)));
    }
    Ok(all)
}

/// Whether a column's name fits a pattern of `_named`. As elsewhere, case does not matter, and a space, `_` and `-` are alike.
pub fn fits(name: &str, pattern: &str) -> bool {
    let [name, pattern] = [name, pattern].map(|text| text.to_lowercase().replace([' ', '-'], "_"));
    text::fits_wildcards(&name, &pattern, ['*', '?'])
}
