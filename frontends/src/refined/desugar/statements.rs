//! Statements. A function is not hoisted, but those that are declared in a row may call each other.

use isopath_vocabulary::refined::kinds;
use oxc_ast::ast::{self, Statement};
use oxc_span::GetSpan;

use super::directives::string_of;
use super::{Desugarer, call_after, unsupported};
use crate::Span;
use crate::annotated::Pattern;
use crate::refined::{Action, Arrow, Binder, Expr, Kind, Loop, Name, Parsed, Storage, Switch, Word};

/// A statement that `break` can leave.
pub(super) struct Target<'a> {
    label: Option<&'a str>,
    exit: Name,
    /// Where `continue` goes, in a loop.
    next: Option<Name>,
}

/// What a loop does around its body, in order. A test leaves the loop if it fails, and a guard skips the body.
#[derive(Default)]
struct Round {
    test: Option<Expr>,
    first: Vec<Expr>,
    guard: Option<Expr>,
    update: Option<Expr>,
    last_test: Option<Expr>,
}

impl<'a> Desugarer<'a> {
    pub(super) fn body(&mut self, directives: &[ast::Directive], statements: &'a [Statement<'a>]) -> Parsed<Vec<Expr>> {
        let mut items = directives.iter().map(|it| self.directive(&it.expression)).collect::<Parsed<Vec<_>>>()?;
        statements.iter().try_for_each(|statement| self.statement(statement, &mut items))?;
        Ok(items)
    }

    fn block(&mut self, statements: &'a [Statement<'a>], span: Span) -> Parsed<Expr> {
        self.nested(span, |this| {
            let mut items = this.body(&[], statements)?;
            items.push(this.undefined(span));
            Ok(Kind::Block(items))
        })
    }

    fn branch(&mut self, statement: &'a Statement<'a>) -> Parsed<Expr> {
        self.block(std::slice::from_ref(statement), statement.span())
    }

    pub(super) fn statement(&mut self, statement: &'a Statement<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        let span = statement.span();
        let kind = match statement {
            _ if let Some(string) = string_of(statement) => return self.directive(string).map(|it| items.push(it)),
            Statement::EmptyStatement(_) | Statement::DebuggerStatement(_) => return Ok(()),
            _ if let Some(declaration) = statement.as_declaration() => return self.declaration(declaration, items),
            Statement::ExpressionStatement(it) => self.expression(&it.expression)?.kind,
            Statement::BlockStatement(it) => self.block(&it.body, span)?.kind,
            Statement::ReturnStatement(it) => match &it.argument {
                Some(value) => Kind::Return(self.expression(value)?.into()),
                None => Kind::Return(self.undefined(span).into()),
            },
            Statement::ThrowStatement(it) => Kind::Throw(self.thrown(&it.argument)?.into()),
            Statement::IfStatement(it) => {
                let (test, one) = (self.expression(&it.test)?, self.branch(&it.consequent)?);
                let other = it.alternate.as_ref().map(|other| self.branch(other)).transpose()?;
                Kind::If(test.into(), one.into(), other.unwrap_or_else(|| self.undefined(span)).into())
            }
            Statement::BreakStatement(it) => self.jump(it.label.as_ref(), false, span)?,
            Statement::ContinueStatement(it) => self.jump(it.label.as_ref(), true, span)?,
            Statement::LabeledStatement(it) => {
                let exit = self.temporary();
                self.targets.push(Target { label: Some(it.label.name.as_str()), exit, next: None });
                let body = self.branch(&it.body)?;
                self.targets.pop();
                Kind::Label(exit, body.into())
            }
            Statement::SwitchStatement(it) => return self.switch(it, items),
            _ => return self.any_loop(statement, items),
        };
        items.push(Expr::new(span, kind));
        Ok(())
    }

    pub(super) fn declaration(&mut self, declaration: &'a ast::Declaration<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        match declaration {
            ast::Declaration::VariableDeclaration(it) => self.variables(it, items),
            ast::Declaration::FunctionDeclaration(it) => self.function_statement(it, items),
            ast::Declaration::ClassDeclaration(it) => self.class(it).map(|class| items.push(Expr::new(it.span, class))),
            _ => unsupported(declaration.span(), "declaration of this kind"),
        }
    }

    pub(super) fn function_statement(&mut self, function: &'a ast::Function<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        let desugared = self.function(function)?;
        match items.last_mut() {
            Some(Expr { kind: Kind::Constructors(row), .. }) => row.push(desugared),
            _ => items.push(Expr::new(function.span, Kind::Constructors(vec![desugared]))),
        }
        Ok(())
    }

    pub(super) fn variable(&self, id: &ast::BindingIdentifier) -> Binder {
        let is_var = self.scoping.symbol_flags(id.symbol_id()).is_function_scoped_declaration();
        // All rounds of a loop share one `var`.
        let binder = self.binder(id, is_var && self.targets.iter().any(|it| it.next.is_some()));
        let storage = if self.counters.contains(&id.symbol_id()) { Storage::Counter } else { Storage::Guessed };
        if is_var || !binder.storage.is_mutable() { binder } else { Binder { storage, ..binder } }
    }

    fn jump(&mut self, label: Option<&ast::LabelIdentifier>, is_continue: bool, span: Span) -> Parsed<Kind> {
        let named =
            self.targets.iter().rposition(|it| it.label.is_some() && it.label == label.map(|it| it.name.as_str()));
        let target = match (named, is_continue) {
            (Some(index), true) => self.targets[index..].iter().find_map(|it| it.next),
            (Some(index), false) => Some(self.targets[index].exit),
            (None, true) => self.targets.iter().rev().find_map(|it| it.next),
            (None, false) => self.targets.iter().rfind(|it| it.label.is_none()).map(|it| it.exit),
        };
        target.map_or_else(|| unsupported(span, "such jump"), |it| Ok(Kind::Break(it, self.undefined(span).into())))
    }

    fn variables(&mut self, declaration: &'a ast::VariableDeclaration<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        for declarator in &declaration.declarations {
            let ast::BindingPattern::BindingIdentifier(id) = &declarator.id else {
                let value =
                    declarator.init.as_ref().map_or(Ok(self.undefined(declarator.span)), |it| self.expression(it))?;
                self.take_apart(&Pattern::of_binding(&declarator.id), value, items)?;
                continue;
            };
            let is_shared = declaration.kind.is_var() && self.targets.iter().any(|it| it.next.is_some());
            let binder = self.variable(id);
            let mut is_of_object = false;
            let invariant = self.annotations.read_after(id.span.end, |cursor| {
                is_of_object = cursor.ahead(1).text != "(" && cursor.eat("Ref");
                cursor.ty()
            })?;
            let mut value = declarator.init.as_ref().map(|init| self.expression(init)).transpose()?;
            value.iter_mut().for_each(|value| call_after(value, binder.name.text));
            let invariant = match value.as_mut().map(|value| &mut value.kind) {
                Some(Kind::ObjectLiteral(place, _) | Kind::ArrayLiteral(place, _)) if is_of_object => {
                    let text = self.logic.store().symbol(&format!("l{}", id.name));
                    (place.location, place.ty) = (place.location.or(Some(Word { text, span: id.span })), invariant);
                    place.is_invariant = true;
                    None
                }
                _ if is_of_object => return unsupported(declarator.span, "`Ref T` for a value that is not a literal"),
                Some(Kind::Function(function)) if binder.storage == Storage::Constant => {
                    function.names.insert(0, binder);
                    invariant
                }
                _ => invariant,
            };
            let is_declared_before = self.scoping.symbol_span(id.symbol_id()) != id.span;
            let fresh = || (!is_shared && !is_declared_before).then(|| self.undefined(id.span));
            let value = value.or_else(fresh).map(Box::new);
            items.push(Expr::new(declarator.span, Kind::Let { binder, invariant, value }));
        }
        Ok(())
    }

    fn heaps(&mut self, span: Span, is_switch: bool) -> Parsed<Option<Arrow>> {
        self.annotations.read([span.start; 2], |cursor| cursor.loop_heaps(is_switch))
    }

    fn switch(&mut self, switch: &'a ast::SwitchStatement<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        let (annotation, subject) = (self.heaps(switch.span, true)?, self.expression(&switch.discriminant)?);
        let (subject, exit, mut cases) = (self.once(subject, items), self.temporary(), Vec::new());
        self.targets.push(Target { label: None, exit, next: None });
        for case in &switch.cases {
            let test = case.test.as_ref().map(|test| self.expression(test)).transpose()?;
            let test = test.map(|it| Expr::new(it.span, Kind::Binary("===", subject().into(), it.into())));
            cases.push((test, self.block(&case.consequent, case.span)?));
        }
        self.targets.pop();
        items.push(Expr::new(keyword(switch.span, "switch"), Kind::Switch(Switch { annotation, exit, cases }.into())));
        Ok(())
    }

    fn any_loop(&mut self, statement: &'a Statement<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        let (span, mut round) = (statement.span(), Round::default());
        let annotation = self.heaps(span, false)?;
        let (body, word) = match statement {
            Statement::WhileStatement(it) => {
                round.test = Some(self.expression(&it.test)?);
                (&it.body, "while")
            }
            Statement::DoWhileStatement(it) => {
                round.last_test = Some(self.expression(&it.test)?);
                (&it.body, "do")
            }
            Statement::ForStatement(it) => {
                match &it.init {
                    Some(ast::ForStatementInit::VariableDeclaration(declaration)) => {
                        self.variables(declaration, items)?
                    }
                    Some(init) => items.push(self.expression(init.to_expression())?),
                    None => {}
                }
                round.test = it.test.as_ref().map(|test| self.expression(test)).transpose()?;
                round.update = it.update.as_ref().map(|update| self.expression(update)).transpose()?;
                (&it.body, "for")
            }
            Statement::ForInStatement(it) => {
                round = self.enumeration(it, items)?;
                (&it.body, "for")
            }
            Statement::ForOfStatement(it) if !it.r#await => {
                round = self.iteration(it, items)?;
                (&it.body, "for")
            }
            _ => return unsupported(Span::sized(span.start, 1), "statement of this kind"),
        };
        let (span, exit, next) = (keyword(span, word), self.temporary(), self.temporary());
        self.targets.push(Target { label: None, exit, next: Some(next) });
        let mut body = Expr::new(span, Kind::Label(next, self.branch(body)?.into()));
        self.targets.pop();
        if let Some(guard) = round.guard {
            body = Expr::new(span, Kind::If(guard.into(), body.into(), self.undefined(span).into()));
        }
        let leave = |test: Expr| {
            let (at, nothing) = (test.span, || Box::new(self.undefined(span)));
            Expr::new(at, Kind::If(test.into(), nothing(), Expr::new(at, Kind::Break(exit, nothing())).into()))
        };
        let steps = round.test.map(leave).into_iter().chain(round.first).chain([body]).chain(round.update);
        let body = Expr::new(span, Kind::Block(steps.chain(round.last_test.map(leave)).collect()));
        items.push(Expr::new(span, Kind::Loop(Loop { annotation, exit, body }.into())));
        Ok(())
    }

    /// Any number of rounds, each with some element of the collection as it is then.
    fn iteration(&mut self, each: &'a ast::ForOfStatement<'a>, items: &mut Vec<Expr>) -> Parsed<Round> {
        let ((view, collection), span, mut first) = (self.collection(&each.right)?, each.right.span(), Vec::new());
        let element = Expr::new(span, Kind::Element(view, self.once(collection, items)().into()));
        // For this, the loop encloses its own variables.
        self.targets.push(Target { label: None, exit: self.global(""), next: Some(self.global("")) });
        self.take_apart(&Pattern::of_loop(&each.left), element, &mut first)?;
        self.targets.pop();
        Ok(Round { test: Some(Expr::new(span, Kind::Unknown(kinds::BOOLEAN))), first, ..Round::default() })
    }

    /// Any number of rounds, each with some key of the object.
    fn enumeration(&mut self, each: &'a ast::ForInStatement<'a>, items: &mut Vec<Expr>) -> Parsed<Round> {
        let (span, object, mut first) = (each.left.span(), self.expression(&each.right)?, Vec::new());
        let (object, unknown) = (self.once(object, items), |kinds| Expr::new(span, Kind::Unknown(kinds)));
        let key = self.once(unknown(kinds::STRING), &mut first);
        let assignment = match &each.left {
            ast::ForStatementLeft::AssignmentTargetIdentifier(it) => Kind::Assign(self.name(it), key().into()),
            ast::ForStatementLeft::VariableDeclaration(it)
                if let Some(id) = it.declarations.first().and_then(|it| it.id.get_binding_identifier()) =>
            {
                Kind::Let { binder: self.binder(id, it.kind.is_var()), invariant: None, value: Some(key().into()) }
            }
            _ => return unsupported(span, "such target of `for…in`"),
        };
        first.push(Expr::new(span, assignment));
        let guard = Expr::new(span, Kind::Access { action: Action::Has, given: None, operands: vec![object(), key()] });
        Ok(Round { test: Some(unknown(kinds::BOOLEAN)), first, guard: Some(guard), ..Round::default() })
    }
}

fn keyword(statement: Span, word: &str) -> Span {
    Span::sized(statement.start, word.len() as u32)
}
