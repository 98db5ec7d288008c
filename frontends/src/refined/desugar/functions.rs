//! Functions and their parameters.

use oxc_ast::ast;
use oxc_span::GetSpan;

use super::{Desugarer, unsupported};
use crate::Span;
use crate::annotated;
use crate::refined::{Binder, Expr, Function, Kind, Parsed, Pattern, Storage};

impl<'a> Desugarer<'a> {
    pub(super) fn function(&mut self, function: &'a ast::Function<'a>) -> Parsed<Function> {
        self.function_with(function, Self::function_body)
    }

    pub(super) fn function_with(
        &mut self,
        function: &'a ast::Function<'a>,
        desugar: impl FnOnce(&mut Self, &'a ast::FunctionBody<'a>) -> Parsed<Expr>,
    ) -> Parsed<Function> {
        let Some(body) = function.body.as_ref().filter(|_| !function.r#async && !function.generator) else {
            return unsupported(function.span, "generators, async functions or overloads");
        };
        let this = Binder { name: self.global("this"), span: Span::empty(function.span.start), storage: Storage::None };
        let mut desugared = self.closure(this, &function.params, [function.span, body.span], |it| desugar(it, body))?;
        desugared.names.extend(function.id.as_ref().map(|id| self.binder(id, false)));
        desugared.called = desugared.names.first().map(|binder| binder.name.text);
        Ok(desugared)
    }

    pub(super) fn arrow(&mut self, arrow: &'a ast::ArrowFunctionExpression<'a>) -> Parsed<Function> {
        let unused = Binder { name: self.temporary(), span: arrow.span, storage: Storage::None };
        self.closure(unused, &arrow.params, [arrow.span, arrow.body.span()], |this| match &arrow.body {
            ast::ArrowFunctionBody::FunctionBody(body) => this.function_body(body),
            body => this.expression(body.to_expression()),
        })
    }

    fn function_body(&mut self, body: &'a ast::FunctionBody<'a>) -> Parsed<Expr> {
        let mut items = self.body(&body.directives, &body.statements)?;
        let end = Span::sized(body.span.end - 1, 1);
        items.push(Expr::new(end, Kind::Return(self.undefined(end).into())));
        Ok(Expr::new(body.span, Kind::Block(items)))
    }

    /// The variable for a parameter. What takes a pattern apart is added to `first`.
    fn parameter(&mut self, pattern: annotated::Pattern<'a>, span: Span, first: &mut Vec<Expr>) -> Parsed<Binder> {
        if let annotated::Pattern::Declared(id) = pattern {
            return Ok(self.binder(id, false));
        }
        let binder = Binder { name: self.temporary(), span, storage: Storage::Constant };
        self.take_apart(&pattern, Expr::new(span, Kind::Name(binder.name)), first).map(|()| binder)
    }

    fn closure(
        &mut self,
        this: Binder,
        parameters: &'a ast::FormalParameters<'a>,
        [span, body_span]: [Span; 2],
        body: impl FnOnce(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Function> {
        let ty = self.annotations.read([parameters.span.end, body_span.start], |cursor| {
            cursor.eat("new");
            cursor.ty()
        })?;
        let (mut patterns, mut first, targets) =
            (vec![Pattern::Name(this)], Vec::new(), std::mem::take(&mut self.targets));
        for parameter in &parameters.items {
            let pattern = annotated::Pattern::of_binding(&parameter.pattern).or(parameter.initializer.as_deref());
            patterns.push(Pattern::Name(self.parameter(pattern, parameter.span, &mut first)?));
        }
        let rest = parameters
            .rest
            .as_ref()
            .map(|it| self.parameter(annotated::Pattern::of_binding(&it.rest.argument), it.span, &mut first));
        let (others, mut body) = (rest.transpose()?, body(self)?);
        if !first.is_empty() {
            body = Expr::new(body.span, Kind::Block(first.into_iter().chain([body]).collect()));
        }
        self.targets = targets;
        Ok(Function { span, pattern: Pattern::Tuple(patterns), others, body, ty, called: None, names: Vec::new() })
    }
}
