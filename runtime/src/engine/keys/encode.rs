//! Makes each row's key two words, which are equal exactly when the keys' texts are.
//!
//! The texts of several columns are joined by a byte that UTF-8 never uses. Up to fourteen bytes are packed as a
//! [`Slot`] packs them, without its tag. Two texts of up to seven bytes take a word each instead. The caller gives each
//! longer text a number.

use std::ops::Range;

use crate::column::{Cells, Column, Logical, Slot, kind};
use crate::value::number::Digits;
use crate::value::{date, print_datum};

/// A row's key, in two words.
pub type Key = [u64; 2];

/// The high word of a key that stands for long text. No short key has it, since its tag byte is clear.
pub const LONG: u64 = 1 << 63;

/// Set in the high word of a key that holds the fourteen digits of a time such as `2024-03-04T09:30:00`.
const TIME: u64 = 1 << 62;

/// Set in the high word of a key that holds two short texts, each with its length in the top byte of its word.
const PAIR: u64 = 1 << 61;

const BETWEEN_COLUMNS: u8 = 0xFF;

/// The key of each of these rows. `number_of_long` numbers a text that does not fit two words.
pub fn keys_of(
    columns: &[&Column],
    rows: Range<usize>,
    number_of_long: impl FnMut(&[u8]) -> u32,
) -> Vec<Key> {
    // A file's floats differ if any digit does, as its cells would.
    if columns.iter().any(|column| column.may_have_numbers() && column.may_have_typed_cells()) {
        let spelled: Vec<Column> =
            columns.iter().map(|column| column.slice(rows.clone()).with_floats_spelled()).collect();
        return keys_of_cells(
            &spelled.iter().map(Column::cells).collect::<Vec<_>>(),
            0..rows.len(),
            number_of_long,
        );
    }
    keys_of_cells(&columns.iter().map(|column| column.cells()).collect::<Vec<_>>(), rows, number_of_long)
}

fn keys_of_cells(
    cells: &[Cells],
    rows: Range<usize>,
    mut number_of_long: impl FnMut(&[u8]) -> u32,
) -> Vec<Key> {
    let mut key_of = |spelling: &[u8], length: usize| match length {
        ..=15
            if cells.len() == 2
                && let Some(key) = spelled_pair(&spelling[..length]) =>
        {
            key
        }
        0..=Slot::INLINE => without_tag(&Slot::from_buffer(spelling, 0, length, 0)),
        _ => time_key(&spelling[..length])
            .unwrap_or_else(|| [number_of_long(&spelling[..length]).into(), LONG]),
    };
    let short: Option<Vec<Vec<Key>>> = cells.iter().map(|&cells| short_keys(cells, rows.clone())).collect();
    let Some(mut parts) = short.filter(|parts| !parts.is_empty()) else {
        let mut spelling = Vec::new();
        let key_of_row = |row: usize| match cells {
            [Cells::Slots(slots, bytes)] if slots[row].inline_length().is_none() => {
                let text = slots[row].text(bytes);
                key_of(text, text.len())
            }
            _ => {
                let length = spell(cells, row, &mut spelling);
                key_of(&spelling, length)
            }
        };
        return rows.map(key_of_row).collect();
    };
    if parts.len() == 1 {
        return parts.remove(0);
    }
    if let [left, right] = &parts[..]
        && left.iter().chain(right).fold(0, |lengths, key| lengths | key[1]) >> 48 < 8
    {
        return left.iter().zip(right).map(|(&left, &right)| pair_key(left, right)).collect();
    }
    // All rows are spelled before any is read back, since a load must wait for the several stores that it spans.
    let width = 16 * (parts.len() + 1);
    let (mut spellings, mut lengths) = (vec![0; width * rows.len()], vec![0; rows.len()]);
    for part in &parts {
        for ((spelling, length), &[low, high]) in
            spellings.chunks_exact_mut(width).zip(&mut lengths).zip(part)
        {
            let room = &mut spelling[*length..][..16];
            room.copy_from_slice(&(u128::from(low) | u128::from(high) << 64).to_le_bytes());
            let own = (high >> 48) as usize & 15;
            room[own] = BETWEEN_COLUMNS;
            *length += own + 1;
        }
    }
    spellings
        .chunks_exact(width)
        .zip(lengths)
        .map(|(spelling, length)| key_of(spelling, length - 1))
        .collect()
}

/// The key of two texts of at most seven bytes, from their own keys.
#[inline(always)]
fn pair_key(left: Key, right: Key) -> Key {
    [left[0] | left[1] << 8, right[0] | right[1] << 8 | PAIR]
}

fn spelled_pair(spelling: &[u8]) -> Option<Key> {
    let between = spelling.iter().take(8).position(|&byte| byte == BETWEEN_COLUMNS)?;
    let key = |text: &[u8]| (text.len() < 8).then(|| without_tag(&Slot::short(text, 0)));
    Some(pair_key(key(&spelling[..between])?, key(&spelling[between + 1..])?))
}

