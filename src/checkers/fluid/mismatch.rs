//! Why a goal of subtyping fails: the way from it to a goal that fails by itself.

use std::collections::VecDeque;

use isopath_engine::Value;
use isopath_frontends::fluid::print::Printer;
use isopath_vocabulary::fluid::{Hidden, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::FluidChecker;
use crate::checkers::typing::grouped;

/// A rule, the key or the parameter that it is about, and its premise.
pub(super) type Premise<'a> = (&'a str, Value, Value);

pub(super) struct Mismatches<'a> {
    printer: &'a Printer<'a>,
    refuted: FxHashSet<[Value; 1]>,
    blocks: FxHashMap<Value, Vec<Premise<'a>>>,
    breaks: FxHashMap<Value, Vec<(&'a str, Value)>>,
}

/// The subtype and the supertype.
pub(super) fn sides(printer: &Printer, goal: Value) -> [String; 2] {
    [1, 2].map(|side| printer.ty(printer.types.items(goal)[side]))
}

/// A key as a message shows it.
pub(super) fn spelled(key: &str) -> String {
    match Hidden::of(key) {
        Some(Hidden::Private) => format!("`{}`", key.split(' ').next().unwrap_or(key)),
        _ if key.contains(char::is_control) => serde_json::Value::from(key).to_string(),
        _ => format!("`{key}`"),
    }
}

/// What a premise of S-Ob or of the rule for functions is about.
pub(super) fn topic(printer: &Printer, (rule, detail, _): Premise) -> Option<String> {
    let key = spelled(printer.types.literal(detail).unwrap_or_default());
    Some(match (rule, printer.types.get(detail)) {
        ("key", _) => format!("the key {key}"),
        ("written", _) => format!("writes to the key {key}"),
        ("parameter", Type::Bound(0)) => "`this`".to_owned(),
        ("parameter", Type::Bound(position)) => format!("parameter {position}"),
        ("hidden", Type::Bound(position)) => {
            format!("parameter {position}, which the expected type hides, though such functions get more arguments")
        }
        ("result", _) => "the result".to_owned(),
        _ => return None,
    })
}

impl<'a> Mismatches<'a> {
    pub fn new(checker: &'a FluidChecker, printer: &'a Printer<'a>) -> Self {
        let (text, typing) = (|it| checker.types().store().text(it), &checker.typing);
        let premise = |[goal, rule, detail, premise]: [Value; 4]| (goal, (text(rule), detail, premise));
        let blocks = grouped(typing.rows("blocks").into_iter().map(premise));
        let breaks = grouped(typing.rows("breaks").into_iter().map(|[goal, cause, key]| (goal, (text(cause), key))));
        Self { printer, refuted: checker.typing.rows("refuted").into_iter().collect(), blocks, breaks }
    }

    /// The premises down to the nearest goal that fails by itself, and why that does.
    pub fn trace(&self, goal: Value) -> (Vec<Premise<'a>>, Option<String>) {
        let (is_sure, types) = (self.refuted.contains(&[goal]), self.printer.types);
        let (mut queue, mut seen) = (VecDeque::from([(goal, Vec::<Premise>::new())]), FxHashSet::from_iter([goal]));
        let mut furthest = Vec::new();
        while let Some((goal, path)) = queue.pop_front() {
            if path.last().is_some_and(|&premise| topic(self.printer, premise).is_some()) {
                furthest = path.clone();
            }
            let causes =
                self.breaks.get(&goal).into_iter().flatten().filter(|it| (types.get(it.1) != Type::Unknown) == is_sure);
            // That a type is not of one alternative's form says little.
            let is_trivial = |cause| {
                cause == "form" && path.iter().rfind(|it| !it.0.starts_with("S-µ")).is_some_and(|it| it.0 == "either")
            };
            let reasons = causes
                .filter(|it| !is_trivial(it.0))
                .map(|&(cause, key)| reason(cause, types.literal(key).unwrap_or_default()));
            if let Some(reason) = reasons.min() {
                return (path, reason.filter(|_| is_sure));
            }
            let mut premises = self.blocks.get(&goal).cloned().unwrap_or_default();
            premises.retain(|premise| self.refuted.contains(&[premise.2]) == is_sure);
            premises.sort_by_cached_key(|&premise| (topic(self.printer, premise), sides(self.printer, premise.2)));
            premises.retain(|premise| seen.insert(premise.2));
            queue.extend(premises.into_iter().map(|premise| (premise.2, [&path[..], &[premise]].concat())));
        }
        (furthest, None)
    }

