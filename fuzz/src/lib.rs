//! What the fuzz targets check. `scripts/fuzz` runs them, and so does `cargo fuzz run -s none TARGET`.

pub mod cells;
pub mod programs;
pub mod tables;

// The compiler is a binary crate, so its modules are included. What only code generation uses is dead here.
#[allow(dead_code, unused_imports)]
#[path = "../../compiler/front/mod.rs"]
mod front;
#[allow(dead_code, unused_imports)]
#[path = "../../compiler/ir/mod.rs"]
mod ir;
#[allow(dead_code, unused_imports)]
#[path = "../../compiler/passes/mod.rs"]
mod passes;
