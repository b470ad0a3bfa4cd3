//! From a file to IR that is ready for the code generator.

use std::io::Read;
use std::path::Path;

use tgn_runtime::base::fault::{Fault, Outcome, Severity};
use tgn_runtime::base::limits;
use tgn_runtime::base::os::process;
use tgn_runtime::base::report::{Reporter, Source};
use tgn_runtime::host::INTERNAL_ERROR;

use crate::front::{LANGUAGES, Language};
use crate::{ir, passes};

/// More errors than this are mostly one mistake repeated.
const MOST_FAULTS: usize = 50;

/// A program's source, and the language that it is in.
pub struct Unit {
    source: Source,
    language: &'static Language,
}

/// `TGN_UNOPTIMISED` turns off merging of verbs, inlining and Cranelift's optimiser, for comparison.
pub fn optimises() -> bool {
    std::env::var_os("TGN_UNOPTIMISED").is_none()
}

impl Unit {
    pub fn from_code(code: &str, language: Option<&str>) -> Unit {
        let language = LANGUAGES.iter().find(|known| Some(known.name) == language).unwrap_or(&LANGUAGES[0]);
        Unit::new("-e".to_owned(), code, language)
    }

    pub fn from_file(path: &Path, language: Option<&str>) -> Outcome<Unit> {
        let name = path.display().to_string();
        let is_chosen = |known: &&Language| match language {
            Some(language) => known.name == language,
            None => path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(known.extension)),
        };
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| Fault::io(format!("read {name}"), &error))?;
        let language = LANGUAGES.iter().find(is_chosen).ok_or_else(|| unknown_language(&name))?;
        if bytes.len() > limits::SOURCE_BYTES {
            return Err(Fault::error(format!("{name} is larger than the 16 MiB that a program may be")));
        }
        let text = String::from_utf8(bytes).map_err(|error| {
            let line =
                error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
            Fault::error(format!("{name}:{line} is not valid UTF-8")).hint("save the program as UTF-8")
        })?;
        Ok(Unit::new(name, text.trim_start_matches('\u{feff}'), language))
    }

    fn new(name: String, text: &str, language: &'static Language) -> Unit {
        let library_prefix = language.dialect.library_prefix.to_owned();
        Unit { source: Source { name, text: text.to_owned(), library_prefix }, language }
    }

    /// Checks and lowers the program, and shows its errors and warnings. It recurses over the syntax
    /// tree, so it wants a deep stack.
    pub fn compile(&self) -> Option<ir::Module> {
        let (mut module, mut faults) = (self.language.lower)(&self.source.text);
        let reporter = Reporter::new(self.source.clone());
        faults.sort_by_key(|fault| fault.0.span.map(|span| span.start));
        let has_errors = faults.iter().any(|fault| fault.severity() == Severity::Error);
        faults.iter().take(MOST_FAULTS).for_each(|fault| reporter.show(fault));
        if faults.len() > MOST_FAULTS {
            reporter.show(&Fault::new(
                Severity::Note,
                format!("{} more are not shown", faults.len() - MOST_FAULTS),
            ));
        }
        if has_errors {
            return None;
        }
        module.program.source = self.source.clone();
        module.functions.iter_mut().for_each(ir::order_blocks);
        verify(&module, "lowering");
        passes::run(&mut module, optimises());
        verify(&module, "the passes");
        Some(module)
    }
}

fn verify(module: &ir::Module, stage: &str) {
    if let Some(Err(problem)) = process::is_verifying().then(|| ir::verify(module)) {
        eprintln!("internal error after {stage}: {problem}");
        std::process::exit(INTERNAL_ERROR.into());
    }
}

fn unknown_language(name: &str) -> Fault {
    let extensions: Vec<String> =
        LANGUAGES.iter().map(|language| format!(".{}", language.extension)).collect();
    Fault::usage(format!("the name {name} does not say which language the program is in")).hint(format!(
        "the program comes before its data, and ends in {}; or pass `--lang`",
        extensions.join(", ")
    ))
}
