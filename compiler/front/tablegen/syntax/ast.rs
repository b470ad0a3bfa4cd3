//! The syntax tree of a TableGen program.

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::value::long::Long;

pub use crate::front::lowering::operators::Operator;
use crate::ir::Arithmetic;

/// Statements that are indented alike.
pub type Block = Vec<Statement>;

/// One line, or a header and its blocks.
pub enum Statement {
    Expression(Expression),
    /// `value -> target -> …`
    Put(Expression, Vec<Expression>),
    /// The `if` and each `elseif`, then the `else`.
    If(Vec<(Expression, Block)>, Block),
    While(Expression, Block),
    Foreach(Name, Expression, Block),
    Function(Function),
    /// `use "file"`. The file has been read by the time that this is parsed.
    Use(Span),
    Return(Span, Option<Expression>),
    Break(Span),
    Continue(Span),
}

impl Statement {
    /// Where it is, or where the first expression in it is.
    pub fn span(&self) -> Span {
        match self {
            Self::Expression(value) | Self::Put(value, _) | Self::While(value, _) => value.span,
            Self::If(arms, _) => arms[0].0.span,
            Self::Foreach(name, ..) | Self::Function(Function { name, .. }) => name.span,
            Self::Use(span) | Self::Return(span, _) | Self::Break(span) | Self::Continue(span) => *span,
        }
    }
}

/// A function's definition.
pub struct Function {
    pub name: Name,
    pub parameters: Vec<(Option<Prefix>, Name)>,
    pub body: Block,
}

/// The word before a name that restricts its type, or says that it is global.
#[derive(Clone, Copy, PartialEq)]
pub enum Prefix {
    Number,
    Text,
    List,
    Global,
}

/// An expression and its place.
pub struct Expression {
    pub kind: Kind,
    pub span: Span,
}

/// What an expression is, with its children.
pub enum Kind {
    Number(f64),
    /// The digits of a long whole number.
    Long(String),
    Text(String),
    Name(Name),
    /// A name in backticks.
    Column(Name),
    /// Items with commas between, or `()`.
    List(Vec<Expression>),
    Coordinate(Box<[Expression; 2]>),
    /// `first..last`, of columns or of a parameter's values.
    Range(Box<[Expression; 2]>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    /// The target, then the value.
    Assign(Assignment, Box<[Expression; 2]>),
    Member(Box<Expression>, Member),
    Call(Name, Vec<Argument>),
    Verb(Box<Expression>, Name, Vec<Argument>),
}

/// The form of an assignment: `=`, `+=` and its kin, or `++` and `--`.
#[derive(Clone, Copy)]
pub enum Assignment {
    Plain(Option<Prefix>),
    /// `+=` and its kin, and `++x`.
    Update(Arithmetic),
    /// `x++`, whose value is the old one.
    After(Arithmetic),
}

/// What follows a dot.
pub enum Member {
    /// A key, or a variable that holds an index or a key.
    Name(Name),
    /// In quotes or backticks.
    Key(Name),
    /// Digits, or an expression in parentheses.
    Computed(Box<Expression>),
}

/// An argument of a call, with the `label:` that it may have.
pub struct Argument {
    pub label: Option<Name>,
    pub value: Expression,
}

impl Kind {
    /// The literal that is written with these digits.
    pub fn number(digits: &str, span: Span) -> Outcome<Kind> {
        match Long::read_unless_round(digits).filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit())) {
            Some(long) if digits.parse().is_ok_and(f64::is_finite) => {
                Ok(Kind::Long(long.spelling().to_owned()))
            }
            _ => crate::front::syntax::number(digits, span).map(Kind::Number),
        }
    }
}

impl Expression {
    /// The spelling of a long literal, with its minus if it has one.
    pub fn long_literal(&self) -> Option<String> {
        match &self.kind {
            Kind::Long(digits) => Some(digits.clone()),
            Kind::Negate(inner) if let Kind::Long(digits) = &inner.kind => Some(format!("-{digits}")),
            _ => None,
        }
    }

