//! Messages on stdin and stdout.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

use crate::servers::{MAX_REQUEST_BYTES, Reply, refusal, replace_lone_surrogates, too_large};

const MAX_HEADER_BYTES: u64 = 8192;

/// The crate would make room for whatever length a header claims.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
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
        length => {
            let mut body = Vec::new();
            input.take(length.unwrap_or(0)).read_to_end(&mut body)?;
            replace_lone_surrogates(&mut body);
            Message::read(&mut headers.chain(&body[..]))
        }
    }
}

pub(super) fn respond(id: RequestId, reply: Reply<Value>) -> io::Result<()> {
    let response = match reply {
        Ok(result) => Response::new_ok(id, result),
        Err(error) => Response::new_err(id, error.code, error.message),
    };
    Message::from(response).write(&mut io::stdout().lock())
}

pub(super) fn notify(method: &str, params: Value) -> io::Result<()> {
    Message::from(Notification::new(method.to_owned(), params)).write(&mut io::stdout().lock())
}

pub(super) fn ask(id: &str, method: &str, params: Value) -> io::Result<()> {
    Message::from(Request::new(id.to_owned().into(), method.to_owned(), params)).write(&mut io::stdout().lock())
}

/// This response has no id, and the crate's always do.
pub(super) fn refuse_malformed(cause: String) -> io::Result<()> {
    let text = json!({ "jsonrpc": "2.0", "id": null, "error": refusal(ErrorCode::ParseError, cause) }).to_string();
    let mut out = io::stdout().lock();
    out.write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes())?;
    out.flush()
}
