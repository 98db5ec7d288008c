//! A stub, the outline of a module, or the annotations in the user's code, to facts. `rules/script/declared.dl` says what they mean.
//!
//! Each name has one declared type. That of a class, or of an alias, has the type of its instances as a hidden member.

mod definitions;
mod imports;
mod types;

use std::path::Path;

use isopath_engine::Value;
use isopath_engine::sources::{file_of, is_outline};
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind, Part};
use ruff_python_ast::Stmt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::files::PACKAGE_FILE;
use crate::Span;
use crate::script::{Function, Output, Scripts, Timeline, hash};

const INSTANCE: &str = "$instance";

/// A module or a class with one of these in its text may have members that it does not declare.
const DYNAMIC: [&str; 8] =
    ["__getattr", "setattr(", "__dict__", "__slots__", "metaclass=", "globals()", "locals()", "sys.modules"];

/// What the code of a module was lowered to. By the span of an annotation, a function and its node that is said to have that
/// type. By the span of a function's name, that function.
pub(super) type Annotated = FxHashMap<Span, [Id; 2]>;

struct Lowerer<'a> {
    scripts: &'a Scripts,
    output: &'a mut Output,
    source: &'a str,
    exports: Id,
    /// A stub may leave members out.
    is_stub: bool,
    /// `None` where the code is not read.
    code: Option<Annotated>,
    /// By the name that each binds.
    imports: FxHashMap<&'a str, imports::Import<'a>>,
    /// The names of the module's own classes and aliases.
    defined: FxHashSet<&'a str>,
    /// The written types, by their text.
    types: FxHashMap<&'a str, Id>,
    ordinals: FxHashMap<u32, u32>,
    /// The nodes that have their facts already.
    stated: FxHashSet<Id>,
}

pub(super) fn lower<'a>(
    scripts: &'a Scripts,
    path: &Path,
    source: &'a str,
    body: &'a [Stmt],
    code: Option<Annotated>,
    output: &'a mut Output,
) {
    let (module, is_source) = (output.module, code.is_some());
    if !is_source {
        let (span, timeline) = (Span::new(0, source.len() as u32), Timeline::default());
        output.notes.functions.push(Function { id: module, parent: None, span, name: None, timeline });
    }
    let (exports, (imports, defined, types, ordinals, stated)) = (scripts.declared_exports(module), Default::default());
    let is_stub = !is_source && !is_outline(path);
    let mut lowerer =
        Lowerer { scripts, output, source, exports, is_stub, code, imports, defined, types, ordinals, stated };
    lowerer.collect_names(body);
    // Other files import for their own use, unless they list what they offer. Following all of that would read whole packages.
    if file_of(path).ends_with(PACKAGE_FILE) || is_stub || !is_source && source.contains("__all__") {
        lowerer.follow_all_imports();
    }
    lowerer.close(exports, source);
    lowerer.block(definitions::Scope::module(exports), body);
}

impl Lowerer<'_> {
    fn state(&mut self, fact: Fact, row: &[Value]) {
        self.scripts.schema.add(&mut self.output.facts, fact, row);
    }

    /// A name that starts with `$` is one that no script can spell.
    fn key(&self, name: &str) -> Value {
        self.scripts.ids.key(if name.starts_with('$') { Key::Hidden(name) } else { Key::name(name) })
    }

    /// A new node, which messages show as the text at `span`.
    fn node(&mut self, kind: Kind, name: &str, span: Span) -> Id {
        let label = hash(("declared", name)) | 1;
        let ordinal = self.ordinals.entry(label).and_modify(|count| *count += 1).or_default();
        let node = self.scripts.ids.local(self.output.module, kind, label, *ordinal);
        self.output.notes.objects.push((node, span));
        node
    }

    fn select(&mut self, base: Id, name: &str) -> Id {
        let key = self.key(name);
        let node = self.scripts.ids.part(base, Part::Helper, key);
        if self.stated.insert(node) {
            self.state(Fact::DeclaredSelect, &[node, base, key]);
        }
        node
    }

    fn also(&mut self, node: Id, other: Option<Id>) {
        other.into_iter().filter(|&other| other != node).for_each(|other| self.state(Fact::DeclaredAs, &[node, other]));
    }

    /// Says whether `node` has just the members that its `text` declares.
    fn close(&mut self, node: Id, text: &str) {
        let is_open = self.is_stub || DYNAMIC.iter().any(|mark| text.contains(mark));
        self.state(if is_open { Fact::DeclaredOpen } else { Fact::DeclaredWhole }, &[node]);
    }

    /// `node` has the members of a part that is written, which are not known if that is `None`.
    fn with_part(&mut self, node: Id, part: Option<Id>) {
        self.also(node, part);
        if part.is_none() {
            self.state(Fact::DeclaredOpen, &[node]);
        }
    }

    /// A member of unknown type is stated too, because it hides an inherited one.
    fn member(&mut self, owner: Id, name: &str, ty: Option<Id>) {
        let row = [owner, self.key(name), ty.unwrap_or_else(|| self.scripts.ids.builtin("unknown"))];
        self.state(Fact::DeclaredMember, &row);
    }
}

/// The blocks of a compound statement that is no definition.
fn blocks(statement: &Stmt) -> Vec<&[Stmt]> {
    match statement {
        Stmt::If(it) => [&it.body[..]].into_iter().chain(it.elif_else_clauses.iter().map(|it| &it.body[..])).collect(),
        Stmt::Try(it) => {
            let handlers = it.handlers.iter().filter_map(|it| Some(&it.as_except_handler()?.body[..]));
            [&it.body[..], &it.orelse, &it.finalbody].into_iter().chain(handlers).collect()
        }
        Stmt::With(it) => vec![&it.body],
        Stmt::For(it) => vec![&it.body, &it.orelse],
        Stmt::While(it) => vec![&it.body, &it.orelse],
        Stmt::Match(it) => it.cases.iter().map(|case| &case.body[..]).collect(),
        _ => Vec::new(),
    }
}
