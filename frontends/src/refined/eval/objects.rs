//! The heap at run time: cells, objects and arrays.

use std::rc::Rc;

use super::values::Value;
use super::{Machine, Outcome, Stop, stuck};
use crate::Span;
use crate::refined::Action;

impl<'a> Machine<'a> {
    pub(super) fn allocate(&mut self, content: Value<'a>, prototype: Option<usize>) -> Value<'a> {
        self.heap.push((content, prototype));
        Value::Reference(self.heap.len() - 1)
    }

    pub(super) fn cell(&mut self, span: Span, reference: &Value<'a>) -> Result<&mut Value<'a>, Stop<'a>> {
        match *reference {
            Value::Reference(index) if self.heap[index].1.is_none() => Ok(&mut self.heap[index].0),
            _ => stuck(span, format!("{} is not a simple cell", reference.show(0))),
        }
    }

    fn own(&self, object: usize, key: &Value<'a>) -> Option<Value<'a>> {
        match (&self.heap[object].0, key) {
            (Value::Dictionary(entries), Value::Text(key)) => entries.get(key).cloned(),
            (Value::Array(elements), Value::Text(key)) if &**key == "length" => {
                Some(Value::Number(elements.len() as f64))
            }
            (Value::Array(elements), &Value::Number(index)) if index >= 0.0 => elements.get(index as usize)?.clone(),
            _ => None,
        }
    }

    pub(super) fn access(&mut self, span: Span, action: Action, operands: &[Value<'a>]) -> Outcome<'a> {
        let (object, key, stored) = match operands {
            [Value::Null, ..] => return stuck(span, "a key of null is used"),
            [Value::Reference(object), key, rest @ ..] if action != Action::Set || !rest.is_empty() => {
                (*object, key, rest.first())
            }
            _ => return stuck(span, "an object primitive is not given an object and a key"),
        };
        match (&self.heap[object].0, key) {
            (Value::Dictionary(_) | Value::Array(_), Value::Text(_)) => {}
            (Value::Array(_), Value::Number(index)) if index.fract() == 0.0 => {}
            _ => return stuck(span, format!("{} is not a key that this object can have", key.show(0))),
        }
        if action == Action::Set || action == Action::Delete {
            let stored = stored.filter(|_| action == Action::Set);
            return self
                .write(span, object, key, stored.cloned())
                .map(|()| stored.cloned().unwrap_or(Value::Boolean(true)));
        }
        let chain = Vec::from_iter(std::iter::successors(Some(object), |&object| self.heap[object].1));
        self.spend(chain.len() / 8)?;
        let found = chain.into_iter().find_map(|object| self.own(object, key));
        Ok(if action == Action::Has { Value::Boolean(found.is_some()) } else { found.unwrap_or(Value::Undefined) })
    }

    /// `None` deletes.
    fn write(&mut self, span: Span, object: usize, key: &Value<'a>, stored: Option<Value<'a>>) -> Result<(), Stop<'a>> {
        let (old, is_length) = (self.heap[object].0.size(), matches!(key, Value::Text(key) if &**key == "length"));
        let length = match (key, &stored) {
            _ if !matches!(self.heap[object].0, Value::Array(_)) => old,
            (&Value::Number(index), Some(_)) => old.max((index + 1.0) as usize),
            (Value::Number(_), None) => old,
            (_, &Some(Value::Number(length))) if is_length && length >= 0.0 && length.fract() == 0.0 => length as usize,
            _ => return stuck(span, "an array has only indices, and a whole number as its length"),
        };
        self.spend(length.saturating_sub(old))?;
        match (&mut self.heap[object].0, key, stored) {
            (Value::Dictionary(entries), Value::Text(key), Some(value)) => {
                _ = Rc::make_mut(entries).insert(key.clone(), value)
            }
            (Value::Dictionary(entries), Value::Text(key), None) => _ = Rc::make_mut(entries).remove(key),
            (Value::Array(elements), _, stored) => {
                let elements = Rc::make_mut(elements);
                elements.resize(length, None);
                if let Value::Number(index @ 0.0..) = *key
                    && let Some(element) = elements.get_mut(index as usize)
                {
                    *element = stored;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
