//! `group` and `pivot`.
//!
//! Grouping has three parts: row formulas that compute the keys and each aggregate's argument, the
//! runtime's grouping step, and formulas on the groups for what is left, such as `_sum(a) / _sum(b)`.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::{Aggregate, Step};

use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::{columns_of, hidden};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::Argument;
use crate::ir::{Columns, Others, Type};

/// The result of a grouping step that is still being put together.
#[derive(Clone, Default)]
pub struct Groups {
    /// Each key's name in the program, and its column.
    keys: Vec<(String, Name)>,
    pub aggregates: Vec<Aggregate>,
    pub arguments: Vec<Typed>,
    pub columns: Columns,
}

impl Lowerer<'_> {
    /// Lowers `group`. An argument that holds an aggregate is a result, and any other is a key.
    pub fn group(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "group(region, total: _sum(sales))", span);
        let names = self.result_names(arguments);
        self.group_into(&arguments.iter().collect::<Vec<_>>(), names);
    }

    /// Groups by the keys and `across`, then has the runtime spread the values out.
    pub fn pivot(&mut self, arguments: &[Argument], span: Span) {
        let role = |argument: &Argument| {
            ["across", "value"]
                .iter()
                .position(|role| argument.label.as_ref().is_some_and(|label| label.text == *role))
        };
        let mut ordered: Vec<(&Argument, String)> =
            arguments.iter().zip(self.result_names(arguments)).collect();
        ordered.sort_by_key(|(argument, _)| role(argument));
        let (ordered, mut names): (Vec<&Argument>, Vec<String>) = ordered.into_iter().unzip();
        let example = "as in `pivot(region, across: quarter, value: _sum(sales))`";
        let key_count = ordered.iter().take_while(|argument| role(argument).is_none()).count();
        let misplaced = ordered
            .iter()
            .enumerate()
            .find(|(index, argument)| self.has_aggregate(&argument.value) != (*index == key_count + 1));
        let fault = match misplaced {
            _ if ordered.len() != key_count + 2 => {
                Fault::error("`pivot` needs `across` and `value`").at(span)
            }
            Some((_, argument)) => Fault::error("in `pivot`, `value` is an aggregate and nothing else is")
                .at(argument.value.span),
            None if ordered[key_count].value.is_constant() => {
                super::verbs::constant_key(&ordered[key_count].value)
            }
            None => {
                names.splice(key_count.., ["across", "value"].map(|role| hidden(role, span).text));
                self.group_into(&ordered, names);
                return self.change_table(|this, table| {
                    let mut columns = (*columns_of(&table)).clone();
                    let value = columns.known.split_off(key_count.min(columns.known.len())).pop();
                    columns.others =
                        Some(Others { ty: value.map_or(Type::Any, |value| value.ty), source: None });
                    this.builder.step(table, Step::Pivot, &[], columns)
                });
            }
        };
        self.fail_verb(if fault.0.hint.is_some() { fault } else { fault.hint(example) });
    }

    fn group_into(&mut self, arguments: &[&Argument], names: Vec<String>) {
        let is_key: Vec<bool> =
            arguments.iter().map(|argument| !self.has_aggregate(&argument.value)).collect();
        if !self.check_keys(arguments, &is_key) {
            return self.scope().table = Typed::never(arguments[0].value.span);
        }
        let (mut groups, mut kept) = (Groups::default(), vec![None; arguments.len()]);
        for index in (0..arguments.len()).filter(|&index| is_key[index]) {
            let (column, before) = (self.key_column(arguments[index]), columns_of(&self.scope().table));
            groups.columns.set(&column.text, before.type_meant_by(&column.text).unwrap_or(Type::Never));
            groups.keys.push((names[index].clone(), column.clone()));
            kept[index] = Some(column);
        }
        // A running value inside an aggregate follows its own group's rows.
        self.scope().by = groups.keys.iter().map(|(_, column)| column.clone()).collect();
        self.scope().groups = Some(groups);
        let results = (0..arguments.len()).filter(|&index| !is_key[index]);
        let results: Vec<_> =
            results.map(|index| (index, self.formula(&arguments[index].value, Self::cell))).collect();

        let Groups { keys, aggregates, arguments: passed, columns } =
            self.scope().groups.take().expect("it was set above");
        let step = Step::Group { keys: keys.into_iter().map(|(_, column)| column).collect(), aggregates };
        self.change_table(|this, table| this.builder.step(table, step, &passed, columns));
        for (index, formula) in results {
            let column = kept[index].insert(hidden("result", arguments[index].value.span));
            self.change_table(|this, table| this.builder.define(table, &column.text, formula));
        }
        self.change_table(|this, table| {
            this.builder.keep(table, names.into_iter().zip(kept.into_iter().flatten()).collect())
        });
    }

    /// A bare name in a formula about groups must be one of the keys.
    pub fn group_key(&mut self, name: &Name) -> Typed {
        let groups = self.scope().groups.clone().expect("the formula is about groups");
        match groups.keys.iter().find(|(key, _)| *key == name.text) {
            Some((_, column)) => self
                .builder
                .read_column(&groups.columns, &Name { text: column.text.clone(), span: name.span }),
            None => self.builder.fail(
                Fault::error(format!("`{}` is not a key, so it has no one value in a group", name.text))
                    .at(name.span)
                    .hint(format!(
                        "make it a key, or aggregate it, as in `_first({0})` or `_sum({0})`",
                        &self.source[name.span.range()]
                    )),
            ),
        }
    }
}
