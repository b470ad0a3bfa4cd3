//! TabPro: rows and columns as values, with arithmetic element by element.
//!
//! An element is a number or a string, and which is known only when it is used.

mod ast;
mod filter;
mod generate;
mod lines;
pub mod wording;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/tabpro/grammar.rs"
);

use std::cell::OnceCell;

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::native::intrinsics::values;

use super::Lowered;
use super::braced::ast::{Declaration, Function, Kind, Operator, TypeName};
use super::braced::{Functions, Rules, State, Statements};
use super::lowering::builder::Typed;
use super::lowering::calls::{Signature, unknown_function};
use super::lowering::parameters::description;
use super::syntax::{self, Comments};
use crate::ir::{Arithmetic, Comparison, Operation, Type};
use ast::Own;

type Node = super::braced::ast::Node<Own>;

const STATISTICS: [&str; 4] = ["mean", "median", "mode", "variance"];

/// The state while a TabPro program is lowered.
struct TabPro<'a> {
    state: State<'a, Own>,
    settings: generate::Settings,
    filters: filter::Filters<'a>,
    /// The statistics library, parsed when it is first called.
    library: &'a OnceCell<Vec<Node>>,
}

/// The type of a *line*: a row or a column.
fn line_type() -> Type {
    Type::list(Type::Any)
}

/// Parses and checks a TabPro program, and writes its IR.
pub fn lower(source: &str) -> Lowered {
    let (program, comments) = match parse(source) {
        Ok(parsed) => parsed,
        Err(fault) => return Lowered::failed(fault),
    };
    let (mut state, library) = (State::new(&wording::DIALECT, &program), OnceCell::new());
    state.builder.module.program.description = description(source, &comments);
    let settings = generate::Settings::declare(&mut state.builder);
    let filters = filter::Filters::new(&mut state.builder);
    let mut tabpro = TabPro { state, settings, filters, library: &library };
    tabpro.add_functions(&program);
    program.iter().for_each(|node| tabpro.statement(node));
    tabpro.check_uncalled_functions();
    tabpro.finish_settings();
    tabpro.finish_filters();
    tabpro.state.builder.finish(Typed::int(0, Span::default()))
}

fn parse(source: &str) -> Outcome<(Vec<Node>, Comments<'_>)> {
    syntax::parse(source, &wording::LEXICON, |lexemes| {
        grammar::ProgramParser::new().parse(syntax::feed(lexemes))
    })
}

