//! Turns the cells of a header into column names.

use std::collections::{HashMap, HashSet};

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
