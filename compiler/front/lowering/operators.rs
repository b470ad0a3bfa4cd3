//! The types of arithmetic and comparison. Where both sides' types are known the code is inline; where they
//! are not, plain numbers still are, and the runtime takes the rest.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::native::abi;
use tgn_runtime::native::intrinsics::{exact, values};

use tgn_runtime::plan::program::Constant;

use super::builder::{Builder, Typed};
use super::flow::Merge;
use crate::ir::{Arithmetic, Comparison, Operand, Operation, Type};

/// A binary operator, in any of the languages.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    And,
    Or,
    In,
}

impl Builder {
    /// Lowers `+`, `-`, `*`, `/` or `%`, as the types of its two sides require.
    pub fn arithmetic(&mut self, operator: Arithmetic, left: Typed, right: Typed, span: Span) -> Typed {
        if (&left.ty, &right.ty) == (&Type::Int, &Type::Int) {
            return self.emit(
                Operation::Integer(operator, self.dialect.width),
                &[&left, &right],
                Type::Int,
                span,
            );
        }
        let (left, right) = (self.rounded(left), self.rounded(right));
        if operator == Arithmetic::Add {
            return self.add(left, right, span);
        }
        if operator == Arithmetic::Subtract && self.may_have_dates {
            return self.subtract(left, right, span);
        }
        self.on_numbers(Operation::Float(operator), left, right, span)
    }

    /// Lowers `+`, which adds numbers, joins text, or moves a date.
    fn add(&mut self, left: Typed, right: Typed, span: Span) -> Typed {
        use Type::*;
        let (left, right) = (self.scalar(left), self.scalar(right));
        let split = self.split_quantities([&left, &right], span, |this, a, b| this.add(a, b, span));
        if let Some(sum) = split {
            return sum;
        }
        let add = Operation::Float(Arithmetic::Add);
        match (&left.ty, &right.ty) {
            (Never, _) | (_, Never) => self.diverge(span),
            (Text, _) | (_, Text) | (Empty, Cell | Empty) | (Cell, Empty) => {
                let (left, right) = (self.characters(left), self.characters(right));
                self.runtime(&values::concatenate, &[&left, &right], Text, span)
            }
            (Date | Time | Moment, _) => self.add_days(left, right, span),
            (_, Date | Time | Moment) => self.add_days(right, left, span),
            (Any, Number) if self.may_have_dates => self.add_to_any(left, right, span),
            (Number, Any) if self.may_have_dates => self.add_to_any(right, left, span),
            (Any, Any | Cell | Empty) | (Cell | Empty, Any) => {
                self.numbers_first(add, left, right, span, |this, both| {
                    this.runtime(&values::add, both, Any, span)
                })
            }
            _ => self.on_numbers(add, left, right, span),
        }
    }

    pub fn negate(&mut self, value: Typed, span: Span) -> Typed {
        if value.ty == Type::Int {
            return self.arithmetic(Arithmetic::Subtract, Typed::int(0, span), value, span);
        }
        match self.number(value) {
            Typed { operand: Operand::Number(literal), ty: Type::Number, .. } if !literal.is_nan() => {
                Typed::number(-literal, span)
            }
            number => self.emit(Operation::Negate, &[&number], Type::Number, span),
        }
    }

    pub fn not(&mut self, truth: &Typed, span: Span) -> Typed {
        self.emit(Operation::Not, &[truth], Type::Bool, span)
    }

    /// Lowers a comparison, as the types of its two sides require.
    pub fn compare(&mut self, comparison: Comparison, left: Typed, right: Typed, span: Span) -> Typed {
        use Type::*;
        if left.ty == right.ty && !left.ty.is_word() {
            return self.emit(Operation::Compare(comparison), &[&left, &right], Bool, span);
        }
        match comparison {
            Comparison::Equal => self.equal(left, right, span),
            Comparison::NotEqual => {
                let equal = self.equal(left, right, span);
                self.not(&equal, span)
            }
            _ => self.order(comparison, [left, right], &values::order, span),
        }
    }

