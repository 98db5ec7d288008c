use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use isopath_engine::sources::{Module, Refreshed, Sources};
use isopath_engine::{Changes, Program, Store};
use isopath_frontends::script::{PLATFORM, PRELUDE};
use isopath_vocabulary::{Fact, Ids, Schema};

use crate::answers::reports::Reports;
use crate::calculi::{self, questions};
use crate::entries::{Entries, real_path};
use crate::files::{File, Files};
use crate::fluid;
use crate::languages::{Language, Languages};
use crate::query::{Query, Standing};
use crate::refined;
use crate::settings::Settings;
use crate::setup::Setup;
use crate::solver::{Solver, Topic};
use crate::{
    Aliases, CallGraph, Error, Explanation, Options, Position, Relation, Report, Table, Verdict, answers, timeline,
};

/// Some entry files, all that they import, and what is known about them.
///
/// Files are read when it is opened. The rules run when the first question is asked.
pub struct Workspace {
    pub(crate) options: Options,
    pub(crate) ids: Ids,
    pub(crate) schema: Schema,
    pub(crate) entries: Entries,
    pub(crate) files: Files,
    pub(crate) solver: Solver,
    pub(crate) reports: Reports,
    pub(crate) sources: Sources,
    pub(crate) lowering_time: Duration,
    /// The one that was asked last comes first.
    pub(crate) queries: Vec<Standing>,
    /// Counts the updates that changed a fact.
    pub(crate) revision: u64,
    pub(crate) calculi: calculi::Checker,
    pub(crate) fluid: fluid::Checker,
    pub(crate) refined: refined::Checker,
    pub(crate) languages: Arc<Languages>,
    /// The facts that say which modules are entries.
    roots: Arc<Changes>,
    has_new_settings: bool,
}

