//! Branches, loops and returns.

use tgn_runtime::base::fault::{Fault, Span};

use super::builder::{Builder, Typed};
use crate::ir::{Arithmetic, BlockId, Comparison, Local, Operand, Operation, Terminator, Type, Width};

/// Paths that will meet, each with its value. They stay open until all are known, since only then is
/// the type that the values must be widened to.
#[derive(Default)]
pub struct Merge {
    pub arrivals: Vec<(BlockId, Typed)>,
}

impl Merge {
    pub fn ty(&self) -> Type {
        self.arrivals.iter().fold(Type::Never, |ty, (_, value)| ty.join(&value.ty))
    }
}

/// The blocks of a loop that is being written.
#[derive(Clone, Copy)]
pub struct Loop {
    header: BlockId,
    /// Where `continue` goes.
    next: BlockId,
    end: BlockId,
}

/// A loop over the integers from 0 up to a count.
pub struct Counting {
    counter: Local,
    pub index: Typed,
}

impl Builder {
    pub fn new_block(&mut self) -> BlockId {
        self.frame().is_reachable.push(false);
        self.frame().function.new_block()
    }

    /// Goes on writing at the end of `block`.
    pub fn resume(&mut self, block: BlockId) {
        self.frame().block = block;
    }

    /// Whether any path leads to the current block.
    pub fn is_reachable(&mut self) -> bool {
        let frame = self.frame();
        frame.is_reachable[frame.block]
    }

    /// Ends the current block. Whatever is written before the next `resume` is checked, but never runs.
    pub fn leave(&mut self, terminator: Terminator) {
        let is_reachable = self.is_reachable();
        let (dead, frame) = (self.new_block(), self.frame());
        terminator.successors().for_each(|to| frame.is_reachable[to] |= is_reachable);
        frame.function.blocks[std::mem::replace(&mut frame.block, dead)].terminator = terminator;
    }

    /// Ends the current path, after an error or a call that never returns.
    pub fn diverge(&mut self, span: Span) -> Typed {
        self.leave(Terminator::Unreachable);
        Typed::never(span)
    }

    /// Goes on where `test` is true, and gives the block for where it is false.
    pub fn branch(&mut self, test: &Typed) -> BlockId {
        let (yes, no) = (self.new_block(), self.new_block());
        self.fork(test, yes, no);
        no
    }

    pub fn mark_cold(&mut self, block: BlockId) {
        self.frame().function.blocks[block].is_cold = true;
    }

    /// Goes on if `test` holds, and otherwise does `fail`, which does not return.
    pub fn unless_fail(&mut self, test: &Typed, fail: impl FnOnce(&mut Self) -> Typed) {
        let (otherwise, good) = (self.branch(test), self.frame().block);
        self.resume(otherwise);
        fail(self);
        self.resume(good);
    }

    /// Goes on in `yes`, which is where a true `test` leads.
    pub fn fork(&mut self, test: &Typed, yes: BlockId, no: BlockId) {
        self.leave(match test.operand {
            _ if test.ty == Type::Never => Terminator::Unreachable,
            Operand::Bool(known) => Terminator::Jump(if known { yes } else { no }),
            test => Terminator::Branch(test, yes, no),
        });
        self.resume(yes);
    }

    /// Brings the current path to a merge, and goes on in `next`.
    pub fn arrive(&mut self, merge: &mut Merge, value: Typed, next: BlockId) {
        if self.is_reachable() && value.ty != Type::Never {
            merge.arrivals.push((self.frame().block, value));
        }
        self.resume(next);
    }

    /// Brings the current path to the merge too, and goes on after it with the value of the path taken.
    pub fn merge(&mut self, mut merge: Merge, last: Typed, span: Span) -> Typed {
        let after = self.new_block();
        self.arrive(&mut merge, last, after);
        let ty = merge.ty();
        let result = (!matches!(ty, Type::Unit | Type::Never)).then(|| self.new_local(ty.clone()));
        for (block, value) in merge.arrivals {
            self.resume(block);
            if result.is_some() {
                let value = self.widen(value, &ty);
                self.push(result, Operation::Copy, vec![value.operand], span);
            }
            self.leave(Terminator::Jump(after));
        }
        self.resume(after);
        Typed { operand: result.map_or(Operand::EMPTY, Operand::Local), ty, span }
    }

    /// Starts `left && right`, or `left || right` if `decisive` is true. The caller lowers the right
    /// side, and passes it to `merge`.
    pub fn short_circuit(&mut self, left: &Typed, decisive: bool) -> Merge {
        let (mut merge, [decided, open]) = (Merge::default(), [self.new_block(), self.new_block()]);
        if decisive {
            self.fork(left, decided, open)
        } else {
            self.fork(left, open, decided)
        }
        self.resume(decided);
        self.arrive(&mut merge, Typed::bool(decisive, left.span), open);
        merge
    }

    /// Starts a loop. Its test comes next, then `loop_while`, the body, `loop_step`, any step, `end_loop`.
    pub fn begin_loop(&mut self) {
        let [header, next, end] = [(); 3].map(|()| self.new_block());
        self.leave(Terminator::Jump(header));
        self.resume(header);
        self.frame().loops.push(Loop { header, next, end });
    }

    /// Leaves the loop unless `test` holds.
    pub fn loop_while(&mut self, test: &Typed) {
        let (body, end) = (self.new_block(), self.innermost_loop().end);
        self.fork(test, body, end);
    }

    /// Ends the loop's body. `continue` comes here too.
    pub fn loop_step(&mut self) {
        let next = self.innermost_loop().next;
        self.leave(Terminator::Jump(next));
        self.resume(next);
    }

    /// Jumps back to the test, and goes on after the loop.
    pub fn end_loop(&mut self) {
        let Loop { header, end, .. } = self.frame().loops.pop().expect("a loop was begun");
        self.leave(Terminator::Jump(header));
        self.resume(end);
    }

    fn innermost_loop(&mut self) -> Loop {
        *self.frame().loops.last().expect("a loop was begun")
    }

    /// Starts a loop that runs `count` times. Its body comes next, then `end_counting`.
    pub fn begin_counting(&mut self, count: &Typed) -> Counting {
        let (counter, span) = (self.new_local(Type::Int), count.span);
        self.push(Some(counter), Operation::Copy, vec![Operand::Int(0)], span);
        let index = Typed { operand: Operand::Local(counter), ty: Type::Int, span };
        self.begin_loop();
        let more = self.emit(Operation::Compare(Comparison::Less), &[&index, count], Type::Bool, span);
        self.loop_while(&more);
        Counting { counter, index }
    }

    pub fn end_counting(&mut self, Counting { counter, index }: Counting) {
        self.loop_step();
        let add = Operation::Integer(Arithmetic::Add, Width::Unchecked);
        self.push(Some(counter), add, vec![index.operand, Operand::Int(1)], index.span);
        self.end_loop();
    }

    /// `break`, or `continue` if `goes_on`.
    pub fn leave_loop(&mut self, goes_on: bool, span: Span) {
        match self.frame().loops.last().copied() {
            Some(innermost) => {
                self.leave(Terminator::Jump(if goes_on { innermost.next } else { innermost.end }))
            }
            None => self.report(Fault::error("there is no loop here to leave or go on with").at(span)),
        }
    }

    /// Returns from the function. The value is converted later, when the result's type is known.
    pub fn return_value(&mut self, value: Typed) {
        let (mut returns, dead) = (std::mem::take(&mut self.frame().returns), self.new_block());
        self.arrive(&mut returns, value, dead);
        self.frame().returns = returns;
    }
}
