//! Written types. This is no type checker: it reads names, unions, containers and callables, and drops other type arguments.

use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind};
use ruff_python_ast::{Expr, Operator};
use ruff_python_parser::typing::parse_type_annotation;

use super::{INSTANCE, Lowerer};
use crate::python::span;

/// The depth of the text in a string is not estimated, so its length is bounded.
const MAX_QUOTED_BYTES: u32 = 1000;

const SEQUENCES: &str = "list List set Set frozenset FrozenSet tuple Tuple deque Deque Sequence MutableSequence Collection \
    AbstractSet Iterable Iterator Generator AsyncIterable AsyncIterator AsyncGenerator";
const MAPPINGS: &str = "dict Dict defaultdict DefaultDict OrderedDict Mapping MutableMapping";

/// What `table[key]` and `with manager` give, in the types of the standard library.
const ITEM: &str = "$item";
pub(super) const ENTERED: &str = "$entered";
pub(super) const AWAITED: &str = "$value";

impl Lowerer<'_> {
    /// `None` for a type that says nothing.
    pub(super) fn ty(&mut self, written: &Expr) -> Option<Id> {
        match self.standard_name(written) {
            Some("Any" | "object" | "Final" | "ClassVar") => return None,
            Some("Self") => return Some(self.scripts.ids.builtin("declared this")),
            _ if written.is_none_literal_expr() => return None,
            _ => {}
        }
        let text = self.source.get(span(written).start as usize..span(written).end as usize)?;
        if let Some(&node) = self.types.get(text) {
            return Some(node);
        }
        let shown = written.as_string_literal_expr().and_then(|it| it.as_single_part_string());
        let node = self.node(Kind::Place, text, shown.map_or(span(written), |it| span(it.content_range())));
        self.types.insert(text, node);
        self.describe(node, written);
        Some(node)
    }

    fn describe(&mut self, node: Id, written: &Expr) {
        match written {
            Expr::StringLiteral(it) if span(it).size() <= MAX_QUOTED_BYTES => {
                parse_type_annotation(it, self.source).iter().for_each(|it| self.describe(node, it.expression()))
            }
            Expr::BinOp(it) if it.op == Operator::BitOr => {
                [&it.left, &it.right].into_iter().for_each(|part| self.describe(node, part))
            }
            Expr::Subscript(it) if let Some(generic) = self.standard_name(&it.value) => {
                let arguments = it.slice.as_tuple_expr().map_or(std::slice::from_ref(&*it.slice), |tuple| &tuple.elts);
                self.describe_generic(node, generic, arguments)
            }
            Expr::NoneLiteral(_) => {}
            other => {
                let instance = self.instance(other);
                self.with_part(node, instance)
            }
        }
    }

    pub(super) fn instance(&mut self, class: &Expr) -> Option<Id> {
        self.value(class).map(|class| self.select(class, INSTANCE))
    }

    fn describe_generic(&mut self, node: Id, generic: &str, arguments: &[Expr]) {
        let is_among = |names: &str| names.split_ascii_whitespace().any(|it| it == generic);
        if !is_among("Optional Union Annotated Final ClassVar Required NotRequired") {
            self.with_part(node, None);
        }
        match (generic, arguments) {
            ("Optional" | "Union", parts) => parts.iter().for_each(|part| self.describe(node, part)),
            ("Annotated" | "Final" | "ClassVar" | "Required" | "NotRequired", [first, ..]) => {
                self.describe(node, first)
            }
            ("type" | "Type", [class]) => {
                let class = self.value(class);
                self.also(node, class)
            }
            ("tuple" | "Tuple", parts) if !parts.iter().any(Expr::is_ellipsis_literal_expr) => {
                parts.iter().enumerate().for_each(|(index, part)| self.contains(node, &index.to_string(), part))
            }
            ("Awaitable" | "Coroutine" | "Future" | "Task", [.., result]) => self.contains(node, AWAITED, result),
            ("Callable", [parameters, result]) => self.callable(node, parameters, result),
            (_, [value, ..]) if generic.ends_with("ContextManager") => self.contains(node, ENTERED, value),
            (_, [element, ..]) if is_among(SEQUENCES) => self.holds(node, element, element),
            (_, [key, value]) if is_among(MAPPINGS) => self.holds(node, key, value),
            _ => {}
        }
    }

    pub(super) fn contains(&mut self, node: Id, slot: &str, written: &Expr) {
        let ty = self.ty(written);
        self.member(node, slot, ty);
    }

    /// A loop meets the `element`, and a subscript the `item`.
    fn holds(&mut self, node: Id, element: &Expr, item: &Expr) {
        if let Some(element) = self.ty(element) {
            self.state(Fact::DeclaredMember, &[node, self.scripts.ids.key(Key::Index), element]);
        }
        self.contains(node, ITEM, item);
    }

    fn callable(&mut self, node: Id, parameters: &Expr, result: &Expr) {
        let function = self.node(Kind::Function, "Callable", span(parameters));
        self.member(node, "$call", Some(function));
        for (position, parameter) in (0..).zip(parameters.as_list_expr().into_iter().flatten()) {
            self.ty(parameter)
                .into_iter()
                .for_each(|ty| self.state(Fact::DeclaredParameter, &[function, position, ty]));
        }
        self.ty(result).into_iter().for_each(|ty| self.state(Fact::DeclaredResult, &[function, ty]));
    }
}
