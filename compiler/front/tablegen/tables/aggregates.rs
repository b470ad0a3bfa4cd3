//! Statistics in verbs: of a column, which makes them aggregates, or of a selector, across each row.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::abi::{Function, Kind as Passed};
use tgn_runtime::native::intrinsics::tables;
use tgn_runtime::native::library::overload;
use tgn_runtime::plan::program::{Aggregate, Statistic, Step, Windowed};

use super::each::Each;
use super::selectors::is_selector;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::lowering::flow::Merge;
use crate::front::lowering::library::result_type;
use crate::front::lowering::tables::{columns_of, hidden, with_column};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind, Member};
use crate::ir::{Columns, Type};

/// A call of a statistic, with its arguments sorted by their roles.
pub struct StatisticCall<'e> {
    function: &'static Function,
    pub statistic: Statistic,
    /// What stands where the library function takes lists, and whether each must be numbers.
    columns: Vec<(&'e Expression, bool)>,
    /// A share, a rate or a separator.
    setting: Option<(&'e Expression, Passed)>,
    /// The test after `where:`.
    filter: Option<&'e Expression>,
}

/// Whether it stands for several cells of a row.
fn is_several(value: &Expression) -> bool {
    is_selector(value) || Each::of(value).is_some()
}

/// Whether it is the `where:` of an aggregate.
pub fn is_filter(argument: &Argument) -> bool {
    argument.label.as_ref().is_some_and(|label| label.text == "where")
}

impl Lowerer<'_> {
    /// Lowers a call of a statistic, if it is an aggregate, or is about a selector or a whole column of a table.
    pub fn statistic(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        if !self.is_in_verb() {
            return self.statistic_of_column(name, arguments, span);
        } else if arguments.iter().any(|argument| is_several(&argument.value)) {
            return self.across(name, arguments, span);
        }
        let call = self.as_aggregate(name, arguments)?;
        if self.scope().is_aggregating {
            let fault = Fault::error("in `group`, one aggregate cannot stand inside another").at(span);
            return Some(
                self.builder.fail(fault.hint("compute the inner one first, with `by(…).derive(…)`")),
            );
        }
        let groups = self.scope().groups.take();
        self.scope().is_aggregating = groups.is_some();
        let (mut aggregate, ty) = self.aggregate_columns(&call, false, span);
        self.scope().is_aggregating = false;

        let setting = self.setting(&call);
        aggregate.argument =
            setting.as_ref().map(|_| groups.as_ref().map_or(0, |groups| groups.arguments.len()));
        let Some(mut groups) = groups else {
            return Some(self.window(Windowed::Aggregate(aggregate), setting.as_slice(), ty, span));
        };
        let result = Name { text: aggregate.name.clone(), span };
        groups.columns.set(&result.text, ty);
        groups.aggregates.push(aggregate);
        groups.arguments.extend(setting);
        self.scope().groups = Some(groups);
        Some(self.made_column(&result))
    }

    /// Computes the columns that an aggregate reads, and gives it with the type of its result.
    pub fn aggregate_columns(
        &mut self,
        call: &StatisticCall,
        needs_numbers: bool,
        span: Span,
    ) -> (Aggregate, Type) {
        // An aggregate skips empty cells, so `where:` empties the others. These two skip only empty keys.
        let filtered = usize::from(matches!(call.statistic, Statistic::MinBy | Statistic::MaxBy));
        let mut columns = Vec::new();
        for (place, &(value, is_numeric)) in call.columns.iter().enumerate() {
            columns.push(self.window_column(
                value,
                is_numeric || needs_numbers,
                call.filter.filter(|_| place == filtered),
            ));
        }
        if let ([], Some(test)) = (&columns[..], call.filter) {
            let one_if =
                |this: &mut Self, test: &Expression| this.or_empty(test, |_| Typed::number(1.0, span));
            columns.push((self.beside_formula(|this| this.computed_column(test, one_if)), Type::Number));
        }
        let ty = result_type(call.function.result, columns.first().map(|(_, item)| item.clone()));
        let mut names = columns.into_iter().map(|(name, _)| name);
        let (name, column, second) = (hidden("aggregate", span).text, names.next(), names.next());
        (Aggregate { name, statistic: call.statistic, column, second, argument: None }, ty)
    }

    fn setting(&mut self, call: &StatisticCall) -> Option<Typed> {
        let (value, kind) = call.setting?;
        Some(self.outside_verb(|this| match kind {
            Passed::Number => this.number(value),
            _ => {
                let text = this.expression(value);
                this.builder.characters(text)
            }
        }))
    }

    /// The column that holds an argument, or is empty where `filter` fails, and its type. A file's column is read
    /// by the function itself.
    pub fn window_column(
        &mut self,
        argument: &Expression,
        is_numeric: bool,
        filter: Option<&Expression>,
    ) -> (Name, Type) {
        let is_bare = filter.is_none()
            && matches!(&argument.kind, Kind::Name(_) | Kind::Column(_))
            && !matches!(self.type_of(argument), Type::Text | Type::Date | Type::Time | Type::Moment);
        let lower = if is_numeric && !is_bare { Self::number } else { Self::cell };
        let filtered = |this: &mut Self, argument: &Expression| match filter {
            Some(test) => this.or_empty(test, |this| this.conditionally(argument, lower)),
            None => lower(this, argument),
        };
        let column = self.beside_formula(|this| this.computed_column(argument, filtered));
        let ty = columns_of(&self.scope().table).type_of(&column.text).cloned();
        (column, ty.unwrap_or(Type::Never))
    }

    /// Whether an aggregate of the current table stands anywhere in the expression.
    pub fn has_aggregate(&mut self, expression: &Expression) -> bool {
        match &expression.kind {
            _ if self.is_same_for_every_row(expression) => false,
            Kind::Call(name, _) if name.text == "_each" && self.scope().it.is_none() => {
                // The columns have yet to be chosen, so one of any type stands in for `_it`.
                let (before, it) = (self.scope().table.clone(), hidden("it", expression.span).text);
                self.scope().table.ty = Type::table(with_column(&before, &it, Type::Any));
                self.scope().it = Some(it);
                let probed = std::mem::take(&mut self.probed);
                let has_aggregate = self.has_aggregate(expression);
                self.probed = probed;
                (self.scope().table, self.scope().it) = (before, None);
                has_aggregate
            }
            Kind::Call(name, arguments) if self.as_aggregate(name, arguments).is_some() => true,
            Kind::Verb(table, ..) => self.has_aggregate(table),
            _ => expression.children().into_iter().any(|child| self.has_aggregate(child)),
        }
    }

    /// The call, if it is an aggregate. A statistic of one value in each row is an aggregate. Given a list, a
    /// selector or several values, it works across the row instead.
    pub fn as_aggregate<'e>(&mut self, name: &Name, arguments: &'e [Argument]) -> Option<StatisticCall<'e>> {
        let call = self.statistic_call(name, arguments)?;
        let groups = self.scope().groups.take();
        let is_aggregate =
            call.columns.iter().all(|(value, _)| self.is_one_for_each_row(value, call.statistic));
        self.scope().groups = groups;
        is_aggregate.then_some(call)
    }

    fn is_one_for_each_row(&mut self, value: &Expression, statistic: Statistic) -> bool {
        let ty = match &value.kind {
            _ if is_several(value) => return false,
            Kind::Binary(..) | Kind::Negate(_) | Kind::Not(_) | Kind::Column(_) => Type::Number,
            _ => self.type_of(value),
        };
        // A variable or a function of the program may give these a list of one, or one whose type is not known.
        let may_be_list = matches!(statistic, Statistic::Joined | Statistic::Npv | Statistic::Irr)
            && (self.is_invariant(value) || (ty == Type::Any && self.may_have_effects(value)));
        !may_be_list
            && !matches!(ty, Type::List(_) | Type::Line(_) | Type::Lines(_) | Type::Row(_) | Type::Table(_))
    }

    /// Sorts a call's arguments by their roles, if it is a well-formed call of a statistic.
    fn statistic_call<'e>(&self, name: &Name, arguments: &'e [Argument]) -> Option<StatisticCall<'e>> {
        let (filters, arguments): (Vec<_>, Vec<_>) =
            arguments.iter().partition(|argument| is_filter(argument));
        let (function, statistic) = self.find_statistic(name)?;
        let function = overload(function, arguments.len());
        let parameters = Vec::from_iter(function.parameters.iter().map(|parameter| parameter.name));
        let required = if statistic == Statistic::Count { 0 } else { parameters.len() };
        let labels = Vec::from_iter(arguments.iter().map(|argument| argument.label.as_ref()));
        let bound = Signature { name: &name.text, parameters, required }.bind(&labels, name.span).ok()?;
        let filter = filters.first().map(|filter| &filter.value);
        let mut call = StatisticCall { function, statistic, columns: Vec::new(), setting: None, filter };
        for (parameter, index) in function.parameters.iter().zip(bound) {
            let Some(value) = index.map(|index| &arguments[index].value) else { continue };
            match parameter.kind {
                Passed::List | Passed::Numbers => {
                    call.columns.push((value, parameter.kind == Passed::Numbers))
                }
                kind => call.setting = Some((value, kind)),
            }
        }
        (filters.len() < 2).then_some(call)
    }

    fn find_statistic(&self, name: &Name) -> Option<(&'static Function, Statistic)> {
        let bare = name.text.strip_prefix('_')?;
        let &(_, statistic) = Statistic::NAMES.iter().find(|(known, _)| *known == bare)?;
        Some((self.builder.find_library(&name.text)?, statistic))
    }

    /// A statistic of selectors. One of a single list also takes several, and columns beside them.
    fn across(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        let (function, statistic) = self.find_statistic(name)?;
        let call = match function.parameters {
            _ if let Some(filter) = arguments.iter().find(|argument| is_filter(argument)) => {
                let fault =
                    Fault::error("`where:` picks rows, and this works across one row").at(filter.value.span);
                return Some(
                    self.builder
                        .fail(fault.hint("test each cell: `_sum(_each(jan..dec, _if(_it > 0, _it, 0)))`")),
                );
            }
            [only] if arguments.iter().all(|argument| argument.label.is_none()) => {
                let columns = arguments
                    .iter()
                    .map(|argument| (&argument.value, only.kind == Passed::Numbers))
                    .collect();
                StatisticCall { function, statistic, columns, setting: None, filter: None }
            }
            _ => self.statistic_call(name, arguments).filter(|call| call.columns.len() == 1)?,
        };
        if !self.is_about_row() {
            let fault =
                Fault::error(format!("`{}` of several columns is about one row, not a group", name.text))
                    .at(span);
            let hint = "aggregate it, as in `_sum(_sum(jan..dec))`, or each column, as in `_each(jan..dec, _sum(_it))`";
            return Some(self.builder.fail(fault.hint(hint)));
        }
        let mut columns = Vec::new();
        for &(value, is_numeric) in &call.columns {
            columns.push(match Each::of(value) {
                Some(Ok(each)) => self.beside_formula(|this| this.each_column(&each)),
                None if is_selector(value) => {
                    self.beside_formula(|this| this.choose(&[value], &[], value.span))
                }
                _ => self.window_column(value, is_numeric, None).0,
            });
        }
        let known = self.columns();
        let item = columns
            .iter()
            .filter_map(|name| known.type_of(&name.text))
            .fold(Type::Never, |ty, more| ty.join(more));
        let (result, setting) = (hidden("across", span), self.setting(&call));
        let argument = setting.as_ref().map(|_| 0);
        let aggregate =
            Aggregate { name: result.text.clone(), statistic, column: None, second: None, argument };
        let ty = result_type(function.result, Some(item));
        self.add_column(Step::Across { aggregate, columns }, setting.as_slice(), &result, ty);
        Some(self.column(&result))
    }

    /// A statistic outside a verb. `_sum(t.x)` streams through the engine, and never makes the list.
    fn statistic_of_column(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        let (function, statistic) = self.find_statistic(name)?;
        let ([_], [Argument { label: None, value }], false) =
            (function.parameters, arguments, statistic == Statistic::Irr)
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
        let aggregates = vec![Aggregate {
            name: String::new(),
            statistic,
            column: Some(column.clone()),
            second: None,
            argument: None,
        }];
        let result =
            self.builder.step(holder, Step::Group { keys: Vec::new(), aggregates }, &[], Columns::default());
        let cell = self.builder.runtime(&tables::only_cell, &[&result], ty, span);
        Some(self.builder.merge(merge, cell, span))
    }
}
