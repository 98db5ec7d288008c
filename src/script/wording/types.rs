//! Prints the rows about a type, short enough to read. `_` stands for what is left out.

use std::collections::{BTreeMap, BTreeSet};

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Ids, Kind, Kinds};

use super::shapes::Shapes;
use crate::script::View;

const MAX_DEPTH: usize = 3;
const MAX_MEMBERS: usize = 16;
const MAX_ALTERNATIVES: usize = 5;
const MAX_WIDTH: usize = 100;
/// A part that takes more than this is printed again with less depth.
const MAX_PART: usize = 160;

pub(crate) struct Printer<'a> {
    shapes: Shapes<'a>,
    ids: &'a Ids,
}

impl<'a> Printer<'a> {
    pub fn new(view: View<'a>) -> Self {
        Self { shapes: Shapes::new(view), ids: view.ids }
    }

    pub fn place(&self, number: Value) -> String {
        let (nodes, kinds) = self.shapes.place(number);
        self.union(&nodes, kinds, &mut Vec::new(), MAX_DEPTH)
    }

    /// `enclosing` are the objects being printed, and whether a part has referred back to each.
    fn union(&self, nodes: &[Id], kinds: Kinds, enclosing: &mut Vec<(Id, bool)>, depth: usize) -> String {
        let Some(values) = self.shapes.values(nodes, kinds) else { return "_".to_owned() };
        let kind = |value: Id| self.shapes.kind(value);
        let strings = || values.iter().filter(|&&value| kind(value) == Kind::String);
        let spells_out =
            strings().count() < MAX_ALTERNATIVES && strings().all(|&value| self.ids.spelling(value).is_some());
        let depth = if values.iter().filter(|&&value| Kinds::OBJECT.has(kind(value))).count() > MAX_ALTERNATIVES {
            depth.min(1)
        } else {
            depth
        };

        let mut alternatives = BTreeSet::new();
        for &value in &values {
            let text = match self.ids.spelling(value).filter(|_| spells_out) {
                Some(key) => quoted(self.ids.store().text(key)),
                None => self.value(value, kind(value), enclosing, depth),
            };
            let comes_last = matches!(kind(value), Kind::Null | Kind::Undefined | Kind::Unknown);
            alternatives.insert((comes_last, text.starts_with("mu ") || text.starts_with('('), text));
        }
        let is_alone = alternatives.len() == 1;
        let mut texts: Vec<_> = alternatives
            .into_iter()
            .map(|(_, is_open, text)| if is_open && !is_alone { format!("({text})") } else { text })
            .collect();
        if texts.len() > MAX_ALTERNATIVES + 2 || texts.iter().any(|text| text == "_") {
            texts.retain(|text| text != "_");
            texts.truncate(MAX_ALTERNATIVES);
            texts.push("_".to_owned());
        }
        if texts.is_empty() { "Bot".to_owned() } else { texts.join(" | ") }
    }

    fn value(&self, value: Id, kind: Kind, enclosing: &mut Vec<(Id, bool)>, depth: usize) -> String {
        let simple = match kind {
            _ if let Some(name) = primitive(kind) => name,
            Kind::RegExp => "RegExp",
            Kind::Unknown | Kind::Entry | Kind::Place => "Unknown",
            Kind::Function if self.ids.is_shared(value) || depth == 0 => "Function",
            _ if self.ids.is_shared(value) => "Object",
            _ => return self.structure(value, kind, enclosing, depth),
        };
        simple.to_owned()
    }

    fn structure(&self, object: Id, kind: Kind, enclosing: &mut Vec<(Id, bool)>, depth: usize) -> String {
        let variable = |level: usize| char::from(b'A' + level as u8);
        if let Some(level) = enclosing.iter().position(|(other, _)| *other == object) {
            enclosing[level].1 = true;
            return variable(level).to_string();
        }
        let Some(depth) = depth.checked_sub(1) else { return "_".to_owned() };
        enclosing.push((object, false));
        let mut slot = |wanted: Key| self.part(&self.shapes.slot(object, wanted), enclosing, depth);
        let text = match kind {
            Kind::Array => format!("Array<{}>", slot(Key::Index)),
            Kind::Generator => format!("Iterator<{}>", slot(Key::Index)),
            Kind::Promise => format!("Promise<{}>", slot(Key::Hidden("$value"))),
            Kind::Function => self.function(object, enclosing, depth),
            _ => self.object(object, enclosing, depth),
        };
        match enclosing.pop() {
            Some((_, true)) => format!("mu {}. {text}", variable(enclosing.len())),
            _ => text,
        }
    }

