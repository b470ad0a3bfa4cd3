//! Surveys a file of JSON Lines on all cores.
//!
//! Each thread guesses that a row starts after a line end. The guess is proved when the thread before it stops just
//! there. If not, or if anything is wrong with the file, one thread goes through it all and finds out what.

use super::keys::Repeats;
use super::survey::Survey;
use super::window::Window;
use crate::base::os::{process, stack};
use crate::io::input::MOST_COLUMNS;
use crate::io::input::listed::Mark;
use crate::io::input::source::ByteSource;

/// The fewest bytes that are worth a thread.
const LEAST_SHARE: u64 = 1 << 20;

/// How far a line end is looked for.
const REACH: usize = 64 << 10;

pub fn survey(source: &ByteSource, threads: usize) -> Option<Survey> {
    let (length, least) = (source.length()?, if process::has_small_batches() { 64 } else { LEAST_SHARE });
    let most = Some(length / least).filter(|&most| most > 1)?;
    let shares = Some(most.min(threads.min(process::cores()) as u64)).filter(|&shares| shares > 1)?;
    let mut starts =
        Vec::from_iter((1..shares).filter_map(|share| row_after(source, length / shares * share)));
    starts.dedup();
    let ends = || starts.iter().copied().chain([length]);
    let parts = std::thread::scope(|scope| {
        let start_thread =
            |(&start, end)| stack::spawn(scope, false, move || part(Window::at(source, start), end));
        let later = Vec::from_iter(starts.iter().zip(ends().skip(1)).map(start_thread));
        let mut parts = vec![part(Window::open(source).ok()?, ends().next()?)?];
        for thread in later {
            parts.push(thread.ok()?.join().ok()??);
        }
        Some(parts)
    })?;

    let (whole, _) = parts.into_iter().reduce(|(mut whole, lines), (next, more)| {
        // A part's headings have each key as often as any of its rows does, so they can stand for those rows.
        let mut repeats = Repeats::default();
        next.keys.headings().iter().for_each(|key| whole.keys.note(key, 0, &mut repeats));
        whole
            .marks
            .extend(next.marks.iter().map(|mark| Mark { offset: mark.offset, line: mark.line + lines }));
        whole.length = next.length;
        (whole, lines + more)
    })?;
    (!whole.marks.is_empty() && whole.keys.headings().len() <= MOST_COLUMNS).then_some(whole)
}

/// Where the first line after `offset` that looks like a row starts.
fn row_after(source: &ByteSource, offset: u64) -> Option<u64> {
    let mut bytes = vec![0; REACH];
    let count = source.read_at(offset, &mut bytes).ok()?;
    Some(offset + memchr::memmem::find(&bytes[..count], b"\n{")? as u64 + 1)
}

/// The rows up to `end` and the number of line ends, if there is nothing but rows, and the last stops there.
fn part(mut window: Window, end: u64) -> Option<(Survey, u64)> {
    let mut survey = Survey::default();
    while window.peek().ok()?.is_some() && window.offset < end {
        survey.row(&mut window, 1).ok()?;
    }
    (window.offset == end).then_some((survey, window.line - 1))
}
