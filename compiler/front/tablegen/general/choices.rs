//! The built-in functions that evaluate only some of their arguments.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::native::intrinsics::{dates, values};
use tgn_runtime::native::library::choice;

use crate::front::lowering::builder::Typed;
use crate::front::lowering::flow::Merge;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression};
use crate::ir::{Comparison, Type};

type Lower<'a> = fn(&mut Lowerer<'a>, &Expression) -> Typed;

impl<'a> Lowerer<'a> {
    /// `_if`, which evaluates one side, with `lower`.
    pub fn choice(&mut self, arguments: &[Argument], span: Span, lower: Lower<'a>) -> Typed {
        match self.bind("_if", ["test", "a", "b"], arguments, span) {
            Some([test, yes, no]) => self.first_that_holds(&[[test, yes]], no, span, lower),
            None => Typed::never(span),
        }
    }

    /// `_case`, which is a chain of `_if`s.
    pub fn case(&mut self, arguments: &[Argument], span: Span, lower: Lower<'a>) -> Typed {
        let parts = Vec::from_iter(arguments.iter().map(|argument| &argument.value));
        let labels = arguments
            .iter()
            .enumerate()
            .filter_map(|(place, argument)| Some((place, argument.label.as_ref()?)));
        let is_unnamed =
            labels.into_iter().all(|(place, label)| place + 1 == parts.len() && label.text == "otherwise");
        match parts.as_chunks() {
            (arms @ [_, ..], [otherwise]) if is_unnamed => self.first_that_holds(arms, otherwise, span, lower),
            _ => self.builder.fail(
                Fault::error("`_case` takes pairs of a test and a value, and last a value for all other cases")
                    .at(span)
                    .hint("as in `_case(x > 9, \"big\", x > 0, \"small\", \"none\")`; the last may be `\"\"`, for empty"),
            ),
        }
    }

    fn first_that_holds(
        &mut self,
        arms: &[[&Expression; 2]],
        otherwise: &Expression,
        span: Span,
        lower: Lower<'a>,
    ) -> Typed {
        let mut merge = Merge::default();
        for (place, [test, value]) in arms.iter().enumerate() {
            let test =
                if place == 0 { self.condition(test) } else { self.conditionally(test, Self::condition) };
            let next = self.builder.branch(&test);
            let value = self.conditionally(value, lower);
            self.builder.arrive(&mut merge, value, next);
        }
        let otherwise = self.conditionally(otherwise, lower);
        self.builder.merge(merge, otherwise, span)
    }

    /// What `lower` gives where the test holds, and elsewhere empty.
    pub fn or_empty(&mut self, test: &Expression, lower: impl FnOnce(&mut Self) -> Typed) -> Typed {
        let (holds, mut merge, span) = (self.condition(test), Merge::default(), test.span);
        let otherwise = self.builder.branch(&holds);
        let value = lower(self);
        self.builder.arrive(&mut merge, value, otherwise);
        self.builder.merge(merge, Typed::nothing(Type::Empty, span), span)
    }

    pub fn between(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let Some([x, low, high]) = self.bind("_between", ["x", "low", "high"], arguments, span) else {
            return Typed::never(span);
        };
        let (x, low) = (self.expression(x), self.expression(low));
        let is_above = self.compare(Comparison::GreaterOrEqual, [x.clone(), low], span);
        let merge = self.builder.short_circuit(&is_above, false);
        let high = self.conditionally(high, Self::expression);
        let is_below = self.compare(Comparison::LessOrEqual, [x, high], span);
        self.builder.merge(merge, is_below, span)
    }

    /// `_default`, which gives the first value that is not empty, or else the last.
    pub fn default(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let values = match arguments {
            [_, _, _, ..] if arguments.iter().all(|argument| argument.label.is_none()) => {
                Some(Vec::from_iter(arguments.iter().map(|argument| &argument.value)))
            }
            _ => self.bind("_default", ["x", "fallback"], arguments, span).map(Vec::from),
        };
        let Some([tried @ .., fallback]) = values.as_deref() else { return Typed::never(span) };
        let mut merge = Merge::default();
        for (place, x) in tried.iter().enumerate() {
            let x = if place == 0 { self.expression(x) } else { self.conditionally(x, Self::expression) };
            let wanted = self.type_of(fallback);
            let x = self.read_like(x, &wanted);
            let is_empty = match x.ty.plain() {
                Type::Number | Type::Date | Type::Time | Type::Moment | Type::Quantity | Type::Text => {
                    self.builder.is_blank(&x, span)
                }
                _ => self.builder.runtime(&choice::empty, &[&x], Type::Bool, span),
            };
            let (filled, next) = (self.builder.branch(&is_empty), self.builder.frame().block);
            self.builder.resume(filled);
            self.builder.arrive(&mut merge, x, next);
        }
        let fallback = self.conditionally(fallback, Self::expression);
        self.builder.merge(merge, fallback, span)
    }

    /// Reads a cell as a number or a date, if that is what stands in for it.
    pub fn read_like(&mut self, value: Typed, fallback: &Type) -> Typed {
        match (self.builder.flat(value), fallback.plain()) {
            (cell @ Typed { ty: Type::Cell, .. }, Type::Number) => self.builder.exact(cell),
            (any @ Typed { ty: Type::Any, .. }, Type::Number) => {
                self.builder.runtime(&values::cell_as_number, &[&any], Type::Any, any.span)
            }
            (cell @ Typed { ty: Type::Cell | Type::Any, .. }, wanted) if wanted.is_moment() => {
                let read = if *wanted == Type::Time { &dates::cell_as_time } else { &dates::cell_as_date };
                let ty = if cell.ty == Type::Cell { Type::Moment } else { Type::Any };
                self.builder.runtime(read, &[&cell], ty, cell.span)
            }
            (cell @ Typed { ty: Type::Cell | Type::Any, .. }, Type::Quantity) => {
                let ty = if cell.ty == Type::Cell { Type::Quantity } else { Type::Any };
                self.builder.runtime(&dates::cell_as_quantity, &[&cell], ty, cell.span)
            }
            (other, _) => other,
        }
    }
}
