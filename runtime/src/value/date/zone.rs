//! Time zones. Their rules are built in, so a program gives the same answer on every machine, even on one
//! that has no zone database.

use std::cell::RefCell;

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};

use super::time::{SECOND, civil_time, shift};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::names;
use crate::value::{Datum, scalar};

/// What the clocks of a zone show at a time in UTC.
pub fn from_utc(time: i64, name: &str) -> Outcome<i64> {
    // jiff's instants end a day before the calendar does, and no zone changes its offset then.
    let instant = Timestamp::from_second(time.div_euclid(SECOND)).unwrap_or(Timestamp::MAX);
    with_zone(name, |zone| shift(time, zone.to_offset(instant).seconds().into(), SECOND))
}

/// The time in UTC at which the clocks of a zone show this. It is an error if they never do, or do so twice.
pub fn to_utc(time: i64, name: &str) -> Outcome<i64> {
    let shown = || scalar::to_string(Datum::Time(time));
    let choose = |before: Offset, after: Offset| {
        format!(
            "write its offset after it, {before} before the change or {after} after, and read that with `_time`"
        )
    };
    with_zone(name, |zone| match zone.to_ambiguous_timestamp(civil_time(time)?).offset() {
        AmbiguousOffset::Unambiguous { offset } => shift(time, (-offset.seconds()).into(), SECOND),
        AmbiguousOffset::Gap { before, after } => {
            Err(Fault::error(format!("the clocks in {name} skipped {}", shown())).hint(choose(before, after)))
        }
        AmbiguousOffset::Fold { before, after } => {
            Err(Fault::error(format!("the clocks in {name} showed {} twice", shown()))
                .hint(choose(before, after)))
        }
    })
}

pub fn check_zone(name: &str) -> Outcome {
    with_zone(name, |_| Ok(()))
}

/// Each thread keeps the zones that it has used, since the database takes a lock for every look-up.
fn with_zone<T>(name: &str, work: impl FnOnce(&TimeZone) -> Outcome<T>) -> Outcome<T> {
    const MOST_KEPT: usize = 32;
    thread_local!(static USED: RefCell<Vec<(String, TimeZone)>> = RefCell::default());
    USED.with_borrow_mut(|used| {
        if let Some((_, zone)) = used.iter().find(|(known, _)| known == name) {
            return work(zone);
        }
        let zone = TimeZoneDatabase::bundled().get(name).ok().filter(|zone| !zone.is_unknown());
        let zone = zone.ok_or_else(|| no_such_zone(name))?;
        used.truncate(MOST_KEPT - 1);
        used.push((name.to_owned(), zone.clone()));
        work(&zone)
    })
}

fn no_such_zone(name: &str) -> Fault {
    let all: Vec<String> = TimeZoneDatabase::bundled().available().map(|zone| zone.to_string()).collect();
    let town = name.replace(' ', "_");
    let of_town =
        all.iter().find(|zone| zone.rsplit('/').next().is_some_and(|last| last.eq_ignore_ascii_case(&town)));
    let near = of_town.map(String::as_str).or_else(|| names::nearest(name, all.iter().map(String::as_str)));
    Fault::error(format!("there is no time zone {}", quoted(name.as_bytes()))).hint(match near {
        Some(near) => format!("did you mean \"{near}\"?"),
        None => r#"a zone is named as in "Europe/Oslo", "America/New_York" or "UTC""#.to_owned(),
    })
}
