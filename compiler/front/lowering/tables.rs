//! Building a table's plan: formulas, row verbs and steps, with the columns followed through each.

use std::sync::Arc;

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;
use tgn_runtime::column::{HIDDEN, Schema};
use tgn_runtime::native::intrinsics::{edits, tables};
use tgn_runtime::plan::program::{Action, Step, View, Wanted};

use super::builder::{Builder, Typed};
use super::variables::Variable;
use crate::ir::{Columns, FunctionId, Operand, Operation, RowVerb, Terminator, Type};

/// A function of one row, with the values that it takes from around it.
#[derive(Clone)]
pub struct Formula {
    pub(super) id: FunctionId,
    pub(super) captured: Vec<Operand>,
    pub ty: Type,
}

/// The columns of a table or a row. After an error, anything goes.
pub fn columns_of(table: &Typed) -> Arc<Columns> {
    match &table.ty {
        Type::Table(columns) | Type::Row(columns) => columns.clone(),
        _ => Arc::new(Columns::unknown()),
    }
}

/// A table's columns, with one added or replaced.
pub fn with_column(table: &Typed, name: &str, ty: Type) -> Columns {
    let mut columns = (*columns_of(table)).clone();
    columns.set(name, ty);
    columns
}

/// A name for an intermediate column, unique to the place in the source that it stands for.
pub fn hidden(purpose: &str, span: Span) -> Name {
    Name { text: format!("{HIDDEN}{purpose}{}-{}", span.start, span.end), span }
}

impl Builder {
    /// Declares the variable that keeps the program's input, once it has been opened.
    pub fn declare_input(&mut self) -> Variable {
        let variable = self.declare(&hidden("input", Span::default()), Type::Any);
        self.store(&variable, Typed::nothing(Type::Empty, Span::default()));
        variable
    }

    /// The program's input table, which is opened at its first use.
    pub fn input(&mut self, variable: &Variable, span: Span) -> Typed {
        self.module.program.reads_input = true;
        let opened = self.load(variable, span);
        let table = self.runtime(&tables::open_input, &[&opened], Type::table(Columns::of_file(0)), span);
        self.store(variable, table.clone());
        table
    }

    /// Lowers a read of a file. `settings` is a list of input options, keyed by name.
    pub fn read_file(&mut self, path: Typed, settings: &Typed, span: Span) -> Typed {
        let (path, source) = (self.characters(path), self.module.program.wanted.len());
        self.module.program.wanted.push(Wanted { span, ..Wanted::default() });
        let ty = Type::table(Columns::of_file(source));
        self.runtime(&tables::read_file, &[&path, &Typed::int(source as i64, span), settings], ty, span)
    }

    /// A column's type. If the column must come from a file, that is noted, to find and check its header.
    pub fn column_type(&mut self, columns: &Columns, name: &Name) -> Type {
        if let Some(wanted) = self.wanted_of(columns).filter(|_| columns.alike(&name.text).next().is_none())
            && wanted.columns.iter().all(|known| known.text != name.text)
        {
            wanted.columns.push(name.clone());
        }
        if !name.text.starts_with(HIDDEN) && columns.alike(&name.text).next().is_none() {
            let (sources, program) = (self.sources_of(columns), &mut self.module.program);
            let is_mixed = columns.others.as_ref().is_some_and(|others| others.source.is_none());
            let of_files = program.wanted[sources].iter_mut().map(|wanted| &mut wanted.required);
            for required in of_files.chain(is_mixed.then_some(&mut program.required)) {
                required.extend(required.iter().all(|known| known.text != name.text).then(|| name.clone()));
            }
        }
        let unknown = || Schema::unknown(&name.text, columns.names()).at(name.span);
        columns.type_meant_by(&name.text).unwrap_or_else(|| self.fail(unknown()).ty)
    }

    /// Makes sure, now or when the columns are known, that a name taken as a variable is no column too.
    pub fn refuse_column(&mut self, table: Typed, name: &Name) -> Typed {
        let columns = columns_of(&table);
        if columns.find(&name.text).is_some_and(|column| column.is_certain) {
            self.report(Schema::both_variable_and_column(name));
        }
        self.wanted_of(&columns).into_iter().for_each(|wanted| wanted.variables.push(name.clone()));
        self.act(table, Action::Variable(name.clone()), (*columns).clone())
    }

    /// The program's reads from which a table may have columns that are not known yet.
    pub fn sources_of(&self, columns: &Columns) -> std::ops::Range<usize> {
        match columns.others.as_ref().map(|others| others.source) {
            None => 0..0,
            Some(Some(source)) => source..source + 1,
            Some(None) => 0..self.module.program.wanted.len(),
        }
    }

    /// What the program wants of the one read that these columns come from, if there is just one.
    fn wanted_of(&mut self, columns: &Columns) -> Option<&mut Wanted> {
        Some(&mut self.module.program.wanted[columns.others.as_ref()?.source?])
    }

