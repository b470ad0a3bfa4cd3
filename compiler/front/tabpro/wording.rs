//! How TabPro is spelled, and the words that its errors use.

use crate::front::lowering::builder::Dialect;
use crate::front::syntax::token::{Lexicon, Mistake};
use crate::ir::{Type, Width};

pub static LEXICON: Lexicon = Lexicon {
    keywords: &[
        "col",
        "col_heading",
        "col_limit",
        "col_sort_index",
        "currIndex",
        "else",
        "function",
        "generate_table",
        "if",
        "loop",
        "num",
        "of",
        "return",
        "row",
        "row_filter_condition",
        "row_heading",
        "row_limit",
        "size",
        "str",
        "string",
    ],
    symbols: &[
        "+=", "-=", "*=", "/=", "==", "!=", "<=", ">=", "&&", "||", "+", "-", "*", "/", "%", "<", ">", "=",
        "(", ")", "[", "]", "{", "}", ",", ".", ";", ":",
    ],
    line_comment: Some("?"),
    has_block_comments: false,
    has_parameters: false,
    has_backticks: false,
    has_semicolons: true,
    has_bare_point: false,
    optional_escapes: "",
    hint,
};

/// TabPro has no integers.
pub static DIALECT: Dialect =
    Dialect { describe, conversion_hint, library_prefix: "", width: Width::Unchecked };

fn describe(ty: &Type) -> String {
    match ty {
        Type::Number | Type::Bool | Type::Int => "a num",
        Type::Text | Type::Empty => "a string",
        Type::List(_) => "a row or column",
        Type::Unit => "a call that gives no value",
        _ => "one value",
    }
    .to_owned()
}

fn conversion_hint(found: &Type, wanted: &Type) -> Option<String> {
    let hint = match (found, wanted) {
        (Type::Unit, _) => {
            "name the function's result after its parameters, as in `function twice(num:x) num:y`"
        }
        (Type::List(_), _) => "take one element, as in `x[1]`",
        (_, Type::List(_)) => "put the elements in braces: `{1, 2, 3}`",
        _ => return None,
    };
    Some(hint.to_owned())
}

fn hint(&Mistake { before, found, .. }: &Mistake) -> Option<String> {
    let first_word = before.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    let hint = match (found, first_word) {
        ("/" | "#", "") => "a comment starts with `?`",
        ("/", _) if before.ends_with(['/', ';']) => "a comment starts with `?`",
        ("!", _) => "there is no `!`; compare with 0",
        ("+", _) if before.ends_with('+') => "write `i += 1`",
        ("[", _) => "elements go in braces: `{1, 2, 3}`",
        ("(" | "-", "") => "a statement starts with a name or a keyword",
        (_, "num" | "string" | "row" | "col") if before == first_word => {
            "a colon follows the type: `num: x = 1;`"
        }
        (_, "while" | "for") => "the loop is `loop (test) { … }`",
        _ if before.ends_with('.') => "the number of elements is `x.size`",
        _ if LEXICON.keywords.contains(&found) && before.ends_with(':') => {
            "this word is reserved; choose another name"
        }
        _ => return None,
    };
    Some(hint.to_owned())
}
