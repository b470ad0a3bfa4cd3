//! The cold ends of the checks that generated code makes inline.

use crate::base::fault::{Fault, Severity, counted};
use crate::native::abi::{Never, functions};
use crate::native::heap::Ref;
use crate::value::{Datum, scalar};

functions! {
    Pure fn fail_division() -> Never { Err(Fault::error("division by zero"))? }

    Pure fn fail_overflow(bits: i64) -> Never {
        let most = (1u64 << (bits - 1)) - 1;
        let range = format!("whole numbers here go from -{} to {most}", most + 1);
        Err(Fault::error("the result is too large for a whole number").hint(range))?
    }

    Pure fn fail_too_large() -> Never { Err(scalar::too_large())? }

    Pure fn fail_unreachable() -> Never {
        Err(Fault::error("tgn took it that the program could not get past this point").hint("this is a fault in tgn"))?
    }

    Pure fn fail_stack() -> Never {
        Err(Fault::error("the calls nest too deeply").hint("check that the recursion reaches a case that ends it"))?
    }

    /// `first` is the number of a list's first item, which depends on the language.
    Pure fn fail_index(index: f64, length: f64, first: i64) -> Never { Err(out_of_range(index, length as usize, first, "item"))? }

    Pure fn fail_sizes(left: i64, right: i64) -> Never {
        Err(Fault::error(format!("the two sides differ in size: {left} and {right}")))?
    }

    Pure fn fail_with(message: Ref) -> Never { Err(Fault::error(String::from_utf8_lossy(message.bytes())))? }

    /// A kernel met a word that its input or formula number `source` could not give.
    Pure fn fail_unreadable[frame](source: i64) -> Never {
        frame.unreadable.set(Some(source as usize));
        Err(Fault::error(""))?
    }

    /// Stops the program if its run has been cancelled. Unlike the others here, it usually returns.
    Pure fn check_cancellation[frame]() -> () { frame.context().resources.cancellation.check()? }

    Ordered fn exit_normally() -> Never { Err(Fault::new(Severity::Done, ""))? }

    Ordered fn exit_with(message: Ref) -> Never { Err(Fault::new(Severity::Exit, scalar::to_string(message.scalar()?)))? }
}

pub fn out_of_range(index: f64, length: usize, first: i64, noun: &str) -> Fault {
    if index.fract() != 0.0 {
        let found = scalar::describe(Datum::from_number(index));
        return Fault::error(format!("an index must be a whole number, but this is {found}"));
    }
    let hint = match length {
        0 => format!("there are no {noun}s"),
        _ => format!(
            "with {}, an index goes from {first} to {}",
            counted(length, noun),
            first + length as i64 - 1
        ),
    };
    Fault::error(format!("the index {} is out of range", scalar::to_string(Datum::Number(index)))).hint(hint)
}

/// `index` as a place among `length` things that are counted from 0.
pub fn check_index(index: f64, length: usize, noun: &str) -> Result<usize, Fault> {
    let place = index as usize;
    if place as f64 == index && place < length {
        Ok(place)
    } else {
        Err(out_of_range(index, length, 0, noun))
    }
}
