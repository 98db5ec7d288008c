//! Derivations, with the paper's names for its rules.

use std::sync::Arc;

use isopath_engine::Value;
use isopath_frontends::fluid::Lowered;
use isopath_frontends::fluid::print::Printer;
use isopath_vocabulary::fluid::{Form, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::mismatch::{Premise, sides, topic};
use super::{FluidChecker, facts};
use crate::answers::{Error, Explanation};
use crate::checkers::typing::{MAX_LINES, derive, grouped};
use crate::project::File;
use crate::script::Analysis;

#[derive(Clone, Copy)]
enum Judgement<'a> {
    Typing(Value),
    Subtyping(Premise<'a>),
}

pub(super) struct Derivations<'a> {
    printer: &'a Printer<'a>,
    typed: FxHashMap<Value, Value>,
    required: FxHashMap<Value, Vec<Value>>,
    premises: FxHashMap<Value, Vec<Premise<'a>>>,
}

impl<'a> Derivations<'a> {
    pub fn new(checker: &FluidChecker, analysis: &Analysis, printer: &'a Printer<'a>) -> Result<Self, Error> {
        let all = analysis.files.iter().filter_map(facts).chain(&checker.library_facts).chain([&checker.links]);
        let (facts, names) =
            (Vec::from_iter(all.cloned().map(Arc::new)), ["typed", "requires", "premise", "alternatives", "fails"]);
        let [typed, required, premises, alternatives, fails] =
            derive(checker.language.rules(), &analysis.options, &facts, names)?;
        let (typed, fails) =
            (typed.iter().map(|row| (row[0], row[1])).collect(), FxHashSet::from_iter(fails.iter().map(|row| row[0])));
        let required = grouped(required.iter().map(|row| (row[0], row[2])));
        let held =
            alternatives.iter().filter_map(|row| Some((row[0], *row[1..].iter().find(|it| !fails.contains(it))?)));
        let (nothing, text) = (printer.types.make(Type::Bot), |rule| printer.types.store().text(rule));
        let held = held.map(|(goal, premise)| (goal, ("S-Either", nothing, premise)));
        let premises = grouped(premises.iter().map(|row| (row[0], (text(row[1]), row[2], row[3]))).chain(held));
        Ok(Self { printer, typed, required, premises })
    }

    pub fn explain(&self, file: &File, lowered: &Lowered, term: Value) -> Explanation {
        let (types, mut steps, mut shown) = (self.printer.types, Vec::new(), FxHashSet::default());
        let typing = |term: Value| {
            let ty = self.typed.get(&term).map_or("no type".to_owned(), |&ty| self.printer.ty(ty));
            format!("{} : {ty}", file.excerpt(lowered.sites[&term]))
        };
        let mut pending = vec![(Judgement::Typing(term), 0)];
        while let Some((judgement, depth)) = pending.pop() {
            let (line, premises): (_, Vec<_>) = match judgement {
                Judgement::Typing(term) => {
                    let (rule, parts) = rule(Form::of(types.items(term)[2], types.store()), self.printer);
                    let mut goals = self.required.get(&term).cloned().unwrap_or_default();
                    goals.sort_by_cached_key(|&goal| sides(self.printer, goal));
                    let goals = goals.into_iter().map(|goal| Judgement::Subtyping(("", goal, goal)));
                    (
                        format!("[{rule}] {}", typing(term)),
                        parts.into_iter().map(Judgement::Typing).chain(goals).collect(),
                    )
                }
                Judgement::Subtyping(premise @ (rule, _, goal)) => {
                    let [s, t] = sides(self.printer, goal);
                    let about = (!rule.is_empty()).then(|| topic(self.printer, premise)).flatten();
                    let about = about.map_or_else(String::new, |topic| format!(", for {topic}"));
                    let mut premises = self.premises.get(&goal).cloned().unwrap_or_default();
                    premises
                        .sort_by_cached_key(|&premise| (topic(self.printer, premise), sides(self.printer, premise.2)));
                    let (name, is_new) =
                        (self.subtyping_rule(goal, &premises), shown.insert(goal) || premises.is_empty());
                    let line = format!("[{name}] {s} <: {t}{about}{}", if is_new { "" } else { " (as above)" });
                    (line, premises.into_iter().filter(|_| is_new).map(Judgement::Subtyping).collect())
                }
            };
            let is_last = steps.len() == MAX_LINES;
            let note = if is_last { "…".to_owned() } else { "  ".repeat(depth) + &line };
            steps.push(file.step(lowered.sites[&term], note));
            pending.extend(premises.into_iter().rev().map(|premise| (premise, depth + 1)));
            pending.truncate(if is_last { 0 } else { usize::MAX });
        }
        Explanation { claim: typing(term), steps }
    }

    fn subtyping_rule(&self, goal: Value, premises: &[Premise<'a>]) -> &'a str {
        let (types, [s, t]) = (self.printer.types, [1, 2].map(|side| self.printer.types.items(goal)[side]));
        match (premises.first().map(|premise| premise.0), types.get(t)) {
            (Some(rule), _) if rule.starts_with("S-") => rule,
            _ if s == t => "S-Refl",
            (_, Type::Top) => "S-Top",
            (_, Type::Object(..)) => "S-Ob",
            (_, Type::Function(..)) => "S-Arrow",
            _ if types.is_pattern(t) => "S-Str",
            _ => "S-Refl",
        }
    }
}

/// The rule for a term, and the terms that it needs the types of.
fn rule(form: Form, printer: &Printer) -> (&'static str, Vec<Value>) {
    let types = printer.types;
    let inner = |term| rule(Form::of(types.items(term)[2], types.store()), printer);
    match form {
        Form::Known(ty) if types.literal(ty).is_some() => ("T-Str", Vec::new()),
        Form::Known(_) => ("T-Const", Vec::new()),
        Form::Use(_) | Form::Global(_) | Form::Parameter(..) => ("T-Var", Vec::new()),
        Form::Lambda(_, _, body) => ("T-Func", vec![body]),
        Form::Apply(function, argument) => ("T-App", vec![function, argument]),
        Form::Call(callee, _, arguments) | Form::New(callee, arguments) => {
            ("T-App", [&[callee], types.items(arguments)].concat())
        }
        Form::Abstract(_, body) => ("T-TAbs", vec![body]),
        Form::Instantiate(function, _) => ("T-TApp", vec![function]),
        Form::If(one, other) | Form::Choice(one, other) => ("T-If", vec![one, other]),
        Form::Forget(_, branch) => ("T-HasField-Split", vec![branch]),
        Form::Append(one, other) | Form::Plus(one, other) => ("T-Str+", vec![one, other]),
        Form::Field(.., value) => ("T-Object", vec![value]),
        Form::Merge(one, other) => ("T-Object", [inner(one).1, inner(other).1].concat()),
        Form::Literal(fields) => inner(fields),
        Form::Lookup(_, object, key) => ("T-GetField", vec![object, key]),
        Form::Update(object, key, value) => ("T-Update", vec![object, key, value]),
        Form::Slot(object, key) => ("T-Update", vec![object, key]),
        Form::Remove(object, key) | Form::Delete(object, key) => ("T-Delete", vec![object, key]),
        Form::Cell(content) => ("T-Ref", vec![content]),
        Form::Content(cell) => ("T-Deref", vec![cell]),
        Form::List(part, _) | Form::Settle(part) | Form::Declared(part) | Form::Keep(part, ..) => ("T-Sub", vec![part]),
        Form::Awaited(part) | Form::Wrapped(_, part) | Form::Spread(part) => ("T-Sub", vec![part]),
        _ => ("T-Sub", Vec::new()),
    }
}
