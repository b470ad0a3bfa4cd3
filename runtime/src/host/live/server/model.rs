//! What the page needs to know to lay out its controls.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::scenario::READING_OPTIONS;
use super::{Edition, Server};
use crate::base::limits;
use crate::host::{Options, parameters};
use crate::plan::program::{Constant, Domain, Parameter, ParameterKind, Program};

#[derive(Serialize)]
pub struct Model {
    revision: u64,
    name: String,
    /// Missing while the source has errors.
    program: Option<Description>,
    /// The input that the command line names.
    files: Vec<String>,
    /// What the command line says of the options that the page offers for reading it.
    reading: BTreeMap<String, String>,
    largest_upload: u64,
}

#[derive(Serialize)]
struct Description {
    text: String,
    parameters: Vec<Control>,
    reads_input: bool,
    /// Those that the input must have.
    columns: Vec<String>,
}

#[derive(Serialize)]
struct Control {
    name: String,
    help: String,
    is_number: bool,
    is_whole: bool,
    /// Where it starts: at the command line's value, or else the default.
    value: String,
    range: Option<(f64, f64, Option<f64>)>,
    choices: Option<Vec<String>>,
}

pub fn describe(server: &Server, edition: &Edition) -> Model {
    let (build, options) = (&edition.build, &server.options);
    let offered = options.typed.iter().filter(|(name, _)| READING_OPTIONS.contains(&name.as_str()));
    Model {
        revision: edition.revision,
        name: name_of(&build.source.name),
        program: build.session().map(|session| description(session.program(), options)),
        files: options.files.iter().map(|file| file.display().to_string()).collect(),
        reading: offered.filter_map(|(name, value)| Some((name.clone(), value.clone()?))).collect(),
        largest_upload: limits::UPLOAD_BYTES,
    }
}

fn name_of(source: &str) -> String {
    let stem = Path::new(source).file_stem().filter(|_| source != "-e");
    stem.map_or("model".to_owned(), |stem| stem.to_string_lossy().into_owned())
}

fn description(program: &Program, options: &Options) -> Description {
    let control = |(parameter, value): (&Parameter, Constant)| {
        let spell = |value: &Constant| parameters::spell(parameter, value);
        let (range, choices) = match &parameter.domain {
            Some(Domain::Range { low, high, step }) => (Some((*low, *high, *step)), None),
            Some(Domain::Choices(choices)) => (None, Some(choices.iter().map(spell).collect())),
            None => {
                (None, (parameter.kind == ParameterKind::Truth).then(|| vec!["true".into(), "false".into()]))
            }
        };
        Control {
            name: parameter.name.clone(),
            help: parameter.help.clone(),
            is_number: matches!(value, Constant::Number(_)) && parameter.kind != ParameterKind::Truth,
            is_whole: parameter.kind == ParameterKind::Whole,
            value: spell(&value),
            range,
            choices,
        }
    };
    Description {
        text: program.description.clone(),
        parameters: program.parameters.iter().zip(starting_values(program, options)).map(control).collect(),
        reads_input: program.reads_input,
        columns: program.input_columns(),
    }
}

/// The command line was checked against the first build. Whatever an edit has made wrong since then is dropped.
pub fn starting_values(program: &Program, options: &Options) -> Vec<Constant> {
    let resolve = |assignments: &[String], settings: &[String]| {
        let given =
            Options { assignments: assignments.to_vec(), settings: settings.to_vec(), ..Options::default() };
        parameters::resolve(&program.parameters, &given)
    };
    let (mut assignments, mut settings) = (options.assignments.clone(), options.settings.clone());
    assignments.retain(|list| resolve(std::slice::from_ref(list), &[]).is_ok());
    settings.retain(|setting| resolve(&[], std::slice::from_ref(setting)).is_ok());
    resolve(&assignments, &settings).expect("each of these has been tried alone")
}
