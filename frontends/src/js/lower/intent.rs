//! Code that is meant to throw, and modules that only stand in for others.

use isopath_vocabulary::{Fact, Id};
use oxc_ast::ast::{
    CallExpression, CatchClause, Expression, IdentifierReference, Program, Statement, ThrowStatement,
    VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;

use super::Lowerer;
use super::access::Written;
use crate::js::conventions::{ASSERTIONS, EXPECTS_THROW, MOCK_MEMBERS, NODE_ONLY, is_among};

/// Whether a `try` tests whether something works: it only reads a property, or its `catch` keeps the error to itself.
pub(super) fn is_probe(block: &[Statement], handler: &CatchClause) -> bool {
    if matches!(block, [Statement::ExpressionStatement(only)] if only.expression.is_member_expression()) {
        return true;
    }
    let name = handler.param.as_ref().and_then(|it| it.pattern.get_identifier_name());
    let mut finder = Finder { error: name.as_deref().unwrap_or_default(), calls: 0, reports: false };
    finder.visit_block_statement(&handler.body);
    !finder.reports
}

/// Looks for a `throw`, or a call that is handed the error. An assertion about the error expects it.
struct Finder<'e> {
    error: &'e str,
    /// How many calls have the present place among their arguments.
    calls: u32,
    reports: bool,
}

impl<'a> Visit<'a> for Finder<'_> {
    fn visit_throw_statement(&mut self, _: &ThrowStatement<'a>) {
        self.reports = true;
    }

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        let mut root = &call.callee;
        while let Some(member) = root.as_member_expression() {
            root = member.object();
        }
        if root.get_identifier_reference().is_some_and(|name| is_among(&name.name, ASSERTIONS)) {
            return;
        }
        self.calls += 1;
        walk::walk_arguments(self, &call.arguments);
        self.calls -= 1;
    }

    fn visit_identifier_reference(&mut self, name: &IdentifierReference<'a>) {
        self.reports |= self.calls > 0 && name.name == self.error;
    }
}

impl Lowerer<'_> {
    /// `assert.throws(() => …)`, `expect(() => …).toThrow()`
    pub(super) fn note_throwers(&mut self, call: &CallExpression) {
        if call.callee_name().is_some_and(|name| is_among(name, EXPECTS_THROW)) {
            self.own.throwers.extend(call.arguments.first().map(GetSpan::span));
        }
    }

    /// For a site that throws whatever the values are, unless it cannot run or is meant to.
    pub(super) fn note_certain(&mut self, site: Id) {
        if self.body.env.dead || self.body.is_meant_to_throw || self.body.own.is_probing {
            self.note(Fact::Tested, &[site, self.symbol("intent")]);
        }
    }

    pub(super) fn note_intent(&mut self, site: Id, written: Written) {
        let is_of_mock = written.name.is_some_and(|name| is_among(name, MOCK_MEMBERS));
        // A build writes `void 0` or `false` in place of what its target lacks.
        let operand = written.operand.map(Expression::get_inner_expression);
        let is_replaced = operand.is_some_and(|it| it.is_void_0() || matches!(it, Expression::BooleanLiteral(_)));
        if is_of_mock || is_replaced || self.body.own.is_probing {
            self.state(Fact::Tested, &[site, self.symbol("intent")]);
        }
    }
}

/// Whether a module has no code, or only exports an empty value. A build puts such a one in another's place.
pub(super) fn is_stub(program: &Program) -> bool {
    let value = match program.body.as_slice() {
        [] => return true,
        [Statement::ExportDefaultDeclaration(export)] => export.declaration.as_expression(),
        [Statement::ExpressionStatement(statement)] => match &statement.expression {
            Expression::AssignmentExpression(it) if it.left.get_identifier_name() == Some("exports") => Some(&it.right),
            _ => None,
        },
        _ => None,
    };
    match value {
        Some(Expression::ObjectExpression(object)) => object.properties.is_empty(),
        Some(Expression::FunctionExpression(function)) => function.body.as_ref().is_some_and(|it| it.is_empty()),
        other => other.is_some_and(Expression::is_null_or_undefined),
    }
}

/// `var fs = {}` is what a bundler leaves of a module that a browser lacks.
pub(super) fn is_inlined_stub(VariableDeclarator { id, init, .. }: &VariableDeclarator) -> bool {
    matches!(init, Some(Expression::ObjectExpression(object)) if object.properties.is_empty())
        && id.get_identifier_name().is_some_and(|name| is_among(&name, NODE_ONLY))
}
