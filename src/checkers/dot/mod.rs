//! The DOT family. Its files share the workspace's salsa layer, and have a dataflow of their own.

mod derivation;
mod findings;
pub(crate) mod questions;

use std::sync::Arc;

use isopath_engine::{Program, Value};
use isopath_frontends::dot::lower::Lowered;
use isopath_vocabulary::dot::Terms;

use crate::files::{File, Files};
use crate::judge::{Judge, relation};
use crate::languages::Languages;
use crate::{Error, Options};
pub(crate) use findings::findings;

pub(crate) struct Checker {
    terms: Terms,
    languages: Arc<Languages>,
    judge: Judge,
}

fn lowered(file: &File) -> Option<&Lowered> {
    file.notes().dot.as_ref()
}

impl Checker {
    pub fn new(languages: Arc<Languages>) -> Self {
        Self { terms: languages.terms.clone(), languages, judge: Judge::default() }
    }

    /// Notes that a file has changed, and returns in how many facts.
    pub fn replace(&mut self, old: Option<&File>, new: Option<&File>) -> usize {
        let (old, new) = (old.and_then(lowered), new.and_then(lowered));
        let [old, new] = [(old, new), (new, old)].map(|(one, other)| one.map(|one| one.facts_apart_from(other)));
        self.judge.replace(old.as_ref(), new.as_ref())
    }

    /// Makes the rows current.
    pub fn settle(&mut self, files: &Files, options: &Options) -> Result<(), Error> {
        if self.judge.is_settled() {
            return Ok(());
        }
        let facts = files.iter().filter_map(lowered).flat_map(Lowered::facts).map(Arc::as_ref);
        self.judge.settle(self.languages.dot_rules(), options, facts).map(drop)
    }

    fn ask<const N: usize>(
        &mut self,
        name: &str,
        rows: &[[Value; N]],
        files: &Files,
        options: &Options,
    ) -> Result<(), Error> {
        self.judge.pose(relation(self.program(), name), rows);
        self.settle(files, options)
    }

    fn program(&self) -> &Program {
        self.languages.dot_rules()
    }

    fn rows<const N: usize>(&self, name: &str) -> Vec<[Value; N]> {
        self.judge.rows(name)
    }
}
