//! How TableGen is spelled, and the words that its errors use.

use crate::front::lowering::builder::Dialect;
use crate::front::syntax::token::{Lexicon, Mistake};
use crate::ir::{Type, Width};

pub static LEXICON: Lexicon = Lexicon {
    keywords: &[
        "break", "continue", "else", "elseif", "foreach", "func", "if", "in", "list", "num", "return", "str",
        "while",
    ],
    symbols: &[
        "->", "++", "--", "+=", "-=", "*=", "/=", "==", "!=", "<=", ">=", "&&", "||", "+", "-", "*", "/",
        "%", "<", ">", "=", "!", "(", ")", "[", "]", ",", "..", ".", ":",
    ],
    line_comment: Some("//"),
    has_block_comments: true,
    has_parameters: true,
    has_backticks: true,
    has_semicolons: false,
    has_bare_point: false,
    optional_escapes: "-+,=",
    hint,
};

pub static DIALECT: Dialect =
    Dialect { describe, conversion_hint, library_prefix: "_", width: Width::Bits64 };

pub const BETWEEN: &str = "write `_between(x, low, high)`";
pub const LIKE: &str = "write `_like(x, \"a%\")`; with `_lower(x)`, case does not matter";

fn describe(ty: &Type) -> String {
    match ty {
        Type::Bool => "a condition",
        Type::Int | Type::Number | Type::Exact => "a number",
        Type::Text => "text",
        Type::Date => "a date",
        Type::Time => "a time",
        Type::Moment => "a date or a time",
        Type::Quantity => "a number or a date",
        Type::Cell => "a cell",
        Type::Empty => "empty",
        Type::Unit => "a call that gives no value",
        Type::Any | Type::Never => "a value",
        Type::List(item) if *item.plain() == Type::Number => "a list of numbers",
        Type::List(item) if **item == Type::Text => "a list of text",
        Type::List(item) if **item == Type::Date => "a list of dates",
        Type::List(item) if item.is_moment() => "a list of times",
        Type::List(_) | Type::Array(_) => "a list",
        Type::Table(_) | Type::Records(_) => "a table",
        Type::Row(_) | Type::Record(_) => "a row",
        Type::Line(_) | Type::Lines(_) => "a part of the sheet",
    }
    .to_owned()
}

fn conversion_hint(found: &Type, wanted: &Type) -> Option<String> {
    let hint = match (found.plain(), wanted.plain()) {
        (Type::Text, Type::Number) => "`_num(x)` reads text as a number",
        (Type::Number | Type::Quantity | Type::Bool, Type::Text) => "`_str(x)` makes text of a number",
        (Type::Text, Type::Date) => "`_date(x)` reads text as a date",
        (Type::Number, Type::Date) => "`_date(2024, 3, 4)` makes a date of numbers",
        (Type::Text, Type::Time) => "`_time(x)` reads text as a time",
        (Type::Number, Type::Time) => {
            "`_time(2024, 3, 4, 9, 30, 0)` and `_unix_time(seconds)` make a time of numbers"
        }
        (Type::Time, Type::Text) => "`_str(t)` or `_format(t, \"%H:%M\")` makes text of a time",
        (Type::Time, Type::Number) => {
            "`_elapsed(from, to, \"hour\")` measures between times; `_hour` and `_minute` give parts"
        }
        (Type::Date | Type::Moment, Type::Text) => {
            "`_str(d)` or `_format(d, \"%d/%m/%Y\")` makes text of a date"
        }
        (Type::Date | Type::Moment, Type::Number) => {
            "one date minus another is a number of days; `_year`, `_month` and `_day` give its parts"
        }
        (Type::List(item), Type::List(_)) if **item == Type::Text => "`_num(x)` reads one text as a number",
        (Type::Table(_), Type::Bool) => "to ask whether it has rows, write `_length(t) > 0`",
        (Type::Table(_), _) => "take a column, as in `t.price`, or a cell, as in `t.0.price`",
        (_, Type::Table(_)) => "tables come from `_input`, `_read(path)` and `_table(…)`",
        (Type::Unit, _) => "a function gives a value with `return`",
        _ => return None,
    };
    Some(hint.to_owned())
}

