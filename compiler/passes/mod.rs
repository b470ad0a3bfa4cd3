//! The passes, which rewrite the IR that a front end wrote until the code generator can take it.
//!
//! Each pass's file opens with a small example, and `tests/snapshots/` shows each on a real program.

mod optimising;
mod required;
mod tables;

use self::optimising::{
    appends, branches, conversions, indexing, inline, integers, invariants, promotion, versioning,
};
use self::required::{cancellation, dead_functions, decimals, globals, overflow, reference_counts, simplify};
use self::tables::fuse;
use crate::ir::analysis::call_graph;
use crate::ir::{Function, Module};
use crate::settings::Settings;

/// Every pass, in the order that they run.
pub static PASSES: &[Pass] = &[
    // The later passes can reason about locals, but know little of globals.
    Pass::required("globals", Work::Module(|module, _| globals::localise(module))),
    // Fusion wants each verb to use the one before it directly, with no copy between them.
    Pass::required("simplify", Work::EachFunction(simplify::simplify)),
    // Inlining must know which functions call themselves. So must the code generator, to guard the stack.
    Pass::required("recursion", Work::Module(|module, _| call_graph::mark_recursion(module))),
    // This changes results, so it comes before whatever is optional, and while verbs are still apart.
    Pass::required("decimals", Work::Module(|module, _| decimals::make_decimal(module))),
    // The loops of kernels, which fusion makes, need no check: the engine makes one between batches.
    Pass::required("cancellation", Work::Module(cancellation::insert_checks)),
    // From here on a kernel is a function like any other, and gets all the passes that follow.
    Pass::required("fuse", Work::Module(|module, settings| fuse::fuse(module, settings.optimise))),
    // The rest see one function at a time, so this lets them see through calls.
    Pass::optimising("inline", Work::Module(|module, _| inline::inline_small_functions(module))),
    // Fusion and inlining have left functions that nothing calls, and copies of arguments and results.
    Pass::required("dead_functions", Work::Module(|module, _| dead_functions::remove_unused(module))),
    // Inlining has freed many loops of their calls. This leaves copies too.
    Pass::optimising("promotion", Work::Module(|module, _| promotion::promote_globals(module))),
    Pass::required("simplify", Work::EachFunction(simplify::simplify)),
    Pass::optimising("invariants", Work::Module(|module, _| invariants::hoist(module))),
    Pass::optimising("conversions", Work::EachFunction(conversions::cache_conversions)),
    // This only adds guards and copies loops. The next pass makes the copies fast.
    Pass::optimising("versioning", Work::EachFunction(versioning::version)),
    // A number that becomes an integer is known to be bounded, so the next pass need not check it.
    Pass::optimising("integers", Work::EachFunction(integers::use_integers)),
    Pass::required("overflow", Work::EachFunction(overflow::insert_checks)),
    // Counts depend on each value's last use, so whatever adds or removes a use comes before this.
    Pass::required("reference_counts", Work::Module(|module, _| reference_counts::insert_all(module))),
    // This copies instructions, and their counts with them. It hides a loop's test from `integers`, too.
    Pass::optimising("branches", Work::EachFunction(branches::thread_and_rotate)),
    // The counts tell it which lists may be shared, and rotation gives it a place to hoist to that is
    // reached only if the loop runs.
    Pass::optimising("indexing", Work::EachFunction(indexing::hoist)),
    // This writes to lists' memory itself, which would hide from the last pass that they change.
    Pass::optimising("appends", Work::Module(|module, _| appends::cache_ends(module))),
];

/// One rewrite of the IR.
pub struct Pass {
    pub name: &'static str,
    is_required: bool,
    work: Work,
}

/// A pass's code, and what it takes at a time.
enum Work {
    Module(fn(&mut Module, Settings)),
    EachFunction(fn(&mut Function)),
}

/// The passes that run under these settings, in order.
pub fn selected(settings: Settings) -> impl Iterator<Item = &'static Pass> {
    PASSES.iter().filter(move |pass| pass.is_required || settings.optimise)
}

impl Pass {
    const fn required(name: &'static str, work: Work) -> Self {
        Self { name, is_required: true, work }
    }

    const fn optimising(name: &'static str, work: Work) -> Self {
        Self { name, is_required: false, work }
    }

    pub(crate) fn run(&self, module: &mut Module, settings: Settings) {
        match self.work {
            Work::Module(rewrite) => rewrite(module, settings),
            Work::EachFunction(rewrite) => module.functions.iter_mut().for_each(rewrite),
        }
    }
}
