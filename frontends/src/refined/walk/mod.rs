//! Bidirectional checking (Figures 3.3, 3.4 and 5.7), as a walk that leaves every implication as an obligation.
//!
//! Where the dissertation's checker backtracks, the walk takes the first way that is not known to fail. Whoever
//! refutes one of its tentative obligations walks again.

mod arrays;
mod callbacks;
mod calls;
mod classes;
mod collections;
mod declarations;
mod expressions;
mod flow;
mod functions;
mod guesses;
mod inference;
mod locations;
mod loops;
mod modules;
mod objects;
mod overloads;
mod prelude;
mod sources;
mod spreads;
mod variables;
mod weak;

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::PRESENT;
use isopath_vocabulary::refined::{Goal, Heap, Logic, Node, Signature};
use rustc_hash::{FxHashMap, FxHashSet};

use super::elaborate::{Datatype, Elaborator, Names, Position};
use super::print::{Label, Labels};
use super::scope::Scope;
use super::tree::{Name, Type};
use super::{Parsed, Program};
use crate::{Problem, Span};

pub(super) use calls::primitive;
pub use locations::Misfit;
pub use prelude::Prelude;

const MAX_STEPS: u32 = 2_000_000;

pub struct Obligation {
    pub span: Span,
    pub goal: Value,
    /// What to say if it fails. `{}` in it stands for the subject.
    pub complaint: String,
    pub subject: Option<Value>,
    /// The type that is needed, as a formula about [`Logic::placeholder`]. With a subject, the complaint only says where.
    pub expected: Option<Value>,
    /// Whether the walk takes it on trust, so that its failure is only a warning.
    pub is_assumed: bool,
    /// What it is about, in words and as nodes, for when its formula folds to nothing.
    pub background: Vec<(&'static str, Value)>,
    /// Whether the walk would go another way if it failed.
    pub is_tentative: bool,
}

/// A name in the source, and what is known there.
pub struct Occurrence {
    pub span: Span,
    pub context: Value,
    pub value: Value,
}

#[derive(Default)]
pub struct Walked {
    pub obligations: Vec<Obligation>,
    pub problems: Vec<Problem>,
    pub occurrences: Vec<Occurrence>,
    pub labels: Labels,
}

#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub logic: &'a Logic,
    pub prelude: &'a Prelude,
    /// The library that a program's `#use` names, by its index, or why there is none.
    pub libraries: &'a dyn Fn(&Program, usize) -> Result<&'a Program, String>,
    /// The goals that are known to fail.
    pub refuted: &'a FxHashSet<Value>,
}

pub fn walk<'a>(program: &'a Program, inputs: Inputs<'a>) -> Walked {
    let mut guesses = guesses::Guesses::default();
    loop {
        let before = guesses.clone();
        let walked = walk_with(program, inputs, &mut guesses);
        if guesses == before {
            return walked;
        }
    }
}

fn walk_with<'a>(program: &'a Program, inputs: Inputs<'a>, guesses: &mut guesses::Guesses) -> Walked {
    let logic = inputs.logic;
    let heap = Heap::new(logic.name("H"));
    let mut walker = Walker {
        logic,
        inputs,
        program,
        state: State { context: logic.empty_context(), heap, ..State::default() },
        scope: Scope::default(),
        body: Body::new(logic.store().symbol(""), Heap::new(logic.nil)),
        tables: Tables { guesses: std::mem::take(guesses), ..Tables::default() },
        walked: Walked { problems: program.problems.clone(), ..Walked::default() },
        steps: 0,
    };
    _ = walker.start().and_then(|()| walker.items(&program.items));
    walker.check_unused_functions();
    *guesses = walker.tables.guesses;
    if walker.steps > MAX_STEPS {
        let message = format!("checking this file takes more than {MAX_STEPS} steps");
        let problems = vec![Problem::limit(Span::default(), message)];
        return Walked { problems, ..Walked::default() };
    }
    walker.walked
}

/// Control does not go on from here.
struct Dead;

type Flow<T> = Result<T, Dead>;

/// What is known on one path.
#[derive(Clone, Default)]
struct State {
    context: Value,
    heap: Heap,
    /// The locations that a reference may already name. None is allocated again under the same name.
    used: Vec<Value>,
    renamed: Vec<[Value; 2]>,
    /// Each location that is thawed, and the reference that it was thawed from.
    origins: Vec<[Value; 2]>,
    /// Each value that stands for the elements of a spread, and what holds of it if there are any.
    optional: Vec<[Value; 2]>,
}

/// The function that is being checked, or the top level.
#[derive(Default)]
struct Body<'a> {
    /// Its variables are numbered apart from all others, so that an edit elsewhere changes none of its goals.
    owner: Value,
    count: u32,
    /// Its arrow, and the same as it is bound at the entry.
    arrow: Value,
    signature: Option<Signature>,
    entry: Heap,
    start: u32,
    /// The locations of the enclosing code.
    outer: Vec<Value>,
    /// Those that its type gains with no annotation, as far as they are found.
    footprint: Vec<Value>,
    /// The enclosing labels, each with the paths that break to it.
    exits: Vec<(Name, Vec<(State, Value)>)>,
    cells: Vec<(Name, Value)>,
    loops: u32,
    unannotated: Vec<functions::Unannotated<'a>>,
    /// What is plain of each value that it returns.
    results: Vec<guesses::Outline>,
}

