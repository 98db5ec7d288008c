//! Ids of nodes, values and contexts, as hash-consed terms.
//!
//! A *node* is a place that holds values. An abstract *value* is a node that holds just itself.
//! A *context* is one copy of a function's nodes. An id is made from its enclosing function and its
//! local structure, never from an offset, so it survives edits elsewhere.

use std::sync::Arc;

use isopath_engine::{Store, Value};

use crate::Kind;
use crate::key::Key;

pub type Id = Value;

/// Copies of copies stop at this weight. A copy of a model weighs 1, and any other `COPY_WEIGHT`.
const MAX_WEIGHT: u32 = 7;
const COPY_WEIGHT: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq, strum::FromRepr)]
enum Shape {
    /// `[name]`
    Builtin,
    /// `[key, value]`
    Literal,
    /// `[path]`
    Module,
    /// `[function, label, ordinal]`
    Local,
    /// `[local, context]`: a local of a context that is not its function's only one.
    Instance,
    /// `[closure, site]`: a context for one call site.
    Copy,
    /// `[owner, part, detail]`
    Part,
}

/// What belongs to another id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// An object's own property.
    Cell,
    /// A helper node, told apart by a symbol.
    Helper,
    /// The object that a `new` site makes.
    Made,
    Keys,
    Entry,
    /// A moment in a function's body.
    Moment,
    /// A module's mention of another.
    Request,
    /// An identifier in a function's body.
    Place,
    /// One outcome of a condition in a function's body.
    Test,
    /// A condition in a module, by its index in that one's notes.
    Guard,
    /// A class at the head of a list, told apart by the rest of that.
    Link,
    /// A function that is bound to an object.
    Bound,
    /// The items of a dictionary.
    Items,
}

/// The first field of every id.
#[derive(Clone, Copy)]
struct Tag(u32);

impl Tag {
    const BUILTIN: u32 = 1 << 8;
    const DORMANT: u32 = 1 << 9;
    const PYTHON: u32 = 1 << 31;

    fn new(shape: Shape, kind: Kind, flags: u32, weight: u32, depth: u32) -> Tag {
        Tag(shape as u32 | (kind as u32) << 3 | flags | weight.min(63) << 10 | depth.min(0x7fff) << 16)
    }

    fn shape(self) -> Shape {
        Shape::from_repr(self.0 as usize & 7).unwrap_or(Shape::Part)
    }

    fn kind(self) -> Kind {
        Kind::ALL[self.0 as usize >> 3 & 31]
    }

    fn flags(self) -> u32 {
        self.0 & (Tag::BUILTIN | Tag::DORMANT | Tag::PYTHON)
    }

    fn weight(self) -> u32 {
        self.0 >> 10 & 63
    }

    /// How many functions enclose it.
    fn depth(self) -> u32 {
        self.0 >> 16 & 0x7fff
    }
}

/// Makes and inspects ids.
#[derive(Clone)]
pub struct Ids {
    store: Arc<Store>,
}

/// Python's strings and numbers have other members than JavaScript's.
pub const PYTHON_STR: &str = "python str";
pub const PYTHON_INT: &str = "python int";

const PROTOTYPE_LABEL: u32 = 0;

impl Ids {
    pub fn new(store: Arc<Store>) -> Self {
        Self { store }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn shared_store(&self) -> Arc<Store> {
        self.store.clone()
    }

    pub fn key(&self, key: Key) -> Value {
        match key {
            Key::Name(name) => self.store.symbol(name),
            other => self.store.symbol(&other.encode()),
        }
    }

    pub fn decode(&self, key: Value) -> Key<'_> {
        Key::decode(self.store.text(key))
    }

    /// A primitive or `unknown` by its kind's name, a built-in object by a name with a capital, or else a shared place.
    pub fn builtin(&self, name: &str) -> Id {
        let kind = Kind::named(name).unwrap_or(match name {
            "Object.prototype" => Kind::Bare,
            "true" | "false" => Kind::Boolean,
            PYTHON_STR => Kind::String,
            PYTHON_INT => Kind::Number,
            _ if name.starts_with(char::is_uppercase) => Kind::Object,
            _ => Kind::Place,
        });
        let flags = Tag::BUILTIN | if name.starts_with("python") { Tag::PYTHON } else { 0 };
        self.make(Tag::new(Shape::Builtin, kind, flags, 0, 0), &[self.store.symbol(name)])
    }

    /// The node of a string, number or symbol `value` that is known to be `key`.
    pub fn literal(&self, key: Value, value: Id) -> Id {
        self.make(Tag::new(Shape::Literal, Kind::Place, 0, 0, 0), &[key, value])
    }

