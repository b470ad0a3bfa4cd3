//! Regular expressions, compiled once on each thread that uses them.
//!
//! `regex-lite` defines what a pattern means, and compiles quickly. A pattern that is used often is also given to
//! `regex`, which is many times faster to match. That is asked only about ASCII text, where the two agree.

use std::cell::RefCell;

use regex::bytes::{self, CaptureLocations};

use crate::base::fault::{Fault, Outcome, quoted};

/// More than a formula is likely to use, and few enough to search one by one.
const KEPT: usize = 16;

/// After this many uses, a pattern is worth the slower compilation.
const OFTEN: usize = 64;

thread_local! {
    /// An entry depends only on its pattern, so the runs that share a thread can share it too.
    static COMPILED: RefCell<Vec<Regex>> = const { RefCell::new(Vec::new()) };
}

pub struct Regex {
    plain: regex_lite::Regex,
    fast: Option<(bytes::Regex, CaptureLocations)>,
    uses: usize,
}

impl Regex {
    pub fn is_match(&mut self, text: &str) -> bool {
        match self.fast_for(text) {
            Some((fast, _)) => fast.is_match(text.as_bytes()),
            None => self.plain.is_match(text),
        }
    }

    /// The first group of the first match, or all of it if there are no groups.
    pub fn extract<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let has_groups = self.plain.captures_len() > 1;
        let range = match self.fast_for(text) {
            Some((fast, groups)) if has_groups => {
                fast.captures_read(groups, text.as_bytes())?;
                groups.get(1).map(|(start, end)| start..end)?
            }
            Some((fast, _)) => fast.find(text.as_bytes())?.range(),
            None if has_groups => self.plain.captures(text)?.get(1)?.range(),
            None => self.plain.find(text)?.range(),
        };
        Some(&text[range])
    }

    fn fast_for(&mut self, text: &str) -> Option<&mut (bytes::Regex, CaptureLocations)> {
        self.uses += 1;
        if self.uses == OFTEN {
            // A pattern that needs Unicode is refused, and stays with the plain engine.
            let fast = bytes::RegexBuilder::new(self.plain.as_str()).unicode(false).build().ok();
            self.fast = fast.map(|fast| {
                let groups = fast.capture_locations();
                (fast, groups)
            });
        }
        self.fast.as_mut().filter(|_| text.is_ascii())
    }
}

pub fn with_regex<T>(pattern: &str, apply: impl FnOnce(&mut Regex) -> T) -> Outcome<T> {
    COMPILED.with_borrow_mut(|compiled| {
        if let Some(regex) = compiled.iter_mut().find(|regex| regex.plain.as_str() == pattern) {
            return Ok(apply(regex));
        }
        compiled.truncate(KEPT - 1);
        compiled.insert(0, compile(pattern)?);
        Ok(apply(&mut compiled[0]))
    })
}

pub fn compile(pattern: &str) -> Outcome<Regex> {
    let plain = regex_lite::Regex::new(pattern).map_err(|error| {
        Fault::error(format!("{} is not a regular expression: {error}", quoted(pattern.as_bytes())))
            .hint("to match a sign such as `(` itself, write `[(]`; `_contains` looks for plain text")
    })?;
    Ok(Regex { plain, fast: None, uses: 0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_gives_the_same_answers_once_it_is_used_often() {
        let parts = r"a b K é . \d \W \s \b \B ^ $ [^a] [a-é] [[:upper:]] \xE9 (a|ab) (\w+) (b*) (?i) (?m) | * +? ? {2}";
        let parts = Vec::from_iter(parts.split(' '));
        let (mut random, mut fast) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..1000 {
            let pattern: String =
                (0..random.usize(1..6)).filter_map(|_| random.choice(&parts).copied()).collect();
            let Ok(mut often) = compile(&pattern) else { continue };
            often.uses = OFTEN - 1;
            for _ in 0..20 {
                let letters = ['a', 'a', 'b', 'k', 'K', '1', ' ', '\n', '\x0B', 'é'];
                let text: String = (0..random.usize(..7)).filter_map(|_| random.choice(letters)).collect();
                let mut once = compile(&pattern).unwrap();
                assert_eq!(often.is_match(&text), once.is_match(&text), "{pattern} in {text:?}");
                assert_eq!(often.extract(&text), once.extract(&text), "{pattern} in {text:?}");
            }
            fast += usize::from(often.fast.is_some());
        }
        assert!(fast > 500, "{fast}");
    }
}
