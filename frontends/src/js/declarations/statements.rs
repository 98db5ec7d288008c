//! The names that modules and namespaces declare, import and export.

use isopath_vocabulary::{Fact, Id};
use oxc_ast::ast::{
    Declaration, ExportDefaultDeclarationKind, ImportDeclaration, ImportDeclarationSpecifier, ModuleDeclaration,
    Statement, TSImportEqualsDeclaration, TSModuleReference, TSNamespaceDeclaration, TSNamespaceDeclarationBody,
};
use oxc_span::GetSpan;

use super::{Lowerer, MEANINGS, Meaning, ambient_module};

const DEFAULT: &str = "default";

fn declaration<'a>(statement: &'a Statement<'a>) -> Option<&'a Declaration<'a>> {
    match statement {
        Statement::ExportDeclaration(export) => Some(&export.declaration),
        other => other.as_declaration(),
    }
}

/// The names that a statement brings into its scope, each with its meanings.
fn bound_names<'a>(statement: &'a Statement<'a>) -> Vec<(&'a str, &'static [Meaning])> {
    const VALUE: &[Meaning] = &[Meaning::Value];
    const TYPE: &[Meaning] = &[Meaning::Type];
    let (names, meanings): (Vec<_>, &[_]) = match (statement, declaration(statement)) {
        (Statement::ImportDeclaration(import), _) => {
            (import.specifiers.iter().flatten().map(|specifier| specifier.local()).collect(), &MEANINGS)
        }
        (Statement::ExportDefaultDeclaration(export), _) => match &export.declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(function) => (function.id.iter().collect(), VALUE),
            ExportDefaultDeclarationKind::ClassDeclaration(class) => (class.id.iter().collect(), &MEANINGS),
            ExportDefaultDeclarationKind::TSInterfaceDeclaration(interface) => (vec![&interface.id], TYPE),
            _ => return Vec::new(),
        },
        (_, Some(Declaration::VariableDeclaration(variables))) => {
            (variables.declarations.iter().filter_map(|it| it.id.get_binding_identifier()).collect(), VALUE)
        }
        (_, Some(Declaration::FunctionDeclaration(function))) => (function.id.iter().collect(), VALUE),
        (_, Some(Declaration::TSNamespaceDeclaration(namespace))) => (vec![&namespace.id], VALUE),
        (_, Some(Declaration::TSInterfaceDeclaration(interface))) => (vec![&interface.id], TYPE),
        (_, Some(Declaration::TSTypeAliasDeclaration(alias))) => (vec![&alias.id], TYPE),
        (_, Some(other)) => (Vec::from_iter(other.id()), &MEANINGS),
        _ => return Vec::new(),
    };
    names.into_iter().map(|name| (name.name.as_str(), meanings)).collect()
}

/// Without such a statement, a block exports all that it declares.
fn lists_exports(statement: &Statement) -> bool {
    match statement {
        Statement::ExportDefaultDeclaration(export) => export.declaration.is_expression(),
        other => matches!(
            other,
            Statement::ExportNamedDeclaration(_)
                | Statement::ExportFromDeclaration(_)
                | Statement::ExportAllDeclaration(_)
                | Statement::TSExportAssignment(_)
        ),
    }
}

fn exports_default(statement: &Statement) -> bool {
    let specifiers = match statement {
        Statement::ExportNamedDeclaration(export) => &export.specifiers,
        Statement::ExportFromDeclaration(export) => &export.specifiers,
        other => return matches!(other, Statement::ExportDefaultDeclaration(_) | Statement::TSExportAssignment(_)),
    };
    specifiers.iter().any(|specifier| specifier.exported.name() == DEFAULT)
}

