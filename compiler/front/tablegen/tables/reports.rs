//! A report's text, and the verbs that say how a table is shown.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::column::HIDDEN;
use tgn_runtime::io::output::{CHANNELS, ChartKind, Prose, Summary};
use tgn_runtime::native::intrinsics::{reports, values};
use tgn_runtime::native::library::text;
use tgn_runtime::plan::program::{Constant, Presenting, Step};

use super::each::{Each, IT, mentions_it};
use super::grouping::GroupItem;
use super::selectors::{OWN_NAME, is_selector};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind, Operator};
use crate::ir::{Arithmetic, Type};

impl Lowerer<'_> {
    /// Lowers `_title`, `_heading` or `_text`, if the call is one.
    pub fn prose(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        let kind = Prose::NAMES.iter().position(|(known, _)| *known == name.text)?;
        let Some([text]) = self.bind(&name.text, ["text"], arguments, span) else {
            return Some(Typed::never(span));
        };
        self.builder.module.program.is_report = true;
        let text = self.display_text(text);
        Some(self.builder.runtime(
            &reports::print_prose,
            &[&Typed::int(kind as i64, span), &text],
            Type::Unit,
            span,
        ))
    }

    /// A value as text for a reader. Here `+` joins text to numbers and dates too, as in `"Sales, " + $year`.
    pub fn display_text(&mut self, value: &Expression) -> Typed {
        if let Kind::Binary(Operator::Arithmetic(Arithmetic::Add), pair) = &value.kind
            && self.joins_text(value)
        {
            let [left, right] = pair.each_ref().map(|side| self.display_text(side));
            return self.builder.runtime(&values::concatenate, &[&left, &right], Type::Text, value.span);
        }
        match self.cell(value) {
            ready @ Typed { ty: Type::Text | Type::Empty, .. } => ready,
            other => self.builder.call_library(&text::str, vec![(None, other)], value.span),
        }
    }

    fn joins_text(&mut self, value: &Expression) -> bool {
        match &value.kind {
            Kind::Binary(Operator::Arithmetic(Arithmetic::Add), pair) => {
                pair.iter().rev().any(|side| self.joins_text(side))
            }
            _ => self.type_of(value) == Type::Text,
        }
    }

    pub fn named(&mut self, arguments: &[Argument], span: Span) {
        let Some([name]) = self.bind("named", ["text"], arguments, span) else { return };
        let name = self.outside_verb(|this| this.display_text(name));
        self.present(Presenting::Named, &[name]);
    }

    pub fn bars(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "bars(revenue)", span);
        let columns = self.plain_columns(arguments);
        self.present(Presenting::Bars(columns), &[]);
    }

    pub fn highlight(&mut self, arguments: &[Argument], span: Span) {
        let Some([columns, test]) = self.bind("highlight", ["column", "test"], arguments, span) else {
            return;
        };
        let chosen = self.choose(&[columns], &[], columns.span);
        let flag = |this: &mut Self| {
            this.computed_column(test, |this, test| {
                let holds = this.condition(test);
                this.builder.word(holds)
            })
        };
        let test = match mentions_it(test) {
            true => self.with_each_as_it(&chosen, |this, _| {
                let flag = flag(this);
                (vec![flag.text.clone()], flag)
            }),
            false => flag(self),
        };
        self.present(Presenting::Highlight { columns: vec![chosen], test }, &[]);
    }

    pub fn chart(&mut self, arguments: &[Argument], span: Span) {
        let signature = Signature {
            name: "chart",
            parameters: ["kind"].into_iter().chain(CHANNELS).collect(),
            required: 1,
        };
        let Some([Some(kind), channels @ ..]) = self.bind_some::<5>(&signature, arguments, span) else {
            return;
        };
        if let Kind::Name(name) = &kind.kind
            && self.is_bare_word(name)
        {
            let fault = Fault::error("a chart's kind comes first, in quotes").at(kind.span);
            return self.builder.report(fault.hint("as in `chart(\"line\", x: month, y: sales)`"));
        }
        let kind = self.outside_verb(|this| this.display_text(kind));
        if let Some(Constant::Text(name)) = self.builder.constant(&kind) {
            let known = ChartKind::named(&name).map_err(|fault| fault.at(kind.span));
            let checked = known.and_then(|kind| {
                kind.check_channels(channels.map(|given| given.is_some())).map_err(|fault| fault.at(span))
            });
            checked.err().into_iter().for_each(|fault| self.builder.report(fault));
        }
        let channels = channels.map(|given| Vec::from_iter(given.and_then(|value| self.channel(value))));
        self.present(Presenting::Chart(channels), &[kind]);
    }

    /// A column, or the family of several.
    fn channel(&mut self, value: &Expression) -> Option<Name> {
        match &value.kind {
            _ if is_selector(value) || value.items().len() > 1 => {
                Some(self.choose(&[value], &[], value.span))
            }
            Kind::Name(_) | Kind::Column(_) | Kind::Text(_) => Some(self.whole_column(value)),
            _ => {
                let fault = Fault::error("a chart draws columns, and this is a formula").at(value.span);
                self.builder.report(fault.hint("make it a column first, with `derive` or `group`"));
                None
            }
        }
    }

    /// The totals are tables of their own, grouped from this one: of all rows, and after `by` of each group.
    pub fn totals(&mut self, arguments: &[Argument], span: Span) {
        let is_label = |this: &mut Self, found: &Argument| {
            found.label.as_ref().is_some_and(|label| label.text == "label")
                && !this.has_aggregate(&found.value)
        };
        let (labels, arguments): (Vec<_>, Vec<_>) = arguments.iter().partition(|found| is_label(self, found));
        let mut passed = vec![labels.last().map_or(Typed::nothing(Type::Empty, span), |label| {
            self.outside_verb(|this| this.display_text(&label.value))
        })];

        // Plain columns are summed, and with no arguments all those that hold numbers.
        let every_number = Argument { label: None, value: call("_numbers", None, span) };
        let (are_guessed, arguments) =
            (arguments.is_empty(), if arguments.is_empty() { vec![&every_number] } else { arguments });
        let sums = Vec::from_iter(arguments.iter().map(|found| call("_sum", Some(IT), found.value.span)));
        let Some(items) = arguments
            .iter()
            .zip(&sums)
            .map(|(found, sum)| self.total(found, sum))
            .collect::<Option<Vec<_>>>()
        else {
            return;
        };

        let (table, keys) = (self.scope().table.clone(), self.scope().by.clone());
        for own in [&[][..], &keys].into_iter().take(if keys.is_empty() { 1 } else { 2 }) {
            let named_keys = Vec::from_iter(
                own.iter().enumerate().map(|(place, key)| (format!("key {place} {OWN_NAME}"), key.clone())),
            );
            let results = self.summarise(named_keys.clone(), items.iter().map(|(_, item)| item), &keys);
            let names = items.iter().enumerate().map(|(place, (name, _))| format!("{place}{HIDDEN}{name}"));
            self.keep(named_keys.into_iter().chain(names.zip(results)).collect());
            passed.push(std::mem::replace(&mut self.scope().table, table.clone()));
        }
        let summaries = items
            .iter()
            .zip(&arguments)
            .map(|((name, item), found)| (summary(name, item), found.value.span))
            .collect();
        self.present(Presenting::Totals { keys, summaries, are_guessed }, &passed);
    }

    /// The column that a total goes under, or a pattern for several, and what to compute.
    fn total<'e>(&mut self, argument: &'e Argument, sum: &'e Expression) -> Option<(String, GroupItem<'e>)> {
        let Argument { label, value } = argument;
        let column = match (label, &value.kind) {
            _ if let Some(each) = self.as_each(argument) => {
                return Some((each.pattern.to_owned(), GroupItem::Each(each)));
            }
            (None, _) if is_selector(value) || matches!(value.kind, Kind::Name(_) | Kind::Column(_)) => {
                return Some((
                    OWN_NAME.to_owned(),
                    GroupItem::Each(Each {
                        selector: value,
                        formula: sum,
                        pattern: OWN_NAME,
                        span: value.span,
                    }),
                ));
            }
            (None, Kind::Call(_, parts)) => parts.first().and_then(|part| self.as_column(&part.value)),
            (label, _) => label.as_ref(),
        };
        let Some(column) = column else {
            let fault =
                Fault::error("a total needs the name of the column that it goes under").at(value.span);
            self.builder.report(fault.hint("as in `totals(margin: _sum(profit) / _sum(revenue))`"));
            return None;
        };
        let known = self.columns();
        self.builder.column_type(&known, column);
        Some((column.text.clone(), GroupItem::One(value)))
    }

    fn present(&mut self, how: Presenting, arguments: &[Typed]) {
        self.builder.module.program.is_report = true;
        self.same_columns(Step::Present(how), arguments);
    }
}

/// A call that the program did not write, of no argument or of one name.
fn call(function: &str, argument: Option<&str>, span: Span) -> Expression {
    let name = |text: &str| Name { text: text.to_owned(), span };
    let argument = argument
        .map(|text| Argument { label: None, value: Expression { kind: Kind::Name(name(text)), span } });
    Expression { kind: Kind::Call(name(function), Vec::from_iter(argument)), span }
}

/// What a total is, if it is just one aggregate of the cells above it.
fn summary(column: &str, item: &GroupItem) -> Option<Summary> {
    let (formula, own) = match item {
        GroupItem::One(value) => (*value, column),
        GroupItem::Each(each) => (each.formula, Some(IT).filter(|_| each.pattern == OWN_NAME)?),
    };
    let Kind::Call(function, arguments) = &formula.kind else { return None };
    let [Argument { label: None, value: Expression { kind: Kind::Name(name) | Kind::Column(name), .. } }] =
        &arguments[..]
    else {
        return None;
    };
    Summary::of_function(&function.text).filter(|_| names::are_alike(&name.text, own))
}
