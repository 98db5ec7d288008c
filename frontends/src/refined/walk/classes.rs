//! Constructors and classes, and `new`.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Node, Slot};

use super::calls::Arguments;
use super::{Flow, Walker};
use crate::Span;
use crate::refined::{Action, Binder, Class, Expr, Function, Meaning, Scope, Word};

/// A class. Its value has no arrow, since it throws if it is called.
#[derive(Clone)]
pub(super) struct Declared<'a> {
    class: &'a Class,
    scope: Scope<'a>,
    prototype: Value,
    base: Option<Value>,
    constructor: Option<Value>,
    /// Whether its fields are being set for a `new`.
    is_busy: bool,
}

impl<'a> Walker<'a> {
    /// The locations of a constructor's own keys and of its first prototype.
    fn homes(&mut self, binder: Binder) -> Flow<[Value; 2]> {
        let (logic, name) = (self.logic, self.text(binder.name.text));
        let word = |suffix| Word { text: logic.store().symbol(&format!("l{name}{suffix}")), span: binder.span };
        Ok([self.allocate_anew(word("Obj"))?, self.allocate_anew(word("Proto"))?])
    }

    fn dictionary(&self, entries: impl IntoIterator<Item = [Value; 2]>) -> Value {
        entries
            .into_iter()
            .fold(self.logic.make(Node::Empty), |all, [key, value]| self.logic.make(Node::Update(all, key, value)))
    }

    pub(super) fn constructors(&mut self, functions: &'a [Function]) -> Flow<()> {
        let (logic, mut group) = (self.logic, Vec::new());
        for (function, &binder) in functions.iter().filter_map(|it| Some((it, it.names.first()?))) {
            let ([own, shared], value) = (self.homes(binder)?, self.fresh(FUNCTION));
            let prototype =
                self.create(shared, logic.name("lObjPro"), self.dictionary([[logic.text("constructor"), value]]));
            self.place(own, logic.name("lFunPro"), self.dictionary([[logic.text("prototype"), prototype]]));
            let last_write = self.program.prototype_writes.get(&binder.name).copied();
            self.tables.settled_at.insert(shared, last_write.unwrap_or(function.span.end));
            self.assume(logic.typed(value, logic.make(Node::Statics(own))));
            self.declare(binder, value);
            group.push((function, value));
        }
        self.define(&group, &[])
    }

    fn class_of(&self, value: Value) -> Option<(Value, Declared<'a>)> {
        self.pointees(value).into_iter().find_map(|[_, own]| Some((own, self.tables.classes.get(&own)?.clone())))
    }

    pub(super) fn class(&mut self, class: &'a Class) -> Flow<()> {
        let (logic, base) = (self.logic, class.base.as_ref().map(|base| self.value(base)).transpose()?);
        let links = match (base.and_then(|base| self.class_of(base)), base.zip(class.base.as_ref())) {
            (Some((own, declared)), Some((base, written))) => {
                self.require(
                    written.span,
                    logic.typed(base, logic.make(Node::Statics(own))),
                    "the base may not be this class",
                );
                [own, declared.prototype]
            }
            (_, Some((_, written))) => return self.fail(written.span, "the base is not known to be a class"),
            _ => ["lFunPro", "lObjPro"].map(|name| logic.name(name)),
        };
        let statics = self.scoped(|this| {
            let value = Some(this.fresh(FUNCTION));
            this.scope.bind(logic.store().symbol("this"), Meaning::Variable { id: 0, cell: None, value });
            this.extend(logic.make(Node::Empty), &class.statics)
        })?;
        let ([own, shared], value, mut group) = (self.homes(class.binder)?, self.fresh(FUNCTION), Vec::new());
        let [inherited, own_methods] = class.methods.each_ref().map(|methods| {
            Vec::from_iter(methods.iter().map(|(key, function)| {
                group.push((function, self.fresh(FUNCTION)));
                [*key, group[group.len() - 1].1]
            }))
        });
        let prototype = self.create(
            shared,
            links[1],
            self.dictionary([[logic.text("constructor"), value]].into_iter().chain(inherited)),
        );
        let methods = self.dictionary([[logic.text("prototype"), prototype]].into_iter().chain(own_methods));
        let content = self.overlay(methods, statics).unwrap_or(methods);
        self.place(own, links[0], content);
        let is_fixed = |slot: &&mut Slot| slot.location == shared || slot.location == own && class.statics.is_empty();
        self.state.heap.slots.iter_mut().filter(is_fixed).for_each(|slot| slot.is_fixed = true);
        self.tables.settled_at.extend([(own, 0), (shared, 0)]);
        self.assume(logic.typed(value, logic.make(Node::Statics(own))));
        self.declare(class.binder, value);
        let constructor = class.constructor.as_ref().map(|function| (function, self.fresh(FUNCTION)));
        group.extend(constructor);
        let (scope, constructor) = (self.scope.clone(), constructor.map(|it| it.1));
        self.tables
            .classes
            .insert(own, Declared { class, scope, prototype: shared, base, constructor, is_busy: false });
        self.define(&group, &[])
    }

