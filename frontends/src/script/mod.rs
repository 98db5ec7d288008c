//! What the frontends of all script languages share. It knows no syntax.
//!
//! A language implements [`ScriptLanguage`], and walks its syntax tree with a `Builder`, which makes the facts.

pub(crate) mod builder;
pub mod effects;
pub mod models;
pub mod notes;
mod resolution;
mod sketch;
pub mod timeline;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, RwLock};

use isopath_engine::Changes;
use isopath_engine::sources::{Linked, Lowered, Reader, Request};
use isopath_vocabulary::{Fact, Id, Ids, Input, Part, Schema};

use crate::{Problem, ProblemKind, Span, Text};
pub(crate) use builder::{
    Actual, Builder, Derivation, Env, Home, Known, MAX_REMEMBERED, Mention, Need, Property, Receiver, Role, Sieve,
    Spans, Ssa, Val, Variable, Walk, hash,
};
pub use models::Models;
use models::is_model;
pub(crate) use models::model_text;
use notes::Notes;
pub use notes::{Function, Place, Site};
pub use resolution::{Host, Resolution};
pub use sketch::Sketch;
pub use timeline::{Effect, Event, Moment, Timeline};

/// The frontend of one language in the whole-program analysis.
pub trait ScriptLanguage: Sync {
    /// Those of its files of code.
    fn extensions(&self) -> &'static [&'static str];

    /// Those of files that compile to it or hold some, and that are not read.
    fn foreign_extensions(&self) -> &'static [&'static str] {
        &[]
    }

    /// The name of the folders that hold installed packages.
    fn dependencies(&self) -> &'static str;

    fn models(&self) -> &'static Models;

    fn decode(&self, bytes: &[u8]) -> Result<Text, Problem> {
        Text::of_source(bytes)
    }

    /// Parses a file, and adds its facts, its requests for other modules and its notes to `output`.
    fn lower(&self, scripts: &Scripts, path: &Path, text: &str, output: &mut Output) -> Result<(), Vec<Problem>>;

    /// Finds the file that each request names.
    fn link(&self, scripts: &Scripts, path: &Path, requests: &[Request], reader: &Reader) -> Linked;

    /// Whether a file only declares types, and never runs.
    fn is_declaration_file(&self, _path: &Path) -> bool {
        false
    }

    /// The file that declares what a script requests, and the nodes that may have its exports.
    fn declarations(&self, _: &Scripts, _importer: &Path, _: &Request, _: &Reader) -> Option<(PathBuf, [Id; 2])> {
        None
    }

    /// Only a language whose packages ship several builds of their code needs this.
    fn sketch(&self, _path: &Path, _text: &str) -> Sketch {
        Sketch::default()
    }
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|extension| extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// What lowering needs for any file.
#[derive(Clone)]
pub struct Scripts {
    pub ids: Ids,
    pub schema: Schema,
    /// A model that is made at run time, and its path.
    pub platform: Option<(PathBuf, Arc<str>)>,
    resolution: Arc<RwLock<Resolution>>,
}

/// What lowering one file has produced so far.
#[derive(Default)]
pub struct Output {
    pub module: Id,
    pub facts: Changes,
    pub requests: Vec<Request>,
    pub notes: Notes,
}

impl Output {
    pub fn finish(self) -> Lowered {
        let Output { mut facts, requests, mut notes, .. } = self;
        facts.shrink_to_fit();
        notes.shrink_to_fit();
        notes.text.blame_if_binary(&mut notes.problems);
        let is_broken = notes.problems.iter().any(|problem| problem.kind == ProblemKind::Syntax);
        Lowered { facts: Arc::new(facts), requests, is_broken, notes: Arc::new(notes) }
    }
}

impl Scripts {
    pub fn new(ids: Ids, schema: Schema, platform: Option<(PathBuf, Arc<str>)>) -> Self {
        Self { ids, schema, platform, resolution: Arc::default() }
    }

    pub(crate) fn resolution(&self) -> Resolution {
        self.resolution.read().map(|resolution| resolution.clone()).unwrap_or_default()
    }

    /// Returns whether it has changed, so that all files must be linked again.
    pub fn set_resolution(&self, new: &Resolution) -> bool {
        self.resolution.write().is_ok_and(|mut old| std::mem::replace(&mut *old, new.clone()) != *new)
    }

    /// The id of the module at `path`.
    pub fn module(&self, path: &Path) -> Id {
        self.ids.module(&path.to_string_lossy(), is_model(path))
    }

    /// What the declarations in a module export.
    pub(crate) fn declared_exports(&self, module: Id) -> Id {
        self.ids.part(module, Part::Helper, self.ids.store().symbol("exports"))
    }

    pub(crate) fn request(&self, module: Id, request: &Request) -> Id {
        self.ids.part(module, Part::Request, self.ids.store().symbol(&format!("{}{}", request.kind, request.specifier)))
    }

    /// The module that a request was found to name.
    pub fn requested(&self, module: Id, request: &Request, linked: &Linked) -> Option<Id> {
        let (request, resolves) = (self.request(module, request), Fact::RequestsFile.relation(&self.schema));
        linked.facts.iter().find(|fact| fact.0 == resolves && fact.1[0] == request).map(|found| found.1[1])
    }

    pub fn lower(&self, language: &dyn ScriptLanguage, path: &Path, bytes: Result<&[u8], &str>) -> Output {
        let module = self.module(path);
        let mut output = Output { module, ..Output::default() };
        let platform = self.platform.as_ref().filter(|it| it.0 == path).map(|it| Cow::Borrowed(&*it.1));
        let model = platform.or_else(|| language.models().text(path));
        let bytes = model.as_deref().map(str::as_bytes).map_or(bytes, Ok).map_err(|cause| {
            Problem::new(ProblemKind::Unreadable, Span::default(), format!("the file cannot be read: {cause}"))
        });
        let lowered =
            bytes.and_then(|bytes| language.decode(bytes)).map_err(|problem| vec![problem]).and_then(|text| {
                let lowered = language.lower(self, path, text.as_str(), &mut output);
                output.notes.text = text;
                lowered
            });
        if language.is_declaration_file(path) {
            return output;
        }
        self.schema.add(&mut output.facts, Fact::Module, &[module]);
        if let Err(problems) = lowered {
            // Its importers go on with an unknown value, so that they report nothing of their own.
            let unknown = self.ids.builtin("unknown");
            self.schema.add(&mut output.facts, Fact::Returns, &[module, unknown]);
            self.schema.add(&mut output.facts, Fact::Namespace, &[module, unknown]);
            output.notes.problems = problems;
        }
        output
    }
}
