//! Statements, as tokens grouped by their brackets. Any text has an outline, however broken.
//!
//! ```text
//! big = t.where(x >          big = t . where (x >)
//! big.sort(-▌           =>   big . sort (- ▌)
//! ```

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::limits;
use tgn_runtime::base::names::Name;
use tgn_runtime::base::report::Source;

use super::name_at;
use crate::front::syntax::lexer;
use crate::front::syntax::token::{Lexeme, Token};
use crate::front::tablegen::syntax::wording::LEXICON;

/// Stands in for the word at the cursor. No source has this symbol.
pub const CURSOR: &str = "▌";

pub enum Tree<'s> {
    Token(Lexeme<'s>),
    /// What stands in a pair of brackets, or after one that is never closed.
    Group(Vec<Tree<'s>>, Span),
}

pub struct Statement<'s> {
    pub indent: usize,
    pub trees: Vec<Tree<'s>>,
}

/// One of the things between commas.
pub struct Argument<'t, 's> {
    pub label: Option<Name>,
    pub value: &'t [Tree<'s>],
}

/// The statements of a program and of the files that it uses. The one at `cursor` ends there.
pub fn outline(source: &Source, cursor: Option<usize>) -> Vec<Statement<'_>> {
    let (text, end) = (source.text.as_str(), source.part_at(0).1.end);
    let lex = |from: usize, to: usize| lexer::lex_leniently(&text[..to], from, &LEXICON).lexemes;
    let mut before = lex(0, cursor.unwrap_or(end));
    before.extend(
        cursor.map(|cursor| Lexeme { token: Token::Symbol(CURSOR), span: Span::new(cursor, cursor) }),
    );
    let after =
        lex(cursor.and_then(|cursor| Some(cursor + text[cursor..end].find('\n')?)).unwrap_or(end), end);
    let used = source.parts.iter().map(|&(_, start)| lex(start, source.part_at(start).1.end));
    [before, after].into_iter().chain(used).flat_map(|lexemes| statements(text, &lexemes)).collect()
}

fn statements<'s>(text: &str, lexemes: &[Lexeme<'s>]) -> Vec<Statement<'s>> {
    let (mut all, mut start, mut depth, mut indent) = (Vec::new(), 0, 0usize, 0);
    for (index, lexeme) in lexemes.iter().enumerate() {
        let gap = &text[index.checked_sub(1).map_or(0, |last| lexemes[last].span.end as usize)
            ..lexeme.span.start as usize];
        if let Some(own_indent) =
            gap.rfind('\n').map(|end| gap.len() - end - 1).or((index == 0).then_some(gap.len()))
            && (index == 0
                || starts_statement(&lexemes[index - 1].token, &lexemes[index..], depth, own_indent > indent))
        {
            all.extend(
                (index > 0).then(|| Statement { indent, trees: group(&mut lexemes[start..index].iter(), 0) }),
            );
            (start, depth, indent) = (index, 0, own_indent);
        }
        match lexeme.token {
            Token::Symbol("(" | "[") => depth += 1,
            Token::Symbol(")" | "]") => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    all.push(Statement { indent, trees: group(&mut lexemes[start..].iter(), 0) });
    all
}

/// The language's own rule, and some guesses that end a statement which was left unfinished.
fn starts_statement(last: &Token, line: &[Lexeme], depth: usize, is_indented: bool) -> bool {
    match (&line[0].token, line.get(1).map(|next| &next.token), last) {
        (Token::Symbol("." | ")" | "]"), ..) | (_, Some(Token::Symbol(":")), Token::Symbol("," | "(")) => {
            false
        }
        (Token::Name(_), Some(Token::Symbol("=")), _)
        | (Token::Keyword("func" | "if" | "while" | "foreach" | "return"), ..) => true,
        (.., Token::Symbol("," | "(" | "[")) => false,
        _ if depth > 0 || *last == Token::Symbol(".") => !is_indented,
        _ => !matches!(last, Token::Symbol(symbol) if !matches!(*symbol, ")" | "]" | "++" | "--")),
    }
}

/// Takes tokens up to the bracket that closes this level.
fn group<'s>(lexemes: &mut std::slice::Iter<Lexeme<'s>>, depth: usize) -> Vec<Tree<'s>> {
    let mut trees = Vec::new();
    while let Some(lexeme) = lexemes.next() {
        match lexeme.token {
            Token::Symbol("(" | "[") if depth < limits::NESTING => {
                let rest = lexemes.as_slice();
                let inner = group(lexemes, depth + 1);
                let last = rest[..rest.len() - lexemes.len()].last().unwrap_or(lexeme);
                trees.push(Tree::Group(inner, lexeme.span.to(last.span)));
            }
            Token::Symbol(")" | "]") if depth > 0 => break,
            _ => trees.push(Tree::Token(lexeme.clone())),
        }
    }
    trees
}

pub fn arguments<'t, 's>(trees: &'t [Tree<'s>]) -> Vec<Argument<'t, 's>> {
    let argument = |trees: &'t [Tree<'s>]| match trees {
        [label, colon, value @ ..] if colon.is(":") => {
            Argument { label: label.name().or_else(|| Some(name_at(label.text()?, label.span()))), value }
        }
        value => Argument { label: None, value },
    };
    trees.split(|tree| tree.is(",")).filter(|trees| !trees.is_empty()).map(argument).collect()
}

impl<'s> Tree<'s> {
    pub fn token(&self) -> Option<&Token<'s>> {
        if let Tree::Token(lexeme) = self { Some(&lexeme.token) } else { None }
    }

    /// Whether it is this symbol, keyword or name.
    pub fn is(&self, word: &str) -> bool {
        matches!(self.token(), Some(Token::Symbol(own) | Token::Keyword(own) | Token::Name(own)) if *own == word)
    }

    /// What it would call a column. A keyword can, after a dot or before a colon.
    pub fn name(&self) -> Option<Name> {
        match self.token()? {
            Token::Name(text) | Token::Backticked(text) | Token::Keyword(text) => {
                Some(name_at(text, self.span()))
            }
            _ => None,
        }
    }

    /// The content of a string.
    pub fn text(&self) -> Option<&str> {
        if let Token::Text(text) = self.token()? { Some(text) } else { None }
    }

    pub fn span(&self) -> Span {
        match self {
            Tree::Token(Lexeme { span, .. }) | Tree::Group(_, span) => *span,
        }
    }
}

/// From the start of the first to the end of the last.
pub fn span_of(trees: &[Tree]) -> Span {
    trees.first().zip(trees.last()).map_or(Span::default(), |(first, last)| first.span().to(last.span()))
}
