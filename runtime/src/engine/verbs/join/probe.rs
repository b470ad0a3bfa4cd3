//! Finds the pairs of rows that one batch of a join's left table gives.

use std::mem::take;
use std::sync::Arc;

use super::ordered::Cursor;
use super::{Join, Lookup};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::column::{Batch, NO_ROW};
use crate::engine::drive::Position;
use crate::engine::verbs::rows::Stages;
use crate::plan::Want;
use crate::plan::program::JoinKind;
use crate::value::scalar;

/// One left row can match any number, so pairs are tested and sent on about this many at a time.
const MOST_PAIRS: usize = 8192;

/// Left rows, and the right row beside each. There [`NO_ROW`] stands for no match.
#[derive(Default)]
pub struct Pairs {
    pub left: Vec<u32>,
    pub right: Vec<u32>,
}

type Emit<'a> = &'a mut dyn FnMut(Pairs) -> Outcome;

/// One thread's share of a join.
pub struct Prober<'a> {
    join: &'a Join<'a>,
    /// The compiled filters of its condition.
    filters: Vec<Stages<'a>>,
}

impl Pairs {
    #[inline]
    fn push(&mut self, left: u32, right: u32) {
        self.left.push(left);
        self.right.push(right);
    }
}

impl<'a> Prober<'a> {
    /// It must be made on the program's thread, as a consumer's worker is.
    pub fn new(join: &'a Join<'a>, is_helper: bool) -> Self {
        let filters = join.plan.condition.iter().zip(&join.demands);
        let filters =
            filters.map(|((filter, _), (demand, _))| Stages::new(&*filter.kernel, demand, is_helper));
        Self { join, filters: filters.collect() }
    }

    /// Gives `emit` the pairs in the order of the result. The keys that match nothing are noted under `position`.
    pub fn probe(&mut self, lookup: &Lookup, left: &Batch, position: Position, emit: Emit) -> Outcome {
        let Join { plan, context, .. } = self.join;
        let mut emit = |pairs: Pairs| {
            // One batch can match any number of rows, so the check between batches is not enough.
            context.resources.cancellation.check()?;
            lookup.note_matched(&pairs.right);
            emit(pairs)
        };
        let numbers = lookup.find(left, &plan.left_keys);
        if !plan.left_keys.is_empty() && numbers.contains(&NO_ROW) {
            self.join
                .unmatched
                .note(position, &left.columns_at(&plan.left_keys), left.rows, |row| numbers[row] == NO_ROW);
        }
        if lookup.has_unique_keys() && self.filters.is_empty() {
            return emit(kept(plan.kind, numbers));
        }
        let cursors = lookup.cursors(left, &numbers)?;
        match plan.nearest.is_some() || !plan.kind.adds_columns() {
            true => emit(kept(plan.kind, self.first_matches(lookup, left, cursors)?)),
            false => self.all_matches(lookup, left, cursors, &mut emit),
        }
    }

    /// For each left row, the first of its cursor's rows that passes the condition. Each round tries more of them.
    fn first_matches(
        &mut self,
        lookup: &Lookup,
        left: &Batch,
        mut cursors: Vec<Cursor>,
    ) -> Outcome<Vec<u32>> {
        if self.filters.is_empty() {
            return Ok(cursors.iter_mut().map(|cursor| lookup.next(cursor).unwrap_or(NO_ROW)).collect());
        }
        let (mut found, mut open, mut tries) =
            (vec![NO_ROW; left.rows], Vec::from_iter(0..left.rows as u32), 1);
        while !open.is_empty() {
            for rows in open.chunks(MOST_PAIRS / tries) {
                let mut pairs = Pairs::default();
                for &row in rows {
                    let candidates = std::iter::from_fn(|| lookup.next(&mut cursors[row as usize]));
                    candidates.take(tries).for_each(|candidate| pairs.push(row, candidate));
                }
                let passed = self.passing(lookup, left, pairs)?;
                passed
                    .left
                    .iter()
                    .zip(passed.right)
                    .rev()
                    .for_each(|(&row, matched)| found[row as usize] = matched);
            }
            open.retain(|&row| found[row as usize] == NO_ROW && !cursors[row as usize].places.is_empty());
            tries = MOST_PAIRS.min(2 * tries);
        }
        Ok(found)
    }

