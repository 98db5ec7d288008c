//! Which file an import names. The interpreter is never asked.

mod entry_points;
mod roots;
mod stubs;

use std::path::{Path, PathBuf};

use isopath_engine::sources::{Linked, Reader, Request, file_of};
use isopath_engine::{Changes, Value};
use isopath_vocabulary::{Fact, Input, Kind};

use super::files::{MODELS, PACKAGE_FILE, is_declaration_file, is_installed, is_standard_module};
use crate::script::Scripts;
use crate::script::models::is_model;
use roots::{Roots, has};
pub(super) use stubs::declarations;

// The kinds of request. A specifier is a dotted name, with dots in front if it is relative.

pub(super) const IMPORT: u8 = 0;
/// The `b` of `from a import b`, which need not be a module.
pub(super) const MEMBER: u8 = 1;
/// A string that may start with the name of a module.
pub(super) const NAMED: u8 = 2;
/// A prefix and a suffix around a `*`.
pub(super) const PATTERN: u8 = 3;
/// The specifier is the name of a group.
pub(super) const ENTRY_POINTS: u8 = 4;
/// What a declaration needs, which need not be a module either.
pub(super) const TYPES: u8 = 5;

/// A pattern with no prefix is looked for in at most so many folders of its own package.
const MAX_SEARCHED_FOLDERS: usize = 2000;

enum Found {
    File(PathBuf),
    /// A package with no `__init__.py`, which may lie in several folders.
    Folders(Vec<PathBuf>),
    /// With its stub, if that is beside it.
    Compiled(Option<PathBuf>),
    /// It is of the standard library, or below a module that is no package.
    Unseen,
    Missing,
}

struct Linker<'a> {
    scripts: &'a Scripts,
    path: &'a Path,
    reader: &'a Reader,
    roots: Roots,
    facts: Changes,
    linked: Linked,
}

pub(super) fn link(scripts: &Scripts, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
    let mut linker = Linker::new(scripts, path, reader);
    if !is_declaration_file(path) {
        linker.name_module();
    }
    for (index, request) in requests.iter().enumerate() {
        let id = scripts.request(scripts.module(path), request);
        match request.kind {
            TYPES => linker.link_types(index, id, &request.specifier),
            NAMED => linker.link_named(index, &request.specifier),
            PATTERN => linker.link_pattern(index, id, &request.specifier),
            ENTRY_POINTS => linker.link_entry_points(index, id, &request.specifier),
            _ => linker.link_import(index, id, request),
        }
    }
    Linked { facts: linker.facts.into(), ..linker.linked }
}

impl<'a> Linker<'a> {
    fn new(scripts: &'a Scripts, module: &'a Path, reader: &'a Reader) -> Self {
        let path = file_of(module);
        let roots =
            if is_model(path) { Roots::default() } else { Roots::of(path, &scripts.resolution().python_path, reader) };
        Linker { scripts, path, reader, roots, facts: Changes::default(), linked: Linked::default() }
    }

    fn name_module(&mut self) {
        let module = self.scripts.module(self.path);
        if let Some(name) = self.roots.name_of(self.path) {
            self.state("module_name", &[module, self.symbol(&name)]);
        }
        if self.roots.is_in_package {
            self.state("packaged", &[module]);
        }
    }

    fn state(&mut self, fact: impl Input, row: &[Value]) {
        self.scripts.schema.add(&mut self.facts, fact, row);
    }

    fn symbol(&self, text: &str) -> Value {
        self.scripts.ids.store().symbol(text)
    }

    fn state_file(&mut self, index: usize, id: Value, file: PathBuf) {
        self.state(Fact::RequestsFile, &[id, self.scripts.module(&file)]);
        self.linked.files.push((index, file));
    }

