//! Attempts: code that runs at once, but whose error is kept as a value. The result of one is a list, with
//! one item if it succeeded.

use tgn_runtime::native::intrinsics::attempts;

use super::builder::{Builder, Typed};
use super::convert::stored;
use crate::ir::{Comparison, Operand, Operation, Type};

impl Builder {
    /// Ends a formula that reads no column, and runs it now. Its error, if any, waits for `attempted`.
    pub fn attempt(&mut self, result: Typed) -> (Typed, Type) {
        let (span, list, result) = (result.span, Type::list(Type::Any), self.word(result));
        let (ty, boxed) = (result.ty.clone(), self.list_of_words(&[result], span));
        let formula = self.end_formula(boxed);
        let function = &self.module.functions[formula.id];
        let types: Vec<Type> =
            function.parameters.iter().map(|&local| function.locals[local].clone()).collect();

        // The runtime can call only functions of one shape, so the arguments go in a list.
        let entry = self.begin_function("attempt", span);
        let packed = self.parameter(list.clone(), span);
        let unpack = |(ty, index): (&Type, i64)| {
            let word = self.emit(
                Operation::GetItem { first: 0 },
                &[&packed, &Typed::int(index, span)],
                stored(ty),
                span,
            );
            self.unpack(word, ty)
        };
        let arguments: Vec<Typed> = types.iter().zip(0..).map(unpack).collect();
        let result =
            self.emit(Operation::Call(formula.id), &arguments.iter().collect::<Vec<_>>(), formula.ty, span);
        self.return_value(result);
        self.end_function(list.clone());

        let pack = |(operand, ty): (Operand, Type)| {
            if ty.is_word() { Typed { operand, ty, span } } else { self.word(Typed { operand, ty, span }) }
        };
        let captured: Vec<Typed> = formula.captured.into_iter().zip(types).map(pack).collect();
        let (captured, entry) =
            (self.list_of_words(&captured, span), self.emit(Operation::Address(entry), &[], Type::Int, span));
        (self.runtime(&attempts::attempt, &[&entry, &captured], list, span), ty)
    }

    /// Whether an attempt succeeded.
    pub fn has_value(&mut self, result: &Typed) -> Typed {
        let length = self.emit(Operation::Length, &[result], Type::Int, result.span);
        self.compare(Comparison::Equal, length, Typed::int(1, result.span), result.span)
    }

    /// The value of an attempt, which has the type `ty`, or else its error.
    pub fn attempted(&mut self, result: &Typed, ty: Type) -> Typed {
        let (span, has_value) = (result.span, self.has_value(result));
        self.unless_fail(&has_value, |this| {
            this.runtime(&attempts::fail_as_attempted, &[result], Type::Never, span)
        });
        self.emit(Operation::GetItem { first: 0 }, &[result, &Typed::int(0, span)], ty, span)
    }
}
