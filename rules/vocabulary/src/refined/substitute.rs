//! Opening and closing binders.

use isopath_engine::Value;
use rustc_hash::FxHashMap;

use super::{Logic, Node, Summary, role};

struct Rewriting<'a> {
    logic: &'a Logic,
    /// Whether a node at some depth can hold a variable to replace.
    is_affected: fn(Summary, u32) -> bool,
    replace: &'a dyn Fn(Node, u32) -> Option<Value>,
    done: FxHashMap<(Value, u32), Value>,
}

impl Rewriting<'_> {
    fn rewrite(&mut self, id: Value, depth: u32) -> Value {
        let (logic, node) = (self.logic, self.logic.get(id));
        if !(self.is_affected)(logic.summary(id), depth) {
            return id;
        }
        if let Some(found) = self.done.get(&(id, depth)).copied().or_else(|| (self.replace)(node, depth)) {
            return found;
        }
        let mut fields = logic.store.fields(id).to_vec();
        for field in &mut fields[1 + node.scalars()..] {
            *field = self.rewrite(*field, depth + u32::from(node.is_binder()));
        }
        let result = logic.make(Node::from_fields(&fields));
        self.done.insert((id, depth), result);
        result
    }
}

impl Logic {
    fn rewrite_bound(&self, node: Value, replace: &dyn Fn(Node, u32) -> Option<Value>) -> Value {
        let is_affected = |summary: Summary, depth| summary.reach > depth;
        Rewriting { logic: self, is_affected, replace, done: FxHashMap::default() }.rewrite(node, 0)
    }

    /// A variable of the nearest binder.
    pub fn bound(&self, role: u32, index: usize) -> Value {
        self.plain(Node::Bound(0, role, index as Value))
    }

    /// Stands for the value that a type is about, where the type is only to be shown.
    pub fn placeholder(&self) -> Value {
        self.plain(Node::Variable(self.store.symbol("v"), 0, super::kinds::PRESENT))
    }

    /// Puts closed nodes for some variables of the binder that `body` is directly in.
    pub fn open(&self, body: Value, given: &dyn Fn(u32, usize) -> Option<Value>) -> Value {
        self.rewrite_bound(body, &|node, depth| match node {
            Node::Bound(at, role, index) if at == depth => given(role, index as usize),
            _ => None,
        })
    }

    /// What a closed refinement says of a value.
    pub fn apply(&self, refinement: Value, value: Value) -> Value {
        let Node::Refinement(body) = self.get(refinement) else { return self.typed(value, refinement) };
        self.rewrite_bound(body, &|node, depth| match node {
            Node::Bound(at, role::RESULT, _) if at == depth => Some(self.shift(value, depth)),
            _ => None,
        })
    }

    /// The refinement that says what `formula` gives, which must put its argument under no binder.
    pub fn refinement(&self, formula: impl FnOnce(Value) -> Value) -> Value {
        self.plain(Node::Refinement(formula(self.bound(role::RESULT, 0))))
    }

    fn shift(&self, node: Value, by: u32) -> Value {
        self.rewrite_bound(node, &|node, depth| match node {
            Node::Bound(at, role, index) if at >= depth => Some(self.plain(Node::Bound(at + by, role, index))),
            _ => None,
        })
    }

    /// Turns the holes of one level into variables of the binder that `body` is about to be put in.
    pub fn close(&self, body: Value, level: u32) -> Value {
        let replace = &|node, depth| match node {
            Node::Hole(at, role, index) if at == level => Some(self.plain(Node::Bound(depth, role, index))),
            _ => None,
        };
        let is_affected = |summary: Summary, _| summary.has_holes;
        Rewriting { logic: self, is_affected, replace, done: FxHashMap::default() }.rewrite(body, 0)
    }
}
