//! Sums several streams of numbers side by side, in a form that compiles to vector instructions.

use super::sum::two_sum;

pub const LANES: usize = 8;

/// Each lane's sum is exactly `high + low`.
#[derive(Clone, Copy, Default)]
pub struct Lanes {
    pub high: [f64; LANES],
    pub low: [f64; LANES],
}

impl Lanes {
    /// These lanes with `rows` added, or `None` if they cannot hold that exactly.
    #[allow(unsafe_code)]
    pub fn plus(&self, rows: &[[f64; LANES]]) -> Option<Lanes> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been found to support AVX2.
            return unsafe { self.plus_with_avx2(rows) };
        }
        self.plus_portably(rows)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn plus_with_avx2(&self, rows: &[[f64; LANES]]) -> Option<Lanes> {
        self.plus_portably(rows)
    }

    #[inline(always)]
    fn plus_portably(&self, rows: &[[f64; LANES]]) -> Option<Lanes> {
        let Lanes { mut high, mut low } = *self;
        let mut lost = [0; LANES];
        for row in rows {
            for lane in 0..LANES {
                let (sum, error) = two_sum(high[lane], row[lane]);
                let errors = low[lane] + error;
                // An addition was exact if taking either term away gives the other.
                lost[lane] |= (errors - error).to_bits() ^ low[lane].to_bits();
                lost[lane] |= (errors - low[lane]).to_bits() ^ error.to_bits();
                (high[lane], low[lane]) = (sum, errors);
            }
        }
        (lost == [0; LANES] && low.iter().all(|low| low.is_finite())).then_some(Lanes { high, low })
    }
}
