//! The statements and expressions that mean the same in all three languages.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::limits;

use super::ast::{Kind, Loop, Node, Operator};
use super::{Functions, Rules};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::flow::Merge;
use crate::front::lowering::variables::Storage;
use crate::front::syntax::nesting::too_deep;
use crate::ir::{Arithmetic, Type};

impl<'a, L: Rules<'a>> Statements<'a> for L {}

/// Lowering of the shared statements and expressions, which every language with [`Rules`] gets.
pub trait Statements<'a>: Rules<'a> {
    /// Lowers a node whose value is not used.
    fn statement(&mut self, node: &'a Node<Self::Own>) {
        match &node.kind {
            Kind::Block(statements) => {
                self.scoped(node.span, |this| statements.iter().for_each(|inner| this.statement(inner)))
            }
            Kind::If(pair, otherwise) => {
                let (test, done, mut merge) =
                    (self.test(&pair[0]), Typed::nothing(Type::Unit, node.span), Merge::default());
                let next = self.builder().branch(&test);
                self.branch(&pair[1]);
                self.builder().arrive(&mut merge, done.clone(), next);
                match otherwise.as_deref() {
                    Some(chained @ Node { kind: Kind::If(..), .. }) => self.statement(chained),
                    other => other.into_iter().for_each(|other| self.branch(other)),
                }
                self.builder().merge(merge, done, node.span);
            }
            Kind::Binary(Operator::Compare(_), _) => {
                if self.lower(node, None).ty != Type::Never {
                    let warning = Fault::warning("this compares, and nothing uses the result").at(node.span);
                    self.builder().report(warning.hint("if an assignment is meant, write one"));
                }
            }
            _ => _ = self.lower(node, None),
        }
    }

    /// A branch or a loop's body, which is a scope even without braces.
    fn branch(&mut self, body: &'a Node<Self::Own>) {
        self.scoped(body.span, |this| body.statements().iter().for_each(|inner| this.statement(inner)));
    }

    /// Does `work` in a scope of its own.
    fn scoped(&mut self, span: Span, work: impl FnOnce(&mut Self)) {
        let state = self.state();
        if state.builder.frame().scopes.len() > 2 * limits::NESTING {
            return state.builder.report(too_deep(span));
        }
        state.builder.open_scope();
        work(self);
        self.builder().close_scope();
    }

    /// Lowers a node whose value is used.
    fn value(&mut self, node: &'a Node<Self::Own>) -> Typed {
        let value = self.lower(node, None);
        if value.ty == Type::Unit { self.builder().mismatch(&value, &Type::Any) } else { value }
    }

    /// Lowers a node whose value must have, or convert to, this type.
    fn value_as(&mut self, node: &'a Node<Self::Own>, ty: &Type) -> Typed {
        let value = self.lower(node, Some(ty));
        if *ty == Type::Never || value.ty == Type::Never {
            Typed::never(node.span)
        } else {
            self.coerce(value, ty)
        }
    }

    fn values(&mut self, nodes: &'a [Node<Self::Own>]) -> Vec<Typed> {
        nodes.iter().map(|node| self.value(node)).collect()
    }

    fn test(&mut self, node: &'a Node<Self::Own>) -> Typed {
        let value = self.value(node);
        if let Kind::Assign(None, _) = node.kind
            && value.ty != Type::Never
        {
            self.builder().report(
                Fault::warning("this assigns, and tests the value assigned")
                    .at(node.span)
                    .hint("write `==` to compare"),
            );
        }
        self.condition(value)
    }

    /// Lowers any node: by the language's own rule if it has one, and otherwise by the shared one.
    fn lower(&mut self, node: &'a Node<Self::Own>, expected: Option<&Type>) -> Typed {
        let span = node.span;
        if let Some(value) = self.own(node, expected) {
            return value.at(span);
        }
        let value = match &node.kind {
            Kind::Number(digits) => self.builder().literal(digits, false, span),
            Kind::Negate(inner) => match &inner.kind {
                Kind::Number(digits) => self.builder().literal(digits, true, span),
                _ => self.negate(inner, span),
            },
            Kind::Text(text) => self.builder().string(text, span),
            Kind::Bool(truth) => Typed::bool(*truth, span),
            Kind::Name(name) => self.state().load(name),
            Kind::Not(inner) => {
                let inner = self.value_as(inner, &Type::Bool);
                self.builder().not(&inner, span)
            }
            Kind::Binary(operator, pair) => self.binary(*operator, pair, span),
            Kind::Assign(operator, pair) => self.assignment(*operator, pair),
            Kind::Call(name, arguments) => self.call(name, arguments, span),
            _ => {
                self.action(node);
                Typed::nothing(Type::Unit, span)
            }
        };
        value.at(span)
    }

    /// The nodes that have no value.
    fn action(&mut self, node: &'a Node<Self::Own>) {
        match &node.kind {
            Kind::Block(_) | Kind::If(..) => self.statement(node),
            Kind::Loop(parts) => self.scoped(node.span, |this| this.repeat(parts)),
            Kind::Return(value) => self.return_statement(value.as_deref(), node.span),
            Kind::Break => self.builder().leave_loop(false, node.span),
            Kind::Continue => self.builder().leave_loop(true, node.span),
            Kind::Declare(declaration) => self.declare(declaration),
            Kind::Function(function) => self.check_place(&function.name),
            _ => unreachable!("a language lowers what only its own grammar makes"),
        }
    }