    /// Completes `$name = default in low`, after which came `..high` and perhaps `:step`. A step makes the range a
    /// list of two.
    pub fn with_range(mut self, dots: Span, high: Expression, step: Option<Expression>) -> Outcome<Self> {
        let end = step.as_ref().unwrap_or(&high).span;
        if let Kind::Assign(Assignment::Plain(None), pair) = &mut self.kind
            && let [Expression { kind: Kind::Name(name), .. }, value] = &mut **pair
            && let (true, Kind::Binary(Operator::In, sides)) = (name.text.starts_with('$'), &mut value.kind)
        {
            let span = sides[1].span.to(end);
            let low = std::mem::replace(&mut sides[1], Expression { kind: Kind::List(Vec::new()), span });
            let range = Kind::Range(Box::new([low, high]));
            sides[1].kind = match step {
                Some(step) => Kind::List(vec![Expression { kind: range, span }, step]),
                None => range,
            };
            value.span = value.span.to(end);
            return Ok(self);
        }
        let fault = Fault::error("a range cannot stand here").at(dots);
        Err(fault.hint(
            "a parameter can have one, as in `$x = 4 in 1..9`; the numbers from 1 to 9 are `_range(1, 9)`",
        ))
    }

    pub fn new(start: usize, kind: Kind, end: usize) -> Self {
        Self { kind, span: Span::new(start, end) }
    }

    pub fn binary(left: Expression, operator: Operator, right: Expression) -> Self {
        Self { span: left.span.to(right.span), kind: Kind::Binary(operator, Box::new([left, right])) }
    }

    pub fn name(&self) -> Option<&Name> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    /// Whether it is a literal or a parameter.
    pub fn is_constant(&self) -> bool {
        matches!(self.kind, Kind::Number(_) | Kind::Long(_) | Kind::Text(_))
            || matches!(&self.kind, Kind::Negate(inner) if inner.is_constant())
            || self.name().is_some_and(|name| name.text.starts_with('$'))
    }

    /// The items of a comma list; anything else is a list of one.
    pub fn items(&self) -> &[Expression] {
        if let Kind::List(items) = &self.kind { items } else { std::slice::from_ref(self) }
    }

    /// The expressions directly inside this one.
    pub fn children(&self) -> Vec<&Expression> {
        match &self.kind {
            Kind::Number(_) | Kind::Long(_) | Kind::Text(_) | Kind::Name(_) | Kind::Column(_) => Vec::new(),
            Kind::List(items) => items.iter().collect(),
            Kind::Coordinate(pair) | Kind::Range(pair) | Kind::Binary(_, pair) | Kind::Assign(_, pair) => {
                pair.iter().collect()
            }
            Kind::Member(inner, Member::Computed(place)) => vec![inner, place],
            Kind::Negate(inner) | Kind::Not(inner) | Kind::Member(inner, _) => vec![inner],
            Kind::Call(_, arguments) => arguments.iter().map(|argument| &argument.value).collect(),
            Kind::Verb(table, _, arguments) => {
                std::iter::once(&**table).chain(arguments.iter().map(|argument| &argument.value)).collect()
            }
        }
    }

    /// Calls `visit` with this expression and every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expression)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }
}

/// Calls `visit` with every expression of a block, and of the blocks inside it.
pub fn walk_block<'a>(block: &'a [Statement], visit: &mut impl FnMut(&'a Expression)) {
    walk_statements(block, &mut |statement| match statement {
        Statement::Expression(value)
        | Statement::Return(_, Some(value))
        | Statement::While(value, _)
        | Statement::Foreach(_, value, _) => value.walk(visit),
        Statement::Put(value, targets) => {
            std::iter::once(value).chain(targets).for_each(|part| part.walk(visit))
        }
        Statement::If(arms, _) => arms.iter().for_each(|(test, _)| test.walk(visit)),
        Statement::Function(_)
        | Statement::Use(_)
        | Statement::Return(_, None)
        | Statement::Break(_)
        | Statement::Continue(_) => {}
    });
}

/// Calls `visit` with every statement of a block, and of the blocks inside it.
pub fn walk_statements<'a>(block: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in block {
        visit(statement);
        match statement {
            Statement::If(arms, otherwise) => {
                arms.iter().for_each(|(_, body)| walk_statements(body, visit));
                walk_statements(otherwise, visit);
            }
            Statement::While(_, body) | Statement::Foreach(_, _, body) => walk_statements(body, visit),
            Statement::Function(function) => walk_statements(&function.body, visit),
            _ => {}
        }
    }
}