    /// A table with these columns and no rows.
    pub fn empty_table<'n>(&mut self, names: impl Iterator<Item = &'n str>, ty: Type, span: Span) -> Typed {
        let names = names.map(|name| self.text(name, span)).collect();
        let names = self.join_values(names, span);
        self.runtime(&edits::table_new, &[&names], ty, span)
    }

    /// Starts a function of one row, which can capture the variables around it.
    pub fn begin_formula(&mut self, span: Span) {
        self.begin_function("formula", span);
        self.frame().is_formula = true;
    }

    /// The current row's cell, in a formula.
    pub fn read_column(&mut self, columns: &Columns, name: &Name) -> Typed {
        let ty = self.column_type(columns, name);
        let view = match ty {
            Type::Number => View::Number,
            Type::Exact => View::Exact,
            _ => View::Value,
        };
        self.emit(Operation::Column(name.text.clone(), view), &[], ty, name.span)
    }

    /// Ends a formula with its result: a `Bool` for a filter, and otherwise something that a column holds.
    pub fn end_formula(&mut self, result: Typed) -> Formula {
        let (id, ty) = (self.frame().id, result.ty.clone());
        self.return_value(result);
        Formula { id, captured: self.end_function(ty.clone()), ty }
    }

    /// Keeps the rows that pass a test. `table.span` is the verb's: it tells fusion which row verbs came from
    /// one call.
    pub fn filter(&mut self, table: Typed, test: Formula) -> Typed {
        self.module.functions[test.id].result = Type::Bool;
        let columns = (*columns_of(&table)).clone();
        self.row_verb(table, RowVerb::Filter(test.id), test.captured, columns)
    }

    /// Adds or replaces a column.
    pub fn define(&mut self, table: Typed, name: &str, formula: Formula) -> Typed {
        let Some(from) = self.only_column(formula.id) else { return self.compute(table, name, formula) };
        let columns = with_column(&table, name, formula.ty);
        self.act(table, Action::Copy { name: name.to_owned(), from }, columns)
    }

    /// As `define`, but a formula that only reads a column still converts it to the formula's type.
    pub fn compute(&mut self, table: Typed, name: &str, formula: Formula) -> Typed {
        if let Some(from) = self.only_column(formula.id).filter(|_| formula.ty == Type::Text) {
            let columns = with_column(&table, name, formula.ty);
            return self.act(table, Action::CopyAsText { name: name.to_owned(), from }, columns);
        }
        let columns = with_column(&table, name, formula.ty);
        self.row_verb(table, RowVerb::Define(name.to_owned(), formula.id), formula.captured, columns)
    }

    /// The columns that a formula computes with, as it spells them. One that only gives a column has none.
    pub fn columns_read(&self, formula: &Formula) -> Vec<Name> {
        let instructions = self.module.functions[formula.id].instructions();
        let read = instructions.filter_map(|instruction| match &instruction.operation {
            Operation::Column(text, _) => Some(Name { text: text.clone(), span: instruction.span }),
            _ => None,
        });
        if self.only_column(formula.id).is_some() { Vec::new() } else { read.collect() }
    }

    /// The column that a formula gives, if it does nothing else. Such a formula needs no code.
    fn only_column(&self, formula: FunctionId) -> Option<Name> {
        let entry = &self.module.functions[formula].blocks[0];
        let ([read, checks @ ..], Terminator::Return(Operand::Local(result))) =
            (&entry.instructions[..], &entry.terminator)
        else {
            return None;
        };
        let Operation::Column(text, _) = &read.operation else { return None };
        let is_the_cell = match checks {
            [] => read.target == Some(*result),
            [check] => {
                matches!(check.operation, Operation::Runtime(callee) if *callee == tgn_runtime::native::intrinsics::values::to_scalar)
                    && check.operands[0].local() == read.target
                    && check.target == Some(*result)
            }
            _ => false,
        };
        is_the_cell.then(|| Name { text: text.clone(), span: read.span })
    }

    /// Keeps only these columns, each under the name before it.
    pub fn keep(&mut self, table: Typed, kept: Vec<(String, Name)>) -> Typed {
        let (before, mut columns) = (columns_of(&table), Columns::default());
        kept.iter().for_each(|(name, from)| columns.set(name, self.column_type(&before, from)));
        self.act(table, Action::Keep(kept), columns)
    }

    /// The table without the intermediate columns that lowering added.
    pub fn drop_hidden(&mut self, table: Typed) -> Typed {
        let mut columns = (*columns_of(&table)).clone();
        let before = columns.known.len();
        columns.known.retain(|column| !column.name.starts_with(HIDDEN));
        if columns.known.len() == before { table } else { self.act(table, Action::DropHidden, columns) }
    }

    /// Changes the columns without computing anything; `columns` are those of the result.
    pub fn act(&mut self, table: Typed, action: Action, columns: Columns) -> Typed {
        self.row_verb(table, RowVerb::Plain(action), Vec::new(), columns)
    }

    fn row_verb(&mut self, table: Typed, verb: RowVerb, captured: Vec<Operand>, columns: Columns) -> Typed {
        let span = table.span;
        let captured: Vec<Typed> =
            captured.into_iter().map(|operand| Typed { operand, ty: Type::Any, span }).collect();
        let operands: Vec<&Typed> = std::iter::once(&table).chain(&captured).collect();
        self.emit(Operation::RowVerb(Box::new(verb)), &operands, Type::table(columns), span)
    }

    /// Applies a step that is no row verb; `columns` are those of the result.
    pub fn step(&mut self, table: Typed, step: Step, arguments: &[Typed], columns: Columns) -> Typed {
        let (span, index) = (table.span, self.module.program.steps.len());
        self.module.program.steps.push(step);
        let passed = self.list_of_words(arguments, span);
        self.runtime(
            &tables::apply_step,
            &[&table, &Typed::int(index as i64, span), &passed],
            Type::table(columns),
            span,
        )
    }
}
