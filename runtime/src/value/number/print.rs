//! Prints numbers.

use super::decimal::{Decimal, LARGEST_WHOLE, fifteen_digits, power_of_ten};
use super::digits::{Room, SHORT_ROOM, put_millionths, put_sixteen_decimals, put_whole};

/// How many digits of a computed number to show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Digits {
    /// At most 15 significant digits, which hides the noise of binary arithmetic.
    #[default]
    Usual,
    /// This many decimals.
    Fixed(u8),
    /// The fewest digits that read back the same.
    Exact,
}

/// Appends `number`. The empty number prints as nothing, and zero has no sign.
#[inline]
pub fn print(number: f64, digits: Digits, out: &mut Vec<u8>) {
    if digits == Digits::Usual {
        let start = out.len();
        out.extend_from_slice(&[0; SHORT_ROOM]);
        let length = out.last_chunk_mut().and_then(|room| print_short(number, room));
        out.truncate(start + length.unwrap_or(0));
        if length.is_some() {
            return;
        }
    }
    print_any(number, digits, out);
}

/// Prints the commonest numbers with [`Digits::Usual`]: whole ones, and those from 1e-9 to 1e9.
/// Gives the length, or `None` for any other number.
#[inline(always)]
pub fn print_short(number: f64, room: &mut Room) -> Option<usize> {
    /// Adding this rounds to a whole number and leaves that in the low bits.
    const SHIFT: f64 = (1u64 << 52) as f64;
    let magnitude = number.abs();
    room[0] = b'-';
    let start = usize::from(number < 0.0);
    if magnitude < 1e9 {
        if magnitude + SHIFT - SHIFT == magnitude {
            return Some(put_whole(u64::from((magnitude + SHIFT).to_bits() as u32), room, start));
        }
        // Half a unit of the 15th digit is at least 5e-16 of a number, and scaling errs by less than
        // 2e-16, so a number this near to whole millionths has the same 15 digits as they have.
        let scaled = magnitude * 1e6;
        if (scaled + SHIFT - SHIFT - scaled).abs() > scaled * 3e-16 {
            return (magnitude >= 1e-9).then(|| put_many_decimals(magnitude, room, start));
        }
        let millionths = (scaled + SHIFT).to_bits() - SHIFT.to_bits();
        let point = put_whole(millionths / 1_000_000, room, start);
        return Some(put_millionths((millionths % 1_000_000) as u32, room, point));
    }
    let whole = magnitude as i64;
    (magnitude <= LARGEST_WHOLE && whole as f64 == magnitude).then(|| put_whole(whole as u64, room, start))
}

fn put_many_decimals(magnitude: f64, room: &mut Room, start: usize) -> usize {
    let (digits, decimals) = fifteen_digits(magnitude);
    let zeros = (decimals as usize).saturating_sub(16);
    let decimals = decimals as usize - zeros;
    let unit = power_of_ten(decimals);
    let point = put_whole(digits / unit, room, start);
    put_sixteen_decimals(zeros, digits % unit * power_of_ten(16 - decimals), room, point)
}

fn print_any(number: f64, digits: Digits, out: &mut Vec<u8>) {
    if !number.is_finite() {
        if !super::is_empty(number) {
            out.extend_from_slice(number.to_string().as_bytes());
        }
        return;
    }
    let (decimal, decimals) = match digits {
        Digits::Usual => (Decimal::printed(number), 0),
        Digits::Fixed(decimals) => (Decimal::printed(number).rounded(decimals.into()), decimals.into()),
        Digits::Exact => (Decimal::shortest(number), 0),
    };
    if number < 0.0 && decimal.digits != 0 {
        out.push(b'-');
    }
    let tiny = decimal.exponent < -9 && decimal.leading_power() < -9 && !matches!(digits, Digits::Fixed(_));
    if tiny || number.abs() > LARGEST_WHOLE {
        put_scientific(decimal, out);
    } else {
        put_plain(decimal, decimals, out);
    }
}

