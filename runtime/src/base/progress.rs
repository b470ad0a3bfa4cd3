//! The progress bar: one line on standard error, after a second of work, and only on a terminal.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::os::streams;
use super::report::lock;

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(100);
const BAR: usize = 24;
const ERASE: &str = "\r\x1b[K";

/// A run's progress bar. The default shows nothing.
#[derive(Default)]
pub struct Progress(Option<Mutex<State>>);

struct State {
    due: Instant,
    is_shown: bool,
}

impl Progress {
    /// A bar on standard error, if that is a terminal.
    pub fn on_terminal() -> Self {
        Self(
            streams::errors_can_be_redrawn()
                .then(|| Mutex::new(State { due: Instant::now() + DELAY, is_shown: false })),
        )
    }

    /// Redraws the bar, if that is due. `share` is how much of the work is done, from 0 to 1, if its size is known.
    pub fn show(&self, share: Option<f64>, count: u64, noun: &str) {
        let Some(mut state) = self.0.as_ref().map(lock).filter(|state| Instant::now() >= state.due) else {
            return;
        };
        (state.due, state.is_shown) = (Instant::now() + INTERVAL, true);
        draw(&format!("{ERASE}{}", line(share, count, noun)));
    }

    /// Takes the bar away, and keeps it away for a moment, so that something else can be written.
    pub fn clear(&self) {
        if let Some(mut state) = self.0.as_ref().map(lock) {
            state.due = state.due.max(Instant::now() + INTERVAL);
            if std::mem::take(&mut state.is_shown) {
                draw(ERASE);
            }
        }
    }
}

fn line(share: Option<f64>, count: u64, noun: &str) -> String {
    let Some(share) = share.map(|share| share.clamp(0.0, 1.0)) else { return format!("{count} {noun}") };
    let filled = (share * BAR as f64) as usize;
    format!("[{}{}] {:3.0}%  {count} {noun}", "#".repeat(filled), " ".repeat(BAR - filled), share * 100.0)
}

fn draw(text: &str) {
    streams::write_error(text.as_bytes());
}

#[cfg(test)]
mod tests {
    use super::line;

    #[test]
    fn the_bar_fills_with_the_share_and_is_left_out_without_one() {
        assert_eq!(line(Some(0.25), 10, "rows"), "[######                  ]  25%  10 rows");
        assert_eq!(line(Some(1.5), 7, "rows"), "[########################] 100%  7 rows");
        assert_eq!(line(None, 3, "rows"), "3 rows");
    }
}
