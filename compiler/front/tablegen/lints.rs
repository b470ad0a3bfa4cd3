//! Lints: checks for code that is well typed, but almost surely not what was meant.
//!
//! Where the original language allows it, such code gets a warning. In a verb it is an error.

use tgn_runtime::base::fault::{Fault, Severity, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::abi::Function;

use super::Lowerer;
use super::syntax::ast::{Argument, Expression, Kind, Operator};
use super::tables::selectors::is_selector;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::library::takes_one_for_many;
use crate::ir::{Comparison, Type};

impl Lowerer<'_> {
    /// Reports a lint, as an error in a verb and as a warning elsewhere.
    fn lint(&mut self, message: impl Into<String>, span: Span, hint: impl Into<String>) {
        let severity = if self.is_in_verb() { Severity::Error } else { Severity::Warning };
        self.builder.report(Fault::new(severity, message).at(span).hint(hint));
    }

    /// Catches operators that read like English but mean something else, such as `a < b < c`.
    pub fn check_operands(&mut self, operator: Operator, [left, right]: &[Expression; 2], span: Span) {
        let is_bare_test = matches!(&left.kind, Kind::Binary(Operator::Compare(_), pair) if pair[0].span.start == left.span.start);
        let is_order = |operator| matches!(operator, Operator::Compare(test) if test.is_ordering());
        // Outside a verb, a 1 or a 0 may well stand for true or false.
        let is_value = match right.kind {
            Kind::Number(number) => self.is_in_verb() || (number != 0.0 && number != 1.0),
            ref other => matches!(other, Kind::Text(_)),
        };
        match (operator, &right.kind) {
            (Operator::Or | Operator::And, _) if is_value && ends_in_comparison(left) => self.lint(
                "this is a value, where a test is needed",
                right.span,
                "compare again, or write `x in (a, b)`",
            ),
            (Operator::In, Kind::Coordinate(_)) => self.lint(
                "this is one cell of the sheet, not a list",
                right.span,
                "a list goes in parentheses: `x in (1, 2)`",
            ),
            (Operator::Compare(Comparison::Equal | Comparison::NotEqual), Kind::List(items))
                if items.len() > 1 && self.is_in_verb() && left.items().len() == 1 =>
            {
                self.lint(
                    "this compares one value with a list",
                    span,
                    "to look for it there, write `x in (a, b)`",
                )
            }
            _ if is_order(operator)
                && is_bare_test
                && matches!(left.kind, Kind::Binary(inner, _) if is_order(inner)) =>
            {
                self.lint("this compares the 1 or 0 of the first comparison", span, "write `a < b && b < c`")
            }
            _ => {}
        }
    }

    /// Catches `[1, 2]` written for a list.
    pub fn check_cell_is_meant(&mut self, span: Span) {
        if !self.outline.may_write_sheet {
            let warning = Fault::warning("this reads a cell of the sheet, which the program never writes on");
            self.builder.report(warning.at(span).hint("a list needs no brackets: `xs = 1, 2`"));
        }
    }

    /// Catches a function of a list that is given one cell. A verb, and any function that it calls, sees one
    /// row at a time.
    pub fn check_list_is_given(
        &mut self,
        function: &Function,
        name: &Name,
        arguments: &[Argument],
        values: &[&Typed],
        span: Span,
    ) {
        if matches!(function.name, "reverse" | "sort")
            && values.iter().any(|value| matches!(value.ty, Type::Lines(_)))
        {
            let message = format!("`{}` would mix the cells of all these rows or columns", name.text);
            self.builder.report(
                Fault::error(message).at(span).hint("`_sheet` is the sheet as a table, which can be sorted"),
            );
        }
        if self.verbs.is_empty()
            || matches!(function.name, "has" | "workdays")
            || !takes_one_for_many(function, values.iter().map(|value| &value.ty))
        {
            return;
        }
        if !self.is_in_verb() {
            let message = format!(
                "`{}` gets a single value here, since a function that a verb calls sees one row at a time",
                name.text
            );
            self.lint(
                message,
                span,
                "write an aggregate in the verb itself, and pass its result: `f(_sum(x))`",
            );
        } else if !arguments.iter().all(|argument| self.is_invariant(&argument.value)) {
            let message = format!("`{}` takes a list, and here gets only this row's value", name.text);
            self.lint(message, span, "it is no aggregate; give it a table's column, as in `t.price`");
        }
    }

    /// Catches `_length` of one row's cell.
    pub fn check_length_is_meant(&mut self, argument: &Expression, value: &Typed, span: Span) {
        if self.is_in_verb()
            && matches!(
                value.ty.plain(),
                Type::Cell
                    | Type::Text
                    | Type::Number
                    | Type::Date
                    | Type::Time
                    | Type::Moment
                    | Type::Quantity
            )
            && !self.is_invariant(argument)
        {
            self.lint(
                "the length of one value is always 1",
                span,
                "`_chars(x)` counts characters, and `_count(x)` counts values",
            );
        }
    }

    /// Catches options of other tools' pivots, which here are keys with the same value in every row.
    pub fn check_pivot_options(&mut self, keys: &[&Argument]) {
        for (label, key) in keys.iter().filter_map(|key| Some((key.label.as_ref()?, &key.value))) {
            let hint = match label.text.as_str() {
                _ if !key.is_constant() => continue,
                "fill" | "fill_value" | "values_fill" => {
                    "to fill the empty cells, write `.fill(with: 0)` next"
                }
                "margins" => "for a total of each row, write `.derive(total: _sum(_numbers()))` next",
                _ => continue,
            };
            let warning =
                Fault::warning(format!("`{}` is no option of `pivot`, so this adds a column", label.text));
            self.builder.report(warning.at(label.span).hint(hint));
        }
    }

    /// In `group`, whatever holds no aggregate is a key. Gives false after an error.
    pub fn check_keys(&mut self, arguments: &[&Argument], is_key: &[bool]) -> bool {
        let mut results: Vec<&str> = Vec::new();
        for (argument, &is_key) in arguments.iter().zip(is_key) {
            let (value, mut names) = (&argument.value, Vec::new());
            value.walk(&mut |found| names.extend(found.name()));
            let label = argument.label.as_ref().map(|label| label.text.as_str());
            let is_result = |name: &&&Name| {
                results.contains(&name.text.as_str()) && self.find_variable(&name.text).is_none()
            };
            if !is_key {
                results.extend(label.filter(|&label| names.iter().all(|name| name.text != label)));
            } else if let Some((label, name)) = label.zip(names.iter().find(is_result)) {
                let message =
                    format!("`{}` is a result of this `group`, and cannot be used until after it", name.text);
                self.lint(message, name.span, format!("write `.derive({label}: …)` next"));
                return false;
            } else if let Kind::Call(name, parts) = &value.kind
                && (parts.len() > 1 || parts.iter().any(|part| is_selector(&part.value)))
                && matches!(name.text.as_str(), "_sum" | "_avg" | "_count")
            {
                let warning = Fault::warning(format!(
                    "`{}` of several values works across the row, so this is a key",
                    name.text
                ));
                let hint = match parts.len() {
                    1 => {
                        "to total it for each group, write `_sum(_sum(a..z))`; for each column, `_each(a..z, _sum(_it))`"
                    }
                    _ => "to total it for each group, write `_sum(a + b)`",
                };
                self.builder.report(warning.at(value.span).hint(hint));
            }
        }
        true
    }
}

/// Whether it is a comparison without parentheses, or a chain of `&&` and `||` that ends in one.
fn ends_in_comparison(test: &Expression) -> bool {
    match &test.kind {
        Kind::Binary(Operator::Compare(_), pair) => pair[0].span.start == test.span.start,
        Kind::Binary(Operator::And | Operator::Or, pair) => ends_in_comparison(&pair[1]),
        _ => false,
    }
}
