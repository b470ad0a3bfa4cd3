//! The settings, and `generate_table`.

use std::collections::HashMap;

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::{grid, tables};

use super::ast::Own;
use super::{Node, TabPro, line_type};
use crate::front::braced::ast::Kind;
use crate::front::braced::{Rules, Statements};
use crate::front::lowering::builder::{Builder, Typed};
use crate::front::lowering::flow::Merge;
use crate::front::lowering::tables::hidden;
use crate::front::lowering::variables::Variable;
use crate::ir::{Arithmetic, Columns, Comparison, Operand, Type};

const LINES: [&str; 3] = ["col_heading", "column types", "row_heading"];
const NUMBERS: [&str; 4] = ["col_sort_index", "row_limit", "col_limit", "filter in force"];

/// What `generate_table` works from: the settings, and the rows and columns declared so far.
pub struct Settings {
    variables: HashMap<&'static str, Variable>,
    /// Each top-level row and column so far, and whether it is a column.
    lines: Vec<(Variable, bool)>,
    /// Where each variable that is a column is declared.
    columns: Vec<Span>,
    first_generate: Option<Span>,
    has_headings: bool,
}

impl Settings {
    pub fn declare(builder: &mut Builder) -> Self {
        let span = Span::default();
        let mut declare = |name: &'static str| {
            let unset = if LINES.contains(&name) {
                builder.list_of_words(&[], span)
            } else {
                Typed::nothing(Type::Number, span)
            };
            let variable = builder.declare(&hidden(name, span), unset.ty.clone());
            builder.store(&variable, unset);
            (name, variable)
        };
        let variables = LINES.into_iter().chain(NUMBERS).map(&mut declare).collect();
        Self { variables, lines: Vec::new(), columns: Vec::new(), first_generate: None, has_headings: false }
    }
}

impl<'a> TabPro<'a> {
    pub fn find_with_settings(&self, name: &str) -> Option<Variable> {
        self.settings.variables.get(name).cloned().or_else(|| self.state.find_variable(name))
    }

    pub fn setting(&mut self, name: &str, span: Span) -> Typed {
        self.state.builder.load(&self.settings.variables[name], span)
    }

    pub fn set(&mut self, name: &str, value: Typed) {
        self.state.builder.store(&self.settings.variables[name], value);
    }

    pub fn special_name(&mut self, name: &Name) -> Option<Typed> {
        let (message, hint) = match name.text.as_str() {
            setting if self.settings.variables.contains_key(setting) => {
                return Some(self.setting(setting, name.span));
            }
            _ if self.state.find_variable(&name.text).is_some() => return None,
            "currIndex" => (
                "there is no `currIndex` here",
                "it is the index in a range's block, and the row's number in `row_filter_condition`",
            ),
            "col" => ("there is no `col` here", "`col[k]` is a row's k-th cell in `row_filter_condition`"),
            "row_filter_condition" => {
                ("`row_filter_condition` can only be assigned", "as in `row_filter_condition = col[2] > 50;`")
            }
            _ => return None,
        };
        Some(self.builder().fail(Fault::error(message).at(name.span).hint(hint)))
    }

    pub fn note_line(&mut self, name: &Name, ty: &str) {
        self.settings.columns.extend((ty == "col").then_some(name.span));
        if self.state.builder.is_at_top_level() && matches!(ty, "row" | "col") {
            self.settings
                .lines
                .extend(self.state.find_variable(&name.text).map(|variable| (variable, ty == "col")));
        }
    }

    pub fn assign_setting(
        &mut self,
        operator: Option<Arithmetic>,
        [target, value]: &'a [Node; 2],
    ) -> Option<Typed> {
        let Kind::Name(name) = &target.kind else { return None };
        let (setting, span) = (name.text.as_str(), target.span);
        if setting == "row_filter_condition" && operator.is_none() {
            self.set_filter(value);
            return Some(Typed::nothing(Type::Unit, span));
        } else if matches!(setting, "currIndex" | "row_filter_condition") {
            return Some(self.not_assignable(target));
        }
        let ty = self.settings.variables.get(setting)?.ty.clone();
        let new = match (setting, &value.kind, operator) {
            ("col_heading", Kind::Items(items), None) => self.headings(items, value.span),
            _ => self.new_value(operator, value, &ty, |this| this.setting(setting, span)),
        };
        if setting == "col_heading" && !matches!(value.kind, Kind::Items(_)) {
            let untyped = self.builder().list_of_words(&[], span);
            self.set("column types", untyped);
        }
        self.settings.has_headings |= setting == "col_heading";
        self.set(setting, new.clone());
        Some(new)
    }

