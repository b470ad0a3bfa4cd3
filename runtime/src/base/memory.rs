//! The memory budget. Whatever keeps rows beyond one batch reserves their size here.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::fault::{Fault, Outcome};

/// A budget that all of a run's threads draw on. The default has no limit, and counts nothing.
#[derive(Clone, Debug, Default)]
pub struct MemoryPool(Option<Arc<Budget>>);

#[derive(Debug)]
struct Budget {
    limit: usize,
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
        Self(limit.map(|limit| Arc::new(Budget { limit, reserved: AtomicUsize::new(0) })))
    }

    /// A reservation of nothing, to be resized.
    pub fn reservation(&self) -> Reservation {
        Reservation { pool: self.clone(), bytes: 0 }
    }

    pub fn reserve(&self, bytes: usize) -> Outcome<Reservation> {
        let mut reservation = self.reservation();
        reservation.resize(bytes).map(|()| reservation)
    }
}

impl Reservation {
    /// If the pool has no room for the change, the reservation stays as it was.
    pub fn resize(&mut self, bytes: usize) -> Outcome {
        let Some(budget) = &self.pool.0 else { return Ok(()) };
        let change = |all: usize| Some(all - self.bytes + bytes).filter(|&all| all <= budget.limit);
        budget.reserved.fetch_update(Relaxed, Relaxed, change).map_err(|_| exceeded(budget.limit))?;
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.resize(0).expect("giving memory back needs no room");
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
        "raise `--memory`, or `select` fewer columns and filter rows before sorting, grouping or joining",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_goes_back_when_its_reservation_ends() {
        let pool = MemoryPool::new(Some(100));
        let mut first = pool.reserve(60).unwrap();
        assert!(pool.reserve(41).is_err() && first.resize(101).is_err());
        assert!(pool.reserve(40).is_ok());
        drop(first);
        assert!(pool.reserve(100).is_ok());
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
