//! `tgn fmt`: lays a TableGen program out in one way, changing only its white space.
//!
//! The lines break where the author broke them. This sets the indentation and the spaces within a line, keeps at most one
//! blank line in a row, and lines up the comments at the ends of neighbouring lines.
//!
//! ```text
//! t.where( x>1 )            t.where(x > 1)
//! .sort( - x )       =>         .sort(-x)
//! ```

mod lines;
mod spacing;

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::os::stack;
use tgn_runtime::base::report::Source;

use crate::front::syntax::lexer;
use crate::front::syntax::token::{Lexeme, Token};
use crate::front::tablegen::SELECTORS;
use crate::front::tablegen::syntax::ast::{self, Expression, Kind};
use crate::front::tablegen::syntax::wording::LEXICON;
use crate::front::tablegen::syntax::{layout, parse};

/// A token, a comment, or a stretch that must stay as it is.
struct Piece<'s> {
    span: Span,
    /// As the grammar sees its first token and its last. A comment has none.
    tokens: Option<[Token<'s>; 2]>,
    /// How many blocks it is in, if it starts a statement.
    depth: Option<usize>,
}

/// The program laid out, or its syntax error.
pub fn format(text: &str) -> Outcome<String> {
    let (formatted, before) = (lines::write(text, &pieces(text)?), tokens(text)?);
    // A comment before a statement on its line takes part in the indentation, and could make it mean something else.
    if !tokens(&formatted)
        .is_ok_and(|after| after.iter().map(|found| &found.token).eq(before.iter().map(|found| &found.token)))
    {
        return Err(Fault::error("this program cannot be laid out without changing what it means")
            .hint("start each statement on a line of its own, after any `/* */` comment"));
    }
    Ok(formatted)
}

fn tokens(text: &str) -> Outcome<Vec<Lexeme<'_>>> {
    layout::lay_out(text, lexer::lex(text, 0, &LEXICON)?.lexemes)
}

fn pieces(text: &str) -> Outcome<Vec<Piece<'_>>> {
    let mut headings = headings(text)?.into_iter().peekable();
    let (lexed, mut laid_out) = (lexer::lex(text, 0, &LEXICON)?, tokens(text)?.into_iter().peekable());
    let (mut pieces, mut depth, mut is_first, mut frozen_end) = (Vec::<Piece>::new(), 0, true, 0);
    for Lexeme { mut token, span } in lexed.lexemes {
        while let Some(seen) = laid_out.next_if(|seen| seen.span.start <= span.start) {
            match seen.token {
                Token::Newline => is_first = true,
                Token::Indent => depth += 1,
                Token::Dedent => depth -= 1,
                // After a dot or before a colon, a keyword is a name; and some names can be keywords.
                Token::Name(_) | Token::Keyword(_) if seen.span == span => token = seen.token,
                _ => {}
            }
        }
        match pieces.last_mut().filter(|_| span.start < frozen_end) {
            Some(Piece { span: whole, tokens: Some([_, last]), .. }) => {
                (whole.end, *last) = (span.end, token)
            }
            _ => pieces.push(Piece {
                span,
                tokens: Some([token.clone(), token]),
                depth: std::mem::take(&mut is_first).then_some(depth),
            }),
        }
        while let Some(heading) = headings.next_if(|heading| heading.start <= span.start) {
            frozen_end = frozen_end.max(heading.end);
        }
    }
    let is_outside = |comment: &Span| {
        let before = pieces.partition_point(|piece| piece.span.start < comment.start);
        before == 0 || pieces[before - 1].span.end <= comment.start
    };
    let shebang = text.starts_with("#!").then(|| Span::new(0, text.find(['\n', '\r']).unwrap_or(text.len())));
    let comments = Vec::from_iter(
        shebang.into_iter().chain(lexed.comments.iter().map(|(span, _)| *span)).filter(is_outside),
    );
    pieces.extend(comments.into_iter().map(|span| Piece { span, tokens: None, depth: None }));
    pieces.sort_by_key(|piece| piece.span.start);
    Ok(pieces)
}

/// The formulas whose own text is a column's heading, as `a+b` is in `select(a+b)`. A space there would show.
fn headings(text: &str) -> Outcome<Vec<Span>> {
    let is_heading = |value: &Expression| match &value.kind {
        Kind::Name(_) | Kind::Column(_) | Kind::Range(_) => false,
        Kind::Call(name, _) => name.text != "_each" && !SELECTORS.contains(&name.text.as_str()),
        _ => true,
    };
    stack::deeply(|| {
        let (source, mut spans) = (Source { text: text.to_owned(), ..Source::default() }, Vec::new());
        ast::walk_block(&parse(&source)?.0, &mut |found| {
            if let Kind::Verb(_, verb, arguments) = &found.kind
                && ["select", "group", "pivot"].contains(&verb.text.as_str())
            {
                spans.extend(
                    arguments
                        .iter()
                        .filter(|argument| argument.label.is_none() && is_heading(&argument.value))
                        .map(|argument| argument.value.span),
                );
            }
        });
        spans.sort_by_key(|span| span.start);
        Ok(spans)
    })
}
