//! One editor's workspace, from `initialize` to `shutdown`.

use std::collections::BTreeSet;
use std::io;
use std::mem::take;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender};

use lsp_server::{ErrorCode, Response};
use lsp_types::{MessageType, Position as Point, Range, TextDocumentContentChangeEvent as Change};
use serde::Deserialize;
use serde_json::{Value, json};

use super::diagnostics::{self, ByUri, diagnostic};
use super::documents::{self, Document, Documents, Translator};
use super::group::{self, Group, owner};
use super::wire::notify;
use super::{Event, calls, fixes, places, progress};
use crate::answers::Error;
use crate::project::{Options, Scope};
use crate::servers::{Reply, parse, refusal};

pub(super) struct Session {
    pub changed_on_disk: BTreeSet<PathBuf>,
    roots: Vec<PathBuf>,
    /// Opened at the first need, so that `initialize` is answered at once.
    groups: Vec<Group>,
    config: Option<PathBuf>,
    options: Options,
    events: Sender<Event>,
    documents: Documents,
    /// Whether there are edits that the analysis has not seen, and results that the editor has not.
    has_edits: bool,
    has_news: bool,
    /// Whether the editor can show progress, and has yet to answer the request for that.
    awaits_progress: bool,
    published: ByUri,
    /// What went wrong, to be shown once.
    problems: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct AboutDocument {
    text_document: Item,
    #[serde(default)]
    content_changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Item {
    uri: String,
    version: Option<i64>,
    #[serde(default)]
    text: String,
}

impl Session {
    pub fn new(params: &Value, config: Option<PathBuf>, options: Options, events: Sender<Event>) -> Session {
        let mut roots = Vec::from_iter(paths(&params["workspaceFolders"]));
        roots.extend(params["rootUri"].as_str().and_then(documents::path).filter(|root| !roots.contains(root)));
        Session {
            changed_on_disk: BTreeSet::new(),
            roots,
            groups: Vec::new(),
            config,
            options,
            events,
            documents: Documents::default(),
            has_edits: true,
            has_news: true,
            awaits_progress: params["capabilities"]["window"]["workDoneProgress"] == true,
            published: ByUri::new(),
            problems: Vec::new(),
        }
    }

    pub fn next(&mut self, events: &Receiver<Event>) -> Option<Event> {
        match self.groups.iter_mut().find(|group| group.live.wants_pause()) {
            Some(group) => group.live.next(events),
            None => events.recv().ok(),
        }
    }

    pub fn notice(&mut self, method: &str, params: Value) -> io::Result<()> {
        match (method, method.strip_prefix("textDocument/did")) {
            ("initialized", _) if self.awaits_progress => progress::ask_leave()?,
            ("workspace/didChangeWatchedFiles", _) => self.changed_on_disk.extend(paths(&params["changes"])),
            ("workspace/didChangeWorkspaceFolders", _) => {
                let [removed, added] = ["removed", "added"].map(|name| Vec::from_iter(paths(&params["event"][name])));
                self.roots.retain(|root| !removed.contains(root) && !added.contains(root));
                self.roots.extend(added);
                self.has_edits = true;
            }
            (_, Some(event @ ("Open" | "Change" | "Close"))) => match parse(params) {
                Ok(about) => self.edit(event, about),
                Err(error) => tell("window/logMessage", format!("{method}: {}", error.message))?,
            },
            _ => {}
        }
        Ok(())
    }

    /// The only request of the server is for leave to show progress.
    pub fn hear(&mut self, response: &Response) -> io::Result<()> {
        let is_granted = take(&mut self.awaits_progress) && json!(response).get("error").is_none();
        if is_granted { progress::show(&self.options.progress.clone(), || self.publish()) } else { Ok(()) }
    }

    fn edit(&mut self, event: &str, about: AboutDocument) {
        let AboutDocument { text_document: Item { uri, version, text }, content_changes } = about;
        let Some(path) = documents::path(&uri) else { return };
        let (open, version) = (&mut self.documents.0, version.unwrap_or_default());
        match (event, open.get_mut(&path)) {
            ("Open", _) => drop(open.insert(path.clone(), Document { uri, version, text })),
            ("Change", Some(document)) => {
                document.version = version;
                content_changes.into_iter().for_each(|change| document.change(change));
            }
            _ => drop(open.remove(&path)),
        }
        // One group may import the files of another.
        for Group { live, .. } in &mut self.groups {
            match open.get(&path) {
                Some(document) => live.workspace.overlay(&path, Some(&document.text)),
                None => live.workspace.remove_overlay(&path),
            }
        }
        self.has_edits = true;
    }

    /// Opens and closes groups as folders and settings files come and go.
    fn regroup(&mut self) -> Result<(), Error> {
        let roots = Vec::from_iter(self.roots.iter().filter(|root| root.is_dir()).cloned());
        let mut wanted = group::divide(&roots, self.config.as_deref());
        self.groups.retain(|group| wanted.contains(&group.roots));
        wanted.retain(|roots| self.groups.iter().all(|group| group.roots != *roots));
        for paths in wanted {
            let scope = Scope { paths, config: self.config.clone(), is_editors: true, takes_any_file: false };
            let (mut group, problem) = Group::open(scope, self.options.clone(), self.events.clone())?;
            self.documents.0.iter().for_each(|(path, open)| group.live.workspace.overlay(path, Some(&open.text)));
            self.problems.extend(problem.map(|error| error.to_string()));
            self.groups.push(group);
        }
        Ok(())
    }

    pub fn settle(&mut self) -> Result<(), Error> {
        let changed = take(&mut self.changed_on_disk);
        for group in self.groups.iter_mut().filter(|_| !changed.is_empty()) {
            self.problems.extend(group.reread(&changed).err().map(|error| error.to_string()));
        }
        if take(&mut self.has_edits) || !changed.is_empty() {
            self.has_news = true;
            self.regroup()?;
            for index in 0..self.groups.len() {
                let is_own = |path: &&PathBuf| owner(&self.groups, path).unwrap_or(0) == index;
                let open = Vec::from_iter(self.documents.0.keys().filter(is_own));
                self.groups[index].catch_up(&open)?;
            }
        }
        self.groups.iter_mut().try_for_each(|group| group.live.settle().map(drop))
    }

    pub fn publish(&mut self) -> io::Result<()> {
        if self.awaits_progress || !self.has_news && !self.has_edits && self.changed_on_disk.is_empty() {
            return Ok(());
        }
        let checked = self.settle().and_then(|()| self.diagnostics());
        self.has_news = false;
        self.problems.extend(checked.as_ref().err().map(Error::to_string));
        self.problems.drain(..).try_for_each(|message| tell("window/showMessage", format!("isopath: {message}")))?;
        let Ok(now) = checked else { return Ok(()) };
        diagnostics::publish(&std::mem::replace(&mut self.published, now), &self.published, &self.documents)
    }

    /// A file has those of its own group. An open file is listed even if it has none.
    fn diagnostics(&mut self) -> Result<ByUri, Error> {
        let mut all = ByUri::from_iter(self.documents.0.values().map(|open| (open.uri.clone(), Vec::new())));
        for index in 0..self.groups.len() {
            let findings = self.groups[index].live.workspace.check()?.findings;
            let editor = Translator { files: self.groups[index].live.workspace.files(), documents: &self.documents };
            for finding in &findings {
                let is_own =
                    owner(&self.groups, &editor.files.path(&finding.location.file)).is_none_or(|it| it == index);
                let Some(uri) = editor.uri(&finding.location).filter(|_| is_own) else { continue };
                let (known, new) = (all.entry(uri).or_default(), diagnostic(finding, editor));
                known.extend((index == 0 || !known.contains(&new)).then_some(new));
            }
        }
        Ok(all)
    }

    pub fn answer(&mut self, method: &str, params: Value) -> Reply<Value> {
        if !METHODS.contains(&method) {
            return Err(refusal(ErrorCode::MethodNotFound, format!("there is no method `{method}`")));
        }
        let item = || parse::<calls::Item>(params["item"].clone());
        let is_about_item = method.starts_with("callHierarchy/");
        let uri = if is_about_item { item()?.uri } else { parse::<AboutDocument>(params.clone())?.text_document.uri };
        let Some(path) = documents::path(&uri) else { return Ok(Value::Null) };
        let index = owner(&self.groups, &path).unwrap_or(0);
        let (Some(group), documents) = (self.groups.get_mut(index), &self.documents) else { return Ok(Value::Null) };
        let editor = Translator { files: group.live.workspace.files(), documents };
        let at = parse::<Point>(params["position"].clone()).map(|point| editor.position(&path, point));
        let workspace = &mut group.live.workspace;
        let answer = match method {
            "textDocument/hover" => places::hover(workspace, documents, &at?)?,
            "textDocument/documentHighlight" => places::highlights(workspace, documents, &at?)?,
            "textDocument/references" => places::references(workspace, documents, &at?)?,
            "textDocument/codeAction" => {
                Some(fixes::at(workspace, documents, &path, parse::<Range>(params["range"].clone())?)?)
            }
            "textDocument/prepareCallHierarchy" => group.calls(documents)?.prepare(&at?),
            "callHierarchy/incomingCalls" => group.calls(documents)?.incoming(item()?),
            "callHierarchy/outgoingCalls" => group.calls(documents)?.outgoing(item()?),
            _ => group.calls(documents)?.callees(&at?),
        };
        Ok(answer.unwrap_or_default())
    }
}

const METHODS: [&str; 9] = [
    "textDocument/hover",
    "textDocument/documentHighlight",
    "textDocument/references",
    "textDocument/codeAction",
    "textDocument/definition",
    "textDocument/implementation",
    "textDocument/prepareCallHierarchy",
    "callHierarchy/incomingCalls",
    "callHierarchy/outgoingCalls",
];

/// Of a list of objects with a `uri`.
fn paths(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|item| documents::path(item["uri"].as_str()?))
}

fn tell(method: &str, error: String) -> io::Result<()> {
    notify(method, json!({ "type": MessageType::ERROR, "message": error }))
}
