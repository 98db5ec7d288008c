//! The arrows to try for a callee that has several, or one of several (Figure 4.2).

use isopath_engine::Value;
use isopath_vocabulary::refined::{Logic, Node, Signature};

use super::Walker;

/// Of more arrows than this, only the whole set is combined, and no subset.
const MAX_COMBINED: usize = 4;

impl Walker<'_> {
    /// The best come first, each with what must hold for the callee to have it.
    pub(super) fn callable(&self, callee: Value) -> Vec<[Value; 2]> {
        let (logic, mut arrows) = (self.logic, self.flows(callee));
        arrows.retain(|&term| matches!(logic.get(term), Node::Arrow(..)));
        let [meets, joins] = [true, false].map(|is_meet| combinations(logic, is_meet, callee, &arrows));
        [meets, arrows.iter().map(|&arrow| [logic.typed(callee, arrow), arrow]).collect(), joins].concat()
    }
}

fn combinations(logic: &Logic, is_meet: bool, value: Value, terms: &[Value]) -> Vec<[Value; 2]> {
    let chosen = |bits: u32| terms.iter().enumerate().filter(|it| bits >> it.0 & 1 == 1).map(|it| *it.1).collect();
    let mut subsets: Vec<Vec<_>> = match terms.len() {
        count @ ..=MAX_COMBINED => (1..1u32 << count).filter(|bits| !bits.is_power_of_two()).map(chosen).collect(),
        _ => vec![terms.to_vec()],
    };
    subsets.sort_by_key(|subset| if is_meet { terms.len() - subset.len() } else { subset.len() });
    let combined = |subset: Vec<Value>| {
        let typings = subset.iter().map(|&term| logic.typed(value, term));
        let term = subset[1..].iter().try_fold(subset[0], |all, &term| combine(logic, is_meet, all, term))?;
        Some([if is_meet { logic.all(typings) } else { logic.any(typings) }, term])
    };
    subsets.into_iter().filter_map(combined).collect()
}

fn combine(logic: &Logic, is_meet: bool, one: Value, other: Value) -> Option<Value> {
    let [first, second] = [one, other].map(|arrow| Signature::of(logic, arrow).filter(|it| it.is_pure(logic)));
    let (mut first, second) = first.zip(second).filter(|(first, second)| first.arity == second.arity)?;
    let [(p1, q1), (p2, q2)] = [&first, &second].map(|it| (logic.all(it.parameters.iter().copied()), it.result));
    logic.states_in(&second.before).for_each(|[weak, _]| first.keep_frozen(logic, weak));
    let (precondition, result) = match is_meet {
        true => (logic.or(p1, p2), logic.and(logic.implies(p1, q1), logic.implies(p2, q2))),
        false => (logic.and(p1, p2), logic.or(q1, q2)),
    };
    Some(Signature { parameters: vec![precondition], result, ..first }.arrow(logic))
}
