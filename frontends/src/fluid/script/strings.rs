//! Tests of strings, as the patterns of those that pass.

use isopath_engine::Value;
use isopath_vocabulary::fluid::Type;
use oxc_ast::ast::*;

use super::Lowerer;
use crate::annotated::{member_name, whole_number};
use crate::fluid::regex;

/// The object, the name and the arguments of a call `object.name(…)`.
fn method_call<'a>(expression: &'a Expression<'a>) -> Option<(&'a Expression<'a>, &'a str, Vec<&'a Expression<'a>>)> {
    let Expression::CallExpression(call) = expression else { return None };
    let member = call.callee.as_member_expression().filter(|member| !member.optional() && !call.optional)?;
    Some((
        member.object(),
        member_name(member)?,
        call.arguments.iter().map(Argument::as_expression).collect::<Option<_>>()?,
    ))
}

fn integer(expression: &Expression) -> Option<i64> {
    match expression {
        Expression::UnaryExpression(it) if it.operator == UnaryOperator::UnaryNegation => Some(-integer(&it.argument)?),
        _ => whole_number(expression).map(i64::from),
    }
}

impl<'a> Lowerer<'a> {
    /// The strings that have the part at their start, at their end, or anywhere if neither.
    fn having(&self, part: &str, [at_start, at_end]: [bool; 2]) -> Value {
        let (types, any) = (self.types, self.types.make(Type::Str));
        let part = if at_start { types.text(part) } else { types.make(Type::Concat(any, types.text(part))) };
        if at_end { part } else { types.make(Type::Concat(part, any)) }
    }

    /// For a call such as `/a/.test(text)` or `text.startsWith("a")`: the text, and the strings that pass.
    pub(super) fn string_test(&self, call: &'a Expression<'a>) -> Option<(&'a Expression<'a>, Value)> {
        let (object, name, arguments) = method_call(call)?;
        match (name, &arguments[..]) {
            ("test", [tested]) => Some((tested, self.regular_language(object)?)),
            ("startsWith" | "endsWith" | "includes", [Expression::StringLiteral(part)]) => {
                Some((object, self.having(&part.value, [name == "startsWith", name == "endsWith"])))
            }
            _ => None,
        }
    }

    /// The same for a comparison such as `text.charAt(0) === "a"` or `text.indexOf("a") === 0`.
    pub(super) fn part_test(
        &self,
        left: &'a Expression<'a>,
        right: &Expression<'a>,
    ) -> Option<(&'a Expression<'a>, Value)> {
        let (object, name, arguments) = match left {
            Expression::ComputedMemberExpression(it) if !it.optional => (&it.object, "charAt", vec![&it.expression]),
            _ => method_call(left)?,
        };
        let numbers = arguments.iter().map(|it| integer(it)).collect::<Option<Vec<_>>>().unwrap_or_default();
        let (part, is_start) = match (name, right, &arguments[..]) {
            ("indexOf", _, [Expression::StringLiteral(part)]) if integer(right) == Some(0) => (part.value, true),
            (_, Expression::StringLiteral(part), _) => {
                let length = part.value.encode_utf16().count() as i64;
                match (name, &numbers[..]) {
                    ("charAt" | "at", [0]) if length == 1 => (part.value, true),
                    ("slice" | "substring", &[0, end]) if end == length => (part.value, true),
                    ("at", [-1]) if length == 1 => (part.value, false),
                    ("slice", &[start]) if start == -length && length > 0 => (part.value, false),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some((object, self.having(&part, [is_start, !is_start])))
    }

    /// What a constant is set to, or else the expression itself.
    pub(super) fn aliased<'e>(&'e self, expression: &'e Expression<'a>) -> &'e Expression<'a> {
        let constant = || self.survey.constant(self.symbol(expression.get_identifier_reference()?)?);
        constant().unwrap_or(expression)
    }

    /// The strings that a literal accepts, or a constant that is one.
    fn regular_language(&self, expression: &Expression<'a>) -> Option<Value> {
        let Expression::RegExpLiteral(literal) = self.aliased(expression) else { return None };
        let (pattern, symbol) = (literal.regex.pattern.text.as_str(), |text: &str| self.types.store().symbol(text));
        let source = regex::tested(pattern, &literal.regex.flags.to_string())?;
        let whole = if pattern.contains('|') { format!("({pattern})") } else { pattern.to_owned() };
        let start = whole.strip_prefix('^').map_or_else(|| format!(".*{whole}"), str::to_owned);
        let written = start.strip_suffix('$').map_or_else(|| format!("{start}.*"), str::to_owned);
        Some(self.types.make(Type::Regex(symbol(&written), symbol(&source))))
    }

    /// The type of a literal: what it matches, its flags, and the function that may replace a match.
    pub(super) fn matcher(&self, literal: &RegExpLiteral) -> Value {
        let (types, text) = (self.types, self.types.make(Type::Str));
        let capture = |is_sure| if is_sure { text } else { types.union([text, types.base("Undefined")]) };
        let captures =
            Vec::from_iter([true].into_iter().chain(regex::groups(&literal.regex.pattern.text)).map(capture));
        let given = types.row(&[&captures[..], &[types.base("Num"), text]].concat());
        let top = types.make(Type::Top);
        let replacer = types.make(Type::Function(top, given, top, types.plain("toString")));
        let flags = types.text(&literal.regex.flags.to_string());
        types.global("Matcher", &[types.make(Type::Tuple(types.row(&captures))), flags, replacer])
    }
}
