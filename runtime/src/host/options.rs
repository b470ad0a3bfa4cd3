//! The command line of a running program, which `tgn jit` and a built executable share.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

use super::live::Mode;
use super::what_if::WhatIf;
use super::{arguments, help};
use crate::base::fault::{Fault, Outcome};
use crate::io::input::ReadOptions;
use crate::io::output::{Format, WriteOptions};
use crate::plan::program::Program;
use crate::value::number::Digits;

/// A command line, parsed.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub files: Vec<PathBuf>,
    /// Each `name=value`, as typed.
    pub settings: Vec<String>,
    /// Each list that `-args` gave.
    pub assignments: Vec<String>,
    pub threads: Option<usize>,
    /// The memory budget, in bytes.
    pub memory: Option<usize>,
    pub explains: bool,
    pub seed: u64,
    /// Whether a warning is an error.
    pub is_strict: bool,
    /// What is doubtful about the command line itself.
    pub warnings: Vec<Fault>,
    pub mode: Mode,
    /// For the live page to repeat: each option that is not about files, parameters or the page, with its value.
    pub typed: Vec<(String, Option<String>)>,
    pub what_if: WhatIf,
    pub read: ReadOptions,
    pub write: WriteOptions,
}

impl Options {
    /// Parses an executable's command line. A wrong one, or `--help`, ends the process.
    pub fn of_executable(program: &Program, words: Vec<OsString>) -> Options {
        // Preparing the help would show in the time of a small job, so that waits until there is something to say.
        let plain = Command::new("").args_override_self(true).args(Self::arguments());
        if let Ok(matches) = plain.try_get_matches_from(Self::respell(words.iter().cloned())) {
            return Self::from_matches(&matches);
        }
        let name = words.first().and_then(|path| std::path::Path::new(path).file_name());
        let name = name.map_or(program.source.name.clone(), |name| name.to_string_lossy().into_owned());
        // On Windows too, it is typed without its extension.
        let name = name.strip_suffix(".exe").unwrap_or(&name).to_owned();
        let command = Self::executable_command(name, program, help::is_brief(&words));
        let matches = command.args_override_self(true).try_get_matches_from(Self::respell(words));
        Self::from_matches(&matches.unwrap_or_else(|error| point_to_set(error, program).exit()))
    }

    /// The options and the help of a program that is started by typing `name`.
    pub fn executable_command(name: String, program: &Program, is_brief: bool) -> Command {
        let command = Command::new(name.clone()).bin_name(name).version(concat!(
            "(built by tgn ",
            env!("CARGO_PKG_VERSION"),
            ")"
        ));
        help::describe(command.args(Self::arguments()), program, is_brief)
    }

