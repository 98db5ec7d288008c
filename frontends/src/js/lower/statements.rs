use isopath_vocabulary::{Kind, Kinds};
use oxc_ast::ast::{
    Declaration, ExportDefaultDeclarationKind, Expression, ForStatementInit, ForStatementLeft, Function, Statement,
    SwitchStatement, TryStatement, VariableDeclaration,
};
use oxc_ast::match_module_declaration;
use oxc_span::{GetSpan, Span};

use super::Lowerer;
use super::functions::Shape;
use super::intent::{is_inlined_stub, is_probe};
use super::mentions::{mentions, tests_for_own_keys};
use crate::script::{Effect, Env, Home, Mention, Need, Property, Val};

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
            let guards = self.output.notes.guards.len();
            self.statement(statement, &[]);
            if matches!(statement, Statement::IfStatement(it) if jumps(&it.consequent) || it.alternate.iter().any(jumps))
            {
                let end = statements.last().map_or(0, |last| last.span().end);
                self.output.notes.guards.get_mut(guards).into_iter().for_each(|guard| guard.until = end);
            }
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
            Statement::ExpressionStatement(statement) => {
                self.expression(&statement.expression);
                self.body.env.dead |= self.ends_process(&statement.expression);
            }
            Statement::FunctionDeclaration(function) => self.declare_function(function),
            match_module_declaration!(Statement) => self.module_declaration(statement.to_module_declaration()),
            Statement::ReturnStatement(statement) => {
                let value = statement.argument.as_ref().map_or(self.known.undefined, |value| self.expression(value));
                statement.argument.iter().for_each(|result| self.note_tail_calls(result));
                self.give(value, statement.span, statement.argument.is_none() && self.body.own.is_by_circumstance);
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
                self.note_guard(&statement.test, statement.span.end);
                let fork = self.branch(&statement.test, statement.alternate.is_some());
                let is_circumstance = self.is_circumstance(&statement.test);
                let outer = std::mem::replace(&mut self.body.own.is_by_circumstance, is_circumstance);
                self.statement(&statement.consequent, &[]);
                self.body.own.is_by_circumstance = outer;
                let held = self.resume(fork.otherwise);
                if held.dead {
                    // What it has ruled out may be all that a test before it had in mind.
                    self.body.env.suspected.clear();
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
                // A loop that tests whether a key is the object's own has no use for the others.
                let is_own = self.is_model || tests_for_own_keys(&it.body);
                let key = |this: &mut Self| {
                    let key = this.key_of(object);
                    if !is_own {
                        this.state("inherited_keys", &[key.node]);
                    }
                    key
                };
                self.repeat(plain(it.span, &it.body), labels, |this| this.next(&it.left, key));
            }
            Statement::ForOfStatement(it) => {
                let source = self.expression(&it.right);
                let element =
                    |this: &mut Self| match (this.element(source, it.right.span(), Some(&it.right)), it.r#await) {
                        (element, false) => element,
                        (element, true) => {
                            this.effect(Effect::Suspend);
                            this.body.own.has_waited = true;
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

    fn ends_process(&self, expression: &Expression) -> bool {
        matches!(expression, Expression::CallExpression(call) if self.is_global_path(&call.callee, "process.exit"))
    }

    fn variable_declaration(&mut self, declaration: &VariableDeclaration) {
        for declarator in &declaration.declarations {
            let name = declarator.id.get_identifier_name();
            let is_ref =
                declarator.id.get_binding_identifier().is_some_and(|it| self.own.refs.contains(&it.symbol_id()));
            let value = match &declarator.init {
                Some(init) => self.named(init, name.as_deref().unwrap_or_default()),
                None if declaration.kind.is_var() && !is_ref => continue,
                None => self.known.undefined,
            };
            let is_set_unseen = !declaration.kind.is_const() && (is_ref || self.is_prop(&declarator.id));
            let value = if is_set_unseen || is_inlined_stub(declarator) { self.or_unknown(value) } else { value };
            declarator.type_annotation.iter().for_each(|written| self.annotate(value, &written.type_annotation, false));
            self.bind(&declarator.id, value);
            if let (Some(name), Some(init)) = (name, &declarator.init) {
                self.keep_test(&name, init);
            }
            if declaration.kind.is_using() {
                for name in ["dispose", "asyncDispose"] {
                    let key = Property::Named(self.ids.key(isopath_vocabulary::key::Key::Symbol(name)));
                    let site = self.invoke(value, key, &[]);
                    self.note_site(site, Need::Read, super::access::Written::call(declarator.span, None));
                }
            }
        }
    }

    /// Starts an iteration of `for…in` or `for…of`, and returns the state in which there is none left.
    fn next(&mut self, target: &ForStatementLeft, value: impl FnOnce(&mut Self) -> Val) -> Option<Env> {
        let value = value(self);
        let done = self.split(value, Kinds::ANY, Kinds::ANY, &[]);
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

    fn switch(&mut self, switch: &SwitchStatement) {
        let (subject, tag) = self.tag(&switch.discriminant);
        self.examine(subject);
        let mut entries = Vec::new();
        let (before, names) = (self.body.env.mentions.clone(), mentions(&switch.discriminant));
        for case in &switch.cases {
            entries.push(case.test.as_ref().map(|test| {
                let value = self.expression(test);
                let unmatched = self.split(self.known.nothing, Kinds::ANY, Kinds::ANY, &names);
                self.note_spelling(subject, value);
                self.sift_by_tag(tag, value, true);
                let mut matched = self.resume(Env { mentions: before.clone(), ..unmatched });
                matched.mentions.extend(mentions(test));
                matched
            }));
        }
        self.body.env.mentions.extend(names.into_iter().map(|name| Mention { outcome: false, ..name }));
        let mut unmatched = Some(self.body.env.clone());
        self.leave();
        for (case, entry) in switch.cases.iter().zip(entries) {
            entry.or_else(|| unmatched.take()).into_iter().for_each(|env| self.merge(env));
            self.block(&case.consequent);
        }
        unmatched.into_iter().for_each(|env| self.merge(env));
    }

    fn try_statement(&mut self, statement: &TryStatement) {
        let Some(finalizer) = &statement.finalizer else { return self.try_catch(statement) };
        let span = Span::new(statement.span.start, finalizer.span.start);
        self.finally(span, |this| this.try_catch(statement), |this| this.block(&finalizer.body));
    }

    fn try_catch(&mut self, statement: &TryStatement) {
        let guarded = |this: &mut Self| this.block(&statement.block.body);
        let Some(handler) = &statement.handler else { return guarded(self) };
        let was_probing = self.body.own.is_probing;
        self.body.own.is_probing |= is_probe(&statement.block.body, handler);
        self.catch(statement.block.span, guarded, |this, caught| {
            this.body.own.is_probing = was_probing;
            if let Some(parameter) = &handler.param {
                this.assign(caught, this.ids.builtin("thrown").into());
                this.bind(&parameter.pattern, caught.into());
            }
            this.block(&handler.body.body);
        });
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

/// Whether it plainly ends by going elsewhere.
fn jumps(statement: &Statement) -> bool {
    match statement {
        Statement::BlockStatement(block) => block.body.last().is_some_and(jumps),
        other => other.is_jump_statement() || matches!(other, Statement::ThrowStatement(_)),
    }
}
