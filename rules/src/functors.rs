//! The bodies of the functors that `script/functors.dl` declares and describes.

use isopath_engine::{Functors, Value};
use isopath_vocabulary::key::{Key, POSITIONS};
use isopath_vocabulary::{Ids, Kind, Kinds, Part};

use crate::Precision;

/// An access path into a library stops at this many bytes.
const MAX_PATH: usize = 80;

struct Registry<'a> {
    ids: &'a Ids,
    functors: Functors,
}

impl Registry<'_> {
    fn partial<const N: usize>(
        &mut self,
        name: &'static str,
        body: impl Fn(&Ids, [Value; N]) -> Option<Value> + Send + Sync + 'static,
    ) {
        let ids = self.ids.clone();
        self.functors.add(name, move |arguments| body(&ids, arguments));
    }

    fn total<const N: usize>(
        &mut self,
        name: &'static str,
        body: impl Fn(&Ids, [Value; N]) -> Value + Send + Sync + 'static,
    ) {
        self.partial(name, move |ids, arguments| Some(body(ids, arguments)));
    }

    fn test<const N: usize>(
        &mut self,
        name: &'static str,
        body: impl Fn(&Ids, [Value; N]) -> bool + Send + Sync + 'static,
    ) {
        self.partial(name, move |ids, arguments| Some(body(ids, arguments).into()));
    }
}

pub(crate) fn functors(ids: &Ids, precision: Precision) -> Functors {
    let mut registry = Registry { ids, functors: Functors::default() };
    registry.test("is_coarse", move |_, []| precision == Precision::Coarse);
    add_ids(&mut registry);
    add_kinds(&mut registry);
    add_keys(&mut registry);
    add_views(&mut registry);
    registry.functors
}

fn add_views(registry: &mut Registry) {
    registry.partial("key_text", |ids, [key]| Some(ids.store().symbol(&ids.decode(key).text()?)));
    registry.total("public_node", |ids, [node]| if ids.is_builtin(node) { node } else { ids.origin(node) });
    registry.partial("public_object", |ids, [value]| {
        let made =
            Some(ids.anchor(value)).filter(|&made| Kinds::OBJECT.has(ids.kind(value)) && !ids.is_builtin(made))?;
        // The instances that a class shares are anchored at the class, which is another object.
        Some(if ids.kind(made) == Kind::Function && ids.origin(value) != made {
            ids.part(made, Part::Made, made)
        } else {
            made
        })
    });
    registry.partial("public_kind", |ids, [value]| {
        let kind = match ids.kind(value) {
            Kind::Entry | Kind::Place => return None,
            Kind::Key => Kind::String,
            Kind::Bare | Kind::Namespace => Kind::Object,
            other => other,
        };
        Some(ids.store().symbol(kind.name()))
    });
}

fn add_ids(registry: &mut Registry) {
    registry.total("builtin", |ids, [name]| ids.builtin(ids.store().text(name)));
    registry.total("at", |ids, [frame, local]| ids.at(frame, local));
    registry.total("beside", |ids, [neighbour, local]| ids.beside(neighbour, local));
    registry.total("origin", |ids, [id]| ids.origin(id));
    registry.partial("site", |ids, [id]| ids.site(id));
    registry.partial("owner", |ids, [id]| ids.owner(id));
    registry.partial("scope", |ids, [local]| ids.scope(local));
    registry.test("is_local", |ids, [id]| ids.scope(id).is_some());
    registry.test("is_implicit", |ids, [site]| ids.site(site).is_none());
    registry.total("anchor", |ids, [site]| ids.anchor(site));
    registry.total("outermost", |ids, [site]| ids.outermost(site));
    registry.partial("frame_of", |ids, [node]| ids.frame_of(node));
    registry.total("module_of", |ids, [id]| ids.module_of(id));
    registry.total("frame", |_, [closure]| closure);
    registry.total("copy", |ids, [closure, site]| ids.copy(closure, site));
    registry.total("dormant", |ids, [closure]| ids.dormant(closure));
    registry.total("closure", |ids, [frame]| ids.closure(frame));
    registry.total("prototype_of", |ids, [function]| ids.prototype_of(function));
    registry.total("cell", |ids, [object, key]| ids.part(object, Part::Cell, key));
    registry.total("helper", |ids, [owner, name]| ids.part(owner, Part::Helper, name));
    registry.total("made", |ids, [site, function]| ids.part(site, Part::Made, function));
    registry.total("keys_of", |ids, [object]| ids.part(object, Part::Keys, 0));
    registry.total("entry_of", |ids, [object]| ids.part(object, Part::Entry, 0));
    registry.test("is_literal", |ids, [node]| ids.spelling(node).is_some());
    registry.total("value_of", |ids, [node]| ids.literal_value(node).unwrap_or(node));
    registry.partial("class_of", |ids, [value]| ids.class_of(value));
    registry.test("is_builtin", |ids, [id]| ids.is_builtin(id));
    registry.test("is_shared", |ids, [value]| ids.is_shared(value));
    registry.test("is_instance", |ids, [value]| ids.class_of(value).is_some());
    registry.test("is_dormant", |ids, [id]| ids.is_dormant(id));
}

