//! The aliases that stand as literals in a bundler's settings. The settings are read, and never run.

use std::path::Path;

use oxc_ast::ast::{Argument, Expression, ObjectExpression, ObjectProperty, VariableDeclarator};
use oxc_ast_visit::{Visit, walk};
use rustc_hash::FxHashMap;

use crate::js::embedded;
use crate::js::parse::{source_type, with_syntax};

/// A specifier's start, and what takes its place.
#[derive(Clone)]
pub(super) struct Alias {
    pub name: String,
    /// A path from the project's folder, or a package. `None` if only running the settings would tell.
    pub target: Option<String>,
}

impl Alias {
    /// What follows the name in `specifier`, if it applies to that. webpack's `name$` takes nothing after it.
    pub fn rest<'a>(&self, specifier: &'a str) -> Option<&'a str> {
        match self.name.strip_suffix('$').filter(|name| !name.is_empty()) {
            Some(exact) => (specifier == exact).then_some(""),
            None => specifier
                .strip_prefix(self.name.trim_end_matches(['*', '/']))
                .filter(|it| it.is_empty() || it.starts_with('/')),
        }
    }
}

pub(super) fn written_in(path: &Path, text: &str) -> Vec<Alias> {
    let mut finder = Finder::default();
    _ = with_syntax(source_type(path), text, |program| finder.visit_program(program));
    finder.found
}

/// Those of a page's import map. One that leads to a URL has no target.
pub(super) fn mapped_in(page: &str) -> Vec<Alias> {
    let map = embedded::import_map(page).and_then(|text| serde_json::from_str::<serde_json::Value>(text).ok());
    let imports = map.iter().filter_map(|map| map["imports"].as_object()).flatten();
    let path = |target: &serde_json::Value| {
        target.as_str().filter(|it| it.starts_with(['.', '/']) && !it.starts_with("//")).map(str::to_owned)
    };
    imports.map(|(name, target)| Alias { name: name.clone(), target: path(target) }).collect()
}

#[derive(Default)]
struct Finder {
    /// The variables that hold paths.
    paths: FxHashMap<String, String>,
    found: Vec<Alias>,
}

impl Finder {
    fn path(&self, written: &Expression) -> Option<String> {
        let joined = |arguments: &[Argument]| {
            let parts = arguments.iter().map(|argument| self.path(argument.as_expression()?));
            Some(format!("./{}", parts.collect::<Option<Vec<_>>>()?.join("/")))
        };
        match written.get_inner_expression() {
            Expression::StringLiteral(text) => Some(text.value.to_string()),
            Expression::Identifier(name) if name.name == "__dirname" => Some(".".to_owned()),
            Expression::Identifier(name) => self.paths.get(name.name.as_str()).cloned(),
            Expression::BinaryExpression(sum) => Some(self.path(&sum.left)? + &self.path(&sum.right)?),
            Expression::TemplateLiteral(template) => {
                let value = |index| template.expressions.get(index).map_or(Some(String::new()), |it| self.path(it));
                template
                    .quasis
                    .iter()
                    .enumerate()
                    .map(|(index, it)| Some(it.value.raw.to_string() + &value(index)?))
                    .collect()
            }
            Expression::NewExpression(new) if new.callee.is_specific_id("URL") => joined(new.arguments.get(..1)?),
            Expression::StaticMemberExpression(member) => match (&member.object, member.property.name.as_str()) {
                (Expression::ImportMeta(_), "dirname") => Some(".".to_owned()),
                (url, "pathname") => self.path(url),
                _ => None,
            },
            Expression::CallExpression(call) => match call.callee_name()? {
                "cwd" | "dirname" => Some(".".to_owned()),
                _ if call.callee.is_specific_member_access("require", "resolve") => {
                    self.path(call.arguments.first()?.as_expression()?)
                }
                "resolve" | "join" | "fileURLToPath" => joined(&call.arguments),
                _ => None,
            },
            _ => None,
        }
    }

    /// `{ name: target }`, or `[{ find: name, replacement: target }]`.
    fn table(&mut self, table: &Expression) {
        let field = |object: &'_ ObjectExpression, name| {
            let found = object
                .properties
                .iter()
                .filter_map(|it| it.as_property())
                .find(|it| it.key.is_specific_static_name(name));
            self.path(&found?.value)
        };
        let aliases: Vec<_> = match table.get_inner_expression() {
            Expression::ObjectExpression(object) => {
                let alias = |it: &ObjectProperty| {
                    Some(Alias { name: it.key.static_name()?.into(), target: self.path(&it.value) })
                };
                object.properties.iter().filter_map(|property| alias(property.as_property()?)).collect()
            }
            Expression::ArrayExpression(list) => Vec::from_iter(list.elements.iter().filter_map(|element| {
                let Expression::ObjectExpression(entry) = element.as_expression()? else { return None };
                Some(Alias { name: field(entry, "find")?, target: field(entry, "replacement") })
            })),
            _ => return,
        };
        self.found.extend(aliases);
    }
}

impl<'a> Visit<'a> for Finder {
    fn visit_variable_declarator(&mut self, variable: &VariableDeclarator<'a>) {
        match variable.id.get_identifier_name().zip(variable.init.as_ref()) {
            Some((name, value)) if matches!(name.as_str(), "alias" | "aliases") => self.table(value),
            Some((name, value)) => self.paths.extend(self.path(value).map(|path| (name.to_string(), path))),
            None => {}
        }
        walk::walk_variable_declarator(self, variable);
    }

    fn visit_object_property(&mut self, property: &ObjectProperty<'a>) {
        if property.key.is_specific_static_name("alias") {
            self.table(&property.value);
        }
        walk::walk_object_property(self, property);
    }
}
