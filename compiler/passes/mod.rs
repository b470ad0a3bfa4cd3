//! Passes over the IR, in the order that they run.

mod branches;
mod calls;
mod conversions;
mod counts;
mod fuse;
mod globals;
mod indexing;
mod inline;
mod integers;
mod kernel;
mod lanes;
mod liveness;
mod loops;
mod overflow;
mod ranges;
mod row_loop;
mod simplify;
mod spread;

pub use liveness::Liveness;
pub use simplify::order_blocks;

use crate::ir::Module;

/// Makes the IR ready for the code generator. Without `optimise`, it does only what that needs.
pub fn run(module: &mut Module, optimise: bool) {
    globals::localise(module);
    module.functions.iter_mut().for_each(simplify::simplify);
    calls::mark_recursion(module);
    fuse::fuse(module, optimise);
    if optimise {
        inline::inline_small_functions(module);
    }
    calls::remove_unused(module);
    for function in &mut module.functions {
        simplify::simplify(function);
        if optimise {
            conversions::remember_numbers(function);
            integers::use_integers(function);
        }
        overflow::insert_checks(function);
        counts::insert_counts(function);
        if optimise {
            branches::straighten(function);
            indexing::hoist(function);
        }
    }
}
