//! TableGen's syntax: its spelling, its layout rule, its grammar, and the tree that they make.

pub mod ast;
pub mod layout;
pub mod wording;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/tablegen/syntax/grammar.rs"
);

use tgn_runtime::base::fault::{Fault, Outcome};
use tgn_runtime::base::names::Name;
use tgn_runtime::base::report::Source;

use self::ast::Statement;
use crate::front::syntax::token::Token;
use crate::front::syntax::{self, Comments, lexer};

/// The syntax tree and comments of a program, with the functions of the files that it uses; or the first syntax error.
pub fn parse(source: &Source) -> Outcome<(ast::Block, Comments<'_>)> {
    let (mut program, comments) = parse_file(source, 0)?;
    for &(_, start) in &source.parts {
        let (statements, _) = parse_file(source, start)?;
        if let Some(other) =
            statements.iter().find(|found| !matches!(found, Statement::Function(_) | Statement::Use(_)))
        {
            let fault = Fault::error("a file that is used may only define functions, and use other files")
                .at(other.span());
            return Err(fault.hint("move this into the main program, or into a function"));
        }
        program.extend(statements);
    }
    Ok((program, comments))
}

fn parse_file(source: &Source, start: usize) -> Outcome<(ast::Block, Comments<'_>)> {
    let text = &source.text[..source.part_at(start).1.end];
    syntax::parse_from(text, start, &wording::LEXICON, |lexemes| {
        grammar::ProgramParser::new().parse(syntax::feed(layout::lay_out(text, lexemes)?))
    })
}

/// The paths in the `use` statements from `start` on. A syntax error is left for `parse` to report.
pub fn used_files(text: &str, start: usize) -> Vec<Name> {
    if !text[start..].contains("use") {
        return Vec::new();
    }
    let lexemes =
        lexer::lex(text, start, &wording::LEXICON).and_then(|lexed| layout::lay_out(text, lexed.lexemes));
    let path = |pair: &[syntax::token::Lexeme]| match [&pair[0].token, &pair[1].token] {
        [Token::Keyword("use"), Token::Text(path)] => Some(Name { text: path.clone(), span: pair[1].span }),
        _ => None,
    };
    lexemes.unwrap_or_default().windows(2).filter_map(path).collect()
}
