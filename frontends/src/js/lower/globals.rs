//! Names that a script does not declare, and those that it declares for the other scripts of a page.

use isopath_engine::sources::Request;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Part};
use oxc_ast::ast::Expression;

use super::Lowerer;
use crate::js::conventions::{GLOBAL_TYPES, WEB_GLOBALS};
use crate::js::requests::GLOBALS;
use crate::script::{Effect, Home, Ssa, Val};

impl Lowerer<'_> {
    pub(super) fn is_free(&self, name: &str) -> bool {
        self.own.scoping.root_unresolved_references().contains_key(name)
    }

    /// Whether it is written as that path, such as `Array.prototype`, from a name that the script does not declare.
    pub(super) fn is_global_path(&self, value: &Expression, path: &str) -> bool {
        match (value, path.rsplit_once('.')) {
            (Expression::Identifier(name), None) => self.is_global(name, path),
            (Expression::StaticMemberExpression(it), Some((start, last))) => {
                it.property.name == last && self.is_global_path(&it.object, start)
            }
            _ => false,
        }
    }

    /// Whether nothing shows that the script is a module of either kind.
    pub(super) fn is_classic(&self) -> bool {
        !self.own.wrapper.is_empty() && !["require", "exports"].iter().any(|it| self.is_free(it))
    }

    pub(super) fn free_name(&mut self, name: &str) -> Val {
        let (base, key) = (self.known.global.node, self.ids.key(Key::name(name)));
        let node = self.node(("load", 0u32, name));
        self.emit("free_name", [node, key]);
        self.effect(Effect::Load { node, base, key });
        node.into()
    }

    /// Asks for the declarations of the language's types, and of the globals of the hosts that the script seems to use.
    pub(super) fn request_globals(&mut self) {
        // A list's first name stands for all, so that using one more changes no request.
        let lists = GLOBAL_TYPES.iter().map(|it| it.0).chain([WEB_GLOBALS]);
        let used = lists.filter(|names| names.split(' ').any(|name| self.is_free(name)));
        for name in Vec::from_iter(used.filter_map(|names| names.split(' ').next()).chain([""])) {
            self.need(Request { specifier: name.to_owned(), kind: GLOBALS });
        }
    }

    /// States the variables that are globals if a page loads this as a classic script.
    pub(super) fn state_top_level(&mut self) {
        let scoping = self.own.scoping;
        for symbol in scoping.iter_bindings_in(scoping.root_scope_id()) {
            let (flags, name) = (scoping.symbol_flags(symbol), scoping.symbol_name(symbol));
            let node: Id = match self.variables[symbol.index()].home {
                _ if !flags.is_value() || flags.is_import() || flags.is_ambient() => continue,
                Home::Fixed(node) | Home::Cell(node) => node,
                Home::Property(object, key) => self.ids.part(object, Part::Cell, key),
                Home::None => {
                    let (node, last) = (self.node(("variable", name)), self.read_variable(symbol));
                    self.assign(node, last);
                    node
                }
            };
            self.state("top_level", &[self.body.id, self.ids.key(Key::name(name)), node]);
        }
    }

    /// `var App = App || {}` tests for what another script has declared, unless this one is meant for Node.
    pub(super) fn expect_global(&mut self, tested: &Expression) {
        let Some(name) = tested.get_identifier_reference().filter(|_| self.enclosing.is_empty()) else { return };
        if let Some(symbol) =
            self.resolve(name).filter(|&it| (self.is_classic() || self.own.form.is_page) && self.is_unset(it))
            && self.own.scoping.symbol_flags(symbol).is_function_scoped_declaration()
            && let Ssa::Slot(slot) = self.variables[symbol.index()].ssa
        {
            let earlier = self.free_name(&name.name);
            let value = self.choice(("earlier", name.name.as_str()), &[self.known.undefined, earlier]);
            self.set_slot(slot, value);
        }
    }
}
