//! Hands each question to the checker of its file, or else to the analysis of scripts.

use std::path::Path;

use super::Workspace;
use crate::answers::{Aliases, CallGraph, Error, Explanation, Finding, Position, Reach, Relation, Report, Verdict};
use crate::checkers::checker::{Checker, Reply};
use crate::datalog::{Proof, load};
use crate::project::{File, Language, real_path};
use crate::script::questions::{aliases, find, types};
use crate::script::reach::{self, Target};
use crate::script::wording::callgraph;
use crate::script::{Analysis, Answer, Query, Survey, Table, Topic, survey, why};

impl Workspace {
    /// Which functions each call may reach.
    pub fn call_graph(&mut self) -> Result<CallGraph, Error> {
        self.ask(&[], |Workspace { analysis, .. }| {
            analysis.prepare(Topic::CallGraph)?;
            Ok(callgraph::graph(analysis.view(), &analysis.selection.roots, analysis.not_read.clone()))
        })
    }

    /// The paths that are, and those that may be, the same as the one that ends at `position`.
    pub fn aliases(&mut self, position: &Position) -> Result<Aliases, Error> {
        match self.calculus(position) {
            Some(index) => self.checkers[index].aliases(&mut self.analysis, position),
            None => self.ask(&[position], |this| aliases::sets(&mut this.analysis, position)),
        }
    }

    /// Whether the path that ends at `second` is the same as the one that ends at `first`.
    pub fn compare(&mut self, first: &Position, second: &Position) -> Result<Relation, Error> {
        Ok(self.compare_all(&[(first.clone(), second.clone())])?[0])
    }

    /// [`Workspace::compare`] for many pairs, at much less cost than one by one.
    pub fn compare_all(&mut self, pairs: &[(Position, Position)]) -> Result<Vec<Relation>, Error> {
        let places = Vec::from_iter(pairs.iter().flat_map(|(first, second)| [first, second]));
        match places.iter().find_map(|place| self.calculus(place)) {
            Some(index) => {
                pairs.iter().map(|it| self.checkers[index].compare(&mut self.analysis, &it.0, &it.1)).collect()
            }
            None => self.ask(&places, |this| aliases::compare(&mut this.analysis, pairs)),
        }
    }

    /// The type of the path that ends at `position`, in the syntax that [`Workspace::has_type`] reads.
    pub fn type_of(&mut self, position: &Position) -> Result<String, Error> {
        self.type_in(position, false)
    }

    pub(crate) fn type_in(&mut self, position: &Position, full: bool) -> Result<String, Error> {
        self.ask(&[position], |this| {
            match this.typed(position, |checker, analysis| checker.type_of(analysis, position))? {
                Some(ty) => Ok(ty),
                None => {
                    find(&this.analysis.files, position).and_then(|place| types::infer(&mut this.analysis, place, full))
                }
            }
        })
    }

    /// Whether the type of the path that ends at `position` is a subtype of the `written` one.
    pub fn has_type(&mut self, position: &Position, written: &str) -> Result<Verdict, Error> {
        let index = self.calculus(position).unwrap_or(self.fluid());
        self.ask(&[position], |this| this.checkers[index].has_type(&mut this.analysis, position, written))
    }

    /// Whether the entries can call each target: a function's position as `FILE:LINE:COL`, or a name such as
    /// `lodash.template` or `child_process.exec`. The packages on the way to the targets are read from source.
    pub fn reach(&mut self, targets: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<Reach>, Error> {
        let targets = targets.into_iter().map(|it| Target::parse(it.as_ref())).collect::<Result<Vec<_>, _>>()?;
        let packages = targets.iter().flat_map(Target::packages).collect();
        self.ask_towards(&packages, |this| reach::answer(&mut this.analysis, &targets))
    }

    /// Runs rules over the published relations, and returns the rows of their outputs.
    ///
    /// The last few queries are kept, so that asking one again after an update costs only what has changed.
    /// What the rules include or read is looked for in the working directory. The library and the ready queries are
    /// included by name, as in `#include "shell"`.
    pub fn query(&mut self, rules: &str) -> Result<Vec<Table>, Error> {
        self.answer(Query::open(self.store(), load::text(rules), &[], Path::new("."))?).map(|it| it.tables)
    }

    /// The source lines behind the findings or the call at `first`. With a `second` position, those behind the edge
    /// from that call to the function there, or else behind how the two paths are related.
    ///
    /// Unless the workspace is incremental, it runs the rules again.
    pub fn why(&mut self, first: &Position, second: Option<&Position>) -> Result<Vec<Explanation>, Error> {
        // A finding is explained by the analysis that made it.
        let findings =
            |this: &mut Workspace| match this.typed(first, |checker, analysis| checker.why(analysis, first))? {
                None => this.check().and_then(|report| why::findings(&this.analysis, &report, first)),
                typed => Ok(typed),
            };
        let found = match (second, self.calculus(first)) {
            (Some(second), Some(index)) => {
                self.checkers[index].why_equal(&mut self.analysis, first, second)?.map(|it| vec![it])
            }
            (None, _) if self.files().get(&first.file).is_some() => self.within_memory(findings)?,
            _ => None,
        };
        let places = Vec::from_iter([first].into_iter().chain(second));
        found.map_or_else(|| self.ask(&places, |this| why::explain(&mut this.analysis, first, second)), Ok)
    }

    pub(crate) fn answer(&mut self, query: Query) -> Result<Answer, Error> {
        let fluid = self.fluid();
        self.ask(&[], |Workspace { analysis, queries, checkers, .. }| {
            query
                .clone()
                .answer(analysis, queries, &mut |analysis, pairs| checkers[fluid].are_subtypes(analysis, pairs))
        })
    }

    pub(crate) fn prove(&mut self, query: Query, row: &str, max_steps: usize) -> Result<Proof, Error> {
        let fluid = self.fluid();
        self.ask(&[], |Workspace { analysis, checkers, .. }| {
            query
                .clone()
                .prove(analysis, row, max_steps, &mut |analysis, pairs| checkers[fluid].are_subtypes(analysis, pairs))
        })
    }

    /// The checker that knows subtyping for plain scripts too.
    fn fluid(&self) -> usize {
        self.languages.speaker(Language::FluidJs).expect("fluid types are registered")
    }

    /// A query's warnings, as a check would give them.
    pub(crate) fn report_of(&self, findings: Vec<Finding>) -> Report {
        let (obligations, stale, baselined) = Default::default();
        Report { findings, obligations, stale, baselined, not_read: self.not_read().clone() }
    }

    pub(crate) fn survey(&mut self, files: &[&File]) -> Result<Survey, Error> {
        survey(&mut self.analysis, files)
    }

    /// The checker of the position's file, if that is no script.
    pub(crate) fn calculus(&self, position: &Position) -> Option<usize> {
        self.languages.speaker(self.languages.by_name(&real_path(&position.file)).filter(|it| it.is_calculus())?)
    }

    /// Asks the checker of the position's file, if it has one.
    fn typed<T>(
        &mut self,
        position: &Position,
        question: impl FnOnce(&mut dyn Checker, &mut Analysis) -> Reply<T>,
    ) -> Reply<T> {
        let (file, _) = self.files().parsed_at(position)?;
        let index =
            self.languages.of(&real_path(&position.file), &file.notes().text).and_then(|it| self.languages.speaker(it));
        index.map_or(Ok(None), |index| question(&mut *self.checkers[index], &mut self.analysis))
    }
}
