//! Destructuring, in declarations, parameters and assignments alike, as a series of plain reads.

use oxc_ast::ast::*;
use oxc_span::GetSpan;

pub(crate) enum Pattern<'a> {
    Declared(&'a BindingIdentifier<'a>),
    Variable(&'a IdentifierReference<'a>),
    Target(&'a SimpleAssignmentTarget<'a>),
    Defaulted(Box<Pattern<'a>>, &'a Expression<'a>),
    Object(Span, Vec<(Key<'a>, Pattern<'a>)>, Option<Box<Pattern<'a>>>),
    Array(Span, Vec<Option<Pattern<'a>>>, Option<Box<Pattern<'a>>>),
}

pub(crate) enum Key<'a> {
    Name(String, Span),
    Computed(&'a Expression<'a>),
}

impl<'a> Key<'a> {
    pub fn of(key: &'a PropertyKey<'a>) -> Key<'a> {
        match (key.static_name(), key.as_expression()) {
            (None, Some(computed)) => Key::Computed(computed),
            (name, _) => Key::Name(name.map(String::from).unwrap_or_default(), key.span()),
        }
    }
}

impl<'a> Pattern<'a> {
    pub fn of_binding(pattern: &'a BindingPattern<'a>) -> Pattern<'a> {
        let rest = |rest: &'a Option<oxc_allocator::Box<BindingRestElement<'a>>>| {
            rest.as_ref().map(|rest| Box::new(Pattern::of_binding(&rest.argument)))
        };
        match pattern {
            BindingPattern::BindingIdentifier(id) => Pattern::Declared(id),
            BindingPattern::AssignmentPattern(it) => Pattern::of_binding(&it.left).or(Some(&it.right)),
            BindingPattern::ObjectPattern(it) => {
                let entries =
                    it.properties.iter().map(|entry| (Key::of(&entry.key), Pattern::of_binding(&entry.value)));
                Pattern::Object(it.span, entries.collect(), rest(&it.rest))
            }
            BindingPattern::ArrayPattern(it) => {
                let elements = it.elements.iter().map(|element| element.as_ref().map(Pattern::of_binding));
                Pattern::Array(it.span, elements.collect(), rest(&it.rest))
            }
        }
    }

    pub fn of_target(target: &'a AssignmentTarget<'a>) -> Pattern<'a> {
        let rest = |rest: &'a Option<oxc_allocator::Box<AssignmentTargetRest<'a>>>| {
            rest.as_ref().map(|rest| Box::new(Pattern::of_target(&rest.target)))
        };
        let inner = |inner: &'a AssignmentTargetMaybeDefault<'a>| match inner {
            AssignmentTargetMaybeDefault::AssignmentTargetWithDefault(it) => {
                Pattern::of_target(&it.binding).or(Some(&it.init))
            }
            _ => Pattern::of_target(inner.to_assignment_target()),
        };
        match target {
            AssignmentTarget::ArrayAssignmentTarget(it) => Pattern::Array(
                it.span,
                it.elements.iter().map(|element| element.as_ref().map(inner)).collect(),
                rest(&it.rest),
            ),
            AssignmentTarget::ObjectAssignmentTarget(it) => {
                let entries = it.properties.iter().map(|entry| match entry {
                    AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(it) => {
                        let key = Key::Name(it.binding.name.to_string(), it.binding.span);
                        (key, Pattern::Variable(&it.binding).or(it.init.as_ref()))
                    }
                    AssignmentTargetProperty::AssignmentTargetPropertyProperty(it) => {
                        (Key::of(&it.name), inner(&it.binding))
                    }
                });
                Pattern::Object(it.span, entries.collect(), rest(&it.rest))
            }
            AssignmentTarget::AssignmentTargetIdentifier(name) => Pattern::Variable(name),
            _ => Pattern::Target(target.to_simple_assignment_target()),
        }
    }

    /// What each round of `for…in` or `for…of` gives its value to.
    pub fn of_loop(left: &'a ForStatementLeft<'a>) -> Pattern<'a> {
        match left {
            ForStatementLeft::VariableDeclaration(declaration) => Pattern::of_binding(&declaration.declarations[0].id),
            _ => Pattern::of_target(left.to_assignment_target()),
        }
    }

    pub fn or(self, default: Option<&'a Expression<'a>>) -> Pattern<'a> {
        match default {
            Some(default) => Pattern::Defaulted(self.into(), default),
            None => self,
        }
    }
}

/// The plain steps that a dialect lowers a pattern to.
pub(crate) trait Destructure<'a> {
    type Value: Copy;
    type Error;

    /// Gives a value to a variable or a member. The pattern is one of the first three kinds.
    fn give(&mut self, leaf: &Pattern<'a>, value: Self::Value) -> Result<(), Self::Error>;
    fn or_default(&mut self, value: Self::Value, default: &'a Expression<'a>) -> Result<Self::Value, Self::Error>;
    fn keyed(&mut self, object: Self::Value, key: &Key<'a>) -> Result<Self::Value, Self::Error>;
    /// A copy of the object without those keys. It also checks that there is an object.
    fn other_keys(&mut self, object: Self::Value, taken: &[&Key<'a>], span: Span) -> Result<Self::Value, Self::Error>;
    /// `has_default` says that the position may be empty.
    fn positional(
        &mut self,
        array: Self::Value,
        position: usize,
        has_default: bool,
        span: Span,
    ) -> Result<Self::Value, Self::Error>;
    /// An array of some of its elements. It also checks that the value can be iterated.
    fn other_elements(&mut self, array: Self::Value, span: Span) -> Result<Self::Value, Self::Error>;

    fn destructure(&mut self, pattern: &Pattern<'a>, value: Self::Value) -> Result<(), Self::Error> {
        let (rest, left) = match pattern {
            Pattern::Defaulted(inner, default) => {
                return self.or_default(value, default).and_then(|value| self.destructure(inner, value));
            }
            Pattern::Object(span, entries, rest) => {
                for (key, inner) in entries {
                    self.keyed(value, key).and_then(|member| self.destructure(inner, member))?;
                }
                if rest.is_none() && !entries.is_empty() {
                    return Ok(());
                }
                (rest, self.other_keys(value, &Vec::from_iter(entries.iter().map(|entry| &entry.0)), *span)?)
            }
            Pattern::Array(span, elements, rest) => {
                for (position, inner) in elements.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?))) {
                    let element = self.positional(value, position, matches!(inner, Pattern::Defaulted(..)), *span)?;
                    self.destructure(inner, element)?;
                }
                if rest.is_none() && elements.iter().any(Option::is_some) {
                    return Ok(());
                }
                (rest, self.other_elements(value, *span)?)
            }
            leaf => return self.give(leaf, value),
        };
        rest.as_ref().map_or(Ok(()), |rest| self.destructure(rest, left))
    }
}
