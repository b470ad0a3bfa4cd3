//! Text in a form that hides the differences that a reader cannot see.

use unicode_normalization::UnicodeNormalization;

/// The text in Unicode NFC, trimmed, with each run of white space as one space.
pub fn clean(text: &str) -> String {
    let spaced = Vec::from_iter(text.split_whitespace()).join(" ");
    if spaced.is_ascii() { spaced } else { spaced.nfc().collect() }
}
