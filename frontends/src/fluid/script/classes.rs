//! Classes. An instance's type has the class's name, with its fields as own members and its methods as inherited ones.

use std::collections::BTreeMap;

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, Form, MemberKind, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::fields::{Making, WHOLE, initialiser};
use super::functions::{Code, Receiver};
use super::literals::Sides;
use crate::annotated::{constructor_of, member_name, super_call};
use crate::fluid::resolve::Declared;
use crate::fluid::written::{Shape, Written};

/// Each key's presence and type.
type Members = BTreeMap<String, (&'static str, Value)>;

/// A constructor's type as it is written, and those of its parameters.
type Annotated<'a> = (Option<Written<'a>>, Vec<Option<Written<'a>>>);

/// The class whose members are being lowered.
pub(super) struct Enclosing<'a> {
    class: &'a Class<'a>,
    /// The name of its type, which no other class of the file has.
    name: String,
    variables: Vec<Value>,
    /// The terms of its base, and of the instance that this makes.
    base: Option<[Value; 2]>,
}

/// A member's name, as `fields` knows it.
fn bare_name<'a>(element: &ClassElement<'a>) -> Option<&'a str> {
    match element.property_key()? {
        PropertyKey::StaticIdentifier(name) => Some(name.name.as_str()),
        PropertyKey::PrivateIdentifier(name) => Some(name.name.as_str()),
        PropertyKey::StringLiteral(name) => Some(name.value.as_str()),
        _ => None,
    }
}

fn is_static(element: &ClassElement) -> bool {
    element.r#static() || matches!(element, ClassElement::StaticBlock(_))
}

/// These call a subclass's constructor with arguments of their own, or its methods before its fields are set.
const FINAL: [&str; 6] = ["Array", "Promise", "Map", "Set", "WeakMap", "WeakSet"];

impl<'a> Lowerer<'a> {
    pub(super) fn class(&mut self, class: &'a Class<'a>) -> Value {
        let (types, span) = (self.types, class.id.as_ref().map_or(class.span, |id| id.span));
        let heritage = class.heritage.as_ref().map(|heritage| &heritage.expression);
        let refusal = match heritage {
            // Substitution cannot reach into a named type.
            _ if !self.scope.lexical.is_empty() => Some("a class in a generic function"),
            Some(base) if FINAL.iter().any(|name| self.is_global(self.aliased(base), name)) => {
                Some("a subclass of this built-in")
            }
            _ => None,
        };
        if let Some(what) = refusal {
            let term = self.unchecked(what, class.span);
            class.id.iter().for_each(|id| self.declare(id, term, true));
            return term;
        }
        let extended = heritage.and_then(|base| self.annotations.type_before(base.span().start));
        let base = heritage.map(|base| (self.expression(base), base.span()));
        self.forget_shared();
        let outer = (self.builder.owner, self.body.this, self.body.is_static, std::mem::take(&mut self.flow));
        self.builder.owner = self.survey.owners[&class.span.start];

        let (variables, annotated) = self.class_variables(class);
        let base = base.map(|(base, span)| {
            let form = extended.map_or(Form::Instance(base), |written| Form::Known(self.resolve(&written)));
            [base, self.term(form, span)]
        });
        let (name, own_name) = (self.class_name(class, variables.len()), self.builder.name("class"));
        let instance = types.make(Type::Named(self.builder.module, types.store().symbol(&name), types.row(&variables)));
        let this = self.builder.known(instance, span);
        let receivers = [self.builder.named("this", this), own_name];
        self.classes.push(Enclosing { class, name: name.clone(), variables: variables.clone(), base });

        let [mut own, statics] = [0, 1].map(|side| self.class_members(class, receivers[side], side == 1));
        (self.body.this, self.body.is_static) = (Some(receivers[0]), false);
        let constructor =
            constructor_of(class).map(|method| self.constructor(method, annotated, receivers[0], &mut own));
        let mut entries = self.check_instance(class, &own);
        self.check_statics(class, &statics);
        self.classes.pop();
        self.scope.lexical.clear();

        let entry = |(key, (presence, ty)): (String, _)| Entry::new(types, types.text(&key), presence, ty);
        entries
            .extend(own.into_iter().map(entry).chain([types.mark(&format!("[class {name} {}]", self.builder.module))]));
        let body = self.instance_type(entries, base.map(|it| it[1]), &variables, (this, span));
        let row =
            [self.builder.module, types.store().symbol(&name), variables.len() as Value, types.close(body, &variables)];
        self.builder.facts.add("defines", &row);
        let parent =
            base.map_or(types.global("FunctionPrototype", &[]), |it| types.of(self.builder.named("super", it[0])));
        let statics = self.builder.known(types.exact(statics.into_iter().map(entry).collect(), parent), span);
        let constructor = constructor.unwrap_or_else(|| match base {
            Some([base, inherited]) => self.term(Form::Inherits(base, inherited), span),
            None => self.builder.known(types.ignoring_others(types.function(&[], instance)), span),
        });
        let term = self.term(Form::Class(statics, constructor, instance), span);
        self.builder.bind(own_name, term);
        (self.builder.owner, self.body.this, self.body.is_static, self.flow) = outer;
        class.id.iter().for_each(|id| self.declare(id, term, true));
        term
    }

