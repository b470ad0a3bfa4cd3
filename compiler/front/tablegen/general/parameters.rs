//! `$name = constant`: a program's parameters, and the comments that document them.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::Constant;

use crate::front::lowering::parameters::description;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Assignment, Expression, Kind, Operator, Statement};
use crate::ir::{Arithmetic, Type};

/// The name and the default, if the statement declares a parameter.
pub fn declaration(statement: &Statement) -> Option<(&Name, &Expression)> {
    let Statement::Expression(Expression { kind: Kind::Assign(Assignment::Plain(None), pair), .. }) =
        statement
    else {
        return None;
    };
    pair[0].name().filter(|name| name.text.starts_with('$')).map(|name| (name, &pair[1]))
}

impl Lowerer<'_> {
    /// Parameters have their values before the first statement runs, wherever they are declared.
    pub fn declare_parameters(&mut self, program: &[Statement], comments: &[(Span, &str)]) {
        self.builder.module.program.description = description(self.source, comments);
        for (name, default) in program.iter().filter_map(declaration) {
            if self.builder.top_scope().contains_key(&name.text) {
                self.builder.report(read_only(name));
                continue;
            }
            let constant = constant(default).unwrap_or_else(|| {
                let fault = Fault::error("a parameter's default must be one number or one string");
                self.builder.report(
                    fault.at(default.span).hint("compute from the parameter in an ordinary variable"),
                );
                Constant::Number(0.0)
            });
            let ty = match constant {
                Constant::Text(_) => Type::Text,
                Constant::Long(_) => Type::Exact,
                _ => Type::Number,
            };
            self.builder.declare_parameter(name, (constant, ty), default.span, self.source, comments);
        }
    }
}

/// The error for assigning to a parameter.
pub fn read_only(name: &Name) -> Fault {
    Fault::error(format!("the parameter `{}` is set once, at top level, and cannot change", name.text))
        .at(name.span)
        .hint(format!("copy it to a variable: `{} = {}`", &name.text[1..], name.text))
}

fn constant(expression: &Expression) -> Option<Constant> {
    match &expression.kind {
        Kind::Text(text) => Some(Constant::Text(text.clone())),
        _ if let Some(digits) = expression.long_literal() => Some(Constant::Long(digits)),
        _ => number(expression).filter(|number| number.is_finite()).map(Constant::Number),
    }
}

fn number(expression: &Expression) -> Option<f64> {
    match &expression.kind {
        Kind::Number(value) => Some(*value),
        Kind::Long(digits) => crate::front::syntax::number(digits, expression.span).ok(),
        Kind::Negate(inner) => Some(-number(inner)?),
        Kind::Binary(Operator::Arithmetic(operator), pair) => {
            let (left, right) = (number(&pair[0])?, number(&pair[1])?);
            Some(match operator {
                Arithmetic::Add => left + right,
                Arithmetic::Subtract => left - right,
                Arithmetic::Multiply => left * right,
                Arithmetic::Divide => left / right,
                Arithmetic::Remainder => left % right,
            })
        }
        _ => None,
    }
}