    /// Lowers a `while` or `for` loop.
    fn repeat(&mut self, Loop { start, test, step, body }: &'a Loop<Self::Own>) {
        start.iter().for_each(|start| self.statement(start));
        self.builder().begin_loop();
        let test = test.as_ref().map_or(Typed::bool(true, body.span), |test| self.test(test));
        self.builder().loop_while(&test);
        self.branch(body);
        self.builder().loop_step();
        step.iter().for_each(|step| self.statement(step));
        self.builder().end_loop();
    }

    fn negate(&mut self, inner: &'a Node<Self::Own>, span: Span) -> Typed {
        let value = self.value(inner);
        match value.ty {
            Type::Int | Type::Number | Type::Never => self.builder().negate(value, span),
            Type::List(_) => self.operate(
                Operator::Arithmetic(Arithmetic::Multiply),
                value,
                Typed::number(-1.0, span),
                span,
            ),
            _ => self.builder().mismatch(&value, &Type::Number),
        }
    }

    fn binary(&mut self, operator: Operator, [left, right]: &'a [Node<Self::Own>; 2], span: Span) -> Typed {
        if matches!(operator, Operator::And | Operator::Or) {
            let left = self.value(left);
            let left = self.condition(left);
            let merge = self.builder().short_circuit(&left, operator == Operator::Or);
            let right = self.value(right);
            let right = self.condition(right);
            return self.builder().merge(merge, right, span);
        }
        match (self.value(left), self.value(right)) {
            (left, right) if left.ty == Type::Never || right.ty == Type::Never => {
                self.builder().diverge(span)
            }
            (left, right) => self.operate(operator, left, right, span),
        }
    }

    fn assignment(
        &mut self,
        operator: Option<Arithmetic>,
        [target, value]: &'a [Node<Self::Own>; 2],
    ) -> Typed {
        let Kind::Name(name) = &target.kind else { return self.assign(target, operator, value) };
        let variable = match self.state().variable(name) {
            Ok(variable) => variable,
            Err(fault) => return self.builder().fail(fault),
        };
        self.builder().record_use(variable.span, name.span);
        let new = match (operator, variable.storage) {
            // A local lets go of its value at its last use.
            (None, Storage::Global(_)) => {
                self.value_to_store(value, &variable.ty, |this, empty| this.builder().store(&variable, empty))
            }
            _ => self
                .new_value(operator, value, &variable.ty, |this| this.builder().load(&variable, name.span)),
        };
        self.builder().store(&variable, new.clone());
        new
    }

    /// As `value_as`, for a value that is about to replace the one in some place.
    ///
    /// A string grows in place only if nothing else refers to it. So that `b.s := b.s + "x"` need not copy it,
    /// `store` empties the place once all the terms of such a sum are known, just before they are joined.
    fn value_to_store(
        &mut self,
        value: &'a Node<Self::Own>,
        ty: &Type,
        store: impl FnOnce(&mut Self, Typed),
    ) -> Typed {
        const PLUS: Operator = Operator::Arithmetic(Arithmetic::Add);
        let (mut first, mut additions) = (value, Vec::new());
        while let Kind::Binary(PLUS, pair) = &first.kind {
            additions.push((&pair[1], first.span));
            first = &pair[0];
        }
        if *ty != Type::Text || additions.is_empty() {
            return self.value_as(value, ty);
        }
        let mut sum = self.value(first);
        let terms: Vec<_> =
            additions.into_iter().rev().map(|(term, span)| (self.value(term), span)).collect();
        let empty = self.builder().string("", value.span);
        store(self, empty);
        for (term, span) in terms {
            sum = match sum.ty == Type::Never || term.ty == Type::Never {
                true => self.builder().diverge(span),
                false => self.operate(PLUS, sum, term, span).at(span),
            };
        }
        if sum.ty == Type::Never { sum } else { self.coerce(sum, ty) }
    }

    /// What an assignment stores in a place of type `ty`. `old` reads the place, for `+=` and its kin.
    fn new_value(
        &mut self,
        operator: Option<Arithmetic>,
        value: &'a Node<Self::Own>,
        ty: &Type,
        old: impl FnOnce(&mut Self) -> Typed,
    ) -> Typed {
        let Some(operator) = operator else { return self.value_as(value, ty) };
        let (old, change) = (old(self), self.value(value));
        let span = old.span.to(change.span);
        if old.ty == Type::Never || change.ty == Type::Never {
            return Typed::never(span);
        }
        let new = self.operate(Operator::Arithmetic(operator), old, change, span);
        if new.ty == Type::Never { new } else { self.coerce(new, ty) }
    }

    fn not_assignable(&mut self, target: &Node<Self::Own>) -> Typed {
        self.builder().fail(
            Fault::error("nothing can be stored here")
                .at(target.span)
                .hint("assign to a variable, or to a part of one"),
        )
    }
}
