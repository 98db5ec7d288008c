//! The folders that stand in for `sys.path`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use isopath_engine::sources::Reader;
use oxc_resolver::PathUtil;

use crate::Text;
use crate::python::files::{DEPENDENCIES, ENVIRONMENT_MARK, PACKAGE_FILE, PROJECT_MARKS};

const ENVIRONMENTS: [&str; 3] = [".venv", "venv", "env"];

#[derive(Default)]
pub(super) struct Roots {
    /// In the order in which they are searched. The first has the file itself, or its outermost package.
    pub all: Vec<PathBuf>,
    /// The folder of the installed packages.
    pub environment: Option<PathBuf>,
    /// The packages that are installed from a folder elsewhere, each with that folder, or its file less `.py`.
    pub editable: Vec<(String, PathBuf)>,
    pub is_in_package: bool,
    /// Whether the first is sure to be on the path. Any other folder may be a namespace package instead.
    pub starts_path: bool,
}

pub(super) fn has(reader: &Reader, folder: &Path, name: &str) -> bool {
    reader.listing(folder).binary_search_by(|it| it.as_os_str().cmp(OsStr::new(name))).is_ok()
}

pub(super) fn text(reader: &Reader, path: &Path) -> String {
    Text::decode(&reader.bytes(path).unwrap_or_default()).into_string()
}

impl Roots {
    pub fn of(file: &Path, python_path: &[PathBuf], reader: &Reader) -> Roots {
        let above = || file.ancestors().skip(1);
        let holds =
            |folder: &Path, name: &str| reader.entry(&folder.join(name)) != isopath_engine::sources::Entry::Missing;
        let installed = above().find(|it| it.ends_with(DEPENDENCIES));
        let first = installed.or_else(|| above().find(|it| !holds(it, PACKAGE_FILE))).unwrap_or(file);
        let mut roots =
            Roots { all: vec![first.to_owned()], is_in_package: file.parent() != Some(first), ..Roots::default() };
        roots.starts_path =
            installed.is_none() && PROJECT_MARKS.iter().chain(&["main.py"]).any(|mark| holds(first, mark));
        roots.environment = installed.map(Path::to_owned);
        for folder in above().take_while(|_| installed.is_none()) {
            let environment = ENVIRONMENTS.iter().map(|it| folder.join(it)).find(|it| holds(it, ENVIRONMENT_MARK));
            if environment.is_some() || PROJECT_MARKS.iter().any(|mark| holds(folder, mark)) {
                roots.all.extend([folder.to_owned(), folder.join("src")]);
            }
            roots.environment = environment.and_then(|it| packages_of(&it, reader));
            if roots.environment.is_some() {
                break;
            }
        }
        roots.all.extend(python_path.iter().cloned());
        roots.environment = roots.environment.or_else(|| python_path.first().cloned());
        if let Some(environment) = roots.environment.clone() {
            roots.all.push(environment.clone());
            roots.add_editable(&environment, reader);
        }
        // A `main.py` may be run as a script from inside a package.
        roots
            .all
            .extend(file.parent().filter(|_| installed.is_none() && file.ends_with("main.py")).map(Path::to_owned));
        let mut seen = std::collections::BTreeSet::new();
        roots.all.retain(|it| seen.insert(it.clone()));
        roots
    }

    /// An installer either adds the folder to the path, or writes a finder with a table of packages.
    fn add_editable(&mut self, environment: &Path, reader: &Reader) {
        for name in reader.listing(environment).iter().filter_map(|it| it.to_str()) {
            if name.ends_with(".pth") {
                let text = text(reader, &environment.join(name));
                let lines = text
                    .lines()
                    .map(str::trim)
                    .filter(|it| !it.is_empty() && !it.starts_with('#') && !it.starts_with("import"));
                self.all.extend(lines.map(|line| environment.join(line).normalize()));
            } else if name.starts_with("__editable__") && name.ends_with("_finder.py") {
                let text = text(reader, &environment.join(name));
                let table = text.lines().find(|line| line.starts_with("MAPPING")).unwrap_or_default();
                let strings = Vec::from_iter(table.split(['\'', '"']).skip(1).step_by(2));
                let pairs = strings.as_chunks().0.iter();
                self.editable.extend(pairs.map(|[name, path]| (name.to_string(), path.replace("\\\\", "\\").into())));
            }
        }
    }

    /// The dotted name by which a file is imported.
    pub fn name_of(&self, file: &Path) -> Option<String> {
        let inside = file.strip_prefix(self.all.first()?).ok()?.with_extension("");
        let parts = inside.iter().filter(|it| *it != "__init__").map(|it| it.to_string_lossy());
        Some(Vec::from_iter(parts).join("."))
    }
}

fn packages_of(environment: &Path, reader: &Reader) -> Option<PathBuf> {
    let (library, windows) = (environment.join("lib"), environment.join("Lib"));
    let versions = reader.listing(&library);
    let mut folders = versions.iter().rev().map(|version| library.join(version)).chain([windows]);
    folders.find(|it| has(reader, it, DEPENDENCIES)).map(|it| it.join(DEPENDENCIES))
}
