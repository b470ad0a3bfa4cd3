//! The machine's clock.

/// What the local clock shows, in microseconds since it showed the start of 1970.
pub fn local_time() -> i64 {
    let now = jiff::Zoned::now();
    now.timestamp().as_microsecond() + i64::from(now.offset().seconds()) * 1_000_000
}
