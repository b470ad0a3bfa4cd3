//! Times: a date with a time of day, to the microsecond and with no zone.

const SECOND: i64 = 1_000_000;
/// The microseconds in a day.
pub const DAY: i64 = 86_400 * SECOND;

/// The time at which a day starts.
#[inline]
pub fn midnight(days: i32) -> i64 {
    i64::from(days) * DAY
}

/// The day that a time falls on.
#[inline]
pub fn day_of(time: i64) -> i32 {
    time.div_euclid(DAY) as i32
}

/// Appends a time as `2024-03-04T09:30:00`, with `separator` for the `T` and a fraction if it has one.
pub fn print_time(time: i64, separator: u8, out: &mut Vec<u8>) {
    super::print(day_of(time), out);
    let (seconds, fraction) = (time.rem_euclid(DAY) / SECOND, time.rem_euclid(SECOND));
    for (mark, part) in [(separator, seconds / 3600), (b':', seconds / 60 % 60), (b':', seconds % 60)] {
        out.extend_from_slice(&[mark, b'0' + (part / 10) as u8, b'0' + (part % 10) as u8]);
    }
    if fraction != 0 {
        out.extend_from_slice(format!(".{fraction:06}").trim_end_matches('0').as_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_prints_with_only_the_fraction_that_it_has() {
        for (time, expected) in [
            (0, "1970-01-01T00:00:00"),
            (DAY + 61_250_000, "1970-01-02T00:01:01.25"),
            (-1, "1969-12-31T23:59:59.999999"),
        ] {
            let mut text = Vec::new();
            print_time(time, b'T', &mut text);
            assert_eq!(String::from_utf8(text).unwrap(), expected);
        }
    }
}
