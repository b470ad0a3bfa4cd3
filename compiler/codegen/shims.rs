//! Calls from cold paths, which cost the usual path nothing.
//!
//! A plain call clobbers every float register, so one that a loop never makes still pushes its variables
//! onto the stack. A shim saves all registers itself and then calls the runtime. Its calling convention
//! has no results, so it takes an address to store the result at, after the function's own arguments.

use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{FuncId, Linkage, Module};
use tgn_runtime::native::abi;

use super::signature::{self, POINTER};
use super::{Generation, Generator, Symbols, start_function};

impl Symbols<'_> {
    /// The id of the shim for a runtime function, which is declared at its first use.
    pub fn shim(&mut self, function: &'static abi::Function) -> FuncId {
        let declare = || {
            let (name, signature) =
                (format!("{}shim.{}", self.prefix, function.symbol), of_shim(self.module, function));
            let id = self.module.declare_function(&name, Linkage::Local, &signature);
            (function, id.expect("no other function has a shim's name"))
        };
        self.shims.entry(function.symbol).or_insert_with(declare).1
    }
}

/// Defines each shim that has been declared.
pub fn define_shims(generator: &mut Generator) -> Generation {
    for (function, id) in std::mem::take(&mut generator.symbols.shims).into_values() {
        generator.context.func.signature = of_shim(generator.symbols.module, function);
        let callee = generator.symbols.import(function);
        let callee = generator.symbols.module.declare_func_in_func(callee, &mut generator.context.func);
        let (mut builder, mut arguments) =
            start_function(&mut generator.context.func, &mut generator.builder_context);
        let address = arguments.pop().expect("the result's address comes last");
        let call = builder.ins().call(callee, &arguments);
        if let Some(&result) = builder.inst_results(call).first() {
            builder.ins().store(MemFlagsData::trusted(), result, address, 0);
        }
        builder.ins().return_(&[]);
        builder.seal_all_blocks();
        builder.finalize(generator.symbols.module.target_config());
        generator.define(id, &format!("shim.{}", function.name))?;
    }
    Ok(())
}

/// The signature of a runtime function's shim.
fn of_shim(module: &dyn Module, function: &abi::Function) -> Signature {
    let mut params = signature::of_runtime(module, function).params;
    params.push(AbiParam::new(POINTER));
    Signature { params, returns: Vec::new(), call_conv: CallConv::PreserveAll }
}
