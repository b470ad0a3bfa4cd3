//! Finds the bytes that matter among 64, with vector instructions where the processor has them.
#![allow(unsafe_code)]

/// One bit for each of 64 bytes, the first byte in the lowest bit.
pub struct Classes {
    pub quotes: u64,
    pub separators: u64,
    pub feeds: u64,
    pub returns: u64,
    pub spaces: u64,
}

/// The most entries that [`InstructionSet::list`] writes.
pub const BURST: usize = 72;

/// The operations that vector instructions speed up.
pub trait InstructionSet: Copy {
    /// The bits of the bytes that equal `wanted`.
    fn find(self, bytes: &[u8; 64], wanted: u8) -> u64;

    /// Sets each bit that has an odd number of set bits at or below it.
    fn running_parity(self, bits: u64) -> u64;

    /// Writes `base` plus the place of each set bit, in order. What follows those in `out` is left as anything.
    #[inline(always)]
    fn list(self, mut bits: u64, base: u32, out: &mut [u32; BURST]) {
        // Entries are written in groups, needed or not, since that beats guessing wrong how many there are.
        for group in out.as_chunks_mut::<12>().0 {
            for entry in group {
                *entry = base + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
    }

    #[inline(always)]
    fn classify(self, bytes: &[u8; 64], separator: u8) -> Classes {
        Classes {
            quotes: self.find(bytes, b'"'),
            separators: self.find(bytes, separator),
            feeds: self.find(bytes, b'\n'),
            returns: self.find(bytes, b'\r'),
            spaces: self.find(bytes, b' '),
        }
    }
}

/// A loop that is compiled once for each instruction set. Its `run` must be `#[inline(always)]`, so that it
/// takes on the instruction set of its caller.
pub trait Task {
    type Output;
    fn run(self, simd: impl InstructionSet) -> Self::Output;
}

/// The widest vector instructions that may be used, if the processor has them.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
#[cfg_attr(not(test), allow(dead_code))]
pub enum Vectors {
    None,
    Avx2,
    Widest,
}

#[cfg(test)]
impl Vectors {
    pub const ALL: [Vectors; 3] = [Vectors::None, Vectors::Avx2, Vectors::Widest];
}

/// Runs `task` with the best instruction set that there is and that `vectors` allows.
pub fn dispatch<T: Task>(task: T, vectors: Vectors) -> T::Output {
    match vectors {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the guard detects every feature that `run` enables.
        Vectors::Widest if avx512::is_supported() => unsafe { avx512::run(task) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Vectors::Avx2 | Vectors::Widest if avx2::is_supported() => unsafe { avx2::run(task) },
        _ => task.run(Portable),
    }
}

/// `(bytes | set) & kept`. Left to itself, the compiler splits this into many narrow operations.
#[inline(always)]
pub fn or_and(bytes: [u8; 16], set: [u8; 16], kept: [u8; 16]) -> [u8; 16] {
    use bytemuck::cast;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return cast(unsafe {
        use std::arch::x86_64::{_mm_and_si128, _mm_or_si128};
        _mm_and_si128(_mm_or_si128(cast(bytes), cast(set)), cast(kept))
    });
    #[cfg(not(target_arch = "x86_64"))]
    cast((cast::<_, u128>(bytes) | cast::<_, u128>(set)) & cast::<_, u128>(kept))
}

#[derive(Clone, Copy)]
struct Portable;

impl InstructionSet for Portable {
    #[inline(always)]
    fn find(self, bytes: &[u8; 64], wanted: u8) -> u64 {
        // The multiplication gathers the low bits of eight bytes into the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let matches = bytes.map(|byte| u8::from(byte == wanted));
        let eights = matches.as_chunks().0.iter().rev();
        eights.fold(0, |bits, &eight| bits << 8 | u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56)
    }

    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].iter().fold(bits, |bits, shift| bits ^ bits << shift)
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{InstructionSet, Task};

    pub fn is_supported() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("pclmulqdq")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
    }

    #[target_feature(enable = "avx2,pclmulqdq,bmi1,lzcnt,popcnt")]
    pub fn run<T: Task>(task: T) -> T::Output {
        task.run(Avx2)
    }

    /// It is made only where its features are enabled, so having one proves that they are there.
    #[derive(Clone, Copy)]
    pub(super) struct Avx2;

    impl InstructionSet for Avx2 {
        #[inline(always)]
        fn find(self, bytes: &[u8; 64], wanted: u8) -> u64 {
            let [low, high]: [__m256i; 2] = bytemuck::cast(*bytes);
            // SAFETY: `self` proves that the processor has AVX2.
            unsafe {
                let wanted = _mm256_set1_epi8(wanted as i8);
                let low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(low, wanted)) as u32;
                let high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(high, wanted)) as u32;
                u64::from(low) | u64::from(high) << 32
            }
        }

        #[inline(always)]
        fn running_parity(self, bits: u64) -> u64 {
            // SAFETY: `self` proves that the processor multiplies without carries.
            unsafe {
                let product = _mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(bits as i64), _mm_set1_epi8(-1));
                _mm_cvtsi128_si64(product) as u64
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx512 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::avx2::{self, Avx2};
    use super::{BURST, InstructionSet, Task};

    /// Only processors that are quick at AVX-512 have its second set of byte instructions.
    pub fn is_supported() -> bool {
        avx2::is_supported()
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vbmi2")
    }

    #[target_feature(enable = "avx512bw,avx512vbmi2,avx2,pclmulqdq,bmi1,lzcnt,popcnt")]
    pub fn run<T: Task>(task: T) -> T::Output {
        task.run(Avx512(Avx2))
    }

    /// Only `run` makes one, so having one proves that its features are there.
    #[derive(Clone, Copy)]
    struct Avx512(Avx2);

    impl InstructionSet for Avx512 {
        #[inline(always)]
        fn find(self, bytes: &[u8; 64], wanted: u8) -> u64 {
            // SAFETY: `self` proves that the processor has AVX-512.
            unsafe { _mm512_cmpeq_epi8_mask(cast(*bytes), _mm512_set1_epi8(wanted as i8)) }
        }

        #[inline(always)]
        fn running_parity(self, bits: u64) -> u64 {
            self.0.running_parity(bits)
        }

        #[inline(always)]
        fn list(self, bits: u64, base: u32, out: &mut [u32; BURST]) {
            const PLACES: [u8; 64] = {
                let (mut places, mut place) = ([0; 64], 0);
                while place < 64 {
                    places[place] = place as u8;
                    place += 1;
                }
                places
            };
            if bits.count_ones() > 16 {
                return self.0.list(bits, base, out);
            }
            // SAFETY: `self` proves that the processor has AVX-512 with VBMI2.
            let entries: [u32; 16] = cast(unsafe {
                let places = _mm512_castsi512_si128(_mm512_maskz_compress_epi8(bits, cast(PLACES)));
                _mm512_add_epi32(_mm512_cvtepu8_epi32(places), _mm512_set1_epi32(base as i32))
            });
            out[..16].copy_from_slice(&entries);
        }
    }
}