impl<'a> Rules<'a> for TabPro<'a> {
    type Own = Own;

    fn state(&mut self) -> &mut State<'a, Own> {
        &mut self.state
    }

    fn resolve(&mut self, ty: &TypeName) -> Type {
        match ty.word.text.as_str() {
            "num" => Type::Number,
            "string" => Type::Text,
            _ => line_type(),
        }
    }

    fn zero(&mut self, ty: &Type, span: Span) -> Typed {
        if *ty == line_type() {
            self.builder().list_of_words(&[], span)
        } else {
            self.builder().zero(ty, span)
        }
    }

    fn coerce(&mut self, value: Typed, to: &Type) -> Typed {
        let builder = self.builder();
        match (&value.ty, to) {
            (Type::Bool, Type::Number) => builder.number(value),
            (Type::Any, Type::Number) => lines::as_number(builder, value),
            (Type::Any, Type::Text) => builder.runtime(&values::to_text, &[&value], Type::Text, value.span),
            (Type::Number | Type::Text | Type::Bool, Type::Any) => builder.widen(value, to),
            _ => builder.require(value, to),
        }
    }

    fn condition(&mut self, value: Typed) -> Typed {
        let value = if value.ty == Type::Bool { value } else { self.coerce(value, &Type::Number) };
        self.builder().truth(value)
    }

    fn operate(&mut self, operator: Operator, left: Typed, right: Typed, span: Span) -> Typed {
        let has = |ty: &Type| left.ty == *ty || right.ty == *ty;
        let common = match operator {
            Operator::Arithmetic(operator) if has(&line_type()) => {
                return self.each_element(operator, left, right, span);
            }
            Operator::Compare(test @ (Comparison::Equal | Comparison::NotEqual))
                if has(&Type::Any) && !has(&line_type()) =>
            {
                return self.builder().compare(test, left, right, span);
            }
            Operator::Compare(Comparison::Equal | Comparison::NotEqual) if left.ty == Type::Text => {
                Type::Text
            }
            _ => Type::Number,
        };
        let left = self.coerce(left, &common);
        let right = if left.ty == Type::Never { left.clone() } else { self.coerce(right, &common) };
        if right.ty == Type::Never {
            right
        } else {
            self.builder().operate_on_same_type(operator, left, right, span)
        }
    }

    fn own(&mut self, node: &'a Node, _: Option<&Type>) -> Option<Typed> {
        let span = node.span;
        Some(match &node.kind {
            Kind::Name(name) => return self.special_name(name),
            Kind::Assign(operator, pair) => return self.assign_setting(*operator, pair),
            Kind::Binary(Operator::Compare(outer), pair)
                if outer.is_ordering() && is_bare_ordering(&pair[0]) =>
            {
                self.builder().fail(
                    Fault::error("comparisons cannot be chained").at(span).hint("write `a < b && b < c`"),
                )
            }
            Kind::Negate(inner) if !matches!(inner.kind, Kind::Number(_)) => {
                let inner = self.value(inner);
                self.operate(
                    Operator::Arithmetic(Arithmetic::Multiply),
                    inner,
                    Typed::number(-1.0, span),
                    span,
                )
            }
            Kind::Items(items) => self.line_literal(items, span),
            Kind::Member(line, _) => {
                let line = self.value_as(line, &line_type());
                let size = self.builder().emit(Operation::Length, &[&line], Type::Int, span);
                self.builder().word(size)
            }
            Kind::Call(name, arguments) if name.text == "generate_table" => self.generate(arguments, span),
            Kind::Call(name, arguments) => return self.statistic(name, arguments, span),
            Kind::Own(own) if let Own::Each(range, body) = &**own => self.range_block(range, body),
            Kind::Own(own) if let Own::Heading(ty, _) = &**own => {
                self.builder().fail(Fault::error("only a label in `col_heading` has a type").at(ty.span))
            }
            Kind::Index(_) | Kind::Own(_) => self.part(node),
            _ => return None,
        })
    }

    fn assign(&mut self, target: &'a Node, operator: Option<Arithmetic>, value: &'a Node) -> Typed {
        self.assign_part(target, operator, value)
    }

    fn declare(&mut self, declaration: &'a Declaration<Own>) {
        let Declaration { ty: written, name, value, .. } = declaration;
        let ty = self.resolve(written);
        let value = match value {
            Some(value) => self.value_as(value, &ty),
            None => self.zero(&ty, name.span),
        };
        if self.state.functions.contains_key(&name.text) {
            let fault = Fault::error(format!("`{}` is the name of a function", name.text)).at(name.span);
            self.builder().report(fault.hint("variables and functions share one set of names"));
        }
        self.state.declare(name, ty, value);
        self.note_line(name, &written.word.text);
    }

    fn body(&mut self, function: &'a Function<Own>) {
        let result = function.result.iter().zip(&function.result_name);
        for (ty, name) in function.parameters.iter().map(|(ty, name)| (ty, name)).chain(result) {
            self.note_line(name, &ty.word.text);
        }
        function.body.statements().iter().for_each(|node| self.statement(node));
        if self.builder().is_reachable() {
            self.return_statement(None, function.name.span);
        }
    }
}

impl<'a> TabPro<'a> {
    /// Lowers a call of the statistics library, if it is one. The library is lowered anew for each call, so
    /// that its errors can point there.
    fn statistic(&mut self, name: &Name, arguments: &'a [Node], span: Span) -> Option<Typed> {
        if self.state.functions.contains_key(&name.text)
            || (!STATISTICS.contains(&name.text.as_str())
                && self.builder().find_library(&name.text).is_some())
        {
            return None;
        } else if name.text == "print" {
            return Some(
                self.builder().fail(
                    unknown_function(name, []).hint("`generate_table(0);` prints the rows and columns"),
                ),
            );
        } else if !STATISTICS.contains(&name.text.as_str()) {
            return names::nearest(&name.text, STATISTICS)
                .map(|_| self.builder().fail(unknown_function(name, STATISTICS)));
        }
        let [argument] = arguments else {
            return Some(
                self.builder().fail(
                    Signature { name: &name.text, parameters: vec!["values"], required: 1 }
                        .wrong_count(arguments.len(), span),
                ),
            );
        };
        let (values, fewest) =
            (self.value_as(argument, &line_type()), if name.text == "variance" { 2 } else { 1 });
        let builder = self.builder();
        let size = builder.emit(Operation::Length, &[&values], Type::Int, span);
        let is_enough = builder.emit(
            Operation::Compare(Comparison::GreaterOrEqual),
            &[&size, &Typed::int(fewest, span)],
            Type::Bool,
            span,
        );
        let message = format!(
            "`{}` needs at least {}",
            name.text,
            tgn_runtime::base::fault::counted(fewest as usize, "value")
        );
        builder.unless_fail(&is_enough, |builder| builder.fail_at_run_time(&message, span));

        let library = self
            .library
            .get_or_init(|| parse(include_str!("statistics.tabpro")).expect("the library is well formed").0);
        let own_functions = std::mem::take(&mut self.state.functions);
        self.add_functions(library);
        self.builder().call_site = Some(span);
        let result = self.call_with(self.state.functions[&name.text], &[values], span);
        (self.state.functions, self.state.builder.call_site) = (own_functions, None);
        Some(result)
    }
}

fn is_bare_ordering(node: &Node) -> bool {
    matches!(node.kind, Kind::Binary(Operator::Compare(inner), _) if inner.is_ordering())
        && !node.is_parenthesised()
}
