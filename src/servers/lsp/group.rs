//! Workspace folders that have the same settings file are analysed together.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use super::Event;
use super::calls::Calls;
use super::documents::{Documents, Translator};
use crate::answers::{CallGraph, Error};
use crate::project::{Options, Scope, Settings};
use crate::workspace::{Live, Watcher};

pub(super) struct Group {
    pub roots: Vec<PathBuf>,
    pub live: Live,
    watcher: Watcher,
    graph: Option<CallGraph>,
}

/// The roots of each group. With no folder there is still one, for the open files.
pub(super) fn divide(roots: &[PathBuf], config: Option<&Path>) -> Vec<Vec<PathBuf>> {
    let mut groups = Vec::<(_, Vec<_>)>::new();
    for root in roots {
        let settings = Settings::locate(config, Some(root));
        match groups.iter_mut().find(|group| group.0 == settings) {
            Some(group) => group.1.push(root.clone()),
            None => groups.push((settings, vec![root.clone()])),
        }
    }
    groups.into_iter().map(|group| group.1).chain(roots.is_empty().then(Vec::new)).collect()
}

/// The index of the group with the innermost folder around a file.
pub(super) fn owner(groups: &[Group], path: &Path) -> Option<usize> {
    let roots = groups.iter().enumerate().flat_map(|(index, group)| group.roots.iter().map(move |root| (root, index)));
    roots.filter(|(root, _)| path.starts_with(root)).max().map(|(_, index)| index)
}

impl Group {
    /// With what is wrong in its settings, which it then does without.
    pub fn open(scope: Scope, options: Options, events: Sender<Event>) -> Result<(Group, Option<Error>), Error> {
        let roots = scope.paths.clone();
        let (mut live, problem) = Live::open_leniently(scope, options)?;
        live.workspace.expect_questions();
        let watcher = Watcher::new(move |paths| drop(events.send(Event::Disk(paths))))?;
        Ok((Group { roots, live, watcher, graph: None }, problem))
    }

    pub fn reread(&mut self, changed: &BTreeSet<PathBuf>) -> Result<(), Error> {
        self.watcher.notice(changed);
        self.live.reread(changed)
    }

    /// Takes in all edits. `open` are the open files that belong to it.
    pub fn catch_up(&mut self, open: &[&PathBuf]) -> Result<(), Error> {
        self.graph = None;
        self.live.adopt(open.iter().copied())?;
        self.live.catch_up(&mut self.watcher)
    }

    pub fn calls<'a>(&'a mut self, documents: &'a Documents) -> Result<Calls<'a>, Error> {
        let graph = self.graph.take().map_or_else(|| self.live.workspace.call_graph(), Ok)?;
        let editor = Translator { files: self.live.workspace.files(), documents };
        Ok(Calls { graph: self.graph.insert(graph), editor })
    }
}
