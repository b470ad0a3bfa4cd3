//! The sheet: coordinates, the next free row and column, headings, and live rows and columns.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::sheet;
use tgn_runtime::native::sheet::Axis;

use super::assign::Place;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::convert::axis_code;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Expression, Kind, Operator};
use crate::ir::{Comparison, Type};

/// Whose headings an assignment to this name sets.
pub fn heading_axis(name: &str) -> Option<Axis> {
    match name {
        "_row_head" | "_rows" => Some(Axis::Rows),
        "_col_head" | "_cols" => Some(Axis::Columns),
        _ => None,
    }
}

impl Lowerer<'_> {
    /// The cell `[row, column]`.
    pub fn coordinate(&mut self, pair: &[Expression], span: Span) -> Place {
        Place::Cell(Axis::Rows, self.number(&pair[0]).at(span), self.number(&pair[1]).at(span))
    }

    /// The place on the sheet that a built-in name stands for, if any.
    pub fn sheet_place(&mut self, name: &Name) -> Option<Place> {
        let axis = match name.text.as_str() {
            "_row_next" => Axis::Rows,
            "_col_next" => Axis::Columns,
            other => return heading_axis(other).map(Place::Headings),
        };
        Some(Place::Line(self.builder.runtime(
            &sheet::sheet_next,
            &[&axis_code(axis, name.span)],
            Type::Line(axis),
            name.span,
        )))
    }

    /// The line of `_rows` or `_cols`, or the cell of a line, that an index or a key names.
    pub fn place_on_sheet(&mut self, holder: Typed, place: &Typed, is_reading: bool) -> Place {
        let span = holder.span.to(place.span);
        let mut find = |axis, must_exist, ty| {
            self.builder.runtime(
                &sheet::sheet_find,
                &[&axis_code(axis, span), place, &Typed::bool(must_exist, span)],
                ty,
                span,
            )
        };
        match holder.ty {
            Type::Lines(axis) => Place::Line(find(axis, false, Type::Line(axis))),
            Type::Line(Axis::Rows) => {
                Place::Cell(Axis::Rows, holder.at(span), find(Axis::Columns, is_reading, Type::Number))
            }
            _ => Place::Cell(Axis::Rows, find(Axis::Rows, is_reading, Type::Number), holder.at(span)),
        }
    }

    /// The first or last row or column, or such a cell of one. Neither makes a list of the cells.
    pub fn end_of(&mut self, part: &Typed, is_last: bool, span: Span) -> Typed {
        let is_last = Typed::bool(is_last, span);
        match part.ty {
            Type::Lines(axis) => self.builder.runtime(
                &sheet::sheet_end_line,
                &[&axis_code(axis, span), &is_last],
                Type::Line(axis),
                span,
            ),
            Type::Line(axis) => self.builder.runtime(
                &sheet::sheet_end_cell,
                &[&axis_code(axis, span), part, &is_last],
                Type::Any,
                span,
            ),
            _ => unreachable!("this is no part of the sheet"),
        }
    }

    pub fn read_sheet(&mut self, place: &Place, span: Span) -> Typed {
        match place {
            Place::Cell(_, row, column) => {
                self.builder.runtime(&sheet::sheet_get, &[row, column], Type::Any, span)
            }
            Place::Headings(axis) => self.builder.runtime(
                &sheet::sheet_headings,
                &[&axis_code(*axis, span)],
                Type::list(Type::Any),
                span,
            ),
            Place::Line(line) => line.clone(),
            _ => unreachable!("this place is not on the sheet"),
        }
    }

    pub fn write_sheet(&mut self, place: &Place, value: Typed) {
        let zero = Typed::number(0.0, value.span);
        let (axis, row, column) = match place {
            Place::Cell(axis, row, column) => (*axis, row, column),
            Place::Line(line) if line.ty == Type::Line(Axis::Rows) => (Axis::Rows, line, &zero),
            Place::Line(line) => (Axis::Columns, &zero, line),
            Place::Headings(axis) => return self.set_headings(*axis, value, true),
            _ => unreachable!("this place is not on the sheet"),
        };
        let span = Span {
            start: value.span.start.min(row.span.start),
            end: value.span.end.max(row.span.end).max(column.span.end),
        };
        if value.ty == Type::Number {
            self.builder.runtime(&sheet::sheet_put_number, &[row, column, &value], Type::Unit, span);
            return;
        }
        let value = if matches!(value.ty, Type::Table(_)) { value } else { self.builder.flat(value) };
        self.builder.runtime(
            &sheet::sheet_put,
            &[&axis_code(axis, span), row, column, &value],
            Type::Unit,
            span,
        );
    }

    /// In `_rows = …` and `_cols = …`, a name that is no variable is its own text and key.
    pub fn assign_headings(&mut self, target: &Name, value: &Expression) -> Typed {
        let takes_bare_words = matches!(target.text.as_str(), "_rows" | "_cols");
        let axis = heading_axis(&target.text).expect("the caller checked");
        let (mut items, mut is_written_out) = (Vec::new(), true);
        for item in value.items() {
            let word = item.name().filter(|name| takes_bare_words && self.is_bare_word(name));
            let key = word.cloned().or_else(|| self.as_keyed(item).map(|(key, _)| key));
            is_written_out &= key.is_some() || matches!(item.kind, Kind::Text(_) | Kind::Number(_));
            self.note_heading_keys(axis, key.map(|key| key.text));
            if let Kind::Binary(Operator::Compare(Comparison::Greater), pair) = &item.kind
                && let (Some(name), Kind::Text(_)) = (pair[0].name(), &pair[1].kind)
                && self
                    .find_variable(&name.text)
                    .is_some_and(|variable| matches!(variable.ty.plain(), Type::Number | Type::Quantity))
            {
                let fault =
                    Fault::error(format!("`{}` is a variable, so this compares", name.text)).at(item.span);
                return self
                    .builder
                    .fail(fault.hint(format!("write the key in quotes: `\"{}\" > …`", name.text)));
            }
            items.push(match word.map(|word| self.builder.text(&word.text, word.span)) {
                Some(text) => (Some(text.clone()), text),
                None => self.list_item(item, None),
            });
        }
        let headings = self.builder.join_items(items, value.span);
        self.set_headings(axis, headings.clone(), !is_written_out);
        headings
    }

    /// If the headings were made elsewhere, any key written so far may be one of theirs.
    fn set_headings(&mut self, axis: Axis, headings: Typed, is_made_elsewhere: bool) {
        if is_made_elsewhere {
            self.note_heading_keys(axis, self.keys.clone());
        }
        let (span, headings) = (headings.span, self.builder.list(headings));
        self.builder.runtime(
            &sheet::sheet_set_headings,
            &[&axis_code(axis, span), &headings],
            Type::Unit,
            span,
        );
    }

    fn note_heading_keys(&mut self, axis: Axis, keys: impl IntoIterator<Item = String>) {
        keys.into_iter().for_each(|key| self.facts.have_grown |= self.facts.heading_keys.insert((axis, key)));
    }
}