/// The keys of one column, if all its cells are of a kind that is quick to spell, and short.
fn short_keys(cells: Cells, rows: Range<usize>) -> Option<Vec<Key>> {
    // A fold has no early exit, so it vectorises.
    fn of_all<T>(cells: &[T], is_short: impl Fn(&T) -> bool, key: impl Fn(&T) -> Key) -> Option<Vec<Key>> {
        cells.iter().fold(true, |all, cell| all & is_short(cell)).then(|| cells.iter().map(key).collect())
    }
    match cells {
        Cells::Slots(slots, _) => of_all(&slots[rows], is_short_text, without_tag),
        Cells::Numbers(numbers) => of_all(
            &numbers[rows],
            |&number| f64::from(number as u32) == number && SHORT_INTEGERS.contains(&(number as i64)),
            |&number| integer_key(u64::from(number as u32)),
        ),
        Cells::Integers(Logical::Integer, integers) => of_all(
            &integers[rows],
            |integer| SHORT_INTEGERS.contains(integer),
            |&integer| integer_key(integer as u64),
        ),
        Cells::Integers(Logical::Date, days) => {
            let key = |&days: &i64| Some(without_tag(&Slot::short(&date::spell(days.try_into().ok()?)?, 0)));
            days[rows].iter().map(key).collect()
        }
        Cells::Integers(Logical::Boolean | Logical::Time, _) => None,
    }
}

/// The integers that have at most eight digits and no sign.
const SHORT_INTEGERS: Range<i64> = 0..100_000_000;

/// The key of such an integer's digits. They are split into halves, pairs and ones, each in a lane of one word.
#[inline(always)]
fn integer_key(integer: u64) -> Key {
    let halves = (integer / 10_000) | (integer % 10_000) << 32;
    let hundreds = (halves * 10_486) >> 20 & 0x7F_0000_007F;
    let pairs = hundreds | (halves - hundreds * 100) << 16;
    let tens = (pairs * 103) >> 10 & 0x000F_000F_000F_000F;
    let digits = tens | (pairs - tens * 10) << 8;
    let zeros = u64::from((digits | 1 << 56).trailing_zeros() / 8);
    [(digits | u64::from_le_bytes(*b"00000000")) >> (8 * zeros), (8 - zeros) << 48]
}

/// Without its punctuation, a time to the second fits a key. So does any text that is punctuated like one.
#[inline(always)]
fn time_key(text: &[u8]) -> Option<Key> {
    let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1, between, h0, h1, b':', n0, n1, b':', s0, s1] = text
    else {
        return None;
    };
    let (day, clock) = ([y0, y1, y2, y3, m0, m1, d0, d1], [between, h0, h1, n0, n1, s0, s1, 0]);
    Some([u64::from_le_bytes(day), u64::from_le_bytes(clock) | TIME])
}

#[inline(always)]
fn is_short_text(slot: &Slot) -> bool {
    slot.inline_length().is_some() & ((slot.kind() >= kind::TEXT) | slot.is_empty())
}

#[inline(always)]
fn without_tag(slot: &Slot) -> Key {
    [slot.bits() as u64, (slot.bits() >> 64) as u64 & u64::MAX >> 8]
}

/// Writes the texts of a row's key, and gives their length. Padding follows, so that a slot can be loaded whole.
#[inline(always)]
fn spell(cells: &[Cells], row: usize, spelling: &mut Vec<u8>) -> usize {
    spelling.clear();
    for cells in cells {
        match cells {
            Cells::Slots(slots, _)
                if let Some(length) = slots[row].inline_length().filter(|_| is_short_text(&slots[row])) =>
            {
                spelling.extend_from_slice(&slots[row].0);
                spelling.truncate(spelling.len() - 16 + length);
            }
            Cells::Integers(Logical::Integer, integers) if SHORT_INTEGERS.contains(&integers[row]) => {
                let [digits, length] = integer_key(integers[row] as u64);
                spelling.extend_from_slice(&digits.to_le_bytes());
                spelling.truncate(spelling.len() - 8 + (length >> 48) as usize);
            }
            _ => print_datum(cells.get(row), Digits::Usual, spelling),
        }
        spelling.push(BETWEEN_COLUMNS);
    }
    let length = spelling.len().saturating_sub(1);
    spelling.extend_from_slice(&[0; 16]);
    length
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::{Datum, scalar};

    #[test]
    fn a_key_does_not_depend_on_how_its_columns_are_stored() {
        let values = [
            Datum::Number(0.0),
            Datum::Number(-0.0),
            Datum::Number(2024.0),
            Datum::Integer(99_999_999),
            Datum::Date(19_000),
            Datum::Text(b"fourteen bytes"),
            Datum::Text(b"a"),
            Datum::Text(b"seven.."),
            Datum::Empty,
        ];
        let key = |row: [Datum; 2], next: Datum| {
            let columns =
                row.map(|datum| Column::from_data([datum, if next == Datum::Empty { datum } else { next }]));
            let mut long = Vec::new();
            let keys = keys_of(&Vec::from_iter(&columns), 0..2, |text| {
                long.push(text.to_vec());
                long.len() as u32
            });
            (keys[0], long.into_iter().next().filter(|_| keys[0][1] == LONG))
        };
        for row in values.iter().flat_map(|&first| values.map(|second| [first, second])) {
            let texts = row.map(scalar::to_string);
            let as_text = key([0, 1].map(|index| Datum::from_text(texts[index].as_bytes())), Datum::Empty);
            assert_eq!(key(row, Datum::Empty), as_text, "{texts:?}");
            assert_eq!(key(row, Datum::Text(b"a text that is not short")), as_text, "{texts:?}");
        }
    }
}
