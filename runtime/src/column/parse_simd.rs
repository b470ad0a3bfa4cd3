//! Reads plain decimals such as `-123.45` straight from their slots, four at a time.
//!
//! ```text
//! slot      - 1 2 3 . 4 5 _ _ _ _ _ _ _ length tag
//! digits    0 0 0 0 0 0 0 0 0 0 0 1 2 3 4 5        moved to the right, with the mark's gap closed
//! divisor   0 0 0 0 0 0 0 0 0 0 0 0 0 1 0 0        a one where the mark was
//! ```
//!
//! A slot has at most 14 digits, so both are exact as `f64`, and the one division rounds correctly.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::parse::Parsed;
use super::parse::read_slot;
use super::{Slot, kind};
use crate::value::DecimalMark;
use crate::value::decimal::Scale;

/// How many slots are expected to have the same tag. One that differs is just read more slowly.
const STRETCH: usize = 256;

/// `None` if this processor lacks the instructions.
pub fn read_slots(slots: &[Slot], bytes: &[u8]) -> Option<Parsed> {
    // SAFETY: the feature that `read_all` enables is detected first.
    is_x86_feature_detected!("avx2").then(|| unsafe { read_all(slots, bytes) })
}

#[target_feature(enable = "avx2")]
fn read_all(slots: &[Slot], bytes: &[u8]) -> Parsed {
    // The greatest divisor and size so far in each lane, and the scale of the numbers that went another way.
    let (mut divisors, mut sizes, mut others) =
        (_mm256_set1_pd(1.0), _mm256_setzero_pd(), Some(Scale::default()));
    let mut read_other = |slot| {
        let number = read_slot(slot, bytes);
        others = others.and_then(|scale| scale.including(number));
        number
    };
    let mut numbers = Vec::with_capacity(slots.len());
    for mut stretch in slots.chunks(STRETCH) {
        if let Some(model) = stretch.iter().find(|slot| slot.kind() == kind::CELL) {
            let spelling = Spelling::of(model);
            let (fours, rest) = stretch.as_chunks();
            for four in fours {
                let (plain, mut divisor, mut refused) = read_four(four, &spelling);
                numbers.extend_from_slice(&plain);
                let mut size = _mm256_andnot_pd(_mm256_set1_pd(-0.0), cast(plain));
                while refused != 0 {
                    let (lane, first) = (refused.trailing_zeros() as usize, numbers.len() - 4);
                    numbers[first + lane] = read_other(&four[lane]);
                    let is_lane = _mm256_cmpeq_epi64(_mm256_set1_epi64x(lane as i64), cast([0i64, 1, 2, 3]));
                    (divisor, size) =
                        (_mm256_andnot_pd(cast(is_lane), divisor), _mm256_andnot_pd(cast(is_lane), size));
                    refused &= refused - 1;
                }
                (divisors, sizes) = (_mm256_max_pd(divisors, divisor), _mm256_max_pd(sizes, size));
            }
            stretch = rest;
        }
        numbers.extend(stretch.iter().map(&mut read_other));
    }
    let greatest = |lanes| cast::<__m256d, [f64; 4]>(lanes).into_iter().fold(0.0, f64::max);
    let scale = Scale::new((greatest(divisors) as u64).ilog10() as usize, greatest(sizes)).zip(others);
    Parsed { numbers, scale: scale.and_then(|(plain, others)| plain.union(others)) }
}

/// What a tag means for the loop, ready in vectors.
struct Spelling {
    mark: __m256i,
    /// For each slot: a minus sign, then zeros that any text may have, then the tag.
    frame: __m256i,
    /// The divisor of numbers that might have a mark for thousands instead.
    doubtful: __m256d,
}

impl Spelling {
    fn of(model: &Slot) -> Self {
        let decimal = model.style().decimal;
        let mut frame = [b'0'; 16];
        (frame[0], frame[15]) = (b'-', model.tag());
        Self {
            mark: cast([if decimal == DecimalMark::Comma { b',' } else { b'.' }; 32]),
            frame: cast([frame; 2]),
            doubtful: cast([if decimal == DecimalMark::Doubtful { 1000.0 } else { f64::NAN }; 4]),
        }
    }
}

