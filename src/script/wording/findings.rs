//! Words for what the rules refute.

use std::collections::BTreeSet;

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::js::PLATFORM;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Kind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answers::words::{did_you_mean, excerpt};
use crate::answers::{Finding, Severity};
use crate::script::View;

const MAX_LISTED: usize = 8;

const GUESS: &str = "this is a guess: not every value that gets here is known, but nothing else has that name";

/// What the rules tell about each finding in one module, by site.
pub(crate) struct Evidence<'a> {
    view: View<'a>,
    /// The modules whose places and names the messages may show.
    pub mentions: FxHashSet<Id>,
    consulted: FxHashMap<Id, BTreeSet<(Value, String)>>,
    alternatives: FxHashMap<Id, BTreeSet<&'a str>>,
    culprits: FxHashMap<Id, BTreeSet<&'a str>>,
}

impl<'a> Evidence<'a> {
    pub fn gather(view: View<'a>, module: Id) -> Self {
        let (ids, (mentions, consulted, alternatives, culprits)) = (view.ids, Default::default());
        let mut this = Evidence { view, mentions, consulted, alternatives, culprits };
        for [site, object, depth] in view.rows.within("consulted", Some(module)) {
            this.mentions
                .extend(ids.class_of(object).into_iter().chain([ids.creator(object)]).map(|id| ids.module_of(id)));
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
            this.culprits.entry(site).or_default().extend(Kind::named(view.ids.store().text(kind)).map(kind_in_words));
        }
        this
    }

    pub fn finding(&self, [node, code, cause, key, severity]: [Value; 5]) -> Option<Finding> {
        let file = self.view.files.of(node)?;
        let notes = file.notes();
        let (site, cause) = (notes.site(node)?, notes.site(cause)?);
        let quoted = |span: Span| format!("`{}`", excerpt(notes.source(span)));
        let name = match self.view.ids.decode(key) {
            Key::Name(name) => name,
            _ => notes.source(cause.member),
        };
        let culprits = self
            .culprits
            .get(&node)
            .map_or_else(String::new, |kinds| Vec::from_iter(kinds.iter().copied()).join(" or "));
        let hint = did_you_mean(name, self.alternatives.get(&node).into_iter().flatten().copied());
        Some(match self.view.ids.store().text(code) {
            "missing-property" => {
                let span = if site.span.contains_inclusive(cause.span) { cause.member } else { site.operand };
                let message = format!("{} has no property `{name}`{hint}", quoted(cause.operand));
                let finding = file.error("missing-property", message, span);
                match self.view.ids.store().text(severity) {
                    "error" => finding.noting(self.searched(node)),
                    _ => Finding { severity: Severity::Warning, ..finding }.noting([GUESS]),
                }
            }
            "missing-export" => file.error(
                "missing-export",
                format!("{} does not export `{name}`{hint}", quoted(site.span)),
                site.member,
            ),
            "not-callable" if site.member.is_empty() => file.error(
                "not-callable",
                format!("{} is {culprits}, not a function", quoted(site.operand)),
                site.operand,
            ),
            "not-callable" => {
                let callee = quoted(Span::new(site.span.start, site.member.end));
                file.error("not-callable", format!("{callee} is {culprits}, not a function"), site.member)
            }
            _ => file.error(
                "nullish-access",
                format!("cannot access `{name}`: {} is {culprits}", quoted(site.operand)),
                site.member,
            ),
        })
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
