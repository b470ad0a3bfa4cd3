//! Moves batches from a source through consumers, on many threads but with results in row order.
//!
//! Each thread takes the next piece of the source and pushes it through its own chain of workers.
//! Whatever must happen in order (writing, counting off `head`, raising an error) is left as a commit,
//! and commits run in the order of the pieces. So nothing that a user sees depends on scheduling.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::Context;
use super::gates::Gates;
use crate::base::fault::{Fault, Outcome};
use crate::base::held_warnings::{self, Held};
use crate::base::os::{process, stack};
use crate::base::report::Reporter;
use crate::base::report::lock;
use crate::column::Batch;
use crate::io::input::{Piece, Pieces};
use crate::plan::Want;

/// Whether a consumer wants more rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    More,
    /// The consumer has enough.
    Stop,
}

/// What an operator sends its batches to: the next operator, or a sink.
pub trait Consumer: Sync {
    /// Makes one thread's worker. It is called on the program's thread; `is_helper` says that the
    /// worker will move to another.
    fn worker(&self, is_helper: bool) -> Worker<'_>;
}

/// One thread's part of a consumer. Takes a batch. If a row fails, the rows before it are passed on first: a later
/// step may fail on one of those, or not need this one.
pub type Worker<'a> = Box<dyn FnMut(Batch, &mut Turn<'a>) -> Outcome + Send + 'a>;

/// One piece's place in the order, and what it leaves to be done there.
pub struct Turn<'a> {
    pub position: Position,
    pub commits: Vec<Box<dyn FnOnce() -> Outcome<Flow> + Send + 'a>>,
    gates: Arc<Gates>,
    /// How many steps that need the pieces in order the current batch has left behind.
    gates_passed: u32,
    /// Whether the piece has more batches to send after this one.
    has_more: bool,
}

impl Turn<'_> {
    /// Does `work` once every earlier piece has been through this step. The steps before and after it still run
    /// on all threads at once.
    pub fn in_order<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let piece = u64::from(self.position.piece);
        self.gates.wait_for_earlier(piece, self.gates_passed);
        let result = work();
        self.gates_passed += 1;
        if !self.has_more {
            self.gates.note_passed(piece, self.gates_passed);
        }
        result
    }
}

/// Orders the rows that reach a consumer, which may come from several sources in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    source: u32,
    piece: u32,
    row: u32,
}

impl Position {
    /// The start of a block of an exchange. Those come after all rows that went by it.
    pub fn of_block(block: usize) -> Position {
        Position { source: u32::MAX, piece: block as u32, row: 0 }
    }

    /// The start of the piece that this is in.
    pub fn piece(self) -> Position {
        Position { row: 0, ..self }
    }

    pub fn below(self, rows: usize) -> Position {
        Position { row: self.row + rows as u32, ..self }
    }
}

/// Sends all the pieces through `consumer`, until it stops or one fails. The pieces' warnings are shown, and also
/// noted in `log`.
pub fn drive(
    context: Context,
    pieces: &dyn Pieces,
    log: Option<&Reporter>,
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let threads = if context.threads == 1 || pieces.is_short() { 1 } else { context.threads() };
    let source = context.next_source();
    let queue = Queue {
        context,
        log,
        expected: pieces.expected(),
        window: 2 * threads,
        state: Mutex::default(),
        room: Condvar::new(),
        gates: Arc::default(),
    };
    std::thread::scope(|scope| {
        let queue = &queue;
        for _ in 1..threads {
            let worker = consumer.worker(true);
            // If a thread cannot start, the others do its share.
            let _ = stack::spawn(scope, context.resources.needs_deep_stacks, move || {
                queue.work(source, pieces, worker)
            });
        }
        queue.work(source, pieces, consumer.worker(false));
    });
    if context.progress_unit.is_some() {
        context.reporter().progress.clear();
    }
    lock(&queue.state).end.take().unwrap_or(Ok(Flow::More))
}

/// Drives the batches that `make` gives for consecutive ranges of `rows` rows.
pub fn drive_ranges(
    mut context: Context,
    rows: usize,
    need: &[Want],
    make: &(dyn Fn(Range<usize>) -> Batch + Sync),
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    let step = batch_rows(need);
    // A thread is not worth starting for a few pieces of rows.
    context.threads = if rows <= 4 * step { 1 } else { context.threads };
    drive_steps(context, rows, step, make, consumer)
}

/// How many rows make a batch that stays in the processor's cache.
pub fn batch_rows(need: &[Want]) -> usize {
    let columns = need.iter().filter(|&&want| want != Want::No).count();
    if process::has_small_batches() { 3 } else { ((1 << 16) / columns.max(1)).clamp(16, 8192) }
}

/// As `drive_ranges`, with ranges of `step`.
pub fn drive_steps(
    context: Context,
    rows: usize,
    step: usize,
    make: &(dyn Fn(Range<usize>) -> Batch + Sync),
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    drive_parts(
        context,
        rows.div_ceil(step),
        &|part| Ok(make(part * step..rows.min((part + 1) * step))),
        consumer,
    )
}

/// Drives the batches that `make` gives for the numbers below `count`.
pub fn drive_parts(
    context: Context,
    count: usize,
    make: &(dyn Fn(usize) -> Outcome<Batch> + Sync),
    consumer: &dyn Consumer,
) -> Outcome<Flow> {
    drive(context, &Parts { count, next: AtomicUsize::new(0), make }, None, consumer)
}

/// A source whose pieces are made on demand, from their numbers.
struct Parts<'a> {
    count: usize,
    next: AtomicUsize,
    make: &'a (dyn Fn(usize) -> Outcome<Batch> + Sync),
}

