//! The variables that only count up from a whole number, and so are always an index.

use oxc_ast::AstKind;
use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_semantic::{ReferenceId, Scoping, SymbolId};
use rustc_hash::FxHashSet;

pub(crate) fn whole_number(expression: &Expression) -> Option<u32> {
    let Expression::NumericLiteral(number) = expression else { return None };
    Some(number.value as u32).filter(|&whole| f64::from(whole) == number.value)
}

pub(crate) fn counters(tree: &Program, scoping: &Scoping) -> FxHashSet<SymbolId> {
    let mut walker = Walker::default();
    walker.visit_program(tree);
    let only_counts = |&symbol: &SymbolId| {
        let mut references = scoping.get_resolved_reference_ids(symbol).iter();
        scoping.symbol_redeclarations(symbol).is_empty()
            && references.all(|&id| !scoping.get_reference(id).is_write() || walker.steps.contains(&id))
    };
    walker.started.iter().copied().filter(only_counts).collect()
}

#[derive(Default)]
struct Walker {
    started: Vec<SymbolId>,
    steps: FxHashSet<ReferenceId>,
}

impl<'a> Visit<'a> for Walker {
    fn enter_node(&mut self, kind: AstKind<'a>) {
        let stepped = match kind {
            AstKind::VariableDeclarator(it) if it.init.as_ref().and_then(whole_number).is_some() => {
                return self.started.extend(it.id.get_binding_identifier().map(BindingIdentifier::symbol_id));
            }
            AstKind::UpdateExpression(it) if it.operator == UpdateOperator::Increment => Some(&it.argument),
            AstKind::AssignmentExpression(it) if it.operator == AssignmentOperator::Addition => {
                it.left.as_simple_assignment_target().filter(|_| whole_number(&it.right).is_some())
            }
            _ => None,
        };
        if let Some(SimpleAssignmentTarget::AssignmentTargetIdentifier(name)) = stepped {
            self.steps.insert(name.reference_id());
        }
    }
}
