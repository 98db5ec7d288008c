//! Files as people save them.

use crate::batch::select;
use crate::project::{Project, command, listed, run};

type Form = (&'static str, fn(&str) -> Vec<u8>);

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Each keeps every line and column.
const FORMS: [Form; 10] = [
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16, big end first", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16 with no mark", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16 with no mark, big end first", |text| utf16(text, u16::to_be_bytes)),
    ("Windows-1252", |text| text.chars().map(|character| character as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("tabs", |text| text.replace("\n ", "\n\t").into()),
    ("no last newline", |text| text.trim_end().into()),
];

/// Each source has a comment, an accent, an indent, and one fault after them.
const FILES: [(&str, &str); 20] = [
    ("a.js", "#!/usr/bin/env node\n// é\nconst café = {};\n café.missing();\n"),
    ("b.ts", "// é\nimport { n } from '@app/n'; import m from 'dep';\n const é: number = 1; n(); m.gone();\n"),
    ("src/n.ts", "export const n = 1;\n"),
    ("tsconfig.json", "{ // é\n \"compilerOptions\": { /* é */ \"paths\": { \"@app/*\": [\"./src/*\"], }, },\n}\n"),
    ("node_modules/dep/package.json", "{\n \"description\": \"é\", \"main\": \"data.json\"\n}\n"),
    ("node_modules/dep/data.json", "{\n \"é\": 1\n}\n"),
    ("isopath.toml", "# é\nidl = [\"h.idl\"]\n[severity]\n not-callable = \"warning\"\n"),
    ("c.js", "#!/usr/bin/env node\n// @fluid\n// é\n const é /*: Num */ = 'é';\n"),
    ("d.js", "// @djs\n// é\n var s = 'é'; s.toFixed();\n"),
    ("e.pidot", "// é\n let s: String = \"é\" in let n: Int = s in n\n"),
    ("e.pdot", "// é\n let s = \"é\" in let n: Int = s in n\n"),
    ("e.dotc", "// é\n let s = \"é\" in let n: Int = s in n\n"),
    ("f.fluid", "// é\n let s = \"é\" in s * 2\n"),
    ("g.dref", "(* é *)\n let s = \"é\" in js_minus (s, 1)\n"),
    (
        "h.idl",
        "// é\n[Global=Window] interface Window {\n readonly attribute Thing thing;\n};\ninterface Thing { undefined poke(); };\n",
    ),
    ("i.js", "// é\n thing.pkoe();\n"),
    ("r.dl", "// é\n#define NAME \"é\"\n.decl a(x: symbol)\n .input a .output a\na(NAME).\n"),
    ("a.facts", "café\nthé\n"),
    ("list.txt", "# é\n src\nmes données\n"),
    ("mes données/é.js", "null.x;\n"),
];

#[test]
fn every_form_of_a_file_gives_the_same_answer() {
    let answers = |save: fn(&str) -> Vec<u8>| {
        let project = Project::new(&[]);
        FILES.iter().for_each(|(name, text)| project.write(name, save(text)));
        run(&project, "batch --list list.txt --out all.db");
        let projects = select(&project, "all.db", "SELECT name, status FROM projects ORDER BY name");
        (run(&project, "check --format json").json(), run(&project, "run r.dl -D -").stdout, projects)
    };
    let clean = answers(|text| text.into());
    assert!(listed(&clean.0).len() == 12 && !clean.0.to_string().contains("syntax"), "{:?}", listed(&clean.0));
    assert!(clean.1.contains("\ncafé\nthé\né\n") && clean.2 == ["mes données|ok", "src|ok"], "{clean:?}");
    FORMS.into_iter().for_each(|(name, save)| assert_eq!(answers(save), clean, "{name}"));
}

#[test]
fn scripts_of_every_style_are_read() {
    let minified = format!("{}null.x", "(function(a){return a+1})(1);".repeat(5000));
    let project = Project::new(&[
        ("jsx.js", "const view = <p>it's {null.x}</p>;"),
        ("minified.js", &minified),
        (
            "sloppy.js",
            "with (Math) { var let = 010, yield = '\\01'; } <!-- old\nif (let) function f(a, a) {}\nnull.x; return;",
        ),
    ]);
    let report = run(&project, "check --format json").json();
    assert_eq!(
        listed(&report),
        ["jsx.js:1 nullish-access", "minified.js:1 nullish-access", "sloppy.js:3 nullish-access"]
    );
    let (column, printed) = (&report["findings"][1]["column"], run(&project, "check").stdout);
    assert!(column.as_u64() > Some(145_000) && printed.len() < 2000, "{printed}");
    assert!(
        printed.contains(&format!("--> minified.js:1:{column}\n")) && printed.contains("(1);null.x\n"),
        "{printed}"
    );
}

#[test]
fn a_position_may_have_spaces_and_accents() {
    let project = Project::new(&[("mes données/é:1.js", "const é = 'x';")]);
    assert_eq!(command(&project, "type").arg("mes données/é:1.js:1:7").output().unwrap().stdout, b"\"x\"\n");
}

#[cfg(unix)]
#[test]
fn what_cannot_be_read_is_passed_over_with_a_warning() {
    let project = Project::new(&[("good.js", "null.x;"), ("slip.js", "\nlet a = 1;\0")]);
    for name in ["video.ts", "blob.dref"] {
        project.write(name, b"G@\0\x10\0\0\xb0\r\0\x01\xc1\0\0\xff\xff");
    }
    for (link, target) in [("loop.js", "loop.js"), ("dangling.js", "gone.js"), ("up", ".")] {
        std::os::unix::fs::symlink(target, project.path(link)).unwrap();
    }
    let report = run(&project, "check --format json").json();
    let expected = [
        "blob.dref:1 unreadable",
        "dangling.js:1 unreadable",
        "good.js:1 nullish-access",
        "loop.js:1 unreadable",
        "slip.js:2 syntax",
        "video.ts:1 unreadable",
    ];
    assert_eq!(listed(&report), expected);
    assert!(run(&project, "check").stdout.contains("2 errors, 4 warnings"));
}

#[test]
fn scripts_in_other_languages_are_listed() {
    let project = Project::new(&[("main.js", ""), ("old.coffee", "null.key"), ("page.EJS", ""), ("notes.txt", "")]);
    let expected = "scripts left out: old.coffee (its language is not read), page.EJS (its language is not read)\n";
    let output = crate::project::run(&project, "check .").stdout;
    assert!(output.contains(expected), "{output}");
}

#[test]
fn a_page_brings_in_no_minified_library() {
    let page = "<script src='lib.min.js'></script><script src='main.js'></script>";
    let project = Project::new(&[("index.html", page), ("lib.min.js", "null.key"), ("main.js", "[].last();")]);
    let report = crate::project::run(&project, "check . --format json").json();
    assert_eq!(
        (&report["findings"], &report["notRead"]["files"][0]["file"]),
        (&serde_json::json!([]), &"lib.min.js".into())
    );
}
