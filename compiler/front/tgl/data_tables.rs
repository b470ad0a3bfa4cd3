//! Data Tables. Each definition becomes two functions: a plain loop over an array of objects, and a plan
//! of row verbs over `Input` or another Data Table, which streams.

use std::sync::Arc;

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::{arrays, edits, tables};
use tgn_runtime::plan::program::{Step, View};

use super::ast::Table;
use super::{Node, Tgl};
use crate::front::braced::ast::Kind;
use crate::front::braced::{Functions, Rules, Statements};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::convert::stored;
use crate::front::lowering::tables::hidden;
use crate::ir::{Columns, Comparison, FunctionId, Operation, Record, Type};

/// The functions that make a Data Table from its source.
#[derive(Clone)]
pub struct Derivation {
    /// The type of `item`.
    item: Type,
    from_array: FunctionId,
    /// Absent if an item has members that no column can hold.
    from_table: Option<FunctionId>,
    /// Whether the members' functions may assign to `item`'s members, which a stream could not show.
    may_change_item: bool,
}

/// A Data Table while its members are being lowered as the formulas of a plan.
pub struct Streaming {
    item: Arc<Record>,
    /// The members computed so far, each with its hidden column.
    earlier: Vec<(String, Name, Type)>,
    /// Whether `item` has been used other than to read one of its members.
    is_used_whole: bool,
}

impl Streaming {
    pub fn has_computed(&self, member: &str) -> bool {
        self.earlier.iter().any(|(known, ..)| known == member)
    }
}

fn is_simple(ty: &Type) -> bool {
    matches!(ty, Type::Int | Type::Number | Type::Text | Type::Bool | Type::Never)
}

fn names_of(record: &Record) -> impl Iterator<Item = &str> {
    record.members.iter().map(|(name, _)| name.text.as_str())
}

impl<'a> Tgl<'a> {
    pub fn derivation(&mut self, table: &'a Table, record: &Arc<Record>, source: &Name) -> Derivation {
        for (name, _) in record.members.iter().filter(|(_, ty)| !is_simple(ty)) {
            self.builder().report(
                Fault::error("a Data Table's member must be an Int, a Float, a String or a Boolean")
                    .at(name.span),
            );
        }
        let item = self.tables.get(&source.text).map(|defined| defined.record.clone());
        let item_type = item.clone().map_or_else(|| self.named_type(source), Type::Record);
        let from_array = self.loop_over_array(table, record, &item_type);
        let item = item.filter(|item| item.members.iter().all(|(_, ty)| is_simple(ty)));
        let is_changed = item.as_ref().is_some_and(|item| self.changed_in_functions.contains(&item.id));
        let (from_table, is_used_whole) = item.map(|item| self.plan_over_table(table, record, item)).unzip();
        Derivation {
            item: item_type,
            from_array,
            from_table,
            may_change_item: is_changed && is_used_whole == Some(true),
        }
    }

    /// Writes the function that makes the table from an array of objects.
    fn loop_over_array(&mut self, table: &'a Table, record: &Arc<Record>, item: &Type) -> FunctionId {
        let span = table.name.span;
        let id = self.enter_function(&record.name, span, Type::Records(record.clone()));
        let array = self.builder().parameter(Type::Array(item.clone().into()), span);
        let result = self.collect_rows(record, &array, |this, item| {
            this.declare_item(item);
            let member = |(member, (name, ty)): (&'a super::ast::Member, &(Name, Type))| {
                let value =
                    member.formula.as_ref().map_or(Typed::never(span), |formula| this.value_as(formula, ty));
                let variable = this.builder().declare(name, ty.clone());
                this.builder().store(&variable, value.clone());
                value
            };
            table.members.iter().zip(&record.members).map(member).collect()
        });
        self.builder().return_value(result);
        self.leave_function();
        id
    }

    /// A table with a row for each element of `array`, whose members `members` gives.
    pub fn collect_rows(
        &mut self,
        record: &Arc<Record>,
        array: &Typed,
        members: impl FnOnce(&mut Self, Typed) -> Vec<Typed>,
    ) -> Typed {
        let (span, ty) = (array.span, Type::Records(record.clone()));
        let (rows, empty) =
            (self.builder().declare(&hidden("rows", span), ty.clone()), self.no_rows(record, span));
        self.builder().store(&rows, empty);
        self.for_each(array, |this, item| {
            let cells = members(this, item).into_iter().map(|value| this.cell_of(value)).collect::<Vec<_>>();
            let builder = this.builder();
            let (row, so_far) = (builder.list_of_words(&cells, span), builder.load(&rows, span));
            let longer = builder.runtime(&edits::table_append_row, &[&so_far, &row], ty, span);
            builder.store(&rows, longer);
        });
        self.builder().load(&rows, span)
    }

