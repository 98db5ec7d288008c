//! Random programs under random inserts and deletes.

use std::collections::BTreeSet;
use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Run, compile_as};
use crate::reference::{self, Database};
use crate::{Changes, Dataflow, History, Log, Premise, Program, Prover, Reason, RelationId, Row, RunOptions};

const INPUTS: usize = 3;
const ARITIES: [usize; 9] = [2, 2, 3, 2, 1, 3, 2, 2, 0];
/// A rule reads relations up to its own layer, and negates or aggregates those below.
const LAYERS: [usize; 9] = [0, 0, 0, 1, 1, 1, 2, 2, 3];
const DOMAIN: u32 = 4;

/// Spends random numbers on choices. Shrinking them towards zero gives simpler programs.
struct Choices<'a>(std::slice::Iter<'a, usize>);

impl Choices<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.0.next().map_or(0, |choice| choice % count)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn relation(&mut self, wanted: impl Fn(usize) -> bool) -> usize {
        self.pick(&(0..LAYERS.len()).filter(|&relation| wanted(LAYERS[relation])).collect::<Vec<_>>())
    }

    fn atom(&mut self, relation: usize, columns: &[String]) -> (String, Vec<String>) {
        let columns: Vec<_> = (0..ARITIES[relation]).map(|_| self.pick(columns)).collect();
        (format!("r{relation}({})", columns.join(", ")), columns)
    }
}

fn words(text: &str) -> Vec<String> {
    text.split(' ').map(str::to_owned).collect()
}

fn rule(choices: &mut Choices, deferred: usize) -> String {
    let head = choices.relation(|layer| layer > 0);
    let layer = LAYERS[head];
    let (mut body, mut known) = (Vec::new(), words("1"));
    for _ in 0..=choices.below(3) {
        let relation = choices.relation(|other| other <= layer);
        let (atom, columns) = choices.atom(relation, &words("x y z x y z w _ 2"));
        body.push(atom);
        known.extend(columns.into_iter().filter(|column| column != "_"));
    }
    for extra in 0..choices.below(3) {
        let (a, b) = (choices.pick(&known), choices.pick(&known));
        let lower = choices.relation(|other| other < layer);
        let literal = match choices.below(10) {
            6 => format!("v{extra} = range({a}, {b}, {})", choices.pick(&["1", "2", "-1"])),
            7 => {
                let term = format!("t{extra}");
                body.push(format!("{term} = [{a}, [{b}, 1]]"));
                body.insert(
                    0,
                    format!("[{}, [u{extra}, _]] = {term}", choices.pick(&[&known[..], &words("_ _")].concat())),
                );
                format!("v{extra} = u{extra}")
            }
            8 => {
                // The aggregate's body needs a variable from outside, and may hold another aggregate.
                let atom = choices.atom(lower, &words("local local _")).0;
                let inner = choices.atom(0, &[b.clone(), "local".into(), "_".into()]).0;
                let inner = choices.pick(&["true".into(), format!("!{inner}"), format!("count : {inner} < 2")]);
                let fold = choices.pick(&["count", "sum local", "max local"]);
                format!("v{extra} = ({fold} : {{ {atom}, r1(local, _), local <= {a}, {inner} }}) % {DOMAIN}")
            }
            0 => format!("{a} {} {b}", choices.pick(&["<", "!=", "=", ">="])),
            1 => format!("v{extra} = ({a} + {b}) % {DOMAIN}"),
            2 => format!("v{extra} = @half({a})"),
            3 => {
                let atom = choices.atom(lower, &[a, "local".into(), "_".into()]).0;
                let value = if atom.contains("local") { "local" } else { "3" };
                let fold = choices.pick(&[
                    "count".into(),
                    format!("sum {value}"),
                    format!("min {value}"),
                    format!("max {value}"),
                ]);
                format!("v{extra} = ({fold} : {{ {atom} }}) % {DOMAIN}")
            }
            _ => {
                let relation = if head == deferred { choices.relation(|other| other <= layer) } else { lower };
                format!("!{}", choices.atom(relation, &[a.clone(), b, format!("{a} + 1"), "_".into()]).0)
            }
        };
        if literal.starts_with(&format!("v{extra} = ")) {
            known.push(format!("v{extra}"));
        }
        body.insert(choices.below(body.len() + 1), literal);
    }
    let mut heads = choices.atom(head, &known).0;
    let second = choices.relation(|other| other >= layer);
    if choices.below(4) == 3 && head != deferred && second != deferred {
        heads = format!("{heads}, {}", choices.atom(second, &known).0);
    }
    format!("{heads} :- {}.", body.join(", "))
}

#[derive(Clone, Copy, PartialEq)]
enum Flavour {
    Tuned,
    Bounded,
    /// A user's program, with qualifiers and without deferred rules.
    Planned,
}

