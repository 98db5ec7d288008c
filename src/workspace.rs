use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use isopath_engine::sources::{Module, Sources};
use isopath_engine::{Changes, Store};
use isopath_frontends::script::{PRELUDE, Scripts};
use isopath_vocabulary::{Fact, Ids, Schema};

use crate::entries::{Entries, real_path};
use crate::files::{File, Files};
use crate::solver::{Solver, Topic};
use crate::{Aliases, CallGraph, Error, Options, Position, Relation, Report, Verdict, answers, timeline};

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
    pub(crate) lowering_time: Duration,
    scripts: Arc<Scripts>,
    sources: Sources,
    /// The facts about modules that depend on how the workspace was opened.
    roles: Arc<Changes>,
}

impl Workspace {
    /// Opens entry files and folders. A folder means its scripts, less `node_modules` and what `.gitignore` excludes.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: Options) -> Result<Workspace, Error> {
        let entries = Entries::find(paths.into_iter().map(|path| path.as_ref().to_owned()), &options.settings)?;
        let store = Arc::<Store>::default();
        let program = isopath_rules::script(store.clone()).map_err(Error::analysis)?;
        let schema =
            Schema::of(&program).map_err(|name| Error::analysis(format!("the rules lack the relation `{name}`")))?;
        let ids = Ids::new(store);
        let scripts = Arc::new(Scripts::new(ids.clone(), schema.clone()));
        let sources = Sources::new(scripts.clone(), options.workers.get(), options.progress.files.clone())
            .map_err(Error::analysis)?;
        let (files, solver) = (Files::new(ids.clone()), Solver::new(program, &options));
        let (roles, lowering_time) = Default::default();
        let mut workspace =
            Workspace { options, ids, schema, entries, files, solver, lowering_time, scripts, sources, roles };
        workspace.refresh()?;
        Ok(workspace)
    }

    /// Lays new texts over files, which need not exist on disk. `None` hides a file. The disk is not changed.
    ///
    /// Returns how many facts were added or removed. All answers are then as if the workspace had been opened anew.
    pub fn update(
        &mut self,
        files: impl IntoIterator<Item = (impl AsRef<Path>, Option<impl AsRef<str>>)>,
    ) -> Result<usize, Error> {
        for (path, text) in files {
            let path = real_path(path.as_ref());
            self.entries.note(&path, text.is_some(), &self.options.settings);
            self.sources.overlay(&path, text.map(|text| text.as_ref().as_bytes().into()));
        }
        self.refresh()
    }

    /// The faults found, and how many property reads and calls were proved safe.
    pub fn check(&mut self) -> Result<Report, Error> {
        self.prepare(Topic::Check)?;
        Ok(answers::check::report(self))
    }

    /// Which functions each call may reach.
    pub fn call_graph(&mut self) -> Result<CallGraph, Error> {
        self.prepare(Topic::CallGraph)?;
        Ok(answers::callgraph::graph(self))
    }

    /// The paths that are, and those that may be, the same as the one that ends at `position`.
    pub fn aliases(&mut self, position: &Position) -> Result<Aliases, Error> {
        answers::alias::sets(self, position)
    }

    /// Whether the path that ends at `second` is the same as the one that ends at `first`.
    pub fn compare(&mut self, first: &Position, second: &Position) -> Result<Relation, Error> {
        Ok(answers::alias::compare(self, &[(first.clone(), second.clone())])?[0])
    }

    /// [`Workspace::compare`] for many pairs, at much less cost than one by one.
    pub fn compare_all(&mut self, pairs: &[(Position, Position)]) -> Result<Vec<Relation>, Error> {
        answers::alias::compare(self, pairs)
    }

    /// The type of the path that ends at `position`, in the syntax that [`Workspace::has_type`] reads.
    pub fn type_of(&mut self, position: &Position) -> Result<String, Error> {
        answers::types::infer(self, position)
    }

    /// Whether the type of the path that ends at `position` is a subtype of the `written` one.
    pub fn has_type(&mut self, position: &Position, written: &str) -> Result<Verdict, Error> {
        answers::types::decide(self, position, written)
    }

    pub(crate) fn file(&self, path: &Path) -> Option<&File> {
        self.files.of(self.scripts.module(&real_path(path)))
    }

    pub(crate) fn prepare(&mut self, topic: Topic) -> Result<(), Error> {
        let standing = || self.files.iter().map(|file| file.timelines.clone()).chain([self.roles.clone()]);
        self.solver.prepare(topic, || self.sources.facts().into_iter().chain(standing()).collect())
    }

    pub(crate) fn fact_count(&self) -> usize {
        self.sources.facts().iter().map(|facts| facts.len()).sum()
    }

    fn describe(&self, path: &Path, found: &Module) -> File {
        let (module, name, is_own) = (self.scripts.module(path), self.files.name(path), self.entries.is_own(path));
        let is_checked = (is_own || self.options.dependencies) && !self.options.settings.excludes(path);
        let (lowered, linked) = (found.lowered.clone(), found.linked.clone());
        let mut file = File { name, module, is_own, is_checked, lowered, linked, timelines: Arc::default() };
        if is_own && is_checked && !self.ids.is_builtin(module) {
            file.timelines = Arc::new(timeline::for_checks(&self.ids, &self.schema, file.notes()));
        }
        file
    }

    fn refresh(&mut self) -> Result<usize, Error> {
        let start = Instant::now();
        let entries: Vec<_> = PRELUDE.iter().map(PathBuf::from).chain(self.entries.files.iter().cloned()).collect();
        let refreshed = self.sources.refresh(&entries);
        let mut changes = refreshed.changes;
        for path in &refreshed.files {
            let module = self.scripts.module(path);
            let old = self.files.remove(module).map(|file| file.timelines).unwrap_or_default();
            let new = self.sources.modules().get(path).map(|found| self.describe(path, found));
            let timelines = new.as_ref().map(|file| file.timelines.clone()).unwrap_or_default();
            changes.push(if old.is_empty() { timelines } else { Arc::new(timelines.since(&old)) });
            self.files.insert(new);
        }
        let mut roles = Changes::default();
        entries.iter().for_each(|path| self.schema.add(&mut roles, Fact::EntryModule, &[self.scripts.module(path)]));
        for file in self.files.iter() {
            let facts = [(Fact::OwnModule, file.is_own), (Fact::CheckedModule, file.is_checked)];
            facts
                .into_iter()
                .filter(|fact| fact.1)
                .for_each(|(fact, _)| self.schema.add(&mut roles, fact, &[file.module]));
        }
        if self.options.incremental {
            self.schema.add(&mut roles, Fact::ExpectsQuestions, &[self.ids.store().symbol("aliases")]);
        }
        changes.push(Arc::new(roles.since(&self.roles)));
        self.roles = Arc::new(roles);
        self.lowering_time += start.elapsed();
        self.solver.apply(&changes)?;
        Ok(changes.iter().map(|changes| changes.len()).sum())
    }
}
