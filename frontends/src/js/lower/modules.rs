//! ES modules and CommonJS.
//!
//! A module is a function. `require` gets its result, and `import` its namespace object. The
//! namespace of a CommonJS module has its result as `default`, and inherits the other names from it.

use isopath_engine::sources::Request;
use isopath_vocabulary::{Fact, Id, Kind};
use oxc_ast::ast::{
    Argument, CallExpression, Declaration, ExportDefaultDeclarationKind, Expression, ImportDeclaration,
    ImportDeclarationSpecifier, ImportExpression, ModuleDeclaration, ModuleExportName, Program, Statement,
    StringLiteral,
};
use oxc_semantic::SymbolId;
use oxc_span::{GetSpan, Span};
use oxc_syntax::operator::BinaryOperator;

use super::Lowerer;
use super::access::Written;
use super::functions::Shape;
use super::intent::is_stub;
use crate::js::requests::{IMPORT, PATTERN, REQUIRE};
use crate::script::{Home, Need, Place, Property, Role, Val};

impl Lowerer<'_> {
    pub(super) fn module(&mut self, program: &Program) {
        let comments = program.comments.iter().map(|comment| comment.content_span());
        self.output.notes.ignores.extend(
            comments.filter(|span| span.source_text(self.own.source).trim_start().starts_with("isopath-ignore")),
        );
        let span = Span::new(0, self.own.source.len() as u32);
        self.enter_function(self.output.module, Shape { scope: Some(program.scope_id()), ..Shape::empty(span, "") });
        self.own.namespace = self.allocate(Kind::Namespace, "namespace", span);
        self.state(Fact::Namespace, &[self.body.id, self.own.namespace]);
        let module = (!self.is_es_module(program) && !self.has_glue()).then(|| self.declare_wrapper(span));
        self.note_expected_globals();
        if self.has_glue() {
            self.body.receiver.this = self.known.unknown.node;
        }
        for statement in &program.body {
            if let Statement::ImportDeclaration(import) = statement {
                self.import(import);
            }
        }
        self.exporting_block(&program.body, self.own.namespace);

        self.note_early_calls(program.scope_id().index());
        self.note_late_exports();

        let mut result = self.own.namespace.into();
        if !self.is_model {
            self.request_globals();
            let names_receiver =
                |place: &Place| place.function == 0 && place.name.source_text(self.own.source) == "this";
            let may_be_classic = !self.is_free("require") || self.output.notes.places.iter().any(names_receiver);
            if module.is_some() && may_be_classic || self.own.form.is_page {
                self.state_top_level();
            }
            if self.own.form.is_component {
                self.finish_component();
            } else if is_stub(program) {
                self.state("stub", &[self.body.id]);
            }
        }
        if let Some(module) = module {
            result = self.loaded_exports(module);
            if self.own.is_amd && !self.is_free("exports") && !self.is_free("module") {
                result = self.or_unknown(result);
                self.whole(result);
            }
            self.state(Fact::Define, &[self.own.namespace, self.symbol("default"), result.node]);
            self.inherit(self.own.namespace.into(), result);
        }
        self.only_result(result);
        self.leave_function(span);
    }

    fn is_es_module(&self, program: &Program) -> bool {
        let declarations = || program.body.iter().filter_map(Statement::as_module_declaration);
        let is_assignment =
            |declaration: &ModuleDeclaration| matches!(declaration, ModuleDeclaration::TSExportAssignment(_));
        // A file with imports that also sets `module.exports` is meant for a compiler that makes it CommonJS.
        let exports = declarations().any(ModuleDeclaration::is_export);
        !declarations().any(is_assignment)
            && (exports || program.source_type.is_module() && !self.is_free("module") && !self.is_free("exports"))
    }

    /// Returns the `module` object.
    fn declare_wrapper(&mut self, span: Span) -> Id {
        let exports = self.allocate(Kind::Object, "exports", span);
        let module = self.record(Kind::Bare, "module", &[("exports", exports.into())], span);
        self.inherit(module.into(), self.known.unknown);
        self.body.receiver.this = exports;
        self.state("top_receiver", &[self.body.id, exports]);
        for (name, object) in [("module", module), ("exports", exports)] {
            let references = self.own.scoping.root_unresolved_references().get(name);
            let reassigned =
                references.is_some_and(|ids| ids.iter().any(|&id| self.own.scoping.get_reference(id).is_write()));
            let home = if reassigned { self.variable_box(name, false) } else { Home::Fixed(object) };
            self.write_home(home, object.into());
            self.own.wrapper.insert(name, home);
        }
        self.redeclare_wrapper();
        self.follow_exports(exports);
        module
    }

    /// Lowers statements whose exported variables are properties of `object`.
    pub(super) fn exporting_block(&mut self, statements: &[Statement], object: Id) {
        let mut exports = Vec::new();
        statements.iter().for_each(|statement| self.collect_exports(statement, &mut exports));
        for &(name, symbol) in &exports {
            let key = self.named_key(name);
            symbol.into_iter().for_each(|symbol| self.variables[symbol.index()].exports.push((object, key)));
        }
        self.block(statements);
        for (name, symbol) in exports {
            // A type has no value, but importing it is no mistake.
            let value = symbol.map_or(self.known.nothing, |symbol| self.read_variable(symbol));
            self.export(object, name, value);
            symbol
                .into_iter()
                .filter(|_| object == self.own.namespace)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|symbol| self.note_exported_variable(name, symbol));
        }
    }

    fn export(&mut self, object: Id, name: &str, value: Val) {
        if object == self.own.namespace {
            self.define(object, Property::Named(self.named_key(name)), value, Role::Value);
        } else {
            self.store(object.into(), self.named_key(name), value);
        }
    }

    fn collect_exports<'e>(&self, statement: &'e Statement, into: &mut Vec<(&'e str, Option<SymbolId>)>) {
        let has_value = |symbol: &SymbolId| {
            let flags = self.own.scoping.symbol_flags(*symbol);
            flags.is_value()
                && !flags.is_ambient()
                && !matches!(self.variables[symbol.index()].home, Home::None if flags.is_import())
        };
        match statement {
            Statement::ExportDeclaration(export) => {
                let names = match &export.declaration {
                    Declaration::VariableDeclaration(variables) => variables
                        .declarations
                        .iter()
                        .flat_map(|declarator| declarator.id.get_binding_identifiers())
                        .collect(),
                    other => Vec::from_iter(other.id()),
                };
                into.extend(names.into_iter().map(|name| (name.name.as_str(), name.symbol_id.get().filter(has_value))));
            }
            Statement::ExportNamedDeclaration(export) => into.extend(export.specifiers.iter().map(|specifier| {
                let ModuleExportName::IdentifierReference(local) = &specifier.local else {
                    return (specifier.exported.name().as_str(), None);
                };
                (specifier.exported.name().as_str(), self.resolve(local).filter(has_value))
            })),
            _ => {}
        }
    }

    pub(super) fn module_declaration(&mut self, declaration: &ModuleDeclaration) {
        match declaration {
            ModuleDeclaration::ExportDeclaration(export) => self.declaration(&export.declaration),
            ModuleDeclaration::ExportDefaultDeclaration(export) => {
                let value = match &export.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(function) => match &function.id {
                        _ if function.body.is_none() => self.known.nothing,
                        Some(name) => self.read_variable(name.symbol_id()),
                        None => self.function_expression(Shape::of(function, "default")),
                    },
                    ExportDefaultDeclarationKind::ClassDeclaration(class) => self.class(class, "default"),
                    ExportDefaultDeclarationKind::TSInterfaceDeclaration(_) => self.known.nothing,
                    other => self.named(other.to_expression(), "default"),
                };
                self.export(self.own.namespace, "default", value);
            }
            ModuleDeclaration::ExportFromDeclaration(export) => {
                let source = export.export_kind.is_value().then(|| self.import_namespace(&export.source));
                for specifier in &export.specifiers {
                    let value = match source.filter(|_| specifier.export_kind.is_value()) {
                        Some(source) => {
                            self.import_name(source, &specifier.local.name(), specifier.local.span(), &export.source)
                        }
                        None => self.known.nothing,
                    };
                    self.export(self.own.namespace, &specifier.exported.name(), value);
                }
            }
            ModuleDeclaration::ExportAllDeclaration(export) if export.export_kind.is_value() => {
                let source = self.import_namespace(&export.source).into();
                match &export.exported {
                    Some(name) => self.export(self.own.namespace, &name.name(), source),
                    None => self.inherit(self.own.namespace.into(), source),
                }
            }
            // Its names are not known here, and another module may export them again.
            ModuleDeclaration::ExportAllDeclaration(_) => self.inherit(self.own.namespace.into(), self.known.unknown),
            ModuleDeclaration::TSExportAssignment(export) => {
                // The compiler moves it to the end.
                let name = export.expression.get_identifier_reference().and_then(|name| self.resolve(name));
                let value = match name {
                    Some(symbol) => self.read_variable(symbol),
                    None => self.expression(&export.expression),
                };
                if let Some(&Home::Fixed(module)) = self.own.wrapper.get("module") {
                    self.store(module.into(), self.symbol("exports"), value);
                    self.note_replacement(module.into(), self.symbol("exports"), value);
                }
            }
            _ => {}
        }
    }

    fn import(&mut self, import: &ImportDeclaration) {
        let specifiers = import.specifiers.as_ref().map_or(&[][..], |specifiers| specifiers);
        // TypeScript drops the names that are used only as types, and an import that has no others.
        let is_kept = |specifier: &&ImportDeclarationSpecifier| {
            let symbol = specifier.local().symbol_id();
            let is_value = self.own.scoping.symbol_flags(symbol).is_import()
                && !self.own.scoping.symbol_flags(symbol).is_type_import();
            !self.own.is_typescript
                || is_value && self.own.scoping.get_resolved_references(symbol).any(|reference| reference.is_value())
        };
        let kept: Vec<_> = specifiers.iter().filter(is_kept).collect();
        if import.import_kind.is_type() || kept.is_empty() && !specifiers.is_empty() {
            return;
        }
        let source = self.import_namespace(&import.source);
        if crate::js::package_name(&import.source.value).is_none() && !import.source.value.contains(':') {
            self.own.local_imports.insert(source);
        }
        for specifier in kept {
            let imported = match specifier {
                ImportDeclarationSpecifier::ImportSpecifier(named) => {
                    Some((named.imported.name().as_str(), named.imported.span()))
                }
                ImportDeclarationSpecifier::ImportDefaultSpecifier(default) => Some(("default", default.span)),
                ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => None,
            };
            let value =
                imported.map_or(source.into(), |(name, span)| self.import_name(source, name, span, &import.source));
            if imported.is_none() {
                self.state("whole_import", &[source]);
            }
            // Each use reads the namespace again, because the exporter may assign the variable.
            let home = imported.map_or(Home::Fixed(source), |(name, _)| Home::Property(source, self.named_key(name)));
            let local = specifier.local();
            self.variables[local.symbol_id().index()].home = home;
            self.place(local.span, local.span.start, value);
        }
    }

    fn import_name(&mut self, source: Id, name: &str, member: Span, specifier: &StringLiteral) -> Val {
        let key = self.named_key(name);
        let value = self.load(source.into(), key);
        self.state("named_import", &[value.node, source, key]);
        self.note_site(value.node, Need::Read, Written { member, ..Written::call(specifier.span, None) });
        value
    }

    fn import_namespace(&mut self, source: &StringLiteral) -> Id {
        let request = Request { specifier: source.value.to_string(), kind: IMPORT };
        self.request(Fact::Import, request, source.span, Some(source.span))
    }

    pub(super) fn require(&mut self, call: &CallExpression) -> Option<Val> {
        let [argument] = call.arguments.as_slice() else { return None };
        let name = call.callee.get_identifier_reference().filter(|name| name.name == "require")?;
        let specifier = Argument::as_expression(argument)?;
        let request = request_for(specifier, REQUIRE)?;
        let value = self.expression(specifier);
        if self.resolve(name).is_none() {
            let blame = self.blame(specifier.span());
            self.note_required();
            return Some(self.request(Fact::Require, request, call.span, blame).into());
        }
        // A variable named `require` may be Node's, passed in or made by `createRequire`, or a bundler's own.
        let function = self.identifier(name).only(isopath_vocabulary::Kinds::OBJECT);
        let own = self.implicit_call(Val { kinds: isopath_vocabulary::Kinds::OBJECT, ..function }, &[value], call.span);
        let required = self.request(Fact::Require, request, call.span, None).into();
        Some(self.choice("required", &[required, own]))
    }

    /// A module that is requested in a `try`, or where control cannot get, may well be missing.
    fn blame(&self, specifier: Span) -> Option<Span> {
        // An async function has one handler of its own.
        (self.body.handlers.len() <= usize::from(self.body.own.is_async) && !self.body.env.dead).then_some(specifier)
    }

    pub(super) fn dynamic_import(&mut self, import: &ImportExpression) -> Val {
        let specifier = self.expression(&import.source);
        let Some(request) = request_for(&import.source, IMPORT) else {
            let promise = self.promise_of(self.known.unknown, import.span);
            self.note_computed_request(promise, specifier);
            return promise.into();
        };
        let namespace = self.request(Fact::Import, request, import.span, self.blame(import.source.span()));
        self.promise_of(namespace.into(), import.span).into()
    }

    /// A number is for a bundler's own `require`.
    pub(super) fn note_computed_request(&mut self, site: Id, specifier: Val) {
        if self.ids.scope(specifier.node).is_some() && !self.is_model {
            self.emit("computed_request", [site, specifier.node]);
        }
    }
}

