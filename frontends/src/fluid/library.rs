//! The types and the global variables that all annotated files know.

use std::collections::BTreeMap;

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Type, Types};

use super::builder::{Builder, Facts};
use super::cursor::{Cursor, Token};
use super::resolve::Scope;
use super::written::Declaration;
use super::{Dialect, idl};
use crate::Span;

const PRELUDE: &str = include_str!("../../models/prelude.types");

#[derive(Default)]
pub struct Library {
    /// Each with the number of its arguments.
    pub(super) definitions: BTreeMap<String, (usize, Value)>,
    pub(super) globals: BTreeMap<String, Value>,
}

impl Library {
    /// The language's built-ins, and what Web IDL adds to them.
    pub fn new(types: &Types, idl: &idl::Environment) -> Library {
        let (mut library, mut scope) = (Library::default(), Scope::new(Dialect::Script));
        let mut builder = Builder::new(types, types.store().symbol(""));
        let whole = Span::new(0, PRELUDE.len() as u32);
        let mut cursor = Cursor::new(PRELUDE, whole, Dialect::Script).expect("the prelude has only tokens");
        while cursor.peek().sort != Token::End {
            match cursor.declaration().expect("the prelude parses") {
                Declaration::Type(name, _, parameters, body) => {
                    let variables = parameters.iter().map(|name| scope.push(name, types.make(Type::Top), &mut builder));
                    let (variables, body) = (variables.collect::<Vec<_>>(), scope.resolve(&body, &mut builder));
                    library.definitions.insert(name.to_owned(), (variables.len(), types.close(body, &variables)));
                    scope.lexical.clear();
                }
                Declaration::Global(name, ty) => {
                    _ = library.globals.insert(name.to_owned(), scope.resolve(&ty, &mut builder))
                }
                Declaration::Import(..) => {}
            }
        }
        idl.add_to(&mut library.definitions, &mut library.globals, types);
        library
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
