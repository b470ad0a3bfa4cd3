//! Reads a whole column as numbers.

use super::Slot;
use super::{Logical, NULL};
use crate::value::Datum;
use crate::value::decimal::Scale;
use crate::value::number::{EMPTY, Reading, UNREADABLE, read};

/// Cells as numbers, and the scale that those have in common, if any.
#[derive(Debug)]
pub struct Parsed {
    pub numbers: Vec<f64>,
    pub scale: Option<Scale>,
}

impl From<Vec<f64>> for Parsed {
    fn from(numbers: Vec<f64>) -> Self {
        Parsed { scale: Scale::of(&numbers), numbers }
    }
}

/// Every slot as a number: `EMPTY` where it is missing, and `UNREADABLE` where it is no number.
pub fn read_slots(slots: &[Slot], bytes: &[u8]) -> Parsed {
    #[cfg(target_arch = "x86_64")]
    if let Some(parsed) = super::parse_simd::read_slots(slots, bytes) {
        return parsed;
    }
    slots.iter().map(|slot| read_slot(slot, bytes)).collect::<Vec<f64>>().into()
}

#[inline(never)]
pub(super) fn read_slot(slot: &Slot, bytes: &[u8]) -> f64 {
    match slot.decode(bytes) {
        Datum::Empty => EMPTY,
        Datum::Number(number) => number,
        Datum::Cell(text, style) => match read(text, style.decimal) {
            Reading::Number(number) => number,
            Reading::Missing => EMPTY,
            Reading::Invalid => UNREADABLE,
        },
        Datum::Integer(integer) => integer as f64,
        Datum::Boolean(truth) => f64::from(truth),
        Datum::Text(_) | Datum::Date(_) | Datum::Time(_) | Datum::Failed(_) => UNREADABLE,
    }
}

/// As `read_slots`, for a column that is stored as integers.
pub fn read_integers(logical: Logical, integers: &[i64]) -> Vec<f64> {
    let is_number = match logical {
        Logical::Integer | Logical::Boolean => true,
        Logical::Date | Logical::Time => false,
    };
    integers
        .iter()
        .map(|&integer| {
            if integer == NULL {
                EMPTY
            } else if is_number {
                integer as f64
            } else {
                UNREADABLE
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::{DecimalMark, Style};

    #[test]
    fn columns_agree_with_single_cells_and_with_the_standard_library() {
        let mut seed = 1u64;
        let mut below = |limit: usize| {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (seed >> 33) as usize % limit
        };
        let alphabet = b"012345678901234567890123456789..,-e";
        let texts: Vec<Vec<u8>> = (0..30_000)
            .map(|_| (0..1 + below(20)).map(|_| alphabet[below(alphabet.len())]).collect())
            .collect();
        let marks = [DecimalMark::Point, DecimalMark::Comma, DecimalMark::Doubtful];
        for usual in marks {
            let mut bytes = Vec::new();
            let encode = |text: &Vec<u8>| {
                let decimal = if below(20) == 0 { marks[below(3)] } else { usual };
                Slot::encode(Datum::Cell(text, Style { decimal, ..Style::default() }), &mut bytes)
            };
            let slots: Vec<Slot> = texts.iter().map(encode).collect();
            let numbers = read_slots(&slots, &bytes).numbers;
            for stretch in slots.chunks(9) {
                let Parsed { numbers, scale } = read_slots(stretch, &bytes);
                assert!(
                    scale.is_none()
                        || numbers.iter().all(|&number| scale.unwrap().including(number) == scale),
                    "{numbers:?}"
                );
            }
            assert_eq!(numbers.len(), slots.len());
            for (number, slot) in numbers.iter().zip(&slots) {
                let text = std::str::from_utf8(slot.text(&bytes)).unwrap();
                assert_eq!(number.to_bits(), read_slot(slot, &bytes).to_bits(), "{text}");
                if slot.style().decimal == DecimalMark::Point && !text.contains(',') && !text.ends_with('-') {
                    let expected = text.parse().ok().filter(|number: &f64| number.is_finite());
                    assert_eq!(number.to_bits(), expected.unwrap_or(UNREADABLE).to_bits(), "{text}");
                }
            }
        }
    }

    #[test]
    fn only_cells_are_read_from_their_text() {
        let data = [
            Datum::Text(b"12"),
            Datum::Empty,
            Datum::Number(2.5),
            Datum::Date(0x31),
            Datum::Cell(b"7", Style::default()),
        ];
        let numbers = read_slots(&data.map(|datum| Slot::encode(datum, &mut Vec::new())), &[]).numbers;
        let expected = [UNREADABLE, EMPTY, 2.5, UNREADABLE, 7.0];
        assert!(numbers.into_iter().map(f64::to_bits).eq(expected.map(f64::to_bits)));
    }
}
