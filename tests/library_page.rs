//! Keeps the function tables of docs/library.md the same as the library's declarations.
//!
//! `TGN_UPDATE=1 cargo test --test library_page` rewrites them.

use std::{env, fs};

use tgn_runtime::native::abi::Function;
use tgn_runtime::native::library::{AREAS, Area, signature};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/library.md");

#[test]
fn the_page_lists_every_function() {
    let page = fs::read_to_string(PAGE).expect("the page can be read");
    let current = AREAS.iter().fold(page.clone(), |page, area| with_table(&page, area));
    if env::var_os("TGN_UPDATE").is_some() {
        return fs::write(PAGE, current).expect("the page can be written");
    }
    assert!(page == current, "docs/library.md is out of date; run this test with TGN_UPDATE=1");
}

/// Replaces the table that opens the area's section, which other areas may share.
fn with_table(page: &str, area: &Area) -> String {
    let heading = format!("\n## {}\n\n", area.title);
    let (before, section) = page.split_once(&heading).unwrap_or_else(|| panic!("no section {}", area.title));
    let after: String = section.split_inclusive('\n').skip_while(|line| line.starts_with('|')).collect();
    let rows: String = AREAS
        .iter()
        .filter(|other| other.title == area.title)
        .flat_map(|other| other.functions)
        .copied()
        .map(row)
        .collect();
    format!("{before}{heading}| Function | Gives |\n|---|---|\n{rows}{after}")
}

fn row(function: &Function) -> String {
    format!("| `{}` | {} |\n", signature(function), function.help.trim().replace('|', "\\|"))
}
