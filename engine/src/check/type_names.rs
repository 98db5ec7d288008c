//! Type declarations, which may name each other in any order.

use rustc_hash::FxHashMap;

use crate::error::{Checked, Mistake, Name};
use crate::program::{Branch, Kind, Shape, Type, Types};
use crate::store::Value;
use crate::syntax::ast::{Attribute, Definition, Item};

#[derive(Default)]
pub(super) struct TypeNames {
    types: FxHashMap<String, Type>,
    /// Each branch's type, and its tag.
    branches: FxHashMap<String, (Type, Value)>,
}

impl TypeNames {
    pub fn collect(items: &[Item], opaque: &[&str], types: &mut Types, mistakes: &mut Vec<Mistake>) -> TypeNames {
        let mut names = TypeNames::default();
        for (kind, name) in Kind::PRIMITIVE.into_iter().chain(opaque.iter().map(|&name| (Kind::Opaque, name))) {
            names.types.insert(name.to_owned(), types.add(name, Shape::Base(kind)));
        }
        let declared: Vec<_> = items
            .iter()
            .filter_map(|item| if let Item::Type { name, definition } = item { Some((name, definition)) } else { None })
            .collect();
        let mut pending = declared.clone();
        loop {
            let (ready, waiting): (Vec<_>, _) = pending
                .into_iter()
                .partition(|(_, definition)| parts(definition).iter().all(|part| names.types.contains_key(&part.text)));
            pending = waiting;
            if ready.is_empty() {
                break;
            }
            mistakes
                .extend(ready.into_iter().filter_map(|(name, definition)| names.add(name, definition, types).err()));
        }
        let is_pending = |name: &Name| pending.iter().any(|other| other.0.text == name.text);
        let before = mistakes.len();
        let parts = pending.iter().flat_map(|(_, definition)| parts(definition));
        mistakes.extend(parts.filter(|part| !is_pending(part)).filter_map(|part| names.get(part).err()));
        if let Some((name, _)) = pending.first().filter(|_| mistakes.len() == before) {
            mistakes.push(name.span.mistake(format!("the type `{}` is defined in a circle", name.text)));
        }
        mistakes
            .extend(declared.into_iter().filter_map(|(name, definition)| names.fill(name, definition, types).err()));
        names
    }

    pub fn get(&self, name: &Name) -> Checked<Type> {
        self.types.get(&name.text).copied().ok_or_else(|| name.span.mistake(format!("unknown type `{}`", name.text)))
    }

    /// One that a component declares needs no prefix, as long as it is the only one of its name.
    pub fn branch(&self, name: &Name) -> Checked<(Type, Value)> {
        let prefixed = || {
            let suffix = format!(".{}", name.text);
            let mut found = self.branches.iter().filter(|branch| branch.0.ends_with(&suffix));
            found.next().filter(|_| found.next().is_none()).map(|branch| branch.1)
        };
        let found = self.branches.get(&name.text).or_else(prefixed).copied();
        found.ok_or_else(|| name.span.mistake(format!("the branch `{}` is not declared", name.text)))
    }

    pub fn fields(&self, attributes: &[Attribute]) -> Checked<Vec<Type>> {
        let mut types = Vec::new();
        for (index, Attribute { name, ty }) in attributes.iter().enumerate() {
            types.push(self.get(ty)?);
            if attributes[..index].iter().any(|other| other.name.text == name.text) {
                return Err(name.span.mistake(format!("the attribute `{}` is declared twice", name.text)));
            }
        }
        Ok(types)
    }

    fn add(&mut self, name: &Name, definition: &Definition, types: &mut Types) -> Checked<()> {
        if self.types.contains_key(&name.text) {
            return Err(name.span.mistake(format!("the type `{}` is declared twice", name.text)));
        }
        let parts = parts(definition).iter().map(|part| self.get(part)).collect::<Checked<Vec<_>>>()?;
        let stranger = parts.iter().find(|&&part| types.root(part) != types.root(parts[0]));
        let ty = match definition {
            Definition::Subset(_) => types.add(&name.text, Shape::Subset(parts[0])),
            Definition::Union(_) if parts.len() == 1 || stranger.is_some() => parts[0],
            Definition::Union(_) => {
                let mut members = Vec::new();
                for member in parts.iter().flat_map(|&part| types.members(part)) {
                    members.extend((!members.contains(&member)).then_some(member));
                }
                types.add(&name.text, Shape::Union(members))
            }
            Definition::Record(_) | Definition::Sum(_) => types.add(&name.text, Shape::Record(Vec::new())),
        };
        self.types.insert(name.text.clone(), ty);
        stranger.map_or(Ok(()), |&other| {
            let [one, other] = [parts[0], other].map(|part| types.name(types.root(part)));
            Err(name.span.mistake(format!("type clash: the union `{}` mixes `{one}` and `{other}`", name.text)))
        })
    }

    fn fill(&mut self, name: &Name, definition: &Definition, types: &mut Types) -> Checked<()> {
        let shape = match definition {
            Definition::Subset(_) | Definition::Union(_) => return Ok(()),
            Definition::Record(fields) => Shape::Record(self.fields(fields)?),
            Definition::Sum(written) => {
                let mut branches = Vec::new();
                for (tag, (branch, fields)) in (0..).zip(written) {
                    if self.branches.insert(branch.text.clone(), (self.get(name)?, tag)).is_some() {
                        return Err(branch.span.mistake(format!("the branch `{}` is declared twice", branch.text)));
                    }
                    branches.push(Branch { name: branch.text.clone(), fields: self.fields(fields)? });
                }
                Shape::Sum(branches)
            }
        };
        types.complete(self.get(name)?, shape);
        Ok(())
    }
}

/// The types that must be known before this one.
fn parts(definition: &Definition) -> &[Name] {
    match definition {
        Definition::Subset(parent) => std::slice::from_ref(parent),
        Definition::Union(members) => members,
        Definition::Record(_) | Definition::Sum(_) => &[],
    }
}
