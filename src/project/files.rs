//! The analysed files, as answers see them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use isopath_engine::Changes;
use isopath_engine::sources::{Linked, Lowered};
use isopath_frontends::script::notes::Notes;
use isopath_frontends::{LineColumn, Problem, ProblemKind, Span};
use isopath_vocabulary::{Id, Ids};
use rustc_hash::FxHashMap;

use super::paths::real_path;
use crate::answers::words::excerpt;
use crate::answers::{Error, Finding, Location, Occurrence, Position, Severity, Step};

#[derive(Clone)]
pub(crate) struct File {
    /// Its path as it is shown.
    pub name: String,
    pub module: Id,
    /// Whether findings are reported for it.
    pub is_checked: bool,
    /// Whether only declarations are read of it, as of a `.d.ts` file.
    pub declares: bool,
    pub lowered: Arc<Lowered>,
    pub linked: Arc<Linked>,
    /// The facts that depend on how the workspace was opened: its role, and the timelines that checking it needs.
    pub roles: Arc<Changes>,
    /// Its present text, if that cannot be parsed and all else here is about its last good one.
    pub broken: Option<Box<File>>,
}

impl File {
    pub fn present(&self) -> &File {
        self.broken.as_deref().unwrap_or(self)
    }

    pub fn notes(&self) -> &Notes {
        self.lowered.notes.downcast_ref().expect("the script frontend lowered every file")
    }

    /// A program of a calculus has no top-level function.
    pub fn is_calculus(&self) -> bool {
        self.notes().functions.is_empty()
    }

    pub fn is_installed(&self) -> bool {
        isopath_frontends::is_installed(self.name.as_ref())
    }

    pub fn locate(&self, span: Span) -> Location {
        Location::new(self.name.clone(), &self.notes().text, span)
    }

    pub fn excerpt(&self, span: Span) -> String {
        excerpt(self.notes().source(span))
    }

    pub fn occurrence(&self, span: Span) -> Occurrence {
        Occurrence { location: self.locate(span), path: self.excerpt(span), function: None }
    }

    pub fn error(&self, code: &'static str, message: String, span: Span) -> Finding {
        Finding::new(code, Severity::Error, message, self.locate(span))
    }

    pub fn finding(&self, problem: &Problem) -> Finding {
        let (code, severity) = match problem.kind {
            ProblemKind::Syntax => ("syntax", Severity::Error),
            ProblemKind::Limit => ("limit", Severity::Error),
            ProblemKind::Unreadable => ("unreadable", Severity::Warning),
            ProblemKind::IllFormed => ("ill-formed-type", Severity::Error),
            ProblemKind::Annotation => ("annotation", Severity::Error),
            ProblemKind::Unchecked => ("unchecked", Severity::Error),
            ProblemKind::Assumed => ("assumed", Severity::Warning),
            ProblemKind::Uninitialized => ("uninitialized", Severity::Error),
            ProblemKind::Constant => ("const-assignment", Severity::Error),
        };
        Finding::new(code, severity, problem.message.clone(), self.locate(problem.span))
    }

    pub fn step(&self, span: Span, note: impl Into<String>) -> Step {
        const BEFORE: usize = 60;
        const LENGTH: usize = 120;
        let location = self.locate(span);
        let (start, line) = self.notes().text.line(location.line).unwrap_or_default();
        let indent = line.len() - line.trim_start().len();
        let from =
            if line.len() - indent > LENGTH { ((span.start - start) as usize).saturating_sub(BEFORE) } else { 0 };
        let from = line.floor_char_boundary(from.max(indent));
        let to = line.floor_char_boundary(from + LENGTH);
        let cut = |is_cut| if is_cut { "…" } else { "" };
        Step {
            location,
            note: note.into(),
            rule: None,
            source: [cut(from > indent), line[from..to].trim_end(), cut(to < line.len())].concat(),
        }
    }

    pub fn offset(&self, position: &Position) -> Result<u32, Error> {
        let offset = self.notes().text.offset(LineColumn { line: position.line, column: position.column });
        offset.ok_or_else(|| Error::at(position, "the file has no such line"))
    }
}

/// How far an offset is from a name. It is 0 on the name.
pub(crate) fn distance(name: Span, offset: u32) -> u32 {
    name.start.saturating_sub(offset).max((offset + 1).saturating_sub(name.end))
}

/// Every file that the entries reach, the models of built-ins included.
pub(crate) struct Files {
    ids: Ids,
    working_directory: PathBuf,
    by_module: FxHashMap<Id, File>,
    stale: BTreeSet<String>,
}

impl Files {
    /// Names are relative to `base`, or else to the working directory.
    pub fn new(ids: Ids, base: Option<PathBuf>) -> Self {
        let working_directory = base.or_else(|| std::env::current_dir().ok()?.canonicalize().ok()).unwrap_or_default();
        Self { ids, working_directory, by_module: FxHashMap::default(), stale: BTreeSet::new() }
    }

    pub fn insert(&mut self, file: File) {
        self.stale.extend(file.broken.as_ref().map(|_| file.name.clone()));
        self.by_module.insert(file.module, file);
    }

    pub fn remove(&mut self, module: Id) -> Option<File> {
        let file = self.by_module.remove(&module)?;
        self.stale.remove(&file.name);
        Some(file)
    }

    /// The names of the files whose last good text stands in for the present one.
    pub fn stale(&self) -> Vec<String> {
        self.stale.iter().cloned().collect()
    }

    /// The absolute path of a file, from its name.
    pub fn path(&self, name: &str) -> PathBuf {
        real_path(&self.working_directory.join(name))
    }

    /// `path` relative to the working directory, with forward slashes.
    pub fn name(&self, path: &Path) -> String {
        let relative = pathdiff::diff_paths(path, &self.working_directory).unwrap_or_else(|| path.to_owned());
        relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }

    /// The file that an id stems from.
    pub fn of(&self, id: Id) -> Option<&File> {
        self.by_module.get(&self.ids.module_of(id))
    }

    pub fn get(&self, path: &Path) -> Option<&File> {
        self.of(self.ids.module(&real_path(path).to_string_lossy(), false))
    }

    /// The file that a position is in, and its offset there.
    pub fn at(&self, position: &Position) -> Result<(&File, u32), Error> {
        self.holding(position).and_then(|file| Ok((file, file.offset(position)?)))
    }

    /// The same, if the file could be analysed.
    pub fn parsed_at(&self, position: &Position) -> Result<(&File, u32), Error> {
        let file = self.holding(position)?.present();
        let Some(problem) = file.notes().problems.iter().find(|it| it.kind.is_fatal()) else {
            return self.at(position);
        };
        Err(Error::at(
            position,
            format!("the file was not analysed: {}: {}", file.locate(problem.span), problem.message),
        ))
    }

    fn holding(&self, position: &Position) -> Result<&File, Error> {
        let cause =
            || if position.file.exists() { "the analysed entries do not reach this file" } else { "no such file" };
        self.get(&position.file).ok_or_else(|| Error::at(position, cause()))
    }

    /// The files that are neither models nor declarations, in no order.
    pub fn iter(&self) -> impl Iterator<Item = &File> {
        self.by_module.values().filter(|file| !file.declares && !self.ids.is_builtin(file.module))
    }

    pub fn declarations(&self) -> impl Iterator<Item = &File> {
        self.by_module.values().filter(|file| file.declares && !self.ids.is_builtin(file.module))
    }
}
