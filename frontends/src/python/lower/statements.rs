use isopath_vocabulary::Kinds;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{ExceptHandler, Expr, Operator, Stmt, StmtAssign, StmtAugAssign, StmtIf, StmtTry, StmtWith};

use super::Lowerer;
use super::conditions::mentions;
use super::strings::is_text;
use crate::Span;
use crate::python::span;
use crate::script::{Env, Val, hash};

/// A handler of one of these expects that a name, an attribute or a call may not work.
const PROBES: &str = "AttributeError TypeError NameError ImportError ModuleNotFoundError Exception BaseException";

const EXITS: [&str; 5] = ["exit", "quit", "sys.exit", "os._exit", "os.abort"];

impl<'a> Lowerer<'a> {
    pub(super) fn block(&mut self, statements: &'a [Stmt]) {
        for statement in statements {
            let guards = self.output.notes.guards.len();
            self.statement(statement);
            if matches!(statement, Stmt::If(it) if it.body.last().is_some_and(jumps)) {
                let end = statements.last().map_or(0, |last| span(last).end);
                self.output.notes.guards.get_mut(guards).into_iter().for_each(|guard| guard.until = end);
            }
        }
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match statement {
            // A docstring names no module.
            Stmt::Expr(it) if it.value.is_string_literal_expr() => {}
            Stmt::Expr(it) => {
                self.expression(&it.value);
                let callee = it.value.as_call_expr().and_then(|call| self.qualified(&call.func));
                self.body.env.dead |= callee.is_some_and(|name| EXITS.contains(&name.as_str()));
            }
            Stmt::FunctionDef(definition) => self.decorated_function(definition),
            Stmt::ClassDef(definition) => self.class_definition(definition),
            Stmt::Import(it) => it.names.iter().for_each(|alias| self.import(alias)),
            Stmt::ImportFrom(it) => self.import_from(it),
            Stmt::Assign(it) => self.assignment(it),
            Stmt::AnnAssign(it) => {
                let value = it.value.as_ref().map(|value| self.expression(value));
                if let Some(value) = value {
                    self.own.annotated.insert(span(&*it.annotation), [self.body.id, value.node]);
                    self.assign_target(&it.target, value);
                }
            }
            Stmt::AugAssign(it) => self.augmented_assignment(it),
            Stmt::TypeAlias(it) => self.assign_target(&it.name, self.known.unknown),
            Stmt::Delete(it) => it.targets.iter().for_each(|target| self.delete(target)),
            Stmt::Return(it) => {
                let value = it.value.as_ref().map_or(self.no_result(), |value| self.expression(value));
                self.return_value(value);
            }
            Stmt::Raise(it) => {
                for raised in it.exc.iter().chain(&it.cause) {
                    let value = self.expression(raised);
                    let node = self.operand(value);
                    self.emit("raises", [node]);
                }
                self.body.env.dead = true;
            }
            Stmt::Assert(it) => {
                let fork = self.fork(&it.test);
                let held = self.resume(fork.otherwise);
                it.msg.iter().for_each(|message| _ = self.expression(message));
                self.resume(held);
            }
            Stmt::If(it) => self.if_statement(it),
            Stmt::While(it) => self.repeat(span(it), &it.body, &it.orelse, |this| this.fork(&it.test).otherwise),
            Stmt::For(it) => {
                let element = self.iterate(&it.iter);
                self.repeat(span(it), &it.body, &it.orelse, |this| {
                    let done = this.split(element, Kinds::ANY, Kinds::ANY, &[]);
                    // A node for each turn, since a node stands for the value that it last had.
                    let turn = this.node(("turn", this.label(element)));
                    this.assign(turn, element);
                    this.assign_target(&it.target, turn.into());
                    done
                });
            }
            Stmt::Break(_) => self.jump(None, false),
            Stmt::Continue(_) => self.jump(None, true),
            Stmt::With(it) => self.with_statement(it),
            Stmt::Match(it) => self.match_statement(it),
            Stmt::Try(it) if it.finalbody.is_empty() => self.try_except(it),
            Stmt::Try(it) => {
                let guarded = Span::new(span(it).start, span(&it.finalbody[0]).start);
                self.finally(guarded, |this| this.try_except(it), |this| this.block(&it.finalbody));
            }
            Stmt::Global(_) | Stmt::Nonlocal(_) | Stmt::Pass(_) | Stmt::IpyEscapeCommand(_) => {}
        }
    }

