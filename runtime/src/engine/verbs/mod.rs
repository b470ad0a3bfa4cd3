//! The verbs. Each checks its columns when it is applied, and produces rows when it is asked.

mod append;
mod group;
mod kernel;
pub mod project;
mod rows;
mod scan;
mod slice;
pub mod sort;
pub mod sort_key;

use std::sync::Arc;

pub use scan::read_files;

use super::Node;
use crate::fault::{Outcome, Span};
use crate::heap::{Table, Value};
use crate::program::Step;
use crate::run::Frame;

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
        Step::Group { keys, aggregates } => group::apply(input, keys, aggregates),
        Step::Sort { keys } => sort::apply(input, keys),
        Step::Append => Ok(append::apply(input, table(0))),
        Step::Match { members } => project::match_members(input, members),
        Step::Head => slice::head(input, &arguments[0]),
    }
    .map_err(|fault| fault.at(span))
}
