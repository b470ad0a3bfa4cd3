//! What generated code touches: the heap, the frame, kernels, and the functions that it calls.

pub mod abi;
pub mod frame;
pub mod heap;
mod inputs;
pub mod intrinsics;
mod kernel;
pub mod library;
mod module;
pub mod prints;
mod run;
mod shared_steps;
pub mod sheet;
mod steps;

pub use frame::Frame;
pub use inputs::InputCache;
pub use module::{Image, Module};
pub use run::{Invocation, Run, Settings};