    /// Brings the variables into scope that follow its name, or that its constructor's type starts with.
    fn class_variables(&mut self, class: &'a Class<'a>) -> (Vec<Value>, Annotated<'a>) {
        let (mut written, inline) = constructor_of(class).map_or_else(Annotated::default, |method| {
            let written = self.annotations.type_before(method.span.start);
            self.annotations_of(Code::Function(&method.value), written)
        });
        if let Some(Written { shape: Shape::Prefix("new", signature), .. }) = written {
            written = Some(*signature);
        }
        let (mut own, mut variables) =
            (class.id.as_ref().and_then(|id| self.annotations.after(id.span.end)), Vec::new());
        for quantified in [&mut own, &mut written] {
            while let Some(Written { shape: Shape::Forall(name, bound, body), .. }) =
                quantified.take_if(|it| matches!(it.shape, Shape::Forall(..)))
            {
                let bound = bound.map_or(self.types.make(Type::Top), |bound| self.resolve(&bound));
                variables.push(self.scope.push(name, bound, &mut self.builder));
                *quantified = Some(*body);
            }
        }
        // What its type gives as the result is the instance, which its code does not return.
        if let Some(Written { shape: Shape::Function(_, result), .. }) = &mut written {
            result.shape = Shape::Named("Top", Vec::new());
        }
        (variables, (written, inline))
    }

    /// The first class of a name has it to itself.
    fn class_name(&mut self, class: &Class<'a>, arity: usize) -> String {
        let name = class.id.as_ref().map_or("class", |id| id.name.as_str());
        if let Some(declared @ Declared::Class) = self.scope.declared.get_mut(name) {
            *declared = Declared::Named;
            self.interface.type_names.iter_mut().filter(|it| it.0 == name).for_each(|it| it.1 = arity);
            return name.to_owned();
        }
        self.survey.classes.push(name);
        format!("{name}#{}", self.survey.classes.iter().filter(|it| **it == name).count())
    }

    /// A private name belongs to the innermost class that declares it.
    pub(super) fn private_key(&self, name: &str) -> String {
        let declares =
            |it: &&Enclosing| {
                it.class.body.body.iter().any(|member| {
                    member.property_key().and_then(PropertyKey::private_name).is_some_and(|own| own == name)
                })
            };
        let class = self.classes.iter().rfind(declares).map_or("", |it| it.name.as_str());
        format!("#{name} [{class} {}]", self.builder.module)
    }

