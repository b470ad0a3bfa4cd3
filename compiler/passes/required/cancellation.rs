//! Lets a program that would never end be cancelled. Whatever repeats must jump backwards or recurse, so
//! those are the places to ask.
//!
//! ```text
//! before                     after
//!   b2: %0 = add %0 1.0        b2: %0 = add %0 1.0
//!       jump b1                    runtime check_cancellation
//!                                  jump b1
//! ```

use tgn_runtime::native::intrinsics::errors;

use crate::ir::{Instruction, Module, Operation};
use crate::settings::Settings;

/// Notes whether the program repeats anything and, if the settings ask for it, adds the checks.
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
