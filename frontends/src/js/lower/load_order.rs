//! Which of a module's exports are not there yet while the modules that it imports run.

use isopath_engine::Value;
use isopath_vocabulary::Id;
use oxc_semantic::{SymbolFlags, SymbolId};
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::script::Val;

/// For each key of `exports`, the site that first sets it, unless a `require` comes after that.
#[derive(Default)]
pub(super) struct LateExports {
    sites: FxHashMap<Value, Option<Id>>,
}

impl Lowerer<'_> {
    pub(super) fn note_required(&mut self) {
        if self.enclosing.is_empty() {
            self.own.late_exports.sites.values_mut().for_each(|site| *site = None);
        }
    }

    /// `module.exports = …` sets every key.
    pub(super) fn note_export(&mut self, site: Id, base: Val, key: Value) {
        let key = match () {
            _ if self.is_wrapper("exports", base) => key,
            _ if self.is_wrapper("module", base) && key == self.symbol("exports") => self.known.any_key,
            _ => return,
        };
        self.own.late_exports.sites.entry(key).or_insert(self.enclosing.is_empty().then_some(site));
    }

    pub(super) fn note_late_exports(&mut self) {
        let sites = std::mem::take(&mut self.own.late_exports.sites);
        let has_early = sites.values().any(Option::is_none);
        for (key, site) in sites.into_iter().filter_map(|(key, site)| Some((key, site?))) {
            if key != self.known.any_key || !has_early {
                self.note("late_export", &[self.body.id, key, site]);
            }
        }
    }

    /// All imports run before an ES module's own code, and only its functions are there by then.
    pub(super) fn note_exported_variable(&mut self, name: &str, symbol: SymbolId) {
        let flags = self.own.scoping.symbol_flags(symbol);
        if flags.intersects(SymbolFlags::BlockScopedVariable | SymbolFlags::Class) && !self.own.local_imports.is_empty()
        {
            let declaration = self.mark(("export", name), self.own.scoping.symbol_span(symbol));
            self.note("late_export", &[self.body.id, self.named_key(name), declaration]);
        }
    }
}
