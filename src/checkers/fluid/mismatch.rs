//! Why a goal of subtyping fails: the way from it to a goal that fails by itself.

use std::collections::VecDeque;

use isopath_engine::Value;
use isopath_frontends::fluid::print::Printer;
use isopath_vocabulary::fluid::Type;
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

/// What a premise of S-Ob or of the rule for functions is about.
pub(super) fn topic(printer: &Printer, (rule, detail, _): Premise) -> Option<String> {
    let key = printer.types.literal(detail).unwrap_or_default();
    Some(match (rule, printer.types.get(detail)) {
        ("key", _) => format!("the key `{key}`"),
        ("written", _) => format!("writes to the key `{key}`"),
        ("parameter", Type::Bound(0)) => "`this`".to_owned(),
        ("parameter", Type::Bound(position)) => format!("parameter {position}"),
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
    pub fn describe(&self, goal: Value, role: &str) -> (&'static str, String, Vec<String>) {
        let ([found, expected], (path, reason)) = (sides(self.printer, goal), self.trace(goal));
        if !self.refuted.contains(&[goal]) {
            let note = "that needs too large an automaton, or types that grow without end".to_owned();
            return ("undecided", format!("cannot decide whether `{found}` is a subtype of `{expected}`"), vec![note]);
        }
        let message = match role {
            "argument" => format!("an argument of type `{expected}` is missing"),
            "this" => format!("expected `this` to be `{expected}`, found `{found}`"),
            "bound" => format!("the type argument `{found}` is not within its bound `{expected}`"),
            _ => format!("expected `{expected}`, found `{found}`"),
        };
        let topics = Vec::from_iter(path.iter().filter_map(|&premise| topic(self.printer, premise)));
        let place = if topics.is_empty() { String::new() } else { format!("for {}: ", topics.join(", then ")) };
        let is_inside = !topics.is_empty() || path.iter().any(|it| matches!(it.0, "S-Ref" | "S-Content" | "S-Kern"));
        let last = path.last().filter(|_| is_inside).map(|premise| sides(self.printer, premise.2));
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
    Some(match (cause, cause.split_once(" for ")) {
        (_, Some((found, wanted))) => {
            format!("the key `{key}` is {}, and must be {}", presence(found), presence(wanted))
        }
        ("pattern", _) => format!("it may be the string `{key}`"),
        ("undescribed", _) => format!("the key `{key}` is not described"),
        ("not inherited", _) => format!("the key `{key}` is not known to be present or inherited"),
        ("added", _) => format!("the key `{key}` is absent, and code may add it through the expected type"),
        ("deleted", _) => format!("the key `{key}` is present, and code may delete it through the expected type"),
        _ => return None,
    })
}
