//! A number's decimal digits. Printing and rounding both start from these, so they always agree.

/// Up to here every whole number is an `f64`.
pub const LARGEST_WHOLE: f64 = (1u64 << 53) as f64;

/// The powers of ten that an `f64` holds exactly.
pub static POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
];

static POWERS_OF_FIVE: [u64; 28] = {
    let mut powers = [1; 28];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 5;
        index += 1;
    }
    powers
};

const SIGNIFICANT: u32 = 15;

/// The magnitude `digits × 10^exponent`. The digits never end in a zero, unless they are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decimal {
    pub digits: u64,
    pub exponent: i32,
}

impl Decimal {
    /// The magnitude of a finite number as it prints: whole numbers in full, others to 15 digits.
    pub fn printed(number: f64) -> Self {
        let magnitude = number.abs();
        if magnitude <= LARGEST_WHOLE && magnitude as i64 as f64 == magnitude {
            Self::new(magnitude as u64, 0)
        } else if (1e-12..1e15).contains(&magnitude) {
            let (digits, decimals) = fifteen_digits(magnitude);
            Self::new(digits, -decimals)
        } else {
            Self::by_shortening(magnitude)
        }
    }

    /// The fewest digits that read back as the magnitude of this finite number.
    pub fn shortest(number: f64) -> Self {
        Self::parse(zmij::Buffer::new().format_finite(number.abs()))
    }

    /// How many digits follow the point.
    pub fn decimals(self) -> i32 {
        (-self.exponent).max(0)
    }

    /// The power of ten of the first digit.
    pub fn leading_power(self) -> i32 {
        self.digits.checked_ilog10().unwrap_or(0) as i32 + self.exponent
    }

    /// Rounds half up to `decimals` places, which may be negative.
    pub fn rounded(self, decimals: i32) -> Self {
        match -i64::from(decimals) - i64::from(self.exponent) {
            ..=0 => self,
            dropped @ 1..=18 => {
                let unit = power_of_ten(dropped as usize);
                Self::new((self.digits + unit / 2) / unit, -decimals)
            }
            _ => Self::new(0, 0),
        }
    }

    /// The nearest `f64`.
    pub fn to_number(self) -> f64 {
        // With both operands exact, one operation rounds correctly.
        match POWERS_OF_TEN.get(self.exponent.unsigned_abs() as usize).filter(|_| self.digits <= 1 << 53) {
            Some(power) if self.exponent < 0 => self.digits as f64 / power,
            Some(power) => self.digits as f64 * power,
            None => format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN),
        }
    }

    fn new(mut digits: u64, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self { digits, exponent: 0 };
        }
        for (zeros, unit) in [(8, 100_000_000), (8, 100_000_000), (4, 10_000), (2, 100), (1, 10)] {
            if digits.is_multiple_of(unit) {
                digits /= unit;
                exponent += zeros;
            }
        }
        Self { digits, exponent }
    }

    fn by_shortening(magnitude: f64) -> Self {
        let mut decimal = Self::shortest(magnitude);
        if decimal.digits.ilog10() == SIGNIFICANT && decimal.digits % 10 == 5 {
            // These digits look like a tie, but the number itself may lie on either side of it.
            decimal = Self::parse(&format!("{magnitude:.40e}"));
        }
        decimal.rounded(SIGNIFICANT as i32 - 1 - decimal.leading_power())
    }

    /// Reads a formatter's unsigned output, cutting it after 18 digits.
    fn parse(text: &str) -> Self {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut exponent = exponent.parse().unwrap_or(0) - fraction.len() as i32;
        let mut digits = 0;
        for digit in whole.bytes().chain(fraction.bytes()) {
            if digits < 10u64.pow(17) {
                digits = digits * 10 + u64::from(digit - b'0');
            } else {
                exponent += 1;
            }
        }
        Self::new(digits, exponent)
    }
}

/// A magnitude from 1e-12 up to 1e15 as 15 rounded digits, and how many of them are decimals.
/// It is scaled in 128-bit integers, which is exact.
#[inline]
pub fn fifteen_digits(magnitude: f64) -> (u64, i32) {
    let bits = magnitude.to_bits();
    let (mantissa, power_of_two) = (bits & ((1 << 52) - 1) | 1 << 52, (bits >> 52) as i32 - 1023);
    // 1233 / 4096 is nearly log10(2), so this is right or gives one digit too many.
    let decimals = SIGNIFICANT as i32 - 1 - ((power_of_two * 1233) >> 12);
    let product = u128::from(mantissa) * u128::from(POWERS_OF_FIVE[decimals as usize]);
    let halves = (product >> (51 - power_of_two - decimals)) as u64;
    let too_many = halves >= 2 * 10u64.pow(SIGNIFICANT);
    let halves = std::hint::select_unpredictable(too_many, halves / 10, halves);
    (halves.div_ceil(2), decimals - i32::from(too_many))
}

/// For powers up to 19.
#[inline]
pub fn power_of_ten(power: usize) -> u64 {
    POWERS_OF_FIVE[power] << power
}
