//! One walk over a JavaScript or TypeScript tree, which tells the builder what each construct does.

mod access;
mod calls;
mod classes;
mod conditions;
mod expressions;
mod functions;
mod intrinsics;
mod jsx;
mod keys;
mod literals;
mod mentions;
mod modules;
mod patterns;
mod statements;
mod typescript;
mod usage;
mod variables;

use isopath_engine::Value;
use isopath_vocabulary::Id;
use oxc_ast::ast::Program;
use oxc_semantic::{ScopeId, Scoping, SymbolId};
use rustc_hash::FxHashMap;

use crate::script::{Builder, Env, Home, Output, Scripts, Val, Walk};
use usage::Usage;

type Lowerer<'a> = Builder<'a, File<'a>>;

pub(super) fn lower(scripts: &Scripts, program: &Program, scoping: &Scoping, output: &mut Output) {
    let Usage { symbols, by_owner, writes } = Usage::of(program, scoping);
    let (is_typescript, source) = (program.source_type.is_typescript(), program.source_text);
    let file = File { scoping, is_typescript, source, by_owner, wrapper: FxHashMap::default(), namespace: 0 };
    Builder::new(file, scripts, output, symbols, writes).module(program);
}

struct File<'a> {
    scoping: &'a Scoping,
    is_typescript: bool,
    source: &'a str,
    /// The variables of each function that is not yet lowered.
    by_owner: FxHashMap<ScopeId, Vec<SymbolId>>,
    /// `module` and `exports`, which Node's wrapper declares.
    wrapper: FxHashMap<&'static str, Home>,
    namespace: Id,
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
}

impl Walk for File<'_> {
    type Function = Function;
    type Symbol = SymbolId;
    const PARENT: Option<&'static str> = Some("__proto__");

    fn after_load(builder: &mut Builder<Self>, node: Id, base: Val, key: Value) {
        builder.note_prototype_use(node, base, key);
    }
}
