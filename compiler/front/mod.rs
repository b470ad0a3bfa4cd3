//! The front ends, and what they share. A language's folder holds its grammar and the rules that are
//! its own; `syntax/` has the lexer, and `lowering/` has scopes, operator typing, call checking and IR
//! building. `braced/` is what the three languages with braces have in common.

mod braced;
mod lowering;
pub mod symbols;
pub(crate) mod syntax;
pub(crate) mod tablegen;
mod tabpro;
mod tgl;
mod tpl;

use std::path::Path;

use tgn_runtime::base::fault::Fault;
use tgn_runtime::base::names::Name;
use tgn_runtime::base::report::Source;

use self::symbols::SymbolTable;
use crate::ir;

/// One of the source languages, and its front end.
pub struct Language {
    /// What `--lang` calls it.
    pub name: &'static str,
    pub extension: &'static str,
    pub(crate) dialect: &'static lowering::builder::Dialect,
    pub(crate) lower: fn(&Source) -> Lowered,
    /// The other files that a text names, from this offset on.
    pub(crate) used_files: fn(&str, usize) -> Vec<Name>,
}

/// What a front end makes of a program's text.
#[derive(Default)]
pub struct Lowered {
    /// The IR, which is meaningful only if none of the diagnostics is an error.
    pub module: ir::Module,
    pub diagnostics: Vec<Fault>,
    pub symbols: SymbolTable,
}

/// Every language. The first is the main one.
pub static LANGUAGES: &[Language] = &[
    Language {
        name: "tablegen",
        extension: "tg",
        dialect: &tablegen::syntax::wording::DIALECT,
        lower: tablegen::lower,
        used_files: tablegen::syntax::used_files,
    },
    Language {
        name: "tgl",
        extension: "tgl",
        dialect: &tgl::wording::DIALECT,
        lower: |source| tgl::lower(&source.text),
        used_files: |_, _| Vec::new(),
    },
    Language {
        name: "tpl",
        extension: "tpl",
        dialect: &tpl::wording::DIALECT,
        lower: |source| tpl::lower(&source.text),
        used_files: |_, _| Vec::new(),
    },
    Language {
        name: "tabpro",
        extension: "tabpro",
        dialect: &tabpro::wording::DIALECT,
        lower: |source| tabpro::lower(&source.text),
        used_files: |_, _| Vec::new(),
    },
];

impl Language {
    /// The main language, which a program is in unless something says otherwise.
    pub fn tablegen() -> &'static Language {
        &LANGUAGES[0]
    }

    /// Whether this is the main language, the one that the editor completes and formats.
    pub fn is_tablegen(&self) -> bool {
        self.dialect.is_tablegen()
    }

    pub fn named(name: &str) -> Option<&'static Language> {
        LANGUAGES.iter().find(|language| language.name == name)
    }

    /// The language that a file's extension stands for, in either case.
    pub fn of_path(path: &Path) -> Option<&'static Language> {
        let extension = path.extension()?;
        LANGUAGES.iter().find(|language| extension.eq_ignore_ascii_case(language.extension))
    }
}

impl Lowered {
    /// The result for a program that could not be lowered at all, as after a syntax error.
    pub fn failed(fault: Fault) -> Self {
        Self { diagnostics: vec![fault], ..Self::default() }
    }
}
