//! A report's text over many runs. What they all say stands once, and what differs is not lost.

use std::collections::{HashMap, HashSet};

use crate::base::fault::Outcome;
use crate::io::output::{Output, Prose};
use crate::native::prints::Passage;

/// The different texts that stood in one place, in the order of the runs.
#[derive(Default)]
pub struct Variants {
    texts: Vec<String>,
    seen: HashSet<String>,
}

impl Variants {
    pub fn add(&mut self, text: &str) {
        if self.seen.insert(text.to_owned()) {
            self.texts.push(text.to_owned());
        }
    }

    /// As one title or name.
    pub fn joined(&self) -> Option<String> {
        match &self.texts[..] {
            [] => None,
            [first, _, _, .., last] => Some(format!("{first} … {last}")),
            few => Some(few.join(" / ")),
        }
    }
}

/// The titles, headings and paragraphs of all runs.
#[derive(Default)]
pub struct Passages {
    /// Each with how many tables come before it.
    all: Vec<(usize, Prose, Variants)>,
    /// By the place in the program, and how often that had printed before in its run.
    places: HashMap<(u64, usize), usize>,
}

impl Passages {
    pub fn add_run(&mut self, run: &[Passage]) {
        let mut counts = HashMap::new();
        for Passage { kind, text, span, tables_before } in run {
            let count = *counts.entry(span.to_bits()).and_modify(|count| *count += 1).or_insert(0);
            let place = *self.places.entry((span.to_bits(), count)).or_insert(self.all.len());
            self.all.extend((place == self.all.len()).then(|| (*tables_before, *kind, Variants::default())));
            self.all[place].2.add(text);
        }
    }

    /// Prints those that come after so many tables.
    pub fn print(&self, tables: usize, output: &mut Output) -> Outcome {
        self.all.iter().filter(|(before, ..)| *before == tables).try_for_each(
            |(_, kind, variants)| match kind {
                Prose::Paragraph => {
                    variants.texts.iter().try_for_each(|text| output.print_prose(*kind, text))
                }
                _ => output.print_prose(*kind, &variants.joined().unwrap_or_default()),
            },
        )
    }
}
