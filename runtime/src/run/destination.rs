//! Where one run's prints go: out at once, or into memory to be combined with those of other runs.

use std::sync::Arc;

use crate::column::Batch;
use crate::engine::{self, Context, Node, Schema, Want};
use crate::fault::Outcome;
use crate::output::Output;

pub enum Destination {
    Written(Box<Output>),
    Captured(Captured),
}

#[derive(Default)]
pub struct Captured {
    pub lines: Vec<Vec<u8>>,
    pub tables: Vec<(Arc<Schema>, Batch)>,
}

impl Destination {
    pub fn print_line(&mut self, text: &[u8]) -> Outcome {
        match self {
            Destination::Written(output) => output.print_line(text)?,
            Destination::Captured(captured) => captured.lines.push(text.to_vec()),
        }
        Ok(())
    }

    pub fn print_table(&mut self, context: Context, table: &Arc<Node>) -> Outcome {
        match self {
            Destination::Written(output) => engine::write(context, table, output)?,
            Destination::Captured(captured) => {
                let rows = table.collect(context, &vec![Want::Surely; table.schema.len()])?;
                captured.tables.push((table.schema.clone(), engine::writable(rows)?));
            }
        }
        Ok(())
    }
}
