//! Which indexes an array is known to have. At any other, the check takes it on trust that there is an element.

use isopath_engine::Value;
use oxc_ast::ast::*;
use oxc_semantic::SymbolId;

use super::Lowerer;
use super::flow::{Flow, Path};
use crate::annotated::{member_name, whole_number};

/// A test of a length shows at most so many indexes.
const MAX_SHOWN: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Index {
    At(u32),
    /// A variable that only counts up from a whole number.
    Counter(SymbolId),
    /// No index, but a mark that is lost if the path may change.
    Watch(usize),
}

impl<'a> Lowerer<'a> {
    /// The path of `array.length`.
    fn length(&self, expression: &Expression<'a>) -> Option<Path<'a>> {
        self.path(expression).filter(|path| path.1.last() == Some(&"length"))
    }

    fn counter(&self, expression: &Expression) -> Option<Index> {
        let symbol = self.symbol(expression.get_identifier_reference()?)?;
        self.survey.counters.contains(&symbol).then_some(Index::Counter(symbol))
    }

    /// Notes what is known where `small < large`, or else where `small <= large`.
    pub(super) fn note_order(
        &self,
        flow: &mut Flow<'a>,
        small: &Expression<'a>,
        large: &Expression<'a>,
        is_strict: bool,
    ) {
        let Some(length) = self.length(large) else { return };
        let shown = whole_number(small).map_or(0, |count| count.saturating_add(is_strict.into()).min(MAX_SHOWN));
        let indexes = (0..shown).map(Index::At).chain(self.counter(small).filter(|_| is_strict));
        flow.indexes.extend(indexes.map(|index| (length.clone(), index)));
    }

    /// Notes what is known where the expression is not zero.
    pub(super) fn note_length(&self, flow: &mut Flow<'a>, tested: &Expression<'a>) {
        flow.indexes.extend(self.length(tested).map(|length| (length, Index::At(0))));
    }

    /// Lets the rules warn if the member is an array's element that no test has shown to be there.
    pub(super) fn note_index(&mut self, member: &MemberExpression<'a>, [term, object]: [Value; 2], is_write: bool) {
        let MemberExpression::ComputedMemberExpression(access) = member else { return };
        let (key, position) = (&access.expression, whole_number(&access.expression));
        let length =
            self.path(&access.object).map(|Path(root, members)| Path(root, [members, vec!["length"]].concat()));
        let is_last = |it: &BinaryExpression<'a>| {
            it.operator == BinaryOperator::Subtraction
                && whole_number(&it.right) == Some(1)
                && self.length(&it.left) == length
        };
        let index = match key {
            Expression::BinaryExpression(it) if is_last(it) => Some(Index::At(0)),
            _ => position.map(Index::At).or_else(|| self.counter(key)),
        };
        let is_known = length.clone().zip(index).is_some_and(|known| self.flow.indexes.contains(&known));
        let adds_one = position == Some(0) || length.is_some() && self.length(key) == length;
        let is_harmless = if is_write { adds_one } else { self.harmless == access.span };
        if !is_known && !is_harmless && member_name(member).is_none_or(|name| name.parse::<u32>().is_ok()) {
            self.builder.facts.add("indexes", &[term, object, position.unwrap_or(Value::MAX)]);
        }
    }
}
