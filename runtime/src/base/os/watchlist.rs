//! Notices that files have changed, by looking at them. That works alike on every system and on network drives, and
//! for an editor that saves by putting a new file in the old one's place.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::files::{self, Version};
use super::wildcards;
use crate::base::report::lock;

/// A parameter that names a file asks for a missing one with every letter typed.
const MOST_MISSING: usize = 32;

const MOST_OWN: usize = 1000;

/// The last files that this process has written, once it watches any. They are no news, or a run that writes what it
/// reads would set itself off.
static OWN: Mutex<Option<VecDeque<Version>>> = Mutex::new(None);

/// The files that a path or a pattern stands for, each with its version if it has one.
pub type Versions = Vec<(PathBuf, Option<Version>)>;

#[derive(Default)]
pub struct Watchlist(Vec<(PathBuf, Versions)>);

impl Watchlist {
    /// Watches a path from now on. The file need not exist yet.
    pub fn add(&mut self, path: &Path) {
        lock(&OWN).get_or_insert_default();
        if self.0.iter().any(|(known, _)| known == path) {
            return;
        }
        let is_missing = |index: &usize| self.0[*index].1.iter().all(|(_, version)| version.is_none());
        if let Some(old) = (0..self.0.len()).rev().filter(is_missing).nth(MOST_MISSING) {
            self.0.remove(old);
        }
        self.0.push((path.to_owned(), versions(path)));
    }

    /// Whether any file has changed since it was added, or since this was last asked.
    pub fn take_change(&mut self) -> bool {
        let mut has_changed = false;
        for (path, known) in &mut self.0 {
            let now = versions(path);
            let is_own = |version: &Version| lock(&OWN).as_ref().is_some_and(|own| own.contains(version));
            let is_news = |file: &(PathBuf, Option<Version>)| {
                !known.contains(file) && !file.1.as_ref().is_some_and(is_own)
            };
            has_changed |= now != *known && (now.len() < known.len() || now.iter().any(is_news));
            *known = now;
        }
        has_changed
    }
}

/// Notes a finished file that is about to take its place. Its version goes with it.
pub(super) fn note_own(path: &Path) {
    if let Some(own) = lock(&OWN).as_mut() {
        files::version(path).into_iter().for_each(|version| own.push_front(version));
        own.truncate(MOST_OWN);
    }
}

pub fn versions(path: &Path) -> Versions {
    let found = wildcards::matches(path).map_or(vec![path.to_owned()], Result::unwrap_or_default);
    found.into_iter().map(|file| (file.clone(), files::version(&file))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_reported_once_for_a_file_or_a_pattern() {
        let (folder, mut list) = (tempfile::tempdir().unwrap(), Watchlist::default());
        list.add(&folder.path().join("a.txt"));
        list.add(&folder.path().join("*.csv"));
        assert!(!list.take_change());
        for (name, text) in [("a.txt", "1"), ("a.txt", "22"), ("new.csv", "")] {
            std::fs::write(folder.path().join(name), text).unwrap();
            assert_eq!([list.take_change(), list.take_change()], [true, false]);
        }
    }

    #[test]
    fn missing_files_do_not_pile_up() {
        let mut list = Watchlist::default();
        (0..500).for_each(|number| list.add(Path::new(&format!("missing/{number}"))));
        assert_eq!(list.0.len(), MOST_MISSING + 1);
    }
}
