//! Tells the runtime how a program uses its columns and parameters, so that it warns only where that matters
//! and blames the right thing.

use std::collections::HashSet;

use tgn_runtime::native::abi::Kind as Passed;
use tgn_runtime::native::library::{AREAS, public_name};
use tgn_runtime::plan::blame::{self, ParameterUse};

use super::syntax::ast::{self, Expression, Kind, Member, Operator, Statement};
use crate::front::Lowered;
use crate::ir::{Arithmetic, Comparison};

/// Completes the description of a program that has been lowered.
pub fn describe(statements: &[Statement], lowered: &mut Lowered) {
    let program = &mut lowered.module.program;
    let (mut optional, mut interpreted) = (HashSet::new(), HashSet::new());
    ast::walk_block(statements, &mut |found| {
        optional.extend(may_be_missing(found).into_iter().filter_map(column_name));
        interpreted.extend(read_as_quantities(found).into_iter().filter_map(column_name));
        program.parameter_uses.extend(parameter_uses(found));
    });
    for wanted in &mut program.wanted {
        let names = wanted.required.iter().map(|name| name.text.clone());
        wanted.interpreted = names.filter(|name| interpreted.contains(name.as_str())).collect();
        wanted.required.retain(|name| !optional.contains(name.text.as_str()));
    }
    program.required.retain(|name| !optional.contains(name.text.as_str()));
    for fault in &mut lowered.diagnostics {
        *fault = blame::unknown_column(fault.clone(), program, &[]);
    }
}

/// The name that an expression may stand for a column by, as `x`, `row.x` and `_default(x, 0)` do.
fn column_name(expression: &Expression) -> Option<&str> {
    match &expression.kind {
        Kind::Name(name) | Kind::Column(name) | Kind::Member(_, Member::Name(name) | Member::Key(name)) => {
            Some(&name.text)
        }
        Kind::Call(name, arguments) if name.text == "_default" => column_name(&arguments.first()?.value),
        _ => None,
    }
}

/// The operands whose absence from a file the expression provides for.
fn may_be_missing(expression: &Expression) -> Vec<&Expression> {
    match &expression.kind {
        Kind::Call(name, _) if name.text == "_default" => expression.children(),
        Kind::Verb(_, name, _) if name.text == "drop" || name.text == "fill" => {
            expression.children().split_off(1)
        }
        Kind::Binary(Operator::Compare(Comparison::Equal | Comparison::NotEqual), pair)
            if pair.iter().any(|side| matches!(&side.kind, Kind::Text(text) if text.is_empty())) =>
        {
            expression.children()
        }
        _ => Vec::new(),
    }
}

/// The operands that the expression reads as numbers or dates, by the file's own spelling.
fn read_as_quantities(expression: &Expression) -> Vec<&Expression> {
    let operands = expression.children();
    let has_text = operands.iter().any(|operand| matches!(operand.kind, Kind::Text(_)));
    let reads_them = match &expression.kind {
        Kind::Binary(Operator::Arithmetic(_) | Operator::Compare(_), _) => !has_text,
        Kind::Negate(_) | Kind::Assign(ast::Assignment::Update(_), _) => true,
        Kind::Verb(_, name, _) => name.text == "sort",
        Kind::Call(name, _) => match name.text.trim_start_matches('_') {
            // A pattern says how to read the cell.
            "date" | "time" => operands.len() == 1,
            "str" | "count" | "count_distinct" | "first" | "tail" | "mode" | "prev" | "next" | "if"
            | "case" | "default" | "try" | "fill_down" | "fill_up" | "join" | "pad" | "min_by" | "max_by"
            | "each" | "except" | "title" | "heading" | "text" | "print" | "table" => false,
            name => {
                let function = AREAS
                    .iter()
                    .flat_map(|area| area.functions)
                    .find(|function| public_name(function) == name);
                function
                    .and_then(|function| function.parameters.first())
                    .is_none_or(|first| first.kind != Passed::Text)
            }
        },
        _ => false,
    };
    if reads_them { operands } else { Vec::new() }
}

/// The parameters that an operation has for operands, directly or within constant ones.
fn parameter_uses(expression: &Expression) -> Vec<ParameterUse> {
    if !matches!(expression.kind, Kind::Call(..) | Kind::Binary(..)) {
        return Vec::new();
    }
    let divides = matches!(
        expression.kind,
        Kind::Binary(Operator::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder), _)
    );
    let (mut uses, is_sole_cause) = (Vec::new(), is_settled(expression));
    for (place, operand) in expression.children().into_iter().enumerate() {
        if is_sole_cause || operand.is_constant() {
            operand.walk(&mut |found| {
                uses.extend(found.name().and_then(|name| name.text.strip_prefix('$')).map(|name| {
                    ParameterUse {
                        span: expression.span,
                        name: name.to_owned(),
                        is_sole_cause,
                        is_divisor: divides && place == 1,
                    }
                }));
            });
        }
    }
    uses
}

/// Whether literals and parameters alone decide the expression's value.
fn is_settled(expression: &Expression) -> bool {
    let is_operation = match &expression.kind {
        Kind::Call(name, arguments) => name.text.starts_with('_') && !arguments.is_empty(),
        kind => matches!(kind, Kind::Binary(..) | Kind::Negate(_)),
    };
    expression.is_constant() || (is_operation && expression.children().into_iter().all(is_settled))
}
