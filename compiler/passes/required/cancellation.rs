//! Lets a program that would never end be cancelled. Whatever repeats must jump backwards or recurse, so
//! those are the places to ask.
//!
//! ```text
//! block2:                       block2:
//!     n = add n, 1        =>        n = add n, 1
//!     jump block1                   check_cancellation()
//!                                   jump block1
//! ```

use tgn_runtime::native::intrinsics::errors;

use crate::ir::{Instruction, Module, Operation};
use crate::settings::Settings;

pub fn insert_checks(module: &mut Module, settings: Settings) {
    for function in &mut module.functions {
        for (id, block) in function.blocks.iter_mut().enumerate() {
            let repeats = block.terminator.successors().any(|to| to <= id) || (id == 0 && function.recurses);
            module.has_loops |= repeats;
            if repeats && settings.cancellable {
                let operation = Operation::Runtime(&errors::check_cancellation);
                block.instructions.push(Instruction {
                    target: None,
                    operation,
                    operands: Vec::new(),
                    span: function.span,
                });
            }
        }
    }
}
