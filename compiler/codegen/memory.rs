//! Code that touches memory: reference counts, list items, globals and a kernel's arrays.
//!
//! The layouts belong to the runtime, which exports the offsets used here.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, Value};
use tgn_runtime::native::intrinsics::{errors, lists, values};
use tgn_runtime::native::{abi, frame, heap};

use super::function::Translator;
use super::signature::POINTER;
use crate::ir::{Operand, Type};

/// The access is aligned and cannot trap.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// What is loaded never changes either, so the load may be shared, or lifted out of a loop.
const FIXED: MemFlagsData = TRUSTED.with_readonly().with_can_move();

impl Translator<'_, '_> {
    /// Adds one to a value's reference count, if it has one.
    pub fn retain(&mut self, operand: Operand) -> Option<Value> {
        let word = self.operand_as(operand, I64);
        let is_object = self.is_object(word);
        let after = self.begin_if(
            is_object,
            matches!(
                self.function.type_of(operand),
                Type::Any | Type::Exact | Type::Quantity | Type::Time | Type::Moment
            ),
        );
        let address = self.address(word);
        let count = self.builder.ins().load(I64, TRUSTED, address, 0);
        // An immortal object has a count of zero, and other threads may be reading it.
        let done = self.begin_if(count, false);
        let raised = self.builder.ins().iadd_imm_s(count, 1);
        self.builder.ins().store(TRUSTED, raised, address, 0);
        for block in [done, after] {
            self.end_if(block);
        }
        None
    }

    /// Gives up a reference, which frees the value if it was the last.
    pub fn release(&mut self, operand: Operand) -> Option<Value> {
        let value = self.operand(operand);
        let ty = self.function.type_of(operand);
        let is_plain = matches!(ty, Type::List(item) | Type::Array(item) if **item == Type::Number);
        match ty {
            Type::List(_) | Type::Array(_) | Type::Record(_)
                if self.is_in_loop && self.type_of(value) == I64 =>
            {
                self.release_shared(value, if is_plain { &lists::release_plain } else { &values::release })
            }
            _ if is_plain => _ = self.call_runtime(&lists::release_plain, &[value]),
            _ => self.release_value(value),
        }
        None
    }

