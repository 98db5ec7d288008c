//! The names that nothing in a script declares and no host defines, and the signs that something else does.

use std::sync::LazyLock;

use isopath_engine::sources::Request;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id};
use oxc_ast::ast::{
    Argument, Expression, IdentifierReference, NewExpression, ObjectExpression, ObjectProperty, Program,
    StaticMemberExpression, UnaryExpression, WithStatement,
};
use oxc_ast_visit::{Visit, walk};
use oxc_span::Span;
use oxc_syntax::operator::UnaryOperator;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::js::conventions::{DEFINES_GLOBALS, GLOBAL_OBJECTS, SIGNS_OF_HOSTS, is_among};
use crate::js::requests::INJECTED;
use crate::script::hash;

/// The globals of all hosts, and whether a script may well use the name for a variable of its own.
static GLOBALS: LazyLock<FxHashMap<&str, bool>> = LazyLock::new(|| {
    let (sure, common) = include_str!("../global-names.txt").split_once("\n\n").unwrap_or_default();
    let names = |list: &'static str, is_common| list.split_ascii_whitespace().map(move |name| (name, is_common));
    names(common, true).chain(names(sure, false)).collect()
});

/// In a script with more, the names are meant for a host that is not known, and comparing them all would take long.
const MAX_JUDGED_NAMES: usize = 64;

/// What a script says of its globals.
#[derive(Default)]
pub(super) struct Expectations<'a> {
    /// It tests for them, reads them from the global object, or lists them for a tool.
    names: FxHashSet<&'a str>,
    /// The hashes of the free names whose `typeof` it takes.
    probed: FxHashSet<u32>,
    /// Where any name may be something else: in a `with`, or everywhere.
    unchecked: Vec<Span>,
    /// The evidence against each name, and the variable that may be meant.
    judged: FxHashMap<(u32, oxc_semantic::ScopeId), (&'static str, Option<&'a str>)>,
    counted: FxHashSet<u32>,
}

impl<'a> Expectations<'a> {
    pub fn of(program: &Program<'a>) -> Self {
        let mut found = Expectations::default();
        found.visit_program(program);
        for comment in &program.comments {
            let text = comment.content_span().source_text(program.source_text).trim_start();
            let (directive, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
            let mut words = rest.split(|it: char| it.is_whitespace() || it == ',' || it == ':');
            let line_after =
                |offset: u32| program.source_text[offset as usize..].find('\n').map(|it| offset + it as u32 + 1);
            let line_start = program.source_text[..comment.span.start as usize].rfind('\n').map_or(0, |it| it as u32);
            let next_end = line_after(comment.span.end).and_then(line_after).unwrap_or(program.span.end);
            let unchecked = match directive {
                "global" | "globals" | "exported" => {
                    found.names.extend(words);
                    continue;
                }
                "@ts-ignore" | "@ts-expect-error" => Span::new(comment.span.end, next_end),
                _ if !words.any(|word| word == "no-undef") => continue,
                "eslint-disable-line" => Span::new(line_start, comment.span.end),
                "eslint-disable-next-line" => Span::new(comment.span.end, next_end),
                _ => program.span,
            };
            found.unchecked.push(unchecked);
        }
        found
    }

    fn add_keys(&mut self, object: &ObjectExpression<'a>) {
        let keys = object.properties.iter().filter_map(|it| it.as_property()?.key.static_name());
        let names = keys.filter_map(|key| if let std::borrow::Cow::Borrowed(key) = key { Some(key) } else { None });
        self.names.extend(names.filter_map(|path| path.split('.').next()));
    }
}

impl<'a> Visit<'a> for Expectations<'a> {
    fn visit_unary_expression(&mut self, unary: &UnaryExpression<'a>) {
        if let (UnaryOperator::Typeof, Some(name)) = (unary.operator, unary.argument.get_identifier_reference()) {
            self.names.insert(name.name.as_str());
        }
        walk::walk_unary_expression(self, unary);
    }

    fn visit_static_member_expression(&mut self, member: &StaticMemberExpression<'a>) {
        if member.object.get_identifier_reference().is_some_and(|it| is_among(&it.name, GLOBAL_OBJECTS)) {
            self.names.insert(member.property.name.as_str());
        }
        walk::walk_static_member_expression(self, member);
    }

    fn visit_with_statement(&mut self, with: &WithStatement<'a>) {
        self.unchecked.push(with.span);
        walk::walk_with_statement(self, with);
    }

    fn visit_object_property(&mut self, property: &ObjectProperty<'a>) {
        if let Expression::ObjectExpression(object) = &property.value
            && property.key.static_name().is_some_and(|name| is_among(&name, DEFINES_GLOBALS))
        {
            self.add_keys(object);
        }
        walk::walk_object_property(self, property);
    }

