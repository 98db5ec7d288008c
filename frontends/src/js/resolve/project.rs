//! What the files around a script say of how it is run.

use std::path::Path;
use std::sync::Arc;

use isopath_engine::sources::Entry;
use serde_json::Value;

use super::aliases::{self, Alias};
use super::disk::Disk;
use super::tsconfig::{Tsconfig, strings};
use super::workspaces::{DEPENDENCY_FIELDS, has_member};
use crate::js::conventions::*;
use crate::js::embedded::is_page;
use crate::js::files::{DEPENDENCIES, is_installed, is_typescript};
use crate::script::{Host, Resolution, has_extension};

pub(super) struct Project<'a> {
    /// That of the nearest manifest outside the installed packages, or else the script's own.
    pub folder: &'a Path,
    /// That manifest and those above it, but not past one that lists dependencies, except for its workspace's.
    manifests: Vec<Arc<Value>>,
    pub tsconfig: Tsconfig,
    /// Where the script may run, the likeliest first.
    pub hosts: Vec<Host>,
    /// Whether the hosts after the first are so unlikely that their files need not be read.
    pub has_main_host: bool,
    pub conditions: Vec<String>,
    pub aliases: Vec<Alias>,
}

impl<'a> Project<'a> {
    /// `uses_node` says that the script imports a module of Node's.
    pub fn around(disk: &Disk, script: &'a Path, uses_node: bool, given: &Resolution) -> Self {
        let outside = || script.ancestors().skip(1).filter(|folder| !is_installed(folder));
        let (mut folders, mut manifests, mut package) = (Vec::new(), Vec::new(), None);
        for (folder, manifest) in outside().filter_map(|it| Some((it, disk.manifest(it)?))) {
            if package.is_none_or(|package| has_member(disk, folder, package)) {
                package = package.or(DEPENDENCY_FIELDS.iter().any(|it| manifest[it].is_object()).then_some(folder));
                folders.push(folder);
                manifests.push(manifest);
            }
        }
        let folder = folders.first().copied().or(outside().next()).unwrap_or(script);
        let tsconfig = outside().find_map(|folder| Tsconfig::of(disk, folder)).unwrap_or_default();
        let (hosts, conditions, aliases) = Default::default();
        let mut project = Project { folder, manifests, tsconfig, hosts, has_main_host: false, conditions, aliases };
        (project.hosts, project.has_main_host) =
            given.host.map_or_else(|| project.hosts(disk, script, uses_node), |it| (vec![it], true));

        let own = CONDITIONS.iter().filter(|(tool, _)| project.uses(tool)).map(|it| it.1);
        let conditions = own.chain(strings(project.tsconfig.get("customConditions"))).map(str::to_owned);
        project.conditions = conditions.chain(given.conditions.iter().cloned()).collect();
        let given =
            given.aliases.iter().map(|(name, target)| Alias { name: name.clone(), target: Some(target.clone()) });
        project.aliases =
            given.chain((!is_installed(script)).then(|| project.aliases(disk, script)).into_iter().flatten()).collect();
        project
    }

    fn listed(&self) -> impl Iterator<Item = &serde_json::Map<String, Value>> {
        self.manifests
            .iter()
            .flat_map(|manifest| DEPENDENCY_FIELDS.iter().filter_map(|field| manifest[field].as_object()))
    }

    /// Whether a manifest lists one of these packages.
    pub fn uses(&self, packages: &str) -> bool {
        self.listed().any(|list| packages.split(' ').any(|name| list.contains_key(name)))
    }

