//! Keeps a build up to date with its source, and notices when its data changes.

use std::sync::Arc;
use std::time::Duration;

use super::Build;
use crate::base::os::watchlist::Watchlist;
use crate::host::{Options, Session};

/// How long to wait between looks at the files.
pub const INTERVAL: Duration = Duration::from_millis(100);
/// A file that is being saved is left until it has been still for this long, but not for ever.
const STILLNESS: Duration = Duration::from_millis(30);
const MOST_WAITS: usize = 60;

pub struct Watcher<'a> {
    compile: &'a dyn Fn() -> Build,
    build: Arc<Build>,
    sources: Watchlist,
    /// The data files that the command line names. The session watches those that the program names.
    data: Watchlist,
}

impl<'a> Watcher<'a> {
    pub fn new(compile: &'a dyn Fn() -> Build, options: &Options) -> Self {
        let (build, sources, data) = Default::default();
        let mut watcher = Self { compile, build, sources, data };
        options.files.iter().chain(&options.what_if.scenarios).for_each(|file| watcher.data.add(file));
        watcher.rebuild();
        watcher
    }

    pub fn build(&self) -> &Arc<Build> {
        &self.build
    }

    /// Compiles the program again if its source has changed, and says whether it had.
    pub fn follow_source(&mut self) -> bool {
        let has_changed = settle(|| self.sources.take_change());
        if has_changed {
            self.rebuild();
        }
        has_changed
    }

    /// Whether a data file has changed since this was last asked.
    pub fn follow_data(&mut self) -> bool {
        settle(|| self.data.take_change() | self.build.session().is_some_and(Session::take_input_change))
    }

    fn rebuild(&mut self) {
        self.build = Arc::new((self.compile)());
        self.build.files.iter().for_each(|file| self.sources.add(file));
    }
}

/// Whether there is a change. If so, this waits for it to end.
fn settle(mut take_change: impl FnMut() -> bool) -> bool {
    let has_changed = take_change();
    for _ in (0..MOST_WAITS).filter(|_| has_changed) {
        std::thread::sleep(STILLNESS);
        if !take_change() {
            break;
        }
    }
    has_changed
}
