//! Turns globals into locals, which can live in registers.
//!
//! Front ends make every variable of the main program a global, since a function further down may use it.
//! Only those that a function does use need stay so.
//!
//! ```text
//! before              after
//!   store g0 1.0        %2 = copy 1.0
//!   %1 = load g0        %1 = copy %2
//! ```

use crate::ir::analysis::call_graph;
use crate::ir::{MAIN, Module, Operand, Operation};

/// Makes a local of each global that only the main program uses, and renumbers the rest.
pub fn localise(module: &mut Module) {
    let mut is_shared = vec![false; module.globals.len()];
    let is_reached = call_graph::reached(module);
    for (_, function) in module.functions.iter().enumerate().filter(|&(id, _)| id != MAIN && is_reached[id]) {
        for instruction in function.instructions() {
            if let Operation::LoadGlobal(global) | Operation::StoreGlobal(global) = instruction.operation {
                is_shared[global] = true;
            }
        }
    }

    // Each global's new number, as a global if it is shared and as a local if not.
    let mut numbers = Vec::new();
    for (ty, &is_shared) in std::mem::take(&mut module.globals).into_iter().zip(&is_shared) {
        let home = if is_shared { &mut module.globals } else { &mut module.functions[MAIN].locals };
        numbers.push(home.len());
        home.push(ty);
    }
    module.program.globals = module.globals.iter().map(|ty| ty.is_word()).collect();

    for (function, is_reached) in module.functions.iter_mut().zip(is_reached) {
        if !is_reached {
            function.blocks = vec![Default::default()];
        }
        for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
            match &mut instruction.operation {
                Operation::LoadGlobal(global) | Operation::StoreGlobal(global) if is_shared[*global] => {
                    *global = numbers[*global]
                }
                Operation::LoadGlobal(global) => {
                    instruction.operands = vec![Operand::Local(numbers[*global])];
                    instruction.operation = Operation::Copy;
                }
                Operation::StoreGlobal(global) => {
                    instruction.target = Some(numbers[*global]);
                    instruction.operation = Operation::Copy;
                }
                _ => {}
            }
        }
    }
}
