//! The `tgn` command: compiles table programs, to run at once or to hand on as executables.

mod cli;
mod commands;
mod format_command;
mod lsp;

use std::process::ExitCode;

use tgn_runtime::base::os::process;
use tgn_runtime::base::report::Reporter;

fn main() -> ExitCode {
    process::prepare();
    let outcome = match cli::parse().subcommand() {
        Some(("jit", arguments)) => commands::jit(arguments),
        Some(("build", arguments)) => commands::build(arguments),
        Some(("check", arguments)) => commands::check(arguments),
        Some(("fmt", arguments)) => format_command::fmt(arguments),
        Some(("lsp", _)) => lsp::serve(),
        Some(("completions", arguments)) => commands::completions(arguments),
        _ => unreachable!("clap accepts only the commands that it was given"),
    };
    ExitCode::from(Reporter::conclude(outcome))
}
