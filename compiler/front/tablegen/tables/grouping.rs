//! `group` and `pivot`.
//!
//! Grouping has three parts: row formulas that compute the keys and each aggregate's argument, the
//! runtime's grouping step, and formulas on the groups for what is left, such as `_sum(a) / _sum(b)`.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::{Aggregate, Step};

use super::each::Each;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::{Formula, columns_of, hidden};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::general::trying::Catch;
use crate::front::tablegen::syntax::ast::{Argument, Expression};
use crate::ir::{Columns, Others, Type};

/// The result of a grouping step that is still being put together.
#[derive(Clone, Default)]
pub struct Groups {
    /// Each key's name in the program, and its column.
    keys: Vec<(String, Name)>,
    pub aggregates: Vec<Aggregate>,
    pub arguments: Vec<Typed>,
    pub columns: Columns,
    /// The calls of `_try` in the current formula.
    pub catches: Vec<Catch>,
}

/// An argument that gives a result for each group, or several.
pub enum GroupItem<'e> {
    One(&'e Expression),
    Each(Each<'e>),
}

/// What is left to compute of an argument once the groups have been made.
struct GroupResult {
    catches: Vec<Catch>,
    formula: Formula,
    span: Span,
    /// For `_each`, the family of its columns, and those of its aggregates.
    each: Option<(Name, Vec<String>)>,
}

impl Lowerer<'_> {
    /// Lowers `group`. An argument that holds an aggregate is a result, and any other is a key.
    pub fn group(&mut self, arguments: &[Argument], span: Span) {
        self.require_some(arguments, "group(region, total: _sum(sales))", span);
        let arguments = Vec::from_iter(arguments);
        let names = self.result_names(&arguments);
        self.group_into(&arguments, names);
    }

    /// Groups by the keys and `across`, then has the runtime spread the values out.
    pub fn pivot(&mut self, arguments: &[Argument], span: Span) {
        let role = |argument: &Argument| {
            ["across", "value"]
                .iter()
                .position(|role| argument.label.as_ref().is_some_and(|label| label.text == *role))
        };
        let mut ordered = Vec::from_iter(arguments);
        ordered.sort_by_key(|argument| role(argument));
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
                super::arguments::constant_key(&ordered[key_count].value)
            }
            None if let Some(many) = ordered.iter().find(|argument| self.as_each(argument).is_some()) => {
                Fault::error("`pivot` has one value, so it cannot take `_each`").at(many.value.span)
            }
            None => {
                self.check_pivot_options(&ordered[..key_count]);
                let mut names = self.result_names(&ordered[..key_count]);
                names.extend(["across", "value"].map(|role| hidden(role, span).text));
                self.group_into(&ordered, names);
                return self.change_table(|this, table| {
                    let mut columns = (*columns_of(&table)).clone();
                    let value = columns.known.split_off(columns.known.len().saturating_sub(2)).pop();
                    let keys = columns.others.map_or(Type::Never, |others| others.ty);
                    let ty = value.map_or(Type::Any, |value| value.ty).join(&keys);
                    columns.others = Some(Others { ty, source: None });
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
        let (keys, results): (Vec<usize>, Vec<usize>) =
            (0..arguments.len()).partition(|&index| is_key[index]);
        let named_keys = Vec::from_iter(
            keys.iter().map(|&index| (names[index].clone(), self.key_column(arguments[index]))),
        );
        let key_columns = Vec::from_iter(named_keys.iter().map(|(_, column)| column.clone()));
        let item = |&index: &usize| {
            self.as_each(arguments[index]).map_or(GroupItem::One(&arguments[index].value), GroupItem::Each)
        };
        let items = Vec::from_iter(results.iter().map(item));
        let computed = self.summarise(named_keys, items.iter(), &key_columns);
        let mut kept =
            Vec::from_iter(keys.into_iter().zip(key_columns).chain(results.into_iter().zip(computed)));
        kept.sort_by_key(|&(index, _)| index);
        self.keep(names.into_iter().zip(kept.into_iter().map(|(_, column)| column)).collect());
    }

    /// Groups the table by these keys, each after its name in the program, and gives the column or the family of each
    /// item's result. An `_each` passes over the columns that are `left_out`.
    pub fn summarise<'e>(
        &mut self,
        keys: Vec<(String, Name)>,
        items: impl Iterator<Item = &'e GroupItem<'e>>,
        left_out: &[Name],
    ) -> Vec<Name> {
        let (mut columns, before) = (Columns::default(), columns_of(&self.scope().table));
        keys.iter().for_each(|(_, key)| {
            columns.set(&key.text, before.type_meant_by(&key.text).unwrap_or(Type::Never))
        });
        // A running value inside an aggregate follows its own group's rows.
        self.scope().by = keys.iter().map(|(_, column)| column.clone()).collect();
        self.scope().groups = Some(Groups { keys, columns, ..Groups::default() });
        let results = Vec::from_iter(items.map(|item| self.group_result(item, left_out)));

        let Groups { keys, aggregates, arguments, columns, .. } =
            self.scope().groups.take().expect("it was set above");
        let step = Step::Group { keys: keys.into_iter().map(|(_, column)| column).collect(), aggregates };
        self.change_table(|this, table| this.builder.step(table, step, &arguments, columns));
        results.into_iter().map(|result| self.finish_result(result)).collect()
    }

    /// Lowers an argument that holds aggregates. Their columns are computed now, and the rest is left for later.
    fn group_result(&mut self, item: &GroupItem, left_out: &[Name]) -> GroupResult {
        let lower = |this: &mut Self, value: &Expression| {
            let earlier = this.groups().aggregates.len();
            let formula = this.formula(value, Self::cell);
            let catches = std::mem::take(&mut this.groups().catches);
            catches
                .iter()
                .flat_map(Catch::columns)
                .for_each(|name| this.groups().columns.known.retain(|column| column.name != name));
            (
                GroupResult { catches, formula, each: None, span: value.span },
                this.groups().aggregates[earlier..].to_vec(),
            )
        };
        let each = match item {
            GroupItem::One(value) => return lower(self, value).0,
            GroupItem::Each(each) => each,
        };
        let chosen = self.choose(&[each.selector], left_out, each.span);
        let (mut result, aggregates) = self.with_each_as_it(&chosen, |this, _| {
            let (result, aggregates) = lower(this, each.formula);
            let columns =
                aggregates.iter().flat_map(|aggregate| aggregate.column.iter().chain(&aggregate.second));
            (columns.map(|column| column.text.clone()).collect(), (result, aggregates))
        });
        let families = Vec::from_iter(
            aggregates.into_iter().filter(|found| found.column.is_some()).map(|found| found.name),
        );
        if families.is_empty() {
            let fault = Fault::error("this formula is the same for each column").at(each.formula.span);
            self.builder.report(fault.hint("the column is `_it`, as in `_count(_it)`"));
        } else {
            result.each = Some((chosen, families));
        }
        result
    }

    /// Computes a result from the groups' aggregates, and gives its column or its family.
    fn finish_result(&mut self, GroupResult { catches, formula, each, span }: GroupResult) -> Name {
        let column = hidden("result", span);
        let define = |this: &mut Self| {
            catches.into_iter().for_each(|catch| this.add_catch(catch));
            this.change_table(|this, table| this.builder.define(table, &column.text, formula));
            (vec![column.text.clone()], ())
        };
        match each {
            Some((chosen, families)) => {
                self.for_each_member(
                    families.into_iter().map(|family| (family.clone(), family)).collect(),
                    define,
                );
                self.note_family(&column, &chosen);
            }
            None => _ = define(self),
        }
        column
    }

    fn groups(&mut self) -> &mut Groups {
        self.scope().groups.as_mut().expect("the formula is about groups")
    }

    /// A bare name in a formula about groups must be one of the keys.
    pub fn group_key(&mut self, name: &Name) -> Typed {
        match self.groups().keys.iter().find(|(key, _)| *key == name.text).cloned() {
            Some((_, column)) => self.made_column(&Name { text: column.text, span: name.span }),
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
