//! `isopath serve`: JSON-RPC 2.0, one message a line.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, Read, Write};
use std::path::PathBuf;

use clap::ValueEnum;
use lsp_server::ErrorCode;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{MAX_REQUEST_BYTES, Reply, parse, refusal, too_large};
use crate::answers::{Error, Position};
use crate::datalog::{load, proof};
use crate::output::{GraphFormat, callgraph, sarif, tables};
use crate::project::real_path;
use crate::script::Query;
use crate::workspace::Live;

#[derive(Deserialize)]
struct Update {
    files: BTreeMap<PathBuf, Option<String>>,
}

#[derive(Deserialize)]
struct Reload {
    files: Option<Vec<PathBuf>>,
}

#[derive(Deserialize)]
struct Formatted {
    format: Option<String>,
}

#[derive(Deserialize)]
struct AtPlace {
    at: String,
    with: Option<String>,
    is: Option<String>,
    #[serde(default)]
    all: bool,
}

#[derive(Deserialize)]
struct Targets {
    target: Option<String>,
    #[serde(default)]
    targets: Vec<String>,
}

#[derive(Deserialize)]
struct Rules {
    rules: Option<PathBuf>,
    text: Option<String>,
    #[serde(default)]
    facts: PathBuf,
    /// For `why`.
    row: Option<String>,
}

impl Rules {
    fn open(&self, live: &Live) -> Reply<Query> {
        let file = match (&self.rules, &self.text) {
            (Some(path), None) => Query::read(path)?,
            (None, Some(text)) => load::text(text),
            _ => return Err(refusal(ErrorCode::InvalidParams, "give either `rules`, a file's name, or their `text`")),
        };
        Ok(Query::open(live.workspace.store(), file, &[], &self.facts)?)
    }
}

/// Goes on until stdin closes.
pub(crate) fn run(live: &mut Live) -> io::Result<()> {
    let (sender, lines) = std::sync::mpsc::sync_channel(1);
    std::thread::spawn(move || std::iter::from_fn(|| read_line().transpose()).try_for_each(|line| sender.send(line)));
    while let Some(line) = live.next(&lines) {
        let mut line = line?;
        super::replace_lone_surrogates(&mut line);
        let is_too_large = line.len() as u64 > MAX_REQUEST_BYTES;
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        let response = match serde_json::from_slice(line) {
            _ if is_too_large => Some(response(&Value::Null, Err(refusal(ErrorCode::InvalidRequest, too_large())))),
            _ if line.is_empty() => None,
            Err(error) => {
                Some(response(&Value::Null, Err(refusal(ErrorCode::ParseError, format!("not JSON: {error}")))))
            }
            Ok(Value::Array(batch)) if !batch.is_empty() => {
                let responses: Vec<_> = batch.into_iter().filter_map(|message| respond(live, message)).collect();
                (!responses.is_empty()).then(|| format!("[{}]", responses.join(",")))
            }
            Ok(message) => respond(live, message),
        };
        if let Some(response) = response {
            let mut out = io::stdout().lock();
            out.write_all((response + "\n").as_bytes()).and_then(|()| out.flush())?;
        }
    }
    Ok(())
}

/// Of a line that is too long, no more is kept than shows that.
fn read_line() -> io::Result<Option<Vec<u8>>> {
    let (mut input, mut line) = (io::stdin().lock(), Vec::new());
    let count = input.by_ref().take(MAX_REQUEST_BYTES + 1).read_until(b'\n', &mut line)?;
    if count as u64 > MAX_REQUEST_BYTES && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok((count > 0).then_some(line))
}

/// `None` for a notification.
fn respond(live: &mut Live, mut message: Value) -> Option<String> {
    let [id, method, params] = ["id", "method", "params"].map(|name| message.get_mut(name).map(Value::take));
    let invalid = |id: Option<&Value>, cause| {
        Some(response(id.unwrap_or(&Value::Null), Err(refusal(ErrorCode::InvalidRequest, cause))))
    };
    if id.as_ref().is_some_and(|id| !(id.is_string() || id.is_number() || id.is_null())) {
        return invalid(None, "`id` must be a string or a number");
    }
    let (Some("2.0"), Some(Value::String(method))) = (message["jsonrpc"].as_str(), method) else {
        return invalid(id.as_ref(), "a request is an object with `\"jsonrpc\": \"2.0\"` and a string `method`");
    };
    let reply = match params.filter(|params| !params.is_null() && *params != json!([])).unwrap_or(json!({})) {
        params @ Value::Object(_) => call(live, &method, params),
        _ => Err(refusal(ErrorCode::InvalidParams, "`params` must be an object")),
    };
    Some(response(&id?, reply))
}

