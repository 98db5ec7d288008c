//! System D, System !D and Dependent JavaScript: walks each program, and has the rules and the solver judge it.

mod derivation;
mod findings;
mod prover;
pub(crate) mod questions;
mod smt;
mod translator;
mod z3;

use std::sync::{Arc, OnceLock};

use isopath_engine::Value;
use isopath_engine::sources::STACK_BYTES;
use isopath_frontends::refined::walk::{Inputs, Obligation, Prelude, Walked, walk};
use isopath_frontends::refined::{Program, USE};
use isopath_frontends::{Problem, ProblemKind, Span};
use isopath_vocabulary::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::{File, Files};
use crate::languages::Languages;
use crate::{Error, Options, Workspace};
pub(crate) use findings::findings;
use prover::Prover;

/// How often one file is walked again because a choice was wrong.
const MAX_WALKS: usize = 1000;

pub(crate) struct Checker {
    languages: Arc<Languages>,
    prelude: OnceLock<Prelude>,
    prover: Prover,
    checked: FxHashMap<Id, Walked>,
    /// The files that are new, gone or edited since they were walked.
    outdated: FxHashSet<Id>,
}

fn program(file: &File) -> Option<&Program> {
    file.notes().refined.as_ref()
}

/// Does the work on a thread with a deep stack.
pub(crate) fn deeply<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        Ok(thread.map_err(Error::analysis)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

impl Checker {
    pub fn new(languages: Arc<Languages>) -> Self {
        let (prelude, checked, outdated) = Default::default();
        Self { prover: Prover::new(languages.clone()), languages, prelude, checked, outdated }
    }

    /// Notes that a file has changed. Any program may use a library.
    pub fn replace(&mut self, module: Id, old: Option<&File>, new: Option<&File>) {
        let mut programs = [old, new].into_iter().flatten().filter_map(program);
        self.outdated.extend(programs.clone().next().map(|_| module));
        if programs.any(|program| !program.is_script()) {
            self.outdated.extend(self.checked.keys());
        }
    }

    /// Whether any answer rests on the solver.
    pub fn is_in_use(&self) -> bool {
        !self.checked.is_empty()
    }

    pub fn queries(&self) -> u64 {
        self.prover.queries()
    }

    fn walk(&self, file: &File, files: &Files) -> Walked {
        let (logic, programs) =
            (&self.languages.logic, Vec::from_iter(files.iter().filter(|it| program(it).is_some())));
        let library = |user: &Program, index: usize| {
            let user = programs.iter().find(|file| program(file).is_some_and(|it| std::ptr::eq(it, user)));
            let library = user.map(|user| self.library(user, index, files)).transpose()?.flatten();
            library.and_then(program).filter(|it| it.is_library()).ok_or_else(|| {
                let first = library.and_then(|file| Some((file, file.notes().problems.first()?)));
                let describe =
                    |(file, it): (&File, &Problem)| format!("line {}: {}", file.locate(it.span).line, it.message);
                first.map_or("a library is a .dref file with only declarations".to_owned(), describe)
            })
        };
        let prelude = self.prelude.get_or_init(|| Prelude::new(logic));
        let inputs = Inputs { logic, prelude, libraries: &library, refuted: self.prover.refuted() };
        program(file).map(|program| walk(program, inputs)).unwrap_or_default()
    }

    /// The requests of `#use` come last, and so do the files that they name.
    fn library<'a>(&self, user: &File, index: usize, files: &'a Files) -> Result<Option<&'a File>, String> {
        let (requests, linked) = (&user.lowered.requests, &user.linked);
        let request = requests.iter().take_while(|request| request.kind != USE).count() + index;
        if let Some((_, cause)) = linked.failures.iter().find(|failure| failure.0 == request) {
            return Err(cause.clone());
        }
        let found = linked.files.iter().find(|found| found.0 == request);
        Ok(found.and_then(|(_, path)| files.of(self.languages.scripts.module(path))))
    }

    fn record(&mut self, module: Id, new: Option<Walked>) {
        self.prover.count(&goals(new.iter(), |_| true), 1);
        let old = match new {
            Some(new) => self.checked.insert(module, new),
            None => self.checked.remove(&module),
        };
        self.prover.count(&goals(old.iter(), |_| true), -1);
    }

    /// Returns the files whose findings may have changed.
    fn settle(&mut self, files: &Files, options: &Options) -> Result<Vec<Id>, Error> {
        if self.prover.forget_accidents() {
            self.outdated.extend(self.checked.keys());
        }
        let is_wanted = |file: &&File| file.is_checked && program(file).is_some_and(|it| !it.is_library());
        let outdated = Vec::from_iter(self.outdated.iter().copied());
        let mut pending = Vec::from_iter(outdated.iter().filter_map(|&module| files.of(module).filter(is_wanted)));
        pending.sort_by_key(|file| &file.name);
        outdated.iter().filter(|&&it| files.of(it).filter(is_wanted).is_none()).for_each(|&it| self.record(it, None));
        if !pending.is_empty() {
            self.prover.start(options)?;
        }
        for round in 1..=MAX_WALKS {
            let walks = Vec::from_iter(pending.iter().map(|file| self.walk(file, files)));
            let tentative = goals(walks.iter(), |obligation| obligation.is_tentative);
            self.prover.count(&tentative, 1);
            let proved = self.prover.prove(options);
            self.prover.count(&tentative, -1);
            proved?;
            for (file, walked) in std::mem::take(&mut pending).into_iter().zip(walks) {
                match walked.obligations.iter().any(|it| it.is_tentative && self.prover.refuted().contains(&it.goal)) {
                    true if round < MAX_WALKS => pending.push(file),
                    true => self.record(file.module, Some(too_many_choices())),
                    false => self.record(file.module, Some(walked)),
                }
            }
            if pending.is_empty() {
                break;
            }
        }
        self.prover.prove(options)?;
        self.outdated.clear();
        Ok(outdated)
    }
}

fn goals<'a>(walks: impl Iterator<Item = &'a Walked>, is_wanted: fn(&&Obligation) -> bool) -> Vec<Value> {
    walks.flat_map(|walked| &walked.obligations).filter(is_wanted).map(|obligation| obligation.goal).collect()
}

fn too_many_choices() -> Walked {
    let message = format!("more than {MAX_WALKS} choices of an arrow or a location had to be taken back");
    Walked { problems: vec![Problem { kind: ProblemKind::Limit, message, span: Span::default() }], ..Walked::default() }
}

/// Makes the verdicts current.
pub(crate) fn settle(workspace: &mut Workspace) -> Result<(), Error> {
    let Workspace { refined: checker, files, options, reports, .. } = workspace;
    if !checker.outdated.is_empty() {
        reports.edited.extend(deeply(|| checker.settle(files, options))??);
    }
    Ok(())
}
