//! How TPL is spelled, and the words that its errors use.

use crate::front::lowering::builder::Dialect;
use crate::front::syntax::token::{Lexicon, Mistake};
use crate::ir::{Type, Width};

pub static LEXICON: Lexicon = Lexicon {
    keywords: &[
        "bool", "break", "continue", "else", "false", "float", "for", "if", "int", "list", "return",
        "string", "table", "true", "void", "while",
    ],
    symbols: &[
        "++", "--", "+=", "-=", "*=", "/=", "==", "!=", "<=", ">=", "&&", "||", "+", "-", "*", "/", "%", "<",
        ">", "=", "!", "(", ")", "[", "]", "{", "}", ",", ".", ";",
    ],
    line_comment: Some("//"),
    has_block_comments: true,
    has_parameters: false,
    has_backticks: false,
    has_semicolons: true,
    has_bare_point: true,
    optional_escapes: "",
    hint,
};

pub static DIALECT: Dialect = Dialect { describe, conversion_hint, library_prefix: "", width: Width::Bits64 };

fn describe(ty: &Type) -> String {
    match ty {
        Type::Int => "an int".to_owned(),
        Type::Number => "a float".to_owned(),
        Type::Bool => "a bool".to_owned(),
        Type::Text => "a string".to_owned(),
        Type::Unit => "a call that gives no value".to_owned(),
        Type::Array(item) if **item == Type::Any => "a list".to_owned(),
        Type::Array(item) | Type::List(item) => {
            format!("a list of {}", describe(item).rsplit(' ').next().unwrap_or_default())
        }
        Type::Record(_) => "a table".to_owned(),
        _ => "a value".to_owned(),
    }
}

fn conversion_hint(found: &Type, wanted: &Type) -> Option<String> {
    let hint = match (found, wanted) {
        (Type::Text, Type::Int | Type::Number) => "`num(x)` reads a string as a number",
        (Type::Int | Type::Number, Type::Text) => "`str(x)` makes a string of a number",
        (Type::Int | Type::Number, Type::Bool) => "compare it, as in `x != 0`",
        (Type::Number, Type::Int) => "assigning a float to an int variable drops its fraction",
        (Type::Any, _) => "this column's type is not known here; assign the cell to a variable first",
        _ => return None,
    };
    Some(hint.to_owned())
}

fn hint(&Mistake { before, rest, found }: &Mistake) -> Option<String> {
    let first_word = before.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    let hint = match (found, first_word) {
        ("#", _) => "a comment starts with `//`, and nothing needs to be included",
        ("[", "int" | "float" | "string") => "an array is a list: `list int sizes = {1, 2, 3};`",
        ("[", _) => "a list's items go in braces: `{1, 2, 3}`",
        (".", _) if rest[1..].starts_with(|c: char| c.is_ascii_digit()) => {
            "a number starts with a digit: `0.5`"
        }
        ("<", "list") => "write the type after the word: `list int`",
        ("?", _) => "there is no `?:`; use `if` and `else`",
        (":", _) => "a block goes in braces",
        (_, "double" | "long" | "char" | "var" | "let" | "auto" | "boolean" | "String") => {
            "the types are `int`, `float`, `bool`, `string`, `list` and `table`"
        }
        (_, "def" | "func" | "function") => {
            "a function starts with its result's type: `int twice(int x) { … }`"
        }
        (_, "if" | "while" | "for") if before == first_word => "the test goes in parentheses",
        _ => return None,
    };
    Some(hint.to_owned())
}
