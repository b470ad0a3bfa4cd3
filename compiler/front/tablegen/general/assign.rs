//! Assignment and `->`, and the places that they store to.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::lists;
use tgn_runtime::native::sheet::Axis;

use super::appending::Sum;
use super::sheet;
use crate::front::lowering::builder::Typed;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Assignment, Expression, Kind, Prefix};
use crate::ir::{Arithmetic, Operation, Type};

/// Something that can be stored to, with its indexes already evaluated.
pub enum Place {
    Variable(Name),
    /// The list's variable, and an index or a key.
    Item(Name, Typed),
    /// A row and a column of the sheet, and the axis along whose line a list spreads.
    Cell(Axis, Typed, Typed),
    /// A whole row or column of the sheet.
    Line(Typed),
    Headings(Axis),
    /// An error has been reported.
    Nowhere,
}

impl Lowerer<'_> {
    /// Lowers an assignment of any form, and gives its value.
    pub fn assignment(
        &mut self,
        how: Assignment,
        [target, value]: &[Expression; 2],
        is_statement: bool,
    ) -> Typed {
        let span = target.span.to(value.span);
        match (how, target.name()) {
            (Assignment::Plain(None), Some(name)) if sheet::heading_axis(&name.text).is_some() => {
                self.assign_headings(name, value)
            }
            (Assignment::Plain(prefix), Some(name)) if !name.text.starts_with('_') || prefix.is_some() => {
                let declared =
                    prefix.filter(|&prefix| prefix != Prefix::Global).or_else(|| self.prefix_of(name));
                let value = match self.sum_onto(target, value) {
                    Some(sum) => {
                        let total = self.add_into(&Place::Variable(name.clone()), sum);
                        self.restrict(total, declared)
                    }
                    None => self.assigned_value(value, declared),
                };
                self.assign_variable(name, prefix, value.clone(), is_statement);
                value
            }
            (Assignment::Plain(_), _) => self.store_sum(target, value).unwrap_or_else(|| {
                let (value, place) = (self.assigned_value(value, None), self.place(target));
                self.write(&place, value.clone());
                value
            }),
            (Assignment::Update(operator) | Assignment::After(operator), _) => {
                let place = self.place(target);
                let (old, change) = (self.read(&place, target.span), self.expression(value));
                let new = match operator {
                    Arithmetic::Add => {
                        self.add_into(&place, Sum { first: old.clone(), terms: vec![(change, span)] })
                    }
                    _ => self.builder.arithmetic(operator, old.clone(), change, span),
                };
                self.write(&place, new.clone());
                if matches!(how, Assignment::After(_)) { old } else { new }
            }
        }
    }

    /// Lowers `value -> targets`.
    pub fn put(&mut self, value: &Expression, targets: &[Expression]) {
        if let [target] = targets
            && self.put_is_assignment(target)
            && self.store_sum(target, value).is_some()
        {
            return;
        }
        let (span, items) = (value.span, self.put_items(value));
        let value = if let [only] = &items[..] {
            only.1.clone()
        } else {
            self.builder.join_items(items.clone(), span)
        };
        for target in targets {
            let held =
                target.name().and_then(|name| self.find_variable(&name.text)).map(|variable| variable.ty);
            let place = match (&target.kind, held) {
                (Kind::List(pair), _) if pair.len() == 2 => self.coordinate(pair, target.span),
                (Kind::Name(name), Some(Type::Table(_) | Type::Any)) => {
                    let types = items.iter().map(|(_, item)| item.ty.clone()).collect();
                    let longer = self.append_row(name, value.clone(), types);
                    self.write(&Place::Variable(name.clone()), longer);
                    continue;
                }
                (_, Some(Type::Line(_))) => Place::Line(self.expression(target)),
                _ => self.place(target),
            };
            self.write(&place, value.clone());
        }
    }

    /// The items of what is put, kept apart so that each can give its own column of a table a type.
    fn put_items(&mut self, value: &Expression) -> Vec<(Option<Typed>, Typed)> {
        match &value.kind {
            Kind::List(items) => items.iter().map(|item| self.list_item(item, None)).collect(),
            _ => vec![(None, self.expression(value))],
        }
    }

    /// Evaluates the indexes of an assignment's target.
    pub fn place(&mut self, target: &Expression) -> Place {
        match &target.kind {
            Kind::Name(name) => self.sheet_place(name).unwrap_or_else(|| Place::Variable(name.clone())),
            Kind::Coordinate(pair) => self.coordinate(&pair[..], target.span),
            Kind::Member(inner, member) => {
                let holder = self.expression(inner);
                let place = self.member_place(&holder, member);
                match (&holder.ty, inner.name()) {
                    (Type::Lines(_) | Type::Line(_), _) => self.place_on_sheet(holder, &place, false),
                    (Type::Never, _) => Place::Nowhere,
                    (Type::Table(_) | Type::Row(_), _) => self
                        .nowhere(target.span, "a table does not change; `derive` makes one with other cells"),
                    (_, Some(name)) if self.find_variable(&name.text).is_some() => {
                        Place::Item(name.clone(), place)
                    }
                    _ => self.nowhere(target.span, "only an item of a list in a variable can be set"),
                }
            }
            _ => self.nowhere(
                target.span,
                "a value goes to a variable, an item such as `xs.0`, or a cell such as `[0, 1]`",
            ),
        }
    }

    fn nowhere(&mut self, span: Span, hint: &str) -> Place {
        self.builder.report(Fault::error("nothing can be stored here").at(span).hint(hint));
        Place::Nowhere
    }

    /// The value in a place.
    pub fn read(&mut self, place: &Place, span: Span) -> Typed {
        match place {
            Place::Variable(name) if self.find_variable(&name.text).is_none() => {
                self.builder.fail(self.unknown_variable(name))
            }
            Place::Variable(name) => self.name(name),
            Place::Item(name, place) => {
                let list = self.name(name);
                self.item_of(list, place, span)
            }
            Place::Nowhere => Typed::never(span),
            _ => self.read_sheet(place, span),
        }
    }

    /// Stores a value in a place.
    pub fn write(&mut self, place: &Place, value: Typed) {
        match place {
            Place::Variable(name) => {
                let prefix = self.prefix_of(name);
                let value = self.restrict(value, prefix);
                self.assign_variable(name, None, value, false);
            }
            Place::Item(name, place) => self.set_item(name, place, value),
            Place::Nowhere => {}
            _ => self.write_sheet(place, value),
        }
    }

    fn set_item(&mut self, name: &Name, place: &Typed, value: Typed) {
        let (span, prefix) = (name.span.to(place.span), self.prefix_of(name));
        let value = self.restrict(value, prefix.filter(|&prefix| prefix != Prefix::List));
        let (value, list) = (self.builder.item(value), self.name(name));
        let ty = Type::list(list.ty.item().join(&value.ty));
        let changed = if matches!(list.ty, Type::List(_)) && place.ty == Type::Number {
            let list = self.builder.emit(Operation::Unshare, &[&list], ty, span);
            self.builder.emit(Operation::SetItem { first: 0 }, &[&list, place, &value], Type::Unit, span);
            list
        } else {
            self.builder.runtime(&lists::list_set, &[&list, place, &value], ty, span)
        };
        self.assign_variable(name, None, changed, false);
    }
}
