//! The two modules of `examples/typed`, faults that are put into them, and what the checkers then say.

use crate::project::{Project, listed, run};

const TASKS: &str = include_str!("../../examples/typed/tasks.js");
const LEDGER: &str = include_str!("../../examples/typed/ledger.js");

/// Each fault is some text of the module, what replaces it, and a part of the first message.
fn catches(module: &str, faults: &[[&str; 3]]) {
    let project = Project::new(&[("module.mjs", module)]);
    assert_eq!(listed(&run(&project, "check --format json").json()), [""; 0]);
    for [right, wrong, message] in faults {
        assert_eq!(module.matches(right).count(), 1, "{right}");
        project.write("module.mjs", module.replace(right, wrong));
        let report = run(&project, "check --format json").json();
        let first = &report["findings"][0];
        assert!(
            first["severity"] == "error" && first["message"].as_str().unwrap().contains(message),
            "{wrong}: {first}"
        );
    }
}

#[test]
fn the_task_runner_checks_and_its_faults_are_caught() {
    catches(
        TASKS,
        &[
            ["outcomes.get(need)?.status", "outcomes.get(need).status", "Undefined"],
            ["${outcome.blocker}", "${outcome.reason}", "the key `reason` is not described"],
            ["const key = `$${name}`", "const key = name", "is not described by `Variables`"],
            ["error instanceof Error ? error.message : \"an unknown error\"", "error.message", "`Top`"],
        ],
    );
}

#[test]
fn the_ledger_checks_and_its_faults_are_caught() {
    catches(
        LEDGER,
        &[
            ["end < values.length", "end <= values.length", "`window` may not have the type of its invariant"],
            [
                "to.balance += cents",
                "to.balance += cents + 1",
                "the object at `to` may not have the type that is promised",
            ],
            [
                "transfer(checking, savings,",
                "transfer(checking, checking,",
                "is given for two locations that must differ",
            ],
            [
                "split(1000 * CENTS, 3)",
                "split(1000 * CENTS, 0)",
                "expected `{(and (Int v) (< 0 v))}` for this argument, found `0`",
            ],
        ],
    );
}

#[test]
fn a_message_has_the_names_and_the_types_of_the_program() {
    let cases = [
        ("fluid", "const seen = []; seen.push('a');", "the type of the elements of `seen` is not known"),
        (
            "fluid",
            "const f = (n /*: Str | Num */) => n.repeat(2);",
            "`n` is a `Str | Num`, and a `Num` has no `repeat`",
        ),
        (
            "fluid",
            "const f = (o /*: { ~/_.*_/?: Num } */, k /*: Str */) => !/_(.*)_/.test(k) && Object.hasOwn(o, k) ? o[k] : 0;",
            "the key \"_\\n_\" is not described",
        ),
        ("djs", "const f = (x) /*: (Top) -> Str */ => x.trim();", "`x` may not be a string, so it may have no `trim`"),
        (
            "djs",
            "const f = (n) /*: (Str) -> Int */ => n;",
            "expected `Int` for the result, found `n`, which has the type `Str`",
        ),
    ];
    for (dialect, code, message) in cases {
        let project = Project::new(&[("a.js", &format!("// @{dialect}\n{code}"))]);
        let report = run(&project, "check --format json").json();
        assert!(
            listed(&report).len() == 1 && report["findings"][0]["message"].as_str().unwrap().contains(message),
            "{report}"
        );
    }
}
