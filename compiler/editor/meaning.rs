//! What the name under the cursor stands for, and where that is defined.

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::report::Source;

use super::completion::describe;
use super::flow::{self, Value, line_at};
use super::reference::{BUILTINS, Entry, VERBS};
use super::verbs::{self, Column, Origin};
use super::{Document, outline};
use crate::front::syntax::lexer;
use crate::front::syntax::token::{Lexeme, Token};
use crate::front::tablegen::syntax::wording::LEXICON;

/// A wide table's hover lists only so many.
const MOST_COLUMNS: usize = 60;

pub struct Meaning {
    /// The name itself.
    pub span: Span,
    /// A signature, or the line that defines it.
    pub code: String,
    /// Markdown.
    pub help: String,
    /// A place in `source`, which has the files that the program uses too.
    pub definition: Option<Span>,
    pub source: Source,
}

impl Document<'_> {
    pub fn meaning(&self, cursor: usize) -> Option<Meaning> {
        let lexemes = lexer::lex_leniently(self.text, 0, &LEXICON).lexemes;
        let word = |(place, lexeme): (usize, &Lexeme)| match lexeme.token {
            Token::Name(_) | Token::Backticked(_)
                if (lexeme.span.start..=lexeme.span.end).contains(&(cursor as u32)) =>
            {
                Some(place)
            }
            _ => None,
        };
        let place = lexemes.iter().enumerate().find_map(word)?;
        let (Token::Name(name) | Token::Backticked(name), span) =
            (&lexemes[place].token, lexemes[place].span)
        else {
            return None;
        };
        let is_call = lexemes.get(place + 1).is_some_and(|next| next.token == Token::Symbol("("));

        let source = self.with_used_files();
        let text = source.text.as_str();
        let found = flow::follow(self, text, &outline::outline(&source, Some(span.start as usize)));
        let scope = found.scope.unwrap_or_default();
        let column_in = |columns: &[Column]| {
            let column = &columns[verbs::position(columns, name)?];
            Some(match column.origin {
                Origin::Formula(span) => (describe(column, text), "A column.".to_owned(), Some(span)),
                _ => (column.name.to_string(), format!("A column {}.", describe(column, text)), None),
            })
        };
        let function = || {
            let function = found.functions.iter().find(|function| function.name.text == *name)?;
            Some((
                format!("func {}", function.signature()),
                comment_above(text, function.name.span),
                Some(function.name.span),
            ))
        };
        let variable = || {
            let is_plain = matches!(lexemes[place].token, Token::Name(_));
            let variable =
                scope.variables.iter().rfind(|variable| is_plain && variable.name.text == *name)?;
            Some((
                line_at(text, variable.name.span).to_owned(),
                contents(name, &variable.value),
                Some(variable.name.span),
            ))
        };
        let (code, help, definition) = match (&scope.subject, is_call) {
            (Some(_), true) => documented(&VERBS, name),
            (Some(subject), false) => column_in(&subject.columns()).or_else(variable),
            (None, true) => function().or_else(|| documented(&BUILTINS, name)),
            (None, false) => {
                variable().or_else(|| documented(&BUILTINS, name)).or_else(|| column_in(&scope.columns))
            }
        }?;
        Some(Meaning { span, code, help, definition, source })
    }
}

fn documented(entries: &[Entry], name: &str) -> Option<(String, String, Option<Span>)> {
    let (signatures, helps): (Vec<_>, Vec<_>) = entries
        .iter()
        .filter(|entry| entry.name() == name)
        .map(|entry| (entry.signature.as_str(), entry.help))
        .unzip();
    (!signatures.is_empty()).then(|| (signatures.join("\n"), helps.join("\n\n"), None))
}

fn contents(name: &str, value: &Value) -> String {
    let columns = value.columns();
    let names = Vec::from_iter(
        columns.iter().take(MOST_COLUMNS).filter_map(|column| super::in_backticks(&column.name)),
    );
    match (name.strip_prefix('$'), value) {
        (Some(name), _) => format!("A parameter, which `--set {name}=VALUE` changes."),
        _ if names.is_empty() => String::new(),
        (_, value) => {
            let (what, more) = (
                if matches!(value, Value::Row(_)) { "row" } else { "table" },
                if columns.len() > MOST_COLUMNS { ", …" } else { "." },
            );
            format!("A {what} with {}{more}", names.join(", "))
        }
    }
}

/// The text of the `//` lines directly above a definition.
fn comment_above(text: &str, name: Span) -> String {
    let above = text[..name.start as usize].lines().rev().skip(1);
    let mut lines = Vec::from_iter(above.map_while(|line| line.trim().strip_prefix("//")).map(str::trim));
    lines.reverse();
    lines.join("\n")
}
