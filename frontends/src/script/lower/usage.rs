//! A first walk that learns how each variable is used, which decides how it is stored.

use oxc_ast::ast::{
    AccessorProperty, ArrowFunctionExpression, BindingIdentifier, Expression, Function, IdentifierReference, Program,
    PropertyDefinition, PropertyKey, TSInterfaceDeclaration, TSType, TSTypeAliasDeclaration,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, ScopeId, Scoping, SymbolId};
use oxc_span::Span;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub(super) struct Use {
    /// The scope of the function that declares it.
    pub owner: ScopeId,
    /// Declarations and assignments.
    pub writes: u32,
    pub read_by_closure: bool,
    pub written_by_closure: bool,
}

pub(super) struct Usage {
    /// By symbol.
    pub symbols: Vec<Use>,
    pub by_owner: FxHashMap<ScopeId, Vec<SymbolId>>,
    /// Where each function writes its own variables, sorted.
    writes: Vec<(u32, SymbolId)>,
}

impl Usage {
    pub fn of(program: &Program, scoping: &Scoping) -> Usage {
        let mut usage = Usage { symbols: Vec::new(), by_owner: FxHashMap::default(), writes: Vec::new() };
        for symbol in scoping.symbol_ids() {
            let mut scopes = scoping.scope_ancestors(scoping.symbol_scope_id(symbol));
            let owner =
                scopes.find(|&scope| scoping.scope_flags(scope).is_function()).unwrap_or(scoping.root_scope_id());
            usage.symbols.push(Use { owner, writes: 0, read_by_closure: false, written_by_closure: false });
            usage.by_owner.entry(owner).or_default().push(symbol);
        }
        Walk { usage: &mut usage, scoping, function: Some(scoping.root_scope_id()) }.visit_program(program);
        usage.writes.sort_unstable();
        usage
    }

    pub fn written_in(&self, span: Span) -> impl Iterator<Item = SymbolId> {
        let from = self.writes.partition_point(|write| write.0 < span.start);
        self.writes[from..].iter().take_while(move |write| write.0 < span.end).map(|write| write.1)
    }
}

struct Walk<'a> {
    usage: &'a mut Usage,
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
        let in_closure = self.function != Some(used.owner);
        used.read_by_closure |= in_closure;
        if reference.is_write() {
            used.writes += 2;
            used.written_by_closure |= in_closure;
            self.usage.writes.push((identifier.span.start, symbol));
        }
    }

    fn visit_binding_identifier(&mut self, identifier: &BindingIdentifier<'t>) {
        if let Some(symbol) = identifier.symbol_id.get() {
            self.usage.symbols[symbol.index()].writes += 1;
            self.usage.writes.push((identifier.span.start, symbol));
        }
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