    fn all_matches(&mut self, lookup: &Lookup, left: &Batch, cursors: Vec<Cursor>, emit: Emit) -> Outcome {
        // The left rows before `done` have been sent on, or been found to match nothing.
        let (mut pairs, mut done, mut sorted) = (Pairs::default(), 0, Vec::new());
        for (row, mut cursor) in (0..).zip(cursors) {
            sorted.clear();
            sorted.extend(std::iter::from_fn(|| lookup.next(&mut cursor)));
            if lookup.ordered.is_some() {
                sorted.sort_unstable();
            }
            for &candidate in &sorted {
                if pairs.left.len() == MOST_PAIRS {
                    let passed = self.passing(lookup, left, take(&mut pairs))?;
                    emit(self.with_unmatched(left, passed, &mut done, 0)?)?;
                }
                pairs.push(row, candidate);
            }
        }
        let passed = self.passing(lookup, left, pairs)?;
        emit(self.with_unmatched(left, passed, &mut done, left.rows as u32)?)
    }

    /// Adds the left rows that have matched nothing, as far as the last pair or else `end`.
    fn with_unmatched(&self, left: &Batch, passed: Pairs, done: &mut u32, end: u32) -> Outcome<Pairs> {
        if self.join.plan.kind == JoinKind::Inner {
            return Ok(passed);
        }
        let mut pairs = Pairs::default();
        for (row, matched) in passed.left.into_iter().zip(passed.right) {
            if row < *done && self.join.plan.kind == JoinKind::Lookup {
                return Err(self.ambiguous(left, row as usize));
            }
            (std::mem::replace(done, row + 1)..row).for_each(|unmatched| pairs.push(unmatched, NO_ROW));
            pairs.push(row, matched);
        }
        (*done..end).for_each(|unmatched| pairs.push(unmatched, NO_ROW));
        Ok(pairs)
    }

    /// The pairs that pass the condition.
    fn passing(&mut self, lookup: &Lookup, left: &Batch, mut pairs: Pairs) -> Outcome<Pairs> {
        let Join { plan, demands, context, .. } = self.join;
        let Some((_, need)) = demands.first() else { return Ok(pairs) };
        context.resources.cancellation.check()?;
        let width = self.join.node.input().schema.len();
        let mut batch = Batch { columns: left.columns[..width].to_vec(), ..*left };
        batch = batch.only(|column| need[column] != Want::No).pick(&Arc::new(pairs.left.clone()));
        let right_rows = Arc::new(pairs.right.clone());
        let tested = plan.tested.iter().zip(&need[width..]);
        batch.columns.extend(tested.map(|(&column, want)| {
            (*want != Want::No).then(|| lookup.right.column(column).pick(&right_rows))
        }));
        for (index, (stages, (filter, _))) in self.filters.iter_mut().zip(&plan.condition).enumerate() {
            let computed = stages.run(&filter.bindings.inputs(&batch), batch.rows);
            computed.fault.clone().map_or(Ok(()), Err)?;
            batch = filter.bindings.result(
                &batch,
                &computed,
                demands.get(index + 1).map_or(&[], |(_, need)| need),
            );
            for rows in [&mut pairs.left, &mut pairs.right] {
                match &computed.selection {
                    Some(kept) => *rows = kept.iter().map(|&pair| rows[pair as usize]).collect(),
                    None => rows.truncate(computed.rows),
                }
            }
        }
        Ok(pairs)
    }

    fn ambiguous(&self, left: &Batch, row: usize) -> Fault {
        let keys = left.columns_at(&self.join.plan.left_keys);
        let spelled =
            Vec::from_iter(keys.iter().map(|key| quoted(scalar::to_string(key.get(row)).as_bytes())));
        let (which, hint) = match keys.is_empty() {
            true => (
                "that passes".to_owned(),
                "with `x >= low, x < high`, bands that share an edge do not overlap",
            ),
            false => (
                format!("for the key {}", spelled.join(", ")),
                "`distinct(key)` on that table keeps its first",
            ),
        };
        let lines = left.columns.iter().flatten().map(|column| column.origin(row).line_only());
        let origins = keys.into_iter().map(|column| column.origin(row)).chain(lines);
        let fault = origins
            .fold(Fault::error(format!("the other table has more than one row {which}")), Fault::in_cell);
        fault.at(self.join.plan.span).hint(format!("`left_join` gives a row for each of them; {hint}"))
    }
}

/// The result's pairs, where each left row has at most one match.
fn kept(kind: JoinKind, matches: Vec<u32>) -> Pairs {
    let is_kept = |matched: u32| match kind {
        JoinKind::Inner | JoinKind::Semi => matched != NO_ROW,
        JoinKind::Anti => matched == NO_ROW,
        JoinKind::Left | JoinKind::Full | JoinKind::Lookup => true,
    };
    let (left, right) = match matches.iter().fold(true, |all, &matched| all & is_kept(matched)) {
        true => ((0..matches.len() as u32).collect(), matches),
        false => (0..).zip(matches).filter(|&(_, matched)| is_kept(matched)).unzip(),
    };
    Pairs { left, right }
}
