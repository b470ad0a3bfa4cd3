//! One request and its response. `httparse` reads the request; every connection is closed after one.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::cancel::CancellationToken;
use crate::base::os::loopback::{self, Connection};
use crate::base::os::stack;

const LONGEST_HEAD: usize = 64 << 10;
const LONGEST_QUESTION: u64 = 1 << 20;
/// How long a client may take over a request's head, and how long it may pause after that.
const PATIENCE: Duration = Duration::from_secs(30);
const MOMENT: Duration = Duration::from_millis(250);

/// The page may load its own files and nothing else, and no other page may frame it, embed it or learn its address.
const COMMON_HEADERS: &str = "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n\
    Cross-Origin-Opener-Policy: same-origin\r\nCross-Origin-Resource-Policy: same-origin\r\n\
    Referrer-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\nConnection: close\r\n";

pub struct Request {
    pub method: String,
    pub target: String,
    pub hosts: Vec<String>,
    pub origins: Vec<String>,
    /// Of the body.
    pub length: u64,
}

pub struct Response {
    pub status: u16,
    pub media_type: &'static str,
    pub body: Vec<u8>,
}

pub struct Exchange<'a> {
    connection: &'a Connection,
    /// The start of the body, which came with the head.
    read_ahead: Vec<u8>,
}

impl Response {
    pub fn ok(media_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, media_type, body: body.into() }
    }

    pub fn json(value: &impl Serialize) -> Self {
        Self::ok("application/json", serde_json::to_vec(value).expect("a reply is plain data"))
    }

    /// `reason` is a sentence that the page can show.
    pub fn refusal(status: u16, reason: impl Into<String>) -> Self {
        Self { status, media_type: "text/plain; charset=utf-8", body: reason.into().into_bytes() }
    }

    pub fn not_found() -> Self {
        Self::refusal(404, "There is no such page.")
    }
}

impl<'a> Exchange<'a> {
    pub fn new(connection: &'a Connection) -> Self {
        let _ = connection.set_read_timeout(Some(PATIENCE)).and(connection.set_write_timeout(Some(PATIENCE)));
        Self { connection, read_ahead: Vec::new() }
    }

    pub fn read_request(&mut self) -> Result<Request, Response> {
        let (start, mut chunk) = (Instant::now(), [0; 4096]);
        while self.read_ahead.len() < LONGEST_HEAD && start.elapsed() < PATIENCE {
            let Ok(count @ 1..) = self.connection.read(&mut chunk) else { break };
            self.read_ahead.extend(&chunk[..count]);
            let mut headers = [httparse::EMPTY_HEADER; 100];
            let mut parsed = httparse::Request::new(&mut headers);
            match parsed.parse(&self.read_ahead) {
                Ok(httparse::Status::Partial) => {}
                Ok(httparse::Status::Complete(length)) => {
                    let request = Request::of(&parsed);
                    self.read_ahead.drain(..length);
                    return request;
                }
                Err(_) => break,
            }
        }
        Err(Response::refusal(400, "The request could not be read."))
    }

    pub fn body(&self, length: u64) -> impl Read {
        self.read_ahead.as_slice().chain(self.connection).take(length)
    }

    /// Reads the body as JSON, and responds with what `work` makes of it. The work is cancelled if the client leaves.
    pub fn answer<T: DeserializeOwned>(
        &self,
        request: &Request,
        work: impl FnOnce(T, &CancellationToken) -> Response,
    ) {
        if request.length > LONGEST_QUESTION {
            return self.respond(&Response::refusal(413, "The settings are too long."));
        }
        let mut body = Vec::new();
        let read = self.body(request.length).read_to_end(&mut body);
        let question = match read.and_then(|_| Ok(serde_json::from_slice(&body)?)) {
            Ok(question) => question,
            Err(error) => {
                return self
                    .respond(&Response::refusal(400, format!("The request could not be read: {error}.")));
            }
        };
        let (cancellation, is_done) = (CancellationToken::default(), AtomicBool::new(false));
        std::thread::scope(|scope| {
            let watching = stack::spawn(scope, false, || {
                self.wait_for_close(|| is_done.load(Relaxed));
                cancellation.cancel();
            });
            let busy = |_| Response::refusal(503, "The machine is too busy.");
            self.write(&watching.map_or_else(busy, |_| work(question, &cancellation)));
            is_done.store(true, Relaxed);
        });
    }

    pub fn respond(&self, response: &Response) {
        self.write(response);
        // Closing with bytes unread resets the connection, and the client might never see why it was refused.
        let start = Instant::now();
        self.wait_for_close(|| start.elapsed() > 4 * MOMENT);
    }

    fn write(&self, Response { status, media_type, body }: &Response) {
        let phrase = if *status == 200 { "OK" } else { "Refused" };
        let head = format!(
            "HTTP/1.1 {status} {phrase}\r\nContent-Type: {media_type}\r\nContent-Length: {}\r\n{COMMON_HEADERS}\r\n",
            body.len()
        );
        // A client that has gone needs no answer.
        let mut connection = self.connection;
        let _ = connection.write_all(head.as_bytes()).and_then(|()| connection.write_all(body));
        loopback::finish_writing(connection);
    }

    /// Discards whatever else the client sends.
    fn wait_for_close(&self, gives_up: impl Fn() -> bool) {
        let (mut connection, mut chunk) = (self.connection, [0; 4096]);
        let _ = connection.set_read_timeout(Some(MOMENT));
        let is_pause = |error: io::Error| {
            matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
        };
        while !gives_up() && connection.read(&mut chunk).map_or_else(is_pause, |count| count > 0) {}
    }
}

impl Request {
    fn of(parsed: &httparse::Request) -> Result<Self, Response> {
        let all = |name: &str| {
            let found = parsed.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
            Vec::from_iter(found.map(|header| String::from_utf8_lossy(header.value).into_owned()))
        };
        let length = match &all("Content-Length")[..] {
            _ if !all("Transfer-Encoding").is_empty() => None,
            [] => Some(0),
            [length] => length.parse().ok(),
            _ => None,
        };
        Ok(Self {
            method: parsed.method.unwrap_or_default().to_owned(),
            target: parsed.path.unwrap_or_default().to_owned(),
            hosts: all("Host"),
            origins: all("Origin"),
            length: length
                .ok_or_else(|| Response::refusal(411, "The request must state its length, once."))?,
        })
    }
}
