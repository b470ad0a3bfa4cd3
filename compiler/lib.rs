//! The compiler: source in; diagnostics, symbols and a program out. It prints nothing and never exits.
//!
//! ```
//! use tgn::{Language, Settings, SourceFile};
//!
//! let source = SourceFile::new("sum.tg", "total = 1 + 2", Language::tablegen()).unwrap();
//! let compilation = tgn::compile(&source, Settings::default());
//! assert!(compilation.diagnostics.is_empty());
//! assert_eq!(compilation.symbols[0].name, "total");
//! let code = tgn::driver::jit::load(&compilation.program.unwrap(), Settings::default()).unwrap();
//! ```
//!
//! A program goes through these modules in turn:
//!
//! | Module | Does |
//! |---|---|
//! | `front` | Parses and checks one of the four languages, and lowers it to the [`ir`] |
//! | `passes` | Rewrite the IR until it is ready for the code generator |
//! | `codegen` | Translates the IR into Cranelift's own |
//! | [`driver`] | Has Cranelift put machine code in memory, or in an object file |
//!
//! [`editor`] stands beside them, and answers questions about a program that is being written.

mod codegen;
pub mod driver;
pub mod editor;
mod front;
pub mod ir;
mod passes;
mod pipeline;
mod settings;
mod source;

pub use codegen::Listing;
pub use front::symbols::{Symbol, SymbolKind};
pub use front::{LANGUAGES, Language};
pub use passes::{PASSES, Pass};
pub use pipeline::{Analysis, Compilation, Failure, analyse, compile, compile_observed};
pub use settings::Settings;
pub use source::SourceFile;
