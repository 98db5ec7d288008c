//! Prints the rows about a type. `_` stands for what is left out.

use std::collections::{BTreeMap, BTreeSet};

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Ids, Kind, Kinds};

use super::declared;
use super::shapes::Shapes;
use crate::script::View;

/// A brief type has at most so many characters, unless even its names alone have more.
const MAX_BRIEF: usize = 240;
const MAX_WIDTH: usize = 100;
/// Each can be spelled out, but more literals than this are no better than `Str`.
const MAX_STRINGS: usize = 4;

#[derive(Clone, Copy)]
struct Style {
    /// Whether an instance goes by its class's name, and the other objects of one kind are folded into one.
    is_brief: bool,
    depth: usize,
    members: usize,
    alternatives: usize,
    /// A part that takes more characters is printed again with less depth.
    part: usize,
}

const FULL: Style = Style { is_brief: false, depth: 6, members: 200, alternatives: 50, part: 4000 };

/// The first that is short enough is used.
const BRIEF: [Style; 5] = {
    const fn brief(depth: usize, members: usize, alternatives: usize) -> Style {
        Style { is_brief: true, depth, members, alternatives, part: 100 }
    }
    [brief(3, 12, 8), brief(2, 8, 6), brief(1, 8, 6), brief(1, 3, 5), brief(0, 0, 4)]
};

pub(crate) struct Printer<'a> {
    shapes: Shapes<'a>,
}

impl<'a> Printer<'a> {
    /// The most that [`Printer::place`] shows.
    pub const BRIEF_LEVELS: Value = BRIEF[0].depth as Value;

    pub fn new(view: View<'a>) -> Self {
        Self { shapes: Shapes::new(view) }
    }

    /// Whether even a brief type has to show the members of some instance.
    pub fn unfolds_instance(&self) -> bool {
        self.shapes.has_nameless_instance()
    }

    pub fn place(&self, number: Value) -> String {
        let mut text = String::new();
        for style in BRIEF {
            text = self.print(number, style);
            if text.len() <= MAX_BRIEF {
                break;
            }
        }
        text
    }

    pub fn in_full(&self, number: Value) -> String {
        self.print(number, FULL)
    }

    fn print(&self, number: Value, style: Style) -> String {
        let ((nodes, kinds), shapes) = (self.shapes.place(number), &self.shapes);
        let inferred = Pass { shapes, ids: shapes.ids, style }.union(&nodes, kinds, &mut Vec::new(), style.depth);
        declared::in_place_of_unknown(inferred, &declared::at(shapes.view, number))
    }
}

/// The objects being printed, and whether a part has referred back to each group.
type Enclosing = Vec<(Vec<Id>, bool)>;

struct Pass<'a> {
    shapes: &'a Shapes<'a>,
    ids: &'a Ids,
    style: Style,
}