/// A result is JSON text already, because a call graph is too large to be built twice.
fn response(id: &Value, reply: Reply<String>) -> String {
    match reply {
        Ok(result) => format!(r#"{{"jsonrpc":"2.0","id":{id},"result":{result}}}"#),
        Err(error) => json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string(),
    }
}

fn call(live: &mut Live, method: &str, params: Value) -> Reply<String> {
    match method {
        "update" => {
            parse::<Update>(params)?
                .files
                .iter()
                .for_each(|(path, text)| live.workspace.overlay(path, text.as_deref()));
            settle(live)
        }
        "reload" => {
            let named = parse::<Reload>(params)?.files;
            named.iter().flatten().for_each(|path| live.workspace.remove_overlay(path));
            // A link that was moved or removed is known by its own path.
            let paths = named.map(|paths| paths.iter().flat_map(|path| spellings(path)).collect());
            let reread = live.reread(&paths.unwrap_or_else(everywhere));
            let settled = settle(live);
            reread.map_err(Into::into).and(settled)
        }
        "check" => match parse::<Formatted>(params)?.format.as_deref() {
            None | Some("json") => text(&live.workspace.check()?),
            Some("sarif") => text(&sarif::log(&live.workspace.check()?, live.workspace.files())),
            Some(other) => Err(unknown_format(other, "json or sarif")),
        },
        "callgraph" => {
            let name = parse::<Formatted>(params)?.format.unwrap_or("json".into());
            let format =
                GraphFormat::from_str(&name, false).map_err(|_| unknown_format(&name, "json, jelly, text or dot"))?;
            let mut written = Vec::new();
            callgraph::write(&mut written, &live.workspace.call_graph()?, format).map_err(Error::analysis)?;
            let written = String::from_utf8_lossy(&written);
            match format {
                GraphFormat::Json | GraphFormat::Jelly => Ok(written.trim_end().to_owned()),
                GraphFormat::Text | GraphFormat::Dot => text(&written),
            }
        }
        "alias" => match parse(params)? {
            AtPlace { at, with: Some(with), .. } => {
                text(&json!({ "relation": live.workspace.compare(&position(&at)?, &position(&with)?)? }))
            }
            AtPlace { at, .. } => text(&live.workspace.aliases(&position(&at)?)?),
        },
        "type" => match parse(params)? {
            AtPlace { at, is: Some(written), .. } => {
                text(&json!({ "verdict": live.workspace.has_type(&position(&at)?, &written)? }))
            }
            AtPlace { at, all, .. } => text(&json!({ "type": live.workspace.type_in(&position(&at)?, all)? })),
        },
        "reach" => match parse(params)? {
            Targets { target: None, targets } if targets.is_empty() => {
                Err(refusal(ErrorCode::InvalidParams, "give a `target`, or a list of `targets`"))
            }
            Targets { target: Some(target), targets } if targets.is_empty() => {
                text(&live.workspace.reach([target])?[0])
            }
            Targets { target, targets } => {
                text(&json!({ "targets": live.workspace.reach(target.iter().chain(&targets))? }))
            }
        },
        "query" => {
            let (format, query) = (parse::<Formatted>(params.clone())?.format, parse::<Rules>(params)?.open(live)?);
            let answer = live.workspace.answer(query)?;
            match format.as_deref() {
                None | Some("json" | "tsv") => text(&tables::json(&answer.tables)),
                Some("findings") => text(&json!({ "findings": answer.findings })),
                Some("sarif") => text(&sarif::log(&live.workspace.report_of(answer.findings), live.workspace.files())),
                Some(other) => Err(unknown_format(other, "json, findings or sarif")),
            }
        }
        "why" => match parse::<Rules>(params.clone())? {
            ref rules @ Rules { row: Some(ref row), .. } => {
                text(&live.workspace.prove(rules.open(live)?, row, proof::MAX_STEPS)?)
            }
            _ => {
                let AtPlace { at, with, .. } = parse(params)?;
                let second = with.as_deref().map(position).transpose()?;
                text(&json!({ "explanations": live.workspace.why(&position(&at)?, second.as_ref())? }))
            }
        },
        other => Err(refusal(ErrorCode::MethodNotFound, format!("there is no method `{other}`"))),
    }
}

fn settle(live: &mut Live) -> Reply<String> {
    let mut result = json!({ "changedFacts": live.settle()? });
    let stale = live.workspace.files().stale();
    if !stale.is_empty() {
        result["stale"] = stale.into();
    }
    text(&result)
}

fn spellings(path: &std::path::Path) -> impl Iterator<Item = PathBuf> {
    let unfollowed = path.parent().zip(path.file_name()).map(|(folder, name)| real_path(&folder.join(".")).join(name));
    unfollowed.into_iter().chain([real_path(path)])
}

fn everywhere() -> BTreeSet<PathBuf> {
    real_path(".".as_ref()).ancestors().last().map(PathBuf::from).into_iter().collect()
}

fn position(written: &str) -> Reply<Position> {
    written.parse().map_err(|cause| refusal(ErrorCode::InvalidParams, format!("`{written}`: {cause}")))
}

fn unknown_format(name: &str, known: &str) -> super::Refusal {
    refusal(ErrorCode::InvalidParams, format!("there is no format `{name}`; expected {known}"))
}

fn text(result: &impl Serialize) -> Reply<String> {
    serde_json::to_string(result).map_err(|error| refusal(ErrorCode::InternalError, error))
}
