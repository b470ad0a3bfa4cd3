//! What TPL adds to the shared syntax tree.

use tgn_runtime::base::names::Name;

use crate::front::braced::ast::{Declaration, Kind, Node, TypeName};
use crate::ir::Arithmetic;

/// The nodes that only TPL has.
pub enum Own {
    /// `{names} {types}`
    Table(Vec<Node<Own>>, Vec<Name>),
    /// `x++` or `x--`: the operator, and the assignment that it does.
    After(Arithmetic, Node<Own>),
}

/// The node for one of the names in a declaration.
pub fn declare(ty: &TypeName, (name, value): (Name, Option<Node<Own>>)) -> Node<Own> {
    Node {
        span: name.span,
        kind: Kind::Declare(Box::new(Declaration { ty: ty.clone(), name, size: None, value })),
    }
}

/// What follows `if`, `else`, `while` or `for`, as one node.
pub fn body(start: usize, mut statements: Vec<Node<Own>>, end: usize) -> Node<Own> {
    if statements.len() == 1 { statements.remove(0) } else { Node::new(start, Kind::Block(statements), end) }
}
