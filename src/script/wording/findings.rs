//! Words for the errors and warnings that the rules find.

use std::collections::BTreeSet;

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::js::PLATFORM;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Kind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::witness::Witnesses;
use crate::answers::words::{did_you_mean, excerpt};
use crate::answers::{CODES, Finding, Severity};
use crate::script::View;

const MAX_LISTED: usize = 8;

/// What a warning adds, by its ground.
const REMARKS: [(&str, &str); 6] = [
    ("polyfill", "a package that is not installed may add it"),
    ("exports", "this module never sets that member of `exports`"),
    ("slip", "this is a guess: not every value that gets here is known, but nothing else has that name"),
    ("declared", "this goes by the declared type, and the value may have more members"),
    ("class", "no class that it inherits from has that member, nor does any other object of the program"),
    ("host", "if something else defines it, list it under `globals` in isopath.toml"),
];

const CLASS: &str = "a class";

/// What the rules tell about each finding in one module, by site.
pub(crate) struct Evidence<'a> {
    view: View<'a>,
    /// The modules whose places and names the messages may show.
    pub mentions: FxHashSet<Id>,
    consulted: FxHashMap<Id, BTreeSet<(Value, String)>>,
    alternatives: FxHashMap<Id, BTreeSet<&'a str>>,
    culprits: FxHashMap<Id, BTreeSet<&'a str>>,
    grounds: FxHashMap<Id, BTreeSet<&'a str>>,
    /// The sites at which a promise was searched.
    promised: FxHashSet<Id>,
    witnesses: Witnesses<'a>,
}

impl<'a> Evidence<'a> {
    pub fn gather(view: View<'a>, module: Id) -> Self {
        let (ids, (mut mentions, consulted, alternatives, culprits, grounds, promised)) =
            (view.ids, Default::default());
        let witnesses = Witnesses::gather(view, module, &mut mentions);
        let mut this = Evidence { view, mentions, consulted, alternatives, culprits, grounds, promised, witnesses };
        for [site, object, depth] in view.rows.within("consulted", Some(module)) {
            this.mentions
                .extend(ids.class_of(object).into_iter().chain([ids.creator(object)]).map(|id| ids.module_of(id)));
            this.promised.extend((ids.kind(object) == Kind::Promise).then_some(site));
            let description = this.describe(object);
            this.consulted
                .entry(site)
                .or_default()
                .extend(description.map(|text| (depth + u32::from(text == "Object.prototype"), text)));
        }
        for [site, key] in view.rows.within("alternative", Some(module)) {
            if let Key::Name(name) = view.ids.decode(key) {
                this.alternatives.entry(site).or_default().insert(name);
            }
        }
        for [site, kind] in view.rows.within("culprit", Some(module)) {
            this.culprits.entry(site).or_default().extend(culprit_in_words(ids.store().text(kind)));
        }
        for [site, ground] in view.rows.within("ground", Some(module)) {
            this.grounds.entry(site).or_default().insert(ids.store().text(ground));
        }
        this
    }

