//! Inferred types, and subtyping against written ones.

use isopath::{Position, Workspace};

use crate::project::{Project, run};

const SOURCE: &str = r#"
const point = { x: 1, y: 2 };
if (Math.random()) point.label = "p";
const user = Object.create({ greet() { return "hi"; } });
const either = Math.random() ? 1 : "one";
const handlers = {};
handlers["on" + Math.random()] = 1;
function first(items) { return items[0]; }
first([true]);
function Link(next) { this.next = next; }
let list = null;
while (Math.random()) list = new Link(list);
const later = (async () => [1])();
const unseen = require("fs").readFileSync("x");
"#;

/// A workspace, and the position of a use of each name after all of `SOURCE` has run.
fn open<const N: usize>(names: [&str; N]) -> (Project, Workspace, [Position; N]) {
    let project = Project::new(&[(
        "a.js",
        &format!("{}\n{SOURCE}", names.map(|name| format!("setTimeout(() =>\n{name});")).join("\n")),
    )]);
    let mut lines = (2..).step_by(2);
    let positions = names.map(|_| Position::new(project.path("a.js"), lines.next().unwrap(), 1));
    let workspace = project.open("a.js");
    (project, workspace, positions)
}

#[test]
fn a_printed_type_is_one_that_the_value_has() {
    let cases = [
        ("point", r#"{ "label"?: "p", "x"!: Num, "y"!: Num }"#),
        ("user", r#"{ "greet"^: () -> "hi" }"#),
        ("either", r#""one" | Num"#),
        ("handlers", "{ /on.*/?: Num }"),
        ("first", "(Array<Bool>) -> Bool"),
        ("list", "Link | Null"),
        ("later", "Promise<Array<Num>>"),
        ("unseen", "Unknown"),
    ];
    let (_project, mut workspace, positions) = open(cases.map(|case| case.0));
    for ((name, expected), position) in cases.into_iter().zip(&positions) {
        assert_eq!(workspace.type_of(position).unwrap(), expected, "{name}");
        assert_eq!(workspace.has_type(position, expected).unwrap().to_string(), "yes", "{name}");
    }
}

#[test]
fn subtyping_follows_presence_patterns_and_variance() {
    let cases = [
        ("point", r#"{ "x"!: Num }"#, "yes"),
        ("point", r#"{ "x"^: Num | Str, "z": abs }"#, "yes"),
        ("point", r#"{ "x"!: Str }"#, "no"),
        ("point", r#"{ "label"!: Str }"#, "no"),
        ("point", r#"{ /[xy]/?: Num }"#, "yes"),
        ("point", "{ Str?: Num }", "no"),
        ("user", r#"{ "greet"!: Function }"#, "no"),
        ("user", r#"{ "greet"^: () -> Str }"#, "yes"),
        ("either", "Num", "no"),
        ("either", "Num | /o.*/", "yes"),
        ("first", "(Num) -> Bool", "no"),
        ("first", "(Array<Bool>) -> Top", "yes"),
        ("list", r#"mu L. Null | { "next"!: L }"#, "yes"),
        ("list", r#"Null | { "next"!: Null }"#, "no"),
        ("unseen", "Str", "unknown"),
    ];
    let (_project, mut workspace, positions) = open(cases.map(|case| case.0));
    for ((name, written, expected), position) in cases.into_iter().zip(&positions) {
        assert_eq!(workspace.has_type(position, written).unwrap().to_string(), expected, "{name} is {written}");
    }
}

#[test]
fn a_string_is_spelled_out_unless_it_passes_a_place_with_very_many() {
    for (count, expected) in [(2, r#"{ "name"!: "k0" | "k1" | "own" }"#), (300, r#"{ "name"!: Str }"#)] {
        let writes = String::from_iter((0..count).map(|n| format!("hub.name = 'k{n}';")));
        let text =
            format!("const hub = {{ name: 'k0' }}; {writes}\nconst door = {{ name: Date.now() ? hub.name : 'own' }};");
        let printed = crate::project::run(&Project::new(&[("main.js", &text)]), "type main.js:2:7 --in main.js").stdout;
        assert_eq!(printed.trim(), expected);
    }
}

#[test]
fn a_malformed_type_is_shown_with_its_place() {
    let project = Project::new(&[("a.js", "const a = 1;")]);
    assert_eq!(run(&project, "type a.js:1:7 --is Num").stdout, "yes\n");
    for (written, place, cause) in [
        ("Num|Nmu", ":1:5", "unknown type `Nmu`"),
        ("{\"a\"!Num}", ":1:6", "expected"),
        ("/(/", ":1:1", "regular expression"),
    ] {
        let outcome = run(&project, &format!("type a.js:1:7 --is {written}"));
        assert!(
            outcome.status == 2 && outcome.stderr.contains(place) && outcome.stderr.contains(cause),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn a_brief_type_shows_the_members_of_an_instance_whose_class_has_no_name() {
    let source = "const made = [function () { this.size = 1; }];\nconst thing = new made[0]();\nconsole.log(\nthing);";
    let project = Project::new(&[("a.js", source)]);
    let printed = project.open("a.js").type_of(&Position::new(project.path("a.js"), 4, 1)).unwrap();
    assert_eq!(printed, r#"{ "size"!: Num }"#);
}
