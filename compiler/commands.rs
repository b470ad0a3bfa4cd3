//! What each command does. Each gives the process's exit status.

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use clap_complete::Shell;
use tgn::driver::link::Linker;
use tgn::driver::{Target, jit, object};
use tgn::{Failure, LANGUAGES, Language, Listing, Settings, SourceFile, ir};
use tgn_runtime::base::fault::{Fault, Outcome};
use tgn_runtime::base::os::{files, process, stack};
use tgn_runtime::base::report::Reporter;
use tgn_runtime::host::{Build, INTERNAL_ERROR, Mode, Options, check_columns, run_live};
use tgn_runtime::io::output::Destination;
use tgn_runtime::plan::program::Program;

const HAS_ERRORS: u8 = 1;

/// The runtime as a static library for each target, which build.rs makes and `tgn` carries inside itself.
static ARCHIVES: &[(&str, &[u8])] = &include!(concat!(env!("OUT_DIR"), "/archives.rs"));

/// `tgn jit`: compiles a program in memory, and runs it.
pub fn jit(arguments: &ArgMatches) -> Outcome<u8> {
    let (program, options) = program_and_options(arguments)?;
    let source = source(arguments, program.as_deref())?;
    if options.mode != Mode::Once {
        return run_live(jit_command(arguments, program.as_deref()), &options, &|| {
            live_build(arguments, program.as_deref())
        });
    }
    with_program(&source, arguments, |module| {
        let loaded = jit::load(&module, settings())?;
        drop(module);
        Ok(loaded.session().run(&options))
    })
}

/// `tgn check`: reports what can be found without running a program.
pub fn check(arguments: &ArgMatches) -> Outcome<u8> {
    let (program, options) = program_and_options(arguments)?;
    with_program(&source(arguments, program.as_deref())?, arguments, |module| {
        stack::deeply(|| Ok(check_columns(&module.program, &options)))
    })
}

/// `tgn build`: writes an executable, or one of the stages on the way to it.
pub fn build(arguments: &ArgMatches) -> Outcome<u8> {
    let (output, stage) =
        (arguments.get_one::<PathBuf>("output"), arguments.get_one::<String>("emit").map(String::as_str));
    let program = match (arguments.get_one::<PathBuf>("program"), output) {
        (None, Some(output)) if !arguments.contains_id("code") => Some(program_named_like(output)?),
        (program, _) => program.cloned(),
    };
    let source = source(arguments, program.as_deref())?;
    let listing = match stage {
        Some("clif") => Listing::Clif,
        Some("asm") => Listing::Assembly,
        _ => Listing::None,
    };
    let is_text = stage.is_some_and(|stage| stage != "obj");
    let target =
        arguments.get_one::<String>("target").map_or(Ok(Target::host()), |name| Target::named(name))?;
    let extension = if stage.is_some() {
        "o"
    } else if target.is_windows() {
        "exe"
    } else {
        ""
    };
    let output = match output {
        None if !is_text => Some(default_output(program.as_deref(), extension)?),
        // Windows would not run it without.
        Some(output) if extension == "exe" && output.extension().is_none() => {
            Some(output.with_added_extension("exe"))
        }
        output => output.cloned(),
    };
    output.iter().try_for_each(|output| refuse_source(output, program.as_deref()))?;

    with_program(&source, arguments, |module| {
        let cancellable = (module.has_loops && !is_text)
            .then(|| tgn::compile(&source, cancellable_settings()).program.ok())
            .flatten();
        let object = object::compile(&module, cancellable.as_ref(), &target, listing, settings())?;
        match (stage, &output) {
            (None, Some(executable)) => write_executable(&object.bytes, &target, executable),
            (Some("obj"), _) => write(output.as_deref(), &object.bytes),
            (Some("ir"), _) => write(output.as_deref(), module.to_string().as_bytes()),
            _ => write(output.as_deref(), object.listing.as_bytes()),
        }
        .map(|()| 0)
    })
}

/// `tgn completions`: prints a script for a shell.
pub fn completions(arguments: &ArgMatches) -> Outcome<u8> {
    let (shell, mut script) = (*arguments.get_one::<Shell>("shell").expect("it is required"), Vec::new());
    clap_complete::generate(shell, &mut crate::cli::command(false), "tgn", &mut script);
    write(None, &script).map(|()| 0)
}

/// The program that `tgn jit` is given, and the words that run it.
pub fn described_program(arguments: &ArgMatches) -> Option<(String, Program)> {
    let path = program_and_options(arguments).ok()?.0?;
    let module = tgn::compile(&source(arguments, Some(&path)).ok()?, settings()).program.ok()?;
    Some((jit_command(arguments, Some(&path)).join(" "), module.program))
}

/// The developers' switches, from the environment.
fn settings() -> Settings {
    Settings { optimise: !process::is_unoptimised(), verify: process::is_verifying(), ..Settings::default() }
}

fn cancellable_settings() -> Settings {
    Settings { cancellable: true, ..settings() }
}

/// Compiles the program as it now stands, for `--serve` or `--watch`.
fn live_build(arguments: &ArgMatches, program: Option<&Path>) -> Build {
    let mut build = Build { files: Vec::from_iter(program.map(Path::to_owned)), ..Build::default() };
    build.source.name = program.map_or(String::new(), |path| path.display().to_string());
    let loaded = source(arguments, program).and_then(|source| {
        let compilation = tgn::compile(&source, cancellable_settings());
        (build.source, build.diagnostics) = (source.source().clone(), compilation.diagnostics);
        build.files.extend_from_slice(source.used_files());
        match compilation.program {
            Ok(module) => jit::load(&module, cancellable_settings()).map(Some),
            Err(Failure::HasErrors) => Ok(None),
            Err(Failure::InvalidIr { stage, problem }) => Err(Fault::error(invalid_ir(stage, &problem))),
        }
    });
    match loaded {
        Ok(loaded) => build.program = loaded.map(|loaded| Box::new(loaded) as _),
        Err(fault) => build.diagnostics.push(fault),
    }
    build
}

