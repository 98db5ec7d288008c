//! Inferred types as fluid object types, for the rules of subtyping and for annotated files that import them.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, PROTOTYPE, Type, Types};
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind, Kinds};
use rustc_hash::FxHashMap;

use crate::answers::Error;
use crate::script::{Analysis, PlaceId, Question, Shapes, Topic};

/// What lies deeper, or comes after so many objects, is unknown.
const MAX_DEPTH: usize = 10;
const MAX_OBJECTS: usize = 5000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Nothing is written through the type that it is held against, and what is unknown leaves the answer open.
    Question,
    /// A question that names classes, for which each instance gets a [`class_mark`].
    Named,
    /// What is unknown is not checked. Nor are arguments: the plain analysis follows them into the result.
    Import,
}

/// The key of a member that stands for being made by that class. No script would use it.
fn class_mark(name: &str) -> String {
    format!("made by class {name}")
}

/// Puts a test for its mark in the place of each name for which `is_class` holds, outside strings and patterns.
pub(super) fn with_class_marks(written: &str, is_class: impl Fn(&str) -> bool) -> String {
    let (mut marked, mut quote, mut is_escaped) = (String::new(), None, false);
    let is_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    for piece in written.split_inclusive(|letter| !is_word(letter)) {
        let (word, end) = piece.split_at(piece.trim_end_matches(|letter| !is_word(letter)).len());
        match quote.is_none() && end != ":" && is_class(word) {
            true => marked += &format!("{{ \"{}\"!: Null }}{end}", class_mark(word)),
            false => marked += piece,
        }
        let is_plain = is_escaped && word.is_empty();
        if matches!(end, "\"" | "/") && !is_plain && quote.is_none_or(|open| open == end) {
            quote = quote.xor(Some(end));
        }
        is_escaped = end == "\\" && !is_plain;
    }
    marked
}

pub(super) fn infer(
    analysis: &mut Analysis,
    types: &Types,
    places: &[PlaceId],
    purpose: Purpose,
) -> Result<Vec<Value>, Error> {
    if places.is_empty() {
        return Ok(Vec::new());
    }
    let question = Question::each(analysis, Topic::Type, places, Fact::Typed);
    let numbers = Vec::from_iter(places.iter().map(|&place| question.number(place)));
    question.ask(analysis)?;
    let shapes = Shapes::new(analysis.view());
    let convert = |number| {
        let (nodes, kinds) = shapes.place(number);
        let (enclosing, done, budget) = (Vec::new(), FxHashMap::default(), MAX_OBJECTS);
        Converter { shapes: &shapes, types, purpose, enclosing, done, budget }.union(&nodes, kinds)
    };
    Ok(numbers.into_iter().map(convert).collect())
}

struct Converter<'a> {
    shapes: &'a Shapes<'a>,
    types: &'a Types,
    purpose: Purpose,
    enclosing: Vec<Id>,
    /// By object and depth, those that refer to no enclosing one.
    done: FxHashMap<(Id, usize), Value>,
    budget: usize,
}

