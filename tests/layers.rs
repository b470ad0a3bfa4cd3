//! Keeps the layers: each uses only those before it, and only one module calls the operating system.

use std::fs;
use std::path::{Path, PathBuf};

const RUNTIME: &[&str] = &["base", "value", "column", "io", "plan", "engine", "native", "host"];
const COMPILER: &[&str] =
    &["settings", "ir", "front", "source", "passes", "codegen", "driver", "pipeline", "editor"];

/// What code outside `base::os` may not mention.
const SYSTEM: &[&str] = &[
    "std::os",
    "std::fs",
    "std::env",
    "std::net",
    "process::Command",
    "process::exit",
    "libc::",
    "rustix::",
    "tempfile::",
    "stdin()",
    "stdout()",
    "stderr()",
    "println!",
    "print!",
    "IsTerminal",
    "File::open",
    "File::create",
    ".exists()",
    ".metadata()",
    "available_parallelism",
];

#[test]
fn the_runtimes_layers_look_only_down() {
    assert_eq!(upward_references("runtime/src", RUNTIME), [""; 0]);
}

#[test]
fn the_compilers_layers_look_only_down() {
    assert_eq!(upward_references("compiler", COMPILER), [""; 0]);
}

#[test]
fn only_one_module_calls_the_operating_system() {
    let sources = ["runtime/src", "compiler"].into_iter().flat_map(|folder| sources(&root(folder)));
    let mut found = Vec::new();
    for (path, code) in sources.filter(|(path, _)| !path.starts_with(root("runtime/src/base/os"))) {
        found.extend(
            SYSTEM
                .iter()
                .filter(|call| code.contains(**call))
                .map(|call| format!("{}: {call}", path.display())),
        );
    }
    assert_eq!(found, [""; 0]);
}

#[test]
fn references_are_found_however_they_are_written() {
    let code = "use crate::{a::{x, y}, b}; fn f() { crate::c::g(); super::h(); super::super::d::i() }";
    assert_eq!(top_modules_named(code, 2), ["a", "b", "c", "d"]);
}

fn upward_references(folder: &str, layers: &[&str]) -> Vec<String> {
    let (folder, mut found) = (root(folder), Vec::new());
    let rank = |name: &str| layers.iter().position(|layer| *layer == name);
    for (path, code) in sources(&folder) {
        let inside = path.strip_prefix(&folder).unwrap().with_extension("");
        let modules: Vec<&str> =
            inside.iter().filter_map(|part| part.to_str()).filter(|part| *part != "mod").collect();
        // These make up the `tgn` command and the library's front door.
        if ["lib", "main", "cli", "commands", "format_command", "lsp"].contains(&modules[0]) {
            continue;
        }
        let own = rank(modules[0]).unwrap_or_else(|| panic!("{} is in no layer", path.display()));
        let upward = top_modules_named(&code, modules.len())
            .into_iter()
            .filter(|name| rank(name).is_none_or(|used| used > own));
        found.extend(upward.map(|name| format!("{} uses {name}", path.display())));
    }
    found
}

/// The first name of each path from the crate's root, in code that lies `depth` modules below it.
fn top_modules_named(code: &str, depth: usize) -> Vec<String> {
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        let (mut braces, mut is_first) = (0, true);
        for (at, character) in path.char_indices() {
            match character {
                '{' => braces += 1,
                '}' => braces -= 1,
                ',' => is_first = braces == 1,
                _ if is_first && character.is_alphabetic() => {
                    names.push(
                        path[at..]
                            .chars()
                            .take_while(|&next| next.is_alphanumeric() || next == '_')
                            .collect(),
                    );
                    is_first = false;
                }
                _ => {}
            }
            if braces == 0 {
                break;
            }
        }
    }
    names
}

/// Each source file below a folder, without its comments and its tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        if path.is_dir() {
            found.extend(sources(&path));
        } else if (name.ends_with(".rs") && !name.ends_with("tests.rs")) || name.ends_with(".lalrpop") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.push((
                path,
                code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
            ));
        }
    }
    found
}

fn root(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)
}
