//! One walk over a Python tree, which tells the builder what each construct does.

mod attributes;
mod calls;
mod classes;
mod conditions;
mod containers;
mod decorators;
mod expressions;
mod fields;
mod functions;
mod imports;
mod intrinsics;
mod loading;
mod models;
mod modules;
mod patterns;
mod statements;
mod strings;
mod variables;

use std::path::Path;

use isopath_vocabulary::{Id, Ids, PYTHON_INT, PYTHON_STR};
use ruff_python_ast::Stmt;
use rustc_hash::FxHashMap;

use super::declarations::Annotated;
use super::files::is_installed;
use super::scopes::{MODULE, Scopes};
use crate::Span;
use crate::script::{Builder, Known, Output, Scripts, Val, Walk};

type Lowerer<'a> = Builder<'a, File<'a>>;

pub(super) fn lower<'a>(
    scripts: &Scripts,
    path: &Path,
    source: &'a str,
    body: &'a [Stmt],
    output: &mut Output,
) -> Annotated {
    let (scopes, variables, writes) = Scopes::of(body);
    let (is_installed, is_prelude) = (is_installed(path), path.ends_with("builtins.py"));
    let file = File {
        source,
        scopes,
        scope: MODULE,
        namespace: 0,
        classes: Vec::new(),
        annotated: Annotated::default(),
        throwers: Vec::new(),
        is_filled_unseen: false,
        is_installed,
        is_prelude,
    };
    let mut lowerer = Builder::new(file, scripts, output, variables, writes);
    lowerer.module(body);
    let annotated = lowerer.own.annotated;
    // The warnings that rest on beliefs go by JavaScript's habits.
    output.notes.checks = Default::default();
    annotated
}

struct File<'a> {
    source: &'a str,
    scopes: Scopes<'a>,
    /// That of the present place.
    scope: usize,
    namespace: Id,
    /// The classes around the present place, the innermost last.
    classes: Vec<classes::Class<'a>>,
    annotated: Annotated,
    /// The lambdas that a test expects to raise an error.
    throwers: Vec<Span>,
    /// Whether it hands `globals()` to a function, or may put another module in its place in `sys.modules`.
    is_filled_unseen: bool,
    is_installed: bool,
    /// If it is a model, whether it is that of the built-ins.
    is_prelude: bool,
}

#[derive(Default)]
struct Function {
    generator: Option<Id>,
    /// Whether the present place is in a `try` that tests whether something works.
    is_probing: bool,
    /// For each node that has been subscripted, the node of its objects' items.
    items: FxHashMap<Id, Id>,
    /// Its first parameter, which is what `super()` binds.
    first: Option<Val>,
    /// The result of `__init__` would be taken for that of the call of its class, so it has none.
    is_initialiser: bool,
}

impl Walk for File<'_> {
    type Function = Function;
    type Symbol = usize;
    const PARENT: Option<&'static str> = None;
    const PROTOTYPE: Option<&'static str> = None;

    /// A variable that is not bound yet has no value at all.
    fn known(ids: &Ids) -> Known {
        let (usual, [string, number]) =
            (Known::new(ids), [PYTHON_STR, PYTHON_INT].map(|name| ids.builtin(name).into()));
        Known { undefined: usual.nothing, string, number, ..usual }
    }
}
