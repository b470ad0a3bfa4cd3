//! Passes over the IR, in the order that they run.

mod optimising;
mod required;
mod tables;

use self::optimising::{branches, conversions, indexing, inline, integers};
use self::required::{dead_functions, globals, overflow, reference_counts, simplify};
use self::tables::fuse;
use crate::ir::Module;
use crate::ir::analysis::call_graph;

/// Makes the IR ready for the code generator. Without `optimise`, it does only what that needs.
pub fn run(module: &mut Module, optimise: bool) {
    globals::localise(module);
    module.functions.iter_mut().for_each(simplify::simplify);
    call_graph::mark_recursion(module);
    fuse::fuse(module, optimise);
    if optimise {
        inline::inline_small_functions(module);
    }
    dead_functions::remove_unused(module);
    for function in &mut module.functions {
        simplify::simplify(function);
        if optimise {
            conversions::remember_numbers(function);
            integers::use_integers(function);
        }
        overflow::insert_checks(function);
        reference_counts::insert_counts(function, &module.globals);
        if optimise {
            branches::straighten(function);
            indexing::hoist(function);
        }
    }
}
