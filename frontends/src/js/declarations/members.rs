//! Classes, interfaces and signatures.

use super::{Lowerer, Meaning};
use crate::script::{Timeline, notes};
use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind};
use oxc_ast::ast::{
    Class, ClassElement, Expression, FormalParameters, Function, MethodDefinitionKind, PropertyKey,
    TSInterfaceDeclaration, TSMethodSignatureKind, TSSignature, TSType, TSTypeAnnotation, TSTypeParameterDeclaration,
};
use oxc_span::Span;

/// What all the ways to write a function's type have in common.
pub(super) struct Signature<'a> {
    pub span: Span,
    pub generics: Option<&'a TSTypeParameterDeclaration<'a>>,
    pub parameters: &'a FormalParameters<'a>,
    pub result: Option<&'a TSTypeAnnotation<'a>>,
}

/// The syntax tree has a struct for each way, and all name their fields alike.
macro_rules! signature {
    ($written:expr, $result:expr) => {
        Signature {
            span: $written.span,
            generics: $written.type_parameters.as_deref(),
            parameters: &$written.params,
            result: $result,
        }
    };
    ($written:expr) => {
        signature!($written, $written.return_type.as_deref())
    };
}
pub(super) use signature;

impl<'a> Lowerer<'a> {
    pub(super) fn new_function(&mut self, name: &str, span: Span) -> Id {
        if let Some(function) = self.claim(span) {
            return function;
        }
        let (id, timeline) = (self.node(Kind::Function, name, span), Timeline::default());
        let name = Some(name).filter(|name| !name.is_empty()).map(str::to_owned);
        self.output.notes.signatures.push(notes::Function { id, parent: Some(0), span, name, timeline });
        id
    }

    pub(super) fn sign(&mut self, function: Id, Signature { generics, parameters, result, .. }: Signature<'a>) {
        let outer = self.enter_generics(generics);
        for (position, parameter) in (0..).zip(&parameters.items) {
            if let Some(ty) = self.annotated(parameter.type_annotation.as_deref(), "") {
                self.state(Fact::DeclaredParameter, &[function, position, ty]);
            }
        }
        if let Some(ty) = parameters.rest.as_ref().and_then(|rest| self.annotated(rest.type_annotation.as_deref(), ""))
        {
            let item = self.select(ty, self.ids.key(Key::Index));
            self.state(Fact::DeclaredRest, &[function, parameters.items.len() as u32, item]);
        }
        if let Some(ty) = self.annotated(result, "") {
            self.state(Fact::DeclaredResult, &[function, ty]);
        }
        self.parameters.truncate(outer);
    }

    /// The function that is a member of `owner`. It has the place of its first overload.
    fn overloaded(&mut self, owner: Id, key: Value, name: &str, span: Span) -> Id {
        if let Some(&function) = self.overloads.get(&(owner, key)) {
            return function;
        }
        let function = self.new_function(name, span);
        self.overloads.insert((owner, key), function);
        self.member(owner, key, Some(function));
        function
    }

    fn method(&mut self, owner: Id, key: Value, name: &str, signature: Signature<'a>) {
        let function = self.overloaded(owner, key, name, signature.span);
        self.sign(function, signature);
    }

    /// Returns its symbol.
    pub(super) fn function(&mut self, function: &'a Function<'a>) -> Id {
        let name = function.id.as_ref().map_or("default", |id| id.name.as_str());
        let symbol = self.symbol(self.scope(), name, Meaning::Value);
        if self.source.is_some() && function.body.is_none() && !function.declare {
            return symbol;
        }
        self.method(symbol, self.slot("$call"), name, signature!(function));
        if self.source.is_none() {
            self.state(Fact::DeclaredWhole, &[symbol]);
        }
        // A script may use any function as a constructor.
        self.member(symbol, self.slot("$new"), self.overloads.get(&(symbol, self.slot("$call"))).copied());
        symbol
    }

    /// Returns the symbols of the class itself and of its instances' type.
    pub(super) fn class(&mut self, class: &'a Class<'a>) -> [Id; 2] {
        let name = class.id.as_ref().map_or("default", |id| id.name.as_str());
        let [value, instance] = super::MEANINGS.map(|meaning| self.symbol(self.scope(), name, meaning));
        let outer = self.enter_generics(class.type_parameters.as_deref());
        for (symbol, meaning) in [(value, Meaning::Value), (instance, Meaning::Type)] {
            let base = class.heritage.as_ref().and_then(|heritage| self.path(&heritage.expression, meaning));
            class.heritage.iter().for_each(|_| self.with_part(symbol, base));
            self.state(Fact::DeclaredWhole, &[symbol]);
            self.subtype(symbol, base.filter(|_| meaning == Meaning::Type));
        }
        for implemented in class.implements.iter().filter(|_| self.source.is_some()).collect::<Vec<_>>() {
            let base = self.named_by(&implemented.expression, Meaning::Type);
            self.subtype(instance, base);
        }
        self.receiver(class.span, instance);
        let constructor = self.overloaded(value, self.slot("$new"), name, class.span);
        self.state(Fact::DeclaredResult, &[constructor, instance]);
        // `super()` and JSX call a class without `new`.
        self.member(value, self.slot("$call"), Some(constructor));
        self.member(value, self.key("prototype", Meaning::Value), Some(instance));
        for element in &class.body.body {
            let owner = if element.r#static() { value } else { instance };
            let (key, written) = match element {
                ClassElement::MethodDefinition(method) => {
                    let signature = Signature { span: method.span, ..signature!(method.value) };
                    self.receiver(method.span, owner);
                    match method.kind {
                        // In a source, the overloads stand before the function that they describe.
                        _ if self.source.is_some()
                            && method.value.body.is_none()
                            && !element.is_abstract()
                            && !class.declare => {}
                        MethodDefinitionKind::Constructor => {
                            self.parameter_properties(instance, name, signature.parameters);
                            self.sign(constructor, signature);
                        }
                        MethodDefinitionKind::Method => self.named_method(owner, name, &method.key, signature),
                        MethodDefinitionKind::Get => self.property(owner, name, &method.key, signature.result),
                        MethodDefinitionKind::Set => {}
                    }
                    continue;
                }
                ClassElement::PropertyDefinition(field) if field.type_annotation.is_none() => {
                    if let Some((key, name)) = self.named(name, &field.key) {
                        let ty = field.value.as_ref().and_then(|value| self.evident(value, &name));
                        self.member(owner, key, ty);
                    }
                    continue;
                }
                ClassElement::PropertyDefinition(field) => (&field.key, &field.type_annotation),
                ClassElement::AccessorProperty(field) => (&field.key, &field.type_annotation),
                ClassElement::StaticBlock(_) => continue,
                ClassElement::TSIndexSignature(_) => {
                    self.with_part(owner, None);
                    continue;
                }
            };
            self.property(owner, name, key, written.as_deref());
        }
        self.parameters.truncate(outer);
        [value, instance]
    }

