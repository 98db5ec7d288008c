use isopath_frontends::Span;
use isopath_frontends::script::notes;
use isopath_vocabulary::Id;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::files::File;
use crate::{Location, NotRead, Workspace};

/// The functions of all analysed files, and the calls between them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CallGraph {
    /// The entry files, relative to the working directory.
    pub entries: Vec<String>,
    /// In order of place, each file's top level first. Of a `.d.ts` file, only those that are called are here.
    pub functions: Vec<Function>,
    /// In order of place.
    pub calls: Vec<Call>,
    /// What was not read from source.
    #[serde(rename = "notRead", skip_serializing_if = "NotRead::is_empty")]
    pub not_read: NotRead,
}

/// A function, a class's constructor, or a module's top level.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Function {
    /// Its own name, or that of the variable or property that it is written for.
    pub name: Option<String>,
    /// Whether it is a module's top level.
    pub is_module: bool,
    /// A constructor has the place of its class.
    #[serde(flatten)]
    pub location: Location,
}

/// A call, or something that calls without saying so, such as a read that runs a getter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Call {
    /// The whole expression.
    #[serde(flatten)]
    pub location: Location,
    /// The function that it is in, as an index into [`CallGraph::functions`].
    pub caller: usize,
    /// What it may call. That includes the callbacks that a built-in runs for it.
    pub callees: Vec<Callee>,
    /// What it may call in libraries that are not analysed, as access paths such as `fs.promises.readFile`.
    pub libraries: Vec<String>,
    /// Whether its callee came through a place that held too many values to follow, so that more may be called.
    pub widened: bool,
}

/// One target of a [`Call`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Callee {
    /// An index into [`CallGraph::functions`].
    pub function: usize,
    /// Whether no value was seen to get there, and the edge rests on a method's name or on what a library might do.
    pub guessed: bool,
    /// Whether the function is a declaration, which stands for code that was not read.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub declared: bool,
}

#[derive(Default)]
struct Targets {
    callees: Vec<Callee>,
    libraries: Vec<String>,
    widened: bool,
}

pub(crate) fn graph(workspace: &Workspace) -> CallGraph {
    let mut files: Vec<&File> = workspace.files.iter().filter(|file| !file.notes().functions.is_empty()).collect();
    let called = FxHashSet::from_iter(workspace.solver.rows("call_edge").map(|[_, callee, _]| callee));
    let is_called = |function: &&notes::Function| called.contains(&function.id);
    files.extend(workspace.files.declarations().filter(|file| file.notes().functions.iter().any(|it| is_called(&it))));
    files.sort_by_key(|file| &file.name);
    let outermost_first = |span: Span| (span.start, u32::MAX - span.end);

    let (mut functions, mut indexes) = (Vec::new(), FxHashMap::default());
    for file in &files {
        let is_shown = |function: &&notes::Function| !file.declares || function.parent.is_none() || is_called(function);
        let mut shown: Vec<_> = file.notes().functions.iter().filter(is_shown).collect();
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

    let mut targets = targets(workspace, &indexes);
    let mut calls = Vec::new();
    for file in &files {
        let notes = file.notes();
        let mut sites: Vec<_> =
            notes.sites.iter().filter(|site| site.is_call || targets.contains_key(&site.node)).collect();
        sites.sort_by_key(|site| outermost_first(site.span));
        for same_place in sites.chunk_by(|a, b| a.span == b.span) {
            let (location, caller) =
                (file.locate(same_place[0].span), indexes[&notes.functions[same_place[0].function].id]);
            let mut call = Call { location, caller, callees: Vec::new(), libraries: Vec::new(), widened: false };
            for found in same_place.iter().filter_map(|site| targets.remove(&site.node)) {
                call.callees.extend(found.callees);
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
    let mut entries: Vec<_> = workspace.selection.roots.iter().map(|path| workspace.files.name(path)).collect();
    entries.sort();
    CallGraph { entries, functions, calls, not_read: workspace.not_read.clone() }
}

fn targets(workspace: &Workspace, indexes: &FxHashMap<Id, usize>) -> FxHashMap<Id, Targets> {
    let store = workspace.ids.store();
    let mut targets = FxHashMap::<Id, Targets>::default();
    for [site, callee, basis] in workspace.solver.rows("call_edge") {
        if let Some(&function) = indexes.get(&callee) {
            let [guessed, declared] = ["guessed", "declared"].map(|name| store.text(basis) == name);
            targets.entry(site).or_default().callees.push(Callee { function, guessed, declared });
        }
    }
    for [site, path] in workspace.solver.rows("library_call") {
        targets.entry(site).or_default().libraries.push(store.text(path).to_owned());
    }
    for [site] in workspace.solver.rows("widened_call") {
        targets.entry(site).or_default().widened = true;
    }
    targets
}
