//! Does only once the table work that is the same in every run of a what-if analysis.
//!
//! The first run records each step that it applies to an input file, or to the result of such a step. A later run that
//! applies the same step to the same table with the same values gets that node, and with it whatever it has cached.
//! So a step depends on a parameter exactly when the parameter changes something that the step is given.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::Frame;
use super::heap::{List, Table, Value};
use crate::base::report::lock;
use crate::plan::program::{Running, Step, Windowed};
use crate::plan::{Node, Operator};

/// A loop can apply steps without end.
const MOST_STEPS: usize = 10_000;
/// Every run must spell out a step's values to compare them.
const MOST_VALUES: usize = 10_000;

/// The nodes that the first run made, for later runs to find.
#[derive(Default)]
pub struct SharedSteps {
    is_recording: AtomicBool,
    has_any: AtomicBool,
    known: RwLock<Known>,
}

#[derive(Default)]
struct Known {
    results: HashMap<Key, Arc<Node>>,
    /// The addresses of those nodes and of the inputs, all of which outlive the runs.
    tables: HashSet<usize>,
}

/// A step's number, its input's address, and its values spelled out.
#[derive(PartialEq, Eq, Hash)]
pub struct Key(usize, usize, String);

impl SharedSteps {
    /// Records the steps of the next run, which must be the only one under way.
    pub fn start_recording(&self) {
        self.is_recording.store(true, Relaxed);
    }

    pub fn stop_recording(&self) {
        if self.is_recording() {
            self.is_recording.store(false, Relaxed);
        }
    }

    /// Forgets the nodes. They refer back to their invocation, which would otherwise never be freed.
    pub fn clear(&self) {
        *self.known_mut() = Known::default();
    }

    pub fn is_recording(&self) -> bool {
        self.is_recording.load(Relaxed)
    }

    pub fn add_input(&self, table: &Arc<Node>) {
        if self.is_recording() {
            self.has_any.store(true, Relaxed);
            self.known_mut().tables.insert(address(table));
        }
    }

    /// What identifies this use of a step, if other runs could share it. All its values are then plain.
    pub fn key(&self, frame: &Frame, input: &Arc<Node>, index: usize, arguments: &[Value]) -> Option<Key> {
        self.has_any.load(Relaxed).then_some(())?;
        let globals = match &frame.program().steps[index] {
            // Each run takes its own draws, and has its own side effects.
            Step::Window { function: Windowed::Running(Running::Draw, _), .. } => return None,
            Step::Rows(rows) => Some(&rows.globals[..]).filter(|_| !rows.is_ordered)?,
            _ => &[],
        };
        let (known, mut spelled) = (self.known(), String::new());
        (known.tables.contains(&address(input))
            && !(self.is_recording() && known.results.len() >= MOST_STEPS))
            .then_some(())?;
        let takes_tables = !matches!(frame.program().steps[index], Step::Rows(_));
        for value in arguments.iter().cloned().chain(globals.iter().map(|&global| frame.global(global))) {
            match value.get::<Table>().filter(|_| takes_tables) {
                Some(table) => spell_table(&table.node(), &known, &mut spelled)?,
                None => spell(&value, &mut spelled)?,
            }
        }
        Some(Key(index, address(input), spelled))
    }

    pub fn find(&self, key: &Key) -> Option<Arc<Node>> {
        self.known().results.get(key).cloned()
    }

    pub fn record(&self, key: Key, result: &Arc<Node>) {
        let mut known = self.known_mut();
        known.tables.insert(address(result));
        known.results.insert(key, result.clone());
    }

    fn known(&self) -> RwLockReadGuard<'_, Known> {
        self.known.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn known_mut(&self) -> RwLockWriteGuard<'_, Known> {
        self.known.write().unwrap_or_else(PoisonError::into_inner)
    }
}

fn address(node: &Arc<Node>) -> usize {
    Arc::as_ptr(node) as usize
}

/// A single value, or a short list of them with no keys.
fn spell(value: &Value, to: &mut String) -> Option<()> {
    let Some(list) = value.get::<List>() else { return write!(to, "{:?};", value.datum()?).ok() };
    (list.keys().is_empty() && value.items().len() <= MOST_VALUES).then_some(())?;
    to.push('(');
    value.items().iter().try_for_each(|item| spell(item, to))?;
    to.write_char(')').ok()
}

/// A table that is shared itself, or a small one that the program has written out.
fn spell_table(table: &Arc<Node>, known: &Known, to: &mut String) -> Option<()> {
    if known.tables.contains(&address(table)) {
        return write!(to, "{};", address(table)).ok();
    }
    (matches!(table.operator, Operator::Materialized(_)) && table.presentation.is_none()).then_some(())?;
    let rows =
        lock(&table.cache).rows.clone().filter(|rows| rows.rows * rows.columns.len() <= MOST_VALUES)?;
    write!(to, "{:?};", table.schema.fields).ok()?;
    rows.columns
        .iter()
        .flatten()
        .flat_map(|column| column.iter())
        .try_for_each(|datum| write!(to, "{datum:?};").ok())
}
