//! Warnings for expressions that have a meaning, but not the one that they seem to have.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::bind::numeral_warning;
use tgn_runtime::plan::blame::NestedVerb;

use super::Lowerer;
use super::syntax::ast::{Argument, Expression, Kind, Operator};
use super::tables::aggregates::is_filter;
use super::tables::each::IT;
use super::tables::selectors::is_selector;
use crate::front::lowering::tables::columns_of;
use crate::ir::Type;

impl Lowerer<'_> {
    /// Catches `_count(x > 5)`. A test is never empty, so this counts every row.
    pub fn check_count_is_meant(&mut self, name: &Name, arguments: &[Argument], span: Span) {
        let ("_count", [Argument { label: None, value }], true) =
            (name.text.as_str(), arguments, self.is_in_verb())
        else {
            return;
        };
        let is_test = match &value.kind {
            Kind::Binary(operator, _) => !matches!(operator, Operator::Arithmetic(_)),
            Kind::Not(_) => true,
            Kind::Call(..) => {
                let groups = self.scope().groups.take();
                let ty = self.type_of(value);
                self.scope().groups = groups;
                ty == Type::Bool
            }
            _ => false,
        };
        if is_test {
            let warning = Fault::warning("this counts every row, whether the test holds or not").at(span);
            let test = &self.source[value.span.range()];
            self.builder.report_trap(
                warning.hint(format!(
                    "`_sum({test})` or `_count(where: {test})` counts the rows where it holds"
                )),
            );
        }
    }

    /// Catches `!x in xs`. Parentheses around `!x` show that it is meant.
    pub fn check_negated_item(&mut self, operator: Operator, item: &Expression, span: Span) {
        if operator == Operator::In
            && matches!(item.kind, Kind::Not(_))
            && self.source[item.span.range()].starts_with('!')
        {
            let warning = Fault::warning("`!` applies before `in`, so this looks for a 1 or a 0").at(span);
            self.builder.report_trap(warning.hint("write `x not in xs`"));
        }
    }

    /// Catches a search of a list whose items can never equal the value.
    pub fn check_item_may_be_found(&mut self, item: &Type, list: &Type, span: Span) {
        let (message, hint) = match (item, list.item()) {
            (Type::Text, Type::Number | Type::Int) => {
                ("text is never in a list of numbers", "`_num(x)` reads text as a number")
            }
            (Type::Number | Type::Int, Type::Text) => {
                ("a number is never in a list of text", "`_str(x)` makes text of a number")
            }
            (Type::Text, Type::Date) => {
                ("text is never in a list of dates", "`_date(x)` reads text as a date")
            }
            (Type::Date, Type::Text) => {
                ("a date is never in a list of text", "`_str(x)` makes text of a date")
            }
            _ => return,
        };
        self.builder.report_trap(Fault::warning(message).at(span).hint(hint));
    }

    /// Catches `_sum(2016)` where a column has that name, now or when the columns are known.
    pub fn note_numerals(&mut self, formula: &Expression) {
        let (mut numerals, mut sees_row) = (Vec::new(), false);
        formula.walk(&mut |found| match &found.kind {
            Kind::Number(_) => numerals.push(found.span),
            Kind::Name(name) => sees_row |= self.is_bare_word(name) || name.text == IT,
            Kind::Call(_, arguments) => sees_row |= arguments.iter().all(is_filter) || is_selector(found),
            Kind::Range(_) => sees_row = true,
            Kind::Column(_) | Kind::Member(..) | Kind::Verb(..) | Kind::Coordinate(_) => sees_row = true,
            _ => {}
        });
        let columns = columns_of(&self.scope().table);
        for span in numerals.into_iter().filter(|_| !sees_row) {
            let numeral = Name { text: self.source[span.range()].to_owned(), span };
            // A program that has the name in backticks elsewhere knows the difference.
            if self.outline.backticked.contains(numeral.text.as_str()) {
                continue;
            }
            let program = &mut self.builder.module.program;
            match columns.others.as_ref().map(|others| others.source) {
                _ if columns.find(&numeral.text).is_some() => {
                    self.builder.report_trap(numeral_warning(&numeral))
                }
                Some(Some(source)) => program.wanted[source].numerals.push(numeral),
                Some(None) => {
                    program.wanted.iter_mut().for_each(|wanted| wanted.numerals.push(numeral.clone()));
                    program.numerals.push(numeral);
                }
                None => {}
            }
        }
    }

    /// Notes the verbs in a formula, so that an error can say if one of them names a column of the outer row.
    pub fn note_nested_verbs(&mut self, expression: &Expression) {
        if !self.is_in_verb() {
            return;
        }
        let columns = columns_of(&self.scope().table);
        let outer_sources = self.builder.sources_of(&columns);
        expression.walk(&mut |found| {
            if let Kind::Verb(_, name, _) = &found.kind {
                self.builder.module.program.nested_verbs.push(NestedVerb {
                    span: name.span.to(found.span),
                    outer_columns: columns.names().map(str::to_owned).collect(),
                    outer_sources: outer_sources.clone().collect(),
                });
            }
        });
    }
}
