//! The rules of nested refinements, and the bodies of the functors that `refined/facts.dl` declares.

use std::borrow::Cow;

use isopath_engine::{Functors, Program, RuleError, RuleFile, Value};
use isopath_vocabulary::refined::kinds::{self, ABSENT, INTEGER, NULL, NUMBER, PRESENT, STRING};
use isopath_vocabulary::refined::{Logic, Node};

pub fn files() -> Vec<RuleFile> {
    let files = files!("refined": "facts" "unrolling" "fast" "subtyping" "verdicts");
    files.map(|(name, text)| RuleFile { name: name.into(), text }).into()
}

pub fn compile(files: &[RuleFile], logic: &Logic) -> Result<Program, RuleError> {
    Program::compile(files, &functors(logic), logic.store().clone())
}

fn functors(logic: &Logic) -> Functors {
    let mut functors = Functors::default();
    macro_rules! add {
        ($name:literal, |$logic:ident, $($argument:ident),*| $body:expr) => {
            let $logic = logic.clone();
            functors.add($name, move |[$($argument),*]| Option::from($body));
        };
    }
    add!("and", |l, p, q| l.and(p, q));
    add!("or", |l, p, q| l.or(p, q));
    add!("not", |l, p| l.not(p));
    add!("is", |l, value, kinds| l.is(value, kinds));
    add!("has", |l, dictionary, key| l.has(dictionary, key));
    add!("select", |l, dictionary, key| l.select(dictionary, key));
    add!("choose", |l, test, one, other| l.make(Node::Choose(test, one, other)));
    add!("apply", |l, refinement, value| l.apply(refinement, value));

    let named = [("integer", INTEGER), ("number", NUMBER), ("string", STRING), ("null", NULL), ("absent", ABSENT)];
    add!("kinds", |l, node| l.kinds(node));
    add!("kind", |l, name| named.iter().find(|it| it.0 == l.store().text(name)).map(|it| it.1));
    functors.add("within", |[some, all]| Some(kinds::within(some, all).into()));
    functors.add("shared", |[these, those]| Some(these & those));

    add!("assume", |l, context, p| l.assume(context, p));
    add!("newest", |l, context| l.newest(context));
    add!("extends", |l, context, earlier| Value::from(l.extends(context, earlier)));
    add!("fresh", |l, context| l.make(Node::Variable(context, 0, PRESENT)));

    add!("subject", |l, p, step| l.subjects(p).nth(step as usize));
    add!("head", |l, p| l.subjects(p).skip(1).last());
    add!("with", |l, p, old, new| l.with_subject(p, old, new));
    add!("is_outside", |l, key, keys| Value::from(l.items(keys).into_iter().all(|it| l.are_distinct(key, it))));
    add!("is_defined_by", |l, one, other| Value::from(is_defined_by(&l, one, other)));

    add!("nests", |l, p| Value::from(l.summary(p).nests));
    add!("is_flowing", |l, context, value, term| Value::from(l.flows(context, value).contains(&term)));
    add!("flows", |l, context, value, wanted| l.list(l.extractable(context, value, wanted).as_flattened()));
    add!("worlds", |l, context, sub, sup| {
        l.list(&l.compare_arrows(context, sub, sup).unwrap_or([l.yes, l.no, l.yes, l.yes]))
    });
    add!("nth", |l, list, index| l.items(list).get(index as usize).copied());
    add!("disjunction", |l, context| disjunction(&l, context).unwrap_or(l.no));
    functors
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
