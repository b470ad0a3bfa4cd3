//! The window functions. Each goes through its rows a part at a time, and keeps only a state for each group.

use super::scans::{self, Part, Scanned};
use crate::base::fault::{Fault, Outcome, Span};
use crate::column::{Batch, Column, ColumnBuilder};
use crate::engine::Context;
use crate::engine::aggregate::Totals;
use crate::engine::drive::Position;
use crate::engine::keys::KeyIndex;
use crate::engine::sort_key::{Collation, EMPTY_KEY};
use crate::engine::verbs::sort::sort_by_keys;
use crate::plan::program::Running;
use crate::plan::{Measure, Window, WindowFunction};
use crate::value::number;

/// A window function, with the columns that group its rows and those that it reads.
#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub kind: &'a WindowFunction,
    pub keys: &'a [usize],
    pub columns: &'a [usize],
    /// Whether it goes from the last row to the first.
    pub is_backward: bool,
    pub span: Span,
}

/// All the rows of some groups, in order, in parts that can be read more than once.
#[derive(Clone, Copy)]
pub struct RowParts<'a> {
    pub parts: usize,
    pub read: &'a dyn Fn(usize) -> Outcome<Batch>,
    pub position: &'a dyn Fn(usize) -> Position,
}

/// Takes the result for a part. The parts may come in any order.
type Emit<'a> = &'a mut dyn FnMut(usize, Column) -> Outcome;

/// An outcome whose fault comes with its part and its row.
type PartOutcome<T = ()> = Result<T, (usize, usize, Fault)>;

impl<'a> Function<'a> {
    pub fn of(window: &'a Window) -> Self {
        let Window { function: kind, keys, columns, span } = window;
        let is_backward = matches!(kind, WindowFunction::Running(Running::Next | Running::FillUp, _));
        Self { kind, keys, columns, is_backward, span: *span }
    }

    /// If this is a rank, its column and whether it goes downwards.
    pub fn ranked(self) -> Option<(usize, bool)> {
        let WindowFunction::Running(Running::Rank { descending, .. }, _) = self.kind else { return None };
        Some((self.columns[0], *descending))
    }

    pub fn compute(
        self,
        rows: RowParts,
        collation: Option<Collation>,
        context: Context,
        emit: Emit,
    ) -> PartOutcome {
        let mut parts = Parts { function: self, rows, index: KeyIndex::default() };
        match self.kind {
            WindowFunction::Aggregate(measure) => parts.aggregate(measure, context, emit),
            WindowFunction::Running(Running::Rank { is_dense, .. }, _) => {
                parts.rank(collation.expect("a ranked column has been judged"), *is_dense, emit)
            }
            _ => parts.scan(context, emit),
        }
    }
}

/// The rows that a function is working on, and their groups.
struct Parts<'a> {
    function: Function<'a>,
    rows: RowParts<'a>,
    index: KeyIndex,
}

impl Parts<'_> {
    fn read(&mut self, number: usize) -> PartOutcome<Part> {
        let mut rows = (self.rows.read)(number).map_err(|fault| (number, 0, fault))?;
        if self.function.is_backward {
            rows = rows.only(|column| {
                self.function.keys.contains(&column) || self.function.columns.contains(&column)
            });
            rows = rows.pick(&Vec::from_iter((0..rows.rows as u32).rev()).into());
        }
        let groups = match self.function.keys {
            [] => vec![0; rows.rows],
            keys => self.index.insert_all(&rows.columns_at(keys), rows.rows),
        };
        Ok(Part { rows, groups, count: self.index.count().max(1) })
    }

    fn scan(&mut self, context: Context, emit: Emit) -> PartOutcome {
        let (function, count) = (self.function, self.rows.parts);
        let mut scan = scans::start(function, context);
        for number in (0..count).map(|step| if function.is_backward { count - 1 - step } else { step }) {
            let Scanned(mut column, fault) = scan.step(&self.read(number)?);
            fault.map_or(Ok(()), |fault| Err((number, column.rows(), fault)))?;
            if function.is_backward {
                column = column.pick(&Vec::from_iter((0..column.rows() as u32).rev()).into());
            }
            emit(number, column).map_err(|fault| (number, 0, fault))?;
        }
        scan.finish();
        Ok(())
    }

    fn aggregate(&mut self, measure: &Measure, context: Context, emit: Emit) -> PartOutcome {
        let mut totals = Totals::new(&[measure]);
        for number in 0..self.rows.parts {
            let (part, position) = (self.read(number)?, (self.rows.position)(number));
            let updated =
                totals.update(&part.rows, Some(&part.groups), part.count, position, context.reporter());
            updated.map_err(|(row, fault)| (number, row, fault))?;
        }
        let totals =
            totals.finish(self.index.count().max(1), context).map_err(|fault| (0, 0, fault))?.remove(0);
        (0..self.rows.parts).try_for_each(|number| {
            emit(number, totals.pick(&self.read(number)?.groups.into())).map_err(|fault| (number, 0, fault))
        })
    }

    fn rank(&mut self, collation: Collation, is_dense: bool, emit: Emit) -> PartOutcome {
        let (mut cells, mut groups, mut starts) = (ColumnBuilder::default(), Vec::new(), vec![0]);
        for number in 0..self.rows.parts {
            let part = self.read(number)?;
            cells.extend(part.rows.column(self.function.columns[0]));
            groups.extend(part.groups);
            starts.push(groups.len());
        }
        let ranks = rank(&collation.keys(&cells.finish()), &groups, is_dense);
        (0..self.rows.parts).try_for_each(|number| {
            emit(number, ranks.slice(starts[number]..starts[number + 1])).map_err(|fault| (number, 0, fault))
        })
    }
}

fn rank(keys: &[u64], groups: &[u32], is_dense: bool) -> Column {
    let mut ranks = vec![number::EMPTY; keys.len()];
    // For each group: how many rows have come, and the last one's key and rank.
    let mut states = vec![(0.0, EMPTY_KEY, 0.0); groups.iter().max().map_or(0, |&last| last as usize + 1)];
    let in_order = sort_by_keys(Vec::from_iter(0..keys.len() as u32), keys);
    for row in in_order.into_iter().map(|row| row as usize).take_while(|&row| keys[row] != EMPTY_KEY) {
        let (count, last_key, last_rank) = &mut states[groups[row] as usize];
        *count += 1.0;
        if std::mem::replace(last_key, keys[row]) != keys[row] {
            *last_rank = if is_dense { *last_rank + 1.0 } else { *count };
        }
        ranks[row] = *last_rank;
    }
    Column::from_numbers(ranks)
}