impl Pass<'_> {
    fn union(&self, nodes: &[Id], kinds: Kinds, enclosing: &mut Enclosing, depth: usize) -> String {
        let Some(values) = self.shapes.values(nodes, kinds) else { return "_".to_owned() };
        let kind = |value: Id| self.shapes.kind(value);
        let strings = || values.iter().filter(|&&value| Kinds::STRING.has(kind(value)));
        let most = if self.style.is_brief { MAX_STRINGS } else { self.style.alternatives };
        let spells_out = strings().count() <= most && strings().all(|&value| self.ids.spelling(value).is_some());

        let (mut alternatives, mut groups) = (BTreeSet::new(), BTreeMap::<_, Vec<Id>>::new());
        for &value in &values {
            let literal = self.ids.spelling(value).filter(|_| spells_out && kind(value) == Kind::String);
            match literal.map(|key| quoted(self.ids.store().text(key))).or_else(|| self.name(value, depth)) {
                Some(text) => {
                    let rank = [Kind::Null, Kind::Undefined, Kind::Unknown].iter().position(|&it| it == kind(value));
                    alternatives.insert((rank, false, text));
                }
                None => {
                    let is_plain = matches!(kind(value), Kind::Object | Kind::Bare | Kind::Namespace);
                    let sort =
                        (if is_plain { Kind::Object } else { kind(value) } as u32, self.shapes.collection(value));
                    groups.entry((sort, (!self.style.is_brief).then_some(value))).or_default().push(value);
                }
            }
        }
        for group in groups.values() {
            let text = self.structure(group, enclosing, depth);
            alternatives.insert((None, text.starts_with("mu ") || text.starts_with('('), text));
        }
        let is_alone = alternatives.len() == 1;
        let (mut texts, mut last) = (Vec::new(), Vec::new());
        for (rank, is_open, text) in alternatives {
            let text = if is_open && !is_alone { format!("({text})") } else { text };
            if rank.is_some() { &mut last } else { &mut texts }.push(text);
        }
        if texts.len() > self.style.alternatives || texts.iter().any(|text| text == "_") {
            texts.retain(|text| text != "_");
            texts.truncate(self.style.alternatives);
            texts.push("_".to_owned());
        }
        texts.extend(last);
        if texts.is_empty() { "Bot".to_owned() } else { texts.join(" | ") }
    }

    /// `None` if its structure is to be shown.
    fn name(&self, value: Id, depth: usize) -> Option<String> {
        let class =
            || self.shapes.class_name(value).filter(|_| self.style.is_brief && self.shapes.collection(value).is_none());
        let name = match self.shapes.kind(value) {
            kind if let Some(name) = primitive(kind) => name,
            Kind::RegExp => "RegExp",
            Kind::Unknown | Kind::Entry | Kind::Place => "Unknown",
            Kind::Function if self.ids.is_shared(value) || depth == 0 => "Function",
            _ if self.ids.is_shared(value) => "Object",
            _ => class()?,
        };
        Some(name.to_owned())
    }

    /// One type for all the objects, which are of one sort.
    fn structure(&self, objects: &[Id], enclosing: &mut Enclosing, depth: usize) -> String {
        let variable = |level: usize| char::from(b'A' + level as u8);
        if let Some(level) = enclosing.iter().position(|(others, _)| others == objects) {
            enclosing[level].1 = true;
            return variable(level).to_string();
        }
        let (kind, collection) = (self.shapes.kind(objects[0]), self.shapes.collection(objects[0]));
        enclosing.push((objects.to_vec(), false));
        let mut slot = |wanted: Key| {
            let nodes = Vec::from_iter(objects.iter().flat_map(|&object| self.shapes.slot(object, wanted)));
            depth.checked_sub(1).map_or("_".to_owned(), |depth| self.part(&nodes, enclosing, depth))
        };
        let text = match (kind, collection) {
            (Kind::Array, _) => format!("Array<{}>", slot(Key::Index)),
            (Kind::Generator, _) => format!("Iterator<{}>", slot(Key::Index)),
            (Kind::Promise, _) => format!("Promise<{}>", slot(Key::Hidden("$value"))),
            (_, Some("Set")) => format!("Set<{}>", slot(Key::Index)),
            (_, Some(_)) => format!("Map<{}, {}>", slot(Key::Hidden("$keys")), slot(Key::Hidden("$values"))),
            _ if depth == 0 => "Object".to_owned(),
            (Kind::Function, _) => self.function(objects, enclosing, depth - 1),
            _ => self.object(objects, enclosing, depth - 1),
        };
        match enclosing.pop() {
            Some((_, true)) => format!("mu {}. {text}", variable(enclosing.len())),
            _ => text,
        }
    }

    fn part(&self, nodes: &[Id], enclosing: &mut Enclosing, depth: usize) -> String {
        let mut attempt = enclosing.clone();
        let text = self.union(nodes, Kinds::ANY, &mut attempt, depth);
        if text.len() > self.style.part && depth > 0 {
            return self.part(nodes, enclosing, depth / 2);
        }
        *enclosing = attempt;
        text
    }

    fn function(&self, functions: &[Id], enclosing: &mut Enclosing, depth: usize) -> String {
        // What one of several takes, another may not.
        let &[function] = functions else { return "Function".to_owned() };
        let parameters = self.shapes.parameters(function);
        let parameters: Vec<_> = parameters.values().map(|nodes| self.part(nodes, enclosing, depth)).collect();
        let results: Vec<_> = self.shapes.parts(function, "result").flat_map(|(_, nodes)| nodes).copied().collect();
        format!("({}) -> {}", parameters.join(", "), self.part(&results, enclosing, depth))
    }

    /// A member is as present as it is in all the objects.
    fn object(&self, objects: &[Id], enclosing: &mut Enclosing, depth: usize) -> String {
        let mut merged = BTreeMap::<String, (Vec<char>, Vec<Id>)>::new();
        for (name, mark, nodes) in objects.iter().flat_map(|&object| self.members(object)) {
            let member = merged.entry(name).or_default();
            member.0.push(mark);
            member.1.extend(nodes);
        }
        let mut members = Vec::from_iter(merged.into_iter().map(|(name, (marks, nodes))| {
            let is_in_all = marks.len() == objects.len() && !marks.contains(&'?');
            let mark = if !is_in_all {
                '?'
            } else if marks.contains(&'^') {
                '^'
            } else {
                '!'
            };
            (name, mark, nodes)
        }));
        // If some must go, those that all have stay.
        let is_cut = members.len() > self.style.members;
        members.sort_by_key(|member| (member.1 == '^', is_cut && member.1 == '?'));
        let shown = members.iter().take(self.style.members);
        let shown = shown.map(|(name, mark, nodes)| format!("{name}{mark}: {}", self.part(nodes, enclosing, depth)));
        let texts: Vec<_> = shown.chain(is_cut.then(|| "...".to_owned())).collect();
        match texts.join(", ") {
            line if line.is_empty() => "{}".to_owned(),
            line if line.len() > MAX_WIDTH && enclosing.len() == 1 => format!("{{\n  {}\n}}", texts.join(",\n  ")),
            line => format!("{{ {line} }}"),
        }
    }

    /// The key, the mark of its presence and the nodes of each member, own or inherited.
    fn members(&self, object: Id) -> Vec<(String, char, Vec<Id>)> {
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
        let member = |key: Value| {
            let is_definite = |holder: &Id| self.shapes.is_definite(*holder, key);
            let (mark, nodes) = match (is_definite(&object), chain.iter().any(is_definite)) {
                (false, true) => ('^', self.inherited(object, key, &mut Vec::new())),
                (is_own, _) => (if is_own { '!' } else { '?' }, self.shapes.own(object, key).to_vec()),
            };
            Some((key_text(self.ids.decode(key))?, mark, nodes)).filter(|member| !member.2.is_empty())
        };
        keys.into_iter().filter_map(member).collect()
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
