//! Words for the obligations that fail.

use isopath_engine::Value;
use isopath_frontends::refined::print::{Printer, constant_name};
use isopath_frontends::refined::walk::{Misfit, Obligation, Walked};
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Goal, Logic, Node};

use super::RefinedChecker;
use super::prover::Reply;
use super::questions::type_in;
use super::smt::CONSTRUCTORS;
use super::z3::Answer;
use crate::answers::{Finding, Obligations, Severity};
use crate::checkers::checker::Checked;
use crate::project::File;

/// A formula in a message is cut at about this length.
const WIDTH: usize = 300;

/// A longer type of what was found is left out of a message.
const FOUND_WIDTH: usize = 80;

/// A counterexample names at most so many values.
const MAX_VALUES: usize = 6;

pub(super) fn printer<'a>(logic: &'a Logic, file: &'a File, walked: &'a Walked) -> Printer<'a> {
    let source = file.notes().text.as_str();
    let is_script = !file.is_calculus();
    Printer { logic, labels: &walked.labels, source, is_script, width: WIDTH, subject: None, named: Default::default() }
}

/// The faults in a file, and how its obligations came out.
pub(super) fn findings(checker: &RefinedChecker, file: &File) -> Checked {
    let (mut found, mut counts) = (Vec::new(), Obligations::default());
    let Some(walked) = checker.checked.get(&file.module) else { return Checked::default() };
    let printer = printer(&checker.language.logic, file, walked);
    for obligation in &walked.obligations {
        let fault = fault(checker, &printer, file, obligation);
        *match &fault {
            None => &mut counts.proved,
            Some(fault) if matches!(fault.code, "undecided" | "assumed") => &mut counts.open,
            Some(_) => &mut counts.refuted,
        } += 1;
        found.extend(fault);
    }
    found.extend(walked.problems.iter().map(|problem| file.finding(problem)));
    Checked { findings: found, obligations: counts, ..Checked::default() }
}

pub(super) fn fault(
    checker: &RefinedChecker,
    printer: &Printer,
    file: &File,
    obligation: &Obligation,
) -> Option<Finding> {
    printer.named.borrow_mut().clear();
    let (logic, (cause, is_undecided)) = (printer.logic, checker.prover.cause(obligation.goal)?);
    let (claim, reply, mut notes) = (logic.claim(obligation.goal), checker.prover.reply(cause), Vec::new());
    notes.extend(obligation.background.iter().map(|&(words, node)| format!("{words} {}", printer.show(node))));
    let is_shape = matches!(logic.get(claim), Node::Matches(..) | Node::Frames(..));
    match misfit(logic, cause) {
        Some(words) if is_shape && !is_undecided => {
            return Some(file.error("type-mismatch", words, obligation.span).noting(notes));
        }
        words => notes.extend(words),
    }
    let values = reply.map(|reply| values(logic, reply)).unwrap_or_default();
    let is_false = |&part: &Value| values.iter().any(|(node, value)| *node == part && value == "false");
    let failed = logic.conjuncts(logic.claim(cause)).into_iter().find(is_false).unwrap_or(logic.claim(cause));
    let expected = obligation.expected.filter(|_| obligation.subject.is_none());
    notes.splice(0..0, expected.map(|expected| format!("that type is {}", printer.show_type(expected))));
    if claim != logic.no && obligation.expected.is_none() {
        notes.push(format!("the obligation is {}", printer.show(claim)));
    }
    if failed != claim && failed != logic.no {
        notes.push(format!("it fails at {}", printer.show(failed)));
    }
    let mut parts = Vec::new();
    logic.walk(failed, |part| {
        parts.push(part);
        true
    });
    let is_telling = |(node, value): &&(Value, String)| {
        parts.contains(node) && !logic.conjuncts(logic.claim(cause)).contains(node) && !value.is_empty()
    };
    let named = values.iter().filter(is_telling).map(|(node, value)| (printer.show(*node), value));
    let named = Vec::from_iter(named.take(MAX_VALUES).map(|(name, value)| format!("{name} is {value}")));
    notes.extend((!named.is_empty() && !is_undecided).then(|| format!("counterexample: {}", named.join(", "))));
    let complaint = complaint(printer, obligation);
    let (code, message) = match reply.map(|reply| &reply.answer) {
        _ if obligation.is_assumed => {
            return Some(Finding::new("assumed", Severity::Warning, complaint, file.locate(obligation.span)));
        }
        _ if !is_undecided => ("type-mismatch", complaint),
        Some(Answer::Unknown(why) | Answer::Accident(why)) => ("undecided", format!("{complaint}: {why}")),
        _ => ("undecided", format!("{complaint}: the solver left a question on the way open")),
    };
    Some(file.error(code, message, obligation.span).noting(notes))
}

/// Words for a cause that is a heap's shape.
pub(super) fn misfit(logic: &Logic, cause: Value) -> Option<String> {
    let Goal::Misfit(_, cause, location) = logic.get_goal(cause) else { return None };
    Some(logic.store().text(cause).parse::<Misfit>().ok()?.words(logic, location))
}

/// With the program's own words for its subject, if it has any.
fn complaint(printer: &Printer, obligation: &Obligation) -> String {
    let Some(subject) = obligation.subject else { return obligation.complaint.clone() };
    let literal = printer.logic.is_literal(subject).then(|| printer.show(subject));
    let name = literal.or_else(|| printer.label(subject)).map(|name| format!("`{}`", name.trim_matches(['‹', '›'])));
    if let Some(expected) = obligation.expected {
        let (logic, is_literal) = (printer.logic, printer.logic.is_literal(subject));
        let context = logic.sequent(obligation.goal).map(|[context, _]| context);
        let ty = context.filter(|_| !is_literal).and_then(|context| type_in(printer, context, subject));
        let found = match (name, ty.filter(|ty| ty.len() <= FOUND_WIDTH && ty != "Top")) {
            (Some(name), Some(ty)) => format!("{name}, which has the type `{ty}`"),
            (Some(name), None) => name,
            (None, ty) => ty.map_or("a value that may not have it".to_owned(), |ty| format!("`{ty}`")),
        };
        return format!("expected `{}` {}, found {found}", printer.show_type(expected), obligation.complaint);
    }
    obligation.complaint.replacen("{}", name.as_deref().unwrap_or("this"), 1)
}

/// Each shown node of a counterexample, and its value in words.
fn values(logic: &Logic, Reply { answer, query }: &Reply) -> Vec<(Value, String)> {
    let Answer::Invalid(values) = answer else { return Vec::new() };
    let describe = |node, words: &Vec<String>| {
        let Some((head, number)) = words.split_first().map(|(head, rest)| (head, rest.concat())) else {
            return String::new();
        };
        let Some(kind) = CONSTRUCTORS.iter().position(|name| name == head).map(|bit| 1 << bit) else {
            return if head == "false" { head.clone() } else { String::new() };
        };
        let text = number.parse().ok().and_then(|index: usize| logic.as_text(*query.numbered.get(index)?));
        match kind {
            INTEGER => return number,
            STRING if let Some(text) = text => return format!("{text:?}"),
            _ if logic.kinds(node) & !NULL == kind => "",
            STRING => "some string",
            FRACTION => "a fraction",
            FUNCTION => "a function",
            REFERENCE => "a reference",
            DICTIONARY => "a dictionary",
            ARRAY => "an array",
            ABSENT => "missing",
            _ => constant_name(kind),
        }
        .to_owned()
    };
    query.shown.iter().zip(values).map(|(&node, words)| (node, describe(node, words))).collect()
}
