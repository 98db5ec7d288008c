//! Why an import names nothing, and what would mend that.

use oxc_resolver::ResolveError;

use super::disk::Disk;
use super::package_name;
use super::project::Project;
use crate::js::files::DEPENDENCIES;

pub const NOT_INSTALLED: &str = "no such package is installed";
/// The cause of a failure that installing the project's packages may mend.
pub const AWAITS_INSTALL: &str = "the project's packages are not installed";

const NO_FILE: &str = "there is no such file";

pub(super) fn explain(disk: &Disk, project: &Project, specifier: &str, error: &ResolveError) -> String {
    // The tsconfig.json that would define an alias may extend one in a package.
    let name = package_name(specifier).or(matches!(error, ResolveError::TsconfigNotFound(_)).then_some(""));
    let awaits_install = || name.is_some_and(|name| project.awaits_install(disk, name));
    let is_aliased = project.aliases.iter().any(|alias| alias.rest(specifier).is_some());
    let cause = match error {
        _ if let Some(cause) = malformed(error) => return cause,
        ResolveError::PackagePathNotExported { .. } => {
            "its package does not export that path; if it needs an export condition, list that under `conditions` in isopath.toml"
        }
        ResolveError::PackageImportNotDefined(..) => "`imports` in package.json does not define it",
        ResolveError::NotFound(_) | ResolveError::ExtensionAlias(..) | ResolveError::TsconfigNotFound(_) => match () {
            _ if specifier.contains(DEPENDENCIES) && project.awaits_install(disk, "") => AWAITS_INSTALL,
            _ if specifier.starts_with(['.', '/']) => NO_FILE,
            _ if is_aliased || package_name(specifier).is_none() && !project.tsconfig.places(specifier).is_empty() => {
                "its alias leads to no file"
            }
            _ if awaits_install() => AWAITS_INSTALL,
            _ if let ResolveError::TsconfigNotFound(_) = error => return error.to_string(),
            _ if let ResolveError::ExtensionAlias(..) = error => NO_FILE,
            _ if package_name(specifier).is_some() || specifier.starts_with("node:") => NOT_INSTALLED,
            _ => "no setting that can be read defines this alias; add it under `[alias]` in isopath.toml",
        },
        other => return other.to_string(),
    };
    cause.to_owned()
}

/// What is wrong with a package.json or a tsconfig.json, if that is the cause.
fn malformed(error: &ResolveError) -> Option<String> {
    match error {
        ResolveError::Json(error) => Some(format!("{} is malformed: {}", error.path.display(), error.message)),
        ResolveError::TsconfigLoadFailed { source, .. } => malformed(source),
        _ => None,
    }
}
