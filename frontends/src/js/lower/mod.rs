//! One walk over a JavaScript or TypeScript tree, which tells the builder what each construct does.

mod access;
mod bundlers;
mod calls;
mod classes;
mod conditions;
mod dead_zone;
mod exports;
mod expressions;
mod features;
mod functions;
mod globals;
mod glue;
mod helpers;
mod intent;
mod intrinsics;
mod jsx;
mod keys;
mod literals;
mod load_order;
mod mentions;
mod modules;
mod patterns;
mod searches;
mod statements;
mod typescript;
mod undeclared;
mod universal;
mod usage;
mod variables;

use isopath_engine::Value;
use isopath_vocabulary::Id;
use oxc_ast::ast::Program;
use oxc_semantic::{ScopeId, Scoping, SymbolId};
use oxc_span::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{self, Annotations};
use crate::script::{Builder, Env, Home, Output, Scripts, Val, Walk, hash};
use usage::Usage;

type Lowerer<'a> = Builder<'a, File<'a>>;

/// What a script is a part of.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub is_page: bool,
    pub is_component: bool,
    /// The offset from which its code comes from markup.
    pub markup_from: u32,
}

impl Form {
    pub const SCRIPT: Form = Form { is_page: false, is_component: false, markup_from: u32::MAX };
}

pub(super) fn lower<'a>(
    scripts: &Scripts,
    form: Form,
    program: &'a Program<'a>,
    scoping: &Scoping,
    output: &mut Output,
) {
    let Usage { symbols, by_owner, writes, refs } = Usage::of(program, scoping);
    let (is_typescript, source) = (program.source_type.is_typescript(), program.source_text);
    let (wrapper, namespace, annotations, throwers, flags) = Default::default();
    let (dead_zones, late_exports, local_imports, thenables) = Default::default();
    let is_changing = |it: &&crate::script::Variable| it.writes > 1 && it.read_by_closure;
    let changing = symbols.iter().filter(is_changing).map(|it| hash(it.name)).collect();
    let (expectations, casts) = (undeclared::Expectations::of(program), typescript::casts_in_comments(program));
    let file = File {
        form,
        scoping,
        is_typescript,
        source,
        by_owner,
        refs,
        wrapper,
        namespace,
        annotations,
        throwers,
        flags,
        expectations,
        casts,
        is_amd: false,
        dead_zones,
        changing,
        exports: exports::Exports::of(program),
        late_exports,
        local_imports,
        thenables,
    };
    let mut lowerer = Builder::new(file, scripts, output, symbols, writes);
    lowerer.module(program);
    if is_typescript && !lowerer.is_model {
        let annotations = lowerer.own.annotations;
        declarations::lower_annotations(scripts, program, annotations, output);
    }
}

struct File<'a> {
    form: Form,
    scoping: &'a Scoping,
    is_typescript: bool,
    source: &'a str,
    /// The variables of each function that is not yet lowered.
    by_owner: FxHashMap<ScopeId, Vec<SymbolId>>,
    /// The variables that a compiler may assign, because an element has them as its `ref`.
    refs: FxHashSet<SymbolId>,
    /// `module` and `exports`, which Node's wrapper declares.
    wrapper: FxHashMap<&'static str, Home>,
    namespace: Id,
    annotations: Annotations,
    /// The functions that a test expects to throw.
    throwers: Vec<Span>,
    /// The constants that are `true` or `false`.
    flags: FxHashMap<SymbolId, bool>,
    expectations: undeclared::Expectations<'a>,
    /// Where the expressions start that a comment casts. Sorted.
    casts: Vec<u32>,
    /// Whether it gives its exports to AMD's `define`.
    is_amd: bool,
    dead_zones: dead_zone::DeadZones,
    /// The names, as hashes, of the variables that are reassigned and that closures read.
    changing: FxHashSet<u32>,
    exports: exports::Exports<'a>,
    late_exports: load_order::LateExports,
    /// The sites of the imports that may name a script of the same project.
    local_imports: FxHashSet<Id>,
    /// The object literals that have a `then`.
    thenables: FxHashSet<Id>,
}

#[derive(Default)]
struct Function {
    generator: Option<Id>,
    is_async: bool,
    is_arrow: bool,
    has_arguments: bool,
    /// The states in which the optional chain being lowered ends early.
    short_circuits: Vec<Env>,
    prototypes: access::Prototypes,
    /// Whether the present place is in a `try` that tests whether something works.
    is_probing: bool,
    /// Whether an `await` stands before the present place.
    has_waited: bool,
    /// In a subclass's constructor, the calls that get `this` in `super()` and the fields' values.
    calls_after_super: u32,
    /// Whether the nearest `if` around it tests something that no caller can choose.
    is_by_circumstance: bool,
    /// The names of the parameters, as hashes.
    parameters: Vec<u32>,
}

impl Walk for File<'_> {
    type Function = Function;
    type Symbol = SymbolId;
    const PARENT: Option<&'static str> = Some("__proto__");
    const PROTOTYPE: Option<&'static str> = Some("prototype");

    fn after_load(builder: &mut Builder<Self>, node: Id, base: Val, key: Value) {
        builder.note_prototype_use(node, base, key);
    }
}
