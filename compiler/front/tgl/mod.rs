//! TGL: records, tables derived from them, and parameters. Nothing converts by itself.

mod arrays;
mod ast;
mod data_tables;
mod methods;
mod objects;
mod parameters;
pub mod wording;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/tgl/grammar.rs"
);

use std::collections::{HashMap, HashSet};

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::{lists, values};

use super::Lowered;
use super::braced::ast::{Declaration, Function, Kind, Operator, TypeName};
use super::braced::{Functions, Rules, State, Statements};
use super::lowering::builder::Typed;
use super::lowering::flow::Merge;
use super::lowering::parameters::description;
use super::lowering::variables::Variable;
use super::syntax::token::{Lexeme, Token};
use super::syntax::{self, Comments};
use crate::ir::{Arithmetic, Comparison, Type};
use ast::Own;

type Node = super::braced::ast::Node<Own>;

/// The state while a TGL program is lowered.
struct Tgl<'a> {
    state: State<'a, Own>,
    tables: HashMap<String, objects::Defined>,
    input: Variable,
    /// While a Data Table's members are lowered to read a stream: what `item` is.
    streaming: Option<data_tables::Streaming>,
    /// The Tables whose members some function assigns.
    changed_in_functions: HashSet<usize>,
}

/// Parses and checks a TGL program, and writes its IR.
pub fn lower(source: &str) -> Lowered {
    let (program, comments) = match parse(source) {
        Ok(parsed) => parsed,
        Err(fault) => return Lowered::failed(fault),
    };
    let mut state = State::new(&wording::DIALECT, &program);
    state.builder.module.program.description = description(source, &comments);
    let input = state.builder.declare_input();
    let mut tgl =
        Tgl { state, tables: HashMap::new(), input, streaming: None, changed_in_functions: HashSet::new() };
    let statements: Vec<&Node> =
        program.iter().filter(|node| !tgl.declare_parameter(node, source, &comments)).collect();
    statements.into_iter().for_each(|node| tgl.statement(node));
    tgl.state.builder.finish(Typed::int(0, Span::default()))
}

fn parse(source: &str) -> Outcome<(Vec<Node>, Comments<'_>)> {
    syntax::parse(source, &wording::LEXICON, |mut lexemes| {
        mark_leading_ifs(&mut lexemes);
        grammar::ProgramParser::new().parse(syntax::feed(lexemes))
    })
}

/// An `if` that starts a statement ends at its last brace, so the grammar needs to tell it from others.
fn mark_leading_ifs(lexemes: &mut [Lexeme]) {
    let mut open = Vec::new();
    for index in 0..lexemes.len() {
        let last = index.checked_sub(1).map(|last| lexemes[last].token.clone());
        match lexemes[index].token {
            // Each open bracket, and whether it holds statements.
            Token::Symbol(bracket @ ("(" | "[" | "{")) => {
                open.push(bracket == "{" && last != Some(Token::Symbol(":=")))
            }
            Token::Symbol(")" | "]" | "}") => _ = open.pop(),
            Token::Keyword("if")
                if matches!(last, None | Some(Token::Symbol(";" | "{" | "}")))
                    && open.last() != Some(&false) =>
            {
                lexemes[index].token = Token::Keyword("leading if");
            }
            _ => {}
        }
    }
}

