//! The reply to `run`: a report or an analysis, as the blocks of markup that the page shows.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::http::Response;
use super::notice::Notice;
use super::scenario::Scenario;
use super::{Edition, Server, command_line};
use crate::base::cancel::CancellationToken;
use crate::base::fault::{Fault, Outcome};
use crate::host::Session;
use crate::io::output::live::{Figure, Paging, Part, RecordedTable, Recording};
use crate::value::scalar;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Question {
    scenario: Scenario,
    pinned: Option<Scenario>,
    analysis: Option<Analysis>,
    /// The page that is wanted of each table, by the table's number.
    pages: BTreeMap<usize, usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Analysis {
    /// With no `values`, over the parameter's own range or choices.
    Sweep {
        parameter: String,
        values: Option<String>,
        result: String,
    },
    Seek {
        result: String,
        target: String,
        parameter: String,
    },
    Tornado {
        result: String,
    },
}

#[derive(Default, Serialize)]
struct Reply {
    /// Missing if the run failed.
    blocks: Option<Vec<Block>>,
    notices: Vec<Notice>,
    command: Option<String>,
    /// The parameters whose values were refused.
    refused: Vec<String>,
    /// The name of each table, which may be empty.
    tables: Vec<String>,
    /// The columns that an analysis can be about, each with its value, and the row that those are from.
    results: Vec<(String, f64)>,
    result_row: Option<String>,
    /// What a goal seek has found.
    solved: Option<f64>,
}

#[derive(Serialize)]
struct Block {
    markup: String,
    /// For a long table, its number and where this page lies in it.
    paging: Option<(usize, Paging)>,
}

pub fn answer(
    server: &Server,
    edition: &Edition,
    question: &Question,
    cancellation: &CancellationToken,
) -> Response {
    let mut reply = Reply::default();
    if question.analysis.is_none() {
        reply.notices = Notice::of_build(&edition.build);
    }
    if let Some(session) = edition.build.session() {
        let run = Run { server, edition, session, question, cancellation };
        if let Err(fault) = run.fill(&mut reply) {
            reply.notices.push(Notice::new(&fault, session.reporter()));
        }
    }
    Response::json(&reply)
}

struct Run<'a> {
    server: &'a Server,
    edition: &'a Edition,
    session: &'a Session,
    question: &'a Question,
    cancellation: &'a CancellationToken,
}

impl Run<'_> {
    fn fill(&self, reply: &mut Reply) -> Outcome {
        let (Question { scenario, pinned, analysis, .. }, program) = (self.question, self.session.program());
        let record = |job: &_| self.server.recent.record(self.edition, self.session, job, self.cancellation);
        reply.refused = scenario.refused(program);
        let job =
            scenario.job(self.server, program, &analysis.as_ref().map_or(Vec::new(), Analysis::words))?;
        let run = record(&job);
        // A strict run repeats the compiler's warnings.
        let unseen =
            Vec::from_iter(run.notices.iter().filter(|notice| !reply.notices.contains(notice)).cloned());
        reply.notices.extend(unseen);
        let Some(recording) = &run.recording else { return Ok(()) };

        let pinned =
            pinned.as_ref().map(|pinned| pinned.job(self.server, program, &[]).map(|job| record(&job)));
        let failure = match &pinned {
            Some(Err(fault)) => Some(&fault.0.message),
            Some(Ok(run)) if run.recording.is_none() => run.notices.last().map(|notice| &notice.message),
            _ => None,
        };
        let warning = |reason| {
            Fault::warning(format!("no differences are shown, as the pinned scenario fails: {reason}"))
        };
        reply.notices.extend(failure.map(|reason| Notice::plain(&warning(reason))));
        let pinned = pinned.as_ref().and_then(|run| run.as_ref().ok()?.recording.as_ref());

        let last = recording.last_table();
        reply.blocks = Some(match (analysis, last) {
            (Some(Analysis::Sweep { result, .. }), Some(last)) => {
                vec![self.block(0, &last.curve(result)?, None)?, self.block(1, &last.without_chart(), None)?]
            }
            (Some(Analysis::Seek { .. }), Some(last)) => {
                reply.solved = last.rows.column(0).iter().next().and_then(scalar::number_if_any);
                Vec::new()
            }
            _ => self.blocks(recording, pinned)?,
        });
        reply.command = Some(job.command);
        reply.tables =
            recording.tables().map(|table| table.layout.look.name.clone().unwrap_or_default()).collect();
        reply.results = last
            .iter()
            .flat_map(|last| last.results())
            .map(|(name, value)| (name.to_owned(), value))
            .collect();
        reply.result_row = last.and_then(RecordedTable::last_row_label);
        Ok(())
    }

    fn blocks(&self, recording: &Recording, pinned: Option<&Recording>) -> Outcome<Vec<Block>> {
        let (mut blocks, mut number) = (Vec::new(), 0);
        let mut unpaired = Vec::from_iter(pinned.iter().flat_map(|pinned| pinned.tables()));
        let is_alike = unpaired.len() == recording.tables().count();
        for part in recording.parts() {
            blocks.push(match part {
                Part::Markup(markup) => Block { markup, paging: None },
                Part::Table(table) => {
                    // If one scenario skips a table, the others are known by their columns.
                    let place = unpaired
                        .iter()
                        .position(|other| is_alike || other.layout.names == table.layout.names);
                    number += 1;
                    self.block(number - 1, table, place.map(|place| unpaired.remove(place)))?
                }
            });
        }
        Ok(blocks)
    }

    fn block(&self, number: usize, table: &RecordedTable, pinned: Option<&RecordedTable>) -> Outcome<Block> {
        self.cancellation.check()?;
        let Figure { markup, paging } =
            table.figure(self.question.pages.get(&number).copied().unwrap_or(0), pinned)?;
        Ok(Block { markup, paging: paging.map(|paging| (number, paging)) })
    }
}

impl Analysis {
    fn words(&self) -> Vec<String> {
        let option = |name, value: &str| command_line::option(name, Some(value));
        match self {
            Analysis::Sweep { parameter, values: None, .. } => option("sweep", parameter),
            Analysis::Sweep { parameter, values: Some(values), .. } => {
                option("sweep", &format!("{parameter}={values}"))
            }
            Analysis::Seek { result, target, parameter } => {
                [option("seek", &format!("{result}={target}")), option("by", parameter)].concat()
            }
            Analysis::Tornado { result } => option("sensitivity", result),
        }
    }
}
