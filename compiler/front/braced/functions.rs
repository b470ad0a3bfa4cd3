//! Functions with declared types. A body is lowered when it is first needed, and again for each new set
//! of argument types where a parameter's type stands for several.

use std::collections::HashMap;

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;

use super::ast::{Function, Kind, Node};
use super::{Rules, Statements};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::{Signature, unknown_function};
use crate::ir::{FunctionId, Operation, Type};

/// The functions that have been lowered, and their result types. By the function's name, its argument types,
/// and the call that stands in for it in errors, if any.
pub type Instances = HashMap<(String, Vec<Type>, Option<Span>), (FunctionId, Type)>;

/// A function while it is being lowered.
pub struct OpenFunction {
    /// Where the function stands in the source. It sees the top-level variables before that.
    pub position: u32,
    pub result: Type,
    key: Option<(String, Vec<Type>, Option<Span>)>,
    result_name: Option<Name>,
}

impl<'a, L: Rules<'a>> Functions<'a> for L {}

/// Defining and calling functions, which every language with [`Rules`] gets.
pub trait Functions<'a>: Rules<'a> {
    /// Makes all of a program's functions callable from anywhere in it.
    fn add_functions(&mut self, program: &'a [Node<Self::Own>]) {
        for node in program {
            if let Kind::Function(function) = &node.kind {
                self.add_function(function);
            }
        }
    }

    fn add_function(&mut self, function: &'a Function<Self::Own>) {
        let (name, state) = (&function.name, self.state());
        if state.functions.entry(name.text.clone()).or_insert(function).name.span != name.span {
            state.builder.report(
                Fault::error(format!("there is already a function `{}`", name.text))
                    .at(name.span)
                    .hint("give this one another name"),
            );
        }
    }

    /// Reports a definition that is not at top level.
    fn check_place(&mut self, name: &Name) {
        if !self.builder().is_at_top_level() {
            let fault = Fault::error(format!("`{}` must be defined at top level", name.text)).at(name.span);
            self.builder().report(fault.hint("move it out of this block"));
        }
    }

    /// A call of the program's own function, or else of the library's.
    fn call(&mut self, name: &Name, arguments: &'a [Node<Self::Own>], span: Span) -> Typed {
        if let Some(&function) = self.state().functions.get(&name.text) {
            self.builder().record_use(function.name.span, name.span);
            return self.call_function(function, None, arguments, span);
        }
        let values = self.values(arguments);
        let state = self.state();
        if let Some(function) = state.builder.find_library(&name.text) {
            return state.builder.call_library_typed(function, values, span);
        }
        let library: Vec<String> = state.builder.library().map(|(name, _)| name).collect();
        let fault = unknown_function(name, library.iter().chain(state.functions.keys()).map(String::as_str));
        state.builder.fail(fault)
    }

    /// Lowers the arguments and the call of one of the program's functions. `receiver` is a method's first
    /// argument.
    fn call_function(
        &mut self,
        function: &'a Function<Self::Own>,
        receiver: Option<Typed>,
        arguments: &'a [Node<Self::Own>],
        span: Span,
    ) -> Typed {
        let parameters = &function.parameters[usize::from(receiver.is_some())..];
        if arguments.len() != parameters.len() {
            self.values(arguments);
            let names = parameters.iter().map(|(_, name)| name.text.as_str()).collect();
            let signature =
                Signature { name: &function.name.text, parameters: names, required: parameters.len() };
            return self.builder().fail(signature.wrong_count(arguments.len(), span));
        }
        let mut passed = Vec::from_iter(receiver);
        for ((ty, _), argument) in parameters.iter().zip(arguments) {
            let ty = self.resolve(ty);
            passed.push(self.value_as(argument, &ty));
        }
        self.call_with(function, &passed, span)
    }

    /// Calls a function with arguments that have been lowered.
    fn call_with(&mut self, function: &'a Function<Self::Own>, arguments: &[Typed], span: Span) -> Typed {
        if arguments.iter().any(|argument| argument.ty == Type::Never) {
            return Typed::never(span);
        }
        let mut types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        // A recursive call joins the one that it is inside, or lowering might never end.
        let keys = self.state().open_functions.iter().filter_map(|current| current.key.as_ref());
        let outer: Vec<Vec<Type>> =
            keys.filter(|key| key.0 == function.name.text).map(|key| key.1.clone()).collect();
        types = outer.into_iter().find(|outer| self.can_join(&types, outer)).unwrap_or(types);
        let (id, result) = self.instance(function, types.clone());
        let result = self.result_of_call(function, &types, result, span);
        self.builder().emit(Operation::Call(id), &arguments.iter().collect::<Vec<_>>(), result, span)
    }

