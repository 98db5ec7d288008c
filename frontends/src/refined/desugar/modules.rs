//! Imports and exports, of modules and of CommonJS.

use isopath_vocabulary::refined::kinds;
use oxc_ast::ast::{self, BindingPattern, Expression, ImportDeclarationSpecifier, ModuleDeclaration, Statement};
use oxc_span::GetSpan;

use super::{Desugarer, unsupported};
use crate::Span;
use crate::annotated::common_export;
use crate::refined::{Cursor, Expr, Kind, Name, Parsed};

/// An export's name, and the variable that is to have it.
type Wanted<'a> = (&'a str, &'a ast::BindingIdentifier<'a>);

impl<'a> Desugarer<'a> {
    pub(super) fn module(&mut self, program: &'a ast::Program<'a>) -> Parsed<Vec<Expr>> {
        let (mut items, is_module) =
            (self.body(&program.directives, &[])?, program.body.iter().any(Statement::is_module_declaration));
        // Imports are hoisted.
        for statement in &program.body {
            if let Statement::ImportDeclaration(import) = statement {
                self.import(import, &mut items)?;
            }
        }
        for statement in &program.body {
            match (statement.as_module_declaration(), common_export(statement, self.scoping)) {
                (Some(declaration), _) => self.export(declaration, &mut items)?,
                (_, Some((name, value))) if !is_module => {
                    self.export_value(name.unwrap_or("default"), value, &mut items)?
                }
                _ if !is_module && self.require(statement, &mut items)? => {}
                _ => self.statement(statement, &mut items)?,
            }
        }
        items.append(&mut self.exports);
        Ok(items)
    }