    fn link_import(&mut self, index: usize, id: Value, Request { specifier, kind }: &Request) {
        let (name, is_relative) = (self.symbol(specifier), specifier.starts_with('.'));
        match self.find(specifier) {
            Found::File(file) => {
                if is_model(&file) {
                    self.state(Fact::Library, &[id, name]);
                } else if !is_relative && is_installed(&file) {
                    self.state(Fact::PackageRequest, &[id, name]);
                }
                self.state_file(index, id, file);
            }
            Found::Folders(folders) => {
                let module = self.scripts.module(&folders[0].join(PACKAGE_FILE));
                self.state("bare_package", &[id, self.scripts.ids.local(module, Kind::Namespace, 0, 0)]);
            }
            Found::Missing | Found::Unseen if *kind == MEMBER => {}
            found => {
                self.state(Fact::Unresolved, &[id]);
                self.state(Fact::Library, &[id, name]);
                if let Found::Compiled(_) = found {
                    self.link_types(index, id, specifier);
                    self.state("compiled", &[id, id]);
                }
                if let Found::Missing = found {
                    let is_absent = !is_relative && matches!(self.find(top(specifier)), Found::Missing);
                    let cause = match () {
                        _ if !is_absent => "its package has no such module",
                        _ if self.roots.environment.is_none() => AWAITS_ENVIRONMENT,
                        _ => NOT_IN_ENVIRONMENT,
                    };
                    if is_absent {
                        self.state("not_installed", &[id]);
                    }
                    self.linked.failures.push((index, cause.to_owned()));
                }
            }
        }
    }

    /// The file is only read. Whether it runs is up to the rules.
    fn link_named(&mut self, index: usize, text: &str) {
        let name = text.split(':').next().unwrap_or(text);
        let prefixes = name.match_indices('.').map(|(at, _)| &name[..at]).chain([name]);
        let found = prefixes.map(|it| self.find(it)).take_while(|it| matches!(it, Found::File(_) | Found::Folders(_)));
        // `"os.name"` and `"setup.py"` are no modules, though they start like one.
        if let Some((depth, Found::File(file))) = found.enumerate().last()
            && (depth + 1 >= name.matches('.').count() && !is_model(&file))
        {
            self.linked.files.push((index, file));
        }
    }

    fn link_pattern(&mut self, index: usize, id: Value, pattern: &str) {
        let (prefix, suffix) = pattern.split_once('*').unwrap_or_default();
        if prefix.is_empty() {
            return self.search(suffix).into_iter().for_each(|file| self.linked.files.push((index, file)));
        }
        let (package, start) = prefix.split_at(prefix.rfind('.').map_or(0, |at| at + 1));
        let folders = match self
            .find(package.strip_suffix('.').filter(|it| !it.ends_with('.') && !it.is_empty()).unwrap_or(package))
        {
            _ if package.is_empty() => self.roots.all.clone(),
            Found::File(file) => {
                Vec::from_iter(file.parent().filter(|_| file.ends_with(PACKAGE_FILE)).map(Path::to_owned))
            }
            Found::Folders(folders) => folders,
            _ => Vec::new(),
        };
        let (end, below) = suffix.split_at(suffix.find('.').unwrap_or(suffix.len()));
        let names = folders.iter().flat_map(|folder| self.reader.listing(folder).to_vec());
        let mut names = Vec::from_iter(names.filter_map(|it| Some(it.to_str()?.trim_end_matches(".py").to_owned())));
        names.retain(|it| it.starts_with(start) && it.ends_with(end) && !it.contains('.') && !it.starts_with("__"));
        names.dedup();
        for name in names {
            if let Found::File(file) = self.find(&format!("{package}{name}{below}")) {
                self.state_file(index, id, file);
            }
        }
    }