    /// A code, a message and its notes.
    pub fn describe(&self, goal: Value, role: &str, field: &str) -> (&'static str, String, Vec<String>) {
        let ([found, expected], (path, reason)) = (sides(self.printer, goal), self.trace(goal));
        if !self.refuted.contains(&[goal]) {
            let note = "that needs too large an automaton, or types that grow without end".to_owned();
            return ("undecided", format!("cannot decide whether `{found}` is a subtype of `{expected}`"), vec![note]);
        }
        let types = self.printer.types;
        let wanted = |goal| types.get(types.items(goal)[2]);
        // No other function needs a `this` that nothing can be.
        let is_detached = |premise: &Premise| {
            premise.0 == "parameter" && types.get(premise.1) == Type::Bound(0) && wanted(premise.2) == Type::Bot
        };
        if role == "this" && wanted(goal) == Type::Bot || path.iter().any(is_detached) {
            let note = "call it on its object, wrap the call in an arrow function, or `bind` it".to_owned();
            return ("type-mismatch", "this method needs `this`, but is taken from its object".to_owned(), vec![note]);
        }
        let message = match role {
            "unset" => {
                format!("the field `{field}` may not be set yet here, and its type `{expected}` lacks `Undefined`")
            }
            _ if let Type::Plain(about) = wanted(goal) => match types.store().text(about) {
                "freeze" => format!("`{found}` cannot be frozen, since code may write to it"),
                "toString" => format!("`{found}` may be a value that cannot be turned into a string"),
                about => format!("`{found}` may lack the built-in `{about}`; use `Object.hasOwn`"),
            },
            "argument" => format!("an argument of type `{expected}` is missing"),
            "this" => format!("expected `this` to be `{expected}`, found `{found}`"),
            "bound" => format!("the type argument `{found}` is not within its bound `{expected}`"),
            _ => format!("expected `{expected}`, found `{found}`"),
        };
        let topics = Vec::from_iter(path.iter().filter_map(|&premise| topic(self.printer, premise)));
        let place = if topics.is_empty() { String::new() } else { format!("for {}: ", topics.join(", then ")) };
        let is_inside = !topics.is_empty() || path.iter().any(|it| matches!(it.0, "S-Ref" | "S-Content" | "S-Kern"));
        let last = path
            .last()
            .filter(|it| is_inside && !matches!(wanted(it.2), Type::Plain(_)))
            .map(|premise| sides(self.printer, premise.2));
        let last = last.map(|[s, t]| format!("{place}`{s}` is not a subtype of `{t}`"));
        ("type-mismatch", message, last.into_iter().chain(reason).collect())
    }
}

fn reason(cause: &str, key: &str) -> Option<String> {
    let presence = |mark| match mark {
        "!" => "present",
        "^" => "present or inherited",
        "?" => "possibly present",
        _ => "absent",
    };
    let (name, key) = (key, spelled(key));
    Some(match (cause, cause.split_once(" for ")) {
        _ if matches!(Hidden::of(name), Some(Hidden::Class | Hidden::BuiltIn)) => {
            let class = name.split([' ', ']']).nth(1).unwrap_or_default();
            let why =
                if Hidden::of(name) == Some(Hidden::Class) { ", which a test with `instanceof` relies on" } else { "" };
            format!("it may not be a real `{class}`{why}")
        }
        (_, Some((found, wanted))) => {
            format!("the key {key} is {}, and must be {}", presence(found), presence(wanted))
        }
        ("pattern", _) => format!("it may be the string {key}"),
        ("undescribed", _) => format!("the key {key} is not described"),
        ("not inherited", _) => format!("the key {key} is not known to be present or inherited"),
        ("added", _) => format!("the key {key} is absent, and code may add it through the expected type"),
        ("read-only", _) => format!("the key {key} is read-only, and code may change it through the expected type"),
        ("detached", _) => format!("{key} needs its object, and code may take it from there through the expected type"),
        ("index", _) => format!("an array may have no element {key}"),
        ("overridden", _) => format!("the key {key} may be its own, and code relies on the built-in method"),
        ("no prototype", _) => format!("it has no prototype, and code relies on its {key}"),
        ("frozen", _) => format!("code may write to its key {key}"),
        ("function", _) => "it is a function, and code tells the expected type from functions".to_owned(),
        ("deleted", _) => format!("the key {key} is present, and code may delete it through the expected type"),
        _ => return None,
    })
}
