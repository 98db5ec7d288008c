//! Formulas, values and types in the syntax of annotations, with the program's own names for its values.

use std::cell::RefCell;

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Logic, NOT_A_TUPLE, Node, Signature, role};
use rustc_hash::FxHashMap;

use crate::Span;

pub(super) const BASES: [(&str, u32); 12] = [
    ("Top", ALL),
    ("Any", ALL),
    ("Num", NUMBER),
    ("Int", INTEGER),
    ("Bool", BOOLEAN),
    ("Str", STRING),
    ("Dict", DICTIONARY),
    ("Undef", UNDEFINED),
    ("Null", NULL),
    ("NotUndef", ALL & !UNDEFINED),
    ("NumOrBool", NUMBER | BOOLEAN),
    ("IntOrBool", INTEGER | BOOLEAN),
];

#[derive(Clone, Copy)]
pub enum Label {
    Name(Value),
    /// The expression that gave the value.
    Source(Span),
    /// What a location held.
    Cell(Value),
}

pub type Labels = FxHashMap<Value, Label>;

/// An expression that is longer does not name its value.
const MAX_QUOTED: u32 = 40;

pub struct Printer<'a> {
    pub logic: &'a Logic,
    pub labels: &'a Labels,
    pub source: &'a str,
    /// Whether a function's first parameter is `this`.
    pub is_script: bool,
    /// The text is cut at about this length.
    pub width: usize,
    /// The value to call `v`.
    pub subject: Option<Value>,
    /// The values that it has named so far. A second one with the same name gets a prime.
    pub named: RefCell<Vec<(String, Value)>>,
}

pub fn location_name(logic: &Logic, location: Value) -> &str {
    match logic.get(location) {
        Node::Name(text, ..) | Node::Weak(text) => logic.store().text(text),
        _ => "?",
    }
}

/// The name of a base type, or of the values of some kinds.
pub fn kinds_name(kinds: u32) -> Option<&'static str> {
    let others = [("Fun", FUNCTION), ("Ref", REFERENCE), ("Arr", ARRAY)];
    BASES.iter().chain(&others).find(|base| base.1 & PRESENT == kinds).map(|base| base.0)
}

pub fn constant_name(kind: u32) -> &'static str {
    let names = [(TRUE, "true"), (FALSE, "false"), (NULL, "null"), (UNDEFINED, "undefined"), (NAN, "NaN")];
    names.iter().find(|name| name.0 == kind).map_or("bot", |name| name.1)
}

impl Printer<'_> {
    pub fn show(&self, node: Value) -> String {
        self.written(|writer| writer.node(node))
    }

    /// The type that a formula gives [`Logic::placeholder`].
    pub fn show_type(&self, formula: Value) -> String {
        self.written(|writer| writer.ty(formula, self.logic.placeholder(), true))
    }

    fn written(&self, write: impl FnOnce(&mut Writer)) -> String {
        let mut writer = Writer { printer: self, text: String::new(), binders: Vec::new() };
        write(&mut writer);
        if writer.text.len() > self.width {
            writer.text.truncate(writer.text.floor_char_boundary(self.width));
            writer.text.push('…');
        }
        writer.text
    }

    /// The program's name for a value, if it has one. Other variables are `z`.
    fn name(&self, value: Value) -> Option<String> {
        let is_variable = matches!(self.logic.get(value), Node::Variable(..) | Node::Merged(..));
        let label = self.label(value).or_else(|| is_variable.then(|| "z".to_owned()))?;
        let (entry, mut named) = ((label, value), self.named.borrow_mut());
        let earlier = named.iter().filter(|other| other.0 == entry.0).take_while(|other| other.1 != value).count();
        let name = format!("{}{}", entry.0, "'".repeat(earlier));
        if !named.contains(&entry) {
            named.push(entry);
        }
        Some(name)
    }

    pub fn label(&self, value: Value) -> Option<String> {
        match *self.labels.get(&value)? {
            Label::Name(text) => Some(self.logic.store().text(text).to_owned()),
            Label::Cell(location) => Some(match location_name(self.logic, location) {
                name if let Some(variable) = name.strip_prefix('&') => variable.to_owned(),
                name => format!("*{name}"),
            }),
            Label::Source(span) => {
                let text = self.source.get(span.start as usize..span.end as usize)?;
                (span.size() <= MAX_QUOTED && !text.contains('\n')).then(|| format!("‹{text}›"))
            }
        }
    }
}

struct Writer<'a> {
    printer: &'a Printer<'a>,
    text: String,
    /// For each enclosing binder, how many of its sort enclose it, and whether it is a refinement.
    binders: Vec<(usize, bool)>,
}

