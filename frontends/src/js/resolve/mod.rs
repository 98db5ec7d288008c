//! Which file a request names, as the project's own tools decide it.
//!
//! Where they may disagree, the request also gives an unknown value, so that no error rests on the choice.

mod aliases;
mod causes;
mod declared;
mod disk;
mod project;
mod search;
mod tsconfig;
mod unbuilt;
mod workspaces;

use std::path::{Path, PathBuf};

use isopath_engine::sources::{Linked, Reader, Request};
use isopath_engine::{Changes, Value};
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Input};
use oxc_resolver::{PathUtil, ResolveOptions, ResolverGeneric};

use super::conventions::{AMBIENT_FILES, EXPORTS_GLOBALS, GLOBAL_TYPES, INJECTS_NAMES, TEXT_QUERIES, is_among};
use super::declarations;
use super::files::{self, is_declaration_file, is_installed, is_json, is_readable, is_typescript};
use super::requests::{GLOB, GLOBALS, IMPORT, INJECTED, MOCK, PATTERN, SOURCE, TYPES};
use crate::script::{Host, Scripts};
pub use causes::{AWAITS_INSTALL, NOT_INSTALLED};
pub(super) use declared::{find_declarations, link_declarations};
use disk::Disk;
use project::Project;
use search::{Search, Target};

/// The package that a specifier names, unless it is a path or an alias such as `@/a` or `~/a`.
pub fn package_name(specifier: &str) -> Option<&str> {
    let is_scoped = specifier.starts_with('@');
    let end = specifier.match_indices('/').nth(usize::from(is_scoped)).map_or(specifier.len(), |(at, _)| at);
    let is_name = specifier.trim_start_matches('@').starts_with(|first: char| first.is_ascii_alphanumeric());
    Some(&specifier[..end]).filter(|name| is_name && !name.contains(':'))
}

/// What a request comes to.
#[derive(Default)]
struct Found {
    files: Vec<PathBuf>,
    builtin: Option<String>,
    /// Whether it may also give something else.
    is_open: bool,
    failure: Option<String>,
}

struct Linker<'a> {
    scripts: &'a Scripts,
    path: &'a Path,
    disk: &'a Disk,
    project: &'a Project<'a>,
    searches: Vec<Search<'a>>,
    facts: Changes,
    linked: Linked,
}

pub(super) fn link(scripts: &Scripts, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
    if requests.is_empty() {
        return Linked::default();
    }
    let is_node =
        |it: &Request| it.specifier.starts_with("node:") || nodejs_built_in_modules::BUILTINS.contains(&&*it.specifier);
    let disk = &Disk::of(reader);
    let project = &Project::around(disk, path, requests.iter().any(is_node), &scripts.resolution());
    let base = &ResolverGeneric::new_with_file_system(
        disk.clone(),
        ResolveOptions { node_path: false, ..ResolveOptions::default() },
    );
    let (searches, (facts, linked)) = (Search::all(path, project, disk, base), Default::default());
    let mut linker = Linker { scripts, path, disk, project, searches, facts, linked };
    let mocks = Vec::from_iter(
        requests.iter().filter(|it| it.kind == MOCK).map(|it| (&it.specifier, linker.find(&it.specifier, true))),
    );
    for (index, request) in requests.iter().enumerate() {
        let (Request { specifier, kind }, id) = (request, scripts.request(scripts.module(path), request));
        let found = match *kind {
            MOCK => continue,
            INJECTED => {
                linker.state_injected(index);
                continue;
            }
            TYPES | GLOBALS => {
                linker.link_types(index, id, request);
                continue;
            }
            GLOB => Found { files: linker.globbed(specifier), ..Found::default() },
            SOURCE => linker.find_source(specifier),
            _ if kind & PATTERN != 0 => {
                Found { files: linker.matching(specifier, kind & IMPORT != 0), ..Found::default() }
            }
            _ => linker.find(specifier, *kind == IMPORT),
        };
        let is_mocked =
            mocks.iter().any(|(name, mock)| *name == specifier || mock.files.iter().any(|it| found.files.contains(it)));
        linker.state_found(index, id, request, if is_mocked { Found::default() } else { found });
    }
    Linked { facts: linker.facts.into(), ..linker.linked }
}

