//! A fused run of `where`, `derive` and `select`: binds the compiled loop to real columns.
//!
//! Cells that are only passed along never enter the loop. They stay in their columns, and are picked
//! by the list of rows that the loop kept.

use std::sync::Arc;

use crate::base::fault::{Fault, Outcome};
use crate::base::names::Name;
use crate::column::{Batch, Column, Field, HIDDEN, Schema};
use crate::engine::drive::{Change, Through};
use crate::engine::sink::Gathered;
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want};
use crate::host::Session;
use crate::native::Frame;
use crate::native::heap::{Kept, Value};
use crate::native::kernel::{Call, Demand};
use crate::plan::program::{Action, Rows, Step};

/// Where a column of the result comes from.
#[derive(Clone, Copy)]
enum Binding {
    Input(usize),
    InputAsText(usize),
    Formula(usize),
}

struct Fused {
    input: Arc<Node>,
    step: usize,
    /// The input's column for each input of the kernel.
    reads: Vec<usize>,
    outputs: Vec<Binding>,
    /// The variables that the formulas use, then the globals, as they were where the verb stands.
    captured: Kept,
}

pub fn apply(frame: &Frame, input: Arc<Node>, step: usize, captured: &[Value]) -> Outcome<Arc<Node>> {
    let rows = plan(frame.session, step);
    let mut binder = Binder::new(&input.schema, rows);
    for action in &rows.actions {
        binder.act(action)?;
        // A sheet that has no headings gets them with the first change to its columns' names.
        let schema = &mut binder.schema;
        schema.has_header = schema.has_header || !visible_names(schema).eq(visible_names(&input.schema));
    }
    let Binder { schema, outputs, reads } = binder;

    let globals = rows.globals.iter().map(|&global| frame.global(global).snapshot());
    let keep = |value: &Value| if rows.is_ordered { value.clone() } else { value.snapshot() };
    let captured = Kept::new(captured.iter().map(keep).chain(globals).collect());
    let fused = Fused { input: input.clone(), step, reads, outputs, captured };
    match rows.is_ordered {
        true => Ok(Node::held(schema, fused.run_now(frame)?)),
        false => Ok(Node::new(schema, &[&input], fused)),
    }
}

fn visible_names(schema: &Schema) -> impl Iterator<Item = &str> {
    schema.names().filter(|name| !name.starts_with(HIDDEN))
}

fn plan(session: &Session, step: usize) -> &Rows {
    match &session.program.steps[step] {
        Step::Rows(rows) => rows,
        _ => unreachable!("this verb was made from a step of rows"),
    }
}

impl Verb for Fused {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let (session, rows) = (context.session, plan(context.session, self.step));
        let (demand, input_need) = self.demand(rows, need);
        let demand = &demand;
        let make = |is_helper| -> Change {
            let captured = if is_helper { self.captured.copy() } else { self.captured.share() };
            Box::new(move |batch, emit| {
                let frame = Frame::new(session, None);
                let globals = &captured.values()[captured.values().len() - rows.globals.len()..];
                rows.globals
                    .iter()
                    .zip(globals)
                    .for_each(|(&index, value)| frame.set_global(index, value.clone()));
                let (result, fault) =
                    self.run(Call { frame: &frame, rows, demand, captured: captured.values() }, &batch, need);
                emit(result)?;
                fault.map_or(Ok(()), Err)
            })
        };
        self.input.produce(context, &input_need, &Through { next: consumer, make: &make })
    }
}

impl Fused {
    /// Which formulas must run, and which columns they and the consumer need from the input.
    fn demand(&self, rows: &Rows, need: &[Want]) -> (Demand, Vec<Want>) {
        let filters = rows.formulas.iter().any(|formula| formula.is_filter);
        let (mut input_need, mut results) =
            (vec![Want::No; self.input.schema.len()], vec![Want::No; rows.formulas.len()]);
        for (&binding, &want) in self.outputs.iter().zip(need) {
            match binding {
                Binding::Input(column) | Binding::InputAsText(column) => {
                    input_need[column].raise_to(if filters { want.of_some_rows() } else { want })
                }
                Binding::Formula(formula) => results[formula].raise_to(want),
            }
        }
        let demand = Demand::new(rows, results);
        demand.inputs().for_each(|input| input_need[self.reads[input]].raise_to(Want::Maybe));
        (demand, input_need)
    }

    /// The rows that pass, up to the first that fails, and that one's fault.
    fn run(&self, call: Call, batch: &Batch, need: &[Want]) -> (Batch, Option<Fault>) {
        let inputs: Vec<Option<&Column>> =
            self.reads.iter().map(|&column| batch.columns[column].as_ref()).collect();
        let result = call.run(&inputs, batch.rows);
        let kept = |column| match &result.selection {
            Some(selection) => batch.column(column).pick(selection),
            None => batch.column(column).slice(0..result.rows),
        };
        let output = |(&binding, &want): (&Binding, &Want)| match binding {
            _ if want == Want::No => None,
            Binding::Formula(formula) => result.columns[formula].clone(),
            Binding::Input(column) => Some(kept(column)),
            Binding::InputAsText(column) => Some(kept(column).as_text()),
        };
        (
            Batch { rows: result.rows, columns: self.outputs.iter().zip(need).map(output).collect() },
            result.fault,
        )
    }

