//! The command line of a running program, which `tgn jit` and a built executable share.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::live::Mode;
use super::what_if::WhatIf;
use crate::base::fault::{Fault, Outcome};
use crate::base::memory::parse_size;
use crate::io::input::ReadOptions;
use crate::io::output::{Format, WriteOptions};
use crate::plan::program::Program;
use crate::value::number::Digits;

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
        let name = words.first().and_then(|path| std::path::Path::new(path).file_name());
        let name = name.map_or(program.source.name.clone(), |name| name.to_string_lossy().into_owned());
        // On Windows too, it is typed without its extension.
        let name = name.strip_suffix(".exe").unwrap_or(&name).to_owned();
        let command = Command::new(name.clone())
            .bin_name(name)
            .version(concat!("(built by tgn ", env!("CARGO_PKG_VERSION"), ")"))
            .args(Self::arguments());
        let command = super::help::describe(command, program);
        let matches = command.args_override_self(true).try_get_matches_from(Self::respell(words));
        Self::from_matches(&matches.unwrap_or_else(|error| point_to_set(error, program).exit()))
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

    pub fn arguments() -> Vec<Arg> {
        let input = |name: &'static str, value, help| {
            let check = move |text: &str| {
                ReadOptions::default().set(name, text).map(|()| text.to_owned()).map_err(reason)
            };
            valued(name, value, help).value_parser(check).help_heading("Input")
        };
        let what_if = |argument: Arg| argument.help_heading("What if");
        let files = Arg::new("files").value_name("FILE").num_args(0..).action(ArgAction::Append);
        vec![
            files.value_parser(value_parser!(PathBuf)).help("Input files; standard input if there are none"),
            valued("set", "NAME=VALUE", "Sets a parameter"),
            valued("args", "LIST", "Sets parameters as TGL spells it: -args '$a:=1.5,$b:=\"x\"'"),
            valued("input", "FILE", "An input file; also -input").value_parser(value_parser!(PathBuf)),
            flag("serve", "Opens a page in the browser, with a control for each parameter")
                .conflicts_with_all([
                    "output",
                    "format",
                    "explain",
                    "rejects",
                    "sweep",
                    "scenarios",
                    "grid",
                    "goal",
                    "simulate",
                    "sensitivity",
                    "row",
                ]),
            valued("port", "N", "The port for --serve; a free one if not given")
                .value_parser(value_parser!(u16))
                .requires("serve"),
            flag("watch", "Runs again whenever one of the program's files is saved"),
            valued("threads", "N", "Uses at most N threads").value_parser(value_parser!(u16).range(1..)),
            valued("memory", "SIZE", "Keeps tables within this much memory, such as 512M or 4G")
                .value_parser(|text: &str| parse_size(text).ok_or("give a size such as 512M or 4G")),
            valued("seed", "N", "Picks other random numbers; 0 if not given")
                .value_parser(value_parser!(u64)),
            flag("explain", "Shows each table's plan, and does not run it"),
            Self::strict_flag(),
            what_if(valued(
                "sweep",
                "NAME[=VALUES]",
                "Runs once for each value, as in 1,2,5 or 0..1:0.25; may be repeated",
            )),
            what_if(valued(
                "scenarios",
                "FILE",
                "Runs once for each row of FILE, whose columns are parameters",
            ))
            .value_parser(value_parser!(PathBuf)),
            what_if(flag("grid", "Shows two sweeps as a grid, the first down and the second across")),
            what_if(valued("seek", "COLUMN=VALUE", "Finds the run in which the last row has this value"))
                .requires("by")
                .group("goal"),
            what_if(valued("maximize", "COLUMN", "Finds the run in which this is greatest"))
                .requires("by")
                .group("goal"),
            what_if(valued("minimize", "COLUMN", "Finds the run in which this is least"))
                .requires("by")
                .group("goal"),
            what_if(valued(
                "by",
                "NAME[=LOW..HIGH[:STEP]]",
                "A parameter to solve for; may be repeated, but not for --seek",
            ))
            .requires("goal"),
            what_if(valued(
                "such-that",
                "COLUMN<=VALUE",
                "What the best run must meet; also >= and =; may be repeated",
            ))
            .requires("goal")
            .conflicts_with("seek"),
            what_if(valued("simulate", "N", "Sums up N runs with random inputs"))
                .value_parser(value_parser!(u32).range(1..=100_000_000))
                .conflicts_with_all(["goal", "sensitivity", "grid"]),
            what_if(valued(
                "vary",
                "NAME=DRAWS",
                "What --simulate draws from: normal(4,0.5), uniform, triangular, lognormal, or 1,2,5",
            ))
            .requires("simulate"),
            what_if(flag("runs", "Prints every run of --simulate")).requires("simulate"),
            what_if(valued("sensitivity", "COLUMN", "Ranks the parameters by how far each moves this"))
                .conflicts_with_all(["goal", "grid"]),
            what_if(valued("row", "NAME", "Takes results from this row or total, and not from the last row"))
                .conflicts_with("simulate"),
            input("encoding", "NAME", "The text's encoding, such as utf-16 or windows-1251"),
            input("separator", "CHARACTER", "What stands between cells, such as ; or tab or spaces"),
            input("quote", "CHARACTER|none", "What stands around a cell that holds the separator"),
            input("escape", "backslash|none", "Whether \\\" stands for a quote"),
            input("comment", "CHARACTER", "Leaves out the lines that start with this"),
            input("decimal", "point|comma", "The decimal mark"),
            input("dates", "dmy|mdy", "How to read a date like 03/04/2024"),
            input("na", "TEXT", "Takes this text as an empty cell; may be repeated")
                .allow_hyphen_values(true),
            input("skip", "N", "The number of lines above the header"),
            input("header", "N", "The number of rows in the header; 0 if there is none"),
            input("rows", "N", "Reads only the first N rows of each file"),
            input("rejects", "FILE", "Leaves out rows of the wrong length, and lists them in FILE"),
            input("columns", "A,B,C", "Names for the columns of a file that has no header"),
            input("sheet", "NAME", "The sheet to read in a workbook, or * for all"),
            input("records", "KEY.KEY", "Where the rows are in a JSON object"),
            flag("no-trim", "Keeps the spaces around cells").help_heading("Input"),
            valued("format", "FORMAT", "How tables are written")
                .value_parser(PossibleValuesParser::new(Format::NAMES))
                .help_heading("Output"),
            valued("output", "FILE", "Writes to FILE, in the format of its extension")
                .short('o')
                .help_heading("Output")
                .value_parser(value_parser!(PathBuf)),
            flag("no-header", "Leaves the header out").help_heading("Output"),
            valued("decimals", "N", "Shows computed numbers with N decimals")
                .value_parser(value_parser!(u8).range(0..=30))
                .help_heading("Output"),
            flag("exact", "Shows every digit needed to read a number back")
                .conflicts_with("decimals")
                .help_heading("Output"),
        ]
    }

    /// `--strict`, which `tgn build` takes too.
    pub fn strict_flag() -> Arg {
        flag("strict", "Makes any warning an error, and then replaces no file")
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

/// The parser already says which value it refused.
fn reason(fault: Fault) -> String {
    fault.0.hint.unwrap_or(fault.0.message)
}

/// An option with a value. All its uses are kept, so that a repeated one can be warned of.
fn valued(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help).action(ArgAction::Append)
}

fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches.get_many(name).into_iter().flatten().cloned().collect()
}

/// The value that counts, of an option that takes one.
fn last<'a, T: Clone + Send + Sync + 'static>(matches: &'a ArgMatches, name: &str) -> Option<&'a T> {
    matches.get_many(name)?.next_back()
}
