//! TableGen's syntax: its spelling, its layout rule, its grammar, and the tree that they make.

pub mod ast;
pub mod layout;
pub mod wording;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/tablegen/syntax/grammar.rs"
);

use tgn_runtime::base::fault::Outcome;

use crate::front::syntax::{self, Comments};

/// A program's syntax tree and comments, or its first syntax error.
pub fn parse(source: &str) -> Outcome<(ast::Block, Comments<'_>)> {
    syntax::parse(source, &wording::LEXICON, |lexemes| {
        grammar::ProgramParser::new().parse(syntax::feed(layout::lay_out(source, lexemes)?))
    })
}
