//! Which file a request names, as Node and TypeScript decide it.

use super::files::{DEPENDENCIES, EXTENSIONS, is_declaration_file, is_json, node_module};
use crate::Text;
use crate::script::{Scripts, has_extension};
use isopath_engine::Changes;
use isopath_engine::sources::{Entry, Linked, Reader, Request};
use isopath_vocabulary::Fact;
use oxc_resolver::{FileMetadata, FileSystem, ResolveError, ResolveOptions, ResolverGeneric, TsconfigDiscovery};
use std::io;
use std::path::{Path, PathBuf};

/// The bits of [`Request::kind`]. Without this one, it is a `require`.
pub(crate) const IMPORT: u8 = 1;
/// The specifier is a prefix and a suffix around a `*`.
pub(super) const PATTERN: u8 = 2;

pub const NOT_INSTALLED: &str = "no such package is installed";
/// The cause of a failure that installing the project's packages may mend.
pub const AWAITS_INSTALL: &str = "the project's packages are not installed";

const DEPENDENCY_FIELDS: [&str; 4] = ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

/// The package that a specifier names, unless it is a path or an alias such as `@/a` or `~/a`.
pub fn package_name(specifier: &str) -> Option<&str> {
    let is_scoped = specifier.starts_with('@');
    let end = specifier.match_indices('/').nth(usize::from(is_scoped)).map_or(specifier.len(), |(at, _)| at);
    let is_name = specifier.trim_start_matches('@').starts_with(|first: char| first.is_ascii_alphanumeric());
    Some(&specifier[..end]).filter(|name| is_name && !name.contains(':'))
}

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

enum Target {
    File(PathBuf),
    /// A module of Node, by its name without `node:`.
    Builtin(String),
    /// A file that is not a script, such as a style sheet or a native add-on.
    Opaque,
}

pub(super) fn link(scripts: &Scripts, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
    let (mut linked, mut facts) = (Linked::default(), Changes::default());
    let module = scripts.module(path);
    let resolvers = (!requests.is_empty()).then(|| Resolvers::new(path, reader));
    for ((index, request), resolvers) in requests.iter().enumerate().zip(resolvers.iter().cycle()) {
        let id = scripts.request(module, request);
        let (files, library) = if request.kind & PATTERN != 0 {
            (resolvers.matching(request), None)
        } else {
            match resolvers.resolve(&request.specifier, request.kind) {
                Ok(Target::File(file)) => (vec![file], None),
                Ok(Target::Builtin(name)) => (Vec::from_iter(node_module(&name)), Some(name)),
                Ok(Target::Opaque) => (Vec::new(), Some(request.specifier.clone())),
                Err(cause) => {
                    linked.failures.push((index, cause));
                    (Vec::new(), Some(request.specifier.clone()))
                }
            }
        };
        if let Some(name) = library {
            scripts.schema.add(&mut facts, Fact::Library, &[id, scripts.ids.store().symbol(&name)]);
        }
        if files.is_empty() {
            scripts.schema.add(&mut facts, Fact::Unresolved, &[id]);
        }
        for file in files {
            scripts.schema.add(&mut facts, Fact::RequestsFile, &[id, scripts.module(&file)]);
            if package_name(&request.specifier).is_some() && file.iter().any(|part| part == DEPENDENCIES) {
                let row = [id, scripts.ids.store().symbol(&request.specifier)];
                scripts.schema.add(&mut facts, Fact::PackageRequest, &row);
            }
            linked.files.push((index, file));
        }
    }
    Linked { facts: facts.into(), ..linked }
}

/// Made anew for each file, because a cache that outlived it would hide reads from the salsa layer.
struct Resolvers<'a> {
    path: &'a Path,
    files: Files,
    /// For `require` and for `import`.
    by_kind: [ResolverGeneric<Files>; 2],
}

impl<'a> Resolvers<'a> {
    fn new(path: &'a Path, reader: &Reader) -> Self {
        let files = Files(reader.clone());
        let require = ResolverGeneric::new_with_file_system(files.clone(), options(path, "require"));
        let import = require.clone_with_options(options(path, "import"));
        Self { path, files, by_kind: [require, import] }
    }

