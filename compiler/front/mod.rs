//! The front ends, and what they share. A language's folder holds its grammar and the rules that are
//! its own; lexing, scopes, operator typing, call checking and IR building are here.

mod braced;
mod lowering;
mod syntax;
mod tablegen;
mod tabpro;
mod tgl;
mod tpl;

use tgn_runtime::base::fault::Fault;

use crate::ir;

pub struct Language {
    /// For `--lang`.
    pub name: &'static str,
    pub extension: &'static str,
    pub dialect: &'static lowering::builder::Dialect,
    /// The module is meaningful only if none of the faults is an error.
    pub lower: fn(&str) -> (ir::Module, Vec<Fault>),
}

/// The first is the default.
pub static LANGUAGES: &[Language] = &[
    Language {
        name: "tablegen",
        extension: "tg",
        dialect: &tablegen::syntax::wording::DIALECT,
        lower: tablegen::lower,
    },
    Language { name: "tgl", extension: "tgl", dialect: &tgl::wording::DIALECT, lower: tgl::lower },
    Language { name: "tpl", extension: "tpl", dialect: &tpl::wording::DIALECT, lower: tpl::lower },
    Language {
        name: "tabpro",
        extension: "tabpro",
        dialect: &tabpro::wording::DIALECT,
        lower: tabpro::lower,
    },
];
