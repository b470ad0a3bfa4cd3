//! Random numbers that can be computed in any order: a draw depends only on its stream and its place there.
//!
//! That is what lets every row, and every run of a simulation, get the same number on any thread.

use crate::base::fault::{Fault, Outcome};
use crate::value::{Datum, scalar};

/// The number at this place in a stream, which can serve as a stream itself. This is SplitMix64.
pub fn bits(stream: u64, place: u64) -> u64 {
    let mix = |bits: u64| {
        let bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ bits >> 31
    };
    mix(mix(stream).wrapping_add(place.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15)))
}

/// A number strictly between 0 and 1.
pub fn draw(stream: u64, place: u64) -> f64 {
    ((bits(stream, place) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

#[derive(Clone, Copy, Debug)]
pub enum Distribution {
    Uniform { low: f64, high: f64 },
    Normal { mean: f64, deviation: f64 },
    Triangular { low: f64, mode: f64, high: f64 },
}

impl Distribution {
    /// Refuses settings that make no distribution. Empty ones pass, and give empty.
    pub fn check(self) -> Outcome<Self> {
        let shown = |number: f64| scalar::to_string(Datum::Number(number));
        let problem = match self {
            Self::Uniform { low, high } | Self::Triangular { low, high, .. } if low > high => {
                format!("the low end, {}, is above the high one, {}", shown(low), shown(high))
            }
            Self::Triangular { low, mode, high } if mode < low || mode > high => {
                format!("the mode, {}, is not from {} to {}", shown(mode), shown(low), shown(high))
            }
            Self::Normal { deviation, .. } if deviation < 0.0 => {
                format!("a standard deviation cannot be negative, but this is {}", shown(deviation))
            }
            _ => return Ok(self),
        };
        Err(Fault::error(problem))
    }

    /// The value below which this share of the distribution lies.
    pub fn at(self, share: f64) -> f64 {
        match self {
            Self::Uniform { low, high } => low + (high - low) * share,
            Self::Normal { mean, deviation } => mean + deviation * standard_normal(share),
            Self::Triangular { low, mode, high } if share * (high - low) < mode - low => {
                low + (share * (high - low) * (mode - low)).sqrt()
            }
            Self::Triangular { low, mode, high } => {
                high - ((1.0 - share) * (high - low) * (high - mode)).sqrt()
            }
        }
    }
}

/// Starts from Hastings' approximation, which is good to 4.5e-4. A step of Halley's method makes that 1e-9.
fn standard_normal(share: f64) -> f64 {
    let tail = share.min(1.0 - share);
    let t = (-2.0 * libm::log(tail)).sqrt();
    let guess = t
        - (2.515517 + t * (0.802853 + t * 0.010328)) / (1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
    let density = libm::exp(-guess * guess / 2.0) / std::f64::consts::TAU.sqrt();
    let step = (libm::erfc(guess / std::f64::consts::SQRT_2) / 2.0 - tail) / density;
    (guess + step / (1.0 - guess * step / 2.0)).copysign(share - 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_quantiles_match_the_tables() {
        for (share, expected) in
            [(0.5, 0.0), (0.975, 1.959963984540054), (0.001, -3.090232306167813), (1e-9, -5.997807015007687)]
        {
            assert!((standard_normal(share) - expected).abs() < 1e-8, "{share}");
        }
    }

    /// With 99 degrees of freedom, chi-square is outside these bounds once in a thousand times.
    #[test]
    fn neighbours_in_a_stream_and_neighbouring_streams_are_unrelated() {
        let pairs: [fn(u64) -> [f64; 2]; 2] = [
            |place| [draw(0, 2 * place), draw(0, 2 * place + 1)],
            |stream| [draw(2 * stream, 0), draw(2 * stream + 1, 0)],
        ];
        for pair in pairs {
            let mut counts = [0.0; 100];
            (0..100_000)
                .map(pair)
                .for_each(|[x, y]| counts[(x * 10.0) as usize * 10 + (y * 10.0) as usize] += 1.0);
            let chi_square: f64 =
                counts.iter().map(|count| (count - 1000.0) * (count - 1000.0) / 1000.0).sum();
            assert!((59.0..152.0).contains(&chi_square), "{chi_square}");
        }
    }
}
