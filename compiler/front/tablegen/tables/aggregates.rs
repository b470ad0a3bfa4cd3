//! Aggregates and running values: the functions that look at more than one row.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::abi::{Function, Kind as Passed};
use tgn_runtime::native::intrinsics::tables;
use tgn_runtime::plan::program::{Aggregate, Running, Statistic, Step, WINDOW, Windowed};

use crate::front::lowering::builder::Typed;
use crate::front::lowering::flow::Merge;
use crate::front::lowering::library::result_type;
use crate::front::lowering::tables::{columns_of, hidden, with_column};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind, Member};
use crate::ir::{Columns, Type};

fn statistic_of(function: &Function) -> Option<Statistic> {
    Some(match function.name {
        "count" => Statistic::Count,
        "sum" => Statistic::Sum,
        "avg" => Statistic::Mean,
        "min" => Statistic::Least,
        "max" => Statistic::Greatest,
        "var" => Statistic::Variance,
        "stdev" => Statistic::Deviation,
        "median" => Statistic::Median,
        "quantile" => Statistic::Quantile,
        "mode" => Statistic::Mode,
        "count_distinct" => Statistic::Distinct,
        "first" => Statistic::First,
        "tail" => Statistic::Last,
        _ => return None,
    })
}

impl Lowerer<'_> {
    /// Lowers a call of a statistic, if it is an aggregate or is about a whole column of a table.
    pub fn statistic(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        if !self.is_in_verb() {
            return self.statistic_of_column(name, arguments, span);
        }
        let (function, statistic) = self.as_aggregate(name, arguments)?;
        if self.scope().is_aggregating {
            let fault = Fault::error("in `group`, one aggregate cannot stand inside another").at(span);
            return Some(
                self.builder.fail(fault.hint("compute the inner one first, with `by(…).derive(…)`")),
            );
        }
        let groups = self.scope().groups.take();
        self.scope().is_aggregating = groups.is_some();
        let is_numeric = function.parameters[0].kind == Passed::Numbers;
        let (column, item) =
            arguments.first().map(|argument| self.window_column(&argument.value, is_numeric)).unzip();
        self.scope().is_aggregating = false;

        let share = arguments.get(1).map(|share| self.outside_verb(|this| this.number(&share.value)));
        let (result, ty) = (hidden("aggregate", span), result_type(function.result, item));
        let argument = share.as_ref().map(|_| groups.as_ref().map_or(0, |groups| groups.arguments.len()));
        let aggregate = Aggregate { name: result.text.clone(), statistic, column, argument };
        let Some(mut groups) = groups else {
            return Some(self.window(Windowed::Aggregate(aggregate), share.as_slice(), ty, span));
        };
        groups.columns.set(&result.text, ty);
        groups.aggregates.push(aggregate);
        groups.arguments.extend(share);
        let value = self.builder.read_column(&groups.columns, &result);
        self.scope().groups = Some(groups);
        Some(value)
    }

    /// Lowers a call of a function that follows row order, if this is one.
    pub fn running(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        let mut running = match name.text.as_str() {
            "_row_number" => Running::RowNumber,
            "_prev" => Running::Previous,
            "_cumsum" => Running::Sum,
            "_rank" => Running::Rank { descending: false },
            _ => return None,
        };
        if !self.is_in_verb() || self.scope().groups.is_some() {
            let fault = Fault::error(format!(
                "`{}` follows a table's rows, so it belongs in `derive`, `select` or `where`",
                name.text
            ));
            return Some(self.builder.fail(fault.at(span)));
        }
        let argument = match running {
            Running::RowNumber => self.bind(&name.text, [], arguments, span).map(|[]| None),
            _ => self.bind(&name.text, ["x"], arguments, span).map(|[x]| Some(x)),
        };
        let Some(mut argument) = argument else { return Some(Typed::never(span)) };
        // As in `sort`, a minus also reverses what has no negative.
        if let (Running::Rank { descending }, Some(Kind::Negate(inner))) =
            (&mut running, argument.map(|x| &x.kind))
            && matches!(self.type_of(inner), Type::Date | Type::Time | Type::Moment | Type::Text)
        {
            (*descending, argument) = (true, Some(&**inner));
        }
        // Negating would round a long number.
        if let (Running::Rank { .. }, Some(Kind::Negate(inner))) = (running, argument.map(|x| &x.kind))
            && matches!(self.type_of(inner), Type::Cell | Type::Exact | Type::Any)
        {
            let column = self.beside_formula(|this| this.computed_column(inner, Self::exact));
            let rank = Windowed::Running(Running::Rank { descending: true }, Some(column));
            return Some(self.window(rank, &[], Type::Number, span));
        }
        let (column, item) = argument.map(|x| self.window_column(x, running == Running::Sum)).unzip();
        let ty = item.filter(|_| running == Running::Previous).unwrap_or(Type::Number);
        Some(self.window(Windowed::Running(running, column), &[], ty, span))
    }

    /// Adds the function's results to the table as a hidden column, and reads that.
    fn window(&mut self, function: Windowed, arguments: &[Typed], ty: Type, span: Span) -> Typed {
        let result = hidden(WINDOW, span);
        let step = Step::Window { keys: self.scope().by.clone(), name: result.text.clone(), function };
        let add = |this: &mut Self, table: Typed| {
            let columns = with_column(&table, &result.text, ty);
            this.builder.step(table, step, arguments, columns)
        };
        self.beside_formula(|this| this.change_table(add));
        self.column(&result)
    }

    /// The column that holds an argument, and its type. A file's column is read by the function itself.
    fn window_column(&mut self, argument: &Expression, is_numeric: bool) -> (Name, Type) {
        let is_bare = matches!(&argument.kind, Kind::Name(_) | Kind::Column(_))
            && !matches!(self.type_of(argument), Type::Text | Type::Date | Type::Time | Type::Moment);
        let column = self.beside_formula(|this| {
            this.computed_column(argument, if is_numeric && !is_bare { Self::number } else { Self::cell })
        });
        let ty = columns_of(&self.scope().table).type_of(&column.text).cloned();
        (column, ty.unwrap_or(Type::Never))
    }

    pub fn has_aggregate(&mut self, expression: &Expression) -> bool {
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
            [only, share @ ..] if share.len() == usize::from(statistic == Statistic::Quantile) => {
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

    /// `_sum(t.x)` streams through the engine, and never makes the list.
    fn statistic_of_column(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        let function = self.builder.find_library(&name.text)?;
        let (statistic, [Argument { label: None, value }]) =
            (statistic_of(function).filter(|_| function.parameters.len() == 1)?, arguments)
        else {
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
            return Some(self.call_on_values(function, vec![(None, list)], span));
        }
        let item = self.builder.column_type(&columns_of(&holder), column);
        if matches!(item, Type::Text | Type::Date | Type::Time | Type::Moment)
            && function.parameters[0].kind == Passed::Numbers
        {
            return Some(
                self.builder
                    .mismatch(&Typed::nothing(Type::list(item), value.span), &Type::list(Type::Number)),
            );
        }
        let (ty, mut merge) = (result_type(function.result, Some(item)), Merge::default());
        // A table that is being built answers at once, which keeps a loop that looks at its last row linear.
        if statistic == Statistic::Last {
            let name = self.builder.text(&column.text, column.span);
            let last = self.builder.runtime(&tables::last_if_open, &[&holder, &name], ty.clone(), span);
            let is_empty = self.builder.is_blank(&last, span);
            let is_found = self.builder.not(&is_empty, span);
            let otherwise = self.builder.branch(&is_found);
            self.builder.arrive(&mut merge, last, otherwise);
        }
        let aggregates =
            vec![Aggregate { name: String::new(), statistic, column: Some(column.clone()), argument: None }];
        let result =
            self.builder.step(holder, Step::Group { keys: Vec::new(), aggregates }, &[], Columns::default());
        let cell = self.builder.runtime(&tables::only_cell, &[&result], ty, span);
        Some(self.builder.merge(merge, cell, span))
    }
}
