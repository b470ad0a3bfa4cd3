//! A column whose cells depend on other rows: an aggregate of the row's group, or a running value.

use std::sync::Arc;

use super::sort::sort_by_keys;
use super::sort_key::{EMPTY_KEY, sort_keys};
use crate::base::fault::{Outcome, Span};
use crate::base::names::Name;
use crate::column::{Batch, Column, Field, NO_ROW};
use crate::engine::aggregate::{Measure, Rows};
use crate::engine::keys::KeyIndex;
use crate::engine::node::Reuse;
use crate::engine::{Context, Node, Verb, Want, sink};
use crate::native::heap::Value;
use crate::plan::program::{Running, Windowed};
use crate::value::number::{self, Sum};

pub fn apply(
    input: Arc<Node>,
    keys: &[Name],
    name: &str,
    function: &Windowed,
    arguments: &[Value],
) -> Outcome<Arc<Node>> {
    let (function, column) = match function {
        Windowed::Aggregate(aggregate) => {
            (Function::Aggregate(Measure::bind(&input.schema, aggregate, arguments)?), &aggregate.column)
        }
        Windowed::Running(running, column) => (Function::Running(*running), column),
    };
    let (span, column) = (
        column.as_ref().map_or(Span::default(), |name| name.span),
        column.as_ref().map(|name| input.schema.find(name)),
    );
    let window = Window {
        keys: input.schema.find_all(keys)?,
        input: input.clone(),
        function,
        column: column.transpose()?,
        span,
    };
    let mut schema = (*input.schema).clone();
    schema.fields.push(Field::new(name));
    Ok(Node::new(schema, &[&input], window))
}

struct Window {
    input: Arc<Node>,
    keys: Vec<usize>,
    function: Function,
    column: Option<usize>,
    span: Span,
}

enum Function {
    Aggregate(Measure),
    Running(Running),
}

/// Each row's group, and how many groups there are.
struct Groups(Vec<u32>, usize);

impl Verb for Window {
    fn collect(&self, context: Context, need: &[Want]) -> Outcome<Batch> {
        let (&want, input_need) = need.split_last().expect("the last column is this verb's");
        if want == Want::No {
            let mut all = self.input.collect(context, input_need)?;
            all.columns.push(None);
            return Ok(all);
        }
        let mut input_need = input_need.to_vec();
        let is_only_passed_on = matches!(self.function, Function::Running(Running::Previous));
        self.column.iter().for_each(|&column| {
            input_need[column].raise_to(if is_only_passed_on { Want::Maybe } else { Want::Surely })
        });
        let mut all = self.input.collect_with(context, &input_need, &self.keys)?;
        let mut index = KeyIndex::default();
        let groups = match self.keys.is_empty() {
            true => Groups(vec![0; all.rows], 1),
            false => Groups(index.insert_all(&all.columns_at(&self.keys), all.rows), index.count()),
        };
        let result = self.compute(context, self.column.map(|column| all.column(column)), groups);
        all.columns.push(Some(result.map_err(|fault| fault.at(self.span))?));
        Ok(all)
    }

    fn reuse(&self) -> Reuse {
        Reuse::Hold
    }
}

impl Window {
    fn compute(&self, context: Context, column: Option<&Column>, groups: Groups) -> Outcome<Column> {
        let given = || column.expect("the compiler gave this function a column");
        Ok(match &self.function {
            Function::Aggregate(measure) => {
                let (Groups(numbers, count), mut accumulator) = (groups, measure.accumulator());
                let (position, reporter) = (Default::default(), &context.session.reporter);
                let rows = Rows { count: numbers.len(), groups: Some(&numbers), column, position, reporter };
                accumulator.update(count, rows).map_err(|(_, fault)| fault)?;
                accumulator.finish(count).pick(&Arc::new(numbers))
            }
            Function::Running(Running::RowNumber) => Column::from_numbers(groups.scan(0.0, |count, _| {
                *count += 1.0;
                *count
            })),
            Function::Running(Running::Previous) => {
                given().pick(&Arc::new(groups.scan(NO_ROW, |last, row| std::mem::replace(last, row as u32))))
            }
            Function::Running(Running::Sum) => running_sum(given(), &groups)?,
            Function::Running(Running::Rank { descending }) => {
                sink::check_failures(&[given()])?;
                rank(&sort_keys(given(), *descending, &context.session.reporter)?, &groups)
            }
        })
    }
}

impl Groups {
    /// Goes through the rows in order, with a state for each group.
    fn scan<S: Clone, T>(&self, start: S, mut step: impl FnMut(&mut S, usize) -> T) -> Vec<T> {
        let mut states = vec![start; self.1];
        self.0.iter().enumerate().map(|(row, &group)| step(&mut states[group as usize], row)).collect()
    }
}

/// An empty cell leaves the total as it was.
fn running_sum(column: &Column, groups: &Groups) -> Outcome<Column> {
    let numbers = column.numbers();
    if let Some(row) = numbers.iter().position(|&found| number::is_unreadable(found)) {
        return Err(column.why_no_number(row));
    }
    let totals = groups.scan(Sum::default(), |sum, row| {
        if !number::is_empty(numbers[row]) {
            sum.add(numbers[row]);
        }
        sum.total()
    });
    totals.iter().copied().try_for_each(crate::value::scalar::check_finite)?;
    Ok(Column::from_numbers(totals))
}

fn rank(keys: &[u64], groups: &Groups) -> Column {
    let mut ranks = vec![number::EMPTY; keys.len()];
    // For each group: how many rows have come, and the last one's key and rank.
    let mut states = vec![(0.0, EMPTY_KEY, 0.0); groups.1];
    let in_order = sort_by_keys(Vec::from_iter(0..keys.len() as u32), keys, 1);
    for row in in_order.into_iter().map(|row| row as usize).take_while(|&row| keys[row] != EMPTY_KEY) {
        let (count, last_key, last_rank) = &mut states[groups.0[row] as usize];
        *count += 1.0;
        if std::mem::replace(last_key, keys[row]) != keys[row] {
            *last_rank = *count;
        }
        ranks[row] = *last_rank;
    }
    Column::from_numbers(ranks)
}