impl Converter<'_> {
    fn unknown(&self) -> Value {
        self.types.make(if self.purpose != Purpose::Import { Type::Unknown } else { Type::Any })
    }

    fn union(&mut self, nodes: &[Id], kinds: Kinds) -> Value {
        match self.shapes.values(nodes, kinds) {
            Some(values) if !values.is_empty() || self.purpose != Purpose::Import => self.values(values),
            _ => self.unknown(),
        }
    }

    /// Ids depend on the order of interning, so objects are taken in that of their places.
    fn values(&mut self, values: impl IntoIterator<Item = Id>) -> Value {
        let mut values = Vec::from_iter(values);
        values.sort_by_cached_key(|&value| self.shapes.rank(value));
        self.types.union(Vec::from_iter(values.into_iter().map(|value| self.value(value))))
    }

    fn value(&mut self, value: Id) -> Value {
        let (types, ids) = (self.types, self.shapes.ids);
        match self.shapes.kind(value) {
            Kind::String if let Some(Key::Name(text)) = ids.spelling(value).map(|key| ids.decode(key)) => {
                types.text(text)
            }
            Kind::String | Kind::Key => types.make(Type::Str),
            Kind::Undefined => types.base("Undefined"),
            Kind::Null => types.base("Null"),
            Kind::Boolean => types.base("Bool"),
            Kind::Number => types.base("Num"),
            Kind::BigInt => types.base("BigInt"),
            Kind::Symbol => types.base("Symbol"),
            Kind::RegExp => types.global("RegExp", &[]),
            Kind::Unknown | Kind::Entry | Kind::Place => self.unknown(),
            _ if value == ids.builtin("Object.prototype") => types.global("ObjectPrototype", &[]),
            kind if ids.is_shared(value) && self.purpose != Purpose::Import => types.make(Type::Both(
                types.base(if kind == Kind::Function { "Function" } else { "Object" }),
                self.unknown(),
            )),
            _ if ids.is_shared(value) => self.unknown(),
            kind => self.structure(value, kind),
        }
    }

    fn structure(&mut self, object: Id, kind: Kind) -> Value {
        let (types, depth) = (self.types, self.enclosing.len());
        let variable =
            |level: usize| types.make(Type::Variable(types.name(0, "Self", level as u32), types.make(Type::Top)));
        let enclosing = self.enclosing.iter().position(|&it| it == object);
        if let Some(known) = enclosing.map(variable).or(self.done.get(&(object, depth)).copied()) {
            return known;
        }
        let Some(budget) = self.budget.checked_sub(1).filter(|_| depth < MAX_DEPTH) else { return self.unknown() };
        self.budget = budget;
        self.enclosing.push(object);
        let is_open = self.shapes.is_open(object);
        let collection = self.shapes.collection(object).filter(|_| self.purpose != Purpose::Import);
        let mut slot = |key| self.union(&self.shapes.slot(object, key), Kinds::ANY);
        let ty = match (kind, is_open) {
            (Kind::Generator, _) => types.global("Iterator", &[slot(Key::Index)]),
            (Kind::Promise, _) => types.global("Promise", &[slot(Key::Hidden("$value"))]),
            (Kind::Array, is_open) => {
                match (types.union([slot(Key::Index)].into_iter().chain(is_open.then(|| self.unknown()))), self.purpose)
                {
                    (element, Purpose::Question | Purpose::Named) => types.fresh_array(element),
                    (element, Purpose::Import) => types.global("Array", &[element]),
                }
            }
            // What a Map or a Set holds is not checked.
            _ if collection.is_some() => types.make(Type::Both(self.object(object, kind), self.unknown())),
            (Kind::Function, _) => types.make(Type::Both(self.object(object, kind), self.function(object))),
            _ => self.object(object, kind),
        };
        self.enclosing.pop();
        let closed = types.close(ty, &[variable(depth)]);
        let ty = if closed == ty { ty } else { types.make(Type::Mu(closed)) };
        self.done.extend((!types.has_variables(ty)).then_some(((object, depth), ty)));
        ty
    }

    fn object(&mut self, object: Id, kind: Kind) -> Value {
        let (types, shapes) = (self.types, self.shapes);
        let mut members =
            Vec::from_iter(shapes.parts(object, "member").map(|(key, nodes)| (shapes.ids.decode(key), key, nodes)));
        members.retain(|member| member.0 != Key::Name(PROTOTYPE));
        members.sort_by_key(|member| (!matches!(member.0, Key::Name(_)), types.store().text(member.1)));
        let (mut entries, mut taken) = (Vec::new(), vec![types.text(PROTOTYPE)]);
        for (key, symbol, _) in members {
            let text = |text: &str| types.text(text);
            let keys = match key {
                Key::Name(name) => text(name),
                Key::Index => types.make(Type::Regex(types.store().symbol("[0-9]+"), types.store().symbol("[0-9]+"))),
                Key::ANY => types.make(Type::Str),
                Key::Pattern(prefix, suffix) => types
                    .make(Type::Concat(types.make(Type::Concat(text(prefix), types.make(Type::Str))), text(suffix))),
                _ => continue,
            };
            let own = if let Key::Name(_) = key {
                keys
            } else {
                types.make(Type::Both(keys, types.make(Type::Not(types.union(taken.clone())))))
            };
            let presence = if shapes.is_definite(object, symbol) { "!" } else { "?" };
            entries.push(Entry::new(types, own, presence, self.union(&shapes.slot(object, key), Kinds::ANY)));
            taken.push(keys);
        }
        if self.purpose == Purpose::Named
            && let Some(name) = shapes.class_name(object)
        {
            let mark = types.text(&class_mark(name));
            entries.push(Entry::new(types, mark, "!", types.base("Null")));
            taken.push(mark);
        }
        let is_open = shapes.is_open(object);
        entries
            .extend(is_open.then(|| Entry::new(types, types.make(Type::Not(types.union(taken))), "?", self.unknown())));
        let parent = match shapes.parents(object) {
            _ if kind == Kind::Function => types.global("FunctionPrototype", &[]),
            [] if is_open => self.unknown(),
            [] => types.base("Null"),
            parents => self.values(parents.iter().copied()),
        };
        let exact = types.exact(entries, parent);
        if self.purpose != Purpose::Import { types.make(Type::Fresh(exact)) } else { exact }
    }

    fn function(&mut self, function: Id) -> Value {
        let (types, any) = (self.types, self.types.make(Type::Any));
        let (shapes, purpose) = (self.shapes, self.purpose);
        let mut role =
            |role| self.union(&Vec::from_iter(shapes.parts(function, role).flat_map(|it| it.1).copied()), Kinds::ANY);
        let signature =
            |parameters: &[Value], result| types.make(Type::Function(any, types.row(parameters), any, result));
        let result = role("result");
        if purpose == Purpose::Import {
            let constructor = types.make(Type::Constructor(signature(&[], role("instance"))));
            return types.make(Type::Both(signature(&[], result), constructor));
        }
        let mut parameters = Vec::new();
        for (position, nodes) in self.shapes.parameters(function) {
            parameters.resize(position, any);
            parameters.push(self.parameter(nodes));
        }
        signature(&parameters, result)
    }

    /// A function is taken to accept all values of the kinds that it is seen to take.
    fn parameter(&mut self, nodes: &[Id]) -> Value {
        let (types, seen) = (self.types, self.union(nodes, Kinds::ANY));
        let is_primitive = |&ty: &Value| types.is_pattern(ty) || matches!(types.get(ty), Type::Base(_) | Type::Unknown);
        let (primitives, objects): (Vec<_>, Vec<_>) = types.members(seen).into_iter().partition(is_primitive);
        let widened = primitives.into_iter().map(|ty| match types.get(ty) {
            Type::Unknown => types.make(Type::Any),
            Type::Base(_) => ty,
            _ => types.make(Type::Str),
        });
        types.union(widened.chain((!objects.is_empty()).then(|| types.make(Type::Seen(types.union(objects))))))
    }
}
