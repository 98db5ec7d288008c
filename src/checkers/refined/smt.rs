//! Formulas to SMT-LIB (section 3.3). Type terms are uninterpreted.
//!
//! No text of the program gets into a query: strings, names and type terms are numbered in the order that they occur.
//! So there is nothing to escape, and two obligations of the same shape are the same query.

use std::fmt::Write;

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Logic, Node};
use rustc_hash::FxHashMap;

/// The constructor of each kind, in the order of their bits.
pub(super) const CONSTRUCTORS: [&str; 13] =
    ["vint", "vfrac", "vnan", "vstr", "vtrue", "vfalse", "vnull", "vundef", "vfun", "vref", "vdict", "varr", "vbot"];

pub(super) const PREAMBLE: &str = "\
(declare-datatypes ((V 0)) (((vint (whole Int)) (vfrac (f Int)) (vnan) (vstr (s Int)) (vtrue) (vfalse) (vnull) (vundef)
  (vfun (c Int)) (vref (r Int)) (vdict (d Int)) (varr (a Int)) (vbot))))
(declare-fun entries (V) (Array V V))
(declare-fun upd (V V V) Int)
(declare-fun len (V) Int)
(declare-fun packed (V) Bool)
(declare-fun typed (V Int) Bool)
(declare-fun heapsel (Int V) V)
(declare-fun operate (Int V V) V)
(declare-fun order (V) Real)
(define-fun rank ((x V)) Real (ite ((_ is vint) x) (to_real (whole x)) (order x)))
";

/// How many parts of a formula a counterexample gives the values of.
const MAX_SHOWN: usize = 40;

/// What the numbers and the shown terms of a query stand for.
#[derive(Default)]
pub(super) struct Query {
    pub shown: Vec<Value>,
    pub numbered: Vec<Value>,
}

/// The parts of a node that are translated.
pub(super) fn operands(logic: &Logic, node: Value) -> &[Value] {
    match logic.get(node) {
        Node::Typed(..) => &logic.parts(node)[..1],
        Node::Extracted(_) | Node::Deep(..) => &[],
        _ => logic.parts(node),
    }
}

/// Commands that are satisfiable if the facts do not imply the formula.
pub(super) fn write(
    logic: &Logic,
    unrolled: &FxHashMap<Value, Value>,
    facts: &[Value],
    formula: Value,
) -> (String, Query) {
    let (text, names, numbers, predicates, query, bound) = Default::default();
    let mut writer = Writer { logic, unrolled, text, names, numbers, predicates, query, bound };
    for &fact in facts {
        let fact = writer.node(fact);
        writer.assert(&fact);
    }
    let claim = writer.node(formula);
    writer.assert(&format!("(not {claim})"));
    writer.show(formula);
    (writer.text, writer.query)
}

struct Writer<'a> {
    logic: &'a Logic,
    unrolled: &'a FxHashMap<Value, Value>,
    text: String,
    /// What is written for each closed node that has been met.
    names: FxHashMap<Value, String>,
    numbers: FxHashMap<Value, usize>,
    predicates: FxHashMap<[Value; 3], usize>,
    query: Query,
    /// How many variables each enclosing quantifier binds.
    bound: Vec<u32>,
}

fn is_formula(node: Node) -> bool {
    use Node::*;
    matches!(node, True | False | And(..) | Or(..) | Not(_) | Is(..) | Equal(..) | Less(..) | AtMost(..) | Typed(..))
        || matches!(node, Packed(_) | Agrees(..) | Predicate(..) | Forall(..) | Extracted(_) | SplitsCases)
}

fn test(kinds: u32, term: &str) -> String {
    let is_negated = (ALL & !kinds).count_ones() < kinds.count_ones();
    let listed = CONSTRUCTORS.iter().enumerate().filter(|(bit, _)| (kinds >> bit & 1 == 1) != is_negated);
    let any = listed.fold("(or false".to_owned(), |all, (_, name)| format!("{all} ((_ is {name}) {term})")) + ")";
    if is_negated { format!("(not {any})") } else { any }
}

