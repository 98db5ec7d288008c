//! Replaces each `.init` by a copy of its component, with the instance's name before all that the copy declares.
//!
//! Inner instances are copied first. A name that a copy does not declare is left for the scopes around it.

use rustc_hash::FxHashSet;

use super::ast::{Applied, Component, Definition, Expr, ExprKind, Item, Literal};
use crate::error::{Checked, Name};

const MAX_DEPTH: usize = 100;
const MAX_ITEMS: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Type,
    Relation,
    Branch,
}

/// What the text of a component can refer to. Later entries hide earlier ones.
#[derive(Clone, Default)]
struct Scope<'a> {
    components: Vec<&'a Component>,
    arguments: Vec<(&'a str, String)>,
    /// Whether an argument may name a relation, as well as a type or a component.
    takes_relations: bool,
    depth: usize,
}

impl Scope<'_> {
    fn substitute<'n>(&'n self, name: &'n str) -> &'n str {
        self.arguments.iter().rfind(|argument| argument.0 == name).map_or(name, |argument| &argument.1)
    }
}

/// The items of a component, with those that it inherits.
#[derive(Default)]
struct Content<'a> {
    written: Vec<Item>,
    /// From the instances inside it. `.override` does not reach these.
    nested: Vec<Item>,
    components: Vec<&'a Component>,
}

pub(super) fn flatten(items: Vec<Item>, takes_relations: bool) -> Checked<Vec<Item>> {
    let is_structure = |item: &Item| matches!(item, Item::Component(_) | Item::Init { .. } | Item::Override(_));
    let (structure, mut flat): (Vec<_>, Vec<_>) = items.into_iter().partition(is_structure);
    flat.extend(fill(Content::default(), &structure, Scope { takes_relations, ..Scope::default() }, &mut 0)?.nested);
    Ok(flat)
}

fn content<'a>(applied: &Applied, outer: &Scope<'a>, copied: &mut usize) -> Checked<Content<'a>> {
    let (name, span) = (outer.substitute(&applied.name.text), applied.name.span);
    let found = outer.components.iter().rfind(|component| component.head.name.text == name);
    let component = *found.ok_or_else(|| span.mistake(format!("the component `{name}` is not declared")))?;
    let parameters = &component.head.arguments;
    if parameters.len() != applied.arguments.len() {
        return Err(span.mistake(format!("the component `{name}` takes {} arguments", parameters.len())));
    }
    if outer.depth == MAX_DEPTH {
        return Err(span.mistake(format!("the component `{name}` contains or inherits itself")));
    }
    *copied += component.items.len() + 1;
    if *copied > MAX_ITEMS {
        return Err(span.mistake(format!("the components expand to more than {MAX_ITEMS} items")));
    }
    let mut scope = Scope { depth: outer.depth + 1, ..outer.clone() };
    let arguments = applied.arguments.iter().map(|argument| outer.substitute(&argument.text).to_owned());
    scope.arguments.extend(parameters.iter().map(|parameter| parameter.text.as_str()).zip(arguments));
    let mut inherited = Content::default();
    for base in &component.bases {
        let base = content(base, &scope, copied)?;
        inherited.written.extend(base.written);
        inherited.nested.extend(base.nested);
        inherited.components.extend(base.components);
    }
    fill(inherited, &component.items, scope, copied)
}

/// Adds a component's own `items` to what it inherits.
fn fill<'a>(mut own: Content<'a>, items: &'a [Item], mut scope: Scope<'a>, copied: &mut usize) -> Checked<Content<'a>> {
    let inherited = own.components.len();
    for item in items {
        match item {
            Item::Component(inner) => {
                let name = &inner.head.name;
                if own.components[inherited..].iter().any(|other| other.head.name.text == name.text) {
                    return Err(name.span.mistake(format!("the component `{}` is declared twice", name.text)));
                }
                own.components.push(inner);
            }
            Item::Override(relation) => drop_rules(&mut own.written, relation)?,
            _ => {}
        }
    }
    scope.components.extend(&own.components);
    for item in items {
        match item {
            Item::Component(_) | Item::Override(_) => {}
            Item::Init { name, component } => {
                let Content { mut written, nested, .. } = content(component, &scope, copied)?;
                written.extend(nested);
                prefix(&mut written, &name.text);
                own.nested.extend(written);
            }
            _ => {
                let mut item = item.clone();
                visit_names(&mut item, &mut |namespace, name| {
                    if namespace == Namespace::Type || namespace == Namespace::Relation && scope.takes_relations {
                        name.text = scope.substitute(&name.text).to_owned();
                    }
                });
                own.written.push(item);
            }
        }
    }
    Ok(own)
}

