//! Dependent JavaScript to the core language (section 7.1).

mod annotations;
mod calls;
mod classes;
mod directives;
mod expressions;
mod functions;
mod literals;
mod modules;
mod patterns;
mod references;
mod statements;

use isopath_vocabulary::refined::{Logic, kinds};
use oxc_ast::ast;
use oxc_ast_visit::Visit;
use oxc_semantic::{Scoping, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Binder, Expr, Kind, Name, Program, Storage};
use super::{Parsed, problem};
use crate::annotated::{counters, restrictions};
use crate::{Problem, ProblemKind, Span};
use annotations::Annotations;

const MAX_NESTING: usize = 4000;

pub(crate) fn desugar<'a>(program: &'a ast::Program<'a>, scoping: &'a Scoping, logic: &'a Logic) -> Parsed<Program> {
    let (uses, prototype_writes, targets, node_assert, temporaries, depth, steps, chains, exports, base) =
        Default::default();
    let (annotations, problems, counters) =
        (Annotations::new(program, logic), restrictions(program, scoping), counters(program, scoping));
    let mut mentions = Mentions { logic, all: FxHashSet::default(), has_converters: false };
    mentions.visit_program(program);
    let mut this = Desugarer {
        logic,
        scoping,
        annotations,
        uses,
        prototype_writes,
        targets,
        node_assert,
        temporaries,
        depth,
        steps,
        chains,
        exports,
        base,
        problems,
        counters,
        has_converters: mentions.has_converters,
    };
    this.collect_macros(program)?;
    let items = this.module(program)?;
    this.annotations.finish()?;
    let (Desugarer { uses, prototype_writes, problems, .. }, mentions) = (this, mentions.all);
    Ok(Program { items, is_script: true, uses, prototype_writes, mentions, problems })
}

struct Mentions<'a> {
    logic: &'a Logic,
    all: FxHashSet<isopath_engine::Value>,
    has_converters: bool,
}

impl<'a> Visit<'a> for Mentions<'_> {
    fn enter_node(&mut self, kind: oxc_ast::AstKind<'a>) {
        let defined = match kind {
            oxc_ast::AstKind::ObjectProperty(it) => it.key.static_name(),
            oxc_ast::AstKind::MethodDefinition(it) => it.key.static_name(),
            oxc_ast::AstKind::PropertyDefinition(it) => it.key.static_name(),
            oxc_ast::AstKind::AssignmentExpression(it) => {
                it.left.as_member_expression().and_then(|it| it.static_property_name()).map(Into::into)
            }
            _ => None,
        };
        self.has_converters |= matches!(defined.as_deref(), Some("toString" | "valueOf"));
        let name = match kind {
            oxc_ast::AstKind::IdentifierName(it) => it.name.as_str(),
            oxc_ast::AstKind::IdentifierReference(it) => it.name.as_str(),
            oxc_ast::AstKind::StringLiteral(it) => it.value.as_str(),
            _ => return,
        };
        self.all.insert(self.logic.store().symbol(name));
    }
}

struct Desugarer<'a> {
    logic: &'a Logic,
    scoping: &'a Scoping,
    annotations: Annotations<'a>,
    uses: Vec<String>,
    prototype_writes: FxHashMap<Name, u32>,
    /// The enclosing statements of this function that can be left, innermost last.
    targets: Vec<statements::Target<'a>>,
    /// The variable that holds Node's `assert`.
    node_assert: Option<Name>,
    temporaries: u32,
    depth: usize,
    /// What the pattern that is being taken apart has come to so far.
    steps: Vec<Expr>,
    /// The labels that a `?.` leaves, innermost last.
    chains: Vec<Name>,
    exports: Vec<Expr>,
    /// The base of the enclosing class, and whether the member is static.
    base: Option<(Name, bool)>,
    problems: Vec<Problem>,
    counters: FxHashSet<SymbolId>,
    /// Whether some object is given a `toString` or a `valueOf`.
    has_converters: bool,
}

fn unsupported<T>(span: Span, what: &str) -> Parsed<T> {
    problem(ProblemKind::Unchecked, span, format!("Dependent JavaScript has no {what}"))
}

impl<'a> Desugarer<'a> {
    fn global(&self, text: &str) -> Name {
        Name { text: self.logic.store().symbol(text), id: 0 }
    }

    fn temporary(&mut self) -> Name {
        self.temporaries += 1;
        Name { id: self.temporaries, ..self.global("") }
    }

    fn name(&self, identifier: &ast::IdentifierReference) -> Name {
        let symbol = self.scoping.get_reference(identifier.reference_id()).symbol_id();
        Name { id: symbol.map_or(0, |symbol| symbol.index() as u32 + 1), ..self.global(&identifier.name) }
    }

    fn binder(&self, identifier: &ast::BindingIdentifier, is_shared: bool) -> Binder {
        let symbol = identifier.symbol_id();
        let is_assigned = self.scoping.get_resolved_references(symbol).any(|reference| reference.is_write());
        let is_mutable = is_shared || is_assigned || !self.scoping.symbol_redeclarations(symbol).is_empty();
        Binder {
            name: Name { id: symbol.index() as u32 + 1, ..self.global(&identifier.name) },
            span: identifier.span,
            storage: if is_mutable { Storage::Mutable } else { Storage::Constant },
        }
    }

    fn undefined(&self, span: Span) -> Expr {
        Expr::new(span, Kind::Literal(self.logic.constant(kinds::UNDEFINED)))
    }

    fn text(&self, text: &str, span: Span) -> Expr {
        Expr::new(span, Kind::Literal(self.logic.text(text)))
    }

    /// Adds a binding of the value to `items`, and returns its name.
    fn named(&mut self, value: Expr, items: &mut Vec<Expr>) -> Name {
        let (name, span) = (self.temporary(), value.span);
        let binder = Binder { name, span, storage: Storage::None };
        items.push(Expr::new(span, Kind::Let { binder, invariant: None, value: Some(value.into()) }));
        name
    }

    /// The same, but returns how to use it.
    fn once(&mut self, value: Expr, items: &mut Vec<Expr>) -> impl Fn() -> Expr + use<> {
        let (span, name) = (value.span, self.named(value, items));
        move || Expr::new(span, Kind::Name(name))
    }

    /// `value === undefined`, or with `==` also for null.
    fn is_missing(&self, value: Expr, operator: &'static str) -> Expr {
        let span = value.span;
        Expr::new(span, Kind::Binary(operator, value.into(), self.undefined(span).into()))
    }

    fn warn(&mut self, span: Span, message: String) {
        if self.problems.iter().all(|known| known.message != message) {
            self.problems.push(Problem::new(ProblemKind::Assumed, span, message));
        }
    }

    fn nested(&mut self, span: Span, desugar: impl FnOnce(&mut Self) -> Parsed<Kind>) -> Parsed<Expr> {
        if self.depth == MAX_NESTING {
            return Err(crate::Problem::too_deep(span, MAX_NESTING));
        }
        self.depth += 1;
        let kind = desugar(self)?;
        self.depth -= 1;
        Ok(Expr::new(span, kind))
    }
}

/// Lets a function take the named type of what it is assigned to.
fn call_after(value: &mut Expr, text: isopath_engine::Value) {
    if let Kind::Function(function) = &mut value.kind {
        function.called = Some(text);
    }
}
