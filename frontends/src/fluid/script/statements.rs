//! Statements, and the ways between them.

use isopath_engine::Value;
use isopath_vocabulary::fluid::Type;
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::flow::{Flow, Path};
use super::survey::DELETION;
use crate::ProblemKind;
use crate::annotated::{Pattern, global_method};

/// What a `break` or a `continue` may leave.
pub(super) struct Exit<'a> {
    label: Option<&'a str>,
    breaks: Vec<Flow<'a>>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement<'a>]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, statement: &'a Statement<'a>) {
        let span = statement.span();
        match statement {
            Statement::BlockStatement(block) => self.statements(&block.body),
            Statement::ExpressionStatement(it) => {
                if let Expression::AssignmentExpression(assignment) = &it.expression {
                    self.annotations.shift(span.start, assignment.right.span().start);
                }
                self.expression(&it.expression);
            }
            Statement::IfStatement(it) => {
                let [yes, no] = self.condition(&it.test);
                self.flow = yes;
                self.statement(&it.consequent);
                let after = std::mem::replace(&mut self.flow, no);
                it.alternate.iter().for_each(|alternate| self.statement(alternate));
                self.join(after);
            }
            Statement::ReturnStatement(it) => {
                let value = match &it.argument {
                    Some(value) => self.outcome(value),
                    None => self.base("Undefined", span),
                };
                self.body.returns.push(value);
                self.leave();
            }
            Statement::ThrowStatement(it) => _ = (self.expression(&it.argument), self.leave()),
            Statement::ContinueStatement(_) => _ = self.leave(),
            Statement::BreakStatement(it) => {
                let (label, flow) = (it.label.as_ref().map(|label| label.name.as_str()), self.leave());
                let exit = self.body.exits.iter_mut().rfind(|exit| exit.label == label);
                exit.into_iter().for_each(|exit| exit.breaks.push(flow.clone()));
            }
            Statement::LabeledStatement(it) => {
                self.breakable(Some(it.label.name.as_str()), |this| this.statement(&it.body))
            }
            Statement::WhileStatement(it) => self.repeat(span, Some(&it.test), &it.body, None),
            Statement::ForStatement(it) => {
                match &it.init {
                    Some(ForStatementInit::VariableDeclaration(declaration)) => self.declaration(declaration),
                    Some(init) => _ = self.expression(init.to_expression()),
                    None => {}
                }
                let start = it.init.as_ref().map_or(span.start, |init| init.span().end);
                self.repeat(Span::new(start, span.end), it.test.as_ref(), &it.body, it.update.as_ref());
            }
            Statement::DoWhileStatement(it) => self.breakable(None, |this| {
                this.forget_within(span);
                let start = this.flow.clone();
                this.statement(&it.body);
                // A `continue` may come to the test from anywhere in the body.
                this.flow = start;
                let [_, no] = this.condition(&it.test);
                this.flow = no;
            }),
            Statement::ForInStatement(it) => {
                let object = self.expression(&it.right);
                self.builder.fits(object, self.types.base("Object"));
                let key = self.simple(Type::Str, it.left.span());
                self.for_each(span, &it.left, key, &it.body, None);
            }
            Statement::ForOfStatement(it) if it.r#await => _ = self.unchecked("`for await`", span),
            Statement::ForOfStatement(it) => {
                let element = self.element(&it.right);
                let owner = match &it.right {
                    Expression::CallExpression(call)
                        if global_method(&call.callee, "Object", self.scoping) == Some("keys") =>
                    {
                        call.arguments
                            .first()
                            .and_then(Argument::as_expression)
                            .filter(|_| !self.survey.written.contains(DELETION))
                    }
                    _ => None,
                };
                self.for_each(span, &it.left, element, &it.body, owner);
            }
            Statement::SwitchStatement(it) => self.breakable(None, |this| this.switch(it)),
            Statement::TryStatement(it) => self.attempt(it),
            Statement::WithStatement(_) => _ = self.unchecked("`with`", span),
            Statement::EmptyStatement(_) | Statement::DebuggerStatement(_) => {}
            _ => match statement.as_declaration() {
                Some(declaration) => self.any_declaration(declaration),
                None => self.module_declaration(statement.to_module_declaration()),
            },
        }
    }

    pub(super) fn any_declaration(&mut self, declaration: &'a Declaration<'a>) {
        match declaration {
            Declaration::VariableDeclaration(variables) => self.declaration(variables),
            Declaration::FunctionDeclaration(function) => _ = self.function_declaration(function),
            Declaration::ClassDeclaration(class) => _ = self.class(class),
            _ => _ = self.unchecked("TypeScript", declaration.span()),
        }
    }

    fn breakable(&mut self, label: Option<&'a str>, inner: impl FnOnce(&mut Self)) {
        self.body.exits.push(Exit { label, breaks: Vec::new() });
        inner(self);
        self.body.exits.pop().into_iter().flat_map(|exit| exit.breaks).for_each(|flow| self.join(flow));
    }

    fn repeat(
        &mut self,
        span: Span,
        test: Option<&'a Expression<'a>>,
        body: &'a Statement<'a>,
        update: Option<&'a Expression<'a>>,
    ) {
        self.breakable(None, |this| {
            this.forget_within(span);
            let [yes, no] = match test {
                Some(test) => this.condition(test),
                None => [this.leave(), this.leave()],
            };
            this.flow = yes.clone();
            this.statement(body);
            this.flow = yes;
            this.forget_within(body.span());
            update.into_iter().for_each(|update| _ = this.expression(update));
            this.flow = no;
        });
    }

    /// `owner` is the object that the values are keys of.
    fn for_each(
        &mut self,
        span: Span,
        left: &'a ForStatementLeft<'a>,
        value: Value,
        body: &'a Statement<'a>,
        owner: Option<&'a Expression<'a>>,
    ) {
        self.breakable(None, |this| {
            let ((), is_stable) = this.watching(owner.and_then(|it| this.path(it)), |this| this.forget_within(span));
            let (start, pattern) = (this.flow.clone(), Pattern::of_loop(left));
            this.bind(&pattern, value);
            if let (Pattern::Declared(key), Some(object)) = (&pattern, owner.filter(|_| is_stable)) {
                let (mut flows, key) = (this.unchanged(), Path(Some(key.symbol_id()), Vec::new()));
                let operands = [(this.path(object), this.again(object)), (Some(key), value)];
                this.note_presence(operands, "own", &mut flows, left.span());
                [this.flow, _] = flows;
            }
            this.statement(body);
            this.flow = start;
        });
    }

    fn switch(&mut self, switch: &'a SwitchStatement<'a>) {
        let is_tested = |it: &Expression<'a>| match it {
            Expression::UnaryExpression(unary) => {
                unary.operator == UnaryOperator::Typeof && self.path(&unary.argument).is_some()
            }
            _ => self.path(it).is_some(),
        };
        // The value is read once, so a case that runs code could change what the path leads to.
        let is_plain = |test: &Expression<'a>| test.is_literal() || self.path(test).is_some();
        let is_tested =
            is_tested(&switch.discriminant) && switch.cases.iter().flat_map(|case| &case.test).all(is_plain);
        self.subject_alone(&switch.discriminant);
        let mut entries = Vec::new();
        for test in switch.cases.iter().map(|case| case.test.as_ref()) {
            entries.push(test.map(|test| {
                if !is_tested {
                    self.expression(test);
                    return self.flow.clone();
                }
                let (_, [yes, no]) = self.equality(&switch.discriminant, test, true, test.span());
                self.flow = no;
                yes
            }));
        }
        let mut unmatched = Some(self.leave());
        for (case, entry) in switch.cases.iter().zip(entries) {
            entry.or_else(|| unmatched.take()).into_iter().for_each(|entry| self.join(entry));
            self.statements(&case.consequent);
        }
        unmatched.into_iter().for_each(|flow| self.join(flow));
    }

    fn attempt(&mut self, attempt: &'a TryStatement<'a>) {
        let (start, earlier) =
            (self.flow.clone(), Vec::from_iter(self.body.exits.iter().map(|exit| exit.breaks.len())));
        self.statements(&attempt.block.body);
        if let Some(handler) = &attempt.handler {
            let done = std::mem::replace(&mut self.flow, start.clone());
            self.forget_within(attempt.block.span);
            if let Some(parameter) = &handler.param {
                let written = self.annotations.after(parameter.span.end);
                let ty = written.map_or(self.types.make(Type::Top), |written| self.resolve(&written));
                if self.types.get(ty) != Type::Top {
                    self.report(
                        ProblemKind::Assumed,
                        parameter.span,
                        "any value may be thrown; that it has this type is assumed",
                    );
                }
                let caught = self.builder.known(ty, parameter.span);
                self.bind(&Pattern::of_binding(&parameter.pattern), caught);
            }
            self.statements(&handler.body.body);
            self.join(done);
        }
        if let Some(finalizer) = &attempt.finalizer {
            // A `break` runs the finalizer on its way.
            let done = self.leave();
            for (index, first) in earlier.into_iter().enumerate() {
                for flow in self.body.exits[index].breaks.split_off(first) {
                    self.flow = flow;
                    self.forget_within(finalizer.span);
                    let flow = self.leave();
                    self.body.exits[index].breaks.push(flow);
                }
            }
            self.flow = start;
            self.forget_within(attempt.span);
            self.statements(&finalizer.body);
            if !self.flow.is_dead {
                self.flow = done;
                self.forget_within(finalizer.span);
            }
        }
    }
}
