use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use isopath_engine::sources::{Module, Refreshed, Sources};
use isopath_engine::{Changes, Program, Store};
use isopath_frontends::script::{PLATFORM, PRELUDE, is_declaration_file};
use isopath_rules::Precision;
use isopath_vocabulary::{Fact, Ids, Schema};

use crate::answers::reports::Reports;
use crate::calculi::{self, questions};
use crate::entries::{Entries, package_name, package_of, real_path};
use crate::files::{File, Files};
use crate::fluid;
use crate::languages::{Language, Languages};
use crate::memory::Relief;
use crate::query::{Query, Standing};
use crate::refined;
use crate::selection::{Purpose, Selection, Selector, Terms};
use crate::settings::Settings;
use crate::setup::Setup;
use crate::solver::{Solver, Topic};
use crate::{
    Aliases, CallGraph, Error, Explanation, NotRead, Options, Position, Relation, Report, Table, Verdict, answers,
    timeline,
};

/// Some entry files, all that they import, and what is known about them.
///
/// Files are read when it is opened. The rules run when the first question is asked.
pub struct Workspace {
    pub(crate) options: Options,
    pub(crate) ids: Ids,
    pub(crate) schema: Schema,
    pub(crate) entries: Entries,
    pub(crate) selection: Selection,
    pub(crate) not_read: NotRead,
    pub(crate) relief: Relief,
    /// For the questions that read more than a check.
    pub(crate) twin: Option<Box<Workspace>>,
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
    /// The facts that say which modules are entries, and where the boundary is.
    roots: Arc<Changes>,
    /// Whether each file must be described again.
    pub(crate) has_new_settings: bool,
}

