//! The types that a TypeScript source declares, and the annotations on its parameters, results and variables.
//!
//! It comes after the code is lowered, and takes the ids of functions and nodes from that.

use isopath_vocabulary::{Fact, Id, THIS};
use oxc_ast::ast::{
    ArrowFunctionExpression, Class, ExportSpecifier, Expression, Function, IdentifierReference, MethodDefinition,
    Program, PropertyDefinition, TSType, TSTypeName,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::ScopeFlags;
use oxc_span::{GetSpan, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::members::{Signature, signature};
use crate::script::{Output, Scripts};

/// By the span of a written type: a function, and its node that is said to have that type.
pub(in crate::js) type Annotations = FxHashMap<Span, [Id; 2]>;

pub(super) struct Source<'a> {
    /// The functions that have a body.
    pub functions: FxHashMap<Span, Id>,
    /// The names that types may mention. Other imports need no declarations.
    pub type_names: FxHashSet<&'a str>,
    signed: FxHashSet<Id>,
    annotations: Annotations,
}

pub(in crate::js) fn lower_annotations<'a>(
    scripts: &'a Scripts,
    program: &'a Program<'a>,
    annotations: Annotations,
    output: &'a mut Output,
) {
    let (scope, mut names) = (scripts.declared_exports(output.module), TypeNames::default());
    names.visit_program(program);
    let functions = output.notes.functions[1..].iter().map(|function| (function.span, function.id)).collect();
    let source = Source { functions, type_names: names.0, signed: FxHashSet::default(), annotations };
    let mut lowerer = Lowerer::new(scripts, output, Some(source));
    lowerer.collect_names(scope, &program.body);
    lowerer.block(scope, &program.body, false);
    lowerer.scopes.push(scope);
    lowerer.visit_program(program);
}

impl<'a> Lowerer<'a> {
    pub(super) fn is_unused(&self, import: &str) -> bool {
        self.source.as_ref().is_some_and(|source| !source.type_names.contains(import))
    }

    /// The function that is written at `span`, if it has a body. The caller must give it its signature.
    pub(super) fn claim(&mut self, span: Span) -> Option<Id> {
        let source = self.source.as_mut()?;
        source.functions.get(&span).copied().filter(|&function| source.signed.insert(function))
    }

    /// States what `this` is in a method that has a body.
    pub(super) fn receiver(&mut self, method: Span, owner: Id) {
        if let Some(&function) = self.source.as_ref().and_then(|source| source.functions.get(&method)) {
            self.state(Fact::DeclaredParameter, &[function, THIS as u32, owner]);
        }
    }

    fn sign_body(&mut self, signature: Signature<'a>, walk: impl FnOnce(&mut Self)) {
        let generics = signature.generics;
        if let Some(function) = self.claim(signature.span) {
            self.sign(function, signature);
        }
        let outer = self.enter_generics(generics);
        walk(self);
        self.parameters.truncate(outer);
    }
}

impl<'a> Visit<'a> for Lowerer<'a> {
    fn visit_function(&mut self, function: &Function<'a>, flags: ScopeFlags) {
        let function = self.alloc(function);
        self.sign_body(signature!(function), |this| walk::walk_function(this, function, flags));
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'a>) {
        let arrow = self.alloc(arrow);
        self.sign_body(signature!(arrow), |this| walk::walk_arrow_function_expression(this, arrow));
    }

    fn visit_method_definition(&mut self, method: &MethodDefinition<'a>) {
        let method = self.alloc(method);
        let signature = Signature { span: method.span, ..signature!(method.value) };
        self.sign_body(signature, |this| walk::walk_method_definition(this, method));
    }

    fn visit_object_property(&mut self, property: &oxc_ast::ast::ObjectProperty<'a>) {
        if let Expression::FunctionExpression(method) = &self.alloc(property).value
            && let Some(function) = self.claim(property.span)
        {
            self.sign(function, signature!(method));
        }
        walk::walk_object_property(self, property);
    }

    fn visit_class(&mut self, class: &Class<'a>) {
        let outer = self.enter_generics(self.alloc(class).type_parameters.as_deref());
        walk::walk_class(self, class);
        self.parameters.truncate(outer);
    }

    fn visit_ts_type(&mut self, written: &TSType<'a>) {
        if let Some([function, node]) = self.source.as_mut().and_then(|it| it.annotations.remove(&written.span()))
            && let Some(ty) = self.ty(self.alloc(written), "")
        {
            self.state(Fact::Annotated, &[function, node, ty]);
        }
    }
}

#[derive(Default)]
struct TypeNames<'a>(FxHashSet<&'a str>);

impl<'a> TypeNames<'a> {
    fn add_root(&mut self, mut path: &Expression<'a>) {
        while let Some(member) = path.as_member_expression() {
            path = member.object();
        }
        self.0.extend(path.get_identifier_reference().map(|name: &IdentifierReference<'a>| name.name.as_str()));
    }
}

impl<'a> Visit<'a> for TypeNames<'a> {
    fn visit_ts_type_name(&mut self, name: &TSTypeName<'a>) {
        if let TSTypeName::IdentifierReference(name) = name {
            self.0.insert(name.name.as_str());
        }
        walk::walk_ts_type_name(self, name);
    }

    fn visit_export_specifier(&mut self, specifier: &ExportSpecifier<'a>) {
        self.0.insert(specifier.local.name().as_str());
    }

    fn visit_class(&mut self, class: &Class<'a>) {
        class.heritage.iter().for_each(|heritage| self.add_root(&heritage.expression));
        walk::walk_class(self, class);
    }

    fn visit_property_definition(&mut self, field: &PropertyDefinition<'a>) {
        if let Some(Expression::NewExpression(new)) = &field.value {
            self.add_root(&new.callee);
        }
        walk::walk_property_definition(self, field);
    }
}