    /// Gives the labels, and sets their types aside.
    fn headings(&mut self, items: &'a [Node], span: Span) -> Typed {
        let heading = |item: &'a Node| {
            let (ty, label) = match &item.kind {
                Kind::Own(own) if let Own::Heading(ty, label) = &**own => (Some(ty), label),
                _ => (None, item),
            };
            for wrong in ty.iter().filter(|ty| matches!(ty.text.as_str(), "row" | "col")) {
                self.builder().report(Fault::error("a column holds `num` or `string`").at(wrong.span));
            }
            (self.builder().text(ty.map_or("", |ty| &ty.text), span), self.element_value(label))
        };
        let (types, labels): (Vec<_>, Vec<_>) = items.iter().map(heading).unzip();
        let types = self.builder().list_of_words(&types, span);
        self.set("column types", types);
        self.builder().list_of_words(&labels, span)
    }

    pub fn generate(&mut self, arguments: &'a [Node], span: Span) -> Typed {
        self.settings.first_generate.get_or_insert(span);
        let modes = "0 prints the table, 1 writes it to a file, and 2 does both";
        let Some((mode, named)) = arguments.split_first() else {
            return self.builder().fail(Fault::error("`generate_table` needs a mode").at(span).hint(modes));
        };
        let mode = self.value_as(mode, &Type::Number);
        if matches!(mode.operand, Operand::Number(literal) if ![0.0, 1.0, 2.0].contains(&literal))
            && mode.ty != Type::Never
        {
            self.builder().report(Fault::error("there is no such mode").at(mode.span).hint(modes));
        }
        let lines = if named.is_empty() {
            self.settings.lines.clone()
        } else {
            named.iter().filter_map(|node| self.named_line(node)).collect()
        };
        let [rows, columns] = [false, true].map(|wanted| {
            let chosen = lines.iter().filter(|(_, is_column)| *is_column == wanted);
            let values: Vec<Typed> =
                chosen.map(|(variable, _)| self.builder().load(variable, span)).collect();
            self.builder().list_of_words(&values, span)
        });
        let cells = self.builder().runtime(&grid::grid_of, &[&rows, &columns], line_type(), span);
        let kept = self.rows_that_pass(&cells, span);
        let settings: Vec<Typed> =
            LINES.iter().chain(&NUMBERS[..3]).map(|name| self.setting(name, span)).collect();
        let passed: Vec<&Typed> = [&cells, &kept].into_iter().chain(&settings).collect();
        let table =
            self.builder().runtime(&grid::grid_to_table, &passed, Type::table(Columns::unknown()), span);

        let (builder, mut merge) = (self.builder(), Merge::default());
        for (code, prints, writes) in [(0.0, true, false), (1.0, false, true), (2.0, true, true)] {
            let is_this = builder.compare(Comparison::Equal, mode.clone(), Typed::number(code, span), span);
            let next = builder.branch(&is_this);
            let actions = [(prints, &tables::print_table), (writes, &tables::write_named_like_program)];
            actions
                .into_iter()
                .filter(|action| action.0)
                .for_each(|(_, action)| _ = builder.runtime(action, &[&table], Type::Unit, span));
            builder.arrive(&mut merge, Typed::nothing(Type::Unit, span), next);
        }
        let never = builder.fail_at_run_time(&format!("there is no such mode: {modes}"), mode.span);
        builder.merge(merge, never, span)
    }

    fn named_line(&mut self, node: &'a Node) -> Option<(Variable, bool)> {
        let line = self.value_as(node, &line_type());
        match &node.kind {
            _ if line.ty == Type::Never => None,
            Kind::Name(name) => self
                .find_with_settings(&name.text)
                .map(|variable| (variable.clone(), self.settings.columns.contains(&variable.span))),
            _ => {
                self.builder().report(
                    Fault::error("`generate_table` takes the names of rows and columns").at(node.span),
                );
                None
            }
        }
    }

    pub fn finish_settings(&mut self) {
        if let Some(span) = self.settings.first_generate.filter(|_| !self.settings.has_headings) {
            let fault = Fault::error("`generate_table` needs `col_heading`, which is never set").at(span);
            self.builder()
                .report(fault.hint("label the columns first: `col_heading = {\"Name\", \"Score\"};`"));
        }
    }
}