impl Body<'_> {
    fn new(owner: Value, entry: Heap) -> Self {
        Body { owner, arrow: entry.deep, entry, ..Body::default() }
    }
}

/// What holds on every path.
#[derive(Default)]
struct Tables<'a> {
    datatypes: FxHashMap<Value, Datatype>,
    /// The link and the type of each weak location, and of each strong one that has an invariant.
    invariants: FxHashMap<Value, [Value; 2]>,
    /// What the cell of a variable that is never assigned holds.
    constants: FxHashMap<Value, Value>,
    /// The offset from which nothing assigns to a constructor's prototype.
    settled_at: FxHashMap<Value, u32>,
    /// Each label that was given, and the one that it replaced.
    labelled: Vec<(Value, Option<Label>)>,
    arrow_names: FxHashMap<Value, Names<'a>>,
    /// What each function or loop, by its offset and owner, was found to touch.
    footprints: FxHashMap<[u32; 2], Vec<Value>>,
    /// For each owner, the places in its body that have a number.
    sites: FxHashMap<Value, FxHashMap<(Span, usize), u32>>,
    included: Vec<&'a Program>,
    /// The libraries that are being read, innermost last.
    including: Vec<&'a Program>,
    omits_frames: bool,
    guesses: guesses::Guesses,
    /// The cells, arrays and collections whose types are guessed, and where they were made.
    guessed: FxHashMap<Value, guesses::Site>,
    /// The arrows of the prelude, and the methods of strings and of numbers by their kinds and keys.
    built_in: FxHashSet<Value>,
    methods: FxHashMap<[Value; 2], Value>,
    /// By the location of its own keys.
    classes: FxHashMap<Value, classes::Declared<'a>>,
    modules: modules::Modules<'a>,
}

struct Walker<'a> {
    logic: &'a Logic,
    inputs: Inputs<'a>,
    program: &'a Program,
    state: State,
    scope: Scope<'a>,
    body: Body<'a>,
    tables: Tables<'a>,
    walked: Walked,
    steps: u32,
}

/// A point that the walk can go back to.
struct Mark {
    state: State,
    count: u32,
    lengths: [usize; 5],
    exits: Vec<usize>,
}