impl Pieces for Parts<'_> {
    fn next(&self) -> Option<Piece> {
        let number = Some(self.next.fetch_add(1, Ordering::Relaxed)).filter(|&number| number < self.count)?;
        let (batch, fault) =
            (self.make)(number).map_or_else(|fault| (Batch::default(), Some(fault)), |batch| (batch, None));
        Some(Piece { number: number as u64, batch, fault, warnings: Vec::new() })
    }

    fn expected(&self) -> Option<u64> {
        Some(self.count as u64)
    }

    fn is_short(&self) -> bool {
        self.count <= 1
    }
}

/// What the threads of one `drive` share, to commit the pieces in order.
struct Queue<'a> {
    context: Context<'a>,
    log: Option<&'a Reporter>,
    expected: Option<u64>,
    /// How many finished pieces may wait for an earlier one. This is what keeps memory flat.
    window: usize,
    state: Mutex<State<'a>>,
    room: Condvar,
    gates: Arc<Gates>,
}

/// How far the commits have got. `next` is the piece whose turn it is.
#[derive(Default)]
struct State<'a> {
    next: u64,
    rows: u64,
    finished: BTreeMap<u64, Finished<'a>>,
    is_closing: bool,
    end: Option<Outcome<Flow>>,
}

/// A piece that has been through its worker, and waits to be committed.
struct Finished<'a> {
    turn: Turn<'a>,
    rows: usize,
    warnings: Vec<(String, Fault)>,
    /// The warnings of the workers, as against those of reading the piece.
    held: Held,
    fault: Option<Fault>,
}

impl<'a> Queue<'a> {
    fn work(&self, source: u32, pieces: &dyn Pieces, mut worker: Worker<'a>) {
        while self.wait_for_room() {
            let Some(Piece { number, batch, fault, warnings }) = pieces.next() else { return };
            let (position, gates) = (Position { source, piece: number as u32, row: 0 }, self.gates.clone());
            let mut turn = Turn { position, commits: Vec::new(), gates, gates_passed: 0, has_more: false };
            let rows = batch.rows;
            let (fault, held) = held_warnings::during(|| worker(batch, &mut turn).err().or(fault));
            self.gates.note_passed(number, Gates::ALL);
            self.submit(number, Finished { turn, rows, warnings, held, fault });
        }
    }

    fn wait_for_room(&self) -> bool {
        let is_full = |state: &mut State| !state.is_closing && state.finished.len() >= self.window;
        !self.room.wait_while(lock(&self.state), is_full).unwrap_or_else(PoisonError::into_inner).is_closing
    }

    /// Whoever finds the next piece finished commits it, outside the lock.
    fn submit(&self, number: u64, finished: Finished<'a>) {
        let mut state = lock(&self.state);
        state.is_closing |= finished.fault.is_some();
        state.finished.insert(number, finished);
        while state.end.is_none() {
            let next = state.next;
            let Some(finished) = state.finished.remove(&next) else { break };
            state.rows += finished.rows as u64;
            let rows = state.rows;
            drop(state);
            if let Some(noun) = self.context.progress_unit {
                self.context.reporter().progress.show(
                    self.expected.map(|all| next as f64 / all as f64),
                    rows,
                    noun,
                );
            }
            let flow = self.commit(finished);
            state = lock(&self.state);
            state.next += 1;
            if !matches!(flow, Ok(Flow::More)) {
                (state.is_closing, state.end) = (true, Some(flow));
            }
            if state.is_closing || state.finished.len() + 1 >= self.window {
                self.room.notify_all();
            }
        }
    }

    fn commit(&self, finished: Finished) -> Outcome<Flow> {
        self.context.resources.cancellation.check()?;
        for (topic, warning) in &finished.warnings {
            self.context.reporter().show_once(topic, warning);
            self.log.iter().for_each(|log| log.show_once(topic, warning));
        }
        for (topic, warning) in finished.held {
            held_warnings::show_once(self.context.reporter(), topic, || warning);
        }
        for commit in finished.turn.commits {
            if commit()? == Flow::Stop {
                return Ok(Flow::Stop);
            }
        }
        finished.fault.map_or(Ok(Flow::More), Err)
    }
}

/// One thread's step between two workers: it takes a batch, and emits any number of them.
pub type Change<'a> = Box<dyn FnMut(Batch, &mut dyn FnMut(Batch) -> Outcome) -> Outcome + Send + 'a>;

/// A consumer that changes batches on their way to `next`. `make` is called as `worker` is.
pub struct Through<'a> {
    pub next: &'a dyn Consumer,
    pub make: &'a (dyn Fn(bool) -> Change<'a> + Sync),
}

impl Consumer for Through<'_> {
    fn worker(&self, is_helper: bool) -> Worker<'_> {
        let (mut change, mut next) = ((self.make)(is_helper), self.next.worker(is_helper));
        Box::new(move |batch, turn| relay(turn, &mut next, |emit| change(batch, emit)))
    }
}

/// Sends on the batches that `work` emits. Each is held until the next comes, so that the last is known as such.
pub fn relay<'a>(
    turn: &mut Turn<'a>,
    next: &mut Worker<'a>,
    work: impl FnOnce(&mut dyn FnMut(Batch) -> Outcome) -> Outcome,
) -> Outcome {
    let (had_more, mut held) = (std::mem::replace(&mut turn.has_more, true), None);
    let gates_passed = turn.gates_passed;
    let outcome = work(&mut |batch| match held.take() {
        Some(earlier) => {
            next(earlier, turn).map(|()| (held, turn.gates_passed) = (Some(batch), gates_passed))
        }
        None => {
            held = Some(batch);
            Ok(())
        }
    });
    turn.has_more = had_more;
    held.map_or(Ok(()), |last| next(last, turn)).and(outcome)
}
