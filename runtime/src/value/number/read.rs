//! Reads text as a number, in the spellings that spreadsheets and accountants use.

use std::cmp::Ordering;

use super::POWERS_OF_TEN;
use super::affixes::{neutral_mark, strip_affixes, trim};
use crate::base::fault::{Fault, quoted};
use crate::value::DecimalMark;

/// What some text is as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Number(f64),
    /// Blank, or a marker such as `NA`.
    Missing,
    Invalid,
}

/// Reads text as a number, with this decimal mark.
pub fn read(text: &[u8], mark: DecimalMark) -> Reading {
    let text = trim(text);
    match Numeral::parse(text, mark).map(|numeral| numeral.value()) {
        Some(number) if number.is_finite() => Reading::Number(number),
        None if is_missing(text) => Reading::Missing,
        _ => Reading::Invalid,
    }
}

/// Whether text is blank or a marker, with or without spaces around it.
#[inline]
pub fn is_missing(text: &[u8]) -> bool {
    trim(text).is_empty() || is_missing_marker(trim(text))
}

/// Whether text is a word for a missing value, such as `NA`, in any case.
pub fn is_missing_marker(text: &[u8]) -> bool {
    const MARKERS: [&[u8]; 5] = [b"NA", b"N/A", b"#N/A", b"NULL", b"NaN"];
    matches!(text, [b'N' | b'n' | b'#', ..]) && MARKERS.iter().any(|marker| marker.eq_ignore_ascii_case(text))
}

/// The error for text that [`read`] found invalid.
#[cold]
pub fn why_unreadable(text: &[u8], mark: DecimalMark) -> Fault {
    let shown = quoted(text);
    let parses = |mark| Numeral::parse(trim(text), mark).is_some();
    let contradiction = |used: &str, other: &str| {
        Fault::error(format!("{shown} is not a number where the decimal mark is the {used}"))
            .hint(format!("if this file writes decimals with a {other}, add `--decimal {other}`"))
    };
    match (parses(DecimalMark::Point), parses(DecimalMark::Comma)) {
        _ if parses(mark) => Fault::error(format!("{shown} is too large for a number")),
        (true, true) => {
            Fault::error(format!("{shown} is ambiguous: its mark may set off decimals or thousands"))
                .hint("say which with `--decimal point` or `--decimal comma`")
        }
        (true, false) => contradiction("comma", "point"),
        (false, true) => contradiction("point", "comma"),
        (false, false) if crate::value::date::has_time(text) => {
            Fault::error(format!("{shown} is not a number")).hint("`_time(x)` reads it as a time")
        }
        (false, false) if crate::value::date::read_duration(text).is_ok() && text.contains(&b':') => {
            Fault::error(format!("{shown} is not a number"))
                .hint("`_duration(x)` reads it as a number of days")
        }
        (false, false) if crate::value::date::looks_like_date(text) => {
            Fault::error(format!("{shown} is not a number")).hint("`_date(x)` reads it as a date")
        }
        (false, false) => Fault::error(format!("{shown} is not a number")),
    }
}

/// Orders two numbers by all their digits, which tells apart long ids that round to one `f64`.
pub fn compare_exactly(a: &[u8], a_mark: DecimalMark, b: &[u8], b_mark: DecimalMark) -> Ordering {
    if a == b && a_mark == b_mark {
        return Ordering::Equal;
    }
    let parsed = Numeral::parse(trim(a), a_mark).zip(Numeral::parse(trim(b), b_mark));
    let Some((a, b)) = parsed else { return a.cmp(b) };
    let ((a_sign, a_scale, a_digits), (b_sign, b_scale, b_digits)) = (a.normalised(), b.normalised());
    let size = a_scale.cmp(&b_scale).then_with(|| a_digits.cmp(b_digits));
    a_sign.cmp(&b_sign).then(if a_sign < 0 { size.reverse() } else { size })
}

/// The digits of a whole number. Most ids fit without an allocation.
pub type WholeDigits = smallvec::SmallVec<[u8; 24]>;

/// The minus, if any, and the digits from the first that is not zero, of a whole number with no exponent.
pub fn whole_digits(text: &[u8], mark: DecimalMark) -> Option<WholeDigits> {
    let numeral = Numeral::parse(trim(text), mark)?;
    let is_whole = numeral.exponent == 0 && numeral.fraction.iter().all(|&digit| digit == b'0');
    let digits = numeral.whole.iter().copied().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
    is_whole.then(|| numeral.negative.then_some(b'-').into_iter().chain(digits).collect())
}

