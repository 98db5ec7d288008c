//! Fluid Object Types: `.fluid` programs, annotated scripts, and subtyping for the types that are inferred.

mod derivation;
mod findings;
mod imports;
mod mismatch;
pub(crate) mod platform;
pub(crate) mod questions;

use std::sync::{Arc, OnceLock};

use isopath_engine::{Changes, Value};
use isopath_frontends::fluid::print::Printer;
use isopath_frontends::fluid::{Dialect, Library, Lowered};
use isopath_vocabulary::fluid::Types;

use crate::files::File;
use crate::judge::{Judge, relation};
use crate::languages::Languages;
use crate::{Error, Workspace};
pub(crate) use findings::findings;
use platform::Platform;

pub(crate) struct Checker {
    languages: Arc<Languages>,
    pub platform: Arc<Platform>,
    library: OnceLock<Library>,
    judge: Judge,
    /// The facts of the library, once a script has needed them, and those that say what imports stand for.
    library_facts: Option<Changes>,
    links: Changes,
    /// The workspace's revision that `links` are for, unless an annotated file has changed since.
    linked_at: Option<u64>,
    /// How many annotated scripts there are.
    scripts: usize,
}

fn lowered(file: &File) -> Option<&Lowered> {
    file.notes().fluid.as_ref()
}

fn facts(file: &File) -> Option<&Changes> {
    lowered(file).map(|lowered| &lowered.facts)
}

/// A program of the calculus has no top-level function.
fn dialect(file: &File) -> Dialect {
    if file.notes().functions.is_empty() { Dialect::Calculus } else { Dialect::Script }
}

impl Checker {
    pub fn new(languages: Arc<Languages>, platform: Arc<Platform>) -> Self {
        let (library, judge, library_facts, links, linked_at, scripts) = Default::default();
        Self { languages, platform, library, judge, library_facts, links, linked_at, scripts }
    }

    /// Notes that a file has changed, and returns in how many facts.
    pub fn replace(&mut self, old: Option<&File>, new: Option<&File>) -> usize {
        let count = |file: Option<&File>| {
            file.filter(|it| lowered(it).is_some() && dialect(it) == Dialect::Script).iter().count()
        };
        self.scripts = self.scripts + count(new) - count(old);
        self.linked_at = self.linked_at.filter(|_| count(old) + count(new) == 0);
        self.judge.replace(old.and_then(facts), new.and_then(facts))
    }

    fn types(&self) -> &Types {
        &self.languages.types
    }

    fn library(&self) -> &Library {
        self.library.get_or_init(|| Library::new(self.types(), &self.platform.environment))
    }

    fn need_library(&mut self) {
        if self.library_facts.is_none() {
            self.library_facts = Some(self.library().facts(self.types()).changes(self.languages.fluid_rules()));
            self.judge.replace(None, self.library_facts.as_ref());
        }
    }

    fn printer(&self, dialect: Dialect, width: usize) -> Printer<'_> {
        let variables = self.judge.rows("stands_for").into_iter().map(|[name, ty]| (name, ty)).collect();
        Printer { types: self.types(), dialect, variables, width }
    }
}

/// Makes the rows current.
pub(crate) fn settle(workspace: &mut Workspace) -> Result<(), Error> {
    if workspace.fluid.scripts > 0 {
        workspace.fluid.need_library();
    }
    if workspace.fluid.linked_at != Some(workspace.revision)
        && (workspace.fluid.scripts > 0 || !workspace.fluid.links.is_empty())
    {
        let links = imports::links(workspace)?.changes(workspace.languages.fluid_rules());
        workspace.fluid.judge.replace(Some(&workspace.fluid.links), Some(&links));
        (workspace.fluid.links, workspace.fluid.linked_at) = (links, Some(workspace.revision));
    }
    let Workspace { fluid: checker, files, options, reports, .. } = workspace;
    let all = files.iter().filter_map(facts).chain(&checker.library_facts).chain([&checker.links]);
    if !checker.judge.is_settled() && checker.judge.settle(checker.languages.fluid_rules(), options, all)? {
        reports.edited.extend(files.iter().filter(|file| lowered(file).is_some()).map(|file| file.module));
    }
    Ok(())
}

fn ask(workspace: &mut Workspace, name: &str, value: Value) -> Result<(), Error> {
    workspace.fluid.judge.pose(relation(workspace.languages.fluid_rules(), name), &[[value]]);
    settle(workspace)
}
