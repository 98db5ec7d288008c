//! Uses of a `let`, a `const` or a class before its declaration has run, and assignments to constants.

use isopath_vocabulary::{Id, Kind};
use oxc_ast::ast::IdentifierReference;
use oxc_semantic::{SymbolFlags, SymbolId};
use oxc_span::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::script::{Actual, Home, Need, Val, hash};

/// What a function does before it first waits, in order.
#[derive(Clone, Copy)]
enum Deed {
    /// It calls a function by its name, or hands it to a method that calls it at once.
    ///
    /// If it `chooses`, it does more than hand its own arguments on, and so may keep the callee from a branch.
    Call {
        site: Id,
        callee: Id,
        chooses: bool,
    },
    /// It uses a variable of a function around it, which is not initialised where this one is written.
    Use {
        site: Id,
        symbol: SymbolId,
    },
    Initialise(SymbolId),
}

#[derive(Default)]
pub(super) struct DeadZones {
    initialised: FxHashSet<SymbolId>,
    /// Each with whether a test of a parameter comes before it.
    deeds: FxHashMap<Id, Vec<(Deed, bool)>>,
    /// The functions that have a variable which a closure may use too early.
    at_risk: FxHashSet<usize>,
    declarations: FxHashMap<SymbolId, Id>,
}

impl Lowerer<'_> {
    fn does(&mut self, deed: Deed) {
        let is_optional = self.body.env.mentions.iter().any(|it| self.body.own.parameters.contains(&it.name));
        self.own.dead_zones.deeds.entry(self.body.id).or_default().push((deed, is_optional));
    }

    /// Whether the present place may run in the very call that has started its function.
    fn runs_at_once(&self) -> bool {
        let own = &self.body.own;
        !own.has_waited && own.generator.is_none() && !own.is_probing && !self.body.env.dead && !self.is_model
    }

    /// A condition on a variable that changes may keep the present place from running until all is set up.
    fn is_behind_flag(&self) -> bool {
        self.body.env.mentions.iter().any(|mention| self.own.changing.contains(&mention.name))
    }

    pub(super) fn note_initialised(&mut self, symbol: SymbolId) {
        if self.own.dead_zones.initialised.insert(symbol) && self.variables[symbol.index()].read_by_closure {
            self.does(Deed::Initialise(symbol));
        }
    }

    pub(super) fn note_immediate_call(&mut self, site: Id, callee: Val, arguments: &[Actual]) {
        if self.runs_at_once() && self.ids.scope(callee.node).is_some() && !self.is_behind_flag() {
            let chooses = arguments.iter().any(|&(Actual::One(it) | Actual::Spread(it))| !self.is_parameter(it.node));
            self.does(Deed::Call { site, callee: callee.node, chooses });
        }
    }

    pub(super) fn note_use(&mut self, identifier: &IdentifierReference, symbol: SymbolId) {
        let flags = self.own.scoping.symbol_flags(symbol);
        let has_zone = flags.intersects(SymbolFlags::BlockScopedVariable | SymbolFlags::Class)
            && !flags
                .intersects(SymbolFlags::CatchVariable | SymbolFlags::FunctionScopedVariable | SymbolFlags::Function);
        // A component's compiler moves declarations about, and each script of a page starts anew.
        if !has_zone || self.own.dead_zones.initialised.contains(&symbol) || self.has_glue() || self.is_model {
            return;
        }
        let owner = self.variables[symbol.index()].owner;
        if self.is_in_scope(owner) {
            let (site, declaration) = (self.certain_site(identifier), self.declaration_mark(symbol));
            self.note("dead_zone", &[site, declaration]);
        } else if self.runs_at_once() && !self.is_behind_flag() {
            let site = self.certain_site(identifier);
            self.own.dead_zones.at_risk.insert(owner);
            self.does(Deed::Use { site, symbol });
        }
    }

    pub(super) fn note_assignment(&mut self, identifier: &IdentifierReference, symbol: SymbolId) {
        let flags = self.own.scoping.symbol_flags(symbol);
        // A compiler turns an assignment in markup into one to what the constant holds.
        if (flags.is_const_variable() || flags.is_import()) && !self.is_in_markup(identifier.span) && !self.is_model {
            let (site, declaration) = (self.certain_site(identifier), self.declaration_mark(symbol));
            self.note("assigns_constant", &[site, declaration]);
        } else {
            self.note_use(identifier, symbol);
        }
    }

    pub(super) fn certain_site(&mut self, identifier: &IdentifierReference) -> Id {
        let site = self.node(("use", identifier.name.as_str()));
        self.note_site(site, Need::Read, identifier.span);
        self.note_certain(site);
        site
    }

    fn declaration_mark(&mut self, symbol: SymbolId) -> Id {
        if let Some(&mark) = self.own.dead_zones.declarations.get(&symbol) {
            return mark;
        }
        let span: Span = self.own.scoping.symbol_span(symbol);
        let mark = self.mark(("declaration", hash(self.own.scoping.symbol_name(symbol))), span);
        *self.own.dead_zones.declarations.entry(symbol).or_insert(mark)
    }

    /// At the end of a function, follows its calls to the uses that come before their variable is initialised.
    pub(super) fn note_early_calls(&mut self, scope: usize) {
        if !self.own.dead_zones.at_risk.remove(&scope) {
            return;
        }
        let all = std::mem::take(&mut self.own.dead_zones.deeds);
        // For each function, the call through which it is first reached.
        let (mut callers, mut ready) = (FxHashMap::from_iter([(self.body.id, None)]), FxHashSet::default());
        let mut pending = Vec::from_iter(all.get(&self.body.id).into_iter().flatten().rev().map(|it| (it, None)));
        while let Some((&(deed, _), call)) = pending.pop() {
            match deed {
                Deed::Initialise(symbol) => _ = ready.insert(symbol),
                Deed::Call { site, callee, chooses } => {
                    let callee = self.first_node(callee);
                    if self.ids.kind(callee) == Kind::Function && !callers.contains_key(&callee) {
                        callers.insert(callee, Some(site));
                        let deeds = all.get(&callee).into_iter().flatten().filter(|it| !(chooses && it.1));
                        pending.extend(deeds.rev().map(|it| (it, Some(site))));
                    }
                }
                Deed::Use { site, symbol } if call.is_some() && self.variables[symbol.index()].owner == scope => {
                    if ready.insert(symbol) {
                        let declaration = self.declaration_mark(symbol);
                        self.note("early_use", &[site, declaration]);
                        let caller = |point: &Id| callers.get(&self.ids.scope(*point)?).copied()?;
                        let chain = Vec::from_iter(std::iter::successors(Some(site), caller));
                        chain.windows(2).for_each(|pair| self.note("early_call", &[site, pair[1], pair[0]]));
                    }
                }
                Deed::Use { .. } => {}
            }
        }
        self.own.dead_zones.deeds = all;
    }

    /// A module's top level uses a name that it imports.
    pub(super) fn note_import_use(&mut self, identifier: &IdentifierReference, symbol: SymbolId) {
        if let Home::Property(source, key) = self.variables[symbol.index()].home
            && self.enclosing.is_empty()
            && self.own.scoping.symbol_flags(symbol).is_import()
            && self.own.local_imports.contains(&source)
            && self.runs_at_once()
            && !self.has_glue()
        {
            let site = self.certain_site(identifier);
            self.note("uses_import", &[site, source, key]);
        }
    }
}