fn hint(mistake: &Mistake) -> Option<String> {
    let Mistake { before, rest, found } = *mistake;
    let first_word = before.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
    let in_brackets = before.matches('(').count() > before.matches(')').count();
    let hint = match (found, first_word) {
        (_, "def" | "function" | "fn") => "a function starts with `func`, as in `func area(width, height)`",
        (_, "import" | "include" | "from" | "use") => {
            "another file's functions come from `use \"pricing.tg\"`, on a line of its own"
        }
        ("..", _) => {
            "`a..b` stands for columns in a verb's argument; the numbers from 1 to 9 are `_range(1, 9)`"
        }
        (_, "for") => "a loop is `foreach x in xs`, or `foreach i in _range(1, 10)`",
        (_, "elif" | "elsif") => "write `elseif`",
        (_, "global") => "`global` goes with an assignment: `global total = 0`",
        (_, "let" | "var" | "const") => "a variable needs no keyword: `x = 1`",
        (_, "print" | "echo") if before == first_word => "write `_print(x)`",
        (_, "SELECT" | "select") if before == first_word => {
            "a query is a chain of verbs: `_input.where(x > 0).select(a, b)`"
        }
        (":", _) if rest == ":" || rest.starts_with(": //") => {
            "a block needs no colon: indent the lines under this one"
        }
        ("{" | "}", _) => "a block needs no braces: indent its lines. A list is written `1, 2, 3`",
        (";", _) => "a statement ends with its line, and needs no semicolon",
        ("#", _) => "a comment starts with `//`",
        ("^", _) => "a power is `_pow(x, 2)`",
        ("*", _) if before.ends_with('*') => "a power is `_pow(x, 2)`",
        ("*", _) if before.ends_with("_count(") => "`_count()` counts the rows",
        ("?", _) => "a choice is `_if(test, a, b)`",
        ("$", _) => "a parameter's name starts with a letter, and an amount is written without `$`",
        ("=", _) if rest.starts_with("=>") || rest.starts_with("=<") => "the `=` comes second: `>=` and `<=`",
        ("&", _) if before.ends_with('"') => "`+` joins text",
        ("if", _) => "a choice is `_if(test, a, b)`",
        ("=", _) if in_brackets => "write `==` to compare, or `name: value` to name a column or an argument",
        ("=", "") => "a formula needs no `=` in front: write `name = …`",
        ("[", _) => "an item is `xs.0` or `xs.(i + 1)`, and a column is `t.price`",
        ("]" | ",", _) if before.matches('[').count() > before.matches(']').count() => {
            "a list needs no brackets: `xs = 1, 2, 3`, or `()` if empty. `[row, column]` is a cell of the sheet"
        }
        (".", _) if rest[1..].starts_with(|c: char| c.is_ascii_digit()) => {
            "a number starts with a digit: `0.5`"
        }
        ("between" | "BETWEEN", _) => BETWEEN,
        ("like" | "LIKE" | "ilike" | "ILIKE", _) => LIKE,
        ("not" | "NOT", _) if rest.to_lowercase().starts_with("not between") => BETWEEN,
        ("not" | "NOT", _) if rest.to_lowercase().starts_with("not like") => LIKE,
        ("NOT" | "IN", _) => "write `x in (a, b)` or `x not in (a, b)`, in small letters",
        ("desc" | "DESC", _) => "a minus sorts downwards: `sort(-total)`",
        ("as" | "AS", _) => "the name comes first: `total: a + b`",
        ("then", _) => "a block needs no `then`: indent the lines under this one",
        ("list" | "num" | "str" | "in" | "func", _) => {
            "this word is reserved; a column with that name goes in backticks"
        }
        (_, "list" | "num" | "str") if before == first_word => {
            "this word is reserved for prefixes such as `num:x = 1`; choose another name"
        }
        _ if before.ends_with("not") && rest.contains(" in ") => "write `x not in xs`",
        _ if before.ends_with("not") => "write `!` for not",
        _ if before.ends_with('%') => "`%` is the remainder of a division; write 5% as `0.05`",
        _ if in_brackets
            && before.ends_with(char::is_alphabetic)
            && found.starts_with(char::is_uppercase)
            && !["AND", "OR"].contains(&found) =>
        {
            "a column's name with spaces in it goes in backticks: `Unit Cost`"
        }
        _ => return None,
    };
    Some(hint.to_owned())
}
