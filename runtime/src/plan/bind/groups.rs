//! Binds the verbs that aggregate: `group`, and the windows behind aggregates in row verbs.

use std::sync::Arc;

use crate::base::fault::{Fault, Outcome, Span};
use crate::base::names::Name;
use crate::column::{DataType, Field, Schema};
use crate::plan::program::{Aggregate, Running, Statistic, Windowed};
use crate::plan::{Extension, Group, Measure, Node, Operator, Window, WindowFunction};
use crate::value::{Datum, finance, scalar};

/// A key or an aggregate of a family becomes a family of the result.
pub fn group(
    input: Arc<Node>,
    names: &[Name],
    aggregates: &[Aggregate],
    arguments: &[Datum],
) -> Outcome<Arc<Node>> {
    let (schema, mut fields) = (&input.schema, Vec::new());
    let (mut keys, mut measures) = (Vec::new(), Vec::new());
    for name in names {
        for own in turns(schema, Some(name)) {
            let name = in_turn(name, own);
            keys.push(schema.find(&name)?);
            fields.push(schema.fields[keys[keys.len() - 1]].renamed(&name.text));
        }
    }
    for aggregate in aggregates {
        for own in turns(schema, aggregate.column.as_ref()) {
            let [column, second] = [&aggregate.column, &aggregate.second]
                .map(|name| name.as_ref().map(|name| in_turn(name, own)));
            let measure = measure(schema, &Aggregate { column, second, ..aggregate.clone() }, arguments)?;
            let name = own.map_or(aggregate.name.clone(), |own| Schema::member_name(&aggregate.name, own));
            fields.push(Field::typed(name, result_type(schema, &measure)));
            measures.push(measure);
        }
    }
    Ok(Node::new(Schema::new(fields), Operator::Group(Group { keys, measures }), vec![input]))
}

/// The own name of each member, if this is a family, or else one turn with none.
fn turns<'a>(schema: &'a Schema, name: Option<&Name>) -> Vec<Option<&'a str>> {
    match &name.map_or(Vec::new(), |name| schema.members(&name.text))[..] {
        [] => vec![None],
        members => members.iter().map(|&(_, own)| Some(own)).collect(),
    }
}

fn in_turn(name: &Name, own: Option<&str>) -> Name {
    own.map_or(name.clone(), |own| Name { text: Schema::member_name(&name.text, own), span: name.span })
}

/// Adds the column of a window function. `new_stream` gives the number of a stream of random numbers.
pub fn window(
    input: Arc<Node>,
    (keys, name, function): (&[Name], &str, &Windowed),
    arguments: &[Datum],
    new_stream: impl FnOnce() -> u64,
) -> Outcome<Arc<Node>> {
    let (schema, count) =
        (&input.schema, arguments.first().map_or(Ok(1.0), |&count| scalar::to_number(count)));
    let (function, columns, span) = match function {
        Windowed::Aggregate(aggregate) => {
            let measure = measure(schema, aggregate, arguments)?;
            (WindowFunction::Aggregate(measure.clone()), measure.columns(), measure.span)
        }
        Windowed::Running(Running::Draw, _) => {
            (WindowFunction::Draws(new_stream()), Vec::new(), Span::default())
        }
        Windowed::Running(running, column) => (
            WindowFunction::Running(*running, scalar::to_index(count?, "a number of rows")?),
            schema.find_all(column.as_slice())?,
            column.as_ref().map_or(Span::default(), |name| name.span),
        ),
        Windowed::Rolling(aggregate, dates) => {
            let (mut measure, width) = (measure(schema, aggregate, &[])?, count?);
            let days = dates.as_ref().map(|name| schema.find(name)).transpose()?;
            if !(width > 0.0 && (days.is_some() || width.fract() == 0.0)) {
                let needed =
                    if days.is_some() { "more than 0 days" } else { "a whole number of rows from 1 up" };
                let found = scalar::describe(Datum::from_number(width));
                return Err(Fault::error(format!("a rolling window needs {needed}, but this is {found}")));
            }
            measure.span =
                aggregate.column.as_ref().or(dates.as_ref()).map_or(measure.span, |name| name.span);
            let (columns, span) = (measure.column.into_iter().chain(days).collect(), measure.span);
            (WindowFunction::Rolling { measure, width, days }, columns, span)
        }
    };
    let data_type = match &function {
        WindowFunction::Aggregate(measure) => result_type(schema, measure),
        WindowFunction::Running(running, _) if running.moves_cells() => schema.fields[columns[0]].data_type,
        WindowFunction::Running(Running::Least | Running::Greatest, _) => {
            extreme_type(schema.fields[columns[0]].data_type)
        }
        _ => DataType::Float,
    };
    let window = Window { keys: schema.find_all(keys)?, function, columns, span };
    Ok(super::with_last_column(input, Field::typed(name, data_type), Operator::Window(window)))
}

/// A statistic of each row's cells in some columns.
pub fn across(
    input: Arc<Node>,
    aggregate: &Aggregate,
    names: &[Name],
    arguments: &[Datum],
) -> Outcome<Arc<Node>> {
    let (mut measure, columns) =
        (measure(&input.schema, aggregate, arguments)?, input.schema.find_all(names)?);
    let data_type =
        if measure.statistic.picks() { DataType::Any } else { result_type(&input.schema, &measure) };
    (measure.column, measure.span) = (Some(0), names[0].span);
    let operator = Operator::Extend(Extension::Across(measure, columns));
    Ok(super::with_last_column(input, Field::typed(&aggregate.name, data_type), operator))
}

fn measure(schema: &Schema, aggregate: &Aggregate, arguments: &[Datum]) -> Outcome<Measure> {
    let find = |name: &Option<Name>| name.as_ref().map(|name| schema.find(name)).transpose();
    let span = aggregate.column.as_ref().map_or(Span::default(), |name| name.span);
    let (column, second, statistic) =
        (find(&aggregate.column)?, find(&aggregate.second)?, aggregate.statistic);
    let mut measure = Measure { statistic, setting: 0.5, separator: String::new(), column, second, span };
    match aggregate.argument.map(|index| arguments[index]) {
        Some(separator) if statistic == Statistic::Joined => measure.separator = scalar::to_string(separator),
        Some(setting) => {
            measure.setting = scalar::to_number(setting)?;
            let check = if statistic == Statistic::Quantile {
                scalar::check_probability
            } else {
                finance::check_rate
            };
            check(measure.setting).map_err(|fault| fault.at(span))?;
        }
        None => {}
    }
    Ok(measure)
}

fn result_type(schema: &Schema, measure: &Measure) -> DataType {
    let of_column = measure.column.map_or(DataType::Any, |column| schema.fields[column].data_type);
    match measure.statistic {
        Statistic::Least | Statistic::Greatest => extreme_type(of_column),
        Statistic::Joined => DataType::Text,
        statistic if statistic.picks() => of_column,
        _ => DataType::Float,
    }
}

/// The least of some cells is a number, but that of some strings is a string.
fn extreme_type(of_column: DataType) -> DataType {
    if matches!(of_column, DataType::Text | DataType::Integer | DataType::Boolean) {
        DataType::Any
    } else {
        of_column
    }
}
