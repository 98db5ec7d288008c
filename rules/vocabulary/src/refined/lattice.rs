//! Joins and meets of type terms (Figure 4.1), and the premises of U-Arrow.

use isopath_engine::Value;

use super::kinds::PRESENT;
use super::{Heap, Logic, Node, Signature, role};

/// Where a datatype's parameter may occur, as bits.
pub const COVARIANT: u32 = 1;
pub const CONTRAVARIANT: u32 = 2;
pub const INVARIANT: u32 = COVARIANT | CONTRAVARIANT;

/// Of more terms than this, only the whole set is combined, and no subset.
const MAX_COMBINED: usize = 4;

impl Logic {
    /// The precondition and the postcondition of an arrow with no quantifier and no cell.
    fn pure(&self, arrow: Value) -> Option<(Signature, Value)> {
        let is_pure = |it: &Signature| {
            it.types + it.locations == 0
                && it.after.is_empty()
                && !it.has_others
                && self.states_in(&it.before).all(|it| it[1] == self.nil)
        };
        let signature =
            Signature::of(self, arrow).filter(|it| is_pure(it) && self.cells(&it.before).next().is_none())?;
        let precondition = self.all(signature.parameters.iter().copied());
        Some((signature, precondition))
    }

    fn combine(&self, is_meet: bool, one: Value, other: Value) -> Option<Value> {
        if let [Node::Data(name, these), Node::Data(same, those)] = [self.get(one), self.get(other)] {
            let argument = |(this, that): (Value, Value)| {
                let [Node::Argument(variance, one), Node::Argument(_, other)] = [self.get(this), self.get(that)] else {
                    return None;
                };
                let connective = if is_meet == (variance == COVARIANT) { Self::and } else { Self::or };
                let [Node::Refinement(p), Node::Refinement(q)] = [self.get(one), self.get(other)] else { return None };
                let both = self.make(Node::Argument(variance, self.make(Node::Refinement(connective(self, p, q)))));
                (variance != INVARIANT || this == that).then_some(both)
            };
            let arguments: Option<Vec<_>> =
                self.items(these).into_iter().zip(self.items(those)).map(argument).collect();
            return Some(self.make(Node::Data(name, self.list(&arguments.filter(|_| name == same)?))));
        }
        let ((mut first, p1), (second, p2)) = (self.pure(one)?, self.pure(other)?);
        let (q1, q2) = (first.result, second.result);
        self.states_in(&second.before).for_each(|[weak, _]| first.keep_frozen(self, weak));
        let (precondition, result) = match is_meet {
            true => (self.or(p1, p2), self.and(self.implies(p1, q1), self.implies(p2, q2))),
            false => (self.and(p1, p2), self.or(q1, q2)),
        };
        (first.arity == second.arity).then(|| Signature { parameters: vec![precondition], result, ..first }.arrow(self))
    }

    /// A formula about the value, and a term that it then has: for several terms, their meet or their join.
    fn combinations(&self, is_meet: bool, value: Value, terms: &[Value]) -> Vec<[Value; 2]> {
        let chosen = |bits: u32| terms.iter().enumerate().filter(|it| bits >> it.0 & 1 == 1).map(|it| *it.1).collect();
        let mut subsets: Vec<Vec<_>> = match terms.len() {
            count @ ..=MAX_COMBINED => (1..1u32 << count).filter(|bits| !bits.is_power_of_two()).map(chosen).collect(),
            _ => vec![terms.to_vec()],
        };
        subsets.sort_by_key(|subset| if is_meet { terms.len() - subset.len() } else { subset.len() });
        let combined = |subset: Vec<Value>| {
            let typings = subset.iter().map(|&term| self.typed(value, term));
            let term = subset[1..].iter().try_fold(subset[0], |all, &term| self.combine(is_meet, all, term))?;
            Some([if is_meet { self.all(typings) } else { self.any(typings) }, term])
        };
        subsets.into_iter().filter_map(combined).collect()
    }

    fn singles(&self, value: Value, terms: &[Value]) -> Vec<[Value; 2]> {
        terms.iter().map(|&term| [self.typed(value, term), term]).collect()
    }

    /// The arrows to try for a call, best first, each with what must hold for the callee to have it.
    pub fn callable(&self, context: Value, callee: Value) -> Vec<[Value; 2]> {
        let mut arrows = self.flows(context, callee);
        arrows.retain(|&term| matches!(self.get(term), Node::Arrow(..)));
        let [meets, joins] = [true, false].map(|is_meet| self.combinations(is_meet, callee, &arrows));
        [meets, self.singles(callee, &arrows), joins].concat()
    }

    /// The same for the terms that could be subtypes of `wanted`, less those that are being compared already.
    pub fn extractable(&self, context: Value, value: Value, wanted: Value) -> Vec<[Value; 2]> {
        let mut terms = self.flows(context, value);
        terms.retain(|&term| match [self.get(term), self.get(wanted)] {
            _ if term == wanted || self.states(context, self.make(Node::Extracted(term))) => false,
            [Node::Arrow(..), Node::Arrow(..)] | [Node::Array(_), Node::Array(_)] => true,
            [Node::Data(name, _), Node::Data(other, _)] => name == other,
            _ => false,
        });
        let mut meets = self.combinations(true, value, &terms);
        meets.retain(|&[_, term]| !self.states(context, self.make(Node::Extracted(term))));
        [self.singles(value, &terms), meets].concat()
    }

    /// U-Arrow, as a body of the supertype that only calls the subtype: what the body is given, what the call demands,
    /// what the call promises, and what the body owes. `None` if the heaps differ in shape.
    pub fn compare_arrows(&self, context: Value, sub: Value, sup: Value) -> Option<[Value; 4]> {
        let (sub, sup, mut count) = (Signature::of(self, sub)?, Signature::of(self, sup)?, 0);
        let mut fresh = |_| {
            count += 1;
            self.make(Node::Variable(context, count, PRESENT))
        };
        let names = |text: &str, count: u32| {
            Vec::from_iter((1..=count).map(|index| self.make(Node::Name(self.store.symbol(text), context, index))))
        };
        let (mut types, locations) = (names("T", sup.types), names("L", sup.locations.max(sub.locations)));
        types.resize(types.len().max(sub.types as usize), self.refinement(|_| self.yes));
        let argument = fresh(super::Part::Parameter(0));
        let [sub, sup] = [sub, sup].map(|signature| signature.instantiate(self, &types, &locations, argument));
        self.states_in(&sub.before).all(|[weak, _]| sup.may_thaw(self, weak)).then_some(())?;

        let mut entry = Heap::new(names("H", 1)[0]);
        let (sup, given) = sup.enter(self, &mut entry, &mut fresh);
        let ((sub, demanded), mut heap) = (sub.demands(self, &entry).ok()?, entry.clone());
        let [result, promised] = sub.promises(self, &mut heap, &mut fresh).ok()?;
        let owed = sup.owes(self, &entry, &heap, result).ok()?;
        let [demanded, owed] = [demanded, owed].map(|conditions| self.all(conditions.into_iter().map(|it| it.1)));
        Some([given, demanded, promised, owed])
    }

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
