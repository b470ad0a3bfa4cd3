//! Translates one function: its locals, its blocks, and the dispatch on each instruction.

use std::collections::HashMap;

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{
    self as clif, FuncRef, InstBuilder, MemFlagsData, StackSlot, StackSlotData, StackSlotKind, TrapCode,
    Value,
};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::FuncId;
use tgn_runtime::base::fault::Span;
use tgn_runtime::native::abi;
use tgn_runtime::native::intrinsics::errors;
use tgn_runtime::native::library::math;

use super::signature::{POINTER, representation};
use super::{Generation, Generator, Symbols, exits};
use crate::ir::{Block, Function, Instruction, Local, Operand, Operation, Terminator};

/// The most variables times instructions that a function may have. Building SSA form takes memory in
/// proportion, so past this, variables go on the stack instead.
const SSA_BUDGET: usize = 2_000_000;
/// The trap that ends a block after a call that never returns.
pub const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

/// Where a local lives.
#[derive(Clone, Copy)]
enum Location {
    /// It is assigned once, so it is simply a Cranelift value.
    Value(Option<Value>),
    /// The builder works out the block parameters that its assignments need.
    Variable(Variable),
    Stack(StackSlot),
}

/// The state while one IR function is translated into Cranelift's IR. The files beside this one add the
/// methods for each kind of instruction.
pub struct Translator<'a, 'm> {
    pub builder: FunctionBuilder<'a>,
    pub function: &'a Function,
    /// The address of the frame, through which the code reaches its globals and constants.
    pub frame: Value,
    /// Whether this is a cold path, whose runtime calls go through shims.
    pub spares_registers: bool,
    /// Whether the current block is in a loop. Only there is a shim worth its code.
    pub is_in_loop: bool,
    /// A word that is only ever stored and loaded straight back, as a shim's result is.
    scratch: Option<StackSlot>,
    /// The source of the instruction being translated, which a runtime call takes for its errors.
    pub span: Span,
    pub symbols: &'a mut Symbols<'m>,
    locations: Vec<Location>,
    /// This function's own handle for each function of the module that it calls.
    pub references: HashMap<FuncId, FuncRef>,
}

/// Builds the Cranelift form of `function` in the generator's context, whose signature must be set already.
pub fn translate(generator: &mut Generator, function: &Function) -> Generation {
    let mut builder = FunctionBuilder::new(&mut generator.context.func, &mut generator.builder_context);
    let blocks: Vec<clif::Block> = function.blocks.iter().map(|_| builder.create_block()).collect();
    builder.append_block_params_for_function_params(blocks[0]);
    builder.switch_to_block(blocks[0]);
    let arguments = builder.block_params(blocks[0]).to_vec();
    let locations = locations(&mut builder, function);
    let (symbols, references) = (&mut generator.symbols, HashMap::new());
    let mut translator = Translator {
        builder,
        function,
        frame: arguments[0],
        spares_registers: false,
        is_in_loop: false,
        scratch: None,
        span: function.span,
        symbols,
        locations,
        references,
    };

    function
        .parameters
        .iter()
        .zip(&arguments[1..])
        .for_each(|(&local, &value)| translator.assign(local, value));
    if function.recurses {
        translator.check_stack();
    }
    let (loop_headers, leaving) = (function.loop_headers(), exits::floats_leaving_loops(function));
    // Blocks are in reverse postorder, so a value is always made before its uses are translated.
    for (index, block) in function.blocks.iter().enumerate() {
        if index > 0 {
            translator.builder.switch_to_block(blocks[index]);
        }
        translator.is_in_loop = loop_headers[index].is_some();
        translator.spares_registers = block.is_cold;
        if (block.is_cold || matches!(block.terminator, Terminator::Unreachable)) && index > 0 {
            translator.builder.set_cold_block(blocks[index]);
        }
        leaving[index].iter().for_each(|&local| translator.detach(local));
        block.instructions.iter().for_each(|instruction| translator.instruction(instruction));
        translator.terminator(block, &blocks);
    }
    // Sealing says that a block will get no more predecessors. For a loop that is known only now.
    translator.builder.seal_all_blocks();
    translator.builder.finalize(translator.symbols.module.target_config());
    Ok(())
}

