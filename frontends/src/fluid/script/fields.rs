//! That a constructor sets each field before any code can read it.

use std::collections::BTreeSet;

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, Scoping, SymbolId};
use oxc_span::GetSpan;
use rustc_hash::FxHashMap;

use super::initialisation::closure;
use crate::annotated::{member_assignment, member_name, symbol_of};

/// Among the names that code uses, this stands for the whole object, which other code may then use in any way.
pub(super) const WHOLE: &str = "*";

/// The member and the value in a statement `this.name = value`.
pub(super) fn initialiser<'s, 'a>(
    statement: &'s Statement<'a>,
) -> Option<(&'s MemberExpression<'a>, &'s Expression<'a>)> {
    member_assignment(statement)
        .filter(|(member, _)| matches!(member.object(), Expression::ThisExpression(_)) && !member.is_computed())
}

pub(super) fn uses_this(element: &ClassElement) -> bool {
    let mut mentions = Mentions::default();
    mentions.visit_class_element(element);
    !mentions.names.is_empty()
}

/// The members of `this` that some code uses.
#[derive(Default)]
struct Mentions<'a, 'w> {
    names: Vec<&'a str>,
    /// Those that it calls.
    called: Vec<&'a str>,
    /// For static code, the name of the class, which counts as `this`.
    class: Option<(SymbolId, &'w Scoping)>,
    depth: usize,
    returns: bool,
}

impl<'a> Mentions<'a, '_> {
    fn is_subject(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Identifier(name) => {
                self.class.is_some_and(|(class, scoping)| symbol_of(name, scoping) == Some(class))
            }
            _ => matches!(expression, Expression::ThisExpression(_)),
        }
    }

    /// The `name` of `this.name`.
    fn own(&self, expression: &Expression<'a>) -> Option<&'a str> {
        expression.as_member_expression().filter(|member| self.is_subject(member.object())).and_then(member_name)
    }
}

impl<'a> Visit<'a> for Mentions<'a, '_> {
    fn visit_expression(&mut self, expression: &Expression<'a>) {
        match expression {
            _ if self.is_subject(expression) => self.names.push(WHOLE),
            Expression::FunctionExpression(_) if self.class.is_none() => {}
            Expression::ClassExpression(_) if self.class.is_none() => {}
            Expression::CallExpression(call) => {
                let is_inherited = call.callee.as_member_expression().is_some_and(|it| it.object().is_super());
                self.called.extend(if is_inherited { Some(WHOLE) } else { self.own(&call.callee) });
                walk::walk_expression(self, expression)
            }
            _ => walk::walk_expression(self, expression),
        }
    }

    fn visit_member_expression(&mut self, member: &MemberExpression<'a>) {
        match member_name(member).filter(|_| self.is_subject(member.object())) {
            Some(name) => self.names.push(name),
            None => walk::walk_member_expression(self, member),
        }
    }

    fn visit_declaration(&mut self, declaration: &Declaration<'a>) {
        if self.class.is_some() || matches!(declaration, Declaration::VariableDeclaration(_)) {
            walk::walk_declaration(self, declaration);
        }
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'a>) {
        self.depth += 1;
        walk::walk_arrow_function_expression(self, arrow);
        self.depth -= 1;
    }

    fn visit_return_statement(&mut self, statement: &ReturnStatement<'a>) {
        self.returns |= self.depth == 0;
        walk::walk_return_statement(self, statement);
    }
}

