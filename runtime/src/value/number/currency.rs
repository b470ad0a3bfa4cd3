//! The currency signs that a number may wear, and the warning for a total over several.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::fault::Fault;
use crate::value::Datum;

pub const SIGNS: [&str; 4] = ["$", "€", "£", "¥"];

/// Whether this process has read any number with a sign. It only spares plain data the search for signs, and
/// no result depends on it.
static HAS_READ_SIGN: AtomicBool = AtomicBool::new(false);

pub(super) fn note_sign_read() {
    // Writing every time would make the cores fight over the cache line.
    if !HAS_READ_SIGN.load(Relaxed) {
        HAS_READ_SIGN.store(true, Relaxed);
    }
}

/// False if no cell that has been read as a number so far has a sign.
pub fn may_have_signs() -> bool {
    HAS_READ_SIGN.load(Relaxed)
}

/// A set of signs, with a bit for each.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signs(u8);

impl Signs {
    /// The sign of a cell that reads as a number, if it has one.
    #[inline]
    pub fn of(datum: Datum) -> Signs {
        let Datum::Cell(text, _) = datum else { return Signs(0) };
        // No other character that a number may have contains the last byte of a sign.
        let bit = |byte: &u8| SIGNS.iter().position(|sign| sign.as_bytes().last() == Some(byte));
        Signs(text.iter().filter(|byte| !byte.is_ascii_digit()).find_map(bit).map_or(0, |bit| 1 << bit))
    }

    pub fn with(self, other: Signs) -> Signs {
        Signs(self.0 | other.0)
    }

    /// The topic and the warning for the totals, of these, that mix signs. Their order does not matter.
    pub fn warning(totals: impl IntoIterator<Item = Signs>) -> Option<(&'static str, Fault)> {
        let mixed = totals.into_iter().filter(|signs| signs.0.count_ones() > 1).min()?;
        let signs: Vec<&str> =
            (0..SIGNS.len()).filter(|bit| mixed.0 >> bit & 1 == 1).map(|bit| SIGNS[bit]).collect();
        let warning = Fault::warning(format!("amounts in {} were added together", signs.join(" and ")))
            .hint("convert them to one currency or group by it; `_num(x)` takes the bare number");
        Some(("mixed currencies", warning))
    }
}