    /// Writes the function that streams, and says whether it uses `item` whole.
    fn plan_over_table(
        &mut self,
        table: &'a Table,
        record: &Arc<Record>,
        item: Arc<Record>,
    ) -> (FunctionId, bool) {
        let span = table.name.span;
        let id = self.enter_function(&record.name, span, Type::Records(record.clone()));
        let mut rows = self.builder().parameter(Type::table(Columns::unknown()), span);
        let outer = self.streaming.replace(Streaming { item, earlier: Vec::new(), is_used_whole: false });
        let mut kept = Vec::new();
        for (member, (name, ty)) in table.members.iter().zip(&record.members) {
            self.builder().begin_formula(name.span);
            let value =
                member.formula.as_ref().map_or(Typed::never(span), |formula| self.value_as(formula, ty));
            let (cell, column) = (self.cell_of(value), hidden("member", name.span));
            let formula = self.builder().end_formula(cell);
            rows = self.builder().compute(rows, &column.text, formula);
            self.streaming.iter_mut().for_each(|streaming| {
                streaming.earlier.push((name.text.clone(), column.clone(), ty.clone()))
            });
            kept.push((name.text.clone(), column));
        }
        let streaming = std::mem::replace(&mut self.streaming, outer);
        let result = self.builder().keep(rows, kept);
        self.builder().return_value(result);
        self.leave_function();
        (id, streaming.is_some_and(|streaming| streaming.is_used_whole))
    }

    /// `item` as a whole object, or an earlier member, while streaming.
    pub fn streamed_name(&mut self, name: &Name) -> Option<Typed> {
        let streaming = self.streaming_here(&name.text)?;
        if let Some((_, column, ty)) =
            streaming.earlier.iter().find(|(member, ..)| *member == name.text).cloned()
        {
            return Some(self.builder().typed_column(&Name { span: name.span, ..column }, &ty));
        }
        let item = Some(streaming.item.clone()).filter(|_| name.text == "item")?;
        self.streaming.iter_mut().for_each(|streaming| streaming.is_used_whole = true);
        let members = item.members.iter().map(|member| self.unchecked_member(member, name.span)).collect();
        Some(self.new_object(&item, members, name.span))
    }

    /// A cell as an object keeps it. A number is checked when it is used.
    fn unchecked_member(&mut self, (member, ty): &(Name, Type), span: Span) -> Typed {
        let text = member.text.clone();
        match ty {
            Type::Int | Type::Number => {
                self.builder().emit(Operation::Column(text, View::Number), &[], Type::Number, span)
            }
            _ => self.builder().typed_column(&Name { text, span }, ty),
        }
    }

    /// An array with an object for each row of the input.
    fn input_as_array(&mut self, item: &Arc<Record>, span: Span) -> Typed {
        let mut rows = self.input_as(item, span);
        for member in &item.members {
            self.builder().begin_formula(span);
            let value = self.unchecked_member(member, span);
            let cell = self.cell_of(value);
            let formula = self.builder().end_formula(cell);
            rows = self.builder().compute(rows, &member.0.text, formula);
        }
        let rows = self.builder().cast(rows, Type::Records(item.clone()));
        let array = self.reference_to(Vec::new(), Type::Array(Type::Record(item.clone()).into()), span);
        self.for_each(&rows, |this, object| {
            this.builder().runtime(&arrays::array_push, &[&array, &object], Type::Int, span);
        });
        array
    }

    /// `item.name` reads just that column, while streaming.
    pub fn streamed_member(&mut self, object: &Node, name: &Name) -> Option<Typed> {
        let is_item = matches!(&object.kind, Kind::Name(object) if object.text == "item");
        let item = self.streaming_here("item").filter(|_| is_item)?.item.clone();
        let found = self.find_member(&Typed::nothing(Type::Record(item), object.span), name);
        Some(found.map_or(Typed::never(name.span), |(_, ty)| self.builder().typed_column(name, &ty)))
    }

