//! Links an object file with the runtime, to make an executable.

use std::io::ErrorKind;

use tgn_runtime::base::fault::{Fault, Outcome, Severity};
use tgn_runtime::base::os::workspace::Workspace;

/// The linker's flags, in the order that they are tried. A static executable starts sooner and needs nothing
/// from the colleague's machine, but not every system has a static C library.
const WAYS: &[&[&str]] = if cfg!(target_os = "macos") {
    &[&["-Wl,-dead_strip"]]
} else {
    &[&["-static", "-s", "-Wl,--gc-sections"], &["-s", "-Wl,--gc-sections"]]
};

/// A linked program.
pub struct Executable {
    pub bytes: Vec<u8>,
    /// Says so if it had to be linked dynamically.
    pub note: Option<Fault>,
}

/// Has the C compiler link `object` with `archive`, which is the runtime as a static library.
pub fn link(object: &[u8], archive: &[u8]) -> Outcome<Executable> {
    let cannot_write =
        |error| Fault::io("link in the temporary folder", &error).hint("`TMPDIR` can name another");
    let folder = Workspace::new().map_err(cannot_write)?;
    folder.write("program.o", object).map_err(cannot_write)?;
    folder.write("runtime.a", archive).map_err(cannot_write)?;

    let mut complaint = String::new();
    for (failures, flags) in WAYS.iter().enumerate() {
        let arguments =
            [&["program.o", "runtime.a", "-o", "program"], *flags, &["-lpthread", "-lm", "-ldl"]].concat();
        match folder.run("cc", &arguments).map_err(cannot_start)? {
            None => {
                return Ok(Executable {
                    bytes: folder.read("program").map_err(cannot_write)?,
                    note: (failures > 0).then(linked_dynamically),
                });
            }
            Some(said) => complaint = said,
        }
    }
    Err(Fault::error("`cc` could not link the program").hint(format!("it said: {}", complaint.trim())))
}

fn cannot_start(error: std::io::Error) -> Fault {
    if error.kind() != ErrorKind::NotFound {
        return Fault::io("run `cc`", &error);
    }
    Fault::error("`tgn build` needs a C linker, and there is no `cc` on the PATH")
        .hint("install gcc or clang, or run the program with `tgn jit`, which needs none")
}

fn linked_dynamically() -> Fault {
    Fault::new(
        Severity::Note,
        "the executable could not be linked statically, so it needs a C library like this machine's",
    )
    .hint("to make one that runs anywhere, install the static C library, such as `glibc-static`")
}
