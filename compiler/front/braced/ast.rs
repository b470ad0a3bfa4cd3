//! The syntax tree that TGL, TPL and TabPro share. `X` is whatever a language has of its own.

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;

pub use crate::front::lowering::operators::Operator;
use crate::ir::Arithmetic;

/// A statement or an expression; in TGL the two are much the same.
pub struct Node<X> {
    pub kind: Kind<X>,
    pub span: Span,
}

/// What a node is, with its children.
pub enum Kind<X> {
    /// The digits as written, since their type depends on the language.
    Number(String),
    Text(String),
    Bool(bool),
    Name(Name),
    /// Items in braces.
    Items(Vec<Node<X>>),
    Negate(Box<Node<X>>),
    Not(Box<Node<X>>),
    Binary(Operator, Box<[Node<X>; 2]>),
    /// The target, then the value. `+=` and its kin have an operator.
    Assign(Option<Arithmetic>, Box<[Node<X>; 2]>),
    Index(Box<[Node<X>; 2]>),
    Member(Box<Node<X>>, Name),
    Call(Name, Vec<Node<X>>),
    Method(Box<Node<X>>, Name, Vec<Node<X>>),
    Block(Vec<Node<X>>),
    /// The test and the first branch, then any `else`.
    If(Box<[Node<X>; 2]>, Option<Box<Node<X>>>),
    Loop(Box<Loop<X>>),
    Return(Option<Box<Node<X>>>),
    Break,
    Continue,
    Declare(Box<Declaration<X>>),
    Function(Box<Function<X>>),
    Own(Box<X>),
}

/// A `while` or `for` loop, each part of whose heading may be absent.
pub struct Loop<X> {
    pub start: Option<Node<X>>,
    pub test: Option<Node<X>>,
    pub step: Option<Node<X>>,
    pub body: Node<X>,
}

/// A type as written: a word, and whether it is a list or array of that.
#[derive(Clone)]
pub struct TypeName {
    pub word: Name,
    pub is_list: bool,
}

/// A variable's declaration.
pub struct Declaration<X> {
    pub ty: TypeName,
    pub name: Name,
    pub size: Option<Node<X>>,
    pub value: Option<Node<X>>,
}

/// A function's definition.
pub struct Function<X> {
    pub name: Name,
    pub parameters: Vec<(TypeName, Name)>,
    pub result: Option<TypeName>,
    /// The variable that holds the result, in a language that names it.
    pub result_name: Option<Name>,
    pub body: Node<X>,
}

impl<X> Node<X> {
    pub fn new(start: usize, kind: Kind<X>, end: usize) -> Self {
        Self { kind, span: Span::new(start, end) }
    }

    pub fn binary(left: Self, operator: Operator, right: Self) -> Self {
        Self { span: left.span.to(right.span), kind: Kind::Binary(operator, Box::new([left, right])) }
    }

    /// Parentheses leave no node, but widen the span of what is in them.
    pub fn is_parenthesised(&self) -> bool {
        matches!(&self.kind, Kind::Binary(_, pair) if self.span.start < pair[0].span.start)
    }

    /// The statements of a block; any other statement is a block of one.
    pub fn statements(&self) -> &[Self] {
        if let Kind::Block(statements) = &self.kind { statements } else { std::slice::from_ref(self) }
    }
}

impl TypeName {
    pub fn plain(word: Name) -> Self {
        Self { word, is_list: false }
    }
}
