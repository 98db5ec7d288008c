//! Strings, as far as they may be keys or the names of modules.

use isopath_vocabulary::{Id, Kinds};
use ruff_python_ast::{Expr, ExprAttribute, ExprCall, FStringPart, InterpolatedStringElement, Operator};

use super::Lowerer;
use crate::Span;
use crate::python::span;
use crate::script::Val;

pub(super) enum Piece<'a> {
    Text(String),
    Value(&'a Expr),
}

/// What a string is put together from, by `+`, `%`, `format` or an f-string. Any other expression is one piece.
pub(super) fn pieces(expression: &Expr) -> Vec<Piece<'_>> {
    let text = |it: &Expr| it.as_string_literal_expr().map(|it| it.value.to_str().to_owned());
    let filled = |template: String, hole: &str, values: &'_ [Expr]| -> Option<Vec<(String, usize)>> {
        let parts = Vec::from_iter(template.split(hole));
        let is_plain = parts.len() == values.len() + 1 && parts.iter().all(|it| !it.contains(['%', '{', '}']));
        is_plain.then(|| parts.into_iter().map(str::to_owned).zip(0..).collect())
    };
    let (parts, values) = match expression {
        Expr::StringLiteral(it) => return vec![Piece::Text(it.value.to_str().to_owned())],
        Expr::FString(it) => return it.value.iter().flat_map(interpolated).collect(),
        Expr::BinOp(it) if it.op == Operator::Add && is_text(expression) => {
            return pieces(&it.left).into_iter().chain(pieces(&it.right)).collect();
        }
        Expr::BinOp(it)
            if it.op == Operator::Mod
                && let Some(template) = text(&it.left) =>
        {
            let values = it.right.as_tuple_expr().map_or(std::slice::from_ref(&*it.right), |tuple| &tuple.elts);
            (filled(template, "%s", values), values)
        }
        Expr::Call(call) if let Some(template) = format_template(call).and_then(text) => {
            (filled(template, "{}", &call.arguments.args), &call.arguments.args[..])
        }
        _ => (None, &[][..]),
    };
    let Some(parts) = parts.filter(|_| !values.iter().any(Expr::is_starred_expr)) else {
        return vec![Piece::Value(expression)];
    };
    let piece = |(text, index): (String, usize)| {
        [(!text.is_empty()).then_some(Piece::Text(text)), values.get(index).map(Piece::Value)]
    };
    parts.into_iter().flat_map(piece).flatten().collect()
}

fn interpolated(part: &FStringPart) -> Vec<Piece<'_>> {
    fn collect<'a>(element: &'a InterpolatedStringElement, into: &mut Vec<Piece<'a>>) {
        match element {
            InterpolatedStringElement::Literal(it) => into.push(Piece::Text(it.value.to_string())),
            InterpolatedStringElement::Interpolation(it) => {
                into.push(Piece::Value(&it.expression));
                it.format_spec.iter().flat_map(|it| &it.elements).for_each(|inner| collect(inner, into));
            }
        }
    }
    let mut all = Vec::new();
    match part {
        FStringPart::Literal(it) => all.push(Piece::Text(it.value.to_string())),
        FStringPart::FString(it) => it.elements.iter().for_each(|element| collect(element, &mut all)),
    }
    all
}

fn format_template(call: &ExprCall) -> Option<&Expr> {
    let method = call
        .func
        .as_attribute_expr()
        .filter(|it| it.attr.as_str() == "format" && call.arguments.keywords.is_empty())?;
    Some(&method.value)
}

/// Whether it is plainly a string. Only the ends of a long sum are looked at.
pub(super) fn is_text(expression: &Expr) -> bool {
    let is_literal = |it: &Expr| matches!(it, Expr::StringLiteral(_) | Expr::FString(_));
    match expression {
        Expr::BinOp(it) if it.op == Operator::Add => {
            let inner = it.left.as_bin_op_expr().filter(|it| it.op == Operator::Add);
            [&it.left, &it.right]
                .into_iter()
                .chain(inner.into_iter().flat_map(|it| [&it.left, &it.right]))
                .any(|it| is_literal(it))
        }
        Expr::BinOp(it) => it.op == Operator::Mod && is_literal(&it.left),
        other => is_literal(other),
    }
}

/// The elements of a list or a tuple of nothing but strings.
pub(super) fn literal_strings(list: &Expr) -> Option<Vec<&str>> {
    let elements = list.as_list_expr().map(|it| &it.elts).or(list.as_tuple_expr().map(|it| &it.elts))?;
    elements.iter().map(|it| Some(it.as_string_literal_expr()?.value.to_str())).collect()
}

impl<'a> Lowerer<'a> {
    pub(super) fn string_literal(&mut self, text: &str) -> Val {
        if !self.is_model {
            self.note_module_name(text);
        }
        self.string(text)
    }

    /// For an expression that `is_text`.
    pub(super) fn built_string(&mut self, expression: &'a Expr) -> Val {
        let all = pieces(expression);
        if let ([Piece::Value(_)], Expr::BinOp(it)) = (&all[..], expression) {
            let (_, values) = (self.expression(&it.left), self.expression(&it.right));
            let element = it.right.is_tuple_expr().then(|| self.element(values));
            return self.text(vec![element.unwrap_or(values)]);
        }
        let lower = |piece| match piece {
            Piece::Text(text) => self.string(&text),
            Piece::Value(value) => self.expression(value),
        };
        let values = Vec::from_iter(all.into_iter().map(lower));
        let start = if values.first().is_some_and(|it| self.literal_text(*it).is_some()) {
            None
        } else {
            Some(self.string(""))
        };
        let whole =
            start.into_iter().chain(values).reduce(|left, right| self.sum(left, right)).unwrap_or(self.known.string);
        self.output.notes.combinations.push((whole.node, span(expression)));
        whole
    }

    /// `"visit_{}".format(kind)` and `"add subtract".split()`
    pub(super) fn string_method(&mut self, call: &'a ExprCall) -> Option<Val> {
        let method = call.func.as_attribute_expr()?;
        let text = method.value.as_string_literal_expr()?.value.to_str();
        (method.attr.as_str() == "split" && call.arguments.is_empty()).then(|| {
            let words = Vec::from_iter(text.split_whitespace().map(|word| self.string(word)));
            self.array_of("split", &words, span(call))
        })
    }

    pub(super) fn unless_string(&mut self, value: Val) -> Val {
        let node = self.node(("other", self.label(value)));
        self.assign(node, value.only(!Kinds::STRING));
        node.into()
    }

    /// The parts keep the spelling of the whole, in doubt, and rules/python/modules.dl picks from that.
    pub(super) fn keep_dotted_name(&mut self, site: Id, whole: Val, at: Span) {
        let part = self.choice("part", &[whole.only(Kinds::STRING), self.ids.builtin("inexact").into()]);
        let parts = self.list_of("parts", part, at);
        self.assign(site, parts);
    }
}

/// As `path.rsplit(".", 1)` does.
pub(super) fn cuts_dotted_name(call: &ExprCall, method: &ExprAttribute) -> bool {
    let separator = call.arguments.args.first().and_then(Expr::as_string_literal_expr).map(|it| it.value.to_str());
    matches!(method.attr.as_str(), "rsplit" | "split" | "rpartition" | "partition")
        && matches!(separator, Some("." | ":"))
}
