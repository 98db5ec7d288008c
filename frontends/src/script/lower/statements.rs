use isopath_vocabulary::{Fact, Kind, Kinds};
use oxc_ast::ast::{
    Declaration, ExportDefaultDeclarationKind, Expression, ForStatementInit, ForStatementLeft, Function, Statement,
    SwitchStatement, TryStatement, VariableDeclaration,
};
use oxc_ast::match_module_declaration;
use oxc_span::{GetSpan, Span};

use super::flow::{Env, JumpTarget};
use super::functions::Shape;
use super::keys::Property;
use super::variables::Home;
use super::{Lowerer, Val};
use crate::script::notes::Effect;

/// The parts of a loop, in the order in which an iteration runs them.
struct Loop<'e, 't> {
    span: Span,
    test: Option<&'e Expression<'t>>,
    body: &'e Statement<'t>,
    update: Option<&'e Expression<'t>>,
    last_test: Option<&'e Expression<'t>>,
}

impl Lowerer<'_> {
    pub(super) fn block(&mut self, statements: &[Statement]) {
        statements.iter().filter_map(declared_function).for_each(|function| self.declare_function(function));
        for statement in statements.iter().filter(|statement| !matches!(statement, Statement::FunctionDeclaration(_))) {
            self.statement(statement, &[]);
        }
    }

    fn declare_function(&mut self, function: &Function) {
        let Some(name) = function.id.as_ref().filter(|_| function.body.is_some()) else { return };
        let id = match self.variables[name.symbol_id().index()].home {
            Home::Fixed(id) if self.ids.kind(id) == Kind::Function && id != self.body.id => id,
            _ => self.node_of(Kind::Function, name.name.as_str()),
        };
        let value = self.function(id, Shape::of(function, ""));
        self.bind_identifier(name, value);
    }

    fn statement(&mut self, statement: &Statement, labels: &[String]) {
        let plain = |span, body| Loop { span, test: None, body, update: None, last_test: None };
        match statement {
            Statement::EmptyStatement(_) | Statement::DebuggerStatement(_) => {}
            Statement::BlockStatement(block) => self.block(&block.body),
            Statement::ExpressionStatement(statement) => drop(self.expression(&statement.expression)),
            Statement::FunctionDeclaration(function) => self.declare_function(function),
            match_module_declaration!(Statement) => self.module_declaration(statement.to_module_declaration()),
            Statement::ReturnStatement(statement) => {
                let value = statement.argument.as_ref().map_or(self.known.undefined, |value| self.expression(value));
                self.return_value(value);
            }
            Statement::ThrowStatement(statement) => {
                let value = self.expression(&statement.argument);
                let is_fresh = self.ids.kind(value.node) != Kind::Place
                    || matches!(statement.argument, Expression::NewExpression(_));
                self.raise(value, is_fresh);
                self.body.env.dead = true;
            }
            Statement::IfStatement(statement) => {
                let fork = self.fork(&statement.test);
                self.statement(&statement.consequent, &[]);
                let held = self.resume(fork.otherwise);
                if held.dead {
                    self.keep_exclusion(&statement.test);
                }
                statement.alternate.iter().for_each(|alternate| self.statement(alternate, &[]));
                self.merge(held);
            }
            Statement::WhileStatement(it) => {
                self.repeat(Loop { test: Some(&it.test), ..plain(it.span, &it.body) }, labels, |_| None)
            }
            Statement::DoWhileStatement(it) => {
                self.repeat(Loop { last_test: Some(&it.test), ..plain(it.span, &it.body) }, labels, |_| None)
            }
            Statement::ForStatement(it) => {
                match &it.init {
                    Some(ForStatementInit::VariableDeclaration(declaration)) => self.variable_declaration(declaration),
                    Some(init) => drop(self.expression(init.to_expression())),
                    None => {}
                }
                let span = Span::new(it.init.as_ref().map_or(it.span.start, |init| init.span().end), it.span.end);
                self.repeat(
                    Loop { test: it.test.as_ref(), update: it.update.as_ref(), ..plain(span, &it.body) },
                    labels,
                    |_| None,
                );
            }
            Statement::ForInStatement(it) => {
                let object = self.expression(&it.right);
                self.repeat(plain(it.span, &it.body), labels, |this| this.next(&it.left, |this| this.key_of(object)));
            }
            Statement::ForOfStatement(it) => {
                let source = self.expression(&it.right);
                let element = |this: &mut Self| match (this.element(source, it.right.span()), it.r#await) {
                    (element, false) => element,
                    (element, true) => {
                        this.effect(Effect::Suspend);
                        this.awaited(element)
                    }
                };
                self.repeat(plain(it.span, &it.body), labels, |this| this.next(&it.left, element));
            }
            Statement::BreakStatement(jump) => self.jump(jump.label.as_ref().map(|label| label.name.as_str()), false),
            Statement::ContinueStatement(jump) => self.jump(jump.label.as_ref().map(|label| label.name.as_str()), true),
            Statement::LabeledStatement(labelled) => {
                let labels = [labels, &[labelled.label.name.to_string()]].concat();
                self.breakable(&labels, false, false, |this| this.statement(&labelled.body, &labels));
            }
            Statement::SwitchStatement(switch) => self.breakable(&[], true, false, |this| this.switch(switch)),
            Statement::TryStatement(statement) => self.try_statement(statement),
            Statement::WithStatement(with) => {
                // Any name in the body may be one of the object's, so they are out of sight.
                let object = self.expression(&with.object);
                self.escape(object);
                self.statement(&with.body, &[]);
            }
            _ => self.declaration(statement.to_declaration()),
        }
    }

    /// Function declarations are not lowered here: their block has hoisted them.
    pub(super) fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            _ if declaration.declare() => {}
            Declaration::VariableDeclaration(declaration) => self.variable_declaration(declaration),
            Declaration::ClassDeclaration(class) => drop(self.class(class, "")),
            Declaration::TSEnumDeclaration(declaration) => self.enum_declaration(declaration),
            Declaration::TSNamespaceDeclaration(declaration) => drop(self.namespace_declaration(declaration)),
            Declaration::TSImportEqualsDeclaration(declaration) => self.import_equals(declaration),
            _ => {}
        }
    }

    fn variable_declaration(&mut self, declaration: &VariableDeclaration) {
        for declarator in &declaration.declarations {
            let name = declarator.id.get_identifier_name();
            let value = match &declarator.init {
                Some(init) => self.named(init, name.as_deref().unwrap_or_default()),
                None if declaration.kind.is_var() => continue,
                None => self.known.undefined,
            };
            self.bind(&declarator.id, value);
            if let (Some(name), Some(init)) = (name, &declarator.init) {
                self.keep_test(&name, init);
            }
            if declaration.kind.is_using() {
                for name in ["dispose", "asyncDispose"] {
                    let key = Property::Named(self.ids.key(isopath_vocabulary::key::Key::Symbol(name)));
                    let site = self.invoke(value, key, &[]);
                    self.note_site(
                        site,
                        super::access::Need::Read,
                        super::access::Written::call(declarator.span, None),
                    );
                }
            }
        }
    }

    fn key_of(&mut self, object: Val) -> Val {
        let (key, object) = (self.node(("key", self.label(object))), self.operand(object));
        self.emit(Fact::Enumerate, [key, object]);
        key.into()
    }

    /// Starts an iteration of `for…in` or `for…of`, and returns the state in which there is none left.
    fn next(&mut self, target: &ForStatementLeft, value: impl FnOnce(&mut Self) -> Val) -> Option<Env> {
        let value = value(self);
        let done = self.split(value, Kinds::ANY, Kinds::ANY, None);
        match target {
            ForStatementLeft::VariableDeclaration(declaration) => {
                declaration.declarations.iter().for_each(|declarator| self.bind(&declarator.id, value));
            }
            target => self.assign_target(target.to_assignment_target(), value),
        }
        Some(done)
    }

    fn repeat(&mut self, parts: Loop, labels: &[String], start: impl FnOnce(&mut Self) -> Option<Env>) {
        self.breakable(labels, true, true, |this| {
            let head = this.enter_loop(parts.span);
            let early = start(this).or_else(|| parts.test.map(|test| this.fork(test).otherwise));
            this.statement(parts.body, &[]);
            let continues = this.body.jumps.last_mut().map(|target| std::mem::take(&mut target.continues));
            continues.into_iter().flatten().for_each(|env| this.merge(env));
            parts.update.map(|update| this.expression(update));
            let late = parts.last_test.map(|test| this.fork(test).otherwise);
            this.close_loop(head);
            early.into_iter().chain(late).for_each(|env| this.merge(env));
        });
    }

    fn breakable(&mut self, labels: &[String], takes_break: bool, takes_continue: bool, body: impl FnOnce(&mut Self)) {
        self.body.jumps.push(JumpTarget {
            labels: labels.to_vec(),
            takes_break,
            takes_continue,
            breaks: Vec::new(),
            continues: Vec::new(),
        });
        body(self);
        self.body.jumps.pop().into_iter().flat_map(|target| target.breaks).for_each(|env| self.merge(env));
    }

    fn jump(&mut self, label: Option<&str>, continues: bool) {
        let fits = |target: &&mut JumpTarget| {
            let named = label.map_or(target.takes_break, |label| target.labels.iter().any(|other| other == label));
            named && (target.takes_continue || !continues)
        };
        if let Some(target) = self.body.jumps.iter_mut().rev().find(fits) {
            if continues { &mut target.continues } else { &mut target.breaks }.push(self.body.env.clone());
        }
        self.body.env.dead = true;
    }

    fn switch(&mut self, switch: &SwitchStatement) {
        self.expression(&switch.discriminant);
        let mut entries = Vec::new();
        let before = self.body.env.mentions.clone();
        for case in &switch.cases {
            entries.push(case.test.as_ref().map(|test| {
                self.expression(test);
                let unmatched = self.split(self.known.nothing, Kinds::ANY, Kinds::ANY, Some(&switch.discriminant));
                let mut matched = self.resume(Env { mentions: before.clone(), ..unmatched });
                super::mentions::mention(test, true, true, &mut matched.mentions);
                matched
            }));
        }
        super::mentions::mention(&switch.discriminant, true, false, &mut self.body.env.mentions);
        let mut unmatched = Some(self.body.env.clone());
        self.body.env.dead = true;
        for (case, entry) in switch.cases.iter().zip(entries) {
            entry.or_else(|| unmatched.take()).into_iter().for_each(|env| self.merge(env));
            self.block(&case.consequent);
        }
        unmatched.into_iter().for_each(|env| self.merge(env));
    }

    /// Sends `value` to the nearest `catch` of this function, or to the promise that it returns.
    ///
    /// Any other `catch` sees it only if it `is_fresh`. If all that is thrown again got everywhere, so would all values.
    pub(super) fn raise(&mut self, value: Val, is_fresh: bool) {
        match self.body.handlers.last() {
            Some(&handler) => self.assign(handler, value),
            None if is_fresh => self.assign(self.ids.builtin("thrown"), value),
            None => self.assign(self.ids.builtin("rethrown"), value),
        }
    }

    fn try_statement(&mut self, statement: &TryStatement) {
        let Some(finalizer) = &statement.finalizer else { return self.try_catch(statement) };
        self.body.has_finalizer = true;
        let jumps_before: Vec<_> =
            self.body.jumps.iter().map(|target| (target.breaks.len(), target.continues.len())).collect();
        let (entry, phis) =
            self.watching(Span::new(statement.span.start, finalizer.span.start), |this| this.try_catch(statement));
        let dead = self.body.env.dead;
        self.resume_anywhere(entry, &phis);
        self.block(&finalizer.body);
        // A jump out of the `try` runs the finalizer on its way.
        for (target, (breaks, continues)) in self.body.jumps.iter_mut().zip(jumps_before) {
            let through = target.breaks[breaks..].iter_mut().chain(&mut target.continues[continues..]);
            through
                .filter(|env| env.moment <= self.body.env.moment && !self.body.env.dead)
                .for_each(|env| *env = self.body.env.clone());
        }
        self.body.env.dead |= dead;
    }

    fn try_catch(&mut self, statement: &TryStatement) {
        let Some(handler) = &statement.handler else { return self.block(&statement.block.body) };
        let caught = self.node("caught");
        self.body.handlers.push(caught);
        let (entry, phis) = self.watching(statement.block.span, |this| this.block(&statement.block.body));
        self.body.handlers.pop();
        let finished = self.body.env.clone();
        self.resume_anywhere(entry, &phis);
        if let Some(parameter) = &handler.param {
            self.assign(caught, self.ids.builtin("thrown").into());
            self.bind(&parameter.pattern, caught.into());
        }
        self.block(&handler.body.body);
        self.merge(finished);
    }

    /// Lowers code that may stop anywhere. Returns the state before it, and all that it may assign.
    fn watching(&mut self, span: Span, lower: impl FnOnce(&mut Self)) -> (Env, super::flow::Phis) {
        self.effect(Effect::None);
        let (entry, phis) = (self.body.env.clone(), self.phis(span));
        self.body.watchers.push(phis);
        lower(self);
        (entry, self.body.watchers.pop().unwrap_or_default())
    }
}

fn declared_function<'e, 't>(statement: &'e Statement<'t>) -> Option<&'e Function<'t>> {
    match statement {
        Statement::FunctionDeclaration(function) => Some(function),
        Statement::ExportDeclaration(export) => match &export.declaration {
            Declaration::FunctionDeclaration(function) => Some(function),
            _ => None,
        },
        Statement::ExportDefaultDeclaration(export) => match &export.declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(function) => Some(function),
            _ => None,
        },
        _ => None,
    }
}
