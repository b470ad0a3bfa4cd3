//! The headers of data files. Each is read on a thread of its own, since a large workbook takes seconds.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use tgn_runtime::base::fault::{Fault, Outcome};
use tgn_runtime::base::os::files::Version;
use tgn_runtime::base::os::stack;
use tgn_runtime::base::os::watchlist::{Versions, versions};
use tgn_runtime::base::report::{Reporter, lock};
use tgn_runtime::io::input::{Input, ReadOptions};

/// How long the first question about a file waits for it.
const WAIT: Duration = Duration::from_millis(20);
/// The files of one pattern nearly always have the same columns.
const MOST_FILES: usize = 20;
const MOST_TITLE_LINES: usize = 12;
const MOST_KEPT: usize = 200;

#[derive(Clone)]
pub enum Header {
    /// The header that the file has by itself, and then the rows near its top that a program could choose by naming
    /// their cells.
    Names(Arc<[Vec<String>]>),
    Failed(Fault),
    Pending,
}

/// Keeps each header until its file changes.
#[derive(Default)]
pub struct Headers {
    known: Mutex<HashMap<(PathBuf, ReadOptions), Reading>>,
    has_news: Arc<AtomicBool>,
}

struct Reading {
    versions: Versions,
    header: Arc<OnceLock<Header>>,
}

impl Headers {
    /// Whether a header has arrived since this was last asked, so that answers may now be better.
    pub fn take_news(&self) -> bool {
        self.has_news.swap(false, Relaxed)
    }

    /// Of the first of `folders` that has such a file. Only regular files count: a pipe's data must be left alone.
    pub(super) fn get(&self, path: &str, folders: &[PathBuf], options: &ReadOptions) -> Header {
        let regular = |path: PathBuf| {
            let found = Vec::from_iter(
                versions(&path).into_iter().filter(|(_, version)| version.is_some()).take(MOST_FILES),
            );
            (!found.is_empty()).then_some((path, found))
        };
        let Some((path, versions)) = folders.iter().find_map(|folder| regular(folder.join(path))) else {
            return Header::Failed(Fault::error(format!("there is no file {path}")));
        };
        let (key, mut known) = ((path, options.clone()), lock(&self.known));
        if known.get(&key).is_none_or(|reading| reading.versions != versions) {
            if known.len() == MOST_KEPT {
                known.clear();
            }
            known.insert(key.clone(), self.start(versions, options));
        }
        known[&key].header.get().cloned().unwrap_or(Header::Pending)
    }

    fn start(&self, versions: Versions, options: &ReadOptions) -> Reading {
        let reading = Reading { versions: versions.clone(), header: Arc::default() };
        let (header, has_news, (done, is_done)) =
            (reading.header.clone(), self.has_news.clone(), std::sync::mpsc::channel());
        let options = ReadOptions {
            rejects: None,
            rows: options.rows.or(Some(1000)),
            threads: Some(1),
            ..options.clone()
        };
        // Without a thread the header stays pending, and the editor goes without it.
        let _ = stack::detach(move || {
            let names = candidates(&versions, &options);
            header.get_or_init(|| names.map_or_else(Header::Failed, |names| Header::Names(names.into())));
            has_news.store(true, Relaxed);
            let _ = done.send(());
        });
        let _ = is_done.recv_timeout(WAIT);
        reading
    }
}

fn candidates(files: &Versions, options: &ReadOptions) -> Outcome<Vec<Vec<String>>> {
    let (own, is_text) = read(files, options)?;
    let is_open = is_text && options.skip.is_none() && options.header.is_none() && options.columns.is_none();
    let below = |skip| {
        Some(read(&files[..1], &ReadOptions { skip: Some(skip), header: Some(1), ..options.clone() }).ok()?.0)
    };
    let others = (0..MOST_TITLE_LINES).filter(|_| is_open).filter_map(below);
    Ok(std::iter::once(own)
        .chain(others.filter(|names| names.iter().all(|name| name.parse::<f64>().is_err())))
        .collect())
}

/// The names of the files' columns, and whether the files are delimited text, which is quick to open again.
fn read(files: &[(PathBuf, Option<Version>)], options: &ReadOptions) -> Outcome<(Vec<String>, bool)> {
    let (mut names, mut is_text, silent) = (Vec::new(), true, Arc::new(Reporter::default().collector()));
    for (file, _) in files {
        for input in Input::open_all(file, options, &[], &silent)? {
            let new = Vec::from_iter(input.names().iter().filter(|name| !names.contains(*name)).cloned());
            names.extend(new);
            is_text &= !input.states_types();
        }
    }
    Ok((names, is_text))
}
