//! `group`, and the aggregates in it.
//!
//! The verb becomes three parts: row formulas that compute the keys and each aggregate's argument, the
//! runtime's grouping step, and formulas on the groups for what is left, such as `_sum(a) / _sum(b)`.

use tgn_runtime::abi::{Function, Kind as Passed};
use tgn_runtime::fault::{Fault, Span};
use tgn_runtime::intrinsics::tables;
use tgn_runtime::program::{Aggregate, Name, Statistic, Step};

use super::Lowerer;
use super::ast::{Argument, Expression, Kind, Member};
use crate::front::builder::Typed;
use crate::front::library::result_type;
use crate::front::tables::{columns_of, hidden};
use crate::ir::{Columns, Type};

/// The result of a grouping step that is still being put together.
#[derive(Clone, Default)]
pub struct Groups {
    /// Each key's name in the program, and its column.
    keys: Vec<(String, Name)>,
    aggregates: Vec<Aggregate>,
    columns: Columns,
}

fn statistic_of(function: &Function) -> Option<Statistic> {
    Some(match function.name {
        "count" => Statistic::Count,
        "sum" => Statistic::Sum,
        "avg" => Statistic::Mean,
        "min" => Statistic::Least,
        "max" => Statistic::Greatest,
        "var" => Statistic::Variance,
        "first" => Statistic::First,
        "tail" => Statistic::Last,
        _ => return None,
    })
}

