//! Checks times on seeded random instants against a model that shares no code with tgn: it walks the calendar
//! a month at a time, and knows the daylight-saving laws of Europe, the United States and New South Wales.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

/// A zone's law since 2008. Each change is a month, which of its Sundays (0 for the last), and an hour of
/// standard time.
struct Zone {
    name: &'static str,
    standard_hours: i64,
    forward: (i64, i64, i64),
    back: (i64, i64, i64),
}

const ZONES: [Zone; 3] = [
    Zone { name: "Europe/Oslo", standard_hours: 1, forward: (3, 0, 2), back: (10, 0, 2) },
    Zone { name: "America/New_York", standard_hours: -5, forward: (3, 2, 2), back: (11, 1, 1) },
    Zone { name: "Australia/Sydney", standard_hours: 10, forward: (10, 1, 2), back: (4, 1, 2) },
];

#[test]
fn zones_agree_with_their_laws() {
    let mut random = Rng::with_seed(12);
    let (mut input, mut expected) = ("seconds,zone,local\n".to_owned(), "there,back\n".to_owned());
    for _ in 0..3000 {
        let (zone, year) = (&ZONES[random.usize(..ZONES.len())], random.i64(2009..2040));
        let changes = zone.changes(year);
        let reach = [2, 2 * HOUR, 100 * DAY][random.usize(..3)];
        let instant = changes[random.usize(..2)] + random.i64(-reach..=reach);
        let local = spell(instant + zone.offset(instant));
        let is_repeated = (changes[1] - HOUR..changes[1] + HOUR).contains(&instant);
        let (given, back) = if is_repeated { Default::default() } else { (local.clone(), spell(instant)) };
        writeln!(input, "{instant},{},{given}", zone.name).unwrap();
        writeln!(expected, "{local},{back}").unwrap();
    }
    check(
        "_input.select(there: _in_zone(_unix_time(seconds), zone), back: _to_utc(local, zone))",
        &input,
        &expected,
    );
}

#[test]
fn parts_and_units_agree_with_the_calendar() {
    let mut random = Rng::with_seed(13);
    let (mut input, mut expected) = ("at,n\n".to_owned(), "t,h,monday,later,months,seconds\n".to_owned());
    for _ in 0..3000 {
        let (instant, months) = (random.i64(0..start_of(2200, 1)), random.i64(0..60));
        let offset = random.i64(0..14);
        let (year, month, day) = parts(instant);
        let (later_year, later_month) = (year + (month - 1 + months) / 12, (month - 1 + months) % 12 + 1);
        let later_day = day.min(days_in(later_year, later_month));
        let later = start_of(later_year, later_month) + (later_day - 1) * DAY + instant % DAY;
        // 1970 began on a Thursday.
        let monday = instant / DAY - (instant / DAY + 3) % 7;
        writeln!(input, "{}+{offset:02}:00,{months}", spell(instant + offset * HOUR)).unwrap();
        let (hour, monday) = (instant % DAY / HOUR, spell(monday * DAY));
        writeln!(
            expected,
            "{},{hour},{},{},{months},{}",
            spell(instant),
            &monday[..10],
            spell(later),
            later - instant
        )
        .unwrap();
    }
    let program = r#"_input.derive(t: _time(at)).derive(later: _add(t, n, "month"))
    .select(t, h: _hour(at), monday: _start_of(t, "week"), later,
        months: _elapsed(at, later, "month"), seconds: _elapsed(at, later, "second"))"#;
    check(program, &input, &expected);
}

fn check(program: &str, input: &str, expected: &str) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("times.csv");
    std::fs::write(&path, input).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
    let output = command.args(["jit", "-e", program, "--format", "csv"]).arg(path).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let found = String::from_utf8(output.stdout).unwrap();
    assert_eq!(found.lines().count(), expected.lines().count());
    for ((found, expected), given) in found.lines().zip(expected.lines()).zip(input.lines()) {
        assert_eq!(found, expected, "for {given}");
    }
}

impl Zone {
    /// The instants at which the clocks go forward and back.
    fn changes(&self, year: i64) -> [i64; 2] {
        [self.forward, self.back].map(|(month, which, hour)| {
            let start = start_of(year, month);
            let days = (0..days_in(year, month)).map(|day| start + day * DAY);
            let sundays: Vec<i64> = days.filter(|day| day / DAY % 7 == 3).collect();
            let place = if which == 0 { sundays.len() } else { which as usize };
            sundays[place - 1] + (hour - self.standard_hours) * HOUR
        })
    }

    fn offset(&self, instant: i64) -> i64 {
        let [forward, back] = self.changes(parts(instant).0);
        let is_summer = if forward < back {
            (forward..back).contains(&instant)
        } else {
            !(back..forward).contains(&instant)
        };
        (self.standard_hours + i64::from(is_summer)) * HOUR
    }
}

fn days_in(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Each month from 1969 on, with the second at which it starts.
fn months() -> impl Iterator<Item = (i64, i64, i64)> {
    let next = |&(year, month, start): &(i64, i64, i64)| {
        Some((year + month / 12, month % 12 + 1, start + days_in(year, month) * DAY))
    };
    std::iter::successors(Some((1969, 1, -365 * DAY)), next)
}

fn start_of(year: i64, month: i64) -> i64 {
    months().find(|found| (found.0, found.1) == (year, month)).unwrap().2
}

fn parts(instant: i64) -> (i64, i64, i64) {
    let (year, month, start) = months().take_while(|found| found.2 <= instant).last().unwrap();
    (year, month, (instant - start) / DAY + 1)
}

fn spell(instant: i64) -> String {
    let ((year, month, day), clock) = (parts(instant), instant.rem_euclid(DAY));
    format!("{year}-{month:02}-{day:02}T{:02}:{:02}:{:02}", clock / HOUR, clock / 60 % 60, clock % 60)
}