    /// Lowers a count inline, for what is seldom the last reference. Only that one needs the runtime.
    fn release_shared(&mut self, word: Value, last: &'static abi::Function) {
        let is_object = self.is_object(word);
        let after = self.begin_if(is_object, false);
        let address = self.address(word);
        let count = self.builder.ins().load(I64, TRUSTED, address, 0);
        let is_last_or_immortal = self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, count, 2);
        let shared = self.begin_if(is_last_or_immortal, true);
        let freed = self.begin_if(count, true);
        self.sparing_registers(true, |this| this.call_runtime(last, &[word]));
        self.builder.ins().jump(after, &[]);
        self.resume(freed);
        self.builder.ins().jump(after, &[]);
        self.resume(shared);
        let lowered = self.builder.ins().iadd_imm_s(count, -1);
        self.builder.ins().store(TRUSTED, lowered, address, 0);
        self.end_if(after);
    }

    /// Releases through the runtime. A word in a float register is first tested inline, being most often a
    /// number.
    fn release_value(&mut self, value: Value) {
        if self.type_of(value) == F64 {
            let is_other = self.builder.ins().fcmp(FloatCC::Unordered, value, value);
            self.cold_if(is_other, |this| _ = this.call_runtime(&values::release, &[value]));
        } else {
            self.call_runtime(&values::release, &[value]);
        }
    }

    /// How many items a list has.
    pub fn length(&mut self, list: Operand) -> Value {
        let list = self.address_of(list);
        self.builder.ins().load(I64, TRUSTED, list, heap::LENGTH_OFFSET as i32)
    }

    /// How many items a list can hold before it must grow.
    pub fn room(&mut self, list: Operand) -> Value {
        let list = self.address_of(list);
        self.builder.ins().load(I64, TRUSTED, list, heap::ROOM_OFFSET as i32)
    }

    pub fn set_length(&mut self, operands: &[Operand], may_be_zero: bool) -> Option<Value> {
        let (list, length) = (self.address_of(operands[0]), self.operand(operands[1]));
        let after = may_be_zero.then(|| self.begin_if(length, false));
        self.builder.ins().store(TRUSTED, length, list, heap::LENGTH_OFFSET as i32);
        if let Some(after) = after {
            self.end_if(after);
        }
        None
    }

    pub fn get_item(&mut self, operands: &[Operand], first: i64, ty: clif::Type) -> Value {
        let item = self.item_address(operands, first);
        self.builder.ins().load(ty, TRUSTED, item, 0)
    }

    /// Stores an item in place, and releases the one that it replaces.
    pub fn set_item(&mut self, operands: &[Operand], first: i64) -> Option<Value> {
        let (item, value) = (self.item_address(operands, first), self.operand(operands[2]));
        let holds_objects = self.function.type_of(operands[0]).item().is_counted();
        let old = holds_objects.then(|| self.builder.ins().load(F64, TRUSTED, item, 0));
        self.builder.ins().store(TRUSTED, value, item, 0);
        old.into_iter().for_each(|old| self.release_value(old));
        None
    }

    /// The address of a list's first item.
    pub fn items(&mut self, list: Operand) -> Value {
        let list = self.address_of(list);
        self.builder.ins().load(POINTER, TRUSTED, list, heap::START_OFFSET as i32)
    }

    /// The address of an item of `list, index`, once the index has been checked.
    fn item_address(&mut self, operands: &[Operand], first: i64) -> Value {
        let length = self.length(operands[0]);
        let (place, items) = (self.check_index(operands[1], length, first, false), self.items(operands[0]));
        self.element(items, place, 8)
    }

    /// Checks an index, and gives it counted from 0. One unsigned comparison checks both ends, since a
    /// negative index wraps to a huge one.
    pub fn check_index(&mut self, index: Operand, length: Value, first: i64, is_whole: bool) -> Value {
        let index = self.operand(index);
        let is_float = self.type_of(index) == F64;
        // An integer argument would tie the loop's own register to the one that the call wants.
        let arguments = move |this: &mut Self| {
            let index = if is_float { index } else { this.builder.ins().fcvt_from_sint(F64, index) };
            let length = this.builder.ins().fcvt_from_sint(F64, length);
            vec![index, length, this.builder.ins().iconst(I64, first)]
        };
        let whole = if is_float {
            let (whole, is_fraction) = self.nearest_integer(index);
            if !is_whole {
                self.fail_if(is_fraction, &errors::fail_index, arguments);
            }
            whole
        } else {
            index
        };
        let place = self.builder.ins().iadd_imm_s(whole, -first);
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, place, length);
        self.fail_if(is_outside, &errors::fail_index, arguments);
        place
    }

    /// Appends inline. `callee` is called only when the list has no room or must be copied.
    pub fn append(&mut self, callee: &'static abi::Function, operands: &[Operand]) -> Value {
        let (word, item) = (self.operand_as(operands[0], I64), self.stored_form(operands[1]));
        let is_value = *callee == lists::list_push;
        let usual = |this: &mut Self, slow_path| {
            let list = this.address(word);
            if is_value {
                let count = this.builder.ins().load(I64, TRUSTED, list, 0);
                let is_shared = this.builder.ins().icmp_imm_s(IntCC::NotEqual, count, 1);
                this.leave_if(is_shared, slow_path);
            }
            let [start, length, room] = [heap::START_OFFSET, heap::LENGTH_OFFSET, heap::ROOM_OFFSET]
                .map(|offset| this.builder.ins().load(I64, TRUSTED, list, offset as i32));
            let is_full = this.builder.ins().icmp(IntCC::Equal, length, room);
            this.leave_if(is_full, slow_path);
            let (end, longer) = (this.element(start, length, 8), this.builder.ins().iadd_imm_s(length, 1));
            this.builder.ins().store(TRUSTED, item, end, 0);
            this.builder.ins().store(TRUSTED, longer, list, heap::LENGTH_OFFSET as i32);
            if is_value { word } else { length }
        };
        self.with_slow_path(usual, |this| this.call_runtime(callee, &[word, item]).expect("it has a result"))
    }

    /// The list itself if this is its only reference, and otherwise a copy.
    pub fn unshare(&mut self, list: Operand) -> Value {
        let (word, address) = (self.operand_as(list, I64), self.address_of(list));
        let count = self.builder.ins().load(I64, TRUSTED, address, 0);
        let is_shared = self.builder.ins().icmp_imm_s(IntCC::NotEqual, count, 1);
        self.replace_if(is_shared, word, |this| this.call_runtime(&lists::list_unshare, &[word]))
    }

    /// One of the program's constants, from the array that the frame points to.
    pub fn load_constant(&mut self, index: usize) -> Value {
        let constants = self.builder.ins().load(POINTER, FIXED, self.frame, frame::CONSTANTS_OFFSET as i32);
        self.builder.ins().load(F64, FIXED, constants, 8 * index as i32)
    }

    pub fn load_global(&mut self, global: usize, ty: clif::Type) -> Value {
        let globals = self.globals();
        self.builder.ins().load(ty, TRUSTED, globals, 8 * global as i32)
    }

    /// Moves a global's value out. The zero that it leaves refers to no object.
    pub fn take_global(&mut self, global: usize, ty: clif::Type) -> Value {
        let value = self.load_global(global, ty);
        self.store_global(global, Operand::Int(0));
        value
    }

    pub fn store_global(&mut self, global: usize, value: Operand) -> Option<Value> {
        let (globals, value) = (self.globals(), self.operand(value));
        self.builder.ins().store(TRUSTED, value, globals, 8 * global as i32);
        None
    }

    fn globals(&mut self) -> Value {
        self.builder.ins().load(POINTER, FIXED, self.frame, frame::GLOBALS_OFFSET as i32)
    }

    pub fn load_element(&mut self, bytes: u8, operands: &[Operand], ty: clif::Type) -> Value {
        let (array, index) = (self.operand(operands[0]), self.operand(operands[1]));
        let element = self.element(array, index, bytes);
        self.builder.ins().load(ty, TRUSTED, element, 0)
    }

    pub fn store_element(&mut self, bytes: u8, operands: &[Operand]) -> Option<Value> {
        let (array, index, value) =
            (self.operand(operands[0]), self.operand(operands[1]), self.stored_form(operands[2]));
        let element = self.element(array, index, bytes);
        match bytes {
            4 => self.builder.ins().istore32(TRUSTED, value, element, 0),
            _ => self.builder.ins().store(TRUSTED, value, element, 0),
        };
        None
    }

    /// A literal number is stored as its bits, which spares it a trip through a float register.
    fn stored_form(&mut self, value: Operand) -> Value {
        self.operand(if let Operand::Number(literal) = value {
            Operand::Int(literal.to_bits() as i64)
        } else {
            value
        })
    }

    /// The address of an element of an array, each of `bytes` bytes.
    fn element(&mut self, array: Value, index: Value, bytes: u8) -> Value {
        let offset = self.builder.ins().ishl_imm_u(index, i64::from(bytes.ilog2()));
        self.builder.ins().iadd(array, offset)
    }

    /// Whether a word's tag says that it refers to the heap.
    fn is_object(&mut self, word: Value) -> Value {
        let tag = self.builder.ins().ushr_imm_u(word, i64::from(heap::TAG_SHIFT));
        self.builder.ins().icmp_imm_s(IntCC::Equal, tag, heap::OBJECT_TAG as i64)
    }

    fn address_of(&mut self, object: Operand) -> Value {
        let word = self.operand_as(object, I64);
        self.address(word)
    }

    /// The address in a word that refers to the heap: its bits below the tag.
    fn address(&mut self, word: Value) -> Value {
        self.builder.ins().band_imm_u(word, heap::ADDRESS_MASK as i64)
    }
}
