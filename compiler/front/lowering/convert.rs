//! Conversions between types: those that always work, and those that read a cell or check a value.

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::intrinsics::{lists, sheet, tables, values};
use tgn_runtime::native::sheet::Axis;
use tgn_runtime::plan::program::Constant;

use super::builder::{Builder, Typed};
use crate::ir::{Columns, Operand, Operation, Type, Width};

/// An axis of the sheet, as the runtime takes it.
pub fn axis_code(axis: Axis, span: Span) -> Typed {
    Typed::int(axis as i64, span)
}

/// The type of the word that `Builder::word` makes of a value.
pub fn stored(ty: &Type) -> Type {
    if ty.is_word() { ty.clone() } else { Type::Number }
}

impl Builder {
    /// Undoes `word`.
    pub fn unpack(&mut self, word: Typed, ty: &Type) -> Typed {
        if ty.is_word() {
            word
        } else {
            self.emit(Operation::Convert(Width::Unchecked), &[&word], ty.clone(), word.span)
        }
    }

    /// A list of these words as they are, even if some are lists.
    pub fn list_of_words(&mut self, words: &[Typed], span: Span) -> Typed {
        let ty = Type::list(Type::Any);
        let start =
            self.runtime(&lists::list_new, &[&Typed::int(words.len() as i64, span)], ty.clone(), span);
        words
            .iter()
            .fold(start, |list, word| self.runtime(&lists::list_push, &[&list, word], ty.clone(), span))
    }

    /// The same word under another type. Nothing is checked.
    pub fn cast(&mut self, value: Typed, ty: Type) -> Typed {
        match value.operand {
            _ if value.ty == ty || value.ty == Type::Never => value,
            Operand::Number(_) if !ty.is_counted() => Typed { ty, ..value },
            _ => self.emit(Operation::Copy, &[&value], ty, value.span),
        }
    }

    /// The value under a type that `Type::join` made from its own.
    pub fn widen(&mut self, value: Typed, to: &Type) -> Typed {
        if value.ty == *to {
            return value;
        }
        let value = match to {
            Type::List(_) => self.list(value),
            _ => self.word(value),
        };
        self.cast(value, to.clone())
    }

    /// The value in a form that lists and the runtime take: a truth value as 1 or 0, and a line of the
    /// sheet as a list of its cells.
    pub fn word(&mut self, value: Typed) -> Typed {
        let (span, cells) = (value.span, Type::list(Type::Any));
        match (value.operand, &value.ty) {
            (Operand::Bool(truth), _) => Typed::number(f64::from(truth), span),
            (Operand::Int(whole), _) => Typed::number(whole as f64, span),
            (_, Type::Bool | Type::Int) => {
                self.emit(Operation::Convert(Width::Unchecked), &[&value], Type::Number, span)
            }
            (_, Type::Line(axis)) => {
                self.runtime(&sheet::sheet_line, &[&axis_code(*axis, span), &value], cells, span)
            }
            (_, Type::Lines(axis)) => {
                self.runtime(&sheet::sheet_cells, &[&axis_code(*axis, span)], cells, span)
            }
            (_, Type::Unit) => self.mismatch(&value, &Type::Any),
            _ => value,
        }
    }

    /// As `word`, and a table's row as a list of its cells.
    pub fn flat(&mut self, value: Typed) -> Typed {
        match value.ty {
            Type::Row(_) => self.runtime(&lists::flatten, &[&value], Type::list(Type::Any), value.span),
            Type::Table(_) => self.mismatch(&value, &Type::list(Type::Any)),
            _ => self.word(value),
        }
    }

    /// A value as a list, where a single value is a list of one.
    pub fn list(&mut self, value: Typed) -> Typed {
        match self.flat(value) {
            list @ Typed { ty: Type::List(_), .. } => list,
            other => self.runtime(&lists::to_list, &[&other], Type::list(other.ty.clone()), other.span),
        }
    }

    /// One value, for an operator. A list must turn out to have one item.
    pub fn scalar(&mut self, value: Typed) -> Typed {
        if matches!(value.ty, Type::Table(_)) {
            return self.mismatch(&value, &Type::Any);
        }
        let value = self.flat(value);
        match &value.ty {
            Type::List(item) if matches!(**item, Type::Any | Type::Never) => self.cast(value, Type::Any),
            Type::List(item) => self.runtime(&values::to_scalar, &[&value], (**item).clone(), value.span),
            _ => value,
        }
    }

