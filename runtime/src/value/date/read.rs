//! Reads dates in the spellings that files use. One that could mean two days is refused.

use super::from_parts;
use crate::base::fault::{Fault, Outcome, quoted};
use crate::value::{DateOrder, number};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The date, or `None` for a missing one.
#[inline]
pub fn read(text: &[u8], order: DateOrder) -> Outcome<Option<i32>> {
    match read_iso(text).map_or_else(|| read_any(text, order), Ok) {
        Ok(days) => Ok(Some(days)),
        Err(_) if is_missing(text) => Ok(None),
        Err(problem) => Err(problem.explain(text)),
    }
}

/// As `read`, for callers that have no use for the reason.
pub fn try_read(text: &[u8], order: DateOrder) -> Option<i32> {
    read_iso(text).or_else(|| read_any(text, order).ok())
}

/// Whether the text spells a date, even one that could mean two days.
pub fn looks_like_date(text: &[u8]) -> bool {
    read_iso(text).is_some() || matches!(read_any(text, DateOrder::Unknown), Ok(_) | Err(Problem::Ambiguous))
}

/// Whether the text spells a date or a time, in some order of day and month.
pub fn is_moment(text: &[u8]) -> bool {
    looks_like_date(text) || super::has_time(text)
}

/// Whether this is a date in some other spelling than ISO's, which orders rightly as text.
pub fn is_unsortable(text: &[u8]) -> bool {
    text.len() >= "4mar24".len()
        && text.iter().any(u8::is_ascii_digit)
        && text.get(..10).and_then(read_iso).is_none()
        && looks_like_date(text)
}

/// Whether the text is blank, or a marker such as `NA`.
pub(super) fn is_missing(text: &[u8]) -> bool {
    text.trim_ascii().is_empty() || number::is_missing_marker(text.trim_ascii())
}

#[inline]
pub(super) fn read_iso(text: &[u8]) -> Option<i32> {
    let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] = text else { return None };
    let digits = u64::from_le_bytes([y0, y1, y2, y3, m0, m1, d0, d1]) ^ u64::from_le_bytes([b'0'; 8]);
    // Adding six carries into the high half of a byte that is more than nine.
    if (digits | digits.wrapping_add(u64::from_le_bytes([6; 8]))) & u64::from_le_bytes([0xF0; 8]) != 0 {
        return None;
    }
    let pairs = digits * 10 + (digits >> 8);
    let pair = |at: usize| i32::from((pairs >> (8 * at)) as u8);
    from_parts(pair(0) * 100 + pair(2), pair(4), pair(6))
}

/// Why text is not a date.
pub(super) enum Problem {
    Spelling,
    NoSuchDay,
    Ambiguous,
    /// It would be a date with day and month the other way round.
    OtherOrder,
}

/// One of the three parts of a written date.
#[derive(Clone, Copy)]
enum Field {
    /// One or two digits.
    Short(i32),
    /// Four digits.
    Year(i32),
    Month(i32),
}

fn read_any(text: &[u8], order: DateOrder) -> Result<i32, Problem> {
    match text.split_at_checked(10).and_then(|(date, rest)| Some((read_iso(date)?, rest))) {
        Some((days, rest)) if is_time(rest) => Ok(days),
        _ => Ok(read_day(text, order, is_time)?.0),
    }
}

