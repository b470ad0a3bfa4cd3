//! The memory budget. Whatever keeps rows beyond one batch reserves their size here.
//!
//! An operator that can spill *asks* for memory, and goes to disk if there is none. One that cannot *takes* it,
//! which is an error past a budget that the user has set.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::fault::{Fault, Outcome};
use super::os::process;

/// Any table this small can be taken, whatever the budget. Nor is the system asked for its size until then.
const SMALL: usize = 16 << 20;

/// A budget that all of a run's threads draw on. The default counts nothing, for what is known to be small.
#[derive(Clone, Debug, Default)]
pub struct MemoryPool(Option<Arc<Budget>>);

#[derive(Debug)]
struct Budget {
    /// What the user has set. Otherwise the budget is most of what the system allows.
    limit: Option<usize>,
    reserved: AtomicUsize,
}

/// Bytes taken from a pool, which go back when it is dropped.
#[derive(Debug, Default)]
pub struct Reservation {
    pool: MemoryPool,
    bytes: usize,
}

impl MemoryPool {
    pub fn new(limit: Option<usize>) -> Self {
        Self(Some(Arc::new(Budget { limit, reserved: AtomicUsize::new(0) })))
    }

    /// The budget that the user has set.
    pub fn limit(&self) -> Option<usize> {
        self.0.as_ref()?.limit
    }

    /// A reservation of nothing, to be resized.
    pub fn reservation(&self) -> Reservation {
        Reservation { pool: self.clone(), bytes: 0 }
    }
}

impl Reservation {
    /// Takes memory. If the pool has no room for the change, the reservation stays as it was.
    pub fn resize(&mut self, bytes: usize) -> Outcome {
        let limit = self.pool.limit();
        if self.change(bytes, |all| limit.is_none_or(|limit| all <= limit.max(SMALL))) {
            Ok(())
        } else {
            Err(exceeded(limit.unwrap_or(0)))
        }
    }

    /// Asks for memory. Only half of the budget is given out so, since threads need room to work in.
    pub fn try_resize(&mut self, bytes: usize) -> bool {
        let limit = self.pool.limit();
        self.change(bytes, |all| match limit {
            Some(limit) => all <= limit / 2,
            None => all <= SMALL || all <= process::memory_allowed() / 5 * 2,
        })
    }

    fn change(&mut self, bytes: usize, fits: impl Fn(usize) -> bool) -> bool {
        let Some(budget) = self.pool.0.as_ref().filter(|_| bytes != self.bytes) else { return true };
        let changed =
            |all: usize| Some(all - self.bytes + bytes).filter(|&all| bytes < self.bytes || fits(all));
        let has_room = budget.reserved.fetch_update(Relaxed, Relaxed, changed).is_ok();
        self.bytes = if has_room { bytes } else { self.bytes };
        has_room
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.change(0, |_| true);
    }
}

/// Reads a size such as `512M` or `1.5G`. The units are powers of 1024, and a bare number is bytes.
pub fn parse_size(text: &str) -> Option<usize> {
    let text = text.trim().to_ascii_uppercase();
    let (number, unit) =
        text.split_at(text.find(|letter: char| letter.is_ascii_alphabetic()).unwrap_or(text.len()));
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|known| [*known, &format!("{known}B"), &format!("{known}IB")].contains(&unit))?;
    let bytes = number.trim().parse::<f64>().ok()? * (1u64 << (10 * power)) as f64;
    (bytes >= 1.0).then_some(bytes as usize)
}

#[cold]
fn exceeded(limit: usize) -> Fault {
    let size = if limit >= 1 << 20 { format!("{} MB", limit >> 20) } else { format!("{limit} bytes") };
    Fault::error(format!("this job needs more memory than its budget of {size}")).hint(
        "raise `--memory`, or `select` fewer columns; a pivot, `describe`, and a table that is printed in a format other than CSV, TSV or Parquet are kept whole",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_goes_back_when_its_reservation_ends() {
        let pool = MemoryPool::new(Some(100 << 20));
        let (mut first, mut second) = (pool.reservation(), pool.reservation());
        assert!(first.try_resize(40 << 20) && !second.try_resize(11 << 20));
        assert!(second.resize(60 << 20).is_ok() && second.resize(61 << 20).is_err());
        drop(first);
        assert!(second.resize(100 << 20).is_ok());
    }

    #[test]
    fn sizes_have_the_usual_units() {
        assert_eq!(
            ["512M", "1.5gb", "64 KiB", "9"].map(parse_size),
            [512 << 20, 3 << 29, 64 << 10, 9].map(Some)
        );
        assert_eq!(["", "M", "0", "-1G", "5X", "1e3"].map(parse_size), [None; 6]);
    }
}
