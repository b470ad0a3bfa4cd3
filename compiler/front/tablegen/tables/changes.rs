//! What a verb's arguments may change while it runs. Whatever reads such a thing must do so for each row.

use std::collections::HashSet;

use crate::front::tablegen::general::names::Outline;
use crate::front::tablegen::syntax::ast::{self, Argument, Expression, Function, Kind, Statement};

/// The things that some code may change. Variables by their names, the sheet as `_sheet`, and files as
/// `_read`.
#[derive(Clone, Default)]
pub struct Changes {
    names: HashSet<String>,
    /// The functions that are called, whose changes count too.
    calls: Vec<String>,
}

impl Changes {
    pub fn of_arguments(arguments: &[Argument], outline: &Outline) -> Self {
        let (mut changes, mut seen) = (Self::default(), HashSet::new());
        arguments.iter().for_each(|argument| argument.value.walk(&mut |found| changes.note(found)));
        while let Some(name) = changes.calls.pop() {
            if let Some(more) = outline.changes.get(name.as_str()).filter(|_| seen.insert(name)) {
                changes.names.extend(more.names.iter().cloned());
                changes.calls.extend(more.calls.iter().cloned());
            }
        }
        changes
    }

    /// What a function changes itself.
    pub fn of_function(function: &Function) -> Self {
        let mut changes = Self::of_block(&function.body);
        function.parameters.iter().for_each(|(_, name)| _ = changes.names.remove(&name.text));
        changes
    }

    pub fn of_block(block: &[Statement]) -> Self {
        let mut changes = Self::default();
        ast::walk_block(block, &mut |found| changes.note(found));
        ast::walk_statements(block, &mut |statement| {
            if let Statement::Put(_, targets) = statement {
                changes.names.insert("_sheet".into());
                targets.iter().for_each(|target| changes.note_target(target));
            }
        });
        changes
    }

    /// Whether the sheet may be changed.
    pub fn reach_sheet(&self) -> bool {
        self.names.contains("_sheet")
    }

    /// Whether an expression reads anything that is changed.
    pub fn reach(&self, expression: &Expression) -> bool {
        let mut is_reached = false;
        if !self.names.is_empty() {
            expression.walk(&mut |found| {
                if let Kind::Name(name) | Kind::Call(name, _) | Kind::Member(_, ast::Member::Name(name)) =
                    &found.kind
                {
                    is_reached |= self.names.contains(&name.text);
                }
            });
        }
        is_reached
    }

    fn note(&mut self, expression: &Expression) {
        match &expression.kind {
            Kind::Assign(_, pair) => self.note_target(&pair[0]),
            Kind::Call(name, _) if name.text == "_write" => _ = self.names.insert("_read".into()),
            Kind::Call(name, _) if !name.text.starts_with('_') => self.calls.push(name.text.clone()),
            _ => {}
        }
    }

    fn note_target(&mut self, target: &Expression) {
        match &target.kind {
            Kind::Name(name) if !name.text.starts_with('_') => _ = self.names.insert(name.text.clone()),
            other => {
                // A variable that has members may be a row or a column of the sheet.
                self.names.insert("_sheet".into());
                if let Kind::Member(holder, _) = other {
                    self.note_target(holder);
                }
            }
        }
    }
}
