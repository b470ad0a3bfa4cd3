//! Turns the page's settings into a command line, and runs it.
//!
//! The options of the run are parsed from the very words that the page shows, so the two cannot disagree.

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use serde::Deserialize;

use super::analysis::Analysis;
use super::notice::{Level, Notice};
use super::{Server, command_line, model};
use crate::base::cancel::CancellationToken;
use crate::base::fault::{Fault, Outcome, Severity};
use crate::base::report::lock;
use crate::host::{Options, Session, parameters};
use crate::io::output::live::Recording;
use crate::plan::program::{Parameter, Program};

/// The input options that the page may set.
pub const READING_OPTIONS: [&str; 5] = ["dates", "decimal", "separator", "encoding", "sheet"];
/// Enough for the report and the analysis in two tabs, so that turning a page runs nothing.
const RUNS_KEPT: usize = 4;

/// What a user has chosen on the page.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Scenario {
    /// The text in each control that has been changed.
    settings: BTreeMap<String, String>,
    reading: BTreeMap<String, String>,
    /// The uploads that stand in for the command line's files: each one's number, and the name that its user knows.
    files: Vec<(u64, String)>,
}

/// A run that is ready to start.
pub struct Job {
    pub options: Options,
    /// As a user would type it.
    pub command: String,
}

/// A run that has ended.
pub struct Recorded {
    /// Missing if it failed.
    pub recording: Option<Recording>,
    pub notices: Vec<Notice>,
    /// Whether it stands in for a pin that was made before the last save.
    pub is_outdated: bool,
}

/// The last few good runs, each under a text that says what was run.
#[derive(Default)]
pub struct RecentRuns(Mutex<VecDeque<(String, Arc<Recorded>)>>);

impl Scenario {
    pub fn job(&self, server: &Server, program: &Program, analysis: Option<&Analysis>) -> Outcome<Job> {
        refuse_writing(program)?;
        let analysis = &analysis.map_or(Ok(Vec::new()), |analysis| analysis.words(program))?[..];
        let words =
            [&self.reading_words(&server.options), &self.setting_words(program, &server.options), analysis]
                .concat();
        let mut options =
            Options { mode: server.options.mode, ..Options::parse(words.iter().map(String::as_str))? };
        options.files.clone_from(&server.options.files);
        let mut names = Vec::from_iter(options.files.iter().map(|file| file.display().to_string()));
        if !self.files.is_empty() {
            names = self.files.iter().map(|(_, name)| own_name(name)).collect();
            let find = |((number, _), name): (&(u64, String), &String)| {
                server.uploads.find(*number).ok_or_else(|| {
                    Fault::error(format!("{name} is no longer here")).hint("choose the file again")
                })
            };
            options.files = self.files.iter().zip(&names).map(find).collect::<Outcome<_>>()?;
            options.read.labels =
                options.files.iter().cloned().zip(names.iter().map(PathBuf::from)).collect();
        } else if program.reads_input && names.is_empty() {
            return Err(Fault::error("the program needs an input file").hint("drop one on the page"));
        }
        Ok(Job { options, command: command_line::join(server.command.iter().chain(&names).chain(&words)) })
    }

    /// The plain spelling of what each changed control holds, or nothing if its parameter cannot take that.
    pub fn readings(&self, program: &Program) -> BTreeMap<String, Option<String>> {
        let reading = |parameter: &Parameter| {
            let value = parameters::parse(parameter, self.settings.get(&parameter.name)?);
            Some((parameter.name.clone(), value.ok().map(|value| parameters::spell(parameter, &value))))
        };
        program.parameters.iter().filter_map(reading).collect()
    }

    fn reading_words(&self, started: &Options) -> Vec<String> {
        let chosen = |name: &str| self.reading.get(name).filter(|_| READING_OPTIONS.contains(&name));
        let kept = started.typed.iter().filter(|(name, _)| chosen(name).is_none());
        let own = READING_OPTIONS
            .iter()
            .filter_map(|name| Some((name, chosen(name).filter(|value| !value.is_empty())?)));
        kept.flat_map(|(name, value)| command_line::option(name, value.as_deref()))
            .chain(own.flat_map(|(name, value)| command_line::option(name, Some(value))))
            .collect()
    }

    fn setting_words(&self, program: &Program, started: &Options) -> Vec<String> {
        let mut words = Vec::new();
        for (parameter, start) in program.parameters.iter().zip(model::starting_values(program, started)) {
            let text = self
                .settings
                .get(&parameter.name)
                .cloned()
                .unwrap_or_else(|| parameters::spell(parameter, &start));
            if text != parameters::spell(parameter, &parameter.default) {
                words.extend(command_line::option("set", Some(&format!("{}={text}", parameter.name))));
            }
        }
        words
    }
}

impl RecentRuns {
    /// The run under this key, which is made unless it is kept and may be reused.
    pub fn get(&self, key: String, may_reuse: bool, make: impl FnOnce() -> Recorded) -> Arc<Recorded> {
        let known = {
            let mut runs = lock(&self.0);
            runs.iter().position(|(known, _)| *known == key).and_then(|place| runs.remove(place))
        };
        let run = known.filter(|_| may_reuse).map_or_else(|| Arc::new(make()), |(_, run)| run);
        if run.recording.is_some() {
            let mut runs = lock(&self.0);
            runs.push_front((key, run.clone()));
            runs.truncate(RUNS_KEPT);
        }
        run
    }
}

impl Recorded {
    pub fn new(session: &Session, job: &Job, cancellation: &CancellationToken) -> Self {
        let (capture, recording) = session.record(&job.options, cancellation);
        let mut notices = Notice::of_run(capture.reporter());
        let has_failed = notices.iter().any(|notice| notice.level == Level::Error);
        if capture.status != 0 && !has_failed {
            notices.push(Notice::plain(&Fault::new(
                Severity::Warning,
                format!("the program ended with status {}", capture.status),
            )));
        }
        Self { recording: (!has_failed).then_some(recording), notices, is_outdated: false }
    }
}

pub fn refuse_writing(program: &Program) -> Outcome {
    if program.writes_files {
        return Err(Fault::usage("this program writes files, which the live page would do at every change")
            .hint("print the tables instead; the page has buttons to download them"));
    }
    Ok(())
}

/// A file's name without any folder. It is only ever shown, and used to tell the format.
fn own_name(name: &str) -> String {
    let last = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let name = String::from_iter(last.chars().filter(|letter| !letter.is_control()).take(255));
    match name.chars().next() {
        None => "upload".to_owned(),
        Some('-') => format!("./{name}"),
        Some(_) => name,
    }
}
