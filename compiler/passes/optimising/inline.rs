//! Puts the bodies of small functions in place of their calls. A call clobbers every float register,
//! so in a numeric loop it costs far more than its own instructions.
//!
//! ```text
//! before                         after
//!   f0: %1 = call f1 %0            f0: %3 = multiply %0 %0
//!       return %1                      return %3
//!   f1: %1 = multiply %0 %0
//!       return %1
//! ```

use crate::ir::analysis::call_graph;
use crate::ir::{
    BlockId, Function, FunctionId, Instruction, Module, Operand, Operation, Terminator, order_blocks, splice,
};
use crate::passes::required::simplify;

/// The most instructions that an inlined function may have.
const SMALL: usize = 60;
/// A caller stops growing here, to keep compile time in proportion to the program.
const LARGE: usize = 2000;
/// How often a recursive function is put into itself, and the most instructions that one time may add.
const LEVELS: usize = 3;
const UNROLLED: usize = 120;

/// Inlines throughout the module. Callees go first, so that each is measured with its own calls inlined.
pub fn inline_small_functions(module: &mut Module) {
    for id in call_graph::callees_first(module) {
        let mut caller = module.functions[id].clone();
        let (mut size, mut block) = (caller.instructions().count(), 0);
        while block < caller.blocks.len() && size < LARGE {
            let small_callee = |(index, instruction): (usize, &Instruction)| {
                let Operation::Call(callee) = instruction.operation else { return None };
                let callee = &module.functions[callee];
                (!callee.recurses && callee.instructions().nth(SMALL).is_none()).then_some((index, callee))
            };
            if let Some((index, callee)) =
                caller.blocks[block].instructions.iter().enumerate().find_map(small_callee)
            {
                size += callee.instructions().count();
                inline_call(&mut caller, block, index, callee);
            }
            block += 1;
        }
        simplify::simplify(&mut caller);
        unroll_recursion(&mut caller, id);
        module.functions[id] = caller;
    }
}

/// Puts a small function in place of its own calls, so that one call does the work of several levels.
fn unroll_recursion(function: &mut Function, id: FunctionId) {
    let is_own_call =
        |found: &Instruction| matches!(found.operation, Operation::Call(callee) if callee == id);
    let size = function.instructions().count();
    if !function.recurses || size > SMALL {
        return;
    }
    let original = function.clone();
    let inline_own_calls = |function: &mut Function, body: &Function| {
        for block in 0..function.blocks.len() {
            while let Some(index) = function.blocks[block].instructions.iter().rposition(is_own_call) {
                inline_call(function, block, index, body);
            }
        }
    };
    for _ in 0..LEVELS {
        if function.instructions().filter(|found| is_own_call(found)).count() * size > UNROLLED {
            break;
        }
        inline_own_calls(function, &original);
    }
    if let Some(shortcut) = base_case(&original, id) {
        inline_own_calls(function, &shortcut);
    }
}

/// If a function starts with a test that may return at once: a function that makes the test, and calls
/// it only otherwise. About half of the calls in a tree of them are leaves, which this spares.
fn base_case(function: &Function, id: FunctionId) -> Option<Function> {
    let Terminator::Branch(_, yes, no) = function.blocks[0].terminator else { return None };
    let is_harmless = |block: BlockId| {
        function.blocks[block].instructions.iter().all(|found| {
            found.operation.is_harmless()
                && found.target.is_none_or(|local| !function.parameters.contains(&local))
        })
    };
    let returns = |block: BlockId| {
        is_harmless(block) && matches!(function.blocks[block].terminator, Terminator::Return(_))
    };
    let deeper = if returns(yes) { no } else { returns(no).then_some(yes)? };
    let mut shortcut = is_harmless(0).then(|| function.clone())?;
    let result = shortcut.new_local(function.result.clone());
    let operands = function.parameters.iter().map(|&local| Operand::Local(local)).collect();
    let call =
        Instruction { target: Some(result), operation: Operation::Call(id), operands, span: function.span };
    shortcut.blocks[deeper].instructions = vec![call];
    shortcut.blocks[deeper].terminator = Terminator::Return(Operand::Local(result));
    order_blocks(&mut shortcut);
    Some(shortcut)
}

/// Splits `block` at the call at `index`, and puts a copy of `callee` between the halves.
fn inline_call(caller: &mut Function, block: BlockId, index: usize, callee: &Function) {
    let rest = caller.blocks[block].instructions.split_off(index + 1);
    let call = caller.blocks[block].instructions.pop().expect("the call is at `index`");
    let terminator = std::mem::take(&mut caller.blocks[block].terminator);
    let after = splice(caller, block, callee, &call.operands, call.target.expect("a call has a result"));
    (caller.blocks[after].instructions, caller.blocks[after].terminator) = (rest, terminator);
}
