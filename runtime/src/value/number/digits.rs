//! Writes decimal digits a word at a time.
//!
//! Each function fills more of its room than it needs and gives the end of what counts, so that the
//! number of digits, which no processor can predict, costs no branch.

pub const SHORT_ROOM: usize = 32;
pub type Room = [u8; SHORT_ROOM];

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const EIGHT_DIGITS: u64 = 100_000_000;

/// The four digits of each number below 10,000, one to a byte with the first in the lowest.
static FOUR_DIGITS: [u32; 10_000] = {
    let mut table = [0; 10_000];
    let mut number = 0;
    while number < 10_000 {
        let digits = [number / 1000, number / 100 % 10, number / 10 % 10, number % 10];
        table[number as usize] = digits[0] | digits[1] << 8 | digits[2] << 16 | digits[3] << 24;
        number += 1;
    }
    table
};

/// Writes a whole number of up to 16 digits.
#[inline(always)]
pub fn put_whole(whole: u64, room: &mut Room, start: usize) -> usize {
    if whole < EIGHT_DIGITS {
        return put_unpadded(whole as u32, room, start);
    }
    let middle = put_unpadded((whole / EIGHT_DIGITS) as u32, room, start);
    put_word(eight_digits((whole % EIGHT_DIGITS) as u32), room, middle);
    middle + 8
}

/// Writes a point and six decimals, less trailing zeros, and less the point if that is all of them.
#[inline(always)]
pub fn put_millionths(millionths: u32, room: &mut Room, point: usize) -> usize {
    let digits = eight_digits(millionths) >> 8;
    put_word(digits, room, point);
    room[point] = b'.';
    point + 8 - digits.leading_zeros() as usize / 8
}

/// Like [`put_millionths`], for up to eight `zeros` and then sixteen decimals.
#[inline(always)]
pub fn put_sixteen_decimals(zeros: usize, decimals: u64, room: &mut Room, point: usize) -> usize {
    if decimals == 0 {
        return point;
    }
    let first = eight_digits((decimals / EIGHT_DIGITS) as u32);
    let last = eight_digits((decimals % EIGHT_DIGITS) as u32);
    let start = point + 1 + zeros;
    room[point] = b'.';
    put_word(0, room, point + 1);
    put_word(first, room, start);
    put_word(last, room, start + 8);
    start + 16 - (u128::from(last) << 64 | u128::from(first)).leading_zeros() as usize / 8
}

#[inline(always)]
fn put_unpadded(number: u32, room: &mut Room, start: usize) -> usize {
    let digits = eight_digits(number);
    let padding = (digits | 1 << 56).trailing_zeros() as usize / 8;
    put_word(digits >> (8 * padding), room, start);
    start + 8 - padding
}

#[inline(always)]
fn put_word(digits: u64, room: &mut Room, start: usize) {
    room[start..start + 8].copy_from_slice(&(digits | ZEROS).to_le_bytes());
}

#[inline(always)]
fn eight_digits(number: u32) -> u64 {
    let four_digits = |number: u32| u64::from(FOUR_DIGITS[number as usize]);
    four_digits(number / 10_000) | four_digits(number % 10_000) << 32
}
