//! `tgn lsp`: answers an editor on standard input and output, by the Language Server Protocol.
//!
//! The answers come from `tgn::editor`. This keeps the open texts, and checks a changed one when no message is waiting.

mod answers;
mod places;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use tgn::Language;
use tgn::editor::{Document, Headers};
use tgn_runtime::base::fault::{Fault, Outcome};

/// How often an idle server looks whether a slow file's header has come.
const IDLE: Duration = Duration::from_millis(200);
/// A check waits this long, as the request for completions comes right after the change that it follows.
const LULL: Duration = Duration::from_millis(5);

struct Server {
    connection: Connection,
    /// By their URIs.
    texts: HashMap<String, OpenText>,
    unchecked: BTreeSet<String>,
    headers: Headers,
    root: Option<PathBuf>,
    /// The sample input that the editor's settings name.
    sample: Option<String>,
    has_mentioned_sample: bool,
    is_shut_down: bool,
}

struct OpenText {
    text: String,
    version: Value,
    path: String,
    language: &'static Language,
    /// Where its data files are looked for.
    folders: Vec<PathBuf>,
}

/// Serves until the editor says `exit` or goes away, and gives the exit status.
pub fn serve() -> Outcome<u8> {
    let (connection, threads) = Connection::stdio();
    let broken = |error: lsp_server::ProtocolError| {
        Fault::error(format!("the editor did not start the exchange: {error}"))
            .hint("`tgn lsp` is for an editor to run")
    };
    let (id, start) = connection.initialize_start().map_err(broken)?;
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "completionProvider": { "triggerCharacters": [".", "(", "`", "$"] },
        "hoverProvider": true,
        "definitionProvider": true,
        "documentFormattingProvider": true,
    });
    let about = json!({ "name": "tgn", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": capabilities, "serverInfo": about }))
        .map_err(broken)?;
    let is_shut_down = Server {
        connection,
        texts: HashMap::new(),
        unchecked: BTreeSet::new(),
        headers: Headers::default(),
        root: start["rootUri"].as_str().and_then(places::path_of),
        sample: sample_in(&start["initializationOptions"]),
        has_mentioned_sample: false,
        is_shut_down: false,
    }
    .run();
    threads.join().map_err(|error| Fault::io("talk to the editor", &error))?;
    Ok(u8::from(!is_shut_down))
}

fn sample_in(settings: &Value) -> Option<String> {
    settings["input"].as_str().filter(|path| !path.is_empty()).map(str::to_owned)
}

impl Server {
    /// Says whether the editor asked for a shutdown before it ended.
    fn run(mut self) -> bool {
        loop {
            match self.connection.receiver.recv_timeout(if self.unchecked.is_empty() { IDLE } else { LULL }) {
                Ok(Message::Request(request)) => {
                    let response = self.answer(request);
                    self.send(response);
                }
                Ok(Message::Notification(Notification { method, .. })) if method == "exit" => {
                    return self.is_shut_down;
                }
                Ok(Message::Notification(notification)) => _ = self.note(&notification),
                Ok(Message::Response(_)) => {}
                Err(error) if error.is_disconnected() => return self.is_shut_down,
                Err(_) => self.check_one(),
            }
        }
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        let document = self.document(uri).filter(|document| document.language.is_tablegen());
        let cursor =
            document.as_ref().map_or(0, |document| places::offset(document.text, &params["position"]));
        let mut lacks_sample = false;
        let result = match method.as_str() {
            _ if self.is_shut_down => {
                return Response::new_err(
                    id,
                    ErrorCode::InvalidRequest as i32,
                    "the server is shut down".into(),
                );
            }
            "shutdown" => None,
            "textDocument/completion" => document.map(|document| {
                let completions = document.complete(cursor);
                lacks_sample = completions.lacks_sample;
                answers::completion(&document, &completions, cursor)
            }),
            "textDocument/hover" => document.and_then(|document| answers::hover(&document, cursor)),
            "textDocument/definition" => {
                document.and_then(|document| answers::definition(&document, uri, cursor))
            }
            "textDocument/formatting" => document.and_then(|document| answers::formatting(&document)),
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("tgn does not offer {method}"),
                );
            }
        };
        self.is_shut_down = method == "shutdown";
        if lacks_sample && !std::mem::replace(&mut self.has_mentioned_sample, true) {
            let message = "To have the columns of _input completed, name a sample file in a comment: // @input sales.csv";
            self.send(Notification::new(
                "window/showMessage".into(),
                json!({ "type": 3, "message": message }),
            ));
        }
        Response::new_ok(id, result)
    }

    fn note(&mut self, Notification { method, params }: &Notification) -> Option<()> {
        let about = &params["textDocument"];
        let uri = about["uri"].as_str().unwrap_or_default().to_owned();
        match method.as_str() {
            "textDocument/didOpen" => _ = self.texts.insert(uri.clone(), self.open(&uri, about)?),
            "textDocument/didChange" => {
                let open = self.texts.get_mut(&uri)?;
                params["contentChanges"]
                    .as_array()?
                    .iter()
                    .for_each(|change| places::apply(&mut open.text, change));
                open.version = about["version"].clone();
            }
            "textDocument/didClose" => {
                self.texts.remove(&uri);
                self.publish(json!({ "uri": uri, "diagnostics": [] }));
            }
            "workspace/didChangeConfiguration" if params["settings"]["tgn"].is_object() => {
                self.sample = sample_in(&params["settings"]["tgn"])
            }
            // The others may use the file that was saved.
            "textDocument/didSave" => self.unchecked.extend(self.texts.keys().cloned()),
            _ => return None,
        }
        self.unchecked.insert(uri);
        Some(())
    }

    fn open(&self, uri: &str, about: &Value) -> Option<OpenText> {
        let path = places::path_of(uri).unwrap_or_else(|| uri.into());
        let language = Language::of_path(&path).or_else(|| Language::named(about["languageId"].as_str()?));
        let folders = path
            .parent()
            .into_iter()
            .chain(self.root.as_deref())
            .chain([Path::new(".")])
            .map(Path::to_owned)
            .collect();
        let (text, version) = (about["text"].as_str()?.to_owned(), about["version"].clone());
        Some(OpenText {
            text,
            version,
            path: path.display().to_string(),
            language: language.unwrap_or(Language::tablegen()),
            folders,
        })
    }

    fn check_one(&mut self) {
        if self.headers.take_news() {
            self.unchecked.extend(self.texts.keys().cloned());
        }
        if let Some(uri) = self.unchecked.pop_first()
            && let Some(document) = self.document(&uri)
        {
            self.publish(json!({ "uri": uri, "version": self.texts[&uri].version, "diagnostics": answers::diagnostics(&document) }));
        }
    }

    fn document(&self, uri: &str) -> Option<Document<'_>> {
        let OpenText { text, path, language, folders, .. } = self.texts.get(uri)?;
        Some(Document {
            path,
            text,
            language,
            folders,
            sample: self.sample.as_deref(),
            headers: &self.headers,
        })
    }

    fn publish(&self, diagnostics: Value) {
        self.send(Notification::new("textDocument/publishDiagnostics".into(), diagnostics));
    }

    /// If the editor has gone, the next wait for a message finds that out.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }
}
