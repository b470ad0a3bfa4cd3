//! Links an object file with the runtime, to make an executable.

use std::io::ErrorKind;
use std::path::Path;

use tgn_runtime::base::fault::{Fault, Outcome};
use tgn_runtime::base::os::workspace::Workspace;

/// The linker's flags, in the order that they are tried. A static executable starts sooner and needs nothing
/// from the colleague's machine, but not every system has a static C library.
const WAYS: &[&[&str]] = if cfg!(target_os = "macos") {
    &[&["-Wl,-dead_strip"]]
} else {
    &[&["-static", "-s", "-Wl,--gc-sections"], &["-s", "-Wl,--gc-sections"]]
};

/// Has the C compiler link `object` with `archive`, which is the runtime as a static library.
pub fn link(object: &[u8], archive: &[u8], executable: &Path) -> Outcome {
    let cannot_write = |error| Fault::io(format!("write {}", executable.display()), &error);
    // Linking beside the target and renaming leaves an old executable whole if anything fails.
    let folder = Workspace::beside(executable).map_err(cannot_write)?;
    folder.write("program.o", object).map_err(cannot_write)?;
    folder.write("runtime.a", archive).map_err(cannot_write)?;

    let mut complaint = String::new();
    for flags in WAYS {
        let arguments =
            [&["program.o", "runtime.a", "-o", "program"], *flags, &["-lpthread", "-lm", "-ldl"]].concat();
        match folder.run("cc", &arguments).map_err(cannot_start)? {
            None => return folder.move_out("program", executable).map_err(cannot_write),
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
