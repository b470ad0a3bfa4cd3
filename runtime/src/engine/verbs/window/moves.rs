//! The scans that only move cells to later rows: `_prev` and `_fill_down`.
//!
//! Within a part, a row's result is found as the number of the row that it comes from. Only the cells that a later
//! part may need are copied out.

use std::collections::VecDeque;
use std::sync::Arc;

use super::scans::{Part, Scan, Scanned};
use crate::base::origin::Origin;
use crate::column::{Column, ColumnBuilder, NO_ROW, Slot};
use crate::engine::Context;
use crate::engine::verbs::cells::gaps;

/// A cell that a group remembers.
#[derive(Default)]
enum Remembered {
    #[default]
    Nothing,
    /// In the current part.
    Row(u32),
    Copied(Slot, Box<[u8]>, Origin),
}

impl Remembered {
    /// Copies the cell out of the part that is ending.
    fn keep(&mut self, column: &Column) {
        if let Remembered::Row(row) = *self {
            let mut text = Vec::new();
            let slot = Slot::encode(column.get(row as usize), &mut text);
            *self = Remembered::Copied(slot, text.into(), column.origin(row as usize));
        }
    }
}

/// Where each result of a part comes from: a row of the part, or one of the `earlier` cells, which count on from those.
struct Sources<'a> {
    column: &'a Column,
    rows: Vec<u32>,
    earlier: ColumnBuilder,
}

impl<'a> Sources<'a> {
    fn new(column: &'a Column) -> Self {
        Self { column, rows: Vec::with_capacity(column.rows()), earlier: ColumnBuilder::default() }
    }

    #[inline]
    fn push(&mut self, cell: &Remembered) {
        self.rows.push(match cell {
            Remembered::Nothing => NO_ROW,
            Remembered::Row(row) => *row,
            Remembered::Copied(slot, text, origin) => {
                self.earlier.push(slot.decode(text), *origin);
                (self.column.rows() + self.earlier.rows() - 1) as u32
            }
        });
    }

    fn finish(self) -> Scanned {
        let all = match self.earlier.rows() {
            0 => self.column.clone(),
            _ => Column::concatenate([self.column, &self.earlier.finish()]),
        };
        Scanned(all.pick(&Arc::new(self.rows)), None)
    }
}

/// The cell so many rows back.
pub struct Shift {
    column: usize,
    distance: usize,
    /// The last rows of each group.
    recent: Vec<VecDeque<Remembered>>,
}

impl Shift {
    pub fn new(column: usize, distance: usize) -> Self {
        Self { column, distance, recent: Vec::new() }
    }
}

impl Scan for Shift {
    fn step(&mut self, part: &Part) -> Scanned {
        let column = part.rows.column(self.column);
        let (mut sources, mut touched) = (Sources::new(column), Vec::new());
        part.each(&mut self.recent, |recent, row| {
            if !matches!(recent.back(), Some(Remembered::Row(_))) {
                touched.push(part.groups[row]);
            }
            if recent.capacity() == 0 {
                recent.reserve_exact(self.distance.min(8) + 1);
            }
            recent.push_back(Remembered::Row(row as u32));
            let is_full = recent.len() > self.distance;
            sources.push(&recent.pop_front_if(|_| is_full).unwrap_or_default());
            Ok(())
        });
        for group in touched {
            let own = self.recent[group as usize].iter_mut().rev();
            own.take_while(|cell| matches!(cell, Remembered::Row(_))).for_each(|cell| cell.keep(column));
        }
        sources.finish()
    }
}

/// The last cell that is not empty.
pub struct FillDown<'a> {
    column: usize,
    context: Context<'a>,
    last: Vec<Remembered>,
}

impl<'a> FillDown<'a> {
    pub fn new(column: usize, context: Context<'a>) -> Self {
        Self { column, context, last: Vec::new() }
    }
}

impl Scan for FillDown<'_> {
    fn step(&mut self, part: &Part) -> Scanned {
        let column = part.rows.column(self.column);
        let (mut sources, mut gaps) =
            (Sources::new(column), gaps(column, false, self.context).into_iter().peekable());
        part.each(&mut self.last, |last, row| {
            if gaps.next_if_eq(&(row as u32)).is_none() {
                *last = Remembered::Row(row as u32);
            }
            sources.push(last);
            Ok(())
        });
        part.groups.iter().for_each(|&group| self.last[group as usize].keep(column));
        sources.finish()
    }
}
