//! What a typed language must supply.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use isopath_engine::Value;
use isopath_engine::sources::{Reader, Request};
use isopath_frontends::script::Output;
use isopath_frontends::{Problem, Span};

use crate::answers::{Aliases, Error, Explanation, Finding, Obligations, Position, Relation, Step, Verdict};
use crate::project::{File, Files, Language};
use crate::script::{Analysis, PlaceId};

/// The half that reads files. All the workspaces over the same files share it.
pub(crate) trait TypedLanguage: Send + Sync {
    fn speaks(&self, language: Language) -> bool;

    /// Puts what its checker needs in `output.notes.typed`. An annotated script is lowered as a plain one first.
    fn lower(&self, language: Language, path: &Path, output: &mut Output) -> Result<(), Problem>;

    /// Finds the file for a request of its own kind, or says why there is none.
    fn resolve(&self, _importer: &Path, _: &Request, _: &Reader) -> Option<Result<PathBuf, String>> {
        None
    }

    fn checker(self: Arc<Self>) -> Box<dyn Checker>;
}

/// `None` leaves a question to the analysis of plain scripts.
pub(crate) type Reply<T> = Result<Option<T>, Error>;

/// The faults in a file, and how its obligations came out.
#[derive(Default)]
pub(crate) struct Checked {
    pub findings: Vec<Finding>,
    pub obligations: Obligations,
    /// Whether the language gives the script another meaning, so that the plain findings do not hold.
    pub overrules: bool,
}

/// The half that judges the files of one workspace. It gets questions only about files in its own language.
pub(crate) trait Checker: Send {
    /// Notes that a file, in any language, has changed. Returns in how many of its own facts.
    fn replace(&mut self, old: Option<&File>, new: Option<&File>) -> usize;

    /// Makes its verdicts current, and adds the files where they may have changed to `analysis.edited`.
    fn settle(&mut self, analysis: &mut Analysis) -> Result<(), Error>;

    /// `None` for a file that is not its own.
    fn check(&self, file: &File) -> Option<Checked>;

    fn type_of(&mut self, analysis: &mut Analysis, at: &Position) -> Reply<String>;

    fn why(&mut self, analysis: &mut Analysis, at: &Position) -> Reply<Vec<Explanation>>;

    /// The checker of [`Language::FluidJs`] gets this question for every script.
    fn has_type(&mut self, analysis: &mut Analysis, at: &Position, written: &str) -> Result<Verdict, Error>;

    /// Only that one gets this: whether the inferred type of each first place is a subtype of the second's.
    fn are_subtypes(&mut self, _: &mut Analysis, pairs: &[[PlaceId; 2]]) -> Result<Vec<Verdict>, Error> {
        Ok(vec![Verdict::Unknown; pairs.len()])
    }

    /// Only for a calculus, as are the next two. An annotated script has the aliases of a plain one.
    fn aliases(&mut self, analysis: &mut Analysis, at: &Position) -> Result<Aliases, Error>;

    fn compare(&mut self, _: &mut Analysis, first: &Position, _second: &Position) -> Result<Relation, Error> {
        Err(Error::at(first, "this calculus has no judgement that two paths are equal"))
    }

    fn why_equal(&mut self, _: &mut Analysis, _first: &Position, _second: &Position) -> Reply<Explanation> {
        Ok(None)
    }

    /// How often it has asked an outside solver, if any answer rests on one.
    fn solver_queries(&self) -> Option<u64> {
        None
    }
}

/// A finding, with the goal that fails if there is one.
pub(super) type Fault = (Finding, Option<Value>);

impl Checked {
    pub(super) fn of((faults, obligations): (Vec<Fault>, Obligations)) -> Checked {
        Checked { findings: faults.into_iter().map(|fault| fault.0).collect(), obligations, overrules: false }
    }
}

/// Explains each fault at a position, with the `lines` that say why its goal fails.
pub(super) fn explain_faults(
    files: &Files,
    at: &Position,
    mut faults: Vec<Fault>,
    lines: impl Fn(&Fault) -> Vec<String>,
) -> Reply<Vec<Explanation>> {
    let (file, offset) = files.at(at)?;
    faults.retain(|(finding, _)| (finding.location.start()..finding.location.end()).contains(&(at.line, at.column)));
    faults.sort_by(|a, b| (&a.0.location, &a.0.message).cmp(&(&b.0.location, &b.0.message)));
    let explain = |fault: &Fault| {
        let step = |note| Step { location: fault.0.location.clone(), ..file.step(Span::empty(offset), note) };
        Explanation { claim: fault.0.claim(), steps: lines(fault).into_iter().map(step).collect() }
    };
    Ok((!faults.is_empty()).then(|| faults.iter().map(explain).collect()))
}
