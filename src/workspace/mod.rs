//! The library's front door. It joins the analysis of scripts with the typed checkers.

use std::collections::BTreeSet;
use std::mem::take;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use findings::Findings;
use isopath_engine::sources::Sources;
use isopath_engine::{Plans, Program, Store};
use isopath_frontends::python::is_python;
use isopath_frontends::{Span, Text};
use isopath_rules::Precision;

use crate::answers::{Error, Finding, Location, Report, Severity};
use crate::checkers::checker::Checker;
use crate::project::{Entries, Files, Options, real_path};
use crate::script::{Analysis, Relief, Standing, Topic, compile};

pub(crate) mod findings;
pub(crate) mod languages;
pub(crate) mod live;
mod questions;
mod twin;
mod watcher;

pub(crate) use findings::{failed_import, ignore_comments};
pub(crate) use languages::Languages;
pub(crate) use live::Live;
pub(crate) use watcher::Watcher;

/// Some entry files, all that they import, and what is known about them.
///
/// Files are read when it is opened. The rules run when the first question is asked.
pub struct Workspace {
    analysis: Analysis,
    languages: Arc<Languages>,
    /// One for each of `languages.typed`.
    checkers: Vec<Box<dyn Checker>>,
    findings: Findings,
    queries: Vec<Standing>,
    /// For the questions that read more than a check.
    twin: Option<Box<Workspace>>,
}

