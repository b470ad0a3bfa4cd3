//! Records declarations and uses in the symbol table, as lowering meets them.
//!
//! Code from outside the program, such as TabPro's library, is left out: its spans are of another text.

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;

use super::builder::Builder;
use crate::front::symbols::SymbolKind;
use crate::ir::Type;

impl Builder {
    /// Records a function and its parameters. This comes before the parameters are declared as variables.
    pub fn record_function<'a>(&mut self, name: &Name, parameters: impl Iterator<Item = &'a Name>) {
        if self.call_site.is_none() {
            self.symbols.declare(name, SymbolKind::Function, None);
            for parameter in parameters {
                self.symbols.declare(parameter, SymbolKind::FunctionParameter, Some(name.span));
            }
        }
    }

    /// Records a variable that is about to be added to the innermost scope.
    pub fn record_variable(&mut self, name: &Name, ty: &Type) {
        if self.call_site.is_some() {
            return;
        }
        if let Some(first) = self.innermost_scope().get(&name.text).map(|variable| variable.span) {
            self.symbols.redeclare(first, name.span);
        }
        let kind =
            if name.text.starts_with('$') { SymbolKind::ProgramParameter } else { SymbolKind::Variable };
        let owner = self.function_frame();
        self.symbols.declare(name, kind, (owner > 0).then(|| self.frames[owner].function.span));
        self.record_type(name.span, ty);
    }

    /// Records a type of the variable, or of the function's result, that is declared at this place.
    pub fn record_type(&mut self, declaration: Span, ty: &Type) {
        if self.call_site.is_none() && !matches!(ty, Type::Never | Type::Unit) {
            self.symbols.add_type(declaration, self.describe(ty));
        }
    }

    /// Records that `name` stands for what is declared at `declaration`.
    pub fn record_use(&mut self, declaration: Span, name: Span) {
        if self.call_site.is_none() {
            self.symbols.refer(declaration, name);
        }
    }
}
