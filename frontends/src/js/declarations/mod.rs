//! A `.d.ts` file, or the annotations in a script, to facts. `rules/script/declared.dl` says what they mean.
//!
//! This is no type checker. It reads names, members and signatures, and any type that is more than that is unknown.

mod annotations;
mod members;
mod statements;
mod types;

use std::hash::BuildHasher;
use std::path::Path;

use isopath_engine::Value;
use isopath_engine::sources::Request;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Ids, Kind, Part};
use oxc_ast::ast::{Program, Statement};
use oxc_span::Span;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::requests::{IMPORT, TYPES};
use crate::script::{Function, Output, Scripts, Timeline};

use annotations::Source;
pub(super) use annotations::{Annotations, lower_annotations};

/// A type and a value may have the same name, so a type's key starts with this.
const TYPE_PREFIX: &str = "type ";

/// The name of a declared type, from its key.
pub fn type_name(key: Key<'_>) -> Option<&str> {
    if let Key::Hidden(name) = key { name.strip_prefix(TYPE_PREFIX) } else { None }
}

/// The nodes that may have the exports of the module `name`, which `file` declares.
pub(super) fn exports_of(scripts: &Scripts, file: &Path, name: &str) -> [Id; 2] {
    [scripts.declared_exports(scripts.module(file)), ambient_module(&scripts.ids, name)]
}

/// What all the blocks `declare module "name"` export, in whichever files they are.
fn ambient_module(ids: &Ids, name: &str) -> Id {
    ids.builtin(&format!("declared module {name}"))
}

/// A namespace counts as a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Value,
    Type,
}

const MEANINGS: [Meaning; 2] = [Meaning::Value, Meaning::Type];

struct Lowerer<'a> {
    scripts: &'a Scripts,
    ids: &'a Ids,
    output: &'a mut Output,
    globals: Id,
    /// The modules and namespaces around the present place, the outermost first.
    scopes: Vec<Id>,
    /// The block `declare module` around the present place.
    ambient: Option<Id>,
    names: FxHashSet<(Id, &'a str, Meaning)>,
    /// The type parameters in scope, each with its constraint.
    parameters: Vec<(&'a str, Option<Id>)>,
    /// One function stands for all the overloads of a member.
    overloads: FxHashMap<(Id, Value), Id>,
    ordinals: FxHashMap<u32, u32>,
    /// The nodes that have their facts already.
    stated: FxHashSet<Id>,
    /// `None` in a `.d.ts` file.
    source: Option<Source<'a>>,
}

pub(super) fn lower<'a>(scripts: &'a Scripts, program: &'a Program<'a>, output: &'a mut Output) {
    let module = output.module;
    let (span, timeline) = (Span::new(0, program.source_text.len() as u32), Timeline::default());
    output.notes.functions.push(Function { id: module, parent: None, span, name: None, timeline });
    let mut lowerer = Lowerer::new(scripts, output, None);
    let globals = lowerer.globals;
    for comment in &program.comments {
        lowerer.reference_directive(comment.content_span().source_text(program.source_text));
    }
    // A file that neither imports nor exports declares globals.
    let scope = if program.body.iter().any(Statement::is_module_declaration) {
        scripts.declared_exports(module)
    } else {
        globals
    };
    lowerer.collect_names(scope, &program.body);
    lowerer.block(scope, &program.body, scope != globals);
}

impl<'a> Lowerer<'a> {
    fn new(scripts: &'a Scripts, output: &'a mut Output, source: Option<Source<'a>>) -> Self {
        let (scopes, ambient, names, parameters, overloads, ordinals, stated) = Default::default();
        let (ids, globals) = (&scripts.ids, scripts.ids.builtin("declared globals"));
        Lowerer {
            scripts,
            ids,
            output,
            globals,
            scopes,
            ambient,
            names,
            parameters,
            overloads,
            ordinals,
            stated,
            source,
        }
    }

    fn state(&mut self, fact: Fact, row: &[Value]) {
        self.scripts.schema.add(&mut self.output.facts, fact, row);
    }

