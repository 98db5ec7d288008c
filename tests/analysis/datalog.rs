//! `isopath run`, and programs in the library.

use isopath::{Datalog, Datum, Options};

use crate::project::{Project, run};

const COPY: &str = ".type Pair = [n: number, s: symbol]
.decl a, b(name: symbol, n: number, pair: Pair)\n.input a\n.output b\nb(name, n, pair) :- a(name, n, pair).\n";
const ROWS: &str = "café\t-1\t[2, x y]\nz\t10\tnil\nz\t9\tnil\n";

fn result(project: &Project, name: &str) -> String {
    std::fs::read_to_string(project.path(name)).unwrap()
}

#[test]
fn facts_read_the_same_however_they_were_saved() {
    let windows = format!("\u{feff}{}\r\n\r\n", ROWS.replace('\n', "\r\n"));
    let saved: [Vec<u8>; 7] = [
        ROWS.into(),
        ROWS.trim_end().into(),
        ROWS.replace('\n', "\r").into(),
        ROWS.chars().map(|letter| letter as u8).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into(),
    ];
    let project = Project::new(&[("p.dl", &COPY.replace('\n', "\r\n"))]);
    for bytes in saved {
        project.write("in/a.facts", bytes);
        let outcome = run(&project, "run p.dl -F in -D out/new");
        assert_eq!((outcome.status, outcome.stdout.as_str(), outcome.stderr.as_str()), (0, "", ""));
        assert_eq!(result(&project, "out/new/b.csv"), "café\t-1\t[2, x y]\nz\t9\tnil\nz\t10\tnil\n");
    }
}

#[test]
fn a_bad_row_names_its_file_line_and_column() {
    let project = Project::new(&[("p.dl", COPY)]);
    for (row, message) in [
        ("é\tten\tnil", "a.facts:4:3: column `n` of `a`: \"ten\" is not a value of `number`"),
        ("é\t2147483648\tnil", "a.facts:4:3: column `n`"),
        ("é\t1\t[1; x]", "a.facts:4:6: column `pair`"),
        ("é\t1", "a.facts:4:4: the line ends before the column `pair` of `a`"),
        ("é\t1\tnil\tmore", "a.facts:4:9: `a` has 3 columns, and this line has 4"),
    ] {
        project.write("a.facts", format!("{ROWS}{row}\n"));
        let outcome = run(&project, "run p.dl");
        assert!(outcome.status == 1 && outcome.stderr.starts_with(&format!("error: {message}")), "{}", outcome.stderr);
        assert!(!project.path("b.csv").exists());
    }
    let outcome = run(&project, "run p.dl -F nowhere");
    assert_eq!((outcome.status, outcome.stderr.as_str()), (2, "error: nowhere/a.facts: no such file or directory\n"));
}

#[test]
fn file_options() {
    let rules = r#".decl a(n: number, s: symbol) .decl done()  done() :- a(_, _).
        .input a(filename="table.csv", rfc4180=true, headers=true, columns="2:0")
        .output a(filename="a.txt", delimiter=" | ", headers=true) .output a(rfc4180=true) .output done(IO=stdout) .printsize a"#;
    let project = Project::new(&[("p.dl", rules), ("table.csv", "s,x,n\r\n\"a,\"\"b\"\"\",,1\r\nc,,2\r\n")]);
    let outcome = run(&project, "run p.dl --depfile p.d");
    assert_eq!(outcome.stdout, "---------------\ndone\n===============\n()\n===============\na\t2\n");
    assert_eq!(result(&project, "a.txt"), "n | s\n1 | a,\"b\"\n2 | c\n");
    assert_eq!(result(&project, "a.csv"), "1,\"a,\"\"b\"\"\"\n2,\"c\"\n");
    assert!(result(&project, "p.d").starts_with("p: \\\n  p.dl \\\n  table.csv\n"));

    project.write("p.dl", ".decl a(n: number)\n.input a(IO=sqlite)");
    let outcome = run(&project, "run p.dl");
    assert!(outcome.status == 1 && outcome.stderr.contains("`IO=sqlite` is not supported here\n --> p.dl:2:8"));
}