fn add_kinds(registry: &mut Registry) {
    let ids = registry.ids;
    let names = Kind::ALL.map(|(_, name)| ids.store().symbol(name));
    let prototypes = Kind::ALL.map(|(kind, _)| kind.prototype().map(|name| ids.builtin(name)));
    let [prototype, constructor] = ["prototype", "constructor"].map(|name| ids.store().symbol(name));
    registry.total("kind", move |ids, [value]| names[ids.kind(value) as usize]);
    registry.partial("kinds", |ids, [names]| Kinds::parse(ids.store().text(names)).map(|kinds| kinds.0));
    registry.test("is", |ids, [value, kinds]| Kinds(kinds) == Kinds::ANY || Kinds(kinds).has(ids.kind(value)));
    registry.total("capacity", |ids, [value, builtins, keys, arrays, literals, instances, functions]| {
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
    registry.partial("default_prototype", move |ids, [value]| prototypes[ids.kind(value) as usize]);
    registry.test("is_born_with", move |ids, [object, key]| {
        key == prototype && ids.kind(object) == Kind::Function || key == constructor && ids.is_prototype(object)
    });
}

fn add_keys(registry: &mut Registry) {
    let ids = registry.ids;
    let [string, number, symbol] = ["string", "number", "symbol"].map(|name| ids.builtin(name));
    let [any, index] = [Key::ANY, Key::Index].map(|key| ids.key(key));
    let positions: Vec<_> = (0..POSITIONS).map(|position| ids.store().symbol(&position.to_string())).collect();
    registry.total("any_key", move |_, []| any);
    registry.total("any_index", move |_, []| index);
    registry.total("hidden", |ids, [name]| ids.key(Key::Hidden(ids.store().text(name))));
    registry.total("symbol", |ids, [name]| ids.key(Key::Symbol(ids.store().text(name))));
    registry.total("index", move |_, [position]| positions.get(position as usize).copied().unwrap_or(index));
    registry
        .partial("position", |ids, [key]| ids.store().text(key).parse().ok().filter(|position| *position < POSITIONS));
    registry.total("number", move |ids, [key]| ids.literal(key, number));
    registry.partial("spelling", move |ids, [node]| match node {
        _ if node == string || node == symbol => Some(any),
        _ if node == number => Some(index),
        _ => ids.spelling(node),
    });
    let forms = ["name", "index", "pattern", "accessor"].map(|name| ids.store().symbol(name));
    registry.total("form", move |ids, [key]| match ids.decode(key) {
        Key::Name(_) | Key::Symbol(_) | Key::Hidden(_) => forms[0],
        Key::Index => forms[1],
        Key::Pattern(..) => forms[2],
        Key::Getter(_) | Key::Setter(_) => forms[3],
    });
    registry.test("overlaps", |ids, [a, b]| ids.decode(a).overlaps(ids.decode(b)));
    registry.test("may_spell", |ids, [kinds, key]| match ids.decode(key) {
        _ if Kinds(kinds) == Kinds::ANY => true,
        Key::Symbol(_) => Kinds(kinds).has(Kind::Symbol),
        key => Kinds(kinds).has(Kind::String) || key.is_index() && Kinds(kinds).has(Kind::Number),
    });
    registry.total("concat", |ids, [a, b]| ids.store().symbol(&ids.decode(a).concat(ids.decode(b))));
    registry.total("recase", |ids, [key, case]| ids.store().symbol(&ids.decode(key).recase(ids.store().text(case))));
    registry.total("in_role", |ids, [key, role]| match ids.store().text(role) {
        "getter" => ids.key(Key::Getter(ids.store().text(key))),
        "setter" => ids.key(Key::Setter(ids.store().text(key))),
        _ => key,
    });
    registry.partial("role", |ids, [key]| match ids.decode(key) {
        Key::Getter(_) => Some(ids.store().symbol("getter")),
        Key::Setter(_) => Some(ids.store().symbol("setter")),
        _ => None,
    });
    registry.total("without_role", |ids, [key]| match ids.decode(key) {
        Key::Getter(name) | Key::Setter(name) => ids.store().symbol(name),
        _ => key,
    });
    registry.test("is_listed", |ids, [key]| {
        !matches!(ids.decode(key), Key::Hidden(_) | Key::Name("prototype" | "constructor"))
    });
    registry.test("is_slip", |ids, [typed, meant]| match (ids.decode(typed), ids.decode(meant)) {
        (Key::Name(typed), Key::Name(meant)) if typed != meant && meant.len() > 2 => {
            strsim::osa_distance(typed, meant) <= 1 + meant.len() / 12
        }
        _ => false,
    });
    registry.partial("extend_path", |ids, [path, key]| {
        let path = match (ids.store().text(path), ids.decode(key)) {
            (path, Key::Name("()")) => format!("{path}()"),
            (path, Key::Name(name)) => format!("{path}.{name}"),
            (path, Key::Index | Key::Pattern(..)) => format!("{path}[*]"),
            _ => return None,
        };
        (path.len() <= MAX_PATH).then(|| ids.store().symbol(&path))
    });
}
