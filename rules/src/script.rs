//! The bodies of the functors that `script/functors.dl` declares and describes.

use std::sync::{Arc, LazyLock};

use isopath_engine::{Program, RuleError, RuleFile, Store, Value};
use isopath_vocabulary::key::{Key, POSITIONS};
use isopath_vocabulary::{Ids, Kind, Kinds, PYTHON_INT, PYTHON_STR, Part};

use crate::registry::Registry;

/// An access path into a library stops at this many bytes.
const MAX_PATH: usize = 80;

/// The names of the members of Node's and the browsers' objects, in order. `tools/platform.js` writes the list.
static HOST_NAMES: LazyLock<Vec<&str>> =
    LazyLock::new(|| include_str!("../js/host-names.txt").split_ascii_whitespace().collect());

/// How much the analysis of scripts keeps apart. Its relations have the same ids either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    #[default]
    Usual,
    /// It widens sooner and copies fewer functions, for a program that would not fit in memory otherwise.
    Coarse,
}

pub(crate) fn compile(files: &[RuleFile], store: Arc<Store>, precision: Precision) -> Result<Program, RuleError> {
    let ids = Ids::new(store.clone());
    let mut registry = Registry::new(&ids);
    registry.test("is_coarse", move |_, []| precision == Precision::Coarse);
    add_ids(&mut registry);
    add_kinds(&mut registry);
    add_keys(&mut registry);
    add_views(&mut registry);
    crate::python::add_functors(&mut registry);
    let is_being_worked_on = cfg!(any(debug_assertions, feature = "from-disk"));
    let compile = if is_being_worked_on { Program::compile } else { Program::compile_tested };
    compile(files, &registry.functors, store)
}

fn add_views(registry: &mut Registry<Ids>) {
    registry.add("key_text", |ids, [key]| Some(ids.store().symbol(&ids.decode(key).text()?)));
    registry.add("public_node", |ids, [node]| if ids.is_builtin(node) { node } else { ids.origin(node) });
    registry.add("public_object", |ids, [value]| {
        let made =
            Some(ids.anchor(value)).filter(|&made| Kinds::OBJECT.has(ids.kind(value)) && !ids.is_builtin(made))?;
        // The instances that a class shares are anchored at the class, which is another object.
        Some(if ids.kind(made) == Kind::Function && ids.origin(value) != made {
            ids.part(made, Part::Made, made)
        } else {
            made
        })
    });
    registry.add("public_kind", |ids, [value]| {
        let kind = match ids.kind(value) {
            Kind::Entry | Kind::Place => return None,
            Kind::Key => Kind::String,
            Kind::Bare | Kind::Namespace => Kind::Object,
            other => other,
        };
        Some(ids.store().symbol(kind.name()))
    });
}

fn add_ids(registry: &mut Registry<Ids>) {
    registry.add("builtin", |ids, [name]| ids.builtin(ids.store().text(name)));
    registry.add("at", |ids, [context, local]| ids.at(context, local));
    registry.add("beside", |ids, [neighbour, local]| ids.beside(neighbour, local));
    registry.add("origin", |ids, [id]| ids.origin(id));
    registry.add("site", |ids, [id]| ids.site(id));
    registry.add("owner", |ids, [id]| ids.owner(id));
    registry.add("scope", |ids, [local]| ids.scope(local));
    registry.test("is_local", |ids, [id]| ids.scope(id).is_some());
    registry.test("is_implicit", |ids, [site]| ids.site(site).is_none());
    registry.add("anchor", |ids, [site]| ids.anchor(site));
    registry.add("unless_copied", |ids, [site]| {
        if ids.context_of(site).is_some_and(|context| ids.closure(context) == context) {
            site
        } else {
            ids.anchor(site)
        }
    });
    registry.add("outermost", |ids, [site]| ids.outermost(site));
    registry.add("context_of", |ids, [node]| ids.context_of(node));
    registry.add("module_of", |ids, [id]| ids.module_of(id));
    registry.add("context", |_, [closure]| closure);
    registry.add("copy", |ids, [closure, site]| ids.copy(closure, site));
    registry.add("dormant", |ids, [closure]| ids.dormant(closure));
    registry.add("closure", |ids, [context]| ids.closure(context));
    registry.add("prototype_of", |ids, [function]| ids.prototype_of(function));
    registry.add("cell", |ids, [object, key]| ids.part(object, Part::Cell, key));
    registry.add("key_of_cell", |ids, [cell]| ids.cell_key(cell));
    registry.add("helper", |ids, [owner, name]| ids.part(owner, Part::Helper, name));
    registry.add("made", |ids, [site, function]| ids.part(site, Part::Made, function));
    registry.add("keys_of", |ids, [object]| ids.part(object, Part::Keys, 0));
    registry.add("entry_of", |ids, [object]| ids.part(object, Part::Entry, 0));
    registry.test("is_literal", |ids, [node]| ids.spelling(node).is_some());
    registry.add("value_of", |ids, [node]| ids.literal_value(node).unwrap_or(node));
    registry.add("class_of", |ids, [value]| ids.class_of(value));
    registry.test("is_builtin", |ids, [id]| ids.is_builtin(id));
    registry.test("is_shared", |ids, [value]| ids.is_shared(value));
    registry.test("is_instance", |ids, [value]| ids.class_of(value).is_some());
    registry.test("is_prototype", |ids, [id]| ids.is_prototype(id));
    registry.test("is_python", |ids, [id]| ids.is_python(id));
    registry.test("is_dormant", |ids, [id]| ids.is_dormant(id));
}