impl<'a> Rules<'a> for Tgl<'a> {
    type Own = Own;

    fn state(&mut self) -> &mut State<'a, Own> {
        &mut self.state
    }

    fn resolve(&mut self, ty: &TypeName) -> Type {
        match self.named_type(&ty.word) {
            item if ty.is_list && item != Type::Never => Type::Array(item.into()),
            plain => plain,
        }
    }

    fn zero(&mut self, ty: &Type, span: Span) -> Typed {
        self.zeroed(ty, span)
    }

    fn coerce(&mut self, value: Typed, to: &Type) -> Typed {
        match (&value.ty, to) {
            (Type::Record(row), Type::Records(table)) if row == table => self.table_of_one(value, to.clone()),
            _ => self.builder().require(value, to),
        }
    }

    fn condition(&mut self, value: Typed) -> Typed {
        self.builder().require(value, &Type::Bool)
    }

    fn operate(&mut self, operator: Operator, left: Typed, right: Typed, span: Span) -> Typed {
        match (operator, &left.ty, &right.ty) {
            (Operator::In, _, Type::Array(item)) => {
                let left = self.coerce(left, item);
                let left = self.builder().word(left);
                self.builder().runtime(&lists::list_contains, &[&right, &left], Type::Bool, span)
            }
            (Operator::In, ..) => self.builder().mismatch(&right, &Type::Array(Type::Any.into())),
            (Operator::Arithmetic(Arithmetic::Add), Type::Text, _)
            | (Operator::Arithmetic(Arithmetic::Add), _, Type::Text) => {
                let [left, right] = [left, right].map(|side| self.builder().require(side, &Type::Text));
                self.builder().arithmetic(Arithmetic::Add, left, right, span)
            }
            (
                Operator::Compare(test @ (Comparison::Equal | Comparison::NotEqual)),
                Type::Record(_) | Type::Array(_),
                _,
            ) if left.ty == right.ty => {
                let equal = self.builder().runtime(&values::equal, &[&left, &right], Type::Bool, span);
                if test == Comparison::Equal { equal } else { self.builder().not(&equal, span) }
            }
            _ => self.builder().operate_on_same_type(operator, left, right, span),
        }
    }

    fn own(&mut self, node: &'a Node, expected: Option<&Type>) -> Option<Typed> {
        let span = node.span;
        Some(match &node.kind {
            Kind::Name(name) => return self.special_name(name),
            Kind::Assign(_, pair) => return self.assign_parameter(pair),
            Kind::Block(statements) => self.block_value(statements, expected, span),
            Kind::If(pair, Some(otherwise)) => self.choice(pair, otherwise, expected),
            Kind::Index(pair) => self.index(pair, span),
            Kind::Member(object, name) => self.member(object, name),
            Kind::Method(object, name, arguments) => self.method(object, name, arguments, span),
            Kind::Call(name, arguments) => return self.construct(name, arguments, span),
            Kind::Items(_) => self.builder().fail(
                Fault::error("only an array is given values in braces")
                    .at(span)
                    .hint("as in `Int sizes[2] := { 1, 2 };`"),
            ),
            Kind::Function(function) => {
                self.define_function(function);
                Typed::nothing(Type::Unit, span)
            }
            Kind::Own(own) => {
                match &**own {
                    Own::Foreach(over, body) => self.foreach(over, body),
                    Own::Table(table) => self.define_table(table),
                }
                Typed::nothing(Type::Unit, span)
            }
            _ => return None,
        })
    }

    fn assign(&mut self, target: &'a Node, _: Option<Arithmetic>, value: &'a Node) -> Typed {
        self.assign_part(target, value)
    }

    fn declare(&mut self, declaration: &'a Declaration<Own>) {
        let (name, ty) = (&declaration.name, self.resolve(&declaration.ty));
        let value = match (&ty, &declaration.value) {
            (Type::Array(item), _) => self.new_array(item, declaration),
            (_, Some(value)) => self.value_as(value, &ty),
            (_, None) => self.zeroed(&ty, name.span),
        };
        if name.text.starts_with('$')
            && self.state.builder.is_at_top_level() == self.state.find_variable(&name.text).is_none()
        {
            return self.builder().report(
                Fault::error("a name with `$` is a parameter, and needs a default at top level")
                    .at(name.span)
                    .hint("as in `$rate := 1.0;`"),
            );
        }
        self.state.declare(name, ty, value);
    }

    fn body(&mut self, function: &'a Function<Own>) {
        let result = self.result_type();
        let value = self.value_as(&function.body, &result);
        self.builder().return_value(value);
    }
}

impl<'a> Tgl<'a> {
    fn special_name(&mut self, name: &Name) -> Option<Typed> {
        let (message, hint) = match name.text.as_str() {
            _ if let Some(value) = self.streamed_name(name) => return Some(value),
            _ if self.state.find_variable(&name.text).is_some() => return None,
            "item" => (
                "there is no `item` here",
                "it is the current object in `foreach` and in a Data Table's members",
            ),
            "self" => (
                "there is no `self` here",
                "it is the object in a method, such as `Func Int Person::age() { … }`",
            ),
            "Input" => ("`Input` can only be given to a Data Table, or printed", "as in `Price(Input)`"),
            "Output" => ("`Output` can only be printed to", "as in `Output.print(x)`"),
            _ => return self.as_parameter(name).map(|parameter| self.builder().load(&parameter, name.span)),
        };
        Some(self.builder().fail(Fault::error(message).at(name.span).hint(hint)))
    }

    fn block_value(&mut self, statements: &'a [Node], expected: Option<&Type>, span: Span) -> Typed {
        let mut value = Typed::nothing(Type::Unit, span);
        let mut rest = statements
            .iter()
            .rev()
            .skip_while(|node| matches!(&node.kind, Kind::Block(empty) if empty.is_empty()));
        let Some(last) = rest.next() else { return value };
        let earlier: Vec<&Node> = rest.collect();
        self.scoped(span, |this| {
            earlier.into_iter().rev().for_each(|node| this.statement(node));
            value = match expected {
                Some(ty) => this.value_as(last, ty),
                None => this.lower(last, None),
            };
        });
        value
    }

    /// An `if` whose value is used.
    fn choice(&mut self, [test, yes]: &'a [Node; 2], no: &'a Node, expected: Option<&Type>) -> Typed {
        let (test, mut merge) = (self.test(test), Merge::default());
        let otherwise = self.builder().branch(&test);
        let first = self.lower(yes, expected);
        self.builder().arrive(&mut merge, first.clone(), otherwise);
        let second =
            if first.ty == Type::Never { self.lower(no, expected) } else { self.value_as(no, &first.ty) };
        self.builder().merge(merge, second, no.span)
    }

    /// A function must be declared before it is called, so it is checked where it stands.
    fn define_function(&mut self, function: &'a Function<Own>) {
        self.check_place(&function.name);
        if self.tables.contains_key(&function.name.text) {
            self.builder().report(
                Fault::error(format!("`{}` is already a Table", function.name.text)).at(function.name.span),
            );
        }
        self.add_function(function);
        self.check_function(function);
    }
}
