//! Binds a step of row verbs, by replaying its actions on the input's schema.

use std::collections::HashSet;

use crate::base::fault::Outcome;
use crate::base::names::Name;
use crate::column::{DataType, Field, HIDDEN, Schema};
use crate::plan::program::{Action, RowStep};
use crate::plan::row_operator::{Binding, Bindings};

/// The schema of the step's result, and where its columns and the kernel's inputs come from.
pub fn rows(input: &Schema, step: &RowStep) -> Outcome<(Schema, Bindings)> {
    let mut binder = Binder::new(input, step);
    for action in &step.actions {
        binder.act(action)?;
        // A sheet that has no headings gets them with the first change to its columns' names.
        let schema = &mut binder.schema;
        schema.has_header = schema.has_header || !visible_names(schema).eq(visible_names(input));
    }
    let Binder { mut schema, outputs, reads } = binder;
    for (field, &binding) in schema.fields.iter_mut().zip(&outputs) {
        (field.data_type, field.stored_type) = match binding {
            Binding::Input(column) => (input.fields[column].data_type, input.fields[column].stored_type),
            Binding::InputAsText(_) => (DataType::Text, None),
            Binding::Formula(formula) => (step.formulas[formula].data_type, None),
        };
    }
    Ok((schema, Bindings { reads, outputs }))
}

fn visible_names(schema: &Schema) -> impl Iterator<Item = &str> {
    schema.names().filter(|name| !name.starts_with(HIDDEN))
}

/// Replays a step's actions on the input's columns.
struct Binder {
    schema: Schema,
    outputs: Vec<Binding>,
    reads: Vec<usize>,
}

impl Binder {
    fn new(input: &Schema, rows: &RowStep) -> Self {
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
                let copies = Vec::from_iter(
                    self.named(name, from)?.into_iter().map(|(name, from)| (name, self.outputs[from])),
                );
                copies.into_iter().for_each(|(name, binding)| self.define(&name, binding));
            }
            Action::CopyAsText { name, from } => match self.outputs[self.schema.find(from)?] {
                Binding::Input(column) => self.define(name, Binding::InputAsText(column)),
                computed => self.define(name, computed),
            },
            Action::Keep(kept) => self.keep(kept)?,
            Action::Drop(dropped) => {
                let dropped = self.schema.find_all(dropped)?;
                self.retain(|index, _| !dropped.contains(&index));
            }
            Action::Rename(pairs) => self.rename(pairs)?,
            Action::DropHidden => self.retain(|_, field| !field.name.starts_with(HIDDEN)),
        }
        Ok(())
    }

    /// The column `from` under this name or, if it is a family, its members under the names that this pattern gives.
    fn named(&self, name: &str, from: &Name) -> Outcome<Vec<(String, usize)>> {
        Ok(match &self.schema.members(&from.text)[..] {
            [] => vec![(name.to_owned(), self.schema.find(from)?)],
            members => members.iter().map(|&(member, own)| (name.replace("{}", own), member)).collect(),
        })
    }

    /// A selector leaves out the columns that are kept anyway, so `select(id, _all())` moves one to the front.
    fn keep(&mut self, kept: &[(String, Name)]) -> Outcome {
        let (mut fields, mut outputs, mut taken) = (Vec::new(), Vec::new(), HashSet::new());
        let is_listed = |own: &str| {
            kept.iter().any(|(name, _)| {
                self.schema
                    .find_text(name)
                    .map_or(name == own, |column| self.schema.fields[column].name == own)
            })
        };
        for (pattern, from) in kept {
            for (name, column) in self.named(pattern, from)? {
                let is_chosen = Schema::is_chosen(&from.text);
                if is_chosen && (taken.contains(&name) || is_listed(&name)) {
                    continue;
                } else if !taken.insert(name.clone()) {
                    return Err(Schema::repeated(&name)
                        .at(from.span)
                        .hint("give `_each` a `name`, such as \"{}_new\""));
                }
                fields.push(self.schema.fields[column].renamed(&name));
                outputs.push(self.outputs[column]);
            }
        }
        (self.schema.fields, self.outputs) = (fields, outputs);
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
