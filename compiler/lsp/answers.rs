//! Each of the library's answers, in the protocol's shape.

use std::path::Path;

use serde_json::{Value, json};
use tgn::editor::{self, Completions, Document, Suggestion, SuggestionKind};
use tgn_runtime::base::fault::{Fault, Severity};
use tgn_runtime::base::report::{MOST_DIAGNOSTICS, Reporter};

use super::places::{range, uri_of};

pub fn diagnostics(document: &Document) -> Vec<Value> {
    let (source, faults) = document.diagnostics();
    let reporter = Reporter::new(source.clone());
    let diagnostic = |Fault(details): &Fault| {
        let span = details.span.unwrap_or_default();
        let (file, part) = source.part_at(span.start as usize);
        let mut message = details.message.clone();
        // What is wrong in a file that the program uses is shown where the program names that file.
        let place = if part.start == 0 {
            span.range()
        } else {
            message.insert_str(
                0,
                &format!(
                    "{file}:{}: ",
                    1 + source.text[part.start..span.start as usize].matches('\n').count()
                ),
            );
            let name = Path::new(file).file_name().unwrap_or_default().to_string_lossy();
            document.text.find(&format!("{name}\"")).map_or(0..0, |start| start..start + name.len())
        };
        message.extend(
            details
                .hint
                .as_deref()
                .and_then(|hint| reporter.respell(hint))
                .map(|hint| format!("\nhint: {hint}")),
        );
        let severity = match details.severity {
            Severity::Warning => 2,
            Severity::Note => 3,
            _ => 1,
        };
        json!({ "range": range(document.text, place), "severity": severity, "source": "tgn", "message": message })
    };
    faults.iter().take(MOST_DIAGNOSTICS).map(diagnostic).collect()
}

pub fn completion(document: &Document, completions: &Completions, cursor: usize) -> Value {
    let replaced = range(document.text, completions.replaced.clone());
    let has_backtick = document.text[completions.replaced.start..cursor].starts_with('`');
    let item = |(place, Suggestion { text, kind, detail, help }): (usize, &Suggestion)| {
        let kind = match kind {
            SuggestionKind::Verb => 2,
            SuggestionKind::Function => 3,
            SuggestionKind::Column => 5,
            SuggestionKind::Variable => 6,
            SuggestionKind::Label => 10,
            SuggestionKind::Keyword => 14,
            SuggestionKind::Parameter => 21,
        };
        let mut item = json!({
            "label": text.trim_end(),
            "kind": kind,
            "detail": detail,
            "sortText": format!("{place:06}"),
            // Typing `Un` finds the column that is written `Unit Price` in backticks.
            "filterText": if has_backtick { text } else { text.trim_matches('`') },
            "textEdit": { "range": replaced, "newText": text },
        });
        if !help.is_empty() {
            item["documentation"] = json!({ "kind": "markdown", "value": help });
        }
        item
    };
    json!({ "isIncomplete": completions.is_incomplete, "items": Vec::from_iter(completions.suggestions.iter().enumerate().map(item)) })
}

pub fn hover(document: &Document, cursor: usize) -> Option<Value> {
    let meaning = document.meaning(cursor)?;
    let value = format!("````tg\n{}\n````\n{}", meaning.code, meaning.help);
    Some(
        json!({ "contents": { "kind": "markdown", "value": value }, "range": range(document.text, meaning.span.range()) }),
    )
}

pub fn definition(document: &Document, uri: &str, cursor: usize) -> Option<Value> {
    let meaning = document.meaning(cursor)?;
    let span = meaning.definition?.range();
    let (file, part) = meaning.source.part_at(span.start);
    let uri = if part.start == 0 { uri.to_owned() } else { uri_of(Path::new(file)) };
    Some(
        json!({ "uri": uri, "range": range(&meaning.source.text[part.clone()], span.start - part.start..span.end - part.start) }),
    )
}

/// A program with a syntax error is left alone. Its diagnostic says why.
pub fn formatting(document: &Document) -> Option<Value> {
    let formatted = editor::format(document.text).ok()?;
    let edit = (formatted != document.text)
        .then(|| json!({ "range": range(document.text, 0..document.text.len()), "newText": formatted }));
    Some(json!(Vec::from_iter(edit)))
}
