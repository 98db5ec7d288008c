//! File events for all that an analysis has read, or has looked for and not found.
//!
//! Folders are watched, and not files, because editors save by renaming a new file over the old one. They are watched
//! one by one, so that the unused parts of `node_modules` take up none of the system's watches.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use isopath_engine::sources::{Answer, Entry, Question};
use notify::{Config, ErrorKind, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};
use rustc_hash::FxHashSet;

use crate::answers::Error;
use crate::project::{FILE_NAME, IGNORE_FILE, real_path};
use crate::script::Analysis;

pub(crate) struct Watcher {
    events: RecommendedWatcher,
    watched: BTreeSet<PathBuf>,
    interest: Arc<RwLock<Interest>>,
    /// How many observations it has followed, unless the disk has changed since. Most keystrokes add none.
    followed: Option<usize>,
}

#[derive(Default)]
struct Interest {
    /// With all their ancestors.
    paths: FxHashSet<PathBuf>,
    /// Folders in which any name matters.
    listed: FxHashSet<PathBuf>,
    /// Where each symbolic link leads, and the link.
    links: Vec<(PathBuf, PathBuf)>,
}

impl Watcher {
    /// `changed` is called from another thread, with paths at or below which something has happened.
    pub fn new(changed: impl Fn(Vec<PathBuf>) + Send + 'static) -> Result<Watcher, Error> {
        let interest = Arc::<RwLock<Interest>>::default();
        let theirs = interest.clone();
        let handler = move |event: notify::Result<Event>| {
            let interest = theirs.read().unwrap_or_else(PoisonError::into_inner);
            let paths: Vec<_> = match event {
                Ok(event) if !event.need_rescan() => event.paths.iter().flat_map(|path| interest.names(path)).collect(),
                // Events were lost.
                _ => interest.paths.iter().filter(|path| path.parent().is_none()).cloned().collect(),
            };
            if !paths.is_empty() {
                changed(paths);
            }
        };
        let events = RecommendedWatcher::new(handler, Config::default().with_event_kinds(EventKindMask::CORE));
        let events = events.map_err(|error| Error::analysis(format!("cannot watch files: {error}")))?;
        Ok(Watcher { events, watched: BTreeSet::new(), interest, followed: None })
    }

    /// Takes note of events, before the disk is read again. A folder that was removed or moved has lost its watch.
    pub fn notice(&mut self, changed: &BTreeSet<PathBuf>) {
        self.followed = None;
        for path in changed {
            let lost = self.watched.range(path.clone()..).take_while(|folder| folder.starts_with(path));
            lost.cloned().collect::<Vec<_>>().iter().for_each(|folder| self.unwatch(folder));
        }
    }

    /// Watches what the workspace now depends on. Returns the paths that may have changed unseen since it read them.
    pub fn follow(&mut self, analysis: &Analysis) -> Result<BTreeSet<PathBuf>, Error> {
        let count = analysis.sources.observation_count();
        if self.followed == Some(count) {
            return Ok(BTreeSet::new());
        }
        let new = Interest::of(analysis);
        let holders = new.paths.iter().filter_map(|path| path.parent()).chain(new.listed.iter().map(PathBuf::as_path));
        let holders = holders.collect::<FxHashSet<_>>().into_iter().filter(|folder| folder.is_dir());
        let real = |folder: &Path| if self.watched.contains(folder) { folder.to_owned() } else { real_path(folder) };
        let needed: BTreeSet<_> = holders.map(real).collect();
        let mut unseen: BTreeSet<_> = {
            let mut interest = self.interest.write().unwrap_or_else(PoisonError::into_inner);
            let old = std::mem::replace(&mut *interest, new);
            interest.paths.difference(&old.paths).chain(interest.listed.difference(&old.listed)).cloned().collect()
        };
        (&self.watched - &needed).iter().for_each(|folder| self.unwatch(folder));
        for folder in &needed - &self.watched {
            if let Err(error) = self.events.watch(&folder, RecursiveMode::NonRecursive)
                && matches!(error.kind, ErrorKind::MaxFilesWatch)
            {
                return Err(Error::path(folder, "cannot watch it: raise fs.inotify.max_user_watches"));
            }
            // One that has vanished, or may not be read, is tried again at the next event about it.
            self.watched.insert(folder.clone());
            unseen.insert(folder);
        }
        self.followed = unseen.is_empty().then_some(count);
        Ok(unseen)
    }

    fn unwatch(&mut self, folder: &Path) {
        self.watched.remove(folder);
        // The system may have dropped it already.
        let _ = self.events.unwatch(folder);
    }
}

impl Interest {
    fn of(analysis: &Analysis) -> Interest {
        let mut interest =
            Interest { listed: analysis.entries.walked.iter().cloned().collect(), ..Interest::default() };
        let config = analysis.options.settings.source.iter().map(|(path, _)| path);
        analysis.entries.roots().chain(config).for_each(|path| interest.add(path));
        for (question, path, answer) in analysis.sources.observations().filter(|found| found.1.is_absolute()) {
            interest.add(&path);
            if let Answer::Entry(Entry::Link(_)) = answer {
                let target = real_path(&path);
                interest.add(&target);
                interest.links.push((target, path));
            } else if question == Question::Listing {
                interest.listed.insert(path);
            }
        }
        interest
    }

    fn add(&mut self, path: &Path) {
        let new = path.ancestors().take_while(|above| !self.paths.contains(*above)).map(Path::to_owned);
        self.paths.extend(new.collect::<Vec<_>>());
    }

    /// The paths by which the analysis knows a real one.
    fn names(&self, path: &Path) -> impl Iterator<Item = PathBuf> {
        let through_links = self.links.iter().filter_map(move |(target, link)| {
            Some(link.components().chain(path.strip_prefix(target).ok()?.components()).collect())
        });
        through_links.chain([path.to_owned()]).filter(|name: &PathBuf| {
            self.paths.contains(name)
                || name.parent().is_some_and(|folder| self.listed.contains(folder))
                || name.ends_with(FILE_NAME)
                || name.ends_with(IGNORE_FILE)
        })
    }
}
