//! Splits source into tokens. The languages differ only in the details that a [`Lexicon`] gives.

use tgn_runtime::base::fault::{Fault, Outcome, Span};

use super::nesting::check_nesting;
use super::token::{Lexeme, Lexicon, Token};
use super::with_hint;

/// A program's tokens, and apart from them its comments.
#[derive(Default)]
pub struct Lexed<'s> {
    pub lexemes: Vec<Lexeme<'s>>,
    /// Each comment's text, without its markers.
    pub comments: Vec<(Span, &'s str)>,
}

/// Splits the file that begins at `start` into tokens, or gives its first lexical error.
pub fn lex<'s>(source: &'s str, start: usize, lexicon: &Lexicon) -> Outcome<Lexed<'s>> {
    let mut lexer = Lexer::new(source, start, lexicon);
    while let Some(character) = lexer.rest().chars().next() {
        lexer.next(character)?;
    }
    check_nesting(source, lexicon, &lexer.lexed.lexemes)?;
    Ok(lexer.lexed)
}

/// As [`lex`], for an editor: a string, name or comment that is not closed goes as far as it can, and other errors are
/// passed over.
pub fn lex_leniently<'s>(source: &'s str, start: usize, lexicon: &Lexicon) -> Lexed<'s> {
    let mut lexer = Lexer::new(source, start, lexicon);
    while let Some(character) = lexer.rest().chars().next() {
        if lexer.next(character).is_ok() {
            continue;
        }
        let (rest, length) = (lexer.rest(), line_length(lexer.rest()));
        match character {
            '"' => lexer.push(Token::Text(rest[1..length].to_owned()), length),
            '`' => lexer.push(Token::Backticked(&rest[1..length]), length),
            '/' => lexer.comment(rest.len(), &rest[1..]),
            _ => lexer.at += character.len_utf8(),
        }
    }
    lexer.lexed
}

/// A place in the source, and what has been read up to it.
struct Lexer<'s, 'l> {
    source: &'s str,
    lexicon: &'l Lexicon,
    at: usize,
    lexed: Lexed<'s>,
}

impl<'s, 'l> Lexer<'s, 'l> {
    fn new(source: &'s str, start: usize, lexicon: &'l Lexicon) -> Self {
        let at = start + if source[start..].starts_with("#!") { line_length(&source[start..]) } else { 0 };
        Self { source, lexicon, at, lexed: Lexed::default() }
    }

