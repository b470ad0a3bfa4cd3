//! Undoes the ways in which Parquet packs values into a page. No size that the file states is trusted.

use super::damage::{Decoded, Problem, check};
use super::schema::Physical;

const CUT_SHORT: &str = "some data ends too soon";

/// The most bytes that one page may unpack to.
pub const LARGEST_PAGE: usize = 1 << 30;

/// The encodings, by their numbers in the format.
pub mod encoding {
    pub const PLAIN: usize = 0;
    pub const PLAIN_DICTIONARY: usize = 2;
    pub const RLE: usize = 3;
    pub const DELTA_BINARY_PACKED: usize = 5;
    pub const DELTA_LENGTH_BYTE_ARRAY: usize = 6;
    pub const DELTA_BYTE_ARRAY: usize = 7;
    pub const RLE_DICTIONARY: usize = 8;
    pub const BYTE_STREAM_SPLIT: usize = 9;
}

/// The bytes that are still to be read.
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    #[inline]
    pub fn take(&mut self, length: usize) -> Decoded<&'a [u8]> {
        Ok(self.0.split_off(..length).ok_or(CUT_SHORT)?)
    }

    #[inline]
    pub fn byte(&mut self) -> Decoded<u8> {
        Ok(self.take(1)?[0])
    }

    /// Some bytes that have their length in the four before them.
    #[inline]
    pub fn prefixed(&mut self) -> Decoded<&'a [u8]> {
        let length = little_endian(self.take(4)?);
        self.take(length as usize)
    }

    /// A number with seven bits in each byte, and the eighth set if more follow.
    #[inline]
    pub fn size(&mut self) -> Decoded<usize> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= usize::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err("a number is too long".into())
    }

    /// As `size`, with the sign in the lowest bit.
    pub fn signed(&mut self) -> Decoded<i64> {
        self.size().map(|zigzag| (zigzag >> 1) as i64 ^ -(zigzag as i64 & 1))
    }
}

/// The number in up to eight bytes.
#[inline]
pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A page's values as they are stored, before their column's type gives them a meaning.
pub enum Raw {
    /// Booleans, and integers with their signs extended.
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    /// A buffer, and the start and length of each value in it.
    Arrays(Vec<u8>, Vec<(u32, u32)>),
}

/// Decodes `count` values, in any encoding that needs no dictionary.
pub fn values(physical: Physical, encoding: usize, data: &[u8], count: usize) -> Decoded<Raw> {
    use {Physical::*, encoding::*};
    let mut bytes = Bytes(data);
    Ok(match (encoding, physical) {
        _ if count == 0 => plain(physical, &[], 0)?,
        (PLAIN, _) => plain(physical, data, count)?,
        (RLE, Boolean) => {
            Raw::Integers(runs(bytes.prefixed()?, 1, count)?.into_iter().map(i64::from).collect())
        }
        (DELTA_BINARY_PACKED, Int64) => Raw::Integers(deltas(&mut bytes, count)?),
        (DELTA_BINARY_PACKED, Int32) => {
            Raw::Integers(deltas(&mut bytes, count)?.into_iter().map(|wide| (wide as i32).into()).collect())
        }
        (DELTA_LENGTH_BYTE_ARRAY, Array) => prefixed_arrays(std::iter::repeat(0), bytes, count)?,
        (DELTA_BYTE_ARRAY, Array | Fixed(_)) => prefixed_arrays(deltas(&mut bytes, count)?, bytes, count)?,
        (BYTE_STREAM_SPLIT, _) if let Some(width) = physical.width() => {
            let streams = bytes.take(count * width)?;
            let value = |index| (0..width).map(move |byte| streams[byte * count + index]);
            plain(physical, &(0..count).flat_map(value).collect::<Vec<u8>>(), count)?
        }
        _ => return Err(Problem::Unsupported("an unknown encoding")),
    })
}

fn plain(physical: Physical, data: &[u8], count: usize) -> Decoded<Raw> {
    fn each<const WIDTH: usize, T>(data: &[u8], read: impl Fn([u8; WIDTH]) -> T) -> Vec<T> {
        data.as_chunks().0.iter().map(|&bytes| read(bytes)).collect()
    }
    let mut bytes = Bytes(data);
    let data = physical.width().map_or(Ok(data), |width| bytes.take(count * width))?;
    Ok(match physical {
        Physical::Boolean => {
            let bits = bytes.take(count.div_ceil(8))?;
            Raw::Integers((0..count).map(|index| i64::from(bits[index / 8] >> (index % 8) & 1)).collect())
        }
        Physical::Int32 => Raw::Integers(each(data, |bytes| i32::from_le_bytes(bytes).into())),
        Physical::Int64 => Raw::Integers(each(data, i64::from_le_bytes)),
        Physical::Float => Raw::Floats(each(data, |bytes| f32::from_le_bytes(bytes).into())),
        Physical::Double => Raw::Floats(each(data, f64::from_le_bytes)),
        Physical::Fixed(width) => {
            Raw::Arrays(data.to_vec(), (0..count as u32).map(|index| (index * width, width)).collect())
        }
        Physical::Array => {
            let mut spans = Vec::with_capacity(count.min(data.len() / 4));
            for _ in 0..count {
                let length = bytes.prefixed()?.len();
                spans.push(((data.len() - bytes.0.len() - length) as u32, length as u32));
            }
            Raw::Arrays(data.to_vec(), spans)
        }
    })
}

