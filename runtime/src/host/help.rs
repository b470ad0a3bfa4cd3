//! The help of a running program. A built executable's should read like that of a tool written for its job: what it does, the
//! columns that it needs and its parameters come before the options.
//!
//! `-h` fits one screen, and `--help` has everything.

use std::ffi::OsString;

use clap::{Arg, ArgAction, Command};

use super::parameters;
use crate::plan::program::{Parameter, ParameterKind, Program};

/// The screen that `-h` is to fit, with a line left for the prompt.
const WIDTH: usize = 80;
const HEIGHT: usize = 23;

/// The options that `-h` shows, in its order, each with a short help.
const BRIEF: [(&str, &str); 7] = [
    ("serve", "Opens a page in the browser, to use it from"),
    ("set", "Sets a parameter"),
    ("output", "Writes a file: .xlsx, .csv, .html, .json and more"),
    ("sweep", "Runs for each of 1,2,5 or of 0..1:0.25"),
    ("seek", "Finds the run that gives this result..."),
    ("by", "...by changing this parameter"),
    ("help", "Lists every option"),
];
const ABOUT_PARAMETERS: [&str; 13] = [
    "set",
    "args",
    "sweep",
    "scenarios",
    "grid",
    "seek",
    "by",
    "maximize",
    "minimize",
    "such-that",
    "vary",
    "sensitivity",
    "row",
];
const ABOUT_INPUT: [&str; 2] = ["files", "input"];

/// Whether a command line asks for the short help.
pub fn is_brief(words: &[OsString]) -> bool {
    words.iter().find(|word| *word == "-h" || *word == "--help").is_some_and(|word| word == "-h")
}

/// Gives a command that runs programs its help option, and for `-h` hides all but the everyday ones.
pub fn with_help(command: Command, is_brief: bool) -> Command {
    let help = Arg::new("help")
        .short('h')
        .long("help")
        .action(ArgAction::Help)
        .help("Prints this; -h prints one screen");
    let command = command.disable_help_flag(true).arg(help.help_heading("Running"));
    if !is_brief {
        return command;
    }
    command.mut_args(|argument| match BRIEF.iter().position(|(name, _)| argument.get_id() == name) {
        Some(place) => {
            let argument = if argument.get_id() == "by" { argument.value_name("NAME") } else { argument };
            argument.help(BRIEF[place].1).help_heading(None).display_order(place)
        }
        None if argument.get_id() == "code" => argument,
        None => argument.hide(true),
    })
}

/// The help of a built executable, without the options that its program has no use for.
pub fn describe(command: Command, program: &Program, is_brief: bool) -> Command {
    let reads = program.reads_input || program.wanted.len() > 1;
    let version =
        Arg::new("version").short('V').long("version").action(ArgAction::Version).help("Prints the version");
    let command =
        command.disable_version_flag(true).arg(version.help_heading("Running")).mut_args(|argument| {
            let name = argument.get_id().as_str();
            let is_useless = (program.parameters.is_empty() && ABOUT_PARAMETERS.contains(&name))
                || (!program.reads_input && ABOUT_INPUT.contains(&name))
                || (program.writes_files && name == "serve")
                || (!reads && argument.get_help_heading() == Some("Input"));
            argument.hide(is_useless)
        });
    let command = with_help(command, is_brief);
    let usage = format!(
        "Usage: {}{} [OPTIONS]",
        command.get_name(),
        if program.reads_input { " [FILE]..." } else { "" }
    );
    let mut parts = [
        program.description.lines().map(str::to_owned).collect(),
        vec![usage],
        columns(program),
        parameter_lines(&program.parameters),
    ];
    if is_brief {
        let options = command.get_arguments().filter(|argument| !argument.is_hide_set()).count();
        shorten(&mut parts, HEIGHT - 1 - options);
    }
    let parts = parts.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n"));
    // The program's own words go in as a value, since braces in a template would be taken for its tags.
    command.before_help(Vec::from_iter(parts).join("\n\n")).help_template("{before-help}{all-args}")
}

/// Cuts the longest parts until all fit in `room` lines, each with a blank line after it.
fn shorten(parts: &mut [Vec<String>], room: usize) {
    while parts.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.len() + 1).sum::<usize>() > room {
        let longest = parts.iter_mut().max_by_key(|lines| lines.len()).expect("there are parts");
        longest.splice(longest.len() - 2.., ["  (--help has the rest)".to_owned()]);
    }
    for line in parts.iter_mut().flatten().filter(|line| line.chars().count() > WIDTH) {
        *line = line.chars().take(WIDTH - 1).chain(['…']).collect();
    }
}

fn columns(program: &Program) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for name in program.input_columns() {
        match lines.last_mut().filter(|line| line.chars().count() + name.chars().count() + 3 <= WIDTH) {
            Some(line) => line.extend([" ", &name, ","]),
            None => lines.push(format!("  {name},")),
        }
    }
    if lines.last_mut().and_then(String::pop).is_some() {
        lines.insert(0, "Columns that the input needs, in any order:".to_owned());
    }
    lines
}

fn parameter_lines(parameters: &[Parameter]) -> Vec<String> {
    let settings = Vec::from_iter(
        parameters.iter().map(|parameter| format!("{}={}", parameter.name, default(parameter))),
    );
    let width = settings.iter().map(|setting| setting.chars().count()).max().unwrap_or(0);
    let line = |(setting, parameter): (&String, &Parameter)| {
        format!("  {setting:width$}  {}", parameter.help).trim_end().to_owned()
    };
    let heading = (!parameters.is_empty())
        .then(|| "Parameters, with their defaults (change one with --set NAME=VALUE):".to_owned());
    heading.into_iter().chain(settings.iter().zip(parameters).map(line)).collect()
}

fn default(parameter: &Parameter) -> String {
    match (&parameter.default, parameter.kind) {
        (truth, ParameterKind::Truth) => parameters::spell(parameter, truth),
        (value, _) => {
            value.to_string()
                + &parameter.domain.as_ref().map_or(String::new(), |domain| format!(" in {domain}"))
        }
    }
}
