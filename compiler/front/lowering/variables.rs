//! Scopes and variables. Which names may be declared where is each language's own business.

use std::collections::HashMap;

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};

use super::builder::{Builder, Typed};
use crate::ir::{Local, Operand, Operation, Type};

/// The variables of one block, by name.
pub type Scope = HashMap<String, Variable>;

/// A declared variable.
#[derive(Clone)]
pub struct Variable {
    pub ty: Type,
    /// Where it was declared.
    pub span: Span,
    pub storage: Storage,
}

/// Where a variable's value is kept.
#[derive(Clone, Copy)]
pub enum Storage {
    /// In the frame with this index.
    Local(usize, Local),
    Global(usize),
}

impl Builder {
    pub fn open_scope(&mut self) {
        self.frame().scopes.push(Scope::new());
    }

    pub fn close_scope(&mut self) {
        self.frame().scopes.pop();
    }

    /// Whether the current code is in the main program, and in none of its blocks.
    pub fn is_at_top_level(&self) -> bool {
        matches!(&self.frames[..], [main] if main.scopes.len() == 1)
    }

    /// Adds a variable to the innermost scope. It must be stored to before it is loaded.
    pub fn declare(&mut self, name: &Name, ty: Type) -> Variable {
        self.record_variable(name, &ty);
        let storage = match self.frames.len() - 1 {
            0 => {
                self.module.globals.push(ty.clone());
                Storage::Global(self.module.globals.len() - 1)
            }
            frame => Storage::Local(frame, self.new_local(ty.clone())),
        };
        let variable = Variable { ty, span: name.span, storage };
        self.innermost_scope().insert(name.text.clone(), variable.clone());
        variable
    }

    /// Adds a parameter to the current function, and gives the argument.
    pub fn parameter(&mut self, ty: Type, span: Span) -> Typed {
        let local = self.new_local(ty.clone());
        self.frame().function.parameters.push(local);
        Typed { operand: Operand::Local(local), ty, span }
    }

    pub fn innermost_scope(&mut self) -> &mut Scope {
        self.frame().scopes.last_mut().expect("a function has a scope")
    }

    /// The index of the frame of the function, or the main program, that the current code stands in.
    pub fn function_frame(&self) -> usize {
        self.frames.iter().rposition(|frame| !frame.is_formula).expect("the main program is no formula")
    }

    /// The scopes of the current function, and of any formula in it, innermost first.
    pub fn own_scopes(&self) -> impl Iterator<Item = &Scope> {
        self.frames[self.function_frame()..].iter().flat_map(|frame| &frame.scopes).rev()
    }

    /// A variable of the current function, from the innermost scope that has one of this name.
    pub fn find_own(&self, name: &str) -> Option<Variable> {
        self.own_scopes().find_map(|scope| scope.get(name)).cloned()
    }

    /// The variables at the top level of the program.
    pub fn top_scope(&self) -> &Scope {
        &self.frames[0].scopes[0]
    }

    /// The variable's value as it is now; a later store does not change it.
    pub fn load(&mut self, variable: &Variable, span: Span) -> Typed {
        self.record_use(variable.span, span);
        match variable.storage {
            Storage::Global(global) => {
                self.emit(Operation::LoadGlobal(global), &[], variable.ty.clone(), span)
            }
            Storage::Local(frame, local) => {
                let value = self
                    .capture(Typed { operand: Operand::Local(local), ty: variable.ty.clone(), span }, frame);
                self.emit(Operation::Copy, &[&value], variable.ty.clone(), span)
            }
        }
    }

    /// Stores a value whose type fits the variable's.
    pub fn store(&mut self, variable: &Variable, value: Typed) {
        let value = self.widen(value, &variable.ty);
        match variable.storage {
            _ if value.ty == Type::Never => drop(self.diverge(value.span)),
            Storage::Global(global) => {
                drop(self.emit(Operation::StoreGlobal(global), &[&value], Type::Unit, value.span))
            }
            Storage::Local(frame, local) if frame + 1 == self.frames.len() => {
                self.push(Some(local), Operation::Copy, vec![value.operand], value.span);
            }
            Storage::Local(..) => self.report(
                Fault::error("a function's variable cannot be changed from inside a table's row")
                    .at(value.span)
                    .hint("use a top-level variable, or walk the rows with a loop"),
            ),
        }
    }

    /// Brings a value of an outer frame into the current formula, through each formula between.
    pub fn capture(&mut self, mut value: Typed, from: usize) -> Typed {
        for frame in self.frames[from + 1..]
            .iter_mut()
            .filter(|_| matches!(value.operand, Operand::Local(_)))
            .collect::<Vec<_>>()
        {
            let index =
                frame.captured.iter().position(|&known| known == value.operand).unwrap_or_else(|| {
                    let parameter = frame.function.new_local(value.ty.clone());
                    frame.function.parameters.push(parameter);
                    frame.captured.push(value.operand);
                    frame.captured.len() - 1
                });
            value.operand = Operand::Local(frame.function.parameters[index]);
        }
        value
    }

    /// The error for a name that is no variable. `others` are more names that it may be a misspelling of.
    pub fn unknown_name<'a>(&'a self, name: &Name, others: impl IntoIterator<Item = &'a str>) -> Fault {
        let known = self.own_scopes().chain([self.top_scope()]).flat_map(Scope::keys).map(String::as_str);
        let fault = Fault::error(format!("nothing named `{}` is known here", name.text)).at(name.span);
        match names::nearest(&name.text, known.chain(others).filter(|known| *known != name.text)) {
            Some(near) => fault.hint(format!("did you mean `{near}`?")),
            None => fault,
        }
    }
}