    /// A subclass's instances must be instances of its base.
    fn instance_type(
        &mut self,
        own: Vec<Entry>,
        inherited: Option<Value>,
        variables: &[Value],
        (this, span): (Value, Span),
    ) -> Value {
        let (types, variables) = (self.types, self.types.row(variables));
        let Some(inherited) = inherited else { return types.object(self.link(), own, types.make(Type::Bot)) };
        self.builder.stores(this, inherited);
        let own = self.builder.known(types.object(self.link(), own, types.make(Type::Others)), span);
        let merged = self.term(Form::Extend(inherited, own), span);
        types.make(Type::Of(self.builder.named("instance", merged), variables, variables))
    }

    fn lazily(&mut self, term: Value, span: Span) -> Value {
        let variables = self.classes.last().filter(|_| !self.body.is_static).map_or(&[][..], |class| &class.variables);
        let variables = self.types.row(variables);
        self.builder.place(span, term, term);
        self.types.make(Type::Of(self.builder.named("member", term), variables, variables))
    }

    /// Those of its instances, or else its own, which do not see its variables.
    fn class_members(&mut self, class: &'a Class<'a>, this: Value, are_static: bool) -> Members {
        let (mut members, mut accessors) = (Members::new(), BTreeMap::<String, Sides>::new());
        let (types, hidden) = (self.types, are_static.then(|| std::mem::take(&mut self.scope.lexical)));
        for element in class.body.body.iter().filter(|element| is_static(element) == are_static) {
            (self.body.this, self.body.is_static, self.flow) = (Some(this), are_static, Default::default());
            if element.method_definition_kind().is_some_and(|kind| kind.is_constructor()) {
                continue;
            }
            let (written, presence) =
                (self.annotations.type_before(element.span().start), if are_static { "!" } else { "^" });
            match (element, element.property_key().and_then(|key| Some((self.member_key(key)?, key.span())))) {
                (ClassElement::StaticBlock(block), _) => self.statements(&block.body),
                (ClassElement::MethodDefinition(method), Some((key, span))) => {
                    let code = Code::Function(&method.value);
                    let (term, uses_this) =
                        self.member_value(|it| it.function(code, written, Receiver::Named(this)), this);
                    let ty = if method.kind.is_accessor() {
                        let sides = accessors.entry(key.clone()).or_default();
                        self.accessor(sides, (term, uses_this), method.kind == MethodDefinitionKind::Get, span);
                        sides.read.into_iter().for_each(|read| _ = self.special_member(&key, read, span));
                        let read = sides.read.map_or(types.base("Undefined"), |term| self.lazily(term, span));
                        types.member(
                            sides.kind(),
                            read,
                            sides.written.map_or(types.make(Type::Bot), |term| self.lazily(term, span)),
                        )
                    } else {
                        let term = self.special_member(&key, term, span);
                        let (ty, is_private) = (self.lazily(term, span), method.key.is_private_identifier());
                        match (uses_this, is_private) {
                            _ if key == "[element]" => types.read_only(MemberKind::Accessor, ty),
                            (false, false) => ty,
                            (true, false) => types.member(MemberKind::Method, ty, ty),
                            _ => types.read_only(if uses_this { MemberKind::Method } else { MemberKind::Value }, ty),
                        }
                    };
                    members.insert(key, (presence, ty));
                }
                (ClassElement::PropertyDefinition(field), Some((key, span))) if key != "[element]" => {
                    let written = written.or_else(|| self.annotations.after(span.end));
                    let is_made_later =
                        || !are_static && self.made_fields(class).iter().any(|it| Some(it.0) == bare_name(element));
                    let ty = match (&field.value, written) {
                        (Some(value), written) => self.initialised(&key, value, written, span),
                        (None, Some(written)) => self.resolve(&written),
                        (None, None) if is_made_later() => continue,
                        (None, None) => types.base("Undefined"),
                    };
                    members.insert(key, ("!", ty));
                }
                _ => _ = self.unchecked("this member", element.span()),
            }
        }
        self.scope.lexical.extend(hidden.into_iter().flatten());
        members
    }

