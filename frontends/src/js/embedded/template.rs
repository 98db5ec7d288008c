//! The code in markup: expressions, handlers, bindings and the variables of loops.
//!
//! Its statements follow each other in one loop, with no conditions. So all that it names is used, and nothing in it is
//! checked.

use super::markup::{Attribute, Bytes, Item, Tag};
use super::script::Piece::{Glue, Source};
use super::script::Script;

/// Svelte's blocks that only have an expression.
const BLOCKS: [&str; 7] = ["#if ", ":else if ", "#key ", "@html ", "@render ", "@attach ", "..."];
/// Svelte's directives whose name is a function that it calls.
const ACTIONS: [&str; 5] = ["use", "transition", "in", "out", "animate"];

impl Script<'_> {
    pub(super) fn add_markup(&mut self, items: &[Item], add: fn(&mut Self, &Item)) {
        self.markup_from = self.text.len() as u32;
        self.add(&[Glue("while ($$unknown) { let $event = $$unknown")]);
        items.iter().for_each(|item| add(self, item));
        self.add(&[Glue("}")]);
    }

    pub(super) fn html(&mut self, item: &Item) {
        let Item::Tag(tag) = item else { return };
        for Attribute { name, value, .. } in &tag.attributes {
            if self.file[name.clone()].to_ascii_lowercase().starts_with("on") {
                self.run(value.clone());
            } else if let Some(code) = self.after(value, "javascript:") {
                self.run(code);
            }
        }
    }

    pub(super) fn vue(&mut self, item: &Item) {
        match item {
            Item::Text(text) if let Some(inside) = self.after(text, "{{").filter(|it| it.len() > 2) => {
                self.evaluate(inside.start..self.file.floor_char_boundary(inside.end - 2));
            }
            Item::Tag(tag) => {
                self.component(tag);
                // The variables of a loop are in scope in the tag's other attributes.
                tag.value(self.file, "v-for").into_iter().for_each(|value| self.vue_loop(value));
                tag.attributes.iter().for_each(|attribute| self.vue_attribute(attribute));
            }
            _ => {}
        }
    }

    fn vue_attribute(&mut self, Attribute { name, value, .. }: &Attribute) {
        let (name, value) = (&self.file[name.clone()], value.clone());
        let starts = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        if starts(&["@", "v-on:"]) {
            let code = self.file[value.clone()].trim();
            let is_function = code.split_once("=>").is_some_and(|(head, _)| {
                !head.trim_start_matches("async ").trim_start_matches('(').contains(['(', '='])
            });
            if is_path(code) || is_function || code.starts_with("function") {
                self.call(value)
            } else {
                self.run(value)
            }
        } else if starts(&["#", "v-slot", "slot-scope"]) {
            self.declare(value);
        } else if starts(&["v-model"]) || name.ends_with(".sync") {
            self.bind(value);
        } else if starts(&[":", "v-"]) && name != "v-for" || name == "ref" {
            self.hand_over(value);
        }
    }

    /// `(item, index) in list`
    fn vue_loop(&mut self, value: Bytes) {
        let Some((names, list)) = self.split(&value, " in ").or_else(|| self.split(&value, " of ")) else { return };
        let closed = |open: Bytes| Some(open.start..open.start + self.file[open].rfind(')')?);
        self.each(self.after(&names, "(").and_then(closed).unwrap_or(names), list);
    }

    /// Svelte and Astro.
    pub(super) fn braced(&mut self, item: &Item) {
        match item {
            Item::Braces(inside) => self.block(inside),
            Item::Tag(tag) => {
                self.component(tag);
                tag.attributes.iter().for_each(|attribute| self.braced_attribute(attribute));
            }
            Item::Text(_) => {}
        }
    }

    fn braced_attribute(&mut self, Attribute { name, braces, .. }: &Attribute) {
        let (directive, own) = self.split(name, ":").map_or(("", name.clone()), |(it, own)| (&self.file[it], own));
        let own = self.split(&own, "|").map_or(own, |(own, _)| own);
        // `bind:value` is short for `bind:value={value}`.
        let value = braces.first().unwrap_or(&own).clone();
        match directive {
            "bind" => self.bind(value),
            "let" => self.declare(value),
            _ if self.file[name.clone()].starts_with("on") => braces.iter().for_each(|it| self.call(it.clone())),
            _ => {
                if ACTIONS.contains(&directive) {
                    self.call(own);
                }
                braces.iter().for_each(|inside| self.hand_over(self.in_block(inside)));
            }
        }
    }

    fn block(&mut self, inside: &Bytes) {
        if let Some((list, names)) = self.after(inside, "#each ").and_then(|rest| self.split(&rest, " as ")) {
            self.each(self.split(&names, " (").map_or(names, |(names, _key)| names), list);
        } else if let Some(rest) = self.after(inside, "#await ") {
            let (promise, name) = self.split(&rest, " then ").unwrap_or((rest, 0..0));
            self.hand_over(promise);
            self.declare(name);
        } else if let Some(name) = self.after(inside, ":then ").or_else(|| self.after(inside, ":catch ")) {
            self.declare(name);
        } else if let Some(declaration) = self.after(inside, "@const ") {
            self.try_add(&[Glue("let "), Source(declaration)]);
        } else {
            self.evaluate(self.in_block(inside));
        }
    }

    fn in_block(&self, inside: &Bytes) -> Bytes {
        BLOCKS.iter().find_map(|start| self.after(inside, start)).unwrap_or(inside.clone())
    }

    /// `<ShopCart>` and `<shop-cart>` both name the variable `ShopCart`.
    fn component(&mut self, tag: &Tag) {
        let name = &self.file[tag.name.clone()];
        if name.contains('-') {
            let capital = |word: &str| word.get(..1).map(|first| first.to_ascii_uppercase() + &word[1..]);
            let variable: String = name.split('-').filter_map(capital).collect();
            self.try_add(&[Glue("$$escape("), Glue(&variable), Glue(")")]);
        } else if name.starts_with(char::is_uppercase) || name.contains('.') {
            self.hand_over(tag.name.clone());
        }
    }

    fn after(&self, bytes: &Bytes, start: &str) -> Option<Bytes> {
        self.file[bytes.clone()].trim_start().strip_prefix(start).map(|rest| bytes.end - rest.len()..bytes.end)
    }

    fn split(&self, bytes: &Bytes, separator: &str) -> Option<(Bytes, Bytes)> {
        let at = bytes.start + self.file[bytes.clone()].find(separator)?;
        Some((bytes.start..at, at + separator.len()..bytes.end))
    }

    fn wrap(&mut self, before: &str, code: Bytes, after: &str) {
        if !code.is_empty() {
            self.try_add(&[Glue(before), Source(code), Glue(after)]);
        }
    }

    fn evaluate(&mut self, expression: Bytes) {
        self.wrap("(", expression, "\n)");
    }

    fn hand_over(&mut self, expression: Bytes) {
        self.wrap("$$escape(", expression, "\n)");
    }

    fn call(&mut self, function: Bytes) {
        self.wrap("(", function, "\n)(...$$unknown)");
    }

    fn run(&mut self, statements: Bytes) {
        self.wrap("if ($$unknown) {", statements, "\n}");
    }

    fn declare(&mut self, patterns: Bytes) {
        self.wrap("let [", patterns, "] = $$unknown");
    }

    /// The page may write to it, or into the object that it holds.
    fn bind(&mut self, target: Bytes) {
        self.hand_over(target.clone());
        self.wrap("(", target, ") = $$unknown");
    }

    fn each(&mut self, patterns: Bytes, list: Bytes) {
        let rest = "\n), $$unknown, $$unknown]";
        self.try_add(&[Glue("let ["), Source(patterns), Glue("] = [$$item("), Source(list), Glue(rest)]);
    }
}

fn is_path(code: &str) -> bool {
    code.chars().all(|it| it.is_alphanumeric() || matches!(it, '_' | '$' | '.' | '?'))
}
