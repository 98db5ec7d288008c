//! The typed calculi. Their files share the workspace's salsa layer, and have a dataflow of their own.

mod derivation;
mod findings;
pub(crate) mod questions;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use isopath_engine::sources::{Frontend, Linked, Lowered, Reader, Request};
use isopath_engine::{Changes, History, Program, Store, Value};
use isopath_frontends::Text;
use isopath_frontends::dot::{self, Calculus};
use isopath_frontends::script::notes::{Notes, Problem, ProblemKind, Span};
use isopath_frontends::script::{MAX_FILE_BYTES, Scripts, is_script};
use isopath_vocabulary::dot::Terms;

use crate::datalog::run::Evaluation;
use crate::files::{File, Files};
use crate::{Error, Options};
pub(crate) use findings::findings;

/// Whether a file is named as one in any language that is analysed.
pub(crate) fn is_source(path: &Path) -> bool {
    is_script(path) || Calculus::of(path).is_some()
}

/// Picks the frontend by a file's extension.
pub(crate) struct Languages {
    pub scripts: Scripts,
    store: Arc<Store>,
    /// It is compiled when the first file needs it.
    rules: OnceLock<Result<Program, String>>,
}

impl Languages {
    pub fn new(scripts: Scripts, store: Arc<Store>) -> Self {
        Self { scripts, store, rules: OnceLock::new() }
    }

    fn rules(&self) -> Result<&Program, &String> {
        let compile = || isopath_rules::dot::compile(&isopath_rules::dot::files(), self.store.clone());
        self.rules.get_or_init(|| compile().map_err(|error| error.to_string())).as_ref()
    }

    fn lower_program(&self, path: &Path, calculus: Calculus, text: &str) -> Result<dot::lower::Lowered, Problem> {
        let refuse =
            |message: &str| Problem { kind: ProblemKind::Limit, message: message.to_owned(), span: Span::default() };
        if text.len() > MAX_FILE_BYTES {
            return Err(refuse("the file is larger than 256 MiB"));
        }
        let (terms, module) = (Terms::new(self.store.clone()), self.store.symbol(&path.to_string_lossy()));
        let tree = dot::parse(text, calculus, module, &terms)?;
        Ok(dot::lower::lower(tree, &terms, self.rules().map_err(|cause| refuse(cause))?))
    }
}

impl Frontend for Languages {
    fn lower(&self, path: &Path, bytes: Result<&Arc<[u8]>, &str>) -> Lowered {
        let (Some(calculus), Ok(bytes)) = (Calculus::of(path), bytes) else { return self.scripts.lower(path, bytes) };
        let mut notes = Notes::default();
        notes.text = Text::decode(bytes);
        match self.lower_program(path, calculus, notes.text.as_str()) {
            Ok(lowered) => notes.dot = Some(lowered),
            Err(problem) => notes.problems.push(problem),
        }
        let is_broken = notes.problems.iter().any(|problem| problem.kind == ProblemKind::Syntax);
        Lowered { facts: Arc::default(), requests: Vec::new(), is_broken, notes: Arc::new(notes) }
    }

    fn link(&self, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        self.scripts.link(path, requests, reader)
    }
}

/// Runs the rules of the calculi over the facts of their files.
pub(crate) struct Checker {
    terms: Terms,
    languages: Arc<Languages>,
    evaluation: Option<Evaluation>,
    /// What the rules have not been given yet.
    pending: Vec<Arc<Changes>>,
    /// The facts of the last question, which stay until the next.
    question: Arc<Changes>,
}

fn facts(file: &File) -> Option<&Changes> {
    file.notes().dot.as_ref().map(|lowered| &lowered.facts)
}

impl Checker {
    pub fn new(languages: Arc<Languages>) -> Self {
        let (evaluation, pending, question) = Default::default();
        Self { terms: Terms::new(languages.store.clone()), languages, evaluation, pending, question }
    }

    /// Notes that a file has changed, and returns in how many facts.
    pub fn replace(&mut self, old: Option<&File>, new: Option<&File>) -> usize {
        let changes = match (old.and_then(facts), new.and_then(facts)) {
            (None, None) => return 0,
            (None, Some(new)) => new.clone(),
            (Some(old), new) => new.unwrap_or(&Changes::default()).since(old),
        };
        let count = changes.len();
        self.pending.extend((count > 0).then(|| Arc::new(changes)));
        count
    }

    /// Makes the rows current.
    pub fn settle(&mut self, files: &Files, options: &Options) -> Result<(), Error> {
        if self.pending.is_empty() {
            return Ok(());
        }
        if self.evaluation.is_none() {
            let history = if options.incremental { History::Keep } else { History::Discard };
            self.evaluation = Some(Evaluation::new(self.program()?.clone(), options.run_built_in(history)));
        }
        let all = || files.iter().filter_map(facts).cloned().map(Arc::new).chain([self.question.clone()]).collect();
        self.evaluation.iter_mut().try_for_each(|evaluation| evaluation.apply(&self.pending, all).map(drop))?;
        self.pending.clear();
        Ok(())
    }

    /// Puts these rows, and no others of a question, into an input relation.
    fn ask<const N: usize>(
        &mut self,
        name: &str,
        rows: &[[Value; N]],
        files: &Files,
        options: &Options,
    ) -> Result<(), Error> {
        let relation = self.program()?.relation(name).unwrap_or_else(|| panic!("the rules declare `{name}`"));
        let question: Changes = BTreeSet::from_iter(rows).into_iter().map(|row| (relation, &row[..], 1)).collect();
        self.pending.push(Arc::new(question.since(&self.question)));
        self.question = Arc::new(question);
        self.settle(files, options)
    }

    fn program(&self) -> Result<&Program, Error> {
        self.languages.rules().map_err(Error::analysis)
    }

    fn rows<const N: usize>(&self, name: &str) -> Vec<[Value; N]> {
        let rows = self.evaluation.iter().flat_map(|evaluation| {
            evaluation.rows(evaluation.program().relation(name).unwrap_or_else(|| panic!("the rules declare `{name}`")))
        });
        rows.filter_map(|row| row.try_into().ok()).collect()
    }
}
