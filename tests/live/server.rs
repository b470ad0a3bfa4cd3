//! Starts `--serve` in a folder of its own, and speaks plain HTTP to it on loopback.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

pub const TGN: &str = env!("CARGO_BIN_EXE_tgn");

pub struct Server {
    pub child: Child,
    pub port: u16,
    pub token: String,
    pub folder: Folder,
}

pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

/// Has `m.tg`, and `tmp` as the temporary folder of what runs there.
pub struct Folder(TempDir);

impl Folder {
    pub fn new(program: &str, files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::create_dir(folder.path("tmp")).unwrap();
        files.iter().chain([&("m.tg", program)]).for_each(|(name, text)| folder.save(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// In one step, as an editor does.
    pub fn save(&self, name: &str, text: &str) {
        fs::write(self.path("new"), text).unwrap();
        fs::rename(self.path("new"), self.path(name)).unwrap();
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, words: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(words).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("BROWSER", "none").env("TMPDIR", self.path("tmp")).env("TGN_VERIFY", "1");
        command
    }
}

impl Server {
    pub fn jit(program: &str, files: &[(&str, &str)], words: &[&str]) -> Self {
        let folder = Folder::new(program, files);
        Self::start(folder.command(TGN, &[&["jit", "m.tg"], words].concat()), folder)
    }

    /// Under `jit`, and as an executable unless the linker is to be left out.
    pub fn both(program: &str) -> Vec<Self> {
        let mut servers = vec![Self::jit(program, &[], &[])];
        if std::env::var_os("TGN_JIT_ONLY").is_none() {
            let folder = Folder::new(program, &[]);
            assert!(folder.command(TGN, &["build", "m.tg"]).status().unwrap().success());
            servers.push(Self::start(folder.command(folder.path("m"), &[]), folder));
        }
        servers
    }

    fn start(mut command: Command, folder: Folder) -> Self {
        let mut child = command.arg("--serve").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (port, token) = line.split_once("http://127.0.0.1:").unwrap().1.split_once('/').unwrap();
        Self { child, port: port.parse().unwrap(), token: token.trim_end_matches('/').to_owned(), folder }
    }

    pub fn connect(&self, bytes: &[u8]) -> TcpStream {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.write_all(bytes).unwrap();
        stream
    }

    /// `{port}` and `{token}` in the text stand for the server's own.
    pub fn raw(&self, text: &str) -> Reply {
        Reply::read(self.connect(self.filled(text).as_bytes()))
    }

    pub fn filled(&self, text: &str) -> String {
        text.replace("{port}", &self.port.to_string()).replace("{token}", &self.token)
    }

    pub fn get(&self, name: &str) -> Reply {
        self.raw(&format!("GET /{{token}}/{name} HTTP/1.1\r\nHost: 127.0.0.1:{{port}}\r\n\r\n"))
    }

    pub fn begin_post(&self, name: &str, body: &str) -> TcpStream {
        let head = format!(
            "POST /{{token}}/{name} HTTP/1.1\r\nHost: localhost:{{port}}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        self.connect((self.filled(&head) + body).as_bytes())
    }

    pub fn post(&self, name: &str, body: &str) -> Reply {
        Reply::read(self.begin_post(name, body))
    }

    pub fn run(&self, question: Value) -> Value {
        self.post("run", &question.to_string()).json()
    }

    pub fn run_with(&self, settings: Value) -> Value {
        self.run(json!({"scenario": {"settings": settings}}))
    }

    /// Saves a file, and waits for the server to notice.
    pub fn save(&self, name: &str, text: &str) {
        let before = self.get("revision").json();
        self.folder.save(name, text);
        eventually(|| self.get("revision").json() != before);
    }

    /// A number from the process's status, such as `VmRSS` in kilobytes.
    #[cfg(target_os = "linux")]
    pub fn measure(&self, name: &str) -> usize {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        status.split_once(&format!("{name}:")).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Reply {
    pub fn read(mut stream: TcpStream) -> Self {
        let mut all = Vec::new();
        stream.read_to_end(&mut all).unwrap();
        let end = all.windows(4).position(|four| four == b"\r\n\r\n").unwrap();
        let head = String::from_utf8(all[..end].to_vec()).unwrap();
        Self { status: head[9..12].parse().unwrap(), head, body: all[end + 4..].to_vec() }
    }

    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.body).unwrap()
    }

    pub fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text());
        serde_json::from_slice(&self.body).unwrap()
    }
}

/// Waits for something that another process is sure to do. Only a hang reaches the limit.
pub fn eventually(mut has_happened: impl FnMut() -> bool) {
    let is_early = |_| !has_happened() && (std::thread::sleep(Duration::from_millis(20)), true).1;
    assert!(!(0..6000).all(is_early), "it never happened");
}

pub fn markup(reply: &Value) -> String {
    let blocks = reply["blocks"].as_array().unwrap_or_else(|| panic!("{reply}"));
    blocks.iter().map(|block| block["markup"].as_str().unwrap()).collect()
}

/// The text of each row of a reply's tables, with a space for each run of tags.
pub fn rows(reply: &Value) -> Vec<String> {
    let text = |line: &str| {
        Vec::from_iter(
            line.split('<')
                .filter_map(|part| part.split_once('>'))
                .map(|(_, text)| text)
                .filter(|text| !text.is_empty()),
        )
        .join(" ")
    };
    markup(reply).lines().filter(|line| line.contains("<td")).map(text).collect()
}
