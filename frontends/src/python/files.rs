//! The kinds of file, the names that every Python has, and the models of built-ins.

use std::path::Path;
use std::sync::LazyLock;

use isopath_engine::sources::is_outline;
use rustc_hash::FxHashSet;

use crate::script::has_extension;
use crate::script::models::{Models, models};

pub(super) const DEPENDENCIES: &str = "site-packages";
pub(super) const PACKAGE_FILE: &str = "__init__.py";

/// A folder with one of these is a Python project.
pub const PROJECT_MARKS: [&str; 4] = ["pyproject.toml", "setup.py", "setup.cfg", "manage.py"];
/// A folder with this is a virtual environment.
pub const ENVIRONMENT_MARK: &str = "pyvenv.cfg";

pub(super) const MODELS: Models = models! {
    prelude: "python/builtins.py";
    on demand: "python/abc.py" "python/asyncio.py" "python/collections.py" "python/collections.abc.py" "python/contextlib.py"
        "python/contextvars.py" "python/copy.py" "python/functools.py" "python/itertools.py" "python/re.py" "python/threading.py"
        "python/types.py" "python/typing.py" "python/weakref.py"
};

static BUILTINS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| builtin_names().collect());
static STANDARD_MODULES: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| include_str!("standard-modules.txt").split_ascii_whitespace().collect());

pub fn is_python(path: &Path) -> bool {
    has_extension(path, &["py"])
}

/// A stub, or the outline of a module.
pub(super) fn is_declaration_file(path: &Path) -> bool {
    has_extension(path, &["pyi"]) || is_outline(path)
}

/// As `__len__` is.
pub fn is_special_name(name: &str) -> bool {
    name.len() > 4 && name.starts_with("__") && name.ends_with("__")
}

pub(super) fn builtin_names() -> impl Iterator<Item = &'static str> {
    include_str!("builtin-names.txt").split_ascii_whitespace()
}

pub(super) fn is_builtin(name: &str) -> bool {
    BUILTINS.contains(name)
}

/// `name` has no dot.
pub(super) fn is_standard_module(name: &str) -> bool {
    STANDARD_MODULES.contains(name)
}

pub(super) fn is_installed(path: &Path) -> bool {
    path.iter().any(|part| part == DEPENDENCIES)
}
