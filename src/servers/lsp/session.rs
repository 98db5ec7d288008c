//! One editor's workspace, from `initialize` to `shutdown`.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use lsp_server::ErrorCode;
use lsp_types::{DiagnosticSeverity, MessageType, Position as Point, TextDocumentContentChangeEvent as Change};
use serde::Deserialize;
use serde_json::{Value, json};

use super::calls::Calls;
use super::documents::{self, Document, Documents};
use super::{Event, notify, places};
use crate::answers::{CallGraph, Error, Finding, Location, Position, Severity, Step};
use crate::project::{Options, Scope};
use crate::servers::{Reply, parse, refusal};
use crate::workspace::{Live, Watcher};

pub(super) struct Session {
    pub changed_on_disk: BTreeSet<PathBuf>,
    pub live: Live,
    watcher: Watcher,
    documents: Documents,
    /// Whether there are edits that the analysis has not seen, and results that the editor has not.
    has_edits: bool,
    has_news: bool,
    graph: Option<CallGraph>,
    /// By URI.
    published: BTreeMap<String, Vec<Finding>>,
    /// What went wrong, to be shown once.
    problems: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct AboutDocument {
    text_document: Item,
    #[serde(default)]
    content_changes: Vec<Change>,
    position: Option<Point>,
}

#[derive(Deserialize)]
struct Item {
    uri: String,
    version: Option<i64>,
    #[serde(default)]
    text: String,
}

impl Session {
    pub fn start(params: &Value, config: Option<PathBuf>, options: Options, events: Sender<Event>) -> Reply<Session> {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let roots = folders.chain([&params["rootUri"]]).filter_map(|uri| documents::path(uri.as_str()?));
        let mut roots: Vec<_> = roots.filter(|root| root.is_dir()).collect();
        roots.dedup();
        let (live, problem) =
            Live::open_leniently(Scope { paths: roots, config, is_editors: true, takes_any_file: false }, options)?;
        live.workspace.expect_questions();
        let problems = Vec::from_iter(problem.map(|error| error.to_string()));
        let watcher = Watcher::new(move |paths| drop(events.send(Event::Disk(paths))))?;
        let (changed_on_disk, documents, graph, published) = Default::default();
        let (has_edits, has_news) = (true, true);
        Ok(Session { changed_on_disk, live, watcher, documents, has_edits, has_news, graph, published, problems })
    }

    pub fn notice(&mut self, method: &str, params: Value) -> io::Result<()> {
        if method == "workspace/didChangeWatchedFiles" {
            let changes = params["changes"].as_array().into_iter().flatten();
            self.changed_on_disk.extend(changes.filter_map(|change| documents::path(change["uri"].as_str()?)));
            return Ok(());
        }
        let Some(event @ ("Open" | "Change" | "Close")) = method.strip_prefix("textDocument/did") else {
            return Ok(());
        };
        let AboutDocument { text_document: Item { uri, version, text }, content_changes, .. } = match parse(params) {
            Ok(params) => params,
            Err(error) => return tell("window/logMessage", format!("{method}: {}", error.message)),
        };
        let Some(path) = documents::path(&uri) else { return Ok(()) };
        let (open, version) = (&mut self.documents.0, version.unwrap_or_default());
        match (event, open.get_mut(&path)) {
            ("Open", _) => drop(open.insert(path.clone(), Document { uri, version, text })),
            ("Change", Some(document)) => {
                document.version = version;
                content_changes.into_iter().for_each(|change| document.change(change));
            }
            _ => drop(open.remove(&path)),
        }
        match open.get(&path) {
            Some(document) => self.live.workspace.overlay(&path, Some(&document.text)),
            None => self.live.workspace.remove_overlay(&path),
        }
        self.has_edits = true;
        Ok(())
    }

    pub fn settle(&mut self) -> Result<(), Error> {
        let changed = std::mem::take(&mut self.changed_on_disk);
        if !changed.is_empty() {
            self.watcher.notice(&changed);
            self.problems.extend(self.live.reread(&changed).err().map(|error| error.to_string()));
        }
        if std::mem::take(&mut self.has_edits) || !changed.is_empty() {
            (self.graph, self.has_news) = (None, true);
            self.live.adopt(self.documents.0.keys())?;
            self.live.catch_up(&mut self.watcher)?;
        }
        self.live.settle().map(drop)
    }

