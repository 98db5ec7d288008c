//! That no variable is used before its declaration has run.
//!
//! A function that only a declaration holds is dormant: what it uses is needed where that declaration's name is used.
//! Any other function may run as soon as it is made.

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, Scoping, SymbolId};
use oxc_span::GetSpan;
use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::{Survey, extension, prototype_owner};
use crate::annotated::{common_export, is_global, member_assignment, symbol_of};
use crate::{Problem, ProblemKind};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Item<'a> {
    Variable(SymbolId),
    /// The methods that statements give to a constructor function.
    Prototype(SymbolId),
    /// A member that the file adds to `Object.prototype`.
    Extension(&'a str),
    /// What holds the exports, which nothing in this file uses.
    Exports,
}

struct Use<'a> {
    item: Item<'a>,
    span: Span,
    /// The offset that it runs at, and whether it may run what the item holds.
    at: u32,
    wakes: bool,
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    span: Span,
    holder: Option<Item<'a>>,
    /// For a timer's callback, the end of the statement that it cannot run before.
    delay: Option<u32>,
}

/// Reports the uses that may come too early, and returns the variables that then are just `undefined`.
pub(super) fn check<'a>(
    tree: &Program<'a>,
    scoping: &Scoping,
    survey: &Survey<'a>,
    problems: &mut Vec<Problem>,
) -> FxHashSet<SymbolId> {
    let (ready, needs, uses, frames, unset, timers) = Default::default();
    let mut walker = Walker {
        scoping,
        survey,
        ready,
        needs,
        uses,
        frames,
        unset,
        timers,
        holder: None,
        list_end: None,
        sure_until: u32::MAX,
        statement_end: 0,
        in_case: None,
    };
    walker.visit_program(tree);
    let Walker { ready, needs, uses, mut unset, .. } = walker;
    let (mut reached, mut reported) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
    for Use { item, span, at, wakes } in uses {
        let all =
            reached.entry((item, wakes)).or_insert_with(|| if wakes { closure(item, &needs) } else { vec![item] });
        let is_early = |needed: &&Item| {
            ready.get(*needed).is_some_and(|spans| spans.iter().all(|it| !(it.start..it.end).contains(&at)))
        };
        for &needed in all.iter().filter(is_early) {
            let name = |item| match item {
                Item::Variable(symbol) => format!("`{}`", scoping.symbol_name(symbol)),
                Item::Prototype(symbol) => format!("the prototype of `{}`", scoping.symbol_name(symbol)),
                Item::Extension(name) => format!("`Object.prototype.{name}`"),
                Item::Exports => String::new(),
            };
            let message = match needed {
                Item::Variable(symbol)
                    if scoping.symbol_flags(symbol).is_function_scoped_declaration()
                        && !survey.parameters.contains(&symbol) =>
                {
                    unset.insert(symbol);
                    continue;
                }
                _ if needed == item => format!("{} may be used here before it is set", name(item)),
                _ => format!("{} may run here, and needs {}, which is not set yet", name(item), name(needed)),
            };
            problems.extend(reported.insert(span).then(|| Problem::new(ProblemKind::Uninitialized, span, message)));
        }
    }
    unset
}

/// The item, and all that it needs in turn.
pub(super) fn closure<T: Copy + Eq + std::hash::Hash>(start: T, needs: &FxHashMap<T, Vec<T>>) -> Vec<T> {
    let (mut all, mut seen, mut next) = (vec![start], FxHashSet::from_iter([start]), 0);
    while let Some(item) = all.get(next).copied() {
        all.extend(needs.get(&item).into_iter().flatten().filter(|&&it| seen.insert(it)));
        next += 1;
    }
    all
}

