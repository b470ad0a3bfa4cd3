//! Binds the verbs that aggregate: `group`, and the windows behind aggregates in row verbs.

use std::sync::Arc;

use crate::base::fault::{Outcome, Span};
use crate::base::names::Name;
use crate::column::{DataType, Field, Schema};
use crate::plan::program::{Aggregate, Running, Statistic, Windowed};
use crate::plan::{Group, Measure, Node, Operator, Window, WindowFunction};
use crate::value::{Datum, scalar};

pub fn group(
    input: Arc<Node>,
    names: &[Name],
    aggregates: &[Aggregate],
    arguments: &[Datum],
) -> Outcome<Arc<Node>> {
    let schema = &input.schema;
    let keys = schema.find_all(names)?;
    let measures = aggregates
        .iter()
        .map(|aggregate| measure(schema, aggregate, arguments))
        .collect::<Outcome<Vec<_>>>()?;
    let key_fields = keys.iter().zip(names).map(|(&key, name)| schema.fields[key].renamed(&name.text));
    let results = aggregates
        .iter()
        .zip(&measures)
        .map(|(aggregate, measure)| Field::typed(&aggregate.name, result_type(schema, measure)));
    let schema = Schema::new(key_fields.chain(results).collect());
    Ok(Node::new(schema, Operator::Group(Group { keys, measures }), vec![input]))
}

pub fn window(
    input: Arc<Node>,
    keys: &[Name],
    name: &str,
    function: &Windowed,
    arguments: &[Datum],
) -> Outcome<Arc<Node>> {
    let (function, column) = match function {
        Windowed::Aggregate(aggregate) => {
            (WindowFunction::Aggregate(measure(&input.schema, aggregate, arguments)?), &aggregate.column)
        }
        Windowed::Running(running, column) => (WindowFunction::Running(*running), column),
    };
    let span = column.as_ref().map_or(Span::default(), |name| name.span);
    let keys = input.schema.find_all(keys)?;
    let column = column.as_ref().map(|name| input.schema.find(name)).transpose()?;
    let data_type = match &function {
        WindowFunction::Aggregate(measure) => result_type(&input.schema, measure),
        WindowFunction::Running(Running::Previous) => type_of(&input.schema, column),
        WindowFunction::Running(
            Running::RowNumber | Running::Sum | Running::DecimalSum | Running::Rank { .. },
        ) => DataType::Float,
    };
    let mut schema = (*input.schema).clone();
    schema.fields.push(Field::typed(name, data_type));
    Ok(Node::new(schema, Operator::Window(Window { keys, function, column, span }), vec![input]))
}

fn measure(schema: &Schema, aggregate: &Aggregate, arguments: &[Datum]) -> Outcome<Measure> {
    let column = aggregate.column.as_ref().map(|name| schema.find(name)).transpose()?;
    let span = aggregate.column.as_ref().map_or(Span::default(), |name| name.span);
    let share = aggregate.argument.map_or(Ok(0.5), |index| scalar::to_number(arguments[index]))?;
    scalar::check_probability(share).map_err(|fault| fault.at(span))?;
    Ok(Measure { statistic: aggregate.statistic, share, column, span })
}

fn result_type(schema: &Schema, measure: &Measure) -> DataType {
    use Statistic::*;
    match (measure.statistic, type_of(schema, measure.column)) {
        (
            Count | Distinct | Sum | Mean | DecimalSum | DecimalMean | Variance | Deviation | Median
            | Quantile,
            _,
        ) => DataType::Float,
        // The least of some cells is a number, but that of some strings is a string.
        (Least | Greatest, DataType::Text | DataType::Integer | DataType::Boolean) => DataType::Any,
        (Least | Greatest | Mode | First | Last, of_column) => of_column,
    }
}

fn type_of(schema: &Schema, column: Option<usize>) -> DataType {
    column.map_or(DataType::Any, |column| schema.fields[column].data_type)
}
