//! Classes. A class is its constructor, and its fields are initialised at that one's start.

use isopath_vocabulary::{Fact, Id, Kind};
use oxc_ast::ast::{
    Class, ClassElement, Decorator, Expression, FormalParameters, MethodDefinition, MethodDefinitionKind, PropertyKey,
};
use oxc_span::GetSpan;

use super::Lowerer;
use super::functions::Shape;
use crate::script::{Actual, Effect, Need, Property, Receiver, Role, Val};

struct Field<'e, 't> {
    key: &'e PropertyKey<'t>,
    value: Option<&'e Expression<'t>>,
    decorators: &'e [Decorator<'t>],
    is_static: bool,
}

impl<'e, 't> Field<'e, 't> {
    fn of(element: &'e ClassElement<'t>) -> Option<Self> {
        let (key, value, decorators, is_static) = match element {
            ClassElement::PropertyDefinition(field) if !field.declare => {
                (&field.key, &field.value, &field.decorators, field.r#static)
            }
            ClassElement::AccessorProperty(field) => (&field.key, &field.value, &field.decorators, field.r#static),
            _ => return None,
        };
        (!element.is_abstract()).then_some(Field { key, value: value.as_ref(), decorators, is_static })
    }
}

impl Lowerer<'_> {
    pub(super) fn class(&mut self, class: &Class, hint: &str) -> Val {
        let name = class.id.as_ref().map_or(hint, |id| id.name.as_str());
        let id = self.node_of(Kind::Function, ("class", name));
        let prototype = self.ids.prototype_of(id);
        self.create(id, class.span);
        self.create(prototype, class.span);
        self.define(id, Property::Named(self.symbol("prototype")), prototype.into(), Role::Value);
        self.state(Fact::Define, &[prototype, self.symbol("constructor"), id]);
        if let Some(heritage) = &class.heritage {
            let parent = self.expression(&heritage.expression);
            let parent_prototype = self.load(parent, self.symbol("prototype"));
            self.inherit(id.into(), parent);
            self.inherit(prototype.into(), parent_prototype);
        }
        if let Some(binding) = &class.id {
            self.bind_identifier(binding, id.into());
        }
        self.constructor(class, id, name);
        for element in &class.body.body {
            if let ClassElement::MethodDefinition(method) = element {
                self.method(method, if method.r#static { id } else { prototype }, name);
            }
        }
        self.static_parts(class, id);

        let mut value = Val::from(id);
        for decorator in class.decorators.iter().rev() {
            let replacement = self.decorate(decorator, &[value, self.known.unknown]);
            value = self.choice(("decorated", name), &[value, replacement]);
        }
        if let Some(binding) = class.id.as_ref().filter(|_| value.node != id) {
            self.write_variable(binding.symbol_id(), value);
        }
        value
    }

    fn constructor(&mut self, class: &Class, id: Id, name: &str) {
        let written = class.body.body.iter().find_map(|element| match element {
            ClassElement::MethodDefinition(method) if method.kind.is_constructor() && method.value.body.is_some() => {
                Some(&method.value)
            }
            _ => None,
        });
        let shape = written.map_or(Shape::empty(class.span, name), |function| Shape::of(function, name));
        let shape = Shape { span: class.span, home: Some(self.ids.prototype_of(id)), is_class: true, ..shape };
        self.enter_function(id, shape);
        self.body.receiver.class = Some(id);
        // Fields are lowered first, but a subclass sets them after `super()`.
        self.body.order.own_calls = u32::from(class.heritage.is_some());
        shape.parameters.into_iter().for_each(|parameters| self.parameter_properties(parameters));
        for field in class.body.body.iter().filter_map(Field::of).filter(|field| !field.is_static) {
            // With TypeScript's older semantics, a field without a value is only a type.
            if field.value.is_some() || !self.own.is_typescript {
                let (key, value) = self.field(&field);
                let this = self.this();
                let site = self.write(this, key, value, Role::Value);
                self.output.notes.marks.push((site, field.key.span()));
            }
        }
        if class.heritage.is_some() {
            self.body.own.calls_after_super = std::mem::take(&mut self.body.order.own_calls);
        }
        if written.is_none() && class.heritage.is_some() {
            let (parent, this, arguments) = (self.super_constructor(), self.this(), self.rest(0, class.span));
            let site = self.call_value(parent, this, &[Actual::Spread(arguments)]);
            self.note_site(site, Need::Read, class.span);
            self.state("implicit", &[id, site]);
            self.after_super(site);
        }
        self.function_body(shape);
        self.leave_function(class.span);
    }

    pub(super) fn after_super(&mut self, site: Id) {
        let (base, replacement) = (self.this().node, self.node("replacement"));
        self.emit("super_call", [site, replacement]);
        self.body.order.own_calls = self.body.order.own_calls.max(self.body.own.calls_after_super);
        self.assign(base, replacement.into());
        if self.body.receiver.class == Some(self.body.id) {
            self.state(Fact::Returns, &[self.body.id, replacement]);
        }
        // Fields are lowered before the body, but a subclass really sets them now.
        self.effect(Effect::Clobber { base, key: self.known.any_key });
    }

    fn parameter_properties(&mut self, parameters: &FormalParameters) {
        for parameter in parameters.items.iter().filter(|parameter| parameter.has_modifier()) {
            if let Some(name) = parameter.pattern.get_binding_identifier() {
                let (this, value) = (self.this(), self.read_variable(name.symbol_id()));
                let site = self.store(this, self.named_key(&name.name), value);
                self.output.notes.marks.push((site, name.span));
            }
        }
    }

    fn field(&mut self, field: &Field) -> (Property, Val) {
        let key = self.property_key(field.key);
        let name = field.key.name().unwrap_or_default();
        (key, field.value.map_or(self.known.undefined, |value| self.named(value, &name)))
    }

    fn method(&mut self, method: &MethodDefinition, home: Id, class: &str) {
        for decorator in method.value.params.items.iter().flat_map(|parameter| &parameter.decorators) {
            self.decorate(decorator, &[home.into(), self.known.string, self.known.number]);
        }
        let role = match method.kind {
            _ if method.value.body.is_none() => return,
            MethodDefinitionKind::Constructor => return,
            MethodDefinitionKind::Method => Role::Value,
            MethodDefinitionKind::Get => Role::Getter,
            MethodDefinitionKind::Set => Role::Setter,
        };
        let key = self.property_key(&method.key);
        let member = match &method.key {
            PropertyKey::PrivateIdentifier(private) => format!("#{}", private.name),
            key => {
                key.static_name().map_or_else(|| format!("[{}]", key.span().source_text(self.own.source)), Into::into)
            }
        };
        let name = if class.is_empty() || class.starts_with('(') { member } else { format!("{class}.{member}") };
        let id = self.node_of(Kind::Function, (&name, method.r#static, role as u8));
        let mut value =
            self.function(id, Shape { span: method.span, home: Some(home), ..Shape::of(&method.value, &name) });
        for decorator in method.decorators.iter().rev() {
            value = self.decorate_method(decorator, home, &method.key, value);
        }
        if value.node != id
            && let Property::Named(key) = key
        {
            self.state(Fact::Method, &[key, id]);
        }
        self.define(home, key, value, role);
    }

    /// A standard decorator takes `(method, context)`, and TypeScript's older kind `(home, key, descriptor)`.
    /// Which one is meant is a compiler option, so it gets both.
    fn decorate_method(&mut self, decorator: &Decorator, home: Id, key: &PropertyKey, method: Val) -> Val {
        let name = key.static_name().map_or(self.known.string, |name| self.string(&name));
        let descriptor = self.record(Kind::Object, "descriptor", &[("value", method)], decorator.span).into();
        let first = self.choice("decorated", &[method, home.into()]);
        let second = self.choice("context", &[name, self.known.unknown]);
        let result = self.decorate(decorator, &[first, second, descriptor]);
        let descriptors = self.choice("descriptors", &[descriptor, result]);
        let described = self.load(descriptors, self.symbol("value"));
        self.choice("decorated", &[described, result.only(isopath_vocabulary::Kinds::of(&[Kind::Function]))])
    }

    fn decorate(&mut self, decorator: &Decorator, arguments: &[Val]) -> Val {
        let function = self.expression(&decorator.expression);
        self.implicit_call(function, arguments, decorator.span).only(isopath_vocabulary::Kinds::OBJECT)
    }

    fn static_parts(&mut self, class: &Class, id: Id) {
        let outer = std::mem::replace(&mut self.body.receiver, Receiver { this: id, home: Some(id), class: None });
        for element in &class.body.body {
            if let ClassElement::StaticBlock(block) = element {
                self.block(&block.body);
            }
            let Some(field) = Field::of(element) else { continue };
            for decorator in field.decorators {
                let home = if field.is_static { id } else { self.ids.prototype_of(id) };
                self.decorate(decorator, &[home.into(), self.known.unknown]);
            }
            if field.is_static {
                let (key, value) = self.field(&field);
                self.define(id, key, value, Role::Value);
            }
        }
        self.body.receiver = outer;
    }
}
