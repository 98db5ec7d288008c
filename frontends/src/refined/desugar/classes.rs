//! Classes: a constructor that sets the fields, and methods on a prototype that never changes.

use oxc_ast::ast::{self, ClassElement, PropertyKey};
use oxc_span::GetSpan;

use super::{Desugarer, call_after, unsupported};
use crate::Span;
use crate::annotated::{Key, constructor_of, super_call};
use crate::refined::{Action, Class, Expr, Function, Kind, Parsed};

impl<'a> Desugarer<'a> {
    pub(super) fn class(&mut self, class: &'a ast::Class<'a>) -> Parsed<Kind> {
        let Some(id) = &class.id else { return unsupported(class.span, "class without a name") };
        let base = match class.heritage.as_ref().map(|it| &it.expression) {
            Some(ast::Expression::Identifier(name)) => Some((self.name(name), name.span)),
            Some(other) => return unsupported(other.span(), "base class that is no name"),
            None => None,
        };
        let (outer, mut methods, mut fields, mut statics) =
            (self.base, [Vec::new(), Vec::new()], Vec::new(), Vec::new());
        for element in &class.body.body {
            self.base = base.map(|base| (base.0, element.r#static()));
            match element {
                ClassElement::MethodDefinition(it) if it.kind.is_constructor() => {}
                ClassElement::MethodDefinition(it) if it.kind.is_method() => {
                    let (name, mut function) = (self.member_key(&it.key)?, self.function(&it.value)?);
                    (function.span, function.called) = (it.span, Some(self.logic.store().symbol(&name)));
                    methods[usize::from(it.r#static)].push((self.logic.text(&name), function));
                }
                ClassElement::PropertyDefinition(it) => {
                    let (name, span) = (self.member_key(&it.key)?, it.key.span());
                    let mut value =
                        it.value.as_ref().map_or(Ok(self.undefined(span)), |value| self.expression(value))?;
                    call_after(&mut value, self.logic.store().symbol(&name));
                    if it.r#static {
                        statics.push([self.text(&name, span), value]);
                    } else {
                        let operands =
                            vec![Expr::new(span, Kind::Name(self.global("this"))), self.text(&name, span), value];
                        fields.push(Expr::new(it.span, Kind::Access { action: Action::Set, given: None, operands }));
                    }
                }
                _ => return unsupported(element.span(), "accessors or static blocks"),
            }
        }
        self.base = base.map(|base| (base.0, false));
        let constructor =
            constructor_of(class).map(|it| self.constructor(it, std::mem::take(&mut fields))).transpose()?;
        self.base = outer;
        let (binder, fields) = (self.binder(id, false), Expr::new(class.span, Kind::Block(fields)));
        let base = base.map(|(name, span)| Expr::new(span, Kind::Name(name)));
        Ok(Kind::Class(Class { binder, base, constructor, fields, methods, statics }.into()))
    }

    fn member_key(&mut self, key: &'a PropertyKey<'a>) -> Parsed<String> {
        match (key.private_name(), Key::of(key)) {
            (Some(name), _) => Ok(format!("#{name}")),
            (_, Key::Name(name, span)) => self.key(&Key::Name(name.clone(), span)).map(|_| name),
            _ => unsupported(key.span(), "computed keys in classes"),
        }
    }

    /// The fields are set first, or right after `super(…)`. It gives back `this`.
    fn constructor(&mut self, method: &'a ast::MethodDefinition<'a>, fields: Vec<Expr>) -> Parsed<Function> {
        let function = self.function_with(&method.value, |this, body| {
            let start = body.statements.iter().position(|it| super_call(it).is_some()).map_or(0, |at| at + 1);
            let (mut items, end) =
                (this.body(&body.directives, &body.statements[..start])?, Span::sized(body.span.end - 1, 1));
            items.extend(fields);
            items.extend(this.body(&[], &body.statements[start..])?);
            items.push(Expr::new(end, Kind::Return(Expr::new(end, Kind::Name(this.global("this"))).into())));
            Ok(Expr::new(body.span, Kind::Block(items)))
        })?;
        Ok(Function { span: method.span, ..function })
    }

    pub(super) fn base_class(&mut self, span: Span) -> Parsed<Expr> {
        self.base.map_or_else(
            || unsupported(span, "`super` outside a subclass"),
            |base| Ok(Expr::new(span, Kind::Name(base.0))),
        )
    }

    /// What `super.name` looks in.
    pub(super) fn inherited(&mut self, span: Span) -> Parsed<Expr> {
        let base = self.base_class(span)?;
        Ok(match self.base {
            Some((_, true)) => base,
            _ => Expr::new(
                span,
                Kind::Access { action: Action::Get, given: None, operands: vec![base, self.text("prototype", span)] },
            ),
        })
    }
}
