//! Puts the bodies of small functions in place of their calls. A call clobbers every float register,
//! so in a numeric loop it costs far more than its own instructions.

use super::{calls, simplify};
use crate::ir::{BlockId, Exit, Function, FunctionId, Instruction, Local, Module, Operand, Operation};

/// The most instructions that an inlined function may have.
const SMALL: usize = 60;
/// A caller stops growing here, to keep compile time in proportion to the program.
const LARGE: usize = 2000;
/// How often a recursive function is put into itself, and the most instructions that one time may add.
const LEVELS: usize = 3;
const UNROLLED: usize = 120;

pub fn inline_small_functions(module: &mut Module) {
    for id in calls::callees_first(module) {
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
    let Exit::Branch(_, yes, no) = function.blocks[0].exit else { return None };
    let is_harmless = |block: BlockId| {
        function.blocks[block].instructions.iter().all(|found| {
            found.operation.is_harmless()
                && found.target.is_none_or(|local| !function.parameters.contains(&local))
        })
    };
    let returns =
        |block: BlockId| is_harmless(block) && matches!(function.blocks[block].exit, Exit::Return(_));
    let deeper = if returns(yes) { no } else { returns(no).then_some(yes)? };
    let mut shortcut = is_harmless(0).then(|| function.clone())?;
    let result = shortcut.new_local(function.result.clone());
    let operands = function.parameters.iter().map(|&local| Operand::Local(local)).collect();
    let call =
        Instruction { target: Some(result), operation: Operation::Call(id), operands, span: function.span };
    shortcut.blocks[deeper].instructions = vec![call];
    shortcut.blocks[deeper].exit = Exit::Return(Operand::Local(result));
    simplify::order_blocks(&mut shortcut);
    Some(shortcut)
}

fn inline_call(caller: &mut Function, block: BlockId, index: usize, callee: &Function) {
    let rest = caller.blocks[block].instructions.split_off(index + 1);
    let call = caller.blocks[block].instructions.pop().expect("the call is at `index`");
    let exit = std::mem::take(&mut caller.blocks[block].exit);
    let after = splice(caller, block, callee, &call.operands, call.target.expect("a call has a result"));
    (caller.blocks[after].instructions, caller.blocks[after].exit) = (rest, exit);
}

/// Runs a copy of `callee` at the end of `block`, and gives the new, empty block that comes after it.
pub fn splice(
    caller: &mut Function,
    block: BlockId,
    callee: &Function,
    arguments: &[Operand],
    result: Local,
) -> BlockId {
    let (first_local, first_block) = (caller.locals.len(), caller.blocks.len());
    let after = first_block + callee.blocks.len();
    let copy = |target, value| Instruction {
        target: Some(target),
        operation: Operation::Copy,
        operands: vec![value],
        span: callee.span,
    };
    let shift = |operand: &mut Operand| {
        if let Operand::Local(local) = operand {
            *local += first_local;
        }
    };

    caller.locals.extend_from_slice(&callee.locals);
    let passed = callee.parameters.iter().zip(arguments);
    caller.blocks[block]
        .instructions
        .extend(passed.map(|(parameter, &argument)| copy(parameter + first_local, argument)));
    caller.blocks[block].exit = Exit::Jump(first_block);
    for mut block in callee.blocks.iter().cloned() {
        for instruction in &mut block.instructions {
            instruction.target = instruction.target.map(|local| local + first_local);
            instruction.operands.iter_mut().for_each(shift);
        }
        block.exit.operand_mut().into_iter().for_each(shift);
        block.exit.successors_mut().into_iter().for_each(|to| *to += first_block);
        if let Exit::Return(value) = block.exit {
            block.instructions.push(copy(result, value));
            block.exit = Exit::Jump(after);
        }
        caller.blocks.push(block);
    }
    caller.new_block()
}
