//! An editor must get an answer about any text, and formatting must change only white space, once.

use tgn::Language;
use tgn::editor::{Document, Headers, format};

pub fn ask(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let (language, headers) = (Language::tablegen(), &Headers::default());
    let document = Document { path: "program", text, language, folders: &[], sample: None, headers };
    for cursor in [text.floor_char_boundary(text.len() / 2), text.len()] {
        assert!(text.get(document.complete(cursor).replaced).is_some());
        document.meaning(cursor);
    }
    if let Ok(formatted) = format(text) {
        let [before, after] = [text, &formatted].map(|text| String::from_iter(text.split_whitespace()));
        assert_eq!(before, after);
        assert_eq!(format(&formatted).ok(), Some(formatted));
    }
}
