//! The joins: their keys and other conditions, and what can be known of the result's columns.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::native::abi::Kind as Passed;
use tgn_runtime::plan::program::{Action, Inequality, JoinKind, JoinStep, Step};

use super::reshaping::add_apart;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::{columns_of, hidden, with_column};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind, Operator};
use crate::ir::{Column, Columns, Comparison, Others, Type};

/// The two sides of a comparison.
type Sides<'e> = [&'e Expression; 2];

/// A join's arguments, sorted by their roles.
#[derive(Default)]
struct Terms<'e> {
    keys: Vec<Sides<'e>>,
    /// The test by which a lookup finds the nearest row.
    nearest: Option<(Comparison, Sides<'e>, Span)>,
    conditions: Vec<&'e Expression>,
}

impl Lowerer<'_> {
    /// Lowers any join that takes keys or conditions.
    pub fn join(&mut self, kind: JoinKind, arguments: &[Argument], span: Span) {
        let example = "as in `join(accounts, id)`, or `join(accounts, account == id)` if the names differ";
        let Some((other, rest @ [_, ..])) =
            arguments.split_first().filter(|_| arguments.iter().all(|argument| argument.label.is_none()))
        else {
            return self.fail_verb(
                Fault::error("a join takes a table and then its keys, without labels").at(span).hint(example),
            );
        };
        let mut terms = Terms::default();
        for term in Vec::from_iter(rest.iter().flat_map(|argument| self.conjuncts(&argument.value))) {
            if term.is_constant() {
                return self.fail_verb(super::arguments::constant_key(term));
            }
            self.add_term(kind, term, &mut terms);
        }
        self.join_on(kind, other, &terms);
    }

    pub fn cross_join(&mut self, arguments: &[Argument], span: Span) {
        if self.bind("cross_join", ["table"], arguments, span).is_some() {
            self.join_on(JoinKind::Inner, &arguments[0], &Terms::default());
        }
    }

    /// Gives one term its role. A term that is no test is a key of both tables.
    fn add_term<'e>(&mut self, kind: JoinKind, term: &'e Expression, terms: &mut Terms<'e>) {
        match &term.kind {
            Kind::Binary(Operator::Compare(Comparison::Equal), pair)
                if !pair[1].is_constant() && !matches!(pair[0].kind, Kind::Text(_)) =>
            {
                terms.keys.push(pair.each_ref())
            }
            Kind::Binary(Operator::Compare(comparison), pair)
                if kind == JoinKind::Lookup
                    && terms.nearest.is_none()
                    && comparison.is_ordering()
                    && !pair.iter().any(|side| self.is_invariant(side)) =>
            {
                terms.nearest = Some((*comparison, pair.each_ref(), term.span))
            }
            Kind::Binary(Operator::Compare(_) | Operator::Or | Operator::In, _) | Kind::Not(_) => {
                terms.conditions.push(term)
            }
            Kind::Call(name, arguments)
                if name.text == "_between"
                    || self
                        .builder
                        .find_library(&name.text)
                        .is_some_and(|test| test.result == Passed::Bool && arguments.len() > 1) =>
            {
                terms.conditions.push(term)
            }
            _ => terms.keys.push([term, term]),
        }
    }

    /// Adds the steps for a join with the table `other`.
    fn join_on(&mut self, kind: JoinKind, other: &Argument, terms: &Terms) {
        let mut right = self.outside_verb(|this| this.table_argument(other));
        let keys = Vec::from_iter(terms.keys.iter().map(|&sides| self.columns_of_sides(sides, &mut right).0));
        let nearest = terms.nearest.map(|(comparison, sides, span)| {
            let ((left, right), is_turned) = self.columns_of_sides(sides, &mut right);
            let test = inequality(comparison, left, right, span);
            Inequality { is_greater: test.is_greater != is_turned, ..test }
        });
        let (left, mut step) =
            (self.columns(), JoinStep { kind, keys, nearest, bounds: Vec::new(), sides: Vec::new() });
        let both = joined(left.clone(), &columns_of(&right), &step.keys, kind);
        let mut columns = if kind.adds_columns() { both.clone() } else { left };
        if terms.conditions.is_empty() {
            return self
                .change_table(|this, table| this.builder.step(table, Step::Join(step), &[right], columns));
        }

        // The conditions are compiled as filters on all the pairs, and then the runtime moves them into the join.
        terms.conditions.iter().for_each(|condition| self.note_comparisons(condition, &mut step));
        step.kind = if kind == JoinKind::Full { kind } else { JoinKind::Inner };
        let (sides, right_columns) = (step.sides.clone(), columns_of(&right));
        self.change_table(|this, table| this.builder.step(table, Step::Join(step), &[right], both.clone()));
        for (name, _, from) in sides {
            let types = [both.type_meant_by(&from.text), right_columns.type_meant_by(&from.text)]
                .into_iter()
                .flatten();
            let ty = types
                .reduce(|ty, more| ty.join(&more))
                .unwrap_or_else(|| self.builder.column_type(&both, &from));
            columns.set(&name, ty.clone());
            self.scope().stand_ins.insert(from.span, name.clone());
            self.change_table(|this, table| {
                let columns = with_column(&table, &name, ty);
                this.builder.act(table, Action::Fallback { name, from }, columns)
            });
        }
        self.scope().tests_pairs = true;
        for condition in &terms.conditions {
            if self.has_aggregate(condition) {
                let fault =
                    Fault::error("a join's condition tests one pair of rows, so it can hold no aggregate");
                return self.fail_verb(fault.at(condition.span).hint("compute it beforehand, with `derive`"));
            }
            let test = self.formula(condition, Self::condition);
            self.change_table(|this, table| this.builder.filter(table, test));
        }
        self.change_table(|this, table| this.builder.step(table, Step::Condition(kind), &[], columns));
    }

    /// The left table's column and the right one's, and whether they were written the other way round. Where only
    /// the files can tell that, the runtime does.
    fn columns_of_sides(&mut self, [first, second]: Sides, right: &mut Typed) -> ((Name, Name), bool) {
        let (in_left, in_right) = (self.columns(), columns_of(right));
        let fits = |left, right| self.may_be_of(left, &in_left) && self.may_be_of(right, &in_right);
        let is_turned = !fits(first, second) && fits(second, first);
        let [first, second] = if is_turned { [second, first] } else { [first, second] };
        let (left_column, mut right_column) = (self.whole_column(first), None);
        *right = self.outside_verb(|this| {
            this.within_verb(right.clone(), |this| right_column = Some(this.whole_column(second)))
        });
        let pair = (left_column, right_column.expect("the closure has run"));
        if let Some(source) = in_left.others.and_then(|others| others.source) {
            self.builder.module.program.wanted[source].alternatives.push(pair.clone());
        }
        (pair, is_turned)
    }

    /// Whether a table may have all the columns that an expression names.
    fn may_be_of(&self, side: &Expression, columns: &Columns) -> bool {
        let mut may = true;
        side.walk(&mut |found| {
            may &= self.as_column(found).is_none_or(|name| columns.type_meant_by(&name.text).is_some())
        });
        may
    }

    /// The column that an expression names, if it is only a name and no variable's.
    pub fn as_column<'e>(&self, value: &'e Expression) -> Option<&'e Name> {
        match &value.kind {
            Kind::Name(name) if self.is_bare_word(name) => Some(name),
            Kind::Column(name) => Some(name),
            _ => None,
        }
    }

    /// Notes the comparisons of two columns. As in a key, the second is the right table's if both tables have it.
    fn note_comparisons(&self, condition: &Expression, step: &mut JoinStep) {
        condition.walk(&mut |found| {
            let comparisons = match &found.kind {
                Kind::Binary(Operator::Compare(comparison), pair) => vec![(*comparison, pair.each_ref())],
                Kind::Call(name, parts)
                    if name.text == "_between" && parts.iter().all(|part| part.label.is_none()) =>
                {
                    let limits = [Comparison::GreaterOrEqual, Comparison::LessOrEqual]
                        .into_iter()
                        .zip(parts.iter().skip(1));
                    limits.map(|(comparison, limit)| (comparison, [&parts[0].value, &limit.value])).collect()
                }
                _ => Vec::new(),
            };
            for (comparison, sides) in comparisons {
                let [Some(first), Some(second)] = sides.map(|side| self.as_column(side).cloned()) else {
                    continue;
                };
                step.sides.push((hidden("side", second.span).text, first.clone(), second.clone()));
                if found.span == condition.span && comparison.is_ordering() {
                    step.bounds.push(inequality(comparison, first, second, found.span));
                }
            }
        });
    }
}

fn inequality(comparison: Comparison, left: Name, right: Name, span: Span) -> Inequality<Name> {
    let is_greater = matches!(comparison, Comparison::Greater | Comparison::GreaterOrEqual);
    Inequality {
        left,
        right,
        is_greater,
        is_strict: matches!(comparison, Comparison::Greater | Comparison::Less),
        span,
    }
}

/// The columns of a join's result.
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
