//! Sends a table's rows to an output.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Context, Execute, Flow, InOrder, writable};
use crate::base::fault::Outcome;
use crate::column::{Batch, Schema};
use crate::io::output::{Layout, Look, Output, ParquetRows, ParquetTable};
use crate::plan::{Node, Want};

/// Writes a table, streaming it if the format allows.
pub fn write(mut context: Context, table: &Arc<Node>, output: &mut Output) -> Outcome {
    if table.presentation.is_some() && output.format().is_for_people() {
        let (rows, look) = super::collect_with_look(context, table)?;
        return write_with_look(context, &table.schema, &rows, look, output);
    }
    let states_types = !context.resources.has_untyped_cells.load(Relaxed);
    let layout = Layout { states_types, ..Layout::of(&table.schema) };
    let need = vec![Want::Surely; table.schema.len()];
    let Some(encoder) = output.begin_table(&layout)? else {
        if output.is_parquet() {
            let mut parquet = ParquetTable::new(&layout);
            let prepare = |batch| Ok(ParquetRows::new(&layout, &writable(batch)?));
            table.produce(
                context,
                &need,
                &InOrder::new(prepare, |rows| parquet.add(rows).map(|()| Flow::More)),
            )?;
            return output.write_parquet(parquet, context.threads());
        }
        return output.write_whole(&layout, &collect_writable(context, table)?, context.threads());
    };
    // Rows that stream onto the screen are their own progress.
    context.progress_unit.take_if(|_| output.is_terminal());
    let encode = |batch| Ok(encoder.encode(&writable(batch)?));
    table.produce(
        context,
        &need,
        &InOrder::new(encode, |encoded| output.write(encoded).map(|()| Flow::More)),
    )?;
    output.end_table()
}

/// Writes rows that are ready, with what a report adds to them.
pub fn write_with_look(
    context: Context,
    schema: &Arc<Schema>,
    rows: &Batch,
    look: Look,
    output: &mut Output,
) -> Outcome {
    if !output.format().is_for_people() {
        return write(context, &Node::materialized(schema.clone(), rows.clone()), output);
    }
    let layout = Layout { look, ..Layout::of(schema) };
    output.begin_table(&layout)?;
    output.write_whole(&layout, rows, context.threads())
}

/// All of a table's rows, checked as for writing.
pub fn collect_writable(context: Context, table: &Arc<Node>) -> Outcome<Batch> {
    writable(table.collect(context, &vec![Want::Surely; table.schema.len()])?)
}