fn add_kinds(registry: &mut Registry<Ids>) {
    let ids = registry.terms;
    let names = Vec::from_iter(Kind::ALL.iter().map(|kind| ids.store().symbol(kind.name())));
    let prototypes = Vec::from_iter(Kind::ALL.iter().map(|kind| kind.prototype().map(|name| ids.builtin(name))));
    let [prototype, constructor] = ["prototype", "constructor"].map(|name| ids.store().symbol(name));
    registry.add("kind", move |ids, [value]| names[ids.kind(value) as usize]);
    registry.add("kinds", |ids, [names]| Kinds::parse(ids.store().text(names)).map(|kinds| kinds.0));
    registry.test("is", |ids, [value, kinds]| Kinds(kinds) == Kinds::ANY || Kinds(kinds).has(ids.kind(value)));
    registry.add("capacity", |ids, [value, builtins, keys, arrays, literals, instances, functions]| {
        match ids.kind(value) {
            Kind::Key | Kind::Entry => keys,
            kind if !Kinds::OBJECT.has(kind) => 1000,
            _ if ids.is_shared(value) => builtins,
            Kind::Function => functions,
            _ if ids.class_of(value).is_some_and(|class| ids.is_builtin(class)) => arrays,
            _ if ids.class_of(value).is_some() => instances,
            Kind::Object | Kind::Bare | Kind::Namespace => literals,
            _ => arrays,
        }
    });
    let primitives = ids.store().symbol("primitives");
    registry.add("extent", move |_, [extent, kinds]| if kinds & Kinds::OBJECT.0 == 0 { primitives } else { extent });
    registry.add("root", |ids, []| ids.builtin("Object.prototype"));
    registry.add("default_prototype", move |ids, [value]| {
        prototypes[ids.kind(value) as usize].filter(|_| !ids.is_python(value))
    });
    registry.test("is_born_with", move |ids, [object, key]| {
        key == prototype && ids.kind(object) == Kind::Function || key == constructor && ids.is_prototype(object)
    });
}

