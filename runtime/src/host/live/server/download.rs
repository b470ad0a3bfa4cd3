//! The reply to `download`: the bytes that the same command line writes with `--format`.

use serde::Deserialize;

use super::analysis::Analysis;
use super::http::Response;
use super::notice::{Level, Notice};
use super::scenario::Scenario;
use super::{Edition, Server};
use crate::base::cancel::CancellationToken;
use crate::io::output::{FORMULA_TOPIC, Format};

#[derive(Deserialize)]
pub struct Question {
    #[serde(default)]
    scenario: Scenario,
    analysis: Option<Analysis>,
    file: FileKind,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum FileKind {
    Xlsx,
    Html,
    /// Of the table with this number.
    Csv(usize),
}

pub fn answer(
    server: &Server,
    edition: &Edition,
    question: &Question,
    cancellation: &CancellationToken,
) -> Response {
    match make(server, edition, question, cancellation) {
        // The page gives the file its name. As this type, no browser would show it by itself.
        Ok(bytes) => Response::ok("application/octet-stream", bytes),
        Err(reason) => Response::refusal(422, reason),
    }
}

fn make(
    server: &Server,
    edition: &Edition,
    question: &Question,
    cancellation: &CancellationToken,
) -> Result<Vec<u8>, String> {
    let session = edition.build.session().ok_or("the program has errors")?;
    let mut options = question
        .scenario
        .job(server, session.program(), question.analysis.as_ref())
        .map_err(|fault| fault.0.message)?
        .options;
    (options.write.format, options.write.only_table) = match question.file {
        FileKind::Xlsx => (Some(Format::Xlsx), None),
        FileKind::Html => (Some(Format::Html), None),
        FileKind::Csv(table) => (Some(Format::Csv), Some(table)),
    };
    let mut capture = session.capture(&options, cancellation);
    // A download opens in a spreadsheet, with no terminal to show the warning that it would run a cell.
    if capture.reporter().has_shown(FORMULA_TOPIC) {
        options.write.format = Some(Format::ExcelCsv);
        capture = session.capture(&options, cancellation);
    }
    let error = Notice::of_run(capture.reporter()).into_iter().find(|notice| notice.level == Level::Error);
    error.map_or(Ok(capture.output), |error| Err(error.message))
}