    /// Sends the diagnostics of the files in which they have changed.
    pub fn publish(&mut self) -> io::Result<()> {
        if !self.has_news && !self.has_edits && self.changed_on_disk.is_empty() {
            return Ok(());
        }
        let checked = self.settle().and_then(|()| self.live.workspace.check());
        self.has_news = false;
        self.problems.extend(checked.as_ref().err().map(Error::to_string));
        self.problems.drain(..).try_for_each(|message| tell("window/showMessage", format!("isopath: {message}")))?;
        let Ok(report) = checked else { return Ok(()) };
        // An open file is told that it has none, too.
        let mut now: BTreeMap<_, _> = self.documents.0.values().map(|open| (open.uri.clone(), Vec::new())).collect();
        for same_file in report.findings.chunk_by(|a, b| a.location.file == b.location.file) {
            let uri = self.documents.uri(&self.live.workspace.files().path(&same_file[0].location.file));
            uri.into_iter().for_each(|uri| now.entry(uri).or_default().extend_from_slice(same_file));
        }
        let gone = self.published.iter().filter(|(uri, old)| !old.is_empty() && !now.contains_key(*uri));
        let changed = now.iter().filter(|(uri, findings)| self.published.get(*uri) != Some(findings));
        for (uri, findings) in gone.map(|(uri, _)| (uri, &[][..])).chain(changed.map(|(uri, new)| (uri, &new[..]))) {
            let uri_of = |at: &Location| self.documents.uri(&self.live.workspace.files().path(&at.file));
            let diagnostics = Value::from_iter(findings.iter().map(|finding| diagnostic(finding, uri_of)));
            let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
            if let Some(document) = self.documents.0.values().find(|document| document.uri == *uri) {
                params["version"] = document.version.into();
            }
            notify("textDocument/publishDiagnostics", params)?;
        }
        self.published = now;
        Ok(())
    }

    pub fn answer(&mut self, method: &str, params: Value) -> Reply<Value> {
        let at = || position(params.clone());
        let answer = match method {
            "textDocument/hover" => at()?.map(|at| places::hover(self.live.workspace, &at)).transpose()?.flatten(),
            "textDocument/documentHighlight" => {
                at()?.map(|at| places::highlights(self.live.workspace, &at)).transpose()?.flatten()
            }
            "textDocument/definition" | "textDocument/implementation" => self.calls()?.callees(at()?),
            "textDocument/prepareCallHierarchy" => self.calls()?.prepare(at()?),
            "callHierarchy/incomingCalls" => self.calls()?.incoming(parse(params["item"].clone())?),
            "callHierarchy/outgoingCalls" => self.calls()?.outgoing(parse(params["item"].clone())?),
            other => return Err(refusal(ErrorCode::MethodNotFound, format!("there is no method `{other}`"))),
        };
        Ok(answer.unwrap_or_default())
    }

    fn calls(&mut self) -> Result<Calls<'_>, Error> {
        let graph = self.graph.take().map_or_else(|| self.live.workspace.call_graph(), Ok)?;
        Ok(Calls { graph: self.graph.insert(graph), files: self.live.workspace.files(), documents: &self.documents })
    }
}

fn tell(method: &str, error: String) -> io::Result<()> {
    notify(method, json!({ "type": MessageType::ERROR, "message": error }))
}

/// `None` in a document that is not a file.
fn position(params: Value) -> Reply<Option<Position>> {
    let AboutDocument { text_document, position, .. } = parse(params)?;
    let point = position.ok_or_else(|| refusal(ErrorCode::InvalidParams, "bad params: missing field `position`"))?;
    let (line, column) = (point.line.saturating_add(1), point.character.saturating_add(1));
    Ok(documents::path(&text_document.uri).map(|path| Position::new(path, line, column)))
}

fn diagnostic(finding: &Finding, uri_of: impl Fn(&Location) -> Option<String>) -> Value {
    let mut diagnostic = json!({
        "range": documents::range(&finding.location),
        "severity": if finding.severity == Severity::Error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING },
        "code": finding.code,
        "source": "isopath",
        "message": finding.in_full("\n"),
    });
    let related = finding.witness.iter().filter_map(|Step { location, note, .. }| {
        Some(json!({ "location": { "uri": uri_of(location)?, "range": documents::range(location) }, "message": note }))
    });
    if !finding.witness.is_empty() {
        diagnostic["relatedInformation"] = related.collect();
    }
    diagnostic
}
