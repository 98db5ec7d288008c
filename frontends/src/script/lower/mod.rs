//! A syntax tree to SSA, and SSA to constraints.
//!
//! One walk does both. A variable that only its own function assigns gets no node: reading it gives
//! the node last assigned, or a choice between those of two branches. So equal paths are one node
//! before any rule runs.

mod access;
mod calls;
mod classes;
mod conditions;
mod expressions;
mod flow;
mod functions;
mod intrinsics;
mod jsx;
mod keys;
mod literals;
mod mentions;
mod modules;
mod nodes;
mod patterns;
mod statements;
mod typescript;
mod usage;
mod variables;

use isopath_engine::Value;
use isopath_engine::sources::Request;
use isopath_vocabulary::{Fact, Id, Ids, Kinds};
use oxc_ast::ast::Program;
use oxc_semantic::{ScopeId, Scoping};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Output, Scripts};
use flow::{Env, JumpTarget, Phis};

pub(super) fn lower(scripts: &Scripts, program: &Program, scoping: &Scoping, output: &mut Output) {
    let ids = &scripts.ids;
    let usage = usage::Usage::of(program, scoping);
    let mut lowerer = Lowerer {
        scripts,
        ids,
        scoping,
        is_model: ids.is_builtin(output.module),
        is_typescript: program.source_type.is_typescript(),
        output,
        known: nodes::Known::new(ids),
        variables: vec![variables::Variable::default(); scoping.symbols_len()],
        usage,
        source: program.source_text,
        namespace: 0,
        wrapper: FxHashMap::default(),
        request_indexes: FxHashMap::default(),
        used_receivers: FxHashSet::default(),
        enclosing: Vec::new(),
        body: Body::default(),
    };
    lowerer.module(program);
}

struct Lowerer<'a> {
    scripts: &'a Scripts,
    ids: &'a Ids,
    scoping: &'a Scoping,
    is_model: bool,
    is_typescript: bool,
    output: &'a mut Output,
    known: nodes::Known,
    usage: usage::Usage,
    /// By symbol.
    variables: Vec<variables::Variable>,
    /// `module` and `exports`, which Node's wrapper declares.
    wrapper: FxHashMap<&'static str, variables::Home>,
    source: &'a str,
    namespace: Id,
    request_indexes: FxHashMap<Request, usize>,
    /// The `this` nodes that some code reads.
    used_receivers: FxHashSet<Id>,
    enclosing: Vec<Body>,
    body: Body,
}

/// An expression's value: a node, less the kinds that guards have ruled out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Val {
    node: Id,
    kinds: Kinds,
}

impl Val {
    /// What a guard lets through. It cannot tell what an unknown value is, so that passes.
    fn only(self, kinds: Kinds) -> Val {
        Val { kinds: self.kinds & (kinds | Kinds::VAGUE), ..self }
    }
}

impl From<Id> for Val {
    fn from(node: Id) -> Val {
        Val { node, kinds: Kinds::ANY }
    }
}

/// The function being lowered.
#[derive(Default)]
struct Body {
    id: Id,
    /// Its place in [`super::Notes::functions`].
    index: usize,
    scope: Option<ScopeId>,
    env: Env,
    jumps: Vec<JumpTarget>,
    /// For each enclosing `try`: the choices that collect every value assigned inside it.
    watchers: Vec<Phis>,
    /// For each enclosing `try` with a `catch`: the node of what is caught.
    handlers: Vec<Id>,
    /// The states in which the optional chain being lowered ends early.
    short_circuits: Vec<Env>,
    /// For the name of each variable that keeps the outcome of a test, the names in that test.
    kept_tests: FxHashMap<u32, Vec<mentions::Mention>>,
    nodes: nodes::Nodes,
    keys: keys::Pending,
    prototypes: access::Prototypes,
    signature: functions::Signature,
    receiver: functions::Receiver,
    /// How many constraints it has, and whether one of them hands a value to other code or to the heap.
    size: u32,
    has_effects: bool,
    /// Whether a `finally` may run after a `return`.
    has_finalizer: bool,
}

impl Lowerer<'_> {
    /// A fact that is not a constraint of the current function.
    fn state(&mut self, fact: Fact, row: &[Value]) {
        self.scripts.schema.add(&mut self.output.facts, fact, row);
    }

    /// A constraint of the current function, which is its first column.
    fn emit<const N: usize>(&mut self, fact: Fact, columns: [Value; N]) {
        let mut row = [self.body.id; 6];
        row[1..=N].copy_from_slice(&columns);
        self.body.size += 1;
        self.state(fact, &row[..=N]);
    }

    fn symbol(&self, text: &str) -> Value {
        self.ids.store().symbol(text)
    }
}
