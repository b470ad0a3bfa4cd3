//! Evaluating something early, with any error put off until its value is used.
//!
//! An attempt's result is a list: of the value alone, or of an empty value and a [`Failure`].
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::mem::ManuallyDrop;

use crate::base::fault::Severity;
use crate::native::abi::{Never, functions};
use crate::native::frame::Entry;
use crate::native::heap::{Failure, Ref, Value};

functions! {
    Ordered fn attempt[frame](function: i64, arguments: Value) -> Value {
        let arguments = ManuallyDrop::new(arguments).word() as *mut c_void;
        // SAFETY: the compiler passes the address of a generated function that takes over a list and gives one.
        let outcome = unsafe {
            let entry = std::mem::transmute::<usize, Entry>(function as usize);
            frame.enter(entry, arguments).map(|word| Value::from_word(word as u64))
        };
        match outcome {
            Err(fault) if fault.severity() == Severity::Error => Value::list(vec![Value::EMPTY, Value::new(Failure(fault))]),
            other => other?,
        }
    }

    Pure fn fail_as_attempted(result: Ref) -> Never {
        Err(result.items()[1].expect::<Failure>().0.clone())?
    }
}