    /// Runs every formula on every row, on the program's own frame.
    fn run_now(self, frame: &Frame) -> Outcome<Batch> {
        let (rows, need) = (plan(frame.session, self.step), vec![Want::Surely; self.outputs.len()]);
        let demand = Demand::new(rows, vec![Want::Surely; rows.formulas.len()]);
        let (input, mut gathered) = (self.input.collect_all(frame.context())?, Gathered::new(&need));
        for start in (0..input.rows).step_by(4096) {
            let call = Call { frame, rows, demand: &demand, captured: self.captured.values() };
            let (result, fault) = self.run(call, &input.slice(start..input.rows.min(start + 4096)), &need);
            fault.map_or(Ok(()), Err)?;
            gathered.extend(&result)?;
        }
        Ok(gathered.finish())
    }
}

/// Replays a step's actions on the input's columns.
struct Binder {
    schema: Schema,
    outputs: Vec<Binding>,
    reads: Vec<usize>,
}

impl Binder {
    fn new(input: &Schema, rows: &Rows) -> Self {
        let outputs = (0..input.len()).map(Binding::Input).collect();
        Self { schema: input.clone(), outputs, reads: vec![0; rows.inputs.len()] }
    }

    fn act(&mut self, action: &Action) -> Outcome {
        match action {
            Action::Read { column, input } => self.read(column, *input)?,
            Action::Variable(name) => self.schema.refuse_column(name)?,
            Action::Define { name, formula } => self.define(name, Binding::Formula(*formula)),
            Action::Fallback { name, .. } if self.schema.position(name).is_some() => {}
            Action::Copy { name, from } | Action::Fallback { name, from } => {
                self.define(name, self.outputs[self.schema.find(from)?]);
            }
            Action::CopyAsText { name, from } => match self.outputs[self.schema.find(from)?] {
                Binding::Input(column) => self.define(name, Binding::InputAsText(column)),
                computed => self.define(name, computed),
            },
            Action::Keep(kept) => {
                let pick = |(name, from): &(String, Name)| {
                    let index = self.schema.find(from)?;
                    Ok((self.schema.fields[index].renamed(name), self.outputs[index]))
                };
                (self.schema.fields, self.outputs) = kept.iter().map(pick).collect::<Outcome<_>>()?;
            }
            Action::Drop(dropped) => {
                let dropped = self.schema.find_all(dropped)?;
                self.retain(|index, _| !dropped.contains(&index));
            }
            Action::Rename(pairs) => self.rename(pairs)?,
            Action::DropHidden => self.retain(|_, field| !field.name.starts_with(HIDDEN)),
        }
        Ok(())
    }

    fn read(&mut self, column: &Name, input: usize) -> Outcome {
        match self.outputs[self.schema.find(column)?] {
            Binding::Input(index) | Binding::InputAsText(index) => self.reads[input] = index,
            Binding::Formula(_) => unreachable!("the compiler resolves the names that its formulas define"),
        }
        Ok(())
    }

    fn define(&mut self, name: &str, binding: Binding) {
        match self.schema.exactly(name) {
            Some(index) => {
                (self.schema.fields[index], self.outputs[index]) =
                    (self.schema.fields[index].renamed(name), binding)
            }
            None => {
                self.schema.fields.push(Field::new(name));
                self.outputs.push(binding);
            }
        }
    }

    /// All at once, so that two columns can swap names.
    fn rename(&mut self, pairs: &[(Name, Name)]) -> Outcome {
        let columns = pairs.iter().map(|(_, old)| self.schema.find(old)).collect::<Outcome<Vec<_>>>()?;
        for (&index, (new, _)) in columns.iter().zip(pairs) {
            self.schema.fields[index] = self.schema.fields[index].renamed(&new.text);
        }
        let repeated =
            pairs.iter().find(|(new, _)| self.schema.names().filter(|name| *name == new.text).count() > 1);
        repeated.map_or(Ok(()), |(new, _)| Err(Schema::repeated(&new.text).at(new.span)))
    }

    fn retain(&mut self, keep: impl Fn(usize, &Field) -> bool) {
        let pairs =
            std::mem::take(&mut self.schema.fields).into_iter().zip(std::mem::take(&mut self.outputs));
        let kept = pairs.enumerate().filter(|(index, (field, _))| keep(*index, field));
        (self.schema.fields, self.outputs) = kept.map(|(_, pair)| pair).unzip();
    }
}
