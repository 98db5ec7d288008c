use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::store::Value;

pub(crate) type Body = Arc<dyn Fn(&[Value]) -> Option<Value> + Send + Sync>;

/// The Rust functions that rules may declare with `.functor` and call as `@name(…)`.
///
/// A functor must be pure. Where it returns `None`, the rule derives nothing.
#[derive(Clone, Default)]
pub struct Functors {
    bodies: FxHashMap<&'static str, (usize, Body)>,
}

impl Functors {
    pub fn add<const ARITY: usize>(
        &mut self,
        name: &'static str,
        body: impl Fn([Value; ARITY]) -> Option<Value> + Send + Sync + 'static,
    ) {
        self.bodies.insert(name, (ARITY, Arc::new(move |arguments| body(arguments.try_into().ok()?))));
    }

    pub(crate) fn get(&self, name: &str) -> Option<&(usize, Body)> {
        self.bodies.get(name)
    }
}
