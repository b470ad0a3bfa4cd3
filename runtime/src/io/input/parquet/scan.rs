//! Hands out a Parquet file's rows in batches, and shares the decoding of its pages among the threads.
//!
//! Under a lock, the planner reads only page headers, and cuts the rows so that a batch lies within one page of
//! each column. The first thread to need a page decodes it. Another that needs it meanwhile decodes a later
//! page rather than wait, so all cores are busy even in a file of one row group.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use super::damage::{Decoded, Problem, check};
use super::page::{Kind, Page, PageCells};
use super::{File, nested};
use crate::base::fault::{Fault, Outcome};
use crate::base::origin::Origin;
use crate::base::os::process;
use crate::base::report::lock;
use crate::column::{Batch, Column, Origins};
use crate::io::input::{Piece, Pieces};

const BATCH_ROWS: usize = 8192;

/// How much each core lets the planner run ahead: so many batches, or pages that unpack to so many bytes.
const BATCHES_AHEAD: usize = 32;
const BYTES_AHEAD: usize = 4 << 20;

/// One pass over some row groups.
pub struct Scan<'a> {
    file: &'a File,
    groups: &'a [usize],
    /// The columns that are needed, each with its number in origins.
    needed: Vec<(usize, u32)>,
    batch_rows: usize,
    cores: usize,
    planner: Mutex<Planner>,
}

/// Cuts the rows into batches, ahead of the threads that decode them.
#[derive(Default)]
struct Planner {
    /// The place among the scan's groups, and the row in that group, where the next batch starts.
    group: usize,
    row: usize,
    /// One for each needed column.
    cursors: Vec<Cursor>,
    planned: VecDeque<Outcome<Planned>>,
    /// The tasks of those batches that no thread is known to have begun.
    waiting: VecDeque<Arc<Task>>,
    handed_out: u64,
}

/// How far the planner has come in one column chunk.
struct Cursor {
    offset: usize,
    dictionary: Option<Arc<Task>>,
    current: Option<Arc<Task>>,
}

/// A batch that is yet to be made.
struct Planned {
    group: usize,
    rows: Range<usize>,
    /// One for each needed column.
    tasks: Vec<Arc<Task>>,
    /// The unpacked size of the pages that it is the first to use.
    new_bytes: usize,
}

/// A page that is decoded once, by any thread.
struct Task {
    group: usize,
    column: usize,
    rows: Range<usize>,
    /// None for a nested column, whose whole row group is one task.
    page: Option<Page>,
    dictionary: Option<Arc<Task>>,
    is_begun: AtomicBool,
    cells: OnceLock<Decoded<PageCells>>,
}

impl Task {
    fn cells(&self, file: &File) -> Decoded<&PageCells> {
        let decode = || {
            let node = &file.footer.columns[self.column];
            let Some(page) = &self.page else {
                let values = nested::column(file, &file.footer.groups[self.group], node)?;
                return Ok(PageCells { values, places: None });
            };
            let dictionary = self.dictionary.as_ref().map(|task| task.cells(file)).transpose()?;
            Ok(page
                .decode(file, file.footer.leaves[node.leaves.start], dictionary.map(|cells| &cells.values))?
                .0)
        };
        self.cells.get_or_init(decode).as_ref().map_err(Problem::clone)
    }

    /// Decodes the page, unless another thread has begun to.
    fn try_to_run(&self, file: &File) {
        if !self.is_begun.swap(true, Ordering::Relaxed) {
            _ = self.cells(file);
        }
    }
}

impl<'a> Scan<'a> {
    pub fn new(file: &'a File, groups: &'a [usize], needed: &[bool]) -> Self {
        let register =
            |column: usize| (column, file.reporter.register_column(&file.source.name, &file.names[column]));
        let needed: Vec<_> = (0..file.names.len()).filter(|&column| needed[column]).map(register).collect();
        let batch_rows = if process::has_small_batches() {
            3
        } else {
            ((1 << 17) / needed.len().max(1)).clamp(64, BATCH_ROWS)
        };
        Scan { file, groups, needed, batch_rows, cores: process::cores(), planner: Mutex::default() }
    }

    /// Plans one more batch, if there is one. A fault ends the plan.
    fn plan(&self, planner: &mut Planner) -> bool {
        while let Some(&group) = self.groups.get(planner.group) {
            if planner.row < self.file.footer.groups[group].rows {
                let planned = self.plan_in(group, planner);
                planner.group = if planned.is_ok() { planner.group } else { self.groups.len() };
                planner.planned.push_back(planned);
                return true;
            }
            (planner.group, planner.row) = (planner.group + 1, 0);
        }
        false
    }