/// Decodes the mix of repeated and bit-packed runs that holds levels and places in a dictionary.
pub fn runs(data: &[u8], width: usize, count: usize) -> Decoded<Vec<u32>> {
    check(width <= 32, "a width is too large")?;
    let (mut bytes, mut numbers) = (Bytes(data), Vec::with_capacity(count.min(1 << 20)));
    while numbers.len() < count {
        let (header, left) = (bytes.size()?, count - numbers.len());
        if header & 1 == 0 {
            let number = little_endian(bytes.take(width.div_ceil(8))?) as u32;
            numbers.resize(numbers.len() + left.min(header >> 1), number);
        } else {
            let (length, packed) = (left.min((header >> 1).saturating_mul(8)), bytes.0);
            bytes.take((length * width).div_ceil(8))?;
            unpack(packed, width, length, &mut numbers);
        }
    }
    Ok(numbers)
}

/// Whether the data of `runs` starts with `count` times the same small number, as it does where nothing is null.
pub fn is_one_run(data: &[u8], number: u8, count: usize) -> bool {
    let mut bytes = Bytes(data);
    bytes.size().is_ok_and(|header| header & 1 == 0 && header >> 1 >= count)
        && bytes.0.first() == Some(&number)
}

/// Appends `count` numbers of `width` bits each.
fn unpack(packed: &[u8], width: usize, count: usize, numbers: &mut Vec<u32>) {
    macro_rules! eights_of {
        ($($known:literal)*) => {
            match width {
                $($known => unpack_eights::<$known>(packed, count, numbers),)*
                _ => 0,
            }
        };
    }
    let done = eights_of!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20);
    numbers.extend((done..count).map(|index| wide_number(packed, width, index) as u32));
}

/// Appends whole groups of eight, and says how many numbers those are. With a constant width, so are the shifts.
fn unpack_eights<const WIDTH: usize>(packed: &[u8], count: usize, numbers: &mut Vec<u32>) -> usize {
    let (first, eights) = (numbers.len(), (count / 8).min(packed.len().saturating_sub(4) / WIDTH));
    numbers.resize(first + 8 * eights, 0);
    for (eight, out) in numbers[first..].as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let bytes = &packed[eight * WIDTH..][..WIDTH + 4];
        for (index, number) in out.iter_mut().enumerate() {
            let word = bytes[index * WIDTH / 8..].first_chunk().map_or(0, |&word| u32::from_le_bytes(word));
            *number = word >> (index * WIDTH % 8) & ((1 << WIDTH) - 1);
        }
    }
    8 * eights
}

/// As `unpack`, for one number of up to 64 bits.
#[inline]
fn wide_number(packed: &[u8], width: usize, index: usize) -> u64 {
    let rest = &packed[index * width / 8..];
    let word = rest.first_chunk().map_or_else(
        || rest.iter().rev().fold(0, |word, &byte| word << 8 | u128::from(byte)),
        |word| u128::from_le_bytes(*word),
    );
    (word >> (index * width % 8) & ((1 << width) - 1)) as u64
}

/// Decodes integers that are stored as their differences, in blocks of miniblocks that each have their own width.
fn deltas(bytes: &mut Bytes, count: usize) -> Decoded<Vec<i64>> {
    let (block, miniblocks, stated, mut last) =
        (bytes.size()?, bytes.size()?, bytes.size()?, bytes.signed()?);
    let length = block.checked_div(miniblocks).unwrap_or(0);
    check(stated == count && length > 0 && length % 8 == 0 && block < 1 << 32, "a block has the wrong size")?;
    let mut numbers = vec![last];
    while numbers.len() < count {
        let least = bytes.signed()?;
        for &width in bytes.take(miniblocks)? {
            let (width, left) = (usize::from(width), count - numbers.len());
            if left == 0 {
                break;
            }
            check(width <= 64, "a width is too large")?;
            let packed = bytes.take(length / 8 * width)?;
            numbers.extend((0..length.min(left)).map(|index| {
                last = last.wrapping_add(least).wrapping_add(wide_number(packed, width, index) as i64);
                last
            }));
        }
    }
    Ok(numbers)
}

/// Decodes arrays that each start with some bytes of the one before. `bytes` has the lengths of the rest, then those.
fn prefixed_arrays(shared: impl IntoIterator<Item = i64>, mut bytes: Bytes, count: usize) -> Decoded<Raw> {
    let (mut buffer, mut spans, mut previous) = (Vec::new(), Vec::new(), 0);
    for (length, shared) in deltas(&mut bytes, count)?.into_iter().zip(shared) {
        let (start, shared) = (buffer.len(), shared as u32 as usize);
        check(shared <= start - previous && start <= LARGEST_PAGE, "a text has the wrong length")?;
        buffer.extend_from_within(previous..previous + shared);
        buffer.extend_from_slice(bytes.take(length as u32 as usize)?);
        spans.push((start as u32, (buffer.len() - start) as u32));
        previous = start;
    }
    Ok(Raw::Arrays(buffer, spans))
}