fn program(numbers: &[usize], flavour: Flavour) -> String {
    let mut choices = Choices(numbers.iter());
    let mut text = String::from(".functor half(n: number): number\n");
    for (relation, arity) in ARITIES.into_iter().enumerate() {
        let columns: Vec<_> = (0..arity).map(|column| format!("c{column}: number")).collect();
        let role = if relation < INPUTS { "input" } else { "output" };
        let qualifiers = if arity == 2 { ["", "", "inline", "eqrel"] } else { ["", "", "", "inline"] };
        let qualifier = if flavour == Flavour::Planned { choices.pick(&qualifiers) } else { "" };
        writeln!(text, ".decl r{relation}({}) {qualifier} .{role} r{relation}", columns.join(", ")).unwrap();
    }
    let deferred = if flavour == Flavour::Planned { usize::MAX } else { choices.pick(&[usize::MAX, 4, 7]) };
    if deferred != usize::MAX {
        writeln!(text, ".defer r{deferred} {}", 1 + choices.below(2)).unwrap();
    }
    if flavour == Flavour::Bounded {
        text += ".decl refused(c0: number, c1: number) .output refused .bound r3(c0) limit 1 + c1 / 3 burst 2 overflow refused\n";
        text += ".decl again, lost(c0: number, c1: number) .output lost again(x, y) :- refused(x, y).\n";
        text += ".bound again(c1) limit 1 burst 1 overflow lost into r3\n";
        text += "r3(x, y) :- r0(x, y). r3(x, z) :- r3(x, y), r1(y, z). r4(y) :- refused(_, y).\n";
    }
    for _ in 0..4 + choices.below(8) {
        writeln!(text, "{}", rule(&mut choices, deferred)).unwrap();
    }
    text
}

type Toggles = Vec<Vec<(usize, [u32; 3])>>;

fn toggles() -> impl Strategy<Value = Toggles> {
    let row = (0..INPUTS, [0..DOMAIN, 0..DOMAIN, 0..DOMAIN]);
    prop::collection::vec(prop::collection::vec(row, 1..12), 1..8)
}

/// Checks, after each set of changes, that live dataflows and one-shot ones give the `expected` outputs.
fn check(
    text: &str,
    flavour: Flavour,
    toggles: &Toggles,
    expected: impl Fn(&Program, &Database) -> Database,
) -> Result<(), TestCaseError> {
    let program = compile_as(text, flavour != Flavour::Planned).unwrap_or_else(|error| panic!("{error}"));
    let mut live = [1, 2].map(|workers| Run::start(&program, workers, History::Keep, Changes::default()));
    let mut inputs = vec![BTreeSet::new(); program.relations.len()];
    for (step, toggled) in toggles.iter().enumerate() {
        let mut changes = Changes::default();
        for (relation, row) in toggled {
            let row = &row[..ARITIES[*relation]];
            let added = !inputs[*relation].remove(row) && inputs[*relation].insert(row.to_vec());
            changes.push(RelationId(*relation), row, if added { 1 } else { -1 });
        }
        let expected = expected(&program, &inputs);
        let outputs = |rows: &Database| Vec::from_iter(program.outputs().iter().map(|output| rows[output.0].clone()));
        for run in &mut live {
            run.apply(changes.clone());
            prop_assert_eq!(outputs(&run.rows), outputs(&expected), "{}", text);
        }
        prop_assert_eq!(outputs(&once(&program, &inputs, 1 + step % 2)), outputs(&expected), "{}", text);
    }
    Ok(())
}

fn changes(inputs: &Database) -> Changes {
    let relations = inputs.iter().enumerate();
    relations.flat_map(|(relation, rows)| rows.iter().map(move |row| (RelationId(relation), &row[..], 1))).collect()
}

fn once(program: &Program, inputs: &Database, workers: usize) -> Database {
    Run::start(program, workers, History::Discard, changes(inputs)).rows
}

fn all_inserted(program: &Program, toggles: &[Vec<(usize, [u32; 3])>]) -> Database {
    let mut inputs = vec![BTreeSet::new(); program.relations.len()];
    toggles
        .iter()
        .flatten()
        .for_each(|(relation, row)| _ = inputs[*relation].insert(row[..ARITIES[*relation]].to_vec()));
    inputs
}

/// Fails unless the row's proof ends, in input rows alone.
fn assert_proved(
    prover: &Prover,
    program: &Program,
    inputs: &Database,
    row: &Row,
    path: &mut Vec<Row>,
    done: &mut Vec<Row>,
) {
    assert!(!path.contains(row), "the proof of {row:?} goes in a circle");
    if done.contains(row) {
        return;
    }
    path.push(row.clone());
    match prover.reason(row) {
        Reason::Given => {
            assert!(inputs[program.relation(program.name(row.relation)).unwrap().0].contains(&row.values), "{row:?}")
        }
        Reason::Stated { premises, .. } => premises.iter().for_each(|premise| match premise {
            Premise::Holds(premise) => assert_proved(prover, program, inputs, premise, path, done),
            Premise::Absent(relation, pattern) => assert_eq!(prover.rows(*relation, pattern), []),
            Premise::Folds(..) => {}
        }),
    }
    done.extend(path.pop());
}