/// Writes digits without an exponent, padded to `least_decimals`.
fn put_plain(decimal: Decimal, least_decimals: usize, out: &mut Vec<u8>) {
    let put_zeros = |count: usize, out: &mut Vec<u8>| out.resize(out.len() + count, b'0');
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(decimal.digits).as_bytes();
    let decimals = decimal.decimals() as usize;
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    put_zeros(decimal.exponent.max(0) as usize, out);
    if decimals > 0 || least_decimals > 0 {
        out.push(b'.');
        put_zeros(decimals - fraction.len(), out);
        out.extend_from_slice(fraction);
        put_zeros(least_decimals.saturating_sub(decimals), out);
    }
}

fn put_scientific(decimal: Decimal, out: &mut Vec<u8>) {
    let power = decimal.leading_power();
    put_plain(Decimal { exponent: decimal.exponent - power, ..decimal }, 0, out);
    out.push(b'e');
    out.extend_from_slice(itoa::Buffer::new().format(power).as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(number: f64, digits: Digits) -> String {
        let mut out = Vec::new();
        print(number, digits, &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn usual_digits_hide_noise_and_keep_whole_numbers() {
        for (number, expected) in [
            (1.1 + 2.2, "3.3"),
            (70.0, "70"),
            (-0.0, "0"),
            (-0.05, "-0.05"),
            (2.0 / 3.0, "0.666666666666667"),
            (1.0 - f64::EPSILON, "1"),
            (100_000_000_000_000.5, "100000000000001"),
            (LARGEST_WHOLE, "9007199254740992"),
            (LARGEST_WHOLE + 2.0, "9.00719925474099e15"),
            (1e21, "1e21"),
            (1e-9, "0.000000001"),
            (-2.5e-10, "-2.5e-10"),
            (5e-324, "5e-324"),
            (f64::MAX, "1.79769313486232e308"),
            (crate::value::number::EMPTY, ""),
            (f64::NEG_INFINITY, "-inf"),
            (f64::NAN, "NaN"),
        ] {
            assert_eq!(text(number, Digits::Usual), expected);
        }
    }

    #[test]
    fn fixed_digits_round_as_printed_and_pad() {
        assert_eq!(text(2.675, Digits::Fixed(2)), "2.68");
        assert_eq!(text(-2.5, Digits::Fixed(0)), "-3");
        assert_eq!(text(-0.004, Digits::Fixed(2)), "0.00");
        assert_eq!(text(99.999, Digits::Fixed(2)), "100.00");
        assert_eq!(text(1e-11, Digits::Fixed(12)), "0.000000000010");
        assert_eq!(text(0.1, Digits::Fixed(20)), "0.10000000000000000000");
    }

    #[test]
    fn exact_digits_show_the_noise() {
        assert_eq!(text(0.1 + 0.2, Digits::Exact), "0.30000000000000004");
        assert_eq!(text(1200.0, Digits::Exact), "1200");
        assert_eq!(text(-0.0, Digits::Exact), "0");
    }

    #[test]
    fn every_path_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let size = random.u32(1..16);
            let short = random.u64(1..10u64.pow(size)) as f64 / 10f64.powi(random.i32(0..9));
            let near = f64::from_bits(short.to_bits() + random.u64(0..12) - 6);
            let middling = random.f64() * 10f64.powi(random.i32(-14..18));
            for number in [short, -near, middling, f64::from_bits(random.u64(1 << 52..0x7FE << 52))] {
                assert_eq!(text(number, Digits::Exact).parse(), Ok(number));
                let long = format!("{:.60e}", number.abs());
                let power: i32 = long[63..].parse().unwrap();
                let sixteen: u64 = long[..17].replace('.', "").parse().unwrap();
                let expected = match number.fract() == 0.0 && number.abs() <= LARGEST_WHOLE {
                    true => number.abs(),
                    false => format!("{}e{}", (sixteen + 5) / 10, power - 14).parse().unwrap(),
                };
                let printed = text(number, Digits::Usual);
                assert_eq!(printed.parse(), Ok(expected.copysign(number)), "{number:e}");
                if !printed.contains('e') {
                    assert_eq!(printed, expected.copysign(number).to_string());
                }
            }
        }
    }
}
