//! The functions that programs call by name. Each is one entry: name, types, code and a line of help.

pub mod chance;
pub mod choice;
pub mod dates;
pub mod finance;
pub mod lists;
pub mod math;
pub mod ranges;
pub mod regex;
pub mod relations;
pub mod spelling;
pub mod statistics;
pub mod text;
pub mod times;

use super::abi::{Function, Parameter};

/// The functions of one file of the library.
pub struct Area {
    /// The section of the manual that lists these, and perhaps those of another area.
    pub title: &'static str,
    pub functions: &'static [&'static Function],
    /// Whether TGL, TPL and TabPro can call these too.
    pub is_common: bool,
}

pub static AREAS: &[Area] = &[
    Area { title: "Statistics", functions: statistics::ALL, is_common: true },
    Area { title: "Statistics", functions: relations::ALL, is_common: false },
    Area { title: "Math", functions: math::ALL, is_common: true },
    Area { title: "Math", functions: ranges::ALL, is_common: false },
    Area { title: "Choice", functions: choice::ALL, is_common: false },
    Area { title: "Lists", functions: lists::ALL, is_common: false },
    Area { title: "Text", functions: text::ALL, is_common: true },
    Area { title: "Text", functions: spelling::ALL, is_common: false },
    Area { title: "Dates", functions: dates::ALL, is_common: false },
    Area { title: "Times", functions: times::ALL, is_common: false },
    Area { title: "Finance", functions: finance::ALL, is_common: false },
    Area { title: "Chance", functions: chance::ALL, is_common: false },
];

/// The name that programs use. An entry such as `date_3` is what `date` means with three arguments.
pub fn public_name(function: &Function) -> &'static str {
    match function.name.rsplit_once('_') {
        Some((name, count)) if count.parse() == Ok(function.parameters.len()) => name,
        _ => function.name,
    }
}

/// A call as TableGen writes it, with the default of each parameter that has one: `_round(x, digits: 0)`.
pub fn signature(function: &Function) -> String {
    let spell = |parameter: &Parameter| {
        parameter
            .default
            .map_or(parameter.name.to_owned(), |default| format!("{}: {default}", parameter.name))
    };
    format!(
        "_{}({})",
        public_name(function),
        Vec::from_iter(function.parameters.iter().map(spell)).join(", ")
    )
}

/// The entry of the same name that takes `count` arguments, or else the one nearest to that.
pub fn overload(function: &'static Function, count: usize) -> &'static Function {
    let all = AREAS.iter().flat_map(|area| area.functions).copied();
    let namesakes = all.filter(|other| public_name(other) == public_name(function));
    let distance = |other: &&Function| {
        let required = other.parameters.iter().filter(|parameter| parameter.default.is_none()).count();
        count.abs_diff(count.clamp(required, other.parameters.len()))
    };
    namesakes.min_by_key(distance).unwrap_or(function)
}
