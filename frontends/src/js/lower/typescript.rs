//! The parts of TypeScript that have a meaning at run time.

use super::Lowerer;
use crate::js::requests::REQUIRE;
use crate::script::{Home, Val};
use isopath_engine::sources::Request;
use isopath_vocabulary::{Fact, Kind};
use oxc_ast::ast::{
    BindingIdentifier, Program, TSEnumDeclaration, TSImportEqualsDeclaration, TSModuleReference,
    TSNamespaceDeclaration, TSNamespaceDeclarationBody, TSQualifiedName, TSType, TSTypeName,
};
use oxc_span::{GetSpan, Span};

/// Where each expression starts that a comment casts, as in `/** @type {Door} */ (found)`.
pub(super) fn casts_in_comments(program: &Program) -> Vec<u32> {
    let text = program.source_text;
    let comments = program.comments.iter().filter(|it| it.span.source_text(text).starts_with("/** @type "));
    let casts = comments.filter_map(|it| text[it.span.end as usize..].trim_start().strip_prefix('('));
    casts.map(|rest| (text.len() - rest.trim_start().len()) as u32).collect()
}

impl Lowerer<'_> {
    /// Notes that `value` is said to have a type.
    pub(super) fn annotate(&mut self, value: Val, written: &TSType, is_cast: bool) {
        if !self.is_model && self.ids.scope(value.node).is_some() {
            let row = [self.body.id, self.whole(value)];
            self.own.annotations.insert(written.span(), row);
            if is_cast || matches!(written, TSType::TSAnyKeyword(_)) {
                self.note("loosened", &[value.node]);
                self.vouch_for(value);
            }
        }
    }

    pub(super) fn enum_declaration(&mut self, declaration: &TSEnumDeclaration) {
        let object = self.merged_object(&declaration.id, declaration.span);
        for member in &declaration.body.members {
            let name = member.id.static_name();
            let value = member.initializer.as_ref().map_or(self.known.number, |value| self.expression(value));
            self.store(object, self.named_key(&name), value);
            if let Some(symbol) = self.own.scoping.get_binding(declaration.body.scope_id(), name.as_str().into()) {
                self.write_variable(symbol, value);
            }
            let name = self.string(&name);
            self.store(object, self.known.index_key, name);
        }
    }

    pub(super) fn namespace_declaration(&mut self, declaration: &TSNamespaceDeclaration) -> Val {
        // Outside modules, the namespaces of one name in all the scripts are one.
        if self.is_classic()
            && self.own.scoping.symbol_scope_id(declaration.id.symbol_id()) == self.own.scoping.root_scope_id()
        {
            self.free_name(&declaration.id.name);
        }
        let object = self.merged_object(&declaration.id, declaration.span);
        match &declaration.body {
            TSNamespaceDeclarationBody::TSModuleBlock(block) => {
                let node = self.whole(object);
                self.exporting_block(&block.body, node);
            }
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                let value = self.namespace_declaration(inner);
                self.store(object, self.named_key(&inner.id.name), value);
            }
        }
        object
    }

    /// The object that an earlier declaration of the name made, or else a new one.
    fn merged_object(&mut self, name: &BindingIdentifier, span: Span) -> Val {
        if !self.is_unset(name.symbol_id()) {
            return self.read_variable(name.symbol_id());
        }
        let object = self.allocate(Kind::Object, ("namespace", name.name.as_str()), span).into();
        self.bind_identifier(name, object);
        object
    }

    pub(super) fn import_equals(&mut self, declaration: &TSImportEqualsDeclaration) {
        let value = match &declaration.module_reference {
            _ if declaration.import_kind.is_type() => return,
            TSModuleReference::ExternalModuleReference(external) => {
                let request = Request { specifier: external.expression.value.to_string(), kind: REQUIRE };
                self.request(Fact::Require, request, external.span, Some(external.expression.span)).into()
            }
            TSModuleReference::IdentifierReference(name) => self.identifier(name),
            TSModuleReference::QualifiedName(name) => self.qualified_name(name),
        };
        let node = self.whole(value);
        self.variables[declaration.id.symbol_id().index()].home = Home::Fixed(node);
        self.place(declaration.id.span, declaration.id.span.start, value);
    }

    fn qualified_name(&mut self, name: &TSQualifiedName) -> Val {
        let object = match &name.left {
            TSTypeName::IdentifierReference(left) => self.identifier(left),
            TSTypeName::QualifiedName(left) => self.qualified_name(left),
            TSTypeName::ThisExpression(_) => self.this(),
        };
        self.load(object, self.named_key(&name.right.name))
    }
}
