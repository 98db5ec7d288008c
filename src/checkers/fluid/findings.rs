//! Words for what the rules refuse.

use std::collections::BTreeSet;

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::fluid::print::Printer;
use isopath_frontends::fluid::{Dialect, Lowered};
use isopath_vocabulary::fluid::{Form, PROTOTYPE, Type};

use super::mismatch::{Mismatches, spelled};
use super::origins::Origins;
use super::{FluidChecker, dialect};
use crate::answers::words::did_you_mean;
use crate::answers::{Finding, Obligations, Severity};
use crate::checkers::checker::Fault;
use crate::project::File;

/// A type in a message is cut at about this length.
pub(super) const WIDTH: usize = 200;

/// The faults in a file, and how its obligations came out.
pub(super) fn findings(checker: &FluidChecker, file: &File, lowered: &Lowered) -> (Vec<Fault>, Obligations) {
    let store = checker.types().store();
    let (mut faults, mut mismatches) = (checker.typing.rows::<2>("verdict"), checker.typing.rows::<3>("mismatch"));
    faults.retain(|row| lowered.sites.contains_key(&row[0]));
    mismatches.retain(|row| lowered.sites.contains_key(&row[0]));
    let (mut found, mut untyped) = (Vec::new(), Vec::new());
    if !faults.is_empty() || !mismatches.is_empty() {
        let origins = Origins { types: checker.types(), file, lowered };
        let words = Words { checker, file, origins, printer: checker.printer(dialect(file), WIDTH) };
        for [site, fault] in faults {
            let Type::Fault(cause, subject, witness) = checker.types().get(fault) else { continue };
            let finding = words.fault(site, store.text(cause), subject, witness, lowered.sites[&site]);
            if store.text(cause) == "untyped" { untyped.push((finding, None)) } else { found.push((finding, None)) }
        }
        let goals = Mismatches::new(checker, &words.printer);
        for [site, role, goal] in mismatches {
            let (code, message, mut notes) = goals.describe(goal, store.text(role), words.origins.literal(site));
            if words.printer.dialect == Dialect::Script && store.text(role) == "term" {
                let sources = checker.typing.rows("reason").into_iter().filter(|&[own, _]| own == site);
                notes.extend(words.origins.notes(site, &Vec::from_iter(sources.map(|[_, source]| source))));
            }
            found.push((file.error(code, message, lowered.sites[&site]).noting(notes), Some(goal)));
        }
    }
    // The others without a type follow from the first, or from a type that is ill-formed.
    if !found.iter().any(|(finding, _)| finding.code == "ill-formed-type") {
        found.extend(untyped.into_iter().min_by(|a, b| a.0.location.cmp(&b.0.location)));
    }
    found.extend(trusted(checker, file, lowered).into_iter().map(|finding| (finding, None)));
    // A body is checked once for each of its signatures.
    let mut seen = BTreeSet::new();
    found.retain(|(finding, _)| seen.insert((finding.location.clone(), finding.message.clone())));
    let count = |is_open| {
        let is_wanted = |it: &&Fault| matches!(it.0.code, "undecided" | "assumed") == is_open;
        BTreeSet::from_iter(found.iter().filter(is_wanted).map(|it| &it.0.location)).len()
    };
    let (open, refuted) = (count(true), count(false));
    (found, Obligations { proved: lowered.obligations.saturating_sub(open + refuted), open, refuted })
}

/// What is taken on trust, and what would be if the program had no value that belies it.
fn trusted(checker: &FluidChecker, file: &File, lowered: &Lowered) -> Vec<Finding> {
    let assumed = checker.typing.rows("assumed").into_iter().filter_map(|[site, what]| {
        let (span, is_index) = (*lowered.sites.get(&site)?, checker.types().store().text(what) == "index");
        let message = match is_index {
            true => "no test shows that the array or the string has an element here".to_owned(),
            false => format!("the type of `{}` is not known, so its uses are not checked", file.excerpt(span)),
        };
        let note = is_index.then_some(
            "test its `length` first, give a fallback with `??`, or use `.at(…)`, whose type has `Undefined`",
        );
        Some(Finding::new("assumed", Severity::Warning, message, file.locate(span)).noting(note))
    });
    let hopeful = checker.typing.rows("hopeful").into_iter().filter_map(|[site]| {
        let (span, place) = (*lowered.sites.get(&site)?, checker.oddities.get(&file.module)?);
        let message =
            format!("`{}` may be any object, so it may lack the built-in method that this needs", file.excerpt(span));
        let note = format!("such a value may be made at {}:{}", place.file, place.line);
        Some(file.error("type-mismatch", message, span).noting([note]))
    });
    assumed.chain(hopeful).collect()
}

struct Words<'a> {
    origins: Origins<'a>,
    checker: &'a FluidChecker,
    file: &'a File,
    printer: Printer<'a>,
}

