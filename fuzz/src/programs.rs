//! Any source must give either errors that can be shown, or IR that is valid before and after the passes.

use tgn_runtime::base::fault::Severity;
use tgn_runtime::base::os::stack;
use tgn_runtime::base::report::{Reporter, Source};

use crate::front::{LANGUAGES, Language};
use crate::{ir, passes};

pub fn compile(language: &str, bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let language = LANGUAGES.iter().find(|known| known.name == language).expect("the language exists");
    let work = || {
        check(language, text);
        Ok(())
    };
    stack::deeply(work).expect("there is memory for a stack");
}

/// The steps of the compiler's `Unit::compile`, which prints and exits where a fuzzer needs a panic.
fn check(language: &Language, text: &str) {
    let library_prefix = language.dialect.library_prefix.to_owned();
    let source = Source { name: "program".to_owned(), text: text.to_owned(), library_prefix };
    let (mut module, faults) = (language.lower)(text);
    let reporter = Reporter::new(source.clone());
    // Rendering is slow, and would starve the rest if every fault had it.
    for fault in faults.iter().take(3) {
        assert!(!reporter.render(fault, false).is_empty());
    }
    if faults.iter().any(|fault| fault.severity() == Severity::Error) {
        return;
    }
    module.program.source = source;
    module.functions.iter_mut().for_each(ir::order_blocks);
    ir::verify(&module).expect("the IR is valid after lowering");
    passes::run(&mut module, true);
    ir::verify(&module).expect("the IR is valid after the passes");
}