    /// A module's top level, as a function.
    pub fn module(&self, path: &str, is_model: bool) -> Id {
        let is_python = path.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("py"));
        let flags = if is_model { Tag::BUILTIN } else { 0 } | if is_python { Tag::PYTHON } else { 0 };
        self.make(Tag::new(Shape::Module, Kind::Function, flags, 0, 0), &[self.store.symbol(path)])
    }

    /// The `ordinal`-th node of `function` with this `label`.
    pub fn local(&self, function: Id, kind: Kind, label: u32, ordinal: u32) -> Id {
        let owner = self.tag(function);
        self.make(Tag::new(Shape::Local, kind, owner.flags(), 0, owner.depth() + 1), &[function, label | 1, ordinal])
    }

    /// The object that a function's `prototype` holds at first.
    pub fn prototype_of(&self, function: Id) -> Id {
        let origin = self.origin(function);
        let tag = self.tag(origin);
        let local =
            self.make(Tag::new(Shape::Local, Kind::Object, tag.flags(), 0, tag.depth()), &[origin, PROTOTYPE_LABEL, 0]);
        self.beside(function, local)
    }

    pub fn part(&self, owner: Id, part: Part, detail: Value) -> Id {
        let kind = match part {
            Part::Made => Kind::Bare,
            Part::Bound | Part::Items => Kind::Object,
            Part::Keys => Kind::Key,
            Part::Entry => Kind::Entry,
            _ => Kind::Place,
        };
        let tag = self.tag(owner);
        self.make(Tag::new(Shape::Part, kind, tag.flags(), tag.weight(), 0), &[owner, part as Value, detail])
    }

    /// The node that `local` is in `context`, or in the context that `context` closes over.
    pub fn at(&self, mut context: Id, local: Id) -> Id {
        loop {
            let fields = self.store.fields(context);
            let tag = Tag(fields[0]);
            let closure = match tag.shape() {
                Shape::Copy => self.store.fields(fields[1]),
                Shape::Instance => fields,
                _ => return local,
            };
            let node = self.tag(local);
            if node.shape() != Shape::Local {
                return local;
            }
            if node.depth() > tag.depth() {
                let flags = node.flags() | tag.flags();
                return self.make(
                    Tag::new(Shape::Instance, node.kind(), flags, tag.weight(), node.depth()),
                    &[local, context],
                );
            }
            if Tag(closure[0]).shape() != Shape::Instance {
                return local;
            }
            context = closure[2];
        }
    }

    /// The node that `local` is in the context of `neighbour`.
    pub fn beside(&self, neighbour: Id, local: Id) -> Id {
        match *self.store.fields(neighbour) {
            [tag, _, context] if Tag(tag).shape() == Shape::Instance => self.at(context, local),
            _ => local,
        }
    }

    /// The context of `closure` for calls from `site`. Past the weight limit, it forgets how `site` was reached.
    pub fn copy(&self, closure: Id, site: Id) -> Id {
        let tag = self.tag(closure);
        let own = tag.weight() + if tag.flags() & Tag::BUILTIN != 0 { 1 } else { COPY_WEIGHT };
        let dormant = self.tag(site).flags() & Tag::DORMANT;
        let site = if own + self.tag(site).weight() > MAX_WEIGHT { self.anchor(site) } else { site };
        let tag = Tag::new(Shape::Copy, Kind::Place, tag.flags() | dormant, own + self.tag(site).weight(), tag.depth());
        self.make(tag, &[closure, site])
    }

    /// The context in which `closure` is analysed when nothing is known to call it.
    pub fn dormant(&self, closure: Id) -> Id {
        let tag = self.tag(closure);
        self.make(
            Tag::new(Shape::Copy, Kind::Place, tag.flags() | Tag::DORMANT, tag.weight(), tag.depth()),
            &[closure, closure],
        )
    }

    /// The site in the source that `site` runs for: itself, or the call that entered the model that it is in.
    pub fn anchor(&self, mut site: Id) -> Id {
        loop {
            let fields = self.store.fields(site);
            let tag = Tag(fields[0]);
            site = match tag.shape() {
                Shape::Instance if tag.flags() & Tag::BUILTIN == 0 => return fields[1],
                Shape::Instance | Shape::Copy => fields[2],
                Shape::Part => fields[1],
                _ => return site,
            };
        }
    }

    /// The function that the chain of copies around `site` starts in.
    pub fn outermost(&self, site: Id) -> Id {
        let Some(context) = self.context_of(site) else { return site };
        match *self.store.fields(context) {
            [tag, closure, caller] if Tag(tag).shape() == Shape::Copy && closure != caller => self.outermost(caller),
            _ => self.origin(context),
        }
    }

    /// What an id is a copy of: the local for a node, and the function for a context.
    #[inline]
    pub fn origin(&self, id: Id) -> Id {
        let fields = self.store.fields(id);
        match Tag(fields[0]).shape() {
            Shape::Instance => fields[1],
            Shape::Copy => self.origin(fields[1]),
            _ => id,
        }
    }

    /// The function that a local is in, or the id that a part belongs to.
    pub fn owner(&self, id: Id) -> Option<Id> {
        let fields = self.store.fields(self.origin(id));
        matches!(Tag(fields[0]).shape(), Shape::Local | Shape::Part).then(|| fields[1])
    }

    /// What tells a part from the others of its owner, such as a cell's key.
    pub fn detail(&self, id: Id) -> Option<Value> {
        (self.tag(id).shape() == Shape::Part).then(|| self.store.fields(id)[3])
    }

    /// The same, if it is a part of that sort.
    pub fn detail_of(&self, id: Id, part: Part) -> Option<Value> {
        self.detail(id).filter(|_| self.store.fields(id)[2] == part as Value)
    }

    pub fn guard_index(&self, id: Id) -> Option<usize> {
        self.detail_of(id, Part::Guard).map(|it| it as usize)
    }

    /// The key of an object's own property.
    pub fn cell_key(&self, id: Id) -> Option<Value> {
        self.detail_of(id, Part::Cell)
    }

    /// The context that a node is in.
    pub fn context_of(&self, node: Id) -> Option<Id> {
        let fields = self.store.fields(node);
        match Tag(fields[0]).shape() {
            Shape::Instance => Some(fields[2]),
            Shape::Local => Some(fields[1]),
            Shape::Part => self.context_of(fields[1]),
            _ => None,
        }
    }

    /// The function value that a context runs.
    pub fn closure(&self, context: Id) -> Id {
        let fields = self.store.fields(context);
        if Tag(fields[0]).shape() == Shape::Copy { fields[1] } else { context }
    }

    /// Whether [`Ids::prototype_of`] made it.
    pub fn is_prototype(&self, id: Id) -> bool {
        matches!(*self.store.fields(self.origin(id)), [tag, _, PROTOTYPE_LABEL, _] if Tag(tag).shape() == Shape::Local)
    }

    /// The function whose contexts have `local`, if it is one.
    pub fn scope(&self, local: Id) -> Option<Id> {
        let fields = self.store.fields(local);
        (Tag(fields[0]).shape() == Shape::Local)
            .then(|| if fields[2] == PROTOTYPE_LABEL { self.scope(fields[1]) } else { Some(fields[1]) })?
    }

    /// The literal, function or call in the source that makes an object.
    pub fn creator(&self, object: Id) -> Id {
        let site = self.anchor(object);
        if self.is_prototype(site) { self.store.fields(site)[1] } else { site }
    }

    /// The site in the source that a site, or a helper of one, stands for. An object's helper has none.
    pub fn site(&self, id: Id) -> Option<Id> {
        let id = self.origin(id);
        match self.tag(id).shape() {
            _ if self.kind(id) != Kind::Place => None,
            Shape::Part => self.site(self.owner(id)?),
            Shape::Local => Some(id),
            _ => None,
        }
    }

    pub fn module_of(&self, id: Id) -> Id {
        std::iter::successors(Some(self.origin(id)), |&id| self.owner(id)).last().unwrap_or(id)
    }

    /// The path of a module, or the name of a built-in.
    pub fn name(&self, id: Id) -> Option<&str> {
        let fields = self.store.fields(id);
        matches!(Tag(fields[0]).shape(), Shape::Module | Shape::Builtin).then(|| self.store.text(fields[1]))
    }

    /// The key of a literal's node.
    pub fn spelling(&self, id: Id) -> Option<Value> {
        let fields = self.store.fields(id);
        (Tag(fields[0]).shape() == Shape::Literal).then(|| fields[1])
    }

    /// The string, number or symbol that a literal's node holds.
    pub fn literal_value(&self, id: Id) -> Option<Id> {
        self.spelling(id).map(|_| self.store.fields(id)[2])
    }

    /// A hash of a node's local structure, from which the labels of nodes that depend on it are made.
    pub fn label(&self, id: Id) -> u32 {
        let fields = self.store.fields(id);
        if Tag(fields[0]).shape() == Shape::Local { fields[2] } else { 0 }
    }

    #[inline]
    pub fn kind(&self, id: Id) -> Kind {
        self.tag(id).kind()
    }

    /// Whether it belongs to the model of a built-in.
    pub fn is_builtin(&self, id: Id) -> bool {
        self.tag(id).flags() & Tag::BUILTIN != 0
    }

    /// Whether it is a built-in object, as opposed to one that a built-in makes when it is called.
    pub fn is_shared(&self, id: Id) -> bool {
        self.is_builtin(id) && matches!(self.tag(id).shape(), Shape::Builtin | Shape::Local)
    }

    /// The constructor, if `new` made it.
    pub fn class_of(&self, id: Id) -> Option<Id> {
        (self.tag(id).shape() == Shape::Part && self.kind(id) == Kind::Bare).then(|| self.store.fields(id)[3])
    }

    /// Whether it stems from Python code, or is one of that language's primitives.
    pub fn is_python(&self, id: Id) -> bool {
        self.tag(id).flags() & Tag::PYTHON != 0
    }

    pub fn is_dormant(&self, id: Id) -> bool {
        self.tag(id).flags() & Tag::DORMANT != 0
    }

    #[inline]
    fn tag(&self, id: Id) -> Tag {
        Tag(self.store.fields(id)[0])
    }

    fn make(&self, tag: Tag, rest: &[Value]) -> Id {
        let mut fields = [tag.0, 0, 0, 0];
        fields[1..=rest.len()].copy_from_slice(rest);
        self.store.term(&fields[..=rest.len()])
    }
}
