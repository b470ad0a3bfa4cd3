//! Decimal arithmetic as the manual states it, on digits that come from Rust's own printing and parsing.

/// `digits × 10^exponent`.
#[derive(Clone, Copy)]
struct Exact(i128, i32);

impl Exact {
    /// The decimal of at most 15 digits that a float stands for, if any.
    fn of(number: f64) -> Option<Exact> {
        let text = format!("{number:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        (decimals < 15).then(|| {
            Exact(mantissa.replace('.', "").parse().unwrap(), exponent.parse::<i32>().unwrap() - decimals)
        })
    }

    fn at(self, exponent: i32) -> Option<i128> {
        self.0.checked_mul(10i128.checked_pow((self.1 - exponent) as u32)?)
    }

    fn nearest(self) -> f64 {
        format!("{}e{}", self.0, self.1).parse().unwrap()
    }

    fn is_short(self) -> bool {
        self.0.abs().to_string().trim_end_matches('0').len() <= 15
    }
}

pub fn apply(operator: char, left: f64, right: f64) -> f64 {
    let exact = || {
        let (a, b) = (Exact::of(left)?, Exact::of(right)?);
        let exponent = a.1.min(b.1);
        Some(match operator {
            '+' => Exact(a.at(exponent)? + b.at(exponent)?, exponent),
            '-' => Exact(a.at(exponent)? - b.at(exponent)?, exponent),
            '%' => Exact(a.at(exponent)? % b.at(exponent)?, exponent),
            _ => Exact(a.0 * b.0, a.1 + b.1),
        })
    };
    exact().filter(|result| result.is_short()).map_or_else(
        || match operator {
            '+' => left + right,
            '-' => left - right,
            '%' => left % right,
            _ => left * right,
        },
        Exact::nearest,
    )
}

/// The exact sum, rounded once. `None` if some number is no everyday decimal.
pub fn sum(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let units = numbers
        .map(|number| Exact::of(number).filter(|exact| exact.1 >= -20 && number.abs() < 1e15)?.at(-20));
    Some(Exact(units.sum::<Option<i128>>()?, -20).nearest())
}

/// Rounds half away from zero. `None` if the number is no everyday decimal.
pub fn round(number: f64, decimals: i32) -> Option<f64> {
    let (units, unit) =
        (Exact::of(number).filter(|exact| exact.1 >= -20)?.at(-20)?, 10i128.pow((20 - decimals) as u32));
    Some(Exact((units.abs() + unit / 2) / unit * units.signum(), -decimals).nearest())
}
