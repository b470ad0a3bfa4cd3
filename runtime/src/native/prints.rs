//! Where one run's prints go: out at once, or into memory to be combined with those of other runs.

use std::sync::Arc;

use super::Frame;
use crate::base::fault::{Outcome, Span};
use crate::column::{Batch, Schema};
use crate::engine;
use crate::io::output::{Look, Output, Prose};
use crate::plan::Node;
use crate::plan::explain::explain;
use crate::plan::program::Sequel;

/// Where a run's prints go.
pub enum Prints {
    Written(Box<Output>),
    Captured(Captured),
    /// For `--explain`: the plan of each table, in place of its rows.
    Explained(Vec<String>),
}

/// All that a run has printed.
#[derive(Default)]
pub struct Captured {
    pub lines: Vec<Vec<u8>>,
    pub tables: Vec<Printed>,
    pub passages: Vec<Passage>,
    /// Whether the tables will go to a format for people, and so need their looks.
    pub is_for_people: bool,
}

/// A table that a run has printed.
pub struct Printed {
    pub schema: Arc<Schema>,
    pub rows: Batch,
    pub look: Look,
    /// The place in the program that printed it.
    pub span: Span,
}

impl Printed {
    /// A table with no look, which comes from no place in the program.
    pub fn plain(schema: Schema, rows: Batch) -> Self {
        Self { schema: schema.into(), rows, look: Look::default(), span: Span::default() }
    }
}

/// A title, a heading or a paragraph.
pub struct Passage {
    pub kind: Prose,
    pub text: String,
    pub span: Span,
    pub tables_before: usize,
}

impl Prints {
    pub fn print_line(&mut self, frame: &Frame, text: &[u8], span: Span) -> Outcome {
        match self {
            Prints::Written(output) => ready(output, frame, span).print_line(text)?,
            Prints::Captured(captured) => captured.lines.push(text.to_vec()),
            Prints::Explained(_) => {}
        }
        Ok(())
    }

    pub fn print_prose(&mut self, frame: &Frame, kind: Prose, text: &str, span: Span) -> Outcome {
        match self {
            Prints::Written(output) => ready(output, frame, span).print_prose(kind, text)?,
            Prints::Captured(Captured { passages, tables, .. }) => {
                passages.push(Passage { kind, text: text.to_owned(), span, tables_before: tables.len() })
            }
            Prints::Explained(_) => {}
        }
        Ok(())
    }

    pub fn print_table(&mut self, frame: &Frame, table: &Arc<Node>, span: Span) -> Outcome {
        let context = frame.context();
        match self {
            Prints::Explained(plans) => plans.push(explain("print", table, &frame.program().source.text)),
            Prints::Written(output) => engine::write(context, table, ready(output, frame, span))?,
            Prints::Captured(captured) => {
                let (rows, look) = match captured.is_for_people {
                    true => engine::collect_with_look(context, table)?,
                    false => (engine::collect_writable(context, table)?, Look::default()),
                };
                captured.tables.push(Printed { schema: table.schema.clone(), rows, look, span });
            }
        }
        Ok(())
    }
}

/// Readies the output for the print at `span`. If nobody reads it, as after `| head`, the run may end only if nothing
/// else could follow.
fn ready<'a>(output: &'a mut Output, frame: &Frame, span: Span) -> &'a mut Output {
    let prints = &frame.program().prints;
    let sequel = prints
        .binary_search_by_key(&span.to_bits(), |(place, _)| place.to_bits())
        .map_or(Sequel::Effects, |index| prints[index].1);
    let is_last = sequel == Sequel::Nothing || (sequel == Sequel::Lines && output.takes_lines());
    output.stop_with_reader(is_last && !frame.settings().must_finish);
    output
}
