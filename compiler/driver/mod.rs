//! The two thin drivers of the code generator, and the linker's.

pub mod jit;
pub mod link;
pub mod object;
mod target;

pub use target::Target;

use tgn_runtime::base::fault::Fault;

/// Words an error of Cranelift's, which is never the user's fault.
fn internal(error: impl std::fmt::Debug) -> Fault {
    Fault::error(format!("the code generator failed: {error:?}"))
        .hint("this is a fault in tgn, not in the program")
}
