//! Gives a page's stored values their meaning, as a column.
//!
//! Numbers, booleans, dates and times stay typed. A value that those cannot hold whole, such as a decimal or a
//! time with nanoseconds, becomes the cell that spells it.

use std::io::Write;
use std::sync::Arc;

use super::damage::{Decoded, Problem, check};
use super::encodings::{Raw, little_endian};
use crate::base::fault::Fault;
use crate::base::origin::Origin;
use crate::column::{Column, ColumnBuilder, Logical, NULL, Origins, Slot, StoredType};
use crate::io::input::ReadOptions;
use crate::value::{Datum, Stated, Style, date, print_exactly};

const NANOSECONDS_A_DAY: i128 = date::DAY as i128 * 1000;

/// The Julian day number of 1970-01-01.
const JULIAN_EPOCH: i128 = 2_440_588;

pub fn column(raw: Raw, stored: StoredType, options: &ReadOptions) -> Decoded<Column> {
    match raw {
        Raw::Integers(integers) => Ok(of_integers(integers, stored)),
        Raw::Floats(floats) => Ok(of_floats(floats, stored)),
        Raw::Arrays(buffer, spans) => of_arrays(buffer, &spans, stored, options),
    }
}

fn of_integers(mut integers: Vec<i64>, stored: StoredType) -> Column {
    let typed = |logical, integers| Column::from_integers(logical, integers, Origins::default());
    let all = |integers: &[i64], fits: &dyn Fn(i64) -> bool| {
        let (least, most) =
            integers.iter().fold((0, 0), |(least, most), &one| (one.min(least), one.max(most)));
        fits(least) && fits(most)
    };
    match stored {
        StoredType::Boolean => typed(Logical::Boolean, integers),
        StoredType::Integer { bits: ..64, is_signed } => {
            integers.iter_mut().filter(|_| !is_signed).for_each(|integer| *integer &= 0xFFFF_FFFF);
            typed(Logical::Integer, integers)
        }
        StoredType::Integer { is_signed, .. }
            if all(&integers, &|one| one >= 0 || is_signed && one != NULL) =>
        {
            typed(Logical::Integer, integers)
        }
        StoredType::Integer { is_signed: true, .. } => {
            Column::from_data(integers.into_iter().map(Datum::Integer))
        }
        StoredType::Date if all(&integers, &|days| date::RANGE.contains(&(days as i32))) => {
            typed(Logical::Date, integers)
        }
        StoredType::Date => of_times(integers.iter().map(|&days| i128::from(days) * NANOSECONDS_A_DAY), true),
        StoredType::Timestamp { decimals: 6, .. } if all(&integers, &|time| date::TIMES.contains(&time)) => {
            typed(Logical::Time, integers)
        }
        StoredType::Timestamp { decimals, .. } => {
            let unit = 10i128.pow(9 - u32::from(decimals));
            of_times(integers.iter().map(|&time| i128::from(time) * unit), false)
        }
        StoredType::TimeOfDay { decimals, .. } => spelled(integers, |time, text| {
            let unit = 10i64.pow(decimals.into());
            let (seconds, fraction) = (time / unit, time % unit * (1_000_000_000 / unit));
            _ = write!(text, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
            spell_fraction(fraction, text);
        }),
        StoredType::Decimal { scale, .. } => spelled(integers, |units, text| {
            spell_decimal(units < 0, itoa::Buffer::new().format(units.unsigned_abs()).as_bytes(), scale, text)
        }),
        // What is left is the unsigned integer of 64 bits.
        _ => spelled(integers, |bits, text| text.extend(itoa::Buffer::new().format(bits as u64).as_bytes())),
    }
}

/// A short float is taken for the decimal that it prints as, so that 0.1 does not become 0.10000000149.
fn of_floats(mut floats: Vec<f64>, stored: StoredType) -> Column {
    if stored == StoredType::Float32 {
        for float in floats.iter_mut().filter(|float| float.is_finite()) {
            *float = fast_float2::parse(zmij::Buffer::new().format(*float as f32)).unwrap_or(*float);
        }
    }
    if floats.iter().fold(false, |any, float| any | float.is_infinite()) {
        return spelled(floats, |float, text| print_exactly(Datum::from_foreign_number(float), text));
    }
    Column::from_foreign_numbers(floats, Origins::default())
}

/// The times are nanoseconds since 1970. One that is out of range is an error only if it is used.
fn of_times(times: impl Iterator<Item = i128>, are_dates: bool) -> Column {
    let (mut column, mut text) = (ColumnBuilder::default(), Vec::new());
    let too_far = Fault::error("a date in a Parquet file is outside the years 1 to 9999").encode();
    for nanoseconds in times {
        let time = i64::try_from(nanoseconds.div_euclid(1000)).ok().filter(|time| date::TIMES.contains(time));
        let datum = match time {
            None => Datum::Failed(&too_far),
            Some(time) if are_dates => Datum::Date(date::day_of(time)),
            Some(time) if i128::from(time) * 1000 == nanoseconds => Datum::Time(time),
            Some(time) => {
                text.clear();
                date::print_time(time - time.rem_euclid(date::SECOND), b'T', &mut text);
                spell_fraction(nanoseconds.rem_euclid(1_000_000_000) as i64, &mut text);
                Datum::Cell(&text, Style::OF_VALUE)
            }
        };
        column.push(datum, Origin::UNKNOWN);
    }
    column.finish()
}

fn of_arrays(
    buffer: Vec<u8>,
    spans: &[(u32, u32)],
    stored: StoredType,
    options: &ReadOptions,
) -> Decoded<Column> {
    let arrays = spans.iter().map(|&(start, length)| &buffer[start as usize..][..length as usize]);
    let word =
        |bytes: &[u8], place: usize| little_endian(bytes.get(4 * place..4 * place + 4).unwrap_or_default());
    Ok(match stored {
        StoredType::Decimal { scale, .. } => {
            if spans.iter().any(|&(_, length)| length > 128) {
                return Err(Problem::Unsupported("decimals of more than 300 digits"));
            }
            spelled(arrays, |bytes, text| spell_wide_decimal(bytes, scale, text))
        }
        StoredType::Timestamp { .. } => {
            let days = |bytes| i128::from(word(bytes, 2) as i32) - JULIAN_EPOCH;
            let clock = |bytes| i128::from((word(bytes, 0) | word(bytes, 1) << 32) as i64);
            of_times(arrays.map(|bytes| days(bytes) * NANOSECONDS_A_DAY + clock(bytes)), false)
        }
        StoredType::Float16 => {
            of_floats(arrays.map(|bytes| half_float(little_endian(bytes))).collect(), stored)
        }
        StoredType::Interval => spelled(arrays, |bytes, text| {
            _ = write!(text, "P{}M{}DT{}S", word(bytes, 0), word(bytes, 1), word(bytes, 2) as f64 / 1000.0)
        }),
        StoredType::Uuid => spelled(arrays, |bytes, text| {
            for (index, byte) in bytes.iter().enumerate() {
                _ = write!(text, "{}{byte:02x}", if matches!(index, 4 | 6 | 8 | 10) { "-" } else { "" });
            }
        }),
        _ if buffer.is_ascii() || arrays.clone().all(is_text) => of_texts(buffer, spans, stored, options),
        _ => {
            check(stored == StoredType::Binary, "some text is not UTF-8")?;
            let escape = |bytes: &[u8], text: &mut Vec<u8>| match is_text(bytes) {
                true => text.extend(bytes),
                false => text.extend(bytes.escape_ascii()),
            };
            spelled_as(text_style(options), arrays, escape)
        }
    })
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.is_ascii() || simdutf8::basic::from_utf8(bytes).is_ok()
}

fn text_style(options: &ReadOptions) -> Style {
    Style { decimal: options.decimal.unwrap_or_default(), dates: options.dates, stated: Stated::Text }
}

fn of_texts(buffer: Vec<u8>, spans: &[(u32, u32)], stored: StoredType, options: &ReadOptions) -> Column {
    let tag = Slot::cell_tag(if stored == StoredType::Json { Style::OF_VALUE } else { text_style(options) });
    let slot =
        |&(start, length): &(u32, u32)| Slot::from_buffer(&buffer, start as usize, length as usize, tag);
    let mut slots: Vec<Slot> = spans.iter().map(slot).collect();
    for marker in &options.na {
        slots
            .iter_mut()
            .filter(|slot| slot.text(&buffer) == marker.as_bytes())
            .for_each(|slot| *slot = Slot::EMPTY);
    }
    Column::from_slots(slots, Arc::new(buffer), Origins::default())
}

fn spelled<T>(values: impl IntoIterator<Item = T>, spell: impl Fn(T, &mut Vec<u8>)) -> Column {
    spelled_as(Style::OF_VALUE, values, spell)
}

fn spelled_as<T>(
    style: Style,
    values: impl IntoIterator<Item = T>,
    spell: impl Fn(T, &mut Vec<u8>),
) -> Column {
    let (mut long_text, mut text) = (Vec::new(), Vec::new());
    let slot = |value| {
        text.clear();
        spell(value, &mut text);
        Slot::encode(Datum::Cell(&text, style), &mut long_text)
    };
    let slots = values.into_iter().map(slot).collect();
    Column::from_slots(slots, Arc::new(long_text), Origins::default())
}

fn spell_fraction(nanoseconds: i64, text: &mut Vec<u8>) {
    text.extend(format!(".{nanoseconds:09}").trim_end_matches('0').trim_end_matches('.').as_bytes());
}

#[inline]
fn spell_decimal(is_negative: bool, digits: &[u8], scale: u8, text: &mut Vec<u8>) {
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale.into()));
    text.extend(is_negative.then_some(b'-'));
    text.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    text.extend((scale > 0).then_some(b'.'));
    text.resize(text.len() + usize::from(scale) - fraction.len(), b'0');
    text.extend_from_slice(fraction);
}

