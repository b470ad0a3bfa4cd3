//! Calls, and the built-in names that are more than a library function: they skip an argument, take a
//! table, or take any number of values.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::io::input::ReadOptions;
use tgn_runtime::io::output::Prose;
use tgn_runtime::native::abi::Function;
use tgn_runtime::native::intrinsics::{dates, errors, exact, sheet as sheet_functions, tables, values};
use tgn_runtime::native::library::{chance, math};
use tgn_runtime::plan::program::{Constant, Provenance, Running};

use super::sheet;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::lowering::flow::Merge;
use crate::front::lowering::library::Given;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind};
use crate::front::tablegen::tables::each::{Each, IT, misplaced_each};
use crate::front::tablegen::tables::selectors::{SELECTORS, misplaced_selector};
use crate::ir::{Columns, Type};

/// The built-in names that are used without a call.
pub const VALUES: &[&str] =
    &["_input", "_sheet", "_pi", "_rows", "_cols", "_row_head", "_col_head", "_row_next", "_col_next"];
/// The special forms: built-in functions that the compiler lowers itself.
const FORMS: &[&str] = &[
    "_print",
    "_write",
    "_table",
    "_rolling",
    "_read",
    "_file",
    "_sheet_name",
    "_if",
    "_case",
    "_between",
    "_default",
    "_try",
    "_each",
    "_length",
    "exit",
];

/// The built-in functions that are not in the library.
pub fn forms() -> impl Iterator<Item = &'static str> {
    FORMS
        .iter()
        .chain(SELECTORS)
        .copied()
        .chain(Running::NAMES.iter().map(|&(name, _)| name))
        .chain(Prose::NAMES.map(|(name, _)| name))
}

