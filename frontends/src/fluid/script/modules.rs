//! Imports and exports. What an import stands for is settled later, when it is known what its module is.

use std::collections::BTreeMap;

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, Form, MemberKind, Type, Types};
use oxc_ast::ast::*;
use oxc_semantic::SymbolId;
use oxc_span::GetSpan;

use super::Lowerer;
use super::functions::Receiver;
use super::survey::extension;
use crate::annotated::common_export;
use crate::fluid::Import;
use crate::fluid::resolve::Declared;

/// The name of the type of all that an annotated module exports.
pub fn exports(types: &Types, module: Value) -> Value {
    types.name(module, "exports", 0)
}

pub fn default_export(types: &Types, module: Value) -> Value {
    types.name(module, "default", 0)
}

#[derive(Default)]
pub(super) struct Interface {
    pub imports: Vec<Import>,
    /// The name that has each export's type.
    exports: BTreeMap<String, Value>,
    /// What `module.exports` is set to.
    whole: Option<Value>,
    pub is_module: bool,
    /// The names of the file's types, with the number of their arguments.
    pub type_names: Vec<(String, usize)>,
}

type Bindings = Vec<(Vec<String>, Span)>;

/// The variables of a pattern, each with its path after `path`.
fn bindings(pattern: &BindingPattern, path: &[String], found: &mut Bindings) {
    match pattern {
        BindingPattern::BindingIdentifier(id) => found.push((path.to_vec(), id.span)),
        BindingPattern::ObjectPattern(object) => {
            for (key, property) in object.properties.iter().filter_map(|it| Some((it.key.static_name()?, it))) {
                bindings(&property.value, &[path, &[key.into()]].concat(), found);
            }
        }
        BindingPattern::AssignmentPattern(defaulted) => bindings(&defaulted.left, path, found),
        BindingPattern::ArrayPattern(_) => {}
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn module(&mut self, tree: &'a Program<'a>) {
        (self.interface.is_module, self.body.span) =
            (tree.body.iter().any(Statement::is_module_declaration), tree.span);
        if !self.survey.extensions.is_empty() {
            let entry =
                |&(key, name): &(&str, _)| Entry::new(self.types, self.types.text(key), "!", self.types.of(name));
            self.prototype = self.types.exact(self.survey.extensions.iter().map(entry).collect(), self.prototype);
        }
        for statement in &tree.body {
            if self.common_export(statement).or_else(|| self.extend_prototype(statement)).is_none() {
                self.statement(statement);
            }
        }
        let (types, module, span) = (self.types, self.builder.module, Span::empty(0));
        let is_module = self.interface.is_module;
        let member = |name| if is_module { types.read_only(MemberKind::Value, types.of(name)) } else { types.of(name) };
        let entry = |(key, &name): (&String, _)| Entry::new(types, types.text(key), "!", member(name));
        let named = types.exact(self.interface.exports.iter().map(entry).collect(), types.base("Null"));
        let all = match self.interface.whole {
            Some(whole) if self.interface.exports.is_empty() => types.of(whole),
            Some(whole) => types.make(Type::Both(named, types.of(whole))),
            None => named,
        };
        let all = self.builder.known(all, span);
        self.builder.bind(exports(types, module), all);
        if !self.interface.is_module || self.interface.exports.contains_key("default") {
            let default = if self.interface.is_module { self.lookup(all, "default", span) } else { all };
            self.builder.bind(default_export(types, module), default);
        }
        // A variable in code that is not checked has any type.
        let mut skipped = Vec::from_iter(self.survey.names.iter().filter(|(_, name)| !self.declared.contains(name)));
        skipped.sort();
        for name in Vec::from_iter(skipped.into_iter().map(|(_, &name)| name)) {
            let any = self.simple(Type::Any, span);
            self.builder.bind(name, any);
        }
    }

    /// Lowers `module.exports = value` and `exports.name = value`.
    fn common_export(&mut self, statement: &'a Statement<'a>) -> Option<()> {
        let (key, value) = common_export(statement, self.scoping).filter(|_| !self.interface.is_module)?;
        let written = self.annotations.type_before(statement.span().start);
        let (term, _) = self.ascribed(value, written, Receiver::Parameter);
        let name = self.exported(term, statement.span());
        match key {
            Some(key) => _ = self.interface.exports.insert(key.to_owned(), name),
            None => self.interface.whole = Some(name),
        }
        Some(())
    }

    /// Lowers `Object.prototype.name = value`, which the file's literals then inherit.
    fn extend_prototype(&mut self, statement: &'a Statement<'a>) -> Option<()> {
        const BUILT_IN: [&str; 8] = [
            "toString",
            "toLocaleString",
            "valueOf",
            "hasOwnProperty",
            "isPrototypeOf",
            "propertyIsEnumerable",
            "constructor",
            "then",
        ];
        let (key, value) = extension(statement, self.scoping)?;
        let mut same = self.survey.extensions.iter().filter(|it| it.0 == key);
        let (name, is_repeated) = (same.next()?.1, same.next().is_some());
        let written = self.annotations.type_before(statement.span().start);
        let (term, _) = self.ascribed(value, written, Receiver::Parameter);
        let term = match is_repeated || key.starts_with("__") || BUILT_IN.contains(&key) {
            true => self.unchecked(&format!("a change to `Object.prototype.{key}`"), statement.span()),
            false => self.term(Form::Declared(term), value.span()),
        };
        if !self.builder.is_bound(name) {
            self.builder.bind(name, term);
        }
        Some(())
    }

    /// The name that has the type of a variable as other files see it.
    fn exported_variable(&mut self, symbol: SymbolId, span: Span) -> Value {
        let name = self.survey.names[&symbol];
        if !self.survey.unset.contains(&symbol) {
            return name;
        }
        let term = self.term(Form::Use(name), span);
        let term = self.or_undefined(term, span);
        self.exported(term, span)
    }

    fn exported(&mut self, value: Value, span: Span) -> Value {
        let settled = self.term(Form::Settle(value), span);
        self.builder.named("export", settled)
    }

    pub(super) fn module_declaration(&mut self, declaration: &'a ModuleDeclaration<'a>) {
        let mut exported = Vec::new();
        match declaration {
            ModuleDeclaration::ImportDeclaration(import) => {
                import.specifiers.iter().flatten().for_each(|specifier| self.import_binding(specifier, &import.source))
            }
            ModuleDeclaration::ExportDeclaration(export) => {
                self.annotations.shift(export.span.start, export.declaration.span().start);
                self.any_declaration(&export.declaration);
                let mut ids = Vec::from_iter(export.declaration.id());
                if let Declaration::VariableDeclaration(variables) = &export.declaration {
                    ids.extend(variables.declarations.iter().flat_map(|it| it.id.get_binding_identifiers()));
                }
                exported.extend(
                    ids.into_iter().map(|id| (id.name.to_string(), self.exported_variable(id.symbol_id(), id.span))),
                );
            }
            ModuleDeclaration::ExportNamedDeclaration(export) => {
                for specifier in &export.specifiers {
                    let ModuleExportName::IdentifierReference(local) = &specifier.local else { continue };
                    exported.extend(
                        self.symbol(local)
                            .map(|it| (specifier.exported.name().to_string(), self.exported_variable(it, local.span))),
                    );
                }
            }
            ModuleDeclaration::ExportFromDeclaration(export) => {
                for specifier in &export.specifiers {
                    let value = self.imported(&export.source, Some(&specifier.local.name()), None, specifier.span);
                    exported.push((specifier.exported.name().to_string(), self.exported(value, specifier.span)));
                }
            }
            ModuleDeclaration::ExportDefaultDeclaration(export) => {
                self.annotations.shift(export.span.start, export.declaration.span().start);
                let value = match &export.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(function) => self.function_declaration(function),
                    ExportDefaultDeclarationKind::ClassDeclaration(class) => self.class(class),
                    other if let Some(value) = other.as_expression() => self.expression(value),
                    _ => self.unchecked("TypeScript", export.span),
                };
                exported.push(("default".to_owned(), self.exported(value, export.span)));
            }
            _ => {
                let any = self.unchecked("this kind of export", declaration.span());
                self.interface.whole = Some(self.builder.named("export", any));
            }
        }
        self.interface.exports.extend(exported);
    }

    fn import_binding(&mut self, specifier: &ImportDeclarationSpecifier<'a>, source: &StringLiteral) {
        let name = match specifier {
            ImportDeclarationSpecifier::ImportSpecifier(named) => Some(named.imported.name().as_str()),
            ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => Some("default"),
            ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => None,
        };
        let value = self.imported(source, name, Some(specifier.local().span), specifier.span());
        self.builder.facts.add("imported", &[value]);
        self.declare(specifier.local(), value, true);
    }

    fn imported(&mut self, source: &StringLiteral, name: Option<&str>, variable: Option<Span>, span: Span) -> Value {
        let (is_default, member) = (name == Some("default"), name.filter(|name| *name != "default"));
        let bindings = Vec::from_iter(variable.map(|variable| (Vec::from_iter(member.map(str::to_owned)), variable)));
        let whole = self.request(&source.value, span, |import| Import { is_default, bindings, ..import });
        member.map_or(whole, |member| self.lookup(whole, member, span))
    }

    fn request(&mut self, specifier: &str, span: Span, complete: impl FnOnce(Import) -> Import) -> Value {
        let term = self.builder.site(Form::Global(self.types.store().symbol(specifier)), span);
        let (specifier, (is_require, is_default, bindings, types)) = (specifier.to_owned(), Default::default());
        self.interface.imports.push(complete(Import { specifier, is_require, term, is_default, bindings, types }));
        term
    }

    pub(super) fn require(&mut self, call: &CallExpression<'a>, bindings: Bindings) -> Option<Value> {
        let [Argument::StringLiteral(specifier)] = &call.arguments[..] else { return None };
        let is_require = self.is_global(&call.callee, "require") && !self.interface.is_module;
        let term = is_require
            .then(|| self.request(&specifier.value, call.span, |import| Import { is_require, bindings, ..import }))?;
        self.builder.facts.add("imported", &[term]);
        Some(term)
    }

    /// Lowers `require("a").b` as the value of a pattern, whose variables then take their inferred types.
    pub(super) fn required_by(&mut self, value: &'a Expression<'a>, pattern: &BindingPattern) -> Option<Value> {
        let (mut root, mut path) = (value, Vec::new());
        while let Expression::StaticMemberExpression(member) = root {
            path.insert(0, &member.property);
            root = &member.object;
        }
        let (Expression::CallExpression(call), mut found) = (root, Vec::new()) else { return None };
        bindings(pattern, &Vec::from_iter(path.iter().map(|name| name.name.to_string())), &mut found);
        let whole = self.require(call, found)?;
        Some(path.into_iter().fold(whole, |object, name| self.lookup(object, &name.name, name.span)))
    }

    pub(super) fn import_types(&mut self, names: &[&'a str], specifier: &str, span: Span) {
        self.scope.declared.extend(names.iter().map(|&name| (name, Declared::Named)));
        let types = Vec::from_iter(names.iter().map(|name| (name.to_string(), name.to_string())));
        self.request(specifier, span, |import| Import { types, ..import });
    }

    /// An import whose name starts with a capital may be a class, and so names a type too.
    pub(super) fn import_classes(&mut self, tree: &'a Program<'a>) {
        for statement in &tree.body {
            let Statement::ImportDeclaration(import) = statement else { continue };
            for specifier in import.specifiers.iter().flatten() {
                let here = specifier.local().name.as_str();
                let there = match specifier {
                    ImportDeclarationSpecifier::ImportSpecifier(named) => named.imported.name().as_str(),
                    _ => here,
                };
                if here.starts_with(char::is_uppercase) && !self.scope.declared.contains_key(here) {
                    self.scope.declared.insert(here, Declared::Named);
                    let types = vec![(here.to_owned(), there.to_owned())];
                    self.request(&import.source.value, specifier.span(), |import| Import { types, ..import });
                }
            }
        }
    }
}
