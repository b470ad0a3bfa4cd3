//! The shape of the command line. The options of a running program come from the runtime.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use clap_complete::Shell;
use tgn::LANGUAGES;
use tgn_runtime::base::os::process;
use tgn_runtime::host::{Options, help};

/// Reads the process's arguments. A wrong command line, or `--help`, ends the process.
pub fn parse() -> ArgMatches {
    let words = process::arguments();
    let error = match command(help::is_brief(&words)).try_get_matches_from(Options::respell(words.clone())) {
        Ok(matches) => return matches,
        Err(error) => error,
    };
    match error.kind() {
        ErrorKind::DisplayHelp => help_of_program(&words).unwrap_or(error),
        ErrorKind::InvalidSubcommand => point_to_jit(error),
        _ => error,
    }
    .exit()
}

/// `tgn jit PROGRAM --help` shows what that program's executable would, if it compiles.
fn help_of_program(words: &[OsString]) -> Option<clap::Error> {
    let others = words.iter().filter(|word| *word != "-h" && *word != "--help").cloned();
    let matches = command(false).try_get_matches_from(Options::respell(others)).ok()?;
    let (name, program) = crate::commands::described_program(matches.subcommand_matches("jit")?)?;
    Options::executable_command(name, &program, help::is_brief(words))
        .try_get_matches_from(["", "--help"])
        .err()
}

fn point_to_jit(mut error: clap::Error) -> clap::Error {
    if error.get(ContextKind::SuggestedSubcommand).is_none() {
        error.insert(
            ContextKind::Suggested,
            ContextValue::StyledStrs(vec!["`tgn jit PROGRAM` runs a program".into()]),
        );
    }
    error
}

/// Every command and option. With `is_brief`, help shows only the everyday ones.
pub fn command(is_brief: bool) -> Command {
    let running = |name, about, usage| {
        let files = "The program, then its input files; standard input if there are none";
        let command = Command::new(name).about(about).override_usage(usage).args(program_arguments());
        let command = command.args(Options::arguments()).mut_arg("files", |argument| argument.help(files));
        help::with_help(command, is_brief).args_override_self(true)
    };
    Command::new("tgn")
        .bin_name("tgn")
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .version(env!("CARGO_PKG_VERSION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommand(running(
            "jit",
            "Compiles a program in memory and runs it",
            "tgn jit PROGRAM [FILE]... [OPTIONS]",
        ))
        .subcommand(build())
        .subcommand(running(
            "check",
            "Finds errors without running; with files, in their columns too",
            "tgn check PROGRAM [FILE]... [OPTIONS]",
        ))
        .subcommand(
            Command::new("fmt").about("Lays out .tg programs, changing only white space").args([
                Arg::new("files")
                    .value_name("FILE")
                    .required(true)
                    .num_args(1..)
                    .value_parser(value_parser!(PathBuf))
                    .help("Each is rewritten; - is standard input"),
                Arg::new("check")
                    .long("check")
                    .action(ArgAction::SetTrue)
                    .help("Only lists the files that would change, with status 1"),
            ]),
        )
        .subcommand(
            // Editors pass this flag to say how they talk, and there is no other way.
            Command::new("lsp")
                .about("Serves an editor, by the Language Server Protocol")
                .arg(Arg::new("stdio").long("stdio").action(ArgAction::SetTrue).hide(true)),
        )
        .subcommand(
            Command::new("completions")
                .about("Prints a script with which a shell completes tgn's options")
                .arg(Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell))),
        )
}

fn build() -> Command {
    let path = |name| Arg::new(name).value_parser(value_parser!(PathBuf));
    Command::new("build")
        .about("Makes an executable that needs neither tgn nor the source")
        .args(program_arguments())
        .arg(Options::strict_flag())
        .args([
            path("program")
                .value_name("PROGRAM")
                .conflicts_with("code")
                .help("If left out, the one named like EXE"),
            path("output")
                .short('o')
                .long("output")
                .value_name("EXE")
                .help("What to write; the program's name by default"),
            Arg::new("emit")
                .long("emit")
                .value_name("STAGE")
                .value_parser(["ir", "clif", "asm", "obj"])
                .help("Stops at this stage"),
            Arg::new("target")
                .long("target")
                .value_name("TRIPLE")
                .help("Builds for another machine, such as x86_64-pc-windows-gnu"),
        ])
}

fn program_arguments() -> [Arg; 2] {
    let names = PossibleValuesParser::new(LANGUAGES.iter().map(|language| language.name));
    [
        Arg::new("code")
            .short('e')
            .value_name("CODE")
            .allow_hyphen_values(true)
            .help("The program's text, in place of PROGRAM"),
        Arg::new("lang")
            .long("lang")
            .value_name("LANGUAGE")
            .value_parser(names)
            .help("Overrides the program's extension"),
    ]
}
