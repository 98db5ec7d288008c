//! What answers need to know of a file and rules do not: spans, names and syntax errors.
//!
//! All that depends on offsets is here, so that moving code changes no fact.

use std::sync::OnceLock;

use isopath_engine::Value;
use isopath_vocabulary::{Id, Kinds};
use rustc_hash::FxHashMap;

use crate::{Problem, Span, Text};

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
    /// A program of the DOT family has this in place of functions, sites and places.
    pub dot: Option<crate::dot::lower::Lowered>,
    /// A `.fluid` program has this in their place, and an annotated script beside them.
    pub fluid: Option<crate::fluid::Lowered>,
    /// The same, for a `.dref` program and for Dependent JavaScript.
    pub refined: Option<crate::refined::Program>,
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

/// An index into [`Timeline::events`].
pub type Moment = u32;

/// The order of a function's effects, and what its bindings say about equal values.
///
/// It becomes facts only for the functions where a question or a check depends on that order.
#[derive(Default)]
pub struct Timeline {
    pub events: Vec<Event>,
    /// When it returns to its caller, and what.
    pub exit: Option<(Moment, Id)>,
    /// The first node is one of the other two.
    pub choices: Vec<[Id; 3]>,
    /// A variable that closures read and nothing reassigns, and its value.
    pub bindings: Vec<[Id; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Start,
    /// One of two moments came just before.
    Merge(Moment, Moment),
    /// Since `entry`, any of the moments after it up to `last` may have happened any number of times.
    /// It heads a loop, or a `catch`.
    Repeat {
        entry: Moment,
        last: Moment,
    },
    After(Moment, Effect),
}

#[derive(Clone, Copy, Debug)]
pub enum Effect {
    /// A branch starts.
    None,
    /// A branch starts in which two nodes are strictly equal.
    Equal(Id, Id),
    /// A branch starts in which a node is of these kinds.
    Narrow(Id, Kinds),
    Create(Id),
    /// A method is read, before the arguments of its call are.
    Fetch {
        site: Id,
        base: Id,
        key: Value,
    },
    Load {
        node: Id,
        base: Id,
        key: Value,
    },
    Store {
        base: Id,
        key: Value,
        value: Id,
    },
    /// Some property that fits `key` is written or deleted.
    Clobber {
        base: Id,
        key: Value,
    },
    Run(Id),
    /// Other code runs: at an `await` or a `yield`.
    Suspend,
}

impl Timeline {
    /// The effects that every path to `moment` goes through, latest first.
    pub(super) fn sure_effects(&self, moment: Moment) -> impl Iterator<Item = Effect> {
        // Each moment's immediate dominator. It is always an earlier one.
        let mut dominators: Vec<Moment> = Vec::with_capacity(self.events.len());
        for event in &self.events {
            dominators.push(match *event {
                Event::Start => 0,
                Event::After(before, _) | Event::Repeat { entry: before, .. } => before,
                Event::Merge(mut one, mut other) => {
                    while one != other {
                        (one, other) = (one.min(other), dominators[one.max(other) as usize]);
                    }
                    one
                }
            });
        }
        let moments =
            std::iter::successors(Some(moment), move |&moment| (moment > 0).then(|| dominators[moment as usize]));
        moments.filter_map(
            |moment| if let Event::After(_, effect) = self.events[moment as usize] { Some(effect) } else { None },
        )
    }
}

impl Notes {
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