/// The words that run this program, before its files and options.
fn jit_command(arguments: &ArgMatches, program: Option<&Path>) -> Vec<String> {
    let mut words = vec!["tgn".to_owned(), "jit".to_owned()];
    words.extend(program.map(|path| path.display().to_string()));
    for (name, option) in [("code", "-e"), ("lang", "--lang")] {
        words.extend(
            arguments
                .get_one::<String>(name)
                .into_iter()
                .flat_map(|value| [option.to_owned(), value.clone()]),
        );
    }
    words
}

fn invalid_ir(stage: &str, problem: &str) -> String {
    format!("internal error after the stage `{stage}`: {problem}")
}

/// Compiles a program and shows its diagnostics. If none is an error, `then` gets the result.
fn with_program(
    source: &SourceFile,
    arguments: &ArgMatches,
    then: impl FnOnce(ir::Module) -> Outcome<u8>,
) -> Outcome<u8> {
    let tgn::Compilation { diagnostics, program, .. } = tgn::compile(source, settings());
    let reporter = Reporter::new(source.source().clone()).strict(arguments.get_flag("strict"));
    reporter.show_all(&diagnostics);
    match program {
        Ok(module) => reporter.check_warnings().and_then(|()| then(module)),
        Err(Failure::HasErrors) => Ok(HAS_ERRORS),
        Err(Failure::InvalidIr { stage, problem }) => {
            reporter.print_line(invalid_ir(stage, &problem).as_bytes());
            Ok(INTERNAL_ERROR)
        }
    }
}

/// The program and the options of its run. Unless `-e` gives the program, it is the first of the files.
fn program_and_options(arguments: &ArgMatches) -> Outcome<(Option<PathBuf>, Options)> {
    let mut options = Options::from_matches(arguments);
    let program =
        (!arguments.contains_id("code") && arguments.contains_id("files")).then(|| options.files.remove(0));
    options.write.path.iter().try_for_each(|output| refuse_same_file(output, program.as_deref()))?;
    Ok((program, options))
}

fn source(arguments: &ArgMatches, program: Option<&Path>) -> Outcome<SourceFile> {
    let language = arguments.get_one::<String>("lang").and_then(|name| Language::named(name));
    match (arguments.get_one::<String>("code"), program) {
        (Some(code), _) => SourceFile::new("-e", code, language.unwrap_or(Language::tablegen())),
        (None, Some(path)) => SourceFile::read(path, language),
        (None, None) => Err(Fault::usage("no program was given")
            .hint("name a file such as `prog.tg`, or give code with `-e`")),
    }
}

fn program_named_like(output: &Path) -> Outcome<PathBuf> {
    let output = &if output.extension().is_some_and(|found| found == "exe") {
        output.with_extension("")
    } else {
        output.to_owned()
    };
    let mut candidates = LANGUAGES.iter().map(|language| output.with_added_extension(language.extension));
    candidates.find(|path| files::is_file(path)).ok_or_else(|| {
        Fault::usage(format!("no program was given, and there is no {}.tg", output.display()))
            .hint("name the program, as in `tgn build prog.tg -o prog`")
    })
}

fn default_output(program: Option<&Path>, extension: &str) -> Outcome<PathBuf> {
    let stem = program
        .and_then(Path::file_stem)
        .ok_or_else(|| Fault::usage("the result needs a name").hint("give one with `-o`"))?;
    Ok(Path::new(stem).with_added_extension(extension))
}

/// No program is ever overwritten: neither this one, nor one that was named after `-o` by mistake.
fn refuse_source(output: &Path, program: Option<&Path>) -> Outcome {
    let is_program =
        LANGUAGES.iter().any(|language| output.extension().is_some_and(|found| found == language.extension));
    refuse_same_file(output, if is_program { Some(output) } else { program })
}

fn refuse_same_file(output: &Path, program: Option<&Path>) -> Outcome {
    if program.is_some_and(|program| files::is_same_file(output, program)) {
        let message = format!("writing {} would overwrite a program's source", output.display());
        return Err(Fault::usage(message).hint("choose another name with `-o`"));
    }
    Ok(())
}

/// Writes to a file, whole or not at all, or else to standard output.
pub fn write(path: Option<&Path>, bytes: &[u8]) -> Outcome {
    let mut destination = Destination::open(path)?;
    destination.write(bytes)?;
    destination.finish()
}

fn write_executable(object: &[u8], target: &Target, path: &Path) -> Outcome {
    let linker = Linker::of(target);
    let Some((_, archive)) =
        ARCHIVES.iter().find(|(name, _)| Target::named(name).is_ok_and(|known| known == *target))
    else {
        // Building the archive needs the same C compiler, so both are named at once.
        linker.check().err().inspect(|fault| Reporter::default().show(fault));
        return Err(no_archive(target));
    };
    let mut destination = Destination::open(Some(path))?;
    let executable = linker.link(object, archive)?;
    executable.note.iter().for_each(|note| Reporter::default().show(note));
    destination.write(&executable.bytes)?;
    destination.make_executable();
    destination.finish()
}

fn no_archive(target: &Target) -> Fault {
    Fault::usage(format!("this tgn was installed without the runtime for {target}")).hint(format!(
        "run `rustup target add {target}`, and in tgn's source folder\n`TGN_TARGETS={target} cargo install --locked --path .`"
    ))
}
