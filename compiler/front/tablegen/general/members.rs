//! `value.member`: an item of a list or a nested cell, a column or row of a table, or a part of the sheet.

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::{lists, sheet, tables};
use tgn_runtime::plan::program::Constant;

use crate::front::lowering::builder::Typed;
use crate::front::lowering::convert::axis_code;
use crate::front::lowering::tables::columns_of;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::Member;
use crate::ir::{Operation, Type, Width};

impl Lowerer<'_> {
    /// Lowers `holder.member`.
    pub fn member(&mut self, holder: Typed, member: &Member, span: Span) -> Typed {
        let place = self.member_place(&holder, member);
        match holder.ty {
            Type::Table(_) | Type::Row(_) => self.member_of_table(holder, &place, span),
            Type::Lines(_) | Type::Line(_) => {
                let place = self.place_on_sheet(holder, &place, true);
                self.read_sheet(&place, span)
            }
            _ => self.item_of(holder, &place, span),
        }
    }

    /// The index or key that a member stands for. A bare name is a variable's value if there is such a
    /// variable, unless the holder has named parts of its own.
    pub fn member_place(&mut self, holder: &Typed, member: &Member) -> Typed {
        let is_key = |this: &Self, name: &Name| match holder.ty {
            _ if name.text.starts_with('$') => false,
            Type::Table(_) | Type::Row(_) => true,
            Type::Lines(axis) if this.facts.heading_keys.contains(&(axis, name.text.clone())) => true,
            Type::Line(axis) if this.facts.heading_keys.contains(&(axis.other(), name.text.clone())) => true,
            _ => this.find_variable(&name.text).is_none(),
        };
        let place = match member {
            Member::Name(name) if !is_key(self, name) => self.name(name),
            Member::Name(key) | Member::Key(key) => self.builder.text(&key.text, key.span),
            Member::Computed(place) => self.expression(place),
        };
        match self.builder.scalar(place) {
            index @ Typed { ty: Type::Quantity | Type::Exact, .. } => self.builder.number(index),
            other => other,
        }
    }

    pub fn item_of(&mut self, list: Typed, place: &Typed, span: Span) -> Typed {
        match (&list.ty, &place.ty) {
            (Type::List(item), Type::Number) => {
                self.builder.emit(Operation::GetItem { first: 0 }, &[&list, place], (**item).clone(), span)
            }
            (Type::Cell, _) => self.builder.runtime(&lists::cell_get, &[&list, place], Type::Cell, span),
            (Type::Any, _) => {
                self.note_member(place);
                self.builder.runtime(&lists::member, &[&list, place], Type::Any, span)
            }
            _ => {
                let list = self.builder.word(list);
                self.builder.runtime(&lists::list_get, &[&list, place], list.ty.item(), span)
            }
        }
    }

    fn member_of_table(&mut self, holder: Typed, place: &Typed, span: Span) -> Typed {
        let (columns, is_row) = (columns_of(&holder), matches!(holder.ty, Type::Row(_)));
        let cell = match self.builder.constant(place) {
            Some(Constant::Text(text)) => {
                self.builder.column_type(&columns, &Name { text, span: place.span })
            }
            _ => Type::Any,
        };
        let ty = match place.ty {
            _ if is_row || cell == Type::Never => cell,
            Type::Number => Type::Row(columns),
            Type::Text => Type::list(cell),
            _ => Type::Any,
        };
        if is_row {
            self.note_member(place);
        }
        self.builder.runtime(&lists::member, &[&holder, place], ty, span)
    }

    /// Tells the runtime which columns are worth fetching when a table is first read by rows.
    fn note_member(&mut self, place: &Typed) {
        if let Some(Constant::Text(name)) = self.builder.constant(place)
            && !self.builder.module.program.members.contains(&name)
        {
            self.builder.module.program.members.push(name);
        }
    }

    /// How many items, rows or cells a value has, as an `Int`.
    pub fn length(&mut self, value: Typed) -> Typed {
        let span = value.span;
        let axis = match value.ty {
            Type::List(_) => return self.builder.emit(Operation::Length, &[&value], Type::Int, span),
            Type::Table(_) | Type::Row(_) | Type::Any => {
                return self.builder.runtime(&tables::length_of, &[&value], Type::Int, span);
            }
            Type::Lines(axis) => axis,
            Type::Line(axis) => axis.other(),
            _ if self.builder.word(value).ty == Type::Never => return Typed::never(span),
            _ => return Typed::int(1, span),
        };
        let length =
            self.builder.runtime(&sheet::sheet_length, &[&axis_code(axis, span)], Type::Number, span);
        self.builder.emit(Operation::Convert(Width::Unchecked), &[&length], Type::Int, span)
    }
}
