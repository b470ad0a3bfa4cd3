//! Calls: to the program's own functions and to the runtime's, and the check that keeps recursion within the
//! stack.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_module::FuncId;
use tgn_runtime::native::intrinsics::errors;
use tgn_runtime::native::{abi, frame};

use super::function::Translator;
use super::signature::{POINTER, of_kind};
use crate::ir::Operand;

impl Translator<'_, '_> {
    /// Calls one of the program's functions, with the frame before the operands.
    pub fn call_with_operands(&mut self, callee: FuncId, operands: &[Operand]) -> Option<Value> {
        let arguments = operands.iter().map(|&operand| self.operand(operand)).collect();
        self.call(callee, [vec![self.frame], arguments].concat())
    }

    pub fn call_runtime_with_operands(
        &mut self,
        callee: &'static abi::Function,
        operands: &[Operand],
    ) -> Option<Value> {
        let arguments: Vec<Value> = operands.iter().map(|&operand| self.operand(operand)).collect();
        self.call_runtime(callee, &arguments)
    }

    /// Calls a runtime function, with the frame and the span before `arguments`. On a cold path in a loop the
    /// call goes through a shim.
    pub fn call_runtime(&mut self, callee: &'static abi::Function, arguments: &[Value]) -> Option<Value> {
        let span = self.builder.ins().iconst(I64, self.span.to_bits() as i64);
        let mut arguments = [&[self.frame, span], arguments].concat();
        if !(self.spares_registers && self.is_in_loop) {
            let callee = self.symbols.import(callee);
            return self.call(callee, arguments);
        }
        let slot = self.scratch();
        arguments.push(self.builder.ins().stack_addr(POINTER, slot, 0));
        let shim = self.symbols.shim(callee);
        self.call(shim, arguments);
        of_kind(callee.result).map(|ty| self.builder.ins().stack_load(POINTER, ty, slot, 0))
    }

    /// Calls a function of the module, moving each argument to the kind of register that it expects.
    fn call(&mut self, callee: FuncId, mut arguments: Vec<Value>) -> Option<Value> {
        let (module, function) = (&mut *self.symbols.module, &mut *self.builder.func);
        let reference =
            *self.references.entry(callee).or_insert_with(|| module.declare_func_in_func(callee, function));
        let signature = self.builder.func.dfg.ext_funcs[reference].signature;
        for (index, argument) in arguments.iter_mut().enumerate() {
            *argument = self
                .reinterpret(*argument, self.builder.func.dfg.signatures[signature].params[index].value_type);
        }
        let call = self.builder.ins().call(reference, &arguments);
        self.builder.inst_results(call).first().copied()
    }

    /// The address of one of the program's functions, which Cranelift leaves as a relocation.
    pub fn address_of_function(&mut self, function: usize) -> Value {
        let reference =
            self.symbols.module.declare_func_in_func(self.symbols.functions[function], self.builder.func);
        self.builder.ins().func_addr(POINTER, reference)
    }

    /// Makes runaway recursion an error, by comparing the stack pointer with the limit in the frame.
    pub fn check_stack(&mut self) {
        let limit = self.builder.ins().load(
            POINTER,
            MemFlagsData::trusted(),
            self.frame,
            frame::STACK_LIMIT_OFFSET as i32,
        );
        let top = self.builder.ins().get_stack_pointer(POINTER);
        let is_too_deep = self.builder.ins().icmp(IntCC::UnsignedLessThan, top, limit);
        self.fail_if(is_too_deep, &errors::fail_stack, |_| Vec::new());
    }
}