    /// The type of a field with this first value.
    fn initialised(&mut self, key: &str, value: &'a Expression<'a>, written: Option<Written<'a>>, span: Span) -> Value {
        let (written, this) =
            (written.or_else(|| self.annotations.type_before(value.span().start)), self.body.this.unwrap_or_default());
        let is_written = written.is_some();
        let (term, uses_this) = self.member_value(|it| it.ascribed(value, written, Receiver::Named(this)).0, this);
        let term = self.special_member(key, term, span);
        let term = if is_written { term } else { self.term(Form::Declared(term), span) };
        let (ty, is_method) =
            (self.lazily(term, span), uses_this && matches!(value, Expression::FunctionExpression(_)));
        if is_method { self.types.member(MemberKind::Method, ty, ty) } else { ty }
    }

    /// The names that `this.name = value` has among the constructor's own statements.
    fn made_fields(&self, class: &'a Class<'a>) -> Vec<(&'a str, Span)> {
        let statements =
            constructor_of(class).into_iter().flat_map(|method| Code::Function(&method.value).statements());
        statements
            .filter_map(initialiser)
            .filter_map(|(member, _)| Some((member_name(member)?, member.span())))
            .collect()
    }

    /// Each `this.name = value` among its own statements declares a field, if that is new.
    fn constructor(
        &mut self,
        method: &'a MethodDefinition<'a>,
        annotated: Annotated<'a>,
        this: Value,
        members: &mut Members,
    ) -> Value {
        let mut statements = |this: &mut Self, statements: &'a [Statement<'a>]| {
            for statement in statements {
                let field = initialiser(statement).and_then(|(member, value)| {
                    let (name, is_private) =
                        (member_name(member)?, matches!(member, MemberExpression::PrivateFieldExpression(_)));
                    let name_span = Span::new(
                        member.span().end - name.len().min(member.span().size() as usize) as u32,
                        member.span().end,
                    );
                    Some((
                        if is_private { this.private_key(name) } else { name.to_owned() },
                        member.span(),
                        name_span,
                        value,
                    ))
                });
                let Some((key, span, name_span, value)) =
                    field.filter(|field| !members.contains_key(&field.0) && field.0 != "__proto__")
                else {
                    this.statement(statement);
                    continue;
                };
                if let Some([_, inherited]) = this.classes.last().and_then(|class| class.base) {
                    let site = this.base("Undefined", name_span);
                    this.builder.facts.add("claims", &[site, inherited, this.types.text(&key)]);
                }
                let written = this.annotations.type_before(span.start).or_else(|| this.annotations.after(span.end));
                let ty = this.initialised(&key, value, written, name_span);
                this.forget_member(Some(&key));
                members.insert(key, ("!", ty));
            }
        };
        let top = self.types.make(Type::Top);
        self.annotated_function(
            Code::Function(&method.value),
            annotated,
            Receiver::Named(this),
            Some(top),
            &mut statements,
        )
    }

    fn making(&self, class: &'a Class<'a>, members: &Members, are_static: bool) -> Making<'a, 'a> {
        let elements = class.body.body.iter().filter(|element| is_static(element) == are_static);
        let (mut fields, mut methods) = (Vec::new(), Vec::new());
        for (element, name) in elements.filter_map(|element| Some((element, bare_name(element)?))) {
            match element {
                ClassElement::MethodDefinition(method) if method.kind.is_constructor() => {}
                ClassElement::MethodDefinition(method) => methods.push((name, &*method.value)),
                _ => fields.push((name, element.span())),
            }
        }
        for field in self.made_fields(class).into_iter().filter(|_| !are_static) {
            let is_new = methods.iter().all(|it| it.0 != field.0) && fields.iter().all(|it| it.0 != field.0);
            fields.extend((is_new && members.contains_key(field.0)).then_some(field));
        }
        let own_name = class.id.as_ref().map(|id| (id.symbol_id(), self.scoping));
        let mut making = Making::new(fields, own_name.filter(|_| are_static));
        making.declare_methods(&methods);
        making
    }

    fn run_initialisers(making: &mut Making<'a, '_>, class: &'a Class<'a>, are_static: bool) {
        for element in class.body.body.iter().filter(|element| is_static(element) == are_static) {
            match (element, bare_name(element)) {
                (ClassElement::StaticBlock(block), _) => _ = block.body.iter().all(|statement| making.run(statement)),
                (ClassElement::PropertyDefinition(field), Some(name)) => {
                    field.value.iter().for_each(|value| making.initialise(name, value))
                }
                _ => {}
            }
        }
    }

    /// Returns the marks of the methods that the constructor may call, which a subclass could override.
    fn check_instance(&mut self, class: &'a Class<'a>, members: &Members) -> Vec<Entry> {
        let (types, mut making) = (self.types, self.making(class, members, false));
        let statements = constructor_of(class).map_or(&[][..], |method| Code::Function(&method.value).statements());
        let start = statements.iter().position(|it| super_call(it).is_some()).map_or(0, |at| at + 1);
        Self::run_initialisers(&mut making, class, false);
        if statements[start..].iter().all(|statement| making.run(statement)) {
            making.finish();
        }
        let inherited = self.classes.last().and_then(|class| class.base).map(|base| base[1]);
        for element in
            class.body.body.iter().filter(|it| !is_static(it) && matches!(it, ClassElement::MethodDefinition(_)))
        {
            if let Some((inherited, name)) = inherited.zip(bare_name(element)).filter(|it| making.needs_fields(it.1)) {
                let site = self.base("Undefined", element.property_key().map_or(element.span(), GetSpan::span));
                self.builder.facts.add("overrides", &[site, inherited, types.text(name)]);
            }
        }
        let is_declared = |name: &str| class.body.body.iter().any(|it| bare_name(it) == Some(name));
        self.report_unset(&making, members, |name| inherited.filter(|_| !is_declared(name)));
        let called =
            making.used.iter().filter(|name| **name == WHOLE || members.get(**name).is_some_and(|it| it.0 == "^"));
        called.map(|name| types.mark(&format!("[early {name}]"))).collect()
    }

    fn check_statics(&mut self, class: &'a Class<'a>, members: &Members) {
        let mut making = self.making(class, members, true);
        let is_code =
            |element: &&ClassElement| !is_static(element) || matches!(element, ClassElement::MethodDefinition(_));
        class.body.body.iter().filter(is_code).for_each(|element| making.declare_code(element));
        Self::run_initialisers(&mut making, class, true);
        making.finish();
        self.report_unset(&making, members, |_| None);
    }

    /// `inherited` gives the base's instance, if a field has the value from there until it is set.
    fn report_unset(&mut self, making: &Making<'a, '_>, members: &Members, inherited: impl Fn(&str) -> Option<Value>) {
        for &(span, name) in &making.early {
            let Some(&(_, ty)) = members.get(name).or_else(|| members.get(&self.private_key(name))) else { continue };
            let site = self.text(name, span);
            let base = inherited(name).unwrap_or(site);
            self.builder.facts.add("unset", &[site, base, self.types.text(name), self.types.sides(ty)[0]]);
        }
    }

    pub(super) fn super_call(&mut self, call: &'a CallExpression<'a>) -> Value {
        let Some([base, inherited]) = self.classes.last().and_then(|class| class.base) else {
            return self.unchecked("`super` outside a subclass", call.span);
        };
        let made = self.construct(base, &call.arguments, call.span);
        self.builder.stores(made, inherited);
        made
    }

    /// What `super.name` looks in.
    pub(super) fn inherited(&mut self, span: Span) -> Value {
        let is_in_class = |it: &&Enclosing| {
            it.class.span.contains_inclusive(span)
                && self.body.this.is_some_and(|this| self.builder.is_bound(this) || self.body.is_static)
        };
        match self.classes.last().filter(is_in_class).and_then(|class| class.base) {
            Some([base, inherited]) => {
                self.body.used_receivers.extend(self.body.this);
                let form = if self.body.is_static {
                    Form::Settle(base)
                } else {
                    Form::Prototype(inherited, self.simple(Type::Top, span))
                };
                self.term(form, span)
            }
            None => self.unchecked("`super` outside a subclass", span),
        }
    }
}
