//! Dependent JavaScript to the core language (section 7.1).

mod annotations;
mod directives;
mod expressions;
mod references;
mod statements;

use isopath_vocabulary::refined::{Logic, kinds};
use oxc_ast::ast;
use oxc_semantic::Scoping;
use rustc_hash::FxHashMap;

use super::tree::{Binder, Expr, Function, Kind, Name, Pattern, Program, Storage};
use super::{Parsed, problem};
use crate::{ProblemKind, Span};
use annotations::Annotations;

const MAX_NESTING: usize = 4000;

pub(crate) fn desugar<'a>(program: &'a ast::Program<'a>, scoping: &'a Scoping, logic: &'a Logic) -> Parsed<Program> {
    let (uses, prototype_writes, targets, node_assert, temporaries, depth) = Default::default();
    let annotations = Annotations::new(program, logic);
    let mut this =
        Desugarer { logic, scoping, annotations, uses, prototype_writes, targets, node_assert, temporaries, depth };
    this.collect_macros(program)?;
    let items = this.body(&program.directives, &program.body)?;
    this.annotations.finish()?;
    Ok(Program { items, is_script: true, uses: this.uses, prototype_writes: this.prototype_writes })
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
}

fn unsupported<T>(span: Span, what: &str) -> Parsed<T> {
    problem(ProblemKind::Unsupported, span, format!("Dependent JavaScript has no {what}"))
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

    /// Adds a binding of the value to `items`, and returns how to use it.
    fn once(&mut self, value: Expr, items: &mut Vec<Expr>) -> impl Fn() -> Expr + use<> {
        let (name, span) = (self.temporary(), value.span);
        let binder = Binder { name, span, storage: Storage::None };
        items.push(Expr::new(span, Kind::Let { binder, invariant: None, value: Some(value.into()) }));
        move || Expr::new(span, Kind::Name(name))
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

    fn function(&mut self, function: &'a ast::Function<'a>) -> Parsed<Box<Function>> {
        let Some(body) = function.body.as_ref().filter(|_| !function.r#async && !function.generator) else {
            return unsupported(function.span, "generators, async functions or overloads");
        };
        let this = Binder { name: self.global("this"), span: Span::empty(function.span.start), storage: Storage::None };
        let mut desugared = self.closure(this, &function.params, body.span, |it| it.function_body(body))?;
        desugared.names.extend(function.id.as_ref().map(|id| self.binder(id, false)));
        desugared.called = desugared.names.first().map(|binder| binder.name.text);
        Ok(desugared)
    }

    fn function_body(&mut self, body: &'a ast::FunctionBody<'a>) -> Parsed<Expr> {
        let mut items = self.body(&body.directives, &body.statements)?;
        let end = Span::sized(body.span.end - 1, 1);
        items.push(Expr::new(end, Kind::Return(self.undefined(end).into())));
        Ok(Expr::new(body.span, Kind::Block(items)))
    }

    fn closure(
        &mut self,
        this: Binder,
        parameters: &'a ast::FormalParameters<'a>,
        body_span: Span,
        body: impl FnOnce(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Box<Function>> {
        let ty = self.annotations.read([parameters.span.end, body_span.start], |cursor| {
            cursor.eat("new");
            cursor.ty()
        })?;
        let mut patterns = vec![Pattern::Name(this)];
        for parameter in &parameters.items {
            match &parameter.pattern {
                ast::BindingPattern::BindingIdentifier(id) if parameter.initializer.is_none() => {
                    patterns.push(Pattern::Name(self.binder(id, false)));
                }
                _ => return unsupported(parameter.span, "destructuring or default values"),
            }
        }
        if let Some(rest) = &parameters.rest {
            return unsupported(rest.span, "rest parameters");
        }
        let targets = std::mem::take(&mut self.targets);
        let body = body(self)?;
        self.targets = targets;
        Ok(Function { pattern: Pattern::Tuple(patterns), body, ty, called: None, names: Vec::new() }.into())
    }
}

/// Lets a function take the named type of what it is assigned to.
fn call_after(value: &mut Expr, text: isopath_engine::Value) {
    if let Kind::Function(function) = &mut value.kind {
        function.called = Some(text);
    }
}