impl Writer<'_> {
    fn assert(&mut self, formula: &str) {
        _ = writeln!(self.text, "(assert {formula})");
    }

    /// Defines a term for each conjunct of the formula, and for each value that they are about.
    fn show(&mut self, formula: Value) {
        let (logic, mut shown) = (self.logic, self.logic.conjuncts(formula));
        shown.truncate(MAX_SHOWN / 2);
        let mut pending = logic.atoms(formula);
        pending.reverse();
        for _ in 0..10 * MAX_SHOWN {
            let Some(node) = pending.pop() else { break };
            match logic.get(node) {
                _ if !logic.is_closed(node) || logic.is_literal(node) || logic.kinds(node) == DICTIONARY => {}
                Node::Choose(test, one, _) if logic.is_literal(one) => pending.push(test),
                Node::Operation(operator, ..) if logic.store().text(operator) != "[]" => {
                    pending.extend(logic.parts(node))
                }
                Node::Cons(..) | Node::Nil | Node::Tag(_) => pending.extend(logic.parts(node)),
                inner if is_formula(inner) => pending.extend(operands(logic, node).iter().rev()),
                _ => shown.extend((!shown.contains(&node)).then_some(node)),
            }
        }
        shown.retain(|&node| !logic.summary(node).has_quantifier);
        shown.truncate(MAX_SHOWN);
        for (index, &node) in shown.iter().enumerate() {
            let (term, sort) = (self.node(node), if is_formula(logic.get(node)) { "Bool" } else { "V" });
            _ = writeln!(self.text, "(define-fun shown{index} () {sort} {term})");
        }
        self.query.shown = shown;
    }

    fn number(&mut self, node: Value) -> usize {
        *self.numbers.entry(node).or_insert_with(|| {
            self.query.numbered.push(node);
            self.query.numbered.len() - 1
        })
    }

    fn node(&mut self, id: Value) -> String {
        if let Some(name) = self.names.get(&id) {
            return name.clone();
        }
        let (logic, node) = (self.logic, self.logic.get(id));
        if !logic.is_closed(id) {
            return self.expression(id, node);
        }
        let outer = std::mem::take(&mut self.bound);
        let mut term = self.expression(id, node);
        if !logic.parts(id).is_empty() {
            let (name, sort) = (format!("t{}", self.names.len()), if is_formula(node) { "Bool" } else { "V" });
            _ = writeln!(self.text, "(define-fun {name} () {sort} {term})");
            term = name;
        }
        self.names.insert(id, term.clone());
        self.axioms(id, node, &term).iter().for_each(|axiom| self.assert(axiom));
        self.bound = outer;
        term
    }

    fn apply(&mut self, operator: &str, operands: &[Value]) -> String {
        operands.iter().fold(format!("({operator}"), |text, &operand| format!("{text} {}", self.node(operand))) + ")"
    }

    /// An uninterpreted predicate of these terms.
    fn predicate(&mut self, [sort, name]: [Value; 2], terms: &[String]) -> String {
        let count = self.predicates.len();
        let number = *self.predicates.entry([sort, name, terms.len() as Value]).or_insert(count);
        if number == count {
            _ = writeln!(self.text, "(declare-fun p{number} ({}) Bool)", "V ".repeat(terms.len()));
        }
        if terms.is_empty() { format!("p{number}") } else { format!("(p{number} {})", terms.join(" ")) }
    }

    fn are(&mut self, kinds: u32, values: [Value; 2]) -> String {
        let [one, other] = values.map(|value| self.node(self.logic.is(value, kinds)));
        format!("(and {one} {other})")
    }

    fn expression(&mut self, id: Value, node: Node) -> String {
        let (logic, parts) = (self.logic, self.logic.parts(id));
        match node {
            Node::Variable(.., kinds) | Node::Merged(kinds, ..) => self.variable(kinds),
            Node::Bound(depth, _, index) => format!("b{}_{index}", self.bound.len() - 1 - depth as usize),
            Node::Integer(..) => match logic.as_integer(id).unwrap_or_default() {
                number @ ..0 => format!("(vint (- {}))", -number),
                number => format!("(vint {number})"),
            },
            Node::Text(_) => format!("(vstr {})", self.number(id)),
            Node::Constant(kind) => CONSTRUCTORS[kind.ilog2() as usize].to_owned(),
            Node::Empty => "(vdict 0)".to_owned(),
            Node::Update(..) => format!("(vdict {})", self.apply("upd", parts)),
            Node::Select(dictionary, key) => format!("(select (entries {}) {})", self.node(dictionary), self.node(key)),
            Node::Tag(value) => TAGS.iter().fold("vbot".to_owned(), |rest, &(tag, kinds)| {
                format!("(ite {} {} {rest})", self.node(logic.is(value, kinds)), self.node(logic.text(tag)))
            }),
            Node::Length(_) => format!("(vint {})", self.apply("len", parts)),
            Node::Operation(operator, left, right) => self.operation(logic.store().text(operator), [left, right]),
            Node::Choose(..) => self.apply("ite", parts),
            Node::Lookup(..) if let Some(&value) = self.unrolled.get(&id) => self.node(value),
            Node::Lookup(chain, key) => format!("(heapsel {} {})", self.number(chain), self.node(key)),
            Node::True | Node::Extracted(_) | Node::SplitsCases => "true".to_owned(),
            Node::False => "false".to_owned(),
            Node::And(..) => self.apply("and", parts),
            Node::Or(..) => self.apply("or", parts),
            Node::Not(_) => self.apply("not", parts),
            Node::Is(kinds, value) => test(kinds, &self.node(value)),
            Node::Equal(..) => self.apply("=", parts),
            Node::Less(one, other) => self.comparison("<", [one, other]),
            Node::AtMost(one, other) => self.comparison("<=", [one, other]),
            Node::Packed(_) => self.apply("packed", parts),
            Node::Typed(value, term) if logic.is_closed(term) => {
                format!("(typed {} {})", self.node(value), self.number(term))
            }
            Node::Typed(value, term) => {
                let levels = self.bound.iter().enumerate().rev().take(logic.summary(term).reach as usize);
                let variables = Vec::from_iter(
                    levels.flat_map(|(level, &count)| (0..count).map(move |it| format!("b{level}_{it}"))),
                );
                let terms = [vec![self.node(value)], variables].concat();
                self.predicate([0, term], &terms)
            }
            Node::Agrees(one, other, keys) => {
                let [one, other] = [one, other].map(|it| self.apply("entries", &[it]));
                let keys = Vec::from_iter(logic.items(keys).into_iter().map(|key| self.node(key)));
                format!(
                    "(= {one} {})",
                    keys.iter().fold(other, |rest, key| format!("(store {rest} {key} (select {one} {key}))"))
                )
            }
            Node::Predicate(name, arguments) => {
                let terms = Vec::from_iter(logic.items(arguments).into_iter().map(|it| self.node(it)));
                self.predicate([1, name], &terms)
            }
            Node::Forall(count, body) => {
                let names = Vec::from_iter((0..count).map(|index| format!("b{}_{index}", self.bound.len())));
                self.bound.push(count);
                let (body, each) =
                    (self.node(body), |form: fn(&String) -> String| String::from_iter(names.iter().map(form)));
                self.bound.pop();
                format!(
                    "(forall ({}) (or {} {body}))",
                    each(|it| format!("({it} V)")),
                    each(|it| format!("(= {it} vbot)"))
                )
            }
            _ => self.variable(ALL),
        }
    }

    fn variable(&mut self, kinds: u32) -> String {
        let (name, is_whole) = (format!("x{}", self.names.len()), kinds == INTEGER);
        _ = writeln!(self.text, "(declare-const {name} {})", if is_whole { "Int" } else { "V" });
        if is_whole { format!("(vint {name})") } else { name }
    }

    /// Exact on integers, as far as it is linear.
    fn operation(&mut self, operator: &str, operands: [Value; 2]) -> String {
        let number = ["+", "-", "*", "/", "%"].iter().position(|&it| it == operator).unwrap_or(5);
        let unknown = self.apply(&format!("operate {number}"), &operands);
        if number > 2 || operator == "*" && operands.iter().all(|&it| self.logic.as_integer(it).is_none()) {
            return unknown;
        }
        let [left, right] = operands.map(|operand| self.apply("whole", &[operand]));
        format!("(ite {} (vint ({operator} {left} {right})) {unknown})", self.are(INTEGER, operands))
    }

    fn comparison(&mut self, operator: &str, operands: [Value; 2]) -> String {
        let measure = if operands.iter().all(|&it| self.logic.kinds(it) == INTEGER) { "whole" } else { "rank" };
        let [left, right] = operands.map(|operand| self.apply(measure, &[operand]));
        format!("(and {} ({operator} {left} {right}))", self.are(!NAN, operands))
    }

    /// What is known of a closed node from its form alone. Instances take the place of quantified axioms.
    fn axioms(&mut self, id: Value, node: Node, term: &str) -> Vec<String> {
        let logic = self.logic;
        match node {
            Node::Variable(..) | Node::Merged(..) => vec![test(logic.kinds(id), term)],
            Node::Empty => vec![format!("(= (entries {term}) ((as const (Array V V)) vbot))")],
            Node::Update(dictionary, key, value) => {
                let [dictionary, key, value] = [dictionary, key, value].map(|part| self.node(part));
                vec![format!("(= (entries {term}) (store (entries {dictionary}) {key} {value}))")]
            }
            Node::Length(_) => vec![format!("(<= 0 (whole {term}))")],
            Node::Operation(operator, left, right) => {
                let kept: &[_] = match logic.store().text(operator) {
                    "+" => &[NUMBER],
                    "*" => &[INTEGER],
                    _ => &[],
                };
                let kept =
                    kept.iter().map(|&kinds| format!("(=> {} {})", self.are(kinds, [left, right]), test(kinds, term)));
                let kept = Vec::from_iter(kept);
                let is_joined = (logic.store().text(operator) == "+")
                    .then(|| logic.or(logic.is(left, STRING), logic.is(right, STRING)));
                let joined = is_joined.map(|it| format!("(=> {} {})", self.node(it), test(STRING, term)));
                kept.into_iter().chain(joined).chain([test(logic.kinds(id), term)]).collect()
            }
            Node::Typed(value, ty) => {
                let is_weak = matches!(logic.get(ty), Node::Ref(_)) && logic.kinds(ty) & NULL != 0;
                let is_null = if is_weak { self.node(logic.is(value, NULL)) } else { "false".to_owned() };
                vec![format!("(ite {term} {} (not {is_null}))", self.node(logic.is(value, logic.kinds(ty))))]
            }
            _ => Vec::new(),
        }
    }
}
