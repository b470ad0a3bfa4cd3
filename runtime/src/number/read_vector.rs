//! Reads plain decimals such as `-123.45` straight from their slots, with no branch on their shape.
//!
//! One shuffle drops the decimal mark and moves the digits to the right of a vector; three
//! multiplications sum them. A slot has at most 14 digits, so they and their power of ten are exact
//! as `f64`, and the one division rounds correctly.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::read::POWERS_OF_TEN;
use super::read_column::read_slot;
use crate::column::{DecimalMark, Slot, Style, kind};

/// `None` if this processor lacks the instructions.
pub fn read_slots(slots: &[Slot], bytes: &[u8]) -> Option<Vec<f64>> {
    let supported = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1");
    // SAFETY: the features that `read_all` enables were just detected.
    supported.then(|| unsafe { read_all(slots, bytes) })
}

#[target_feature(enable = "avx2,bmi1")]
fn read_all(slots: &[Slot], bytes: &[u8]) -> Vec<f64> {
    let mut numbers = vec![0.0; slots.len()];
    let mut done = 0;
    // A column from one file has one tag throughout, so what depends on it is settled outside the loop.
    while let Some(first) = slots.get(done) {
        if first.kind() != kind::CELL {
            numbers[done] = read_slot(first, bytes);
            done += 1;
            continue;
        }
        let (tag, style) = (first.tag(), first.style());
        for (number, slot) in numbers[done..].iter_mut().zip(&slots[done..]) {
            if slot.tag() != tag {
                break;
            }
            *number = match read_plain(slot, style) {
                Some(plain) => plain,
                None => read_slot(slot, bytes),
            };
            done += 1;
        }
    }
    numbers
}

#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn read_plain(slot: &Slot, style: Style) -> Option<f64> {
    let length = slot.inline_length()?;
    let text: __m128i = bytemuck::cast(slot.0);
    let values = _mm_sub_epi8(text, _mm_set1_epi8(b'0' as i8));
    let is_digit = _mm_cmpeq_epi8(_mm_min_epu8(values, _mm_set1_epi8(9)), values);
    let mark = if style.decimal == DecimalMark::Comma { b',' } else { b'.' };

    let end = 1u32 << length;
    let digits = _mm_movemask_epi8(is_digit) as u32 & (end - 1);
    let marks = _mm_movemask_epi8(_mm_cmpeq_epi8(text, _mm_set1_epi8(mark as i8))) as u32 | end;
    let minus = u32::from(slot.0[0] == b'-');
    let first_mark = marks & marks.wrapping_neg();
    let point = marks.trailing_zeros() as usize;
    let decimals = length.saturating_sub(point + 1);
    let is_plain = (digits | minus | first_mark | end) == 2 * end - 1;
    if !is_plain || digits == 0 || (style.decimal == DecimalMark::Doubtful && decimals == 3) {
        return None;
    }

    let aligned =
        _mm_shuffle_epi8(_mm_and_si128(values, is_digit), bytemuck::cast(ALIGN[length][point & 15]));
    let twos = _mm_maddubs_epi16(aligned, _mm_set1_epi16(1 << 8 | 10));
    let fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
    let eights = _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000));
    let halves = _mm_cvtsi128_si64(eights);
    let size = ((halves & 0xFFFF_FFFF) * 100_000_000 + (halves >> 32)) as f64 / POWERS_OF_TEN[decimals];
    Some(f64::from_bits(size.to_bits() | u64::from(minus) << 63))
}

/// For each length and place of the mark, the shuffle that right-aligns all bytes but the mark.
static ALIGN: [[[u8; 16]; 16]; Slot::INLINE + 1] = {
    const ZERO: u8 = 0x80;
    let mut shuffles = [[[ZERO; 16]; 16]; Slot::INLINE + 1];
    let mut entry = 0;
    while entry < shuffles.len() * 16 {
        let (length, point) = (entry / 16, entry % 16);
        let (mut from, mut to) = (length, 16);
        while from > 0 {
            from -= 1;
            if from != point {
                to -= 1;
                shuffles[length][point][to] = from as u8;
            }
        }
        entry += 1;
    }
    shuffles
};