    /// The modules of the importer's own package whose names end in `suffix`, which starts with a dot.
    fn search(&self, suffix: &str) -> Vec<PathBuf> {
        let top = self.roots.name_of(self.path).map(|name| self.find(top(&name)));
        let Some(Found::File(package)) = top.filter(|_| self.roots.is_in_package) else { return Vec::new() };
        let (mut folders, mut next, mut files) = (vec![package.with_file_name("")], 0, Vec::new());
        while let Some(folder) = folders.get(next).filter(|_| next < MAX_SEARCHED_FOLDERS).cloned() {
            if let Found::File(file) = self.find_below(vec![folder.clone()], &suffix[1..]) {
                files.push(file);
            }
            let inner = self.reader.listing(&folder);
            let inner = inner.iter().filter(|it| Path::new(it).extension().is_none()).map(|it| folder.join(it));
            folders.extend(inner.filter(|it| has(self.reader, it, PACKAGE_FILE)));
            next += 1;
        }
        files
    }

    fn find(&self, specifier: &str) -> Found {
        let name = specifier.trim_start_matches('.');
        if name.len() < specifier.len() {
            let Some(folder) = self.path.ancestors().nth(specifier.len() - name.len()) else { return Found::Missing };
            return match name {
                "" if has(self.reader, folder, PACKAGE_FILE) => Found::File(folder.join(PACKAGE_FILE)),
                "" => Found::Folders(vec![folder.to_owned()]),
                _ => self.find_below(vec![folder.to_owned()], name),
            };
        }
        if is_standard_module(top(name)) {
            // A script's neighbour hides a standard module, but a file does not hide one from itself.
            let neighbours = self.roots.all.iter().take(usize::from(self.roots.starts_path)).cloned().collect();
            return match self.find_below(neighbours, name) {
                Found::File(file) if file != self.path => Found::File(file),
                _ => MODELS
                    .path(&format!("python/{name}.py"))
                    .filter(|_| name != "builtins")
                    .map_or(Found::Unseen, Found::File),
            };
        }
        let editable = self.roots.editable.iter().find(|(package, _)| package == top(name));
        match (self.find_below(self.roots.all.clone(), name), editable) {
            (Found::Missing, Some((package, target))) => {
                let own_name = target.file_name().unwrap_or_default().to_string_lossy();
                self.find_below(vec![target.with_file_name("")], &format!("{own_name}{}", &name[package.len()..]))
            }
            (found, _) => found,
        }
    }

    fn find_below(&self, folders: Vec<PathBuf>, name: &str) -> Found {
        name.split('.').fold(Found::Folders(folders), |above, part| match above {
            Found::Folders(folders) => self.find_in(&folders, part),
            Found::File(file) if file.ends_with(PACKAGE_FILE) => self.find_in(&[file.with_file_name("")], part),
            Found::Missing => Found::Missing,
            // A module may put others into `sys.modules`, as `os` does with `os.path`.
            Found::File(_) | Found::Compiled(_) | Found::Unseen => Found::Unseen,
        })
    }

    fn find_in(&self, folders: &[PathBuf], name: &str) -> Found {
        let mut portions = Vec::new();
        for folder in folders {
            let (inner, stem) = (folder.join(name), format!("{name}."));
            let is_compiled =
                |it: &str| it.starts_with(&stem) && [".so", ".pyd", ".pyi", ".pyx"].iter().any(|end| it.ends_with(end));
            match has(self.reader, folder, name) {
                true if has(self.reader, &inner, PACKAGE_FILE) => return Found::File(inner.join(PACKAGE_FILE)),
                _ if has(self.reader, folder, &format!("{name}.py")) => {
                    return Found::File(folder.join(format!("{name}.py")));
                }
                _ if self.reader.listing(folder).iter().filter_map(|it| it.to_str()).any(is_compiled) => {
                    let stub = format!("{name}.pyi");
                    return Found::Compiled(has(self.reader, folder, &stub).then(|| folder.join(stub)));
                }
                true if !self.reader.listing(&inner).is_empty() => portions.push(inner),
                _ => {}
            }
        }
        if portions.is_empty() { Found::Missing } else { Found::Folders(portions) }
    }
}

/// Why an import fails where no virtual environment is found.
pub const AWAITS_ENVIRONMENT: &str = "no `.venv` is found at or above the file";

pub const NOT_IN_ENVIRONMENT: &str = "the package is not installed";

fn top(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}
