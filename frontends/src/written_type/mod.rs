//! A type that a user writes, as facts.

mod parse;

use std::ops::Range;

use isopath_engine::{Changes, Value};
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Ids, Kind, Kinds, Pattern, Schema};

use parse::{Entry, Form, Type};

#[derive(Debug)]
pub struct Mistake {
    pub span: Range<usize>,
    pub cause: String,
}

impl Mistake {
    fn new(span: Range<usize>, cause: impl Into<String>) -> Self {
        Self { span, cause: cause.into() }
    }
}

/// Adds the facts of the type in `text`, and returns its number.
pub fn lower(text: &str, ids: &Ids, schema: &Schema, facts: &mut Changes) -> Result<Value, Mistake> {
    let mut lowerer = Lowerer { ids, schema, facts, count: 0, variables: Vec::new(), guarded: 0 };
    lowerer.lower(&parse::parse(text)?)
}

struct Lowerer<'a> {
    ids: &'a Ids,
    schema: &'a Schema,
    facts: &'a mut Changes,
    count: Value,
    /// The variables of the enclosing recursive types.
    variables: Vec<(String, Value, Kinds)>,
    /// How many of them have an object or a function between their `mu` and here.
    guarded: usize,
}

impl Lowerer<'_> {
    /// Returns the type's number.
    fn lower(&mut self, written: &Type) -> Result<Value, Mistake> {
        self.count += 1;
        let (id, kinds) = (self.count, self.kinds(written));
        self.add(Fact::TypeKinds, &[id, kinds.0]);
        match (&written.form, self.pattern(written)) {
            (_, Ok(pattern)) => self.add(Fact::TypeText, &[id, pattern]),
            (Form::Named(name, argument), _) => self.named(id, name, argument.as_deref(), written)?,
            (Form::Binary(operator @ ('|' | '&'), sides), _) => {
                let (a, b) = (self.lower(&sides[0])?, self.lower(&sides[1])?);
                match operator {
                    '|' => self.add(Fact::TypeEither, &[id, a, b]),
                    _ => [a, b].into_iter().for_each(|side| self.add(Fact::TypePart, &[id, side])),
                }
            }
            (Form::Function(parameters, result), _) => {
                for (position, parameter) in (0..).zip(parameters) {
                    let parameter = self.inner(parameter)?;
                    self.add(Fact::TypeParameter, &[id, position, parameter]);
                }
                let result = self.inner(result)?;
                self.add(Fact::TypeResult, &[id, result]);
            }
            (Form::Object(entries), _) => entries.iter().try_for_each(|entry| self.entry(id, entry, entries))?,
            (Form::Recursive(name, body), _) => {
                self.variables.push((name.clone(), id, kinds));
                let body = self.lower(body)?;
                self.variables.pop();
                self.add(Fact::TypePart, &[id, body]);
            }
            (_, Err(mistake)) => return Err(mistake),
        }
        Ok(id)
    }

    /// The kinds that the type's values can be.
    fn kinds(&self, written: &Type) -> Kinds {
        match &written.form {
            Form::Named(name, _) => {
                let variable = self.variables.iter().rfind(|variable| variable.0 == *name);
                variable.map(|variable| variable.2).or_else(|| Kinds::parse(builtin(name)?.0)).unwrap_or(Kinds::STRING)
            }
            Form::Binary('|', sides) => self.kinds(&sides[0]) | self.kinds(&sides[1]),
            Form::Binary('&', sides) => self.kinds(&sides[0]) & self.kinds(&sides[1]),
            Form::Function(..) => Kinds::of(&[Kind::Function]),
            Form::Object(_) => Kinds::OBJECT,
            Form::Recursive(_, body) => self.kinds(body),
            Form::Text(_) | Form::Regex(_) | Form::Not(_) | Form::Binary(..) => Kinds::STRING,
        }
    }

    /// A part of an object or a function, where the variables around it may be used.
    fn inner(&mut self, written: &Type) -> Result<Value, Mistake> {
        let outer = std::mem::replace(&mut self.guarded, self.variables.len());
        let lowered = self.lower(written);
        self.guarded = outer;
        lowered
    }

    fn named(&mut self, id: Value, name: &str, argument: Option<&Type>, written: &Type) -> Result<(), Mistake> {
        let mistake = |cause: String| Err(Mistake::new(written.span.clone(), cause));
        if let Some(index) = self.variables.iter().rposition(|variable| variable.0 == name) {
            if index >= self.guarded {
                return mistake(format!("`{name}` must be inside an object, an array or a function"));
            }
            self.add(Fact::TypePart, &[id, self.variables[index].1]);
            return Ok(());
        }
        let Some((_, slot)) = builtin(name) else { return mistake(format!("unknown type `{name}`")) };
        match (argument, slot) {
            (Some(argument), Some(slot)) => {
                let argument = self.inner(argument)?;
                self.add(Fact::TypeSlot, &[id, self.ids.key(slot), argument]);
            }
            (Some(_), None) => return mistake(format!("`{name}` takes no argument")),
            (None, _) if matches!(name, "_" | "any") => self.add(Fact::TypeWild, &[id]),
            (None, _) => {}
        }
        Ok(())
    }

    fn entry(&mut self, object: Value, entry: &Entry, all: &[Entry]) -> Result<(), Mistake> {
        let store = self.ids.store();
        let (presence, value) =
            (store.symbol(entry.presence), entry.value.as_ref().map_or(Ok(0), |value| self.inner(value))?);
        let mut others = all.iter().filter_map(|other| other.keys.as_ref());
        let exclude =
            |rest, keys| Ok(Pattern::Both(rest, Pattern::Not(self.pattern(keys)?).intern(store)).intern(store));
        let mut pending = vec![match &entry.keys {
            Some(keys) => self.pattern(keys)?,
            None => others.try_fold(Pattern::All.intern(store), exclude)?,
        }];
        while let Some(pattern) = pending.pop() {
            match Pattern::of(pattern, store) {
                Pattern::Either(a, b) => pending.extend([a, b]),
                Pattern::Text(name) => {
                    self.add(Fact::TypeField, &[object, self.ids.key(Key::name(store.text(name))), presence, value])
                }
                _ => self.add(Fact::TypeFields, &[object, pattern, presence, value]),
            }
        }
        Ok(())
    }

    fn pattern(&self, written: &Type) -> Result<Value, Mistake> {
        let store = self.ids.store();
        let mistake = |cause: String| Mistake::new(written.span.clone(), cause);
        let pattern = match &written.form {
            Form::Named(name, None) if matches!(name.as_str(), "Str" | "String" | "string") => Pattern::All,
            Form::Text(text) => Pattern::Text(store.symbol(text)),
            Form::Regex(source) => {
                regex_lite::Regex::new(source)
                    .map_err(|error| mistake(format!("this is no regular expression: {error}")))?;
                Pattern::Regex(store.symbol(source))
            }
            Form::Not(inner) => Pattern::Not(self.pattern(inner)?),
            Form::Binary(operator, sides) => {
                let (a, b) = (self.pattern(&sides[0])?, self.pattern(&sides[1])?);
                match operator {
                    '|' => Pattern::Either(a, b),
                    '&' => Pattern::Both(a, b),
                    _ => Pattern::Concat(a, b),
                }
            }
            _ => return Err(mistake("expected a set of strings, such as `\"id\"`, `/on.*/` or `Str`".to_owned())),
        };
        Ok(pattern.intern(store))
    }

    fn add(&mut self, fact: Fact, row: &[Value]) {
        self.schema.add(self.facts, fact, row);
    }
}

/// The kinds of a named type other than `Str`, and the key under which its argument is found.
fn builtin(name: &str) -> Option<(&'static str, Option<Key<'static>>)> {
    Some(match name {
        "Top" | "Unknown" | "unknown" | "any" | "_" => ("any", None),
        "Bot" | "never" => ("not any", None),
        "Num" | "Int" | "number" => ("number", None),
        "Bool" | "boolean" => ("boolean", None),
        "BigInt" | "bigint" => ("bigint", None),
        "Symbol" | "symbol" => ("symbol", None),
        "Null" | "null" => ("null", None),
        "Undefined" | "undefined" | "void" => ("undefined", None),
        "Object" | "object" => ("objects", None),
        "Function" => ("function", None),
        "RegExp" => ("regexp", None),
        "Array" => ("array", Some(Key::Index)),
        "Iterator" => ("generator", Some(Key::Index)),
        "Promise" => ("promise", Some(Key::Hidden("$value"))),
        _ => return None,
    })
}
