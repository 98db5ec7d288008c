//! An installed `node_modules`, as one project for each package.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use isopath_frontends::LANGUAGES;

use crate::answers::Error;
use crate::project::MANIFEST;

/// Where pnpm keeps the packages that the others are links to.
const STORE: &str = ".pnpm";

fn folders_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut all = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    all.retain(|path| path.is_dir());
    all.sort();
    Ok(all)
}

/// The packages in it and in those, each under its shortest name. Any other project stands for itself.
pub(crate) fn projects(name: &str) -> Result<Vec<String>, Error> {
    let path = Path::new(name);
    let Some(holder) = LANGUAGES.iter().map(|it| it.dependencies()).find(|&it| path.ends_with(it) && path.is_dir())
    else {
        return Ok(vec![name.to_owned()]);
    };
    let (mut pending, mut seen, mut packages) = (VecDeque::from([path.to_owned()]), HashSet::new(), Vec::new());
    while let Some(folder) = pending.pop_front() {
        let mut inside = VecDeque::from(folders_in(&folder).map_err(|error| Error::path(&folder, error))?);
        while let Some(found) = inside.pop_front() {
            let (name, listed) =
                (found.file_name().unwrap_or_default().to_string_lossy(), || folders_in(&found).unwrap_or_default());
            match () {
                _ if !found.canonicalize().is_ok_and(|real| seen.insert(real)) => {}
                _ if name == STORE => {
                    pending.extend(listed().iter().map(|it| it.join(holder)).filter(|it| it.is_dir()))
                }
                _ if name.starts_with('@') => inside.extend(listed()),
                _ if name.starts_with('.') || !found.join(MANIFEST).is_file() => {}
                _ => {
                    pending.extend(Some(found.join(holder)).filter(|it| it.is_dir()));
                    packages.push(found.to_string_lossy().into_owned());
                }
            }
        }
    }
    if packages.is_empty() { Err(Error::path(path, "no package is installed there")) } else { Ok(packages) }
}
