//! Finds the files whose names fit a pattern such as `sales-*.csv`.

use std::io;
use std::path::{Path, PathBuf};

use glob::MatchOptions;

use super::system::files::{NAMES_HAVE_CASE, spelled_like};

const OPTIONS: MatchOptions = MatchOptions {
    case_sensitive: NAMES_HAVE_CASE,
    require_literal_separator: false,
    require_literal_leading_dot: false,
};

/// Whether a path has wildcards, and no file has that very name.
pub fn is_pattern(path: &Path) -> bool {
    path.to_str().is_some_and(|text| text.contains(['*', '?', '['])) && !path.exists()
}

/// The matches in name order, or `None` if `path` is no pattern. Folders are left out, and so, as in a shell,
/// are names that start with a dot unless the pattern's does. So is the `~$` file that Excel keeps beside an
/// open workbook.
pub fn matches(path: &Path) -> Option<io::Result<Vec<PathBuf>>> {
    let found = glob::glob_with(path.to_str().filter(|_| is_pattern(path))?, OPTIONS).ok()?;
    let is_hidden = |path: &Path| {
        path.file_name().is_some_and(|name| matches!(name.as_encoded_bytes(), [b'.', ..] | [b'~', b'$', ..]))
    };
    let found = found.map(|found| found.map_err(io::Error::from)).collect::<io::Result<Vec<_>>>();
    Some(found.map(|mut found| {
        found.retain(|file| !file.is_dir() && (is_hidden(path) || !is_hidden(file)));
        found.sort();
        found.into_iter().map(|file| spelled_like(file, path)).collect()
    }))
}

/// Whether a file's own name fits the last part of a pattern.
pub fn name_fits(pattern: &Path, file: &Path) -> bool {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    glob::Pattern::new(&name(pattern)).is_ok_and(|pattern| pattern.matches_with(&name(file), OPTIONS))
}