    /// The stream, if this is one of its formulas and no variable there has the name.
    pub fn streaming_here(&self, name: &str) -> Option<&Streaming> {
        let is_formula = self.state.builder.frames.last().is_some_and(|frame| frame.is_formula);
        self.streaming.as_ref().filter(|_| is_formula && self.state.builder.find_own(name).is_none())
    }

    /// Lowers `Name(source)` for a Data Table.
    pub fn derive(
        &mut self,
        record: &Arc<Record>,
        derivation: &Derivation,
        source: &'a Node,
        span: Span,
    ) -> Typed {
        let (Derivation { item, from_array, from_table, may_change_item }, ty) =
            (derivation, Type::Records(record.clone()));
        let is_input = matches!(&source.kind, Kind::Name(name) if name.text == "Input");
        let (function, rows) = match (item, from_table) {
            (Type::Record(item), _) if is_input && *may_change_item => {
                (*from_array, self.input_as_array(item, source.span))
            }
            (Type::Record(item), Some(plan)) if is_input => (*plan, self.input_as(item, source.span)),
            (Type::Never, _) => return Typed::never(span),
            _ if is_input => {
                return self.builder().fail(
                    Fault::error("`Input` fills only objects whose members are of simple types")
                        .at(source.span),
                );
            }
            _ => match (self.value(source), from_table) {
                (rows, Some(plan)) if matches!((&rows.ty, item), (Type::Records(found), Type::Record(item)) if found == item) => {
                    (*plan, rows)
                }
                (one, _) if one.ty == *item => {
                    (*from_array, self.reference_to(vec![one], Type::Array(item.clone().into()), span))
                }
                (array, _) => (*from_array, self.builder().require(array, &Type::Array(item.clone().into()))),
            },
        };
        self.builder().emit(Operation::Call(function), &[&rows], ty, span)
    }

    fn input_as(&mut self, item: &Record, span: Span) -> Typed {
        let members: Vec<Name> = item.members.iter().map(|(name, _)| name.clone()).collect();
        let builder = &mut self.state.builder;
        builder.module.program.wanted[0].records.push(members.clone());
        let input = builder.input(&self.input, span);
        builder.step(input, Step::Match { members }, &[], Columns::unknown())
    }

    pub fn no_rows(&mut self, record: &Arc<Record>, span: Span) -> Typed {
        self.builder().empty_table(names_of(record), Type::Records(record.clone()), span)
    }

    /// A value as a table keeps it.
    pub fn cell_of(&mut self, value: Typed) -> Typed {
        if value.ty == Type::Bool {
            self.builder().choose_text(&value, "true", "false")
        } else {
            self.builder().word(value)
        }
    }

    /// A copy of a Data Table's row, as an object.
    pub fn row(&mut self, table: &Typed, record: &Arc<Record>, index: &Typed, span: Span) -> Typed {
        let builder = self.builder();
        let mut cell = |(name, ty): &(Name, Type)| {
            if !builder.module.program.members.contains(&name.text) {
                builder.module.program.members.push(name.text.clone());
            }
            let column = builder.text(&name.text, span);
            let cell = builder.runtime(
                &edits::table_get,
                &[table, &column, index],
                if *ty == Type::Bool { Type::Text } else { stored(ty) },
                span,
            );
            if *ty == Type::Bool {
                builder.runtime(&arrays::cell_to_truth, &[&cell], Type::Bool, span)
            } else {
                cell
            }
        };
        let members = record.members.iter().map(&mut cell).collect();
        self.new_object(record, members, span)
    }

    /// A Data Table made from one object has members as an object does.
    pub fn only_row(&mut self, table: &Typed, record: &Arc<Record>) -> Typed {
        let (builder, span) = (self.builder(), table.span);
        let rows = builder.runtime(&tables::rows_to_walk, &[table], Type::Int, span);
        let is_one = builder.compare(Comparison::Equal, rows, Typed::int(1, span), span);
        builder.unless_fail(&is_one, |builder| {
            builder.fail_at_run_time(
                "this Data Table does not have exactly one row, so a row must be chosen, as in `t[0]`",
                span,
            )
        });
        self.row(table, record, &Typed::int(0, span), span)
    }

    pub fn table_of_one(&mut self, object: Typed, ty: Type) -> Typed {
        let span = object.span;
        let array = self.reference_to(vec![object.clone()], Type::Array(object.ty.into()), span);
        let table = self.table_of(&array);
        self.builder().cast(table, ty)
    }
}
