//! The files that are analysed, and the run of the rules over their facts.

use std::path::Path;
use std::sync::Arc;

use isopath_engine::sources::{Module, Refreshed, Sources, file_of};
use isopath_engine::{Changes, Program, Store};
use isopath_frontends::language_of;
use isopath_frontends::python::is_python;
use isopath_frontends::script::{Scripts, effects};
use isopath_rules::Precision;
use isopath_vocabulary::{Fact, Id, Ids};
use rustc_hash::{FxHashMap, FxHashSet};

use super::rows::View;
use super::runner::{Runner, Topic};
use super::selection::{Selection, Terms, is_minified};
use crate::answers::{Error, NotRead};
use crate::project::{Entries, File, Files, Options, installed_name, package_of};
use crate::script::Relief;

pub(crate) struct Analysis {
    pub options: Options,
    pub ids: Ids,
    pub scripts: Scripts,
    pub entries: Entries,
    pub sources: Sources,
    pub selection: Selection,
    pub not_read: NotRead,
    pub relief: Relief,
    pub files: Files,
    pub runner: Runner,
    /// Counts the updates that changed a fact.
    pub revision: u64,
    /// What each file was before it changed, until the checkers have been told.
    pub replaced: FxHashMap<Id, Option<File>>,
    /// The files whose findings must be put into words again.
    pub edited: FxHashSet<Id>,
    /// Whether the role of each file must be worked out again.
    pub has_stale_roles: bool,
    /// The facts that say which modules are entries, and where the boundary is.
    roots: Arc<Changes>,
}

pub(crate) fn compile(store: Arc<Store>, precision: Precision, has_python: bool) -> Result<Program, Error> {
    isopath_rules::script(store, precision, has_python).map_err(Error::analysis)
}

impl Analysis {
    /// Reads the files. The `rules` are waited for only after that.
    pub fn read(
        scripts: Scripts,
        rules: impl FnOnce() -> Result<Arc<Program>, Error>,
        mut entries: Entries,
        options: Options,
        mut sources: Sources,
    ) -> Result<Analysis, Error> {
        let (reading, relief, selection) = (tracing::info_span!("reading"), Relief::default(), Selection::default());
        entries.take_change();
        let terms = Terms { entries: &entries, options: &options, relief: &relief, scripts: &scripts };
        let ((refreshed, chosen), ids) = (selection.renew(terms, &mut sources), scripts.ids.clone());
        let files = Files::new(ids.clone(), entries.package.clone());
        let runner = Runner::new(rules()?, ids.clone(), &options);
        let (not_read, revision, replaced, edited, has_stale_roles, roots) = Default::default();
        let mut analysis = Analysis {
            options,
            ids,
            scripts,
            entries,
            sources,
            selection,
            not_read,
            relief,
            files,
            runner,
            revision,
            replaced,
            edited,
            has_stale_roles,
            roots,
        };
        analysis.take_in(refreshed, chosen, reading)?;
        Ok(analysis)
    }

