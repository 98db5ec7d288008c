use std::collections::BTreeSet;
use std::path::PathBuf;

use isopath_frontends::Span;
use isopath_frontends::python::is_special_name;
use isopath_frontends::script::notes;
use isopath_vocabulary::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answers::{Call, CallGraph, Callee, Function, NotRead};
use crate::project::File;
use crate::script::View;

#[derive(Default)]
struct Targets {
    callees: Vec<Callee>,
    libraries: Vec<String>,
    widened: bool,
}

pub(crate) fn graph(view: View, entries: &BTreeSet<PathBuf>, not_read: NotRead) -> CallGraph {
    let mut files: Vec<&File> = view.files.iter().filter(|file| !file.notes().functions.is_empty()).collect();
    let called = FxHashSet::from_iter(view.rows.of("call_edge").map(|[_, callee, _]| callee));
    let is_called = |function: &&notes::Function| called.contains(&function.id);
    files.extend(view.files.declarations().filter(|file| file.notes().signatures.iter().any(|it| is_called(&it))));
    files.sort_by_key(|file| &file.name);
    let outermost_first = |span: Span| (span.start, u32::MAX - span.end);

    let (mut functions, mut indexes) = (Vec::new(), FxHashMap::default());
    for file in &files {
        let notes = file.notes();
        let mut shown = Vec::from_iter(notes.functions.iter().chain(notes.signatures.iter().filter(is_called)));
        shown.sort_by_key(|function| outermost_first(function.span));
        for function in shown {
            indexes.insert(function.id, functions.len());
            functions.push(Function {
                name: function.name.clone(),
                is_module: function.parent.is_none(),
                location: file.locate(function.span),
            });
        }
    }

    let mut targets = targets(view, &indexes);
    let builtin_calls = FxHashSet::from_iter(view.rows.of("builtin_call").map(|[site]| site));
    let mut calls = Vec::new();
    for file in &files {
        let notes = file.notes();
        let mut sites: Vec<_> =
            notes.sites.iter().filter(|site| site.is_call || targets.contains_key(&site.node)).collect();
        sites.sort_by_key(|site| outermost_first(site.span));
        for same_place in sites.chunk_by(|a, b| a.span == b.span) {
            let (location, caller) =
                (file.locate(same_place[0].span), indexes[&notes.functions[same_place[0].function].id]);
            let builtin = same_place.iter().any(|site| builtin_calls.contains(&site.node));
            let mut call =
                Call { location, caller, callees: Vec::new(), libraries: Vec::new(), builtin, widened: false };
            for (site, found) in same_place.iter().filter_map(|site| Some((site, targets.remove(&site.node)?))) {
                let is_python = view.ids.is_python(site.node);
                call.callees.extend(found.callees.into_iter().map(|callee| Callee {
                    implicit: callee.implicit
                        || is_python && is_implicit(notes, site, builtin, &functions[callee.function]),
                    ..callee
                }));
                call.libraries.extend(found.libraries);
                call.widened |= found.widened;
            }
            call.callees.sort();
            call.callees.dedup_by_key(|callee| callee.function);
            call.libraries.sort();
            call.libraries.dedup();
            calls.push(call);
        }
    }
    let mut entries: Vec<_> = entries.iter().map(|path| view.files.name(path)).collect();
    entries.sort();
    CallGraph { entries, functions, calls, not_read }
}

/// A special method that a built-in calls is implicit too, as `__iter__` is in `list(box)`.
fn is_implicit(notes: &notes::Notes, site: &notes::Site, is_builtin: bool, callee: &Function) -> bool {
    const CALLED: [&str; 4] = ["__new__", "__init__", "__post_init__", "__call__"];
    let is_special = callee.name.as_deref().is_some_and(|name| is_special_name(name) && !CALLED.contains(&name));
    !site.is_call || is_builtin && is_special && !is_special_name(notes.source(site.member))
}

fn targets(view: View, indexes: &FxHashMap<Id, usize>) -> FxHashMap<Id, Targets> {
    let store = view.ids.store();
    let mut targets = FxHashMap::<Id, Targets>::default();
    for [site, callee, basis] in view.rows.of("call_edge") {
        if let Some(&function) = indexes.get(&callee) {
            let [guessed, declared, implicit] =
                ["guessed", "declared", "implicit"].map(|name| store.text(basis) == name);
            targets.entry(site).or_default().callees.push(Callee { function, guessed, declared, implicit });
        }
    }
    for [site, path] in view.rows.of("library_call") {
        targets.entry(site).or_default().libraries.push(store.text(path).to_owned());
    }
    for [site] in view.rows.of("widened_call") {
        targets.entry(site).or_default().widened = true;
    }
    targets
}
