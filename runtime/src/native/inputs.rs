//! Opens a run's input files, or finds them parsed by an earlier run.

use std::collections::BTreeSet;
use std::collections::hash_map::{Entry, HashMap};
use std::path::PathBuf;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::Frame;
use crate::base::fault::{Fault, Outcome};
use crate::base::os::files;
use crate::base::os::watchlist::{self, Versions, Watchlist};
use crate::base::report::lock;
use crate::io::input::ReadOptions;
use crate::plan::blame::Header;
use crate::plan::{Node, Operator, bind};

/// A session that is given one input after another keeps the last few of them parsed.
const INPUTS_KEPT: usize = 3;

/// The tables that a session has read. Each keeps the columns that have been asked of it.
#[derive(Default)]
pub struct InputCache {
    tables: Mutex<HashMap<Key, Opened>>,
    /// Counts the session's invocations.
    invocation: AtomicU64,
    /// Every file that a run has tried to open.
    pub asked: Mutex<Watchlist>,
}

/// The number of the program's read, since its columns choose the header; then the files and their options.
type Key = (usize, Vec<PathBuf>, ReadOptions);

/// A table in the cache, with the versions of its files when they were opened.
struct Opened {
    table: Arc<Node>,
    versions: Versions,
    /// The invocation that last used it.
    last_use: u64,
}

impl InputCache {
    /// Starts an invocation. Forgets the tables whose files have changed, and those that others have displaced.
    pub fn refresh(&self) {
        self.invocation.fetch_add(1, Relaxed);
        let mut tables = lock(&self.tables);
        let uses = BTreeSet::from_iter(tables.values().map(|opened| opened.last_use));
        let oldest = uses.into_iter().nth_back(INPUTS_KEPT - 1).unwrap_or(0);
        tables
            .retain(|(_, paths, _), opened| opened.last_use >= oldest && versions(paths) == opened.versions);
    }

    fn find(&self, key: Key, open: impl FnOnce() -> Outcome<Arc<Node>>) -> Outcome<Arc<Node>> {
        let mut tables = lock(&self.tables);
        let opened = match tables.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let (_, paths, options) = place.key();
                // Nobody edits an upload.
                paths
                    .iter()
                    .filter(|_| options.labels.is_empty())
                    .for_each(|path| lock(&self.asked).add(path));
                let versions = versions(paths);
                place.insert(Opened { versions, table: bind::cache(open()?), last_use: 0 })
            }
        };
        opened.last_use = self.invocation.load(Relaxed);
        Ok(opened.table.clone())
    }
}

/// The files as one table, for the program's read number `source`.
pub fn read(frame: &Frame, paths: &[PathBuf], options: &ReadOptions, source: usize) -> Outcome<Arc<Node>> {
    if let Some(rejects) = options
        .rejects
        .as_ref()
        .filter(|&rejects| versions(paths).iter().any(|(path, _)| files::are_same(path, rejects)))
    {
        let message = format!("`{}` is an input, and `--rejects` would replace it", rejects.display());
        return Err(Fault::error(message).hint("give `--rejects` a file of its own"));
    }
    let open = || bind::read_files(paths, options, &frame.program().wanted[source], frame.reporter());
    let table = match &frame.state.invocation.inputs {
        None => open()?,
        Some(cache) => {
            let key = (source, paths.to_vec(), options.clone());
            // Such a program may have written this file since it last read it.
            if frame.program().writes_files {
                lock(&cache.tables).remove(&key);
            }
            cache.find(key, open)?
        }
    };
    frame.state.invocation.shared.add_input(&table);
    // A run learns the same from a file, and says the same of it, whichever run opened it.
    table.walk(&mut |node| {
        if let Operator::Scan(file) = &node.operator {
            frame.state.spellings.note(file.decimal(), options.dates);
            frame.context().resources.has_untyped_cells.fetch_or(!file.states_types(), Relaxed);
            frame.reporter().replay(&file.log);
            options.rejects.iter().for_each(|path| frame.state.invocation.rejects.add(path, file));
        }
    });
    lock(&frame.state.headers).insert(source, Header::of(source, &table));
    Ok(table)
}

/// The files that the paths now stand for, each with its version.
fn versions(paths: &[PathBuf]) -> Versions {
    paths.iter().flat_map(|path| watchlist::versions(path)).collect()
}
