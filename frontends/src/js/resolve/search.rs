//! Where one specifier leads, for one host.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use oxc_resolver::{PathUtil, ResolveError, ResolveOptions, ResolverGeneric, TsconfigDiscovery};
use percent_encoding::percent_decode_str;

use super::disk::Disk;
use super::project::Project;
use super::tsconfig::strings;
use super::{package_name, unbuilt, workspaces};
use crate::js::files::is_typescript;
use crate::script::Host;

#[derive(Clone, PartialEq)]
pub(super) enum Target {
    File(PathBuf),
    /// The source that a missing file is probably built from.
    Likely(PathBuf),
    /// A module of Node, by its name without `node:`.
    Builtin(String),
    /// Something is there, but it is no script that can be read.
    Opaque,
}

type Resolver = ResolverGeneric<Disk>;

/// Made anew for each file, because a cache that outlived it would hide reads from the salsa layer.
pub(super) struct Search<'a> {
    script: &'a Path,
    project: &'a Project<'a>,
    disk: &'a Disk,
    host: Host,
    /// As in `door.ios.js`.
    platform: &'static str,
    /// It holds the cache that the others share.
    base: &'a Resolver,
    /// By `require` or `import`, and by whether it is lenient.
    resolvers: [[OnceCell<Resolver>; 2]; 2],
}

impl<'a> Search<'a> {
    /// One for each platform of each host.
    pub fn all(script: &'a Path, project: &'a Project<'a>, disk: &'a Disk, base: &'a Resolver) -> Vec<Self> {
        let platforms = |host| if host == Host::ReactNative { &[".ios", ".android"][..] } else { &[""] };
        let searches = project.hosts.iter().flat_map(|&host| {
            platforms(host).iter().map(move |&platform| Search {
                script,
                project,
                disk,
                host,
                platform,
                base,
                resolvers: Default::default(),
            })
        });
        searches.collect()
    }

    pub fn is_likely(&self) -> bool {
        !self.project.has_main_host || self.host == self.project.hosts[0]
    }

    pub fn find(&self, specifier: &str, is_import: bool) -> Result<Target, ResolveError> {
        let folder = self.script.parent().unwrap_or(self.script);
        let resolver = |is_import: bool, is_lenient: bool| {
            let made = &self.resolvers[usize::from(is_import)][usize::from(is_lenient)];
            made.get_or_init(|| self.base.clone_with_options(self.options(is_import, is_lenient)))
        };
        let (exact, lenient) = (resolver(is_import, false), || resolver(is_import, true));
        if let Some(target) = self.aliased(specifier, lenient) {
            return Ok(target);
        }
        let error = match target(exact.resolve_file(self.script, specifier)) {
            Err(error) => error,
            found => return found,
        };
        // A broken tsconfig.json must not hide what is found without it. TypeScript may compile an `import` to a
        // `require`, and bundlers take either export, so the other condition comes last.
        let plain = |resolver: &Resolver, specifier: &str| target(resolver.resolve(folder, specifier)).ok();
        let unbuilt = || {
            let disk = Disk { shows_unbuilt: true, ..self.disk.clone() };
            let resolver = Resolver::new_with_file_system(disk, self.options(is_import, true));
            let Target::File(output) = plain(&resolver, specifier).or_else(|| self.member(specifier, &resolver))?
            else {
                return None;
            };
            let source = unbuilt::source(self.disk, &output)?;
            Some(if source.is_sure { Target::File(source.path) } else { Target::Likely(source.path) })
        };
        (target(lenient().resolve_file(self.script, specifier)).ok())
            .or_else(|| self.places(specifier).iter().find_map(|place| plain(lenient(), place.to_str()?)))
            .or_else(|| plain(lenient(), specifier))
            .or_else(|| plain(resolver(!is_import, true), specifier))
            .or_else(|| plain(lenient(), &percent_decode_str(specifier).decode_utf8().ok().filter(|_| is_import)?))
            .or_else(|| self.member(specifier, lenient()))
            .or_else(unbuilt)
            .ok_or(error)
    }

