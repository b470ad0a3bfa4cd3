//! The four joins: their keys, and what can be known of the result's columns.

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::plan::program::{JoinKind, Step};

use super::reshaping::add_apart;
use crate::front::lowering::tables::columns_of;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind, Operator};
use crate::ir::{Column, Columns, Comparison, Others, Type};

impl Lowerer<'_> {
    /// Lowers any of the four joins.
    pub fn join(&mut self, kind: JoinKind, arguments: &[Argument], span: Span) {
        let example = "as in `join(accounts, id)`, or `join(accounts, account == id)` if the names differ";
        let Some((other, keys @ [_, ..])) =
            arguments.split_first().filter(|_| arguments.iter().all(|argument| argument.label.is_none()))
        else {
            return self.fail_verb(
                Fault::error("a join takes a table and then its keys, without labels").at(span).hint(example),
            );
        };
        let mut pairs = Vec::new();
        if let Err(fault) = keys.iter().try_for_each(|key| add_pairs(kind, &key.value, &mut pairs)) {
            return self.fail_verb(fault);
        }
        let left_keys: Vec<Name> = pairs.iter().map(|[left, _]| self.whole_column(left)).collect();
        let mut right_keys = Vec::new();
        let right = self.outside_verb(|this| {
            let right = this.table_argument(other);
            this.within_verb(right, |this| {
                right_keys = pairs.iter().map(|[_, right]| this.whole_column(right)).collect()
            })
        });
        let keys: Vec<(Name, Name)> = left_keys.into_iter().zip(right_keys).collect();
        let columns = if kind == JoinKind::Anti {
            self.columns()
        } else {
            joined(self.columns(), &columns_of(&right), &keys, kind)
        };
        self.change_table(|this, table| {
            this.builder.step(table, Step::Join { kind, keys }, &[right], columns)
        });
    }
}

/// Adds the left and the right side of each key that an argument holds. One without `==` is both.
fn add_pairs<'e>(kind: JoinKind, key: &'e Expression, pairs: &mut Vec<[&'e Expression; 2]>) -> Outcome {
    match &key.kind {
        Kind::Binary(Operator::And, both) => {
            return both.iter().try_for_each(|key| add_pairs(kind, key, pairs));
        }
        Kind::Binary(Operator::Compare(Comparison::Equal), pair) => pairs.push(pair.each_ref()),
        Kind::Binary(Operator::Compare(_) | Operator::Or | Operator::In, _) | Kind::Not(_) => {
            let hint = match kind {
                JoinKind::Inner => "test anything else after it: `join(t, id).where(start < end)`",
                JoinKind::Left | JoinKind::Full => {
                    "filter the other table first, as in `t.where(amount > 0)`; a test after the join would lose the unmatched rows\n\
                     for a test on both tables, make the pairs with `join(t, id).where(start < end)`, and join those back"
                }
                JoinKind::Anti => {
                    "filter the other table first: `anti_join(t.where(amount > 0), id)`\n\
                     for a test on both tables, make the pairs with `join(t, id).where(start < end)`, and `anti_join` those"
                }
            };
            return Err(Fault::error("a join matches only keys that are equal").at(key.span).hint(hint));
        }
        _ if key.is_constant() => return Err(super::verbs::constant_key(key)),
        _ => pairs.push([key, key]),
    }
    Ok(())
}

fn joined(mut columns: Columns, right: &Columns, keys: &[(Name, Name)], kind: JoinKind) -> Columns {
    // In a full join, the left key's column also holds the keys of the right rows that match nothing.
    for (left_key, right_key) in keys.iter().filter(|_| kind == JoinKind::Full) {
        let ty = [columns.type_meant_by(&left_key.text), right.type_meant_by(&right_key.text)]
            .into_iter()
            .flatten()
            .fold(Type::Never, |ty, more| ty.join(&more));
        if let Some(place) = columns.place_meant_by(&left_key.text) {
            columns.known[place].ty = ty;
            continue;
        }
        let alike = columns.known.iter_mut().filter(|column| names::are_alike(&column.name, &left_key.text));
        alike.for_each(|column| column.ty = ty.clone());
        columns.known.push(Column { name: left_key.text.clone(), ty, is_certain: false, date_call: None });
    }
    let mut added = right.clone();
    added.remove(keys.iter().filter(|(left, _)| !kind.keeps_right_key(left)).map(|(_, key)| key));
    for column in &added.known {
        // If the right column turns out to be missing, its name may find one on the left.
        let instead = columns.type_meant_by(&column.name).filter(|_| !column.is_certain);
        add_apart(&mut columns, &column.name, &column.ty.join(&instead.unwrap_or(Type::Never)));
    }
    if let Some(others) = &right.others {
        columns
            .known
            .iter_mut()
            .filter(|column| !column.is_certain)
            .for_each(|column| column.ty = column.ty.join(&others.ty));
        columns.others = Some(Others {
            ty: columns.others.map_or(Type::Never, |own| own.ty).join(&others.ty),
            source: None,
        });
    }
    columns
}