    fn resolve(&self, specifier: &str, kind: u8) -> Result<Target, String> {
        let kind = usize::from(kind & IMPORT);
        let directory = self.path.parent().unwrap_or(self.path);
        // A broken tsconfig.json must not hide what Node finds without it. TypeScript may compile an `import`
        // to a `require`, and bundlers take either export, so the other condition comes last.
        let resolved = self.by_kind[kind].resolve_file(self.path, specifier).or_else(|error| match error {
            ResolveError::Builtin { .. } => Err(error),
            _ => self.by_kind[kind]
                .resolve(directory, specifier)
                .or_else(|_| self.by_kind[1 - kind].resolve(directory, specifier))
                .map_err(|plain| if matches!(plain, ResolveError::Builtin { .. }) { plain } else { error }),
        });
        match resolved {
            Ok(found) => Ok(self.target(found.into_path_buf())),
            Err(ResolveError::Builtin { resolved, .. }) => {
                Ok(Target::Builtin(resolved.trim_start_matches("node:").to_owned()))
            }
            Err(error) => self.workspace_member(specifier, kind).ok_or_else(|| match error {
                ResolveError::NotFound(_) if specifier.starts_with(['.', '/']) => "there is no such file".to_owned(),
                ResolveError::NotFound(_) if package_name(specifier).is_some() && self.awaits_install(specifier) => {
                    AWAITS_INSTALL.to_owned()
                }
                ResolveError::NotFound(_) => NOT_INSTALLED.to_owned(),
                ResolveError::PackagePathNotExported { .. } => "its package does not export that path".to_owned(),
                ResolveError::PackageImportNotDefined(..) => "`imports` in package.json does not define it".to_owned(),
                ResolveError::ExtensionAlias(..) => "there is no such file".to_owned(),
                // It extends the settings in a package.
                ResolveError::TsconfigNotFound(_) if !specifier.starts_with('.') && self.awaits_install(specifier) => {
                    AWAITS_INSTALL.to_owned()
                }
                other => malformed(&other).unwrap_or_else(|| other.to_string()),
            }),
        }
    }

    fn target(&self, file: PathBuf) -> Target {
        if has_extension(&file, &EXTENSIONS) && !is_declaration_file(&file)
            || is_json(&file)
            || file.extension().is_none()
        {
            Target::File(file)
        } else {
            Target::Opaque
        }
    }

    fn manifest(&self, directory: &Path) -> Option<serde_json::Value> {
        serde_json::from_str(&self.files.read_to_string(&directory.join("package.json")).ok()?).ok()
    }

    /// Whether a `package.json` above the file lists the package, or lists any and has had none installed.
    fn awaits_install(&self, specifier: &str) -> bool {
        let folders = || self.path.ancestors().skip(1);
        let manifests = Vec::from_iter(folders().filter_map(|folder| self.manifest(folder)));
        let lists = manifests.iter().flat_map(|it| DEPENDENCY_FIELDS.map(|field| it[field].as_object())).flatten();
        let (mut listed, name) = (lists.flat_map(|list| list.keys()), package_name(specifier));
        let has_none = || folders().all(|folder| self.files.0.entry(&folder.join(DEPENDENCIES)) == Entry::Missing);
        listed.any(|listed| Some(listed.as_str()) == name || has_none())
    }

    /// A package of the enclosing npm or Yarn workspace, where no install has linked it yet.
    fn workspace_member(&self, specifier: &str, kind: usize) -> Option<Target> {
        if specifier.starts_with(['.', '/', '#']) {
            return None;
        }
        let (root, patterns) = self.path.ancestors().skip(1).find_map(|directory| {
            let workspaces = self.manifest(directory)?.get_mut("workspaces")?.take();
            Some((directory, workspaces.get("packages").unwrap_or(&workspaces).as_array()?.clone()))
        })?;
        let members =
            patterns.iter().filter_map(|pattern| pattern.as_str()).flat_map(|pattern| match pattern.split_once('*') {
                Some((parent, _)) => {
                    self.files.0.listing(&root.join(parent)).iter().map(|name| root.join(parent).join(name)).collect()
                }
                None => vec![root.join(pattern)],
            });
        members.into_iter().find_map(|member| {
            let manifest = self.manifest(&member)?;
            let rest = specifier
                .strip_prefix(manifest["name"].as_str()?)
                .filter(|rest| rest.is_empty() || rest.starts_with('/'))?;
            let inside = if manifest.get("exports").is_some() { specifier.to_owned() } else { format!(".{rest}") };
            Some(self.target(self.by_kind[kind].resolve(&member, &inside).ok()?.into_path_buf()))
        })
    }