    pub fn finding(&self, [node, code, cause, key, severity]: [Value; 5]) -> Option<Finding> {
        let (file, store) = (self.view.files.of(node)?, self.view.ids.store());
        let notes = file.notes();
        let (site, cause) = (notes.site(node)?, notes.site(cause)?);
        let code = CODES.iter().map(|known| known.0).find(|known| *known == store.text(code))?;
        let quoted = |span: Span| format!("`{}`", excerpt(notes.source(span)));
        let name = match self.view.ids.decode(key) {
            Key::Name(name) => name,
            _ => notes.source(cause.member),
        };
        let is_error = store.text(severity) == "error";
        let ground =
            self.grounds.get(&node).and_then(BTreeSet::first).filter(|_| !is_error).copied().unwrap_or_default();
        let culprits = Vec::from_iter(self.culprits.get(&node).into_iter().flatten().copied()).join(" or ");
        let is_or_may_be = match ground {
            "" => format!("is {culprits}"),
            "argument" | "nothing" | "this" => "may be undefined".to_owned(),
            _ => "may be null or undefined".to_owned(),
        };
        let hint = did_you_mean(name, self.alternatives.get(&node).into_iter().flatten().copied());
        let (operand, member) = (quoted(site.operand), if site.member.is_empty() { site.operand } else { site.member });
        let (message, span) = match code {
            "missing-property" => {
                let span = if site.span.contains_inclusive(cause.span) { cause.member } else { site.operand };
                let is_promise = ground == "await" || self.promised.contains(&node);
                let hint = if is_promise { "; it is a promise, so an `await` may be missing" } else { &hint };
                (format!("{} has no property `{name}`{hint}", quoted(cause.operand)), span)
            }
            "missing-export" => (format!("{} does not export `{name}`{hint}", quoted(site.span)), site.member),
            "undefined-name" => (format!("{operand} is not defined{hint}"), site.span),
            "const-assignment" => (format!("cannot assign to {operand}: it is a constant"), site.span),
            "uninitialized" if ground == "cycle" => {
                let used = quoted(Span::new(site.span.start, member.end));
                (format!("{used} is used before its module has set it, because of a circular import"), member)
            }
            "uninitialized" => (
                format!("{operand} {} used before it is initialised", if is_error { "is" } else { "may be" }),
                site.span,
            ),
            "not-iterable" => (format!("cannot iterate over {operand}: it {is_or_may_be}"), site.operand),
            _ if ground == "this" => {
                (format!("cannot access `{name}`: the method is called without its `this`"), member)
            }
            "not-callable" if site.member.is_empty() => {
                let (is_new, is_class) = (
                    notes.source(site.span).starts_with("new") && site.span.start < site.operand.start,
                    culprits == CLASS,
                );
                let wanted = if is_new {
                    "not a constructor"
                } else if is_class {
                    "which needs `new`"
                } else {
                    "not a function"
                };
                (format!("{operand} {is_or_may_be}, {wanted}"), site.operand)
            }
            "not-callable" => {
                let callee = quoted(Span::new(site.span.start, site.member.end));
                (format!("{callee} {is_or_may_be}, not a function"), site.member)
            }
            _ => (format!("cannot access `{name}`: {operand} {is_or_may_be}"), site.member),
        };
        let finding =
            Finding::new(code, if is_error { Severity::Error } else { Severity::Warning }, message, file.locate(span));
        let note = match ground {
            "" if code == "missing-property" => self.searched(node),
            _ => REMARKS.iter().find(|it| it.0 == ground).map(|it| it.1.to_owned()),
        };
        let mut witness = self.witnesses.steps(node);
        // The operand itself needs no step.
        witness.retain(|step| step.location != file.locate(site.operand) || !step.note.starts_with("it is"));
        Some(Finding { witness, ..finding.noting(note) })
    }

    fn searched(&self, site: Id) -> Option<String> {
        let mut chain: Vec<&str> = Vec::new();
        for (_, object) in self.consulted.get(&site)? {
            chain.retain(|earlier| earlier != object);
            chain.push(object);
        }
        let more = if chain.len() > MAX_LISTED { ", …" } else { "" };
        Some(format!("searched {}{more}", chain[..chain.len().min(MAX_LISTED)].join(", ")))
    }

    /// `None` for the inner parts of a model.
    fn describe(&self, object: Id) -> Option<String> {
        let View { ids, files, .. } = self.view;
        if ids.is_shared(object) {
            return ids.name(object).filter(|name| name.starts_with(char::is_uppercase)).map(str::to_owned);
        }
        let function_name = |function: Id| files.of(function)?.notes().function(function)?.name.clone();
        let creator = ids.creator(object);
        if let Some(name) = function_name(creator).filter(|_| ids.is_prototype(object)) {
            return Some(format!("{name}.prototype"));
        }
        if ids.name(ids.module_of(creator)) == Some(PLATFORM) {
            return ids
                .class_of(object)
                .and_then(function_name)
                .map(|root| format!("{root} and the interfaces below it"));
        }
        let what = match ids.class_of(object).filter(|&class| !ids.is_builtin(class)).and_then(function_name) {
            Some(class) => format!("the {class} made"),
            None => kind_in_words(ids.kind(object)).replacen("an ", "the ", 1).replacen("a ", "the ", 1),
        };
        let file = files.of(creator)?;
        Some(format!("{what} at {}", file.locate(file.notes().creation(creator)?)))
    }
}

/// A kind of value, or the way in which a function is written.
fn culprit_in_words(culprit: &str) -> Option<&'static str> {
    match culprit {
        "class" => Some(CLASS),
        "arrow" => Some("an arrow function"),
        "async" => Some("an async function"),
        "method" => Some("a method"),
        kind => Kind::named(kind).map(kind_in_words),
    }
}

fn kind_in_words(kind: Kind) -> &'static str {
    match kind {
        Kind::Undefined => "undefined",
        Kind::Null => "null",
        Kind::Boolean => "a boolean",
        Kind::Number => "a number",
        Kind::BigInt => "a bigint",
        Kind::String | Kind::Key => "a string",
        Kind::Symbol => "a symbol",
        Kind::Array => "an array",
        Kind::Function => "a function",
        Kind::Promise => "a promise",
        Kind::RegExp => "a regular expression",
        Kind::Generator => "an iterator",
        Kind::Namespace => "a module",
        Kind::Object | Kind::Bare | Kind::Entry | Kind::Unknown | Kind::Place => "an object",
    }
}
