//! The syntax tree of the `weedle` crate to an [`Environment`].

use weedle::Definition;
use weedle::argument::{Argument, ArgumentList};
use weedle::attribute::{ExtendedAttribute, ExtendedAttributeList};
use weedle::interface::{
    InterfaceMember, IterableInterfaceMember, Special, StringifierOrInheritOrStatic, StringifierOrStatic,
};
use weedle::mixin::MixinMember;
use weedle::namespace::NamespaceMember;
use weedle::types::{MayBeNull, NonAnyType, ReturnType, SingleType, Type, UnionMemberType, UnionType};

use super::{Container, Environment, Member, Members, Signature, Sort, Ty};

impl Environment {
    fn container(&mut self, name: &str, sort: Sort) -> &mut Container {
        let container = self.containers.entry(name.to_owned()).or_default();
        container.sort = sort;
        container
    }

    pub(super) fn define(&mut self, definition: Definition) {
        let parent =
            |inheritance: Option<weedle::interface::Inheritance>| inheritance.map(|it| it.identifier.0.to_owned());
        match definition {
            Definition::Interface(it) => {
                let container = self.container(it.identifier.0, Sort::Interface);
                container.parent = parent(it.inheritance);
                container.interface(it.members.body);
            }
            Definition::PartialInterface(it) => {
                self.container(it.identifier.0, Sort::Interface).interface(it.members.body)
            }
            Definition::CallbackInterface(it) => {
                self.container(it.identifier.0, Sort::Callback).interface(it.members.body)
            }
            Definition::InterfaceMixin(it) => self.container(it.identifier.0, Sort::Mixin).mixin(it.members.body),
            Definition::PartialInterfaceMixin(it) => {
                self.container(it.identifier.0, Sort::Mixin).mixin(it.members.body)
            }
            Definition::Namespace(it) => self.container(it.identifier.0, Sort::Namespace).namespace(it.members.body),
            Definition::PartialNamespace(it) => {
                self.container(it.identifier.0, Sort::Namespace).namespace(it.members.body)
            }
            Definition::Dictionary(it) => {
                let container = self.container(it.identifier.0, Sort::Dictionary);
                container.parent = parent(it.inheritance);
                container.dictionary(it.members.body);
            }
            Definition::PartialDictionary(it) => {
                self.container(it.identifier.0, Sort::Dictionary).dictionary(it.members.body)
            }
            Definition::IncludesStatement(it) => {
                self.container(it.lhs_identifier.0, Sort::Interface).mixins.push(it.rhs_identifier.0.to_owned())
            }
            Definition::Implements(it) => {
                self.container(it.lhs_identifier.0, Sort::Interface).mixins.push(it.rhs_identifier.0.to_owned())
            }
            Definition::Callback(it) => {
                let signature = signature(&it.arguments.body, result(&it.return_type));
                self.aliases.insert(it.identifier.0.to_owned(), Ty::Function(signature.into()));
            }
            Definition::Enum(it) => {
                let values = it.values.body.list.iter().map(|value| Ty::Text(value.0.to_owned()));
                self.aliases.insert(it.identifier.0.to_owned(), Ty::Union(values.collect()));
            }
            Definition::Typedef(it) => _ = self.aliases.insert(it.identifier.0.to_owned(), ty(&it.type_.type_)),
        }
    }
}

fn value(members: &mut Members, name: &str, ty: Ty) {
    members.insert(name.to_owned(), Member::Value(ty));
}

/// Two extended attributes give a read-only one a setter.
fn attribute(is_read_only: bool, extended: &Option<ExtendedAttributeList>, ty: Ty) -> Member {
    let has_setter = extended.iter().flat_map(|all| &all.body.list).any(|it| match it {
        ExtendedAttribute::Ident(it) => it.lhs_identifier.0 == "PutForwards",
        ExtendedAttribute::NoArgs(it) => it.0.0 == "Replaceable",
        _ => false,
    });
    if is_read_only && !has_setter { Member::ReadOnly(ty) } else { Member::Value(ty) }
}

fn method(members: &mut Members, name: &str, signature: Signature) {
    if let Member::Method(overloads) = members.entry(name.to_owned()).or_insert(Member::Method(Vec::new())) {
        overloads.push(signature);
    }
}

fn plain(parameters: &[Ty], result: Ty) -> Signature {
    Signature { parameters: parameters.to_vec(), rest: None, result }
}

