//! Prints what declarations say of a value that comes from a package that is not read.

use std::collections::BTreeSet;

use isopath_engine::Value;
use isopath_frontends::js::type_name;
use isopath_vocabulary::Id;

use super::types::primitive;
use crate::script::View;

/// The declared types of a place of the last question.
pub(crate) fn at(view: View, place: Value) -> BTreeSet<String> {
    let types = view.rows.of("declared_place").filter(|&[other, _]| other == place);
    types.filter_map(|[_, ty]| text(view, ty)).collect()
}

/// A named type goes by its name, and any other by what is written.
fn text(View { ids, files, .. }: View, ty: Id) -> Option<String> {
    let written = || files.of(ty).and_then(|file| Some(file.excerpt(file.notes().creation(ty)?)));
    let named = || type_name(ids.decode(ids.detail(ty)?)).map(str::to_owned);
    primitive(ids.kind(ty)).map(str::to_owned).or_else(written).or_else(named)
}

/// `Unknown` is the last alternative of an inferred type that has it.
pub(crate) fn in_place_of_unknown(inferred: String, declared: &BTreeSet<String>) -> String {
    match inferred.strip_suffix("Unknown").filter(|others| others.is_empty() || others.ends_with("| ")) {
        Some(others) if !declared.is_empty() => {
            format!("{others}{} (declared)", Vec::from_iter(declared.iter().map(String::as_str)).join(" | "))
        }
        _ => inferred,
    }
}