impl<'a> Walker<'a> {
    fn text(&self, symbol: Value) -> &'a str {
        self.logic.store().text(symbol)
    }

    fn fresh(&mut self, kinds: u32) -> Value {
        self.body.count += 1;
        let kinds = Some(kinds & PRESENT).filter(|&it| it != 0).unwrap_or(PRESENT);
        self.logic.make(Node::Variable(self.body.owner, self.body.count, kinds))
    }

    /// A number for something at a place. It is the same each time that the body is walked, and is no offset.
    fn site(&mut self, span: Span, index: usize) -> u32 {
        let sites = self.tables.sites.entry(self.body.owner).or_default();
        let next = sites.len() as u32 + 1;
        *sites.entry((span, index)).or_insert(next)
    }

    /// Some value that has the type.
    fn inhabitant(&mut self, refinement: Value) -> Value {
        let value = self.fresh(self.logic.admitted(refinement));
        self.assume(self.logic.apply(refinement, value));
        value
    }

    fn label(&mut self, value: Value, label: Label) {
        let is_named = matches!(self.walked.labels.get(&value), Some(Label::Name(_)));
        let is_better = matches!(label, Label::Name(_)) || !self.walked.labels.contains_key(&value);
        if !is_named && is_better && !self.logic.is_literal(value) {
            self.tables.labelled.push((value, self.walked.labels.insert(value, label)));
        }
    }

    fn assume(&mut self, fact: Value) {
        self.state.context = self.logic.assume(self.state.context, fact);
    }

    fn require(&mut self, span: Span, formula: Value, complaint: impl Into<String>) {
        self.check_expected_functions(formula);
        let goal = self.logic.goal(Goal::Entails(self.state.context, formula));
        let (complaint, (background, subject, is_assumed, is_tentative)) = (complaint.into(), Default::default());
        self.walked.obligations.push(Obligation {
            span,
            goal,
            complaint,
            subject,
            expected: None,
            is_assumed,
            background,
            is_tentative,
        });
    }

    /// The same, with a complaint that names a value.
    fn require_of(&mut self, span: Span, subject: Value, formula: Value, complaint: impl Into<String>) {
        self.require(span, formula, complaint);
        self.walked.obligations.last_mut().into_iter().for_each(|it| it.subject = Some(subject));
    }

    /// The same, where the formula says that the value has the expected type.
    fn require_as(&mut self, span: Span, [value, expected]: [Value; 2], formula: Value, place: impl Into<String>) {
        self.require_of(span, value, formula, place);
        self.walked.obligations.last_mut().into_iter().for_each(|it| it.expected = Some(expected));
    }

    fn require_type(&mut self, span: Span, value: Value, ty: Value, place: impl Into<String>) {
        let [formula, expected] = [value, self.logic.placeholder()].map(|it| self.logic.apply(ty, it));
        self.require_as(span, [value, expected], self.if_present(value, formula), place);
    }

    /// Takes the formula on trust, and warns if it may not hold.
    fn trust(&mut self, span: Span, subject: Value, formula: Value, complaint: &str) {
        if self.program.is_script && formula != self.logic.yes {
            self.require_of(span, subject, formula, complaint);
            self.walked.obligations.last_mut().into_iter().for_each(|it| it.is_assumed = true);
        }
        self.assume(formula);
    }

    /// Says what the obligations that the work makes are about.
    fn about<T>(&mut self, background: &[(&'static str, Value)], work: impl FnOnce(&mut Self) -> T) -> T {
        let (first, result) = (self.walked.obligations.len(), work(self));
        let is_bare =
            |goal| matches!(self.logic.get(self.logic.claim(goal)), Node::False | Node::Matches(..) | Node::Frames(..));
        let bare = self.walked.obligations[first..].iter_mut().filter(|it| is_bare(it.goal));
        bare.filter(|it| it.background.is_empty()).for_each(|it| it.background = background.to_vec());
        result
    }

    /// The code is ill-typed, which is no error if it cannot be reached.
    fn fail<T>(&mut self, span: Span, complaint: impl Into<String>) -> Flow<T> {
        self.require(span, self.logic.no, complaint);
        Err(Dead)
    }

    fn elaborate<T>(&mut self, position: Position, work: impl FnOnce(&mut Elaborator<'_, 'a>) -> Parsed<T>) -> Flow<T> {
        let Walker { logic, state, tables, .. } = &*self;
        let invariant = |&location: &Value| tables.invariants.get(&location).map(|&[link, ty]| ([location, link], ty));
        let frame = || state.used.iter().filter(|_| !tables.omits_frames).filter_map(invariant).collect();
        let mut elaborator = Elaborator {
            logic,
            scope: self.scope.clone(),
            datatypes: &tables.datatypes,
            heap: &state.heap,
            renamed: &state.renamed,
            frame: &frame,
            position,
            names: Vec::new(),
            level: 0,
            steps: 0,
        };
        let result = work(&mut elaborator);
        let Elaborator { names, steps, .. } = elaborator;
        self.steps += steps;
        self.tables.arrow_names.extend(names);
        result.map_err(|problem| self.report(problem))
    }

    fn report(&mut self, problem: Problem) -> Dead {
        self.walked.problems.push(problem);
        Dead
    }

    fn refinement(&mut self, ty: &'a Type) -> Flow<Value> {
        self.elaborate(Position::Unknown, |it| it.refinement(ty))
    }

    fn mark(&self) -> Mark {
        let Walked { obligations, problems, occurrences, .. } = &self.walked;
        let lengths = [
            obligations.len(),
            problems.len(),
            occurrences.len(),
            self.body.unannotated.len(),
            self.tables.labelled.len(),
        ];
        let exits = self.body.exits.iter().map(|exit| exit.1.len()).collect();
        Mark { state: self.state.clone(), count: self.body.count, lengths, exits }
    }

    fn rewind(&mut self, mark: &Mark) {
        (self.state, self.body.count) = (mark.state.clone(), mark.count);
        self.walked.obligations.truncate(mark.lengths[0]);
        self.walked.problems.truncate(mark.lengths[1]);
        self.walked.occurrences.truncate(mark.lengths[2]);
        self.body.unannotated.truncate(mark.lengths[3]);
        for (value, old) in self.tables.labelled.drain(mark.lengths[4]..).rev() {
            _ = old.map_or(self.walked.labels.remove(&value), |old| self.walked.labels.insert(value, old));
        }
        self.body.exits.iter_mut().zip(&mark.exits).for_each(|(exit, &length)| exit.1.truncate(length));
    }

    /// Takes the first option that is not known to fail, or else the one that fails least. There must be one.
    fn choose<O: Copy, T>(&mut self, options: &[O], work: impl Fn(&mut Self, O) -> Flow<T>) -> Flow<T> {
        let (mark, mut best) = ((options.len() > 1).then(|| self.mark()), (usize::MAX, 0));
        for (index, &option) in options.iter().enumerate() {
            let Some(mark) = &mark else { break };
            let (result, logic) = (work(self, option), self.logic);
            let new = &mut self.walked.obligations[mark.lengths[0]..];
            let fails = |goal| self.inputs.refuted.contains(&goal) || logic.claim(goal) == logic.no;
            let failures = new.iter().filter(|it| !it.is_assumed && fails(it.goal)).count();
            if failures == 0 {
                new.iter_mut().for_each(|obligation| obligation.is_tentative = !obligation.is_assumed);
                return result;
            }
            best = best.min((failures + usize::from(result.is_err()) * options.len(), index));
            self.rewind(mark);
        }
        work(self, options[best.1])
    }
}
