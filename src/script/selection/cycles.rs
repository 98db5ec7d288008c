//! The modules that may be imported while they are still loading.

use std::ffi::OsStr;

use isopath_frontends::language_of;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::Choice;

impl Choice<'_> {
    /// Rules would need a row for each pair of modules.
    pub(super) fn state_cycles(&mut self) {
        let scripts = self.modules.iter().filter(|(path, _)| !language_of(path).is_declaration_file(path));
        let mut graph = DiGraph::<_, ()>::new();
        let nodes = FxHashMap::<&OsStr, _>::from_iter(scripts.map(|it| (it.0.as_os_str(), graph.add_node(it))));
        for importer in graph.node_indices() {
            let (_, module) = graph[importer];
            for &imported in module.linked.paths().filter_map(|path| nodes.get(path.as_os_str())) {
                graph.add_edge(importer, imported, ());
            }
        }
        let cycles = kosaraju_scc(&graph).into_iter().filter(|it| it.len() > 1 || graph.contains_edge(it[0], it[0]));
        let scripts = self.terms.scripts;
        for (path, _) in cycles.flatten().map(|node| graph[node]) {
            scripts.schema.add(&mut self.selection.facts, "in_import_cycle", &[scripts.module(path)]);
        }
    }
}
