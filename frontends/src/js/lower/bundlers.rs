//! The calls that a bundler or a test runner rewrites before the code runs.

use isopath_engine::sources::Request;
use isopath_vocabulary::{Fact, Kind};
use oxc_ast::ast::{Argument, CallExpression, Expression};
use oxc_span::Span;

use super::Lowerer;
use super::functions::Shape;
use crate::js::conventions::{MOCKERS, MOCKING, is_among};
use crate::js::requests::{GLOB, MOCK};
use crate::script::{Property, Role, Val};

impl Lowerer<'_> {
    /// `vi.mock("./clock")`
    pub(super) fn note_mock(&mut self, call: &CallExpression) {
        let Expression::StaticMemberExpression(callee) = &call.callee else { return };
        let is_mocker = callee.object.get_identifier_reference().is_some_and(|it| is_among(&it.name, MOCKERS));
        let specifier = match call.arguments.first().filter(|_| is_mocker && is_among(&callee.property.name, MOCKING)) {
            Some(Argument::ImportExpression(import)) => Some(&import.source),
            other => other.and_then(Argument::as_expression),
        };
        if let Some(specifier) = specifier.and_then(text) {
            self.need(Request { specifier: specifier.to_owned(), kind: MOCK });
        }
    }

    /// Vite's `import.meta.glob(patterns, options)` is an object with an entry for each file.
    pub(super) fn glob(&mut self, call: &CallExpression) -> Option<Val> {
        let Expression::StaticMemberExpression(callee) = &call.callee else { return None };
        if !matches!(callee.object, Expression::ImportMeta(_))
            || !matches!(&*callee.property.name, "glob" | "globEager")
        {
            return None;
        }
        let patterns = match call.arguments.first()?.as_expression()? {
            Expression::ArrayExpression(list) => {
                list.elements.iter().map(|it| text(it.as_expression()?)).collect::<Option<_>>()?
            }
            single => vec![text(single)?],
        };
        let (mut is_eager, mut name) = (callee.property.name == "globEager", None);
        if let Some(options) = call.arguments.get(1) {
            let Argument::ObjectExpression(options) = options else { return None };
            for option in &options.properties {
                let option = option.as_property()?;
                match (&*option.key.static_name()?, &option.value) {
                    ("eager", Expression::BooleanLiteral(value)) => is_eager = value.value,
                    ("import", value) => name = Some(text(value)?),
                    // A query makes the files something else.
                    _ => return None,
                }
            }
        }
        let request = Request { specifier: patterns.join("\n"), kind: GLOB };
        let entry =
            if is_eager { self.globbed(request, name, call.span) } else { self.loader(request, name, call.span) };
        let table = self.allocate(Kind::Object, "glob", call.span).into();
        self.write(table, Property::Computed(self.known.string), entry, Role::Value);
        Some(table)
    }

    fn globbed(&mut self, request: Request, name: Option<&str>, span: Span) -> Val {
        let namespace = self.request(Fact::Import, request, span, None).into();
        name.map_or(namespace, |name| self.load(namespace, self.named_key(name)))
    }

    /// `async () => import(file)`
    fn loader(&mut self, request: Request, name: Option<&str>, span: Span) -> Val {
        let id = self.allocate(Kind::Function, "glob", span);
        self.enter_function(id, Shape { is_async: true, is_arrow: true, ..Shape::empty(span, "") });
        let value = self.globbed(request, name, span);
        self.return_value(value);
        self.leave_function(span);
        id.into()
    }
}

fn text<'e>(expression: &'e Expression) -> Option<&'e str> {
    match expression {
        Expression::StringLiteral(text) => Some(&text.value),
        Expression::TemplateLiteral(template) => template.single_quasi().map(|text| text.as_str()),
        _ => None,
    }
}