    /// One value that a list or a column can hold.
    pub fn item(&mut self, value: Typed) -> Typed {
        match self.scalar(value) {
            any @ Typed { ty: Type::Any, .. } => {
                self.runtime(&values::to_scalar, &[&any], Type::Any, any.span)
            }
            other => other,
        }
    }

    /// A value as a number: a cell is read, and a value of unknown type is checked when the program runs.
    pub fn number(&mut self, value: Typed) -> Typed {
        if matches!(value.ty.item(), Type::Text | Type::Table(_)) || value.ty.item().is_moment() {
            return self.mismatch(&value, &Type::Number);
        }
        if let Some(literal) = self.long_literal_as_number(&value) {
            return literal;
        }
        match self.flat(value) {
            plain @ Typed { ty: Type::Number | Type::Empty, .. } => self.cast(plain, Type::Number),
            other => self.emit(Operation::ToNumber, &[&other], Type::Number, other.span),
        }
    }

    /// A string or a cell, for a function that looks only at the characters.
    pub fn characters(&mut self, value: Typed) -> Typed {
        match self.scalar(value) {
            text @ Typed { ty: Type::Text | Type::Cell | Type::Empty, .. } => text,
            any @ Typed { ty: Type::Any, .. } => {
                self.runtime(&values::to_text, &[&any], Type::Text, any.span)
            }
            other => self.mismatch(&other, &Type::Text),
        }
    }

    /// Whether the value counts as true: zero and empty do not.
    pub fn truth(&mut self, value: Typed) -> Typed {
        let span = value.span;
        match (value.operand, &value.ty) {
            (_, Type::Bool) => value,
            (_, Type::Table(_)) => self.mismatch(&value, &Type::Bool),
            (Operand::Number(number), Type::Number | Type::Empty) => Typed::bool(number.abs() > 0.0, span),
            (Operand::Int(whole), _) => Typed::bool(whole != 0, span),
            (_, Type::Number | Type::Int) => {
                self.emit(Operation::Convert(Width::Unchecked), &[&value], Type::Bool, span)
            }
            _ => {
                let value = self.word(value);
                self.runtime(&values::to_condition, &[&value], Type::Bool, span)
            }
        }
    }

    /// A value as a table, or an error.
    pub fn table(&mut self, value: Typed) -> Typed {
        let any_table = Type::table(Columns::unknown());
        match value.ty {
            Type::Table(_) => value,
            Type::Any => self.runtime(&tables::to_table, &[&value], any_table, value.span),
            _ => self.mismatch(&value, &any_table),
        }
    }

    /// Joins values and lists into one flat list. An item may have a key.
    pub fn join_items(&mut self, items: Vec<(Option<Typed>, Typed)>, span: Span) -> Typed {
        let items: Vec<_> = items
            .into_iter()
            .map(|(key, item)| (key.clone(), if key.is_some() { self.item(item) } else { self.flat(item) }))
            .collect();
        let ty = Type::list(items.iter().fold(Type::Never, |ty, (_, item)| ty.join(&item.ty.item())));
        let literals = items.iter().map(|(key, item)| self.constant(item).filter(|_| key.is_none()));
        if let Some(literals) = literals.collect() {
            self.module.program.constants.push(Constant::List(literals));
            return Typed { operand: Operand::Constant(self.module.program.constants.len() - 1), ty, span };
        }
        // Starting from the first item, if it is a list, is what lets `xs = xs, x` append in place.
        let is_list = |item: &Typed| matches!(item.ty, Type::List(_) | Type::Any);
        let (mut list, rest) = match &items[..] {
            [(None, first), rest @ ..] if is_list(first) => (self.list(first.clone()), rest),
            all => (
                self.runtime(&lists::list_new, &[&Typed::int(all.len() as i64, span)], ty.clone(), span),
                all,
            ),
        };
        for (key, item) in rest {
            list = match key {
                Some(key) => self.runtime(&lists::list_push_keyed, &[&list, key, item], ty.clone(), key.span),
                None if is_list(item) => {
                    self.runtime(&lists::list_extend, &[&list, item], ty.clone(), item.span)
                }
                None => self.runtime(&lists::list_push, &[&list, item], ty.clone(), item.span),
            };
        }
        self.cast(list, ty).at(span)
    }

    /// As `join_items`, with no keys.
    pub fn join_values(&mut self, values: Vec<Typed>, span: Span) -> Typed {
        self.join_items(values.into_iter().map(|value| (None, value)).collect(), span)
    }
}
