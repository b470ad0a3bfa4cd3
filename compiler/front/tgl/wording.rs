//! How TGL is spelled, and the words that its errors use.

use crate::front::lowering::builder::Dialect;
use crate::front::syntax::token::{Lexicon, Mistake};
use crate::ir::{Type, Width};

pub static LEXICON: Lexicon = Lexicon {
    keywords: &[
        "Boolean", "Float", "Func", "Input", "Int", "Output", "String", "Table", "else", "false", "for",
        "foreach", "if", "in", "item", "not", "self", "then", "true",
    ],
    symbols: &[
        ":=", "::", "->", "==", "!=", "<=", ">=", "&&", "||", "+", "-", "*", "/", "%", "<", ">", "(", ")",
        "[", "]", "{", "}", ",", ".", ";", ":",
    ],
    line_comment: None,
    has_block_comments: true,
    has_parameters: true,
    has_backticks: false,
    has_semicolons: true,
    has_bare_point: false,
    optional_escapes: "",
    hint,
};

pub static DIALECT: Dialect = Dialect { describe, conversion_hint, library_prefix: "", width: Width::Bits32 };

fn describe(ty: &Type) -> String {
    match ty {
        Type::Unit => "something that gives no value".to_owned(),
        Type::Any | Type::Never => "a value".to_owned(),
        Type::Array(item) if **item == Type::Any => "an array".to_owned(),
        Type::Array(item) | Type::List(item) => format!("an array of {}", name(item)),
        Type::Records(record) => format!("a Data Table {}", record.name),
        other if name(other).starts_with(['A', 'E', 'I', 'O', 'U']) => format!("an {}", name(other)),
        other => format!("a {}", name(other)),
    }
}

fn name(ty: &Type) -> &str {
    match ty {
        Type::Int => "Int",
        Type::Number => "Float",
        Type::Bool => "Boolean",
        Type::Record(record) | Type::Records(record) => &record.name,
        _ => "String",
    }
}

fn conversion_hint(found: &Type, wanted: &Type) -> Option<String> {
    let hint = match (found, wanted) {
        (Type::Int, Type::Number) => "nothing converts by itself: write `x.toFloat()`, or `2.0` for `2`",
        (Type::Number, Type::Int) => {
            "nothing converts by itself: `x.toInt()` drops a Float's fraction, and `x.toFloat()` makes a Float of an Int"
        }
        (Type::Text, Type::Int) => "`x.toInt()` reads a String as an Int",
        (Type::Text, Type::Number) => "`x.toFloat()` reads a String as a Float",
        (Type::Unit, _) => "a block's value is its last expression, and an `if` needs its `else` to have one",
        (_, Type::Text) => "`x.toString()` makes a String of any value",
        (Type::Int | Type::Number, Type::Bool) => "compare it, as in `x != 0`",
        _ => return None,
    };
    Some(hint.to_owned())
}

fn hint(&Mistake { before, rest, found }: &Mistake) -> Option<String> {
    let hint = match found {
        "=" if before.ends_with(['+', '-', '*', '/']) => "write it out: `x := x + 1`",
        "=" => "write `:=` to assign, or `==` to compare",
        "+" if before.ends_with('+') => "write it out: `i := i + 1`",
        "(" if before.starts_with("Func") && before.split_whitespace().count() == 2 => {
            "the result's type comes before the name: `Func Int f() { … }`"
        }
        "!" => "write `not` for not",
        "/" | "#" if rest.starts_with("//") || found == "#" || before.ends_with('/') => {
            "a comment is written `/* like this */`"
        }
        "{" if before.contains("if") && before.ends_with(')') => "write `if (test) then { … } else { … }`",
        "{" if before.starts_with("while") => "the loop is `for (; test; ) { … }`",
        ":" if !before.contains("->") => "a member is written `name -> Type`",
        _ if before.ends_with("if") => "the test goes in parentheses: `if (test) then { … }`",
        _ if before.starts_with("return") || before.ends_with(" return") => {
            "there is no `return`: a function gives the value of its last expression"
        }
        _ if before
            .strip_suffix('.')
            .is_some_and(|digits| digits.ends_with(|c: char| c.is_ascii_digit())) =>
        {
            "a Float needs a digit after its point: `7.0`"
        }
        _ => return None,
    };
    Some(hint.to_owned())
}
