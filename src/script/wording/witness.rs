//! The steps that lead to a finding, in words.

use isopath_frontends::script::Site;
use isopath_vocabulary::{Id, Kind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answers::Step;
use crate::project::File;
use crate::script::View;
use crate::script::locator::Locator;

/// Of a longer chain, the middle is left out.
const MAX_STEPS: usize = 8;

/// The rows of `rules/script/witnesses.dl` for one module.
pub(super) struct Witnesses<'a> {
    view: View<'a>,
    locator: Locator<'a>,
    /// By site and point: the points that may come just before it, and what happens at each.
    before: FxHashMap<[Id; 2], Vec<(Id, &'a str)>>,
}

impl<'a> Witnesses<'a> {
    pub fn gather(view: View<'a>, module: Id, mentions: &mut FxHashSet<Id>) -> Self {
        let mut before = FxHashMap::<_, Vec<_>>::default();
        for [site, point, what, next] in view.rows.within("shown_witness", Some(module)) {
            mentions.insert(view.ids.module_of(view.ids.creator(point)));
            before.entry([site, next]).or_default().push((point, view.ids.store().text(what)));
        }
        Witnesses { view, locator: Locator::new(view), before }
    }

    /// The shortest chain that starts where nothing comes before. Ties go by place, since ids have no steady order.
    pub fn steps(&self, &Site { node: site, operand, .. }: &Site) -> Vec<Step> {
        // The finding itself shows where its operand is read.
        let is_operand = |point: Id| {
            self.locator.node(point).is_some_and(|it| it.1 == operand && it.0.module == self.view.ids.module_of(site))
        };
        let (mut chains, mut seen) = (vec![(site, Vec::new())], FxHashSet::from_iter([site]));
        let mut steps = loop {
            let mut longer = Vec::new();
            for (next, later) in &chains {
                for &(point, what) in
                    self.before.get(&[site, *next]).into_iter().flatten().filter(|it| !seen.contains(&it.0))
                {
                    let is_told = (what == "flow" || what == "result" && !self.is_search(point)) && is_operand(point);
                    let step = self.step(point, what).filter(|_| !is_told || self.view.ids.kind(point) != Kind::Place);
                    longer.push((point, Vec::from_iter(step.into_iter().chain(later.iter().cloned()))));
                }
            }
            let whole = chains.iter().position(|(first, _)| !self.before.contains_key(&[site, *first]));
            if let Some(chosen) = whole.or(longer.is_empty().then_some(0)) {
                break chains.swap_remove(chosen).1;
            }
            longer.sort_by_cached_key(|(_, steps)| {
                Vec::from_iter(steps.iter().rev().map(|step: &Step| (step.location.clone(), step.note.clone())))
            });
            longer.retain(|(point, _)| seen.insert(*point));
            chains = longer;
        };
        steps.dedup_by(|later, earlier| later.location == earlier.location);
        if steps.len() > MAX_STEPS {
            steps.drain(MAX_STEPS / 2..steps.len() - MAX_STEPS / 2);
        }
        steps
    }

    fn step(&self, point: Id, what: &str) -> Option<Step> {
        // What a module has by itself, such as its `exports`, has no place in it.
        let (file, span) =
            self.locator.node(point).filter(|(file, span)| span.size() as usize != file.notes().text.as_str().len())?;
        let text = format!("`{}`", file.excerpt(span));
        let note = match what {
            "flow" => self.flow(point, file, &text)?,
            "omitted" => format!("{text} leaves the argument out"),
            "passes nothing" => format!("{text} passes no value for it"),
            "lacks member" => format!("{text} passes an object without that member"),
            "input" => format!("{text} comes from outside the program"),
            "handed" => format!("it is passed in {text}"),
            "written" => format!("it is written to {text}"),
            "empty" if text == "`}`" => "the function can end here, and then returns undefined".to_owned(),
            "empty" => "the function returns no value here".to_owned(),
            "returned" if self.is_search(point) => format!("{text} may find nothing, and that is returned"),
            "returned" => format!("the result of {text} is returned"),
            "result" if self.is_search(point) => format!("{text} may find nothing"),
            "result" => format!("it is the result of {text}"),
            "doubted" => format!("{text} allows for a result that is missing"),
            "tested" => format!("{text} allows for it to be missing"),
            "cleared" => format!("{text} is left with no value"),
            "set later" => format!("{text} gets its value only here"),
            "early call" => format!("{text} runs while it has none"),
            "constant" => format!("{text} is declared here, and cannot change"),
            "declared later" => format!("{text} gets its value only here"),
            "exported later" => format!("{text} is set only here"),
            "loads" => format!("{text} is loaded before that"),
            "loads again" => format!("{text} is still loading"),
            "declared" => "the type is declared here".to_owned(),
            "holder" => "the methods of `this` start here".to_owned(),
            "promise" => format!("{text} gives a promise"),
            "detached" => format!("{text} is taken off its object"),
            _ => format!("{text} calls it without that object"),
        };
        Some(file.step(span, note))
    }

    /// Whether a built-in answers the call, so that no step comes before it.
    fn is_search(&self, call: Id) -> bool {
        let is_start = |(key, points): (&[Id; 2], &Vec<(Id, &str)>)| {
            key[1] != call || points.iter().all(|it| matches!(it.1, "doubted" | "input"))
        };
        self.before.iter().all(is_start)
    }

    /// `None` for a node that has no place of its own, such as a property.
    fn flow(&self, node: Id, file: &File, text: &str) -> Option<String> {
        let (ids, notes) = (self.view.ids, file.notes());
        let local = ids.origin(node);
        Some(match notes.site(local) {
            _ if ids.kind(node) == Kind::Function => "the function is defined here".to_owned(),
            _ if ids.kind(node) != Kind::Place => "the object is made here".to_owned(),
            _ if ids.scope(local).is_none() || ids.is_builtin(local) => return None,
            Some(site) if site.is_call => format!("it is the result of {text}"),
            Some(_) => format!("it is read as {text}"),
            None => return None,
        })
    }
}
