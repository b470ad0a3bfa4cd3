//! The list of table verbs, how a call finds its verb, and the verbs that filter, compute and order rows.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::column::Schema;
use tgn_runtime::plan::program::{Action, JoinKind, SortKey, Step};

use super::changes::Changes;
use super::each::Each;
use super::selectors::{OWN_NAME, is_selector};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::{columns_of, hidden, with_column};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind, Operator};
use crate::ir::Type;

/// The method that lowers one verb.
pub type Lower<'a> = fn(&mut Lowerer<'a>, &[Argument], Span);

/// The verbs that can work within the groups of a `by`.
const AFTER_BY: [&str; 10] =
    ["derive", "select", "where", "head", "tail", "fill", "expect", "sample", "totals", "highlight"];

impl<'a> Lowerer<'a> {
    pub const VERBS: &'a [(&'static str, Lower<'a>)] = &[
        ("where", Self::filter),
        ("derive", Self::derive),
        ("select", Self::select),
        ("group", Self::group),
        ("sort", Self::sort),
        ("head", |this, arguments, span| this.take(arguments, false, span)),
        ("tail", |this, arguments, span| this.take(arguments, true, span)),
        ("distinct", Self::distinct),
        ("drop", Self::drop_columns),
        ("rename", Self::rename),
        ("join", |this, arguments, span| this.join(JoinKind::Inner, arguments, span)),
        ("left_join", |this, arguments, span| this.join(JoinKind::Left, arguments, span)),
        ("full_join", |this, arguments, span| this.join(JoinKind::Full, arguments, span)),
        ("anti_join", |this, arguments, span| this.join(JoinKind::Anti, arguments, span)),
        ("semi_join", |this, arguments, span| this.join(JoinKind::Semi, arguments, span)),
        ("cross_join", Self::cross_join),
        ("lookup", |this, arguments, span| this.join(JoinKind::Lookup, arguments, span)),
        ("fill", Self::fill),
        ("explode", Self::explode),
        ("expect", Self::expect),
        ("sample", Self::sample),
        ("append", Self::append),
        ("pivot", Self::pivot),
        ("unpivot", Self::unpivot),
        ("by", Self::misplaced_by),
        ("describe", Self::describe),
        ("format", Self::format),
        ("named", Self::named),
        ("totals", Self::totals),
        ("highlight", Self::highlight),
        ("bars", Self::bars),
        ("chart", Self::chart),
    ];

    /// Lowers `table.name(arguments)`, and gives the new table.
    pub fn verb(&mut self, table: &Expression, name: &Name, arguments: &[Argument]) -> Typed {
        let (table, by) = match &table.kind {
            Kind::Verb(table, by, keys) if by.text == "by" => (&**table, Some((by, keys))),
            _ => (table, None),
        };
        let table = self.expression(table);
        let Some((_, lower)) = Self::VERBS.iter().find(|(known, _)| *known == name.text) else {
            return self.builder.fail(self.unknown_verb(name));
        };
        if matches!(table.ty, Type::List(_)) && name.text == "append" {
            return self.builder.fail(
                Fault::error("`append` is for tables, and this is a list")
                    .at(name.span)
                    .hint("a comma appends to a list: `xs = xs, 3`"),
            );
        }
        let table = self.builder.table(table).at(name.span);
        self.within_verb(table, |this| {
            this.scope().changes = Changes::of_arguments(arguments, this.outline);
            if let Some((by, keys)) = by {
                this.require_some(keys, "by(region)", by.span);
                this.scope().by =
                    this.key_columns(keys).into_iter().map(|key| this.set_aside(key, arguments)).collect();
                if !AFTER_BY.contains(&name.text.as_str()) {
                    this.misplaced_by(&[], by.span);
                }
            }
            lower(this, arguments, name.span);
            this.change_table(|this, table| this.builder.drop_hidden(table));
        })
    }

    fn misplaced_by(&mut self, _: &[Argument], span: Span) {
        let verbs = AFTER_BY.map(|verb| format!("`{verb}`")).join(", ");
        let fault = Fault::error(format!("`by` must come just before one of {verbs}")).at(span);
        self.builder.report(fault.hint(
            "sort before it, as in `sort(-x).by(g).head(3)`; for one row per group, use `group(g, …)`",
        ));
    }

    /// Lowers `where`.
    fn filter(&mut self, arguments: &[Argument], span: Span) {
        let Some([test]) = self.bind("where", ["test"], arguments, span) else { return };
        let tests = if self.may_have_effects(test) { vec![test] } else { self.conjuncts(test) };
        // All are lowered first, since an aggregate in any of them is over the rows that come in.
        let tests = Vec::from_iter(tests.into_iter().map(|test| self.formula(test, Self::condition)));
        tests.into_iter().for_each(|test| self.change_table(|this, table| this.builder.filter(table, test)));
    }

    /// The sides of `a && b && c`. As filters of their own, those that test one column can be answered apart.
    pub fn conjuncts<'e>(&mut self, test: &'e Expression) -> Vec<&'e Expression> {
        let Kind::Binary(Operator::And, pair) = &test.kind else { return vec![test] };
        self.check_operands(Operator::And, pair, test.span);
        pair.iter().flat_map(|side| self.conjuncts(side)).collect()
    }

    fn derive(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "derive(total: price * quantity)", span);
        for argument @ Argument { label, value } in arguments {
            match label {
                None if let Some(each) = self.as_each(argument) => {
                    let family = self.each_column(&each);
                    self.copy_family(family, each.pattern);
                }
                None if let Some(Err(fault)) = Each::of(value) => self.builder.report(fault),
                Some(label) => {
                    self.define(&label.text, value, Self::cell);
                    self.note_defined(&label.text, value);
                }
                None => self.builder.report(
                    Fault::error("a derived column needs a name")
                        .at(value.span)
                        .hint("write it in front: `total: price * quantity`"),
                ),
            }
        }
    }

    /// Lowers `select`. Every argument sees the input's columns, so `select(a: b, b: a)` swaps two.
    fn select(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "select(name, total: price * quantity)", span);
        let mut kept = Vec::new();
        for (argument, name) in arguments.iter().zip(self.result_names(&Vec::from_iter(arguments))) {
            let column = self.argument_column(argument);
            self.scope()
                .aliases
                .extend(argument.label.as_ref().map(|label| (label.text.clone(), column.clone())));
            kept.push((name, column));
        }
        self.keep(kept);
        for Argument { label, value } in arguments {
            label.iter().for_each(|label| self.note_defined(&label.text, value));
        }
    }

    fn sort(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "sort(name, -total)", span);
        let key = |Argument { label, value }: &Argument| {
            if let Some(label) = label {
                self.builder.report(
                    Fault::error("a sort key has no name")
                        .at(label.span)
                        .hint("a minus sorts downwards: `sort(-total)`"),
                );
            }
            let (key, descending) =
                if let Kind::Negate(inner) = &value.kind { (&**inner, true) } else { (value, false) };
            self.refuse_constant(key);
            // Before another key, a date is meant to gather the rows of each day.
            if arguments.last().is_some_and(|last| last.value.span == value.span) {
                self.note_ordered(key);
            }
            let column =
                if is_selector(key) { self.choose(&[key], &[], key.span) } else { self.whole_column(key) };
            SortKey { column, descending }
        };
        let keys = arguments.iter().map(key).collect();
        self.same_columns(Step::Sort { keys }, &[]);
    }

    /// Lowers `head` or `tail`.
    fn take(&mut self, arguments: &[Argument], from_end: bool, span: Span) {
        let Some([count]) = self.bind(if from_end { "tail" } else { "head" }, ["n"], arguments, span) else {
            return;
        };
        let (count, keys) = (self.outside_verb(|this| this.number(count)), self.scope().by.clone());
        self.same_columns(Step::Take { keys, from_end }, &[count]);
    }

    fn distinct(&mut self, arguments: &[Argument], _: Span) {
        let keys = self.key_columns(arguments);
        self.same_columns(Step::Distinct { keys }, &[]);
        self.change_columns(|column| column.date_call = None);
    }

    /// Copies a key of `by` to a hidden column if the verb may replace it, so that the groups stay as they
    /// are.
    fn set_aside(&mut self, key: Name, arguments: &[Argument]) -> Name {
        let mut labels = arguments.iter().filter_map(|argument| argument.label.as_ref());
        let is_family = self.scope().families.contains_key(&key.text);
        let has_each = arguments.iter().any(|argument| self.as_each(argument).is_some());
        if !has_each && !labels.any(|label| is_family || names::are_alike(&label.text, &key.text)) {
            return key;
        }
        let copy = hidden("key", key.span);
        let name = if is_family { Schema::member_name(&copy.text, OWN_NAME) } else { copy.text.clone() };
        self.change_table(|this, table| {
            let ty = this.builder.column_type(&columns_of(&table), &key);
            let columns = with_column(&table, &copy.text, ty);
            this.builder.act(table, Action::Copy { name, from: key }, columns)
        });
        copy
    }

    /// Applies a step that leaves the columns as they are.
    pub fn same_columns(&mut self, step: Step, arguments: &[Typed]) {
        self.change_table(|this, table| {
            let columns = (*columns_of(&table)).clone();
            this.builder.step(table, step, arguments, columns)
        });
    }

    /// Reports an error after which the table's columns are not known.
    pub fn fail_verb(&mut self, fault: Fault) {
        self.scope().table = self.builder.fail(fault);
    }

    /// Reports a verb that has no arguments.
    pub fn require_some(&mut self, arguments: &[Argument], example: &str, span: Span) {
        if arguments.is_empty() {
            self.builder.report(
                Fault::error("this verb needs at least one argument")
                    .at(span)
                    .hint(format!("as in `{example}`")),
            );
        }
    }
}
