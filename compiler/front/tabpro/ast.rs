//! What TabPro adds to the shared syntax tree.

use tgn_runtime::base::names::Name;

use crate::front::braced::ast::Node;

/// The nodes that only TabPro has.
pub enum Own {
    /// `line of first, last`
    Range([Node<Own>; 3]),
    /// A range, and the block to run for each of its indexes.
    Each(Node<Own>, Node<Own>),
    /// `num:"Score"`
    Heading(Name, Node<Own>),
}
