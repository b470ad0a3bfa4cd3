//! `$name = constant`: a program's parameters, and the comments that document them.

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::{Constant, Domain};
use tgn_runtime::value::decimal;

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
        for (name, value) in program.iter().filter_map(declaration) {
            let (default, allowed) = match &value.kind {
                Kind::Binary(Operator::In, sides) => (&sides[0], Some(&sides[1])),
                _ => (value, None),
            };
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
            let domain = allowed.map(|allowed| domain(allowed, (&constant, default.span))).transpose();
            self.builder.declare_parameter(name, (constant, ty), value.span, self.source, comments);
            match domain {
                Ok(domain) => {
                    self.builder.module.program.parameters.last_mut().expect("it was just declared").domain =
                        domain
                }
                Err(fault) => self.builder.report(fault),
            }
        }
    }
}

/// The error for assigning to a parameter.
pub fn read_only(name: &Name) -> Fault {
    Fault::error(format!("the parameter `{}` is set once, at top level, and cannot change", name.text))
        .at(name.span)
        .hint(format!("copy it to a variable: `{} = {}`", &name.text[1..], name.text))
}

/// The range or the choices after `in`, among which the default must be.
fn domain(allowed: &Expression, (default, place): (&Constant, Span)) -> Outcome<Domain> {
    let refuse = |problem: &str| {
        Fault::error(problem)
            .at(allowed.span)
            .hint("as in `$price = 4 in 1..7:0.25` or `$region = \"EU\" in (\"EU\", \"US\")`")
    };
    let finite = |part: &Expression| {
        number(part)
            .filter(|number| number.is_finite())
            .ok_or_else(|| refuse("a range is made of plain numbers"))
    };
    let domain = match allowed.items() {
        [Expression { kind: Kind::Range(ends), .. }, step @ ..] => {
            let (low, high, step) =
                (finite(&ends[0])?, finite(&ends[1])?, step.first().map(finite).transpose()?);
            if low >= high || step.is_some_and(|step| step <= 0.0 || (high - low) / step > 1e15) {
                return Err(refuse("a range goes from low to high, by a step above zero"));
            }
            Domain::Range { low, high, step }
        }
        items => {
            let is_alike = |choice: &Constant| {
                matches!(choice, Constant::Text(_)) == matches!(default, Constant::Text(_))
            };
            let choices = items.iter().map(|item| constant(item).filter(is_alike)).collect::<Option<_>>();
            Domain::Choices(
                choices.ok_or_else(|| refuse("the choices must be literals of the default's kind"))?,
            )
        }
    };
    if domain.contains(default) {
        Ok(domain)
    } else {
        Err(Fault::error(format!("the default, {default}, is not in {domain}")).at(place))
    }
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
                Arithmetic::Add => decimal::add(left, right),
                Arithmetic::Subtract => decimal::add(left, -right),
                Arithmetic::Multiply => decimal::multiply(left, right),
                Arithmetic::Divide => left / right,
                Arithmetic::Remainder => decimal::remainder(left, right),
            })
        }
        _ => None,
    }
}
