//! Gathers one run of row verbs into a step, and works out where each formula's columns come from.

use std::collections::HashMap;

use tgn_runtime::base::names::{self, Name};
use tgn_runtime::column::HIDDEN;
use tgn_runtime::plan::program::{Action, Formula, RowStep, View};

use super::{conditions, date_forms, row_loop, scales, vectorise};
use crate::ir::analysis::call_graph::Effects;
use crate::ir::{self, FunctionId, Instruction, Module, Operand, Operation, RowVerb, Type};

/// One run of row verbs, while it is being gathered into a step and its loop.
#[derive(Default)]
pub struct KernelBuilder {
    pub rows: RowStep,
    /// The values that the formulas take from the function around the verbs.
    pub captured: Vec<(Operand, Type)>,
    pub parts: Vec<BoundFormula>,
    /// The columns that formulas have defined so far. Any other name is looked up when the step runs.
    defined: HashMap<String, usize>,
    /// Reads that are still good, because no verb has moved a column since.
    inputs: Vec<(String, View, usize)>,
    /// Whether only the real columns can tell what some name stands for, so that no formula may follow.
    is_closed: bool,
}

/// A formula, with its arguments and its columns found.
pub struct BoundFormula {
    pub function: FunctionId,
    pub captured: Vec<usize>,
    sources: Vec<(String, View, ColumnSource)>,
}

/// Where a formula gets a column: from one of the step's inputs, or from an earlier formula's result.
#[derive(Clone, Copy)]
pub enum ColumnSource {
    Input(usize),
    Formula(usize),
}

impl BoundFormula {
    pub fn source(&self, column: &str, view: View) -> ColumnSource {
        self.sources
            .iter()
            .find(|known| known.0 == column && known.1 == view)
            .expect("every read was resolved")
            .2
    }
}

impl KernelBuilder {
    /// Takes the next verb into this loop, or says that it must start another.
    pub fn add(
        &mut self,
        module: &Module,
        effects: &HashMap<usize, Effects>,
        instruction: &Instruction,
    ) -> bool {
        let Operation::RowVerb(verb) = &instruction.operation else { unreachable!("a run holds only verbs") };
        let (id, name) = match &**verb {
            RowVerb::Plain(action) => {
                self.follow(action);
                return true;
            }
            RowVerb::Filter(id) => (*id, None),
            RowVerb::Define(name, id) => (*id, Some(name)),
        };
        let (function, index) = (&module.functions[id], self.parts.len());
        let is_doubtful = |found: &Instruction| matches!(&found.operation, Operation::Column(name, _) if self.may_mean_formula(name));
        if self.is_closed || function.instructions().any(is_doubtful) {
            return false;
        }
        let mut part = BoundFormula { function: id, captured: Vec::new(), sources: Vec::new() };
        for (&operand, &parameter) in instruction.operands[1..].iter().zip(&function.parameters) {
            let capture = (operand, function.locals[parameter].clone());
            part.captured.push(
                self.captured.iter().position(|known| *known == capture).unwrap_or(self.captured.len()),
            );
            self.captured
                .extend(part.captured.last().filter(|&&place| place == self.captured.len()).map(|_| capture));
        }
        let (is_filter, data_type) = (name.is_none(), function.result.data_type());
        let (inputs, uses) = Default::default();
        let mut formula = Formula {
            is_filter,
            is_early: false,
            data_type,
            inputs,
            uses,
            date_form: None,
            span: function.span,
        };
        for instruction in function.instructions() {
            let Operation::Column(column, view) = &instruction.operation else { continue };
            let source = self.source(Name { text: column.clone(), span: instruction.span }, *view);
            match source {
                ColumnSource::Input(input) => formula.inputs.push(input),
                ColumnSource::Formula(used) => formula.uses.push(used),
            }
            part.sources.push((column.clone(), *view, source));
        }
        if let Some(name) = name {
            formula.date_form = date_forms::of(&part, module);
            self.rows.actions.push(Action::Define { name: name.clone(), formula: index });
            self.inputs.retain(|(read, ..)| !names::are_alike(read, name));
            self.defined.insert(name.clone(), index);
        }
        self.rows.is_ordered |= effects[&id].is_ordered;
        self.rows.globals.extend(&effects[&id].reads_globals);
        self.rows.formulas.push(formula);
        self.parts.push(part);
        true
    }

    /// Whether a name is spelt nearly as a formula's column is. It means that column unless the table has one
    /// that fits better, which is not known until the program runs.
    fn may_mean_formula(&self, name: &str) -> bool {
        !self.defined.contains_key(name) && self.defined.keys().any(|known| names::are_alike(known, name))
    }

