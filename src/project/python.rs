//! Whether a folder means its Python files too. A helper in a JavaScript project is no part of that.

use std::path::Path;

use isopath_frontends::python::{ENVIRONMENT_MARK, PROJECT_MARKS};

use super::paths::MANIFEST;

/// A helper may have these beside it too, so they count only at the top, and where there is no `package.json`.
const WEAK_MARKS: [&str; 2] = ["__init__.py", "requirements.txt"];

/// `file` lies in `folder`, which `has_others` if it has sources in another language. `exists` tests for a file.
pub(crate) fn is_in_python_project(
    file: &Path,
    folder: &Path,
    has_others: bool,
    exists: impl Fn(&Path) -> bool,
) -> bool {
    let between = || file.ancestors().skip(1).take_while(|it| it.starts_with(folder));
    let has = |folder: &Path, marks: &[&str]| marks.iter().any(|mark| exists(&folder.join(mark)));
    let is_marked =
        || between().any(|it| has(it, &PROJECT_MARKS)) || has(folder, &WEAK_MARKS) && !has(folder, &[MANIFEST]);
    (!has_others || is_marked()) && !between().any(|it| it != folder && has(it, &[ENVIRONMENT_MARK]))
}
