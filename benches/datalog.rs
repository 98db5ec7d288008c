//! `isopath run` beside the compiled code of the `ascent` crate, on three classic programs.
//!
//!     cargo bench --bench datalog -- [PROGRAM…]
//!
//! Both sides are whole processes that read the same fact files and print the result's size, which must agree.
//! Each figure is the median of five runs, taken in turns. Then every order of each rule's body is run.

use std::fmt::Write as _;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use ascent::ascent;

// Ascent gets the allocator that isopath has.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const ISOPATH: &str = env!("CARGO_BIN_EXE_isopath");
const RUNS: usize = 5;

type Pairs = Vec<(u32, u32)>;

struct Case {
    name: &'static str,
    inputs: &'static [&'static str],
    /// Each is a head and its body. The result is `out`.
    rules: &'static [(&'static str, &'static [&'static str])],
    generate: fn(&mut fastrand::Rng) -> Vec<Pairs>,
    compiled: fn(Vec<Pairs>) -> usize,
}

ascent! {
    struct Closure;
    relation edge(u32, u32);
    relation out(u32, u32);
    out(x, y) <-- edge(x, y);
    out(x, z) <-- out(x, y), edge(y, z);
}

ascent! {
    struct Generations;
    relation edge(u32, u32);
    relation out(u32, u32);
    out(x, y) <-- edge(p, x), edge(p, y), if x != y;
    out(x, y) <-- out(a, b), edge(a, x), edge(b, y);
}

ascent! {
    struct Andersen;
    relation address(u32, u32);
    relation assign(u32, u32);
    relation load(u32, u32);
    relation store(u32, u32);
    relation out(u32, u32);
    out(y, x) <-- address(y, x);
    out(y, x) <-- assign(y, z), out(z, x);
    out(y, w) <-- load(y, x), out(x, z), out(z, w);
    out(z, w) <-- store(y, x), out(y, z), out(x, w);
}

macro_rules! compiled {
    ($program:ident: $($input:ident)*) => {
        |inputs| {
            let mut inputs = inputs.into_iter();
            let mut program = $program { $($input: inputs.next().unwrap(),)* ..Default::default() };
            program.run();
            Box::leak(Box::new(program)).out.len()
        }
    };
}

const CASES: [Case; 3] = [
    Case {
        name: "transitive-closure",
        inputs: &["edge"],
        rules: &[("out(x, y)", &["edge(x, y)"]), ("out(x, z)", &["out(x, y)", "edge(y, z)"])],
        generate: |random| vec![pairs(random, 1, 2500, 7500)],
        compiled: compiled!(Closure: edge),
    },
    Case {
        name: "same-generation",
        inputs: &["edge"],
        rules: &[
            ("out(x, y)", &["edge(p, x)", "edge(p, y)", "x != y"]),
            ("out(x, y)", &["out(a, b)", "edge(a, x)", "edge(b, y)"]),
        ],
        generate: |_| vec![grid(170)],
        compiled: compiled!(Generations: edge),
    },
    Case {
        name: "andersen",
        inputs: &["address", "assign", "load", "store"],
        rules: &[
            ("out(y, x)", &["address(y, x)"]),
            ("out(y, x)", &["assign(y, z)", "out(z, x)"]),
            ("out(y, w)", &["load(y, x)", "out(x, z)", "out(z, w)"]),
            ("out(z, w)", &["store(y, x)", "out(y, z)", "out(x, w)"]),
        ],
        generate: |random| [40, 80, 15, 15].map(|count| pairs(random, 2000, 100, count)).into(),
        compiled: compiled!(Andersen: address assign load store),
    },
];