/// The bytes are a signed integer, most significant first.
fn spell_wide_decimal(bytes: &[u8], scale: u8, text: &mut Vec<u8>) {
    let is_negative = bytes.first().is_some_and(|&first| first >= 0x80);
    if bytes.len() <= 16 {
        let units = bytes.iter().fold(-i128::from(is_negative), |units, &byte| units << 8 | i128::from(byte));
        return spell_decimal(
            is_negative,
            itoa::Buffer::new().format(units.unsigned_abs()).as_bytes(),
            scale,
            text,
        );
    }
    // The digits are kept least significant first. A negative number is one more than its inverted bytes.
    let mut digits = Vec::new();
    let mut multiply_and_add = |factor: u32, mut carry: u32| {
        for digit in &mut digits {
            carry += u32::from(*digit - b'0') * factor;
            (*digit, carry) = (b'0' + (carry % 10) as u8, carry / 10);
        }
        while carry > 0 {
            digits.push(b'0' + (carry % 10) as u8);
            carry /= 10;
        }
    };
    bytes.iter().for_each(|&byte| multiply_and_add(256, if is_negative { !byte } else { byte }.into()));
    multiply_and_add(1, is_negative.into());
    digits.reverse();
    spell_decimal(is_negative, &digits, scale, text);
}

/// The value of a 16-bit float: a sign, five bits of exponent and ten of fraction.
fn half_float(bits: u64) -> f64 {
    let magnitude = match (bits >> 10 & 31, bits & 1023) {
        (31, 0) => f64::INFINITY,
        (31, _) => f64::NAN,
        (0, fraction) => libm::ldexp(fraction as f64, -24),
        (exponent, fraction) => libm::ldexp((1024 + fraction) as f64, exponent as i32 - 25),
    };
    if bits >> 15 & 1 == 1 { -magnitude } else { magnitude }
}
