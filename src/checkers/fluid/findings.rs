//! Words for what the rules refuse.

use std::collections::BTreeSet;

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::fluid::print::Printer;
use isopath_frontends::fluid::{Dialect, Lowered};
use isopath_vocabulary::fluid::{Form, PROTOTYPE, Type};

use super::mismatch::Mismatches;
use super::{FluidChecker, dialect};
use crate::answers::words::did_you_mean;
use crate::answers::{Finding, Obligations};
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
        let words = Words { checker, file, printer: checker.printer(dialect(file), WIDTH) };
        for [site, fault] in faults {
            let Type::Fault(cause, subject, witness) = checker.types().get(fault) else { continue };
            let finding = words.fault(site, store.text(cause), subject, witness, lowered.sites[&site]);
            if store.text(cause) == "untyped" { untyped.push((finding, None)) } else { found.push((finding, None)) }
        }
        let goals = Mismatches::new(checker, &words.printer);
        for [site, role, goal] in mismatches {
            let (code, message, notes) = goals.describe(goal, store.text(role));
            found.push((file.error(code, message, lowered.sites[&site]).noting(notes), Some(goal)));
        }
    }
    // The others without a type follow from the first, or from a type that is ill-formed.
    if !found.iter().any(|(finding, _)| finding.code == "ill-formed-type") {
        found.extend(untyped.into_iter().min_by(|a, b| a.0.location.cmp(&b.0.location)));
    }
    let count = |is_open| {
        BTreeSet::from_iter(found.iter().filter(|it| (it.0.code == "undecided") == is_open).map(|it| &it.0.location))
            .len()
    };
    let (open, refuted) = (count(true), count(false));
    (found, Obligations { proved: lowered.obligations.saturating_sub(open + refuted), open, refuted })
}

struct Words<'a> {
    checker: &'a FluidChecker,
    file: &'a File,
    printer: Printer<'a>,
}

impl Words<'_> {
    fn fault(&self, site: Value, cause: &str, subject: Value, witness: Value, span: Span) -> Finding {
        let (types, is_script) = (self.checker.types(), self.printer.dialect == Dialect::Script);
        let accessed = self.checker.typing.rows("accessed").into_iter().find(|&[own, _]| own == site).map(|[_, ty]| ty);
        let (ty, part) = (self.printer.ty(accessed.unwrap_or(subject)), self.printer.ty(subject));
        let (key, source) = (types.literal(witness).unwrap_or_default(), self.file.excerpt(span));
        let parent = if is_script { "prototype" } else { "parent" };
        let hint = |names: Vec<&str>| did_you_mean(key, names);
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
            "overlap" => ("ill-formed-type", format!("two entries describe the key `{key}`")),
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
                note =
                    Some(format!("a comment `/*: var {key}: TYPE */` declares a global, and --idl those of a browser"));
                (
                    "missing-member",
                    format!("no variable `{key}` is declared{}", hint(self.checker.library().globals().collect())),
                )
            }
            "undescribed" if key == "[element]" => ("type-mismatch", format!("`{ty}` cannot be iterated")),
            "undescribed" | "missing" | "no parent" | "cyclic" | "absent" => {
                let (keys, count) = self.keys(site);
                let is_spelled = source.contains(key) && !keys.contains(&key);
                let hint = if is_spelled { hint(keys) } else { String::new() };
                let test = if is_script { "hasOwnProperty" } else { "hasfield" };
                note = (cause == "no parent").then(|| format!("a test with `{test}` shows that a key is present"));
                (
                    "missing-member",
                    match cause {
                        "undescribed" if count > 1 && ty != part => {
                            format!("the key `{key}` is not described by `{part}`, in `{ty}`{hint}")
                        }
                        "undescribed" => format!("the key `{key}` is not described by `{ty}`{hint}"),
                        "missing" => format!("the key `{key}` is absent from `{ty}`{hint}"),
                        "absent" => format!("the key `{key}` cannot be added to `{ty}`{hint}"),
                        "cyclic" => format!("the key `{key}` may be absent from each {parent} of `{ty}`"),
                        _ => format!("the key `{key}` may be absent from `{part}`, whose {parent} is not known{hint}"),
                    },
                )
            }
            _ => (
                "type-mismatch",
                match cause {
                    "not an object" if ty == part => format!("`{ty}` is not an object, so it has no key `{key}`"),
                    "not an object" if self.keys(site).1 == 0 || is_script => {
                        format!("`{ty}` may be `{part}`, which has no key `{key}`")
                    }
                    "not an object" => {
                        format!("a lookup of `{key}` in `{ty}` may come to `{part}`, which is not an object")
                    }
                    "prototype" => format!("the key may be `{PROTOTYPE}`, which must not be written"),
                    "read-only" => format!("the key `{key}` of `{ty}` cannot be changed"),
                    "required" => format!("the key `{key}` cannot be deleted from `{ty}`"),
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

    fn parameter(&self, site: Value, source: &str) -> String {
        let types = self.checker.types();
        match Form::of(types.items(site)[2], types.store()) {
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