fn numbers() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(0..5040usize, 300)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_dataflow_equals_the_reference(numbers in numbers(), toggles in toggles()) {
        check(&program(&numbers, Flavour::Tuned), Flavour::Tuned, &toggles, |program, inputs| reference::evaluate(program, inputs.clone()))?;
    }

    #[test]
    fn keys_change_no_result(numbers in numbers(), toggles in toggles()) {
        let keyed = ARITIES.iter().zip(&numbers).enumerate().filter(|(_, (arity, _))| **arity > 0);
        let keys = String::from_iter(keyed.map(|(relation, (arity, number))| format!(".key r{relation} c{}\n", number % arity)));
        let text = program(&numbers, Flavour::Tuned) + &keys;
        check(&text, Flavour::Tuned, &toggles, |program, inputs| reference::evaluate(program, inputs.clone()))?;
    }

    #[test]
    fn planning_and_inlining_change_no_result(numbers in numbers(), toggles in toggles()) {
        let text = program(&numbers, Flavour::Planned);
        let plain = compile_as(&text.replace("inline", ""), true).unwrap();
        check(&text, Flavour::Planned, &toggles, |_, inputs| reference::evaluate(&plain, inputs.clone()))?;
    }

    #[test]
    fn every_row_has_a_proof(numbers in numbers(), toggles in toggles()) {
        let program = compile_as(&program(&numbers, Flavour::Planned), false).unwrap();
        let (inputs, options) = (all_inserted(&program, &toggles), RunOptions::new(2.try_into().unwrap(), History::Discard));
        let log = Log::of_run(&program, &program.outputs(), &options, &[changes(&inputs).into()]).unwrap();
        let (prover, expected) = (Prover::new(&program, log, &|_| String::new()), reference::evaluate(&program, inputs.clone()));
        let mut done = Vec::new();
        for relation in program.outputs() {
            let rows = prover.rows(relation, &vec![None; program.arity(relation)]);
            prop_assert_eq!(&BTreeSet::from_iter(rows.iter().map(|row| row.values.clone())), &expected[relation.0]);
            rows.iter().for_each(|row| assert_proved(&prover, &program, &inputs, row, &mut Vec::new(), &mut done));
        }
    }

    #[test]
    fn a_dataflow_with_history_has_the_log_of_a_new_run(numbers in numbers(), toggles in toggles()) {
        let program = compile_as(&program(&numbers, Flavour::Bounded), true).unwrap();
        let (outputs, options) = (program.outputs(), RunOptions::new(2.try_into().unwrap(), History::Keep));
        let (early, all) = (changes(&all_inserted(&program, &toggles[..toggles.len() / 2])), changes(&all_inserted(&program, &toggles)));
        let mut dataflow = Dataflow::start(&program, &outputs, &options, &[]).unwrap();
        for step in [all.clone(), early.since(&all)] {
            dataflow.apply(&[step.into()]).unwrap();
        }
        let input = [early.into()];
        let logs = [Log::of_dataflow(&dataflow, &input).unwrap(), Log::of_run(&program, &outputs, &options, &input).unwrap()];
        let [kept, new] = logs.map(|log| {
            let rows = |it: &RelationId| BTreeSet::from_iter(log.relations[it.0].chunks(program.arity(*it) + 1).map(<[_]>::to_vec));
            Vec::from_iter(outputs.iter().map(rows))
        });
        prop_assert_eq!(kept, new);
    }

    /// Without the subsumption the lengths would grow for ever, so the reference gets a limit and takes the least.
    #[test]
    fn subsumption_finds_shortest_paths(toggles in toggles()) {
        let common = ".decl r0, r1(a: number, b: number) .decl r2, out, far(a: number, b: number, length: number)
            .input r0, r1, r2 .output out far(a, b, n) :- r2(a, b, n). out(a, b, n) :- far(a, b, n), !r0(a, b)";
        let subsumed = format!("{common}. far(a, c, m + n) :- far(a, b, m), r2(b, c, n). far(a, b, m) <= far(a, b, n) :- n <= m.");
        let least = format!("{common}, n = min m : far(a, b, m). far(a, c, m + n) :- far(a, b, m), r2(b, c, n), m + n < 13.");
        let least = compile_as(&least, false).unwrap();
        check(&subsumed, Flavour::Planned, &toggles, |_, inputs| reference::evaluate(&least, inputs.clone()))?;
    }

    #[test]
    fn a_difference_is_that_of_the_sums(lists in [prop::collection::vec(0..9u32, 0..200), prop::collection::vec(0..300u32, 0..200)]) {
        let rows = |list: &[u32], count| Changes::from_iter(list.chunks(1).map(|row| (RelationId(0), row, count)));
        let expected = Changes::sum(rows(&lists[0], 1).followed_by(rows(&lists[1], -1)).iter());
        prop_assert_eq!(rows(&lists[0], 1).since(&rows(&lists[1], 1)), expected);
    }

    #[test]
    fn bounds_give_the_same_rows_however_they_are_reached(numbers in numbers(), toggles in toggles()) {
        check(&program(&numbers, Flavour::Bounded), Flavour::Bounded, &toggles, |program, inputs| once(program, inputs, 1))?;
    }
}