impl Container {
    fn interface(&mut self, members: Vec<InterfaceMember>) {
        let number = Ty::Base("Num");
        for member in members {
            match member {
                InterfaceMember::Const(it) => [&mut self.members, &mut self.statics]
                    .into_iter()
                    .for_each(|side| value(side, it.identifier.0, number.clone())),
                InterfaceMember::Attribute(it) => {
                    let is_static = matches!(it.modifier, Some(StringifierOrInheritOrStatic::Static(_)));
                    let member = attribute(it.readonly.is_some(), &it.attributes, ty(&it.type_.type_));
                    let side = if is_static { &mut self.statics } else { &mut self.members };
                    side.insert(it.identifier.0.to_owned(), member);
                }
                InterfaceMember::Constructor(it) => self.constructors.push(signature(&it.args.body, Ty::Any)),
                InterfaceMember::Operation(it) => {
                    let signature = signature(&it.args.body, result(&it.return_type));
                    match (it.special, &signature.parameters[..]) {
                        (Some(Special::Getter(_)), [Ty::Base("Num")]) => {
                            self.indexed = Some(not_null(&signature.result));
                            self.element = self.element.take().or(self.indexed.clone());
                        }
                        (Some(Special::Getter(_)), _) => self.has_named_getter = true,
                        (Some(Special::Setter(_)), [Ty::String, stored]) => {
                            self.named = Some(Ty::Union(vec![stored.clone(), Ty::Base("Undefined")]))
                        }
                        _ => {}
                    }
                    let is_static = matches!(it.modifier, Some(StringifierOrStatic::Static(_)));
                    let side = if is_static { &mut self.statics } else { &mut self.members };
                    it.identifier.into_iter().for_each(|name| method(side, name.0, signature.clone()));
                }
                InterfaceMember::Iterable(IterableInterfaceMember::Single(it)) => {
                    self.iterable(number.clone(), ty(&it.generics.body.type_), false)
                }
                InterfaceMember::Iterable(IterableInterfaceMember::Double(it)) => {
                    self.iterable(ty(&it.generics.body.0.type_), ty(&it.generics.body.2.type_), true)
                }
                InterfaceMember::Maplike(it) => {
                    let (key, stored) = (ty(&it.generics.body.0.type_), ty(&it.generics.body.2.type_));
                    let found = Ty::Union(vec![stored.clone(), Ty::Base("Undefined")]);
                    method(&mut self.members, "get", plain(std::slice::from_ref(&key), found));
                    self.collection(it.readonly.is_none().then_some(("set", &[key.clone(), stored.clone()])), &key);
                    self.iterable(key, stored, true);
                }
                InterfaceMember::Setlike(it) => {
                    let item = ty(&it.generics.body.type_);
                    self.collection(it.readonly.is_none().then_some(("add", std::slice::from_ref(&item))), &item);
                    self.iterable(item.clone(), item, false);
                }
                InterfaceMember::AsyncIterable(_) => {
                    ["keys", "values", "entries"].into_iter().for_each(|name| value(&mut self.members, name, Ty::Any))
                }
                InterfaceMember::Stringifier(_) => {}
            }
        }
        // Each CSS property is a member, which the specifications say only in prose.
        if self.members.contains_key("getPropertyValue") {
            self.named = Some(Ty::String);
        }
    }

    fn iterable(&mut self, key: Ty, item: Ty, has_pairs: bool) {
        let pair = Ty::Of("Array", Ty::Any.into());
        for (name, yielded) in [("keys", &key), ("values", &item), ("entries", &pair)] {
            method(&mut self.members, name, plain(&[], Ty::Of("Iterator", yielded.clone().into())));
        }
        let visit = Ty::Function(plain(&[item.clone(), key], Ty::Any).into());
        method(&mut self.members, "forEach", plain(&[visit], Ty::Base("Undefined")));
        self.element = Some(if has_pairs { pair } else { item });
    }

    fn collection(&mut self, insertion: Option<(&str, &[Ty])>, key: &Ty) {
        let test = plain(std::slice::from_ref(key), Ty::Base("Bool"));
        value(&mut self.members, "size", Ty::Base("Num"));
        method(&mut self.members, "has", test.clone());
        if let Some((name, parameters)) = insertion {
            method(&mut self.members, name, plain(parameters, Ty::Any));
            method(&mut self.members, "delete", test);
            method(&mut self.members, "clear", plain(&[], Ty::Base("Undefined")));
        }
    }

    fn mixin(&mut self, members: Vec<MixinMember>) {
        for member in members {
            match member {
                MixinMember::Const(it) => value(&mut self.members, it.identifier.0, Ty::Base("Num")),
                MixinMember::Attribute(it) => {
                    let member = attribute(it.readonly.is_some(), &it.attributes, ty(&it.type_.type_));
                    self.members.insert(it.identifier.0.to_owned(), member);
                }
                MixinMember::Operation(it) if let Some(name) = it.identifier => {
                    method(&mut self.members, name.0, signature(&it.args.body, result(&it.return_type)))
                }
                _ => {}
            }
        }
    }