/// In each of some disjoint parts with so many nodes, `count` random pairs.
fn pairs(random: &mut fastrand::Rng, parts: u32, nodes: u32, count: u32) -> Pairs {
    let mut node = |part: u32| part * nodes + random.u32(..nodes);
    let mut pairs: Pairs = (0..parts * count).map(|index| (node(index / count), node(index / count))).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// A square, with edges to the right and down.
fn grid(side: u32) -> Pairs {
    let right = (0..side * side).filter(|node| node % side < side - 1).map(|node| (node, node + 1));
    right.chain((0..side * (side - 1)).map(|node| (node, node + side))).collect()
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, name] = &arguments[..]
        && flag == "--ascent"
    {
        return run_compiled(CASES.iter().find(|case| case.name == name).unwrap());
    }
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    println!(
        "| Program | Rows | Ascent, s | 1 worker, s | ÷ Ascent | 2 workers, s | Speed-up | Orders | Slowest ÷ fastest |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let wanted = CASES.iter().filter(|case| arguments.is_empty() || arguments.iter().any(|name| name == case.name));
    let ratios: Vec<_> = wanted.map(measure).collect();
    let mean = |index: usize| (ratios.iter().map(|ratio| ratio[index].ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("| geometric mean | | | | {:.2} | | {:.2} | | |", mean(0), mean(1));

    std::fs::write("edge.facts", "1\t2\n2\t3\n3\t4\n").unwrap();
    std::fs::write("small.dl", program(&CASES[0], None)).unwrap();
    let [version, small] =
        medians([&[ISOPATH, "--version"], &[ISOPATH, "run", "small.dl"]], 8 * RUNS + 1).map(|run| run.0 * 1000.0);
    println!("\nA small program takes {small:.1} ms, and `isopath --version` {version:.1} ms.");
}

fn run_compiled(case: &Case) {
    let read = |input| {
        let text = std::fs::read_to_string(Path::new(input).with_extension("facts")).unwrap();
        let rows = text.lines().filter_map(|line| line.split_once('\t'));
        rows.map(|(a, b)| (a.parse().unwrap(), b.parse().unwrap())).collect()
    };
    println!("out\t{}", (case.compiled)(case.inputs.iter().map(read).collect()));
}

/// Prints the case's line, and returns its two ratios.
fn measure(case: &Case) -> [f64; 2] {
    for (input, rows) in case.inputs.iter().zip((case.generate)(&mut fastrand::Rng::with_seed(1))) {
        std::fs::write(format!("{input}.facts"), String::from_iter(rows.iter().map(|(a, b)| format!("{a}\t{b}\n"))))
            .unwrap();
    }
    std::fs::write("main.dl", program(case, None)).unwrap();
    let (this, isopath) =
        (std::env::current_exe().unwrap(), |workers| [ISOPATH, "run", "main.dl", "--workers", workers]);
    let [ascent, one, two] =
        medians([&[this.to_str().unwrap(), "--ascent", case.name], &isopath("1"), &isopath("2")], RUNS);
    assert!(one.1 == ascent.1 && two.1 == ascent.1, "the results differ: {ascent:?}, {one:?}, {two:?}");

    let bodies = case
        .rules
        .iter()
        .enumerate()
        .flat_map(|(rule, (_, body))| orders(body).into_iter().skip(1).map(move |body| (rule, body)));
    let times = [None].into_iter().chain(bodies.map(Some)).map(|changed| {
        std::fs::write("main.dl", program(case, changed)).unwrap();
        let [(seconds, size)] = medians([&isopath("1")], 3);
        assert_eq!(size, ascent.1, "an order gives another result");
        seconds
    });
    let mut times: Vec<_> = times.collect();
    times.sort_by(f64::total_cmp);
    let (ratios, rows) = ([one.0 / ascent.0, one.0 / two.0], ascent.1.trim().trim_start_matches("out\t"));
    print!(
        "| {} | {rows} | {:.2} | {:.2} | {:.2} | {:.2} | {:.2} ",
        case.name, ascent.0, one.0, ratios[0], two.0, ratios[1]
    );
    println!("| {} | {:.2} |", times.len(), times[times.len() - 1] / times[0]);
    ratios
}

/// With one rule's body in another order.
fn program(case: &Case, changed: Option<(usize, Vec<&str>)>) -> String {
    let inputs = case.inputs.join(", ");
    let mut text = format!(".decl {inputs}, out(a: number, b: number)\n.input {inputs}\n.printsize out\n");
    for (index, (head, body)) in case.rules.iter().enumerate() {
        let body = changed.as_ref().filter(|changed| changed.0 == index).map_or(*body, |changed| &changed.1);
        writeln!(text, "{head} :- {}.", body.join(", ")).unwrap();
    }
    text
}

/// The given order comes first.
fn orders<'a>(body: &[&'a str]) -> Vec<Vec<&'a str>> {
    if body.is_empty() {
        return vec![Vec::new()];
    }
    let starting_with = |first: usize| {
        let rest = orders(&[&body[..first], &body[first + 1..]].concat());
        rest.into_iter().map(move |rest| [&[body[first]], &rest[..]].concat())
    };
    (0..body.len()).flat_map(starting_with).collect()
}

/// For each command, its median seconds and what it prints.
fn medians<const N: usize>(commands: [&[&str]; N], runs: usize) -> [(f64, String); N] {
    let mut results: [Vec<(f64, String)>; N] = std::array::from_fn(|_| Vec::new());
    for (command, index) in commands.iter().zip(0..N).cycle().take(N * runs) {
        let start = Instant::now();
        let output = Command::new(command[0]).args(&command[1..]).output().unwrap();
        assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
        results[index].push((start.elapsed().as_secs_f64(), String::from_utf8(output.stdout).unwrap()));
    }
    results.map(|mut results| {
        results.sort_by(|a, b| a.0.total_cmp(&b.0));
        results.swap_remove(runs / 2)
    })
}
