//! Every call to the operating system. Porting tgn means porting this folder.

mod allocator;
pub mod atomic_file;
pub mod clock;
pub mod files;
pub mod interrupt;
pub mod jump;
pub mod loopback;
pub mod output_file;
pub mod process;
pub mod stack;
pub mod streams;
pub mod watchlist;
pub mod wildcards;
pub mod workspace;
