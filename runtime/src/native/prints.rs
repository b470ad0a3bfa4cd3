//! Where one run's prints go: out at once, or into memory to be combined with those of other runs.

use std::sync::Arc;

use super::Frame;
use crate::base::fault::{Outcome, Span};
use crate::column::{Batch, Schema};
use crate::engine::{self, Execute};
use crate::io::output::Output;
use crate::plan::explain::explain;
use crate::plan::{Node, Want};

pub enum Prints {
    Written(Box<Output>),
    Captured(Captured),
    /// For `--explain`: the plan of each table, in place of its rows.
    Explained(Vec<String>),
}

#[derive(Default)]
pub struct Captured {
    pub lines: Vec<Vec<u8>>,
    /// Each with the place in the program that printed it.
    pub tables: Vec<(Arc<Schema>, Batch, Span)>,
}

impl Prints {
    pub fn print_line(&mut self, text: &[u8]) -> Outcome {
        match self {
            Prints::Written(output) => output.print_line(text)?,
            Prints::Captured(captured) => captured.lines.push(text.to_vec()),
            Prints::Explained(_) => {}
        }
        Ok(())
    }

    pub fn print_table(&mut self, frame: &Frame, table: &Arc<Node>, span: Span) -> Outcome {
        let context = frame.context();
        match self {
            Prints::Explained(plans) => plans.push(explain("print", table, &frame.program().source.text)),
            Prints::Written(output) => engine::write(context, table, output)?,
            Prints::Captured(captured) => {
                let rows = table.collect(context, &vec![Want::Surely; table.schema.len()])?;
                captured.tables.push((table.schema.clone(), engine::writable(rows)?, span));
            }
        }
        Ok(())
    }
}
