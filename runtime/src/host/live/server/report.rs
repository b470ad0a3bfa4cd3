//! The reply to `run`: a report or an analysis, as the blocks of markup that the page shows.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::analysis::{Analysis, Kind};
use super::http::Response;
use super::notice::Notice;
use super::scenario::{Recorded, Scenario};
use super::{Edition, Server};
use crate::base::cancel::CancellationToken;
use crate::base::fault::{Fault, Outcome};
use crate::host::Session;
use crate::io::output::live::{Figure, Paging, Part, RecordedTable, Recording};
use crate::value::scalar;
use std::sync::Arc;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Question {
    scenario: Scenario,
    pinned: Option<Scenario>,
    /// The revision at which it was pinned, a dash, and what tells this pin from others.
    pin: String,
    analysis: Option<Analysis>,
    /// The page that is wanted of each table, by the table's number.
    pages: BTreeMap<usize, usize>,
}

#[derive(Default, Serialize)]
struct Reply {
    /// Missing if the run failed.
    blocks: Option<Vec<Block>>,
    notices: Vec<Notice>,
    command: Option<String>,
    /// How each control that has been changed was read, or nothing if it was refused.
    readings: BTreeMap<String, Option<String>>,
    /// The name of each table, which may be empty.
    tables: Vec<String>,
    /// The columns and the rows that an analysis can be about, and the row to offer first.
    results: Vec<String>,
    rows: Vec<String>,
    usual_row: Option<String>,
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
        reply.readings = scenario.readings(program);
        let job = scenario.job(self.server, program, analysis.as_ref())?;
        let key = format!("{} {} {:?}", self.edition.revision, job.command, job.options.files);
        // Only turning a page is spared a run: a program may look at the clock.
        let run = self.server.recent.get(key, !self.question.pages.is_empty(), || {
            Recorded::new(self.session, &job, self.cancellation)
        });
        // A strict run repeats the compiler's warnings.
        let unseen =
            Vec::from_iter(run.notices.iter().filter(|notice| !reply.notices.contains(notice)).cloned());
        reply.notices.extend(unseen);
        let Some(recording) = &run.recording else { return Ok(()) };

        let pinned = pinned.as_ref().map(|pinned| self.pinned_run(pinned));
        if let Some(failed) = pinned.as_ref().filter(|run| run.recording.is_none()) {
            let reason = failed.notices.last().map_or("", |notice| &notice.message);
            reply.notices.push(Notice::plain(&Fault::warning(format!(
                "no differences are shown, as the pinned scenario fails: {reason}"
            ))));
        }
        if pinned.as_ref().is_some_and(|run| run.is_outdated) {
            let text = "the pinned figures are no longer kept, so its inputs have been run on the files as they are now";
            reply.notices.push(Notice::plain(&Fault::warning(text)));
        }
        let pinned = pinned.as_ref().and_then(|run| run.recording.as_ref());

        let last = recording.last_table();
        reply.blocks = Some(match (analysis, last) {
            (Some(Analysis { kind: Kind::Sweep { .. }, result, row }), Some(last)) => {
                vec![
                    self.block(0, &last.curve(result, row.as_deref())?, None)?,
                    self.block(1, &last.without_chart(), None)?,
                ]
            }
            (Some(Analysis { kind: Kind::Seek { .. }, .. }), Some(last)) => {
                reply.solved = last.rows.column(0).iter().next().and_then(scalar::number_if_any);
                Vec::new()
            }
            _ => self.blocks(recording, pinned)?,
        });
        reply.command = Some(job.command);
        reply.tables =
            recording.tables().map(|table| table.layout.look.name.clone().unwrap_or_default()).collect();
        if let Some(last) = last {
            let (rows, is_first_usual) = last.result_rows();
            (reply.results, reply.usual_row, reply.rows) =
                (last.result_columns(), rows.first().filter(|_| is_first_usual).cloned(), rows);
        }
        Ok(())
    }

    /// A pin keeps its figures through later saves, so an author can see what an edit has changed.
    fn pinned_run(&self, pinned: &Scenario) -> Arc<Recorded> {
        self.server.pins.get(format!("{} {pinned:?}", self.question.pin), true, || {
            match pinned.job(self.server, self.session.program(), None) {
                Ok(job) => {
                    let is_outdated =
                        self.question.pin.split('-').next() != Some(&self.edition.revision.to_string());
                    Recorded { is_outdated, ..Recorded::new(self.session, &job, self.cancellation) }
                }
                Err(fault) => {
                    Recorded { recording: None, notices: vec![Notice::plain(&fault)], is_outdated: false }
                }
            }
        })
    }

    fn blocks(&self, recording: &Recording, pinned: Option<&Recording>) -> Outcome<Vec<Block>> {
        let (mut blocks, mut number) = (Vec::new(), 0);
        let counterparts = pinned.map_or(Vec::new(), |pinned| recording.counterparts(pinned));
        for part in recording.parts() {
            blocks.push(match part {
                Part::Markup(markup) => Block { markup, paging: None },
                Part::Table(table) => {
                    let counterpart = counterparts.get(number).copied();
                    let mut block = self.block(number, table, counterpart.flatten())?;
                    if matches!(counterpart, Some(None)) {
                        block.markup += "<p class=\"remark\">This matches no one table of the pinned scenario, so no changes are marked.</p>";
                    }
                    number += 1;
                    block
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
