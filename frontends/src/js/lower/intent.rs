//! Code that is meant to throw, and modules that only stand in for others.

use isopath_vocabulary::{Fact, Id};
use oxc_ast::ast::{CallExpression, CatchClause, Expression, IdentifierReference, Program, Statement, ThrowStatement};
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;

use super::Lowerer;
use super::access::Written;
use crate::js::conventions::{ASSERTIONS, EXPECTS_THROW, MOCK_MEMBERS, is_among};

/// Whether a `catch` keeps the error to itself, so that its `try` tests whether something works.
pub(super) fn is_probe(handler: &CatchClause) -> bool {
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

    pub(super) fn note_intent(&mut self, site: Id, written: Written) {
        let is_of_mock = written.name.is_some_and(|name| is_among(name, MOCK_MEMBERS));
        if is_of_mock || self.body.own.is_probing {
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
