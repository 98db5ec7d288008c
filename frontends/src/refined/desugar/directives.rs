//! Directives: an annotation, and a string statement that says what it is.

use oxc_ast::ast;

use super::Desugarer;
use crate::refined::{Cursor, Declaration, Expr, Kind, Name, Parsed, option, problem};
use crate::{ProblemKind, Span};

pub(super) fn string_of<'a>(statement: &'a ast::Statement<'a>) -> Option<&'a ast::StringLiteral<'a>> {
    let ast::Statement::ExpressionStatement(statement) = statement else { return None };
    if let ast::Expression::StringLiteral(string) = &statement.expression { Some(string) } else { None }
}

impl<'a> Desugarer<'a> {
    fn annotation_of(&mut self, string: &ast::StringLiteral) -> Parsed<Span> {
        let missing = || problem(ProblemKind::Annotation, string.span, "this directive needs an annotation before it");
        self.annotations.take([string.span.start; 2]).map_or_else(missing, Ok)
    }

    /// A macro of the top level may be used before it is defined.
    pub(super) fn collect_macros(&mut self, program: &'a ast::Program<'a>) -> Parsed<()> {
        let strings =
            program.directives.iter().map(|it| &it.expression).chain(program.body.iter().filter_map(string_of));
        strings.filter(|string| string.value == "#define").try_for_each(|string| {
            let span = self.annotation_of(string)?;
            self.annotations.define(span)
        })
    }

    pub(super) fn directive(&mut self, string: &ast::StringLiteral) -> Parsed<Expr> {
        let nothing = self.undefined(string.span);
        if string.value == "#define" {
            let inner = self.annotations.take([string.span.start; 2]);
            return inner.map_or(Ok(()), |span| self.annotations.define(span)).map(|()| nothing);
        }
        if !["#type", "#weak", "#use", "#assume", "#options", "#thaw", "#freeze"].contains(&string.value.as_str()) {
            return Ok(nothing);
        }
        let (span, annotations) = (self.annotation_of(string)?, &self.annotations);
        let declaration = match string.value.as_str() {
            "#type" => annotations.parse_after_name(span, 1, Cursor::named_type)?,
            "#weak" => annotations.parse(span, Cursor::weak)?,
            "#assume" => Declaration::Axiom(annotations.parse(span, Cursor::form)?),
            "#options" => option(annotations.source(span), span)?,
            "#use" => {
                self.uses.push(annotations.parse(span, Cursor::quoted)?.0);
                Declaration::Use(self.uses.len() - 1)
            }
            name => {
                let kind = annotations.parse_after_name(span, 1, |cursor| thaw_or_freeze(cursor, name == "#thaw"))?;
                return Ok(Expr::new(span, kind));
            }
        };
        Ok(Expr::new(span, Kind::Declare(declaration)))
    }
}

/// The reference keeps its identity, so nothing is stored back.
fn thaw_or_freeze(cursor: &mut Cursor, is_thaw: bool) -> Parsed<Kind> {
    let variable = cursor.word("a variable")?;
    let value = Expr::new(variable.span, Kind::Name(Name { text: variable.text, id: Name::ANY })).into();
    if is_thaw {
        return Ok(Kind::Thaw(cursor.word("a location")?, value));
    }
    let (has_state, weak) = (cursor.eat("("), cursor.word("a weak location")?);
    if !has_state {
        return Ok(Kind::Freeze { weak, thawed: None, value });
    }
    cursor.expect(",")?;
    let thawed = cursor.state()?;
    cursor.expect(")").map(|()| Kind::Freeze { weak, thawed, value })
}
