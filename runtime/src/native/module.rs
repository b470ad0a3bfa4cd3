//! A compiled program, loaded: its description, its machine code and its constants.
#![allow(unsafe_code)]

use std::sync::Mutex;

use super::frame::{Entry, Guard};
use super::heap::{Frozen, Value};
use crate::base::origin::Origin;
use crate::plan::program::{Constant, Program};
use crate::value::{Datum, Style};

/// The table of contents that the compiler puts in a program's data. The compiler takes the layout from this
/// type, with `offset_of!`.
#[repr(C)]
pub struct Image {
    /// The [`Program`], encoded.
    pub program: *const u8,
    pub program_length: usize,
    pub guard: Guard,
    pub main: Entry,
    pub kernel_count: usize,
    /// The kernels follow.
    pub kernels: [Entry; 0],
}

impl Image {
    /// Where the kernel with this number lies. An image with that many kernels ends there.
    pub const fn kernel_offset(number: usize) -> usize {
        std::mem::offset_of!(Image, kernels) + number * size_of::<Entry>()
    }
}

/// Nothing in it ever changes, so all runs and threads share one.
pub struct Module {
    pub program: Program,
    pub(super) guard: Guard,
    pub(super) main: Entry,
    pub(super) kernels: Vec<Entry>,
    /// The words of the program's constants.
    pub(super) constants: Vec<u64>,
    /// Owns the objects that those words refer to.
    _objects: Mutex<Frozen>,
}

impl Module {
    /// # Safety
    /// `image` must come from this version of the compiler, and its code and data must stay mapped for as long
    /// as the result is in use.
    pub unsafe fn load(image: *const Image) -> Module {
        // SAFETY: the compiler wrote these pointers and lengths, and the kernels after the last field.
        let (encoded, guard, main, kernels) = unsafe {
            let kernels =
                std::slice::from_raw_parts((&raw const (*image).kernels).cast(), (*image).kernel_count);
            (
                std::slice::from_raw_parts((*image).program, (*image).program_length),
                (*image).guard,
                (*image).main,
                kernels.to_vec(),
            )
        };
        let program: Program = postcard::from_bytes(encoded).expect("the compiler encoded this program");
        let objects = Frozen::new(&program.constants.iter().map(value_of).collect::<Vec<_>>());
        // SAFETY: only runs make values of these words, and each run holds the module.
        let constants = unsafe { objects.values() }.iter().map(Value::word).collect();
        Module { program, guard, main, kernels, constants, _objects: Mutex::new(objects) }
    }
}

pub(super) fn value_of(constant: &Constant) -> Value {
    match constant {
        Constant::Number(number) => Value::number(*number),
        Constant::Long(digits) => {
            Value::from_datum(Datum::Cell(digits.as_bytes(), Style::default()), Origin::UNKNOWN)
        }
        Constant::Text(text) => Value::text(text.as_bytes()),
        Constant::List(items) => Value::list(items.iter().map(value_of).collect()),
    }
}