/// The numbers, their divisors, and a bit for each slot that is not a plain decimal after all.
#[inline]
#[target_feature(enable = "avx2")]
fn read_four(slots: &[Slot; 4], spelling: &Spelling) -> ([f64; 4], __m256d, u32) {
    // The slots are paired so that interleaving the two results puts them back in order.
    let even = read_two(cast([slots[0].0, slots[2].0]), spelling);
    let odd = read_two(cast([slots[1].0, slots[3].0]), spelling);
    let digits = to_floats(_mm256_unpacklo_epi64(even.fraction, odd.fraction));
    let divisors = to_floats(_mm256_unpackhi_epi64(even.fraction, odd.fraction));
    let sizes = _mm256_div_pd(digits, _mm256_max_pd(divisors, _mm256_set1_pd(1.0)));
    let signs = _mm256_slli_epi64::<63>(_mm256_unpacklo_epi64(even.framed, odd.framed));

    let without_digits = are_clear(even.digits, odd.digits);
    let doubtful = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_EQ_OQ>(divisors, spelling.doubtful)) as u32;
    let flawed = are_clear(even.flaws, odd.flaws) ^ 0b1111;
    (cast(_mm256_or_pd(sizes, cast(signs))), divisors, without_digits | doubtful | flawed)
}

/// Two slots, one in each half of a vector.
struct Two {
    /// The digits and the divisor as integers. The divisor is 0 if there is no mark.
    fraction: __m256i,
    /// Masks of the bytes that match the frame, that are digits, and that have no place in a number.
    framed: __m256i,
    digits: __m256i,
    flaws: __m256i,
}

#[inline]
#[target_feature(enable = "avx2")]
fn read_two(slots: __m256i, spelling: &Spelling) -> Two {
    let places: __m256i = cast([[0u8, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]; 2]);
    let tag = _mm256_cmpeq_epi8(places, _mm256_set1_epi8(15));
    // The length of long text is negative as a signed byte, so such a slot seems to have no digits.
    let lengths = _mm256_shuffle_epi8(slots, _mm256_set1_epi8(Slot::INLINE as i8));
    let text = _mm256_cmpgt_epi8(lengths, places);
    let values = _mm256_sub_epi8(slots, _mm256_set1_epi8(b'0' as i8));
    let digits =
        _mm256_and_si256(text, _mm256_cmpeq_epi8(_mm256_min_epu8(values, _mm256_set1_epi8(9)), values));
    let marks = _mm256_and_si256(text, _mm256_cmpeq_epi8(slots, spelling.mark));
    let framed = _mm256_cmpeq_epi8(slots, spelling.frame);
    let allowed = _mm256_or_si256(_mm256_or_si256(digits, marks), framed);
    let strangers = _mm256_andnot_si256(allowed, _mm256_or_si256(text, tag));

    let to_right = _mm256_add_epi8(lengths, _mm256_sub_epi8(places, _mm256_set1_epi8(16)));
    let values = _mm256_shuffle_epi8(_mm256_and_si256(values, digits), to_right);
    let marks = _mm256_shuffle_epi8(marks, to_right);
    let mut before = _mm256_bsrli_epi128::<1>(marks);
    before = _mm256_or_si256(before, _mm256_bsrli_epi128::<1>(before));
    before = _mm256_or_si256(before, _mm256_bsrli_epi128::<2>(before));
    before = _mm256_or_si256(before, _mm256_bsrli_epi128::<4>(before));
    before = _mm256_or_si256(before, _mm256_bsrli_epi128::<8>(before));
    let whole = _mm256_bslli_epi128::<1>(_mm256_and_si256(before, values));
    let closed = _mm256_or_si256(whole, _mm256_andnot_si256(before, values));

    let fours = _mm256_packus_epi32(sum_fours(closed), sum_fours(_mm256_abs_epi8(marks)));
    let eights = _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10_000));
    let high = _mm256_mul_epu32(eights, _mm256_set1_epi64x(100_000_000));
    let fraction = _mm256_add_epi64(high, _mm256_srli_epi64::<32>(eights));
    Two { fraction, framed, digits, flaws: _mm256_or_si256(strangers, _mm256_and_si256(marks, before)) }
}

/// The value of each run of four digits.
#[inline]
#[target_feature(enable = "avx2")]
fn sum_fours(digits: __m256i) -> __m256i {
    let twos = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    _mm256_madd_epi16(twos, _mm256_set1_epi32(1 << 16 | 100))
}

/// An integer below 2^52, written into the fraction of that float, adds exactly its value.
#[inline]
#[target_feature(enable = "avx2")]
fn to_floats(integers: __m256i) -> __m256d {
    let base = _mm256_set1_pd((1u64 << 52) as f64);
    _mm256_sub_pd(_mm256_or_pd(cast(integers), base), base)
}

/// A bit for each of the four slots whose mask is all zeros.
#[inline]
#[target_feature(enable = "avx2")]
fn are_clear(even: __m256i, odd: __m256i) -> u32 {
    let any = _mm256_or_si256(_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd));
    _mm256_movemask_pd(cast(_mm256_cmpeq_epi64(any, _mm256_setzero_si256()))) as u32
}
