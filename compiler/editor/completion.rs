//! What could stand at the cursor.

use std::collections::HashSet;
use std::ops::Range;

use super::flow::{self, Findings, Scope, Value, line_at};
use super::reference::{BUILTINS, Entry, VERBS};
use super::verbs::{Column, Origin};
use super::{Document, in_backticks, outline, spelled_column};
use crate::front::syntax::lexer;
use crate::front::syntax::token::Token;
use crate::front::tablegen::syntax::wording::LEXICON;

#[derive(Default)]
pub struct Completions {
    /// The start of a word that is already typed, which a suggestion replaces.
    pub replaced: Range<usize>,
    /// The likeliest first.
    pub suggestions: Vec<Suggestion>,
    /// Whether there will be more once a file has been read.
    pub is_incomplete: bool,
    /// Whether there would be columns here, if a sample of the input were named.
    pub lacks_sample: bool,
}

pub struct Suggestion {
    /// As the program writes it.
    pub text: String,
    pub kind: SuggestionKind,
    /// A signature, or where a name comes from.
    pub detail: String,
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SuggestionKind {
    Column,
    Label,
    Parameter,
    Variable,
    Verb,
    Function,
    Keyword,
}

impl Document<'_> {
    pub fn complete(&self, cursor: usize) -> Completions {
        let Some(start) = word_start(self.text, cursor) else { return Completions::default() };
        let source = self.with_used_files();
        let found = flow::follow(self, &source.text, &outline::outline(&source, Some(start)));
        let is_backticked = self.text[start..cursor].starts_with('`');
        let mut suggestions = found
            .scope
            .as_ref()
            .map_or(Vec::new(), |scope| suggest(scope, &found, &source.text, is_backticked));
        let mut seen = HashSet::new();
        suggestions.retain(|suggestion| {
            (!is_backticked || suggestion.kind == SuggestionKind::Column)
                && seen.insert(suggestion.text.clone())
        });
        // If the rest of the line has a backtick to spare, that closes this name.
        let rest = self.text[cursor..].lines().next().unwrap_or_default();
        let closer = rest.find('`').filter(|_| is_backticked && rest.matches('`').count() % 2 == 1);
        let end = cursor + closer.map_or(0, |place| place + 1);
        Completions {
            replaced: start..end,
            suggestions,
            is_incomplete: found.is_pending,
            lacks_sample: found.lacks_sample,
        }
    }
}

/// Where the name that is being typed starts. There is none in a comment, a string or a number.
fn word_start(text: &str, cursor: usize) -> Option<usize> {
    let lexed = lexer::lex_leniently(&text[..cursor], 0, &LEXICON);
    if lexed.comments.last().is_some_and(|(span, _)| span.end as usize == cursor) {
        return None;
    }
    match lexed
        .lexemes
        .last()
        .filter(|last| last.span.end as usize == cursor)
        .map(|last| (&last.token, last.span))
    {
        Some((Token::Name(_) | Token::Keyword(_) | Token::Backticked(_), span)) => Some(span.start as usize),
        Some((Token::Text(_) | Token::Number(_), _)) => None,
        // The dot of `1.5` is no verb's.
        _ if matches!(&lexed.lexemes[..], [.., before, number, dot] if dot.token == Token::Symbol(".") && matches!(number.token, Token::Number(_)) && before.token != dot.token) => {
            None
        }
        _ => Some(cursor - usize::from(text[..cursor].ends_with('$'))),
    }
}

fn suggest(scope: &Scope, found: &Findings, text: &str, is_backticked: bool) -> Vec<Suggestion> {
    let plain = |text: &str, kind, detail: &str| Suggestion {
        text: text.to_owned(),
        kind,
        detail: detail.to_owned(),
        help: "",
    };
    let documented = |kind| {
        move |entry: &Entry| Suggestion { help: entry.help, ..plain(entry.name(), kind, &entry.signature) }
    };
    let column = |column: &Column| {
        // A plain name that is a variable's too would be an error in a formula.
        let clashes = scope.subject.is_none()
            && scope.variables.iter().any(|variable| variable.name.text == *column.name);
        let spelling =
            if is_backticked || clashes { in_backticks(&column.name) } else { spelled_column(&column.name) }?;
        Some(plain(&spelling, SuggestionKind::Column, &describe(column, text)))
    };
    if let Some(subject) = &scope.subject {
        let verbs = VERBS.iter().filter(|_| matches!(subject, Value::Table(_) | Value::Unknown));
        return verbs
            .map(documented(SuggestionKind::Verb))
            .chain(subject.columns().iter().filter_map(column))
            .collect();
    }
    let callee =
        VERBS.iter().chain(BUILTINS.iter()).filter(|entry| Some(entry.name()) == scope.callee.as_deref());
    let labels = callee.flat_map(|entry| {
        entry.labels().map(|label| plain(&format!("{label}: "), SuggestionKind::Label, &entry.signature))
    });
    let variables = scope.variables.iter().rev().map(|variable| {
        let kind = if variable.name.text.starts_with('$') {
            SuggestionKind::Parameter
        } else {
            SuggestionKind::Variable
        };
        plain(&variable.name.text, kind, line_at(text, variable.name.span))
    });
    (scope.columns.iter().filter_map(column).chain(labels).chain(variables))
        .chain(
            found
                .functions
                .iter()
                .map(|function| plain(&function.name.text, SuggestionKind::Function, &function.signature())),
        )
        .chain(BUILTINS.iter().map(documented(SuggestionKind::Function)))
        .chain(
            LEXICON
                .keywords
                .iter()
                .filter(|_| scope.columns.is_empty())
                .map(|word| plain(word, SuggestionKind::Keyword, "")),
        )
        .collect()
}

/// Where a column comes from, in a few words.
pub fn describe(column: &Column, text: &str) -> String {
    match &column.origin {
        Origin::File(path) => format!("from {path}"),
        Origin::Verb(verb) => format!("made by {verb}"),
        Origin::Formula(span) => Vec::from_iter(text[span.range()].split_whitespace()).join(" "),
    }
}
