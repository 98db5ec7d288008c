//! The order in which relations settle.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::{Relation, Rule};

/// Edges run from a relation to those it reads, and say whether it needs them complete.
pub(crate) struct Dependencies(DiGraph<(), bool>);

/// The sets of relations that depend on each other, each after those it reads.
pub(crate) struct Strata {
    pub members: Vec<Vec<usize>>,
    /// Each relation's stratum.
    pub of: Vec<usize>,
}

impl Dependencies {
    pub fn of<'a>(relations: &[Relation], rules: impl IntoIterator<Item = &'a Rule>) -> Self {
        let mut this = Self(DiGraph::new());
        for _ in relations {
            this.0.add_node(());
        }
        for rule in rules {
            for head in &rule.heads {
                for atom in &rule.body.atoms {
                    this.add(head.relation, atom.relation, atom.negated);
                }
                for atom in rule.body.aggregates.iter().flat_map(|aggregate| aggregate.body.all_atoms()) {
                    this.add(head.relation, atom.relation, true);
                }
            }
        }
        for (index, relation) in relations.iter().enumerate() {
            if let Some(bound) = &relation.bound {
                for outlet in bound.readmits_to.into_iter().chain([bound.overflow]) {
                    this.add(index, outlet, false);
                    this.add(outlet, index, false);
                }
            }
        }
        this
    }

    pub fn add(&mut self, reader: usize, read: usize, complete: bool) {
        self.0.add_edge(NodeIndex::new(reader), NodeIndex::new(read), complete);
    }

    fn reads(&self, reader: usize) -> impl Iterator<Item = (usize, bool)> + '_ {
        self.0.edges(NodeIndex::new(reader)).map(|edge| (edge.target().index(), *edge.weight()))
    }

    pub fn strata(&self) -> Strata {
        let components = kosaraju_scc(&self.0).into_iter();
        let members: Vec<Vec<_>> = components.map(|nodes| nodes.into_iter().map(NodeIndex::index).collect()).collect();
        let mut of = vec![0; self.0.node_count()];
        for (stratum, relations) in members.iter().enumerate() {
            relations.iter().for_each(|&relation| of[relation] = stratum);
        }
        Strata { members, of }
    }

    /// Which relations `outputs` depend on.
    pub fn needed(&self, outputs: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut needed = vec![false; self.0.node_count()];
        let mut pending: Vec<_> = outputs.collect();
        while let Some(relation) = pending.pop() {
            if !std::mem::replace(&mut needed[relation], true) {
                pending.extend(self.reads(relation).map(|(read, _)| read));
            }
        }
        needed
    }

    /// The first slot of each relation, where a slot is a range of rounds.
    ///
    /// A recursive stratum starts after all it reads has settled, and settles before it is read.
    /// So work that is not recursive never runs among a recursion's rounds.
    pub fn slots(&self, relations: &[Relation]) -> Vec<Slots> {
        let strata = self.strata();
        let mut slots = vec![Slots::default(); relations.len()];
        for (stratum, members) in strata.members.iter().enumerate() {
            let reads = || members.iter().flat_map(|&member| self.reads(member));
            let recursive = reads().any(|(read, _)| strata.of[read] == stratum);
            let earlier = reads().filter(|&(read, _)| strata.of[read] != stratum);
            let starts = earlier
                .map(|(read, complete)| slots[read].last + u32::from(complete || recursive || slots[read].recursive));
            let first = starts.max().unwrap_or(0);
            let stages = members.iter().filter_map(|&member| Some(relations[member].stages?.1)).max();
            let last = first + stages.filter(|_| recursive).unwrap_or(0);
            members.iter().for_each(|&member| slots[member] = Slots { first, last, recursive });
        }
        slots
    }
}

/// The slots in which a relation is derived: one, and one more for each stage of deferred rules.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slots {
    pub first: u32,
    pub last: u32,
    recursive: bool,
}