impl Words<'_> {
    fn fault(&self, site: Value, cause: &str, subject: Value, witness: Value, span: Span) -> Finding {
        let (types, is_script) = (self.checker.types(), self.printer.dialect == Dialect::Script);
        let accessed = self.checker.typing.rows("accessed").into_iter().find(|&[own, _]| own == site).map(|[_, ty]| ty);
        let (ty, part) = (self.printer.ty(accessed.unwrap_or(subject)), self.printer.ty(subject));
        let (name, source) = (types.literal(witness).unwrap_or_default(), self.file.excerpt(span));
        let (key, holder) = (spelled(name), self.holder(site, &ty));
        let parent = if is_script { "prototype" } else { "parent" };
        let hint = |names: Vec<&str>| did_you_mean(name, names);
        let mut note = None;
        let (code, message) = match cause {
            "untyped" if is_script => {
                ("annotation", format!("the type of `{source}` depends on itself, so it must be written"))
            }
            "untyped" => ("undecided", "a join that this needs is past the budget".to_owned()),
            "too deep" => ("undecided", "the type here is too deep to work out".to_owned()),
            _ if types.get(witness) == Type::Unknown => {
                ("undecided", "a pattern here needs too large an automaton".to_owned())
            }
            "overlap" => ("ill-formed-type", format!("two entries describe the key {key}")),
            "not contractive" => {
                ("ill-formed-type", format!("`{ty}` is not contractive: it must be inside an object or a function"))
            }
            "undefined type" => ("ill-formed-type", format!("unknown type `{ty}`")),
            "arity" => {
                let Type::Bound(arity) = types.get(witness) else { unreachable!("the rule says so") };
                ("ill-formed-type", format!("`{ty}` must have {arity} in `<>`"))
            }
            "unannotated" => ("annotation", format!("the type of {} must be written", self.parameter(site, &source))),
            "undeclared" => {
                note = Some(format!(
                    "a comment `/*: var {name}: TYPE */` declares a global, and --idl those of a browser"
                ));
                (
                    "missing-member",
                    format!("no variable `{name}` is declared{}", hint(self.checker.library().globals().collect())),
                )
            }
            "undescribed" | "not an object" if name == "[element]" => {
                ("type-mismatch", format!("`{part}` cannot be iterated"))
            }
            "undescribed" | "missing" | "no parent" | "cyclic" | "absent" => {
                let (keys, count) = self.keys(site);
                let is_spelled = source.contains(name) && !keys.contains(&name);
                let hint = if is_spelled { hint(keys) } else { String::new() };
                note = match cause {
                    "no parent" => Some("a test with `hasfield` shows that a key is present".to_owned()),
                    _ if is_script && name.contains(['\n', '\r']) => Some(
                        "in a script's regular expression `.` matches no line break, unless it has the flag `s`"
                            .to_owned(),
                    ),
                    _ => None,
                };
                (
                    "missing-member",
                    match cause {
                        "undescribed"
                            if is_script && ty != part && types.members(accessed.unwrap_or(subject)).len() > 1 =>
                        {
                            format!("{holder}, and a `{part}` has no {key}{hint}")
                        }
                        "undescribed" if count > 1 && ty != part && !is_script => {
                            format!("the key {key} is not described by `{part}`, in `{ty}`{hint}")
                        }
                        "undescribed" => format!("the key {key} is not described by `{ty}`{hint}"),
                        "missing" => format!("the key {key} is absent from `{ty}`{hint}"),
                        "absent" => format!("the key {key} cannot be added to `{ty}`{hint}"),
                        "cyclic" => format!("the key {key} may be absent from each {parent} of `{ty}`"),
                        _ => format!("the key {key} may be absent from `{part}`, whose {parent} is not known{hint}"),
                    },
                )
            }
            _ => (
                "type-mismatch",
                match cause {
                    "not an object" if ty == part => format!("`{ty}` is not an object, so it has no key {key}"),
                    "not an object" if is_script => format!("{holder}, and `{part}` has no {key}"),
                    "not an object" if self.keys(site).1 == 0 => {
                        format!("`{ty}` may be `{part}`, which has no key {key}")
                    }
                    "not an object" => {
                        format!("a lookup of {key} in `{ty}` may come to `{part}`, which is not an object")
                    }
                    "read-only" if name == PROTOTYPE => format!("the key may be {key}, which must not be written"),
                    "inherited accessor" => {
                        format!("{key} is an accessor of the prototype, which needs that object as `this`")
                    }
                    "accessor" => format!("the base class has an accessor {key}, so this makes no field"),
                    "early" => format!("the base's constructor may call {key}, before this class's fields are set"),
                    "inexact" => format!("`{ty}` may have more members than it lists, which would be copied too"),
                    "read-only" => format!("the key {key} of `{ty}` cannot be changed"),
                    "required" => format!("the key {key} cannot be deleted from `{ty}`"),
                    "not a key" => format!("expected a string as a key, found `{ty}`"),
                    "no key" => format!("no string has the type `{ty}` of this key"),
                    "extra argument" => format!("`{ty}` takes fewer arguments"),
                    "not summable" => format!("expected a number or a string beside `+`, found `{ty}`"),
                    "not spreadable" => format!("expected one object type after `...`, found `{ty}`"),
                    "not generic" => format!("`{ty}` takes no type argument"),
                    _ => format!("`{ty}` is {cause}"),
                },
            ),
        };
        self.file.error(code, message, span).noting(note)
    }

    /// Says what the object of a faulty access is.
    fn holder(&self, site: Value, ty: &str) -> String {
        let (Form::Lookup(_, object, _) | Form::Method(object, _) | Form::Slot(object, _)) = self.origins.form(site)
        else {
            return format!("this is a `{ty}`");
        };
        self.origins.source(object).map_or_else(|| format!("this is a `{ty}`"), |name| format!("`{name}` is a `{ty}`"))
    }

    fn parameter(&self, site: Value, source: &str) -> String {
        match self.origins.form(site) {
            Form::Parameter(_, Value::MAX) => "`this` in this function".to_owned(),
            _ => format!("the parameter `{source}`"),
        }
    }

    /// The names in the objects that a faulty access looks at, and how many those are.
    fn keys(&self, site: Value) -> (Vec<&str>, usize) {
        let types = self.checker.types();
        let searched = Vec::from_iter(self.checker.typing.rows("searched").into_iter().filter(|&[own, _]| own == site));
        let keys = searched.iter().flat_map(|&[_, object]| types.members(types.named(object)));
        (keys.filter_map(|keys| types.literal(keys)).collect(), searched.len())
    }
}
