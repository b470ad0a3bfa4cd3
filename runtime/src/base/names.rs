//! Matches the names that people type against the names that exist.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::fault::Span;

/// A name, and where the program wrote it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A name without the case, spaces, `_` and `-` that files and programs tend to disagree on.
pub fn loosely(name: &str) -> String {
    loose_characters(name).collect()
}

/// Whether two names are the same when each is taken [`loosely`].
pub fn are_alike(left: &str, right: &str) -> bool {
    loose_characters(left).eq(loose_characters(right))
}

fn loose_characters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|&c| !(c.is_whitespace() || c == '_' || c == '-')).flat_map(char::to_lowercase)
}

/// `name`, or else the first of `name_2`, `name_3` and so on that is not taken.
pub fn unused(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut candidates =
        std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}_{number}")));
    candidates.find(|candidate| !is_taken(candidate)).expect("there is no end to the candidates")
}

/// Names the blank headings by their place, and numbers the repeated ones.
pub fn unique_names(headings: &[String]) -> Vec<String> {
    let written: HashSet<&str> = headings.iter().map(String::as_str).collect();
    let mut uses: HashMap<String, usize> = HashMap::new();
    let name = |(index, heading): (usize, &String)| {
        let base = if heading.is_empty() { format!("column_{}", index + 1) } else { heading.clone() };
        let count = uses.entry(base.clone()).or_default();
        loop {
            *count += 1;
            let name = if *count == 1 { base.clone() } else { format!("{base}_{count}") };
            // A made-up name must not take one that the file itself uses.
            if name == *heading || !written.contains(name.as_str()) {
                return name;
            }
        }
    };
    let mut names: Vec<String> = headings.iter().enumerate().map(name).collect();
    // Two made-up names can still meet, as when `column` is repeated beside a blank heading.
    if names.iter().collect::<HashSet<_>>().len() < names.len() {
        names = unique_names(&names);
    }
    names
}

/// The candidate that `name` is most likely a slip for, if any is near enough.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = loosely(name);
    let length = wanted.chars().count();
    let allowed = if length < 3 { 0 } else { (length / 3).min(3) };
    let distance = |candidate: &str| {
        let candidate = loosely(candidate);
        let close = candidate.chars().count().abs_diff(length) <= allowed;
        close.then(|| strsim::osa_distance(&wanted, &candidate)).filter(|&edits| edits <= allowed)
    };
    let scored = candidates.into_iter().filter_map(|candidate| Some((distance(candidate)?, candidate)));
    scored.min().map(|(_, candidate)| candidate)
}

/// A hint for a name that does not exist: the nearest one, or else those there are.
/// `plural` says what they are, such as "columns".
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>, plural: &str) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    match nearest(name, candidates.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if candidates.is_empty() => format!("there are no {plural}"),
        None => format!("the {plural} are {}", listed(candidates)),
    }
}

/// Names in backticks, with commas between; a long list is cut.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 20;
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(SHOWN).map(|name| format!("`{name}`")).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_finds_its_name_and_a_stranger_does_not() {
        let names = ["principal", "rate", "Unit Price", "x"];
        assert_eq!(nearest("principl", names), Some("principal"));
        assert_eq!(nearest("raet", names), Some("rate"));
        assert_eq!(nearest("unit_price", names), Some("Unit Price"));
        assert_eq!(nearest("y", names), None);
        assert_eq!(nearest("weight", names), None);
    }
}