#[test]
fn includes_are_found_beside_the_file_and_then_in_the_given_folders() {
    let main = "#include \"near.dl\"\n#include \"far.dl\"\n.printsize a";
    let (near, far) = (".once\n.decl a(n: number) a(1).", "#include \"../rules/near.dl\"\na(2).");
    let project = Project::new(&[("rules/main.dl", main), ("rules/near.dl", near), ("library/far.dl", far)]);
    assert_eq!(run(&project, "run rules/main.dl -I library").stdout, "a\t2\n");
    assert!(
        run(&project, "run rules/main.dl")
            .stderr
            .contains("there is no file `far.dl` to include\n --> rules/main.dl:2:10")
    );
}

#[test]
fn a_program_that_does_not_converge_says_so() {
    let project = Project::new(&[("p.dl", ".decl n(x: number) .output n n(0). n(x + 1) :- n(x).")]);
    let outcome = run(&project, "run p.dl --max-rounds 50");
    let expected = "error: `n` was still growing after 50 rounds; if it does end, raise --max-rounds\n";
    assert_eq!((outcome.status, outcome.stderr.as_str()), (2, expected));
}

#[test]
fn a_proof_shows_rules_absences_and_aggregates() {
    let rules = ".decl e(a: number, b: number) e(1, 2). e(2, 3).\n.decl end(a: number, n: number)
end(b, count : e(_, _)) :- e(_, b), !e(b, _).";
    let project = Project::new(&[("p.dl", rules)]);
    let expected = "\
end(3, 2)  by p.dl:3
├─ e(2, 3)  stated at p.dl:1
├─ !e(3, _)
└─ 2 = count : e(_, _)

p.dl:3  end(b, count : e(_, _)) :- e(_, b), !e(b, _).
";
    assert_eq!(run(&project, "why end(_,_) --run p.dl").stdout, expected);
    assert_eq!(
        run(&project, "why end(3,2) --run p.dl --format json").json()["steps"][0]["premises"],
        serde_json::json!([1, 2, 3])
    );
    for (row, cause) in
        [("end(1,2)", "no row `end(1,2)` is derived"), ("end(1)", "has 2 columns"), ("e(x,1)", "column `a`")]
    {
        let outcome = run(&project, &format!("why {row} --run p.dl"));
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[test]
fn the_library_follows_changes_and_outlives_a_failure() {
    let rules = ".decl step, reached(n: number) .input step .output reached
        reached(0). reached(n + d) :- reached(n), step(d), n + d < 7.";
    for incremental in [true, false] {
        let mut program = Datalog::parse(rules, Options::default().max_rounds(100).incremental(incremental)).unwrap();
        let commit = |program: &mut Datalog| {
            let changes = program.commit().unwrap().into_iter();
            Vec::from_iter(
                changes.map(|change| format!("{}{}", if change.is_added { '+' } else { '-' }, change.row[0])),
            )
        };
        assert!(program.insert("step", [3]).unwrap() && !program.insert("step", [3]).unwrap());
        assert_eq!(commit(&mut program), ["+0", "+3", "+6"]);
        program.insert("step", [-1]).unwrap();
        assert!(program.commit().unwrap_err().to_string().contains("still growing"));
        assert!(
            program.remove("step", [-1]).unwrap()
                && program.remove("step", [3]).unwrap()
                && !program.remove("step", [8]).unwrap()
        );
        program.insert("step", [2]).unwrap();
        assert_eq!(commit(&mut program), ["-3", "+2", "+4"]);
        assert_eq!(program.rows("reached").unwrap(), [0, 2, 4, 6].map(|n| [Datum::Number(n)]));
        assert!(program.why("reached(2)").unwrap().contains("step(2)  given"));

        assert!(program.insert("step", ["two"]).unwrap_err().to_string().contains("column `n` of `step`"));
        assert!(
            program.insert("step", [1, 2]).is_err()
                && program.insert("reached", [1]).is_err()
                && program.rows("step").is_err()
        );
    }
}