fn add_keys(registry: &mut Registry<Ids>) {
    let ids = registry.terms;
    let [string, number, symbol, text, integer] =
        ["string", "number", "symbol", PYTHON_STR, PYTHON_INT].map(|name| ids.builtin(name));
    let [any, index] = [Key::ANY, Key::Index].map(|key| ids.key(key));
    let positions: Vec<_> = (0..POSITIONS).map(|position| ids.store().symbol(&position.to_string())).collect();
    registry.add("any_key", move |_, []| any);
    registry.add("any_index", move |_, []| index);
    registry.add("hidden", |ids, [name]| ids.key(Key::Hidden(ids.store().text(name))));
    registry.add("symbol", |ids, [name]| ids.key(Key::Symbol(ids.store().text(name))));
    registry.add("index", move |_, [position]| positions.get(position as usize).copied().unwrap_or(index));
    registry.add("position", |ids, [key]| ids.store().text(key).parse().ok().filter(|position| *position < POSITIONS));
    registry.add("number", move |ids, [key]| ids.literal(key, number));
    registry.add("spelling", move |ids, [node]| match node {
        _ if node == string || node == symbol || node == text => Some(any),
        _ if node == number || node == integer => Some(index),
        _ => ids.spelling(node),
    });
    registry.add("tag_of", move |ids, [node]| {
        ids.spelling(node).filter(|_| ids.literal_value(node) == Some(string)).unwrap_or(any)
    });
    registry.add("slot_for", |ids, [key]| ids.key(Key::Hidden(&format!("$${}", ids.store().text(key)))));
    let forms = ["name", "index", "pattern", "accessor"].map(|name| ids.store().symbol(name));
    registry.add("form", move |ids, [key]| match ids.decode(key) {
        Key::Name(_) | Key::Symbol(_) | Key::Hidden(_) => forms[0],
        Key::Index => forms[1],
        Key::Pattern(..) => forms[2],
        Key::Getter(_) | Key::Setter(_) => forms[3],
    });
    registry.test("is_name", |ids, [key]| matches!(ids.decode(key), Key::Name(_) | Key::Symbol(_) | Key::Hidden(_)));
    registry.test("overlaps", |ids, [a, b]| ids.decode(a).overlaps(ids.decode(b)));
    registry.test("may_spell", |ids, [kinds, key]| match ids.decode(key) {
        _ if Kinds(kinds) == Kinds::ANY => true,
        Key::Symbol(_) => Kinds(kinds).has(Kind::Symbol),
        key => Kinds(kinds).has(Kind::String) || key.is_index() && Kinds(kinds).has(Kind::Number),
    });
    registry.add("concat", |ids, [a, b]| ids.store().symbol(&ids.decode(a).concat(ids.decode(b))));
    registry.add("recase", |ids, [key, case]| ids.store().symbol(&ids.decode(key).recase(ids.store().text(case))));
    registry.add("in_role", |ids, [key, role]| match ids.store().text(role) {
        "getter" => ids.key(Key::Getter(ids.store().text(key))),
        "setter" => ids.key(Key::Setter(ids.store().text(key))),
        _ => key,
    });
    registry.add("role", |ids, [key]| match ids.decode(key) {
        Key::Getter(_) => Some(ids.store().symbol("getter")),
        Key::Setter(_) => Some(ids.store().symbol("setter")),
        _ => None,
    });
    registry.add("without_role", |ids, [key]| match ids.decode(key) {
        Key::Getter(name) | Key::Setter(name) => ids.store().symbol(name),
        _ => key,
    });
    registry.test("is_listed", |ids, [key]| {
        !matches!(ids.decode(key), Key::Hidden(_) | Key::Name("prototype" | "constructor"))
    });
    registry.test("is_slip", |ids, [typed, meant]| names(ids, typed, meant).is_some_and(is_slip));
    registry.test("is_alike", |ids, [typed, meant]| {
        names(ids, typed, meant).is_some_and(|it| is_slip(it) || starts_alike(it))
    });
    registry.test("is_misspelling", |ids, [typed, meant]| names(ids, typed, meant).is_some_and(is_misspelling));
    registry.test("is_proper", |ids, [key]| !ids.store().text(key).starts_with(char::is_lowercase));
    registry.test("is_host_name", |ids, [key]| HOST_NAMES.binary_search(&ids.store().text(key)).is_ok());
    registry.add("extend_path", |ids, [path, key]| {
        let path = match (ids.store().text(path), ids.decode(key)) {
            (path, Key::Name("()")) => format!("{path}()"),
            (path, Key::Name(name)) => format!("{path}.{name}"),
            (path, Key::Index | Key::Pattern(..)) => format!("{path}[*]"),
            _ => return None,
        };
        (path.len() <= MAX_PATH).then(|| ids.store().symbol(&path))
    });
}

/// Two names that differ, of which the second is not so short that any other is near it.
fn names(ids: &Ids, typed: Value, meant: Value) -> Option<[&str; 2]> {
    let (Key::Name(typed), Key::Name(meant)) = (ids.decode(typed), ids.decode(meant)) else { return None };
    (typed != meant && meant.len() > 2).then_some([typed, meant])
}

/// Only in a long name does a capital not count: `hGet` is no slip for `get`.
fn is_slip([typed, meant]: [&str; 2]) -> bool {
    const LONG_NAME: usize = 8;
    let distance = match meant.len() < LONG_NAME {
        true => strsim::osa_distance(typed, meant),
        false => strsim::osa_distance(&typed.to_lowercase(), &meant.to_lowercase()),
    };
    distance <= 1 + meant.len() / 12
}

/// A slip that is seldom a name of its own, as `getItem` is beside `setItem`, and `keys` beside `key`.
fn is_misspelling(names: [&str; 2]) -> bool {
    let [typed, meant] = names.map(|name| Vec::from_iter(name.to_lowercase().chars()));
    let is_swap =
        || typed.iter().all(|letter| meant.contains(letter)) && meant.iter().all(|letter| typed.contains(letter));
    let has_same_ends = typed.first() == meant.first() && typed.last() == meant.last();
    is_slip(names) && (typed.len() != meant.len() && has_same_ends || typed.len() == meant.len() && is_swap())
}

/// Whether three quarters of the longer name are the same, as in `removeChildren` and `removeChild`.
fn starts_alike([typed, meant]: [&str; 2]) -> bool {
    let common = typed.bytes().zip(meant.bytes()).take_while(|(one, other)| one == other).count();
    4 * common >= 3 * typed.len().max(meant.len())
}
