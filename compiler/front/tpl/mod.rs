//! TPL: a subset of C, with typed lists and tables that are passed by reference.

mod ast;
mod lists;
mod shapes;
mod tables;
pub mod wording;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/tpl/grammar.rs"
);

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::arrays;

use super::Lowered;
use super::braced::ast::{Function, Kind, Operator, TypeName};
use super::braced::{Functions, Rules, State, Statements};
use super::lowering::builder::Typed;
use super::lowering::calls::Signature;
use super::lowering::parameters::description;
use super::lowering::variables::Variable;
use super::syntax::{self, Comments};
use crate::ir::{Arithmetic, Operand, Operation, Type, Width};
use ast::Own;
use shapes::{ANY_SHAPE, Shapes, table_type};

type Node = super::braced::ast::Node<Own>;

/// The state while a TPL program is lowered.
struct Tpl<'a> {
    state: State<'a, Own>,
    shapes: Shapes,
    input: Variable,
    /// While `newcolumn`'s formula is lowered: its frame, and the table whose columns strings may name.
    formula: Option<(usize, Type)>,
}

/// Parses and checks a TPL program, and writes its IR.
pub fn lower(source: &str) -> Lowered {
    let (program, comments) = match parse(source) {
        Ok(parsed) => parsed,
        Err(fault) => return Lowered::failed(fault),
    };
    let mut results = shapes::Results::new();
    loop {
        let (mut state, known) = (State::new(&wording::DIALECT, &program), results.len());
        state.builder.module.program.description = description(source, &comments);
        let input = state.builder.declare_input();
        let mut tpl = Tpl { state, shapes: Shapes::knowing(results), input, formula: None };
        tpl.add_functions(&program);
        program.iter().for_each(|node| tpl.statement(node));
        let status = tpl.call_main();
        let unknown = std::mem::take(&mut tpl.shapes.unknown_results);
        if unknown.is_empty() || tpl.shapes.results.len() == known {
            tpl.check_uncalled_functions();
            if let Some(&span) = unknown.first().filter(|_| !tpl.state.builder.has_errors()) {
                let fault = Fault::error("the columns of this call's result cannot be worked out").at(span);
                tpl.builder().report(
                    fault.hint("some `return` must give a table that does not come from the recursion"),
                );
            }
            return tpl.state.builder.finish(status);
        }
        results = tpl.shapes.results;
    }
}

fn parse(source: &str) -> Outcome<(Vec<Node>, Comments<'_>)> {
    syntax::parse(source, &wording::LEXICON, |lexemes| {
        grammar::ProgramParser::new().parse(syntax::feed(lexemes))
    })
}