    /// Parses options that come from a caller rather than a shell.
    pub fn parse<'a>(words: impl IntoIterator<Item = &'a str>) -> Outcome<Options> {
        let command =
            Command::new("tgn").no_binary_name(true).args_override_self(true).args(Self::arguments());
        let matches = command.try_get_matches_from(Self::respell(words.into_iter().map(OsString::from)));
        let refuse = |error: clap::Error| {
            Fault::usage(error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "))
        };
        Ok(Self::from_matches(&matches.map_err(refuse)?))
    }

    /// Gives TGL's `-input` and `-args` the second dash that the parser expects.
    pub fn respell(words: impl IntoIterator<Item = OsString>) -> impl Iterator<Item = OsString> {
        words.into_iter().map(|word| match word.to_str() {
            Some(option @ ("-input" | "-args")) => format!("-{option}").into(),
            _ => word,
        })
    }

    pub fn arguments() -> impl Iterator<Item = Arg> {
        arguments::all()
    }

    /// `--strict`, which `tgn build` takes too.
    pub fn strict_flag() -> Arg {
        arguments::strict()
    }

    pub fn from_matches(matches: &ArgMatches) -> Options {
        let digits = match last::<u8>(matches, "decimals") {
            Some(&decimals) => Digits::Fixed(decimals),
            None if matches.get_flag("exact") => Digits::Exact,
            None => Digits::Usual,
        };
        let mode = match (matches.get_flag("serve"), matches.get_flag("watch")) {
            (true, _) => Mode::Serve(last(matches, "port").copied().unwrap_or(0)),
            (false, true) => Mode::Watch,
            (false, false) => Mode::Once,
        };
        Options {
            mode,
            typed: if mode == Mode::Once { Vec::new() } else { typed(matches) },
            files: [all(matches, "files"), all(matches, "input")].concat(),
            assignments: all(matches, "args"),
            settings: all(matches, "set"),
            threads: last::<u16>(matches, "threads").map(|&threads| threads.into()),
            memory: last(matches, "memory").copied(),
            seed: last(matches, "seed").copied().unwrap_or(0),
            explains: matches.get_flag("explain"),
            is_strict: matches.get_flag("strict"),
            warnings: super::repeats::warnings(matches),
            what_if: WhatIf {
                sweeps: all(matches, "sweep"),
                scenarios: last(matches, "scenarios").cloned(),
                is_grid: matches.get_flag("grid"),
                seek: last(matches, "seek").cloned(),
                objective: [("maximize", true), ("minimize", false)]
                    .into_iter()
                    .find_map(|(name, maximises)| Some((last::<String>(matches, name)?.clone(), maximises))),
                by: all(matches, "by"),
                constraints: all(matches, "such-that"),
                simulate: last::<u32>(matches, "simulate").map(|&count| count as usize),
                vary: all(matches, "vary"),
                lists_runs: matches.get_flag("runs"),
                row: last(matches, "row").cloned(),
                sensitivity: last(matches, "sensitivity").cloned(),
            },
            read: read_options(matches),
            write: WriteOptions {
                is_report: false,
                only_table: None,
                format: last::<String>(matches, "format").and_then(|name| Format::from_name(name)),
                path: last::<PathBuf>(matches, "output").filter(|path| path.as_os_str() != "-").cloned(),
                no_header: matches.get_flag("no-header"),
                digits,
            },
        }
    }
}

/// `--rate 2` is the natural guess for setting `$rate`.
fn point_to_set(mut error: clap::Error, program: &Program) -> clap::Error {
    let option = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let name = option.trim_start_matches('-');
    if error.kind() == ErrorKind::UnknownArgument && program.parameters.iter().any(|known| known.name == name)
    {
        error.remove(ContextKind::SuggestedArg);
        error.insert(
            ContextKind::Suggested,
            ContextValue::StyledStrs(vec![format!("write `--set {name}=VALUE`").into()]),
        );
    }
    error
}

/// See [`Options::typed`].
fn typed(matches: &ArgMatches) -> Vec<(String, Option<String>)> {
    let mut typed = Vec::new();
    for argument in Options::arguments() {
        let name = argument.get_id().as_str();
        let is_left_out = ["files", "input", "set", "args", "serve", "port", "watch"].contains(&name);
        if !is_left_out && matches.value_source(name) == Some(ValueSource::CommandLine) {
            let values =
                matches.get_raw(name).into_iter().flatten().map(|value| value.to_string_lossy().into_owned());
            typed.extend(
                values.map(|value| (name.to_owned(), argument.get_action().takes_values().then_some(value))),
            );
        }
    }
    typed
}

fn read_options(matches: &ArgMatches) -> ReadOptions {
    let mut options = ReadOptions { no_trim: matches.get_flag("no-trim"), ..ReadOptions::default() };
    options.threads = last::<u16>(matches, "threads").map(|&threads| threads.into());
    for name in ReadOptions::NAMES.iter().filter(|&&name| name != "no-trim") {
        let values = all::<String>(matches, name);
        let overridden = if *name == "na" { 0 } else { values.len().saturating_sub(1) };
        for value in &values[overridden..] {
            options.set(name, value).expect("the parser has tried this value");
        }
    }
    options
}

fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches.get_many(name).into_iter().flatten().cloned().collect()
}

/// The value that counts, of an option that takes one.
fn last<'a, T: Clone + Send + Sync + 'static>(matches: &'a ArgMatches, name: &str) -> Option<&'a T> {
    matches.get_many(name)?.next_back()
}