impl Writer<'_> {
    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// What the work would write.
    fn apart(&mut self, work: impl FnOnce(&mut Self)) -> String {
        let start = self.text.len();
        work(self);
        self.text.split_off(start)
    }

    fn separated(&mut self, separator: &str, nodes: &[Value]) {
        for (index, &node) in nodes.iter().enumerate() {
            self.put(if index == 0 { "" } else { separator });
            self.node(node);
        }
    }

    fn around(&mut self, before: &str, separator: &str, nodes: &[Value], after: &str) {
        self.put(before);
        self.separated(separator, nodes);
        self.put(after);
    }

    fn form(&mut self, operator: &str, operands: &[Value]) {
        self.around(&format!("({operator} "), " ", operands, ")");
    }

    fn binder(&mut self, is_refinement: bool, work: impl FnOnce(&mut Self)) {
        self.binders.push((self.binders.iter().filter(|it| it.1 == is_refinement).count(), is_refinement));
        work(self);
        self.binders.pop();
    }

    fn bound(&self, depth: u32, role: u32, index: u32) -> String {
        let (level, is_refinement) = self.binders.iter().rev().nth(depth as usize).copied().unwrap_or_default();
        let name = match role {
            role::TYPE => format!("A{index}"),
            role::LOCATION => format!("L{index}"),
            role::HEAP => "cur".to_owned(),
            role::ARGUMENT => format!("x{}", if index == 0 { String::new() } else { format!("_{index}") }),
            role::RESULT => (if is_refinement { "v" } else { "y" }).to_owned(),
            role::BEFORE => format!("d{index}"),
            _ => format!("e{index}"),
        };
        name + &"'".repeat(level)
    }

    fn node(&mut self, id: Value) {
        let (printer, logic) = (self.printer, self.printer.logic);
        let (text, parts) = (|symbol| logic.store().text(symbol), logic.parts(id));
        match logic.get(id) {
            _ if self.text.len() > printer.width => {}
            _ if printer.subject == Some(id) || id == logic.placeholder() => self.put("v"),
            Node::Empty => self.put("empty"),
            Node::Variable(written, Value::MAX, _) => self.put(text(written)),
            _ if let Some(name) = printer.name(id) => self.put(&name),
            Node::Variable(..) | Node::Merged(..) | Node::Hole(..) => self.put("_"),
            Node::Bound(depth, role, index) => self.put(&self.bound(depth, role, index)),
            Node::Integer(..) => self.put(&logic.as_integer(id).unwrap_or_default().to_string()),
            Node::Text(symbol) => self.put(&format!("{:?}", text(symbol))),
            Node::Constant(kind) => self.put(constant_name(kind)),
            Node::Select(tuple, key)
                if let (Node::Bound(_, role::ARGUMENT, _), Some(Ok(index))) =
                    (logic.get(tuple), logic.as_text(key).map(str::parse::<u32>)) =>
            {
                match index == 0 && printer.is_script {
                    true => self.put("this"),
                    false => self.around("", "", &[tuple], &index.to_string()),
                }
            }
            Node::Update(..) => self.form("upd", parts),
            Node::Select(..) => self.form("sel", parts),
            Node::Tag(_) => self.form("tag", parts),
            Node::Length(_) => self.form("len", parts),
            Node::Operation(operator, ..) => {
                self.form(if text(operator) == "[]" { "sel" } else { text(operator) }, parts)
            }
            Node::Choose(_, found, _) if matches!(logic.get(found), Node::Lookup(..)) => self.node(found),
            Node::Choose(..) => self.form("ite", parts),
            Node::Lookup(chain, key) => self.lookup("objsel", chain, key),
            Node::True | Node::Extracted(_) | Node::SplitsCases => self.put("TRU"),
            Node::False => self.put("FLS"),
            Node::And(..) => self.form("and", &logic.conjuncts(id)),
            Node::Or(..) => self.form("or", &logic.disjuncts(id)),
            Node::Not(_) => self.form("not", parts),
            Node::Is(kinds, value) => self.test(kinds, value),
            Node::Equal(..) => self.form("=", parts),
            Node::Less(..) => self.form("<", parts),
            Node::AtMost(..) => self.form("<=", parts),
            Node::Typed(..) => self.around("(", " :: ", parts, ")"),
            Node::Packed(_) => self.form("packed", parts),
            Node::Agrees(one, other, keys) => {
                self.around("(eqmod ", " ", &[one, other], " ");
                self.around("{", ", ", &logic.items(keys), "})");
            }
            Node::Predicate(name, arguments) => self.form(text(name), &logic.items(arguments)),
            Node::Forall(count, body) => self.binder(false, |this| {
                let names = Vec::from_iter((0..count as usize).map(|index| logic.bound(role::ARGUMENT, index)));
                this.around("(forall (", " ", &names, ") ");
                this.around("", "", &[body], ")");
            }),
            Node::Name(name, ..) | Node::Weak(name) => self.put(text(name)),
            Node::Refinement(body) => self.binder(true, |this| this.ty(body, logic.bound(role::RESULT, 0), false)),
            Node::Ref(_) => self.around("Ref(", "", parts, ")"),
            Node::Statics(_) => self.around("Constructor(", "", parts, ")"),
            Node::Array(_) => self.around("Arr(", "", parts, ")"),
            Node::Data(name, arguments) => self.around(&format!("{}[", text(name)), ", ", &logic.items(arguments), "]"),
            Node::Argument(_, ty) => self.node(ty),
            Node::Arrow(..) => self.binder(false, |this| Signature::of(logic, id).iter().for_each(|it| this.arrow(it))),
            Node::State(weak, to) if to == logic.nil => self.around("", "", &[weak], ": frzn"),
            Node::State(..) => self.separated(": thwd ", parts),
            Node::Known(..) => self.put("cur"),
            Node::Root => self.put("lROOT"),
            Node::Matches(..) | Node::Frames(..) | Node::Permits(..) => self.put("(the heap fits)"),
            Node::Link(..) | Node::Deep(..) | Node::Cell(..) | Node::Slot(..) | Node::Nil | Node::Cons(..) => {
                self.put("_")
            }
        }
    }

    fn lookup(&mut self, operator: &str, chain: Value, key: Value) {
        let (own, end) = self.printer.logic.dictionaries(chain);
        self.around(&format!("({operator} ["), ", ", &own, "] ");
        self.around("", " cur ", &[key, end], ")");
    }

    fn test(&mut self, kinds: u32, value: Value) {
        let logic = self.printer.logic;
        let (possible, excluded) = (logic.kinds(value), logic.kinds(value) & !kinds);
        let fitting = |kinds| BASES.iter().find(|base| base.1 & possible == kinds).map(|base| base.0);
        match logic.get(value) {
            Node::Select(dictionary, key) if kinds == PRESENT => self.form("has", &[dictionary, key]),
            Node::Lookup(chain, key) if kinds == PRESENT => self.lookup("objhas", chain, key),
            Node::Choose(test, yes, _) if possible == BOOLEAN && logic.is_literal(yes) => self.node(test),
            _ if is_single(kinds) && kinds != ABSENT => self.form("=", &[value, logic.constant(kinds)]),
            _ if let Some(name) = kinds_name(kinds).or(fitting(kinds)) => self.form(name, &[value]),
            _ if excluded.count_ones() < kinds.count_ones() || kinds == ABSENT => {
                self.put("(not ");
                self.test(excluded, value);
                self.put(")");
            }
            _ => {
                let groups = [NUMBER, BOOLEAN].into_iter().filter(|&group| within(group, kinds));
                let rest = groups.clone().fold(kinds, |rest, group| rest & !group);
                self.put("(or");
                for part in groups.chain((0..=ABSENT.ilog2()).map(|bit| 1 << bit).filter(|kind| rest & kind != 0)) {
                    self.put(" ");
                    match kinds_name(part) {
                        _ if is_single(part) => self.form("=", &[value, logic.constant(part)]),
                        name => self.form(name.unwrap_or("Fraction"), &[value]),
                    }
                }
                self.put(")");
            }
        }
    }

    /// What a formula says of a bound value, as a type.
    fn ty(&mut self, formula: Value, subject: Value, is_named: bool) {
        let logic = self.printer.logic;
        let (mut parts, mut kinds) = (logic.conjuncts(formula), PRESENT);
        parts.retain(|&part| match logic.get(part) {
            Node::Is(these, value) if value == subject && kinds_name(these & kinds).is_some() => {
                kinds &= these;
                false
            }
            Node::Is(DICTIONARY, value) => !matches!(logic.get(value), Node::Bound(_, role::ARGUMENT, _)),
            node => node != Node::True,
        });
        match parts[..] {
            [] => self.put(kinds_name(kinds).unwrap_or("Top")),
            [only] if kinds == PRESENT && matches!(logic.get(only), Node::Typed(value, _) if value == subject) => {
                self.node(logic.parts(only)[1]);
            }
            _ if let Some(fields) = fields(logic, &parts, subject).filter(|_| kinds == DICTIONARY) => {
                for (index, (key, field, formula)) in fields.into_iter().enumerate() {
                    self.put(&format!("{}{key}: ", if index == 0 { "{" } else { ", " }));
                    self.ty(formula, field, false);
                }
                self.put("}");
            }
            _ => {
                self.put("{");
                if !is_named && self.binders.last().is_some_and(|binder| !binder.1) {
                    self.around("", "", &[subject], " | ");
                }
                parts.splice(0..0, Some(logic.is(subject, kinds)).filter(|_| kinds != PRESENT));
                self.around("", "", &[logic.all(parts)], "}");
            }
        }
    }

    fn arrow(&mut self, arrow: &Signature) {
        let (logic, argument) = (self.printer.logic, self.printer.logic.bound(role::ARGUMENT, 0));
        let variables = |role, count: u32| Vec::from_iter((0..count as usize).map(|index| logic.bound(role, index)));
        if arrow.types + arrow.locations > 0 {
            self.around("[", ", ", &variables(role::TYPE, arrow.types), if arrow.locations > 0 { "; " } else { "" });
            self.around("", ", ", &variables(role::LOCATION, arrow.locations), "] ");
        }
        let is_tuple = arrow.arity != NOT_A_TUPLE
            && arrow.parameters.len() == arrow.arity as usize + usize::from(arrow.has_others);
        let each = if is_tuple { arrow.parameters.clone() } else { vec![logic.all(arrow.parameters.iter().copied())] };
        self.put(if is_tuple { "(" } else { "" });
        let start = self.text.len();
        for (index, &condition) in each.iter().enumerate() {
            let separator = if self.text.len() == start { "" } else { ", " };
            if is_tuple && index == arrow.arity as usize {
                let other = logic.select(argument, arrow.key_of_others(logic));
                let name = kinds_name(logic.implied(condition, other) & PRESENT);
                let name = name.unwrap_or(if condition == logic.is(other, ABSENT) { "Bot" } else { "_" });
                self.put(&format!("{separator}...{name}"));
                continue;
            }
            let subject = if is_tuple { logic.component(argument, index) } else { argument };
            let ty = self.apart(|this| this.ty(condition, subject, true));
            let others = each.iter().enumerate().filter(|it| it.0 != index).map(|it| it.1);
            let mut rest = others.chain(&arrow.before).chain(&arrow.after).chain([&arrow.result]);
            let is_used = ty.contains("{(") || rest.any(|&part| mentions(logic, part, subject));
            let is_this = self.printer.is_script && is_tuple && index == 0;
            match () {
                _ if is_this && !is_used && ty == "Top" => continue,
                _ if is_this || is_used || !is_tuple => self.around(separator, "", &[subject], ":"),
                _ => self.put(separator),
            }
            self.put(&ty);
        }
        self.put(if is_tuple { ")" } else { "" });
        let has_heaps = arrow.before.iter().chain(&arrow.after).any(|&it| logic.parts(it)[0] != logic.every_weak());
        self.heap(has_heaps, &arrow.before, role::BEFORE);
        self.put(" -> ");
        self.ty(arrow.result, logic.bound(role::RESULT, 0), false);
        self.heap(has_heaps, &arrow.after, role::AFTER);
    }

    fn heap(&mut self, is_shown: bool, cells: &[Value], role: u32) {
        let logic = self.printer.logic;
        if !is_shown {
            return;
        }
        self.put(" / (");
        let shown = cells.iter().enumerate().filter(|it| logic.parts(*it.1)[0] != logic.every_weak());
        for (count, (index, &cell)) in shown.enumerate() {
            self.put(if count == 0 { "" } else { ", " });
            let Node::Cell(_, location, link, condition) = logic.get(cell) else {
                self.node(cell);
                continue;
            };
            self.around("", ": ", &[location, logic.bound(role, index)], ":");
            self.ty(condition, logic.bound(role, index), true);
            if link != logic.nil {
                self.around(" > ", "", &[link], "");
            }
        }
        self.put(")");
    }
}

/// Whether a node may speak of that parameter. Under a binder it may have another depth, and is then taken to.
fn mentions(logic: &Logic, node: Value, parameter: Value) -> bool {
    let mut is_found = false;
    logic.walk(node, |part| {
        is_found |= part == parameter || matches!(logic.get(part), Node::Bound(1.., role::ARGUMENT, _));
        !is_found
    });
    is_found
}

/// If each formula gives a key of the dictionary a simple type: the keys, their selections and those formulas.
fn fields<'a>(logic: &'a Logic, formulas: &[Value], dictionary: Value) -> Option<Vec<(&'a str, Value, Value)>> {
    let field = |&formula: &Value| {
        let field = match logic.get(formula) {
            Node::Is(kinds, field) if kinds_name(kinds).is_some() => field,
            Node::Typed(field, _) => field,
            _ => return None,
        };
        let Node::Select(from, key) = logic.get(field) else { return None };
        let key = logic.as_text(key).filter(|key| from == dictionary && key.chars().all(char::is_alphanumeric))?;
        Some((key, field, formula))
    };
    formulas.iter().map(field).collect()
}