    fn hosts(&self, disk: &Disk, script: &Path, uses_node: bool) -> (Vec<Host>, bool) {
        let inside = script.strip_prefix(self.folder).unwrap_or(script).to_string_lossy();
        let (folders, name) = inside.rsplit_once(std::path::is_separator).unwrap_or(("", &inside));
        let is_for_node = folders.split(std::path::is_separator).any(|it| is_among(it, NODE_FOLDERS))
            || name.split('.').any(|word| is_among(word, NODE_WORDS));
        let has_page = || {
            ["index.html", "public/index.html", "src/index.html"]
                .iter()
                .any(|it| disk.entry(&self.folder.join(it)) == Entry::File)
        };
        match () {
            _ if is_page(script) && !self.uses(BUNDLERS) => (vec![Host::Browser], true),
            _ if (uses_node || is_for_node) && !is_installed(script) && self.uses(BUNDLERS) => {
                (vec![Host::Node, Host::Bundler], true)
            }
            _ if self.uses(NATIVE) => (vec![Host::ReactNative, Host::Node], true),
            _ if self.uses(UNIVERSAL) => (vec![Host::Bundler, Host::Node], false),
            _ if self.uses(BUNDLERS) && has_page() => (vec![Host::Bundler, Host::Node], true),
            // A library may have a bundler only for its demo or its tests.
            _ if self.uses(BUNDLERS) => (vec![Host::Node, Host::Bundler], false),
            _ if self.manifests.is_empty() && has_page() && !uses_node => (vec![Host::Browser, Host::Node], true),
            _ => (vec![Host::Node], true),
        }
    }

    fn aliases(&self, disk: &Disk, script: &Path) -> Vec<Alias> {
        let page = if is_page(script) { script.to_owned() } else { self.folder.join("index.html") };
        let mut found = disk.parsed(&page, aliases::mapped_in).map(|it| it.to_vec()).unwrap_or_default();
        for (_, name) in SETTINGS.iter().filter(|(tool, _)| self.uses(tool)) {
            let paths =
                ["js", "ts", "mjs", "mts", "cjs"].map(|extension| self.folder.join(format!("{name}.{extension}")));
            let written = paths.iter().find_map(|path| disk.parsed(path, |text| aliases::written_in(path, text)));
            found.extend(written.iter().flat_map(|aliases| aliases.iter().cloned()));
        }
        for (_, name, folders) in ALIASES.iter().filter(|(tool, ..)| self.uses(tool)) {
            found.extend(
                folders.iter().map(|folder| Alias { name: name.to_string(), target: Some(format!("./{folder}")) }),
            );
        }
        found
    }

    /// The globals that the settings of a linter or a test runner list.
    pub fn listed_globals(&self, disk: &Disk, script: &Path) -> Vec<String> {
        let folders = script.ancestors().skip(1).take_while(|folder| folder.starts_with(self.folder));
        let files = folders.flat_map(|folder| LINTER_FILES.split(' ').filter_map(|name| disk.json(&folder.join(name))));
        let files = Vec::from_iter(files);
        let fields = self.manifests.iter().flat_map(|manifest| LINTER_FIELDS.split(' ').map(|field| &manifest[field]));
        let lists = files.iter().map(|it| &**it).chain(fields).flat_map(|it| [&it["globals"], &it["predef"]]);
        let names = |list: &Value| -> Vec<String> {
            let keys = list.as_object().into_iter().flat_map(|it| it.keys().cloned());
            keys.chain(strings(list).map(str::to_owned)).collect()
        };
        lists.flat_map(names).collect()
    }

    /// Whether a tool of the project answers the specifier itself.
    pub fn provides(&self, specifier: &str) -> bool {
        VIRTUAL
            .iter()
            .any(|(tool, starts)| starts.split(' ').any(|start| specifier.starts_with(start)) && self.uses(tool))
    }

    /// Whether a manifest lists the package, or lists any and has had none installed.
    pub fn awaits_install(&self, disk: &Disk, name: &str) -> bool {
        let has_none = || self.folder.ancestors().all(|it| disk.entry(&it.join(DEPENDENCIES)) == Entry::Missing);
        self.uses(name) || self.listed().any(|list| !list.is_empty()) && has_none()
    }

    /// What an `import` of a CommonJS module may give beside its namespace. `rules/js/modules.dl` has the meanings.
    pub fn interop(&self, disk: &Disk, script: &Path) -> Option<&'static str> {
        let is_module =
            || script.ancestors().skip(1).find_map(|it| disk.manifest(it)).is_some_and(|it| it["type"] == "module");
        if self.hosts != [Host::Node] || is_typescript(script) && self.tsconfig.imports_plainly() {
            Some("plain")
        } else {
            let is_native = has_extension(script, &["mjs"]) || has_extension(script, &["js"]) && is_module();
            (!is_native || self.uses(COMPILERS)).then_some("marked")
        }
    }
}
