//! The rows of an operator that has had to see all of its input.

use super::drive::{Change, Through, batch_rows, drive_parts, drive_ranges};
use super::{Consumer, Context, Flow, sink};
use crate::base::fault::Outcome;
use crate::column::Batch;
use crate::plan::Want;

/// The rows that a blocking operator gives.
pub enum Results<'a> {
    /// Few enough to be in memory as they are.
    Whole(Batch),
    /// So many parts, which any thread can make, once each. A part may have no rows, and then no columns.
    Parts(usize, Box<dyn Fn(usize) -> Outcome<Batch> + Sync + 'a>),
}

impl<'a> Results<'a> {
    /// These rows, with `change` made to each part.
    pub fn map(self, change: impl Fn(Batch) -> Batch + Sync + 'a) -> Results<'a> {
        match self {
            Results::Whole(all) => Results::Whole(change(all)),
            Results::Parts(count, make) => Results::Parts(
                count,
                Box::new(move |part| make(part).map(|rows| if rows.rows == 0 { rows } else { change(rows) })),
            ),
        }
    }

    pub fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let (count, make) = match self {
            Results::Whole(all) => {
                return drive_ranges(context, all.rows, need, &|rows| all.slice(rows), consumer);
            }
            Results::Parts(count, make) => (*count, make),
        };
        let step = batch_rows(need);
        let in_batches = |_| -> Change {
            Box::new(move |part, emit| {
                (0..part.rows)
                    .step_by(step)
                    .try_for_each(|start| emit(part.slice(start..part.rows.min(start + step))))
            })
        };
        drive_parts(context, count, make, &Through { next: consumer, make: &in_batches })
    }

    pub fn collect(self, context: Context, need: &[Want]) -> Outcome<Batch> {
        match self {
            Results::Whole(all) => Ok(all),
            parts => {
                sink::gather(context, need, usize::MAX, |consumer| parts.produce(context, need, consumer))
            }
        }
    }
}