impl<'a> Rules<'a> for Tpl<'a> {
    type Own = Own;

    fn state(&mut self) -> &mut State<'a, Own> {
        &mut self.state
    }

    fn resolve(&mut self, TypeName { word, is_list }: &TypeName) -> Type {
        let ty = match word.text.as_str() {
            "int" => Type::Int,
            "float" => Type::Number,
            "string" => Type::Text,
            _ if *is_list => {
                return self
                    .builder()
                    .fail(Fault::error("a list holds int, float or string").at(word.span))
                    .ty;
            }
            "bool" => Type::Bool,
            "table" => table_type(ANY_SHAPE),
            _ => Type::Unit,
        };
        if *is_list { Type::Array(ty.into()) } else { ty }
    }

    fn is_open(&self, ty: &Type) -> bool {
        *ty == table_type(ANY_SHAPE)
    }

    fn can_join(&mut self, given: &[Type], outer: &[Type]) -> bool {
        self.shapes.join(given, outer)
    }

    fn result_of_call(
        &mut self,
        function: &Function<Own>,
        arguments: &[Type],
        result: Type,
        span: Span,
    ) -> Type {
        self.shapes.result_of_call(function, arguments, result, span)
    }

    fn zero(&mut self, ty: &Type, span: Span) -> Typed {
        match ty {
            Type::Array(item) => self.new_list(&[], item, span),
            Type::Record(_) => self.builder().fail(
                Fault::error("a table needs its columns")
                    .at(span)
                    .hint("as in `table t = {\"name\", \"age\"} {string, int};`"),
            ),
            Type::Unit => self.builder().fail(Fault::error("a variable cannot be void").at(span)),
            _ => self.builder().zero(ty, span),
        }
    }

    fn coerce(&mut self, value: Typed, to: &Type) -> Typed {
        let span = value.span;
        match (&value.ty, to, value.operand) {
            (Type::Record(_), Type::Record(_), _) => self.as_table(value, to),
            (Type::Any, Type::Int, _) => {
                self.builder().runtime(&arrays::cell_to_integer, &[&value], Type::Int, span)
            }
            (Type::Int, Type::Number, Operand::Int(literal))
                if let Err(fault) = syntax::number(&literal.unsigned_abs().to_string(), span) =>
            {
                self.builder()
                    .fail(fault.hint("a float is exact up to 9007199254740992; add `.0` to have it rounded"))
            }
            (Type::Any, Type::Number | Type::Text, _) => self.typed_cell(value, to),
            (Type::Int | Type::Bool, Type::Number, _) => self.builder().word(value),
            (Type::Number | Type::Bool, Type::Int, _) => {
                self.builder().emit(Operation::Convert(Width::Bits64), &[&value], Type::Int, span)
            }
            (Type::Int, Type::Bool, Operand::Int(bit @ (0 | 1))) => Typed::bool(bit == 1, span),
            (_, Type::Unit, _) => self.builder().fail(Fault::error("a variable cannot be void").at(span)),
            _ => self.builder().require(value, to),
        }
    }

    fn condition(&mut self, value: Typed) -> Typed {
        if value.ty == Type::Int {
            self.builder().truth(value)
        } else {
            self.builder().require(value, &Type::Bool)
        }
    }

    /// A bool is an int, and an int next to a float is a float.
    fn operate(&mut self, operator: Operator, left: Typed, right: Typed, span: Span) -> Typed {
        let is_number = |side: &Typed| matches!(side.ty, Type::Int | Type::Number | Type::Bool);
        let float = [&left, &right].into_iter().find(|side| side.ty == Type::Number).cloned();
        let common = match float {
            _ if left.ty == Type::Any => return self.builder().mismatch(&left, &right.ty),
            _ if matches!(operator, Operator::Arithmetic(_))
                && (is_number(&left) || is_number(&right))
                && let Some(fault) = self.misspelt_column(&left).or_else(|| self.misspelt_column(&right)) =>
            {
                return self.builder().fail(fault);
            }
            _ if !is_number(&left) || !is_number(&right) => {
                return self.builder().operate_on_same_type(operator, left, right, span);
            }
            Some(float) if operator == Operator::Arithmetic(Arithmetic::Remainder) => {
                return self.builder().mismatch(&float, &Type::Int);
            }
            Some(_) => Type::Number,
            None => Type::Int,
        };
        let (left, right) = (self.coerce(left, &common), self.coerce(right, &common));
        self.builder().operate_on_same_type(operator, left, right, span)
    }

    fn own(&mut self, node: &'a Node, expected: Option<&Type>) -> Option<Typed> {
        let span = node.span;
        Some(match &node.kind {
            Kind::Text(text) => return self.named_column(text, span),
            Kind::Not(inner) => {
                let inner = self.value(inner);
                let inner = self.builder().require(inner, &Type::Bool);
                self.builder().not(&inner, span)
            }
            Kind::Items(items) => self.list_literal(items, expected, span),
            Kind::Index(pair) => self.index(pair, span),
            Kind::Member(object, name) => self.method(object, name, &[], span),
            Kind::Method(object, name, arguments) => self.method(object, name, arguments, span),
            Kind::Call(name, arguments) if !self.state.functions.contains_key(&name.text) => {
                return self.built_in(name, arguments, span);
            }
            Kind::Own(own) => match &**own {
                Own::Table(names, types) => self.new_table(names, types, span),
                Own::After(operator, assignment) => {
                    let undo =
                        if *operator == Arithmetic::Add { Arithmetic::Subtract } else { Arithmetic::Add };
                    match self.value(assignment) {
                        new @ Typed { ty: Type::Int, .. } => self.builder().emit(
                            Operation::Integer(undo, Width::Unchecked),
                            &[&new, &Typed::int(1, span)],
                            Type::Int,
                            span,
                        ),
                        other => self.builder().mismatch(&other, &Type::Int),
                    }
                }
            },
            _ => return None,
        })
    }

    fn assign(&mut self, target: &'a Node, operator: Option<Arithmetic>, value: &'a Node) -> Typed {
        self.assign_item(target, operator, value)
    }

    fn body(&mut self, function: &'a Function<Own>) {
        let span = function.name.span;
        function.body.statements().iter().for_each(|node| self.statement(node));
        let value = match self.result_type() {
            Type::Unit => Typed::nothing(Type::Unit, span),
            Type::Int if function.name.text == "main" => Typed::int(0, span),
            _ if !self.builder().is_reachable() => return,
            _ => self.builder().fail(
                Fault::error(format!("`{}` can reach its end without a `return`", function.name.text))
                    .at(span),
            ),
        };
        self.builder().return_value(value);
    }
}

impl<'a> Tpl<'a> {
    /// Calls `main`, if there is one, and gives the exit status.
    fn call_main(&mut self) -> Typed {
        let none = Typed::int(0, Span::default());
        let Some(&main) = self.state.functions.get("main") else { return none };
        let (span, result) = (main.name.span, main.result.as_ref().map(|ty| self.resolve(ty)));
        if !main.parameters.is_empty() || !matches!(result, Some(Type::Int | Type::Unit)) {
            return self.builder().fail(
                Fault::error("`main` takes no parameters, and gives an int or nothing")
                    .at(span)
                    .hint("write `int main()`"),
            );
        }
        Some(self.call_with(main, &[], span)).filter(|status| status.ty == Type::Int).unwrap_or(none)
    }

    fn built_in(&mut self, name: &Name, arguments: &'a [Node], span: Span) -> Option<Typed> {
        match (name.text.as_str(), arguments) {
            ("print", [value]) => {
                let value = self.value(value);
                Some(match value.ty {
                    Type::Record(_) => self.print_table(&value, span),
                    _ => {
                        let items = self.as_cells(value);
                        self.builder().print_values(&items, span)
                    }
                })
            }
            ("print", _) => Some(
                self.builder().fail(
                    Signature { name: "print", parameters: vec!["x"], required: 1 }
                        .wrong_count(arguments.len(), span),
                ),
            ),
            ("printf" | "puts" | "println", _) => Some(
                self.builder().fail(
                    Fault::error(format!("there is no function `{}`", name.text))
                        .at(name.span)
                        .hint("write `print(x)`"),
                ),
            ),
            _ => None,
        }
    }

    /// A value or a list as the runtime's words, with every digit of an int kept.
    fn as_cells(&mut self, value: Typed) -> Typed {
        match (&value.ty, value.operand) {
            (_, Operand::Int(small)) if small.unsigned_abs() < 1 << 53 => self.builder().word(value),
            (Type::Int, _) => self.builder().runtime(&arrays::box_integer, &[&value], Type::Any, value.span),
            (Type::Array(item), _) if **item == Type::Int => self.builder().runtime(
                &arrays::integers_to_list,
                &[&value],
                Type::list(Type::Any),
                value.span,
            ),
            _ => self.builder().word(value),
        }
    }
}
