//! The verbs. Each checks its columns when it is applied, and produces rows when it is asked.

mod append;
mod describe;
mod distinct;
mod group;
mod join;
pub mod project;
mod reshape;
mod rows;
mod scan;
mod slice;
pub mod sort;
pub mod sort_key;
mod window;

use std::sync::Arc;

pub use scan::read_files;

use super::Node;
use crate::base::fault::{Outcome, Span};
use crate::native::Frame;
use crate::native::heap::{Table, Value};
use crate::plan::program::Step;

/// Applies one of the program's steps to a table. `arguments` are the values that the step uses.
pub fn apply(
    frame: &Frame,
    span: Span,
    input: Arc<Node>,
    index: usize,
    arguments: &[Value],
) -> Outcome<Arc<Node>> {
    let input = input.shallow(frame.context())?;
    let table = |index: usize| arguments[index].expect::<Table>().node();
    match &frame.session.program.steps[index] {
        Step::Rows(_) => rows::apply(frame, input, index, arguments),
        Step::Group { keys, aggregates } => group::apply(input, keys, aggregates, arguments),
        Step::Sort { keys } => sort::apply(input, keys),
        Step::Append => Ok(append::apply(input, table(0).shallow(frame.context())?)),
        Step::Match { members } => project::match_members(input, members),
        Step::Take { keys, from_end } => slice::apply(input, keys, *from_end, &arguments[0]),
        Step::Distinct { keys } => distinct::apply(input, keys),
        Step::Join { kind, keys } => join::apply(input, table(0).shallow(frame.context())?, *kind, keys),
        Step::Spread => reshape::spread(frame.context(), &input),
        Step::Unpivot { columns } => reshape::unpivot(input, columns),
        Step::Window { keys, name, function } => window::apply(input, keys, name, function, arguments),
        Step::Describe => describe::apply(frame.context(), &input),
        Step::Format { columns } => project::format(input, columns, arguments),
    }
    .map_err(|fault| fault.at(span))
}