    /// Lowers `==`.
    fn equal(&mut self, left: Typed, right: Typed, span: Span) -> Typed {
        use Type::*;
        let (left, right) = (self.flat(left), self.flat(right));
        let split = self.split_quantities([&left, &right], span, |this, a, b| this.equal(a, b, span));
        if let Some(are_equal) = split {
            return are_equal;
        }
        let equal = Operation::Compare(Comparison::Equal);
        match (left.ty.plain(), right.ty.plain()) {
            (Empty, _) => self.is_blank(&right, span),
            (_, Empty) => self.is_blank(&left, span),
            (Date | Time | Moment, Date | Time | Moment | Cell | Text | Number)
            | (Cell | Text | Number, Date | Time | Moment) => {
                self.compare_dates(Comparison::Equal, left, right, span)
            }
            (Number, Number | Cell) | (Cell, Number) => {
                self.compare_numbers(Comparison::Equal, left, right, span)
            }
            (Text, Text | Cell) | (Cell, Text) => self.same_text(&left, &right, span),
            (Text, Number) | (Number, Text) => self.incomparable(&left, &right, span),
            _ => self.numbers_first(equal, left, right, span, |this, both| {
                this.runtime(&values::equal, both, Bool, span)
            }),
        }
    }

    /// Lowers `<`, `<=`, `>` or `>=`. `of_others` orders the values that turn out to be no numbers.
    pub fn order(
        &mut self,
        comparison: Comparison,
        [left, right]: [Typed; 2],
        of_others: &'static abi::Function,
        span: Span,
    ) -> Typed {
        use Type::*;
        let (left, right, compare) = (self.scalar(left), self.scalar(right), Operation::Compare(comparison));
        let split = self.split_quantities([&left, &right], span, |this, a, b| {
            this.order(comparison, [a, b], of_others, span)
        });
        if let Some(holds) = split {
            return holds;
        }
        match (left.ty.plain(), right.ty.plain()) {
            (Text, Number) | (Number, Text) => self.incomparable(&left, &right, span),
            (a, b) if a.is_moment() || b.is_moment() => self.compare_dates(comparison, left, right, span),
            (Number, _) | (_, Number) => self.compare_numbers(comparison, left, right, span),
            _ => self.numbers_first(compare.clone(), left, right, span, |this, both| {
                let sign = this.runtime(of_others, both, Number, span);
                this.emit(compare, &[&sign, &Typed::number(0.0, span)], Bool, span)
            }),
        }
    }

    /// Whether a value equals `""`.
    pub fn is_blank(&mut self, value: &Typed, span: Span) -> Typed {
        match value.ty {
            Type::Any | Type::List(_) => self.runtime(&values::is_blank, &[value], Type::Bool, span),
            _ => self.emit(Operation::IsEmpty, &[value], Type::Bool, span),
        }
    }

    /// Reads both sides as numbers, and does the operation.
    pub fn on_numbers(&mut self, operation: Operation, left: Typed, right: Typed, span: Span) -> Typed {
        let (left, right) = (self.number(left), self.number(right));
        let ty = if matches!(operation, Operation::Compare(_)) { Type::Bool } else { Type::Number };
        self.emit(operation, &[&left, &right], ty, span)
    }

    /// Does `operation` if both sides turn out to be plain numbers, and `otherwise` if not.
    pub fn numbers_first(
        &mut self,
        operation: Operation,
        left: Typed,
        right: Typed,
        span: Span,
        otherwise: impl FnOnce(&mut Self, &[&Typed]) -> Typed,
    ) -> Typed {
        let (mut merge, compares) = (Merge::default(), matches!(operation, Operation::Compare(_)));
        if [&left, &right].iter().all(|side| matches!(side.ty, Type::Any | Type::Number | Type::Exact)) {
            // Any word that is no number makes the sum a NaN, so one test covers both sides.
            let [x, y] = [&left, &right].map(|side| self.cast(side.clone(), Type::Number));
            let sum = self.emit(Operation::Float(Arithmetic::Add), &[&x, &y], Type::Number, span);
            let are_numbers = self.emit(Operation::IsNumber, &[&sum], Type::Bool, span);
            let slow = self.branch(&are_numbers);
            let result = self.on_numbers(operation, x, y, span);
            self.arrive(&mut merge, result, slow);
            self.mark_cold(slow);
        }
        if !compares {
            self.runtime(&exact::check_operands, &[&left, &right], Type::Unit, span);
        }
        let result = otherwise(self, &[&left, &right]);
        if merge.arrivals.is_empty() { result } else { self.merge(merge, result, span) }
    }

    /// Reports that values of these two types cannot be compared.
    pub fn incomparable(&mut self, left: &Typed, right: &Typed, span: Span) -> Typed {
        let message = format!("cannot compare {} with {}", self.describe(&left.ty), self.describe(&right.ty));
        let mut fault = Fault::error(message).at(span);
        fault.0.hint = match self.constant(left) {
            Some(Constant::Text(name)) if self.frame().is_formula && self.dialect.is_tablegen() => Some(
                format!("if a column is meant, write it without quotes, in backticks if need be: `{name}`"),
            ),
            _ => (self.dialect.conversion_hint)(&right.ty, &left.ty),
        };
        self.fail(fault)
    }
}