/// A number taken apart: `whole.fraction` times ten to the `exponent`.
struct Numeral<'a> {
    negative: bool,
    /// May have marks between its thousands.
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
    /// The digits and exponent, if they are spelled as a float parser expects.
    plain: Option<&'a [u8]>,
}

impl<'a> Numeral<'a> {
    fn parse(text: &'a [u8], mark: DecimalMark) -> Option<Self> {
        let (negative, percent, body) = strip_affixes(text);
        let (point, thousands) = if mark == DecimalMark::Comma { (b',', b'.') } else { (b'.', b',') };
        let (leading, mut rest) = split_digits(body);
        let can_group = matches!(leading, [b'1'..=b'9', more @ ..] if more.len() < 3);
        let (neutral, usual) = (neutral_mark(rest), [thousands]);
        let (mut groups, mut pairs, mut last) = (0, 0, 3);
        while let Some(after) = rest.strip_prefix(neutral.unwrap_or(&usual)) {
            let (group, after) = split_digits(after);
            if !can_group || !matches!(group.len(), 2 | 3) {
                return None;
            }
            (groups, pairs, last, rest) =
                (groups + 1, pairs + usize::from(group.len() == 2), group.len(), after);
        }
        // In India, the digits above the last three go in pairs: `12,34,567`.
        let is_indian = || pairs + 1 == groups && leading.len() < 3 && neutral.is_none() && thousands == b',';
        if last != 3 || pairs > 0 && !is_indian() {
            return None;
        }
        let whole = &body[..body.len() - rest.len()];
        let (fraction, rest) = rest.strip_prefix(&[point]).map_or((&[][..], rest), split_digits);
        // One mark with three digits after it reads well either way.
        let either_way = can_group && neutral.is_none() && body.len() - rest.len() == leading.len() + 4;
        if whole.is_empty() && fraction.is_empty() || mark == DecimalMark::Doubtful && either_way {
            return None;
        }
        let exponent = parse_exponent(rest)? - if percent { 2 } else { 0 };
        let plain = (groups == 0 && point == b'.' && !percent).then_some(body);
        Some(Self { negative, whole, fraction, exponent, plain })
    }

    fn digits(&self) -> impl DoubleEndedIterator<Item = u8> + use<'a> {
        self.whole.iter().chain(self.fraction).copied().filter(u8::is_ascii_digit)
    }

    /// The nearest `f64`, which is infinite if the number is too large.
    fn value(&self) -> f64 {
        let exponent = self.exponent - self.fraction.len() as i64;
        let power = POWERS_OF_TEN.get(exponent.unsigned_abs() as usize);
        let size = match (power, self.plain) {
            // Both operands are exact, so the one operation rounds correctly.
            (Some(power), _) if self.whole.len() + self.fraction.len() <= 15 => {
                let digits = self.digits().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')) as f64;
                if exponent < 0 { digits / power } else { digits * power }
            }
            (_, Some(plain)) => fast_float2::parse(plain).unwrap_or(f64::INFINITY),
            (_, None) => {
                let plain: Vec<u8> = self.digits().chain(format!("e{exponent}").into_bytes()).collect();
                fast_float2::parse(plain).unwrap_or(f64::INFINITY)
            }
        };
        if self.negative { -size } else { size }
    }

    /// The sign, the power of ten of the first digit that counts, and the digits that count.
    fn normalised(&self) -> (i8, i64, impl Iterator<Item = u8> + use<'a>) {
        let is_zero = |digit: &u8| *digit == b'0';
        let length = self.digits().skip_while(is_zero).count();
        let counting = length.saturating_sub(self.digits().rev().take_while(is_zero).count());
        let digits = self.digits().skip_while(is_zero).take(counting);
        let scale = self.exponent + length as i64 - self.fraction.len() as i64;
        match (length, self.negative) {
            (0, _) => (0, 0, digits),
            (_, true) => (-1, scale, digits),
            (_, false) => (1, scale, digits),
        }
    }
}

fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// The value of an ending like `e-7`, which may be left out.
fn parse_exponent(text: &[u8]) -> Option<i64> {
    // Far past any exponent that matters, and far from overflow.
    const CAP: i64 = 1 << 40;
    let (sign, digits) = match text {
        [] => return Some(0),
        [b'e' | b'E', b'-', digits @ ..] => (-1, digits),
        [b'e' | b'E', b'+', digits @ ..] | [b'e' | b'E', digits @ ..] => (1, digits),
        _ => return None,
    };
    let valid = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    valid.then(|| sign * digits.iter().fold(0, |sum, digit| CAP.min(sum * 10 + i64::from(digit - b'0'))))
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Doubtful, Point};
    use super::*;

    #[test]
    fn everyday_spellings_are_numbers() {
        let point = [("-1.5", -1.5), ("+7", 7.0), ("007", 7.0), ("1e6", 1e6), (".5", 0.5), ("5.", 5.0)];
        let dressed = [("1,234.50", 1234.5), ("$1,200", 1200.0), ("1.1%", 0.011), ("(500)", -500.0)];
        let signed = [("-$5", -5.0), ("$-5", -5.0), ("($5)", -5.0), ("1,000,000,000,000,000,000", 1e18)];
        for (text, value) in point.into_iter().chain(dressed).chain(signed) {
            assert_eq!(read(text.as_bytes(), Point), Reading::Number(value), "{text}");
        }
        for (text, value) in [("2,5", 2.5), ("2.450,50", 2450.5), ("1.234", 1234.0), ("12,5 €", 12.5)] {
            assert_eq!(read(text.as_bytes(), Comma), Reading::Number(value), "{text}");
        }
    }

    #[test]
    fn spellings_from_other_countries_are_numbers() {
        let grouped =
            [("1'234.50", 1234.5), ("1,00,000", 1e5), ("1 234 567", 1234567.0), ("\u{A0}7\u{A0}", 7.0)];
        let signed = [("12.50-", -12.5), ("5 EUR", 5.0), ("CHF -5", -5.0), ("5- USD", -5.0), ("−4", -4.0)];
        for (text, value) in grouped.into_iter().chain(signed) {
            assert_eq!(read(text.as_bytes(), Point), Reading::Number(value), "{text}");
        }
        assert_eq!(read("1\u{202F}234,50\u{A0}€".as_bytes(), Comma), Reading::Number(1234.5));
        assert_eq!(read(b"1 234", Doubtful), Reading::Number(1234.0));
        assert_eq!(read(b"n/a", Point), Reading::Missing);
        for text in ["5 PCS", "12 34", "1 234,567", "$ -"] {
            assert_eq!(read(text.as_bytes(), Point), Reading::Invalid, "{text}");
        }
    }

    #[test]
    fn near_misses_are_not() {
        for text in
            "inf -5- 1,00,00 123,45,678 1'23 EUR5 0x1F 1_000 1,23 0,123 1234,567 1, . - $ 1e 1e999 --1 (-1) -$-1 $5% 1.2.3".split(' ')
        {
            assert_eq!(read(text.as_bytes(), Point), Reading::Invalid, "{text}");
        }
        assert_eq!(read(b"#N/A", Point), Reading::Missing);
    }

    #[test]
    fn a_doubtful_mark_refuses_only_what_reads_both_ways() {
        for text in [&b"1,234"[..], b"1.234", b"-123.456"] {
            assert_eq!(read(text, Doubtful), Reading::Invalid);
            assert!(why_unreadable(text, Doubtful).0.message.contains("ambiguous"));
        }
        for (text, value) in [("0.234", 0.234), ("1.23", 1.23), ("1234.567", 1234.567), ("1,234.5", 1234.5)] {
            assert_eq!(read(text.as_bytes(), Doubtful), Reading::Number(value));
        }
        assert!(why_unreadable(b"2,5", Point).0.hint.unwrap().contains("--decimal comma"));
        assert_eq!(why_unreadable(b"four", Point).0.message, "\"four\" is not a number");
    }

    #[test]
    fn exact_comparison_sees_every_digit() {
        let compare = |a: &str, b: &str| compare_exactly(a.as_bytes(), Point, b.as_bytes(), Point);
        assert_eq!(compare("12345678901234567890", "12345678901234567891"), Ordering::Less);
        assert_eq!(compare("-12345678901234567890", "-12345678901234567891"), Ordering::Greater);
        assert_eq!(compare("99999999999999999999", "1e20"), Ordering::Less);
        for (a, b) in [("0", "-0.00"), ("1,200", "012e2"), ("50%", ".500")] {
            assert_eq!(compare(a, b), Ordering::Equal);
        }
    }
}
