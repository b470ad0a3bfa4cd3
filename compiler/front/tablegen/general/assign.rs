//! Assignment and `->`, and the places that they store to.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::lists;
use tgn_runtime::native::sheet::Axis;

use super::appending::Sum;
use super::{parameters, sheet};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::variables::Variable;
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

    fn assign_variable(&mut self, name: &Name, prefix: Option<Prefix>, value: Typed, is_statement: bool) {
        let (text, own, global) =
            (&name.text, self.builder.find_own(&name.text), self.find_global(&name.text));
        if text.starts_with('$') {
            return self.builder.report(parameters::read_only(name));
        } else if text.starts_with('_') {
            let fault = Fault::error(format!("`{text}` cannot be assigned")).at(name.span);
            return self.builder.report(fault.hint("names that start with `_` are the language's own"));
        }
        match (prefix, own, global) {
            (Some(Prefix::Global), Some(own), _) if self.hosts.len() == 1 => self.store(name, own, value),
            (Some(Prefix::Global), _, Some(global)) => {
                self.host_mut().globals_used.insert(text.clone());
                self.store(name, global, value);
            }
            (Some(Prefix::Global), ..) if self.hosts.len() > 1 => self.builder.report(
                Fault::error(format!("there is no top-level variable `{text}` above this function"))
                    .at(name.span)
                    .hint(format!("give it a first value there: `{text} = 0`")),
            ),
            (Some(_), Some(_), _) => self.builder.report(
                Fault::error(format!("`{text}` is already declared"))
                    .at(name.span)
                    .hint("to assign it again, leave out the prefix"),
            ),
            (None, Some(_), _) if is_statement && self.may_rebind(name) => self.declare(name, value),
            (None, Some(own), _) => self.store(name, own, value),
            (None, None, Some(global)) if self.host().globals_used.contains(text) => {
                self.store(name, global, value)
            }
            (_, None, global) => {
                if global.is_some() {
                    let warning =
                        Fault::warning(format!("this makes a new `{text}`, which hides the top-level one"))
                            .at(name.span);
                    self.builder
                        .report(warning.hint(format!("to change that one, write `global {text} = …`")));
                }
                self.host_mut().prefixes.extend(prefix.map(|prefix| (name.span, prefix)));
                self.declare(name, value);
            }
        }
    }

    /// A statement in the variable's own block can start it afresh, with the new value's own type, since
    /// no loop can carry the new value back to where the old one was used.
    fn may_rebind(&mut self, name: &Name) -> bool {
        let is_global =
            self.is_at_top_level() && self.outline.named_in_functions.contains(name.text.as_str());
        !is_global
            && self.prefix_of(name).is_none()
            && self.builder.innermost_scope().contains_key(&name.text)
    }

    /// Makes a variable in the innermost scope, wide enough for all that earlier rounds saw it hold.
    pub fn declare(&mut self, name: &Name, value: Typed) {
        let value = if value.ty == Type::Unit { self.builder.word(value) } else { value };
        let known =
            self.facts.variables.entry((self.host().instance.clone(), name.span)).or_insert(Type::Never);
        *known = known.join(&value.ty);
        let variable = self.builder.declare(name, known.clone());
        self.builder.store(&variable, value);
    }

    fn store(&mut self, name: &Name, variable: Variable, value: Typed) {
        self.builder.record_use(variable.span, name.span);
        let value = if value.ty == Type::Unit { self.builder.word(value) } else { value };
        let ty = variable.ty.join(&value.ty);
        if ty == variable.ty {
            return self.builder.store(&variable, value);
        }
        // This round's code is wrong now, and will be thrown away; the rest of it only gathers facts.
        let is_own = self.builder.find_own(&name.text).is_some_and(|own| own.span == variable.span);
        let (host, frames) = if is_own { (self.hosts.len() - 1, self.builder.frames.len()) } else { (0, 1) };
        self.facts.variables.insert((self.hosts[host].instance.clone(), variable.span), ty.clone());
        self.facts.have_grown = true;
        let mut scopes = self.builder.frames[..frames].iter_mut().flat_map(|frame| &mut frame.scopes).rev();
        let found =
            scopes.find_map(|scope| scope.get_mut(&name.text).filter(|found| found.span == variable.span));
        found.expect("the variable is in scope").ty = ty;
    }

    /// The prefix that the variable was declared with.
    pub fn prefix_of(&self, name: &Name) -> Option<Prefix> {
        let declared = self.find_variable(&name.text)?.span;
        let is_own = self.builder.find_own(&name.text).is_some();
        let host = if is_own { self.host() } else { &self.hosts[0] };
        host.prefixes.get(&declared).copied()
    }

    /// Checks a value against `num:`, `str:` or `list:`, now if its type tells and otherwise when it runs.
    pub fn restrict(&mut self, value: Typed, prefix: Option<Prefix>) -> Typed {
        let (wanted, check) = match prefix {
            None | Some(Prefix::Global) => return value,
            Some(Prefix::List) => return self.builder.list(value),
            Some(Prefix::Number) => (Type::Number, &lists::only_numbers),
            Some(Prefix::Text) => (Type::Text, &lists::only_texts),
        };
        let value = self.builder.flat(value);
        let ty = match (&value.ty, value.ty.item()) {
            (Type::List(_), Type::Never | Type::Empty) => return value,
            (Type::Empty | Type::Never, _) => return self.builder.cast(value, wanted),
            (_, item) if item == wanted => return value,
            (Type::Cell | Type::Quantity | Type::Exact, _) if wanted == Type::Number => {
                return self.builder.number(value);
            }
            (_, Type::Quantity | Type::Exact) if wanted == Type::Number => Type::list(wanted),
            (Type::Cell, _) => wanted,
            (Type::Any, _) => Type::Any,
            (_, Type::Cell | Type::Any) => Type::list(wanted),
            _ => return self.builder.mismatch(&value, &wanted),
        };
        if prefix == Some(Prefix::Number) {
            self.builder.check_for_long(&value);
        }
        self.builder.runtime(check, &[&value], ty, value.span)
    }
}
