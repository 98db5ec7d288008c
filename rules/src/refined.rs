//! The rules of nested refinements, and the bodies of the functors that `refined/facts.dl` declares.

use isopath_engine::{Functors, Program, RuleError, RuleFile, Value};
use isopath_vocabulary::refined::kinds::{self, ABSENT, FUNCTION, INTEGER, NULL, NUMBER, PRESENT, REFERENCE, STRING};
use isopath_vocabulary::refined::{Logic, Node, Signature};

use crate::registry::Registry;
use crate::shared;

pub fn files() -> Vec<RuleFile> {
    let rules = files!("refined/": "unrolling" "heaps" "flows" "extraction" "fast" "subtyping" "verdicts");
    shared::between(files!("refined/": "facts"), rules)
}

pub fn compile(files: &[RuleFile], logic: &Logic) -> Result<Program, RuleError> {
    Program::compile(files, &functors(logic), logic.store().clone())
}

fn functors(logic: &Logic) -> Functors {
    let mut registry = Registry::new(logic);
    registry.add("and", |l, [p, q]| l.and(p, q));
    registry.add("or", |l, [p, q]| l.or(p, q));
    registry.add("not", |l, [p]| l.not(p));
    registry.add("all", |l, [formulas]| l.all(l.items(formulas)));
    registry.add("typed", |l, [value, term]| l.typed(value, term));
    registry.add("deep", |l, [heap, location]| l.make(Node::Deep(heap, location)));
    registry.add("is", |l, [value, kinds]| l.is(value, kinds));
    registry.add("has", |l, [dictionary, key]| l.has(dictionary, key));
    registry.add("select", |l, [dictionary, key]| l.select(dictionary, key));
    registry.add("choose", |l, [test, one, other]| l.make(Node::Choose(test, one, other)));
    registry.add("apply", |l, [refinement, value]| l.apply(refinement, value));

    let named = [
        ("integer", INTEGER),
        ("number", NUMBER),
        ("string", STRING),
        ("null", NULL),
        ("absent", ABSENT),
        ("object", REFERENCE | FUNCTION),
    ];
    registry.add("kinds", |l, [node]| l.kinds(node));
    registry.add("kind", move |l, [name]| named.iter().find(|it| it.0 == l.store().text(name)).map(|it| it.1));
    registry.test("within", |_, [some, all]| kinds::within(some, all));
    registry.add("shared", |_, [these, those]| these & those);

    registry.add("assume", |l, [context, p]| l.assume(context, p));
    registry.add("newest", |l, [context]| l.newest(context));
    registry.add("parent", |l, [context]| l.lineage(context).nth(1));
    registry.add("height", |l, [context]| l.height(context));
    registry.test("extends", |l, [context, earlier]| l.extends(context, earlier));
    registry.add("fresh", |l, [context]| l.make(Node::Variable(context, 0, PRESENT)));

    registry.add("subject", |l, [p, step]| l.subjects(p).nth(step as usize));
    registry.add("head", |l, [p]| l.subjects(p).skip(1).last());
    registry.add("with", |l, [p, old, new]| l.with_subject(p, old, new));
    registry.test("is_literal", |l, [value]| l.is_literal(value));
    registry.test("is_join", |l, [value]| matches!(l.get(value), Node::Merged(..)));
    registry.test("are_distinct", |l, [one, other]| l.are_distinct(one, other));
    registry.test("is_outside", |l, [key, keys]| l.items(keys).into_iter().all(|it| l.are_distinct(key, it)));
    registry.test("is_defined_by", |l, [one, other]| is_defined_by(l, one, other));

    registry.test("nests", |l, [p]| l.summary(p).nests);
    registry.test("is_pure", |l, [arrow]| Signature::of(l, arrow).is_some_and(|it| it.is_pure(l)));
    registry.add("worlds", |l, [context, sub, sup]| Some(l.list(&l.worlds(context, sub, sup)?)));
    registry.add("disjunction", |l, [context]| disjunction(l, context).unwrap_or(l.no));

    registry.add("length", |l, [list]| l.items(list).len() as Value);
    registry.add("nth", |l, [list, index]| l.items(list).get(index as usize).copied());
    registry.test("has_item", |l, [list, item]| l.items(list).contains(&item));
    registry
        .add("without", |l, [list, item]| l.list(&Vec::from_iter(l.items(list).into_iter().filter(|&it| it != item))));
    registry.add("union", |l, [list, other]| {
        let mut items = l.items(list);
        items.extend(Vec::from_iter(l.items(other).into_iter().filter(|it| !items.contains(it))));
        l.list(&items)
    });
    registry.functors
}

fn is_defined_by(logic: &Logic, one: Value, other: Value) -> bool {
    let is_path = matches!(logic.get(one), Node::Variable(..) | Node::Select(..) | Node::Length(_) | Node::Lookup(..));
    is_path && !matches!(logic.get(other), Node::Merged(..))
}

/// The first disjunction of has-type predicates that the context has taken no side of, if I-DNF is turned on.
fn disjunction(logic: &Logic, context: Value) -> Option<Value> {
    let is_taken = |side| logic.conjuncts(side).into_iter().all(|part| logic.states(context, part));
    let is_open = |&fact: &Value| match logic.get(fact) {
        Node::Or(one, other) => logic.summary(fact).nests && !is_taken(one) && !is_taken(other),
        _ => false,
    };
    logic.states(context, logic.make(Node::SplitsCases)).then_some(())?;
    logic.facts(context).into_iter().flat_map(|fact| logic.conjuncts(fact)).find(is_open)
}
