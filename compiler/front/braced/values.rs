//! Literals, operators, typed cells and library calls, for languages whose types are declared.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::abi::Function;
use tgn_runtime::native::intrinsics::{arrays, values};
use tgn_runtime::plan::program::View;

use crate::front::lowering::builder::{Builder, Typed};
use crate::front::lowering::flow::Merge;
use crate::front::lowering::library::takes_one_for_many;
use crate::front::lowering::operators::Operator;
use crate::front::syntax;
use crate::ir::{Arithmetic, Comparison, Operation, Type, Width};

impl Builder {
    /// A number literal. Digits alone are an `Int`, in a language that has those.
    pub fn literal(&mut self, digits: &str, is_negative: bool, span: Span) -> Typed {
        let width = self.dialect.width;
        if width == Width::Unchecked || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let number = syntax::number(digits, span)
                .map(|number| Typed::number(if is_negative { -number } else { number }, span));
            return number.unwrap_or_else(|fault| self.fail(fault));
        }
        let most = if width == Width::Bits32 { i32::MAX.into() } else { i64::MAX };
        let value = digits.parse::<i128>().map(|size| if is_negative { -size } else { size });
        match value.ok().filter(|&value| (-i128::from(most) - 1..=most.into()).contains(&value)) {
            Some(value) => Typed::int(value as i64, span),
            None => self.fail(
                Fault::error(format!("this number is too large for {}", self.describe(&Type::Int)))
                    .at(span)
                    .hint(format!("the largest is {most}; a number with a decimal point reaches further")),
            ),
        }
    }

    /// A string literal. Here the empty string is a string like any other.
    pub fn string(&mut self, text: &str, span: Span) -> Typed {
        let text = self.text(text, span);
        self.cast(text, Type::Text)
    }

    /// The value that a variable of a simple type starts with.
    pub fn zero(&mut self, ty: &Type, span: Span) -> Typed {
        match ty {
            Type::Int => Typed::int(0, span),
            Type::Number => Typed::number(0.0, span),
            Type::Bool => Typed::bool(false, span),
            Type::Text => self.string("", span),
            _ => Typed::never(span),
        }
    }

    /// The value if it has exactly this type, and otherwise an error.
    pub fn require(&mut self, value: Typed, ty: &Type) -> Typed {
        if value.ty == *ty { value } else { self.mismatch(&value, ty) }
    }

    /// An operator on two values of one simple type.
    pub fn operate_on_same_type(
        &mut self,
        operator: Operator,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Typed {
        match (operator, &left.ty) {
            (Operator::Compare(_), _) if left.ty != right.ty => self.incomparable(&left, &right, span),
            (Operator::Compare(comparison), Type::Int | Type::Number | Type::Text) => {
                self.compare(comparison, left, right, span)
            }
            (Operator::Compare(comparison), Type::Bool) if !comparison.is_ordering() => {
                self.compare(comparison, left, right, span)
            }
            (Operator::Compare(_), _) => self.incomparable(&left, &right, span),
            (Operator::Arithmetic(operator), Type::Int | Type::Number) if left.ty == right.ty => {
                self.arithmetic(operator, left, right, span)
            }
            (_, Type::Int | Type::Number) if (&left.ty, &right.ty) == (&Type::Int, &Type::Number) => {
                self.mismatch(&left, &right.ty)
            }
            (_, Type::Int | Type::Number) => self.mismatch(&right, &left.ty),
            _ => self.fail(
                Fault::error(format!("arithmetic needs numbers, but this is {}", self.describe(&left.ty)))
                    .at(left.span),
            ),
        }
    }

    /// A formula's read of a column that has a declared type.
    pub fn typed_column(&mut self, name: &Name, ty: &Type) -> Typed {
        let span = name.span;
        let mut read = |view, ty| self.emit(Operation::Column(name.text.clone(), view), &[], ty, span);
        match ty {
            Type::Text => read(View::Text, Type::Text),
            Type::Bool => {
                let cell = read(View::Value, Type::Cell);
                self.runtime(&arrays::cell_to_truth, &[&cell], Type::Bool, span)
            }
            Type::Int if self.dialect.width == Width::Bits64 => {
                let cell = self.emit(Operation::Column(name.text.clone(), View::Value), &[], Type::Any, span);
                let is_empty = self.emit(Operation::IsEmpty, &[&cell], Type::Bool, span);
                let (is_filled, label) = (self.not(&is_empty, span), self.text(&name.text, span));
                let empty = Typed::nothing(Type::Number, span);
                self.unless_fail(&is_filled, |this| {
                    this.runtime(&arrays::fail_member, &[&empty, &label], Type::Never, span)
                });
                self.runtime(&arrays::unbox_integer, &[&cell], Type::Int, span)
            }
            _ => {
                let number =
                    self.emit(Operation::Column(name.text.clone(), View::Number), &[], Type::Number, span);
                self.checked_number(number, ty, name)
            }
        }
    }

    /// A number that may have come from a file, as a float that is not empty or an integer of 32 bits.
    pub fn checked_number(&mut self, number: Typed, ty: &Type, name: &Name) -> Typed {
        let span = name.span;
        let (value, fits) = if *ty == Type::Int {
            let whole = self.unpack(number.clone(), &Type::Int);
            let back = self.word(whole.clone());
            let is_whole = self.compare(Comparison::Equal, back, number.clone(), span);
            let merge = self.short_circuit(&is_whole, false);
            let centred = self.arithmetic(Arithmetic::Add, number.clone(), Typed::number(0.5, span), span);
            let size = self.emit(Operation::Absolute, &[&centred], Type::Number, span);
            let is_small = self.compare(Comparison::Less, size, Typed::number(2f64.powi(31), span), span);
            (whole, self.merge(merge, is_small, span))
        } else {
            (number.clone(), self.emit(Operation::IsNumber, &[&number], Type::Bool, span))
        };
        let label = self.text(&name.text, span);
        self.unless_fail(&fits, |this| {
            this.runtime(&arrays::fail_member, &[&number, &label], Type::Never, span)
        });
        value
    }

    /// One of two strings.
    pub fn choose_text(&mut self, test: &Typed, yes: &str, no: &str) -> Typed {
        let (otherwise, mut merge) = (self.branch(test), Merge::default());
        let (yes, no) = (self.text(yes, test.span), self.text(no, test.span));
        self.arrive(&mut merge, yes, otherwise);
        self.merge(merge, no, test.span)
    }

    pub fn print_values(&mut self, values: &Typed, span: Span) -> Typed {
        self.runtime(&values::print_values, &[values], Type::Unit, span)
    }

    /// A library call. Arrays are passed as lists, and a function that gives back one of its integers,
    /// or a count, gives an integer.
    pub fn call_library_typed(
        &mut self,
        function: &'static Function,
        arguments: Vec<Typed>,
        span: Span,
    ) -> Typed {
        if self.frame().is_formula
            && takes_one_for_many(function, arguments.iter().map(|argument| &argument.ty))
        {
            let message = format!("`{}` gets only this row's value here", function.name);
            return self.fail(
                Fault::error(message)
                    .at(span)
                    .hint("compute it from the whole column first, into a variable"),
            );
        }
        let has_integers = self.dialect.width != Width::Unchecked;
        let keeps_integers =
            matches!(function.name, "abs" | "sum" | "min" | "max" | "first" | "tail" | "mode")
                && arguments.iter().all(|argument| argument.ty.item() == Type::Int);
        let passed = arguments
            .into_iter()
            .map(|argument| {
                (
                    None,
                    self.library_argument(
                        argument,
                        function,
                        keeps_integers || matches!(function.name, "format" | "round" | "floor" | "ceil"),
                    ),
                )
            })
            .collect();
        let result = self.call_library(function, passed, span);
        let counts = matches!(function.name, "count" | "count_distinct" | "chars");
        if result.ty == Type::Number {
            let is_filled = self.emit(Operation::IsNumber, &[&result], Type::Bool, span);
            let message = format!("`{}` has no result for these values", function.name);
            self.unless_fail(&is_filled, |this| this.fail_at_run_time(&message, span));
        }
        match result.ty.clone() {
            Type::Number if keeps_integers && self.dialect.width == Width::Bits64 => {
                self.runtime(&arrays::unbox_integer, &[&result], Type::Int, span)
            }
            Type::Number if keeps_integers || (counts && has_integers) => {
                self.emit(Operation::Convert(self.dialect.width), &[&result], Type::Int, span)
            }
            Type::List(item) if has_integers => {
                self.runtime(&arrays::array_of, &[&result], Type::Array(item), span)
            }
            Type::List(_) => self.cast(result, Type::list(Type::Any)),
            _ => result,
        }
    }

    /// Converts an argument to what the library takes. With `must_be_exact`, an integer may not be rounded.
    fn library_argument(&mut self, argument: Typed, function: &Function, must_be_exact: bool) -> Typed {
        let (span, is_wide) = (argument.span, self.dialect.width == Width::Bits64);
        match &argument.ty {
            Type::Int if function.name == "str" && is_wide => {
                self.runtime(&arrays::box_integer, &[&argument], Type::Any, span)
            }
            Type::Int if must_be_exact => {
                self.runtime(&arrays::exact_number, &[&argument], Type::Number, span)
            }
            Type::Array(item) if **item == Type::Int && is_wide && must_be_exact => {
                self.runtime(&arrays::exact_numbers, &[&argument], Type::list(Type::Number), span)
            }
            Type::Array(item) if **item == Type::Int && is_wide => {
                self.runtime(&arrays::integers_to_list, &[&argument], Type::list(Type::Cell), span)
            }
            Type::Array(item) if matches!(**item, Type::Int | Type::Number | Type::Text) => {
                let item = crate::front::lowering::convert::stored(item);
                self.cast(argument, Type::list(item))
            }
            Type::Array(_) | Type::Record(_) | Type::Records(_) => self.mismatch(&argument, &Type::Number),
            _ => argument,
        }
    }
}