    fn import(&mut self, import: &'a ast::ImportDeclaration<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        let each = import.specifiers.iter().flatten().map(|specifier| match specifier {
            ImportDeclarationSpecifier::ImportSpecifier(it) => Ok((it.imported.name().as_str(), &it.local)),
            ImportDeclarationSpecifier::ImportDefaultSpecifier(it) => Ok(("default", &it.local)),
            ImportDeclarationSpecifier::ImportNamespaceSpecifier(it) => unsupported(it.span, "`import *`"),
        });
        self.take_in(&import.source, each.collect::<Parsed<_>>()?, items)
    }

    /// Returns whether the statement only declares what a `require` gives.
    fn require(&mut self, statement: &'a Statement<'a>, items: &mut Vec<Expr>) -> Parsed<bool> {
        let Statement::VariableDeclaration(declaration) = statement else { return Ok(false) };
        let [declarator] = &declaration.declarations[..] else { return Ok(false) };
        let Some(Expression::CallExpression(call)) = &declarator.init else { return Ok(false) };
        let Some(source) = call.common_js_require().filter(|_| self.global_named(&call.callee).is_some()) else {
            return Ok(false);
        };
        let plain = |pattern: &'a BindingPattern<'a>| {
            if let BindingPattern::BindingIdentifier(id) = pattern { Some(&**id) } else { None }
        };
        let wanted = match &declarator.id {
            BindingPattern::ObjectPattern(it) if it.rest.is_none() => {
                let named = |it: &'a ast::BindingProperty<'a>| match &it.key {
                    ast::PropertyKey::StaticIdentifier(key) => Some((key.name.as_str(), plain(&it.value)?)),
                    _ => None,
                };
                it.properties.iter().map(named).collect()
            }
            pattern => plain(pattern).map(|id| vec![("default", id)]),
        };
        let is_constant = |all: &Vec<Wanted>| all.iter().all(|it| !self.binder(it.1, false).storage.is_mutable());
        let Some(wanted) = wanted.filter(is_constant) else {
            return unsupported(declarator.span, "such use of `require`");
        };
        self.take_in(source, wanted, items).map(|()| true)
    }

    /// A name with a written type is taken on trust. Others come from a file in this dialect, or else may be anything.
    fn take_in(&mut self, source: &ast::StringLiteral, wanted: Vec<Wanted<'a>>, items: &mut Vec<Expr>) -> Parsed<()> {
        let (is_assert, mut linked) =
            (matches!(source.value.trim_start_matches("node:"), "assert" | "assert/strict"), Vec::new());
        for (name, id) in wanted {
            let binder = self.binder(id, false);
            let value = match self.annotations.read_after(id.span.end, Cursor::ty)? {
                Some(ty) => Kind::Extern(ty),
                None if is_assert && matches!(name, "default" | "ok" | "strict") => {
                    self.node_assert = Some(binder.name);
                    continue;
                }
                None if source.value.starts_with('.') => {
                    linked.push((self.logic.store().symbol(name), binder));
                    continue;
                }
                None => Kind::Unknown(kinds::PRESENT),
            };
            items.push(Expr::new(
                id.span,
                Kind::Let { binder, invariant: None, value: Some(Expr::new(id.span, value).into()) },
            ));
        }
        if !linked.is_empty() {
            let index = self.uses.iter().position(|it| it == source.value.as_str()).unwrap_or(self.uses.len());
            self.uses.extend((index == self.uses.len()).then(|| source.value.to_string()));
            items.push(Expr::new(source.span, Kind::Import(index, linked)));
        }
        Ok(())
    }

    fn offer(&mut self, name: &str, variable: Name, span: Span) {
        self.exports.push(Expr::new(span, Kind::Export(self.logic.store().symbol(name), variable)));
    }

    /// Each variable in `module.exports = { a, b }` is also an export by itself.
    fn export_value(&mut self, name: &str, value: &'a Expression<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        if let ("default", Expression::ObjectExpression(object)) = (name, value) {
            for property in object.properties.iter().filter_map(|it| it.as_property()) {
                if let (Some(key), Expression::Identifier(variable)) = (property.key.static_name(), &property.value) {
                    let copy = self.named(Expr::new(variable.span, Kind::Name(self.name(variable))), items);
                    self.offer(&key, copy, variable.span);
                }
            }
        }
        let desugared = self.expression(value)?;
        let variable = self.named(desugared, items);
        self.offer(name, variable, value.span());
        Ok(())
    }

    fn export(&mut self, declaration: &'a ModuleDeclaration<'a>, items: &mut Vec<Expr>) -> Parsed<()> {
        use ast::ExportDefaultDeclarationKind::{ClassDeclaration, FunctionDeclaration};
        let span = declaration.span();
        match declaration {
            ModuleDeclaration::ImportDeclaration(_) => {}
            ModuleDeclaration::ExportDeclaration(export) => {
                self.declaration(&export.declaration, items)?;
                let mut ids = Vec::from_iter(export.declaration.id());
                if let ast::Declaration::VariableDeclaration(variables) = &export.declaration {
                    ids.extend(variables.declarations.iter().flat_map(|it| it.id.get_binding_identifiers()));
                }
                ids.into_iter().for_each(|id| self.offer(&id.name, self.binder(id, false).name, id.span));
            }
            ModuleDeclaration::ExportNamedDeclaration(export) => {
                for specifier in &export.specifiers {
                    if let ast::ModuleExportName::IdentifierReference(local) = &specifier.local {
                        self.offer(&specifier.exported.name(), self.name(local), specifier.span);
                    }
                }
            }
            ModuleDeclaration::ExportDefaultDeclaration(export) => {
                let id = match &export.declaration {
                    FunctionDeclaration(it) if let Some(id) = &it.id => {
                        self.function_statement(it, items).map(|()| id)?
                    }
                    ClassDeclaration(it) if let Some(id) = &it.id => {
                        self.class(it).map(|class| items.push(Expr::new(span, class))).map(|()| id)?
                    }
                    other if let Some(value) = other.as_expression() => {
                        return self.export_value("default", value, items);
                    }
                    _ => return unsupported(span, "default export of a declaration without a name"),
                };
                self.offer("default", self.binder(id, false).name, id.span);
            }
            _ => return unsupported(span, "`export … from`"),
        }
        Ok(())
    }
}
