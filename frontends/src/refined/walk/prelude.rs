//! What every program starts with.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{INVARIANT, Logic, Node, Slot};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Flow, Walker};
use crate::Span;
use crate::refined::{Datatype, Declaration, Kind, Label, Meaning, Position, Program, parse};
use crate::script::model_text;

/// Each built-in object: the prelude's name for it, its location and its prototype's, and the keys that it has beside
/// those that the prelude types. Nothing is known of their values. With `None`, it may have any others.
const OBJECTS: [(&str, [&str; 2], Option<&str>); 11] = [
    (
        "object",
        ["lObjPro", "lROOT"],
        Some(
            "constructor isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf __proto__ __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__",
        ),
    ),
    (
        "array",
        ["lArrPro", "lObjPro"],
        Some(
            "constructor copyWithin entries fill findLast findLastIndex flat flatMap keys reduceRight splice toLocaleString toReversed toSorted toSpliced toString values with",
        ),
    ),
    ("function", ["lFunPro", "lObjPro"], Some("apply arguments bind call caller constructor length name toString")),
    ("map", ["lMapPro", "lObjPro"], None),
    ("set", ["lSetPro", "lObjPro"], None),
    ("__console", ["lConsole", "lObjPro"], None),
    ("__Math", ["lMath", "lObjPro"], None),
    ("__Array", ["lArrayObj", "lFunPro"], None),
    ("__Object", ["lObjectObj", "lFunPro"], None),
    ("__Number", ["lNumberObj", "lFunPro"], None),
    ("__String", ["lStringObj", "lFunPro"], None),
];

pub struct Prelude {
    calculus: Program,
    script: Program,
}

impl Prelude {
    pub fn new(logic: &Logic) -> Prelude {
        let texts = [
            model_text("calculus.dref", include_str!("../../../models/calculus.dref")),
            model_text("script.dref", include_str!("../../../models/script.dref")),
        ];
        let [calculus, script] =
            texts.map(|text| parse(&text, logic).unwrap_or_else(|it| panic!("the prelude: {it:?}")));
        Prelude { calculus, script }
    }
}

impl<'a> Walker<'a> {
    pub(super) fn start(&mut self) -> Flow<()> {
        let (logic, prelude) = (self.logic, self.inputs.prelude);
        let root =
            Slot { location: logic.name("lROOT"), value: logic.make(Node::Empty), link: logic.nil, is_fixed: true };
        self.state.heap.slots.push(root);
        if !self.program.is_script {
            return self.include(Span::default(), "the prelude", &prelude.calculus);
        }
        let mentions = self.mentions();
        let is_mentioned = |name: &str| mentions.contains(&logic.store().symbol(name));
        for (name, count) in [("Map", 2), ("Set", 1)] {
            let variances = vec![INVARIANT; count];
            self.tables.datatypes.insert(logic.store().symbol(name), Datatype { variances, fields: Vec::new() });
        }
        let mut members = FxHashMap::<_, Vec<_>>::default();
        for item in &prelude.script.items {
            let Kind::Declare(declaration) = &item.kind else { continue };
            match declaration {
                Declaration::Val(name, ty) if let Some((owner, key)) = self.text(name.text).split_once('.') => {
                    let ty = is_mentioned(key)
                        .then(|| self.elaborate(Position::Assumed, |it| it.refinement(ty)))
                        .transpose()?;
                    let value = self.built_in(name.text, ty.map_or(PRESENT, |ty| logic.admitted(ty)));
                    ty.into_iter().for_each(|ty| self.assume_built_in(logic.apply(ty, value)));
                    members.entry(owner).or_default().push([logic.text(key), value]);
                }
                Declaration::Val(name, _) if !is_mentioned(self.text(name.text).trim_start_matches('_')) => {}
                Declaration::Type { name, ty, is_term } => {
                    self.scope.bind(name.text, Meaning::Type { ty, scope: self.scope.clone(), is_term: *is_term })
                }
                _ => self.declaration(Span::default(), declaration)?,
            }
        }
        for (owner, kinds) in [("string", STRING), ("number", NUMBER)] {
            self.tables
                .methods
                .extend(members.get(owner).into_iter().flatten().map(|&[key, value]| ([kinds, key], value)));
        }
        for (owner, places, others) in OBJECTS {
            let global = owner.strip_prefix("__");
            if global.is_none_or(is_mentioned) {
                let reference = self.native(places, members.remove(owner).unwrap_or_default(), others);
                global.into_iter().for_each(|name| self.name_native(name, places, reference));
            }
        }
        if let Some(slot) = self.state.heap.get(logic.name("lObjPro")) {
            self.scope.bind(logic.store().symbol("theObjPro"), Meaning::Ghost(slot.value));
        }
        self.tables.modules.prelude = self.scope.clone();
        Ok(())
    }

    /// All that the program and those that it imports spell.
    fn mentions(&self) -> FxHashSet<Value> {
        let (mut programs, mut next) = (vec![self.program], 0);
        while let Some(&user) = programs.get(next) {
            for used in (0..user.uses.len()).filter_map(|index| (self.inputs.libraries)(user, index).ok()) {
                programs.extend(programs.iter().all(|&known| !std::ptr::eq(known, used)).then_some(used));
            }
            next += 1;
        }
        programs.iter().flat_map(|program| &program.mentions).copied().collect()
    }

    /// It is known by its name, so that an edit that mentions another changes no goal about this one.
    fn built_in(&mut self, name: Value, kinds: u32) -> Value {
        let value = self.logic.make(Node::Variable(name, 0, kinds & PRESENT));
        self.label(value, Label::Name(name));
        value
    }

    fn assume_built_in(&mut self, formula: Value) {
        self.tables.built_in.extend(self.logic.typings(formula).map(|[_, term]| term));
        self.assume(formula);
    }

    /// Puts an object in the heap that never changes, and returns its location.
    fn native(&mut self, [location, link]: [&str; 2], members: Vec<[Value; 2]>, others: Option<&str>) -> Value {
        let logic = self.logic;
        let symbol = |text: &str| logic.store().symbol(text);
        let unknown = |name: &str, kinds| logic.make(Node::Variable(symbol(&format!("{location}.{name}")), 0, kinds));
        let untyped =
            others.into_iter().flat_map(|keys| keys.split(' ')).map(|key| [logic.text(key), unknown(key, PRESENT)]);
        let base = if others.is_some() { logic.make(Node::Empty) } else { unknown("", DICTIONARY) };
        let value = untyped.chain(members).fold(base, |all, [key, value]| logic.make(Node::Update(all, key, value)));
        let location = logic.name(location);
        self.state.heap.slots.push(Slot { location, value, link: logic.name(link), is_fixed: true });
        self.mark_used(location);
        self.tables.settled_at.insert(location, 0);
        self.label(value, Label::Cell(location));
        location
    }

    /// A global that is a function has its arrows already, if it has any.
    fn name_native(&mut self, name: &str, [_, link]: [&str; 2], location: Value) {
        let (logic, text, is_function) = (self.logic, self.logic.store().symbol(name), link == "lFunPro");
        let value = self
            .scope
            .value(text)
            .unwrap_or_else(|| self.built_in(text, if is_function { FUNCTION } else { REFERENCE }));
        self.assume(
            logic.typed(value, logic.make(if is_function { Node::Statics(location) } else { Node::Ref(location) })),
        );
        self.scope.bind(text, Meaning::Variable { id: 0, cell: None, value: Some(value) });
    }
}
