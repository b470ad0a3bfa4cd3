//! What an editor is told, and `tgn fmt`. `neovim.lua` has the test with a real client.

mod columns;
mod format;
mod typing;

use std::fs;
use std::path::{Path, PathBuf};

use tgn::Language;
use tgn::editor::{Completions, Document, Headers, SuggestionKind};

const SALES: &str = "id,Unit Price,units,region,jan,feb,mar\n1,2.5,4,N,1,2,3\n2,3,1,S,4,5,6\n";
const REGIONS: &str = "region;code;Boss;units\nN;N;Ann;9\n";

/// A folder with `sales.csv`, which is the sample input, and `regions.csv`.
struct Project {
    folder: tempfile::TempDir,
    folders: [PathBuf; 1],
    path: String,
    headers: Headers,
}

impl Project {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("sales.csv", SALES),
            ("regions.csv", REGIONS),
            ("lib.tg", "// The first two.\nfunc top(t)\n    return t.head(2).derive(place: 1)\n"),
        ] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let (folders, path) = ([folder.path().to_owned()], folder.path().join("p.tg").display().to_string());
        Self { folder, folders, path, headers: Headers::default() }
    }

    fn document<'a>(&'a self, text: &'a str) -> Document<'a> {
        let (path, folders, headers) = (&self.path, &self.folders, &self.headers);
        Document { path, text, language: Language::tablegen(), folders, sample: Some("sales.csv"), headers }
    }

    /// `^` marks the cursor.
    fn complete(&self, marked: &str) -> Completions {
        let (cursor, text) = (marked.rfind('^').unwrap(), marked.replace('^', ""));
        std::iter::repeat_with(|| self.document(&text).complete(cursor))
            .find(|found| !found.is_incomplete)
            .unwrap()
    }

    fn offered(&self, marked: &str, kind: SuggestionKind) -> Vec<String> {
        self.complete(marked)
            .suggestions
            .into_iter()
            .filter(|found| found.kind == kind)
            .map(|found| found.text)
            .collect()
    }

    fn columns(&self, marked: &str) -> String {
        self.offered(marked, SuggestionKind::Column).join(" ")
    }
}

/// Every TableGen program in the project, with where it is from: files, samples in the docs, and `-e` in transcripts.
fn all_programs() -> Vec<(String, String)> {
    let (mut programs, root) = (Vec::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let mut paths =
        Vec::from(["README.md", "benches", "docs", "examples", "tests"].map(|name| root.join(name)));
    while let Some(path) = paths.pop() {
        paths.extend(fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
        let (name, text) = (
            path.strip_prefix(root).unwrap().display().to_string(),
            fs::read_to_string(&path).unwrap_or_default(),
        );
        let between = |start: &str, end: &str| {
            Vec::from_iter(
                text.split(start).skip(1).filter_map(|rest| Some(rest.split_once(end)?.0.to_owned())),
            )
        };
        let found = match path.extension().and_then(|extension| extension.to_str()) {
            Some("tg") => vec![text.trim_start_matches('\u{feff}').to_owned()],
            Some("md") => between("```tg\n", "```"),
            Some("cases") => between(" -e '", "'"),
            _ => Vec::new(),
        };
        programs.extend(found.into_iter().map(|program| (name.clone(), program)));
    }
    assert!(programs.len() > 500);
    programs
}