struct Walker<'a, 'w> {
    scoping: &'w Scoping,
    survey: &'w Survey<'a>,
    /// The stretches of code in which each item is surely set.
    ready: FxHashMap<Item<'a>, Vec<Span>>,
    needs: FxHashMap<Item<'a>, Vec<Item<'a>>>,
    uses: Vec<Use<'a>>,
    frames: Vec<Frame<'a>>,
    unset: FxHashSet<SymbolId>,
    /// Where the functions start that are given to timers.
    timers: FxHashSet<u32>,
    /// What holds the function that is visited next.
    holder: Option<Item<'a>>,
    /// The end of the list of statements that the next one is in, and of the code that the present one runs before.
    list_end: Option<u32>,
    sure_until: u32,
    statement_end: u32,
    /// The end of the `case` whose own statements these are.
    in_case: Option<u32>,
}

impl<'a> Walker<'a, '_> {
    fn set(&mut self, item: Item<'a>, start: u32, end: u32) {
        self.ready.entry(item).or_default().push(Span::new(start, end.max(start)));
    }

    /// `home` is a place in the function that the item belongs to.
    fn note(&mut self, item: Item<'a>, home: Span, span: Span, wakes: bool) {
        match self.frames.iter().find(|frame| !frame.span.contains_inclusive(home)) {
            Some(&Frame { holder: Some(holder), .. }) => self.needs.entry(holder).or_default().push(item),
            frame => {
                let at = frame.and_then(|frame| frame.delay).unwrap_or(span.start);
                self.uses.push(Use { item, span, at, wakes: wakes || frame.is_some() });
            }
        }
    }

    fn note_variable(&mut self, name: &IdentifierReference, wakes: bool) -> Option<Item<'a>> {
        let symbol = symbol_of(name, self.scoping)?;
        self.note(Item::Variable(symbol), self.scoping.symbol_span(symbol), name.span, wakes);
        Some(Item::Variable(symbol))
    }

    /// Visits a value that is only stored in the holder.
    fn hold(&mut self, holder: Item<'a>, value: &Expression<'a>) {
        match value {
            Expression::Identifier(name) => {
                let held = self.note_variable(name, false);
                self.needs.entry(holder).or_default().extend(held);
            }
            Expression::ObjectExpression(object) => object.properties.iter().for_each(|it| match it.as_property() {
                Some(property) => {
                    self.visit_property_key(&property.key);
                    self.hold(holder, &property.value);
                }
                None => self.visit_object_property_kind(it),
            }),
            Expression::ArrayExpression(array) => array.elements.iter().for_each(|it| match it.as_expression() {
                Some(element) => self.hold(holder, element),
                None => self.visit_array_expression_element(it),
            }),
            _ => {
                let is_code = value.is_function() || matches!(value, Expression::ClassExpression(_));
                self.holder = is_code.then_some(holder);
                self.visit_expression(value);
            }
        }
    }

    fn framed(&mut self, span: Span, holder: Option<Item<'a>>, is_timer: bool, visit: impl FnOnce(&mut Self)) {
        self.frames.push(Frame { span, holder, delay: is_timer.then_some(self.statement_end) });
        let outer = (self.sure_until, self.statement_end, self.in_case.take());
        visit(self);
        (self.sure_until, self.statement_end, self.in_case) = outer;
        self.frames.pop();
    }

    /// A statement that stores a function for later, which is then held by what it is stored in.
    fn store(&mut self, statement: &Statement<'a>) -> Option<()> {
        let is_top = self.frames.is_empty() && self.sure_until == u32::MAX;
        let (holder, value) = if let Some((_, value)) = common_export(statement, self.scoping).filter(|_| is_top) {
            (Item::Exports, value)
        } else if let Some((name, value)) = extension(statement, self.scoping).filter(|_| is_top) {
            (Item::Extension(name), value)
        } else {
            let (member, value) = member_assignment(statement)?;
            let owner = symbol_of(prototype_owner(member.object())?, self.scoping)
                .filter(|it| self.survey.methods.contains_key(it))?;
            self.needs.entry(Item::Variable(owner)).or_default().push(Item::Prototype(owner));
            (Item::Prototype(owner), value)
        };
        // Only the last of a constructor's methods completes it.
        self.ready.remove(&holder);
        self.set(holder, statement.span().end, self.sure_until);
        self.hold(holder, value);
        Some(())
    }
}

