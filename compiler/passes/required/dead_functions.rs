//! Removes the functions that nothing calls.
//!
//! ```text
//! before                  after
//!   f0 main: call f2        f0 main: call f1
//!   f1 unused               f1 used
//!   f2 used
//! ```

use tgn_runtime::native::intrinsics::tables;

use crate::ir::analysis::call_graph::reached;
use crate::ir::{Function, FunctionId, Kernel, Module, Operation};

/// Drops the functions that nothing reaches, numbers the rest anew, and notes what those may do.
pub fn remove_unused(module: &mut Module) {
    let is_used = reached(module);
    let count_before =
        |count: &mut usize, &is_used: &bool| Some(std::mem::replace(count, *count + usize::from(is_used)));
    let renumbered: Vec<FunctionId> = is_used.iter().scan(0, count_before).collect();

    let all: Vec<Function> = std::mem::take(&mut module.functions);
    module.functions =
        all.into_iter().zip(is_used).filter_map(|(function, is_used)| is_used.then_some(function)).collect();
    for kernel in &mut module.kernels {
        if let Kernel::Scalar(id) = kernel {
            *id = renumbered[*id];
        }
    }
    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for instruction in &mut block.instructions {
            if let Operation::Call(callee) | Operation::Address(callee) = &mut instruction.operation {
                *callee = renumbered[*callee];
            }
        }
    }
    note_effects(module);
}

/// Tells the runtime whether the program writes files or recurses, and what may follow each print.
fn note_effects(module: &mut Module) {
    let writers = [&tables::write_table, &tables::write_named_like_program];
    let mut instructions = module.functions.iter().flat_map(Function::instructions);
    module.program.writes_files = instructions
        .any(|found| matches!(found.operation, Operation::Runtime(callee) if writers.contains(&callee)));
    module.program.prints = crate::ir::analysis::sequels::of_prints(module);
    module.program.recurses = module.functions.iter().any(|function| function.recurses);
}
