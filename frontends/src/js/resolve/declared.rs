//! Which file declares a module, as TypeScript decides it.

use super::{Disk, package_name};
use crate::js::files::is_declaration_file;
use crate::js::requests::IMPORT;
use crate::script::Scripts;
use isopath_engine::Changes;
use isopath_engine::sources::{Entry, Linked, Reader, Request};
use isopath_vocabulary::Fact;
use oxc_resolver::{ResolveOptions, ResolverGeneric};
use std::cell::LazyCell;
use std::path::{Component, Path, PathBuf};

fn resolver(reader: &Reader, condition: &str) -> ResolverGeneric<Disk> {
    let condition_names = ["types", "node", condition].map(str::to_owned).into();
    let options = ResolveOptions { condition_names, node_path: false, ..ResolveOptions::default() };
    ResolverGeneric::new_with_file_system(Disk::of(reader), options)
}

fn resolve(resolver: &ResolverGeneric<Disk>, importer: &Path, specifier: &str) -> Option<PathBuf> {
    let find = |specifier: &str| {
        Some(resolver.resolve_dts(importer, specifier).ok()?.into_path_buf()).filter(|path| is_declaration_file(path))
    };
    // The resolver stops at a package's `exports`, even if they name no declarations.
    find(specifier).or_else(|| {
        let name = package_name(specifier)?;
        find(&format!("@types/{}{}", name.trim_start_matches('@').replace('/', "__"), &specifier[name.len()..]))
    })
}

/// The declarations of what a script requests: the package's own, or those in `@types`.
pub(in crate::js) fn find_declarations(importer: &Path, request: &Request, reader: &Reader) -> Option<PathBuf> {
    let conditions = if request.kind & IMPORT != 0 { ["import", "require"] } else { ["require", "import"] };
    conditions.into_iter().find_map(|condition| resolve(&resolver(reader, condition), importer, &request.specifier))
}

/// Nearly all requests between declarations are of this form, and need no `package.json` to be parsed.
fn beside(importer: &Path, specifier: &str, reader: &Reader) -> Option<PathBuf> {
    let mut path = importer.parent().filter(|_| specifier.starts_with('.'))?.to_owned();
    for part in Path::new(specifier).components().filter(|part| *part != Component::CurDir) {
        if part == Component::ParentDir { _ = path.pop() } else { path.push(part) }
    }
    let file = match path.extension().and_then(|extension| extension.to_str()) {
        _ if is_declaration_file(&path) => path.clone(),
        Some("js") => path.with_extension("d.ts"),
        Some("mjs") => path.with_extension("d.mts"),
        Some("cjs") => path.with_extension("d.cts"),
        _ => path.with_added_extension("d.ts"),
    };
    Some(file).filter(|file| reader.entry(file) == Entry::File)
}

/// What is not found is unknown, and no fault of the user's.
pub(in crate::js) fn link_declarations(
    scripts: &Scripts,
    path: &Path,
    requests: &[Request],
    reader: &Reader,
) -> Linked {
    let (mut linked, mut facts, module) = (Linked::default(), Changes::default(), scripts.module(path));
    let is_common_js = path.extension().is_some_and(|extension| extension == "cts");
    let resolver = LazyCell::new(|| resolver(reader, if is_common_js { "require" } else { "import" }));
    for (index, request) in requests.iter().enumerate() {
        let found = beside(path, &request.specifier, reader).or_else(|| resolve(&resolver, path, &request.specifier));
        let Some(file) = found else { continue };
        let row = [scripts.request(module, request), scripts.declared_exports(scripts.module(&file))];
        scripts.schema.add(&mut facts, Fact::DeclaredAs, &row);
        linked.files.push((index, file));
    }
    Linked { facts: facts.into(), ..linked }
}
