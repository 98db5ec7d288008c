//! A function's timeline as facts.

use super::notes::{Function, Notes};
use super::timeline::{Effect, Event, Moment, Timeline};
use isopath_engine::{Changes, Value};
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Ids, Input, Kind, Part, Schema};
use rustc_hash::{FxHashMap, FxHashSet};

/// Following equalities through a function costs its length times its paths. A check skips longer functions.
const MAX_CHECKED_EVENTS: usize = 2000;

/// What only warnings need.
const BELIEFS: [Fact; 9] = [
    Fact::Relies,
    Fact::Hands,
    Fact::Gives,
    Fact::Awaits,
    Fact::Suspects,
    Fact::Overlooks,
    Fact::Prepared,
    Fact::Input,
    Fact::StepOn,
];

pub fn moment(ids: &Ids, function: Id, moment: Moment) -> Id {
    ids.part(function, Part::Moment, moment)
}

/// What the lowering has noted for a check, and the guards of all sites.
///
/// Only a check that `is_thorough` gets the beliefs, and the timelines in which the order of effects can decide an obligation.
pub fn for_checks(ids: &Ids, schema: &Schema, notes: &Notes, is_thorough: bool) -> Changes {
    let left_out = if is_thorough { Vec::new() } else { Vec::from_iter(BELIEFS.map(|fact| fact.relation(schema))) };
    let mut facts = Changes::from_iter(notes.checks.iter().filter(|fact| !left_out.contains(&fact.0)));
    if let Some(module) = notes.functions.first().filter(|_| is_thorough) {
        schema.add(&mut facts, Fact::Scrutinised, &[module.id]);
    }
    let parent = ids.key(Key::Hidden("$parent"));
    let functions = notes.functions.iter().filter(|function| function.timeline.events.len() <= MAX_CHECKED_EVENTS);
    functions
        .filter(|function| is_thorough && uses_what_it_handles(&function.timeline, parent))
        .for_each(|function| add(ids, schema, function, &mut facts));
    add_guards(ids, schema, notes, &mut facts);
    facts
}

/// Each site gets the latest test on the way to it. So does each test, and the place where each function is made.
fn add_guards(ids: &Ids, schema: &Schema, notes: &Notes, facts: &mut Changes) {
    let mut sites = vec![Vec::new(); notes.functions.len()];
    notes.sites.iter().for_each(|site| sites[site.function].push((site.node, site.moment)));
    for (Function { id, timeline, .. }, mut guarded) in notes.functions.iter().zip(sites) {
        let (mut latest, mut tests) = (Vec::<Option<Id>>::new(), FxHashMap::default());
        let mut ordinals = FxHashMap::<Id, u32>::default();
        for ((now, event), dominator) in (0..).zip(&timeline.events).zip(timeline.dominators()) {
            let before = latest.get(dominator as usize).copied().flatten();
            latest.push(before);
            let (fact, node, what) = match *event {
                Event::After(_, Effect::Narrow(node, kinds)) => (Fact::TestsKinds, node, kinds.0),
                Event::After(_, Effect::Spell(node, text)) => (Fact::TestsText, node, text),
                Event::After(_, Effect::Create(made)) if ids.kind(made) == Kind::Function => {
                    guarded.push((made, now));
                    continue;
                }
                _ => continue,
            };
            let ordinal = *ordinals.entry(node).and_modify(|count| *count += 1).or_default();
            let test = ids.part(*id, Part::Test, ids.store().term(&[node, ordinal]));
            tests.insert(test, (fact, [test, node, what], before));
            latest[now as usize] = Some(test);
        }
        // A test with nothing behind it leaves no fact.
        let mut pending = Vec::from_iter(guarded.into_iter().filter_map(|(it, at)| Some([it, latest[at as usize]?])));
        while let Some([point, test]) = pending.pop() {
            schema.add(facts, Fact::Behind, &[point, test]);
            if let Some((fact, row, before)) = tests.remove(&test) {
                schema.add(facts, fact, &row);
                pending.extend(before.map(|before| [test, before]));
            }
        }
    }
}

/// Whether some key is read, and also written, deleted, or read and tested before.
fn uses_what_it_handles(timeline: &Timeline, parent: Value) -> bool {
    let (mut loads, mut used, mut handled) = (FxHashMap::default(), FxHashSet::default(), FxHashSet::default());
    let mut tested = FxHashSet::default();
    for event in &timeline.events {
        match *event {
            Event::After(_, Effect::Load { node, key, .. } | Effect::Fetch { site: node, key, .. }) => {
                handled.extend(tested.get(&key));
                loads.insert(node, key);
                used.insert(key);
            }
            Event::After(_, Effect::Store { key, .. } | Effect::Clobber { key, .. }) => drop(handled.insert(key)),
            Event::After(_, Effect::Narrow(node, _)) => tested.extend(loads.get(&node).copied()),
            _ => {}
        }
    }
    handled.contains(&parent) || !used.is_disjoint(&handled)
}

pub fn add(ids: &Ids, schema: &Schema, function: &Function, facts: &mut Changes) {
    let mut add = |fact, row: &[Value]| schema.add(facts, fact, row);
    let at = |index| moment(ids, function.id, index);
    let Timeline { events, exit, choices, bindings } = &function.timeline;
    choices.iter().for_each(|choice| add(Fact::Chooses, choice));
    bindings.iter().for_each(|binding| add(Fact::Binds, binding));
    exit.iter().for_each(|&(end, result)| add(Fact::Exits, &[function.id, at(end), result]));
    let mut loops_until = 0;
    for (index, &event) in (0..).zip(events) {
        let now = at(index);
        match event {
            Event::Start => {}
            Event::Merge(one, other) => add(Fact::Merges, &[now, at(one), at(other)]),
            Event::Repeat { entry, last } => {
                add(Fact::Repeats, &[now, at(entry)]);
                (entry + 1..=last).for_each(|inside| add(Fact::Within, &[at(inside), now]));
                loops_until = loops_until.max(last);
            }
            Event::After(before, effect) => {
                add(Fact::Follows, &[now, at(before)]);
                add_effect(now, effect, &mut add);
                // A module runs once, so what it does outside its loops happens once.
                if let Effect::Create(node) | Effect::Load { node, .. } | Effect::Run(node) = effect
                    && function.parent.is_none()
                    && index > loops_until
                {
                    add(Fact::Once, &[node]);
                }
            }
        }
    }
}

fn add_effect(now: Id, effect: Effect, add: &mut impl FnMut(Fact, &[Value])) {
    match effect {
        Effect::None | Effect::Spell(..) => {}
        Effect::Create(object) => add(Fact::Creates, &[now, object]),
        Effect::Equal(one, other) => add(Fact::Guards, &[now, one, other]),
        Effect::Narrow(node, kinds) => add(Fact::Narrows, &[now, node, kinds.0]),
        Effect::Fetch { site, base, key } => add(Fact::Fetches, &[now, site, base, key]),
        Effect::Load { node, base, key } => add(Fact::Loads, &[now, node, base, key]),
        Effect::Store { base, key, value } => add(Fact::Stores, &[now, base, key, value]),
        Effect::Clobber { base, key } => add(Fact::Clobbers, &[now, base, key]),
        Effect::Run(site) => add(Fact::Runs, &[now, site]),
        Effect::Suspend => add(Fact::Suspends, &[now]),
    }
}
