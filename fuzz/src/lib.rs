//! What the fuzz targets check. `scripts/fuzz` runs them, and so does `cargo fuzz run -s none TARGET`.

pub mod cells;
pub mod editor;
pub mod programs;
pub mod tables;
