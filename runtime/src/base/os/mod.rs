//! Every call to the operating system. Porting tgn means porting this folder.

pub mod atomic_file;
pub mod process;
pub mod stack;