/// What a specifier names, if it is all known, or is relative and its ends are known.
fn request_for(specifier: &Expression, kind: u8) -> Option<Request> {
    let mut pieces = Vec::new();
    collect_pieces(specifier, &mut pieces);
    let prefix: String = pieces.iter().map_while(|piece| *piece).collect();
    if pieces.iter().all(Option::is_some) {
        return Some(Request { specifier: prefix, kind });
    }
    let mut suffix: Vec<_> = pieces.iter().rev().map_while(|piece| *piece).collect();
    suffix.reverse();
    let is_relative = prefix.starts_with("./") || prefix.starts_with("../");
    is_relative.then(|| Request { specifier: format!("{prefix}*{}", suffix.concat()), kind: kind | PATTERN })
}

/// The parts of a string, with `None` for each that is computed.
fn collect_pieces<'e>(expression: &'e Expression, into: &mut Vec<Option<&'e str>>) {
    match expression.get_inner_expression() {
        Expression::StringLiteral(text) => into.push(Some(&text.value)),
        Expression::Identifier(name) if name.name == "__dirname" && into.is_empty() => into.push(Some(".")),
        Expression::BinaryExpression(sum) if sum.operator == BinaryOperator::Addition => {
            collect_pieces(&sum.left, into);
            collect_pieces(&sum.right, into);
        }
        Expression::TemplateLiteral(template) => {
            for (index, quasi) in template.quasis.iter().enumerate() {
                into.extend(Some(quasi.value.raw.as_str()).filter(|text| !text.is_empty()).map(Some));
                template.expressions.get(index).into_iter().for_each(|part| collect_pieces(part, into));
            }
        }
        // `path.join(__dirname, "plugins", name)`
        Expression::CallExpression(call)
            if matches!(call.callee_name(), Some("join" | "resolve"))
                && call
                    .arguments
                    .first()
                    .and_then(Argument::as_expression)
                    .is_some_and(|first| first.is_specific_id("__dirname")) =>
        {
            into.push(Some("."));
            for argument in &call.arguments[1..] {
                into.push(Some("/"));
                match argument.as_expression() {
                    Some(part) => collect_pieces(part, into),
                    None => into.push(None),
                }
            }
        }
        _ => into.push(None),
    }
}
