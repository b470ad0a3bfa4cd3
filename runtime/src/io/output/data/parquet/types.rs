//! Chooses a column's type in a Parquet file: the first of some candidates that holds every cell without loss.

use crate::column::{Cells, Column, Logical, StoredType};
use crate::io::output::data::numeric_cells::{self, cells_are_numbers};
use crate::value::{DateOrder, Datum, Stated, date, long, scalar};

/// The types that a column is given if it brings none of its own, best first.
const USUAL: [StoredType; 5] = [
    StoredType::INT64,
    StoredType::Float64,
    StoredType::Boolean,
    StoredType::Date,
    StoredType::Timestamp { decimals: 6, is_utc: false },
];

/// The types that fit all the cells seen so far. Text fits any.
pub struct Candidates {
    /// The type that the column had in the file that it came from.
    own: Option<StoredType>,
    usual: [bool; USUAL.len()],
    is_empty: bool,
}

impl Candidates {
    pub fn all(own: Option<StoredType>) -> Self {
        Self { own: own.and_then(writable), usual: [true; USUAL.len()], is_empty: true }
    }

    pub fn of(column: &Column, own: Option<StoredType>) -> Self {
        let filled = || column.iter().filter(|datum| *datum != Datum::Empty);
        if filled().next().is_none() {
            return Self::all(own);
        }
        if own.is_none()
            && let Some(has_marks) = numeric_cells::short_plain_numbers(column)
        {
            return Self { own, usual: [!has_marks, true, false, false, false], is_empty: false };
        }
        let fits = |stored: &StoredType| match (column.cells(), stored) {
            (Cells::Numbers(_), StoredType::Float64)
            | (Cells::Integers(Logical::Integer, _), &StoredType::INT64) => true,
            _ => filled().all(|datum| fits(datum, *stored)),
        };
        let are_numbers = !matches!(column.cells(), Cells::Slots(..)) || cells_are_numbers(column);
        let suits = |stored: StoredType| match stored {
            // Computed numbers are floats even when all are whole, so that a program's type does not vary with its data.
            StoredType::INT64 => are_numbers && !column.may_have_numbers() && fits(&stored),
            StoredType::Float64 => are_numbers && fits(&stored),
            _ => fits(&stored),
        };
        Self { own: own.and_then(writable).filter(fits), usual: USUAL.map(suits), is_empty: false }
    }

    pub fn narrow(&mut self, other: Self) {
        self.own = self.own.and(other.own);
        self.usual = std::array::from_fn(|index| self.usual[index] && other.usual[index]);
        self.is_empty &= other.is_empty;
    }

    pub fn best(&self) -> StoredType {
        let usual = USUAL.into_iter().zip(self.usual).find(|&(_, fits)| fits && !self.is_empty);
        self.own.or(usual.map(|(stored, _)| stored)).unwrap_or(StoredType::Text)
    }
}

/// The type as it is written again, unless that is as any other column.
fn writable(stored: StoredType) -> Option<StoredType> {
    match stored {
        StoredType::Float16 => Some(StoredType::Float32),
        StoredType::Decimal { precision, scale } => {
            ((1..=38).contains(&precision) && scale <= precision).then_some(stored)
        }
        StoredType::Binary | StoredType::Interval => Some(StoredType::Text),
        _ => Some(stored),
    }
}

fn fits(datum: Datum, stored: StoredType) -> bool {
    match stored {
        StoredType::Text => matches!(datum, Datum::Text(_) | Datum::Cell(..)),
        StoredType::Json => stated_value(datum).is_some(),
        StoredType::Float64 => float(datum).is_some(),
        StoredType::Float32 => float(datum).is_some_and(|wide| {
            f64::from(wide as f32) == wide || zmij::Buffer::new().format(wide as f32).parse() == Ok(wide)
        }),
        _ => integer(datum, stored).is_some(),
    }
}

/// The text of a cell that its file calls something other than text.
fn stated_value(datum: Datum<'_>) -> Option<&str> {
    let Datum::Cell(text, style) = datum else { return None };
    std::str::from_utf8(text).ok().filter(|_| matches!(style.stated, Stated::Value | Stated::Json))
}

#[inline]
pub fn float(datum: Datum) -> Option<f64> {
    match datum {
        Datum::Integer(integer) => Some(integer as f64).filter(|&float| long::is_short(float)),
        _ => scalar::number_if_any(datum).or_else(|| stated_value(datum)?.parse().ok()),
    }
}

