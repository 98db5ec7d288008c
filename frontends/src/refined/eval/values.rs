//! Run-time values, and the primitives that need no heap.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Environment;
use crate::refined::Function;

/// A result is printed only so deep, and so wide.
const MAX_SHOWN: [usize; 2] = [4, 20];

pub(super) type Dictionary<'a> = BTreeMap<Rc<str>, Value<'a>>;

#[derive(Clone)]
pub(super) enum Value<'a> {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    Text(Rc<str>),
    Dictionary(Rc<Dictionary<'a>>),
    /// `None` is a hole.
    Array(Rc<Vec<Option<Value<'a>>>>),
    Reference(usize),
    Closure(&'a Function, Environment),
    Primitive(&'a str),
    /// What `fix` gives the function. It is unrolled when its name is evaluated.
    Fixpoint(Rc<Value<'a>>),
}

impl<'a> Value<'a> {
    pub fn is_truthy(&self) -> bool {
        match self {
            Value::Undefined | Value::Null => false,
            Value::Boolean(truth) => *truth,
            Value::Number(number) => *number != 0.0 && !number.is_nan(),
            Value::Text(text) => !text.is_empty(),
            _ => true,
        }
    }

    fn tag(&self) -> &'static str {
        match self {
            Value::Undefined => "undefined",
            Value::Null | Value::Reference(_) => "object",
            Value::Boolean(_) => "boolean",
            Value::Number(_) => "number",
            Value::Text(_) => "string",
            Value::Dictionary(_) => "Dict",
            Value::Array(_) => "Arr",
            Value::Closure(..) | Value::Primitive(_) | Value::Fixpoint(_) => "function",
        }
    }

    /// What it costs to copy.
    pub fn size(&self) -> usize {
        match self {
            Value::Text(text) => text.len(),
            Value::Dictionary(entries) => entries.len(),
            Value::Array(elements) => elements.len(),
            _ => 0,
        }
    }

    pub fn components(&self) -> Vec<Value<'a>> {
        let Value::Dictionary(entries) = self else { return Vec::new() };
        (0..).map_while(|index: usize| entries.get(index.to_string().as_str()).cloned()).collect()
    }

    /// `None` for a value that is nested too deep to compare.
    fn equals(&self, other: &Self, fuel: &mut usize) -> Option<bool> {
        *fuel = fuel.checked_sub(1)?;
        Some(match (self, other) {
            (Value::Undefined, Value::Undefined) | (Value::Null, Value::Null) => true,
            (Value::Boolean(one), Value::Boolean(other)) => one == other,
            (Value::Number(one), Value::Number(other)) => one == other,
            (Value::Text(one), Value::Text(other)) => one == other,
            (Value::Reference(one), Value::Reference(other)) => one == other,
            (Value::Primitive(one), Value::Primitive(other)) => one == other,
            (Value::Closure(one, here), Value::Closure(other, there)) => std::ptr::eq(*one, *other) && here == there,
            (Value::Array(one), Value::Array(other)) => Rc::ptr_eq(one, other),
            (Value::Dictionary(one), Value::Dictionary(other)) => {
                let mut pairs = one.values().zip(other.values());
                Rc::ptr_eq(one, other)
                    || one.keys().eq(other.keys())
                        && pairs.try_fold(true, |all, (one, other)| Some(all && one.equals(other, fuel)?))?
            }
            _ => false,
        })
    }

    pub fn show(&self, depth: usize) -> String {
        let list = |[open, separator, close]: [&str; 3], items: &mut dyn Iterator<Item = String>| {
            let shown = Vec::from_iter(items.take(if depth < MAX_SHOWN[0] { MAX_SHOWN[1] } else { 0 }));
            let rest = (shown.len() < self.size()).then(|| "…".to_owned());
            format!("{open}{}{close}", Vec::from_iter(shown.into_iter().chain(rest)).join(separator))
        };
        match self {
            Value::Undefined => "undefined".to_owned(),
            Value::Null => "null".to_owned(),
            Value::Boolean(truth) => truth.to_string(),
            Value::Number(number) => (number + 0.0).to_string().replace("inf", "Infinity"),
            Value::Text(text) => format!("\"{text}\""),
            Value::Dictionary(entries) => list(
                ["{", "; ", "}"],
                &mut entries.iter().map(|(key, value)| format!("\"{key}\" = {}", value.show(depth + 1))),
            ),
            Value::Array(elements) => list(
                ["<", ", ", ">"],
                &mut elements.iter().map(|it| it.as_ref().map_or(String::new(), |it| it.show(depth + 1))),
            ),
            Value::Reference(_) => "<reference>".to_owned(),
            _ => "<function>".to_owned(),
        }
    }
}

/// `None` if the primitive is not defined on the argument.
pub(super) fn operate<'a>(name: &str, argument: &Value<'a>) -> Option<Value<'a>> {
    use Value::{Boolean, Number, Text};
    let is_in_order = |order: Option<std::cmp::Ordering>| {
        let holds = |order: std::cmp::Ordering| {
            if order.is_eq() { name.ends_with('e') } else { order.is_lt() == name.starts_with("js_l") }
        };
        Boolean(order.is_some_and(holds))
    };
    Some(match (name, argument, &argument.components()[..]) {
        ("js_typeof", ..) => Text(argument.tag().into()),
        ("js_not", ..) => Boolean(!argument.is_truthy()),
        ("js_uminus", Number(number), _) => Number(-number),
        ("get", _, [Value::Dictionary(entries), Text(key), ..]) => entries.get(key)?.clone(),
        ("mem", _, [Value::Dictionary(entries), Text(key), ..]) => Boolean(entries.contains_key(key)),
        ("js_and" | "js_or", _, [left, right, ..]) => {
            (if left.is_truthy() == (name == "js_and") { right } else { left }).clone()
        }
        ("js_plus", _, [Text(left), Text(right), ..]) => Text(format!("{left}{right}").into()),
        ("js_plus", _, [Number(left), Number(right), ..]) => Number(left + right),
        ("js_minus", _, [Number(left), Number(right), ..]) => Number(left - right),
        ("js_mult", _, [Number(left), Number(right), ..]) => Number(left * right),
        ("js_div", _, [Number(left), Number(right), ..]) => Number(left / right),
        ("js_lt" | "js_le" | "js_gt" | "js_ge", _, [Number(left), Number(right), ..]) => {
            is_in_order(left.partial_cmp(right))
        }
        ("js_lt" | "js_le" | "js_gt" | "js_ge", _, [Text(left), Text(right), ..]) => {
            is_in_order(left.partial_cmp(right))
        }
        ("js_eek", _, [Value::Null | Value::Undefined, Value::Null | Value::Undefined, ..]) => Boolean(true),
        ("js_eek" | "js_threek", _, [left, right, ..]) => Boolean(left.equals(right, &mut 10_000)?),
        _ => return None,
    })
}
