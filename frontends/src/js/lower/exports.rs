//! What a CommonJS module exports once it has loaded. Points-to alone would add all that it held on the way.

use std::rc::Rc;

use isopath_engine::Value;
use isopath_vocabulary::Id;
use oxc_ast::ast::{Argument, Expression, MemberExpression, Program, Statement};
use oxc_syntax::operator::AssignmentOperator;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::access::Reference;
use crate::script::{Home, Property, Val, hash};

#[derive(Default)]
pub(super) struct Exports<'a> {
    /// The slot that follows `module.exports`, while only straight code at the top level has set it.
    slot: Option<usize>,
    is_replaced: bool,
    /// Where `module` is the object of a named member. Any other use may set its `exports` unseen.
    plain_uses: FxHashSet<u32>,
    /// For each name, where the last statement of the top level starts that sets it on `exports`.
    set_at: FxHashMap<&'a str, u32>,
}

impl<'a> Exports<'a> {
    pub fn of(program: &'a Program<'a>) -> Self {
        let mut exports = Exports::default();
        for statement in &program.body {
            match statement {
                Statement::ExpressionStatement(it) => exports.scan(&it.expression),
                Statement::VariableDeclaration(it) => {
                    it.declarations.iter().filter_map(|it| it.init.as_ref()).for_each(|value| exports.scan(value));
                }
                _ => {}
            }
        }
        exports
    }

    /// `exports.a = exports.b = value`, `Object.defineProperty(exports, "a", …)`, and an enum's `(…)(A || (exports.A = {}))`.
    fn scan(&mut self, expression: &'a Expression<'a>) {
        match expression.without_parentheses() {
            Expression::LogicalExpression(it) if it.operator.is_or() => self.scan(&it.right),
            Expression::CallExpression(it) if it.callee.without_parentheses().is_function() => {
                it.arguments.iter().filter_map(Argument::as_expression).for_each(|value| self.scan(value));
            }
            Expression::AssignmentExpression(it) if it.operator == AssignmentOperator::Assign => {
                let member = it.left.as_member_expression().filter(|it| it.object().is_specific_id("exports"));
                self.set_at
                    .extend(member.and_then(MemberExpression::static_property_name).map(|name| (name, it.span.start)));
                self.scan(&it.right);
            }
            Expression::CallExpression(it) if it.callee.is_specific_member_access("Object", "defineProperty") => {
                if let [Argument::Identifier(object), Argument::StringLiteral(name), _] = it.arguments.as_slice()
                    && object.name == "exports"
                {
                    self.set_at.insert(name.value.as_str(), it.span.start);
                }
            }
            _ => {}
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn is_wrapper(&self, name: &str, value: Val) -> bool {
        matches!(self.own.wrapper.get(name), Some(&Home::Fixed(node)) if node == value.node)
    }

    pub(super) fn follow_exports(&mut self, first: Id) {
        self.own.exports.slot = Some(self.body.env.slots.len());
        Rc::make_mut(&mut self.body.env.slots).push((hash("module.exports"), first.into()));
    }

    pub(super) fn note_use_of_module(&mut self, Reference { key, written, .. }: Reference) {
        let name = written.operand.and_then(Expression::get_identifier_reference);
        let name = name.filter(|name| matches!(key, Property::Named(_)) && self.is_global(name, "module"));
        self.own.exports.plain_uses.extend(name.map(|name| name.span.start));
    }

    pub(super) fn note_replacement(&mut self, base: Val, key: Value, value: Val) {
        if self.is_wrapper("module", base) && key == self.symbol("exports") {
            let is_straight = self.enclosing.is_empty() && !self.may_jump();
            self.own.exports.slot.take_if(|_| !is_straight);
            self.own.exports.is_replaced = true;
            self.own.exports.slot.into_iter().for_each(|slot| self.set_slot(slot, value));
        }
    }

    /// Compilers start a module with `exports.open = void 0`, only to tell Node the names.
    pub(super) fn is_placeholder(&self, Reference { base, written, .. }: Reference, value: Val) -> bool {
        let is_set_later = |name| self.own.exports.set_at.get(name).is_some_and(|&at| at > written.span.start);
        value == self.known.undefined
            && self.enclosing.is_empty()
            && self.is_wrapper("exports", base)
            && written.name.is_some_and(is_set_later)
    }

    /// What `require` gives.
    pub(super) fn loaded_exports(&mut self, module: Id) -> Val {
        let (&Exports { slot, is_replaced, ref plain_uses, .. }, scoping) = (&self.own.exports, self.own.scoping);
        let uses = scoping.root_unresolved_references().get("module").map_or(0, |uses| uses.len());
        let is_seen = uses == plain_uses.len() && scoping.get_root_binding("module".into()).is_none();
        let Some(slot) = slot.filter(|_| is_replaced && is_seen && !self.has_returned() && !self.body.env.dead) else {
            return self.load(module.into(), self.symbol("exports"));
        };
        let result = self.node("loaded exports");
        self.assign(result, self.body.env.narrow(self.body.env.slots[slot].1));
        self.state("last_exports", &[self.body.id, module, result]);
        result.into()
    }
}
