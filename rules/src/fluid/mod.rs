//! The rules of Fluid Object Types, and the bodies of the functors that `fluid/functors.dl` declares.

mod containers;
mod functions;
mod inference;
mod members;
mod objects;
mod values;

use isopath_engine::{Program, RuleError, RuleFile, Value};
use isopath_vocabulary::fluid::{MAX_DEPTH, Type, Types, Witness};

use crate::registry::Registry;
use crate::shared;

/// How many variables a goal may need, to compare quantified types.
const MAX_FRESH: u32 = 32;

pub fn files() -> Vec<RuleFile> {
    shared::between(
        files!("fluid/": "facts"),
        files!("fluid/": "functors" "exposure" "inherit" "subtyping" "usage" "plain" "joins" "typing" "calculus" "script" "calls" "classes" "narrowing" "verdicts"),
    )
}

pub fn compile(files: &[RuleFile], types: &Types) -> Result<Program, RuleError> {
    let mut registry = Registry::new(types);
    register(&mut registry);
    objects::register(&mut registry);
    values::register(&mut registry);
    members::register(&mut registry);
    containers::register(&mut registry);
    functions::register(&mut registry);
    inference::register(&mut registry);
    Program::compile(files, &registry.functors, types.shared_store())
}

fn register(registry: &mut Registry<Types>) {
    registry.add("size", |types, [row]| types.items(row).len() as Value);
    for name in ["type_at", "term_at", "entry_at"] {
        registry.add(name, |types, [row, index]| types.items(row).get(index as usize).copied());
    }
    registry.add("nothing", |types, []| types.row(&[]));
    registry.add("pushed", |types, [row, item]| types.row(&[types.items(row), &[item]].concat()));
    registry.test("has", |types, [row, item]| types.items(row).contains(&item));

    // These two are asked of most rows.
    let store = registry.terms.store();
    let sorts = Vec::from_iter(Type::NAMES.iter().map(|name| store.symbol(name)));
    let forms = FORMS.map(|name| store.symbol(name));
    registry.add("sort", move |types, [ty]| sorts[types.store().fields(ty)[0] as usize]);
    registry.add("form", move |types, [ty]| forms[form(types, ty)]);

    registry.test("is_too_deep", |types, [ty]| {
        let limit = if matches!(types.get(ty), Type::Named(..)) { MAX_DEPTH / 10 } else { MAX_DEPTH };
        types.depth(ty) > limit && !matches!(types.get(ty), Type::Fault(..))
    });
    registry.test("is_member", |types, [ty, union]| ty == union || types.members(union).contains(&ty));
    registry.test("are_alike", |types, [s, t]| are_alike(types, s, t));
    registry.add("unless_any", |types, [ty, cause]| match types.get(ty) {
        Type::Any | Type::Bot => ty,
        _ => fault(types, types.store().text(cause), ty),
    });
    registry.add("union", |types, [one, other]| types.union([one, other]));
    registry.add("both", |types, [one, other]| both(types, one, other));
    registry.add("open", |types, [body, argument]| types.open(body, &[argument]));
    registry.add("open_all", |types, [body, arguments]| types.open(body, types.items(arguments)));
    registry.add("substituted", |types, [ty, variables, arguments]| match variables == arguments {
        true => ty,
        false => types.open(types.close(ty, types.items(variables)), types.items(arguments)),
    });
    registry.add("close", |types, [ty, variable]| types.close(ty, &[variable]));
    registry.add("fresh", |types, [one, other, bound]| {
        let taken = types.variables(&[one, other]);
        let is_free =
            |&name: &Value| !taken.iter().any(|&it| matches!(types.get(it), Type::Variable(own, _) if own == name));
        let name = (0..MAX_FRESH).map(|index| types.name(0, &format!("X{}", index + 1), index)).find(is_free);
        types.make(name.map_or(Type::Unknown, |name| Type::Variable(name, bound)))
    });
    registry.add("forget", |types, [ty, key]| match types.get(key) {
        Type::Variable(..) => types.forget(ty, key),
        _ => ty,
    });

    registry.add("witness", |types, [keys]| witness(types, keys));
    registry.add("telling", |types, [keys, link]| {
        let (any, link) = (witness(types, keys), types.make(Type::Text(link)));
        if types.literal(any).is_some() && witness(types, types.make(Type::Both(link, keys))) == link {
            link
        } else {
            any
        }
    });
    registry.add("meet", |types, [one, other]| types.meet(one, other));
    registry.add("upper", |types, [keys]| types.estimate(keys, true));
    registry.add("concat", |types, [one, other]| concat(types, one, other));
}

const FORMS: [&str; 8] = ["pattern", "alias", "variable", "union", "intersection", "object", "fault", "simple"];

fn form(types: &Types, ty: Value) -> usize {
    match types.get(ty) {
        Type::Str | Type::Text(_) | Type::Regex(..) | Type::Not(_) | Type::Concat(..) => 0,
        Type::Variable(..) | Type::Either(..) | Type::Both(..) if types.is_pattern(ty) => 0,
        Type::Mu(_) | Type::Named(..) | Type::Of(..) | Type::Called(..) => 1,
        Type::Variable(..) | Type::Refined(..) => 2,
        Type::Either(..) => 3,
        Type::Both(..) => 4,
        Type::Object(..) => 5,
        Type::Fault(..) => 6,
        _ => 7,
    }
}

fn are_alike(types: &Types, s: Value, t: Value) -> bool {
    use Type::*;
    match (types.get(s), types.get(t)) {
        (Function(..) | Constructor(_) | Forall(..), Base(name)) => {
            matches!(types.store().text(name), "Function" | "Object")
        }
        (Object(..) | Fresh(_) | Items(..) | Tuple(_), Base(name)) => types.store().text(name) == "Object",
        (Base(_), Base(_)) => s == types.base("Function") && t == types.base("Object"),
        (Object(..) | Fresh(_) | Items(..) | Tuple(_), Object(..)) | (_, Seen(_) | Plain(_)) => true,
        (Function(..), Function(..)) | (Constructor(_), Constructor(_)) => true,
        (Forall(..), Forall(..)) | (Ref(_), Ref(_)) => true,
        _ => false,
    }
}

fn fault(types: &Types, cause: &str, subject: Value) -> Value {
    let witness = if types.get(subject) == Type::Unknown { Type::Unknown } else { Type::Bot };
    types.make(Type::Fault(types.store().symbol(cause), subject, types.make(witness)))
}

fn witness(types: &Types, keys: Value) -> Value {
    types.make(match types.witness(keys) {
        Witness::None => Type::Bot,
        Witness::Key(key) => Type::Text(key),
        Witness::Undecided => Type::Unknown,
    })
}

fn both(types: &Types, one: Value, other: Value) -> Value {
    match (types.get(one), types.get(other)) {
        (Type::Fault(..), _) | (_, Type::Top) => one,
        (_, Type::Fault(..)) | (Type::Top, _) => other,
        _ if one == other => one,
        _ => types.make(Type::Both(one, other)),
    }
}

/// What is no pattern has been reported, or cannot be reached.
fn concat(types: &Types, one: Value, other: Value) -> Value {
    match (types.literal(one), types.literal(other)) {
        (Some(start), Some(end)) if start.len() + end.len() <= 1024 => types.text(&format!("{start}{end}")),
        _ if !types.is_pattern(one) || !types.is_pattern(other) => types.make(Type::Any),
        _ if one == other && types.get(one) == Type::Str => one,
        _ => types.make(Type::Concat(one, other)),
    }
}
