//! The places where a program reads, writes or calls, and may throw.

use isopath_vocabulary::{Fact, Id};

use super::guards::MAX_REMEMBERED;
use super::keys::Property;
use super::{Builder, Val, Walk};
use crate::Span;
use crate::script::Site;

/// What an operation needs of its operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Read,
    Write,
    Method,
    Call,
    Iterate,
    /// A read that throws if the property is missing.
    Attribute,
}

/// Where a site is written: as a whole, its object or callee, and its property's name.
#[derive(Clone, Copy)]
pub struct Spans {
    pub span: Span,
    pub operand: Span,
    pub member: Span,
}

impl From<Span> for Spans {
    fn from(span: Span) -> Spans {
        Spans { span, operand: span, member: Span::default() }
    }
}

impl<L: Walk> Builder<'_, L> {
    pub fn note_site(&mut self, node: Id, need: Need, spans: impl Into<Spans>) {
        if !self.is_model {
            let (Spans { span, operand, member }, is_call) = (spans.into(), matches!(need, Need::Method | Need::Call));
            let (function, moment) = (self.body.index, self.body.env.moment);
            self.output.notes.sites.push(Site { node, function, span, operand, member, is_call, moment });
        }
    }

    /// States that the operation at `site` throws unless `operand` meets its need.
    pub fn obligation(&mut self, site: Id, need: Need, operand: Val, key: Option<Property>) {
        let key = if let Some(Property::Named(key)) = key { key } else { self.known.any_key };
        self.rely(site, operand);
        let accessed = &mut self.body.env.accessed;
        if accessed.contains(&operand.node) {
            if matches!(need, Need::Read | Need::Write) {
                self.state(Fact::Repeated, &[site]);
            }
        } else if self.ids.scope(operand.node).is_some() {
            accessed.push(operand.node);
            accessed.drain(..accessed.len().saturating_sub(MAX_REMEMBERED));
        }
        let need = self.symbol(["read", "write", "method", "call", "iterate", "attribute"][need as usize]);
        let row = [site, need, self.whole(operand), operand.kinds.0, key];
        self.state(Fact::Obligation, &row);
    }
}
