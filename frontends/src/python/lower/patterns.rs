//! `match`

use isopath_vocabulary::Kinds;
use ruff_python_ast::{Pattern, StmtMatch};

use super::Lowerer;
use super::conditions::mentions;
use crate::python::span;
use crate::script::{Property, Sieve, Val};

impl<'a> Lowerer<'a> {
    pub(super) fn match_statement(&mut self, statement: &'a StmtMatch) {
        let (subject, names) = (self.expression(&statement.subject), mentions(&statement.subject));
        let mut finished = Vec::new();
        for case in &statement.cases {
            let mut misses = vec![self.split(subject, Kinds::ANY, Kinds::ANY, &names)];
            self.pattern(&case.pattern, subject);
            misses.extend(case.guard.as_ref().map(|guard| self.fork(guard).otherwise));
            self.block(&case.body);
            finished.push(self.resume(misses.remove(0)));
            misses.into_iter().for_each(|env| self.merge(env));
            if case.pattern.is_irrefutable() && case.guard.is_none() {
                self.leave();
            }
        }
        finished.into_iter().rev().for_each(|env| self.merge(env));
    }

    /// Binds the names in a pattern that `subject` has matched.
    fn pattern(&mut self, pattern: &'a Pattern, subject: Val) {
        match pattern {
            Pattern::MatchValue(it) => _ = self.expression(&it.value),
            Pattern::MatchSingleton(_) => {}
            Pattern::MatchAs(it) => {
                it.pattern.iter().for_each(|inner| self.pattern(inner, subject));
                it.name.iter().for_each(|name| self.bind_name(name, subject));
            }
            Pattern::MatchOr(it) => {
                let mut matched = Vec::new();
                for alternative in &it.patterns {
                    let next = self.split(subject, Kinds::ANY, Kinds::ANY, &[]);
                    self.pattern(alternative, subject);
                    matched.push(self.resume(next));
                }
                self.leave();
                matched.into_iter().for_each(|env| self.merge(env));
            }
            Pattern::MatchSequence(it) => {
                let mut is_placed = true;
                for (position, inner) in it.patterns.iter().enumerate() {
                    is_placed &= !inner.is_match_star();
                    let element =
                        self.load(subject, if is_placed { self.position_key(position) } else { self.known.index_key });
                    self.pattern(inner, element);
                }
            }
            Pattern::MatchStar(it) => {
                let rest = self.list_of("rest", subject, span(it));
                it.name.iter().for_each(|name| self.bind_name(name, rest));
            }
            Pattern::MatchMapping(it) => {
                for (key, inner) in it.keys.iter().zip(&it.patterns) {
                    let (items, key) = (self.items(subject), self.key(key));
                    let value = self.read(items, key);
                    self.pattern(inner, value);
                }
                if let Some(name) = &it.rest {
                    let rest = self.call_builtin("dict", &[subject]);
                    self.bind_name(name, rest);
                }
            }
            Pattern::MatchClass(it) => {
                let class = self.expression(&it.cls);
                self.sift(subject, Sieve::Class(class));
                for inner in &it.arguments.patterns {
                    // Which field it is depends on `__match_args__`.
                    let field = self.read(subject, Property::Computed(self.known.unknown));
                    let value = self.choice("matched", &[field, self.known.unknown]);
                    self.pattern(inner, value);
                }
                for keyword in &it.arguments.keywords {
                    let value = self.load(subject, self.attribute_key(&keyword.attr));
                    self.pattern(&keyword.pattern, value);
                }
            }
        }
    }
}
