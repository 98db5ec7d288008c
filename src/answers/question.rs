//! The facts that are present only while a question about aliases is open.

use std::sync::Arc;

use isopath_engine::{Changes, Value};
use isopath_frontends::script::notes::{Effect, Event, Moment, Place, Timeline};
use isopath_vocabulary::{Fact, Id, Part};
use rustc_hash::FxHashSet;

use crate::solver::Topic;
use crate::{Error, Workspace};

/// A place in a module, by its index in that one's notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PlaceId {
    pub module: Id,
    pub index: usize,
}

/// Puts `facts` about `places` to the rules, reads the answer, and takes the question back.
///
/// The rules know a place by its index in `places`, which must be sorted.
pub(super) fn ask<T>(
    workspace: &mut Workspace,
    places: &[PlaceId],
    (fact, row): (Fact, &[Value]),
    read: impl FnOnce(&Workspace) -> T,
) -> Result<T, Error> {
    workspace.prepare(Topic::Alias)?;
    let mut facts = Facts { workspace, changes: Changes::default(), loaded: FxHashSet::default() };
    facts.add(fact, row);
    for (number, place) in (0..).zip(places) {
        facts.place(number, *place);
    }
    let Facts { mut changes, mut loaded, .. } = facts;
    let mut asked = Vec::new();
    while !changes.is_empty() {
        asked.push(Arc::new(changes));
        workspace.solver.apply(&asked[asked.len() - 1..])?;
        let mut facts = Facts { workspace, changes: Changes::default(), loaded };
        workspace.solver.rows("needs_timeline").for_each(|[function]| facts.function(function));
        (changes, loaded) = (facts.changes, facts.loaded);
    }
    let answer = read(workspace);
    let withdrawn = asked.iter().flat_map(|changes| changes.iter()).map(|(relation, row, count)| (relation, row, -count));
    workspace.solver.apply(&[Arc::new(withdrawn.collect())])?;
    Ok(answer)
}

struct Facts<'a> {
    workspace: &'a Workspace,
    changes: Changes,
    loaded: FxHashSet<Id>,
}

impl Facts<'_> {
    fn add(&mut self, fact: Fact, row: &[Value]) {
        self.workspace.schema.add(&mut self.changes, fact, row);
    }

    fn moment(&self, function: Id, moment: Moment) -> Id {
        self.workspace.ids.part(function, Part::Moment, moment)
    }

    fn place(&mut self, number: Value, place: PlaceId) {
        let Some(notes) = self.workspace.files.of(place.module).map(|file| file.notes()) else { return };
        let Place { node, kinds, function, moment, .. } = notes.places[place.index];
        let function = notes.functions[function].id;
        self.add(Fact::Occurs, &[number, self.moment(function, moment), node, kinds.0]);
        self.function(function);
    }

    fn function(&mut self, id: Id) {
        let function = self.workspace.files.of(id).and_then(|file| file.notes().function(id));
        let Some(function) = function.filter(|_| self.loaded.insert(id)) else { return };
        let Timeline { events, exit, choices, bindings } = &function.timeline;
        choices.iter().for_each(|choice| self.add(Fact::Chooses, choice));
        bindings.iter().for_each(|binding| self.add(Fact::Binds, binding));
        exit.iter().for_each(|&(moment, result)| self.add(Fact::Exits, &[id, self.moment(id, moment), result]));
        let mut loops_until = 0;
        for (index, &event) in (0..).zip(events) {
            let now = self.moment(id, index);
            match event {
                Event::Start => {}
                Event::Merge(one, other) => self.add(Fact::Merges, &[now, self.moment(id, one), self.moment(id, other)]),
                Event::Repeat { entry, last } => {
                    self.add(Fact::Repeats, &[now, self.moment(id, entry)]);
                    (entry + 1..=last).for_each(|inside| self.add(Fact::Within, &[self.moment(id, inside), now]));
                    loops_until = loops_until.max(last);
                }
                Event::After(before, effect) => {
                    self.add(Fact::Follows, &[now, self.moment(id, before)]);
                    let made = self.effect(now, effect);
                    // A module runs once, so what it does outside its loops happens once.
                    made.into_iter().filter(|_| function.parent.is_none() && index > loops_until).for_each(|node| self.add(Fact::Once, &[node]));
                }
            }
        }
    }

    /// Returns the node that gets its value then.
    fn effect(&mut self, now: Id, effect: Effect) -> Option<Id> {
        match effect {
            Effect::None | Effect::Create(_) => {}
            Effect::Equal(one, other) => self.add(Fact::Guards, &[now, one, other]),
            Effect::Load { node, base, key } => self.add(Fact::Loads, &[now, node, base, key]),
            Effect::Store { base, key, value } => self.add(Fact::Stores, &[now, base, key, value]),
            Effect::Clobber { base, key } => self.add(Fact::Clobbers, &[now, base, key]),
            Effect::Run(site) => self.add(Fact::Runs, &[now, site]),
            Effect::Suspend => self.add(Fact::Suspends, &[now]),
        }
        match effect {
            Effect::Create(node) | Effect::Load { node, .. } | Effect::Run(node) => Some(node),
            _ => None,
        }
    }
}