    fn assignment(&mut self, assignment: &'a StmtAssign) {
        if let ([Expr::Tuple(targets)], Expr::Tuple(values)) = (&assignment.targets[..], &*assignment.value)
            && targets.len() == values.len()
            && !targets.iter().chain(values).any(Expr::is_starred_expr)
        {
            let values = Vec::from_iter(values.iter().map(|value| self.expression(value)));
            return targets.iter().zip(values).for_each(|(target, value)| self.assign_target(target, value));
        }
        let value = self.expression(&assignment.value);
        for target in &assignment.targets {
            self.assign_target(target, value);
            // After `has_lock = lock is not None`, a test of the one is a test of the other.
            if let (Expr::Name(name), Expr::Compare(_) | Expr::BoolOp(_) | Expr::UnaryOp(_) | Expr::Call(_)) =
                (target, &*assignment.value)
            {
                self.body.kept_tests.insert(hash(name.id.as_str()), mentions(&assignment.value));
            }
        }
    }

    fn augmented_assignment(&mut self, it: &'a StmtAugAssign) {
        let (left, right) = (self.expression(&it.target), self.expression(&it.value));
        let value = match it.op == Operator::Add && is_text(&it.value) {
            true => {
                let (text, list) = (self.text(vec![left, right]), left.only(Kinds::OBJECT));
                self.choice("extended", &[text, list])
            }
            false => self.operate(left, it.op, right, true, span(it)),
        };
        // The target has been lowered once, with all that is in it.
        match &*it.target {
            Expr::Name(_) => self.assign_target(&it.target, value),
            target => self.again(|this| this.assign_target(target, value), target),
        }
    }

    /// Lowers a target for a second time, unless that would define something twice. Its places are noted only once.
    fn again(&mut self, lower: impl FnOnce(&mut Self), target: &Expr) {
        let has_scope = |it: &Expr| {
            matches!(
                it,
                Expr::Lambda(_) | Expr::ListComp(_) | Expr::SetComp(_) | Expr::DictComp(_) | Expr::Generator(_)
            )
        };
        if !ruff_python_ast::helpers::any_over_expr(target, has_scope) {
            let places = self.output.notes.places.len();
            lower(self);
            self.output.notes.places.truncate(places);
        }
    }

    fn delete(&mut self, target: &'a Expr) {
        match target {
            Expr::Attribute(attribute) => {
                let (base, key) = self.reference(attribute);
                self.delete_attribute(base, key);
            }
            Expr::Subscript(it) => {
                let (base, key) = (self.expression(&it.value), self.expression(&it.slice));
                self.special(base, "__delitem__", &[key], span(it));
            }
            Expr::Tuple(it) => it.iter().for_each(|target| self.delete(target)),
            _ => {}
        }
    }

    fn if_statement(&mut self, statement: &'a StmtIf) {
        let clauses = statement.elif_else_clauses.iter().map(|it| (it.test.as_ref(), &it.body[..]));
        let mut finished = Vec::new();
        for (test, body) in [(Some(&*statement.test), &statement.body[..])].into_iter().chain(clauses) {
            let Some(test) = test else {
                self.block(body);
                break;
            };
            if self.is_never_met(test) {
                self.bind_unseen(body);
                continue;
            }
            self.note_guard(test, span(statement).end);
            let fork = self.fork(test);
            self.block(body);
            finished.push(self.resume(fork.otherwise));
        }
        finished.into_iter().rev().for_each(|env| self.merge(env));
    }

    /// What only a type checker imports or defines is there for annotations, which may name it in any module.
    fn bind_unseen(&mut self, body: &'a [Stmt]) {
        struct Names<'a>(Vec<&'a str>);
        impl<'a> Visitor<'a> for Names<'a> {
            fn visit_stmt(&mut self, statement: &'a Stmt) {
                match statement {
                    Stmt::ClassDef(it) => self.0.push(&it.name),
                    Stmt::FunctionDef(it) => self.0.push(&it.name),
                    _ => visitor::walk_stmt(self, statement),
                }
            }

