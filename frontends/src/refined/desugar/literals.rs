//! Literals of objects, arrays, maps and sets.

use oxc_ast::ast::{self, Expression};
use oxc_span::GetSpan;

use super::{Desugarer, call_after, unsupported};
use crate::Span;
use crate::annotated::{Item, Key, member_name};
use crate::refined::{Expr, Kind, Parsed, Placement, Sort, Type, View};

impl<'a> Desugarer<'a> {
    fn placement(&mut self, range: [u32; 2]) -> Parsed<Placement> {
        let written = self.annotations.read(range, |cursor| {
            let is_location = matches!(cursor.peek().sort, Sort::Lower | Sort::Upper)
                && cursor.ahead(1).text != "("
                && !cursor.is_at_pair(cursor.peek().text, "[");
            let location = is_location.then(|| cursor.word("a location")).transpose()?;
            let ty = (cursor.peek().sort != Sort::End).then(|| cursor.ty()).transpose()?;
            Ok(Placement { location, is_invariant: !matches!(ty, Some(Type::Array(_))), ty })
        });
        written.map(Option::unwrap_or_default)
    }

    pub(super) fn key(&mut self, key: &Key<'a>) -> Parsed<Expr> {
        match key {
            Key::Name(name, span) if name == "__proto__" || name.starts_with('#') => {
                unsupported(*span, &format!("key `{name}`"))
            }
            Key::Name(name, span) => Ok(self.text(name, *span)),
            Key::Computed(key) => self.expression(key),
        }
    }

    pub(super) fn object(&mut self, object: &'a ast::ObjectExpression<'a>) -> Parsed<Kind> {
        let (place, mut entries) = (self.placement([object.span.start; 2])?, Vec::new());
        for property in &object.properties {
            entries.push(match property {
                ast::ObjectPropertyKind::SpreadProperty(it) => [
                    Expr::new(it.span, Kind::Spread(View::Own, self.expression(&it.argument)?.into())),
                    self.undefined(it.span),
                ],
                ast::ObjectPropertyKind::ObjectProperty(it) if it.kind == ast::PropertyKind::Init => {
                    let (key, mut value) = (self.key(&Key::of(&it.key))?, self.expression(&it.value)?);
                    it.key
                        .static_name()
                        .into_iter()
                        .for_each(|name| call_after(&mut value, self.logic.store().symbol(&name)));
                    [key, value]
                }
                _ => return unsupported(property.span(), "accessors"),
            });
        }
        Ok(Kind::ObjectLiteral(place, entries))
    }

    pub(super) fn array(&mut self, array: &'a ast::ArrayExpression<'a>) -> Parsed<Kind> {
        Ok(Kind::ArrayLiteral(self.placement([array.span.start; 2])?, self.items(Item::of_array(array))?))
    }

    pub(super) fn items(&mut self, items: Vec<Item<'a>>) -> Parsed<Vec<Expr>> {
        let each = items.into_iter().map(|item| match item {
            Item::One(value) => self.expression(value),
            Item::Spread(all) => {
                self.collection(all).map(|(view, it)| Expr::new(all.span(), Kind::Spread(view, it.into())))
            }
            Item::Hole(span) => unsupported(span, "holes in arrays"),
        });
        each.collect()
    }

    /// What is iterated. An iterator is no value here, so `keys()` and its like count only in this place.
    pub(super) fn collection(&mut self, iterated: &'a Expression<'a>) -> Parsed<(View, Expr)> {
        let method = match iterated {
            Expression::CallExpression(call) if call.arguments.is_empty() => call.callee.as_member_expression(),
            _ => None,
        };
        let view = match method.and_then(member_name) {
            Some("keys") => View::Keys,
            Some("values") => View::Values,
            Some("entries") => View::Entries,
            _ => return Ok((View::Own, self.expression(iterated)?)),
        };
        Ok((view, self.expression(method.map_or(iterated, |it| it.object()))?))
    }

    /// `new Map(…)` or `new Set(…)`.
    pub(super) fn new_collection(&mut self, name: &'static str, new: &'a ast::NewExpression<'a>) -> Parsed<Kind> {
        let (place, mut added) = (self.placement([new.span.start + 1, new.callee.span().start])?, Vec::new());
        let refuse = |span: Span| unsupported(span, "map that is made from anything but a literal of pairs");
        let items = match Item::of_arguments(&new.arguments)[..] {
            [] => Vec::new(),
            [Item::One(source)] => Item::spread(source),
            _ => return refuse(new.span),
        };
        for item in items {
            added.push(match (name, item) {
                ("Set", Item::Spread(all)) => {
                    let (view, all) = self.collection(all)?;
                    vec![Expr::new(all.span, Kind::Element(view, all.into()))]
                }
                ("Set", _) => self.items(vec![item])?,
                (_, Item::One(Expression::ArrayExpression(pair)))
                    if let pair @ [Item::One(_), Item::One(_)] = &Item::of_array(pair)[..] =>
                {
                    self.items(pair.to_vec())?
                }
                _ => return refuse(new.span),
            });
        }
        Ok(Kind::Collection(name, place, added))
    }
}
