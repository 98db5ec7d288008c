//! Destructuring, as bindings of one read each.

use oxc_ast::ast::Expression;
use oxc_span::GetSpan;

use super::{Desugarer, unsupported};
use crate::annotated::{Destructure, Key, Pattern};
use crate::refined::{Action, Expr, Kind, Name, Parsed, Placement, View};
use crate::{Problem, Span};

impl<'a> Desugarer<'a> {
    /// Adds the steps to `items`, and returns the name of the whole value.
    pub(super) fn take_apart_named(
        &mut self,
        pattern: &Pattern<'a>,
        value: Expr,
        items: &mut Vec<Expr>,
    ) -> Parsed<Name> {
        let (span, name) = (value.span, self.named(value, items));
        let outer = std::mem::take(&mut self.steps);
        self.destructure(pattern, (name, span))?;
        items.extend(std::mem::replace(&mut self.steps, outer));
        Ok(name)
    }

    pub(super) fn take_apart(&mut self, pattern: &Pattern<'a>, value: Expr, items: &mut Vec<Expr>) -> Parsed<()> {
        self.take_apart_named(pattern, value, items).map(drop)
    }

    fn step(&mut self, span: Span, kind: Kind) -> (Name, Span) {
        let mut steps = std::mem::take(&mut self.steps);
        let name = self.named(Expr::new(span, kind), &mut steps);
        self.steps = steps;
        (name, span)
    }

    fn access(action: Action, object: (Name, Span), key: Expr) -> Kind {
        Kind::Access { action, given: None, operands: vec![read(object), key] }
    }
}

fn read((name, span): (Name, Span)) -> Expr {
    Expr::new(span, Kind::Name(name))
}

impl<'a> Destructure<'a> for Desugarer<'a> {
    type Value = (Name, Span);
    type Error = Problem;

    fn give(&mut self, leaf: &Pattern<'a>, value: Self::Value) -> Parsed<()> {
        let mut items = Vec::new();
        match *leaf {
            Pattern::Declared(id) => {
                let binder = self.variable(id);
                items.push(Expr::new(id.span, Kind::Let { binder, invariant: None, value: Some(read(value).into()) }));
            }
            Pattern::Variable(name) => {
                items.push(Expr::new(name.span, Kind::Assign(self.name(name), read(value).into())))
            }
            Pattern::Target(target) => self.modify((target, target.span()), &mut items, |_, _, _| Ok(read(value)))?,
            _ => {}
        }
        self.steps.extend(items);
        Ok(())
    }

    fn or_default(&mut self, value: Self::Value, default: &'a Expression<'a>) -> Parsed<Self::Value> {
        let (test, default) = (self.is_missing(read(value), "==="), self.expression(default)?);
        Ok(self.step(value.1, Kind::If(test.into(), default.into(), read(value).into())))
    }

    fn keyed(&mut self, object: Self::Value, key: &Key<'a>) -> Parsed<Self::Value> {
        let key = self.key(key)?;
        Ok(self.step(key.span, Self::access(Action::Get, object, key)))
    }

    fn other_keys(&mut self, object: Self::Value, taken: &[&Key<'a>], span: Span) -> Parsed<Self::Value> {
        let all = [Expr::new(span, Kind::Spread(View::Own, read(object).into())), self.undefined(span)];
        let copy = self.step(span, Kind::ObjectLiteral(Placement::default(), vec![all]));
        for key in taken {
            let Key::Name(name, _) = key else { return unsupported(span, "rest after a computed key") };
            self.step(span, Self::access(Action::Delete, copy, self.text(name, span)));
        }
        Ok(copy)
    }

    fn positional(&mut self, array: Self::Value, position: usize, _: bool, span: Span) -> Parsed<Self::Value> {
        let index = Expr::new(span, Kind::Literal(self.logic.integer(position as i64)));
        Ok(self.step(span, Self::access(Action::Get, array, index)))
    }

    fn other_elements(&mut self, array: Self::Value, span: Span) -> Parsed<Self::Value> {
        // Its length is not that of the whole.
        let some = Expr::new(span, Kind::Spread(View::Values, read(array).into()));
        Ok(self.step(span, Kind::ArrayLiteral(Placement::default(), vec![some])))
    }
}