impl Lowerer<'_> {
    /// Lowers one of the built-in names that need no call, if this is one.
    pub fn builtin_value(&mut self, name: &Name) -> Option<Typed> {
        let span = name.span;
        Some(match name.text.as_str() {
            IT => self.it(span)?,
            "_input" => self.builder.input(&self.input, span),
            "_sheet" => self.builder.runtime(
                &sheet_functions::sheet_as_table,
                &[],
                Type::table(Columns::unknown()),
                span,
            ),
            "_pi" => self.builder.runtime(&math::pi, &[], Type::Number, span),
            "_rows" | "_cols" => Typed::nothing(Type::Lines(sheet::heading_axis(&name.text)?), span),
            "_row_next" | "_col_next" => {
                let fault = Fault::error(format!("`{}` can only be put to", name.text)).at(span);
                self.builder.fail(
                    fault.hint(format!("write `1, 2, 3 -> {}`; `_length(_rows)` counts the rows", name.text)),
                )
            }
            _ => {
                let headings = self.sheet_place(name)?;
                self.read_sheet(&headings, span)
            }
        })
    }

    pub fn is_builtin_function(&self, name: &str) -> bool {
        forms().any(|form| form == name) || self.builder.find_library(name).is_some()
    }

    /// Whether a call of this function may do more than give a value.
    pub fn has_effects(&self, function: &str) -> bool {
        matches!(function, "_print" | "_write" | "exit" | "_random" | "_normal" | "_uniform" | "_triangular")
            || Prose::NAMES.iter().any(|(name, _)| *name == function)
            || self.outline.functions.contains_key(function)
    }

    /// Lowers a call: of the program's own function if it has one of this name, or else of a built-in one.
    pub fn call(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Typed {
        if let Some(function) = self.outline.functions.get(name.text.as_str()) {
            self.builder.record_use(function.name.span, name.span);
            return self.call_function(function, arguments, span);
        }
        self.check_count_is_meant(name, arguments, span);
        if let Some(result) = self
            .statistic(name, arguments, span)
            .or_else(|| self.running(name, arguments, span))
            .or_else(|| self.prose(name, arguments, span))
        {
            return result;
        }
        match name.text.as_str() {
            "_print" => self.print(arguments, span),
            "_read" => self.read_file(arguments, span),
            "_file" => self.provenance(name, Provenance::File, arguments, span),
            "_sheet_name" => self.provenance(name, Provenance::Sheet, arguments, span),
            "_write" => self.write_file(arguments, span),
            "_table" => self.new_table(arguments, span),
            "_if" => self.choice(arguments, span, Self::expression),
            "_case" => self.case(arguments, span, Self::expression),
            "_between" => self.between(arguments, span),
            "_try" => self.try_or(arguments, span),
            "_each" => self.builder.fail(Each::bind(arguments, span).err().unwrap_or(misplaced_each(span))),
            selector if SELECTORS.contains(&selector) => self.builder.fail(misplaced_selector(span)),
            "_default" => self.default(arguments, span),
            "_length" => self.length_of_all(arguments, span),
            "exit" => self.exit(arguments, span),
            "_num" if matches!(arguments, [Argument { label: None, value }] if self.is_own_text(value)) => {
                let text = self.cell(&arguments[0].value);
                self.builder.runtime(&exact::own_text_to_exact, &[&text], Type::Exact, span)
            }
            _ => self.library_call(name, arguments, span),
        }
    }

    /// Whether it is text that the program wrote, with a decimal point whatever the files have.
    fn is_own_text(&mut self, value: &Expression) -> bool {
        match &value.kind {
            Kind::Call(name, _) if name.text == "_format" => true,
            Kind::Call(name, parts) if name.text == "_str" => {
                matches!(&parts[..], [part] if matches!(self.type_of(&part.value).plain(), Type::Number | Type::Quantity))
            }
            _ => value.is_constant(),
        }
    }

    fn library_call(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Typed {
        let given: Vec<Given> = arguments
            .iter()
            .enumerate()
            .map(|(place, argument)| (argument.label.as_ref(), self.library_argument(name, place, argument)))
            .collect();
        let Some(function) = self.builder.find_library(&name.text) else {
            return self.builder.fail(self.unknown_function(name));
        };
        self.check_list_is_given(
            function,
            name,
            arguments,
            &given.iter().map(|(_, value)| value).collect::<Vec<_>>(),
            span,
        );
        if chance::ALL.contains(&function) && self.is_about_row() && !self.scope().tests_pairs {
            let draw = self.draw(span);
            return self.builder.call_with_draw(function, draw, given, span);
        }
        self.watched_date(function, &given, span)
            .unwrap_or_else(|| self.call_on_values(function, given, span))
    }

    /// Lowers a library function's argument. Holidays that are the same for every row are read as dates once.
    fn library_argument(
        &mut self,
        function: &Name,
        place: usize,
        Argument { label, value }: &Argument,
    ) -> Typed {
        let are_holidays = function.text == "_workdays"
            && label.as_ref().map_or(place == 2, |label| label.text == "holidays");
        if !are_holidays || !self.is_invariant(value) {
            return self.expression(value);
        }
        value.name().into_iter().for_each(|name| self.note_variable_in_verb(name));
        self.hoist(|this| {
            let days = this.expression(value);
            let days = this.builder.flat(days);
            this.builder.runtime(&dates::read_dates, &[&days], Type::list(Type::Date), days.span)
        })
    }

    pub fn call_on_values(&mut self, function: &'static Function, given: Vec<Given>, span: Span) -> Typed {
        match (function.name, &given[..]) {
            ("first" | "tail", [(None, part @ Typed { ty: Type::Lines(_) | Type::Line(_), .. })]) => {
                self.end_of(part, function.name == "tail", span)
            }
            _ => self.builder.call_library(function, given, span),
        }
    }

    /// The arguments in the order of `parameters`, all of which are required.
    pub fn bind<'e, const N: usize>(
        &mut self,
        name: &str,
        parameters: [&str; N],
        arguments: &'e [Argument],
        span: Span,
    ) -> Option<[&'e Expression; N]> {
        let bound = self.bind_some(
            &Signature { name, parameters: parameters.to_vec(), required: N },
            arguments,
            span,
        )?;
        Some(bound.map(|value| value.expect("it is required")))
    }

    /// As `bind`, for a function with `N` parameters of which some may be left out.
    pub fn bind_some<'e, const N: usize>(
        &mut self,
        signature: &Signature,
        arguments: &'e [Argument],
        span: Span,
    ) -> Option<[Option<&'e Expression>; N]> {
        let labels: Vec<_> = arguments.iter().map(|argument| argument.label.as_ref()).collect();
        let bound = signature.bind(&labels, span).map_err(|fault| self.builder.report(fault)).ok()?;
        Some(std::array::from_fn(|parameter| bound[parameter].map(|index| &arguments[index].value)))
    }

    /// The values of arguments that may be any in number, but have no names.
    pub fn unnamed(&mut self, arguments: &[Argument]) -> Vec<Typed> {
        for label in arguments.iter().filter_map(|argument| argument.label.as_ref()) {
            self.builder.report(Fault::error("this function's arguments have no names").at(label.span));
        }
        arguments.iter().map(|argument| self.expression(&argument.value)).collect()
    }

    fn print(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let (values, mut merge) = (self.unnamed(arguments), Merge::default());
        match &values[..] {
            [table @ Typed { ty: Type::Table(_), .. }] => {
                return self.builder.runtime(&tables::print_table, &[table], Type::Unit, span);
            }
            [any @ Typed { ty: Type::Any, .. }] => {
                let is_printed = self.builder.runtime(&tables::print_if_table, &[any], Type::Bool, span);
                let otherwise = self.builder.branch(&is_printed);
                self.builder.arrive(&mut merge, Typed::nothing(Type::Unit, span), otherwise);
            }
            _ => {}
        }
        let line = self.builder.join_values(values, span);
        let done = self.builder.runtime(&values::print_values, &[&line], Type::Unit, span);
        self.builder.merge(merge, done, span)
    }

    fn read_file(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let is_path = |argument: &&Argument| argument.label.as_ref().is_none_or(|label| label.text == "path");
        let (paths, options): (Vec<_>, Vec<_>) = arguments.iter().partition(is_path);
        let [path] = paths[..] else {
            return self.builder.fail(
                Signature { name: "_read", parameters: vec!["path"], required: 1 }
                    .wrong_count(paths.len(), span),
            );
        };
        let path = self.expression(&path.value);
        let settings = options.into_iter().map(|option| self.read_option(option)).collect();
        let settings = self.builder.join_items(settings, span);
        self.builder.read_file(path, &settings, span)
    }

    fn read_option(&mut self, option: &Argument) -> (Option<Typed>, Typed) {
        let label = option.label.as_ref().expect("an option has a name");
        let (name, value) = (label.text.replace('_', "-"), self.expression(&option.value));
        if !ReadOptions::NAMES.contains(&name.as_str()) {
            let known: Vec<String> = ReadOptions::NAMES.iter().map(|name| name.replace('-', "_")).collect();
            let hint = names::suggestion(&label.text, known.iter().map(String::as_str), "options");
            self.builder.report(
                Fault::error(format!("`_read` has no option `{}`", label.text)).at(label.span).hint(hint),
            );
        } else if let Some(Constant::Text(text)) = self.builder.constant(&value)
            && let Err(fault) = ReadOptions::default().set(&name, &text)
        {
            self.builder.report(fault.at(value.span));
        }
        (Some(self.builder.text(&name, label.span)), value)
    }

    fn length_of_all(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let mut values = self.unnamed(arguments);
        if let ([argument], [value]) = (arguments, &values[..]) {
            self.check_length_is_meant(&argument.value, value, span);
        }
        let all = if values.len() == 1 { values.remove(0) } else { self.builder.join_values(values, span) };
        let length = self.length(all);
        self.builder.word(length)
    }

    fn exit(&mut self, arguments: &[Argument], span: Span) -> Typed {
        if arguments.is_empty() {
            return self.builder.runtime(&errors::exit_normally, &[], Type::Never, span);
        }
        let Some([message]) = self.bind("exit", ["message"], arguments, span) else {
            return Typed::never(span);
        };
        if let Kind::Number(_) = message.kind {
            let warning =
                Fault::warning("this is a message to fail with, not an exit status").at(message.span);
            self.builder.report(warning.hint("`exit()` ends normally, and `exit(\"why\")` with status 1"));
        }
        let message = self.expression(message);
        let message = self.builder.scalar(message);
        self.builder.runtime(&errors::exit_with, &[&message], Type::Never, span)
    }
}
