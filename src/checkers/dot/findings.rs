//! Words for what the rules of the calculi refuse.

use std::cell::LazyCell;
use std::collections::{BTreeSet, VecDeque};

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::dot::lower::Lowered;
use isopath_frontends::dot::print::Printer;
use isopath_frontends::dot::tree::{Form, Term};
use isopath_vocabulary::dot::{Goal, Path, Terms, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::DotChecker;
use crate::answers::{Finding, Obligations};
use crate::checkers::checker::Fault;
use crate::checkers::typing::grouped;
use crate::project::File;

/// These rules get further into a type, so the goal after the last of them says best what is wrong.
const INWARD: &str = "and-right or-left field member all rec-intro and-intro field-intro bindx record wf select";

/// How many failed goals are looked at for one finding.
const MAX_EXPLORED: usize = 2000;

/// One file's terms and rows, for putting goals into words.
pub(super) struct Subject<'a> {
    pub file: &'a File,
    pub lowered: &'a Lowered,
    pub printer: Printer<'a>,
    by_id: FxHashMap<Value, &'a Term>,
    types: FxHashMap<Value, Vec<Value>>,
    path_types: Vec<[Value; 3]>,
    blocks: FxHashMap<Value, Vec<(&'a str, Value)>>,
}

/// A finding for each fault in a file, with the goal that fails, and how its annotations and terms came out.
pub(super) fn findings(checker: &DotChecker, file: &File, lowered: &Lowered) -> (Vec<Fault>, Obligations) {
    let module = checker.language.terms.module_of(lowered.tree.root);
    let mut faults = checker.typing.rows::<3>("verdict");
    faults.retain(|&[site, ..]| checker.language.terms.module_of(site) == module);
    let subject = LazyCell::new(|| Subject::new(checker, file, lowered));
    let fault =
        |&[site, goal, is_decided]: &[Value; 3]| Some((subject.finding(site, goal, is_decided == 1)?, Some(goal)));
    let found = faults.iter().filter_map(fault).collect();
    let count =
        |wanted| faults.iter().filter(|fault| fault[2] == wanted).map(|fault| fault[0]).collect::<FxHashSet<_>>().len();
    let uses =
        lowered.tree.terms.iter().filter(|term| matches!(term.form, Form::Path { .. } | Form::Call { .. })).count();
    let (open, refuted) = (count(0), count(1));
    (found, Obligations { proved: (lowered.requirements.len() + uses).saturating_sub(open + refuted), open, refuted })
}

impl<'a> Subject<'a> {
    pub fn new(checker: &'a DotChecker, file: &'a File, lowered: &'a Lowered) -> Self {
        let (terms, by_id) = (&checker.language.terms, lowered.tree.terms.iter().map(|term| (term.id, term)).collect());
        let types = grouped(checker.typing.rows("shown_type").into_iter().map(|[term, ty]| (term, ty)));
        let blocks = checker.typing.rows("blocks").into_iter();
        let blocks = grouped(blocks.map(|[goal, rule, premise]| (goal, (terms.store().text(rule), premise))));
        let printer = Printer { terms, calculus: lowered.tree.calculus };
        Self { file, lowered, printer, by_id, types, path_types: checker.typing.rows("path_type"), blocks }
    }

    fn terms(&self) -> &'a Terms {
        self.printer.terms
    }

    fn finding(&self, site: Value, goal: Value, is_decided: bool) -> Option<Finding> {
        let written = self.lowered.requirements.iter().find(|requirement| requirement.site == site);
        let (whole, ty) = (written.map(|requirement| requirement.span), |ty| self.printer.ty(ty));
        let (code, span, message) = match self.terms().goal_of(goal) {
            None => {
                let term = self.by_id.get(&site)?;
                ("missing-member", term.span, self.lack(term))
            }
            Some(Goal::Checks(term, expected)) => {
                let (term, expected) = self.innermost(self.by_id.get(&term)?, expected, goal);
                match term.form {
                    Form::Select(record, label) if self.terms().type_of(expected) == Type::Top => {
                        ("missing-member", term.span, self.lacks(&self.lowered.tree.terms[record], label))
                    }
                    _ => (
                        "type-mismatch",
                        term.span,
                        format!("expected `{}`, found `{}`", ty(expected), self.type_of(term)),
                    ),
                }
            }
            Some(Goal::Bounds(lower, upper)) => (
                "type-mismatch",
                whole?,
                format!("the lower bound `{}` is not a subtype of the upper bound `{}`", ty(lower), ty(upper)),
            ),
            Some(Goal::Precise(written, inferred)) => {
                ("type-mismatch", whole?, format!("expected the self type `{}`, found `{}`", ty(inferred), ty(written)))
            }
            Some(_) => ("missing-member", whole?, "this selects a type that its path does not declare".to_owned()),
        };
        // The names of abstract types say more than their bounds do, so the goal that still has them comes first.
        let cause = self.cause(goal);
        let is_subtyping = |goal| matches!(self.terms().goal_of(goal), Some(Goal::Sub(..)));
        let named = cause.windows(2).find(|pair| is_subtyping(pair[0].1) && ["upper", "lower"].contains(&pair[1].0));
        let goals = named.map(|pair| &pair[0]).into_iter().chain(cause.last());
        let leads = goals.zip(["this goal fails", "because this one does"]);
        let cause = leads.map(|(&(_, goal), lead)| format!("{lead}: {}", self.judgement(goal)));
        Some(match is_decided {
            true => self.file.error(code, message, span).noting(cause),
            false => {
                let asked = match self.terms().goal_of(goal) {
                    None => format!("`{}` has a type", self.file.excerpt(span)),
                    Some(Goal::Checks(term, expected)) => {
                        let (_, expected) = self.innermost(self.by_id.get(&term)?, expected, goal);
                        format!("`{}` has the type `{}`", self.file.excerpt(span), ty(expected))
                    }
                    Some(_) => self.judgement(goal),
                };
                let note = "the search ran out of its budget, so the program may or may not be well typed";
                self.file.error("undecided", format!("cannot decide whether {asked}"), span).noting([note])
            }
        })
    }

    /// The body or the result that is at fault, where a function or a `let` only passes its expected type on.
    fn innermost(&self, mut term: &'a Term, mut expected: Value, mut goal: Value) -> (&'a Term, Value) {
        loop {
            let mut inner =
                self.blocks.get(&goal).into_iter().flatten().filter(|(rule, _)| ["let", "fun"].contains(rule));
            let Some(&(_, premise)) = inner.next() else { return (term, expected) };
            let Some(Goal::Checks(id, ty)) = self.terms().goal_of(premise) else { return (term, expected) };
            (term, expected, goal) = (self.by_id.get(&id).copied().unwrap_or(term), ty, premise);
        }
    }

    fn lack(&self, term: &Term) -> String {
        match term.form {
            Form::Call { callee, method: Some(label), .. } => self.lacks(&self.lowered.tree.terms[callee], label),
            Form::Call { callee, .. } => {
                let callee = &self.lowered.tree.terms[callee];
                let (text, ty) = (self.file.excerpt(callee.span), self.type_of(callee));
                format!("expected a function, but `{text}` has the type `{ty}`")
            }
            _ => {
                let place = self.lowered.tree.places.iter().rposition(|place| place.span == term.span);
                let lack = place.map(|index| self.lowered.places[index]).and_then(|[context, path]| {
                    self.terms().prefixes(path).find_map(|path| {
                        let Path::Field(base, label) = self.terms().path_of(path) else { return None };
                        Some(self.no_member(self.printer.path(base), label, self.type_of_path(context, base)?))
                    })
                });
                lack.unwrap_or(format!("`{}` has no type", self.file.excerpt(term.span)))
            }
        }
    }

    fn lacks(&self, term: &Term, label: Value) -> String {
        self.no_member(self.file.excerpt(term.span), label, self.type_of(term))
    }

    fn no_member(&self, owner: String, label: Value, ty: String) -> String {
        format!("`{owner}` has no member `{}`; its type is `{ty}`", self.terms().store().text(label))
    }

    pub fn type_of_path(&self, context: Value, path: Value) -> Option<String> {
        self.meet(self.path_types.iter().filter(|row| row[..2] == [context, path]).map(|row| row[2]))
    }

    /// All the types that something has. `Top` says nothing beside another.
    fn meet(&self, types: impl Iterator<Item = Value>) -> Option<String> {
        let mut types: Vec<_> = types.collect();
        types.sort_by_cached_key(|&ty| (self.terms().type_of(ty) == Type::Top, self.printer.ty(ty)));
        types.dedup();
        let telling = types.iter().take_while(|&&ty| self.terms().type_of(ty) != Type::Top).count().clamp(1, 8);
        Some(self.printer.ty(self.terms().intersect(types.get(..telling)?.iter().copied())))
    }

    /// πDOT infers no type for a record or a `let`, so that is put together from its parts.
    fn type_of(&self, term: &Term) -> String {
        let part = |index: usize| self.type_of(&self.lowered.tree.terms[index]);
        self.meet(self.types.get(&term.id).into_iter().flatten().copied()).unwrap_or_else(|| match &term.form {
            Form::Block { result, .. } => part(*result),
            Form::New { definitions, .. } if !definitions.is_empty() => {
                let members = definitions.iter().map(|definition| match definition.value {
                    Some(value) => format!("val {}: {}", self.terms().store().text(definition.label), part(value)),
                    None => self.file.excerpt(definition.span),
                });
                format!("{{ {} }}", members.collect::<Vec<_>>().join("; "))
            }
            Form::New { .. } => "{}".to_owned(),
            Form::Select(..) if let Some(field) = self.selected(term) => self.type_of(field),
            _ => self.file.excerpt(term.span),
        })
    }

    /// The term that a selection leads to, where the records are written out.
    fn selected(&self, term: &Term) -> Option<&'a Term> {
        let (terms, mut labels, mut term) = (&self.lowered.tree.terms, Vec::new(), term);
        while let Form::Select(record, label) = term.form {
            labels.push(label);
            term = &terms[record];
        }
        labels.into_iter().try_rfold(*self.by_id.get(&term.id)?, |record, label| match &record.form {
            Form::New { definitions, .. } => {
                Some(&terms[definitions.iter().find(|field| field.label == label)?.value?])
            }
            _ => None,
        })
    }

    /// The failed goals from this one to that which says best why, each with the rule that led to it.
    pub fn cause(&self, goal: Value) -> Vec<(&'a str, Value)> {
        let mut reached = vec![("", goal, 0, 0)];
        let (mut pending, mut seen) = (VecDeque::from([0]), FxHashSet::from_iter([goal]));
        while let Some(index) = pending.pop_front().filter(|_| reached.len() < MAX_EXPLORED) {
            let (_, goal, _, score) = reached[index];
            let ranked = |&(rule, premise): &(&'a str, Value)| {
                let is_sideways = !INWARD.split(' ').any(|word| word == rule);
                (is_sideways, rule, (self.rank(premise), self.judgement(premise)), premise)
            };
            for (is_sideways, rule, _, premise) in
                BTreeSet::from_iter(self.blocks.get(&goal).into_iter().flatten().map(ranked))
            {
                if seen.insert(premise) {
                    pending.push_back(reached.len());
                    reached.push((rule, premise, index, score + usize::from(!is_sideways)));
                }
            }
        }
        let is_plain =
            |goal| matches!(self.terms().goal_of(goal), Some(Goal::Sub(..) | Goal::WellFormed(_) | Goal::Precise(..)));
        let best = (0..reached.len()).rev().max_by_key(|&index| (reached[index].3, is_plain(reached[index].1)));
        let path = Vec::from_iter(std::iter::successors(best, |&index| (index > 0).then(|| reached[index].2)));
        let steps = path.into_iter().rev().map(|index| (reached[index].0, reached[index].1));
        steps.filter(|step| self.terms().goal_of(step.1).is_some()).collect()
    }

    /// Of a path's types, those that it was declared with come before their parts.
    fn rank(&self, goal: Value) -> u8 {
        let Some(Goal::Sub(left, _)) = self.terms().goal_of(goal) else { return 0 };
        match self.terms().type_of(left) {
            Type::Select(..) | Type::Singleton(_) => 0,
            Type::Recursive(_) => 1,
            Type::And(..) => 2,
            Type::Top => 4,
            _ => 3,
        }
    }

    pub fn span_of(&self, goal: Value) -> Option<Span> {
        let (Goal::Checks(term, _) | Goal::Infers(term, _)) = self.terms().goal_of(goal)? else { return None };
        Some(self.by_id.get(&term)?.span)
    }

    pub fn judgement(&self, goal: Value) -> String {
        let (ty, path) = (|ty| self.printer.ty(ty), |path| self.printer.path(path));
        match self.terms().goal_of(goal) {
            Some(Goal::Sub(left, right) | Goal::Bounds(left, right)) => format!("{} <: {}", ty(left), ty(right)),
            Some(Goal::Is(subject, of) | Goal::Has(subject, of)) => format!("{} : {}", path(subject), ty(of)),
            Some(Goal::Checks(_, of) | Goal::Infers(_, of)) => {
                format!("{} : {}", self.file.excerpt(self.span_of(goal).unwrap_or_default()), ty(of))
            }
            Some(Goal::Same(one, other)) => format!("{} ≡ {}", path(one), path(other)),
            Some(Goal::WellFormed(of)) => format!("{} is well formed", ty(of)),
            Some(Goal::Precise(written, inferred)) => format!("{} = {}", ty(written), ty(inferred)),
            Some(Goal::Both(_, last)) => format!("… and {}", self.judgement(last)),
            None => String::new(),
        }
    }
}
