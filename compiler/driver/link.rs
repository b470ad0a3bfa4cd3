//! Links an object file with the runtime, to make an executable.

use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;

use tgn_runtime::base::fault::{Fault, Outcome};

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
    let beside =
        executable.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let folder = tempfile::Builder::new().prefix(".tgn").tempdir_in(beside);
    // The error itself would name the temporary folder.
    let folder = folder.map_err(|error| match error.kind() {
        ErrorKind::NotFound => cannot_write(std::io::Error::other("its folder does not exist")),
        kind => cannot_write(kind.into()),
    })?;
    std::fs::write(folder.path().join("program.o"), object).map_err(cannot_write)?;
    std::fs::write(folder.path().join("runtime.a"), archive).map_err(cannot_write)?;

    let mut complaint = Vec::new();
    for flags in WAYS {
        let mut command = Command::new("cc");
        command.current_dir(folder.path()).args(["program.o", "runtime.a", "-o", "program"]).args(*flags);
        let result = command.args(["-lpthread", "-lm", "-ldl"]).output().map_err(cannot_start)?;
        if result.status.success() {
            return std::fs::rename(folder.path().join("program"), executable).map_err(cannot_write);
        }
        complaint = result.stderr;
    }
    Err(Fault::error("`cc` could not link the program")
        .hint(format!("it said: {}", String::from_utf8_lossy(&complaint).trim())))
}

fn cannot_start(error: std::io::Error) -> Fault {
    if error.kind() != ErrorKind::NotFound {
        return Fault::io("run `cc`", &error);
    }
    Fault::error("`tgn build` needs a C linker, and there is no `cc` on the PATH")
        .hint("install gcc or clang, or run the program with `tgn jit`, which needs none")
}
