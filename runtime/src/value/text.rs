//! Text in a form that hides the differences that a reader cannot see.

use unicode_normalization::UnicodeNormalization;

/// The text in Unicode NFC, trimmed, with each run of white space as one space.
pub fn clean(text: &str) -> String {
    let spaced = Vec::from_iter(text.split_whitespace()).join(" ");
    if spaced.is_ascii() { spaced } else { spaced.nfc().collect() }
}

/// Whether the whole text fits a pattern, in which `many` stands for any characters and `one` for one.
pub fn fits_wildcards(text: &str, pattern: &str, [many, one]: [char; 2]) -> bool {
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    // Only the last `many` ever needs to take more, so this never goes back further than that.
    let mut retry = None;
    loop {
        match (pattern.next(), text.clone().next()) {
            (Some(wanted), _) if wanted == many && pattern.as_str().is_empty() => return true,
            (Some(wanted), _) if wanted == many => retry = Some((text.clone(), pattern.clone())),
            (Some(wanted), Some(found)) if wanted == one || wanted == found => _ = text.next(),
            (None, None) => return true,
            _ => {
                let Some((from, rest)) = &mut retry else { return false };
                if from.next().is_none() {
                    return false;
                }
                (text, pattern) = (from.clone(), rest.clone());
            }
        }
    }
}
