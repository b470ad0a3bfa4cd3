//! Checks that IR is well formed. Tests run it after lowering and after each pass.

use tgn_runtime::native::abi::Kind;

use super::{Function, Instruction, Module, Operand, Operation, Terminator, Type};
use crate::ir::analysis::liveness::Liveness;

/// What the code generator needs to know of a type.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Bool,
    Int,
    Number,
    Word,
}

/// Checks the types of all operands, the targets of jumps, and that no local is read before it is assigned.
pub fn verify(module: &Module) -> Result<(), String> {
    let verify_one =
        |function| verify_function(module, function).map_err(|problem| format!("{problem}, in {function}"));
    module.functions.iter().try_for_each(verify_one)
}

fn verify_function(module: &Module, function: &Function) -> Result<(), String> {
    for block in &function.blocks {
        if let Some(instruction) =
            block.instructions.iter().find(|found| !is_well_typed(module, function, found))
        {
            return Err(format!("wrong operands or target in `{instruction}`"));
        }
        if block.terminator.successors().any(|to| to == 0 || to >= function.blocks.len()) {
            return Err("a jump to the entry or to no block".into());
        }
        let (operand, wanted) = match block.terminator {
            Terminator::Branch(test, ..) => (test, Class::Bool),
            Terminator::Return(value) => (value, class(&function.result)),
            Terminator::Jump(_) | Terminator::Unreachable => continue,
        };
        if !fits(class(function.type_of(operand)), wanted) {
            return Err(format!("a block ends with {operand}, which has the wrong type"));
        }
    }
    match Liveness::of(function, |_| true).on_entry[0]
        .iter()
        .find(|local| !function.parameters.contains(local))
    {
        Some(local) => Err(format!("%{local} may be used before it is assigned")),
        None => Ok(()),
    }
}

fn is_well_typed(module: &Module, function: &Function, instruction: &Instruction) -> bool {
    use Class::*;
    let found: Vec<Class> =
        instruction.operands.iter().map(|&operand| class(function.type_of(operand))).collect();
    let target = instruction.target.map(|local| class(&function.locals[local]));
    let first = found.first().copied().unwrap_or(Word);
    let index = if found.get(1) == Some(&Int) { Int } else { Number };
    let (wanted, result): (Vec<Class>, Option<Class>) = match &instruction.operation {
        Operation::Copy => {
            (vec![target.map_or(Word, |class| if class == Number { Word } else { class })], target)
        }
        Operation::Convert(_) if first != Word && target != Some(Word) => (vec![first], target),
        Operation::Convert(_) => return false,
        Operation::ToNumber => (vec![Word], Some(Number)),
        Operation::IsNumber | Operation::IsEmpty => (vec![Word], Some(Bool)),
        Operation::Fits(_) => (vec![if first == Int { Int } else { Number }], Some(Bool)),
        Operation::Assume(_) => (vec![if first == Int { Int } else { Number }], target),
        Operation::Not => (vec![Bool], Some(Bool)),
        Operation::Finite | Operation::Negate | Operation::Absolute | Operation::SquareRoot => {
            (vec![Number], Some(Number))
        }
        Operation::Float(_) | Operation::Decimal(_) | Operation::Pick(_) => (vec![Number; 2], Some(Number)),
        Operation::Scaled { .. } => (vec![Number; 3], Some(Number)),
        Operation::Integer(..) => (vec![Int; 2], Some(Int)),
        Operation::Compare(_) => (vec![if first == Word { Number } else { first }; 2], Some(Bool)),
        Operation::Length | Operation::Items | Operation::Room => (vec![Word], Some(Int)),
        Operation::SetLength { .. } => (vec![Word, Int], None),
        Operation::CheckIndex { .. } => (vec![if first == Int { Int } else { Number }, Int], Some(Int)),
        Operation::GetItem { .. } => (vec![Word, index], target),
        Operation::SetItem { .. } => (vec![Word, index, found.get(2).copied().unwrap_or(Word)], None),
        Operation::Unshare => (vec![Word], Some(Word)),
        Operation::LoadGlobal(global) | Operation::TakeGlobal(global) | Operation::StoreGlobal(global)
            if *global >= module.globals.len() =>
        {
            return false;
        }
        Operation::LoadGlobal(_) | Operation::TakeGlobal(_) | Operation::Column(..) | Operation::Scale(_) => {
            (Vec::new(), target)
        }
        Operation::StoreGlobal(_) => (vec![first], None),
        Operation::Call(callee) => {
            let callee = &module.functions[*callee];
            (
                callee.parameters.iter().map(|&local| class(&callee.locals[local])).collect(),
                Some(class(&callee.result)),
            )
        }
        Operation::Address(_) => (Vec::new(), Some(Int)),
        Operation::Runtime(callee) => {
            let parameters = callee.parameters.iter().filter_map(|parameter| class_of_kind(parameter.kind));
            (parameters.collect(), class_of_kind(callee.result))
        }
        Operation::RowVerb(verb) => {
            let formula = verb.formula().map(|formula| &module.functions[formula]);
            let parameters = formula
                .iter()
                .flat_map(|formula| formula.parameters.iter().map(|&local| class(&formula.locals[local])));
            (std::iter::once(Word).chain(parameters).collect(), Some(Word))
        }
        Operation::LoadElement(_) => (vec![Int; 2], target),
        Operation::StoreElement(_) => (vec![Int, Int, found.get(2).copied().unwrap_or(Word)], None),
        Operation::CheckReadable(_) | Operation::Retain | Operation::Release => (vec![Word], None),
    };
    let has_constant = |operand: &Operand| !matches!(operand, Operand::Constant(index) if *index >= module.program.constants.len());
    // A word from the runtime may be taken as a number, since the front end knows what it holds.
    let result_fits = match (result, target) {
        (Some(result), Some(target)) => fits(result, target) || fits(target, result),
        (result, target) => result == target,
    };
    let operands_fit =
        found.len() == wanted.len() && found.iter().zip(wanted).all(|(&found, wanted)| fits(found, wanted));
    operands_fit && result_fits && instruction.operands.iter().all(has_constant)
}

fn fits(found: Class, wanted: Class) -> bool {
    found == wanted || (found == Class::Number && wanted == Class::Word)
}

fn class(ty: &Type) -> Class {
    match ty {
        Type::Bool => Class::Bool,
        Type::Int => Class::Int,
        ty if ty.is_number() => Class::Number,
        _ => Class::Word,
    }
}

fn class_of_kind(kind: Kind) -> Option<Class> {
    match kind {
        Kind::Unit | Kind::Never => None,
        Kind::Bool => Some(Class::Bool),
        Kind::Int => Some(Class::Int),
        Kind::Number => Some(Class::Number),
        _ => Some(Class::Word),
    }
}
