//! Functions on text. Positions and lengths count characters, from 0.

use memchr::memmem;

use super::regex::with_regex;
use crate::base::fault::Fault;
use crate::native::abi::{
    ListArgument, PatternArgument, RegexArgument, TextArgument, TextResult, TextsResult, functions,
};
pub use crate::native::heap::as_str;
use crate::native::heap::{Ref, TextBuffer, Value, check_length, check_size};
use crate::native::intrinsics::values::number_of;
use crate::value::number::{self, Digits, Pattern};
use crate::value::{Datum, date, print_datum, scalar};

functions! {
    /// Any value as text, spelled as it prints in `csv`.
    Pure fn str(x: Ref) -> TextResult {
        TextResult(match x.scalar()? {
            Datum::Text(_) => x.single().clone(),
            Datum::Cell(text, _) => Value::text(text),
            other => {
                x.single().as_number().map_or(Ok(()), scalar::check_finite)?;
                Value::text(scalar::to_string(other).as_bytes())
            }
        })
    }

    /// Text or a cell as a number.
    Pure fn num[frame](x: Ref) -> f64 {
        match x.scalar()? {
            Datum::Text(text) => frame.state.spellings.number(text.trim_ascii(), &frame.settings().read)?,
            Datum::Empty => number::EMPTY,
            _ => number_of(&x)?,
        }
    }

    /// The length in characters.
    Pure fn chars(text: TextArgument) -> f64 { as_str(&text.0).chars().count() as f64 }

    /// The text in capitals.
    Pure fn upper(text: TextArgument) -> TextResult { with_case(&text.0, <[u8]>::make_ascii_uppercase, str::to_uppercase) }

    /// The text in small letters.
    Pure fn lower(text: TextArgument) -> TextResult { with_case(&text.0, <[u8]>::make_ascii_lowercase, str::to_lowercase) }

    /// The text without white space at either end.
    Pure fn trim(text: TextArgument) -> TextResult { made(as_str(&text.0).trim()) }

    /// The text trimmed, with each run of white space as one space, and its accents in one form (Unicode NFC).
    Pure fn clean(text: TextArgument) -> TextResult { made(&crate::value::text::clean(as_str(&text.0))) }

    /// Whether `part` occurs in the text. Case matters.
    Pure fn contains(text: TextArgument, part: TextArgument) -> bool {
        search(text.0.bytes(), part.0.bytes()).is_some()
    }

    /// Whether the text starts with `part`.
    Pure fn starts(text: TextArgument, part: TextArgument) -> bool { text.0.bytes().starts_with(part.0.bytes()) }

    /// Whether the text ends with `part`.
    Pure fn ends(text: TextArgument, part: TextArgument) -> bool { text.0.bytes().ends_with(part.0.bytes()) }

    /// The text with every `old` changed to `new`. Both are plain text.
    Pure fn replace(text: TextArgument, old: TextArgument, new: TextArgument) -> TextResult {
        let (mut rest, old, new) = (text.0.bytes(), old.0.bytes(), new.0.bytes());
        if old.is_empty() {
            Err(Fault::error("the text to replace is empty").hint("`_default(x, \"none\")` fills in an empty value"))?;
        }
        let mut replaced = TextBuffer::new();
        while let Some(place) = search(rest, old) {
            check_length(replaced.len() + new.len() + rest.len() - old.len())?;
            replaced.extend_from_slice(&rest[..place]);
            replaced.extend_from_slice(new);
            rest = &rest[place + old.len()..];
        }
        replaced.extend_from_slice(rest);
        TextResult(replaced.into())
    }

    /// The parts between separators, or the characters if the separator is empty. Empty text has no parts.
    Pure fn split(text: TextArgument, separator: TextArgument) -> TextsResult {
        let (text, separator) = (as_str(&text.0), as_str(&separator.0));
        if let (false, &[separator]) = (text.is_empty(), separator.as_bytes()) {
            let parts = text.as_bytes().split(|&byte| byte == separator);
            check_size(parts.clone().count() as f64)?;
            return Ok(TextsResult(Value::list(parts.map(Value::text).collect())));
        }
        // Splitting at nothing also finds a part of nothing at each end.
        let has_gaps = !text.is_empty() && !separator.is_empty();
        let parts = text.split(separator).filter(|part| has_gaps || !part.is_empty());
        check_size(parts.clone().count() as f64)?;
        TextsResult(Value::list(parts.map(|part| Value::text(part.as_bytes())).collect()))
    }

    /// The items as they print in `csv`, with the separator between them.
    Pure fn join(values: ListArgument, separator: TextArgument) -> TextResult {
        let mut joined = Vec::new();
        for (index, item) in values.0.items().iter().enumerate() {
            item.as_number().map_or(Ok(()), scalar::check_finite)?;
            joined.extend_from_slice(if index > 0 { separator.0.bytes() } else { b"" });
            print_datum(item.scalar()?, Digits::Usual, &mut joined);
            check_length(joined.len())?;
        }
        TextResult(Value::text(&joined))
    }

    /// At most `count` characters, from position `start`. The first is at 0.
    Pure fn slice(text: TextArgument, start: f64, count: f64) -> TextResult {
        if number::is_empty(start) || number::is_empty(count) {
            return Ok(made(""));
        }
        let hint = "the last three characters are `_extract(text, \".{0,3}$\")`";
        let rest = split_after(as_str(&text.0), scalar::to_index(start, "the start").map_err(|fault| fault.hint(hint))?).1;
        made(split_after(rest, scalar::to_index(count, "the count")?).0)
    }

    /// Whether the regular expression matches anywhere in the text.
    Pure fn matches(text: TextArgument, regex: RegexArgument) -> bool {
        with_regex(as_str(&regex.0), |regex| regex.is_match(as_str(&text.0)))?
    }

    /// The first group of the first match, or all of it if there are no groups; empty if nothing matches.
    Pure fn extract(text: TextArgument, regex: RegexArgument) -> TextResult {
        made(with_regex(as_str(&regex.0), |regex| regex.extract(as_str(&text.0)))?.unwrap_or(""))
    }

    /// A number, a date or a time as text, by a pattern such as `"#,##0.00"` or `"%Y-%m"`.
    Pure fn format(x: Ref, pattern: PatternArgument) -> TextResult {
        let moment = match x.scalar()? {
            Datum::Date(days) => Some((date::midnight(days), false)),
            Datum::Time(time) => Some((time, true)),
            _ => None,
        };
        if let Some((time, has_clock)) = moment
            && let Some(text) = date::format_digits::<TextBuffer>(time, has_clock, pattern.0.bytes())
        {
            return Ok(TextResult(text.into()));
        }
        let pattern = as_str(&pattern.0);
        if date::is_pattern(pattern) {
            let shown = scalar::format_moment(x.scalar()?, pattern).map_err(|fault| fault.in_cell(x.origin()))?;
            return Ok(made(&shown.unwrap_or_default()));
        }
        let (pattern, number, mut text) = (Pattern::parse(pattern)?, number_of(&x)?, Vec::new());
        scalar::check_finite(number)?;
        if !number::is_empty(number) {
            pattern.print(number, &mut text);
        }
        TextResult(Value::text(&text))
    }
}

pub(super) fn made(text: &str) -> TextResult {
    TextResult(Value::text(text.as_bytes()))
}

fn with_case(text: &Value, of_ascii: impl Fn(&mut [u8]), of_any: impl Fn(&str) -> String) -> TextResult {
    if !text.bytes().is_ascii() {
        return made(&of_any(as_str(text)));
    }
    let mut changed = TextBuffer::from_slice(text.bytes());
    of_ascii(&mut changed);
    TextResult(changed.into())
}

/// The offset of the first `part` in `text`. A cell is too short to repay the preparation that `memmem` makes.
#[inline]
pub(super) fn search(text: &[u8], part: &[u8]) -> Option<usize> {
    match part {
        [first, ..] if text.len() <= 256 => {
            memchr::memchr_iter(*first, text).find(|&at| text[at..].starts_with(part))
        }
        _ => memmem::find(text, part),
    }
}

fn split_after(text: &str, characters: usize) -> (&str, &str) {
    if text.as_bytes()[..characters.min(text.len())].is_ascii() {
        return text.split_at(characters.min(text.len()));
    }
    text.split_at(text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset))
}