    fn key(&self, name: &str, meaning: Meaning) -> Value {
        match meaning {
            Meaning::Value => self.ids.key(Key::name(name)),
            Meaning::Type => self.slot(&format!("{TYPE_PREFIX}{name}")),
        }
    }

    /// A key that no script can name.
    fn slot(&self, name: &str) -> Value {
        self.ids.key(Key::Hidden(name))
    }

    /// A new node, which messages show as the text at `span`.
    fn node(&mut self, kind: Kind, name: &str, span: Span) -> Id {
        let label = FxBuildHasher.hash_one(("declared", name)) as u32 | 1;
        let ordinal = self.ordinals.entry(label).and_modify(|count| *count += 1).or_default();
        let node = self.ids.local(self.output.module, kind, label, *ordinal);
        self.output.notes.objects.push((node, span));
        node
    }

    /// All declarations of one name in one scope are one node, so they merge.
    fn symbol(&self, scope: Id, name: &str, meaning: Meaning) -> Id {
        self.ids.part(scope, Part::Cell, self.key(name, meaning))
    }

    fn scope(&self) -> Id {
        self.scopes.last().copied().unwrap_or(self.globals)
    }

    fn declaring_scope(&self, name: &str, meaning: Meaning) -> Option<Id> {
        self.scopes.iter().rev().copied().find(|&scope| self.names.contains(&(scope, name, meaning)))
    }

    /// What a name means here. One that this file does not declare is another file's.
    fn lookup(&mut self, name: &str, meaning: Meaning) -> Id {
        if let Some(scope) = self.declaring_scope(name, meaning) {
            return self.symbol(scope, name, meaning);
        }
        let global = self.symbol(self.globals, name, meaning);
        let Some(ambient) = self.ambient else { return global };
        let either = self.ids.part(ambient, Part::Helper, self.key(name, meaning));
        if self.stated.insert(either) {
            self.also(either, Some(global));
            self.also(either, Some(self.symbol(ambient, name, meaning)));
        }
        either
    }

    fn select(&mut self, base: Id, key: Value) -> Id {
        let node = self.ids.part(base, Part::Helper, key);
        if self.stated.insert(node) {
            self.state(Fact::DeclaredSelect, &[node, base, key]);
        }
        node
    }

    fn also(&mut self, node: Id, other: Option<Id>) {
        other.into_iter().filter(|&other| other != node).for_each(|other| self.state(Fact::DeclaredAs, &[node, other]));
    }

    /// `node` has the members of a part that is written, which are not known if that is `None`.
    fn with_part(&mut self, node: Id, part: Option<Id>) {
        self.also(node, part);
        if part.is_none() {
            self.state(Fact::DeclaredOpen, &[node]);
        }
    }

    /// A member of unknown type is stated too, because it hides an inherited one.
    fn member(&mut self, owner: Id, key: Value, ty: Option<Id>) {
        self.state(Fact::DeclaredMember, &[owner, key, ty.unwrap_or_else(|| self.ids.builtin("unknown"))]);
    }

    /// The exports of the module that `specifier` names.
    fn import(&mut self, specifier: &str) -> Id {
        let request =
            Request { specifier: specifier.to_owned(), kind: if self.source.is_some() { TYPES } else { IMPORT } };
        let node = self.scripts.request(self.output.module, &request);
        if self.stated.insert(node) {
            self.also(node, (!specifier.starts_with('.')).then(|| ambient_module(self.ids, specifier)));
            self.output.requests.push(request);
        }
        node
    }

    /// `/// <reference path="a.d.ts" />` and `/// <reference types="node" />` bring in more files.
    fn reference_directive(&mut self, comment: &str) {
        let attribute = comment.strip_prefix('/').and_then(|rest| rest.trim_start().strip_prefix("<reference "));
        let Some((name, rest)) = attribute.and_then(|attribute| attribute.split_once('=')) else { return };
        match (name.trim(), rest.split(['"', '\'']).nth(1)) {
            ("path", Some(path)) => _ = self.import(&format!("./{path}")),
            ("types", Some(package)) => _ = self.import(package),
            _ => {}
        }
    }
}
