//! Classes, functions and variables.

use isopath_vocabulary::{Fact, Id, Kind, Part, THIS};
use ruff_python_ast::{Expr, Parameters, Stmt, StmtClassDef, StmtFunctionDef};

use super::types::{AWAITED, ENTERED};
use super::{INSTANCE, Lowerer, blocks};
use crate::Span;
use crate::python::{KEYWORD_ONLY, span};
use crate::script::{Function, Timeline};

/// Where a block stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a> {
    /// The type whose members its names are. A function has none.
    owner: Option<Id>,
    /// In a class, its name and the function that a call of it runs.
    class: Option<(&'a str, Id)>,
    /// In a method, its parameters and the type of the first.
    method: Option<(&'a Parameters, Id)>,
}

impl Scope<'_> {
    pub(super) fn module(exports: Id) -> Self {
        Scope { owner: Some(exports), ..Scope::default() }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn block(&mut self, scope: Scope<'a>, body: &'a [Stmt]) {
        let mut previous = None;
        for statement in body {
            match statement {
                Stmt::ClassDef(class) => self.class(scope, class),
                Stmt::FunctionDef(it) => {
                    // One function stands for all the overloads of a name.
                    let overloaded = previous.filter(|(name, _)| *name == it.name.as_str()).map(|(_, id)| id);
                    previous = self.function(scope, it, overloaded).map(|id| (it.name.as_str(), id));
                }
                Stmt::Assign(it) => {
                    it.targets.iter().for_each(|target| self.variable(scope, target, None, Some(&it.value)))
                }
                Stmt::AnnAssign(it) => self.variable(scope, &it.target, Some(&it.annotation), it.value.as_deref()),
                Stmt::TypeAlias(it) => {
                    let alias = self.alias(&it.value);
                    scope
                        .owner
                        .zip(it.name.as_name_expr())
                        .into_iter()
                        .for_each(|(owner, name)| self.member(owner, &name.id, alias));
                }
                other => blocks(other).into_iter().for_each(|block| self.block(scope, block)),
            }
        }
    }

    fn class(&mut self, scope: Scope<'a>, class: &'a StmtClassDef) {
        let (name, at) = (class.name.as_str(), span(&class.name));
        let [value, instance] = [(); 2].map(|()| self.node(Kind::Place, name, at));
        let constructor = self.signature(name, Span::new(at.start, span(class).end));
        scope.owner.into_iter().for_each(|owner| self.member(owner, name, Some(value)));
        self.member(value, INSTANCE, Some(instance));
        self.member(value, "$call", Some(constructor));
        self.state(Fact::DeclaredResult, &[constructor, instance]);
        self.close(instance, span(class).source_text(self.source));
        if class.decorator_list.iter().any(|it| !span(it).source_text(self.source).contains("dataclass")) {
            self.with_part(instance, None);
        }
        self.also(value, Some(instance));
        for written in class.bases() {
            let plain = written.as_subscript_expr().map_or(written, |it| &it.value);
            if !matches!(self.standard_name(plain), Some("object" | "Generic" | "ABC")) {
                let base = self.instance(written);
                self.with_part(instance, base);
                let base = base.filter(|_| self.code.is_some());
                base.into_iter().for_each(|base| self.state(Fact::DeclaredSubtype, &[instance, base]));
            }
        }
        self.block(Scope { owner: Some(instance), class: Some((name, constructor)), method: None }, &class.body);
    }

    /// A function that has no code. Only outside the user's code is it a callee.
    fn signature(&mut self, name: &str, at: Span) -> Id {
        let (id, timeline) = (self.node(Kind::Function, name, at), Timeline::default());
        if self.code.is_none() {
            let name = Some(name.to_owned());
            self.output.notes.signatures.push(Function { id, parent: Some(0), span: at, name, timeline });
        }
        id
    }

    fn function(&mut self, scope: Scope<'a>, definition: &'a StmtFunctionDef, overloaded: Option<Id>) -> Option<Id> {
        let (name, parameters) = (definition.name.as_str(), &*definition.parameters);
        let is_marked = |end: &str| {
            let decorators = definition.decorator_list.iter().map(|it| &it.expression);
            decorators.map(|it| span(it).source_text(self.source)).any(|it| it.ends_with(end))
        };
        let [is_static, is_getter, is_setter, is_manager] =
            ["staticmethod", "property", "etter", "contextmanager"].map(is_marked);
        let receiver = scope.class.and(scope.owner).filter(|_| !is_static);
        let function = match (&self.code, scope.class) {
            (Some(code), _) => code.get(&span(&definition.name))?[0],
            (None, _) if let Some(function) = overloaded => function,
            (None, class) => {
                let start =
                    span(definition).start + span(definition).source_text(self.source).find("def ").unwrap_or(0) as u32;
                let name = class.map_or(name.to_owned(), |(class, _)| format!("{class}.{name}"));
                self.signature(&name, Span::new(start, span(definition).end))
            }
        };
        self.parameters(function, parameters, receiver);
        let result = self.result(definition, is_manager);
        result.into_iter().for_each(|ty| self.state(Fact::DeclaredResult, &[function, ty]));
        if let Some((_, constructor)) = scope.class.filter(|_| name == "__init__") {
            self.parameters(constructor, parameters, receiver);
        }
        if let Some(owner) = scope.owner.filter(|_| !is_setter) {
            self.member(owner, name, if is_getter { result } else { Some(function) });
            if name == "__call__" {
                self.member(owner, "$call", Some(function));
            }
        }
        if self.code.is_some() || receiver.is_some() {
            self.block(Scope { method: receiver.map(|it| (parameters, it)), ..Scope::default() }, &definition.body);
        }
        Some(function)
    }

    fn parameters(&mut self, function: Id, parameters: &Parameters, receiver: Option<Id>) {
        let (first, count) =
            (receiver.map_or(0, |_| THIS), (parameters.posonlyargs.len() + parameters.args.len()) as i32);
        for (index, parameter) in (0..).zip(parameters.iter_non_variadic_params()) {
            let position = if index < count { first + index } else { KEYWORD_ONLY - (index - count) };
            let own = receiver.filter(|_| self.code.is_some() && parameter.name().as_str() == "self");
            let ty = if position == THIS { own } else { parameter.annotation().and_then(|it| self.ty(it)) };
            ty.into_iter().for_each(|ty| self.state(Fact::DeclaredParameter, &[function, position as u32, ty]));
        }
    }

    fn result(&mut self, definition: &StmtFunctionDef, is_manager: bool) -> Option<Id> {
        let (written, first) = (definition.returns.as_deref(), definition.parameters.iter_non_variadic_params().next());
        let text = |it: &Expr| span(it).source_text(self.source);
        let last = definition.body.last().and_then(|it| it.as_return_stmt()?.value.as_deref());
        // `def copy(self: T) -> T`, or a plain `return self`
        let is_self = first.is_some_and(|it| it.name().as_str() == "self")
            && match written {
                Some(written) => first.and_then(|it| it.annotation()).map(text) == Some(text(written)),
                None => last.map(text) == Some("self"),
            };
        let (slot, inner) = match written {
            _ if is_self => (None, Some(self.scripts.ids.builtin("declared this"))),
            Some(Expr::Subscript(it)) if is_manager => {
                (Some(ENTERED), self.ty(it.slice.as_tuple_expr().and_then(|it| it.elts.first()).unwrap_or(&it.slice)))
            }
            Some(written) => {
                let is_generator = text(written).contains("AsyncIter") || text(written).contains("AsyncGenerator");
                (Some(AWAITED).filter(|_| definition.is_async && !is_generator), self.ty(written))
            }
            None => (None, None),
        };
        let Some((slot, inner)) = slot.zip(inner) else { return inner };
        let outer = self.scripts.ids.part(inner, Part::Cell, self.key(slot));
        self.member(outer, slot, Some(inner));
        Some(outer)
    }

    fn variable(&mut self, scope: Scope<'a>, target: &Expr, annotation: Option<&Expr>, value: Option<&Expr>) {
        let annotation = annotation.filter(|it| self.standard_name(it) != Some("TypeAlias"));
        if let Some(annotation) = annotation
            && let Some(&[function, node]) = self.code.as_ref().and_then(|code| code.get(&span(annotation)))
            && let Some(ty) = self.ty(annotation)
        {
            self.state(Fact::Annotated, &[function, node, ty]);
        }
        let (owner, name) = match target {
            Expr::Name(it) => (scope.owner, it.id.as_str()),
            Expr::Attribute(it) if it.value.as_name_expr().is_some_and(|base| base.id == "self") => {
                (scope.method.map(|it| it.1), it.attr.as_str())
            }
            Expr::Tuple(it) => return it.iter().for_each(|target| self.variable(scope, target, None, None)),
            _ => return,
        };
        if let Some(owner) = owner {
            let ty = annotation.and_then(|it| self.ty(it)).or_else(|| self.evident(scope, value?));
            self.member(owner, name, ty);
        }
    }

    /// The type of a variable that has only a value. In a class, that of a call may be a descriptor's.
    fn evident(&mut self, scope: Scope<'a>, value: &Expr) -> Option<Id> {
        match (value, scope.method) {
            (Expr::Call(call), _) if self.standard_name(&call.func) == Some("TypeVar") => {
                self.alias(&call.arguments.find_keyword("bound")?.value)
            }
            (Expr::Call(call), _) if scope.class.is_none() && self.code.is_none() => {
                let made = self.instance(&call.func)?;
                let node = self.node(Kind::Place, span(&*call.func).source_text(self.source), span(&*call.func));
                self.also(node, Some(made));
                Some(node)
            }
            (Expr::Name(name), Some((parameters, _))) => self.ty(parameters.find(&name.id)?.annotation()?),
            (Expr::Name(_) | Expr::Attribute(_), None) if scope.class.is_none() => self.value(value),
            (Expr::Subscript(_) | Expr::BinOp(_), None) if scope.class.is_none() => self.alias(value),
            _ => None,
        }
    }

    /// `Entry = Door | Gate` can stand for a class in an annotation.
    fn alias(&mut self, written: &Expr) -> Option<Id> {
        let ty = self.ty(written)?;
        let alias = self.node(Kind::Place, "alias", span(written));
        self.member(alias, INSTANCE, Some(ty));
        Some(alias)
    }
}
