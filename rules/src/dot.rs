//! The rules of the DOT family, and the bodies of the functors that `dot/facts.dl` declares.

use std::sync::Arc;

use isopath_engine::{Functors, Program, RuleError, RuleFile, Store, Value};
use isopath_vocabulary::dot::{Goal, Path, Terms, Type};

use crate::registry::Registry;
use crate::shared;

/// The first holds the input relations.
pub fn files() -> Vec<RuleFile> {
    shared::between(
        files!("dot/": "facts"),
        files!("dot/": "names" "goals" "paths" "equality" "subtyping" "widening" "typing" "verdicts"),
    )
}

pub fn compile(files: &[RuleFile], store: Arc<Store>) -> Result<Program, RuleError> {
    Program::compile(files, &functors(&Terms::new(store.clone())), store)
}

fn functors(terms: &Terms) -> Functors {
    let mut registry = Registry::new(terms);
    registry.add("open", |t, [body, path]| t.open(body, path));
    registry.add("close", |t, [ty, variable]| t.close(ty, variable));
    registry.test("is_dependent", |t, [body]| t.is_dependent(body));
    registry.test("has_bounds", |t, [ty]| t.has_bounds(ty));
    registry.add("mention", |t, [ty, scope]| t.mention(ty, scope).unwrap_or_else(|| t.ty(Type::Top)));
    registry.add("widen", |t, [ty, old, lower, upper, is_rigid]| t.widen(ty, old, [lower, upper], is_rigid != 0));
    registry.add("depth", |t, [ty]| t.depth(ty, &mut Default::default()) as Value);
    registry.add("form", |t, [ty]| t.store().symbol(form(t.type_of(ty))));
    registry.add("alike", |t, [context, one, other]| alike(t, context, [one, other]));
    registry.add("root", |t, [path]| t.root(path));
    registry.add("length", |t, [path]| t.prefixes(path).count() as Value);
    registry.add("family", |t, [variable]| {
        t.outwards(variable).filter(|&x| matches!(t.path_of(x), Path::Fresh(..))).last()
    });
    registry.add("nesting", |t, [variable]| t.outwards(variable).count() as Value - 1);
    registry.add("module", |t, [context]| match t.path_of(t.outwards(t.store().fields(context)[2]).last()?) {
        Path::Variable(id) => Some(t.module_of(id)),
        _ => None,
    });
    registry.add("context", |t, [goal]| t.store().fields(goal).get(1).copied());
    registry.functors
}

fn form(ty: Type) -> &'static str {
    match ty {
        Type::And(..) => "intersection",
        Type::Or(..) => "union",
        Type::Select(..) => "selection",
        Type::Recursive(_) => "recursive",
        _ => "other",
    }
}

fn alike(terms: &Terms, context: Value, [one, other]: [Value; 2]) -> Option<Value> {
    let pairs = terms.differences(one, other)?.into_iter().map(|[p, q]| terms.goal(context, Goal::Same(p, q)));
    pairs.reduce(|first, second| terms.goal(context, Goal::Both(first, second)))
}
