//! Arrays, and indexing and walking them. A Data Table is indexed and walked in the same way.

use tgn_runtime::base::fault::{Fault, Span, counted};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::{arrays, tables};

use super::ast::Own;
use super::{Node, Tgl};
use crate::front::braced::ast::{Declaration, Kind, Operator};
use crate::front::braced::{Rules, Statements};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::convert::stored;
use crate::ir::{Comparison, Operand, Operation, Type};

impl<'a> Tgl<'a> {
    pub fn new_array(&mut self, item: &Type, declaration: &'a Declaration<Own>) -> Typed {
        let (ty, span) = (Type::Array(item.clone().into()), declaration.name.span);
        let size = declaration.size.as_ref().map(|size| self.value_as(size, &Type::Int));
        let array = match (&declaration.value, &size) {
            (_, Some(Typed { operand: Operand::Int(..=0), span, .. })) => {
                return self.builder().fail(Fault::error("an array needs at least one element").at(*span));
            }
            (None, None) => {
                return self.builder().fail(
                    Fault::error("an array needs a size or values").at(span).hint("as in `Int sizes[10];`"),
                );
            }
            (None, Some(size)) => {
                let zero = self.zeroed(item, span);
                let zero = self.builder().word(zero);
                return self.builder().runtime(&arrays::array_filled, &[size, &zero], ty, size.span);
            }
            (Some(Node { kind: Kind::Items(items), span }), _) => {
                let values = items.iter().map(|value| self.value_as(value, item)).collect();
                if let Some(Typed { operand: Operand::Int(size), .. }) = size
                    && size as usize != items.len()
                {
                    let message = format!(
                        "the array has {}, but is given {}",
                        counted(size as usize, "element"),
                        counted(items.len(), "value")
                    );
                    return self.builder().fail(Fault::error(message).at(*span));
                }
                self.reference_to(values, ty, *span)
            }
            (Some(other), _) => self.value_as(other, &ty),
        };
        if let Some(size) = size {
            let builder = self.builder();
            let length = builder.emit(Operation::Length, &[&array], Type::Int, span);
            let agrees = builder.compare(Comparison::Equal, length, size, span);
            builder.unless_fail(&agrees, |builder| {
                builder
                    .fail_at_run_time("the array's size is not the number of values that it is given", span)
            });
        }
        array
    }

    pub fn index(&mut self, [holder, index]: &'a [Node; 2], span: Span) -> Typed {
        let (holder, index) = (self.value(holder), self.value_as(index, &Type::Int));
        self.element(&holder, &index, span)
    }

    fn element(&mut self, holder: &Typed, index: &Typed, span: Span) -> Typed {
        match &holder.ty {
            Type::Array(item) => {
                let word = self.builder().emit(
                    Operation::GetItem { first: 0 },
                    &[holder, index],
                    stored(item),
                    span,
                );
                self.builder().unpack(word, item)
            }
            Type::Records(record) => self.row(holder, record, index, span),
            _ => self.builder().mismatch(holder, &Type::Array(Type::Any.into())),
        }
    }

    pub fn count(&mut self, holder: &Typed) -> Typed {
        match holder.ty {
            Type::Array(_) => self.builder().emit(Operation::Length, &[holder], Type::Int, holder.span),
            Type::Records(_) => {
                self.builder().runtime(&tables::rows_to_walk, &[holder], Type::Int, holder.span)
            }
            _ => self.builder().mismatch(holder, &Type::Array(Type::Any.into())),
        }
    }

    /// Lowers `body` once, to run for each element of an array or row of a Data Table.
    pub fn for_each(&mut self, holder: &Typed, body: impl FnOnce(&mut Self, Typed)) {
        let count = self.count(holder);
        let counting = self.builder().begin_counting(&count);
        let item = self.element(holder, &counting.index, holder.span);
        self.scoped(holder.span, |this| body(this, item));
        self.builder().end_counting(counting);
    }

    pub fn foreach(&mut self, over: &'a Node, body: &'a Node) {
        if let Kind::Binary(Operator::In, _) = over.kind {
            return self.builder().report(
                Fault::error("`foreach` names no variable")
                    .at(over.span)
                    .hint("write `foreach people { item.print(); }`"),
            );
        }
        let holder = self.value(over);
        self.for_each(&holder, |this, item| {
            this.declare_item(item);
            this.branch(body);
        });
    }

    pub fn declare_item(&mut self, item: Typed) {
        self.state.declare(&Name { text: "item".to_owned(), span: item.span }, item.ty.clone(), item);
    }
}
