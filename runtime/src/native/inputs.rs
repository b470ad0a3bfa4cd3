//! Opens a run's input files, or finds them parsed by an earlier run.

use std::collections::hash_map::{Entry, HashMap};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::Frame;
use crate::base::fault::{Fault, Outcome};
use crate::base::os::files::{self, Version};
use crate::base::report::lock;
use crate::io::input::{self, ReadOptions};
use crate::plan::blame::Header;
use crate::plan::{Node, Operator, bind};

/// The tables that a session has read. Each keeps the columns that have been asked of it.
#[derive(Default)]
pub struct InputCache(Mutex<HashMap<Key, Opened>>);

/// The number of the program's read, since its columns choose the header; then the files and their options.
type Key = (usize, Vec<PathBuf>, ReadOptions);

struct Opened {
    table: Arc<Node>,
    versions: Vec<(PathBuf, Option<Version>)>,
}

impl InputCache {
    /// Forgets the tables whose files have changed since they were opened.
    pub fn refresh(&self) {
        lock(&self.0).retain(|(_, paths, _), opened| versions(paths) == opened.versions);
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
        Some(cache) => match lock(&cache.0).entry((source, paths.to_vec(), options.clone())) {
            Entry::Occupied(known) => known.get().table.clone(),
            Entry::Vacant(place) => {
                place.insert(Opened { versions: versions(paths), table: bind::cache(open()?) }).table.clone()
            }
        },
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
fn versions(paths: &[PathBuf]) -> Vec<(PathBuf, Option<Version>)> {
    let found = paths.iter().flat_map(|path| input::expand(path).unwrap_or_default());
    found.map(|file| (file.clone(), files::version(&file))).collect()
}
