//! How each type is held in registers, and so how functions are called.

use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self as clif, AbiParam, Signature};
use cranelift_module::Module;
use tgn_runtime::native::abi::{self, Kind};

use crate::ir::{Function, Type};

/// The type of an address. Only 64-bit targets are supported, since an address must fit in a value's word.
pub const POINTER: clif::Type = I64;

/// The Cranelift type that holds a value of this type.
///
/// A word can sit in either kind of register. `Any` is most often a number, so it sits with the floats; a
/// word that is sure to be no number sits with the integers, ready to be used as an address.
pub fn representation(ty: &Type) -> clif::Type {
    match ty {
        Type::Bool => I8,
        Type::Int => I64,
        Type::Any | Type::Exact | Type::Quantity => F64,
        counted if counted.is_counted() => I64,
        _ => F64,
    }
}

/// The signature of one of the program's functions: the frame, and then its own parameters.
pub fn of_function(module: &dyn Module, function: &Function) -> Signature {
    let parameters = function.parameters.iter().map(|&local| representation(&function.locals[local]));
    signature(module, std::iter::once(POINTER).chain(parameters), Some(representation(&function.result)))
}

/// The signature of a runtime function. The frame and the span come first; see `tgn_runtime::native::abi`.
pub fn of_runtime(module: &dyn Module, function: &abi::Function) -> Signature {
    let parameters = function.parameters.iter().filter_map(|parameter| of_kind(parameter.kind));
    signature(module, [POINTER, I64].into_iter().chain(parameters), of_kind(function.result))
}

/// A signature in the target's C calling convention.
pub fn signature(
    module: &dyn Module,
    parameters: impl IntoIterator<Item = clif::Type>,
    result: Option<clif::Type>,
) -> Signature {
    // Rust expects a `bool` argument to be widened by the caller.
    let passed = |ty| if ty == I8 { AbiParam::new(ty).uext() } else { AbiParam::new(ty) };
    let mut signature = module.make_signature();
    signature.params.extend(parameters.into_iter().map(passed));
    signature.returns.extend(result.map(AbiParam::new));
    signature
}

/// The Cranelift type of a runtime function's parameter or result, if it has a value.
pub fn of_kind(kind: Kind) -> Option<clif::Type> {
    match kind {
        Kind::Unit | Kind::Never => None,
        Kind::Bool => Some(I8),
        Kind::Number => Some(F64),
        _ => Some(I64),
    }
}
