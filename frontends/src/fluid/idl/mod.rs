//! Web IDL, as types for annotated scripts and as a model for the analysis of plain ones.

mod definitions;
mod model;
mod parse;
mod types;

use std::collections::BTreeMap;

use crate::Problem;

/// Typedefs are followed so far, in case they form a cycle.
const MAX_DEPTH: usize = 8;

/// The definitions of some files, with partial ones and mixins merged by name.
#[derive(Debug, Default)]
pub struct Environment {
    containers: BTreeMap<String, Container>,
    /// Typedefs, enums and callbacks.
    aliases: BTreeMap<String, Ty>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Sort {
    #[default]
    Interface,
    Mixin,
    Namespace,
    Dictionary,
    /// A function, or an object with the one operation.
    Callback,
}

#[derive(Debug, Default)]
struct Container {
    sort: Sort,
    parent: Option<String>,
    mixins: Vec<String>,
    members: Members,
    statics: Members,
    constructors: Vec<Signature>,
    indexed: Option<Ty>,
    /// What any other name holds, where names can be set.
    named: Option<Ty>,
    /// Whether it has members under names that come from its content.
    has_named_getter: bool,
    element: Option<Ty>,
}

type Members = BTreeMap<String, Member>;

#[derive(Clone, Debug)]
enum Member {
    Value(Ty),
    /// An attribute that a write does nothing to, or throws for.
    ReadOnly(Ty),
    /// Of a dictionary.
    Optional(Ty),
    /// With its overloads.
    Method(Vec<Signature>),
}

#[derive(Clone, Debug, PartialEq)]
struct Signature {
    parameters: Vec<Ty>,
    rest: Option<Ty>,
    result: Ty,
}

#[derive(Clone, Debug, PartialEq)]
enum Ty {
    Any,
    String,
    /// The name of a base type.
    Base(&'static str),
    Text(String),
    Named(String),
    Union(Vec<Ty>),
    /// `Array`, `Promise` or `Iterator`.
    Of(&'static str, Box<Ty>),
    Function(Box<Signature>),
}

impl Environment {
    /// Takes in a file. A definition that cannot be parsed is left out, and the others are kept.
    pub fn load(&mut self, text: &str) -> Vec<Problem> {
        parse::load(self, text)
    }

    /// It and its ancestors, nearest first, each followed by its mixins.
    fn lineage<'a>(&'a self, name: &'a str) -> Vec<&'a Container> {
        let with_mixins =
            |it: &'a Container| [it].into_iter().chain(it.mixins.iter().filter_map(|name| self.containers.get(name)));
        self.ancestors(name).into_iter().filter_map(|name| self.containers.get(name)).flat_map(with_mixins).collect()
    }

    /// It and those that it inherits from, as far as they are defined. A cycle ends where it closes.
    fn ancestors<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        let mut names = vec![name];
        while let Some(parent) = self.containers.get(names[names.len() - 1]).and_then(|it| it.parent.as_deref()) {
            if names.contains(&parent) || !self.containers.contains_key(parent) {
                break;
            }
            names.push(parent);
        }
        names
    }

    /// Its own members and the inherited ones that they do not hide.
    fn members<'a>(&'a self, name: &'a str) -> BTreeMap<&'a str, &'a Member> {
        let members = self.lineage(name).into_iter().rev().flat_map(|container| &container.members);
        members.map(|(name, member)| (name.as_str(), member)).collect()
    }

    /// The members of the global object. Without HTML's definitions, that has only a document.
    fn globals(&self) -> BTreeMap<&str, Member> {
        let document = self.containers.contains_key("Document").then(|| Member::Value(Ty::Named("Document".into())));
        let members = self.members("Window").into_iter().map(|(name, member)| (name, member.clone()));
        document.map(|document| ("document", document)).into_iter().chain(members).collect()
    }
}

impl Signature {
    /// One that takes what any of them does, position by position.
    fn merged(overloads: &[Signature]) -> Signature {
        let longest = overloads.iter().map(|it| it.parameters.len()).max().unwrap_or(0);
        let at = |position: usize| {
            let taken = |it: &Signature| match it.parameters.get(position) {
                Some(ty) => ty.clone(),
                None => Ty::Union(it.rest.iter().cloned().chain([Ty::Base("Undefined")]).collect()),
            };
            Ty::Union(overloads.iter().map(taken).collect())
        };
        let rests = Vec::from_iter(overloads.iter().filter_map(|it| it.rest.clone()));
        Signature {
            parameters: (0..longest).map(at).collect(),
            rest: (!rests.is_empty()).then_some(Ty::Union(rests)),
            result: Ty::Union(overloads.iter().map(|it| it.result.clone()).collect()),
        }
    }
}