    /// The function as lowered for these argument types, and its result type. The first call lowers it.
    fn instance(&mut self, function: &'a Function<Self::Own>, arguments: Vec<Type>) -> (FunctionId, Type) {
        let (name, call_site) = (&function.name, self.builder().call_site);
        let key = (name.text.clone(), arguments.clone(), call_site);
        if let Some(known) = self.state().instances.get(&key) {
            return known.clone();
        }
        let result = function.result.as_ref().map_or(Type::Unit, |ty| self.resolve(ty));
        let id = self.enter_function(
            &name.text,
            if call_site.is_some() { Span::default() } else { name.span },
            result.clone(),
        );
        let state = self.state();
        state.builder.record_function(name, function.parameters.iter().map(|(_, name)| name));
        state.instances.insert(key.clone(), (id, result.clone()));
        let current = state.open_functions.last_mut().expect("it was just begun");
        (current.key, current.result_name) = (Some(key), function.result_name.clone());
        for ((_, name), ty) in function.parameters.iter().zip(arguments) {
            let value = state.builder.parameter(ty.clone(), name.span);
            state.declare(name, ty, value);
        }
        if let Some(name) = &function.result_name {
            let zero = self.zero(&result, name.span);
            self.state().declare(name, result, zero);
        }
        self.body(function);
        let result = self.leave_function();
        self.builder().record_type(name.span, &result);
        (id, result)
    }

    /// Starts a function that sees the top-level variables above `span`.
    fn enter_function(&mut self, name: &str, span: Span, result: Type) -> FunctionId {
        self.state().open_functions.push(OpenFunction {
            position: span.start,
            result,
            key: None,
            result_name: None,
        });
        self.builder().begin_function(name, span)
    }

    /// Ends what `enter_function` started, and gives its result type.
    fn leave_function(&mut self) -> Type {
        let result = self.state().open_functions.pop().expect("a function was begun").result;
        let returns = &mut self.builder().frame().returns;
        returns.arrivals.iter_mut().for_each(|(_, value)| value.ty = result.clone());
        self.builder().end_function(result.clone());
        result
    }

    fn result_type(&mut self) -> Type {
        self.state().open_functions.last().map_or(Type::Unit, |current| current.result.clone())
    }

    fn return_statement(&mut self, value: Option<&'a Node<Self::Own>>, span: Span) {
        let Some(current) = self.state().open_functions.last() else {
            return self
                .builder()
                .report(Fault::error("`return` is only for use inside a function").at(span));
        };
        let (result, result_name) = (current.result.clone(), current.result_name.clone());
        let value = match (value, &result, result_name) {
            (None, Type::Unit, _) => Typed::nothing(Type::Unit, span),
            (None, _, Some(name)) => self.state().load(&name),
            (None, ..) => {
                let message = format!("this function must return {}", self.builder().describe(&result));
                self.builder().fail(Fault::error(message).at(span))
            }
            (Some(value), Type::Unit, _) => self.builder().fail(
                Fault::error("this function has no result to return")
                    .at(value.span)
                    .hint("declare the result's type in its heading"),
            ),
            (Some(value), ..) => self.value_as(value, &result),
        };
        // The first value returned settles a result type that stands for several.
        if self.is_open(&result) && value.ty != Type::Never {
            let state = self.state();
            let current = state.open_functions.last_mut().expect("this is inside a function");
            current.result = value.ty.clone();
            current.key.iter().for_each(|key| {
                state.instances.get_mut(key).into_iter().for_each(|known| known.1 = value.ty.clone())
            });
        }
        self.builder().return_value(value);
    }

    /// Lowers a function with its declared types, if no call has done so, to check it.
    fn check_function(&mut self, function: &'a Function<Self::Own>) {
        let types = function.parameters.iter().map(|(ty, _)| self.resolve(ty)).collect();
        self.instance(function, types);
    }

    fn check_uncalled_functions(&mut self) {
        let state = self.state();
        let mut uncalled = state.functions.clone();
        state.instances.keys().filter(|key| key.2.is_none()).for_each(|key| _ = uncalled.remove(&key.0));
        let mut uncalled: Vec<_> = uncalled.into_values().collect();
        uncalled.sort_by_key(|function| function.name.span.start);
        uncalled.into_iter().for_each(|function| self.check_function(function));
    }
}
