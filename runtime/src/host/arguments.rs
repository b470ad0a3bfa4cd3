//! The options of a running program, in the order that its help lists them: what its user cares about comes first.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, value_parser};

use crate::base::fault::Fault;
use crate::base::memory::parse_size;
use crate::io::input::ReadOptions;
use crate::io::output::Format;

pub fn all() -> impl Iterator<Item = Arg> {
    let sections = [
        ("Output", output as fn() -> Vec<Arg>),
        ("What if", what_if),
        ("Input", input),
        ("Running", running),
    ];
    let under = |(heading, section): (_, fn() -> Vec<Arg>)| {
        section().into_iter().map(move |argument| argument.help_heading(heading))
    };
    everyday().into_iter().chain(sections.into_iter().flat_map(under))
}

pub fn strict() -> Arg {
    flag("strict", "Makes any warning an error, and then replaces no file")
}

fn everyday() -> Vec<Arg> {
    let files = Arg::new("files").value_name("FILE").num_args(0..).action(ArgAction::Append);
    vec![
        files.value_parser(value_parser!(PathBuf)).help("Input files; standard input if there are none"),
        flag("serve", "Opens a page in the browser, with a control for each parameter").conflicts_with_all([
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
        valued("set", "NAME=VALUE", "Sets a parameter"),
    ]
}

fn output() -> Vec<Arg> {
    vec![
        valued("output", "FILE", "Writes to FILE, in the format of its extension")
            .short('o')
            .value_parser(value_parser!(PathBuf)),
        valued("format", "FORMAT", "How tables are written")
            .value_parser(PossibleValuesParser::new(Format::NAMES)),
        flag("no-header", "Leaves the header out"),
        valued("decimals", "N", "Shows computed numbers with N decimals")
            .value_parser(value_parser!(u8).range(0..=30)),
        flag("exact", "Shows every digit needed to read a number back").conflicts_with("decimals"),
    ]
}

fn what_if() -> Vec<Arg> {
    vec![
        valued(
            "sweep",
            "NAME[=VALUES]",
            "Runs once for each value, as in 1,2,5 or 0..1:0.25; may be repeated",
        ),
        valued("scenarios", "FILE", "Runs once for each row of FILE, whose columns are parameters")
            .value_parser(value_parser!(PathBuf)),
        flag("grid", "Shows two sweeps as a grid, the first down and the second across"),
        valued("seek", "COLUMN=VALUE", "Finds the run in which the last row has this value")
            .requires("by")
            .group("goal"),
        valued("maximize", "COLUMN", "Finds the run in which this is greatest").requires("by").group("goal"),
        valued("minimize", "COLUMN", "Finds the run in which this is least").requires("by").group("goal"),
        valued(
            "by",
            "NAME[=LOW..HIGH[:STEP]]",
            "A parameter to solve for; may be repeated, but not for --seek",
        )
        .requires("goal"),
        valued("such-that", "COLUMN<=VALUE", "What the best run must meet; also >= and =; may be repeated")
            .requires("goal")
            .conflicts_with("seek"),
        valued("simulate", "N", "Sums up N runs with random inputs")
            .value_parser(value_parser!(u32).range(1..=100_000_000))
            .conflicts_with_all(["goal", "sensitivity", "grid"]),
        valued(
            "vary",
            "NAME=DRAWS",
            "What --simulate draws from: normal(4,0.5), uniform, triangular, lognormal, or 1,2,5",
        )
        .requires("simulate"),
        flag("runs", "Prints every run of --simulate").requires("simulate"),
        valued("sensitivity", "COLUMN", "Ranks the parameters by how far each moves this")
            .conflicts_with_all(["goal", "grid"]),
        valued("row", "NAME", "Takes results from this row or total, and not from the last row")
            .conflicts_with("simulate"),
    ]
}

fn input() -> Vec<Arg> {
    let input = |name: &'static str, value, help| {
        let check = move |text: &str| {
            ReadOptions::default().set(name, text).map(|()| text.to_owned()).map_err(reason)
        };
        valued(name, value, help).value_parser(check)
    };
    vec![
        input("encoding", "NAME", "The text's encoding, such as utf-16 or windows-1251"),
        input("separator", "CHARACTER", "What stands between cells, such as ; or tab or spaces"),
        input("quote", "CHARACTER|none", "What stands around a cell that holds the separator"),
        input("escape", "backslash|none", "Whether \\\" stands for a quote"),
        input("comment", "CHARACTER", "Leaves out the lines that start with this"),
        input("decimal", "point|comma", "The decimal mark"),
        input("dates", "dmy|mdy", "How to read a date like 03/04/2024"),
        input("na", "TEXT", "Takes this text as an empty cell; may be repeated").allow_hyphen_values(true),
        input("skip", "N", "The number of lines above the header"),
        input("header", "N", "The number of rows in the header; 0 if there is none"),
        input("rows", "N", "Reads only the first N rows of each file"),
        input("rejects", "FILE", "Leaves out rows of the wrong length, and lists them in FILE"),
        input("columns", "A,B,C", "Names for the columns of a file that has no header"),
        input("sheet", "NAME", "The sheet to read in a workbook, or * for all"),
        input("records", "KEY.KEY", "Where the rows are in a JSON object"),
        flag("no-trim", "Keeps the spaces around cells"),
    ]
}

fn running() -> Vec<Arg> {
    vec![
        strict(),
        flag("watch", "Runs again whenever one of the program's files is saved"),
        valued("port", "N", "The port for --serve; a free one if not given")
            .value_parser(value_parser!(u16))
            .requires("serve"),
        valued("threads", "N", "Uses at most N threads").value_parser(value_parser!(u16).range(1..)),
        valued("memory", "SIZE", "Keeps tables within this much memory, such as 512M or 4G")
            .value_parser(|text: &str| parse_size(text).ok_or("give a size such as 512M or 4G")),
        valued("seed", "N", "Picks other random numbers; 0 if not given").value_parser(value_parser!(u64)),
        flag("explain", "Shows each table's plan, and does not run it"),
        valued("args", "LIST", "Sets parameters in another spelling: -args '$a:=1.5,$b:=\"x\"'"),
        valued("input", "FILE", "An input file; also -input").value_parser(value_parser!(PathBuf)),
    ]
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
