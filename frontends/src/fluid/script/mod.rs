//! Annotated JavaScript to terms (section 7 of the paper).

mod annotations;
mod assignments;
mod calls;
mod classes;
mod conditions;
mod expressions;
mod fields;
mod flow;
mod functions;
mod indexes;
mod initialisation;
mod literals;
mod members;
mod modules;
mod signatures;
mod statements;
mod strings;
mod survey;
mod variables;

use super::builder::Builder;
use super::resolve::Scope;
use super::{Dialect, Lowered};
use crate::annotated::restrictions;
use crate::js::parse::with_tree;
use crate::{Problem, ProblemKind, Span};
use isopath_engine::{Program, Value};
use isopath_vocabulary::fluid::{Form, PROTOTYPE, Type, Types};
use oxc_ast::ast;
use oxc_semantic::{Scoping, SymbolId};
use std::path::Path;

pub use modules::{default_export, exports};

/// `None` if the script does not parse.
pub fn lower_script(
    path: &Path,
    text: &str,
    module: Value,
    types: &Types,
    program: &Program,
) -> Option<(Lowered, Vec<Problem>)> {
    with_tree(path, text, |tree, scoping| lower(tree, scoping, module, types, program)).ok()
}

fn lower<'a>(
    tree: &'a ast::Program<'a>,
    scoping: &'a Scoping,
    module: Value,
    types: &'a Types,
    program: &Program,
) -> (Lowered, Vec<Problem>) {
    let mut builder = Builder::new(types, module);
    let mut survey = survey::Survey::of(tree, scoping, &mut builder);
    builder.problems.extend(restrictions(tree, scoping));
    survey.unset = initialisation::check(tree, scoping, &survey, &mut builder.problems);
    let annotations = annotations::Annotations::of(tree, &mut builder);
    let (flow, narrowings, body, interface, declared, skipped, inlined, classes) = Default::default();
    let (scope, prototype) = (Scope::new(Dialect::Script), types.global("ObjectPrototype", &[]));
    let mut lowerer = Lowerer {
        types,
        builder,
        scoping,
        survey,
        annotations,
        scope,
        flow,
        narrowings,
        body,
        interface,
        declared,
        skipped,
        inlined,
        classes,
        prototype,
        harmless: Span::default(),
    };
    lowerer.declare_types(tree);
    lowerer.module(tree);
    let Lowerer { mut builder, annotations, interface, survey, .. } = lowerer;
    builder.problems.extend(annotations.unused());
    let (lowered, problems) = builder.finish(program);
    let (imports, type_names, hazards) = (interface.imports, interface.type_names, survey.hazards(types));
    (Lowered { imports, type_names, hazards, oddity: survey.oddity, ..lowered }, problems)
}

struct Lowerer<'a> {
    types: &'a Types,
    builder: Builder<'a>,
    scoping: &'a Scoping,
    survey: survey::Survey<'a>,
    annotations: annotations::Annotations<'a>,
    scope: Scope<'a>,
    flow: flow::Flow<'a>,
    narrowings: Vec<flow::Narrowing>,
    body: functions::Body<'a>,
    interface: modules::Interface,
    /// The variables that have been given a type.
    declared: rustc_hash::FxHashSet<Value>,
    /// What holds where a `?.` has cut the enclosing chains short.
    skipped: Vec<flow::Flow<'a>>,
    /// While a guard function's test is read at a call: each parameter, and the variable that is passed for it.
    inlined: Vec<[SymbolId; 2]>,
    /// The enclosing classes, innermost last.
    classes: Vec<classes::Enclosing<'a>>,
    /// What object literals inherit from.
    prototype: Value,
    /// The place of an index whose value may be `undefined` without harm.
    harmless: Span,
}

impl Lowerer<'_> {
    fn term(&mut self, form: Form, span: Span) -> Value {
        self.builder.term(form, span)
    }

    fn base(&mut self, name: &str, span: Span) -> Value {
        self.builder.known(self.types.base(name), span)
    }

    fn text(&mut self, text: &str, span: Span) -> Value {
        self.builder.known(self.types.text(text), span)
    }

    fn simple(&mut self, ty: Type, span: Span) -> Value {
        self.builder.known(self.types.make(ty), span)
    }

    fn link(&self) -> Value {
        self.types.store().symbol(PROTOTYPE)
    }

    fn lookup(&mut self, object: Value, name: &str, span: Span) -> Value {
        let key = self.text(name, span);
        self.term(Form::Lookup(self.link(), object, key), span)
    }

    /// What passes a test of kinds.
    fn keep(&mut self, term: Value, kinds: u32, span: Span) -> Value {
        self.term(Form::Keep(term, kinds, self.types.make(Type::Str)), span)
    }

    fn or_undefined(&mut self, term: Value, span: Span) -> Value {
        let form = Form::Choice(term, self.base("Undefined", span));
        self.term(form, span)
    }

    fn report(&mut self, kind: ProblemKind, span: Span, message: impl Into<String>) {
        self.builder.problems.push(Problem::new(kind, span, message));
    }

    /// Refuses a construct, and gives a term that fits everywhere.
    fn unchecked(&mut self, what: &str, span: Span) -> Value {
        self.report(ProblemKind::Unchecked, span, format!("{what} cannot be checked"));
        self.annotations.pass_over(span);
        self.simple(Type::Any, span)
    }
}
