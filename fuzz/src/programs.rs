//! Any source must give either errors that can be shown, or IR that is valid after every pass and that
//! Cranelift accepts.

use tgn::driver::jit;
use tgn::{Failure, Language, Settings, SourceFile};
use tgn_runtime::base::report::Reporter;

const SETTINGS: Settings = Settings { optimise: true, verify: true, cancellable: false };

pub fn compile(language: &str, bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let language = Language::named(language).expect("the language exists");
    let Ok(source) = SourceFile::new("program", text, language) else { return };
    let compilation = tgn::compile(&source, SETTINGS);

    let reporter = Reporter::new(source.source().clone());
    // Rendering is slow, and would starve the rest if every fault had it.
    for fault in compilation.diagnostics.iter().take(3) {
        assert!(!reporter.render(fault, false).is_empty());
    }
    match compilation.program {
        Ok(module) => drop(jit::load(&module, SETTINGS).expect("Cranelift accepts the program")),
        Err(Failure::HasErrors) => {}
        Err(Failure::InvalidIr { stage, problem }) => panic!("the IR is not valid after {stage}: {problem}"),
    }
}
