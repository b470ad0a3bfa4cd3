//! How an expression in a verb sees the table's columns, and the variables around it.

use std::collections::HashMap;

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::Action;

use super::changes::Changes;
use super::grouping::Groups;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::{Formula, columns_of};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::Expression;
use crate::ir::{Columns, Type};

/// A verb whose arguments are being lowered.
#[derive(Clone)]
pub struct VerbScope {
    /// The table so far. Its span is the verb's.
    pub table: Typed,
    /// Present while a formula is about groups rather than rows.
    pub groups: Option<Groups>,
    /// The keys of a `by` before the verb.
    pub by: Vec<Name>,
    /// Whether an argument of one of `group`'s aggregates is being lowered.
    pub is_aggregating: bool,
    pub changes: Changes,
    /// The frame that the verb stands in; its formulas are the frames above.
    pub frame: usize,
    /// The variables that the current formula has used.
    variables: Vec<Name>,
    /// The columns that the verb's formulas have read so far, as they spell them.
    pub columns_read: Vec<Name>,
    /// In `select`, the earlier results, for a name that turns out to be no column.
    pub aliases: Vec<(String, Name)>,
    /// What is known of the members of each family, under their own names.
    pub families: HashMap<String, Columns>,
    /// Inside `_each`, the column that `_it` stands for.
    pub it: Option<String>,
    /// Whether the formula is a join's condition, before which no other step may come.
    pub tests_pairs: bool,
    /// In such a condition, the columns that the names at these places stand for.
    pub stand_ins: HashMap<Span, String>,
}

impl Lowerer<'_> {
    /// Does `work` as a verb on `table`, and gives the table that results.
    pub fn within_verb(&mut self, table: Typed, work: impl FnOnce(&mut Self)) -> Typed {
        let (frame, (by, changes, variables, aliases)) = (self.builder.frames.len() - 1, Default::default());
        self.verbs.push(VerbScope {
            table,
            groups: None,
            by,
            is_aggregating: false,
            changes,
            frame,
            variables,
            columns_read: Vec::new(),
            aliases,
            families: HashMap::new(),
            it: None,
            tests_pairs: false,
            stand_ins: HashMap::new(),
        });
        work(self);
        self.verbs.pop().expect("it was pushed").table
    }

    /// Lowers an expression as one value that a column can hold.
    pub fn cell(&mut self, value: &Expression) -> Typed {
        let value = self.expression(value);
        self.builder.item(value)
    }

    /// Makes an expression of a verb into a function of one row.
    pub fn formula(
        &mut self,
        value: &Expression,
        lower: impl FnOnce(&mut Self, &Expression) -> Typed,
    ) -> Formula {
        self.note_numerals(value);
        self.builder.begin_formula(value.span);
        let result = lower(self, value);
        let formula = self.builder.end_formula(result);
        for name in std::mem::take(&mut self.scope().variables) {
            self.change_table(|this, table| this.builder.refuse_column(table, &name));
        }
        formula
    }

    /// The innermost verb.
    pub fn scope(&mut self) -> &mut VerbScope {
        self.verbs.last_mut().expect("this is inside a verb")
    }

    /// Replaces the table that the innermost verb is working on.
    pub fn change_table(&mut self, change: impl FnOnce(&mut Self, Typed) -> Typed) {
        let table = self.scope().table.clone();
        self.scope().table = change(self, table);
    }

    /// Whether a verb's argument is being lowered, and not the body of a function that one calls.
    pub fn is_in_verb(&self) -> bool {
        self.verbs.len() > self.current_function().outer_verbs
    }

    /// Whether the current formula is about one row of a table, rather than a group.
    pub fn is_about_row(&mut self) -> bool {
        self.is_in_verb() && self.scope().groups.is_none()
    }

    /// Notes a variable that the formula uses, so that a column of the same name can be refused.
    pub fn note_variable_in_verb(&mut self, name: &Name) {
        if self.is_in_verb()
            && !name.text.starts_with('$')
            && self.scope().variables.iter().all(|known| known.text != name.text)
        {
            self.scope().variables.push(name.clone());
        }
    }

    /// The current row's cell.
    pub fn column(&mut self, name: &Name) -> Typed {
        if !self.is_in_verb() {
            let fault = Fault::error("a name in backticks is a column, and can be used only inside a verb")
                .at(name.span);
            return self
                .builder
                .fail(fault.hint(format!("take the column from its table: t.`{}`", name.text)));
        }
        if self.scope().groups.is_some() {
            return self.group_key(name);
        } else if let Some(text) = self.scope().stand_ins.get(&name.span).cloned() {
            return self.made_column(&Name { text, span: name.span });
        }
        let columns = columns_of(&self.scope().table);
        let alias =
            self.scope().aliases.iter().find(|(alias, _)| *alias == name.text).map(|(_, from)| from.clone());
        let may_lack_it = columns.find(&name.text).is_none_or(|column| !column.is_certain);
        if let Some(from) = alias.filter(|from| may_lack_it && from.text != name.text) {
            let mut with_alias = (*columns).clone();
            let ty = self
                .builder
                .column_type(&columns, &from)
                .join(&columns.type_meant_by(&name.text).unwrap_or(Type::Never));
            with_alias.set(&name.text, ty);
            let action = Action::Fallback { name: name.text.clone(), from };
            self.beside_formula(|this| {
                this.change_table(|this, table| this.builder.act(table, action, with_alias))
            });
        }
        self.made_column(name)
    }

    /// The cell of the current row or group in the column with this very name.
    pub fn made_column(&mut self, name: &Name) -> Typed {
        let scope = self.scope();
        let columns =
            scope.groups.as_ref().map_or(columns_of(&scope.table), |groups| groups.columns.clone().into());
        // Only the verb's own formula can read a column. An attempt inside it gets the cell as an argument.
        let formula = scope.frame + 1;
        let attempts = self.builder.frames.split_off(formula + 1);
        let cell = self.builder.read_column(&columns, name);
        self.builder.frames.extend(attempts);
        self.builder.capture(cell, formula)
    }

    /// Sets the current formula aside, to add to the plan before it.
    pub fn beside_formula<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let frame = self.scope().frame;
        let formulas = self.builder.frames.split_off(frame + 1);
        let result = work(self);
        self.builder.frames.extend(formulas);
        result
    }

    /// Lowers something that belongs to the code around the verb, and sees none of its columns.
    pub fn outside_verb<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.beside_formula(|this| {
            let scope = this.verbs.pop().expect("this is inside a verb");
            let result = work(this);
            this.verbs.push(scope);
            result
        })
    }

    /// Does `work` as if in the current place, but so that nothing it emits is kept.
    pub fn in_scratch_verb<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let saved = self.is_in_verb().then(|| self.scope().clone());
        self.builder.begin_formula(Span::default());
        let frame = self.builder.frames.len() - 1;
        self.verbs.last_mut().filter(|_| saved.is_some()).into_iter().for_each(|scope| scope.frame = frame);
        self.builder.begin_formula(Span::default());
        let result = work(self);
        self.builder.frames.truncate(frame);
        saved.into_iter().for_each(|saved| *self.scope() = saved);
        result
    }

    /// Whether the name is of a variable that the current formula declares.
    pub fn is_formula_variable(&self, name: &Name) -> bool {
        let formulas = &self.builder.frames[self.verbs.last().map_or(0, |scope| scope.frame) + 1..];
        formulas.iter().flat_map(|frame| &frame.scopes).any(|scope| scope.contains_key(&name.text))
    }
}
