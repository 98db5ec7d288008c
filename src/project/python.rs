//! Whether a folder means its Python files too. A helper in a JavaScript project is no part of that.

use std::path::Path;

use isopath_frontends::python::{ENVIRONMENT_MARK, PROJECT_MARKS};

/// `file` lies in `folder`, which `has_others` if it has sources in another language. `exists` tests for a file.
pub(crate) fn is_in_python_project(
    file: &Path,
    folder: &Path,
    has_others: bool,
    exists: impl Fn(&Path) -> bool,
) -> bool {
    let between = || file.ancestors().skip(1).take_while(|it| it.starts_with(folder));
    let is_marked = || between().any(|it| PROJECT_MARKS.iter().any(|mark| exists(&it.join(mark))));
    (!has_others || is_marked()) && !between().any(|it| it != folder && exists(&it.join(ENVIRONMENT_MARK)))
}
