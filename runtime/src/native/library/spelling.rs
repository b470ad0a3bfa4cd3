//! The functions on text that only TableGen has.

use super::regex::with_regex;
use super::text::{as_str, made, search};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::native::abi::{RegexArgument, TextArgument, TextResult, functions};
use crate::native::heap::{Ref, TextBuffer, Value, check_length};
use crate::value::{Datum, number, scalar, text as plain};

functions! {
    /// The text or number with `fill` in front, to make it `width` characters long. Empty stays empty.
    Pure fn pad(text: Ref, width: f64, fill: TextArgument) -> TextResult { padded(&text, width, as_str(&fill.0))? }

    /// The same, with spaces.
    Pure fn pad_2(text: Ref, width: f64) -> TextResult { padded(&text, width, " ")? }

    /// The position of the first `part` in the text, from 0; empty if there is none.
    Pure fn find(text: TextArgument, part: TextArgument) -> f64 {
        let place = |offset: usize| as_str(&text.0)[..offset].chars().count() as f64;
        search(text.0.bytes(), part.0.bytes()).map_or(number::EMPTY, place)
    }

    /// The text with every match changed to `new`, in which `$1` is the first group and `$$` is a dollar sign.
    Pure fn regex_replace(text: TextArgument, regex: RegexArgument, new: TextArgument) -> TextResult {
        made(&with_regex(as_str(&regex.0), |regex| regex.replace(as_str(&text.0), as_str(&new.0)))??)
    }

    /// The text with a capital wherever a letter follows no other, and small letters elsewhere, as by Excel's PROPER.
    Pure fn proper(text: TextArgument) -> TextResult {
        let (mut spelled, mut is_in_word) = (String::with_capacity(text.0.bytes().len()), false);
        for character in as_str(&text.0).chars() {
            if is_in_word { spelled.extend(character.to_lowercase()) } else { spelled.extend(character.to_uppercase()) }
            is_in_word = character.is_alphabetic() || (is_in_word && unicode_normalization::char::is_combining_mark(character));
        }
        made(&spelled)
    }

    /// Whether all the text fits an SQL pattern, in which `%` is any characters and `_` is one. Case matters.
    Pure fn like(text: TextArgument, pattern: TextArgument) -> bool {
        plain::fits_wildcards(as_str(&text.0), as_str(&pattern.0), ['%', '_'])
    }
}

fn padded(value: &Value, width: f64, fill: &str) -> Outcome<TextResult> {
    if fill.chars().count() != 1 {
        return Err(Fault::error(format!(
            "text is padded with one character, but this is {}",
            quoted(fill.as_bytes())
        )));
    }
    let spelled;
    let text = match value.scalar()? {
        Datum::Empty => return Ok(made("")),
        _ if number::is_empty(width) => return Ok(made("")),
        Datum::Text(_) | Datum::Cell(..) => as_str(value.single()),
        other => {
            value.single().as_number().map_or(Ok(()), scalar::check_finite)?;
            spelled = scalar::to_string(other);
            &spelled
        }
    };
    let missing = scalar::to_index(width, "a width")?.saturating_sub(text.chars().count());
    check_length(missing.saturating_mul(fill.len()).saturating_add(text.len()))?;
    // Zeros go after a number's minus.
    let has_minus = fill == "0" && text.starts_with('-') && scalar::number_if_any(value.scalar()?).is_some();
    let (sign, rest) = text.split_at(has_minus.into());
    let mut padded = TextBuffer::from_slice(sign.as_bytes());
    (0..missing).for_each(|_| padded.extend(fill.bytes()));
    padded.extend_from_slice(rest.as_bytes());
    Ok(TextResult(padded.into()))
}
