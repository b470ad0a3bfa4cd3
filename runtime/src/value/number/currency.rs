//! The currency signs that a number may wear, and the warning for a total over several.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::fault::Fault;
use crate::value::Datum;

pub const SIGNS: [&str; 4] = ["$", "€", "£", "¥"];

/// The codes of widely used currencies, the first four in the order of their signs. Other capitals beside a
/// number are more likely a unit or part of a name.
const CODES: [&str; 52] = [
    "USD", "EUR", "GBP", "JPY", "AED", "ARS", "AUD", "BDT", "BGN", "BRL", "CAD", "CHF", "CLP", "CNY", "COP",
    "CZK", "DKK", "EGP", "GHS", "HKD", "HUF", "IDR", "ILS", "INR", "ISK", "KES", "KRW", "KWD", "LKR", "MAD",
    "MXN", "MYR", "NGN", "NOK", "NZD", "PEN", "PHP", "PKR", "PLN", "QAR", "RON", "RSD", "RUB", "SAR", "SEK",
    "SGD", "THB", "TRY", "TWD", "UAH", "VND", "ZAR",
];

/// The place of a currency code among those that are known.
pub(super) fn code(text: &[u8]) -> Option<usize> {
    text.first().filter(|first| first.is_ascii_uppercase())?;
    CODES.iter().position(|code| code.as_bytes() == text)
}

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

/// A set of signs and codes, with a bit for each.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signs(u64);

impl Signs {
    /// The sign of a cell that reads as a number, if it has one.
    #[inline]
    pub fn of(datum: Datum) -> Signs {
        let Datum::Cell(text, _) = datum else { return Signs(0) };
        let bit = |at: usize| {
            let sign = SIGNS.iter().position(|sign| text[at..].starts_with(sign.as_bytes()));
            sign.or_else(|| Some(SIGNS.len() + code(text.get(at..at + 3)?)?))
        };
        Signs(
            (0..text.len()).filter(|&at| !text[at].is_ascii_digit()).find_map(bit).map_or(0, |bit| 1 << bit),
        )
    }

    /// The number of currencies. A sign and its code are one.
    fn currencies(self) -> u32 {
        (self.0 >> SIGNS.len() | self.0 & ((1 << SIGNS.len()) - 1)).count_ones()
    }

    pub fn with(self, other: Signs) -> Signs {
        Signs(self.0 | other.0)
    }

    /// The topic and the warning for the totals, of these, that mix signs. Their order does not matter.
    pub fn warning(totals: impl IntoIterator<Item = Signs>) -> Option<(&'static str, Fault)> {
        let mixed = totals.into_iter().filter(|signs| signs.currencies() > 1).min()?;
        let signs: Vec<&str> = SIGNS
            .into_iter()
            .chain(CODES)
            .enumerate()
            .filter(|(bit, _)| mixed.0 >> bit & 1 == 1)
            .map(|(_, sign)| sign)
            .collect();
        let warning = Fault::warning(format!("amounts in {} were added together", signs.join(" and ")))
            .hint("convert them to one currency or group by it; `_num(x)` takes the bare number");
        Some(("mixed currencies", warning))
    }
}
