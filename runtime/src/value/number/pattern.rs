//! Excel's number patterns, such as `$#,##0.00;($#,##0.00)`.
//!
//! A pattern has up to three sections: for positive numbers, negative ones and zero. Each is a prefix,
//! one run of digit places and a suffix. The work is done on decimal digits, so a number is rounded as
//! it prints, and a percentage gains no noise.

use std::iter::{Peekable, repeat_n};
use std::str::Chars;

use super::Decimal;
use crate::base::fault::{Fault, Outcome, quoted};
use crate::value::date;

/// Accepts a pattern for numbers or one for dates.
pub fn check_pattern(pattern: &str) -> Outcome {
    if date::is_pattern(pattern) {
        date::format_time(0, pattern).map(drop)
    } else {
        Pattern::parse(pattern).map(drop)
    }
}

/// A parsed pattern, with one to three sections.
pub struct Pattern(Vec<Section>);

#[derive(Default)]
struct Section {
    prefix: String,
    suffix: String,
    has_places: bool,
    is_grouped: bool,
    least_whole: usize,
    least_decimals: usize,
    most_decimals: usize,
    /// The power of ten that the number is multiplied by.
    shift: i32,
}

impl Pattern {
    pub fn parse(pattern: &str) -> Outcome<Pattern> {
        let refuse = |reason: &str| {
            Fault::error(format!("{} is not a number pattern: {reason}", quoted(pattern.as_bytes()))).hint(
                "numbers take patterns such as \"#,##0.00\" or \"0.0%\", and dates such as \"%d/%m/%Y\"",
            )
        };
        let mut rest = pattern.chars().peekable();
        let mut sections = vec![Section::parse(&mut rest).map_err(refuse)?];
        while rest.next().is_some() {
            sections.push(Section::parse(&mut rest).map_err(refuse)?);
        }
        match sections.len() {
            _ if !sections[0].has_places => Err(refuse("it has no `0` or `#`")),
            4.. => Err(refuse("it has more than three sections")),
            _ => Ok(Pattern(sections)),
        }
    }

    /// Appends a finite number, and gives the offset in `out` at which its whole part ends.
    pub fn print(&self, number: f64, out: &mut Vec<u8>) -> usize {
        let first = &self.0[0];
        // The number chooses the section before it is rounded, as in Excel.
        let section = self.0.get(if number == 0.0 { 2 } else { usize::from(number < 0.0) }).unwrap_or(first);
        let rounded = section.round(number);
        out.extend((number < 0.0 && self.0.len() == 1 && rounded.digits != 0).then_some(b'-'));
        section.print(rounded, out)
    }
}

impl Section {
    /// Reads up to a `;` or the end.
    fn parse(rest: &mut Peekable<Chars>) -> Result<Section, &'static str> {
        let mut section = Section::default();
        while let Some(&next) = rest.peek().filter(|&&next| next != ';') {
            if matches!(next, '0' | '#') || (next == '.' && matches!(rest.clone().nth(1), Some('0' | '#'))) {
                section.parse_places(rest)?;
                continue;
            }
            rest.next();
            section.shift += if next == '%' { 2 } else { 0 };
            let literal = if section.has_places { &mut section.suffix } else { &mut section.prefix };
            match next {
                '"' => loop {
                    match rest.next().ok_or("a quote is never closed")? {
                        '"' => break,
                        quoted => literal.push(quoted),
                    }
                },
                '\\' => literal.push(rest.next().ok_or("it ends in a backslash")?),
                '[' | '?' | '*' | '@' | '_' => {
                    return Err("`[`, `?`, `*`, `@` and `_` need a backslash before them");
                }
                plain => literal.push(plain),
            }
        }
        Ok(section)
    }

    fn parse_places(&mut self, rest: &mut Peekable<Chars>) -> Result<(), &'static str> {
        if std::mem::replace(&mut self.has_places, true) {
            return Err("its `0` and `#` must stand together");
        }
        let run: String = std::iter::from_fn(|| rest.next_if(|next| "0#,.".contains(*next))).collect();
        // Each comma after the last place divides by a thousand.
        let places = run.trim_end_matches(',');
        self.shift -= 3 * (run.len() - places.len()) as i32;
        let (whole, decimals) = places.split_once('.').unwrap_or((places, ""));
        if decimals.contains([',', '.']) {
            return Err("only `0` and `#` can follow the point");
        }
        self.is_grouped = whole.contains(',');
        self.least_whole = whole.trim_start_matches(['#', ',']).replace(',', "").len();
        (self.least_decimals, self.most_decimals) = (decimals.trim_end_matches('#').len(), decimals.len());
        Ok(())
    }

    fn round(&self, number: f64) -> Decimal {
        let printed = Decimal::printed(number);
        // Zero has no digits to shift, and must not gain decimals.
        let shift = if printed.digits == 0 { 0 } else { self.shift };
        Decimal { exponent: printed.exponent + shift, ..printed }.rounded(self.most_decimals as i32)
    }

    fn print(&self, number: Decimal, out: &mut Vec<u8>) -> usize {
        out.extend_from_slice(self.prefix.as_bytes());
        let point = if self.has_places { self.print_digits(number, out) } else { out.len() };
        out.extend_from_slice(self.suffix.as_bytes());
        point
    }

    fn print_digits(&self, number: Decimal, out: &mut Vec<u8>) -> usize {
        let digit = |power: i32| {
            let unit = u32::try_from(power - number.exponent).ok().and_then(|place| 10u64.checked_pow(place));
            b'0' + unit.map_or(0, |unit| number.digits / unit % 10) as u8
        };
        let decimals = number.decimals() as usize;
        let needed = if number.digits == 0 { 0 } else { number.leading_power() + 1 };
        let least = self.least_whole.max(usize::from(decimals + self.least_decimals == 0));
        for power in (0..needed.max(least as i32)).rev() {
            out.push(digit(power));
            out.extend((self.is_grouped && power > 0 && power % 3 == 0).then_some(b','));
        }
        let point = out.len();
        out.extend((decimals + self.least_decimals > 0).then_some(b'.'));
        out.extend((1..=number.decimals()).map(|place| digit(-place)));
        out.extend(repeat_n(b'0', self.least_decimals.saturating_sub(decimals)));
        point
    }
}
