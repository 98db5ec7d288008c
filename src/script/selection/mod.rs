//! Which files are read, and how: the user's scripts from source, and packages from source, by their declarations, or not at all.
//!
//! The choice depends on imports, names and sizes, and never on time, so it is the same on every run.

mod budget;
mod copies;
mod cycles;
mod declarations;
mod packages;
mod scripts;
mod targets;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use isopath_engine::Changes;
use isopath_engine::sources::{Chooser, Entry, Modules, Refreshed, Sources, Walker};
use isopath_frontends::LANGUAGES;
use isopath_frontends::script::{ScriptLanguage, Scripts, has_extension};
use isopath_vocabulary::Fact;
use isopath_vocabulary::key::Key;
use scripts::Generated;

use crate::answers::{LeftOut, NotRead};
use crate::project::{Entries, Files, MANIFEST, Options, Purpose, installed_name, is_library, offered, parse_manifest};

pub(crate) use budget::{CHECK_BYTES, Relief};
pub(crate) use scripts::is_minified;

/// What was chosen, beside the modules themselves.
#[derive(Default)]
pub(crate) struct Selection {
    /// The files that the analysis starts from, less the models.
    pub roots: BTreeSet<PathBuf>,
    /// The folder of each package that is imported and not read from source, and whether it has declarations.
    pub unread: BTreeMap<PathBuf, bool>,
    /// The user's scripts that are not analysed, and why.
    pub left_out: BTreeMap<PathBuf, Omission>,
    /// The source that was read from packages.
    pub package_bytes: u64,
    /// In a batch: the facts of the scripts that are read, if some of those could be left out.
    pub script_facts: Option<u64>,
    /// Whether a question other than a check has a larger budget, which may read more.
    pub questions_read_more: bool,
    /// Whether a file was read only because it was asked about.
    pub is_stretched: bool,
    /// Whether the memory limit, and not the usual budget, kept a package out.
    pub lacks_memory: bool,
    /// The name of each target's package that is installed, with the packages that lead to it and are not read.
    pub targets: BTreeMap<String, BTreeSet<String>>,
    /// What the rules must know of the entries and the boundary.
    pub facts: Changes,
    /// The modules that are read, and that code that is not read imports.
    shared: BTreeSet<PathBuf>,
    /// What tool made each entry, so that an edit that changes this is noticed.
    generated: BTreeMap<PathBuf, Generated>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Omission {
    Generated(Generated),
    CopyOf(PathBuf),
    OverLimit,
}

impl Selection {
    /// Takes in what has changed in the sources. It also returns a new selection, if there was cause to choose again.
    pub fn renew(&self, terms: Terms, sources: &mut Sources) -> (Refreshed, Option<Selection>) {
        let mut selector = Selector { terms, selection: None, previous: self };
        (sources.refresh(&mut selector), selector.selection)
    }

    pub fn not_read(&self, entries: &Entries, files: &Files, degraded: Vec<String>) -> NotRead {
        let names = |is_declared: bool| {
            let packages = self.unread.iter().filter(|(_, has_types)| **has_types == is_declared);
            BTreeSet::from_iter(packages.map(|(folder, _)| installed_name(folder))).into_iter().collect()
        };
        let left_out = self.left_out.iter().map(|(path, omission)| LeftOut {
            file: files.name(path),
            reason: match omission {
                Omission::Generated(how) => how.describe().to_owned(),
                Omission::CopyOf(original) => format!("a copy of {}", files.name(original)),
                Omission::OverLimit => "past the limits".to_owned(),
            },
        });
        let foreign = entries
            .foreign
            .iter()
            .map(|path| LeftOut { file: files.name(path), reason: "its language is not read".to_owned() });
        let mut files = Vec::from_iter(left_out.chain(foreign));
        files.sort_by(|a, b| Path::new(&a.file).cmp(b.file.as_ref()));
        NotRead { declared: names(true), unknown: names(false), files, degraded }
    }

    /// Whether a file that is not among the modules may be missing only because of the choice.
    pub fn may_hide(&self, path: &Path, entries: &Entries) -> bool {
        self.left_out.contains_key(path) || !self.unread.is_empty() && !entries.is_own(path)
    }
}

/// All that a choice depends on, but for the files.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub entries: &'a Entries,
    pub options: &'a Options,
    pub relief: &'a Relief,
    pub scripts: &'a Scripts,
}

impl Terms<'_> {
    /// Those that are part of every program in the entries' languages.
    fn models(self) -> Vec<PathBuf> {
        let is_used =
            |it: &&&dyn ScriptLanguage| self.entries.files.iter().any(|path| has_extension(path, it.extensions()));
        let mut used = Vec::from_iter(LANGUAGES.iter().filter(is_used));
        used.extend(LANGUAGES.first().filter(|_| used.is_empty()));
        let preludes = used.into_iter().flat_map(|language| language.models().prelude());
        preludes.chain(self.scripts.platform.iter().map(|(path, _)| path.clone())).collect()
    }
}

struct Selector<'a> {
    terms: Terms<'a>,
    previous: &'a Selection,
    /// The new one, if there was cause to choose again.
    selection: Option<Selection>,
}

