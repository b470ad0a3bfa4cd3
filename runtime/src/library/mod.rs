//! The functions that programs call by name. Each is one entry: name, types, code and a line of help.

pub mod choice;
pub mod lists;
pub mod math;
pub mod regex;
pub mod statistics;
pub mod text;

use crate::abi::Function;

pub struct Area {
    pub title: &'static str,
    pub functions: &'static [&'static Function],
    /// Whether TGL, TPL and TabPro can call these too.
    pub is_common: bool,
}

pub static AREAS: &[Area] = &[
    Area { title: "Statistics", functions: statistics::ALL, is_common: true },
    Area { title: "Math", functions: math::ALL, is_common: true },
    Area { title: "Choice", functions: choice::ALL, is_common: false },
    Area { title: "Lists", functions: lists::ALL, is_common: false },
    Area { title: "Text", functions: text::ALL, is_common: true },
];