impl<'a> Visit<'a> for Walker<'a, '_> {
    fn visit_program(&mut self, program: &Program<'a>) {
        program.body.iter().for_each(|statement| {
            self.list_end = Some(u32::MAX);
            self.visit_statement(statement);
        });
    }

    fn visit_statements(&mut self, statements: &oxc_allocator::Vec<'a, Statement<'a>>) {
        let (start, end) =
            (statements.first().map_or(0, |it| it.span().start), statements.last().map_or(0, |it| it.span().end));
        let is_body = self.frames.last().is_some_and(|frame| self.sure_until == frame.span.end);
        let in_case = self.in_case.take();
        for statement in statements {
            // Outside strict code, a function in a block is also a variable of the code around the block.
            if let Statement::FunctionDeclaration(function) = statement
                && !is_body
                && in_case.is_none()
            {
                function.id.iter().for_each(|id| self.set(Item::Variable(id.symbol_id()), start, end));
            }
            (self.list_end, self.in_case) = (Some(end), in_case);
            self.visit_statement(statement);
        }
    }

    fn visit_switch_case(&mut self, case: &SwitchCase<'a>) {
        case.test.iter().for_each(|test| self.visit_expression(test));
        self.in_case = Some(case.span.end);
        self.visit_statements(&case.consequent);
    }

    fn visit_statement(&mut self, statement: &Statement<'a>) {
        let (end, outer) = (statement.span().end, (self.sure_until, self.statement_end));
        (self.sure_until, self.statement_end) = (self.list_end.take().unwrap_or(end), end);
        if statement.as_declaration().is_none() {
            self.in_case = None;
        }
        if self.store(statement).is_none() {
            walk::walk_statement(self, statement);
        }
        (self.sure_until, self.statement_end) = outer;
    }

    fn visit_variable_declaration(&mut self, declaration: &VariableDeclaration<'a>) {
        let end = if declaration.kind.is_var() { self.sure_until } else { self.in_case.unwrap_or(u32::MAX) };
        for declarator in &declaration.declarations {
            let ids = declarator.id.get_binding_identifiers();
            for id in &ids {
                let (symbol, item) = (id.symbol_id(), Item::Variable(id.symbol_id()));
                if self.survey.parameters.contains(&symbol) {
                    continue;
                }
                self.unset.extend(
                    (declarator.init.is_none() && self.scoping.symbol_span(symbol) == id.span).then_some(symbol),
                );
                if declarator.init.is_some() || !declaration.kind.is_var() {
                    self.set(item, declarator.span.end, end);
                    self.set(item, id.span.end, declarator.id.span().end);
                }
            }
            self.visit_binding_pattern(&declarator.id);
            match (&declarator.id, &declarator.init) {
                (BindingPattern::BindingIdentifier(id), Some(value))
                    if self.scoping.symbol_span(id.symbol_id()) == id.span =>
                {
                    self.hold(Item::Variable(id.symbol_id()), value)
                }
                (_, value) => value.iter().for_each(|value| self.visit_expression(value)),
            }
        }
    }

    fn visit_for_statement_left(&mut self, left: &ForStatementLeft<'a>) {
        let ForStatementLeft::VariableDeclaration(declaration) = left else {
            return walk::walk_for_statement_left(self, left);
        };
        for declarator in &declaration.declarations {
            for id in declarator.id.get_binding_identifiers() {
                self.set(Item::Variable(id.symbol_id()), id.span.end, declarator.span.end);
            }
            self.visit_binding_pattern(&declarator.id);
        }
    }

    fn enter_node(&mut self, kind: oxc_ast::AstKind<'a>) {
        let (left, body) = match kind {
            oxc_ast::AstKind::ForInStatement(it) => (&it.left, it.body.span()),
            oxc_ast::AstKind::ForOfStatement(it) => (&it.left, it.body.span()),
            _ => return,
        };
        if let ForStatementLeft::VariableDeclaration(declaration) = left {
            let ids = declaration.declarations.iter().flat_map(|it| it.id.get_binding_identifiers());
            ids.for_each(|id| self.set(Item::Variable(id.symbol_id()), body.start, body.end));
        }
    }

