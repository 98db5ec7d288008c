//! System D, System !D and Dependent JavaScript: walks each program, and has the rules and the solver judge it.

mod derivation;
mod findings;
mod prover;
mod questions;
mod smt;
mod translator;
mod z3;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use isopath_engine::sources::{Reader, Request, STACK_BYTES};
use isopath_engine::{Store, Value};
use isopath_frontends::refined::walk::{Inputs, Obligation, Prelude, Walked, walk};
use isopath_frontends::refined::{self, Program, USE};
use isopath_frontends::script::Output;
use isopath_frontends::{Problem, Span};
use isopath_vocabulary::Id;
use isopath_vocabulary::refined::Logic;
use prover::Prover;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checker, TypedLanguage};
use super::typing::compiled;
use crate::answers::Error;
use crate::project::{File, Files, Language, Options};

/// How often one file is walked again because a choice was wrong.
const MAX_WALKS: usize = 1000;

pub(crate) struct Refined {
    logic: Logic,
    rules: OnceLock<isopath_engine::Program>,
    /// Where else `#use` looks.
    includes: Vec<PathBuf>,
}

struct RefinedChecker {
    language: Arc<Refined>,
    prelude: OnceLock<Prelude>,
    prover: Prover,
    checked: FxHashMap<Id, Walked>,
    /// The files that are new, gone or edited since they were walked.
    outdated: FxHashSet<Id>,
}

fn program(file: &File) -> Option<&Program> {
    file.notes().typed()
}

/// Does the work on a thread with a deep stack.
pub(crate) fn deeply<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        Ok(thread.map_err(Error::analysis)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

impl Refined {
    pub fn new(store: Arc<Store>, includes: Vec<PathBuf>) -> Self {
        Self { logic: Logic::new(store), rules: OnceLock::new(), includes }
    }

    fn rules(&self) -> &isopath_engine::Program {
        compiled(&self.rules, || isopath_rules::refined::compile(&isopath_rules::refined::files(), &self.logic))
    }
}

impl TypedLanguage for Refined {
    fn speaks(&self, language: Language) -> bool {
        matches!(language, Language::Dref | Language::Djs)
    }

    fn lower(&self, language: Language, path: &Path, output: &mut Output) -> Result<(), Problem> {
        let text = output.notes.text.as_str();
        let program = match language {
            Language::Dref => Some(refined::parse(text, &self.logic)?),
            _ => refined::desugar_script(path, text, &self.logic).transpose()?,
        };
        output.requests.extend(program.iter().flat_map(Program::requests));
        output.notes.typed = program.map(|program| Box::new(program) as _);
        Ok(())
    }

    fn resolve(&self, importer: &Path, request: &Request, reader: &Reader) -> Option<Result<PathBuf, String>> {
        let library = || refined::find_library(importer, &request.specifier, &self.includes, reader);
        (request.kind == USE)
            .then(|| library().ok_or("there is no such file; say where it is with --include".to_owned()))
    }

    fn checker(self: Arc<Self>) -> Box<dyn Checker> {
        let (prelude, checked, outdated) = Default::default();
        Box::new(RefinedChecker { prover: Prover::new(self.clone()), language: self, prelude, checked, outdated })
    }
}

impl RefinedChecker {
    fn walk(&self, file: &File, files: &Files) -> Walked {
        let (logic, programs) = (&self.language.logic, Vec::from_iter(files.iter().filter(|it| program(it).is_some())));
        let library = |user: &Program, index: usize| {
            let user = programs.iter().find(|file| program(file).is_some_and(|it| std::ptr::eq(it, user)));
            let library = user.map(|user| self.library(user, index, files)).transpose()?.flatten();
            library.and_then(program).ok_or_else(|| {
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
        Ok(found.and_then(|(_, path)| files.get(path)))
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
    fn decide(&mut self, files: &Files, options: &Options) -> Result<Vec<Id>, Error> {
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
    Walked { problems: vec![Problem::limit(Span::default(), message)], ..Walked::default() }
}
