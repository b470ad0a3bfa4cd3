//! The way from source to IR that is ready for the code generator.

use tgn_runtime::base::fault::{Fault, Severity};
use tgn_runtime::base::os::stack;
use tgn_runtime::plan::program::Wanted;

use crate::front::Lowered;
use crate::front::symbols::Symbol;
use crate::settings::Settings;
use crate::source::SourceFile;
use crate::{ir, passes};

/// What the front end finds out about a program, which is all that an editor needs.
pub struct Analysis {
    /// The errors and warnings, in the order of the source.
    pub diagnostics: Vec<Fault>,
    /// The names that the program declares, in the order of the source. A syntax error leaves none, but any
    /// other error leaves them all.
    pub symbols: Vec<Symbol>,
    /// What it expects of the header of its input, and then of each file that it reads.
    pub wanted: Vec<Wanted>,
}

/// The result of compiling: the diagnostics and symbols of an [`Analysis`], and the program.
pub struct Compilation {
    pub diagnostics: Vec<Fault>,
    pub symbols: Vec<Symbol>,
    /// The finished IR, which either [driver](crate::driver) turns into machine code.
    pub program: Result<ir::Module, Failure>,
}

/// Why a compilation gave no program.
#[derive(Debug)]
pub enum Failure {
    /// At least one of the diagnostics is an error.
    HasErrors,
    /// The verifier found a fault of the compiler's own, after the stage with this name.
    InvalidIr { stage: &'static str, problem: String },
}

/// Checks a program, without the cost of the passes.
pub fn analyse(source: &SourceFile) -> Analysis {
    lower(source).0
}

/// Checks a program and, unless it has errors, makes it ready to run.
pub fn compile(source: &SourceFile, settings: Settings) -> Compilation {
    compile_observed(source, settings, |_, _| {})
}

/// As [`compile`], and shows `observe` the IR after each stage: "lowering", and then each pass by its name.
pub fn compile_observed(
    source: &SourceFile,
    settings: Settings,
    mut observe: impl FnMut(&'static str, &ir::Module),
) -> Compilation {
    let (Analysis { diagnostics, symbols, .. }, module) = lower(source);
    let mut finish_stage = |stage, module: &ir::Module| {
        observe(stage, module);
        let verdict = if settings.verify { ir::verify(module) } else { Ok(()) };
        verdict.map_err(|problem| Failure::InvalidIr { stage, problem })
    };
    let program = module.ok_or(Failure::HasErrors).and_then(|mut module| {
        module.program.source = source.source().clone();
        module.program.warnings = diagnostics.clone();
        module.functions.iter_mut().for_each(ir::order_blocks);
        finish_stage("lowering", &module)?;
        for pass in passes::selected(settings) {
            pass.run(&mut module, settings);
            finish_stage(pass.name, &module)?;
        }
        Ok(module)
    });
    Compilation { diagnostics, symbols, program }
}

/// Runs the front end, and gives the IR if there is no error. A front end recurses over the syntax tree, so
/// it gets a thread with a deep stack, and the caller's own stack does not matter.
fn lower(source: &SourceFile) -> (Analysis, Option<ir::Module>) {
    let text = &source.source().text;
    let Lowered { module, mut diagnostics, symbols } =
        stack::deeply(|| source.whole().map(source.language().lower)).unwrap_or_else(Lowered::failed);
    diagnostics.sort_by_key(|fault| fault.0.span.map(|span| span.start));
    let has_errors = diagnostics.iter().any(|fault| fault.severity() == Severity::Error);
    let wanted = module.program.wanted.clone();
    (Analysis { diagnostics, symbols: symbols.finish(text), wanted }, (!has_errors).then_some(module))
}
