//! Follows the columns that are sure to hold plain floats, such as quotients, from verb to verb.
//!
//! Any other column is taken to be data. So is every column of a table that has been through a variable with
//! several values, or a call.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use tgn_runtime::native::intrinsics::tables;
use tgn_runtime::plan::program::{Action, Aggregate, Running, Statistic, Step, Windowed};

use crate::ir::{FunctionId, Instruction, Local, Module, Operand, Operation, RowVerb};

type Names = Rc<BTreeSet<String>>;

/// The names of the columns that hold plain floats, at each table, formula and step.
#[derive(Default)]
pub struct PlainColumns {
    of_tables: HashMap<(FunctionId, Local), Names>,
    /// Those of the table that each formula reads, and that each step is applied to.
    of_formulas: HashMap<FunctionId, Names>,
    of_steps: HashMap<usize, Names>,
    assignments: HashMap<FunctionId, Vec<u32>>,
}

impl PlainColumns {
    pub fn is_plain_in(&self, formula: FunctionId, name: &str) -> bool {
        // Marks only rise, so until its verb has been seen a formula gets the lowest.
        self.of_formulas.get(&formula).is_none_or(|names| names.contains(name))
    }

    pub fn is_plain_before(&self, step: usize, name: &str) -> bool {
        self.of_steps.get(&step).is_some_and(|names| names.contains(name))
    }

    /// Takes in an instruction, and says whether that changed what a formula reads. `is_plain` says whether a
    /// formula's result is a plain float.
    pub(super) fn follow(
        &mut self,
        module: &Module,
        function: FunctionId,
        instruction: &Instruction,
        is_plain: impl Fn(FunctionId) -> bool,
    ) -> bool {
        let before = instruction
            .operands
            .first()
            .and_then(|table| self.of_tables.get(&(function, table.local()?)))
            .cloned();
        let mut has_changed = false;
        let after = match (&instruction.operation, &instruction.operands[..]) {
            (Operation::Copy, _) if let Some(before) = before => before,
            (Operation::RowVerb(verb), _) => {
                let before = before.unwrap_or_default();
                if let Some(formula) = verb.formula() {
                    has_changed =
                        self.of_formulas.insert(formula, before.clone()).is_none_or(|known| known != before);
                }
                after_verb(before, verb, is_plain)
            }
            (Operation::Runtime(callee), [_, Operand::Int(step), _]) if **callee == tables::apply_step => {
                let before = before.unwrap_or_default();
                self.of_steps.insert(*step as usize, before.clone());
                after_step(before, &module.program.steps[*step as usize])
            }
            _ => return false,
        };
        let assignments =
            self.assignments.entry(function).or_insert_with(|| module.functions[function].assignments());
        if let Some(target) = instruction.target.filter(|&target| assignments[target] == 1) {
            self.of_tables.insert((function, target), after);
        }
        has_changed
    }
}

/// The plain columns that a row verb leaves.
fn after_verb(before: Names, verb: &RowVerb, is_plain: impl Fn(FunctionId) -> bool) -> Names {
    match verb {
        RowVerb::Define(name, formula) => with(before, name, is_plain(*formula)),
        // The members of a family may replace any column.
        RowVerb::Plain(Action::Copy { name, .. }) if name.contains("{}") => Names::default(),
        RowVerb::Plain(Action::Copy { name, from }) => {
            with(before.clone(), name, before.contains(&from.text))
        }
        RowVerb::Plain(Action::Keep(kept)) => Rc::new(
            kept.iter()
                .filter(|(_, from)| before.contains(&from.text))
                .map(|(name, _)| name.clone())
                .collect(),
        ),
        RowVerb::Filter(_) | RowVerb::Plain(Action::Variable(_) | Action::DropHidden) => before,
        RowVerb::Plain(_) => Names::default(),
    }
}

/// The plain columns that a step leaves.
fn after_step(before: Names, step: &Step) -> Names {
    let is_plain = |aggregate: &Aggregate| {
        use Statistic::*;
        match aggregate.statistic {
            Mean | DecimalMean | Variance | Deviation | Median | Quantile => true,
            Npv | Irr | DatedNpv | DatedIrr | Correlation | Covariance | Slope | Intercept | WeightedMean => {
                true
            }
            Count | Distinct | Any | Every | Joined => false,
            Sum | DecimalSum | Product | Least | Greatest | Mode | First | Last | MinBy | MaxBy => {
                aggregate.column.as_ref().is_some_and(|name| before.contains(&name.text))
            }
        }
    };
    match step {
        Step::Sort { .. }
        | Step::Take { .. }
        | Step::Distinct { .. }
        | Step::Format { .. }
        | Step::Present(_)
        | Step::Provenance { .. }
        | Step::Choose { .. }
        | Step::Expect { .. }
        | Step::Catch { .. }
        | Step::Condition(_)
        | Step::Join(_) => before,
        Step::Across { aggregate, .. } => with(before.clone(), &aggregate.name, is_plain(aggregate)),
        Step::Group { aggregates, .. } => Rc::new(
            aggregates.iter().filter(|found| is_plain(found)).map(|found| found.name.clone()).collect(),
        ),
        Step::Window { name, function, .. } => {
            let is_plain = match function {
                Windowed::Aggregate(aggregate) | Windowed::Rolling(aggregate, _) => is_plain(aggregate),
                Windowed::Running(Running::Rank { .. }, _) => false,
                Windowed::Running(_, Some(column)) => before.contains(&column.text),
                Windowed::Running(running, None) => *running == Running::Draw,
            };
            with(before, name, is_plain)
        }
        _ => Names::default(),
    }
}

fn with(mut names: Names, name: &str, is_plain: bool) -> Names {
    if names.contains(name) != is_plain {
        _ = if is_plain {
            Rc::make_mut(&mut names).insert(name.to_owned())
        } else {
            Rc::make_mut(&mut names).remove(name)
        };
    }
    names
}
