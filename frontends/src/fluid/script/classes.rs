//! Classes. An instance's type has the class's name, with its fields as own members and its methods as inherited ones.

use std::collections::BTreeMap;

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, Form, Type};
use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;

use super::Lowerer;
use super::flow::member_name;
use super::functions::{Code, Receiver, initialiser};
use crate::fluid::resolve::Declared;
use crate::fluid::written::{Shape, Written};

/// Each name's presence and type.
type Members = BTreeMap<String, (&'static str, Value)>;

fn key_name(key: &PropertyKey) -> Option<String> {
    key.private_name().map(|name| format!("#{name}")).or_else(|| key.static_name().map(String::from))
}

/// Whether some code assigns the member of that name.
struct Assigns<'n>(&'n str, bool);

impl<'a> Visit<'a> for Assigns<'_> {
    fn visit_simple_assignment_target(&mut self, target: &SimpleAssignmentTarget<'a>) {
        self.1 |= target.as_member_expression().and_then(member_name) == Some(self.0.trim_start_matches('#'));
        walk::walk_simple_assignment_target(self, target);
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn class(&mut self, class: &'a Class<'a>) -> Value {
        let (types, span) = (self.types, class.id.as_ref().map_or(class.span, |id| id.span));
        // Substitution cannot reach into a named type.
        if !self.scope.lexical.is_empty() {
            let term = self.unchecked("a class in a generic function", class.span);
            class.id.iter().for_each(|id| self.declare(id, term, true));
            return term;
        }
        let base = class.heritage.as_ref().map(|heritage| self.expression(&heritage.expression));
        let base_name = base.map(|base| self.builder.named("super", base));
        let outer = (self.builder.owner, self.body.this, self.body.base, std::mem::take(&mut self.flow));
        self.builder.owner = self.survey.owners[&class.span.start];
        let (type_name, own_name) = (self.class_name(class), self.builder.name("class"));
        let instance = types.make(Type::Named(self.builder.module, type_name, types.row(&[])));
        let this = self.builder.known(instance, span);
        let receivers = [self.builder.named("this", this), own_name];

        let (mut members, mut constructor) = ([Members::new(), Members::new()], None);
        let elements = class.body.body.iter();
        for element in
            elements.clone().filter(|it| it.method_definition_kind().is_none_or(|kind| !kind.is_constructor()))
        {
            let side = usize::from(element.r#static() || matches!(element, ClassElement::StaticBlock(_)));
            (self.body.this, self.body.base) = (Some(receivers[side]), base_name.map(|base| (base, side == 1)));
            self.class_element(class, element, &mut members[side]);
            self.flow = Default::default();
        }
        self.body.base = base_name.map(|base| (base, false));
        for element in elements {
            if let ClassElement::MethodDefinition(method) = element
                && method.kind.is_constructor()
            {
                constructor = Some(self.constructor(method, receivers[0], &mut members[0]));
            }
        }

        let [own, mut statics] = members.map(|members| {
            Vec::from_iter(
                members.iter().map(|(name, &(presence, ty))| Entry::new(types, types.text(name), presence, ty)),
            )
        });
        let body = self.instance_type(own, base, (this, span));
        self.builder.facts.add("defines", &[self.builder.module, type_name, 0, body]);
        statics.push(Entry::new(types, types.text("prototype"), "!", instance));
        let parent = base_name.map_or(types.global("FunctionPrototype", &[]), |base| types.make(Type::Of(base)));
        let statics = self.builder.known(types.exact(statics, parent), span);
        let constructor =
            constructor.or(base).unwrap_or_else(|| self.builder.known(types.function(&[], instance), span));
        let term = self.term(Form::Class(statics, constructor, instance), span);
        self.builder.bind(own_name, term);
        (self.builder.owner, self.body.this, self.body.base, self.flow) = outer;
        class.id.iter().for_each(|id| self.declare(id, term, true));
        term
    }

    /// The first class of a name has it to itself.
    fn class_name(&mut self, class: &Class<'a>) -> Value {
        let name = class.id.as_ref().map_or("class", |id| id.name.as_str());
        if let Some(declared @ Declared::Class) = self.scope.declared.get_mut(name) {
            *declared = Declared::Named;
            return self.types.store().symbol(name);
        }
        self.survey.classes.push(name);
        self.types.store().symbol(&format!("{name}#{}", self.survey.classes.iter().filter(|it| **it == name).count()))
    }

    /// A subclass's instances must be instances of its base.
    fn instance_type(&mut self, own: Vec<Entry>, base: Option<Value>, (this, span): (Value, Span)) -> Value {
        let types = self.types;
        let Some(base) = base else { return types.object(self.link(), own, types.make(Type::Bot)) };
        let inherited = self.term(Form::Instance(base), span);
        self.builder.stores(this, inherited);
        let own = self.builder.known(types.object(self.link(), own, types.make(Type::Others)), span);
        let merged = self.term(Form::Extend(inherited, own), span);
        types.make(Type::Of(self.builder.named("instance", merged)))
    }

    fn lazily(&mut self, term: Value, span: Span) -> Value {
        self.builder.place(span, term, term);
        self.types.make(Type::Of(self.builder.named("member", term)))
    }

    fn class_element(&mut self, class: &'a Class<'a>, element: &'a ClassElement<'a>, members: &mut Members) {
        let written = self.annotations.type_before(element.span().start);
        let receiver = self.body.this.map_or(Receiver::Parameter, Receiver::Named);
        match (element, element.property_key().and_then(|key| Some((key_name(key)?, key.span())))) {
            (ClassElement::StaticBlock(block), _) => self.statements(&block.body),
            (ClassElement::MethodDefinition(method), Some((name, span))) => {
                let mut term = self.function(Code::Function(&method.value), written, receiver);
                if method.kind == MethodDefinitionKind::Get {
                    term = self.result_of(term, span);
                }
                let member = (if method.r#static { "!" } else { "^" }, self.lazily(term, span));
                match method.kind {
                    // Without a getter, nothing can be read or written.
                    MethodDefinitionKind::Set => {}
                    _ => _ = members.insert(name, member),
                }
            }
            (ClassElement::PropertyDefinition(field), Some((name, span))) => {
                let ty = match (&field.value, written.or_else(|| self.annotations.after(span.end))) {
                    (Some(value), written) => self.initialised(value, written, span),
                    (None, None) => return,
                    (None, Some(written)) => {
                        let (ty, mut assigns) = (self.resolve(&written), Assigns(&name, false));
                        let is_constructor =
                            |it: &&ClassElement| it.method_definition_kind().is_some_and(|kind| kind.is_constructor());
                        class.body.body.iter().filter(is_constructor).for_each(|it| assigns.visit_class_element(it));
                        if !assigns.1 {
                            let unset = self.base("Undefined", span);
                            self.builder.fits(unset, ty);
                        }
                        ty
                    }
                };
                members.insert(name, ("!", ty));
            }
            _ => _ = self.unchecked("this member", element.span()),
        }
    }

    /// The type of a field with this first value.
    fn initialised(&mut self, value: &'a Expression<'a>, written: Option<Written<'a>>, span: Span) -> Value {
        let written = written.or_else(|| self.annotations.type_before(value.span().start));
        let (is_written, receiver) = (written.is_some(), self.body.this.map_or(Receiver::Parameter, Receiver::Named));
        let (term, _) = self.ascribed(value, written, receiver);
        let term = if is_written { term } else { self.term(Form::Declared(term), span) };
        self.lazily(term, span)
    }

    /// Each `this.name = value` among its own statements declares a field, if that is new.
    fn constructor(&mut self, method: &'a MethodDefinition<'a>, this: Value, members: &mut Members) -> Value {
        let (written, top) = (self.annotations.type_before(method.span.start), self.types.make(Type::Top));
        let mut statements = |this: &mut Self, statements: &'a [Statement<'a>]| {
            for statement in statements {
                let field = initialiser(statement).and_then(|(member, value)| {
                    let sign = if matches!(member, MemberExpression::PrivateFieldExpression(_)) { "#" } else { "" };
                    Some((format!("{sign}{}", member_name(member)?), member.span(), value))
                });
                match field.filter(|field| !members.contains_key(&field.0)) {
                    Some((name, span, value)) => {
                        let written =
                            this.annotations.type_before(span.start).or_else(|| this.annotations.after(span.end));
                        let name_span = Span::new(span.end - name.len().min(span.size() as usize) as u32, span.end);
                        members.insert(name, ("!", this.initialised(value, written, name_span)));
                    }
                    None => this.statement(statement),
                }
            }
        };
        // What its type gives as the result is the instance, which its code does not return.
        let written = written.map(|mut written| {
            if let Shape::Prefix("new", signature) = written.shape {
                written = *signature;
            }
            if let Shape::Function(_, result) = &mut written.shape {
                result.shape = Shape::Named("Top", Vec::new());
            }
            written
        });
        self.function_with(Code::Function(&method.value), written, Receiver::Named(this), Some(top), &mut statements)
    }

    pub(super) fn base_class(&mut self, span: Span) -> Value {
        match self.body.base {
            Some((base, _)) => self.term(Form::Use(base), span),
            None => self.unchecked("`super` outside a subclass", span),
        }
    }

    /// What `super.name` looks in.
    pub(super) fn inherited(&mut self, span: Span) -> Value {
        let base = self.base_class(span);
        if self.body.base.is_some_and(|(_, is_static)| is_static) {
            base
        } else {
            self.term(Form::Instance(base), span)
        }
    }
}
