//! The files of the page, which are part of the executable.

use super::http::Response;
use crate::io::output::live;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../page/", $name)))),*] };
}

const FILES: [(&str, &str); 12] = files![
    "index.html",
    "icon.svg",
    "page.css",
    "main.js",
    "address.js",
    "analyses.js",
    "controls.js",
    "dom.js",
    "input.js",
    "notices.js",
    "report.js",
    "server.js"
];

pub fn find(name: &str) -> Response {
    let name = if name.is_empty() { "index.html" } else { name };
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    match FILES.iter().find(|(known, _)| *known == name) {
        Some((_, text)) => Response::ok(media_type, *text),
        None if name == "report.css" => Response::ok(media_type, live::style_sheet()),
        None => Response::not_found(),
    }
}