/// Decides where each local lives.
fn locations(builder: &mut FunctionBuilder, function: &Function) -> Vec<Location> {
    let assignments = function.assignments();
    let variables = assignments.iter().filter(|&&count| count > 1).count();
    let is_huge = variables * function.instructions().count() > SSA_BUDGET;
    let location = |(ty, &count)| match count {
        0 | 1 => Location::Value(None),
        _ if is_huge => Location::Stack(builder.create_sized_stack_slot(word_slot())),
        _ => Location::Variable(builder.declare_var(representation(ty))),
    };
    function.locals.iter().zip(&assignments).map(location).collect()
}

/// A stack slot for one word. The 3 is the logarithm of its alignment.
fn word_slot() -> StackSlotData {
    StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3)
}

impl Translator<'_, '_> {
    /// Translates one instruction, and assigns its result.
    fn instruction(&mut self, instruction: &Instruction) {
        self.span = instruction.span;
        let operands = &instruction.operands[..];
        let ty = instruction.target.map_or(I64, |local| representation(&self.function.locals[local]));
        let result = match instruction.operation {
            Operation::Copy => Some(self.operand(operands[0])),
            Operation::Convert(width) => Some(self.convert(operands[0], ty, width)),
            Operation::ToNumber => Some(self.unbox_number(operands[0])),
            Operation::Finite => Some(self.finite(operands[0])),
            Operation::IsNumber => Some(self.is_number(operands[0])),
            Operation::IsEmpty => Some(self.is_empty(operands[0])),
            Operation::Fits(bounds) => Some(self.fits(operands[0], bounds)),
            Operation::Assume(_) => Some(self.assume(operands[0], ty)),
            Operation::Not => Some(self.not(operands[0])),
            Operation::Negate => Some(self.negate(operands[0])),
            Operation::Absolute => Some(self.absolute(operands[0])),
            Operation::SquareRoot => Some(self.square_root(operands[0])),
            Operation::Decimal(operator) => Some(self.decimal(operator, operands)),
            Operation::Scaled { operator, is_final } => Some(self.scaled(operator, is_final, operands)),
            Operation::Float(operator) => Some(self.float(operator, operands)),
            Operation::Integer(operator, width) => Some(self.integer(operator, width, operands)),
            Operation::Compare(comparison) => Some(self.compare(comparison, operands)),
            Operation::Pick(comparison) => Some(self.pick(comparison, operands)),
            Operation::Length => Some(self.length(operands[0])),
            Operation::GetItem { first } => Some(self.get_item(operands, first, ty)),
            Operation::SetItem { first } => self.set_item(operands, first),
            Operation::Items => Some(self.items(operands[0])),
            Operation::Room => Some(self.room(operands[0])),
            Operation::SetLength { may_be_zero } => self.set_length(operands, may_be_zero),
            Operation::CheckIndex { first, is_whole } => {
                let length = self.operand(operands[1]);
                Some(self.check_index(operands[0], length, first, is_whole))
            }
            Operation::Unshare => Some(self.unshare(operands[0])),
            Operation::LoadGlobal(global) => Some(self.load_global(global, ty)),
            Operation::TakeGlobal(global) => Some(self.take_global(global, ty)),
            Operation::StoreGlobal(global) => self.store_global(global, operands[0]),
            Operation::Call(callee) => self.call_with_operands(self.symbols.functions[callee], operands),
            Operation::Runtime(callee)
                if *callee == math::round
                    && let Operand::Number(digits @ 0.0..=15.0) = operands[1]
                    && digits.fract() == 0.0 =>
            {
                Some(self.round(operands[0], digits as u8))
            }
            Operation::Runtime(callee) if *callee == math::floor => Some(self.floor(operands[0])),
            Operation::Runtime(callee) if *callee == math::ceil => Some(self.ceiling(operands[0])),
            Operation::Runtime(callee) if *callee == math::pi => {
                Some(self.builder.ins().f64const(std::f64::consts::PI))
            }
            Operation::Runtime(callee) if self.is_in_loop && instruction.operation.is_append() => {
                Some(self.append(callee, operands))
            }
            Operation::Address(function) => Some(self.address_of_function(function)),
            Operation::Runtime(callee) => self.call_runtime_with_operands(callee, operands),
            Operation::LoadElement(bytes) => Some(self.load_element(bytes, operands, ty)),
            Operation::StoreElement(bytes) => self.store_element(bytes, operands),
            Operation::CheckReadable(source) => self.check_readable(source, operands[0]),
            Operation::Retain => self.retain(operands[0]),
            Operation::Release => self.release(operands[0]),
            Operation::Column(..) | Operation::Scale(_) | Operation::RowVerb(_) => {
                unreachable!("fusion replaces these")
            }
        };
        if let (Some(local), Some(value)) = (instruction.target, result) {
            self.assign(local, value);
        }
    }

