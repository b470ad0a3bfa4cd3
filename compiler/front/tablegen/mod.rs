//! TableGen, the main language, with its table verbs.
//!
//! Types are inferred by lowering the whole program again until nothing more is learnt. A variable's
//! type is the join of all that it is assigned, and a function is lowered once for each set of argument
//! types. Types only widen, so this ends; most programs take one round or two.

mod bends;
mod general;
mod lints;
mod suggestions;
pub mod syntax;
mod tables;
mod traps;
mod usage;

use std::collections::{HashMap, HashSet};

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::report::Source;
use tgn_runtime::native::sheet::Axis;

use self::general::{functions, names};
use self::syntax::{parse, wording};
use self::tables::formulas;
pub use self::tables::selectors::SELECTORS;
use super::Lowered;
use super::lowering::builder::{Builder, Typed};
use super::lowering::variables::Variable;
use crate::ir::{FunctionId, Type};

/// Parses and checks a TableGen program, and writes its IR.
pub fn lower(source: &Source) -> Lowered {
    let (program, comments) = match parse(source) {
        Ok(parsed) => parsed,
        Err(fault) => return Lowered::failed(fault),
    };
    let (outline, mut facts) = (names::Outline::of(&program), Facts::default());
    loop {
        let mut builder = Builder::new(&wording::DIALECT);
        builder.may_have_dates = facts.has_dates;
        builder.module.program.has_decimals = true;
        let input = builder.declare_input();
        let (instances, probed, verbs, keys) = Default::default();
        let open_functions = vec![functions::OpenFunction::default()];
        let mut lowerer = Lowerer {
            builder,
            source: &source.text,
            main_file_end: source.part_at(0).1.end as u32,
            outline: &outline,
            facts,
            input,
            open_functions,
            instances,
            probed,
            verbs,
            keys,
        };
        lowerer.declare_parameters(&program, &comments);
        program.iter().for_each(|statement| lowerer.statement(statement));
        lowerer.check_uncalled_functions();
        facts = lowerer.facts;
        if lowerer.builder.may_have_dates && !facts.has_dates {
            facts = Facts { has_dates: true, ..Facts::default() };
        } else if !std::mem::take(&mut facts.have_grown) {
            let described = &mut lowerer.builder.module.program;
            described.bending_parameters = (0..described.parameters.len())
                .filter(|&index| bends::may_bend(&program, &described.parameters[index].name))
                .collect();
            let mut lowered = lowerer.builder.finish(Typed::int(0, Span::default()));
            usage::describe(&program, &mut lowered);
            return lowered;
        }
    }
}

/// The verbs, and the built-in names that are not in the library.
#[cfg(test)]
pub fn vocabulary() -> (Vec<&'static str>, Vec<&'static str>) {
    use self::general::builtins::{VALUES, forms};
    (Lowerer::VERBS.iter().map(|(name, _)| *name).collect(), forms().chain(VALUES.iter().copied()).collect())
}

/// A function, by the place of its name, and the types of its arguments. The default is the main program.
type Instance = (Span, Vec<Type>);

/// What lasts from one round of lowering to the next.
#[derive(Default)]
struct Facts {
    /// By the place where the variable is declared.
    variables: HashMap<(Instance, Span), Type>,
    results: HashMap<Instance, Type>,
    heading_keys: HashSet<(Axis, String)>,
    /// Whether anything in the program makes a date.
    has_dates: bool,
    /// The calls of `_date` whose results are sorted or subtracted.
    ordered_dates: HashSet<Span>,
    /// Whether this round has used a fact that it then found too narrow.
    have_grown: bool,
}

/// The state of one round of lowering. Every file of this front end adds methods to it.
struct Lowerer<'a> {
    builder: Builder,
    source: &'a str,
    /// The files that the program uses come after this offset.
    main_file_end: u32,
    outline: &'a names::Outline<'a>,
    facts: Facts,
    input: Variable,
    /// The main program, and the functions that are being lowered for calls inside it.
    open_functions: Vec<functions::OpenFunction>,
    instances: HashMap<Span, Vec<functions::Specialised>>,
    probed: HashMap<(FunctionId, Span), Type>,
    /// The verbs whose arguments are being lowered, outermost first.
    verbs: Vec<formulas::VerbScope>,
    /// The keys written so far.
    keys: HashSet<String>,
}
