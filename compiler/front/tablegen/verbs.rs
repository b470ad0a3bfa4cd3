//! Table verbs, and how an expression in one sees the table's columns.

use std::collections::HashSet;

use tgn_runtime::fault::{Fault, Span};
use tgn_runtime::names;
use tgn_runtime::program::{Action, Name, SortKey, Step};

use super::Lowerer;
use super::ast::{Argument, Expression, Kind, Member};
use super::grouping::Groups;
use crate::front::builder::Typed;
use crate::front::tables::{Formula, columns_of, hidden};
use crate::ir::Type;

/// A verb whose arguments are being lowered.
#[derive(Clone)]
pub struct VerbScope {
    /// The table so far. Its span is the verb's.
    pub table: Typed,
    /// Present while a formula is about groups rather than rows.
    pub groups: Option<Groups>,
    /// The frame that the verb stands in; its formulas are the frames above.
    frame: usize,
    /// The variables that the current formula has used.
    variables: Vec<Name>,
    /// In `select`, the earlier results, for a name that turns out to be no column.
    aliases: Vec<(String, Name)>,
}

type Lower<'a> = fn(&mut Lowerer<'a>, &[Argument], Span);

impl<'a> Lowerer<'a> {
    const VERBS: &'a [(&'static str, Lower<'a>)] = &[
        ("where", Self::filter),
        ("derive", Self::derive),
        ("select", Self::select),
        ("group", Self::group),
        ("sort", Self::sort),
        ("head", Self::head),
    ];

    pub fn verb(&mut self, table: &Expression, name: &Name, arguments: &[Argument]) -> Typed {
        let table = self.expression(table);
        let Some((_, lower)) = Self::VERBS.iter().find(|(known, _)| *known == name.text) else {
            return self.builder.fail(self.unknown_verb(name));
        };
        let (table, frame) = (self.builder.table(table).at(name.span), self.builder.frames.len() - 1);
        self.verbs.push(VerbScope { table, groups: None, frame, variables: Vec::new(), aliases: Vec::new() });
        lower(self, arguments, name.span);
        self.change_table(|this, table| this.builder.drop_hidden(table));
        self.verbs.pop().expect("it was pushed").table
    }

    fn unknown_verb(&self, name: &Name) -> Fault {
        let meant = match names::loosely(&name.text).as_str() {
            "filter" | "query" => "where",
            "mutate" | "assign" | "withcolumns" => "derive",
            "groupby" | "summarise" | "summarize" | "agg" => "group",
            "orderby" | "arrange" | "sortvalues" | "sortby" => "sort",
            "limit" | "take" | "top" => "head",
            other => other,
        }
        .to_owned();
        let function = format!("_{}", name.text);
        let hint = match self.is_builtin_function(&function) {
            true => format!("this is a function, so the value goes inside: `{function}(x)`"),
            false => names::suggestion(&meant, Self::VERBS.iter().map(|(known, _)| *known), "verbs"),
        };
        Fault::error(format!("there is no verb `{}`", name.text)).at(name.span).hint(hint)
    }

    fn filter(&mut self, arguments: &[Argument], span: Span) {
        let Some([test]) = self.bind("where", ["test"], arguments, span) else { return };
        let test = self.formula(test, Self::condition);
        self.change_table(|this, table| this.builder.filter(table, test));
    }

    fn derive(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "derive(total: price * quantity)", span);
        for Argument { label, value } in arguments {
            match label {
                Some(label) => self.define(&label.text, value, Self::cell),
                None => self.builder.report(
                    Fault::error("a derived column needs a name")
                        .at(value.span)
                        .hint("write it in front: `total: price * quantity`"),
                ),
            }
        }
    }

    /// Every argument sees the input's columns, so `select(a: b, b: a)` swaps two.
    fn select(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "select(name, total: price * quantity)", span);
        let mut kept = Vec::new();
        for (argument, name) in arguments.iter().zip(self.result_names(arguments)) {
            let column = self.argument_column(argument);
            self.scope()
                .aliases
                .extend(argument.label.as_ref().map(|label| (label.text.clone(), column.clone())));
            kept.push((name, column));
        }
        self.change_table(|this, table| this.builder.keep(table, kept));
    }

    fn sort(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "sort(name, -total)", span);
        let key = |Argument { label, value }: &Argument| {
            if let Some(label) = label {
                self.builder.report(
                    Fault::error("a sort key has no name")
                        .at(label.span)
                        .hint("a minus sorts downwards: `sort(-total)`"),
                );
            }
            match &value.kind {
                Kind::Negate(inner) => SortKey { column: self.whole_column(inner), descending: true },
                _ => SortKey { column: self.whole_column(value), descending: false },
            }
        };
        let keys = arguments.iter().map(key).collect();
        self.same_columns(Step::Sort { keys }, &[]);
    }

    fn head(&mut self, arguments: &[Argument], span: Span) {
        let Some([count]) = self.bind("head", ["n"], arguments, span) else { return };
        let count = self.outside_verb(|this| this.number(count));
        self.same_columns(Step::Head, &[count]);
    }

    /// Applies a step that leaves the columns as they are.
    pub fn same_columns(&mut self, step: Step, arguments: &[Typed]) {
        self.change_table(|this, table| {
            let columns = (*columns_of(&table)).clone();
            this.builder.step(table, step, arguments, columns)
        });
    }

    pub fn require_some(&mut self, arguments: &[Argument], example: &str, span: Span) {
        if arguments.is_empty() {
            self.builder.report(
                Fault::error("this verb needs at least one argument")
                    .at(span)
                    .hint(format!("as in `{example}`")),
            );
        }
    }

    /// The names of the columns that the arguments make. One with no label is named by its own text.
    pub fn result_names(&mut self, arguments: &[Argument]) -> Vec<String> {
        let mut seen = HashSet::new();
        let name_of = |Argument { label, value }: &Argument| {
            let name = match (label, &value.kind) {
                (Some(name), _) | (None, Kind::Name(name) | Kind::Column(name)) => name.clone(),
                _ => Name { text: self.source[value.span.range()].to_owned(), span: value.span },
            };
            if !seen.insert(name.text.clone()) {
                let fault = Fault::error(format!("the result would have two columns named `{}`", name.text))
                    .at(name.span);
                self.builder.report(fault.hint("give one another name, as in `other: …`"));
            }
            name.text
        };
        arguments.iter().map(name_of).collect()
    }

    /// The column that holds an argument's value.
    pub fn argument_column(&mut self, argument: &Argument) -> Name {
        if argument.label.is_some() {
            self.computed_column(&argument.value, Self::cell)
        } else {
            self.whole_column(&argument.value)
        }
    }

    /// A name that is a whole argument is always a column. Anything else is computed into one.
    pub fn whole_column(&mut self, value: &Expression) -> Name {
        match &value.kind {
            Kind::Name(name) | Kind::Column(name)
                if !name.text.starts_with('$') || matches!(value.kind, Kind::Column(_)) =>
            {
                let columns = columns_of(&self.scope().table);
                self.builder.column_type(&columns, name);
                name.clone()
            }
            Kind::Text(text) => {
                let fault = Fault::error("this is a string, where a column is needed").at(value.span);
                self.builder.report(
                    fault.hint(format!("write the name without quotes, in backticks if need be: `{text}`")),
                );
                self.computed_column(value, Self::cell)
            }
            _ => self.computed_column(value, Self::cell),
        }
    }

    pub fn computed_column(
        &mut self,
        value: &Expression,
        lower: fn(&mut Self, &Expression) -> Typed,
    ) -> Name {
        let name = hidden("value", value.span);
        self.define(&name.text, value, lower);
        name
    }

    fn define(&mut self, name: &str, value: &Expression, lower: fn(&mut Self, &Expression) -> Typed) {
        let formula = self.formula(value, lower);
        self.change_table(|this, table| this.builder.define(table, name, formula));
    }

    pub fn cell(&mut self, value: &Expression) -> Typed {
        let value = self.expression(value);
        self.builder.item(value)
    }

    pub fn formula(&mut self, value: &Expression, lower: fn(&mut Self, &Expression) -> Typed) -> Formula {
        self.builder.begin_formula(value.span);
        let result = lower(self, value);
        let formula = self.builder.end_formula(result);
        for name in std::mem::take(&mut self.scope().variables) {
            self.change_table(|this, table| this.builder.refuse_column(table, &name));
        }
        formula
    }

    pub fn scope(&mut self) -> &mut VerbScope {
        self.verbs.last_mut().expect("this is inside a verb")
    }

    pub fn change_table(&mut self, change: impl FnOnce(&mut Self, Typed) -> Typed) {
        let table = self.scope().table.clone();
        self.scope().table = change(self, table);
    }

    pub fn is_in_verb(&self) -> bool {
        self.verbs.len() > self.host().outer_verbs
    }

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
        }
        let mut columns = columns_of(&self.scope().table);
        let alias =
            self.scope().aliases.iter().find(|(alias, _)| *alias == name.text).map(|(_, from)| from.clone());
        let may_lack_it = columns.find(&name.text).is_none_or(|column| !column.is_certain);
        if let Some(from) = alias.filter(|from| may_lack_it && from.text != name.text) {
            let mut with_alias = (*columns).clone();
            let ty = self
                .builder
                .column_type(&columns, &from)
                .join(columns.type_of(&name.text).unwrap_or(&Type::Never));
            with_alias.set(&name.text, ty);
            let action = Action::Fallback { name: name.text.clone(), from };
            self.beside_formula(|this| {
                this.change_table(|this, table| this.builder.act(table, action, with_alias))
            });
            columns = columns_of(&self.scope().table);
        }
        self.builder.read_column(&columns, name)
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

    /// Whether this looks into another table without regard to the current row, as `_sum(other.x)` does.
    /// Doing that for every row would be quadratic.
    pub fn is_same_for_every_row(&self, expression: &Expression) -> bool {
        let is_candidate = matches!(expression.kind, Kind::Member(..) | Kind::Call(..) | Kind::Verb(..));
        is_candidate && self.is_in_verb() && self.looks_into_table(expression) == Some(true)
    }

    /// `None` if the expression may differ from row to row.
    fn looks_into_table(&self, expression: &Expression) -> Option<bool> {
        let is_table = |ty: &Type| matches!(ty, Type::Table(_) | Type::Row(_));
        let found = match &expression.kind {
            Kind::Name(name) if name.text == "_input" => true,
            Kind::Name(name) => {
                is_table(&self.find_variable(&name.text).filter(|_| !self.is_formula_variable(name))?.ty)
            }
            Kind::Column(_) | Kind::Assign(..) | Kind::Coordinate(_) => return None,
            Kind::Member(_, Member::Name(name)) if self.is_formula_variable(name) => return None,
            Kind::Call(name, arguments) if arguments.is_empty() || self.has_effects(&name.text) => {
                return None;
            }
            Kind::Call(name, _) => name.text == "_read",
            // The names in another verb's arguments are its own table's.
            Kind::Verb(table, ..) => return self.looks_into_table(table).filter(|_| !self.acts(expression)),
            _ => false,
        };
        expression
            .children()
            .into_iter()
            .try_fold(found, |found, child| Some(self.looks_into_table(child)? || found))
    }

    fn is_formula_variable(&self, name: &Name) -> bool {
        let formulas = &self.builder.frames[self.verbs.last().map_or(0, |scope| scope.frame) + 1..];
        formulas.iter().flat_map(|frame| &frame.scopes).any(|scope| scope.contains_key(&name.text))
    }

    /// Evaluates an expression once, before the verb, and passes its value to the formula.
    pub fn hoist(&mut self, expression: &Expression) -> Typed {
        let (frame, value) = (self.scope().frame, self.outside_verb(|this| this.expression(expression)));
        self.builder.capture(value, frame)
    }
}
