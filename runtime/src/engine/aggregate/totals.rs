//! The states of several aggregates over the same groups, with the checks that go with them.

use super::{Accumulator, GroupedRows, Update, accumulator, warn_of_rounding};
use crate::base::fault::Outcome;
use crate::base::report::Reporter;
use crate::column::{Batch, Column};
use crate::engine::Context;
use crate::engine::checks::currencies::{self, Currencies};
use crate::engine::drive::Position;
use crate::engine::failures::FirstFault;
use crate::plan::Measure;

/// For each measure, its accumulator and the currency signs that each group has had.
pub struct Totals<'a>(Vec<(&'a Measure, Box<dyn Accumulator>, Currencies)>);

impl<'a> Totals<'a> {
    pub fn new(measures: &[&'a Measure]) -> Self {
        Self(measures.iter().map(|&measure| (measure, accumulator(measure), Currencies::default())).collect())
    }

    /// Takes in a batch. `groups` has each row's group, of which there are `count` by now, unless there is only one.
    pub fn update(
        &mut self,
        batch: &Batch,
        groups: Option<&[u32]>,
        count: usize,
        position: Position,
        reporter: &Reporter,
    ) -> Update {
        let mut first = FirstFault::default();
        for (measure, accumulator, signs) in &mut self.0 {
            let column = measure.column.map(|column| batch.column(column));
            let second = measure.second.map(|column| batch.column(column));
            let rows = GroupedRows { count: batch.rows, groups, column, second, position, reporter };
            first.note(
                accumulator.update(count, rows).err().map(|(row, fault)| (row, fault.at(measure.span))),
            );
            warn_of_rounding(measure, rows);
            column
                .filter(|_| currencies::adds_up(measure.statistic))
                .into_iter()
                .for_each(|column| signs.update(column, groups));
        }
        first.into_first()
    }

    /// Takes in other totals. `numbers` says which of these `count` groups each of those is.
    pub fn merge(&mut self, count: usize, other: Totals, numbers: &[u32]) -> Outcome {
        self.0.iter_mut().zip(other.0).try_for_each(|((_, accumulator, signs), (_, theirs, their_signs))| {
            signs.merge(their_signs, numbers);
            accumulator.merge(count, theirs, numbers)
        })
    }

    /// Takes the first `count` groups out.
    pub fn split_front(&mut self, count: usize) -> Totals<'a> {
        Totals(
            self.0
                .iter_mut()
                .map(|(measure, accumulator, signs)| {
                    (*measure, accumulator.split_front(count), signs.split_front(count))
                })
                .collect(),
        )
    }

    /// About how many bytes of memory they take.
    pub fn size(&self) -> usize {
        self.0.iter().map(|(_, accumulator, _)| accumulator.size()).sum()
    }

    /// A column for each measure, with a row for each of `count` groups.
    pub fn finish(self, count: usize, context: Context) -> Outcome<Vec<Column>> {
        let finish = |(measure, accumulator, signs): (&Measure, Box<dyn Accumulator>, Currencies)| {
            signs.warn(measure.span, context.reporter());
            accumulator.finish(count, context)
        };
        self.0.into_iter().map(finish).collect()
    }
}
