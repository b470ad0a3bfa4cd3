//! What the compiler knows of a table's columns.
//!
//! Each declaration of a table starts a *shape*: the columns that it has at the point being lowered.
//! A function is lowered for each shape that it is given. The runtime checks names and cell types again,
//! so a shape that is too hopeful, as after a `newcolumn` in an `if`, leads to an error and nothing worse.

use std::collections::HashMap;
use std::sync::Arc;

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;

use crate::front::braced::ast::Function;
use crate::ir::{Record, Type};

/// The shape of a `table` in a declaration, before its value is known.
pub const ANY_SHAPE: usize = usize::MAX;

/// The names and types of one table's columns.
#[derive(Clone)]
pub struct Shape {
    pub columns: Vec<(Name, Type)>,
    /// How many of them are sure to be there. The others were added in a block, which may not have run.
    pub certain: usize,
    /// The declaration or the call that makes the table.
    pub origin: Span,
}

/// What functions return, by their names' places and their table arguments' origins. A recursive call may
/// need that before any `return` has told it, so the program is lowered again until no more is learnt.
pub type Results = HashMap<(Span, Vec<Span>), Shape>;

/// The shapes of all the tables, and which of them have turned out to be the same.
#[derive(Default)]
pub struct Shapes {
    shapes: Vec<Shape>,
    /// Tables that are assigned to one variable share their columns from then on.
    same_as: Vec<usize>,
    pub results: Results,
    /// The calls whose results were needed and not known.
    pub unknown_results: Vec<Span>,
}

/// The type of a table that has the shape with this number.
pub fn table_type(shape: usize) -> Type {
    Type::Record(Arc::new(Record { id: shape, name: "table".to_owned(), members: Vec::new() }))
}

impl Shapes {
    pub fn knowing(results: Results) -> Self {
        Self { results, ..Self::default() }
    }

    pub fn add(&mut self, shape: Shape) -> Type {
        self.same_as.push(self.shapes.len());
        self.shapes.push(shape);
        table_type(self.shapes.len() - 1)
    }

    fn root(&self, ty: &Type) -> Option<usize> {
        let Type::Record(record) = ty else { return None };
        let next = |&id: &usize| Some(self.same_as[id]).filter(|&next| next != id);
        std::iter::successors(Some(record.id).filter(|&id| id != ANY_SHAPE), next).last()
    }

    pub fn of(&self, ty: &Type) -> Option<&Shape> {
        self.root(ty).map(|root| &self.shapes[root])
    }

    pub fn of_mut(&mut self, ty: &Type) -> Option<&mut Shape> {
        self.root(ty).map(|root| &mut self.shapes[root])
    }

    /// Gives the first table the second one's columns, from now on.
    pub fn unite(&mut self, given: &Type, wanted: &Type) {
        if let (Some(given), Some(wanted)) = (self.root(given), self.root(wanted)) {
            self.same_as[given] = wanted;
        }
    }

    /// Unites each pair of tables, if each pair was made in one place.
    pub fn join(&mut self, given: &[Type], outer: &[Type]) -> bool {
        let are_alike = |(given, outer): (&Type, &Type)| {
            given == outer || self.origin(given).is_some_and(|origin| Some(origin) == self.origin(outer))
        };
        let can_join = given.iter().zip(outer).all(are_alike);
        if can_join {
            given.iter().zip(outer).for_each(|(given, outer)| self.unite(given, outer));
        }
        can_join
    }

    /// Where the table itself was made, whatever it has been united with since.
    fn origin(&self, ty: &Type) -> Option<Span> {
        let Type::Record(record) = ty else { return None };
        self.shapes.get(record.id).map(|shape| shape.origin)
    }

    /// A table that a function makes is a new one at each call, so it gets a shape of its own.
    pub fn result_of_call<X>(
        &mut self,
        function: &Function<X>,
        arguments: &[Type],
        result: Type,
        span: Span,
    ) -> Type {
        if !matches!(result, Type::Record(_)) {
            return result;
        }
        let key = (function.name.span, arguments.iter().filter_map(|ty| self.origin(ty)).collect());
        let shape = match self.of(&result).cloned() {
            Some(shape) => {
                self.results.entry(key).or_insert_with(|| shape.clone());
                if !function.body.span.range().contains(&(shape.origin.start as usize)) {
                    return result;
                }
                shape
            }
            None if let Some(known) = self.results.get(&key) => known.clone(),
            None => {
                self.unknown_results.push(span);
                return result;
            }
        };
        self.add(Shape { origin: span, ..shape })
    }
}
