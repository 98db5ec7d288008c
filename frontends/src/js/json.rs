//! A JSON module is an object literal that nothing else goes on in.

use std::hash::BuildHasher;

use isopath_engine::Value;
use isopath_vocabulary::key::{Key, POSITIONS};
use isopath_vocabulary::{Fact, Id, Kind};
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde_json::Value as Json;

use crate::script::{Output, Scripts};
use crate::{Problem, Span};

/// Larger files are data sets. Their parts are not told apart, and are unknown.
const MAX_BYTES: usize = 32 << 10;

pub(super) fn lower(scripts: &Scripts, text: &str, output: &mut Output) -> Result<(), Vec<Problem>> {
    let module = output.module;
    let mut lowerer =
        Lowerer { scripts, output, whole: Span::new(0, text.len() as u32), literals: FxHashSet::default() };
    let value = if text.len() > MAX_BYTES {
        serde_json::from_str::<serde::de::IgnoredAny>(text).map(|_| scripts.ids.builtin("unknown"))
    } else {
        serde_json::from_str(text).map(|json| lowerer.value(&json, 0))
    };
    let value = value.map_err(|error| vec![syntax_problem(&error, text)])?;
    let namespace = lowerer.object(Kind::Namespace, 1);
    lowerer.add(Fact::Define, &[namespace, scripts.ids.key(Key::Name("default")), value]);
    lowerer.add(Fact::Inherit, &[module, namespace, value]);
    lowerer.add(Fact::Returns, &[module, value]);
    lowerer.add(Fact::Namespace, &[module, namespace]);
    Ok(())
}

fn syntax_problem(error: &serde_json::Error, text: &str) -> Problem {
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let start = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).to_owned();
    Problem::syntax(Span::new(start as u32, text.ceil_char_boundary(start + 1) as u32), message)
}

struct Lowerer<'a> {
    scripts: &'a Scripts,
    output: &'a mut Output,
    whole: Span,
    literals: FxHashSet<Id>,
}

impl Lowerer<'_> {
    /// `path` is a hash of the keys that lead to `json`.
    fn value(&mut self, json: &Json, path: u64) -> Id {
        let ids = &self.scripts.ids;
        let (kind, members): (_, Vec<_>) = match json {
            Json::Null => return ids.builtin("null"),
            Json::Bool(_) => return ids.builtin("boolean"),
            Json::Number(_) => return ids.builtin("number"),
            Json::String(text) if !Key::is_plausible(text) => return ids.builtin("string"),
            Json::String(text) => {
                let literal = ids.literal(ids.key(Key::Name(text)), ids.builtin("string"));
                if self.literals.insert(literal) {
                    self.add(Fact::Constant, &[self.output.module, literal, ids.builtin("string")]);
                }
                return literal;
            }
            Json::Array(items) => {
                (Kind::Array, items.iter().zip(0..).map(|(item, index): (_, u32)| (index.to_string(), item)).collect())
            }
            Json::Object(members) => {
                (Kind::Object, members.iter().map(|(name, member)| (name.clone(), member)).collect())
            }
        };
        let object = self.object(kind, path);
        for (index, (name, member)) in (0..).zip(members) {
            let key = if kind == Kind::Array && index >= POSITIONS { Key::Index } else { Key::name(&name) };
            let value = self.value(member, FxBuildHasher.hash_one((path, &name, "member")));
            self.add(Fact::Define, &[object, ids.key(key), value]);
        }
        object
    }

    fn object(&mut self, kind: Kind, path: u64) -> Id {
        let object = self.scripts.ids.local(self.output.module, kind, (path >> 32) as u32, path as u32);
        self.add(Fact::Allocate, &[self.output.module, object]);
        self.output.notes.objects.push((object, self.whole));
        object
    }

    fn add(&mut self, fact: Fact, row: &[Value]) {
        self.scripts.schema.add(&mut self.output.facts, fact, row);
    }
}
