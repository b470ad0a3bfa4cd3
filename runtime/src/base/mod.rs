//! What every other layer needs: faults and how they are reported, limits, names, and the operating system.

pub mod cancel;
pub mod fault;
pub mod held_warnings;
pub mod limits;
pub mod memory;
pub mod names;
pub mod origin;
pub mod os;
pub mod prefetch;
pub mod progress;
pub mod report;
