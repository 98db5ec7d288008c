//! A first walk that learns how each variable is used, which decides how it is stored.

use oxc_ast::ast::{
    AccessorProperty, ArrowFunctionExpression, BindingIdentifier, Expression, Function, IdentifierReference,
    JSXAttribute, JSXAttributeValue, JSXExpression, Program, PropertyDefinition, PropertyKey, TSInterfaceDeclaration,
    TSType, TSTypeAliasDeclaration,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, ScopeId, Scoping, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::script::Variable;

#[derive(Default)]
pub(super) struct Usage<'a> {
    /// By symbol.
    pub symbols: Vec<Variable<'a>>,
    pub by_owner: FxHashMap<ScopeId, Vec<SymbolId>>,
    /// The offset of each write, and its symbol.
    pub writes: Vec<(u32, usize)>,
    /// The `input` of `<input ref={input} />`, which Solid's compiler assigns.
    pub refs: FxHashSet<SymbolId>,
}

impl<'a> Usage<'a> {
    pub fn of(program: &Program, scoping: &'a Scoping) -> Self {
        let mut usage = Usage::default();
        for symbol in scoping.symbol_ids() {
            let mut scopes = scoping.scope_ancestors(scoping.symbol_scope_id(symbol));
            let owner =
                scopes.find(|&scope| scoping.scope_flags(scope).is_function()).unwrap_or(scoping.root_scope_id());
            usage.symbols.push(Variable {
                name: scoping.symbol_name(symbol),
                owner: owner.index(),
                ..Variable::default()
            });
            usage.by_owner.entry(owner).or_default().push(symbol);
        }
        let mut walk = Walk { usage, scoping, function: Some(scoping.root_scope_id()) };
        walk.visit_program(program);
        walk.usage
    }
}

struct Walk<'a> {
    usage: Usage<'a>,
    scoping: &'a Scoping,
    /// `None` in a field's initialiser, which runs in the constructor.
    function: Option<ScopeId>,
}

impl Walk<'_> {
    fn inside(&mut self, function: Option<ScopeId>, walk: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.function, function);
        walk(self);
        self.function = outer;
    }

    fn field<'t>(&mut self, key: &PropertyKey<'t>, value: Option<&Expression<'t>>, is_static: bool) {
        self.visit_property_key(key);
        let function = self.function.filter(|_| is_static);
        self.inside(function, |walk| value.into_iter().for_each(|value| walk.visit_expression(value)));
    }
}

impl<'t> Visit<'t> for Walk<'_> {
    fn visit_identifier_reference(&mut self, identifier: &IdentifierReference<'t>) {
        let reference = self.scoping.get_reference(identifier.reference_id());
        let Some(symbol) = reference.symbol_id() else { return };
        let used = &mut self.usage.symbols[symbol.index()];
        let in_closure = self.function.map(|scope| scope.index()) != Some(used.owner);
        used.read_by_closure |= in_closure;
        if reference.is_write() {
            used.writes += 2;
            used.written_by_closure |= in_closure;
            self.usage.writes.push((identifier.span.start, symbol.index()));
        }
    }

    fn visit_binding_identifier(&mut self, identifier: &BindingIdentifier<'t>) {
        if let Some(symbol) = identifier.symbol_id.get() {
            self.usage.symbols[symbol.index()].writes += 1;
            self.usage.writes.push((identifier.span.start, symbol.index()));
        }
    }

    fn visit_jsx_attribute(&mut self, attribute: &JSXAttribute<'t>) {
        if let Some(JSXAttributeValue::ExpressionContainer(value)) = &attribute.value
            && let JSXExpression::Identifier(name) = &value.expression
            && attribute.is_identifier("ref")
        {
            self.usage.refs.extend(self.scoping.get_reference(name.reference_id()).symbol_id());
        }
        walk::walk_jsx_attribute(self, attribute);
    }

    fn visit_function(&mut self, function: &Function<'t>, flags: ScopeFlags) {
        if function.body.is_some() {
            self.inside(Some(function.scope_id()), |this| walk::walk_function(this, function, flags));
        }
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'t>) {
        self.inside(Some(arrow.scope_id()), |this| walk::walk_arrow_function_expression(this, arrow));
    }

    fn visit_property_definition(&mut self, field: &PropertyDefinition<'t>) {
        self.visit_decorators(&field.decorators);
        self.field(&field.key, field.value.as_ref(), field.r#static);
    }

    fn visit_accessor_property(&mut self, field: &AccessorProperty<'t>) {
        self.visit_decorators(&field.decorators);
        self.field(&field.key, field.value.as_ref(), field.r#static);
    }

    fn visit_ts_type(&mut self, _: &TSType<'t>) {}
    fn visit_ts_interface_declaration(&mut self, _: &TSInterfaceDeclaration<'t>) {}
    fn visit_ts_type_alias_declaration(&mut self, _: &TSTypeAliasDeclaration<'t>) {}
}
