//! The logic of nested refinements (Chugh), as the terms that `rules/refined/facts.dl` declares.
//!
//! Values, formulas and type terms nest in each other, so they are one type. A bound variable is a de Bruijn index.

mod context;
mod formulas;
mod heap;
pub mod kinds;
mod paths;
mod signature;
mod substitute;
mod values;
mod variance;
mod worlds;

use std::sync::Arc;

use dashmap::DashMap;
use isopath_engine::{Store, Value};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::branches::branches;
pub use heap::{Heap, Slot};
pub use paths::MAX_KEYS;
pub use signature::{NOT_A_TUPLE, Signature, role};
pub use variance::{CONTRAVARIANT, COVARIANT, INVARIANT};
pub use worlds::{Conditions, Fresh, Part};

branches! {
    /// `rules/refined/facts.dl` says what each means.
    Node {
        Variable(owner, index, kinds),
        Merged(kinds, first, one, second, other),
        Bound(depth, role, index),
        Hole(level, role, index),
        Integer(high, low),
        Text(text),
        Constant(kinds),
        Empty,
        Update(dictionary, key, value),
        Select(dictionary, key),
        Tag(value),
        Length(value),
        Operation(operator, left, right),
        Choose(test, one, other),
        Lookup(chain, key),
        Root,
        Link(dictionary, rest),
        Deep(heap, location),
        True,
        False,
        And(one, other),
        Or(one, other),
        Not(atom),
        Is(kinds, value),
        Equal(one, other),
        Less(one, other),
        AtMost(one, other),
        Typed(value, term),
        Packed(value),
        Agrees(one, other, keys),
        Predicate(name, arguments),
        Forall(count, body),
        Extracted(term),
        SplitsCases,
        Name(text, owner, index),
        Weak(text),
        Refinement(body),
        Ref(location),
        Statics(location),
        Array(element),
        Data(name, arguments),
        Argument(variance, refinement),
        Arrow(types, locations, arity, parameters, before, result, after),
        Cell(is_invariant, location, link, condition),
        State(weak, thawed),
        Slot(is_fixed, location, link, content),
        Known(slots, deep),
        Matches(heap, wanted),
        Frames(heap, inputs, outputs, prototypes),
        Permits(outer, inner),
        Nil,
        Cons(first, rest),
    }
}

branches! {
    /// `rules/refined/facts.dl` says what each means.
    Goal {
        Done,
        Fail,
        Valid(context, formula),
        Entails(context, formula),
        Cases(context, formula, disjunction),
        NotNull(context, formula),
        Misfit(context, cause, location),
        Extract(context, wanted, tried, found),
        Sub(context, one, other),
        Refines(context, one, other),
    }
}

impl Node {
    /// How many of its first fields are no nodes.
    fn scalars(self) -> usize {
        match self {
            Node::Merged(..) => 5,
            Node::Variable(..) | Node::Bound(..) | Node::Hole(..) | Node::Name(..) | Node::Arrow(..) => 3,
            Node::Integer(..) => 2,
            Node::Text(_) | Node::Constant(_) | Node::Weak(_) | Node::Operation(..) | Node::Is(..) => 1,
            Node::Predicate(..) | Node::Forall(..) | Node::Data(..) | Node::Argument(..) => 1,
            Node::Cell(..) | Node::Slot(..) => 1,
            _ => 0,
        }
    }

    fn is_binder(self) -> bool {
        matches!(self, Node::Refinement(_) | Node::Forall(..) | Node::Arrow(..))
    }
}

/// What is known of a node from all its parts.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    /// How many enclosing binders it refers to.
    pub reach: u32,
    /// The kinds that a value may have. For a type term, those of its values.
    pub kinds: u32,
    /// Whether syntactic subtyping or heap matching could help to prove it.
    pub nests: bool,
    pub has_quantifier: bool,
    has_holes: bool,
}

type Memo<T> = DashMap<Value, T, FxBuildHasher>;

#[derive(Default)]
struct Memos {
    summaries: Memo<Summary>,
    negations: Memo<Value>,
    indexed: Memo<()>,
    /// For a fact, and for the head of a path, the contexts that state something of it, and what.
    statements: Memo<Vec<[Value; 2]>>,
}

