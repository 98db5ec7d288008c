//! The call graph by module, small enough to draw.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::answers::CallGraph;

/// With more, the deepest modules are drawn as their folders.
const MAX_NODES: usize = 120;

#[derive(Serialize)]
pub(super) struct Graph {
    nodes: Vec<String>,
    /// The caller, the callee, and how many call edges it stands for.
    edges: Vec<[usize; 3]>,
}

/// A dependency is one node, and so is all that lies deeper than `depth`.
fn node(file: &str, depth: usize) -> &str {
    let parts = Vec::from_iter(file.split_inclusive('/'));
    let package = parts.iter().position(|&part| part == "node_modules/");
    let package = package.map(|at| at + 2 + usize::from(parts.get(at + 1).is_some_and(|name| name.starts_with('@'))));
    &file[..parts.iter().take(package.unwrap_or(usize::MAX).min(depth)).map(|part| part.len()).sum()]
}

pub(super) fn graph(calls: &CallGraph) -> Graph {
    let files = BTreeSet::from_iter(calls.functions.iter().map(|function| function.location.file.as_str()));
    let nodes = |depth| BTreeSet::from_iter(files.iter().map(|file| node(file, depth)));
    let deepest = files.iter().map(|file| file.split('/').count()).max().unwrap_or(0);
    let depth = (1..=deepest).rev().find(|&depth| nodes(depth).len() <= MAX_NODES).unwrap_or(1);
    let (nodes, mut edges) = (Vec::from_iter(nodes(depth)), BTreeMap::new());
    let index = |file: &str| nodes.partition_point(|&other| other < node(file, depth));
    for call in &calls.calls {
        let callees = call.callees.iter().map(|callee| index(&calls.functions[callee.function].location.file));
        callees.for_each(|callee| *edges.entry([index(&call.location.file), callee]).or_insert(0) += 1);
    }
    let edges =
        edges.into_iter().filter(|([from, to], _)| from != to).map(|([from, to], count)| [from, to, count]).collect();
    Graph { nodes: nodes.into_iter().map(str::to_owned).collect(), edges }
}
