//! The functions with which a model says what Python cannot.

use isopath_vocabulary::{Kind, Kinds};
use ruff_python_ast::ExprCall;

use super::Lowerer;
use crate::python::span;
use crate::script::{Actual, Property, Role, Val};

const NAMES: &str = "_either _element _add _item _set_item _copy_items _instance _coroutine _call_after _escape _leak _objects \
    _arrays _functions _numbers";

impl<'a> Lowerer<'a> {
    pub(super) fn model_intrinsic(&mut self, name: &str, call: &'a ExprCall) -> Option<Val> {
        let mut given = NAMES.split_ascii_whitespace().any(|it| it == name).then(|| self.arguments(&call.arguments))?;
        let values = Vec::from_iter(given.positional.iter().map(|&(Actual::One(it) | Actual::Spread(it))| it));
        match (name, &values[..]) {
            ("_add", &[list, value]) => _ = self.store(list, self.known.index_key, value),
            ("_set_item", &[dictionary, key, value]) => {
                let items = self.items(dictionary);
                self.write(items, Property::Computed(key), value, Role::Value);
            }
            ("_copy_items", &[to, from]) => {
                let (to, from) = (self.items(to), self.items(from));
                self.copy_all(to, from);
            }
            ("_escape", &[value]) => self.escape(value),
            ("_leak", &[value]) => self.raise(value, false),
            ("_call_after", &[function, first, rest]) => {
                given.positional = vec![Actual::Spread(first)];
                let (site, rest) = (self.call_with(function, &given), self.operand(rest));
                self.emit("spread_after", [site, first.node, rest]);
                return Some(site.into());
            }
            _ => return Some(self.model_value(name, &values, call)),
        }
        Some(self.known.null)
    }

    fn model_value(&mut self, name: &str, values: &[Val], call: &ExprCall) -> Val {
        match (name, values) {
            ("_element", &[source]) => self.element(source),
            ("_item", &[dictionary, key]) => {
                let items = self.items(dictionary);
                self.read(items, Property::Computed(key))
            }
            ("_instance", &[class]) => {
                let (site, class) = (self.node("instance"), self.operand(class));
                self.emit("instantiate", [site, class]);
                self.body.has_effects = true;
                site.into()
            }
            ("_coroutine", &[value]) => {
                self.record(Kind::Promise, "coroutine", &[("$value", value)], span(call)).into()
            }
            ("_objects", &[value]) => value.only(Kinds::OBJECT),
            ("_arrays", &[value]) => value.only(Kinds::of(&[Kind::Array])),
            ("_functions", &[value]) => value.only(Kinds::of(&[Kind::Function])),
            ("_numbers", &[value]) => value.only(Kinds::of(&[Kind::Number, Kind::Bare])),
            _ => self.choice("either", values),
        }
    }
}
