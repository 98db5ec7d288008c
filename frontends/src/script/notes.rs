//! What answers need to know of a file and rules do not: spans, names and syntax errors.
//!
//! All that depends on offsets is here, so that moving code changes no fact.

use super::timeline::{Moment, Timeline};
use crate::{Problem, Span, Text};
use isopath_engine::Changes;
use isopath_vocabulary::{Id, Kinds};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::sync::OnceLock;

#[derive(Default)]
pub struct Notes {
    pub text: Text,
    pub problems: Vec<Problem>,
    /// The module's top level first, and each function before those inside it.
    pub functions: Vec<Function>,
    /// The functions that are only declared, such as the methods of an interface.
    pub signatures: Vec<Function>,
    pub sites: Vec<Site>,
    pub places: Vec<Place>,
    /// Where each object is created.
    pub objects: Vec<(Id, Span)>,
    /// The operators and templates whose values have nodes of their own.
    pub combinations: Vec<(Id, Span)>,
    /// The other places that a witness may show: tests, results and declarations.
    pub marks: Vec<(Id, Span)>,
    /// The facts that only a check of this very file reads.
    pub checks: Changes,
    /// A node, and one that its value is made of, where no fact says so: by `+`, a template or a choice.
    pub parts: Vec<[Id; 2]>,
    /// The site, the object, the key and the value of each write with a computed key.
    pub computed_writes: Vec<[Id; 4]>,
    pub guards: Vec<Guard>,
    /// Where each request is made, by its index. One that may fail silently is not here.
    pub requests: Vec<(usize, Span)>,
    /// Each comment that starts with `isopath-ignore`.
    pub ignores: Vec<Span>,
    /// What a typed checker's frontend has made of the file. A program of a calculus has no functions, sites or places.
    pub typed: Option<Box<dyn Any + Send + Sync>>,
    index: OnceLock<Index>,
}

#[derive(Default)]
struct Index {
    functions: FxHashMap<Id, usize>,
    sites: FxHashMap<Id, usize>,
    objects: FxHashMap<Id, Span>,
}

pub struct Function {
    pub id: Id,
    pub parent: Option<usize>,
    /// A constructor has the span of its class.
    pub span: Span,
    pub name: Option<String>,
    pub timeline: Timeline,
}

/// A condition. The code from its end to `until` runs only on one of its outcomes.
#[derive(Clone, Copy)]
pub struct Guard {
    pub test: Span,
    pub until: u32,
}

/// A call, or an access to a property.
pub struct Site {
    pub node: Id,
    pub function: usize,
    pub span: Span,
    /// The object or the callee.
    pub operand: Span,
    /// The property's name, or empty for a plain call.
    pub member: Span,
    pub is_call: bool,
    pub moment: Moment,
}

/// An identifier that names an access path: a variable, `this`, or the last name of `a.b.c`.
pub struct Place {
    pub name: Span,
    /// Where the path that ends at `name` starts.
    pub path_start: u32,
    pub node: Id,
    /// What the guards around it let through.
    pub kinds: Kinds,
    pub function: usize,
    pub moment: Moment,
}

impl Place {
    pub fn path(&self) -> Span {
        Span::new(self.path_start, self.name.end)
    }
}

impl Notes {
    /// They stay for as long as their file does, so their lists give back the room that they grew into.
    pub(super) fn shrink_to_fit(&mut self) {
        self.functions.iter_mut().for_each(|function| function.timeline.events.shrink_to_fit());
        [&mut self.functions, &mut self.signatures].into_iter().for_each(Vec::shrink_to_fit);
        [&mut self.objects, &mut self.combinations, &mut self.marks].into_iter().for_each(Vec::shrink_to_fit);
        self.sites.shrink_to_fit();
        self.guards.shrink_to_fit();
        self.places.shrink_to_fit();
        self.checks.shrink_to_fit();
    }

    pub fn typed<T: Any>(&self) -> Option<&T> {
        self.typed.as_ref()?.downcast_ref()
    }

    pub fn function(&self, id: Id) -> Option<&Function> {
        let index = *self.index().functions.get(&id)?;
        self.functions.get(index).or_else(|| self.signatures.get(index - self.functions.len()))
    }

    pub fn site(&self, node: Id) -> Option<&Site> {
        self.index().sites.get(&node).map(|&index| &self.sites[index])
    }

    /// The literal, function, `new` or call of a built-in that makes an object.
    pub fn creation(&self, creator: Id) -> Option<Span> {
        self.index().objects.get(&creator).copied().or_else(|| Some(self.site(creator)?.span))
    }

    pub fn source(&self, span: Span) -> &str {
        span.source_text(self.text.as_str())
    }

    /// For a file whose code was lowered from another text. The sites and places that get no span are dropped.
    pub(crate) fn move_spans(&mut self, moved: impl Fn(Span) -> Span) {
        for place in &mut self.places {
            (place.path_start, place.name) = (moved(place.path()).start, moved(place.name));
        }
        for guard in &mut self.guards {
            *guard = Guard { test: moved(guard.test), until: moved(Span::new(guard.test.start, guard.until)).end };
        }
        let functions = self.functions.iter_mut().chain(&mut self.signatures).map(|it| &mut it.span);
        let sites = self.sites.iter_mut().flat_map(|it| [&mut it.span, &mut it.operand, &mut it.member]);
        let nodes = self.objects.iter_mut().chain(&mut self.combinations).chain(&mut self.marks).map(|it| &mut it.1);
        let others = self.requests.iter_mut().map(|it| &mut it.1).chain(&mut self.ignores);
        functions.chain(sites).chain(nodes).chain(others).for_each(|span| *span = moved(*span));
        self.sites.retain(|site| !site.span.is_empty());
        self.places.retain(|place| !place.name.is_empty());
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| Index {
            functions: self.functions.iter().chain(&self.signatures).map(|function| function.id).zip(0..).collect(),
            objects: self.objects.iter().copied().collect(),
            sites: self.sites.iter().map(|site| site.node).zip(0..).collect(),
        })
    }
}