            fn visit_expr(&mut self, expression: &'a Expr) {
                self.0.extend(expression.as_name_expr().filter(|it| it.ctx.is_store()).map(|it| it.id.as_str()));
            }
        }
        let mut names = Names(Vec::new());
        names.visit_body(body);
        for name in names.0 {
            let symbol = self.own.scopes.target(self.own.scope, name).filter(|&it| self.variables[it].writes == 1);
            symbol.into_iter().for_each(|symbol| self.write_variable(symbol, self.known.unknown));
        }
    }

    /// `start` begins a turn, and returns the state in which there is none left.
    fn repeat(&mut self, at: Span, body: &'a [Stmt], otherwise: &'a [Stmt], start: impl FnOnce(&mut Self) -> Env) {
        let mut breaks = Vec::new();
        self.breakable(&[], true, true, |this| {
            let head = this.enter_loop(at);
            let done = start(this);
            this.block(body);
            let continues = this.body.jumps.last_mut().map(|target| std::mem::take(&mut target.continues));
            continues.into_iter().flatten().for_each(|env| this.merge(env));
            this.close_loop(head);
            this.merge(done);
            breaks.extend(this.body.jumps.last_mut().into_iter().flat_map(|target| std::mem::take(&mut target.breaks)));
        });
        self.block(otherwise);
        breaks.into_iter().for_each(|env| self.merge(env));
    }

    fn with_statement(&mut self, statement: &'a StmtWith) {
        let (enter, exit) = if statement.is_async { ("__aenter__", "__aexit__") } else { ("__enter__", "__exit__") };
        let (was_probing, mut managers) = (self.body.own.is_probing, Vec::<(Val, Span)>::new());
        for item in &statement.items {
            let (manager, at) = (self.expression(&item.context_expr), span(&item.context_expr));
            let entered = self.special(manager, enter, &[], at);
            let entered = if statement.is_async { self.awaited(entered) } else { entered };
            item.optional_vars.iter().for_each(|target| self.assign_target(target, entered));
            self.body.own.is_probing |= item.context_expr.as_call_expr().is_some_and(|it| self.expects_error(it));
            managers.push((manager, at));
        }
        // Any manager may swallow an exception, but only one that is named for it is taken to.
        match self.body.own.is_probing && !was_probing {
            true => self.catch(span(statement), |this| this.block(&statement.body), |_, _| {}),
            false => self.block(&statement.body),
        }
        self.body.own.is_probing = was_probing;
        for (manager, at) in managers.into_iter().rev() {
            self.special(manager, exit, &[self.known.unknown; 3], at);
        }
    }

    fn try_except(&mut self, statement: &'a StmtTry) {
        if statement.handlers.is_empty() {
            return self.block(&statement.body);
        }
        let is_probe = |ExceptHandler::ExceptHandler(it): &ExceptHandler| {
            let caught = it.type_.as_ref().map_or("Exception", |it| span(&**it).source_text(self.own.source));
            caught.split(|it: char| !it.is_alphanumeric()).any(|word| PROBES.split(' ').any(|it| it == word))
        };
        let was_probing = self.body.own.is_probing;
        self.body.own.is_probing |= statement.handlers.iter().any(is_probe);
        let guarded = |this: &mut Self| {
            this.block(&statement.body);
            this.body.own.is_probing = was_probing;
            this.block(&statement.orelse);
        };
        self.catch(span(statement), guarded, |this, _| {
            // Whether a handler runs is a condition of its own.
            let condition = [crate::script::Mention { name: hash("except"), is_subject: false, outcome: true }];
            let mut finished = Vec::new();
            for ExceptHandler::ExceptHandler(handler) in &statement.handlers {
                let class = handler.type_.as_ref().map(|class| this.expression(class));
                let next = this.split(this.known.nothing, Kinds::ANY, Kinds::ANY, &condition);
                if let (Some(name), Some(class)) = (&handler.name, class) {
                    let (caught, class) = (this.node(("caught", name.as_str())), this.operand(class));
                    this.emit("catches", [caught, class]);
                    this.bind_name(name, caught.into());
                }
                this.block(&handler.body);
                finished.push(this.resume(next));
            }
            this.leave();
            finished.into_iter().for_each(|env| this.merge(env));
        });
    }
}

fn jumps(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Return(_) | Stmt::Raise(_) | Stmt::Break(_) | Stmt::Continue(_))
}
