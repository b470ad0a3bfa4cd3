//! What the three languages with braces and declared types share: statements, variables, functions and
//! the shape of expressions. Each supplies its own [`Rules`].

pub mod ast;
mod functions;
mod statements;
mod values;

use std::collections::HashMap;

pub use functions::Functions;
pub use statements::Statements;
use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::names::Name;

use super::lowering::builder::{Builder, Dialect, Typed};
use super::lowering::operators::Operator;
use super::lowering::variables::Variable;
use crate::ir::{Arithmetic, Type};
use ast::{Declaration, Function, Node, TypeName};

/// The part of a front end's state that the three languages share.
pub struct State<'a, X> {
    pub builder: Builder,
    pub functions: HashMap<String, &'a Function<X>>,
    instances: functions::Instances,
    /// The functions being lowered, outermost first.
    open_functions: Vec<functions::OpenFunction>,
    /// Where each top-level variable is declared, whether or not lowering has got there.
    top_level: HashMap<&'a str, Span>,
}

impl<'a, X> State<'a, X> {
    pub fn new(dialect: &'static Dialect, program: &'a [Node<X>]) -> Self {
        let declared = |node: &'a Node<X>| match &node.kind {
            ast::Kind::Declare(declaration) => Some((declaration.name.text.as_str(), declaration.name.span)),
            _ => None,
        };
        let (functions, instances, open_functions) = Default::default();
        let top_level = program.iter().rev().filter_map(declared).collect();
        Self { builder: Builder::new(dialect), functions, instances, open_functions, top_level }
    }

    /// A variable of this function, or else a top-level one declared above it.
    pub fn find_variable(&self, name: &str) -> Option<Variable> {
        let is_visible = |variable: &&Variable| name.starts_with('$') || self.is_above(variable.span);
        self.builder.find_own(name).or_else(|| self.builder.top_scope().get(name).filter(is_visible).cloned())
    }

    fn is_above(&self, span: Span) -> bool {
        self.open_functions.last().is_none_or(|current| span.start < current.position)
    }

    /// As `find_variable`, with an error that says why there is none.
    pub fn variable(&self, name: &Name) -> Outcome<Variable> {
        self.find_variable(&name.text).ok_or_else(|| match self.top_level.get(name.text.as_str()) {
            Some(&declared) if !self.open_functions.is_empty() && self.is_above(declared) => {
                Fault::error(format!("this function is called before `{}` has a value", name.text))
                    .at(name.span)
                    .hint("move the variable's declaration above the first call")
            }
            Some(_) => {
                self.builder.unknown_name(name, []).hint("it is declared further down; move that above")
            }
            None if self.functions.contains_key(&name.text) => self
                .builder
                .unknown_name(name, [])
                .hint(format!("it is a function; call it with parentheses: `{}()`", name.text)),
            None => {
                let mut fault = self.builder.unknown_name(name, []);
                fault.0.hint.get_or_insert_with(|| {
                    "a variable is declared with its type, and lives to the end of its block".to_owned()
                });
                fault
            }
        })
    }

    pub fn load(&mut self, name: &Name) -> Typed {
        match self.variable(name) {
            Ok(variable) => self.builder.load(&variable, name.span),
            Err(fault) => self.builder.fail(fault),
        }
    }

    /// Declares a variable in the innermost scope, and stores its first value.
    pub fn declare(&mut self, name: &Name, ty: Type, value: Typed) {
        if self.builder.innermost_scope().contains_key(&name.text) {
            let fault = Fault::error(format!("`{}` is already declared", name.text)).at(name.span);
            self.builder.report(fault.hint("to assign it again, leave out the type"));
        }
        let variable = self.builder.declare(name, ty);
        self.builder.store(&variable, value);
    }
}

/// What a language decides for itself.
pub trait Rules<'a>: Sized {
    type Own: 'a;

    fn state(&mut self) -> &mut State<'a, Self::Own>;

    fn builder<'s>(&'s mut self) -> &'s mut Builder
    where
        'a: 's,
    {
        &mut self.state().builder
    }

    /// The type that a written one stands for.
    fn resolve(&mut self, ty: &TypeName) -> Type;

    /// The value of a variable that is declared without one.
    fn zero(&mut self, ty: &Type, span: Span) -> Typed;

    /// The value as one of type `to`, for an assignment, an argument or a result.
    fn coerce(&mut self, value: Typed, to: &Type) -> Typed;

    /// A value as the test of an `if` or a loop.
    fn condition(&mut self, value: Typed) -> Typed;

    /// Lowers a binary operator.
    fn operate(&mut self, operator: Operator, left: Typed, right: Typed, span: Span) -> Typed;

    /// Lowers the nodes that the language treats in its own way, and leaves the rest to `Statements`.
    /// `expected` is the type that the context wants, if it is known.
    fn own(&mut self, node: &'a Node<Self::Own>, expected: Option<&Type>) -> Option<Typed>;

    /// Assigns to what is not a plain variable.
    fn assign(
        &mut self,
        target: &'a Node<Self::Own>,
        operator: Option<Arithmetic>,
        value: &'a Node<Self::Own>,
    ) -> Typed;

    fn declare(&mut self, declaration: &'a Declaration<Self::Own>) {
        let ty = self.resolve(&declaration.ty);
        let value = match &declaration.value {
            Some(value) => self.value_as(value, &ty),
            None => self.zero(&ty, declaration.name.span),
        };
        let ty = if self.is_open(&ty) { value.ty.clone() } else { ty };
        self.state().declare(&declaration.name, ty, value);
    }

    /// Whether the type stands for several, so that a variable or parameter takes its value's own.
    fn is_open(&self, _: &Type) -> bool {
        false
    }

    /// Whether arguments of these types can go to a function that was lowered for `outer`. If so, they do.
    fn can_join(&mut self, given: &[Type], outer: &[Type]) -> bool {
        given == outer
    }

    /// The type of one call. `result` is still open if the call is recursive and comes before any `return`.
    fn result_of_call(
        &mut self,
        _: &Function<Self::Own>,
        _arguments: &[Type],
        result: Type,
        _: Span,
    ) -> Type {
        result
    }

    /// Lowers a function's body, and returns from its end.
    fn body(&mut self, function: &'a Function<Self::Own>);
}
