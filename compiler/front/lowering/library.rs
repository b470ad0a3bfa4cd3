//! Calls to the runtime's library. All that is known of a function comes from its declaration there.

use tgn_runtime::base::fault::{Outcome, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::abi::{Function, Kind};
use tgn_runtime::native::intrinsics;
use tgn_runtime::native::library::{AREAS, lists, math, overload, public_name, regex, statistics, text};
use tgn_runtime::plan::program::Constant;
use tgn_runtime::value::{date, number};

use super::builder::{Builder, Typed};
use super::calls::Signature;
use super::flow::Merge;
use super::times::is_range_of_moments;
use crate::ir::{Arithmetic, Comparison, Operation, Type};

/// An argument that has been lowered, with its label.
pub type Given<'a> = (Option<&'a Name>, Typed);

impl Builder {
    /// The functions that this language can call, each under its name there.
    pub fn library(&self) -> impl Iterator<Item = (String, &'static Function)> + use<> {
        let (prefix, mut seen) = (self.dialect.library_prefix, std::collections::HashSet::new());
        let areas = AREAS.iter().filter(move |area| area.is_common || !prefix.is_empty());
        areas
            .flat_map(|area| area.functions)
            .filter(move |function| seen.insert(public_name(function)))
            .map(move |&function| (format!("{prefix}{}", public_name(function)), function))
    }

