//! A question may read more of the packages than a check does. It then goes to a second workspace over the same files.
//!
//! So a server's answers are those of the commands, and its checks stay as quick after such a question as before.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::entries::real_path;
use crate::selection::Purpose;
use crate::{Error, Position, Workspace};

impl Workspace {
    /// Puts a question about some places, or none, to the workspace that has read enough for it.
    pub(crate) fn ask<T>(
        &mut self,
        about: &[&Position],
        mut question: impl FnMut(&mut Workspace) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let files = BTreeSet::from_iter(about.iter().map(|position| &position.file));
        let files = BTreeSet::from_iter(files.into_iter().map(|file| real_path(file)));
        loop {
            if let Some(answer) = self.reader_of(&files)?.attempt(&mut question)? {
                return Ok(answer);
            }
        }
    }

    fn reader_of(&mut self, asked: &BTreeSet<PathBuf>) -> Result<&mut Workspace, Error> {
        let is_hidden =
            |path: &PathBuf| !self.sources.modules().contains_key(path) && self.selection.may_hide(path, &self.entries);
        let lacks_some = asked.iter().any(is_hidden);
        match self.options.purpose {
            Purpose::Anything if lacks_some || self.selection.questions_read_more => {
                let twin = self.twin.take().map_or_else(|| self.fork(asked).map(Box::new), Ok)?;
                self.twin.insert(twin).reader_of(asked)
            }
            Purpose::Questions if *asked != self.options.asked => {
                self.options.asked = asked.clone();
                if lacks_some || self.selection.is_stretched {
                    self.sources.choose_again();
                    self.refresh()?;
                }
                Ok(self)
            }
            _ => Ok(self),
        }
    }
}
