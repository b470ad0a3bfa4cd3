//! The verbs that get data ready for use: `fill`, `explode`, `expect` and `sample`.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::tables;
use tgn_runtime::plan::program::{Action, ListForm, Running, SortKey, Step, Windowed};

use super::each::mentions_it;
use super::selectors::{OWN_NAME, add_members};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::lowering::flow::Merge;
use crate::front::lowering::tables::{hidden, with_column};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind};
use crate::ir::Type;

impl Lowerer<'_> {
    pub fn fill(&mut self, arguments: &[Argument], span: Span) {
        let (named, columns): (Vec<_>, Vec<_>) =
            arguments.iter().partition(|argument| argument.label.is_some());
        let value = match named[..] {
            [Argument { label: Some(label), value }] if label.text == "with" => value,
            _ => {
                let fault = Fault::error("`fill` takes columns, and then what to fill them `with`").at(span);
                let hint =
                    "as in `fill(sales, with: 0)`; `derive(x: _fill_down(x))` takes the value from above";
                return self.fail_verb(fault.hint(hint));
            }
        };
        let chosen = self.choose(&Vec::from_iter(columns.iter().map(|argument| &argument.value)), &[], span);
        if !mentions_it(value) {
            return self.fill_with(&chosen, value);
        }
        let filled = self.with_each_as_it(&chosen, |this, it| {
            this.fill_with(it, value);
            (vec![it.text.clone()], it.clone())
        });
        self.note_family(&filled, &chosen);
        self.copy_family(filled, OWN_NAME);
    }

    /// Fills the empty cells of `target`, which is a family or one column.
    fn fill_with(&mut self, target: &Name, value: &Expression) {
        let (with, mut columns) = (self.computed_column(value, Self::cell), self.columns());
        let ty = columns.type_of(&with.text).cloned().unwrap_or(Type::Never);
        match self.scope().families.get(&target.text).cloned() {
            Some(mut members) => {
                members.known.iter_mut().for_each(|member| member.ty = member.ty.join(&ty));
                members.others.iter_mut().for_each(|others| others.ty = others.ty.join(&ty));
                add_members(&mut columns, &members, OWN_NAME);
            }
            None => {
                columns.set(&target.text, columns.type_of(&target.text).unwrap_or(&Type::Never).join(&ty))
            }
        }
        // As in `_default`, a number or a date shows that a cell such as `NA` is no text.
        let fills_markers = ty.is_moment() || matches!(ty.plain(), Type::Number | Type::Quantity);
        let step = Step::Fill { columns: vec![target.clone()], with, fills_markers };
        self.change_table(|this, table| this.builder.step(table, step, &[], columns));
    }

    pub fn explode(&mut self, arguments: &[Argument], span: Span) {
        let ([Argument { label: Some(name), value }]
        | [
            Argument {
                label: None,
                value: value @ Expression { kind: Kind::Name(name) | Kind::Column(name), .. },
            },
        ]) = arguments
        else {
            let fault = Fault::error("`explode` takes one list, with a name for its items").at(span);
            return self.fail_verb(fault.hint("as in `explode(tag: _split(tags, \";\"))`"));
        };
        let (lists, form, ty) = self.lists_to_explode(value);
        let item = hidden("item", span);
        if arguments[0].label.is_none() {
            self.rename_columns(vec![name.clone()], vec![name.clone()]);
        }
        self.change_table(|this, table| {
            let columns = with_column(&table, &item.text, ty.clone());
            this.builder.step(table, Step::Explode { name: item.text.clone(), lists, form }, &[], columns)
        });
        self.respell(&name.text);
        self.change_table(|this, table| {
            let columns = with_column(&table, &name.text, ty);
            this.builder.act(table, Action::Copy { name: name.text.clone(), from: item }, columns)
        });
    }

    /// The column of lists, how it holds them, and the type of their items.
    fn lists_to_explode(&mut self, value: &Expression) -> (Name, ListForm, Type) {
        // The engine splits text itself, which saves making a list for each row.
        if let Kind::Call(name, parts) = &value.kind
            && let [Argument { label: None, value: text }, Argument { label: None, value: separator }] =
                &parts[..]
            && let ("_split", Kind::Text(separator)) = (name.text.as_str(), &separator.kind)
            && !separator.is_empty()
            && matches!(self.type_of(text), Type::Cell | Type::Text)
        {
            self.note_column_read(text);
            return (
                self.computed_column(text, Self::cell),
                ListForm::Separated(separator.clone()),
                Type::Text,
            );
        }
        let item = match self.type_of(value) {
            Type::Cell => {
                self.note_column_read(value);
                return (self.computed_column(value, Self::cell), ListForm::Json, Type::Cell);
            }
            other => other.item().join(&Type::Empty),
        };
        let pack = |this: &mut Self, list: &Expression| {
            let list = this.expression(list);
            let list = this.builder.flat(list);
            this.builder.runtime(&tables::pack_items, &[&list], Type::Any, list.span)
        };
        (self.computed_column(value, pack), ListForm::Packed, item)
    }

    /// Lowers `expect`. Each row gets a complaint, which is empty if it passes.
    pub fn expect(&mut self, arguments: &[Argument], span: Span) {
        let signature = Signature { name: "expect", parameters: vec!["test", "message"], required: 1 };
        let Some([Some(test), message]) = self.bind_some(&signature, arguments, span) else { return };
        let complain = |this: &mut Self, test: &Expression| {
            let (passes, mut merge, span) = (this.condition(test), Merge::default(), test.span);
            let fails = this.builder.branch(&passes);
            this.builder.arrive(&mut merge, Typed::nothing(Type::Empty, span), fails);
            if let Some(message) = message {
                let message = this.conditionally(message, Self::display_text);
                let is_blank = this.builder.is_blank(&message, span);
                let has_text = this.builder.not(&is_blank, span);
                let otherwise = this.builder.branch(&has_text);
                this.builder.arrive(&mut merge, message, otherwise);
            }
            let usual = this.builder.text("a row fails this test", span);
            this.builder.merge(merge, usual, span)
        };
        let (complaint, mut witnesses) = (self.computed_column(test, complain), Vec::new());
        test.walk(&mut |found| {
            if let Kind::Name(name) | Kind::Column(name) = &found.kind {
                witnesses.push(name.clone());
            }
        });
        self.same_columns(Step::Expect { complaint, witnesses }, &[]);
    }

    /// Keeps the rows with the lowest draws, and puts them back in order.
    pub fn sample(&mut self, arguments: &[Argument], span: Span) {
        let Some([count]) = self.bind("sample", ["n"], arguments, span) else { return };
        let (count, keys) =
            (self.outside_verb(|this| this.number(count)), std::mem::take(&mut self.scope().by));
        let [place, draw] =
            [(Running::RowNumber, span), (Running::Draw, count.span)].map(|(running, span)| {
                self.add_window(Windowed::Running(running, None), &[], Type::Number, span)
            });
        let sort_by = |column| Step::Sort { keys: vec![SortKey { column, descending: false }] };
        self.same_columns(sort_by(draw), &[]);
        self.same_columns(Step::Take { keys, from_end: false }, &[count]);
        self.same_columns(sort_by(place), &[]);
    }
}
