//! A report's text.

use crate::io::output::Prose;
use crate::native::abi::functions;
use crate::native::heap::{Ref, as_str};

functions! {
    /// `kind` is a place in [`Prose::NAMES`].
    Ordered fn print_prose[frame, span](kind: i64, text: Ref) -> () {
        frame.run().output.borrow_mut().print_prose(frame, Prose::NAMES[kind as usize].1, as_str(&text), span)?
    }
}
