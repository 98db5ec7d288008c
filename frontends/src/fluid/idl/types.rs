//! Web IDL as fluid object types. An interface lists all its members as inherited, so it is a subtype of its parent.

use std::collections::BTreeMap;

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, MemberKind, PROTOTYPE, Type, Types};

use super::{Container, Environment, MAX_DEPTH, Member, Signature, Sort, Ty};

impl Environment {
    pub(in crate::fluid) fn add_to(
        &self,
        definitions: &mut BTreeMap<String, (usize, Value)>,
        globals: &mut BTreeMap<String, Value>,
        types: &Types,
    ) {
        let converter = Converter { environment: self, types };
        let aliases = self.aliases.iter().map(|(name, ty)| (name, converter.ty(ty)));
        let containers = self.containers.iter().filter(|(_, it)| !matches!(it.sort, Sort::Mixin | Sort::Namespace));
        for (name, ty) in aliases.chain(containers.map(|(name, it)| (name, converter.instance(name, it)))) {
            definitions.entry(name.clone()).or_insert((0, ty));
        }
        globals.extend(self.globals().into_iter().map(|(name, member)| (name.to_owned(), converter.member(&member))));
        for (name, container) in
            self.containers.iter().filter(|(_, it)| !matches!(it.sort, Sort::Mixin | Sort::Dictionary))
        {
            globals.insert(name.clone(), converter.interface_object(name, container));
        }
    }
}

struct Converter<'a> {
    environment: &'a Environment,
    types: &'a Types,
}

impl Converter<'_> {
    fn ty(&self, ty: &Ty) -> Value {
        let types = self.types;
        match ty {
            Ty::Any => types.make(Type::Any),
            Ty::String => types.make(Type::Str),
            Ty::Base(name) => types.base(name),
            Ty::Text(text) => types.text(text),
            Ty::Named(name) => types.global(name, &[]),
            Ty::Union(members) => types.union(members.iter().map(|member| self.ty(member))),
            Ty::Of(name, argument) => types.global(name, &[self.ty(argument)]),
            // The platform ignores what a callback gives where it wants nothing.
            Ty::Function(it) if matches!(it.result, Ty::Base("Undefined")) => self.function(it, types.make(Type::Top)),
            Ty::Function(it) => self.function(it, self.ty(&it.result)),
        }
    }

    fn function(&self, signature: &Signature, result: Value) -> Value {
        let (types, parameters) = (self.types, Vec::from_iter(signature.parameters.iter().map(|ty| self.ty(ty))));
        let rest = signature.rest.as_ref().map_or(types.make(Type::Bot), |ty| self.ty(ty));
        types.make(Type::Function(types.make(Type::Top), types.row(&parameters), rest, result))
    }

    fn member(&self, member: &Member) -> Value {
        match member {
            Member::Value(ty) | Member::ReadOnly(ty) => self.ty(ty),
            Member::Optional(ty) => self.types.union([self.ty(ty), self.types.base("Undefined")]),
            Member::Method(overloads) => {
                let merged = Signature::merged(overloads);
                self.types.ignoring_others(self.function(&merged, self.ty(&merged.result)))
            }
        }
    }

    /// A member of an interface, which needs its object. So does an event handler that is stored in it.
    fn bound_member(&self, member: &Member, interface: &str) -> Value {
        let (types, ty) = (self.types, self.member(member));
        match member {
            Member::Method(_) => types.member(MemberKind::Method, ty, ty),
            Member::Value(written) if self.is_callback(written, 0) => {
                types.member(MemberKind::Method, ty, types.make(Type::Called(ty, types.global(interface, &[]))))
            }
            Member::ReadOnly(_) => types.read_only(MemberKind::Accessor, ty),
            _ => types.member(MemberKind::Accessor, ty, ty),
        }
    }

    fn is_callback(&self, ty: &Ty, depth: usize) -> bool {
        match ty {
            Ty::Union(members) => members.iter().any(|member| self.is_callback(member, depth)),
            Ty::Named(name) if depth < MAX_DEPTH => {
                self.environment.aliases.get(name).is_some_and(|alias| self.is_callback(alias, depth + 1))
            }
            _ => matches!(ty, Ty::Function(_)),
        }
    }

    fn entries<'m>(&self, members: impl IntoIterator<Item = (&'m str, &'m Member)>) -> Vec<Entry> {
        let presence = |member: &Member| if matches!(member, Member::Optional(_)) { "?" } else { "^" };
        let entry =
            |(name, member)| Entry::new(self.types, self.types.text(name), presence(member), self.member(member));
        members.into_iter().map(entry).collect()
    }

    fn object(&self, entries: Vec<Entry>) -> Value {
        self.types.object(self.types.store().symbol(PROTOTYPE), entries, self.types.make(Type::Bot))
    }

    fn instance(&self, name: &str, container: &Container) -> Value {
        let (types, lineage, mut members) =
            (self.types, self.environment.lineage(name), self.environment.members(name));
        if container.sort == Sort::Callback {
            members.retain(|_, member| matches!(member, Member::Method(_)));
            let functions = members.values().filter_map(|member| match member {
                Member::Method(overloads) => Some(self.ty(&Ty::Function(Signature::merged(overloads).into()))),
                _ => None,
            });
            return types.union(Vec::from_iter(functions).into_iter().chain([self.object(self.entries(members))]));
        }
        let to_string = Member::Method(vec![Signature { parameters: Vec::new(), rest: None, result: Ty::String }]);
        let mut entries = if container.sort == Sort::Interface {
            members.entry("toString").or_insert(&to_string);
            let marks = self.environment.ancestors(name).into_iter().map(|it| types.mark(&format!("[class {it}]")));
            let entry = |(key, member)| Entry::new(types, types.text(key), "^", self.bound_member(member, name));
            members.into_iter().map(entry).chain(marks).collect()
        } else {
            self.entries(members)
        };
        if container.sort == Sort::Dictionary {
            entries.push(Entry::new(types, types.text(PROTOTYPE), "!", types.global("ObjectPrototype", &[])));
        }
        let digits = types.store().symbol("[0-9]+");
        let inherited = |part: fn(&Container) -> &Option<Ty>| lineage.iter().find_map(|it| part(it).as_ref());
        entries
            .extend(inherited(|it| &it.element).map(|ty| Entry::new(types, types.text("[element]"), "^", self.ty(ty))));
        entries.extend(
            inherited(|it| &it.indexed)
                .map(|ty| Entry::new(types, types.make(Type::Regex(digits, digits)), "^", self.ty(ty))),
        );
        if let Some(ty) = inherited(|it| &it.named) {
            let taken = types.union(entries.iter().map(|entry| entry.keys).chain([types.text(PROTOTYPE)]));
            entries.push(Entry::new(types, types.make(Type::Not(taken)), "^", self.ty(ty)));
        }
        self.object(entries)
    }

    /// The global of that name. Without a constructor, `new` wants an argument that nothing can be.
    fn interface_object(&self, name: &str, container: &Container) -> Value {
        let (types, instance) = (self.types, self.types.global(name, &[]));
        let entries = self.entries(container.statics.iter().map(|(name, member)| (name.as_str(), member)));
        if container.sort != Sort::Interface {
            return self.object(entries);
        }
        let signature = match &container.constructors[..] {
            [] => types.function(&[types.make(Type::Bot)], instance),
            overloads => self.function(&Signature::merged(overloads), instance),
        };
        types.make(Type::Both(self.object(entries), types.make(Type::Constructor(signature))))
    }
}
