//! The types and the global variables that all annotated files know.

use std::collections::BTreeMap;

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, MemberKind, PROTOTYPE, Type, Types};

use super::builder::{Builder, Facts};
use super::cursor::{Cursor, Token};
use super::resolve::Scope;
use super::written::Declaration;
use super::{Dialect, idl};
use crate::Span;

#[derive(Default)]
pub struct Library {
    /// Each with the number of its arguments.
    pub(super) definitions: BTreeMap<String, (usize, Value)>,
    pub(super) globals: BTreeMap<String, Value>,
}

impl Library {
    /// The language's built-ins, and what Web IDL adds to them.
    pub fn new(types: &Types, idl: &idl::Environment) -> Library {
        let prelude = crate::script::model_text("prelude.types", include_str!("../../models/prelude.types"));
        let (mut library, mut scope) = (Library::default(), Scope::new(Dialect::Script));
        let mut builder = Builder::new(types, types.store().symbol(""));
        let whole = Span::new(0, prelude.len() as u32);
        let mut cursor = Cursor::new(&prelude, whole, Dialect::Script).expect("the prelude has only tokens");
        while cursor.peek().sort != Token::End {
            match cursor.declaration().expect("the prelude parses") {
                Declaration::Type(name, _, parameters, body) => {
                    let variables = parameters.iter().map(|name| scope.push(name, types.make(Type::Top), &mut builder));
                    let (variables, body) = (variables.collect::<Vec<_>>(), scope.resolve(&body, &mut builder));
                    let body = library.built_in(types, body, name != "ObjectPrototype" && name != "ArrayPrototype");
                    library.definitions.insert(name.to_owned(), (variables.len(), types.close(body, &variables)));
                    scope.lexical.clear();
                }
                Declaration::Global(name, ty) => {
                    let ty = library.built_in(types, scope.resolve(&ty, &mut builder), false);
                    library.globals.insert(name.to_owned(), types.ignoring_others(ty));
                }
                Declaration::Import(..) => {}
            }
        }
        idl.add_to(&mut library.definitions, &mut library.globals, types);
        library
    }

    /// Makes the members read-only, but for those that the prelude says are writable with `!` or `Writable<T>`.
    /// Those of an instance need it as `this`. `Earlier & {…}` is one object type, with the members of both.
    fn built_in(&self, types: &Types, ty: Value, is_instance: bool) -> Value {
        match types.get(ty) {
            Type::Object(link, entries, absent) => {
                let entries =
                    types.entries(entries).map(|entry| Entry { ty: member(types, entry, is_instance), ..entry });
                types.object(link, entries.collect(), absent)
            }
            Type::Both(one, other) => {
                let [one, other] = [one, other].map(|side| self.built_in(types, side, is_instance));
                self.extended(types, one, other).filter(|_| is_instance).unwrap_or(types.make(Type::Both(one, other)))
            }
            _ => ty,
        }
    }

    fn extended(&self, types: &Types, base: Value, more: Value) -> Option<Value> {
        let Type::Named(_, name, arguments) = types.get(base) else { return None };
        let base = types.open(self.definitions.get(types.store().text(name))?.1, types.items(arguments));
        let (Type::Object(link, old, absent), Type::Object(_, new, _)) = (types.get(base), types.get(more)) else {
            return None;
        };
        let kept = types.entries(old).filter(|old| types.entries(new).all(|new| new.keys != old.keys));
        Some(types.object(link, kept.chain(types.entries(new)).collect(), absent))
    }

    pub fn arity(&self, name: &str) -> Option<usize> {
        self.definitions.get(name).map(|definition| definition.0)
    }

    pub fn globals(&self) -> impl Iterator<Item = &str> {
        self.globals.keys().map(String::as_str)
    }

    pub fn facts(&self, types: &Types) -> Facts {
        let (mut facts, symbol) = (Facts::default(), |text: &str| types.store().symbol(text));
        for (name, &(arity, body)) in &self.definitions {
            facts.add("defines", &[symbol(""), symbol(name), arity as Value, body]);
        }
        self.globals.iter().for_each(|(name, &ty)| facts.add("provides", &[symbol(name), ty]));
        facts
    }
}

fn member(types: &Types, Entry { keys, presence, ty }: Entry, is_instance: bool) -> Value {
    let function = types.ignoring_others(ty);
    let is_function =
        function != types.each_signature(function, &|parts| [types.make(Type::Hole), parts[1], parts[2], parts[3]]);
    match types.get(ty) {
        Type::Named(_, name, arguments) if types.store().text(name) == "Writable" => types.items(arguments)[0],
        _ if types.literal(keys).is_some_and(|key| key == PROTOTYPE || key.contains(' ')) => ty,
        _ if is_function => types.read_only(if is_instance { MemberKind::Method } else { MemberKind::Value }, function),
        _ if is_instance && types.store().text(presence) == "!" => ty,
        _ => types.read_only(if is_instance { MemberKind::Accessor } else { MemberKind::Value }, ty),
    }
}
