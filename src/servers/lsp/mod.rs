//! `isopath lsp`: the Language Server Protocol.
//!
//! One thread reads messages and another reports file events. This one takes all that is waiting before it does any
//! work, so a burst of keystrokes is one step for the rules, and a request can be cancelled until its turn comes.

mod calls;
mod documents;
mod places;
mod session;

use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Write};
use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};
use session::Session;

use super::{MAX_REQUEST_BYTES, Reply, refusal, too_large};
use crate::project::Options;

const MAX_HEADER_BYTES: u64 = 8192;

enum Event {
    Message(Message),
    Malformed(String),
    Disk(Vec<PathBuf>),
    Closed,
}

enum State {
    New,
    Running(Box<Session>),
    ShutDown,
}

/// Returns the exit status, which the protocol wants to be 1 where no `shutdown` came first.
pub(crate) fn run(config: Option<PathBuf>, options: Options) -> io::Result<u8> {
    let (sender, events) = channel();
    let theirs = sender.clone();
    std::thread::spawn(move || read_messages(&theirs));
    let (mut state, mut waiting) = (State::New, VecDeque::new());
    loop {
        waiting.extend(events.try_iter());
        if waiting.is_empty() {
            if let State::Running(session) = &mut state {
                session.publish()?;
                waiting.extend(session.live.next(&events));
            } else {
                waiting.extend(events.recv());
            }
            continue;
        }
        match (waiting.pop_front(), &mut state) {
            (Some(Event::Message(Message::Request(request))), _) => {
                let reply = match (&mut state, request.method.as_str()) {
                    (State::New, "initialize") => {
                        let session = Session::start(&request.params, config.clone(), options.clone(), sender.clone());
                        session.map(|session| state = State::Running(Box::new(session))).map(|()| capabilities())
                    }
                    (State::New, _) => Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first")),
                    (State::ShutDown, _) => Err(refusal(ErrorCode::InvalidRequest, "the server is shut down")),
                    (State::Running(_), "initialize") => Err(refusal(ErrorCode::InvalidRequest, "it is initialized")),
                    (State::Running(_), "shutdown") => {
                        state = State::ShutDown;
                        Ok(Value::Null)
                    }
                    (State::Running(session), _) => answer(session, &request, || {
                        waiting.extend(events.try_iter());
                        waiting.iter().any(|event| cancels(event, &request.id))
                    }),
                };
                respond(request.id, reply)?;
            }
            (Some(Event::Message(Message::Notification(Notification { method, params }))), state) => match state {
                _ if method == "exit" => return Ok(u8::from(!matches!(state, State::ShutDown))),
                State::Running(session) => session.notice(&method, params)?,
                _ => {}
            },
            (Some(Event::Disk(paths)), State::Running(session)) => session.changed_on_disk.extend(paths),
            (Some(Event::Malformed(cause)), _) => {
                // The crate's responses always have an id.
                let error = refusal(ErrorCode::ParseError, cause);
                let text = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
                let mut out = io::stdout().lock();
                out.write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes())?;
                out.flush()?;
            }
            (Some(Event::Closed), state) => return Ok(u8::from(!matches!(state, State::ShutDown))),
            _ => {}
        }
    }
}

/// Catching up with edits is the long part, so a cancellation counts both before and after that.
fn answer(session: &mut Session, request: &Request, mut is_cancelled: impl FnMut() -> bool) -> Reply<Value> {
    let mut go_on = || if is_cancelled() { Err(refusal(ErrorCode::RequestCanceled, "cancelled")) } else { Ok(()) };
    go_on()?;
    session.settle()?;
    go_on()?;
    session.answer(&request.method, request.params.clone())
}

fn cancels(event: &Event, id: &RequestId) -> bool {
    matches!(event, Event::Message(Message::Notification(Notification { method, params }))
        if method == "$/cancelRequest" && params["id"] == json!(id))
}

/// The crate would make room for whatever length a header claims.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let mut headers = Vec::new();
    while !headers.ends_with(b"\n\r\n") && !headers.ends_with(b"\n\n") {
        if input.by_ref().take(MAX_HEADER_BYTES - headers.len() as u64).read_until(b'\n', &mut headers)? == 0 {
            break;
        }
    }
    let length = |line: &str| {
        let (name, value) = line.split_once(':')?;
        value.trim().parse::<u64>().ok().filter(|_| name.eq_ignore_ascii_case("Content-Length"))
    };
    match String::from_utf8_lossy(&headers).lines().filter_map(length).max() {
        Some(length) if length > MAX_REQUEST_BYTES => {
            io::copy(&mut input.take(length), &mut io::sink())?;
            Err(io::Error::new(io::ErrorKind::InvalidData, too_large()))
        }
        length => Message::read(&mut headers.chain(input.take(length.unwrap_or(0)))),
    }
}

fn read_messages(events: &Sender<Event>) {
    let mut input = io::stdin().lock();
    loop {
        let event = match read_message(&mut input) {
            Ok(Some(message)) => Event::Message(message),
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                Event::Malformed(error.to_string().chars().take(200).collect())
            }
            Ok(None) | Err(_) => return drop(events.send(Event::Closed)),
        };
        let _ = events.send(event);
    }
}

fn capabilities() -> Value {
    json!({
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL },
            "hoverProvider": true,
            "documentHighlightProvider": true,
            "definitionProvider": true,
            "implementationProvider": true,
            "callHierarchyProvider": true,
        },
        "serverInfo": { "name": "isopath", "version": env!("CARGO_PKG_VERSION") },
    })
}

fn respond(id: RequestId, reply: Reply<Value>) -> io::Result<()> {
    let response = match reply {
        Ok(result) => Response::new_ok(id, result),
        Err(error) => Response::new_err(id, error.code, error.message),
    };
    Message::from(response).write(&mut io::stdout().lock())
}

fn notify(method: &str, params: Value) -> io::Result<()> {
    Message::from(Notification::new(method.to_owned(), params)).write(&mut io::stdout().lock())
}