    /// The library function that has this name in the current language.
    pub fn find_library(&self, name: &str) -> Option<&'static Function> {
        let (prefix, bare) = (self.dialect.library_prefix, name.strip_prefix(self.dialect.library_prefix)?);
        let areas = AREAS.iter().filter(|area| area.is_common || !prefix.is_empty());
        areas.flat_map(|area| area.functions).copied().find(|function| public_name(function) == bare)
    }

    /// Checks the arguments against the declaration, converts them, and makes the call.
    pub fn call_library(&mut self, function: &'static Function, arguments: Vec<Given>, span: Span) -> Typed {
        if *function == lists::range && is_range_of_moments(&arguments) {
            return self.range_of_moments(&arguments, span);
        }
        let may_be_number = |(label, value): &Given| {
            label.is_none()
                && matches!(value.ty, Type::Number | Type::Exact | Type::Int | Type::Quantity | Type::Any)
        };
        let comparison = match function {
            _ if arguments.len() < 2 || !arguments.iter().all(may_be_number) => None,
            _ if *function == statistics::min => Some(Comparison::Less),
            _ if *function == statistics::max => Some(Comparison::Greater),
            _ => None,
        };
        let Some(comparison) = comparison else { return self.call_declared(function, arguments, span) };

        // Plain numbers need no list. Any other word makes their sum a NaN.
        let as_number = |(_, value): &Given| {
            let word = self.word(value.clone());
            self.cast(word, Type::Number)
        };
        let numbers: Vec<Typed> = arguments.iter().map(as_number).collect();
        let fold = |this: &mut Self, operation: Operation| {
            let combine = |so_far, next| this.emit(operation.clone(), &[&so_far, next], Type::Number, span);
            numbers[1..].iter().fold(numbers[0].clone(), combine)
        };
        let sum = fold(self, Operation::Float(Arithmetic::Add));
        let are_numbers = self.emit(Operation::IsNumber, &[&sum], Type::Bool, span);
        let (slow, mut merge) = (self.branch(&are_numbers), Merge::default());
        let extreme = fold(self, Operation::Pick(comparison));
        self.arrive(&mut merge, extreme, slow);
        self.mark_cold(slow);
        let extreme = self.call_declared(function, arguments, span);
        self.merge(merge, extreme, span)
    }

    /// Calls a function by its declaration, without `call_library`'s special cases.
    pub(super) fn call_declared(
        &mut self,
        function: &'static Function,
        mut arguments: Vec<Given>,
        span: Span,
    ) -> Typed {
        let function = overload(function, arguments.len());
        // A function of one list also takes the items one by one.
        let takes_one_list =
            matches!(function.parameters, [only] if matches!(only.kind, Kind::List | Kind::Numbers));
        if takes_one_list && arguments.len() > 1 && arguments.iter().all(|(label, _)| label.is_none()) {
            let as_numbers = function.parameters[0].kind == Kind::Numbers;
            let item = |(_, item): Given| if as_numbers { self.numbers(item) } else { item };
            let items = arguments.into_iter().map(item).collect();
            arguments = vec![(None, self.join_values(items, span))];
        }
        let Some(mut passed) = self.passed(function, &arguments, span) else { return Typed::never(span) };
        if *function == text::format {
            passed[0] = self.suited_to_pattern(passed[0].clone(), &passed[1]);
        }
        let ty = match function.result {
            Kind::Moment => self.moment_type(function, &passed),
            Kind::Moments => Type::list(self.moment_type(function, &passed)),
            kind => result_type(kind, passed.first().map(|first| first.ty.item())),
        };
        let result = match &passed[..] {
            [value] if *function == text::num => self.read_as_number(value.clone(), span),
            _ => self.emit(operation(function), &passed.iter().collect::<Vec<_>>(), ty, span),
        };
        // Only TableGen has a type for long numbers.
        if self.dialect.is_tablegen() { result } else { self.rounded(result) }
    }

    /// Calls a random function for a row that has its draw already, so that rows can be done in any order.
    pub fn call_with_draw(
        &mut self,
        function: &'static Function,
        draw: Typed,
        arguments: Vec<Given>,
        span: Span,
    ) -> Typed {
        let Some(passed) = self.passed(function, &arguments, span) else { return Typed::never(span) };
        match intrinsics::chance::ALL
            .iter()
            .find(|with_draw| with_draw.name.strip_suffix("_at") == Some(function.name))
        {
            Some(with_draw) => self.runtime(
                with_draw,
                &Vec::from_iter([&draw].into_iter().chain(&passed)),
                Type::Number,
                span,
            ),
            None => draw,
        }
    }

    /// The value for each parameter, as the function takes it.
    fn passed(&mut self, function: &'static Function, arguments: &[Given], span: Span) -> Option<Vec<Typed>> {
        let signature = Signature {
            name: &format!("{}{}", self.dialect.library_prefix, public_name(function)),
            parameters: function.parameters.iter().map(|parameter| parameter.name).collect(),
            required: function.parameters.iter().filter(|parameter| parameter.default.is_none()).count(),
        };
        let bound = match signature.bind(&arguments.iter().map(|(label, _)| *label).collect::<Vec<_>>(), span)
        {
            Ok(bound) => bound,
            Err(fault) => {
                self.report(fault);
                return None;
            }
        };
        let passed = function.parameters.iter().zip(bound).map(|(parameter, argument)| match argument {
            Some(index) => self.pass(arguments[index].1.clone(), parameter.kind),
            None => Typed::number(parameter.default.expect("only optional parameters are left out"), span),
        });
        Some(passed.collect())
    }

    /// Converts one argument for a parameter of this kind.
    fn pass(&mut self, argument: Typed, kind: Kind) -> Typed {
        match kind {
            Kind::Number => self.number(argument),
            Kind::Text => self.characters(argument),
            Kind::Regex => self.checked_text(argument, |text| regex::compile(text).map(drop)),
            Kind::Pattern => self.checked_text(argument, number::check_pattern),
            Kind::DatePattern => self.checked_text(argument, date::check_pattern),
            Kind::Date => self.moment(argument, &Type::Date),
            Kind::Time => self.moment(argument, &Type::Time),
            Kind::TimeUnit => {
                self.checked_text(argument, |name| date::Unit::named(name.as_bytes()).map(drop))
            }
            Kind::Zone => self.checked_text(argument, date::check_zone),
            Kind::Numbers => self.numbers(argument),
            _ => self.flat(argument),
        }
    }

    /// Text in a small language of its own. A mistake in a literal need not wait for the run.
    fn checked_text(&mut self, argument: Typed, check: fn(&str) -> Outcome) -> Typed {
        if let Some(Constant::Text(text)) = self.constant(&argument)
            && let Err(fault) = check(&text)
        {
            return self.fail(fault.at(argument.span));
        }
        self.characters(argument)
    }

    /// A literal pattern says whether `_format` needs a number or a date.
    fn suited_to_pattern(&mut self, value: Typed, pattern: &Typed) -> Typed {
        match self.constant(pattern) {
            Some(Constant::Text(text)) if date::is_pattern(&text) => match date::format(0, &text) {
                Ok(_) => self.moment(value, &Type::Date),
                Err(fault) if value.ty == Type::Date => self.fail(fault.at(pattern.span)),
                Err(_) => self.moment(value, &Type::Time),
            },
            Some(_) => self.number(value),
            None => {
                self.check_for_long(&value);
                value
            }
        }
    }

    /// A number or a list of them. Cells in a list are read by the function.
    fn numbers(&mut self, value: Typed) -> Typed {
        match value.ty {
            Type::Cell | Type::Exact | Type::Text | Type::Date | Type::Time | Type::Moment => {
                self.number(value)
            }
            _ if value.ty.item() == Type::Text || value.ty.item().is_moment() => {
                self.mismatch(&value, &Type::list(Type::Number))
            }
            _ => {
                let list = self.flat(value);
                self.check_for_long(&list);
                list
            }
        }
    }
}

