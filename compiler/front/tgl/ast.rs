//! What TGL adds to the shared syntax tree.

use tgn_runtime::base::names::Name;

use crate::front::braced::ast::{Function, Node, TypeName};

/// The nodes that only TGL has.
pub enum Own {
    Foreach(Node<Own>, Node<Own>),
    Table(Table),
}

/// The definition of an Object Table or, if it has a source, of a Data Table.
pub struct Table {
    pub name: Name,
    /// What a Data Table is made from.
    pub source: Option<Name>,
    pub members: Vec<Member>,
}

/// A member in a table's definition.
pub struct Member {
    pub name: Name,
    pub ty: Name,
    pub formula: Option<Node<Own>>,
}

/// A method is a function named `Type::name` whose first parameter is `self`.
pub fn function(
    result: TypeName,
    owner: Option<Name>,
    mut name: Name,
    mut parameters: Vec<(TypeName, Name)>,
    body: Node<Own>,
) -> Function<Own> {
    if let Some(owner) = owner {
        name.text = format!("{}::{}", owner.text, name.text);
        parameters
            .insert(0, (TypeName::plain(owner.clone()), Name { text: "self".to_owned(), span: owner.span }));
    }
    Function { name, parameters, result: Some(result), result_name: None, body }
}
