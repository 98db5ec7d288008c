//! Imports run one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use ignore::Walk;

use crate::project::Project;

/// For each crate, its top modules. One imports only from those before it.
const LAYERS: [(&str, &str); 2] = [
    ("src", "answers project datalog script checkers workspace output batch servers cli main"),
    ("frontends/src", "problem text cursor script js python annotated dot fluid refined"),
];
const CRATES: [&str; 5] = ["src", "engine/src", "frontends/src", "rules/src", "rules/vocabulary/src"];

type Module = Vec<String>;

/// Each path in some code that has several parts. Braces are multiplied out.
fn paths(code: &str) -> Vec<Module> {
    let code = String::from_iter(code.lines().flat_map(|line| [line.split("//").next().unwrap_or(""), " "]));
    let (mut found, mut open, mut path) = (Vec::new(), Vec::<Module>::new(), String::new());
    for next in code.chars() {
        if next.is_alphanumeric() || "_:".contains(next) {
            path.push(next);
            continue;
        }
        let parts = path.split("::").filter(|part| !part.is_empty()).map(str::to_owned);
        let whole = Vec::from_iter(open.last().into_iter().flatten().cloned().chain(parts));
        match next {
            '{' if path.ends_with("::") => open.push(whole),
            _ if !path.is_empty() && whole.len() > 1 => found.push(whole),
            _ => {}
        }
        if next == '}' {
            open.pop();
        }
        path.clear();
    }
    found
}

/// Each module of a crate, and all that it names in the crate. A name that the root passes on counts as its source.
fn imports(folder: &Path) -> BTreeMap<Module, Vec<Module>> {
    let mut written = BTreeMap::new();
    for file in Walk::new(folder).flatten().filter(|it| it.path().extension().is_some_and(|it| it == "rs")) {
        let name = file.path().strip_prefix(folder).unwrap().with_extension("");
        let parts = name.iter().map(|part| part.to_str().unwrap().to_owned());
        let module = Vec::from_iter(parts.filter(|part| part != "mod" && part != "lib"));
        let code = std::fs::read_to_string(file.path()).unwrap();
        if !module.iter().any(|part| part == "tests") {
            written.insert(module, paths(code.split("\nmod tests {").next().unwrap()));
        }
    }
    let resolve = |module: &Module, path: &Module| {
        let up = path.iter().take_while(|part| *part == "super").count();
        let whole = match path[0].as_str() {
            "crate" => path[1..].to_vec(),
            "super" => [&module[..module.len() - up], &path[up..]].concat(),
            _ => return None,
        };
        let is_top = |path: &Module| !path.is_empty() && written.contains_key(&path[..1]);
        let passed_on = written[&Module::new()].iter().find(|it| is_top(it) && it.last() == whole.first());
        Some(passed_on.filter(|_| !is_top(&whole)).cloned().unwrap_or(whole))
    };
    written
        .iter()
        .map(|(module, all)| (module.clone(), all.iter().filter_map(|it| resolve(module, it)).collect()))
        .collect()
}

/// What runs against the `layers`, and each folder that is in a cycle with what lies beside it.
fn faults(folder: &Path, layers: &str) -> BTreeSet<String> {
    let (imports, mut edges) = (imports(folder), BTreeSet::new());
    for (from, to) in imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to))) {
        let shared = from.iter().zip(to).take_while(|(one, other)| one == other).count();
        if shared < from.len().min(to.len()) && imports.contains_key(&to[..=shared]) {
            edges.insert((from[..=shared].join("/"), to[..=shared].join("/")));
        }
    }
    let (mut faults, rank) = (BTreeSet::new(), |name: &str| layers.split(' ').position(|layer| layer == name));
    for (from, to) in &edges {
        if !layers.is_empty() && !from.contains('/') && rank(from).zip(rank(to)).is_none_or(|(from, to)| from < to) {
            faults.insert(format!("{from} imports {to}"));
        }
        let (mut reached, mut pending) = (BTreeSet::new(), vec![to]);
        while let Some(next) = pending.pop() {
            pending.extend(edges.iter().filter(|edge| edge.0 == *next && reached.insert(&edge.1)).map(|edge| &edge.1));
        }
        if reached.contains(from) && folder.join(from).is_dir() {
            faults.insert(format!("{from} is in a cycle through {to}"));
        }
    }
    faults
}

#[test]
fn imports_run_one_way() {
    for folder in CRATES {
        let layers = LAYERS.iter().find(|it| it.0 == folder).map_or("", |it| it.1);
        assert_eq!(faults(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), layers), BTreeSet::new(), "{folder}");
    }
}

#[test]
fn a_wrong_import_is_seen_however_it_is_written() {
    for wrong in [
        "use crate::high::Thing;",
        "use crate::{other, high::{self}};",
        "fn f() { crate::Thing::new() }",
        "use super::super::high::Thing;",
    ] {
        let project = Project::new(&[
            ("lib.rs", "pub use high::Thing;"),
            ("high/mod.rs", "use crate::low::inner;"),
            ("low/mod.rs", "// crate::high"),
            ("low/inner.rs", wrong),
        ]);
        let expected = ["high is in a cycle through low", "low imports high", "low is in a cycle through high"];
        assert_eq!(Vec::from_iter(faults(&project.path(""), "low high")), expected, "{wrong}");
    }
}
