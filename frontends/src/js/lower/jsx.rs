//! JSX. An element calls its component with its props, and the rest is up to a library that cannot be told from here.

use super::Lowerer;
use crate::script::{Property, Role, Val};
use isopath_vocabulary::Kind;
use oxc_ast::ast::{
    JSXAttributeItem, JSXAttributeValue, JSXChild, JSXElement, JSXElementName, JSXExpressionContainer, JSXFragment,
    JSXMemberExpression, JSXMemberExpressionObject,
};

impl Lowerer<'_> {
    pub(super) fn jsx_element(&mut self, element: &JSXElement) -> Val {
        let opening = &element.opening_element;
        let component = match &opening.name {
            JSXElementName::IdentifierReference(name) => Some(self.identifier(name)),
            JSXElementName::MemberExpression(member) => Some(self.jsx_member(member)),
            JSXElementName::ThisExpression(_) => Some(self.this()),
            JSXElementName::Identifier(_) | JSXElementName::NamespacedName(_) => None,
        };
        let props = self.allocate(Kind::Object, ("props", opening.name.to_string()), opening.span);
        for attribute in &opening.attributes {
            match attribute {
                JSXAttributeItem::SpreadAttribute(spread) => {
                    let source = self.expression(&spread.argument);
                    self.copy_all(props.into(), source);
                }
                JSXAttributeItem::Attribute(attribute) => {
                    let name = attribute.name.get_identifier().name.as_str();
                    let value = match &attribute.value {
                        None => self.known.boolean,
                        Some(JSXAttributeValue::StringLiteral(text)) => self.string(&text.value),
                        Some(JSXAttributeValue::ExpressionContainer(container)) => self.jsx_container(container, name),
                        Some(JSXAttributeValue::Element(element)) => self.jsx_element(element),
                        Some(JSXAttributeValue::Fragment(fragment)) => self.jsx_fragment(fragment),
                    };
                    if let Some(JSXAttributeValue::ExpressionContainer(handler)) = &attribute.value
                        && component.is_none()
                        && name.starts_with("on")
                        && handler.expression.is_member_expression()
                    {
                        let site = self.mark(("handler", name), attribute.span);
                        self.note("detaches", &[site, value.node, self.symbol("nothing")]);
                    }
                    self.define(props, Property::Named(self.named_key(name)), value, Role::Value);
                }
            }
        }
        if !element.children.is_empty() {
            let children = self.jsx_children(&element.children);
            self.define(props, Property::Named(self.symbol("children")), children, Role::Value);
        }
        let rendered = match component {
            Some(component) => {
                // The library, not this code, makes the instance of a class component and calls its methods.
                let prototype = self.load(component, self.symbol("prototype"));
                self.escape(prototype);
                self.implicit_call(component, &[props.into()], element.span)
            }
            None => props.into(),
        };
        self.escape(rendered);
        self.known.unknown
    }

    pub(super) fn jsx_fragment(&mut self, fragment: &JSXFragment) -> Val {
        let children = self.jsx_children(&fragment.children);
        self.escape(children);
        self.known.unknown
    }

    fn jsx_children(&mut self, children: &[JSXChild]) -> Val {
        let mut values = vec![self.known.unknown];
        for child in children {
            values.push(match child {
                JSXChild::Text(_) => continue,
                JSXChild::Element(element) => self.jsx_element(element),
                JSXChild::Fragment(fragment) => self.jsx_fragment(fragment),
                JSXChild::ExpressionContainer(container) => self.jsx_container(container, ""),
                JSXChild::Spread(spread) => self.expression(&spread.expression),
            });
        }
        self.choice("children", &values)
    }

    fn jsx_container(&mut self, container: &JSXExpressionContainer, name: &str) -> Val {
        container.expression.as_expression().map_or(self.known.undefined, |expression| self.named(expression, name))
    }

    fn jsx_member(&mut self, member: &JSXMemberExpression) -> Val {
        let object = match &member.object {
            JSXMemberExpressionObject::IdentifierReference(name) => self.identifier(name),
            JSXMemberExpressionObject::MemberExpression(inner) => self.jsx_member(inner),
            JSXMemberExpressionObject::ThisExpression(_) => self.this(),
        };
        self.load(object, self.named_key(&member.property.name))
    }
}