    pub fn view(&self) -> View<'_> {
        View { ids: &self.ids, files: &self.files, rows: &self.runner.rows }
    }

    /// The name of the package that a file is in, unless it is the user's own.
    pub fn package_of(&self, file: &File) -> Option<String> {
        let path = Path::new(self.ids.name(file.module)?);
        package_of(path).filter(|_| !self.entries.is_own(path)).map(|folder| installed_name(&folder))
    }

    pub fn prepare(&mut self, topic: Topic) -> Result<(), Error> {
        self.runner.prepare(topic, || all_facts(&self.sources, &self.files, &self.roots))
    }

    pub fn facts(&self) -> Vec<Arc<Changes>> {
        all_facts(&self.sources, &self.files, &self.roots)
    }

    pub fn fact_count(&self) -> usize {
        self.sources.facts().iter().map(|facts| facts.len()).sum()
    }

    fn describe(&self, path: &Path, found: &Module) -> File {
        let (module, name, is_own) =
            (self.scripts.module(path), self.files.name(file_of(path)), self.entries.is_own(path));
        let declares = language_of(path).is_declaration_file(path);
        let is_checked = !declares && (is_own || self.options.dependencies) && !self.options.settings.excludes(path);
        let (lowered, linked, roles) = (found.lowered.clone(), found.linked.clone(), Arc::default());
        let file = File { name, module, is_checked, declares, lowered, linked, roles, broken: None };
        let mut roles = Changes::default();
        if !declares && !self.ids.is_builtin(module) {
            if is_own && is_checked {
                let is_thorough = self.relief.precision == Precision::Usual;
                roles = effects::for_checks(&self.ids, &self.scripts.schema, file.notes(), is_thorough);
            }
            let is_minified = is_checked && is_minified(path, file.notes().text.as_str().as_bytes());
            let facts = [
                is_minified.then_some(Fact::Minified),
                is_own.then_some(Fact::OwnModule),
                is_checked.then_some(Fact::CheckedModule),
            ];
            facts.into_iter().flatten().for_each(|fact| self.scripts.schema.add(&mut roles, fact, &[module]));
        }
        let broken = found.broken.clone().map(|lowered| Box::new(File { lowered, ..file.clone() }));
        File { roles: Arc::new(roles), broken, ..file }
    }

    /// Hands the rules what has changed. Returns the number of facts in that, and whether the modules were chosen anew.
    pub fn catch_up(&mut self) -> Result<(usize, bool), Error> {
        let reading = tracing::info_span!("reading");
        if self.entries.take_change() || self.has_stale_roles {
            self.sources.choose_again();
        }
        let Analysis { entries, options, relief, scripts, sources, selection, .. } = self;
        let (refreshed, chosen) = selection.renew(Terms { entries, options, relief, scripts }, sources);
        let has_chosen = chosen.is_some();
        Ok((self.take_in(refreshed, chosen, reading)?, has_chosen))
    }

    fn take_in(
        &mut self,
        mut refreshed: Refreshed,
        chosen: Option<Selection>,
        reading: tracing::Span,
    ) -> Result<usize, Error> {
        let mut changes = Vec::from_iter(chosen.map(|selection| self.select(selection)));
        if std::mem::take(&mut self.has_stale_roles) {
            refreshed.files.extend(self.sources.modules().keys().cloned());
        }
        if !self.options.has_python && refreshed.files.iter().any(|path| is_python(path)) {
            self.options.has_python = true;
            self.compile_again()?;
        }
        changes.extend(refreshed.changes);
        for path in &refreshed.files {
            let module = self.scripts.module(path);
            let old = self.files.remove(module);
            let new = self.sources.modules().get(path).map(|found| self.describe(path, found));
            let [before, roles] = [&old, &new].map(|file| file.as_ref().map(|it| it.roles.clone()).unwrap_or_default());
            changes.push(if before.is_empty() { roles } else { Arc::new(roles.since(&before)) });
            new.into_iter().for_each(|file| self.files.insert(file));
            self.replaced.entry(module).or_insert(old);
            self.edited.insert(module);
        }
        drop(reading);
        self.revision += u64::from(changes.iter().any(|changes| !changes.is_empty()));
        self.runner.edit(&changes)?;
        Ok(changes.iter().map(|changes| changes.len()).sum())
    }

    pub(super) fn compile_again(&mut self) -> Result<(), Error> {
        let program = compile(self.ids.shared_store(), self.relief.precision, self.options.has_python)?;
        self.runner.replace_program(program);
        Ok(())
    }

    /// Returns the changes in the facts about the entries and the boundary.
    fn select(&mut self, mut selection: Selection) -> Arc<Changes> {
        let roots = std::mem::take(&mut selection.facts);
        self.selection = selection;
        self.not_read = self.selection.not_read(&self.entries, &self.files, self.degradations());
        let old = std::mem::replace(&mut self.roots, Arc::new(roots));
        Arc::new(self.roots.since(&old))
    }
}

fn all_facts(sources: &Sources, files: &Files, roots: &Arc<Changes>) -> Vec<Arc<Changes>> {
    sources.facts().into_iter().chain(files.iter().map(|file| file.roles.clone())).chain([roots.clone()]).collect()
}