/// The functions that are one machine instruction are not called.
fn operation(function: &'static Function) -> Operation {
    match function {
        _ if *function == math::abs => Operation::Absolute,
        _ if *function == math::sqrt => Operation::SquareRoot,
        _ => Operation::Runtime(function),
    }
}

/// The type of a library function's result. `item` is the type of the first argument's items.
pub fn result_type(kind: Kind, item: Option<Type>) -> Type {
    let item = item.unwrap_or(Type::Any);
    match kind {
        Kind::Unit => Type::Unit,
        Kind::Never => Type::Never,
        Kind::Bool => Type::Bool,
        Kind::Int => Type::Int,
        Kind::Number => Type::Number,
        Kind::Text | Kind::Regex | Kind::Pattern | Kind::DatePattern | Kind::TimeUnit | Kind::Zone => {
            Type::Text
        }
        Kind::Date => Type::Date,
        Kind::Time => Type::Time,
        Kind::Moment => Type::Moment,
        Kind::Moments => Type::list(Type::Moment),
        Kind::Texts => Type::list(Type::Text),
        Kind::Any | Kind::Owned => Type::Any,
        Kind::Numbers => Type::list(Type::Number),
        Kind::List => Type::list(item),
        Kind::Extreme => extreme_type(item),
        Kind::Item => item.join(&Type::Empty),
    }
}

/// The type of the least or the greatest of some values. Cells are read as numbers for that.
pub fn extreme_type(item: Type) -> Type {
    if item == Type::Cell { Type::Exact } else { item.join(&Type::Empty) }
}

/// Whether a function that reduces a list is given a single value for it. In a formula that is one row's,
/// where the user most likely meant every row's.
pub fn takes_one_for_many<'a>(
    function: &Function,
    arguments: impl ExactSizeIterator<Item = &'a Type>,
) -> bool {
    let is_list = |kind| matches!(kind, Kind::List | Kind::Numbers);
    let is_single = |ty: &Type| {
        ty.is_moment()
            || matches!(ty.plain(), Type::Int | Type::Number | Type::Text | Type::Quantity | Type::Cell)
    };
    arguments.len() == function.parameters.len()
        && function
            .parameters
            .iter()
            .zip(arguments)
            .any(|(parameter, ty)| is_list(parameter.kind) && is_single(ty))
}