impl Chooser for Selector<'_> {
    fn choose(&mut self, walker: &Walker) -> Modules {
        let mut choice = Choice::make(self.terms, walker, Vec::new());
        let is_hidden = |path: &&PathBuf| {
            !choice.modules.contains_key(*path)
                && choice.selection.may_hide(path, self.terms.entries)
                && walker.reader.entry(path) == Entry::File
        };
        let hidden = Vec::from_iter(self.terms.options.asked.iter().filter(is_hidden).cloned());
        if !hidden.is_empty() {
            choice = Choice::make(self.terms, walker, hidden);
        }
        self.selection = Some(choice.selection);
        choice.modules
    }

    fn reconsiders(&self, path: &Path, text: &[u8]) -> bool {
        self.terms.entries.is_found(path)
            && Generated::by_text(path, text) != self.previous.generated.get(path).copied()
    }
}

/// A choice that is being made.
struct Choice<'a> {
    terms: Terms<'a>,
    walker: &'a Walker<'a>,
    /// The files that are asked about, and that the usual choice leaves out.
    asked: Vec<PathBuf>,
    modules: Modules,
    selection: Selection,
    /// The folders of the packages that each one needs, as far as they have been looked up.
    dependencies: BTreeMap<PathBuf, Vec<(String, PathBuf)>>,
}

impl<'a> Choice<'a> {
    fn make(terms: Terms<'a>, walker: &'a Walker<'a>, asked: Vec<PathBuf>) -> Self {
        let selection =
            Selection { is_stretched: !asked.is_empty() || !terms.options.targets.is_empty(), ..Selection::default() };
        let mut choice =
            Choice { terms, walker, asked, modules: Modules::new(), selection, dependencies: BTreeMap::new() };
        let models = terms.models();
        choice.read_own(&models);
        let importers = if terms.entries.package.is_some() { choice.read_builds() } else { choice.read_folders() };
        let boundary = choice.read_packages(&importers);
        choice.read_declarations(&boundary);
        choice.state_omissions();
        choice.state_cycles();
        choice.note_targets();
        if terms.options.purpose != Purpose::Check {
            choice.state_packages();
        }
        for name in &terms.options.settings.globals {
            let key = terms.scripts.ids.key(Key::name(name));
            terms.scripts.schema.add(&mut choice.selection.facts, Fact::ExpectedGlobal, &[key]);
        }
        models.iter().chain(&choice.selection.roots.clone()).for_each(|path| choice.state(Fact::EntryModule, path));
        choice.public_scripts().iter().for_each(|path| choice.state(Fact::PublicModule, path));
        choice
    }

    /// What the package that is analysed offers to others, or a library among the folders does.
    fn public_scripts(&self) -> BTreeSet<PathBuf> {
        let entries = self.terms.entries;
        let libraries = entries.folders.iter().map(|it| (it, self.manifest(it))).filter(|it| is_library(&it.1));
        let offered = libraries.flat_map(|(folder, manifest)| offered(&manifest, folder, &entries.files));
        offered.chain(entries.public.iter().cloned()).collect()
    }

    fn manifest(&self, package: &Path) -> serde_json::Value {
        parse_manifest(&self.walker.reader.bytes(&package.join(MANIFEST)).unwrap_or_default())
    }

    /// Reads these files and the user's own that they lead to, and returns those that are new.
    fn read_own(&mut self, paths: &[PathBuf]) -> Vec<PathBuf> {
        let (entries, known) = (self.terms.entries, &self.modules);
        let found = self.walker.closure(paths, |path| !known.contains_key(path) && entries.is_own(path));
        self.take(found)
    }

    fn take(&mut self, modules: Modules) -> Vec<PathBuf> {
        let paths = modules.keys().cloned().collect();
        self.modules.extend(modules);
        paths
    }

    fn state(&mut self, fact: Fact, path: &Path) {
        self.terms.scripts.schema.add(&mut self.selection.facts, fact, &[self.terms.scripts.module(path)]);
    }

    /// For queries. A module's package is that of the nearest manifest with a name.
    fn state_packages(&mut self) {
        let (scripts, mut known) = (self.terms.scripts, BTreeMap::new());
        let mut rows = Vec::new();
        for path in self.modules.keys().filter(|path| path.is_absolute()) {
            let package = path.ancestors().skip(1).find_map(|folder| {
                *known.entry(folder).or_insert_with(|| {
                    let manifest = self.manifest(folder);
                    let (name, version) = (manifest["name"].as_str()?, manifest["version"].as_str().unwrap_or(""));
                    Some([name, version].map(|it| scripts.ids.store().symbol(it)))
                })
            });
            rows.extend(package.map(|[name, version]| [scripts.module(path), name, version]));
        }
        rows.iter().for_each(|row| scripts.schema.add(&mut self.selection.facts, "in_package", row));
    }

    fn state_omissions(&mut self) {
        self.selection.left_out.retain(|path, _| !self.modules.contains_key(path));
        Vec::from_iter(self.selection.left_out.keys().cloned()).iter().for_each(|path| self.state(Fact::Unread, path));
        self.selection.shared.clone().iter().for_each(|path| self.state(Fact::SharedModule, path));
        // A copy does nothing to the built-ins that its original does not.
        let is_new_code = |omission: &Omission| !matches!(omission, Omission::CopyOf(_));
        let lacks_code = !self.selection.unread.is_empty() || self.selection.left_out.values().any(is_new_code);
        let lacks_files = lacks_code || !self.selection.left_out.is_empty();
        let omitted = [lacks_code.then_some("code"), lacks_files.then_some("files")];
        for what in omitted.into_iter().flatten() {
            let scripts = self.terms.scripts;
            scripts.schema.add(&mut self.selection.facts, Fact::LeavesOut, &[scripts.ids.store().symbol(what)]);
        }
    }
}
