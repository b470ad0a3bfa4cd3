//! `--serve`: the server behind the live page.
//!
//! It keeps no state for a browser. Each request for a run names all of its settings and files, and is answered on a
//! thread of its own. A browser cancels a run by closing its connection, so a closed tab does too.
//!
//! | Address, after `/TOKEN/` | Gives |
//! |---|---|
//! | nothing, `*.css`, `*.js` | The page |
//! | `revision` | A number that grows when the source or a data file is saved |
//! | `model` | The description and the parameters |
//! | `run` (POST) | A report, or a sweep, a goal seek or a tornado, as markup |
//! | `download` (POST) | A report as a file |
//! | `upload` (POST) | The number by which later requests name this file |

mod analysis;
mod assets;
mod command_line;
mod download;
mod guard;
mod http;
mod model;
mod notice;
mod report;
mod scenario;
mod uploads;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, Weak};

use self::guard::Guard;
use self::http::{Exchange, Response};
use super::Build;
use super::watcher::{INTERVAL, Watcher};
use crate::base::fault::{Fault, Outcome};
use crate::base::os::loopback::{self, Connection, Listener};
use crate::base::os::{process, stack};
use crate::base::report::lock;
use crate::host::Options;
use crate::io::output::Destination;

/// So many connections may be waiting to show their token. One more ends the oldest, so that they cannot use up the
/// process's descriptors.
const MOST_STRANGERS: usize = 100;

struct Server {
    guard: Guard,
    /// What starts the program, as words.
    command: Vec<String>,
    /// The command line that started the server, from which every run starts.
    options: Options,
    edition: Mutex<Edition>,
    uploads: uploads::Uploads,
    recent: scenario::RecentRuns,
    pins: scenario::RecentRuns,
    strangers: Mutex<VecDeque<Weak<Connection>>>,
}

/// The program and its data between two saves.
#[derive(Clone)]
struct Edition {
    revision: u64,
    build: Arc<Build>,
}

pub fn serve(port: u16, command: Vec<String>, options: &Options, mut watcher: Watcher) -> Outcome<u8> {
    watcher.build().session().map_or(Ok(()), |session| scenario::refuse_writing(session.program()))?;
    let listener = Listener::open(port).map_err(|error| {
        Fault::io(format_args!("listen on port {port}"), &error)
            .hint("leave out `--port`, and a free one is taken")
    })?;
    let secret = || loopback::secret().map_err(|error| Fault::io("get a random token", &error));
    let server = Arc::new(Server {
        guard: Guard { token: secret()?, port: listener.port },
        command,
        options: options.clone(),
        edition: Mutex::new(Edition { revision: 0, build: watcher.build().clone() }),
        uploads: uploads::Uploads::new(&secret()?),
        recent: Default::default(),
        pins: Default::default(),
        strangers: Default::default(),
    });
    process::catch_interrupts();
    let accepting = server.clone();
    stack::detach(move || accepting.accept_all(&listener))
        .map_err(|error| Fault::io("start a thread", &error))?;
    watcher.build().reporter().show_all(&watcher.build().diagnostics);
    announce(&server.guard.address())?;

    while !process::is_interrupted() {
        if watcher.follow_source() | watcher.follow_data() {
            let mut edition = lock(&server.edition);
            *edition = Edition { revision: edition.revision + 1, build: watcher.build().clone() };
        }
        std::thread::sleep(INTERVAL);
    }
    server.uploads.close();
    Ok(0)
}

fn announce(address: &str) -> Outcome {
    let mut output = Destination::open(None)?;
    output.write(
        format!("The page is at {address}\nLeave this running while you use it. Ctrl+C stops it.\n")
            .as_bytes(),
    )?;
    loopback::open_in_browser(address);
    output.finish()
}

impl Server {
    fn accept_all(self: Arc<Self>, listener: &Listener) {
        loop {
            let Ok(connection) = listener.accept().map(Arc::new) else {
                std::thread::sleep(INTERVAL);
                continue;
            };
            let mut strangers = lock(&self.strangers);
            strangers.retain(|stranger| stranger.strong_count() > 0);
            if strangers.len() >= MOST_STRANGERS {
                strangers
                    .pop_front()
                    .and_then(|oldest| oldest.upgrade())
                    .inspect(|oldest| loopback::hang_up(oldest));
            }
            strangers.push_back(Arc::downgrade(&connection));
            drop(strangers);
            // Without a thread the connection is closed, and the page says so.
            let server = self.clone();
            let _ = stack::detach(move || server.attend(&connection));
        }
    }

    fn attend(&self, connection: &Arc<Connection>) {
        let mut exchange = Exchange::new(connection);
        let admitted =
            exchange.read_request().and_then(|request| Ok((self.guard.admit(&request)?.to_owned(), request)));
        let (name, request) = match admitted {
            Ok(admitted) => admitted,
            Err(refusal) => return exchange.respond(&refusal),
        };
        lock(&self.strangers).retain(|stranger| stranger.as_ptr() != Arc::as_ptr(connection));
        let edition = lock(&self.edition).clone();
        let response = match (request.method.as_str(), name.as_str()) {
            ("GET", "revision") => Response::json(&edition.revision),
            ("GET", "model") => Response::json(&model::describe(self, &edition)),
            ("GET", name) => assets::find(name),
            ("POST", "upload") => self.uploads.receive(request.length, &mut exchange.body(request.length)),
            ("POST", "run") => {
                return exchange.answer(&request, |asked, cancellation| {
                    report::answer(self, &edition, &asked, cancellation)
                });
            }
            ("POST", "download") => {
                return exchange.answer(&request, |asked, cancellation| {
                    download::answer(self, &edition, &asked, cancellation)
                });
            }
            _ => Response::not_found(),
        };
        exchange.respond(&response);
    }
}