/// The date that the text starts with, and what follows it, which must be nothing or pass `may_follow`.
pub(super) fn read_day(
    text: &[u8],
    order: DateOrder,
    may_follow: fn(&[u8]) -> bool,
) -> Result<(i32, &[u8]), Problem> {
    use Field::*;
    let mut rest = text.trim_ascii();
    let (first, gap) = (field(&mut rest)?, take(&mut rest, is_gap));
    let (second, second_gap) = (field(&mut rest)?, take(&mut rest, is_gap));
    let third = field(&mut rest)?;
    if !rest.is_empty() && !may_follow(rest) {
        return Err(Problem::Spelling);
    }
    let is_regular = gap == second_gap && matches!(gap, b"-" | b"/" | b".");
    let year = match third {
        Short(year @ ..=68) => 2000 + year,
        Short(year) => 1900 + year,
        Year(year) => year,
        Month(_) => return Err(Problem::Spelling),
    };
    let days = match (first, second, third) {
        (Year(year), Month(month), Short(day)) => from_parts(year, month, day),
        (Year(year), Short(month), Short(day)) if is_regular => from_parts(year, month, day),
        (Short(day), Month(month), _) | (Month(month), Short(day), _) => from_parts(year, month, day),
        (Short(a), Short(b), _) if is_regular => {
            let order = if order == DateOrder::Unknown && gap == b"." { DateOrder::DayFirst } else { order };
            let days = match (order, from_parts(year, b, a), from_parts(year, a, b)) {
                (_, None, None) => Err(Problem::NoSuchDay),
                (DateOrder::DayFirst, days, _) | (DateOrder::MonthFirst, _, days) => {
                    days.ok_or(Problem::OtherOrder)
                }
                // In `25/03/24` the year could be at either end.
                _ if matches!(third, Short(_)) => Err(Problem::Ambiguous),
                (_, Some(one), Some(other)) if one != other => Err(Problem::Ambiguous),
                (_, Some(days), _) | (_, _, Some(days)) => Ok(days),
            };
            return Ok((days?, rest));
        }
        _ => return Err(Problem::Spelling),
    };
    Ok((days.ok_or(Problem::NoSuchDay)?, rest))
}

fn field(rest: &mut &[u8]) -> Result<Field, Problem> {
    let digits = take(rest, u8::is_ascii_digit);
    let value = || digits.iter().fold(0, |value, digit| value * 10 + i32::from(digit - b'0'));
    match digits.len() {
        0 => month(take(rest, u8::is_ascii_alphabetic)).ok_or(Problem::Spelling),
        1 | 2 => Ok(Field::Short(value())),
        4 => Ok(Field::Year(value())),
        _ => Err(Problem::Spelling),
    }
}

/// An English month, in full or cut to three letters or more.
fn month(word: &[u8]) -> Option<Field> {
    let starts =
        |name: &&str| name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    MONTHS.iter().position(starts).filter(|_| word.len() >= 3).map(|index| Field::Month(index as i32 + 1))
}

fn is_gap(byte: &u8) -> bool {
    b"-/., ".contains(byte)
}

/// A time of day, perhaps with a zone, such as `T09:30:00Z` or ` 9:30 PM`.
fn is_time(mut rest: &[u8]) -> bool {
    let is_set_off = !take(&mut rest, |byte| b"T, ".contains(byte)).is_empty();
    let has_hour = matches!(take(&mut rest, u8::is_ascii_digit).len(), 1 | 2);
    let is_clock = |byte: &u8| byte.is_ascii_alphanumeric() || b":.,+- ".contains(byte);
    is_set_off
        && has_hour
        && matches!(rest, [b':', b'0'..=b'5', b'0'..=b'9', ..])
        && rest.iter().all(is_clock)
}

#[inline]
pub(super) fn take<'a>(rest: &mut &'a [u8], wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
    let taken;
    (taken, *rest) = rest.split_at(rest.iter().take_while(|byte| wanted(byte)).count());
    taken
}

impl Problem {
    #[cold]
    pub(super) fn explain(self, text: &[u8]) -> Fault {
        let (what, hint) = match self {
            Problem::Spelling => {
                ("is not a date", "for an unusual spelling, give its pattern: `_date(x, \"%Y%m%d\")`")
            }
            Problem::NoSuchDay => {
                return Fault::error(format!("{} is not a day in the calendar", quoted(text)));
            }
            Problem::Ambiguous => (
                "is ambiguous: the day or the month may come first",
                "say which with `--dates dmy` or `--dates mdy`",
            ),
            Problem::OtherOrder => (
                "has its day and month in the other order",
                "`--dates dmy` reads the day first, and `--dates mdy` the month",
            ),
        };
        Fault::error(format!("{} {what}", quoted(text))).hint(hint)
    }
}
