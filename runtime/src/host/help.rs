//! The `--help` of a built executable, which should read like that of a tool written for its job.

use clap::Command;

use crate::plan::program::{Parameter, ParameterKind, Program};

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

/// Puts the description and the parameters first, and hides the options that this program has no use for.
pub fn describe(command: Command, program: &Program) -> Command {
    let reads = program.reads_input || program.wanted.len() > 1;
    let command = command.mut_args(|argument| {
        let name = argument.get_id().as_str();
        let is_useless = (program.parameters.is_empty() && ABOUT_PARAMETERS.contains(&name))
            || (!program.reads_input && ABOUT_INPUT.contains(&name))
            || (!reads && argument.get_help_heading() == Some("Input"));
        argument.hide(is_useless)
    });
    let usage = format!(
        "Usage: {}{} [OPTIONS]",
        command.get_name(),
        if program.reads_input { " [FILE]..." } else { "" }
    );
    let parts = [program.description.clone(), usage, parameters(&program.parameters)];
    let opening = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n");
    // The program's own words go in as a value, since braces in a template would be taken for its tags.
    command.before_help(opening).help_template("{before-help}{all-args}")
}

fn parameters(parameters: &[Parameter]) -> String {
    let settings: Vec<String> =
        parameters.iter().map(|parameter| format!("{}={}", parameter.name, default(parameter))).collect();
    let width = settings.iter().map(|setting| setting.chars().count()).max().unwrap_or(0);
    let line = |(setting, parameter): (&String, &Parameter)| {
        format!("\n  {setting:width$}  {}", parameter.help).trim_end().to_owned()
    };
    let lines: String = settings.iter().zip(parameters).map(line).collect();
    if lines.is_empty() {
        lines
    } else {
        format!("Parameters, with their defaults (change one with --set NAME=VALUE):{lines}")
    }
}

fn default(parameter: &Parameter) -> String {
    match (&parameter.default, parameter.kind) {
        (truth, ParameterKind::Truth) => super::parameters::spell(parameter, truth),
        (value, _) => {
            value.to_string()
                + &parameter.domain.as_ref().map_or(String::new(), |domain| format!(" in {domain}"))
        }
    }
}
