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
