//! A question may read more of the packages than a check does. It then goes to a second workspace over the same files.
//!
//! So a server's answers are those of the commands, and its checks stay as quick after such a question as before.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use isopath_engine::Changes;
use isopath_rules::Precision;

use super::Workspace;
use crate::answers::{Error, NotRead, Position};
use crate::project::{Options, Purpose, real_path};
use crate::script::{Analysis, compile};

impl Workspace {
    /// Puts a question about some places, or none, to the workspace that has read enough for it.
    pub(super) fn ask<T>(
        &mut self,
        about: &[&Position],
        question: impl FnMut(&mut Workspace) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let files = BTreeSet::from_iter(about.iter().map(|position| &position.file));
        let files = BTreeSet::from_iter(files.into_iter().map(|file| real_path(file)));
        self.persist(|this| this.reader_of(&files, &BTreeSet::new()), question)
    }

    /// The same for a question that needs all the packages on the way to those of these names.
    pub(super) fn ask_towards<T>(
        &mut self,
        packages: &BTreeSet<String>,
        question: impl FnMut(&mut Workspace) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.persist(|this| this.reader_of(&BTreeSet::new(), packages), question)
    }

    /// What the last question other than a check did not rest on.
    pub(crate) fn not_read(&self) -> &NotRead {
        &self.twin.as_deref().unwrap_or(self).analysis.not_read
    }

    /// A workspace for questions, over the same files. It takes edits in only when it is next asked.
    fn fork(&self, asked: &BTreeSet<PathBuf>, targets: &BTreeSet<String>) -> Result<Workspace, Error> {
        let Analysis { scripts, entries, options, sources, .. } = &self.analysis;
        let options =
            Options { purpose: Purpose::Questions, asked: asked.clone(), targets: targets.clone(), ..options.clone() };
        let rules = || compile(self.store(), Precision::Usual, self.analysis.options.has_python).map(Arc::new);
        let mut analysis = Analysis::read(scripts.clone(), rules, entries.clone(), options, sources.fork())?;
        analysis.runner.backlog = Some(Changes::default());
        Ok(Workspace::around(analysis, self.languages.clone()))
    }

    fn reader_of(&mut self, asked: &BTreeSet<PathBuf>, targets: &BTreeSet<String>) -> Result<&mut Workspace, Error> {
        let Analysis { sources, selection, entries, options, .. } = &mut self.analysis;
        let is_hidden = |path: &PathBuf| !sources.modules().contains_key(path) && selection.may_hide(path, entries);
        let lacks_some = asked.iter().any(is_hidden) || !targets.is_empty();
        match options.purpose {
            Purpose::Anything if lacks_some || selection.questions_read_more => {
                let twin = self.twin.take().map_or_else(|| self.fork(asked, targets).map(Box::new), Ok)?;
                self.twin.insert(twin).reader_of(asked, targets)
            }
            Purpose::Questions if (asked, targets) != (&options.asked, &options.targets) => {
                (options.asked, options.targets) = (asked.clone(), targets.clone());
                if lacks_some || selection.is_stretched {
                    sources.choose_again();
                    self.refresh()?;
                }
                Ok(self)
            }
            _ => Ok(self),
        }
    }
}