    fn visit_formal_parameter(&mut self, parameter: &FormalParameter<'a>) {
        for id in parameter.pattern.get_binding_identifiers() {
            self.set(Item::Variable(id.symbol_id()), id.span.end, parameter.pattern.span().end);
            self.set(Item::Variable(id.symbol_id()), parameter.span.end, u32::MAX);
        }
        walk::walk_formal_parameter(self, parameter);
    }

    fn visit_function(&mut self, function: &Function<'a>, flags: ScopeFlags) {
        let own = function.id.as_ref().filter(|_| function.is_declaration()).map(|id| Item::Variable(id.symbol_id()));
        let holder = own.or(self.holder.take());
        let span = if own.is_some() { Span::new(function.params.span.start, function.span.end) } else { function.span };
        self.framed(span, holder, self.timers.contains(&span.start), |this| {
            this.sure_until = span.end;
            walk::walk_function(this, function, flags)
        });
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'a>) {
        let holder = self.holder.take();
        self.framed(arrow.span, holder, self.timers.contains(&arrow.span.start), |this| {
            this.sure_until = arrow.span.end;
            walk::walk_arrow_function_expression(this, arrow)
        });
    }

    fn visit_class(&mut self, class: &Class<'a>) {
        let (outer, own) = (self.holder.take(), class.id.as_ref().map(|id| Item::Variable(id.symbol_id())));
        let holder = if class.is_declaration() { own.or(outer) } else { outer };
        own.into_iter().for_each(|own| self.set(own, class.body.span.start, self.in_case.unwrap_or(u32::MAX)));
        if let Some((own, holder)) = own.zip(holder) {
            self.needs.entry(own).or_default().push(holder);
        }
        match (holder, &class.heritage) {
            (Some(holder), Some(base)) => self.hold(holder, &base.expression),
            (_, base) => base.iter().for_each(|base| self.visit_expression(&base.expression)),
        }
        // Static code may call the class's methods by way of `this`.
        let mut is_running = false;
        for element in &class.body.body {
            let is_method = matches!(element, ClassElement::MethodDefinition(_));
            if !is_method && (element.r#static() || matches!(element, ClassElement::StaticBlock(_))) {
                is_running |= super::fields::uses_this(element);
                self.visit_class_element(element);
            } else {
                self.framed(element.span(), holder, false, |this| this.visit_class_element(element));
            }
        }
        if let Some(holder) = holder.filter(|_| is_running) {
            self.uses.push(Use {
                item: holder,
                span: class.id.as_ref().map_or(class.span, |id| id.span),
                at: class.span.end,
                wakes: true,
            });
        }
    }

    fn visit_export_default_declaration(&mut self, export: &ExportDefaultDeclaration<'a>) {
        match export.declaration.as_expression() {
            Some(value) => self.hold(Item::Exports, value),
            None => {
                self.holder = Some(Item::Exports);
                walk::walk_export_default_declaration(self, export);
                self.holder = None;
            }
        }
    }

    fn visit_export_specifier(&mut self, _: &ExportSpecifier<'a>) {}

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        if ["setTimeout", "setInterval", "queueMicrotask"]
            .iter()
            .any(|name| is_global(&call.callee, name, self.scoping))
        {
            self.timers.extend(call.arguments.first().map(|callback| callback.span().start));
        }
        walk::walk_call_expression(self, call);
    }

    fn visit_identifier_reference(&mut self, name: &IdentifierReference<'a>) {
        self.note_variable(name, self.scoping.get_reference(name.reference_id()).is_read());
    }

    fn visit_identifier_name(&mut self, name: &IdentifierName<'a>) {
        if self.survey.extensions.iter().any(|it| it.0 == name.name.as_str()) {
            self.note(Item::Extension(name.name.as_str()), Span::new(0, u32::MAX), name.span, true);
        }
    }
}
