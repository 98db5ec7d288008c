//! Builds SSA and constraints, for any language.
//!
//! A language walks its syntax tree once, and tells the [`Builder`] what each construct does. A variable that only its
//! own function assigns gets no node: reading it gives the node last assigned, or a choice between those of two
//! branches. So equal paths are one node before any rule runs.

mod beliefs;
pub mod calls;
pub mod flow;
mod functions;
pub mod guards;
mod jumps;
pub mod keys;
pub mod nodes;
mod objects;
mod order;
pub mod sites;
pub mod strings;
pub mod variables;

use isopath_engine::Value;
use isopath_engine::sources::Request;
use isopath_vocabulary::{Id, Ids, Input, Kinds};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Output, Scripts};
use crate::Span;
pub(crate) use calls::Actual;
pub(crate) use flow::{Env, Mention};
use flow::{JumpTarget, Phis};
pub(crate) use guards::{MAX_REMEMBERED, Sieve};
pub(crate) use keys::{Property, Role};
pub(crate) use nodes::{Known, hash};
pub(crate) use sites::{Need, Spans};
pub(crate) use strings::Derivation;
pub(crate) use variables::{Home, Ssa, Variable};

/// What one language keeps while it walks a file, and the little that the builder must ask it.
pub trait Walk: Sized {
    /// What it keeps for each function.
    type Function: Default;
    /// An index into the variables.
    type Symbol: Copy + Into<usize>;
    /// The name of the property that is an object's parent.
    const PARENT: Option<&'static str>;
    /// The property of a class that its instances inherit from, unless they do from the class itself.
    const PROTOTYPE: Option<&'static str>;

    fn known(ids: &Ids) -> Known {
        Known::new(ids)
    }

    fn after_load(_: &mut Builder<Self>, _node: Id, _base: Val, _key: Value) {}
}

pub struct Builder<'a, L: Walk> {
    pub own: L,
    scripts: &'a Scripts,
    pub ids: &'a Ids,
    pub is_model: bool,
    pub output: &'a mut Output,
    pub known: Known,
    pub variables: Vec<Variable<'a>>,
    /// The offset of each write to a variable, and that one's index. Sorted.
    writes: Vec<(u32, usize)>,
    request_indexes: FxHashMap<Request, usize>,
    /// The receivers that some code reads.
    used_receivers: FxHashSet<Id>,
    beliefs: beliefs::Beliefs,
    pub enclosing: Vec<Body<L::Function>>,
    pub body: Body<L::Function>,
}

/// An expression's value: a node, less the kinds that guards have ruled out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Val {
    pub node: Id,
    pub kinds: Kinds,
}

impl Val {
    /// What a guard lets through. It cannot tell what an unknown value is, so that passes.
    pub fn only(self, kinds: Kinds) -> Val {
        Val { kinds: self.kinds & (kinds | Kinds::VAGUE), ..self }
    }
}

impl From<Id> for Val {
    fn from(node: Id) -> Val {
        Val { node, kinds: Kinds::ANY }
    }
}

/// What `this` and `super` mean.
#[derive(Clone, Copy, Default)]
pub struct Receiver {
    pub this: Id,
    pub home: Option<Id>,
    /// The class whose constructor this is.
    pub class: Option<Id>,
}

/// The function being lowered.
#[derive(Default)]
pub struct Body<Own> {
    pub own: Own,
    pub id: Id,
    /// Its place among the functions of the notes.
    index: usize,
    scope: Option<usize>,
    pub env: Env,
    pub jumps: Vec<JumpTarget>,
    /// For each enclosing `try`: the choices that collect every value assigned inside it.
    watchers: Vec<Phis>,
    /// For each enclosing `try` with a `catch`: the node of what is caught.
    pub handlers: Vec<Id>,
    /// For the name of each variable that keeps the outcome of a test, the names in that test.
    pub kept_tests: FxHashMap<u32, Vec<Mention>>,
    pub nodes: nodes::Nodes,
    keys: keys::Pending,
    pub derived: FxHashMap<Id, (strings::Derivation, Val)>,
    parameters: Vec<(i32, Id)>,
    /// The state in which it returns, and its result.
    exit: Option<(Env, Val)>,
    /// The results that may be missing, each with its place, and whether it has any that may not.
    results: Vec<(Id, Span)>,
    gives_something: bool,
    /// The names in the conditions so far, on any way.
    pub tested_names: FxHashSet<u32>,
    pub order: order::Order,
    pub receiver: Receiver,
    /// How many constraints it has, and whether one of them hands a value to other code or to the heap.
    size: u32,
    pub has_effects: bool,
    /// Whether it is handed to a test that expects it to throw.
    pub is_meant_to_throw: bool,
    /// Whether a `finally` may run after a `return`.
    has_finalizer: bool,
}

impl<'a, L: Walk> Builder<'a, L> {
    pub fn new(
        own: L,
        scripts: &'a Scripts,
        output: &'a mut Output,
        variables: Vec<Variable<'a>>,
        mut writes: Vec<(u32, usize)>,
    ) -> Self {
        writes.sort_unstable();
        let (ids, (request_indexes, used_receivers, enclosing, body)) = (&scripts.ids, Default::default());
        let (is_model, known) = (ids.is_builtin(output.module), L::known(ids));
        Self {
            own,
            scripts,
            ids,
            is_model,
            output,
            known,
            variables,
            writes,
            request_indexes,
            used_receivers,
            beliefs: Default::default(),
            enclosing,
            body,
        }
    }

    /// A fact that is not a constraint of the current function.
    pub fn state(&mut self, fact: impl Input, row: &[Value]) {
        self.scripts.schema.add(&mut self.output.facts, fact, row);
    }

    /// A constraint of the current function, which is its first column.
    pub fn emit<const N: usize>(&mut self, fact: impl Input, columns: [Value; N]) {
        let mut row = [self.body.id; 6];
        row[1..=N].copy_from_slice(&columns);
        self.body.size += 1;
        self.state(fact, &row[..=N]);
    }

    pub fn symbol(&self, text: &str) -> Value {
        self.ids.store().symbol(text)
    }
}
