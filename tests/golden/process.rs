//! Runs one command in a fresh folder and collects everything it does.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;
use std::{fs, thread};

use libtest_mimic::Failed;
use wait_timeout::ChildExt;

use crate::discover::files_under;

pub const TGN: &str = env!("CARGO_BIN_EXE_tgn");

/// Under `scripts/check-windows`, the `tgn.exe` that takes tgn's place.
pub fn windows_tgn() -> Option<PathBuf> {
    std::env::var_os("TGN_WINDOWS").map(PathBuf::from)
}

/// The tgn that links executables. Under `scripts/check-windows`, it is one that carries the runtime for Windows.
pub fn building_tgn() -> PathBuf {
    windows_tgn().and(std::env::var_os("TGN")).map_or(TGN.into(), PathBuf::from)
}

/// The tgn whose runs are compared with the transcripts.
pub fn tested_tgn() -> PathBuf {
    windows_tgn().unwrap_or(TGN.into())
}

/// Long enough for an unoptimised build on a busy machine, so only a hang reaches it.
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// The status with which `TGN_VERIFY=1` reports a leak or code that fails a verifier.
const VERIFICATION_FAILED: i32 = 70;

#[derive(Default)]
pub struct Invocation {
    pub arguments: Vec<String>,
    /// A file to feed through a pipe. Without one, standard input is an empty pipe.
    pub stdin: Option<String>,
    /// Standard output is closed after this many lines.
    pub head: Option<usize>,
}

impl Invocation {
    /// The same invocation, with `leading` before its arguments.
    pub fn after(mut self, leading: &[&str]) -> Self {
        self.arguments.splice(0..0, leading.iter().map(|&word| word.to_owned()));
        self
    }
}

#[derive(Clone)]
pub struct Observed {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub status: i32,
    /// The files that are new or changed, by name.
    pub written: BTreeMap<String, Vec<u8>>,
}

/// Runs `executable` among copies of `files`. A crash is a failure here, so no transcript can record one.
pub fn observe(
    executable: impl AsRef<OsStr>,
    invocation: &Invocation,
    files: &[PathBuf],
) -> Result<Observed, Failed> {
    let folder = tempfile::tempdir()?;
    for file in files {
        fs::copy(file, folder.path().join(file.file_name().ok_or("a file needs a name")?))?;
    }
    let before = contents(folder.path())?;
    let input = match &invocation.stdin {
        Some(name) => before.get(name).ok_or_else(|| format!("there is no {name} to pipe in"))?.as_slice(),
        None => &[],
    };
    let needs_wine =
        cfg!(unix) && Path::new(&executable).extension().is_some_and(|extension| extension == "exe");
    let mut command = Command::new(if needs_wine { "wine".as_ref() } else { executable.as_ref() });
    command.args(needs_wine.then_some(&executable));
    command.args(&invocation.arguments).current_dir(folder.path());
    let (status, output) = run(&mut command, input, invocation.head)?;

    let mut written = contents(folder.path())?;
    if let Some(lost) = before.keys().find(|name| !written.contains_key(*name)) {
        return Err(format!("the run removed {lost}").into());
    }
    written.retain(|name, content| before.get(name) != Some(content));
    Ok(Observed { stdout: output.stdout, stderr: output.stderr, status, written })
}

/// Runs a command with the verifiers on, and gives its exit status and output.
pub fn run(command: &mut Command, input: &[u8], head: Option<usize>) -> Result<(i32, Output), Failed> {
    command.env("TGN_VERIFY", "1").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let output = communicate(command.spawn()?, input, head)?;
    Ok((orderly_status(&output)?, output))
}

/// Serves each pipe from its own thread, since a child may block on any of the three.
fn communicate(mut child: Child, input: &[u8], head: Option<usize>) -> Result<Output, Failed> {
    let (Some(mut stdin), Some(stdout), Some(stderr)) =
        (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        return Err("the child has no pipes".into());
    };
    thread::scope(|scope| {
        // A program is free to stop reading early, so a failed write means nothing.
        scope.spawn(move || stdin.write_all(input).ok());
        let stdout = scope.spawn(move || read_lines(stdout, head));
        let stderr = scope.spawn(move || read_lines(stderr, None));
        let Some(status) = child.wait_timeout(TIME_LIMIT)? else {
            child.kill()?;
            child.wait()?;
            return Err(format!("killed after {} seconds", TIME_LIMIT.as_secs()).into());
        };
        Ok(Output {
            status,
            stdout: stdout.join().map_err(|_| "cannot read standard output")??,
            stderr: stderr.join().map_err(|_| "cannot read standard error")??,
        })
    })
}

/// Reads up to `limit` lines, then closes the pipe.
fn read_lines(pipe: impl Read, limit: Option<usize>) -> io::Result<Vec<u8>> {
    let (mut reader, mut bytes) = (BufReader::new(pipe), Vec::new());
    for _ in 0..limit.unwrap_or(usize::MAX) {
        if reader.read_until(b'\n', &mut bytes)? == 0 {
            break;
        }
    }
    Ok(bytes)
}

fn orderly_status(output: &Output) -> Result<i32, Failed> {
    let stderr = String::from_utf8_lossy(&output.stderr);
    let problem = match output.status.code() {
        None => format!("ended by {}", output.status),
        Some(VERIFICATION_FAILED) => "leaked, or failed a verifier".to_owned(),
        Some(_) if stderr.contains("panicked") => "panicked".to_owned(),
        Some(status) => return Ok(status),
    };
    Err(format!("{problem}\n{stderr}").into())
}

fn contents(folder: &Path) -> Result<BTreeMap<String, Vec<u8>>, Failed> {
    let entry = |path: PathBuf| Ok((path.strip_prefix(folder)?.display().to_string(), fs::read(&path)?));
    files_under(folder)?.into_iter().map(entry).collect()
}
