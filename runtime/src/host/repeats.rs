//! Warns of a command line that gives two values where only the last counts.

use clap::ArgMatches;

use crate::base::fault::{Fault, quoted};

/// The options that take any number of values.
const REPEATABLE: [&str; 9] = ["files", "input", "set", "args", "sweep", "na", "such-that", "vary", "by"];

/// One warning for each option, and each parameter after `--set`, that has different values.
pub fn warnings(matches: &ArgMatches) -> Vec<Fault> {
    let values = |name: &str| -> Vec<String> {
        matches
            .get_raw(name)
            .into_iter()
            .flatten()
            .map(|value| value.to_string_lossy().into_owned())
            .collect()
    };
    let single = matches
        .ids()
        .map(|id| id.as_str())
        .filter(|name| *name != "goal")
        .filter(|name| !REPEATABLE.contains(name) || (*name == "by" && matches.contains_id("seek")));
    let mut given: Vec<(String, Vec<String>)> =
        single.map(|name| (format!("--{name}"), values(name))).collect();
    for (name, value) in values("set").iter().filter_map(|setting| setting.split_once('=')) {
        let option = format!("--set {}", name.trim().trim_start_matches('$'));
        match given.iter_mut().find(|(known, _)| *known == option) {
            Some((_, values)) => values.push(value.to_owned()),
            None => given.push((option, vec![value.to_owned()])),
        }
    }
    given.iter().filter_map(|(option, values)| overridden(option, values)).collect()
}

fn overridden(option: &str, values: &[String]) -> Option<Fault> {
    let last = values.last().filter(|&last| values.iter().any(|value| value != last))?;
    let hint = match option {
        "--sheet" => "give it once; `_read(path, sheet: \"name\")` reads another sheet",
        _ if option.starts_with("--set ") => "give it once; `--sweep` runs the program for several values",
        _ => "give it once",
    };
    let message =
        format!("`{option}` is given more than once, and only the last, {}, counts", quoted(last.as_bytes()));
    Some(Fault::warning(message).hint(hint))
}