    fn namespace(&mut self, members: Vec<NamespaceMember>) {
        for member in members {
            match member {
                NamespaceMember::Const(it) => value(&mut self.statics, it.identifier.0, Ty::Base("Num")),
                NamespaceMember::Attribute(it) => value(&mut self.statics, it.identifier.0, ty(&it.type_.type_)),
                NamespaceMember::Operation(it) if let Some(name) = it.identifier => {
                    method(&mut self.statics, name.0, signature(&it.args.body, result(&it.return_type)))
                }
                NamespaceMember::Operation(_) => {}
            }
        }
    }

    fn dictionary(&mut self, members: Vec<weedle::dictionary::DictionaryMember>) {
        for member in members {
            let wrap = if member.required.is_some() { Member::Value } else { Member::Optional };
            self.members.insert(member.identifier.0.to_owned(), wrap(ty(&member.type_)));
        }
    }
}

fn signature(arguments: &ArgumentList, result: Ty) -> Signature {
    let mut signature = plain(&[], result);
    for argument in &arguments.list {
        match argument {
            Argument::Single(it) if it.optional.is_some() => {
                signature.parameters.push(Ty::Union(vec![ty(&it.type_.type_), Ty::Base("Undefined")]))
            }
            Argument::Single(it) => signature.parameters.push(ty(&it.type_.type_)),
            Argument::Variadic(it) => signature.rest = Some(ty(&it.type_)),
        }
    }
    signature
}

fn result(written: &ReturnType) -> Ty {
    match written {
        ReturnType::Undefined(_) => Ty::Base("Undefined"),
        ReturnType::Type(written) => ty(written),
    }
}

fn ty(written: &Type) -> Ty {
    match written {
        Type::Single(SingleType::Any(_)) => Ty::Any,
        Type::Single(SingleType::NonAny(single)) => non_any(single),
        Type::Union(members) => union(members),
    }
}

fn union(written: &MayBeNull<UnionType>) -> Ty {
    let members = written.type_.body.list.iter().map(|member| match member {
        UnionMemberType::Single(single) => non_any(&single.type_),
        UnionMemberType::Union(inner) => union(inner),
    });
    nullable(written, Ty::Union(members.collect()))
}

fn nullable<T>(written: &MayBeNull<T>, ty: Ty) -> Ty {
    if written.q_mark.is_some() { Ty::Union(vec![ty, Ty::Base("Null")]) } else { ty }
}

fn not_null(ty: &Ty) -> Ty {
    match ty {
        Ty::Union(members) => Ty::Union(members.iter().filter(|it| **it != Ty::Base("Null")).cloned().collect()),
        _ => ty.clone(),
    }
}

fn non_any(written: &NonAnyType) -> Ty {
    let array = |element: &Type| Ty::Of("Array", ty(element).into());
    match written {
        NonAnyType::Promise(it) => Ty::Of("Promise", result(&it.generics.body).into()),
        NonAnyType::Integer(it) => nullable(it, Ty::Base("Num")),
        NonAnyType::FloatingPoint(it) => nullable(it, Ty::Base("Num")),
        NonAnyType::Byte(it) => nullable(it, Ty::Base("Num")),
        NonAnyType::Octet(it) => nullable(it, Ty::Base("Num")),
        NonAnyType::Boolean(it) => nullable(it, Ty::Base("Bool")),
        NonAnyType::ByteString(it) => nullable(it, Ty::String),
        NonAnyType::DOMString(it) => nullable(it, Ty::String),
        NonAnyType::USVString(it) => nullable(it, Ty::String),
        NonAnyType::Sequence(it) => nullable(it, array(&it.type_.generics.body)),
        NonAnyType::FrozenArrayType(it) => nullable(it, array(&it.type_.generics.body)),
        NonAnyType::ObservableArrayType(it) => nullable(it, array(&it.type_.generics.body)),
        NonAnyType::Identifier(it) => nullable(
            it,
            match it.type_.0 {
                "undefined" | "void" => Ty::Base("Undefined"),
                "bigint" => Ty::Base("BigInt"),
                "CSSOMString" => Ty::String,
                "WindowProxy" => Ty::Named("Window".to_owned()),
                name => Ty::Named(name.to_owned()),
            },
        ),
        // Records, buffers, and objects of any kind.
        _ => Ty::Any,
    }
}
