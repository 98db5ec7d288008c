//! The syntax that both dialects of annotated JavaScript read in the same way.

mod counters;
mod patterns;
mod restrictions;

use oxc_ast::ast::*;
use oxc_semantic::{Scoping, SymbolId};

pub(crate) use counters::{counters, whole_number};
pub(crate) use patterns::{Destructure, Key, Pattern};
pub(crate) use restrictions::restrictions;

pub(crate) fn symbol_of(name: &IdentifierReference, scoping: &Scoping) -> Option<SymbolId> {
    scoping.get_reference(name.reference_id()).symbol_id()
}

pub(crate) fn is_global(expression: &Expression, wanted: &str, scoping: &Scoping) -> bool {
    expression.get_identifier_reference().is_some_and(|name| name.name == wanted && symbol_of(name, scoping).is_none())
}

/// The name after the dot, or the string between the brackets. A private name lacks its `#`.
pub(crate) fn member_name<'a>(member: &MemberExpression<'a>) -> Option<&'a str> {
    match member {
        MemberExpression::PrivateFieldExpression(private) => Some(private.field.name.as_str()),
        _ => member.static_property_name(),
    }
}

/// The `name` of a callee such as `Object.name`, whose object is the global `owner`.
pub(crate) fn global_method<'a>(callee: &Expression<'a>, owner: &str, scoping: &Scoping) -> Option<&'a str> {
    callee.as_member_expression().filter(|member| is_global(member.object(), owner, scoping)).and_then(member_name)
}

/// The target and the value of a statement `target.name = value`.
pub(crate) fn member_assignment<'s, 'a>(
    statement: &'s Statement<'a>,
) -> Option<(&'s MemberExpression<'a>, &'s Expression<'a>)> {
    let Statement::ExpressionStatement(statement) = statement else { return None };
    let Expression::AssignmentExpression(assignment) = &statement.expression else { return None };
    Some((assignment.left.as_member_expression().filter(|_| assignment.operator.is_assign())?, &assignment.right))
}

/// What `module.exports = value` or `exports.name = value` exports. The first has no name.
pub(crate) fn common_export<'s, 'a>(
    statement: &'s Statement<'a>,
    scoping: &Scoping,
) -> Option<(Option<&'a str>, &'s Expression<'a>)> {
    let (member, value) = member_assignment(statement)?;
    let is_whole =
        |it: &MemberExpression| member_name(it) == Some("exports") && is_global(it.object(), "module", scoping);
    let is_named =
        is_global(member.object(), "exports", scoping) || member.object().as_member_expression().is_some_and(is_whole);
    let key = member_name(member).filter(|_| is_named || is_whole(member))?;
    Some((is_named.then_some(key), value))
}

/// The call in a statement `super(…)`.
pub(crate) fn super_call<'s, 'a>(statement: &'s Statement<'a>) -> Option<&'s CallExpression<'a>> {
    let Statement::ExpressionStatement(statement) = statement else { return None };
    let Expression::CallExpression(call) = &statement.expression else { return None };
    call.callee.is_super().then_some(call)
}

pub(crate) fn constructor_of<'s, 'a>(class: &'s Class<'a>) -> Option<&'s MethodDefinition<'a>> {
    class.body.body.iter().find_map(|element| match element {
        ClassElement::MethodDefinition(method) if method.kind.is_constructor() => Some(&**method),
        _ => None,
    })
}

/// One value, or all those of a collection.
#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    One(&'a Expression<'a>),
    Spread(&'a Expression<'a>),
    Hole(Span),
}

impl<'a> Item<'a> {
    pub fn of_arguments(arguments: &'a [Argument<'a>]) -> Vec<Item<'a>> {
        let each = arguments.iter().flat_map(|argument| match argument {
            Argument::SpreadElement(spread) => Item::spread(&spread.argument),
            _ => vec![Item::One(argument.to_expression())],
        });
        each.collect()
    }

    pub fn of_array(array: &'a ArrayExpression<'a>) -> Vec<Item<'a>> {
        let each = array.elements.iter().flat_map(|element| match element {
            ArrayExpressionElement::SpreadElement(spread) => Item::spread(&spread.argument),
            ArrayExpressionElement::Elision(hole) => vec![Item::Hole(hole.span)],
            _ => vec![Item::One(element.to_expression())],
        });
        each.collect()
    }

    /// A literal is spread where it stands.
    pub fn spread(collection: &'a Expression<'a>) -> Vec<Item<'a>> {
        match collection {
            Expression::ArrayExpression(array) => Item::of_array(array),
            _ => vec![Item::Spread(collection)],
        }
    }
}
