//! What every language uses to parse: one lexer, and the wording of a parser's errors.
//!
//! An error has no token names in it, and has a hint where the mistake is a known one.

pub mod lexer;
pub mod nesting;
pub mod token;

use lalrpop_util::ParseError;
use tgn_runtime::base::fault::{Fault, Outcome, Span};

use self::token::{Lexeme, Lexicon, Mistake, Token};

/// Starts a comment that names a sample input for an editor. It is no part of the program's description.
pub const SAMPLE_DIRECTIVE: &str = "@input ";

/// What a generated parser fails with.
pub type Error<'s> = ParseError<usize, Token<'s>, Fault>;

/// Each comment's place and text.
pub type Comments<'s> = Vec<(Span, &'s str)>;

/// Splits the source into lexemes for `grammar`, and words whatever it refuses.
pub fn parse<'s, T>(
    source: &'s str,
    lexicon: &Lexicon,
    grammar: impl FnOnce(Vec<Lexeme<'s>>) -> Result<T, Error<'s>>,
) -> Outcome<(T, Comments<'s>)> {
    parse_from(source, 0, lexicon, grammar)
}

/// As `parse`, of the file that begins at `start`.
pub fn parse_from<'s, T>(
    source: &'s str,
    start: usize,
    lexicon: &Lexicon,
    grammar: impl FnOnce(Vec<Lexeme<'s>>) -> Result<T, Error<'s>>,
) -> Outcome<(T, Comments<'s>)> {
    let lexed = lexer::lex(source, start, lexicon)?;
    let places: Vec<Span> = lexed.lexemes.iter().map(|lexeme| lexeme.span).collect();
    let program = grammar(lexed.lexemes).map_err(|error| explain(error, source, &places, lexicon))?;
    Ok((program, lexed.comments))
}

/// Lexemes in the form that lalrpop takes.
pub fn feed(lexemes: Vec<Lexeme<'_>>) -> impl Iterator<Item = Outcome<(usize, Token<'_>, usize)>> {
    lexemes.into_iter().map(|Lexeme { token, span }| Ok((span.start as usize, token, span.end as usize)))
}

fn explain(error: Error, source: &str, places: &[Span], lexicon: &Lexicon) -> Fault {
    let (span, found, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            (Span::new(start, end), Some(token), expected)
        }
        ParseError::ExtraToken { token: (start, token, end) } => {
            (Span::new(start, end), Some(token), Vec::new())
        }
        ParseError::UnrecognizedEof { location, expected } => (Span::new(location, location), None, expected),
        ParseError::InvalidToken { location } => (Span::new(location, location), None, Vec::new()),
    };
    let expects = |terminal: &str| expected.iter().any(|known| known.trim_matches('"') == terminal);
    if expects("indent") && !expects("name") {
        return Fault::error("an indented block must come before this")
            .at(span)
            .hint("indent the lines that belong to the line above");
    }
    if let Some(fault) = missing_semicolon(source, places, span).filter(|_| expects(";")) {
        return fault;
    }
    let message = match (&found, describe_expected(&expected)) {
        (Some(Token::Indent), _) => "this line is indented, but the line above opens no block".to_owned(),
        (found, Some(wanted)) => {
            format!("expected {wanted}, but found {}", describe_found(found, &source[span.range()]))
        }
        (found, None) => format!("did not expect {} here", describe_found(found, &source[span.range()])),
    };
    with_hint(Fault::error(message).at(span), source, span, lexicon)
}

/// When the next statement starts on a new line, the place to point at is the end of the last.
fn missing_semicolon(source: &str, places: &[Span], found: Span) -> Option<Fault> {
    let last = places.iter().rfind(|place| place.end <= found.start)?;
    let (end, is_at_end) = (last.end as usize, Some(last) == places.last());
    let is_on_new_line = source[end..found.start as usize].contains('\n') && &source[found.range()] != "/";
    ((is_at_end || is_on_new_line) && !matches!(&source[last.range()], ";" | "{")).then(|| {
        Fault::error("a `;` is missing after this statement")
            .at(Span::new(end, end))
            .hint("end every statement with `;`")
    })
}

