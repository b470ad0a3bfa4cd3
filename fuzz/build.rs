//! Generates the compiler's parsers, for the front ends that this crate includes.

fn main() {
    lalrpop::Configuration::new()
        .set_in_dir("../compiler/front")
        .emit_rerun_directives(true)
        .process()
        .expect("the grammars have no conflicts");
}
