//! Expressions, and the lists that commas make.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::{lists, values};

use crate::front::lowering::builder::Typed;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Expression, Kind, Operator, Prefix};
use crate::front::tablegen::tables::selectors::misplaced_selector;
use crate::ir::{Arithmetic, Comparison, Type};

impl Lowerer<'_> {
    /// Checks an expression, writes its code, and gives its value.
    pub fn expression(&mut self, expression: &Expression) -> Typed {
        let span = expression.span;
        if self.is_same_for_every_row(expression) {
            self.note_nested_verbs(expression);
            return self.hoist(|this| this.expression(expression));
        }
        let value = match &expression.kind {
            Kind::Number(value) => Typed::number(*value, span),
            Kind::Long(digits) => self.builder.long(digits.clone(), span),
            Kind::Negate(_) if let Some(digits) = expression.long_literal() => {
                self.builder.long(digits, span)
            }
            Kind::Text(text) => self.builder.text(text, span),
            Kind::Name(name) => self.name(name),
            Kind::Column(name) => self.column(name),
            Kind::List(items) => self.list(items, None, span),
            Kind::Coordinate(pair) => {
                self.check_cell_is_meant(span);
                let place = self.coordinate(&pair[..], span);
                self.read(&place, span)
            }
            Kind::Negate(inner) => {
                let inner = self.number(inner);
                self.builder.negate(inner, span)
            }
            Kind::Not(inner) => {
                let inner = self.condition(inner);
                self.builder.not(&inner, span)
            }
            Kind::Binary(operator, pair) => self.binary(*operator, pair, span),
            Kind::Range(_) => self.builder.fail(misplaced_selector(span)),
            Kind::Assign(how, pair) => self.assignment(*how, pair, false),
            Kind::Member(inner, member) => {
                let inner = self.expression(inner);
                self.member(inner, member, span)
            }
            Kind::Call(name, arguments) => self.call(name, arguments, span),
            Kind::Verb(table, name, arguments) => {
                self.note_nested_verbs(expression);
                self.verb(table, name, arguments)
            }
        };
        value.at(span)
    }

    /// Lowers an expression as a test.
    pub fn condition(&mut self, expression: &Expression) -> Typed {
        let value = self.expression(expression);
        self.builder.truth(value)
    }

    /// An expression whose value will be read as a number. In a choice, each side is read on its own,
    /// so that a cell on one side and a number on the other need no mixed value.
    pub fn number(&mut self, expression: &Expression) -> Typed {
        let value = match &expression.kind {
            Kind::Call(name, arguments) if name.text == "_if" => {
                self.choice(arguments, expression.span, Self::number)
            }
            Kind::Call(name, arguments) if name.text == "_case" => {
                self.case(arguments, expression.span, Self::number)
            }
            _ => self.expression(expression),
        };
        self.builder.number(value)
    }

    /// As `number`, but a long number keeps its digits.
    pub fn exact(&mut self, expression: &Expression) -> Typed {
        let value = self.expression(expression);
        self.builder.exact(value)
    }

    /// Lowers what may not run. A variable that it declares cannot be used afterwards.
    pub fn conditionally(
        &mut self,
        expression: &Expression,
        lower: fn(&mut Self, &Expression) -> Typed,
    ) -> Typed {
        self.builder.open_scope();
        let value = lower(self, expression);
        self.builder.close_scope();
        value
    }

    fn binary(&mut self, operator: Operator, pair @ [left, right]: &[Expression; 2], span: Span) -> Typed {
        self.check_operands(operator, pair, span);
        self.check_negated_item(operator, left, span);
        if matches!(operator, Operator::And | Operator::Or) {
            let left = self.condition(left);
            let merge = self.builder.short_circuit(&left, operator == Operator::Or);
            let right = self.conditionally(right, Self::condition);
            return self.builder.merge(merge, right, span);
        }
        if operator == Operator::In && self.is_invariant(right) && right.items().len() == 1 {
            // Searching a long list for every row would be quadratic.
            right.name().into_iter().for_each(|name| self.note_variable_in_verb(name));
            self.note_nested_verbs(right);
            let mut list_type = Type::Never;
            let index = self.hoist(|this| {
                let list = this.expression(right);
                let list = this.builder.flat(list);
                list_type = list.ty.clone();
                this.builder.runtime(&lists::list_index, &[&list], Type::list(Type::Any), right.span)
            });
            let item = self.cell(left);
            self.check_item_may_be_found(&item.ty, &list_type, span);
            return self.builder.runtime(&lists::index_contains, &[&index, &item], Type::Bool, span);
        }
        if operator == Operator::Arithmetic(Arithmetic::Subtract) {
            self.note_subtracted(pair);
        }
        let is_numeric = matches!(
            operator,
            Operator::Arithmetic(Arithmetic::Multiply | Arithmetic::Divide | Arithmetic::Remainder)
        );
        let [left, right] =
            [left, right].map(|side| if is_numeric { self.number(side) } else { self.expression(side) });
        match operator {
            Operator::Arithmetic(operator) => self.builder.arithmetic(operator, left, right, span),
            // Next to a row's value, a column of many would never be equal, and no row would say why.
            Operator::Compare(comparison)
                if self.is_in_verb()
                    && matches!(left.ty, Type::List(_)) != matches!(right.ty, Type::List(_))
                    && left.ty != Type::Empty
                    && right.ty != Type::Empty =>
            {
                let [left, right] = [left, right].map(|side| self.builder.item(side));
                self.builder.compare(comparison, left, right, span)
            }
            Operator::Compare(comparison) => self.compare(comparison, [left, right], span),
            _ => {
                let (item, list) = (self.builder.scalar(left), self.builder.flat(right));
                self.check_item_may_be_found(&item.ty, &list.ty, span);
                self.builder.runtime(&lists::list_contains, &[&list, &item], Type::Bool, span)
            }
        }
    }

    /// In a join's condition, cells that spell dates are ordered as dates, as the join's search finds them.
    pub fn compare(&mut self, comparison: Comparison, [left, right]: [Typed; 2], span: Span) -> Typed {
        let are_cells = [&left, &right].iter().all(|side| matches!(side.ty, Type::Cell | Type::Any));
        if are_cells && comparison.is_ordering() && self.is_in_verb() && self.scope().tests_pairs {
            return self.builder.order(comparison, [left, right], &values::order_in_join, span);
        }
        self.builder.compare(comparison, left, right, span)
    }

    /// The right side of an assignment, where `a > b` may be a key. `prefix` is the variable's.
    pub fn assigned_value(&mut self, value: &Expression, prefix: Option<Prefix>) -> Typed {
        if let Some((key, _)) =
            self.as_keyed(value).filter(|(key, _)| !self.source[key.span.range()].starts_with('"'))
        {
            let warning =
                Fault::warning(format!("`{}` is no variable, so this makes a list with that key", key.text));
            self.builder.report(
                warning
                    .at(key.span)
                    .hint(format!("if a key is meant, write it in quotes: `\"{}\" > …`", key.text)),
            );
        }
        if matches!(value.kind, Kind::List(_)) || self.as_keyed(value).is_some() {
            return self.list(value.items(), prefix, value.span);
        }
        let value = self.expression(value);
        self.restrict(value, prefix)
    }

    /// Each item is restricted on its own, so that appending to a `num:` list does not check it all again.
    fn list(&mut self, items: &[Expression], prefix: Option<Prefix>, span: Span) -> Typed {
        let prefix = prefix.filter(|&prefix| prefix != Prefix::List);
        let item = |item: &Expression| {
            let is_checked = item.name().is_some_and(|name| self.prefix_of(name) == prefix);
            self.list_item(item, prefix.filter(|_| !is_checked))
        };
        let items = items.iter().map(item).collect();
        self.builder.join_items(items, span)
    }

    pub fn list_item(&mut self, item: &Expression, prefix: Option<Prefix>) -> (Option<Typed>, Typed) {
        let (key, value) = self.as_keyed(item).map_or((None, item), |(key, value)| (Some(key), value));
        self.keys.extend(key.as_ref().map(|key| key.text.clone()));
        let (key, value) = (key.map(|key| self.builder.text(&key.text, key.span)), self.expression(value));
        (key, self.restrict(value, prefix))
    }

    /// The key and the value of `a > b`, if `a` is a string or a name that is no variable.
    pub fn as_keyed<'e>(&self, item: &'e Expression) -> Option<(Name, &'e Expression)> {
        let Kind::Binary(Operator::Compare(Comparison::Greater), pair) = &item.kind else { return None };
        let text = match &pair[0].kind {
            _ if self.is_in_verb() => return None,
            Kind::Text(text) => text,
            Kind::Name(name) if self.is_bare_word(name) => &name.text,
            _ => return None,
        };
        Some((Name { text: text.clone(), span: pair[0].span }, &pair[1]))
    }

    /// Whether a name is no variable, parameter or built-in one, and so may be a key or a column.
    pub fn is_bare_word(&self, name: &Name) -> bool {
        !name.text.starts_with(['_', '$']) && self.find_variable(&name.text).is_none()
    }

    /// The expression's type, found by lowering it into a function that is thrown away.
    pub fn type_of(&mut self, expression: &Expression) -> Type {
        let key = (self.builder.frames[self.builder.function_frame()].id, expression.span);
        if let Some(ty) = self.probed.get(&key) {
            return ty.clone();
        }
        let ty = self.in_scratch_verb(|this| this.expression(expression).ty);
        self.probed.insert(key, ty.clone());
        ty
    }
}
