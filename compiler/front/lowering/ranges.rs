//! Loops over `_range(…)`, which count rather than make the list when the start and the step are whole.

use tgn_runtime::native::library::{lists, math};

use super::builder::{Builder, Typed};
use super::flow::{Counting, Merge};
use crate::ir::{Arithmetic, BlockId, Comparison, Operand, Operation, Terminator, Type, Width};

/// The library counts in whole numbers below this size.
const EXACT: f64 = 9e15;

impl Builder {
    /// If `list` has just been made by `_range`, takes that call back and gives its arguments.
    pub fn take_range(&mut self, list: &Typed) -> Option<[Typed; 3]> {
        let frame = self.frame();
        let call = frame.function.blocks[frame.block].instructions.pop_if(|last| {
            last.target == list.operand.local()
                && matches!(last.operation, Operation::Runtime(callee) if *callee == lists::range)
        })?;
        Some([0, 1, 2].map(|index| Typed {
            operand: call.operands[index],
            ty: Type::Number,
            span: call.span,
        }))
    }

    /// Starts the loop, and gives the number for this turn. The body comes next, then `end_counting`.
    pub fn begin_range(&mut self, [first, last, step]: &[Typed; 3]) -> (Counting, Typed) {
        let (span, numbers) = (first.span, Type::list(Type::Number));
        let locals = [Type::Bool, Type::Int, numbers.clone()].map(|ty| (self.new_local(ty.clone()), ty));
        let (listing, start) = (self.new_block(), self.new_block());
        let start_with = |this: &mut Self, values: [Operand; 3]| {
            for ((local, _), value) in locals.iter().zip(values) {
                this.push(Some(*local), Operation::Copy, vec![value], span);
            }
            this.leave(Terminator::Jump(start));
        };

        self.require_countable([first, last, step], listing);
        let count = self.count_steps(first, last, step);
        start_with(self, [Operand::Bool(true), count.operand, Operand::EMPTY]);

        // The library deals with fractions, and words the errors.
        self.resume(listing);
        self.mark_cold(listing);
        let list = self.runtime(&lists::range, &[first, last, step], numbers, span);
        let count = self.emit(Operation::Length, &[&list], Type::Int, span);
        start_with(self, [Operand::Bool(false), count.operand, list.operand]);

        self.resume(start);
        let [is_counted, count, list] =
            locals.map(|(local, ty)| Typed { operand: Operand::Local(local), ty, span });
        let (counting, mut merge) = (self.begin_counting(&count), Merge::default());
        // From a small whole start and step, the list could hold only what counting gives.
        let is_small = |value: &Typed| matches!(value.operand, Operand::Number(known) if known.fract() == 0.0 && known.abs() < 1e6);
        let listed = (!is_small(first) || !is_small(step)).then(|| self.branch(&is_counted));
        let mut distance = self.word(counting.index.clone());
        if step.operand != Operand::Number(1.0) {
            distance = self.float(Arithmetic::Multiply, &distance, step);
        }
        let number = self.float(Arithmetic::Add, first, &distance);
        let Some(listed) = listed else { return (counting, number) };
        self.arrive(&mut merge, number, listed);
        self.mark_cold(listed);
        let item = self.emit(Operation::GetItem { first: 0 }, &[&list, &counting.index], Type::Number, span);
        (counting, self.merge(merge, item, span))
    }

    /// Goes to `otherwise` unless the start and the step are whole, and all three are of an exact size.
    fn require_countable(&mut self, [first, last, step]: [&Typed; 3], otherwise: BlockId) {
        let span = first.span;
        let require = |this: &mut Self, comparison, left: &Typed, right: &Typed| {
            let holds = this.emit(Operation::Compare(comparison), &[left, right], Type::Bool, span);
            let next = this.new_block();
            this.fork(&holds, next, otherwise);
        };
        for (value, must_be_whole) in [(first, true), (last, false), (step, true)] {
            if matches!(value.operand, Operand::Number(known) if known.fract() == 0.0 && known.abs() < EXACT)
            {
                continue;
            }
            let size = self.emit(Operation::Absolute, &[value], Type::Number, span);
            require(self, Comparison::Less, &size, &Typed::number(EXACT, span));
            if must_be_whole {
                let whole = self.emit(Operation::Convert(Width::Unchecked), &[value], Type::Int, span);
                let whole = self.word(whole);
                require(self, Comparison::Equal, &whole, value);
            }
        }
        require(self, Comparison::NotEqual, step, &Typed::number(0.0, span));
    }

    /// How many numbers the range has, as an `Int`.
    fn count_steps(&mut self, first: &Typed, last: &Typed, step: &Typed) -> Typed {
        let (span, zero) = (first.span, Typed::number(0.0, first.span));
        let rises = match step.operand {
            Operand::Number(step) => Typed::bool(step > 0.0, span),
            _ => self.emit(Operation::Compare(Comparison::Greater), &[step, &zero], Type::Bool, span),
        };
        let (falls, mut merge) = (self.branch(&rises), Merge::default());
        let below = self.runtime(&math::floor, &[last], Type::Number, span);
        self.arrive(&mut merge, below, falls);
        let above = self.runtime(&math::ceil, &[last], Type::Number, span);
        let last = self.merge(merge, above, span);

        let distance = self.float(Arithmetic::Subtract, &last, first);
        let steps = self.float(Arithmetic::Divide, &distance, step);
        let has_any =
            self.emit(Operation::Compare(Comparison::GreaterOrEqual), &[&steps, &zero], Type::Bool, span);
        let (none, mut merge) = (self.branch(&has_any), Merge::default());
        let steps = self.emit(Operation::Convert(Width::Unchecked), &[&steps], Type::Int, span);
        let add = Operation::Integer(Arithmetic::Add, Width::Unchecked);
        let count = self.emit(add, &[&steps, &Typed::int(1, span)], Type::Int, span);
        self.arrive(&mut merge, count, none);
        self.merge(merge, Typed::int(0, span), span)
    }

    pub fn float(&mut self, operator: Arithmetic, left: &Typed, right: &Typed) -> Typed {
        self.emit(Operation::Float(operator), &[left, right], Type::Number, left.span)
    }
}
