//! Finds the parameters in which a model may have a bend or a jump, however straight it looks when it is probed.
//!
//! It goes by names alone, and ignores order and scope, so it can suspect a parameter wrongly. That costs only a note.

use std::collections::HashSet;

use super::syntax::ast::{Expression, Kind, Member, Operator, Statement, walk_block, walk_statements};
use crate::ir::Arithmetic;

/// These hand their arguments on, or add them up. A test among them is found by its own comparison.
const STRAIGHT_CALLS: [&str; 18] = [
    "_add", "_avg", "_case", "_cumsum", "_default", "_each", "_first", "_format", "_heading", "_if",
    "_length", "_npv", "_print", "_str", "_sum", "_table", "_text", "_title",
];
const STRAIGHT_VERBS: [&str; 11] =
    ["append", "bars", "chart", "derive", "drop", "format", "named", "rename", "select", "totals", "unpivot"];

/// Whether anything that depends on the parameter is compared, rounded, looked up or the like.
pub fn may_bend(program: &[Statement], parameter: &str) -> bool {
    let (mut expressions, mut tests, mut flows, mut functions) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    walk_block(program, &mut |found| expressions.push(found));
    walk_statements(program, &mut |statement| match statement {
        Statement::If(arms, _) => tests.extend(arms.iter().map(|(test, _)| test)),
        Statement::While(test, _) => tests.push(test),
        Statement::Foreach(name, items, _) => flows.push((name, items)),
        Statement::Function(function) => {
            functions.push(function);
            walk_block(&function.body, &mut |part| flows.push((&function.name, part)));
        }
        _ => {}
    });
    for expression in expressions {
        match &expression.kind {
            Kind::Assign(_, pair) => {
                pair[0].walk(&mut |part| flows.extend(part.name().map(|name| (name, &pair[1]))))
            }
            Kind::Binary(
                Operator::Arithmetic(
                    Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply | Arithmetic::Divide,
                ),
                _,
            ) => {}
            Kind::Binary(_, pair) => tests.extend(pair.iter()),
            Kind::Not(test) | Kind::Member(_, Member::Computed(test)) => tests.push(test),
            Kind::Call(name, arguments) | Kind::Verb(_, name, arguments) => {
                let own = functions.iter().find(|function| function.name.text == name.text);
                for (place, argument) in arguments.iter().enumerate() {
                    let receivers =
                        own.iter().flat_map(|function| &function.parameters).map(|(_, name)| name);
                    flows.extend(receivers.chain(&argument.label).map(|name| (name, &argument.value)));
                    let is_straight = match name.text.as_str() {
                        "group" => argument.label.is_some(),
                        "join" | "left_join" | "full_join" | "cross_join" | "lookup" => place == 0,
                        name => {
                            own.is_some() || STRAIGHT_CALLS.contains(&name) || STRAIGHT_VERBS.contains(&name)
                        }
                    };
                    tests.extend((!is_straight).then_some(&argument.value));
                }
            }
            _ => {}
        }
    }
    let mut dependent = HashSet::from([format!("${}", parameter.to_lowercase())]);
    loop {
        let before = dependent.len();
        for (name, value) in &flows {
            if mentions(value, &dependent) {
                dependent.insert(name.text.to_lowercase());
            }
        }
        if dependent.len() == before {
            return tests.iter().any(|test| mentions(test, &dependent));
        }
    }
}

fn mentions(expression: &Expression, names: &HashSet<String>) -> bool {
    let mut does = false;
    expression.walk(&mut |part| {
        if let Kind::Name(name) | Kind::Column(name) | Kind::Call(name, _) = &part.kind {
            does |= names.contains(&name.text.to_lowercase());
        }
    });
    does
}