    fn plan_in(&self, group: usize, planner: &mut Planner) -> Outcome<Planned> {
        let (footer, start) = (&self.file.footer, planner.row);
        let chunks = |column: usize| &footer.groups[group].chunks[footer.columns[column].leaves.clone()];
        if start == 0 {
            let cursor = |&(column, _): &_| Cursor {
                offset: chunks(column)[0].bytes.start,
                dictionary: None,
                current: None,
            };
            planner.cursors = self.needed.iter().map(cursor).collect();
        }
        let (mut tasks, mut new_bytes) = (Vec::new(), 0);
        for (cursor, &(column, _)) in planner.cursors.iter_mut().zip(&self.needed) {
            if cursor.current.as_ref().is_none_or(|task| task.rows.end == start) {
                let task = self
                    .next_task(group, column, start, cursor)
                    .map_err(|problem| self.fault(problem, group, column))?;
                let nested_size = || chunks(column).iter().map(|chunk| chunk.values.min(1 << 40) * 16).sum();
                new_bytes += task.page.as_ref().map_or_else(nested_size, |page| page.unpacked_size);
                planner.waiting.push_back(task.clone());
                cursor.current = Some(task);
            }
            tasks.extend(cursor.current.clone());
        }
        let end = footer.groups[group].rows.min(start + self.batch_rows);
        planner.row = tasks.iter().fold(end, |end, task| end.min(task.rows.end));
        Ok(Planned { group, rows: start..planner.row, tasks, new_bytes })
    }

    /// The task for the rows of a column from `start` on.
    fn next_task(
        &self,
        group: usize,
        column: usize,
        start: usize,
        cursor: &mut Cursor,
    ) -> Decoded<Arc<Task>> {
        let (node, row_group) = (&self.file.footer.columns[column], &self.file.footer.groups[group]);
        let task = |rows, page, dictionary| {
            Arc::new(Task {
                group,
                column,
                rows,
                page,
                dictionary,
                is_begun: false.into(),
                cells: OnceLock::new(),
            })
        };
        if !node.is_flat() {
            return Ok(task(0..row_group.rows, None, None));
        }
        loop {
            let page =
                Page::next(&self.file.source, &row_group.chunks[node.leaves.start], &mut cursor.offset)?;
            if page.kind == Kind::Dictionary {
                cursor.dictionary = Some(task(0..0, Some(page), None));
            } else if page.count > 0 {
                check(page.count <= row_group.rows - start, "a page has too many values")?;
                return Ok(task(start..start + page.count, Some(page), cursor.dictionary.clone()));
            }
        }
    }

    /// A page that a later batch will need, if the planner is not too far ahead already.
    fn spare_task(&self) -> Option<Arc<Task>> {
        let planner = &mut *lock(&self.planner);
        while planner.waiting.is_empty() {
            let bytes: usize = planner.planned.iter().flatten().map(|planned| planned.new_bytes).sum();
            let has_room =
                planner.planned.len() < BATCHES_AHEAD * self.cores && bytes < BYTES_AHEAD * self.cores;
            (has_room && self.plan(planner)).then_some(())?;
        }
        planner.waiting.pop_front()
    }

    fn batch(&self, Planned { group, rows, tasks, .. }: Planned) -> Outcome<Batch> {
        tasks.iter().for_each(|task| task.try_to_run(self.file));
        while tasks.iter().any(|task| task.cells.get().is_none())
            && let Some(spare) = self.spare_task()
        {
            spare.try_to_run(self.file);
        }
        let line = (self.file.footer.groups[group].first_row + rows.start + 1) as u64;
        let mut columns = vec![None; self.file.names.len()];
        for (task, &(column, source)) in tasks.iter().zip(&self.needed) {
            let cells = task.cells(self.file).map_err(|problem| self.fault(problem, group, column))?;
            let origins = Origins::Runs(vec![(0, Origin::new(source, line).typed())]);
            columns[column] =
                Some(cells.copy(rows.start - task.rows.start..rows.end - task.rows.start, origins));
        }
        Ok(Batch { rows: rows.len(), columns })
    }

    fn fault(&self, problem: Problem, group: usize, column: usize) -> Fault {
        problem.fault(&format!(
            "column `{}` in row group {} of {}",
            self.file.names[column],
            group + 1,
            self.file.source.name
        ))
    }

    fn rows(&self) -> usize {
        self.groups.iter().map(|&group| self.file.footer.groups[group].rows).sum()
    }
}

impl Pieces for Scan<'_> {
    fn next(&self) -> Option<Piece> {
        let (planned, number) = {
            let planner = &mut *lock(&self.planner);
            if planner.planned.is_empty() {
                self.plan(planner);
            }
            let planned = planner.planned.pop_front()?;
            planner.waiting.retain(|task| !task.is_begun.load(Ordering::Relaxed));
            planner.handed_out += 1;
            (planned, planner.handed_out - 1)
        };
        let (batch, fault) = match planned.and_then(|planned| self.batch(planned)) {
            Ok(batch) => (batch, None),
            Err(fault) => (Batch::of(self.file.names.iter().map(|_| Column::empties(0))), Some(fault)),
        };
        Some(Piece { number, batch, fault, warnings: Vec::new() })
    }

    fn is_short(&self) -> bool {
        self.rows() <= 2 * self.batch_rows
    }

    fn expected(&self) -> Option<u64> {
        Some(self.rows().div_ceil(self.batch_rows) as u64)
    }
}
