//! Where a datatype's parameters occur.

use isopath_engine::Value;

use super::{Logic, Node, role};

/// Where a datatype's parameter may occur, as bits.
pub const COVARIANT: u32 = 1;
pub const CONTRAVARIANT: u32 = 2;
pub const INVARIANT: u32 = COVARIANT | CONTRAVARIANT;

impl Logic {
    /// Where a type variable of the nearest binder occurs in a node.
    pub fn variance(&self, node: Value, variable: usize) -> u32 {
        let (mut pending, mut seen, mut found) = (vec![(node, 0, COVARIANT)], rustc_hash::FxHashSet::default(), 0);
        while let Some(visit @ (id, depth, sign)) = pending.pop() {
            let (node, flipped) = (self.get(id), (sign & COVARIANT) << 1 | sign >> 1);
            if node == Node::Bound(depth, role::TYPE, variable as Value) {
                found |= sign;
            }
            let sign_of = |index| match node {
                Node::Not(_) | Node::Argument(CONTRAVARIANT, _) => flipped,
                Node::Arrow(..) if index < 2 => flipped,
                Node::Argument(INVARIANT, _) | Node::Choose(..) => INVARIANT,
                _ => sign,
            };
            let parts = if seen.insert(visit) { self.parts(id) } else { &[] }.iter().enumerate();
            pending.extend(parts.map(|(index, &part)| (part, depth + u32::from(node.is_binder()), sign_of(index))));
        }
        found
    }
}