impl Linker<'_> {
    fn state(&mut self, fact: impl Input, row: &[Value]) {
        self.scripts.schema.add(&mut self.facts, fact, row);
    }

    fn symbol(&self, text: &str) -> Value {
        self.scripts.ids.store().symbol(text)
    }

    fn find(&self, specifier: &str, is_import: bool) -> Found {
        let query = specifier.split_once('?').map_or("", |parts| parts.1);
        let (mut found, mut targets) = (Found::default(), Vec::new());
        let results =
            Vec::from_iter(self.searches.iter().map(|search| (search.is_likely(), search.find(specifier, is_import))));
        for (is_likely, target) in results.iter().filter_map(|(is_likely, it)| Some((*is_likely, it.as_ref().ok()?))) {
            match target {
                _ if targets.contains(&target) => continue,
                _ if !is_likely && !targets.is_empty() => found.is_open = true,
                Target::File(_)
                    if is_import && !query.is_empty() && query.split('&').all(|it| is_among(it, TEXT_QUERIES)) =>
                {
                    found.files = Vec::from_iter(files::MODELS.path(files::TEXT));
                }
                // Node loads the file whatever its query, and a bundler hands it to a plug-in.
                Target::File(_) if query.split('&').any(|word| !word.is_empty() && !word.contains('=')) => {
                    found.is_open = true
                }
                Target::File(file) | Target::Likely(file) if is_readable(file) => {
                    found.files.push(file.clone());
                    found.is_open |= matches!(target, Target::Likely(_));
                }
                Target::Builtin(name) => {
                    (found.files, found.builtin) = (Vec::from_iter(files::node_module(name)), Some(name.clone()))
                }
                _ => found.is_open = true,
            }
            targets.push(target);
        }
        if let Some((_, Err(error))) = results.first().filter(|_| targets.is_empty() && !self.needs_no_file(specifier))
        {
            found.failure = Some(causes::explain(self.disk, self.project, specifier, error));
        }
        found
    }

    /// `src="app.js"` is a URL, and no package. A server may answer one that names no file.
    fn find_source(&self, url: &str) -> Found {
        let path = url.split(['?', '#']).next().unwrap_or(url);
        let specifier = if path.starts_with('/') { path.to_owned() } else { format!("./{path}") };
        if path.contains("//") { Found::default() } else { Found { failure: None, ..self.find(&specifier, true) } }
    }

    /// Whether it is for a host or a tool to answer, as a URL, `virtual:routes` or `raw-loader!./a` is, or for a build.
    fn needs_no_file(&self, specifier: &str) -> bool {
        let scheme = specifier.split('/').next().and_then(|first| first.split_once(':')).map(|parts| parts.0);
        scheme.is_some_and(|scheme| !matches!(scheme, "node" | "file"))
            || specifier.starts_with("//")
            || specifier.contains('!')
            || self.project.provides(specifier)
            || specifier.starts_with('.')
                && unbuilt::awaits_build(self.disk, &self.path.with_file_name("").normalize_with(specifier))
    }

    fn state_found(&mut self, index: usize, id: Value, request: &Request, found: Found) {
        let (Found { files, builtin, is_open, failure }, specifier) = (found, &*request.specifier);
        let is_source = |file: &PathBuf| is_typescript(file) || is_json(file);
        let wants_types =
            failure.is_some() || is_typescript(self.path) && builtin.is_none() && !files.iter().all(is_source);
        match wants_types.then(|| find_declarations(self.path, request, &self.disk.reader)).flatten() {
            Some(_) if failure.is_none() => self.state("has_declarations", &[id]),
            // The host has the module, and only its declarations are installed.
            Some(file) => {
                let module = self.scripts.module(&file);
                self.state(Fact::RequestsFile, &[id, module]);
                self.state(Fact::Unread, &[module]);
                for exports in declarations::exports_of(self.scripts, &file, specifier) {
                    self.state(Fact::DeclarationsOf, &[module, exports]);
                }
                self.linked.files.push((index, file));
            }
            None => {
                if failure.is_some() && package_name(specifier).is_some() {
                    self.state("not_installed", &[id]);
                }
                self.linked.failures.extend(failure.map(|cause| (index, cause)))
            }
        }
        if let Some(name) = builtin.as_deref().or((files.is_empty() && request.kind <= IMPORT).then_some(specifier)) {
            self.state(Fact::Library, &[id, self.symbol(name)]);
        }
        if files.is_empty() || is_open {
            self.state(Fact::Unresolved, &[id]);
        }
        if request.kind == SOURCE && files.is_empty() {
            self.state(Fact::LeavesOut, &[self.symbol("code")]);
        }
        if let Some(how) =
            (request.kind == IMPORT && builtin.is_none()).then(|| self.project.interop(self.disk, self.path)).flatten()
        {
            self.state("interop", &[id, self.symbol(how)]);
        }
        for file in files {
            self.state(Fact::RequestsFile, &[id, self.scripts.module(&file)]);
            if package_name(specifier).is_some() && is_installed(&file) {
                self.state(Fact::PackageRequest, &[id, self.symbol(specifier)]);
            }
            self.linked.files.push((index, file));
        }
    }

    fn state_injected(&mut self, index: usize) {
        if is_installed(self.path) {
            return;
        }
        if self.project.uses(INJECTS_NAMES) {
            self.state("injects_names", &[self.scripts.module(self.path)]);
        }
        let ambient = AMBIENT_FILES.split(' ').flat_map(|pattern| self.disk.glob(self.project.folder, pattern));
        self.linked.files.extend(ambient.map(|file| (index, file)));
        for name in self.project.listed_globals(self.disk, self.path) {
            self.state(Fact::ExpectedGlobal, &[self.scripts.ids.key(Key::name(&name))]);
        }
    }

    /// Only the user's own scripts get types.
    fn link_types(&mut self, index: usize, id: Value, request: &Request) {
        let declared = |specifier: &str| {
            find_declarations(self.path, &Request { specifier: specifier.to_owned(), kind: IMPORT }, &self.disk.reader)
        };
        let is_in_browser = matches!(self.project.hosts[0], Host::Browser | Host::Bundler);
        let files = match (request.kind, &*request.specifier) {
            _ if is_installed(self.path) => return,
            (TYPES, specifier) => {
                let source = self
                    .find(specifier, true)
                    .files
                    .into_iter()
                    .find(|file| is_typescript(file) && !is_installed(file));
                Vec::from_iter(source.or_else(|| declared(specifier)))
            }
            (_, "") => [files::LANGUAGE]
                .into_iter()
                .chain(is_in_browser.then_some(files::WEB))
                .filter_map(|it| files::MODELS.path(it))
                .collect(),
            (_, name) if let Some((_, packages)) = GLOBAL_TYPES.iter().find(|it| is_among(name, it.0)) => {
                let Some((package, file)) = packages.split(' ').find_map(|it| Some((it, declared(it)?))) else {
                    return;
                };
                if package == EXPORTS_GLOBALS {
                    let exports = declarations::exports_of(self.scripts, &file, "")[0];
                    self.state(Fact::DeclaredAs, &[self.scripts.ids.builtin("declared globals"), exports]);
                }
                vec![file]
            }
            _ => Vec::from_iter(files::MODELS.path(files::WEB)),
        };
        for file in files {
            if request.kind == TYPES {
                self.state(Fact::DeclaredAs, &[id, declarations::exports_of(self.scripts, &file, "")[0]]);
            }
            // A script that is imported only for its types never runs.
            self.linked.files.extend(is_declaration_file(&file).then_some((index, file)));
        }
    }

    fn globbed(&self, patterns: &str) -> Vec<PathBuf> {
        let matches = |pattern: &str| {
            let aliased = self
                .project
                .aliases
                .iter()
                .find_map(|it| Some(format!("/{}{}", it.target.as_ref()?, it.rest(pattern)?)));
            let pattern = aliased.as_deref().unwrap_or(pattern);
            self.disk.glob(
                &if pattern.starts_with('.') { self.path.with_file_name("") } else { self.project.folder.to_owned() },
                pattern,
            )
        };
        let excluded = Vec::from_iter(patterns.lines().filter_map(|it| it.strip_prefix('!')).flat_map(matches));
        let files = patterns.lines().filter(|it| !it.starts_with('!')).flat_map(matches);
        files
            .filter(|file| {
                file != self.path && file.extension().is_some() && is_readable(file) && !excluded.contains(file)
            })
            .collect()
    }

    /// The scripts that a relative specifier may name when only its ends are known.
    fn matching(&self, specifier: &str, is_import: bool) -> Vec<PathBuf> {
        let (prefix, suffix) = specifier.split_once('*').unwrap_or_default();
        let (folder, stem) = prefix.rsplit_once('/').unwrap_or_default();
        let (ending, below) = suffix.split_at(suffix.find('/').unwrap_or(suffix.len()));
        let names = self.disk.reader.listing(&self.path.with_file_name(folder));
        let names = names.iter().filter_map(|name| name.to_str()).filter(|name| {
            let bare = name.rsplit_once('.').map_or(*name, |(bare, _)| bare);
            // A module that is written as `x.js` may be `x.ts`.
            let fits = name.ends_with(ending) || bare.ends_with(ending.strip_suffix(".js").unwrap_or(ending));
            name.starts_with(stem) && fits && *name != files::DEPENDENCIES && !name.starts_with('.')
        });
        let found = names.flat_map(|name| self.find(&format!("{folder}/{name}{below}"), is_import).files);
        found.filter(|file| file != self.path && file.extension().is_some()).collect()
    }
}