    /// The scripts that a relative specifier may name when only its ends are known.
    fn matching(&self, request: &Request) -> Vec<PathBuf> {
        let (prefix, suffix) = request.specifier.split_once('*').unwrap_or_default();
        let (folder, stem) = prefix.rsplit_once('/').unwrap_or_default();
        let (ending, below) = suffix.split_at(suffix.find('/').unwrap_or(suffix.len()));
        let names = self.files.0.listing(&self.path.with_file_name(folder));
        let names = names.iter().filter_map(|name| name.to_str()).filter(|name| {
            let bare = name.rsplit_once('.').map_or(*name, |(bare, _)| bare);
            // A module that is written as `x.js` may be `x.ts`.
            let fits = name.ends_with(ending) || bare.ends_with(ending.strip_suffix(".js").unwrap_or(ending));
            name.starts_with(stem) && fits && *name != DEPENDENCIES && !name.starts_with('.')
        });
        let found = names.filter_map(|name| match self.resolve(&format!("{folder}/{name}{below}"), request.kind) {
            Ok(Target::File(file)) if file != self.path && file.extension().is_some() => Some(file),
            _ => None,
        });
        found.collect()
    }
}

/// What is wrong with a package.json or a tsconfig.json, if that is the cause.
fn malformed(error: &ResolveError) -> Option<String> {
    match error {
        ResolveError::Json(error) => Some(format!("{} is malformed: {}", error.path.display(), error.message)),
        ResolveError::TsconfigLoadFailed { source, .. } => malformed(source),
        _ => None,
    }
}

fn options(importer: &Path, condition: &str) -> ResolveOptions {
    let words = |words: &[&str]| words.iter().map(|word| word.to_string()).collect::<Vec<_>>();
    let typescript = has_extension(importer, &EXTENSIONS[4..]);
    // TypeScript prefers a source to what it compiles to. Node knows only the latter.
    let prefer = |compiled: &[&str], sources: &[&str]| {
        words(&if typescript { [sources, compiled] } else { [compiled, sources] }.concat())
    };
    ResolveOptions {
        tsconfig: Some(TsconfigDiscovery::Auto),
        condition_names: words(&["node", condition, "module-sync"]),
        extensions: prefer(&[".js", ".json", ".node", ".jsx", ".mjs", ".cjs"], &[".ts", ".tsx"]),
        extension_alias: vec![
            (".js".into(), prefer(&[".js"], &[".ts", ".tsx"])),
            (".jsx".into(), prefer(&[".jsx"], &[".tsx"])),
            (".mjs".into(), prefer(&[".mjs"], &[".mts"])),
            (".cjs".into(), prefer(&[".cjs"], &[".cts"])),
        ],
        main_fields: words(&["main", "module"]),
        builtin_modules: true,
        node_path: false,
        ..ResolveOptions::default()
    }
}

#[derive(Clone)]
pub(super) struct Files(pub Reader);

impl Files {
    /// `path` with a link at its end followed.
    fn follow(&self, path: &Path) -> io::Result<(PathBuf, Entry)> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            match self.0.entry(&path) {
                Entry::Link(target) => path = path.with_file_name(target),
                entry => return Ok((path, entry)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

fn metadata(entry: Entry) -> io::Result<FileMetadata> {
    match entry {
        Entry::Missing => Err(io::ErrorKind::NotFound.into()),
        _ => Ok(FileMetadata::new(entry == Entry::File, entry == Entry::Directory, matches!(entry, Entry::Link(_)))),
    }
}

impl FileSystem for Files {
    fn new() -> Self {
        Files(Reader::default())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_to_string(path).map(String::into_bytes)
    }

    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        metadata(self.follow(path)?.1)?;
        Ok(Text::decode(&self.0.bytes(path).map_err(io::Error::other)?).as_str().to_owned())
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        metadata(self.follow(path)?.1)
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        metadata(self.0.entry(path))
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        match self.0.entry(path) {
            Entry::Link(target) => Ok(target),
            _ => Err(io::Error::from(io::ErrorKind::InvalidInput).into()),
        }
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        std::fs::canonicalize(path)
    }
}
