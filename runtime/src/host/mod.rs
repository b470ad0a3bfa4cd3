//! What surrounds a running program: its command line, its session, what-if analysis, and the live page.

mod arguments;
mod check;
mod double_click;
mod entry;
pub mod help;
mod live;
mod options;
mod parameters;
mod repeats;
mod runner;
mod session;
mod what_if;

pub use check::check_columns;
pub use entry::START_SYMBOL;
pub use live::{Build, Mode, Runnable, run_live};
pub use options::Options;
pub use runner::INTERNAL_ERROR;
pub use session::{Capture, Session};
