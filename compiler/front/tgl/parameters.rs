//! `$name`: declaring a parameter, and finding one by its bare name.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::Constant;

use super::{Node, Tgl};
use crate::front::braced::ast::Kind;
use crate::front::braced::{Rules, Statements};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::variables::Variable;
use crate::ir::Type;

impl<'a> Tgl<'a> {
    /// The first top-level `$name := value;` gives a parameter its type and default.
    pub fn declare_parameter(&mut self, node: &'a Node, source: &str, comments: &[(Span, &str)]) -> bool {
        let (name, value, declared) = match &node.kind {
            Kind::Assign(_, pair) => match &pair[0].kind {
                Kind::Name(name) => (name, &pair[1], None),
                _ => return false,
            },
            Kind::Declare(declaration) => match &declaration.value {
                Some(value) => (&declaration.name, value, Some(&declaration.ty)),
                None => return false,
            },
            _ => return false,
        };
        if !name.text.starts_with('$') || self.state.find_variable(&name.text).is_some() {
            return false;
        }
        let default = match declared.map(|ty| self.resolve(ty)) {
            Some(ty) => self.value_as(value, &ty),
            None => self.value(value),
        };
        let word = self.builder().word(default.clone());
        let constant = match &value.kind {
            Kind::Text(text) => Some(Constant::Text(text.clone())),
            _ => self.builder().constant(&word),
        };
        match constant {
            Some(constant) => {
                self.builder().declare_parameter(name, (constant, default.ty), node.span, source, comments)
            }
            None if default.ty == Type::Never => _ = self.builder().declare(name, Type::Never),
            None => {
                self.builder().report(
                    Fault::error("a parameter's default must be one literal")
                        .at(value.span)
                        .hint("as in `$rate := 1.0;`"),
                );
                self.builder().declare(name, Type::Never);
            }
        }
        true
    }

    /// A bare name means `$name` if nothing else has that name.
    pub fn as_parameter(&self, name: &Name) -> Option<Variable> {
        self.state
            .find_variable(&name.text)
            .is_none()
            .then(|| self.state.find_variable(&format!("${}", name.text)))?
    }

    pub fn assign_parameter(&mut self, [target, value]: &'a [Node; 2]) -> Option<Typed> {
        let Kind::Name(name) = &target.kind else { return None };
        if matches!(name.text.as_str(), "item" | "self" | "Input" | "Output") {
            return Some(self.not_assignable(target));
        }
        if self.streaming_here(&name.text).is_some_and(|streaming| streaming.has_computed(&name.text)) {
            let fault = Fault::error("one member's function cannot change another member").at(target.span);
            return Some(self.builder().fail(fault.hint("copy it to a variable, and change that")));
        }
        let parameter = self.as_parameter(name)?;
        self.builder().record_use(parameter.span, name.span);
        let value = self.value_as(value, &parameter.ty);
        self.builder().store(&parameter, value.clone());
        Some(value)
    }
}
