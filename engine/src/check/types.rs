//! Nominal subtypes of `number` and `symbol`.

use rustc_hash::FxHashMap;

use crate::error::Mistake;
use crate::syntax::ast::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Type(usize);

impl Type {
    pub const NUMBER: Type = Type(0);
    pub const SYMBOL: Type = Type(1);
}

pub(super) struct Types<'a> {
    named: FxHashMap<&'a str, Type>,
    /// Each type's name and parent.
    declared: Vec<(&'a str, Option<Type>)>,
}

impl<'a> Types<'a> {
    pub fn new() -> Self {
        Self {
            named: [("number", Type::NUMBER), ("symbol", Type::SYMBOL)].into_iter().collect(),
            declared: vec![("number", None), ("symbol", None)],
        }
    }

    /// Declares types that may name their parents in any order.
    pub fn declare_all(&mut self, mut pending: Vec<(Name<'a>, Name<'a>, bool)>) -> Result<(), Mistake> {
        while !pending.is_empty() {
            let ready = pending.iter().position(|(_, parent, _)| self.named.contains_key(parent.text));
            let (name, parent, is_alias) = pending.remove(ready.unwrap_or(0));
            let mut ty = self.get(parent)?;
            if !is_alias {
                self.declared.push((name.text, Some(ty)));
                ty = Type(self.declared.len() - 1);
            }
            if self.named.insert(name.text, ty).is_some() {
                return Err(name.span.mistake(format!("the type `{}` is declared twice", name.text)));
            }
        }
        Ok(())
    }

    pub fn get(&self, name: Name) -> Result<Type, Mistake> {
        self.named.get(name.text).copied().ok_or_else(|| name.span.mistake(format!("unknown type `{}`", name.text)))
    }

    pub fn name(&self, ty: Type) -> &str {
        self.declared[ty.0].0
    }

    /// The narrower of two types, if one is a subtype of the other.
    pub fn meet(&self, a: Type, b: Type) -> Option<Type> {
        [(a, b), (b, a)].into_iter().find(|&(sub, parent)| self.is_subtype(sub, parent)).map(|(sub, _)| sub)
    }

    pub fn is_subtype(&self, sub: Type, parent: Type) -> bool {
        std::iter::successors(Some(sub), |ty| self.declared[ty.0].1).any(|ty| ty == parent)
    }
}
