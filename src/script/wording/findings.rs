//! Words for the errors and warnings that the rules find.

use std::collections::BTreeSet;

use isopath_engine::Value;
use isopath_frontends::js::PLATFORM;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Kind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::claims::{CLASS, Claim};
use super::witness::Witnesses;
use crate::answers::words::did_you_mean;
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
            let words = match ids.store().text(kind) {
                "null" if ids.is_python(site) => Some("None"),
                "array" if ids.is_python(site) => Some("a list, a tuple or a set"),
                kind => culprit_in_words(kind),
            };
            this.culprits.entry(site).or_default().extend(words);
        }
        for [site, ground] in view.rows.within("ground", Some(module)) {
            this.grounds.entry(site).or_default().insert(ids.store().text(ground));
        }
        this
    }

    pub fn finding(&self, [node, code, cause, key, severity]: [Value; 5]) -> Option<Finding> {
        let (file, store) = (self.view.files.of(node)?, self.view.ids.store());
        let (site, cause) = (file.notes().site(node)?, file.notes().site(cause)?);
        let code = CODES.iter().map(|known| known.0).find(|known| *known == store.text(code))?;
        let name = match self.view.ids.decode(key) {
            Key::Name(name) => name,
            _ => file.notes().source(cause.member),
        };
        let severity = if store.text(severity) == "error" { Severity::Error } else { Severity::Warning };
        let ground = self.grounds.get(&node).and_then(BTreeSet::first).copied().filter(|_| severity != Severity::Error);
        let culprits = Vec::from_iter(self.culprits.get(&node).into_iter().flatten().copied()).join(" or ");
        let hint = match ground == Some("await") || self.promised.contains(&node) {
            true => "; it is a promise, so an `await` may be missing".to_owned(),
            false => did_you_mean(name, self.alternatives.get(&node).into_iter().flatten().copied()),
        };
        let (message, span) = Claim { file, site, cause, name, ground, culprits, hint }.message(code);
        let note = match ground {
            None => self.searched(node).filter(|_| code == "missing-property"),
            Some(ground) => REMARKS.iter().find(|it| it.0 == ground).map(|it| it.1.to_owned()),
        };
        let witness = self.witnesses.steps(site);
        Some(Finding { witness, ..Finding::new(code, severity, message, file.locate(span)).noting(note) })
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