impl Workspace {
    /// Opens entry files and folders. A folder means its scripts, less `node_modules` and what `.gitignore` excludes.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: Options) -> Result<Workspace, Error> {
        let entries = Entries::find(paths.into_iter().map(|path| path.as_ref().to_owned()), &options.settings)?;
        Workspace::with_entries(entries, options)
    }

    pub(crate) fn with_entries(entries: Entries, options: Options) -> Result<Workspace, Error> {
        let store = Arc::<Store>::default();
        let rules = std::thread::spawn({
            let store = store.clone();
            || isopath_rules::script(store)
        });
        let setup = Setup::new(store, &options, &entries)?;
        let rules = || {
            rules.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map(Arc::new).map_err(Error::analysis)
        };
        Workspace::assemble(setup, rules, entries, options, |_| ())
    }

    /// The rules are waited for once the files are read. `lay_out` may put files in place before that.
    pub(crate) fn assemble(
        Setup { ids, schema, languages, platform }: Setup,
        rules: impl FnOnce() -> Result<Arc<Program>, Error>,
        entries: Entries,
        options: Options,
        lay_out: impl FnOnce(&mut Sources),
    ) -> Result<Workspace, Error> {
        let mut sources = Sources::new(languages.clone(), options.workers.get(), options.progress.files.clone())
            .map_err(Error::analysis)?;
        sources.keeps_last_good = options.keeps_last_good;
        entries.package.iter().for_each(|folder| sources.confine(folder));
        lay_out(&mut sources);
        let start = Instant::now();
        sources.set_entries(entry_paths(&entries));
        let refreshed = sources.refresh();
        let (files, solver) =
            (Files::new(ids.clone(), entries.package.clone()), Solver::new(rules()?, ids.clone(), &options));
        let (reports, roots, lowering_time, has_new_settings) = Default::default();
        let mut workspace = Workspace {
            options,
            ids,
            schema,
            entries,
            files,
            solver,
            reports,
            sources,
            lowering_time,
            queries: Vec::new(),
            revision: 0,
            calculi: calculi::Checker::new(languages.clone()),
            fluid: fluid::Checker::new(languages.clone(), platform),
            refined: refined::Checker::new(languages.clone()),
            languages,
            roots,
            has_new_settings,
        };
        let has_new_entries = workspace.entries.take_change();
        workspace.take_in(refreshed, has_new_entries, start)?;
        Ok(workspace)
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

    // The next four take effect at the next `refresh`, so that a burst of changes is one step for the rules.

    pub(crate) fn overlay(&mut self, path: &Path, text: Option<&str>) {
        let path = real_path(path);
        self.entries.overlay(&path, text.is_some(), &self.options.settings);
        self.sources.overlay(&path, text.map(|text| text.as_bytes().into()));
    }

    pub(crate) fn remove_overlay(&mut self, path: &Path) {
        let path = real_path(path);
        self.entries.remove_overlay(&path, &self.options.settings);
        self.sources.remove_overlay(&path);
    }

    /// Reads the disk again at and below these absolute paths.
    pub(crate) fn reread(&mut self, paths: &BTreeSet<PathBuf>) {
        self.entries.reread(paths, &self.options.settings);
        self.sources.reread(paths);
    }

    pub(crate) fn configure(&mut self, entries: Entries, settings: Settings) {
        self.entries.replace(entries, &settings);
        self.options.settings = settings;
        self.has_new_settings = true;
    }

    /// The faults found, and how many property reads and calls were proved safe.
    pub fn check(&mut self) -> Result<Report, Error> {
        self.settle()?;
        Ok(answers::reports::report(self))
    }

    /// Makes current all that a check reads.
    pub(crate) fn settle(&mut self) -> Result<(), Error> {
        self.calculi.settle(&self.files, &self.options)?;
        fluid::settle(self)?;
        refined::settle(self)?;
        self.prepare(Topic::Check)
    }

    /// Which functions each call may reach.
    pub fn call_graph(&mut self) -> Result<CallGraph, Error> {
        self.prepare(Topic::CallGraph)?;
        Ok(answers::callgraph::graph(self))
    }

    /// The paths that are, and those that may be, the same as the one that ends at `position`.
    pub fn aliases(&mut self, position: &Position) -> Result<Aliases, Error> {
        match self.calculus(position) {
            Some(Language::Fluid) => fluid::questions::aliases(self, position),
            Some(Language::Dref) => refined::questions::aliases(self, position),
            Some(_) => questions::aliases(self, position),
            None => answers::alias::sets(self, position),
        }
    }

    /// Whether the path that ends at `second` is the same as the one that ends at `first`.
    pub fn compare(&mut self, first: &Position, second: &Position) -> Result<Relation, Error> {
        Ok(self.compare_all(&[(first.clone(), second.clone())])?[0])
    }

    /// [`Workspace::compare`] for many pairs, at much less cost than one by one.
    pub fn compare_all(&mut self, pairs: &[(Position, Position)]) -> Result<Vec<Relation>, Error> {
        match pairs.iter().find_map(|(first, second)| self.calculus(first).or(self.calculus(second))) {
            Some(Language::Fluid | Language::Dref) => {
                let cause = "this calculus has no judgement that two paths are equal".to_owned();
                Err(Error::Position { position: pairs[0].0.clone(), cause })
            }
            Some(_) => pairs.iter().map(|(first, second)| questions::compare(self, first, second)).collect(),
            None => answers::alias::compare(self, pairs),
        }
    }

    /// The type of the path that ends at `position`, in the syntax that [`Workspace::has_type`] reads.
    pub fn type_of(&mut self, position: &Position) -> Result<String, Error> {
        if self.is_about_dot(position) {
            return questions::type_of(self, position);
        }
        if let Some(ty) = refined::questions::type_of(self, position)? {
            return Ok(ty);
        }
        fluid::questions::type_of(self, position)?.map_or_else(|| answers::types::infer(self, position), Ok)
    }

    /// Whether the type of the path that ends at `position` is a subtype of the `written` one.
    pub fn has_type(&mut self, position: &Position, written: &str) -> Result<Verdict, Error> {
        if self.is_about_dot(position) {
            return questions::has_type(self, position, written);
        }
        if self.calculus(position) == Some(Language::Dref) {
            let cause = "in a .dref file, write `let _ :: TYPE = … in` to ask this".to_owned();
            return Err(Error::Position { position: position.clone(), cause });
        }
        fluid::questions::has_type(self, position, written)
    }

    /// Runs rules over the published relations, and returns the rows of their outputs.
    ///
    /// The last few queries are kept, so that asking one again after an update costs only what has changed.
    /// What the rules include or read is looked for in the working directory.
    pub fn query(&mut self, rules: &str) -> Result<Vec<Table>, Error> {
        Query::open(self.ids.shared_store(), crate::datalog::load::text(rules), &[], Path::new("."))?.answer(self)
    }

    /// The source lines behind the findings or the call at `first`. With a `second` position, those behind the edge
    /// from that call to the function there, or else behind how the two paths are related.
    ///
    /// It runs the rules again, so it costs as much as the first answer did.
    pub fn why(&mut self, first: &Position, second: Option<&Position>) -> Result<Vec<Explanation>, Error> {
        if self.is_about_dot(first) {
            return questions::why(self, first, second);
        }
        let typed = match second {
            None if let Some(found) = refined::questions::why(self, first)? => Some(found),
            None => fluid::questions::why(self, first)?,
            Some(_) => None,
        };
        typed.map_or_else(|| answers::why::explain(self, first, second), Ok)
    }

    /// The calculus that the position's file is in, if it is no script.
    pub(crate) fn calculus(&self, position: &Position) -> Option<Language> {
        self.languages.of(&real_path(&position.file)).filter(|it| it.marker().is_none())
    }

    fn is_about_dot(&self, position: &Position) -> bool {
        self.calculus(position).and_then(Language::dot).is_some()
    }

    pub(crate) fn file(&self, path: &Path) -> Option<&File> {
        self.files.of(self.languages.scripts.module(&real_path(path)))
    }

    pub(crate) fn prepare(&mut self, topic: Topic) -> Result<(), Error> {
        self.solver.prepare(topic, || all_facts(&self.sources, &self.files, &self.roots))
    }

    pub(crate) fn facts(&self) -> Vec<Arc<Changes>> {
        all_facts(&self.sources, &self.files, &self.roots)
    }

    pub(crate) fn fact_count(&self) -> usize {
        self.sources.facts().iter().map(|facts| facts.len()).sum()
    }

    fn describe(&self, path: &Path, found: &Module) -> File {
        let (module, name, is_own) =
            (self.languages.scripts.module(path), self.files.name(path), self.entries.is_own(path));
        let is_checked = (is_own || self.options.dependencies) && !self.options.settings.excludes(path);
        let (lowered, linked, roles) = (found.lowered.clone(), found.linked.clone(), Arc::default());
        let file = File { name, module, is_checked, lowered, linked, roles, broken: None };
        let mut roles = Changes::default();
        if !self.ids.is_builtin(module) {
            if is_own && is_checked {
                roles = timeline::for_checks(&self.ids, &self.schema, file.notes());
            }
            let facts = [is_own.then_some(Fact::OwnModule), is_checked.then_some(Fact::CheckedModule)];
            facts.into_iter().flatten().for_each(|fact| self.schema.add(&mut roles, fact, &[module]));
        }
        let broken = found.broken.clone().map(|lowered| Box::new(File { lowered, ..file.clone() }));
        File { roles: Arc::new(roles), broken, ..file }
    }

    /// Hands the rules what has changed in the files, and returns the number of facts in that.
    pub(crate) fn refresh(&mut self) -> Result<usize, Error> {
        let (start, has_new_entries) = (Instant::now(), self.entries.take_change());
        if has_new_entries {
            self.sources.set_entries(entry_paths(&self.entries));
        }
        let refreshed = self.sources.refresh();
        self.take_in(refreshed, has_new_entries, start)
    }

    fn take_in(&mut self, mut refreshed: Refreshed, has_new_entries: bool, start: Instant) -> Result<usize, Error> {
        let mut changes = Vec::from_iter(has_new_entries.then(|| self.replace_roots()));
        if std::mem::take(&mut self.has_new_settings) {
            refreshed.files.extend(self.sources.modules().keys().cloned());
        }
        changes.extend(refreshed.changes);
        let mut in_calculi = 0;
        for path in &refreshed.files {
            let module = self.languages.scripts.module(path);
            let old = self.files.remove(module);
            let new = self.sources.modules().get(path).map(|found| self.describe(path, found));
            in_calculi +=
                self.calculi.replace(old.as_ref(), new.as_ref()) + self.fluid.replace(old.as_ref(), new.as_ref());
            self.refined.replace(module, old.as_ref(), new.as_ref());
            let old = old.map(|file| file.roles).unwrap_or_default();
            let roles = new.as_ref().map(|file| file.roles.clone()).unwrap_or_default();
            changes.push(if old.is_empty() { roles } else { Arc::new(roles.since(&old)) });
            new.into_iter().for_each(|file| self.files.insert(file));
            self.reports.edited.insert(module);
        }
        self.lowering_time += start.elapsed();
        self.revision += u64::from(changes.iter().any(|changes| !changes.is_empty()));
        self.solver.edit(&changes)?;
        Ok(in_calculi + changes.iter().map(|changes| changes.len()).sum::<usize>())
    }

    fn replace_roots(&mut self) -> Arc<Changes> {
        let entries = entry_paths(&self.entries);
        let mut roots = Changes::default();
        entries
            .iter()
            .for_each(|path| self.schema.add(&mut roots, Fact::EntryModule, &[self.languages.scripts.module(path)]));
        let public = self.entries.public.iter().map(|path| self.languages.scripts.module(path));
        public.for_each(|module| self.schema.add(&mut roots, Fact::PublicModule, &[module]));
        if self.options.incremental {
            self.schema.add(&mut roots, Fact::ExpectsQuestions, &[self.ids.store().symbol("aliases")]);
        }
        let old = std::mem::replace(&mut self.roots, Arc::new(roots));
        Arc::new(self.roots.since(&old))
    }
}

fn all_facts(sources: &Sources, files: &Files, roots: &Arc<Changes>) -> Vec<Arc<Changes>> {
    sources.facts().into_iter().chain(files.iter().map(|file| file.roles.clone())).chain([roots.clone()]).collect()
}

fn entry_paths(entries: &Entries) -> Vec<PathBuf> {
    PRELUDE.iter().chain([&PLATFORM]).map(PathBuf::from).chain(entries.files.iter().cloned()).collect()
}