impl Workspace {
    /// Opens entry files and folders. A folder means its scripts, less `node_modules`, what `.gitignore` excludes,
    /// and what a tool made from the others. [`Options::packages`] says how far imports are followed.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: Options) -> Result<Workspace, Error> {
        let entries = Entries::find(paths.into_iter().map(|path| path.as_ref().to_owned()), &options.settings)?;
        Workspace::with_entries(entries, options)
    }

    pub(crate) fn with_entries(entries: Entries, options: Options) -> Result<Workspace, Error> {
        let store = Arc::<Store>::default();
        let rules = std::thread::spawn({
            let store = store.clone();
            || isopath_rules::script(store, Precision::Usual)
        });
        let setup = Setup::new(store, &options, &entries)?;
        let rules = || {
            rules.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map(Arc::new).map_err(Error::analysis)
        };
        Workspace::assemble(setup, rules, entries, options, |_| ())
    }

    /// The rules are waited for once the files are read. `lay_out` may put files in place before that.
    pub(crate) fn assemble(
        setup: Setup,
        rules: impl FnOnce() -> Result<Arc<Program>, Error>,
        entries: Entries,
        options: Options,
        lay_out: impl FnOnce(&mut Sources),
    ) -> Result<Workspace, Error> {
        let mut sources = Sources::new(setup.languages.clone(), options.workers.get(), options.progress.files.clone())
            .map_err(Error::analysis)?;
        sources.keeps_last_good = options.keeps_last_good;
        entries.package.iter().for_each(|folder| sources.confine(folder));
        lay_out(&mut sources);
        Workspace::read(setup, rules, entries, options, sources)
    }

    /// A workspace for questions, over the same files. It takes edits in only when it is next asked.
    pub(crate) fn fork(&self, asked: &BTreeSet<PathBuf>) -> Result<Workspace, Error> {
        let (ids, schema, languages) = (self.ids.clone(), self.schema.clone(), self.languages.clone());
        let setup = Setup { ids, schema, languages, platform: self.fluid.platform.clone() };
        let options = Options { purpose: Purpose::Questions, asked: asked.clone(), ..self.options.clone() };
        let rules =
            || isopath_rules::script(self.ids.shared_store(), Precision::Usual).map(Arc::new).map_err(Error::analysis);
        let mut twin = Workspace::read(setup, rules, self.entries.clone(), options, self.sources.fork())?;
        twin.solver.backlog = Some(Changes::default());
        Ok(twin)
    }

    fn read(
        Setup { ids, schema, languages, platform }: Setup,
        rules: impl FnOnce() -> Result<Arc<Program>, Error>,
        mut entries: Entries,
        options: Options,
        mut sources: Sources,
    ) -> Result<Workspace, Error> {
        let (start, relief, selection) = (Instant::now(), Relief::default(), Selection::default());
        entries.take_change();
        let scripts = &languages.scripts;
        let terms =
            Terms { entries: &entries, options: &options, relief: &relief, scripts, ids: &ids, schema: &schema };
        let mut selector = Selector { terms, selection: None, previous: &selection };
        let (refreshed, chosen) = (sources.refresh(&mut selector), selector.selection);
        let (files, solver) =
            (Files::new(ids.clone(), entries.package.clone()), Solver::new(rules()?, ids.clone(), &options));
        let (reports, roots, lowering_time, has_new_settings, not_read) = Default::default();
        let mut workspace = Workspace {
            options,
            ids,
            schema,
            entries,
            selection,
            not_read,
            relief,
            twin: None,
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
        workspace.take_in(refreshed, chosen, start)?;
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
        self.twin.iter_mut().for_each(|twin| twin.overlay(&path, text));
    }

    pub(crate) fn remove_overlay(&mut self, path: &Path) {
        let path = real_path(path);
        self.entries.remove_overlay(&path, &self.options.settings);
        self.sources.remove_overlay(&path);
        self.twin.iter_mut().for_each(|twin| twin.remove_overlay(&path));
    }

    /// Reads the disk again at and below these absolute paths.
    pub(crate) fn reread(&mut self, paths: &BTreeSet<PathBuf>) {
        self.entries.reread(paths, &self.options.settings);
        self.sources.reread(paths);
        self.twin.iter_mut().for_each(|twin| twin.reread(paths));
    }

    pub(crate) fn configure(&mut self, entries: Entries, settings: Settings) {
        self.entries.replace(entries, &settings);
        self.options.settings = settings;
        (self.has_new_settings, self.twin) = (true, None);
    }

    /// The faults found, and how many property reads and calls were proved safe.
    pub fn check(&mut self) -> Result<Report, Error> {
        self.settle()?;
        Ok(answers::reports::report(self))
    }

    /// Makes current all that a check reads.
    pub(crate) fn settle(&mut self) -> Result<(), Error> {
        self.within_memory(|this| {
            this.calculi.settle(&this.files, &this.options)?;
            fluid::settle(this)?;
            refined::settle(this)?;
            this.prepare(Topic::Check)
        })
    }

    /// Starts the rules so that they can follow the next edit.
    pub(crate) fn warm_up(&mut self) -> Result<(), Error> {
        self.solver.restart(true);
        self.settle()
    }

    /// Which functions each call may reach.
    pub fn call_graph(&mut self) -> Result<CallGraph, Error> {
        self.ask(&[], |this| this.prepare(Topic::CallGraph).map(|()| answers::callgraph::graph(this)))
    }

    /// The paths that are, and those that may be, the same as the one that ends at `position`.
    pub fn aliases(&mut self, position: &Position) -> Result<Aliases, Error> {
        match self.calculus(position) {
            Some(Language::Fluid) => fluid::questions::aliases(self, position),
            Some(Language::Dref) => refined::questions::aliases(self, position),
            Some(_) => questions::aliases(self, position),
            None => self.ask(&[position], |this| answers::alias::sets(this, position)),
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
            None => {
                let places = Vec::from_iter(pairs.iter().flat_map(|(first, second)| [first, second]));
                self.ask(&places, |this| answers::alias::compare(this, pairs))
            }
        }
    }

    /// The type of the path that ends at `position`, in the syntax that [`Workspace::has_type`] reads.
    pub fn type_of(&mut self, position: &Position) -> Result<String, Error> {
        if self.is_about_dot(position) {
            return questions::type_of(self, position);
        }
        self.ask(&[position], |this| {
            if let Some(ty) = refined::questions::type_of(this, position)? {
                return Ok(ty);
            }
            fluid::questions::type_of(this, position)?.map_or_else(|| answers::types::infer(this, position), Ok)
        })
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
        self.ask(&[position], |this| fluid::questions::has_type(this, position, written))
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
        // A finding is explained by the analysis that made it.
        let findings = |this: &mut Workspace| match refined::questions::why(this, first)? {
            None => fluid::questions::why(this, first)?
                .map_or_else(|| answers::why::findings(this, first), |it| Ok(Some(it))),
            typed => Ok(typed),
        };
        if second.is_none()
            && self.file(&first.file).is_some()
            && let Some(found) = self.within_memory(findings)?
        {
            return Ok(found);
        }
        let places = Vec::from_iter([first].into_iter().chain(second));
        self.ask(&places, |this| answers::why::explain(this, first, second))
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






    /// Hands the rules what has changed in the files, and returns the number of facts in that.
    pub(crate) fn refresh(&mut self) -> Result<usize, Error> {
        let (mut changed, has_chosen) = self.catch_up()?;
        // With other imports, it may fit again.
        if has_chosen && self.relief != Relief::default() {
            self.set_relief(Relief::default())?;
        }
        if let Some(twin) = &mut self.twin {
            changed = changed.max(twin.refresh()?);
        }
        Ok(changed)
    }



}

