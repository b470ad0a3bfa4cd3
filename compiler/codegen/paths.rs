//! The branches inside one instruction: a usual path in line, and rare ones out of the way.
//!
//! Cranelift lays out a block that is marked *cold* at the end of the function. Where two paths meet with
//! different values, the block there takes a parameter, and each jump to it passes an argument.

use cranelift_codegen::ir::{self as clif, InstBuilder, Value};
use tgn_runtime::native::abi;

use super::function::{Translator, UNREACHABLE};

impl Translator<'_, '_> {
    /// What `usual` computes, unless it leaves for the block that it is given: then what `rare` does.
    pub fn with_slow_path(
        &mut self,
        usual: impl FnOnce(&mut Self, clif::Block) -> Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (cold, after) = (self.builder.create_block(), self.builder.create_block());
        let computed = usual(self, cold);
        let result = self.builder.append_block_param(after, self.type_of(computed));
        self.builder.ins().jump(after, &[computed.into()]);
        self.builder.set_cold_block(cold);
        self.resume(cold);
        let computed = self.sparing_registers(true, rare);
        self.builder.ins().jump(after, &[computed.into()]);
        self.resume(after);
        result
    }

    /// Goes to `to` if `condition` holds, and otherwise goes on.
    pub fn leave_if(&mut self, condition: Value, to: clif::Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, to, &[], next, &[]);
        self.resume(next);
    }

    /// Sets whether the runtime calls that `write` makes go through shims.
    pub fn sparing_registers<T>(&mut self, spares: bool, write: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.spares_registers, spares);
        let result = write(self);
        self.spares_registers = before;
        result
    }

    /// If `condition` holds, does `rare` out of line, and then goes on.
    pub fn cold_if(&mut self, condition: Value, rare: impl FnOnce(&mut Self)) {
        let after = self.begin_if(condition, true);
        self.sparing_registers(true, rare);
        self.end_if(after);
    }

    /// `usual`, unless `condition` holds: then whatever `rare` computes out of line.
    pub fn replace_if(
        &mut self,
        condition: Value,
        usual: Value,
        rare: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Value {
        let (cold, after) = (self.builder.create_block(), self.builder.create_block());
        let result = self.builder.append_block_param(after, self.type_of(usual));
        self.builder.ins().brif(condition, cold, &[], after, &[usual.into()]);
        self.builder.set_cold_block(cold);
        self.resume(cold);
        let computed = self.sparing_registers(true, rare).expect("the cold path has a result");
        let computed = self.reinterpret(computed, self.type_of(usual));
        self.builder.ins().jump(after, &[computed.into()]);
        self.resume(after);
        result
    }

    /// If `condition` holds, calls a function that does not return. Nothing is live after such a call,
    /// so it costs the hot path no register.
    pub fn fail_if(
        &mut self,
        condition: Value,
        failure: &'static abi::Function,
        arguments: impl FnOnce(&mut Self) -> Vec<Value>,
    ) {
        let after = self.begin_if(condition, true);
        let arguments = arguments(self);
        self.sparing_registers(false, |this| this.call_runtime(failure, &arguments));
        self.builder.ins().trap(UNREACHABLE);
        self.resume(after);
    }

    /// Starts a block that runs only if `condition` holds, and gives the block that follows either way.
    pub fn begin_if(&mut self, condition: Value, is_cold: bool) -> clif::Block {
        let (side, after) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, side, &[], after, &[]);
        if is_cold {
            self.builder.set_cold_block(side);
        }
        self.resume(side);
        after
    }

    /// Ends what `begin_if` started, and goes on in the block that it gave.
    pub fn end_if(&mut self, after: clif::Block) {
        self.builder.ins().jump(after, &[]);
        self.resume(after);
    }

    /// Goes on in a block all of whose predecessors are known. Within a cold path it is cold too, or the usual
    /// path would have to jump over it.
    pub fn resume(&mut self, block: clif::Block) {
        if self.spares_registers {
            self.builder.set_cold_block(block);
        }
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }
}
