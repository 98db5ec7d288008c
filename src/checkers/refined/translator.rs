//! What a query needs before it can be written: its lookups unrolled, and the facts that bear on it.

use isopath_engine::Value;
use isopath_vocabulary::refined::{Logic, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::smt::{self, Query, operands};

pub(super) struct Translator {
    logic: Logic,
    /// The lookups that the rules were asked to unroll, and what they made of them.
    pub requested: FxHashSet<Value>,
    pub unrolled: FxHashMap<Value, Value>,
    /// The contexts and the nodes that have no lookup left to request.
    visited: [FxHashSet<Value>; 2],
    variables: FxHashMap<Value, Vec<Value>>,
}

impl Translator {
    pub fn new(logic: Logic) -> Self {
        let (requested, unrolled, visited, variables) = Default::default();
        Self { logic, requested, unrolled, visited, variables }
    }

    /// The lookups in a sequent that the rules must unroll before it can be translated.
    pub fn request_unrolling(&mut self, [context, formula]: [Value; 2]) -> Vec<Value> {
        let (logic, [contexts, nodes], mut found) = (&self.logic, &mut self.visited, Vec::new());
        let facts = logic.lineage(context).take_while(|&it| contexts.insert(it)).map(|it| logic.newest(it));
        let mut pending = Vec::from_iter(facts.chain([formula]));
        while let Some(node) = pending.pop() {
            if nodes.insert(node) {
                let is_shallow = matches!(logic.get(node), Node::Lookup(chain, _) if !is_deep(logic, chain));
                found.extend((is_shallow && self.requested.insert(node)).then_some(node));
                pending.extend(operands(logic, node));
            }
        }
        found
    }

    fn find_variables(&self, formula: Value) -> Vec<Value> {
        let (mut pending, mut seen, mut found) = (vec![formula], FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            match self.logic.get(node) {
                _ if !seen.insert(node) => {}
                _ if let Some(&value) = self.unrolled.get(&node) => pending.push(value),
                Node::Variable(..) | Node::Merged(..) | Node::Deep(..) => found.push(node),
                _ => pending.extend(operands(&self.logic, node)),
            }
        }
        found
    }

    /// The facts that are connected with a formula by shared variables, and all the facts.
    pub fn relevant(&mut self, context: Value, formula: Value) -> (Vec<Value>, Vec<Value>) {
        let all = Vec::from_iter(self.logic.facts(context).into_iter().flat_map(|fact| self.logic.conjuncts(fact)));
        let (mut mentions, mut is_near) = (FxHashMap::<Value, Vec<usize>>::default(), vec![false; all.len()]);
        let mut pending = self.find_variables(formula);
        for (index, &fact) in all.iter().enumerate() {
            if !self.variables.contains_key(&fact) {
                self.variables.insert(fact, self.find_variables(fact));
            }
            self.variables[&fact].iter().for_each(|&variable| mentions.entry(variable).or_default().push(index));
            is_near[index] = self.variables[&fact].is_empty();
        }
        while let Some(variable) = pending.pop() {
            let new = mentions
                .remove(&variable)
                .into_iter()
                .flatten()
                .filter(|&at| !std::mem::replace(&mut is_near[at], true));
            pending.extend(new.flat_map(|index| &self.variables[&all[index]]));
        }
        (all.iter().zip(is_near).filter(|it| it.1).map(|it| *it.0).collect(), all)
    }

    pub fn translate(&self, facts: &[Value], formula: Value) -> (String, Query) {
        smt::write(&self.logic, &self.unrolled, facts, formula)
    }
}

/// Whether nothing is known of a chain.
fn is_deep(logic: &Logic, chain: Value) -> bool {
    matches!(logic.get(chain), Node::Deep(heap, _) if !matches!(logic.get(heap), Node::Known(..)))
}