impl<'a> Lowerer<'a> {
    /// A name may be used before its declaration, even in another block of the same namespace.
    pub(super) fn collect_names(&mut self, scope: Id, statements: &'a [Statement<'a>]) {
        for statement in statements {
            for (name, meanings) in bound_names(statement) {
                self.names.extend(meanings.iter().map(|&meaning| (scope, name, meaning)));
            }
            match declaration(statement) {
                Some(Declaration::TSNamespaceDeclaration(namespace)) => self.collect_namespace(scope, namespace),
                Some(Declaration::TSGlobalDeclaration(global)) => self.collect_names(self.globals, &global.body.body),
                Some(Declaration::TSExternalModuleDeclaration(module)) => {
                    let scope = ambient_module(self.ids, &module.id.value);
                    module.body.iter().for_each(|block| self.collect_names(scope, &block.body));
                }
                _ => {}
            }
        }
    }

    fn collect_namespace(&mut self, outer: Id, namespace: &'a TSNamespaceDeclaration<'a>) {
        let scope = self.symbol(outer, &namespace.id.name, Meaning::Value);
        match &namespace.body {
            TSNamespaceDeclarationBody::TSModuleBlock(block) => self.collect_names(scope, &block.body),
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => self.collect_namespace(scope, inner),
        }
    }

    pub(super) fn block(&mut self, scope: Id, statements: &'a [Statement<'a>], is_module: bool) {
        self.scopes.push(scope);
        if self.source.is_none() && scope != self.globals {
            self.state(Fact::DeclaredWhole, &[scope]);
        }
        let exports_all = (self.source.is_none() || scope == self.globals || self.ambient.is_some())
            && !statements.iter().any(lists_exports);
        for statement in statements {
            let is_own = statement.is_declaration() && !matches!(statement, Statement::TSImportEqualsDeclaration(_));
            if matches!(statement, Statement::ExportDeclaration(_)) || exports_all && is_own {
                for (name, meanings) in bound_names(statement) {
                    meanings.iter().for_each(|&meaning| self.export(name, meaning, self.symbol(scope, name, meaning)));
                }
            }
            if let Some(declaration) = declaration(statement) {
                self.declaration(declaration);
            } else if let Some(declaration) = statement.as_module_declaration() {
                self.module_declaration(declaration);
            }
        }
        // Node and bundlers give a CommonJS module as its own default.
        if is_module && !statements.iter().any(exports_default) {
            self.export(DEFAULT, Meaning::Value, scope);
        }
        self.scopes.pop();
    }

    fn export(&mut self, name: &str, meaning: Meaning, node: Id) {
        self.member(self.scope(), self.key(name, meaning), Some(node));
    }

    fn declaration(&mut self, declaration: &'a Declaration<'a>) {
        match declaration {
            Declaration::VariableDeclaration(variables) => {
                for variable in &variables.declarations {
                    let Some((name, written)) =
                        variable.id.get_identifier_name().zip(variable.type_annotation.as_ref())
                    else {
                        continue;
                    };
                    let symbol = self.symbol(self.scope(), &name, Meaning::Value);
                    let ty = self.ty(&written.type_annotation, &name);
                    self.output.notes.objects.push((symbol, written.type_annotation.span()));
                    self.with_part(symbol, ty);
                }
            }
            Declaration::FunctionDeclaration(function) => _ = self.function(function),
            Declaration::ClassDeclaration(class) => _ = self.class(class),
            Declaration::TSInterfaceDeclaration(interface) => _ = self.interface(interface),
            Declaration::TSTypeAliasDeclaration(alias) => self.alias(alias),
            Declaration::TSNamespaceDeclaration(namespace) => self.namespace(namespace),
            Declaration::TSGlobalDeclaration(global) => self.block(self.globals, &global.body.body, false),
            Declaration::TSExternalModuleDeclaration(module) => {
                let scope = ambient_module(self.ids, &module.id.value);
                let outer = self.ambient.replace(scope);
                module.body.iter().for_each(|block| self.block(scope, &block.body, true));
                self.ambient = outer;
            }
            Declaration::TSImportEqualsDeclaration(import) => self.import_equals(import),
            Declaration::TSEnumDeclaration(_) => {}
        }
    }

    fn namespace(&mut self, namespace: &'a TSNamespaceDeclaration<'a>) {
        let scope = self.symbol(self.scope(), &namespace.id.name, Meaning::Value);
        match &namespace.body {
            TSNamespaceDeclarationBody::TSModuleBlock(block) => self.block(scope, &block.body, false),
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                self.scopes.push(scope);
                self.export(&inner.id.name, Meaning::Value, self.symbol(scope, &inner.id.name, Meaning::Value));
                self.namespace(inner);
                self.scopes.pop();
            }
        }
    }

    fn module_declaration(&mut self, declaration: &'a ModuleDeclaration<'a>) {
        match declaration {
            ModuleDeclaration::ImportDeclaration(import) => self.import_declaration(import),
            ModuleDeclaration::ExportNamedDeclaration(export) => {
                for (specifier, meaning) in
                    export.specifiers.iter().flat_map(|it| MEANINGS.map(|meaning| (it, meaning)))
                {
                    let local = specifier.local.name();
                    if let Some(scope) = self.declaring_scope(&local, meaning) {
                        self.export(&specifier.exported.name(), meaning, self.symbol(scope, &local, meaning));
                    }
                }
            }
            ModuleDeclaration::ExportFromDeclaration(export) => {
                let source = self.import(&export.source.value);
                for (specifier, meaning) in
                    export.specifiers.iter().flat_map(|it| MEANINGS.map(|meaning| (it, meaning)))
                {
                    let node = self.select(source, self.key(&specifier.local.name(), meaning));
                    self.export(&specifier.exported.name(), meaning, node);
                }
            }
            ModuleDeclaration::ExportAllDeclaration(export) => {
                let source = self.import(&export.source.value);
                match &export.exported {
                    Some(name) => self.export(&name.name(), Meaning::Value, source),
                    None => self.also(self.scope(), Some(source)),
                }
            }
            ModuleDeclaration::ExportDefaultDeclaration(export) => {
                let nodes = match &export.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(function) => {
                        [Some(self.function(function)), None]
                    }
                    ExportDefaultDeclarationKind::ClassDeclaration(class) => self.class(class).map(Some),
                    ExportDefaultDeclarationKind::TSInterfaceDeclaration(it) => [None, Some(self.interface(it))],
                    other => MEANINGS.map(|meaning| self.path(other.to_expression(), meaning)),
                };
                self.export_default(nodes);
            }
            ModuleDeclaration::TSExportAssignment(export) => {
                let nodes = MEANINGS.map(|meaning| self.path(&export.expression, meaning));
                self.with_part(self.scope(), nodes[0]);
                self.export_default(nodes);
            }
            ModuleDeclaration::ExportDeclaration(_) | ModuleDeclaration::TSNamespaceExportDeclaration(_) => {}
        }
    }

    fn export_default(&mut self, nodes: [Option<Id>; 2]) {
        let known = MEANINGS.into_iter().zip(nodes).filter_map(|(meaning, node)| Some((meaning, node?)));
        known.for_each(|(meaning, node)| self.export(DEFAULT, meaning, node));
    }

    fn import_declaration(&mut self, import: &ImportDeclaration) {
        if self.source.is_none() {
            self.import(&import.source.value);
        }
        for specifier in import.specifiers.iter().flatten() {
            let local = &specifier.local().name;
            if self.is_unused(local) {
                continue;
            }
            let source = self.import(&import.source.value);
            let imported = match specifier {
                ImportDeclarationSpecifier::ImportSpecifier(named) => named.imported.name().as_str(),
                ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => DEFAULT,
                ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => {
                    self.bind_module(local, source);
                    continue;
                }
            };
            MEANINGS.into_iter().for_each(|meaning| self.bind_export(local, source, imported, meaning));
        }
    }

    fn bind_export(&mut self, local: &str, source: Id, imported: &str, meaning: Meaning) {
        let row = [self.symbol(self.scope(), local, meaning), source, self.key(imported, meaning)];
        self.state(Fact::DeclaredSelect, &row);
    }

    /// As a type, the name of a whole module is what `export =` assigns.
    fn bind_module(&mut self, local: &str, source: Id) {
        self.also(self.symbol(self.scope(), local, Meaning::Value), Some(source));
        self.bind_export(local, source, DEFAULT, Meaning::Type);
    }

    fn import_equals(&mut self, import: &'a TSImportEqualsDeclaration<'a>) {
        let targets = match &import.module_reference {
            TSModuleReference::ExternalModuleReference(external) => {
                let source = self.import(&external.expression.value);
                return self.bind_module(&import.id.name, source);
            }
            TSModuleReference::IdentifierReference(name) => MEANINGS.map(|it| Some(self.lookup(&name.name, it))),
            TSModuleReference::QualifiedName(name) => MEANINGS.map(|meaning| self.qualified(name, meaning)),
        };
        for (meaning, target) in MEANINGS.into_iter().zip(targets) {
            self.also(self.symbol(self.scope(), &import.id.name, meaning), target);
        }
    }
}
