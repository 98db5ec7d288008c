//! Web IDL as a model of built-ins, in the language of `frontends/models`.
//!
//! A value of one interface may be of any that inherits from it, and the same object may come back under another. So
//! each tree of interfaces is one abstract object with the members of all, which keeps aliases and findings right.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::{Environment, MAX_DEPTH, Member, Signature, Sort, Ty};

/// The models of the language and of Node have these.
const MODELLED: &str = "console setTimeout setInterval clearTimeout clearInterval queueMicrotask structuredClone \
    self window";

impl Environment {
    pub fn model(&self) -> String {
        if self.containers.is_empty() {
            return String::new();
        }
        let mut trees = BTreeMap::<_, Vec<_>>::new();
        for (name, _) in self.containers.iter().filter(|(_, container)| container.sort == Sort::Interface) {
            trees.entry(self.root(name)).or_default().push(name.as_str());
        }
        let mut text = String::new();
        for (root, names) in &trees {
            let containers = || names.iter().flat_map(|name| self.lineage(name));
            let mut seen = BTreeSet::new();
            let containers = Vec::from_iter(containers().filter(|it| seen.insert(std::ptr::from_ref(*it))));
            let members = containers.iter().flat_map(|it| &it.members).map(|(name, member)| (name.as_str(), member));
            // The nodes that a document or a form has by name are rare beside misspelt members.
            let is_open =
                *root != "EventTarget" && containers.iter().any(|it| it.has_named_getter || it.named.is_some());
            let elements = containers.iter().flat_map(|it| it.element.iter().chain(&it.indexed));
            let elements = self.value(&Ty::Union(elements.cloned().collect()), 0);
            let parent = if is_open { "__proto__: $unknown," } else { "" };
            _ = writeln!(text, "function {}() {{}}", variable(root));
            _ = writeln!(text, "{}.prototype = {{ {parent} {} }};", variable(root), self.members_of(members));
            _ = writeln!(text, "var {0}$ = new {0}();\n{0}$[$number] = {elements};", variable(root));
        }
        let globals = self.globals();
        let globals = globals
            .iter()
            .filter(|(name, _)| !MODELLED.split(' ').any(|it| it == **name))
            .map(|(name, member)| (*name, member));
        _ = writeln!(text, "$builtin(\"Global\", {{ {} }});", self.members_of(globals));
        text
    }

    fn root<'a>(&'a self, name: &'a str) -> &'a str {
        self.ancestors(name).pop().unwrap_or(name)
    }

    fn members_of<'a>(&self, members: impl Iterator<Item = (&'a str, &'a Member)>) -> String {
        let (mut by_name, mut text) = (BTreeMap::<_, (Vec<Ty>, Vec<Signature>)>::new(), String::new());
        for (name, member) in members {
            match (member, by_name.entry(name).or_default()) {
                (Member::Method(overloads), (_, all)) => all.extend(overloads.iter().cloned()),
                (Member::Value(ty) | Member::ReadOnly(ty) | Member::Optional(ty), (all, _)) => all.push(ty.clone()),
            }
        }
        for (name, (values, overloads)) in by_name {
            let (mut value, has_values) = (Ty::Union(values.clone()), !values.is_empty());
            if has_values && !overloads.is_empty() {
                value = Ty::Any;
            }
            if has_values {
                _ = writeln!(text, "get {name:?}() {{ return {}; }},", self.value(&value, 0));
                _ = writeln!(text, "set {name:?}(a0) {{ {} }},", self.take("a0", &value, 0));
                continue;
            }
            let merged = Signature::merged(&overloads);
            let names = Vec::from_iter((0..merged.parameters.len()).map(|position| format!("a{position}")));
            let taken = merged.parameters.iter().zip(&names).map(|(ty, name)| self.take(name, ty, 0));
            let rest = merged.rest.as_ref().map(|ty| self.take("rest[$number]", ty, 0));
            let (body, result) = (String::from_iter(taken.chain(rest)), self.value(&merged.result, 0));
            let parameters =
                [&names[..], &Vec::from_iter(merged.rest.map(|_| "...rest".to_owned()))].concat().join(", ");
            _ = writeln!(text, "{name:?}({parameters}) {{ {body} return {result}; }},");
        }
        text
    }

    /// An expression for what the platform gives.
    fn value(&self, ty: &Ty, depth: usize) -> String {
        let mut alternatives = BTreeSet::new();
        self.alternatives(ty, depth, &mut |ty| {
            alternatives.insert(match ty {
                Ty::String | Ty::Text(_) => "$string".to_owned(),
                Ty::Base("Num") => "$number".to_owned(),
                Ty::Base("Bool") => "$boolean".to_owned(),
                Ty::Base(name @ ("Null" | "Undefined")) => name.to_lowercase(),
                Ty::Of("Array", element) => format!("[{}]", self.value(element, depth + 1)),
                // The global object is also a window.
                Ty::Named(name)
                    if name != "Window" && self.containers.get(name).is_some_and(|it| it.sort == Sort::Interface) =>
                {
                    format!("{}$", variable(self.root(name)))
                }
                _ => "$unknown".to_owned(),
            });
        });
        format!("$either({})", Vec::from_iter(alternatives).join(", "))
    }

    /// Statements for what the platform does with a value: it calls a callback, and may do anything with an object.
    fn take(&self, name: &str, ty: &Ty, depth: usize) -> String {
        let mut statements = BTreeSet::new();
        self.alternatives(ty, depth, &mut |ty| {
            let container = if let Ty::Named(name) = ty { self.containers.get(name) } else { None };
            let call = |signature: &Signature| {
                let arguments =
                    String::from_iter(signature.parameters.iter().map(|ty| self.value(ty, depth + 1) + ","));
                format!("$escape($call($only({name}, \"function\"), $unknown, {arguments}));")
            };
            match (ty, container.map(|it| (it.sort, it.members.values().find(|it| matches!(it, Member::Method(_)))))) {
                (Ty::String | Ty::Text(_) | Ty::Base(_), _) | (_, Some((Sort::Interface, _))) => {}
                (Ty::Function(signature), _) if signature.rest.is_none() => _ = statements.insert(call(signature)),
                (_, Some((Sort::Callback, Some(Member::Method(overloads))))) => {
                    statements.insert(
                        call(&Signature::merged(overloads)) + &format!("$escape($only({name}, \"not function\"));"),
                    );
                }
                _ => _ = statements.insert(format!("$escape({name});")),
            }
        });
        statements.into_iter().collect()
    }

    fn alternatives(&self, ty: &Ty, depth: usize, visit: &mut dyn FnMut(&Ty)) {
        match ty {
            _ if depth > MAX_DEPTH => visit(&Ty::Any),
            Ty::Union(members) => members.iter().for_each(|member| self.alternatives(member, depth, visit)),
            Ty::Named(name) if let Some(alias) = self.aliases.get(name) => self.alternatives(alias, depth + 1, visit),
            _ => visit(ty),
        }
    }
}

fn variable(name: &str) -> String {
    name.replace('-', "_")
}
