//! `isopath lsp`: the Language Server Protocol.
//!
//! One thread reads messages and another reports file events. This one takes all that is waiting before it does any
//! work, so a burst of keystrokes is one step for the rules, and a request can be cancelled until its turn comes.

mod calls;
mod diagnostics;
mod documents;
mod fixes;
mod group;
mod places;
mod progress;
mod session;
mod wire;

use std::collections::VecDeque;
use std::io;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde_json::{Value, json};
use session::Session;

use super::{Reply, refusal};
use crate::project::Options;

enum Event {
    Message(Message),
    Malformed(String),
    Disk(Vec<PathBuf>),
    Closed,
}

enum State {
    New,
    /// The process ends with it, so it is never freed.
    Running(ManuallyDrop<Box<Session>>),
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
                waiting.extend(session.next(&events));
            } else {
                waiting.extend(events.recv());
            }
            continue;
        }
        match (waiting.pop_front(), &mut state) {
            (Some(Event::Message(Message::Request(request))), _) => {
                let reply = match (&mut state, request.method.as_str()) {
                    (State::New, "initialize") => {
                        let session = Session::new(&request.params, config.clone(), options.clone(), sender.clone());
                        state = State::Running(ManuallyDrop::new(Box::new(session)));
                        Ok(capabilities())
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
                wire::respond(request.id, reply)?;
            }
            (Some(Event::Message(Message::Notification(Notification { method, params }))), state) => match state {
                _ if method == "exit" => return Ok(u8::from(!matches!(state, State::ShutDown))),
                State::Running(session) => session.notice(&method, params)?,
                _ => {}
            },
            (Some(Event::Disk(paths)), State::Running(session)) => session.changed_on_disk.extend(paths),
            (Some(Event::Message(Message::Response(response))), State::Running(session)) => session.hear(&response)?,
            (Some(Event::Malformed(cause)), _) => wire::refuse_malformed(cause)?,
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

fn read_messages(events: &Sender<Event>) {
    let mut input = io::stdin().lock();
    loop {
        let event = match wire::read(&mut input) {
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
            "referencesProvider": true,
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        },
        "serverInfo": { "name": "isopath", "version": env!("CARGO_PKG_VERSION") },
    })
}
