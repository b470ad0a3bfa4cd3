//! The program's own functions. Each is lowered at its first call with a given set of argument types.

use std::collections::{HashMap, HashSet};

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;

use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Function, Prefix};
use crate::front::tablegen::{Instance, Lowerer};
use crate::ir::{FunctionId, Operation, Type};

/// After this many copies of one function, further calls share one that takes anything.
const MOST_INSTANCES: usize = 32;

/// The main program, or a function while it is being lowered.
#[derive(Default)]
pub struct OpenFunction {
    pub instance: Instance,
    /// The top-level variables that the function has used, and that an assignment therefore changes.
    pub globals_used: HashSet<String>,
    /// By the place where the variable is declared.
    pub prefixes: HashMap<Span, Prefix>,
    /// How many verbs were open at the call. Their columns cannot be seen from here.
    pub outer_verbs: usize,
}

/// A copy of a function that has been lowered for one set of argument types.
pub struct Specialised {
    arguments: Vec<Type>,
    id: FunctionId,
    /// Whether a call has taken its result type for granted.
    is_relied_on: bool,
}

impl Lowerer<'_> {
    /// The function, or the main program, that is being lowered now.
    pub fn current_function(&self) -> &OpenFunction {
        self.open_functions.last().expect("the main program is always there")
    }

    pub fn current_function_mut(&mut self) -> &mut OpenFunction {
        self.open_functions.last_mut().expect("the main program is always there")
    }

    /// Calls the copy of a function that suits the arguments' types.
    pub fn call_function(&mut self, function: &Function, arguments: &[Argument], span: Span) -> Typed {
        let values: Vec<Typed> = arguments.iter().map(|argument| self.expression(&argument.value)).collect();
        let parameters: Vec<&str> = function.parameters.iter().map(|(_, name)| name.text.as_str()).collect();
        let signature = Signature { name: &function.name.text, required: parameters.len(), parameters };
        let bound = match signature
            .bind(&arguments.iter().map(|argument| argument.label.as_ref()).collect::<Vec<_>>(), span)
        {
            Ok(bound) => bound,
            Err(fault) => return self.builder.fail(fault),
        };
        let has_too_many =
            self.instances.get(&function.name.span).is_some_and(|known| known.len() >= MOST_INSTANCES);
        let pass = |(index, (prefix, _)): (usize, &(Option<Prefix>, Name))| match self
            .restrict(values[index].clone(), *prefix)
        {
            value if matches!(value.ty, Type::Bool | Type::Unit) => self.builder.word(value),
            value if has_too_many && !matches!(value.ty, Type::Line(_) | Type::Lines(_)) => {
                self.builder.widen(value, &Type::Any)
            }
            value => value,
        };
        let passed: Vec<Typed> = bound.into_iter().flatten().zip(&function.parameters).map(pass).collect();
        let (id, result) = self.instance(function, passed.iter().map(|value| value.ty.clone()).collect());
        self.builder.emit(Operation::Call(id), &passed.iter().collect::<Vec<_>>(), result, span)
    }

    /// The function as lowered for these argument types, and its result type. The first call lowers it.
    fn instance(&mut self, function: &Function, arguments: Vec<Type>) -> (FunctionId, Type) {
        let instance: Instance = (function.name.span, arguments.clone());
        let assumed = self.facts.results.get(&instance).cloned().unwrap_or(Type::Never);
        let known = self.instances.entry(instance.0).or_default();
        if let Some(lowered) = known.iter_mut().find(|lowered| lowered.arguments == arguments) {
            lowered.is_relied_on = true;
            return (lowered.id, assumed);
        }
        let (index, id) = (known.len(), self.builder.begin_function(&function.name.text, function.name.span));
        known.push(Specialised { arguments: arguments.clone(), id, is_relied_on: false });

        self.builder.record_function(&function.name, function.parameters.iter().map(|(_, name)| name));
        self.open_functions.push(OpenFunction {
            instance: instance.clone(),
            outer_verbs: self.verbs.len(),
            ..OpenFunction::default()
        });
        let values: Vec<Typed> = function
            .parameters
            .iter()
            .zip(arguments)
            .map(|((_, name), ty)| self.builder.parameter(ty, name.span))
            .collect();
        for ((prefix, name), value) in function.parameters.iter().zip(values) {
            self.current_function_mut().prefixes.extend(prefix.map(|prefix| (name.span, prefix)));
            self.declare(name, value);
        }
        function.body.iter().for_each(|statement| self.statement(statement));
        let reaches_end = self.builder.is_reachable();
        self.builder.return_value(Typed::nothing(Type::Unit, function.name.span));
        let result = self.settle_result(&assumed);
        if reaches_end && !matches!(result, Type::Unit | Type::Never) {
            let warning = Fault::warning(format!(
                "`{}` can reach its end without a `return`, and then gives empty",
                function.name.text
            ));
            self.builder.report(
                warning.at(function.name.span).hint("end it with a `return`, of `\"\"` if empty is meant"),
            );
        }
        self.builder.record_type(function.name.span, &result);
        self.builder.end_function(result.clone());
        self.open_functions.pop();

        self.facts.have_grown |= result != assumed && self.instances[&instance.0][index].is_relied_on;
        self.facts.results.insert(instance, result.clone());
        (id, result)
    }

    /// If some path gives a value, those that give none give the empty one.
    fn settle_result(&mut self, assumed: &Type) -> Type {
        let returns = &mut self.builder.frame().returns;
        let gives_value = |ty: &Type| !matches!(ty, Type::Unit | Type::Never);
        if !gives_value(assumed) && !returns.arrivals.iter().any(|(_, value)| gives_value(&value.ty)) {
            return assumed.join(&returns.ty());
        }
        returns
            .arrivals
            .iter_mut()
            .filter(|(_, value)| value.ty == Type::Unit)
            .for_each(|(_, value)| value.ty = Type::Empty);
        returns.ty().join(if *assumed == Type::Unit { &Type::Empty } else { assumed })
    }

    pub fn return_statement(&mut self, span: Span, value: Option<&Expression>) {
        let value = value.map_or(Typed::nothing(Type::Unit, span), |value| self.expression(value));
        if self.open_functions.len() == 1 {
            let fault = Fault::error("`return` is only for use inside a function").at(span);
            return self.builder.report(fault.hint("`exit()` ends the program"));
        }
        self.builder.return_value(value);
    }

    /// Checks a function's place and names. Its body is lowered when it is called.
    pub fn check_definition(&mut self, function: &Function) {
        let name = &function.name;
        let problem = if !self.builder.is_at_top_level() {
            Some(("a function must be defined at top level".to_owned(), "move it out of this block"))
        } else if self.outline.functions[name.text.as_str()].name.span != name.span {
            Some((format!("there is already a function `{}`", name.text), "give this one another name"))
        } else {
            None
        };
        problem
            .into_iter()
            .for_each(|(message, hint)| self.builder.report(Fault::error(message).at(name.span).hint(hint)));
        let mut seen = HashSet::new();
        for (_, parameter) in
            function.parameters.iter().filter(|(_, parameter)| !seen.insert(&parameter.text))
        {
            self.builder.report(
                Fault::error(format!("there is already a parameter `{}`", parameter.text)).at(parameter.span),
            );
        }
        for own in function
            .parameters
            .iter()
            .map(|(_, name)| name)
            .chain([name])
            .filter(|name| name.text.starts_with(['_', '$']))
        {
            self.builder.report(Fault::error("this name must start with a letter").at(own.span));
        }
    }

    /// A function that nothing calls still has its names checked. Its parameters may be anything.
    pub fn check_uncalled_functions(&mut self) {
        let mut functions: Vec<&Function> = self.outline.functions.values().copied().collect();
        functions.sort_by_key(|function| function.name.span.start);
        for function in functions {
            let type_of = |(prefix, _): &(Option<Prefix>, Name)| match prefix {
                Some(Prefix::Number) => Type::Number,
                Some(Prefix::Text) => Type::Text,
                _ => Type::Never,
            };
            if !self.instances.contains_key(&function.name.span) {
                self.instance(function, function.parameters.iter().map(type_of).collect());
            }
        }
    }
}