    fn part(&self, nodes: &[Id], enclosing: &mut Vec<(Id, bool)>, depth: usize) -> String {
        let mut attempt = enclosing.clone();
        let text = self.union(nodes, Kinds::ANY, &mut attempt, depth);
        if text.len() > MAX_PART && depth > 0 {
            return self.part(nodes, enclosing, depth - 1);
        }
        *enclosing = attempt;
        text
    }

    fn function(&self, function: Id, enclosing: &mut Vec<(Id, bool)>, depth: usize) -> String {
        let parameters = self.shapes.parameters(function);
        let parameters: Vec<_> = parameters.values().map(|nodes| self.part(nodes, enclosing, depth)).collect();
        let results: Vec<_> = self.shapes.parts(function, "result").flat_map(|(_, nodes)| nodes).copied().collect();
        format!("({}) -> {}", parameters.join(", "), self.part(&results, enclosing, depth))
    }

    fn object(&self, object: Id, enclosing: &mut Vec<(Id, bool)>, depth: usize) -> String {
        let mut chain = vec![object];
        let mut next = 0;
        while let Some(holder) = chain.get(next) {
            let parents: Vec<_> =
                self.shapes.parents(*holder).iter().filter(|parent| !chain.contains(parent)).copied().collect();
            chain.extend(parents);
            next += 1;
        }
        let keys: BTreeSet<_> =
            chain.iter().flat_map(|&holder| self.shapes.parts(holder, "member")).map(|(key, _)| key).collect();
        let mut members = BTreeMap::new();
        for (key, name) in keys.into_iter().filter_map(|key| Some((key, key_text(self.ids.decode(key))?))) {
            let is_definite = |holder: &Id| self.shapes.is_definite(*holder, key);
            let mark = if is_definite(&object) {
                '!'
            } else if chain.iter().any(is_definite) {
                '^'
            } else {
                '?'
            };
            let nodes = if mark == '^' {
                self.inherited(object, key, &mut Vec::new())
            } else {
                self.shapes.own(object, key).to_vec()
            };
            members.extend((!nodes.is_empty()).then_some(((mark == '^', name, mark), nodes)));
        }
        let shown = members
            .iter()
            .take(MAX_MEMBERS)
            .map(|((_, name, mark), nodes)| format!("{name}{mark}: {}", self.part(nodes, enclosing, depth)));
        let texts: Vec<_> = shown.chain((members.len() > MAX_MEMBERS).then(|| "...".to_owned())).collect();
        match texts.join(", ") {
            line if line.is_empty() => "{}".to_owned(),
            line if line.len() > MAX_WIDTH && enclosing.len() == 1 => format!("{{\n  {}\n}}", texts.join(",\n  ")),
            line => format!("{{ {line} }}"),
        }
    }

    /// The nodes that a lookup may end at.
    fn inherited(&self, object: Id, key: Value, seen: &mut Vec<Id>) -> Vec<Id> {
        let mut nodes = self.shapes.own(object, key).to_vec();
        if !self.shapes.is_definite(object, key) && !seen.contains(&object) {
            seen.push(object);
            self.shapes.parents(object).iter().for_each(|&parent| nodes.extend(self.inherited(parent, key, seen)));
        }
        nodes
    }
}

pub(crate) fn primitive(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Undefined => "Undefined",
        Kind::Null => "Null",
        Kind::Boolean => "Bool",
        Kind::Number => "Num",
        Kind::BigInt => "BigInt",
        Kind::String | Kind::Key => "Str",
        Kind::Symbol => "Symbol",
        _ => return None,
    })
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// `None` for keys that a type has no way to name.
fn key_text(key: Key) -> Option<String> {
    match key {
        Key::Name(name) => Some(quoted(name)),
        Key::Index => Some("/[0-9]+/".to_owned()),
        Key::ANY => Some("Str".to_owned()),
        Key::Pattern(prefix, suffix) => Some(format!("/{prefix}.*{suffix}/").replace('$', "\\$")),
        _ => None,
    }
}
