//! `tgn fmt`: lays out TableGen programs in their files, or says which are not laid out.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use tgn::{Language, SourceFile, editor};
use tgn_runtime::base::fault::{Fault, Outcome};
use tgn_runtime::base::limits;
use tgn_runtime::base::os::{files, streams};
use tgn_runtime::base::report::{Reporter, Source};
use tgn_runtime::io::input::expand;

use crate::commands::write;

/// A file that fails does not stop the others. The status is the worst of theirs.
pub fn fmt(arguments: &ArgMatches) -> Outcome<u8> {
    let paths = arguments.get_many::<PathBuf>("files").into_iter().flatten().map(|path| expand(path));
    let paths = paths.collect::<Outcome<Vec<_>>>()?.concat();
    let is_other = |path: &&PathBuf| {
        !is_standard_input(path) && !Language::of_path(path).is_some_and(Language::is_tablegen)
    };
    if let Some(other) = paths.iter().find(is_other) {
        return Err(Fault::usage(format!("{} is not a .tg program", other.display()))
            .hint("`tgn fmt` lays out only TableGen"));
    }
    Ok(paths
        .iter()
        .map(|path| Reporter::conclude(format_file(path, arguments.get_flag("check"))))
        .max()
        .unwrap_or(0))
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn format_file(path: &Path, only_checks: bool) -> Outcome<u8> {
    let (name, mut whole) = (path.display().to_string(), String::new());
    let file = if is_standard_input(path) { streams::standard_input() } else { files::open(path) };
    file.and_then(|file| file.take(limits::SOURCE_BYTES as u64 + 1).read_to_string(&mut whole))
        .map_err(|error| Fault::io(format_args!("read {name}"), &error))?;
    SourceFile::check_size(&name, whole.len())?;
    let text = whole.trim_start_matches('\u{feff}');
    let formatted = match editor::format(text) {
        Ok(formatted) => whole[..whole.len() - text.len()].to_owned() + &formatted,
        Err(fault) => {
            Reporter::new(Source {
                name,
                text: text.to_owned(),
                library_prefix: "_".to_owned(),
                parts: Vec::new(),
            })
            .show(&fault);
            return Ok(1);
        }
    };
    match (formatted == whole, only_checks) {
        (false, true) => write(None, format!("{name} is not formatted\n").as_bytes()).map(|()| 1),
        (_, false) if is_standard_input(path) => write(None, formatted.as_bytes()).map(|()| 0),
        (false, false) => write(Some(path), formatted.as_bytes()).map(|()| 0),
        (true, _) => Ok(0),
    }
}
