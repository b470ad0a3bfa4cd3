//! Tells when ordering dates and times as text puts them in the wrong order.

use std::cmp::Ordering;

use super::clock::{self, Clock};
use super::{is_unsortable, midnight};
use crate::base::fault::Fault;
use crate::base::report::Reporter;
use crate::value::DateOrder;

/// How a time is spelt, as far as its order goes. Times of one layout order rightly as text, but for AM and PM.
#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    /// What stands between the date and the clock, if there is a date.
    separator: Option<u8>,
    hour_digits: usize,
    pub has_meridiem: bool,
    offset: Option<i64>,
}

impl Layout {
    /// The layout of a clock reading that stands alone or after an ISO date.
    pub fn of(text: &[u8]) -> Option<Layout> {
        let (days, Clock { hour_digits, has_meridiem, offset, .. }) = read(text)?;
        Some(Layout { separator: days.map(|_| text[10]), hour_digits, has_meridiem, offset })
    }

    /// Warns, once, that times like this one were ordered as text.
    pub fn warn(self, reporter: &Reporter) {
        warn_of_times(self.separator.is_some(), reporter);
    }
}

/// Warns, once, if this text is a date in a spelling that does not order as the calendar does.
#[inline]
pub fn warn_if_unsortable(text: &[u8], reporter: &Reporter) {
    if !is_unsortable(text) {
        return;
    }
    if clock::has_time(text) {
        return warn_of_times(true, reporter);
    }
    let warning = Fault::warning("text that looks like dates was ordered as text, not by the calendar")
        .hint("wrap it in `_date` to order it as dates");
    reporter.show_once("dates as text", &warning);
}

/// The order of two texts that are both shaped like `2024-03-04`. Those need no other look, and no warning.
#[inline(always)]
pub fn order_if_iso(left: &[u8], right: &[u8]) -> Option<Ordering> {
    let digits = |text: &[u8]| {
        let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] = text else { return None };
        let word = u64::from_be_bytes([y0, y1, y2, y3, m0, m1, d0, d1]);
        let values = word ^ u64::from_be_bytes([b'0'; 8]);
        ((values | values.wrapping_add(u64::from_be_bytes([6; 8]))) & u64::from_be_bytes([0xF0; 8]) == 0)
            .then_some(word)
    };
    Some(digits(left)?.cmp(&digits(right)?))
}

/// Warns, once, if two texts are dates or times whose order as text cannot be trusted.
#[inline]
pub fn warn_if_misordered(left: &[u8], right: &[u8], reporter: &Reporter) {
    [left, right].into_iter().for_each(|text| warn_if_unsortable(text, reporter));
    // Nearly all text leaves here: it has no colon where a clock's would be.
    let may_be_time = |text: &[u8]| [1, 2, 3, 12, 13].iter().any(|&place| text.get(place) == Some(&b':'));
    if may_be_time(left)
        && may_be_time(right)
        && let Some((order, have_dates)) = order_as_times(left, right)
        && order.is_ne()
        && order != left.cmp(right)
    {
        warn_of_times(have_dates, reporter);
    }
}

/// The order of two times, or of two clock readings, and whether they have dates.
fn order_as_times(left: &[u8], right: &[u8]) -> Option<(Ordering, bool)> {
    let ((left_days, left), (right_days, right)) = (read(left)?, read(right)?);
    // Against a time with no offset, the clock as written is what is meant.
    let (left_offset, right_offset) = left.offset.zip(right.offset).unwrap_or_default();
    let time =
        |days: Option<i32>, clock: Clock, offset| midnight(days.unwrap_or(0)) + clock.microseconds - offset;
    let order = time(left_days, left, left_offset).cmp(&time(right_days, right, right_offset));
    (left_days.is_some() == right_days.is_some()).then_some((order, left_days.is_some()))
}

fn read(text: &[u8]) -> Option<(Option<i32>, Clock)> {
    if text.get(..10).and_then(super::read::read_iso).is_none() {
        return Some((None, clock::read_clock(text)?));
    }
    let (days, clock) = clock::read_parts(text, DateOrder::Unknown).ok()?;
    Some((Some(days), clock?))
}

#[cold]
fn warn_of_times(have_dates: bool, reporter: &Reporter) {
    let (topic, hint) = match have_dates {
        true => ("times as text", "wrap it in `_time` to order it as times"),
        false => ("clocks as text", "wrap it in `_duration` to order it by hours and minutes"),
    };
    let warning = Fault::warning("text that looks like times was ordered as text, not by the clock");
    reporter.show_once(topic, &warning.hint(hint));
}
