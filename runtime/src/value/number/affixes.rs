//! What may stand around and among the digits of a number: spaces, signs, currencies and marks for thousands.

use super::currency::{self, SIGNS};

/// The no-break, narrow no-break, thin and figure spaces.
const WIDE_SPACES: [&str; 4] = ["\u{A0}", "\u{202F}", "\u{2009}", "\u{2007}"];

/// Text without spaces of any kind at its ends.
#[inline]
pub fn trim(text: &[u8]) -> &[u8] {
    match text.trim_ascii() {
        text @ ([0x80..=0xFF, ..] | [.., 0x80..=0xFF]) => trim_wide(text),
        text => text,
    }
}

fn trim_wide(mut text: &[u8]) -> &[u8] {
    let spaces = WIDE_SPACES.map(str::as_bytes);
    while let Some(rest) =
        spaces.iter().find_map(|&space| text.strip_prefix(space).or(text.strip_suffix(space)))
    {
        text = rest.trim_ascii();
    }
    text
}

/// The space or apostrophe that `text` starts with, which sets off thousands whatever the decimal mark.
#[inline]
pub fn neutral_mark(text: &[u8]) -> Option<&'static [u8]> {
    text.first().filter(|first| matches!(first, b' ' | b'\'' | 0x80..))?;
    [" ", "'", "’"].into_iter().chain(WIDE_SPACES).map(str::as_bytes).find(|mark| text.starts_with(mark))
}

/// Takes off sign, brackets, currency and `%`. Gives whether it is negative, whether it is a
/// percentage, and what is left.
pub fn strip_affixes(text: &[u8]) -> (bool, bool, &[u8]) {
    if let [b'0'..=b'9', .., b'0'..=b'9'] = text {
        return (false, false, text);
    }
    let outer = strip_sign(text);
    let (negative, text) = outer.unwrap_or((false, text));
    if let [b'0'..=b'9', .., b'0'..=b'9'] = text {
        return (negative, false, text);
    } else if let Some(rest) = text.strip_suffix(b"%") {
        return (negative, true, trim_end(rest));
    }
    let Some(rest) = strip_currency(text) else { return (negative, false, text) };
    currency::note_sign_read();
    let (negative, rest) = strip_sign(rest).filter(|_| outer.is_none()).unwrap_or((negative, rest));
    (negative, false, rest)
}

/// Trims text, unless it starts with a space: that follows a sign, and makes it no number.
fn trim_end(text: &[u8]) -> &[u8] {
    if text.starts_with(b" ") { text } else { trim(text) }
}

/// Whether a sign makes the number negative, and the text without it.
fn strip_sign(text: &[u8]) -> Option<(bool, &[u8])> {
    match text {
        [b'(', inner @ .., b')'] => Some((true, inner)),
        [b'-', rest @ ..] | [rest @ .., b'-'] => Some((true, rest)),
        [b'+', rest @ ..] => Some((false, rest)),
        _ => text.strip_prefix("−".as_bytes()).map(|rest| (true, rest)),
    }
}

/// The text without the currency at one of its ends. A code must be set off by a space, since `CAD12` is a name.
fn strip_currency<'a>(text: &'a [u8]) -> Option<&'a [u8]> {
    let signs = SIGNS.map(str::as_bytes);
    let beside = |code: &[u8], rest: &'a [u8]| {
        Some(trim(rest)).filter(|number: &&[u8]| number.len() < rest.len() && currency::code(code).is_some())
    };
    (signs.iter().find_map(|&sign| text.strip_prefix(sign)).map(trim))
        .or_else(|| signs.iter().find_map(|&sign| text.strip_suffix(sign)).map(trim_end))
        .or_else(|| text.split_first_chunk::<3>().and_then(|(code, rest)| beside(code, rest)))
        .or_else(|| text.split_last_chunk::<3>().and_then(|(rest, code)| beside(code, rest)))
}
