//! The servers that keep an analysis alive for other programs.

pub(crate) mod lsp;
pub(crate) mod serve;

use lsp_server::ErrorCode;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::answers::Error;

/// A request has room for a few files of the largest size.
const MAX_REQUEST_BYTES: u64 = 256 << 20;

fn too_large() -> String {
    format!("the request is larger than {} MiB", MAX_REQUEST_BYTES >> 20)
}

type Reply<T> = Result<T, Refusal>;

/// A JSON-RPC error.
#[derive(Serialize)]
struct Refusal {
    code: i32,
    message: String,
}

fn refusal(code: ErrorCode, message: impl ToString) -> Refusal {
    Refusal { code: code as i32, message: message.to_string() }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        refusal(if let Error::Analysis(_) = error { ErrorCode::InternalError } else { ErrorCode::InvalidParams }, error)
    }
}

fn parse<T: DeserializeOwned>(params: Value) -> Reply<T> {
    serde_json::from_value(params).map_err(|error| refusal(ErrorCode::InvalidParams, format!("bad params: {error}")))
}

/// JSON may spell half of a surrogate pair, and a `String` cannot hold one. U+FFFD has its length, in bytes and in UTF-16.
fn replace_lone_surrogates(mut json: &mut [u8]) {
    let is_half = |text: &[u8], second: &[u8]| matches!(text, [b'\\', b'u', b'd' | b'D', digit, _, _, ..] if second.contains(&digit.to_ascii_lowercase()));
    while let Some(start) = memchr::memchr2(b'\\', 0xed, json) {
        json = &mut json[start..];
        let (length, replacement) = match *json {
            _ if is_half(json, b"89ab") && is_half(&json[6..], b"cdef") => (12, ""),
            _ if is_half(json, b"89abcdef") => (6, r"\ufffd"),
            [0xed, 0xa0..=0xbf, 0x80..=0xbf, ..] => (3, "\u{fffd}"),
            [b'\\', _, ..] => (2, ""),
            _ => (1, ""),
        };
        json[..replacement.len()].copy_from_slice(replacement.as_bytes());
        json = &mut json[length..];
    }
}
