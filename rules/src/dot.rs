//! The rules of the DOT family, and the bodies of the functors that `dot/facts.dl` declares.

use std::borrow::Cow;
use std::sync::Arc;

use isopath_engine::{Functors, Program, RuleError, RuleFile, Store, Value};
use isopath_vocabulary::dot::{Goal, Path, Terms, Type};

/// The first holds the input relations.
pub fn files() -> Vec<RuleFile> {
    let files = files!("dot": "facts" "names" "goals" "paths" "equality" "subtyping" "widening" "typing" "verdicts");
    files.map(|(name, text)| RuleFile { name: name.into(), text }).into()
}

pub fn compile(files: &[RuleFile], store: Arc<Store>) -> Result<Program, RuleError> {
    Program::compile(files, &functors(&Terms::new(store.clone())), store)
}

fn functors(terms: &Terms) -> Functors {
    let mut functors = Functors::default();
    macro_rules! add {
        ($name:literal, |$terms:ident, $($argument:ident),*| $body:expr) => {
            let $terms = terms.clone();
            functors.add($name, move |[$($argument),*]| $body);
        };
    }
    add!("open", |t, body, path| Some(t.open(body, path)));
    add!("close", |t, ty, variable| Some(t.close(ty, variable)));
    add!("is_dependent", |t, body| Some(t.is_dependent(body).into()));
    add!("has_bounds", |t, ty| Some(t.has_bounds(ty).into()));
    add!("mention", |t, ty, scope| t.mention(ty, scope).or_else(|| Some(t.ty(Type::Top))));
    add!("widen", |t, ty, old, lower, upper, is_rigid| Some(t.widen(ty, old, [lower, upper], is_rigid != 0)));
    add!("depth", |t, ty| Some(t.depth(ty, &mut Default::default()) as Value));
    add!("form", |t, ty| Some(t.store().symbol(form(t.type_of(ty)))));
    add!("alike", |t, context, one, other| alike(&t, context, [one, other]));
    add!("root", |t, path| Some(t.root(path)));
    add!("length", |t, path| Some(t.prefixes(path).count() as Value));
    add!("family", |t, variable| t.outwards(variable).filter(|&x| matches!(t.path_of(x), Path::Fresh(..))).last());
    add!("nesting", |t, variable| Some(t.outwards(variable).count() as Value - 1));
    add!("module", |t, context| match t.path_of(t.outwards(t.store().fields(context)[2]).last()?) {
        Path::Variable(id) => Some(t.module_of(id)),
        _ => None,
    });
    add!("context", |t, goal| t.store().fields(goal).get(1).copied());
    functors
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
