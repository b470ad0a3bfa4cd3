//! Applies one of the program's steps to a table, which as a rule only adds a node to the table's plan.

use std::sync::Arc;

use super::Frame;
use super::heap::{Table, Value};
use super::kernel::{self, CompiledKernel};
use crate::base::fault::{Outcome, Span};
use crate::column::{Batch, Schema};
use crate::engine::Execute;
use crate::engine::verbs::{inspect, reshape};
use crate::plan::program::{RowStep, Step};
use crate::plan::selector::Scope;
use crate::plan::{Node, Operator, RowOperator, bind, presentation, rewrite};

/// The table that the step with this index makes of `input`. `arguments` are the values that the step uses.
pub fn apply(
    frame: &Frame,
    input: Arc<Node>,
    index: usize,
    arguments: &[Value],
    span: Span,
) -> Outcome<Arc<Node>> {
    let shared = &frame.state.invocation.shared;
    let key = shared.key(frame, &input, index, arguments);
    if let Some(known) = key.as_ref().and_then(|key| shared.find(key)) {
        return Ok(known);
    }
    let to_record = key.filter(|_| shared.is_recording());
    let step = &frame.program().steps[index];
    let inherited = input
        .presentation
        .as_deref()
        .filter(|_| !matches!(step, Step::Present(_)))
        .map(|presentation| (presentation.clone(), input.schema.clone()));
    let result = bind_step(frame, input, index, arguments, to_record.is_some(), span)?;
    let result = match inherited {
        Some((inherited, before)) => presentation::hand_on(inherited, &before, step, result),
        None => result,
    };
    to_record.into_iter().for_each(|key| shared.record(key, &result));
    Ok(result)
}

/// Makes the step's node, and rewrites the plan. A result that `is_shared` may outlive this run, and be used by
/// others at once.
fn bind_step(
    frame: &Frame,
    input: Arc<Node>,
    index: usize,
    arguments: &[Value],
    is_shared: bool,
    span: Span,
) -> Outcome<Arc<Node>> {
    let context = frame.context();
    let step = &frame.program().steps[index];
    // Nothing may come between a join and its condition, so a join leaves room for that.
    let room = if matches!(step, Step::Join(_)) { 50 } else { 1 };
    let input = if matches!(step, Step::Present(_)) { input } else { input.limit_depth(context, room)? };
    let table = || arguments[0].expect::<Table>().node().limit_depth(context, room);
    let own_name = || String::from_utf8_lossy(arguments[0].bytes());
    let scalars = || arguments.iter().map(Value::scalar).collect::<Outcome<Vec<_>>>();
    Ok(rewrite::optimise(match step {
        Step::Rows(step) => rows(frame, input, index, step, arguments, is_shared)?,
        Step::Group { keys, aggregates } => bind::group(input, keys, aggregates, &scalars()?)?,
        Step::Sort { keys } => bind::sort(input, keys)?,
        Step::Append => bind::append(input, table()?),
        Step::Match { members } => bind::members(input, members)?,
        Step::Take { keys, from_end } => bind::take(input, keys, *from_end, arguments[0].scalar()?)?,
        Step::Distinct { keys } => bind::distinct(input, keys)?,
        Step::Join(join) => bind::join(input, table()?, join, span)?,
        Step::Condition(kind) => bind::condition(&input, *kind, span)?,
        Step::Choose { family, selector } => {
            let numbers_among = |columns| inspect::numbers_among(&input, columns, context);
            let columns = selector.resolve(&Scope {
                schema: &input.schema,
                arguments: &scalars()?,
                numbers_among: &numbers_among,
            })?;
            bind::choose(input, family, &columns)
        }
        Step::Enter(views) => bind::enter(input, views, &own_name()),
        Step::Leave { kept, dropped } => bind::leave(input, kept, dropped, &own_name()),
        Step::Fill { columns, with, fills_markers } => bind::fill(input, columns, with, *fills_markers)?,
        Step::Explode { name, lists, form } => bind::explode(input, name, lists, form)?,
        Step::Expect { .. } if frame.settings().explains => input,
        Step::Expect { complaint, witnesses } => {
            // Any column knows its row's line, unless it was computed.
            let witnesses =
                Vec::from_iter(witnesses.iter().filter_map(|name| input.schema.find(name).ok()).chain([0]));
            inspect::expect(&input, input.schema.find(complaint)?, &witnesses, context)
                .map_err(|fault| fault.at(complaint.span))?;
            input
        }
        Step::Catch { name, column } => bind::catch(input, name, column)?,
        Step::Across { aggregate, columns } => bind::across(input, aggregate, columns, &scalars()?)?,
        Step::Pivot => {
            let (schema, rows) = reshape::pivot(context, &input)?;
            computed(frame, "pivot", input, schema, rows)
        }
        Step::Unpivot { columns } => bind::unpivot(input, columns)?,
        Step::Window { keys, name, function } => {
            bind::window(input, (keys, name, function), &scalars()?, || frame.run().new_stream())?
        }
        Step::Provenance { column, of } => bind::provenance(&input, column, *of)?,
        Step::Describe => materialize(frame, bind::describe(input), |node| node.collect_all(context))?,
        Step::Present(how) => {
            let text = arguments
                .first()
                .map_or(String::new(), |text| String::from_utf8_lossy(text.bytes()).into_owned());
            presentation::present(
                input,
                how,
                text,
                arguments.iter().skip(1).map(|table| table.expect::<Table>().node()).collect(),
            )?
        }
        Step::Format { columns } => bind::format(input, columns, &scalars()?)?,
    }))
}

/// Computes a table now, by `collect`, so that its errors come where it stands. `--explain` keeps the plan.
pub fn materialize(
    frame: &Frame,
    table: Arc<Node>,
    collect: impl FnOnce(&Arc<Node>) -> Outcome<Batch>,
) -> Outcome<Arc<Node>> {
    if frame.settings().explains {
        Ok(table)
    } else {
        Ok(Node::materialized(table.schema.clone(), collect(&table)?))
    }
}

fn rows(
    frame: &Frame,
    input: Arc<Node>,
    index: usize,
    step: &RowStep,
    captured: &[Value],
    is_shared: bool,
) -> Outcome<Arc<Node>> {
    let (schema, bindings) = bind::rows(&input.schema, step)?;
    if step.is_ordered {
        let rows =
            kernel::run_in_order(frame, step, &bindings, captured, &input.collect_all(frame.context())?)?;
        return Ok(computed(frame, "row loop with side effects", input, schema, rows));
    }
    let kernel = Arc::new(CompiledKernel::new(frame, index, captured, is_shared));
    Ok(Node::new(schema, Operator::Rows(RowOperator { bindings, kernel }), vec![input]))
}

/// The result of a verb that had to run at once. Only `--explain` keeps its input.
fn computed(frame: &Frame, verb: &'static str, input: Arc<Node>, schema: Schema, rows: Batch) -> Arc<Node> {
    Node::result_of(verb, Vec::from_iter(frame.settings().explains.then_some(input)), schema, rows)
}