    fn terminator(&mut self, block: &Block, blocks: &[clif::Block]) {
        match block.terminator {
            Terminator::Jump(to) => self.builder.ins().jump(blocks[to], &[]),
            Terminator::Branch(test, yes, no) => {
                let test = self.operand(test);
                self.builder.ins().brif(test, blocks[yes], &[], blocks[no], &[])
            }
            Terminator::Return(value) => {
                let value = self.operand_as(value, representation(&self.function.result));
                self.builder.ins().return_(&[value])
            }
            Terminator::Unreachable => {
                // If the compiler is wrong about this, a message serves better than a signal.
                let fails = |found: &Instruction| matches!(found.operation, Operation::Runtime(callee) if callee.result == abi::Kind::Never);
                if !block.instructions.iter().any(fails) {
                    self.call_runtime(&errors::fail_unreachable, &[]);
                }
                self.builder.ins().trap(UNREACHABLE)
            }
        };
    }

    /// An operand's value at this point.
    pub fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Bool(value) => self.builder.ins().iconst(I8, i64::from(value)),
            Operand::Int(value) => self.builder.ins().iconst(I64, value),
            Operand::Number(value) => self.builder.ins().f64const(value),
            Operand::Constant(index) => self.load_constant(index),
            Operand::Local(local) => match self.locations[local] {
                Location::Value(value) => value.expect("a local is assigned before it is used"),
                Location::Variable(variable) => self.builder.use_var(variable),
                Location::Stack(slot) => self.builder.ins().stack_load(
                    POINTER,
                    representation(&self.function.locals[local]),
                    slot,
                    0,
                ),
            },
        }
    }

    /// An operand's bits, in the kind of register that `ty` needs.
    pub fn operand_as(&mut self, operand: Operand, ty: clif::Type) -> Value {
        let value = self.operand(operand);
        self.reinterpret(value, ty)
    }

    /// Moves a word between a float and an integer register, if it is in the other kind.
    pub fn reinterpret(&mut self, value: Value, ty: clif::Type) -> Value {
        if self.type_of(value) == ty {
            value
        } else {
            self.builder.ins().bitcast(ty, MemFlagsData::new(), value)
        }
    }

    /// Whether the target has an instruction for each of these, rather than a call to the C library.
    pub fn has_floor_and_fma(&self) -> bool {
        let isa = self.symbols.module.isa();
        isa.has_round() && isa.has_native_fma()
    }

    pub fn type_of(&self, value: Value) -> clif::Type {
        self.builder.func.dfg.value_type(value)
    }

    /// Gives a local a new value.
    pub fn assign(&mut self, local: Local, value: Value) {
        let value = self.reinterpret(value, representation(&self.function.locals[local]));
        match self.locations[local] {
            Location::Value(_) => self.locations[local] = Location::Value(Some(value)),
            Location::Variable(variable) => self.builder.def_var(variable, value),
            Location::Stack(slot) => drop(self.builder.ins().stack_store(POINTER, value, slot, 0)),
        }
    }

    /// The function's one scratch word, which is made at its first use.
    pub fn scratch(&mut self) -> StackSlot {
        *self.scratch.get_or_insert_with(|| self.builder.create_sized_stack_slot(word_slot()))
    }
}
