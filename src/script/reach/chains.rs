//! The calls that lead to a function, in words.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use isopath_vocabulary::Id;
use rustc_hash::FxHashMap;

use crate::answers::{Location, Step};
use crate::script::{Locator, View};

/// What may let unseen code call a function, the most telling first.
const LOOSE: [(&str, &str); 4] = [
    ("handed", "is handed to code that is not analysed"),
    ("uncalled", "is yours, and nothing is seen to call it"),
    ("widened", "gets to a place that holds too many values to follow"),
    ("leaked", "is held by an object that the analysis loses track of"),
];

pub(super) struct Chains<'a> {
    view: View<'a>,
    locator: Locator<'a>,
    /// For each context that surely runs, the last call of a shortest chain to it, and the context of that call.
    arrivals: FxHashMap<Id, Option<[Id; 2]>>,
    /// For each such function, its nearest context. The same for each of a function's closures.
    nearest: FxHashMap<Id, Id>,
    closures: FxHashMap<Id, Id>,
    callers: FxHashMap<Id, Vec<Id>>,
    loose: FxHashMap<Id, Vec<[Id; 2]>>,
}

impl<'a> Chains<'a> {
    pub fn new(view: View<'a>) -> Self {
        let (arrivals, nearest, closures, callers, loose) = Default::default();
        let mut chains = Chains { view, locator: Locator::new(view), arrivals, nearest, closures, callers, loose };
        view.rows.of("possible_call").for_each(|[site, callee]| chains.callers.entry(callee).or_default().push(site));
        view.rows
            .of("loose")
            .for_each(|[function, what, node]| chains.loose.entry(function).or_default().push([what, node]));
        chains.search();
        chains
    }

    /// Ids differ from run to run, so ties are broken by place.
    fn order(&self, node: Id) -> Option<(&'a str, u32, u32)> {
        self.locator.node(node).map(|(file, span)| (file.name.as_str(), span.start, span.end))
    }

    /// The steps inside a built-in are not counted.
    fn search(&mut self) {
        let (ids, mut calls) = (self.view.ids, FxHashMap::<Id, Vec<[Id; 2]>>::default());
        self.view
            .rows
            .of("sure_call")
            .for_each(|[caller, site, callee]| calls.entry(caller).or_default().push([site, callee]));
        let start = |[context]: [Id; 1]| Reverse((0, 0, self.order(ids.origin(context)), context, None));
        let mut pending = BinaryHeap::from_iter(self.view.rows.of("sure_start").map(start));
        while let Some(Reverse((length, _, _, context, arrival))) = pending.pop() {
            if self.arrivals.contains_key(&context) {
                continue;
            }
            self.arrivals.insert(context, arrival);
            self.nearest.entry(ids.origin(context)).or_insert(context);
            self.closures.entry(ids.closure(context)).or_insert(context);
            for &[site, callee] in calls.get(&context).into_iter().flatten() {
                let (length, rank) = (length + u32::from(!ids.is_builtin(callee)), self.arrivals.len());
                pending.push(Reverse((
                    length,
                    rank,
                    self.order(site).max(self.order(ids.origin(callee))),
                    callee,
                    Some([site, context]),
                )));
            }
        }
    }

    /// How a function is spoken of.
    fn name(&self, function: Id) -> String {
        let Some(file) = self.view.files.of(function) else { return "a function".to_owned() };
        match file.notes().function(function) {
            Some(it) if it.parent.is_none() => format!("the top level of {}", file.name),
            Some(it) => it
                .name
                .as_ref()
                .map_or_else(|| format!("the function at {}", file.locate(it.span)), |it| format!("`{it}`")),
            None => "a function".to_owned(),
        }
    }

    pub fn step(&self, site: Id, note: String) -> Option<Step> {
        self.locator.node(site).map(|(file, span)| file.step(span, note))
    }

    pub fn locate(&self, node: Id) -> Option<Location> {
        self.locator.node(node).map(|(file, span)| file.locate(span))
    }

    fn call(&self, site: Id, callee: Id, is_sure: bool) -> Option<Step> {
        let verb = if is_sure { "calls" } else { "may call" };
        self.step(
            site,
            match self.view.files.of(callee).filter(|file| file.module == callee) {
                Some(file) => format!("loads {}", file.name),
                None => format!("{verb} {}", self.name(callee)),
            },
        )
    }

    /// A shortest chain to a function, if it surely runs.
    pub fn to(&self, function: Id) -> Option<Vec<Step>> {
        self.nearest.get(&function).map(|&context| self.to_context(context))
    }

    /// The same for one closure of it. `_.merge` and `_.assign` may be two of one function.
    pub fn to_closure(&self, closure: Id) -> Option<Vec<Step>> {
        self.closures.get(&closure).map(|&context| self.to_context(context))
    }

    fn to_context(&self, mut context: Id) -> Vec<Step> {
        let (ids, mut steps) = (self.view.ids, Vec::new());
        let mut callee = ids.origin(context);
        while let Some([site, caller]) = self.arrivals[&context] {
            if !ids.is_builtin(site) {
                steps.extend(self.call(site, callee, true));
                callee = ids.origin(caller);
            }
            context = caller;
        }
        if ids.module_of(callee) != callee {
            steps.extend(self.step(callee, format!("{} is exported by an entry", self.name(callee))));
        }
        steps.reverse();
        steps
    }

    /// Why a function may run: the nearest cause, and the calls from there.
    pub fn doubt(&self, function: Id) -> (String, Vec<Step>) {
        let (mut pending, mut towards) = (VecDeque::from([function]), FxHashMap::from_iter([(function, None)]));
        let chain = |towards: &FxHashMap<Id, Option<[Id; 2]>>, first: Id| {
            let calls = std::iter::successors(towards[&first], |[_, callee]| towards[callee]);
            Vec::from_iter(calls.filter_map(|[site, callee]| self.call(site, callee, false)))
        };
        if self.nearest.contains_key(&function) {
            return (
                format!("the code of {} runs, but perhaps only under another name", self.name(function)),
                Vec::new(),
            );
        }
        while let Some(next) = pending.pop_front() {
            if let Some(cause) = self.cause(next) {
                return (cause, chain(&towards, next));
            }
            let mut sites = self.callers.get(&next).cloned().unwrap_or_default();
            sites.sort_by_key(|&site| self.order(site));
            for (site, caller) in sites.into_iter().filter_map(|site| Some((site, self.view.ids.scope(site)?))) {
                towards.entry(caller).or_insert_with(|| {
                    pending.push_back(caller);
                    Some([site, next])
                });
            }
        }
        (format!("{} may be called by the language itself, as a conversion is", self.name(function)), Vec::new())
    }

    fn cause(&self, function: Id) -> Option<String> {
        if self.nearest.contains_key(&function) {
            return Some(format!(
                "{} runs, but the call below has many callees, or has this one only for other callers",
                self.name(function)
            ));
        }
        let rank = |&[what, node]: &[Id; 2]| {
            Some((LOOSE.iter().position(|it| it.0 == self.view.ids.store().text(what))?, self.locate(node)))
        };
        let (rank, place) = self.loose.get(&function)?.iter().filter_map(rank).min()?;
        Some(format!(
            "{} {}{}",
            self.name(function),
            LOOSE[rank].1,
            place.map_or(String::new(), |it| format!(" ({it})"))
        ))
    }
}
