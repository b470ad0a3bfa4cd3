//! What surrounds a running program: its command line, its session, and what-if analysis.

mod check;
mod entry;
mod help;
mod options;
mod parameters;
mod repeats;
mod session;
mod what_if;

pub use check::check_columns;
pub use entry::START_SYMBOL;
pub use options::Options;
pub use session::{Capture, INTERNAL_ERROR, Session};
