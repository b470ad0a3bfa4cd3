//! What generated code touches.

pub mod abi;
pub mod frame;
pub mod heap;
pub mod intrinsics;
pub mod kernel;
pub mod library;
pub mod prints;
pub mod sheet;

pub use frame::Frame;