    fn aliased<'r>(&self, specifier: &str, resolver: impl Fn() -> &'r Resolver) -> Option<Target> {
        self.project.aliases.iter().find_map(|alias| {
            let rest = alias.rest(specifier)?;
            let Some(written) = &alias.target else { return Some(Target::Opaque) };
            let whole = format!("{}{rest}", written.trim_end_matches(['*', '/']));
            // Vite's `/src` and SvelteKit's `src` are both in the project.
            let mut spellings = [whole.clone(), format!("./{whole}")].into_iter();
            spellings.find_map(|spelling| target(resolver().resolve(self.project.folder, &spelling)).ok())
        })
    }

    /// The other paths that the specifier may stand for.
    fn places(&self, specifier: &str) -> Vec<PathBuf> {
        let Project { folder, tsconfig, .. } = self.project;
        match specifier.strip_prefix('/') {
            // A server may have any folder above the script as its root.
            Some(rest) if self.project.hosts != [Host::Node] || crate::js::embedded::is_page(self.script) => {
                let roots = self.script.ancestors().skip(1).take_while(|root| root.starts_with(folder));
                roots
                    .map(Path::to_owned)
                    .chain(["public", "static"].map(|it| folder.join(it)))
                    .map(|root| root.normalize_with(rest))
                    .collect()
            }
            None if !specifier.starts_with('.') => tsconfig.places(specifier),
            _ => Vec::new(),
        }
    }

    fn member(&self, specifier: &str, resolver: &Resolver) -> Option<Target> {
        let name = package_name(specifier)?;
        let member = workspaces::member(self.disk, self.script.parent()?, name)?;
        let has_exports = self.disk.manifest(&member)?.get("exports").is_some();
        let inside = if has_exports { specifier.to_owned() } else { format!(".{}", &specifier[name.len()..]) };
        target(resolver.resolve(&member, &inside)).ok()
    }

    /// Lenient options also find what only some other tool would.
    fn options(&self, is_import: bool, is_lenient: bool) -> ResolveOptions {
        let words = |words: &str| Vec::from_iter(words.split(' ').map(str::to_owned));
        let (conditions, main_fields) = match self.host {
            Host::Node => ("node node-addons module-sync", if is_lenient { "main module" } else { "main" }),
            Host::Bundler | Host::Browser => ("browser module", "browser module jsnext:main main"),
            Host::ReactNative => ("react-native browser", "react-native browser main"),
        };
        // TypeScript prefers a source to what it compiles to. Node knows only the latter.
        let is_typescript = is_typescript(self.script);
        let prefer = |compiled: &str, sources: &str| {
            if is_typescript { format!("{sources} {compiled}") } else { format!("{compiled} {sources}") }
        };
        let extensions = match self.host {
            _ if is_lenient => prefer(".js .json .node .jsx .mjs .cjs", ".ts .tsx") + " .mts .cts .vue",
            Host::Node if !is_typescript => ".js .json .node".to_owned(),
            _ => prefer(".js .jsx .mjs", ".ts .tsx") + " .json",
        };
        let mut suffixes = Vec::from_iter(strings(self.project.tsconfig.get("moduleSuffixes")));
        suffixes.extend([self.platform, ".native"].into_iter().filter(|_| self.host == Host::ReactNative).chain([""]));
        let suffixed = |extensions: &str| {
            suffixes.iter().flat_map(|suffix| extensions.split(' ').map(move |it| format!("{suffix}{it}"))).collect()
        };
        let compiled = [(".js", ".ts .tsx"), (".jsx", ".tsx"), (".mjs", ".mts"), (".cjs", ".cts")];
        let kind = words(if is_import { "import" } else { "require" });
        ResolveOptions {
            tsconfig: Some(TsconfigDiscovery::Auto),
            condition_names: [words(conditions), kind, self.project.conditions.clone()].concat(),
            extensions: suffixed(&extensions),
            extension_alias: compiled.map(|(own, sources)| (own.to_owned(), suffixed(&prefer(own, sources)))).into(),
            main_fields: words(main_fields),
            alias_fields: Vec::from_iter((self.host != Host::Node).then(|| words("browser"))),
            builtin_modules: true,
            node_path: false,
            ..ResolveOptions::default()
        }
    }
}

fn target(resolved: Result<oxc_resolver::Resolution, ResolveError>) -> Result<Target, ResolveError> {
    match resolved {
        Ok(found) => Ok(Target::File(found.into_path_buf())),
        Err(ResolveError::Builtin { resolved, .. }) => {
            Ok(Target::Builtin(resolved.trim_start_matches("node:").to_owned()))
        }
        Err(ResolveError::Ignored(_)) => Ok(Target::Opaque),
        Err(error) => Err(error),
    }
}