    fn source(&mut self, column: Name, view: View) -> ColumnSource {
        if let Some(&formula) = self.defined.get(&column.text) {
            return ColumnSource::Formula(formula);
        }
        if let Some((.., input)) =
            self.inputs.iter().find(|(name, known, _)| *name == column.text && *known == view)
        {
            return ColumnSource::Input(*input);
        }
        let input = self.rows.inputs.len();
        self.rows.inputs.push(view);
        self.inputs.push((column.text.clone(), view, input));
        self.rows.actions.push(Action::Read { column, input });
        ColumnSource::Input(input)
    }

    /// Keeps track of which names stand for formulas, as the runtime will when it replays the action.
    fn follow(&mut self, action: &Action) {
        self.is_closed |= columns_used(action).iter().any(|name| self.may_mean_formula(&name.text));
        match action {
            Action::Variable(_) | Action::Read { .. } | Action::Define { .. } => {}
            Action::Copy { name, from } | Action::CopyAsText { name, from } => {
                match self.defined.get(&from.text) {
                    Some(&formula) => drop(self.defined.insert(name.clone(), formula)),
                    None => drop(self.defined.remove(name)),
                }
            }
            // Only the real columns tell what the name will stand for.
            Action::Fallback { .. } => self.is_closed = true,
            Action::Keep(kept) => {
                let still_defined =
                    |(name, from): &(String, Name)| Some((name.clone(), *self.defined.get(&from.text)?));
                self.defined = kept.iter().filter_map(still_defined).collect();
            }
            Action::Drop(dropped) => dropped.iter().for_each(|name| _ = self.defined.remove(&name.text)),
            Action::Rename(pairs) => {
                let moved: Vec<_> = pairs
                    .iter()
                    .filter_map(|(new, old)| Some((new.text.clone(), self.defined.remove(&old.text)?)))
                    .collect();
                self.defined.extend(moved);
            }
            Action::DropHidden => self.defined.retain(|name, _| !name.starts_with(HIDDEN)),
        }
        if !matches!(action, Action::Variable(_)) {
            self.inputs.clear();
        }
        self.rows.actions.push(action.clone());
    }

    /// Adds the loop to the module, and gives the step that runs it.
    pub fn finish(mut self, module: &mut Module, optimise: bool) -> RowStep {
        self.rows.globals.sort_unstable();
        self.rows.globals.dedup();
        if self.rows.is_ordered {
            // It runs on the program's own frame, and sees the globals there.
            self.rows.globals.clear();
        }
        if !self.parts.is_empty() {
            if optimise && !self.rows.is_ordered {
                self.rows.conditions = conditions::leading(&self.parts, &self.rows.formulas, module);
                self.rows.bounds = scales::use_scales(&self.parts, module);
            }
            let order = self.schedule();
            let function = row_loop::build(&self, module, &order);
            self.rows.kernel = Some(module.kernels.len());
            module.kernels.push(ir::Kernel::Scalar(module.functions.len()));
            module.functions.push(function);
            if let Some(vector) = vectorise::of(&self, module).filter(|_| optimise) {
                self.rows.vector_kernel = Some(module.kernels.len());
                module.kernels.push(ir::Kernel::Vector(vector));
            }
        }
        self.rows
    }

    /// The order in which the formulas run. Filters go first, each after what it uses, so that a dropped row
    /// costs as little as it can.
    fn schedule(&mut self) -> Vec<usize> {
        let formulas = &mut self.rows.formulas;
        // For each formula, the first filter that needs it.
        let mut deadlines: Vec<usize> = (0..formulas.len())
            .map(|index| if formulas[index].is_filter { index } else { usize::MAX })
            .collect();
        for index in (0..formulas.len()).rev() {
            formulas[index]
                .uses
                .iter()
                .for_each(|&used| deadlines[used] = deadlines[used].min(deadlines[index]));
            formulas[index].is_early = deadlines[index] != usize::MAX;
        }
        let mut order: Vec<usize> = (0..formulas.len()).collect();
        if !self.rows.is_ordered {
            order.sort_by_key(|&index| deadlines[index]);
        }
        order
    }
}

/// The names that an action looks up in the table.
fn columns_used(action: &Action) -> Vec<&Name> {
    match action {
        Action::Variable(_) | Action::Define { .. } | Action::DropHidden => Vec::new(),
        Action::Read { column: from, .. }
        | Action::Copy { from, .. }
        | Action::CopyAsText { from, .. }
        | Action::Fallback { from, .. } => vec![from],
        Action::Keep(kept) => kept.iter().map(|(_, from)| from).collect(),
        Action::Drop(dropped) => dropped.iter().collect(),
        Action::Rename(pairs) => pairs.iter().map(|(_, old)| old).collect(),
    }
}