    fn rest(&self) -> &'s str {
        &self.source[self.at..]
    }

    fn span(&self, length: usize) -> Span {
        Span::new(self.at, self.at + length)
    }

    fn next(&mut self, character: char) -> Outcome {
        let (rest, lexicon) = (self.rest(), self.lexicon);
        if character.is_whitespace() {
            self.at += character.len_utf8();
        } else if let Some(marker) = lexicon.line_comment.filter(|marker| rest.starts_with(marker)) {
            self.comment(line_length(rest), &rest[marker.len()..line_length(rest)]);
        } else if lexicon.has_block_comments && rest.starts_with("/*") {
            let unclosed =
                || Fault::error("this comment is never closed").at(self.span(2)).hint("end it with `*/`");
            let length = rest[2..].find("*/").ok_or_else(unclosed)?;
            self.comment(length + 4, &rest[2..length + 2]);
        } else {
            let (token, length) = self.token(character)?;
            self.push(token, length);
        }
        Ok(())
    }

    fn push(&mut self, token: Token<'s>, length: usize) {
        self.lexed.lexemes.push(Lexeme { token, span: self.span(length) });
        self.at += length;
    }

    fn comment(&mut self, length: usize, text: &'s str) {
        self.lexed.comments.push((self.span(length), text));
        self.at += length;
    }

    fn token(&self, first: char) -> Outcome<(Token<'s>, usize)> {
        let rest = self.rest();
        let starts_name = |text: &str| text.starts_with(|c: char| c.is_alphabetic() || c == '_');
        if first.is_ascii_digit() {
            self.number()
        } else if starts_name(rest)
            || (first == '$' && self.lexicon.has_parameters && starts_name(&rest[1..]))
        {
            let name = &rest[..first.len_utf8() + length_while(&rest[first.len_utf8()..], is_name_character)];
            let keyword = self.lexicon.keywords.iter().find(|&&keyword| keyword == name);
            Ok((keyword.map_or(Token::Name(name), |keyword| Token::Keyword(keyword)), name.len()))
        } else if first == '"' {
            self.text()
        } else if first == '`' && self.lexicon.has_backticks {
            let length =
                rest[1..].find(['`', '\n', '\r']).filter(|&length| rest[1 + length..].starts_with('`'));
            let unclosed = || {
                Fault::error("this name's backtick is never closed")
                    .at(self.span(1))
                    .hint("end it with another `")
            };
            length.map(|length| (Token::Backticked(&rest[1..=length]), length + 2)).ok_or_else(unclosed)
        } else {
            let symbol = self.lexicon.symbols.iter().find(|symbol| rest.starts_with(**symbol));
            symbol.map(|symbol| (Token::Symbol(symbol), symbol.len())).ok_or_else(|| self.stray(first))
        }
    }

    fn number(&self) -> Outcome<(Token<'s>, usize)> {
        let rest = self.rest();
        let digits = |from: usize| length_while(&rest[from..], |c| c.is_ascii_digit());
        let mut length = digits(0);
        // After a member's dot come only digits, so that `_rows.1.2` is two members.
        if !self.lexed.lexemes.last().is_some_and(|last| last.token == Token::Symbol(".")) {
            if rest[length..].starts_with('.') && (digits(length + 1) > 0 || self.lexicon.has_bare_point) {
                length += 1 + digits(length + 1);
            }
            if rest[length..].starts_with(['e', 'E']) {
                let marker = 1 + usize::from(rest[length + 1..].starts_with(['+', '-']));
                length += if digits(length + marker) > 0 { marker + digits(length + marker) } else { 0 };
            }
        }
        match length_while(&rest[length..], is_name_character) {
            0 => Ok((Token::Number(&rest[..length]), length)),
            extra => {
                Err(Fault::error(format!("`{}` is neither a number nor a name", &rest[..length + extra]))
                    .at(self.span(length + extra))
                    .hint("a name starts with a letter, and a product needs `*`, as in `2 * x`"))
            }
        }
    }

    fn text(&self) -> Outcome<(Token<'s>, usize)> {
        let (mut text, mut characters) = (String::new(), self.rest().char_indices().skip(1));
        while let Some((offset, character)) = characters.next().filter(|(_, c)| !matches!(c, '\n' | '\r')) {
            text.push(match character {
                '"' => return Ok((Token::Text(text), offset + 1)),
                '\\' => match characters.next().map(|(_, escaped)| escaped) {
                    Some('n') => '\n',
                    Some('t') => '\t',
                    Some(same) if "\"\\".contains(same) || self.lexicon.optional_escapes.contains(same) => {
                        same
                    }
                    None | Some('\n' | '\r') => break,
                    Some(other) => {
                        let span = Span::new(self.at + offset, self.at + offset + 1 + other.len_utf8());
                        let hint = format!("for a backslash, write two: `\\\\{other}`");
                        return Err(Fault::error(format!("`\\{other}` is not an escape"))
                            .at(span)
                            .hint(hint));
                    }
                },
                plain => plain,
            });
        }
        let hint = match text.contains(['“', '”']) {
            true => "a curly quote does not end a string; type a straight one: \"",
            false => "end it with \" on the same line; a line break inside it is written `\\n`",
        };
        Err(Fault::error("this string is never closed").at(self.span(1)).hint(hint))
    }

    fn stray(&self, character: char) -> Fault {
        let span = self.span(character.len_utf8());
        match character {
            '“' | '”' | '„' | '‘' | '’' => Fault::error("a curly quote cannot start a string")
                .at(span)
                .hint("type a straight double quote: \""),
            '\'' => Fault::error("a single quote cannot start a string")
                .at(span)
                .hint("use double quotes, as in \"text\""),
            _ => {
                let fault =
                    Fault::error(format!("`{}` has no meaning here", character.escape_debug())).at(span);
                with_hint(fault, self.source, span, self.lexicon)
            }
        }
    }
}

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn length_while(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|character| !test(character)).unwrap_or(text.len())
}

fn line_length(text: &str) -> usize {
    length_while(text, |character| character != '\n' && character != '\r')
}