    /// Runs a class's constructor on the first argument.
    pub(super) fn initialise(&mut self, span: Span, class: Value, arguments: &Arguments) -> Flow<Value> {
        let Some((own, declared)) = self.class_of(class).filter(|it| !it.1.is_busy) else {
            return self.fail(span, "this is not known to be a class, or one of its fields makes an instance of it");
        };
        let (logic, this) = (self.logic, arguments.values[0]);
        self.require(span, logic.typed(class, logic.make(Node::Statics(own))), "this may be another class");
        if let Some(constructor) = declared.constructor {
            // What it gives is `this`, or else `undefined`.
            let result = self.call(span, constructor, None, arguments)?;
            self.assume(logic.or(logic.equal(result, this), logic.is(result, UNDEFINED)));
            return Ok(this);
        }
        declared.base.map(|base| self.initialise(span, base, arguments)).transpose()?;
        let scope = std::mem::replace(&mut self.scope, declared.scope.clone());
        self.scope.bind(logic.store().symbol("this"), Meaning::Variable { id: 0, cell: None, value: Some(this) });
        self.tables.classes.insert(own, Declared { is_busy: true, ..declared.clone() });
        let result = self.value(&declared.class.fields);
        self.tables.classes.insert(own, declared);
        self.scope = scope;
        result.map(|_| this)
    }

    pub(super) fn construct(
        &mut self,
        span: Span,
        callee: &'a Expr,
        [location, link]: [Option<Word>; 2],
        written: &'a [Expr],
    ) -> Flow<Value> {
        let (logic, function, mut arguments) = (self.logic, self.value(callee)?, self.listed(written)?);
        let class = self.class_of(function);
        let link = match &class {
            Some((_, declared)) => declared.prototype,
            None => self.prototype_of(callee.span, function, link)?,
        };
        let location = self.allocate(span, location)?;
        let this = self.create(location, link, logic.make(Node::Empty));
        arguments.prepend(this, span);
        if class.is_some() {
            return self.initialise(span, function, &arguments);
        }
        let result = self.call(span, function, None, &arguments)?;
        // The dissertation's constructors give a weak reference, which may be null for all that their types say.
        self.trust(
            span,
            result,
            logic.is(result, !NULL),
            "the constructor may return null, and `new` would then give the new object",
        );
        Ok(logic.make(Node::Choose(logic.is(result, REFERENCE | FUNCTION), result, this)))
    }

    fn prototype_of(&mut self, span: Span, function: Value, written: Option<Word>) -> Flow<Value> {
        let (logic, prototype) =
            (self.logic, self.access(span, Action::Get, None, &[function, self.logic.text("prototype")])?);
        self.require(span, logic.is(function, FUNCTION), "what is constructed may not be a function");
        let link = match (written, self.pointees(prototype).into_iter().find(|it| !self.is_weak(it[1]))) {
            (Some(link), _) => self.strong(link)?,
            (None, Some([_, link])) => link,
            (None, None) => return self.fail(span, "the location of its `prototype` is not known"),
        };
        let complaint = format!("its `prototype` may not be the object at `{}`", self.show(link));
        self.require(span, logic.typed(prototype, logic.make(Node::Ref(link))), complaint);
        Ok(link)
    }
}
