//! Every call to the operating system. Porting tgn means porting this folder.

mod allocator;
pub mod atomic_file;
pub mod clock;
pub mod files;
pub mod jump;
pub mod output_file;
pub mod process;
pub mod stack;
pub mod streams;

pub mod wildcards;
pub mod workspace;
