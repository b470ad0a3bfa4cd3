//! The tokens of all four languages, and what each language says about spelling them.

use tgn_runtime::base::fault::Span;

/// A word, number, string or symbol of the source, or a mark of its layout.
#[derive(Clone, Debug, PartialEq)]
pub enum Token<'s> {
    Name(&'s str),
    /// A name in backticks, without them.
    Backticked(&'s str),
    Keyword(&'static str),
    Symbol(&'static str),
    Number(&'s str),
    /// With its escapes worked out.
    Text(String),
    Newline,
    Indent,
    Dedent,
}

/// A token and its place.
#[derive(Clone, Debug)]
pub struct Lexeme<'s> {
    pub token: Token<'s>,
    pub span: Span,
}

/// How one language is spelled: all that the shared lexer needs to know of it.
pub struct Lexicon {
    pub keywords: &'static [&'static str],
    /// Where one starts another, the longer comes first.
    pub symbols: &'static [&'static str],
    pub line_comment: Option<&'static str>,
    pub has_block_comments: bool,
    /// Whether a name may start with `$`.
    pub has_parameters: bool,
    pub has_backticks: bool,
    pub has_semicolons: bool,
    /// Whether `7.` is a number.
    pub has_bare_point: bool,
    /// Characters that a backslash may stand before, besides `"`, `\`, `n` and `t`.
    pub optional_escapes: &'static str,
    /// The fix for a syntax error, if it is a mistake that this language's users are known to make.
    pub hint: fn(&Mistake) -> Option<String>,
}

/// The place of a syntax error, as source text.
pub struct Mistake<'s> {
    /// The line up to the error.
    pub before: &'s str,
    /// The line from the error on.
    pub rest: &'s str,
    /// What the parser could not take; empty at the end of a line.
    pub found: &'s str,
}

impl Token<'_> {
    /// Whether an expression can end with this token.
    pub fn ends_operand(&self) -> bool {
        matches!(
            self,
            Token::Name(_)
                | Token::Backticked(_)
                | Token::Number(_)
                | Token::Text(_)
                | Token::Symbol(")" | "]")
        )
    }
}
