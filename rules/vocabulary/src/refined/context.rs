//! Contexts: sequences of facts, which share their beginnings.
//!
//! Each is a term of its parent, its newest fact, its height, and a skew-binary jump to an earlier one (Myers).

use isopath_engine::Value;

use super::{Logic, Node};

impl Logic {
    pub fn empty_context(&self) -> Value {
        self.store.term(&[0, self.yes, 0, 0])
    }

    fn link(&self, context: Value) -> [Value; 4] {
        self.store.fields(context).try_into().expect("the rules are typed")
    }

    pub fn newest(&self, context: Value) -> Value {
        self.link(context)[1]
    }

    /// The context and all that it extends, but for the empty one.
    pub fn lineage(&self, context: Value) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(context), |&it| Some(self.link(it)[0])).take(self.height(context) as usize)
    }

    pub fn height(&self, context: Value) -> u32 {
        self.link(context)[2]
    }

    pub fn assume(&self, context: Value, fact: Value) -> Value {
        if fact == self.yes || !self.statements(context, fact).is_empty() {
            return context;
        }
        let jump = |context| if self.height(context) == 0 { context } else { self.link(context)[3] };
        let [height, near, far] = [context, jump(context), jump(jump(context))].map(|it| self.height(it));
        let jump = if height - near == near - far { jump(jump(context)) } else { context };
        let extended = self.store.term(&[context, fact, height + 1, jump]);
        self.memos.indexed.entry(extended).or_insert_with(|| self.index(extended, fact));
        extended
    }

    fn index(&self, context: Value, fact: Value) {
        let note = |key, what| self.memos.statements.entry(key).or_default().push([context, what]);
        self.conjuncts(fact).into_iter().filter(|&part| part != fact).chain([fact]).for_each(|part| note(part, part));
        for atom in self.atoms(fact) {
            let subjects = match self.get(atom) {
                Node::Typed(value, _) | Node::Agrees(value, ..) => vec![value],
                Node::Equal(one, other) => vec![one, other],
                _ => continue,
            };
            subjects.into_iter().filter(|&it| !self.is_literal(it)).for_each(|it| note(self.path(it).0, atom));
        }
    }

    /// What the context says, even under a condition, that is indexed by `key`. The newest come first.
    pub fn statements(&self, context: Value, key: Value) -> Vec<Value> {
        let Some(all) = self.memos.statements.get(&key) else { return Vec::new() };
        let mut found = Vec::from_iter(all.iter().copied().filter(|&[at, _]| self.extends(context, at)));
        found.sort_by_key(|&[at, _]| std::cmp::Reverse(self.height(at)));
        found.into_iter().map(|[_, what]| what).collect()
    }

    /// Whether the formula is one of the context's facts, or a conjunct of one.
    pub fn states(&self, context: Value, formula: Value) -> bool {
        !self.statements(context, formula).is_empty()
    }

    fn cut(&self, mut context: Value, height: u32) -> Value {
        while self.height(context) > height {
            let [parent, _, _, jump] = self.link(context);
            context = if self.height(jump) >= height { jump } else { parent };
        }
        context
    }

    pub fn extends(&self, context: Value, earlier: Value) -> bool {
        self.cut(context, self.height(earlier)) == earlier
    }

    /// The longest context that both extend.
    pub fn common(&self, one: Value, other: Value) -> Value {
        let [mut one, mut other] = [self.cut(one, self.height(other)), self.cut(other, self.height(one))];
        while one != other {
            [one, other] = [one, other].map(|it| self.link(it)[0]);
        }
        one
    }

    /// The facts that `context` adds to `earlier`, in order.
    pub fn facts_since(&self, mut context: Value, earlier: Value) -> Vec<Value> {
        let mut facts = Vec::new();
        while context != earlier {
            facts.push(self.newest(context));
            context = self.link(context)[0];
        }
        facts.reverse();
        facts
    }

    pub fn facts(&self, context: Value) -> Vec<Value> {
        self.facts_since(context, self.empty_context())
    }
}