/// The making of one object: an instance, or the class itself.
pub(super) struct Making<'a, 'w> {
    class: Option<(SymbolId, &'w Scoping)>,
    fields: Vec<(&'a str, Span)>,
    /// What each method, and each function that a field holds, uses of the object.
    needs: FxHashMap<&'a str, Vec<&'a str>>,
    set: BTreeSet<&'a str>,
    /// Each place that may read a field that is not set.
    pub early: Vec<(Span, &'a str)>,
    /// All that is used of the object while it is made.
    pub used: BTreeSet<&'a str>,
}

impl<'a, 'w> Making<'a, 'w> {
    pub fn new(fields: Vec<(&'a str, Span)>, class: Option<(SymbolId, &'w Scoping)>) -> Self {
        let (mut needs, set, early, used): (FxHashMap<_, _>, _, _, _) = Default::default();
        // Code elsewhere has no use for a class's fields until it is declared, but may have for an instance's.
        needs.extend(class.is_none().then(|| (WHOLE, fields.iter().map(|field| field.0).collect())));
        Making { class, fields, needs, set, early, used }
    }

    fn mentions(&self, visit: impl FnOnce(&mut Mentions<'a, 'w>)) -> Mentions<'a, 'w> {
        let mut mentions = Mentions { class: self.class, ..Mentions::default() };
        visit(&mut mentions);
        mentions
    }

    /// A method that the object only inherits may call any other.
    fn names(&self, mentions: Mentions<'a, 'w>) -> Vec<&'a str> {
        let is_inherited = |name: &&str| {
            *name == WHOLE || !self.needs.contains_key(name) && self.fields.iter().all(|it| it.0 != *name)
        };
        let calls_out = mentions.called.iter().any(is_inherited);
        mentions.names.into_iter().chain(calls_out.then_some(WHOLE)).collect()
    }

    pub fn declare_methods(&mut self, methods: &[(&'a str, &Function<'a>)]) {
        methods.iter().for_each(|method| _ = self.needs.entry(method.0).or_default());
        for (name, function) in methods {
            let names = self.names(self.mentions(|it| it.visit_function(function, ScopeFlags::Function)));
            self.needs.entry(name).or_default().extend(names);
        }
    }

    /// For the class itself: whoever has it may run any of its code.
    pub fn declare_code(&mut self, element: &ClassElement<'a>) {
        let names = self.mentions(|it| it.visit_class_element(element)).names;
        self.needs.entry(WHOLE).or_default().extend(names);
    }

    /// Whether the method may read one of the fields.
    pub fn needs_fields(&self, method: &'a str) -> bool {
        closure(method, &self.needs).into_iter().any(|name| self.fields.iter().any(|field| field.0 == name))
    }

    fn require(&mut self, names: Vec<&'a str>, span: Span) {
        for name in names.into_iter().flat_map(|name| closure(name, &self.needs)) {
            let is_unset = self.fields.iter().any(|field| field.0 == name) && !self.set.contains(name);
            self.early.extend(is_unset.then_some((span, name)));
            self.used.insert(name);
        }
    }

    /// A function that is only stored, or bound to the object, runs when the field is used.
    pub fn initialise(&mut self, name: &'a str, value: &Expression<'a>) {
        let mentions = self.mentions(|it| match value {
            Expression::FunctionExpression(function) => it.visit_function(function, ScopeFlags::Function),
            _ => it.visit_expression(value),
        });
        let bound = match value {
            Expression::CallExpression(call) if let [Argument::ThisExpression(_)] = &call.arguments[..] => {
                let member = call.callee.as_member_expression().filter(|member| member_name(member) == Some("bind"));
                member.and_then(|member| mentions.own(member.object()))
            }
            _ => None,
        };
        let names = bound.map_or_else(|| self.names(mentions), |method| vec![method]);
        if bound.is_some() || value.is_function() {
            self.needs.entry(name).or_default().extend(names);
        } else {
            self.require(names, value.span());
        }
        // An assignment to what is no field may run a setter.
        if bound.is_none() && self.fields.iter().all(|field| field.0 != name) {
            self.require(vec![name], value.span());
        }
        self.set.insert(name);
    }

    /// Returns whether control may go on after it.
    pub fn run(&mut self, statement: &Statement<'a>) -> bool {
        match statement {
            _ if let Some((member, value)) = initialiser(statement) => {
                self.initialise(member_name(member).unwrap_or(WHOLE), value)
            }
            Statement::BlockStatement(block) => return block.body.iter().all(|inner| self.run(inner)),
            Statement::IfStatement(it) => {
                self.require(self.names(self.mentions(|all| all.visit_expression(&it.test))), it.test.span());
                let before = self.set.clone();
                let first = self.run(&it.consequent).then(|| self.set.clone());
                self.set = before;
                let goes_on = it.alternate.as_ref().is_none_or(|other| self.run(other));
                match first {
                    Some(first) if goes_on => self.set.retain(|name| first.contains(name)),
                    Some(first) => self.set = first,
                    None => return goes_on,
                }
            }
            _ => {
                let mentions = self.mentions(|all| all.visit_statement(statement));
                let all = self.fields.iter().filter(|field| mentions.returns && !self.set.contains(field.0));
                self.early.extend(Vec::from_iter(all.map(|field| (statement.span(), field.0))));
                if !matches!(statement, Statement::ReturnStatement(_)) {
                    self.require(self.names(mentions), statement.span());
                }
                return !matches!(statement, Statement::ThrowStatement(_) | Statement::ReturnStatement(_));
            }
        }
        true
    }

    /// Notes the fields that are never surely set.
    pub fn finish(&mut self) {
        self.early
            .extend(self.fields.iter().filter(|field| !self.set.contains(field.0)).map(|&(name, span)| (span, name)));
        self.early.dedup();
    }
}
