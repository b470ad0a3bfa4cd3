//! Assigning to a variable: when that declares one, how its type widens, and what its prefix allows.

use tgn_runtime::base::fault::Fault;
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::lists;

use super::parameters;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::variables::Variable;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::Prefix;
use crate::ir::Type;

impl Lowerer<'_> {
    /// Stores to the variable that a name stands for, or declares it.
    pub fn assign_variable(&mut self, name: &Name, prefix: Option<Prefix>, value: Typed, is_statement: bool) {
        let (text, own, global) =
            (&name.text, self.builder.find_own(&name.text), self.find_global(&name.text));
        if text.starts_with('$') {
            return self.builder.report(parameters::read_only(name));
        } else if text.starts_with('_') {
            let fault = Fault::error(format!("`{text}` cannot be assigned")).at(name.span);
            return self.builder.report(fault.hint("names that start with `_` are the language's own"));
        }
        match (prefix, own, global) {
            (Some(Prefix::Global), Some(own), _) if self.open_functions.len() == 1 => {
                self.store(name, own, value)
            }
            (Some(Prefix::Global), _, Some(global)) => {
                self.current_function_mut().globals_used.insert(text.clone());
                self.store(name, global, value);
            }
            (Some(Prefix::Global), ..) if self.open_functions.len() > 1 => self.builder.report(
                Fault::error(format!("there is no top-level variable `{text}` above this function"))
                    .at(name.span)
                    .hint(format!("give it a first value there: `{text} = 0`")),
            ),
            (Some(_), Some(_), _) => self.builder.report(
                Fault::error(format!("`{text}` is already declared"))
                    .at(name.span)
                    .hint("to assign it again, leave out the prefix"),
            ),
            (None, Some(_), _) if is_statement && self.may_rebind(name) => self.declare(name, value),
            (None, Some(own), _) => self.store(name, own, value),
            (None, None, Some(global)) if self.current_function().globals_used.contains(text) => {
                self.store(name, global, value)
            }
            (_, None, global) => {
                if global.is_some() {
                    let warning =
                        Fault::warning(format!("this makes a new `{text}`, which hides the top-level one"))
                            .at(name.span);
                    self.builder
                        .report(warning.hint(format!("to change that one, write `global {text} = …`")));
                }
                self.current_function_mut().prefixes.extend(prefix.map(|prefix| (name.span, prefix)));
                self.declare(name, value);
            }
        }
    }

    /// Whether an assignment may declare the variable anew. A statement in the variable's own block can start
    /// it afresh, with the new value's own type, since no loop can carry the new value back to where the old
    /// one was used.
    fn may_rebind(&mut self, name: &Name) -> bool {
        let is_global =
            self.builder.is_at_top_level() && self.outline.named_in_functions.contains(name.text.as_str());
        !is_global
            && self.prefix_of(name).is_none()
            && self.builder.innermost_scope().contains_key(&name.text)
    }

    /// Makes a variable in the innermost scope, wide enough for all that earlier rounds saw it hold.
    pub fn declare(&mut self, name: &Name, value: Typed) {
        let value = if value.ty == Type::Unit { self.builder.word(value) } else { value };
        let known = self
            .facts
            .variables
            .entry((self.current_function().instance.clone(), name.span))
            .or_insert(Type::Never);
        *known = known.join(&value.ty);
        let variable = self.builder.declare(name, known.clone());
        self.builder.store(&variable, value);
    }

    /// Stores to a variable. If its type is too narrow, that is widened for the next round.
    fn store(&mut self, name: &Name, variable: Variable, value: Typed) {
        self.builder.record_use(variable.span, name.span);
        let value = if value.ty == Type::Unit { self.builder.word(value) } else { value };
        let ty = variable.ty.join(&value.ty);
        if ty == variable.ty {
            return self.builder.store(&variable, value);
        }
        // This round's code is wrong now, and will be thrown away; the rest of it only gathers facts.
        let is_own = self.builder.find_own(&name.text).is_some_and(|own| own.span == variable.span);
        let (owner, frames) =
            if is_own { (self.open_functions.len() - 1, self.builder.frames.len()) } else { (0, 1) };
        self.facts.variables.insert((self.open_functions[owner].instance.clone(), variable.span), ty.clone());
        self.facts.have_grown = true;
        let mut scopes = self.builder.frames[..frames].iter_mut().flat_map(|frame| &mut frame.scopes).rev();
        let found =
            scopes.find_map(|scope| scope.get_mut(&name.text).filter(|found| found.span == variable.span));
        found.expect("the variable is in scope").ty = ty;
    }

    /// The prefix that the variable was declared with.
    pub fn prefix_of(&self, name: &Name) -> Option<Prefix> {
        let declared = self.find_variable(&name.text)?.span;
        let is_own = self.builder.find_own(&name.text).is_some();
        let owner = if is_own { self.current_function() } else { &self.open_functions[0] };
        owner.prefixes.get(&declared).copied()
    }

    /// Checks a value against `num:`, `str:` or `list:`, now if its type tells and otherwise when it runs.
    pub fn restrict(&mut self, value: Typed, prefix: Option<Prefix>) -> Typed {
        let (wanted, check) = match prefix {
            None | Some(Prefix::Global) => return value,
            Some(Prefix::List) => return self.builder.list(value),
            Some(Prefix::Number) => (Type::Number, &lists::only_numbers),
            Some(Prefix::Text) => (Type::Text, &lists::only_texts),
        };
        let value = self.builder.flat(value);
        let ty = match (&value.ty, value.ty.item()) {
            (Type::List(_), Type::Never | Type::Empty) => return value,
            (Type::Empty | Type::Never, _) => return self.builder.cast(value, wanted),
            (_, item) if item == wanted => return value,
            (Type::Cell | Type::Quantity | Type::Exact, _) if wanted == Type::Number => {
                return self.builder.number(value);
            }
            (_, Type::Quantity | Type::Exact) if wanted == Type::Number => Type::list(wanted),
            (Type::Cell, _) => wanted,
            (Type::Any, _) => Type::Any,
            (_, Type::Cell | Type::Any) => Type::list(wanted),
            _ => return self.builder.mismatch(&value, &wanted),
        };
        if prefix == Some(Prefix::Number) {
            self.builder.check_for_long(&value);
        }
        self.builder.runtime(check, &[&value], ty, value.span)
    }
}
