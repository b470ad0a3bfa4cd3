//! Gives a workbook's cell the text that it would have in a clean CSV file.

use std::borrow::Cow;

use calamine::{Data, DataRef, ExcelDateTime};

/// The serial number of the day after 9999-12-31.
const END_OF_DATES: f64 = 2_958_466.0;
const MILLISECONDS_A_DAY: f64 = 86_400_000.0;

pub fn text<'a>(value: &'a DataRef) -> Cow<'a, str> {
    match value {
        DataRef::Empty => "".into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) => text.into(),
        DataRef::DateTimeIso(text) => text.strip_suffix("T00:00:00").unwrap_or(text).into(),
        DataRef::DurationIso(text) => duration(text).map_or(text.into(), Cow::Owned),
        DataRef::Int(whole) => whole.to_string().into(),
        DataRef::Float(value) => number(*value).into(),
        DataRef::Bool(truth) => if *truth { "true" } else { "false" }.into(),
        DataRef::DateTime(moment) => date(moment).into(),
        DataRef::Error(error) => error.to_string().into(),
    }
}

pub fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::String(text) => DataRef::SharedString(text),
        Data::Int(whole) => DataRef::Int(*whole),
        Data::Float(value) => DataRef::Float(*value),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(moment) => DataRef::DateTime(*moment),
        Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
        Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
        Data::Error(error) => DataRef::Error(error.clone()),
    }
}

/// How many digits a number format such as `00000` pads to. Excel's formats have at most 255 characters.
pub fn padded_width(format: &str) -> Option<usize> {
    ((2..=255).contains(&format.len()) && format.bytes().all(|byte| byte == b'0')).then_some(format.len())
}

/// A whole number as the code that such a format shows, which is text. A fraction would be lost, so it is no code.
pub fn padded(value: &DataRef, width: usize) -> Option<DataRef<'static>> {
    let digits = matches!(value, DataRef::Int(_) | DataRef::Float(_)).then(|| text(value))?;
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| DataRef::String(format!("{digits:0>width$}")))
}

/// OpenDocument spells a time or a duration as `PT09H05M00S`.
fn duration(text: &str) -> Option<String> {
    let span: jiff::SignedDuration = text.parse().ok()?;
    let sign = if span.is_negative() { "-" } else { "" };
    Some(format!("{sign}{}", clock(span.unsigned_abs().as_millis().try_into().ok()?)))
}

/// The fewest digits that read back the same, which for a number that was typed are those typed.
fn number(value: f64) -> String {
    if value == 0.0 || (1e-9..1e21).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

fn date(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if moment.is_duration() && (-END_OF_DATES..0.0).contains(&days) {
        return format!("-{}", clock((-days * MILLISECONDS_A_DAY).round() as u64));
    }
    if !(0.0..END_OF_DATES).contains(&days) {
        return number(days);
    }
    if moment.is_duration() || days < 1.0 {
        return clock((days * MILLISECONDS_A_DAY).round() as u64);
    }
    let (year, month, day, hour, minute, second, milliseconds) = moment.to_ymd_hms_milli();
    let seconds = (u64::from(hour) * 60 + u64::from(minute)) * 60 + u64::from(second);
    match seconds * 1000 + u64::from(milliseconds) {
        0 => format!("{year:04}-{month:02}-{day:02}"),
        time => format!("{year:04}-{month:02}-{day:02}T{}", clock(time)),
    }
}

fn clock(milliseconds: u64) -> String {
    let seconds = milliseconds / 1000;
    let whole = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    match milliseconds % 1000 {
        0 => whole,
        fraction => format!("{whole}.{fraction:03}"),
    }
}