/// Makes and inspects nodes. Its clones share what they have worked out.
#[derive(Clone)]
pub struct Logic {
    store: Arc<Store>,
    memos: Arc<Memos>,
    pub yes: Value,
    pub no: Value,
    pub nil: Value,
}

impl Logic {
    pub fn new(store: Arc<Store>) -> Self {
        let [yes, no, nil] = [Node::True, Node::False, Node::Nil].map(|node| node.intern(&store));
        Self { store, memos: Arc::default(), yes, no, nil }
    }

    pub fn store(&self) -> &Arc<Store> {
        &self.store
    }

    pub fn get(&self, node: Value) -> Node {
        Node::of(node, &self.store)
    }

    /// Makes the node, or a simpler one that means the same in every context.
    pub fn make(&self, node: Node) -> Value {
        self.simpler_value(node).or_else(|| self.simpler_formula(node)).unwrap_or_else(|| self.plain(node))
    }

    fn plain(&self, node: Node) -> Value {
        let id = node.intern(&self.store);
        // Summing up each as it is made keeps the recursion shallow.
        self.summary(id);
        id
    }

    pub fn parts(&self, node: Value) -> &[Value] {
        &self.store.fields(node)[1 + self.get(node).scalars()..]
    }

    /// Visits each node in it once, and the parts of those for which `visit` says so.
    pub fn walk(&self, node: Value, mut visit: impl FnMut(Value) -> bool) {
        let (mut pending, mut seen) = (vec![node], FxHashSet::default());
        while let Some(node) = pending.pop() {
            if seen.insert(node) && visit(node) {
                pending.extend(self.parts(node).iter().rev());
            }
        }
    }

    pub fn summary(&self, id: Value) -> Summary {
        if let Some(found) = self.memos.summaries.get(&id) {
            return *found;
        }
        let (node, mut all) = (self.get(id), Summary::default());
        for part in self.parts(id).iter().map(|&part| self.summary(part)) {
            all.reach = all.reach.max(part.reach.saturating_sub(node.is_binder().into()));
            all.nests |= part.nests && matches!(node, Node::And(..) | Node::Or(..) | Node::Typed(..));
            all.has_quantifier |= part.has_quantifier;
            all.has_holes |= part.has_holes;
        }
        match node {
            Node::Bound(depth, ..) => all.reach = depth + 1,
            Node::Hole(..) => all.has_holes = true,
            Node::Forall(..) => all.has_quantifier = true,
            Node::Arrow(..) | Node::Array(_) | Node::Data(..) => all.nests = true,
            Node::Matches(..) | Node::Frames(..) | Node::Permits(..) => all.nests = true,
            _ => {}
        }
        all.kinds = self.find_kinds(node);
        self.memos.summaries.insert(id, all);
        all
    }

    pub fn kinds(&self, node: Value) -> u32 {
        self.summary(node).kinds
    }

    pub fn is_closed(&self, node: Value) -> bool {
        self.summary(node).reach == 0
    }

    pub fn list(&self, items: &[Value]) -> Value {
        items.iter().rfold(self.nil, |rest, &first| self.plain(Node::Cons(first, rest)))
    }

    pub fn items(&self, mut list: Value) -> Vec<Value> {
        let mut items = Vec::new();
        while let Node::Cons(first, rest) = self.get(list) {
            items.push(first);
            list = rest;
        }
        items
    }

    /// A constant location, or an abstract type.
    pub fn name(&self, text: &str) -> Value {
        self.plain(Node::Name(self.store.symbol(text), 0, 0))
    }

    /// The weak location that stands for all of them.
    pub fn every_weak(&self) -> Value {
        self.plain(Node::Weak(self.store.symbol("~*")))
    }

    pub fn goal(&self, goal: Goal) -> Value {
        goal.intern(&self.store)
    }

    pub fn get_goal(&self, goal: Value) -> Goal {
        Goal::of(goal, &self.store)
    }

    /// The context and the formula of a goal that has them.
    pub fn sequent(&self, goal: Value) -> Option<[Value; 2]> {
        match self.get_goal(goal) {
            Goal::Valid(context, formula) | Goal::Entails(context, formula) | Goal::NotNull(context, formula) => {
                Some([context, formula])
            }
            _ => None,
        }
    }

    pub fn claim(&self, goal: Value) -> Value {
        self.sequent(goal).map_or(self.no, |[_, formula]| formula)
    }
}