/// The whole number that stores a value in a column of this type, if one does so exactly.
#[inline]
pub fn integer(datum: Datum, stored: StoredType) -> Option<i128> {
    match (stored, datum) {
        (StoredType::Boolean, Datum::Boolean(truth)) => Some(truth.into()),
        (StoredType::Boolean, _) => stated_value(datum)?.parse::<bool>().ok().map(i128::from),
        (StoredType::Integer { bits, is_signed }, _) => {
            let least = if is_signed { -1 << (bits - 1) } else { 0 };
            units(datum, 0).filter(|whole| (least..least + (1 << bits)).contains(whole))
        }
        (StoredType::Decimal { precision, scale }, _) => {
            units(datum, scale).filter(|units| units.unsigned_abs() < 10u128.pow(precision.into()))
        }
        (StoredType::Date, Datum::Date(days)) => Some(days.into()),
        (StoredType::Date, _) => day(stated_value(datum)?).map(i128::from),
        (StoredType::Timestamp { decimals: 6, .. }, Datum::Time(time)) => Some(time.into()),
        (StoredType::Timestamp { decimals, .. }, _) => in_unit(nanoseconds(datum)?, decimals),
        (StoredType::TimeOfDay { decimals, .. }, _) => in_unit(clock(stated_value(datum)?)?, decimals),
        (StoredType::Uuid, _) => {
            let digits = stated_value(datum).filter(|text| text.len() == 36)?.replace('-', "");
            u128::from_str_radix(&digits, 16).ok().map(|bits| bits as i128)
        }
        _ => None,
    }
}

/// A number times ten to the power of `scale`, if that is whole.
#[inline]
fn units(datum: Datum, scale: u8) -> Option<i128> {
    match datum {
        Datum::Integer(integer) => i128::from(integer).checked_mul(10i128.pow(scale.into())),
        Datum::Number(number) => units_of_text(number.to_string().as_bytes(), scale),
        Datum::Cell(text, style) if style.stated != Stated::Text => units_of_text(text, scale),
        _ => None,
    }
}

fn units_of_text(text: &[u8], scale: u8) -> Option<i128> {
    let (sign, digits) = text.strip_prefix(b"-").map_or((1, text), |digits| (-1, digits));
    let mut parts = digits.splitn(2, |&byte| byte == b'.');
    let (whole, fraction) =
        (parts.next().filter(|whole| !whole.is_empty())?, parts.next().unwrap_or_default());
    let zeros = std::iter::repeat_n(&b'0', usize::from(scale).checked_sub(fraction.len())?);
    let append = |units: i128, &digit: &u8| {
        (digit.is_ascii_digit() && units < 10i128.pow(37)).then(|| units * 10 + i128::from(digit - b'0'))
    };
    whole.iter().chain(fraction).chain(zeros).try_fold(0, append).map(|units| sign * units)
}

fn day(text: &str) -> Option<i32> {
    let is_iso = text.len() == "yyyy-mm-dd".len() && text.as_bytes()[4] == b'-';
    date::try_read(text.as_bytes(), DateOrder::Unknown).filter(|_| is_iso)
}

/// The nanoseconds since midnight, for text such as `09:30:00.25`.
fn clock(text: &str) -> Option<i128> {
    let mut fields = text.splitn(3, ':').map(|field| units_of_text(field.as_bytes(), 9));
    let nanoseconds = (0..3).try_fold(0i128, |sum, _| sum.checked_mul(60)?.checked_add(fields.next()??))?;
    (0..=i128::from(date::DAY) * 1000).contains(&nanoseconds).then_some(nanoseconds)
}

/// The nanoseconds since 1970.
fn nanoseconds(datum: Datum) -> Option<i128> {
    match datum {
        Datum::Time(time) => Some(i128::from(time) * 1000),
        Datum::Date(days) => Some(i128::from(date::midnight(days)) * 1000),
        _ => {
            let text = stated_value(datum)?;
            let (date, time) = text.split_once('T').unwrap_or((text, "0:0:0"));
            Some(nanoseconds(Datum::Date(day(date)?))? + clock(time)?)
        }
    }
}

fn in_unit(nanoseconds: i128, decimals: u8) -> Option<i128> {
    let unit = 10i128.pow(9 - u32::from(decimals));
    Some(nanoseconds / unit).filter(|&count| count * unit == nanoseconds && i64::try_from(count).is_ok())
}