impl Workspace {
    /// Opens entry files and folders. A folder means its scripts, less `node_modules`, what `.gitignore` excludes,
    /// and what a tool made from the others. [`Options::packages`] says how far imports are followed.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: Options) -> Result<Workspace, Error> {
        let entries = Entries::find(paths.into_iter().map(|path| path.as_ref().to_owned()), &options.settings)?;
        Workspace::with_entries(entries, options)
    }

    pub(crate) fn with_entries(entries: Entries, options: Options) -> Result<Workspace, Error> {
        let has_python = options.cluster.is_some() || entries.files.iter().any(|path| is_python(path));
        let (store, options) = (Arc::<Store>::default(), Options { has_python, ..options });
        let rules = std::thread::spawn({
            let store = store.clone();
            move || compile(store, Precision::Usual, has_python)
        });
        let languages = Languages::new(store, &options, &entries)?;
        let rules = || rules.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map(Arc::new);
        Workspace::assemble(languages, rules, entries, options, Vec::new())
    }

    /// The rules are waited for once the files are read. The `overlays` are in place before that.
    pub(crate) fn assemble(
        languages: Arc<Languages>,
        rules: impl FnOnce() -> Result<Arc<Program>, Error>,
        entries: Entries,
        options: Options,
        overlays: Vec<(PathBuf, Arc<[u8]>)>,
    ) -> Result<Workspace, Error> {
        let mut sources = Sources::new(languages.clone(), options.workers.get(), options.progress.files.clone())
            .map_err(Error::analysis)?;
        sources.keeps_last_good = options.keeps_last_good;
        entries.package.iter().for_each(|folder| sources.confine(folder));
        overlays.into_iter().for_each(|(path, bytes)| sources.overlay(&path, Some(bytes)));
        Ok(Workspace::around(Analysis::read(languages.scripts.clone(), rules, entries, options, sources)?, languages))
    }

    fn around(analysis: Analysis, languages: Arc<Languages>) -> Workspace {
        let checkers = languages.typed.iter().map(|typed| typed.clone().checker()).collect();
        let mut workspace =
            Workspace { analysis, languages, checkers, findings: Findings::default(), queries: Vec::new(), twin: None };
        workspace.tell_checkers();
        workspace
    }

    /// To read from. All changes go through the workspace.
    pub(crate) fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    pub(crate) fn files(&self) -> &Files {
        &self.analysis.files
    }

    pub(crate) fn store(&self) -> Arc<Store> {
        self.analysis.ids.shared_store()
    }

    pub(crate) fn solver_queries(&self) -> Option<u64> {
        self.checkers.iter().find_map(|checker| checker.solver_queries())
    }

    pub(crate) fn share_plans(&mut self, plans: Arc<Plans>) {
        self.analysis.runner.plans = Some(plans);
    }

    pub(crate) fn expect_questions(&mut self) {
        self.analysis.runner.expect_questions();
    }

    /// Lays new texts over files, which need not exist on disk. `None` hides a file. The disk is not changed.
    ///
    /// Returns how many facts were added or removed. All answers are then as if the workspace had been opened anew.
    pub fn update(
        &mut self,
        files: impl IntoIterator<Item = (impl AsRef<Path>, Option<impl AsRef<str>>)>,
    ) -> Result<usize, Error> {
        files.into_iter().for_each(|(path, text)| self.overlay(path.as_ref(), text.as_ref().map(AsRef::as_ref)));
        self.refresh()
    }

    // The next three take effect at the next `refresh`, so that a burst of changes is one step for the rules.

    pub(crate) fn overlay(&mut self, path: &Path, text: Option<&str>) {
        let path = real_path(path);
        self.analysis.entries.overlay(&path, text.is_some(), &self.analysis.options.settings);
        self.analysis.sources.overlay(&path, text.map(|text| text.as_bytes().into()));
        self.twin.iter_mut().for_each(|twin| twin.overlay(&path, text));
    }

    pub(crate) fn remove_overlay(&mut self, path: &Path) {
        let path = real_path(path);
        self.analysis.entries.remove_overlay(&path, &self.analysis.options.settings);
        self.analysis.sources.remove_overlay(&path);
        self.twin.iter_mut().for_each(|twin| twin.remove_overlay(&path));
    }

    /// Reads the disk again at and below these absolute paths.
    fn reread(&mut self, paths: &BTreeSet<PathBuf>) {
        self.analysis.entries.reread(paths, &self.analysis.options.settings);
        self.analysis.sources.reread(paths);
        self.twin.iter_mut().for_each(|twin| twin.reread(paths));
    }

    /// The faults found, and how many property reads and calls were proved safe.
    pub fn check(&mut self) -> Result<Report, Error> {
        self.settle()?;
        let (edited, touched) = (take(&mut self.analysis.edited), take(&mut self.analysis.runner.rows.touched));
        self.findings.renew(self.analysis.view(), &self.analysis.options, &self.checkers, edited, touched);
        let Analysis { entries, files, options, not_read, .. } = &self.analysis;
        let skipped = entries.skipped.iter().filter_map(|(path, cause)| {
            let location = Location::new(files.name(path), &Text::default(), Span::default());
            let severity = options.settings.severity("unreadable", Severity::Warning)?;
            Some(Finding::new("unreadable", severity, cause.clone(), location))
        });
        let mut findings = self.findings.sorted(skipped.chain(self.languages.platform.findings.iter().cloned()));
        let baselined = options.baseline()?.map_or(0, |baseline| baseline.hide(&mut findings, files));
        Ok(Report {
            findings,
            obligations: self.findings.total,
            stale: files.stale(),
            baselined,
            not_read: not_read.clone(),
        })
    }

    /// Makes current all that a check reads.
    fn settle(&mut self) -> Result<(), Error> {
        self.within_memory(|this| {
            this.checkers.iter_mut().try_for_each(|checker| checker.settle(&mut this.analysis))?;
            this.analysis.prepare(Topic::Check)
        })
    }

    /// Does the `work`, and does it again with less while the rules run out of memory.
    pub(crate) fn within_memory<T>(&mut self, work: impl FnMut(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        self.persist(|this| Ok(this), work)
    }

    /// Each try is made by the workspace that `pick` gives.
    fn persist<T>(
        &mut self,
        pick: impl Fn(&mut Self) -> Result<&mut Self, Error>,
        mut work: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        loop {
            let this = pick(self)?;
            this.tell_checkers();
            if this.analysis.is_ready()? {
                let answer = work(this);
                if let Some(answer) = this.analysis.review(answer)? {
                    return Ok(answer);
                }
            }
        }
    }

    /// Hands the rules what has changed in the files, and returns the number of facts in that.
    fn refresh(&mut self) -> Result<usize, Error> {
        let caught_up = self.analysis.catch_up();
        let (in_checkers, (changed, has_chosen)) = (self.tell_checkers(), caught_up?);
        // With other imports, it may fit again.
        if has_chosen && self.analysis.relief != Relief::default() {
            self.analysis.set_relief(Relief::default())?;
            self.tell_checkers();
        }
        Ok(self.twin.as_mut().map_or(Ok(0), |twin| twin.refresh())?.max(changed + in_checkers))
    }

    /// Returns how many of their facts have changed.
    fn tell_checkers(&mut self) -> usize {
        let mut count = 0;
        for (module, old) in take(&mut self.analysis.replaced) {
            let new = self.analysis.files.of(module);
            self.checkers.iter_mut().for_each(|checker| count += checker.replace(old.as_ref(), new));
        }
        count
    }
}
