//! Keeps a call after a loop from costing the loop its registers.
//!
//! No float register survives a call, so a total that is printed later must be spilled at some point. The
//! register allocator sees one value from the loop's header to that call, and may well spill it on every turn.
//! A trip through memory as the loop ends makes it two values.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{F64, I64};

use super::function::Translator;
use super::signature::POINTER;
use crate::ir::analysis::liveness::Liveness;
use crate::ir::{Function, Local, Operand, Operation, Type};

/// For each block that follows an outermost loop and comes before a call, the numbers that loops have changed.
pub fn floats_leaving_loops(function: &Function) -> Vec<Vec<Local>> {
    let (headers, assignments) = (function.loop_headers(), function.assignments());
    let mut is_changed = vec![false; function.locals.len()];
    for (block, _) in function.blocks.iter().zip(&headers).filter(|(_, header)| header.is_some()) {
        for local in block.instructions.iter().filter_map(|found| found.target) {
            is_changed[local] = assignments[local] > 1 && function.locals[local] == Type::Number;
        }
    }
    let last_call = function.blocks.iter().rposition(|block| {
        let mut operations = block.instructions.iter().map(|found| &found.operation);
        operations.any(|operation| matches!(operation, Operation::Call(_) | Operation::Runtime(_)))
    });
    let mut live = Liveness::of(function, |local| is_changed[local]).on_entry;
    for (id, from) in function.predecessors().iter().enumerate() {
        let is_exit = headers[id].is_none() && from.iter().any(|&block| headers[block].is_some());
        if !is_exit || last_call < Some(id) {
            live[id].clear();
        }
    }
    live
}

impl Translator<'_, '_> {
    /// Passes a number through memory. The load differs in type from the store, or Cranelift would see
    /// through the pair.
    pub fn detach(&mut self, local: Local) {
        let (bits, slot) = (self.operand_as(Operand::Local(local), I64), self.scratch());
        self.builder.ins().stack_store(POINTER, bits, slot, 0);
        let value = self.builder.ins().stack_load(POINTER, F64, slot, 0);
        self.assign(local, value);
    }
}
