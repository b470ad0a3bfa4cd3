//! Matches brackets, and bounds the depth of a program, since every later stage recurses over its tree.

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::limits;

use super::token::{Lexeme, Lexicon, Token};

/// Checking recurses over expressions, and a chain of operators makes one as deep as it is long.
const LONGEST_CHAIN: usize = 10_000;

/// The text inside one pair of brackets, or outside all of them.
#[derive(Default)]
struct Level<'a> {
    opener: Option<&'a Lexeme<'a>>,
    /// The operators in its current item.
    current: usize,
    /// The most operators in any earlier item.
    most: usize,
}

/// Matches brackets, and bounds the depth of the syntax tree before any is built.
pub fn check_nesting(source: &str, lexicon: &Lexicon, lexemes: &[Lexeme]) -> Outcome {
    let mut levels = vec![Level::default()];
    for (index, lexeme) in lexemes.iter().enumerate() {
        let starts_statement = index > 0
            && !lexicon.has_semicolons
            && levels.len() == 1
            && lexemes[index - 1].token.ends_operand()
            && !matches!(lexeme.token, Token::Symbol(_) | Token::Keyword("in"));
        let is_separator = matches!(lexeme.token, Token::Symbol("," | ";" | "}"));
        let continues = lexemes.get(index + 1).is_some_and(|next| next.token == Token::Keyword("else"));
        if let Token::Symbol(closer @ (")" | "]" | "}")) = lexeme.token {
            let Level { opener, current, most } = levels.pop().expect("the outermost level is never closed");
            let opened = opener.map(|opener| &source[opener.span.range()]);
            match (opened, closer) {
                (Some("("), ")") | (Some("["), "]") | (Some("{"), "}") => {}
                (Some(_), _) => return Err(unclosed(source, opener.expect("it was opened").span)),
                (None, _) => {
                    return Err(Fault::error(format!("this `{closer}` closes nothing")).at(lexeme.span));
                }
            }
            let outer = levels.last_mut().expect("an opened level has one around it");
            outer.most = outer.most.max(outer.current + current.max(most));
        }
        let level = levels.last_mut().expect("there is always a level");
        if starts_statement || (is_separator && !continues) {
            (level.current, level.most) = (0, level.most.max(level.current));
        }
        level.current += usize::from(matches!(lexeme.token, Token::Symbol(_) | Token::Keyword(_)));
        if level.current.max(level.most) > LONGEST_CHAIN {
            return Err(Fault::error("this statement chains more than 10,000 operators")
                .at(lexeme.span)
                .hint("split it up"));
        }
        if matches!(lexeme.token, Token::Symbol("(" | "[" | "{")) {
            levels.push(Level { opener: Some(lexeme), ..Level::default() });
            if levels.len() > limits::NESTING + 1 {
                return Err(too_deep(lexeme.span));
            }
        }
    }
    levels.last().and_then(|level| level.opener).map_or(Ok(()), |opener| Err(unclosed(source, opener.span)))
}

/// The error for code that is nested past the limit.
pub fn too_deep(span: Span) -> Fault {
    Fault::error(format!("the program nests more than {} levels deep", limits::NESTING))
        .at(span)
        .hint("move the inner part into a variable or a function")
}

fn unclosed(source: &str, span: Span) -> Fault {
    let opener = &source[span.range()];
    let closer = [("(", ")"), ("[", "]")].iter().find(|pair| pair.0 == opener).map_or("}", |pair| pair.1);
    Fault::error(format!("this `{opener}` is never closed")).at(span).hint(format!("add a `{closer}`"))
}
