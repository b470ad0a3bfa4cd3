//! Where one run's prints go: out at once, or into memory to be combined with those of other runs.

use std::sync::Arc;

use crate::base::fault::{Outcome, Span};
use crate::column::{Batch, Schema};
use crate::engine::{self, Context, Node, Want};
use crate::io::output::Output;

pub enum Prints {
    Written(Box<Output>),
    Captured(Captured),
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
        }
        Ok(())
    }

    pub fn print_table(&mut self, context: Context, table: &Arc<Node>, span: Span) -> Outcome {
        match self {
            Prints::Written(output) => engine::write(context, table, output)?,
            Prints::Captured(captured) => {
                let rows = table.collect(context, &vec![Want::Surely; table.schema.len()])?;
                captured.tables.push((table.schema.clone(), engine::writable(rows)?, span));
            }
        }
        Ok(())
    }
}