/// Adds the language's hint to a syntax error, if it knows the mistake.
pub fn with_hint(fault: Fault, source: &str, span: Span, lexicon: &Lexicon) -> Fault {
    let (before, rest) = source.split_at(span.start as usize);
    let (before, rest) =
        (before.rsplit('\n').next().unwrap_or_default(), rest.lines().next().unwrap_or_default());
    let mistake = Mistake { before: before.trim(), rest: rest.trim(), found: source[span.range()].trim() };
    match (lexicon.hint)(&mistake).or_else(|| common_hint(&mistake)) {
        Some(hint) => fault.hint(hint),
        None => fault,
    }
}

/// Habits from Python, SQL and Excel.
fn common_hint(mistake: &Mistake) -> Option<String> {
    let hint = match mistake.found.to_lowercase().as_str() {
        "else" => "an `else` comes directly after the statement or block of its `if`",
        "and" | "&" => "write `&&` for and",
        "or" | "|" => "write `||` for or",
        ">" if mistake.before.ends_with('<') => "write `!=` for not equal",
        ">" | "<" if mistake.before.ends_with('=') => "the `=` comes second: `>=` and `<=`",
        _ => return None,
    };
    Some(hint.to_owned())
}

fn describe_found(found: &Option<Token>, text: &str) -> String {
    match found {
        None => "the end of the program".to_owned(),
        Some(Token::Newline) => "the end of the line".to_owned(),
        Some(Token::Dedent) => "the end of the block".to_owned(),
        Some(Token::Text(_)) => "a string".to_owned(),
        Some(_) => format!("`{}`", text.trim_matches('`')),
    }
}

/// After a whole value any operator could follow, so only the ways to end or go on are worth naming.
fn describe_expected(expected: &[String]) -> Option<String> {
    let terminals: Vec<&str> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    if terminals.contains(&"number") && terminals.contains(&"-") {
        return Some("a value".to_owned());
    }
    let after_value = terminals.contains(&"*");
    let is_worth_naming = |terminal: &&str| match after_value {
        true => {
            [";", ")", "]", "{", "}", "newline", "then"].contains(terminal)
                || (*terminal == "," && !terminals.contains(&"newline"))
        }
        false => *terminal == "name" || !terminals.contains(&"name") || terminals.len() < 4,
    };
    let in_words = |terminal: &str| match terminal {
        "newline" => "the end of the line".to_owned(),
        "name" | "number" | "string" => format!("a {terminal}"),
        "string type" | "leading if" => {
            format!("`{}`", terminal.trim_end_matches(" type").trim_start_matches("leading "))
        }
        symbol => format!("`{symbol}`"),
    };
    let named: Vec<String> = terminals.iter().copied().filter(is_worth_naming).map(in_words).collect();
    (1..=3).contains(&named.len()).then(|| named.join(" or "))
}

/// The value of a number's digits. A whole number must be one that a float holds exactly.
pub fn number(digits: &str, span: Span) -> Outcome<f64> {
    let value: f64 = digits.parse().expect("the lexer takes only numbers");
    let is_whole = digits.bytes().all(|byte| byte.is_ascii_digit());
    if !value.is_finite() {
        Err(Fault::error("this number is too large").at(span).hint("numbers reach up to about 1.8e308"))
    } else if is_whole && value > 9e15 && format!("{value:.0}") != digits.trim_start_matches('0') {
        Err(too_many_digits(span))
    } else {
        Ok(value)
    }
}

/// The error for a whole number that is needed as a float, and that no float holds.
pub fn too_many_digits(span: Span) -> Fault {
    Fault::error("this whole number has too many digits to be held exactly")
        .at(span)
        .hint("whole numbers are exact up to 9007199254740992; write an id as text, in quotes")
}
