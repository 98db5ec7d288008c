//! Reads packages from source, the nearest first, while the budget lasts.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use isopath_engine::sources::{Modules, Request};
use isopath_frontends::js::is_json;
use isopath_frontends::language_of;
use isopath_vocabulary::{Fact, Id};

use super::Choice;
use super::budget::Budget;
use super::scripts::Role;
use crate::project::{installed_name, package_of};

/// Data is only parsed, and the rules see little or nothing of it.
const JSON_DISCOUNT: u64 = 8;

/// What the modules at one distance from the user's code ask of one package.
pub(super) struct Demand {
    pub package: PathBuf,
    pub role: Role,
    /// Whether its files are declarations, which no code needs in order to run.
    pub is_for_types: bool,
    /// How many imports name it.
    imports: usize,
    /// The packages whose modules import it.
    importers: BTreeSet<PathBuf>,
    pub files: BTreeMap<PathBuf, Import>,
}

impl Demand {
    fn urgency(&self) -> (Role, Reverse<usize>) {
        (self.role, Reverse(self.imports))
    }
}

/// The first import that names a file.
pub(super) struct Import {
    importer: PathBuf,
    request: Request,
    declarations: OnceCell<Option<(PathBuf, [Id; 2])>>,
}

impl Choice<'_> {
    /// Reads what the `importers` lead to. Returns the demands for declarations, the nearest first.
    pub(super) fn read_packages(&mut self, importers: &[(PathBuf, Role)]) -> Vec<Demand> {
        let mut demands = self.demands(importers);
        let mut budget = Budget::new(self.terms, demands.iter().filter(|it| !it.is_for_types).count());
        let (mut declared, mut is_direct) = (Vec::new(), true);
        // How often the user imports each package without declarations. What that one imports is needed as much.
        let mut popular = BTreeMap::new();
        loop {
            // Source is all that a package without declarations can tell.
            let has_fallback = |demand: &Demand| budget.is_tight() && self.has_declarations(demand);
            demands.sort_by_cached_key(|it| (it.role == Role::Tool || has_fallback(it), it.urgency()));
            let (mut importers, farther) = (Vec::new(), declared.len());
            for demand in demands {
                let inherited = demand.importers.iter().filter_map(|importer| popular.get(importer)).max();
                let imports = if is_direct { demand.imports } else { inherited.copied().unwrap_or(0) };
                let read = (!demand.is_for_types).then(|| self.try_package(&demand, imports, &mut budget)).flatten();
                if is_direct && read.is_some() && !self.has_declarations(&demand) {
                    popular.insert(demand.package.clone(), imports);
                }
                importers.extend(read.iter().flatten().map(|path| (path.clone(), demand.role)));
                // A package that is read may only pass on what one that is not does.
                if read.is_none() || is_direct && budget.is_tight() {
                    declared.push(demand);
                }
            }
            declared[farther..].sort_by_key(Demand::urgency);
            if importers.is_empty() {
                importers = self.read_asked();
            }
            if importers.is_empty() {
                break;
            }
            (demands, is_direct) = (self.demands(&importers), false);
        }
        let unmet = Vec::from_iter(
            declared
                .iter()
                .filter(|it| !it.is_for_types && it.files.keys().any(|path| !self.modules.contains_key(path))),
        );
        self.state_boundary(&unmet);
        self.selection.package_bytes = budget.spent;
        self.selection.questions_read_more =
            budget.questions_get_more && unmet.iter().any(|it| it.role == Role::Product);
        let has_unmet = !unmet.is_empty();
        declared.retain(|demand| has_unmet || demand.is_for_types);
        declared
    }

    /// In the order of the packages' folders.
    fn demands(&self, importers: &[(PathBuf, Role)]) -> Vec<Demand> {
        let mut demands = BTreeMap::new();
        for (importer, role) in importers {
            let module = &self.modules[importer];
            for (index, file) in module.linked.files.iter().filter(|(_, file)| !self.modules.contains_key(file)) {
                let Some(package) = package_of(file).filter(|_| !self.terms.entries.is_own(file)) else { continue };
                // A tool asks for other parts of a package, such as its plug-ins.
                let is_for_types = language_of(file).is_declaration_file(file);
                let key = (package.clone(), *role == Role::Tool, is_for_types);
                let demand = demands.entry(key).or_insert(Demand {
                    package,
                    role: *role,
                    is_for_types,
                    imports: 0,
                    importers: BTreeSet::new(),
                    files: BTreeMap::new(),
                });
                (demand.role, demand.imports) = (demand.role.min(*role), demand.imports + 1);
                demand.importers.extend(package_of(importer));
                demand.files.entry(file.clone()).or_insert_with(|| Import {
                    importer: importer.clone(),
                    request: module.lowered.requests[*index].clone(),
                    declarations: OnceCell::new(),
                });
            }
        }
        demands.into_values().collect()
    }

    /// The file that declares what an import names, and the nodes of its exports.
    pub(super) fn declarations<'i>(&self, import: &'i Import) -> Option<&'i (PathBuf, [Id; 2])> {
        let Import { importer, request, .. } = import;
        let find = || language_of(importer).declarations(self.terms.scripts, importer, request, &self.walker.reader);
        import.declarations.get_or_init(find).as_ref()
    }

    fn has_declarations(&self, demand: &Demand) -> bool {
        demand.files.values().all(|import| self.declarations(import).is_some())
    }

    pub(super) fn weigh(&self, paths: &[PathBuf]) -> u64 {
        let weight = |path: &PathBuf| self.walker.reader.size(path) / if is_json(path) { JSON_DISCOUNT } else { 1 };
        paths.iter().map(weight).fold(0, u64::saturating_add)
    }

    /// Reads all that the demand leads to within its package, or else nothing. Returns the modules that are new.
    fn try_package(&mut self, demand: &Demand, imports: usize, budget: &mut Budget) -> Option<Vec<PathBuf>> {
        let is_asked = self.asked.iter().any(|path| package_of(path).as_ref() == Some(&demand.package))
            || demand.role != Role::Tool && !self.targets_behind(&demand.package).is_empty();
        let allowance =
            if is_asked { u64::MAX } else { budget.allowance(demand.role, imports, || self.has_declarations(demand)) };
        let (mut read, mut bytes, mut own) = (Modules::new(), 0, Vec::new());
        let mut wave = Vec::from_iter(demand.files.keys().filter(|path| !self.modules.contains_key(*path)).cloned());
        while !wave.is_empty() {
            let more = Some(allowance).filter(|&allowance| allowance > 0).map_or(u64::MAX, |_| self.weigh(&wave));
            if more > (allowance - bytes).min(budget.room().saturating_sub(bytes)) {
                self.selection.lacks_memory |= more <= allowance - bytes;
                budget.wasted += bytes;
                return None;
            }
            bytes += more;
            let modules = self.walker.modules(&wave);
            let imported = BTreeSet::from_iter(modules.values().flat_map(|module| module.linked.paths()).cloned());
            read.extend(modules);
            wave.clear();
            for path in imported.into_iter().filter(|path| !read.contains_key(path) && !self.modules.contains_key(path))
            {
                if self.terms.entries.is_own(&path) {
                    own.push(path);
                } else if package_of(&path).as_ref() == Some(&demand.package) {
                    wave.push(path);
                }
            }
        }
        budget.spent += bytes;
        Some([self.take(read), self.read_own(&own)].concat())
    }

    /// A file that is asked about is an entry, if nothing that is read has led to it.
    fn read_asked(&mut self) -> Vec<(PathBuf, Role)> {
        let missing = Vec::from_iter(self.asked.iter().filter(|path| !self.modules.contains_key(*path)).cloned());
        self.selection.roots.extend(missing.iter().cloned());
        self.read_own(&missing).into_iter().map(|path| (path, Role::Product)).collect()
    }

    fn state_boundary(&mut self, unmet: &[&Demand]) {
        for demand in unmet {
            self.selection.unread.insert(demand.package.clone(), false);
            for path in demand.files.keys() {
                if !self.modules.contains_key(path) {
                    self.state(Fact::Unread, path);
                }
            }
        }
        let needed = BTreeSet::from_iter(self.selection.unread.keys().flat_map(|package| self.needs(package)));
        let is_shared = |path: &&PathBuf| {
            let package = package_of(path).filter(|_| !needed.is_empty());
            package.is_some_and(|package| needed.contains(&installed_name(&package)))
        };
        self.selection.shared.extend(self.modules.keys().filter(is_shared).cloned());
    }

    /// The names of the packages that one may load, its own among them.
    pub(super) fn needs(&self, package: &Path) -> Vec<String> {
        let manifest = self.manifest(package);
        let lists =
            ["dependencies", "peerDependencies", "optionalDependencies"].map(|field| manifest[field].as_object());
        lists.into_iter().flatten().flat_map(|list| list.keys().cloned()).chain([installed_name(package)]).collect()
    }
}