    fn visit_new_expression(&mut self, new: &NewExpression<'a>) {
        let member = new.callee.as_member_expression().and_then(|it| it.static_property_name());
        let name = member.or(new.callee.get_identifier_reference().map(|it| it.name.as_str()));
        if let Some(Argument::ObjectExpression(object)) = new.arguments.first()
            && name.is_some_and(|name| is_among(name, DEFINES_GLOBALS))
        {
            self.add_keys(object);
        }
        walk::walk_new_expression(self, new);
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn note_expected_globals(&mut self) {
        let (scoping, names) = (self.own.scoping, std::mem::take(&mut self.own.expectations.names));
        let is_free = |name: &str| scoping.root_unresolved_references().contains_key(name);
        self.own.expectations.probed = names.iter().filter(|name| is_free(name)).map(hash).collect();
        // The `typeof` of a variable tells nothing of globals.
        let declared = FxHashSet::from_iter(scoping.symbol_names());
        let is_news = |name: &&str| !GLOBALS.contains_key(name) && (is_free(name) || !declared.contains(name));
        for name in std::collections::BTreeSet::from_iter(names.into_iter().filter(is_news)) {
            self.note(Fact::ExpectedGlobal, &[self.ids.key(Key::name(name))]);
        }
    }

    /// `site` reads the free name, or assigns it in strict code.
    pub(super) fn note_undeclared(&mut self, site: Id, identifier: &IdentifierReference, is_write: bool) {
        let (name, scoping) = (identifier.name.as_str(), self.own.scoping);
        let reference = scoping.get_reference(identifier.reference_id());
        let is_common = match GLOBALS.get(name) {
            Some(false) => return,
            Some(true) if !self.is_for_node_alone() => return,
            found => found.is_some(),
        };
        let expectations = &self.own.expectations;
        if self.is_model
            || reference.symbol_id().is_some()
            || self.is_in_markup(identifier.span)
            || self.has_glue() && name.starts_with('$')
            || self.is_free("eval")
            || is_vendors(name)
            || expectations.probed.contains(&hash(name))
            || expectations.unchecked.iter().any(|span| span.contains_inclusive(identifier.span))
        {
            return;
        }
        let (evidence, meant) = self.evidence_against(name, reference.scope_id());
        let is_behind_probe = self.body.env.mentions.iter().any(|it| self.own.expectations.probed.contains(&it.name));
        if is_common && evidence != "namesake" || is_behind_probe && evidence != "slip" || evidence == "crowd" {
            return;
        }
        let evidence = match () {
            _ if is_common => "other host",
            _ if is_write => "assignment",
            _ if evidence == "none" && !name.starts_with(char::is_lowercase) => {
                return self.note_proper_name(site, name);
            }
            _ => evidence,
        };
        self.state_undeclared(site, name, evidence);
        meant.into_iter().for_each(|meant| self.note("near_name", &[site, self.ids.key(Key::name(meant))]));
    }

    /// `Vue` may be a library's global or a class that is not imported. `VERSION` and `__DEV__` are for a build to replace.
    fn note_proper_name(&mut self, site: Id, name: &str) {
        if name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase) {
            self.state_undeclared(site, name, "proper name");
        }
    }

    fn state_undeclared(&mut self, site: Id, name: &str, evidence: &str) {
        self.note("undeclared_name", &[site, self.ids.key(Key::name(name)), self.symbol(evidence)]);
        self.note_certain(site);
        self.need(Request { specifier: String::new(), kind: INJECTED });
    }

    /// Whether it imports a module of Node's, and shows no sign of a browser or a test runner.
    fn is_for_node_alone(&self) -> bool {
        let is_of_node = |name: &str| nodejs_built_in_modules::BUILTINS.contains(&name.trim_start_matches("node:"));
        !SIGNS_OF_HOSTS.split(' ').any(|name| self.is_free(name))
            && self.output.requests.iter().take(MAX_JUDGED_NAMES).any(|it| is_of_node(&it.specifier))
    }

    /// "slip" if a variable in scope has nearly that name, and "namesake" if one elsewhere in the script has just that.
    fn evidence_against(&mut self, name: &str, scope: oxc_semantic::ScopeId) -> (&'static str, Option<&'a str>) {
        let (scoping, expectations) = (self.own.scoping, &mut self.own.expectations);
        if expectations.counted.len() >= MAX_JUDGED_NAMES && !expectations.counted.contains(&hash(name)) {
            return ("crowd", None);
        }
        expectations.counted.insert(hash(name));
        *expectations.judged.entry((hash(name), scope)).or_insert_with(|| {
            let in_scope = scoping.scope_ancestors(scope).flat_map(|scope| scoping.iter_bindings_in(scope));
            let in_scope = in_scope.map(|symbol| scoping.symbol_name(symbol));
            let hosts = GLOBALS.keys().copied().filter(|it| it.len() > SHORTEST_SLIP + 2);
            match in_scope.chain(hosts).filter(|meant| is_slip(name, meant)).min() {
                Some(meant) => ("slip", Some(meant)),
                None if scoping.symbol_names().any(|other| other == name) => ("namesake", None),
                None => ("none", None),
            }
        })
    }
}

/// `webkitRequestAnimationFrame`
fn is_vendors(name: &str) -> bool {
    ["webkit", "moz", "ms"]
        .iter()
        .any(|prefix| name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(char::is_uppercase)))
}

/// Shorter names are all one letter apart.
const SHORTEST_SLIP: usize = 4;

/// `React` is no slip for `react`: a library's global often differs from a variable in just that way.
fn is_slip(typed: &str, meant: &str) -> bool {
    let (bare, other) = (typed.trim_start_matches('_'), meant.trim_start_matches('_'));
    let starts_alike = bare.starts_with(char::is_lowercase) == other.starts_with(char::is_lowercase);
    let is_near = || {
        typed.len().abs_diff(meant.len()) <= 1
            && typed.len().min(meant.len()) >= SHORTEST_SLIP
            && strsim::osa_distance(&typed.to_lowercase(), &meant.to_lowercase()) <= 1
    };
    typed != meant && starts_alike && (bare == other && bare.starts_with(char::is_lowercase) || is_near())
}