fn drop_rules(inherited: &mut Vec<Item>, relation: &Name) -> Checked<()> {
    let is_overridable = |item: &Item| matches!(item, Item::Relation { name, qualifiers, .. } if name.text == relation.text && qualifiers.is_overridable);
    if !inherited.iter().any(is_overridable) {
        return Err(relation.span.mistake(format!("no base component declares `{}` as overridable", relation.text)));
    }
    inherited.retain_mut(|item| {
        let Item::Rule(rule) = item else { return true };
        rule.heads.retain(|head| head.relation.text != relation.text);
        rule.is_subsumption || !rule.heads.is_empty()
    });
    Ok(())
}

fn declared_names(items: &[Item]) -> FxHashSet<(Namespace, String)> {
    let mut declared = FxHashSet::default();
    for item in items {
        match item {
            Item::Relation { name, .. } => drop(declared.insert((Namespace::Relation, name.text.clone()))),
            Item::Type { name, definition } => {
                declared.insert((Namespace::Type, name.text.clone()));
                if let Definition::Sum(branches) = definition {
                    declared.extend(branches.iter().map(|branch| (Namespace::Branch, branch.0.text.clone())));
                }
            }
            _ => {}
        }
    }
    declared
}

/// A name that is declared as it is written stays so, and so does one that is not declared either way.
pub(super) fn replace_prefix(items: &mut [Item], written: &str, meant: &str) {
    let declared = declared_names(items);
    for item in items {
        visit_names(item, &mut |namespace, name| {
            if let Some(other) = name.text.strip_prefix(written).map(|rest| [meant, rest].concat())
                && !declared.contains(&(namespace, name.text.clone()))
                && declared.contains(&(namespace, other.clone()))
            {
                name.text = other;
            }
        });
    }
}

fn prefix(items: &mut [Item], instance: &str) {
    let declared = declared_names(items);
    for item in items {
        visit_names(item, &mut |namespace, name| {
            if declared.contains(&(namespace, name.text.clone())) {
                name.text = format!("{instance}.{}", name.text);
            }
        });
    }
}

type Visitor<'a> = dyn FnMut(Namespace, &mut Name) + 'a;

fn visit_names(item: &mut Item, visit: &mut Visitor) {
    let mut attributes = Vec::new();
    match item {
        Item::Type { name, definition } => {
            visit(Namespace::Type, name);
            match definition {
                Definition::Subset(parent) => visit(Namespace::Type, parent),
                Definition::Union(members) => members.iter_mut().for_each(|member| visit(Namespace::Type, member)),
                Definition::Record(fields) => attributes.extend(fields),
                Definition::Sum(branches) => {
                    for (name, fields) in branches {
                        visit(Namespace::Branch, name);
                        attributes.extend(fields);
                    }
                }
            }
        }
        Item::Relation { name, attributes: columns, .. } => {
            visit(Namespace::Relation, name);
            attributes.extend(columns);
        }
        Item::Transfer { relation, .. } | Item::Defer { relation, .. } | Item::Key { relation, .. } => {
            visit(Namespace::Relation, relation)
        }
        Item::Bound(bound) => {
            let relations = [&mut bound.relation, &mut bound.overflow].into_iter().chain(&mut bound.into);
            relations.for_each(|relation| visit(Namespace::Relation, relation));
        }
        Item::Rule(rule) => {
            for head in &mut rule.heads {
                visit(Namespace::Relation, &mut head.relation);
                head.arguments.iter_mut().for_each(|argument| argument.visit_mut(&mut |inner| visit_own(inner, visit)));
            }
            for literal in rule.alternatives.iter_mut().flatten() {
                literal.visit_mut(&mut |inner| visit_own(inner, visit));
                visit_relations(literal, visit);
            }
        }
        Item::Functor { .. } | Item::Component(_) | Item::Init { .. } | Item::Override(_) => {}
    }
    attributes.into_iter().for_each(|attribute| visit(Namespace::Type, &mut attribute.ty));
}

fn visit_own(expression: &mut Expr, visit: &mut Visitor) {
    match &mut expression.kind {
        ExprKind::Branch(name) => visit(Namespace::Branch, name),
        ExprKind::Cast(name) => visit(Namespace::Type, name),
        _ => {}
    }
}

fn visit_relations(literal: &mut Literal, visit: &mut Visitor) {
    match literal {
        Literal::Atom { atom, .. } => visit(Namespace::Relation, &mut atom.relation),
        Literal::Aggregate(aggregate) => aggregate.body.iter_mut().for_each(|inner| visit_relations(inner, visit)),
        Literal::Compare(..) => {}
    }
}