impl Lowerer<'_> {
    pub fn group(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "group(region, total: _sum(sales))", span);
        let names = self.result_names(arguments);
        let is_key: Vec<bool> =
            arguments.iter().map(|argument| !self.has_aggregate(&argument.value)).collect();
        let (mut groups, mut kept) = (Groups::default(), vec![None; arguments.len()]);
        for index in (0..arguments.len()).filter(|&index| is_key[index]) {
            let (column, before) = (self.argument_column(&arguments[index]), columns_of(&self.scope().table));
            groups.columns.set(&column.text, before.type_of(&column.text).cloned().unwrap_or(Type::Never));
            groups.keys.push((names[index].clone(), column.clone()));
            kept[index] = Some(column);
        }
        self.scope().groups = Some(groups);
        let results = (0..arguments.len()).filter(|&index| !is_key[index]);
        let results: Vec<_> =
            results.map(|index| (index, self.formula(&arguments[index].value, Self::cell))).collect();

        let Groups { keys, aggregates, columns } = self.scope().groups.take().expect("it was set above");
        let step = Step::Group { keys: keys.into_iter().map(|(_, column)| column).collect(), aggregates };
        self.change_table(|this, table| this.builder.step(table, step, &[], columns));
        for (index, formula) in results {
            let column = kept[index].insert(hidden("result", arguments[index].value.span));
            self.change_table(|this, table| this.builder.define(table, &column.text, formula));
        }
        self.change_table(|this, table| {
            this.builder.keep(table, names.into_iter().zip(kept.into_iter().flatten()).collect())
        });
    }

    fn has_aggregate(&mut self, expression: &Expression) -> bool {
        match &expression.kind {
            _ if self.is_same_for_every_row(expression) => false,
            Kind::Call(name, arguments) if self.as_aggregate(name, arguments).is_some() => true,
            Kind::Verb(table, ..) => self.has_aggregate(table),
            _ => expression.children().into_iter().any(|child| self.has_aggregate(child)),
        }
    }

    /// A statistic of one value in each row is an aggregate. Given a list, or several values, it works
    /// across the row instead.
    fn as_aggregate(
        &mut self,
        name: &Name,
        arguments: &[Argument],
    ) -> Option<(&'static Function, Statistic)> {
        let function = self.builder.find_library(&name.text)?;
        let statistic = statistic_of(function)?;
        let is_aggregate = match arguments {
            [] => statistic == Statistic::Count,
            [only] => {
                let groups = self.scope().groups.take();
                let ty = self.argument_type(&only.value);
                self.scope().groups = groups;
                !matches!(ty, Type::List(_) | Type::Line(_) | Type::Lines(_) | Type::Row(_) | Type::Table(_))
            }
            _ => false,
        };
        is_aggregate.then_some((function, statistic))
    }

    /// The type of an aggregate's argument, as far as telling a list from a value needs it.
    fn argument_type(&mut self, argument: &Expression) -> Type {
        match &argument.kind {
            Kind::Binary(..) | Kind::Negate(_) | Kind::Not(_) | Kind::Column(_) => Type::Any,
            _ => self.type_of(argument),
        }
    }

    /// Lowers a call of a statistic, if it is an aggregate or is about a whole column of a table.
    pub fn statistic(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        if !self.is_in_verb() {
            return self.statistic_of_column(name, arguments, span);
        }
        let (function, statistic) = self.as_aggregate(name, arguments)?;
        let Some(mut groups) = self.scope().groups.take() else {
            let fault = Fault::error(format!(
                "`{}` of a column needs `group`, and cannot stand in another aggregate",
                name.text
            ));
            return Some(self.builder.fail(fault.at(span)));
        };
        let column = arguments
            .first()
            .map(|argument| self.beside_formula(|this| this.aggregated_column(function, &argument.value)));
        let item =
            column.as_ref().and_then(|column| columns_of(&self.scope().table).type_of(&column.text).cloned());
        let result = hidden("aggregate", span);
        groups.columns.set(&result.text, result_type(function.result, item));
        groups.aggregates.push(Aggregate { name: result.text.clone(), statistic, column });
        let value = self.builder.read_column(&groups.columns, &result);
        self.scope().groups = Some(groups);
        Some(value)
    }

    /// A file's column is read by the aggregate itself; anything else is computed into a column first.
    fn aggregated_column(&mut self, function: &Function, argument: &Expression) -> Name {
        let is_bare = matches!(&argument.kind, Kind::Name(_) | Kind::Column(_));
        let needs_number = function.parameters[0].kind == Passed::Numbers
            && !(is_bare && self.type_of(argument) != Type::Text);
        self.computed_column(argument, if needs_number { Self::number } else { Self::cell })
    }

    /// A bare name in a formula about groups must be one of the keys.
    pub fn group_key(&mut self, name: &Name) -> Typed {
        let groups = self.scope().groups.clone().expect("the formula is about groups");
        match groups.keys.iter().find(|(key, _)| *key == name.text) {
            Some((_, column)) => self
                .builder
                .read_column(&groups.columns, &Name { text: column.text.clone(), span: name.span }),
            None => self.builder.fail(
                Fault::error(format!("`{}` is not a key, so it has no one value in a group", name.text))
                    .at(name.span)
                    .hint(format!(
                        "make it a key, or aggregate it, as in `_first({0})` or `_sum({0})`",
                        &self.source[name.span.range()]
                    )),
            ),
        }
    }

    /// `_sum(t.x)` streams through the engine, and never makes the list.
    fn statistic_of_column(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        let function = self.builder.find_library(&name.text)?;
        let (statistic, [Argument { label: None, value }]) = (statistic_of(function)?, arguments) else {
            return None;
        };
        let Kind::Member(holder, member @ (Member::Name(column) | Member::Key(column))) = &value.kind else {
            return None;
        };
        let holder = self.expression(holder);
        if !matches!(holder.ty, Type::Table(_))
            || (column.text.starts_with('$') && matches!(member, Member::Name(_)))
        {
            let list = self.member(holder, member, value.span);
            return Some(self.builder.call_library(function, vec![(None, list)], span));
        }
        let item = self.builder.column_type(&columns_of(&holder), column);
        if item == Type::Text && function.parameters[0].kind == Passed::Numbers {
            return Some(
                self.builder
                    .mismatch(&Typed::nothing(Type::list(item), value.span), &Type::list(Type::Number)),
            );
        }
        let aggregates = vec![Aggregate { name: String::new(), statistic, column: Some(column.clone()) }];
        let result =
            self.builder.step(holder, Step::Group { keys: Vec::new(), aggregates }, &[], Columns::default());
        Some(self.builder.runtime(
            &tables::only_cell,
            &[&result],
            result_type(function.result, Some(item)),
            span,
        ))
    }
}
