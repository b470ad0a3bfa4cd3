//! Regular expressions, compiled once on each thread that uses them.
//!
//! `regex-lite` defines what a pattern means, and compiles quickly. A pattern that is used often is also given to
//! `regex`, which is many times faster to match. That is asked only about ASCII text, where the two agree.

use std::cell::RefCell;
use std::ops::Range;

use regex::bytes::{self, CaptureLocations};

use crate::base::fault::{Fault, Outcome, quoted};
use crate::native::heap::check_length;

/// More than a formula is likely to use, and few enough to search one by one.
const KEPT: usize = 16;

/// After this many uses, a pattern is worth the slower compilation.
const OFTEN: usize = 64;

thread_local! {
    /// An entry depends only on its pattern, so the runs that share a thread can share it too.
    static COMPILED: RefCell<Vec<Regex>> = const { RefCell::new(Vec::new()) };
}

/// A compiled pattern, for one engine or for both.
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

    /// The text with every match changed to `new`, in which `$` and one digit stand for a group.
    pub fn replace(&mut self, text: &str, new: &str) -> Outcome<String> {
        let (mut replaced, mut end, count) =
            (String::with_capacity(text.len()), 0, self.plain.captures_len());
        let mut add = |group: &dyn Fn(usize) -> Option<Range<usize>>| {
            let whole = group(0).unwrap_or_default();
            replaced.push_str(&text[std::mem::replace(&mut end, whole.end)..whole.start]);
            expand(new, count, |index| &text[group(index).unwrap_or_default()], &mut replaced)?;
            check_length(replaced.len())
        };
        match self.fast_for(text) {
            Some((fast, _)) if !new.contains('$') => {
                fast.find_iter(text.as_bytes()).try_for_each(|found| add(&|_| Some(found.range())))
            }
            Some((fast, _)) => fast
                .captures_iter(text.as_bytes())
                .try_for_each(|groups| add(&|index| Some(groups.get(index)?.range()))),
            None => self
                .plain
                .captures_iter(text)
                .try_for_each(|groups| add(&|index| Some(groups.get(index)?.range()))),
        }?;
        Ok(replaced + &text[end..])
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

/// Appends `new`, with the text of each group that it names. There are `count` of those, the whole match among them.
fn expand<'a>(mut new: &str, count: usize, group: impl Fn(usize) -> &'a str, out: &mut String) -> Outcome {
    while let Some((before, after)) = new.split_once('$') {
        out.push_str(before);
        let (text, used) = match after.bytes().next() {
            Some(digit @ b'0'..=b'9') if usize::from(digit - b'0') >= count => {
                return Err(Fault::error(format!(
                    "the regular expression has no group {}",
                    char::from(digit)
                ))
                .hint("write `$$` for a dollar sign"));
            }
            Some(digit @ b'0'..=b'9') => (group(usize::from(digit - b'0')), 1),
            next => ("$", usize::from(next == Some(b'$'))),
        };
        out.push_str(text);
        new = &after[used..];
    }
    out.push_str(new);
    Ok(())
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
