//! What answers need to know of a file and rules do not: spans, names and syntax errors.
//!
//! All that depends on offsets is here, so that moving code changes no fact.

use super::timeline::{Moment, Timeline};
use crate::{Problem, Span, Text};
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
    pub sites: Vec<Site>,
    pub places: Vec<Place>,
    /// Where each object is created.
    pub objects: Vec<(Id, Span)>,
    /// The operators and templates whose values have nodes of their own.
    pub combinations: Vec<(Id, Span)>,
    /// A node, and one that its value is made of, where no fact says so: by `+`, a template or a choice.
    pub parts: Vec<[Id; 2]>,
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
    pub fn typed<T: Any>(&self) -> Option<&T> {
        self.typed.as_ref()?.downcast_ref()
    }

    pub fn function(&self, id: Id) -> Option<&Function> {
        self.index().functions.get(&id).map(|&index| &self.functions[index])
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

    fn index(&self) -> &Index {
        self.index.get_or_init(|| Index {
            functions: self.functions.iter().map(|function| function.id).zip(0..).collect(),
            objects: self.objects.iter().copied().collect(),
            sites: self.sites.iter().map(|site| site.node).zip(0..).collect(),
        })
    }
}
