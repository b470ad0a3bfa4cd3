//! Runs programs in this process, as a caller of the library does.

use tgn::driver::jit::{self, Loaded};
use tgn::{Language, Settings, SourceFile};
use tgn_runtime::host::Options;

pub fn load(text: &str) -> Loaded {
    let settings = Settings { cancellable: true, ..Settings::default() };
    let compilation = tgn::compile(&SourceFile::new("p.tg", text, Language::tablegen()).unwrap(), settings);
    let module = compilation.program.unwrap_or_else(|_| panic!("{:?}", compilation.diagnostics));
    jit::load(&module, settings).unwrap()
}

/// The status, the output as CSV, and the messages.
pub fn run(program: &Loaded, words: &[&str]) -> (u8, String, String) {
    let options = Options::parse(words.iter().copied().chain(["--format", "csv"])).unwrap();
    let capture = program.session().capture(&options, &Default::default());
    (capture.status, String::from_utf8(capture.output.clone()).unwrap(), capture.rendered_messages())
}

/// A file in a folder that is removed when this is dropped.
pub struct DataFile {
    pub path: String,
    _folder: tempfile::TempDir,
}

impl DataFile {
    pub fn new(content: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("data.csv").to_str().unwrap().to_owned();
        std::fs::write(&path, content).unwrap();
        Self { path, _folder: folder }
    }
}