    fn subtype(&mut self, ty: Id, base: Option<Id>) {
        if let Some(base) = base.filter(|_| self.source.is_some()) {
            self.state(Fact::DeclaredSubtype, &[ty, base]);
        }
    }

    /// `constructor(private readonly users: Users)`
    fn parameter_properties(&mut self, owner: Id, owner_name: &str, parameters: &'a FormalParameters<'a>) {
        for parameter in parameters.items.iter().filter(|parameter| parameter.has_modifier()) {
            let Some(name) = parameter.pattern.get_identifier_name() else { continue };
            let ty = self.annotated(parameter.type_annotation.as_deref(), &format!("{owner_name}.{name}"));
            self.member(owner, self.key(&name, Meaning::Value), ty);
        }
    }

    /// The type of a field that has only a value.
    fn evident(&mut self, value: &'a Expression<'a>, name: &str) -> Option<Id> {
        match value {
            Expression::NewExpression(new) => self.path(&new.callee, Meaning::Type),
            Expression::ArrowFunctionExpression(arrow) => Some(self.function_type(name, signature!(arrow))),
            Expression::StringLiteral(_) | Expression::TemplateLiteral(_) => Some(self.ids.builtin("string")),
            Expression::NumericLiteral(_) => Some(self.ids.builtin("number")),
            _ => None,
        }
    }

    /// Returns its symbol.
    pub(super) fn interface(&mut self, interface: &'a TSInterfaceDeclaration<'a>) -> Id {
        let symbol = self.symbol(self.scope(), &interface.id.name, Meaning::Type);
        let outer = self.enter_generics(interface.type_parameters.as_deref());
        for base in &interface.extends {
            let base = self.reference(&base.type_name, base.type_arguments.as_deref(), base.span);
            self.with_part(symbol, base);
            self.subtype(symbol, base);
        }
        self.signatures(symbol, &interface.id.name, &interface.body.body);
        self.parameters.truncate(outer);
        symbol
    }

    /// The members of an interface or of an object type.
    pub(super) fn signatures(&mut self, owner: Id, name: &str, members: &'a [TSSignature<'a>]) {
        self.state(Fact::DeclaredWhole, &[owner]);
        // `{}` is any value at all.
        if members.is_empty() && name.is_empty() {
            self.with_part(owner, None);
        }
        for member in members {
            match member {
                TSSignature::TSPropertySignature(it) => {
                    self.property(owner, name, &it.key, it.type_annotation.as_deref())
                }
                TSSignature::TSMethodSignature(it) => match it.kind {
                    TSMethodSignatureKind::Method => self.named_method(owner, name, &it.key, signature!(it)),
                    TSMethodSignatureKind::Get => self.property(owner, name, &it.key, it.return_type.as_deref()),
                    TSMethodSignatureKind::Set => {}
                },
                TSSignature::TSCallSignatureDeclaration(it) => {
                    self.method(owner, self.slot("$call"), name, signature!(it))
                }
                TSSignature::TSConstructSignatureDeclaration(it) => {
                    self.method(owner, self.slot("$new"), name, signature!(it))
                }
                TSSignature::TSIndexSignature(it) => {
                    if let TSType::TSNumberKeyword(_) = it.parameter.type_annotation.type_annotation {
                        let item = self.ty(&it.type_annotation.type_annotation, "");
                        self.member(owner, self.ids.key(Key::Index), item);
                    } else {
                        self.with_part(owner, None);
                    }
                }
            }
        }
    }

    /// A member's key, and its name as a callee.
    fn named(&self, owner: &str, key: &PropertyKey) -> Option<(Value, String)> {
        let name = key.name()?;
        let key = if key.is_private_identifier() { self.slot(&name) } else { self.key(&name, Meaning::Value) };
        Some((key, if owner.is_empty() { name.into() } else { format!("{owner}.{name}") }))
    }

    fn named_method(&mut self, owner: Id, owner_name: &str, key: &PropertyKey, signature: Signature<'a>) {
        if let Some((key, name)) = self.named(owner_name, key) {
            self.method(owner, key, &name, signature);
        }
    }

    fn property(&mut self, owner: Id, owner_name: &str, key: &PropertyKey, written: Option<&'a TSTypeAnnotation<'a>>) {
        if let Some((key, name)) = self.named(owner_name, key) {
            let ty = self.annotated(written, &name);
            self.member(owner, key, ty);
        }
    }

    fn annotated(&mut self, written: Option<&'a TSTypeAnnotation<'a>>, name: &str) -> Option<Id> {
        self.ty(&written?.type_annotation, name)
    }
}
