//! Arrows and their heaps.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::ABSENT;
use isopath_vocabulary::refined::{NOT_A_TUPLE, Node, Signature, role};

use super::{Elaborator, Position, ill_formed};
use crate::refined::{Arrow, Cell, Content, Meaning, Name, Parsed, Same};

/// What a function may rely on with no annotation: each location and link, with the type that it keeps.
pub(in crate::refined) type Frame = Vec<([Value; 2], Value)>;

/// The names that an arrow binds, with its variables.
pub(in crate::refined) type Names<'a> = Vec<(Value, Meaning<'a>)>;

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn arrow(&mut self, arrow: &'a Arrow) -> Parsed<Value> {
        let (logic, (mut signature, names)) = (self.logic, self.signature(arrow)?);
        let is_callback = |[_, term]: [Value; 2]| matches!(logic.get(term), Node::Arrow(..));
        let takes_callback = signature.parameters.iter().flat_map(|&it| logic.typings(it)).any(is_callback);
        if self.position == Position::Unknown {
            (self.frame)().into_iter().for_each(|(cell, ty)| signature.keep_invariant(logic, cell, ty));
        }
        if matches!(self.position, Position::Unknown | Position::Callback)
            || self.position == Position::Assumed && takes_callback
        {
            signature.keep_frozen(logic, logic.every_weak());
        }
        self.names.push((signature.arrow(logic), names));
        Ok(signature.arrow(logic))
    }

    pub fn signature(&mut self, arrow: &'a Arrow) -> Parsed<(Signature, Names<'a>)> {
        self.binder(|this| {
            let (logic, level) = (this.logic, this.level);
            let mut names = this.quantifiers(arrow);
            names.iter().for_each(|(text, meaning)| this.scope.bind(*text, meaning.clone()));
            let arity = if arrow.is_tuple { arrow.parameters.len() as u32 } else { NOT_A_TUPLE };
            let (types, locations) = (arrow.types.len() as u32, arrow.locations.len() as u32);
            let mut signature = Signature { types, locations, ..Signature::new(logic, arity) };

            let (before, argument) =
                (this.places(&arrow.before, role::BEFORE, &mut names)?, this.hole(role::ARGUMENT, 0));
            let [inward, outward] = match this.position {
                Position::Definition | Position::Unknown => [Position::Unknown; 2],
                Position::Assumed => [Position::Callback, Position::Assumed],
                Position::Callback => [Position::Callback; 2],
            };
            this.position = inward;
            signature.parameters = match &arrow.parameters[..] {
                [only] if !arrow.is_tuple => vec![this.satisfies(&only.ty, argument)?],
                components => this.components(components, argument)?,
            };
            if let Some(ty) = &arrow.others {
                let other = logic.select(argument, signature.key_of_others(logic));
                signature.parameters.push(logic.or(logic.is(other, ABSENT), this.satisfies(ty, other)?));
                signature.has_others = true;
            }
            for place in &before {
                this.add_cell(place, None, &mut signature.before, &mut signature.parameters)?;
            }
            this.position = outward;
            this.outputs(arrow, &before, &mut signature)?;

            names.iter_mut().filter_map(|it| it.1.node_mut()).for_each(|node| *node = logic.close(*node, level));
            Ok((signature.map(|node| logic.close(node, level)), names))
        })
    }

    fn quantifiers(&self, arrow: &Arrow) -> Names<'a> {
        let (symbol, argument) = (|text| self.logic.store().symbol(text), self.hole(role::ARGUMENT, 0));
        let types =
            arrow.types.iter().enumerate().map(|(at, it)| (it.text, Meaning::TypeVariable(self.hole(role::TYPE, at))));
        let locations = arrow.locations.iter().enumerate();
        let locations = locations.map(|(at, it)| (it.text, Meaning::Location(self.hole(role::LOCATION, at))));
        let heaps = arrow.heaps.iter().map(|it| it.text).chain([symbol("cur"), symbol("Cur")]);
        let heaps = heaps.map(|text| (text, Meaning::Heap(self.hole(role::HEAP, 0))));
        let parameters = arrow.parameters.iter().enumerate().filter_map(|(index, parameter)| {
            let value = if arrow.is_tuple { self.logic.component(argument, index) } else { argument };
            Some((parameter.name?.text, Meaning::Ghost(value)))
        });
        types.chain(locations).chain(heaps).chain(parameters).collect()
    }

    /// Resolves the cells' locations, and binds their names: all are in scope throughout the world.
    fn places(&mut self, cells: &'a [Cell], role: u32, names: &mut Names<'a>) -> Parsed<Vec<Place<'a>>> {
        let mut places = Vec::<Place>::new();
        for cell in cells {
            let location = self.location(cell.location)?;
            if places.iter().any(|other| other.location == location) {
                return ill_formed(cell.location.span, format!("the heap has `{}` twice", self.text(cell.location)));
            }
            let place = self.place(cell, location, role, &places);
            if let Content::Typed { name: Some(name), .. } = cell.content {
                self.scope.bind(name.text, Meaning::Ghost(place.content));
                names.push((name.text, Meaning::Ghost(place.content)));
            }
            places.push(place);
        }
        Ok(places)
    }

    fn place(&self, cell: &'a Cell, location: Value, role: u32, earlier: &[Place]) -> Place<'a> {
        let fixed = self.fixed(cell, location);
        let content = fixed.unwrap_or_else(|| self.hole(role, earlier.iter().filter(|it| !it.is_fixed).count()));
        Place { cell, location, content, is_fixed: fixed.is_some() }
    }

    /// The value at a location that never changes: a native prototype, or the cell of a variable that is never assigned.
    fn fixed(&self, cell: &Cell, location: Value) -> Option<Value> {
        let variable = self.text(cell.location).strip_prefix('&').map(|name| self.logic.store().symbol(name));
        let constant = |text| self.scope.variable(Name { text, id: Name::ANY });
        let constant = variable.and_then(constant).filter(|it| it.0 == Some(location)).and_then(|it| it.1);
        constant.or(self.heap.get(location).filter(|slot| slot.is_fixed).map(|slot| slot.value))
    }

    fn outputs(&mut self, arrow: &'a Arrow, before: &[Place<'a>], signature: &mut Signature) -> Parsed<()> {
        let (mut after, mut results) = (self.places(&arrow.after, role::AFTER, &mut Vec::new())?, Vec::new());
        // A loop keeps the types of the cells that its output heap omits.
        let rest = arrow.rest.or(arrow.result.is_none().then_some(Same::Type));
        let written = after.len();
        for input in before.iter().filter(|_| rest.is_some()) {
            if after.iter().all(|place| place.location != input.location) {
                after.push(self.place(input.cell, input.location, role::AFTER, &after));
            }
        }
        for (index, place) in after.iter().enumerate() {
            let same = match place.cell.content {
                _ if index >= written => rest,
                Content::Same(same) => Some(same),
                _ => None,
            };
            match (same, before.iter().find(|input| input.location == place.location)) {
                (Some(same), Some(input)) => {
                    let kept = (same == Same::Exact).then_some(input.content);
                    self.add_cell(&Place { cell: input.cell, ..*place }, kept, &mut signature.after, &mut results)?;
                }
                (Some(_), None) => {
                    return ill_formed(place.cell.location.span, "the input heap lacks this location".to_owned());
                }
                (None, _) => self.add_cell(place, None, &mut signature.after, &mut results)?,
            }
        }
        if let Some(result) = &arrow.result {
            results.push(self.satisfies(result, self.hole(role::RESULT, 0))?);
        }
        signature.result = self.logic.all(results);
        Ok(())
    }

    /// A fixed location needs no cell, so what is said of it goes to `conditions`.
    fn add_cell(
        &mut self,
        place: &Place<'a>,
        kept: Option<Value>,
        cells: &mut Vec<Value>,
        conditions: &mut Vec<Value>,
    ) -> Parsed<()> {
        let (logic, word) = (self.logic, place.cell.location);
        match (&place.cell.content, matches!(logic.get(place.location), Node::Weak(_))) {
            (Content::State(thawed), true) => cells.push(logic.make(Node::State(place.location, self.link(*thawed)?))),
            (Content::Typed { ty, is_invariant, link, .. }, false) => {
                let condition = match kept {
                    Some(old) => logic.equal(place.content, old),
                    None => self.satisfies(ty, place.content)?,
                };
                match place.is_fixed {
                    true => conditions.push(condition),
                    false => cells.push(logic.make(Node::Cell(
                        (*is_invariant).into(),
                        place.location,
                        self.link(*link)?,
                        condition,
                    ))),
                }
            }
            (_, true) => return ill_formed(word.span, "a weak location is `frzn` or `thwd`".to_owned()),
            (_, false) => return ill_formed(word.span, "a strong location needs a type here".to_owned()),
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Place<'a> {
    cell: &'a Cell,
    location: Value,
    content: Value,
    is_fixed: bool,
}
