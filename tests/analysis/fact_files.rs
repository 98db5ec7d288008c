//! Fact files as people save them.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::project::{Outcome, Project, run};

const COLUMNS: &str = "name: symbol, town: symbol, age: number";
const CSV: &str = "rfc4180=true";

fn read(columns: &str, options: &str, bytes: impl AsRef<[u8]>) -> Outcome {
    let program = format!(".decl r({columns})\n.input r({options})\n.output r(delimiter=\"|\")\n");
    let project = Project::new(&[("r.dl", &program)]);
    project.write("r.facts", bytes);
    let outcome = run(&project, "run r.dl");
    Outcome { stdout: std::fs::read_to_string(project.path("r.csv")).unwrap_or_default(), ..outcome }
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_plain_meaning_gives_the_clean_rows_in_silence() {
    let forms: [(&str, &[u8]); 10] = [
        ("", &gzip("ann\tely\t3\nbo\tyork\t4\n")),
        ("", b"ann\tely\t3\n   \n\t\t\nbo\tyork\t4\n "),
        ("", b"ann\tely\t3\t\r\nbo\tyork\t4\t\r\n"),
        ("", b"name\ttown\tage\nann\tely\t3\nbo\tyork\t4"),
        ("", b"age\tname\ttown\n3\tann\tely\n4\tbo\tyork"),
        ("headers=true", b"\nTown\tage\tid\tname\t\nely\t3\t1\tann\t\nyork\t4\t2\tbo\t"),
        ("headers=true", b"who\twhere\tyears\nann\tely\t3\nbo\tyork\t4"),
        ("trim=true", b" ann \tely\t3\nbo\t york\t 4"),
        (CSV, b"\"ann\", \"ely\" ,3,\n,,\n\nbo,\"york\",\"4\""),
        ("rfc4180=true, headers=true", b"\"town\",name,age\r\nely,ann,3\r\nyork,bo,4\r\n"),
    ];
    for (options, bytes) in forms {
        let Outcome { stdout, stderr, .. } = read(COLUMNS, options, bytes);
        assert_eq!((&*stdout, &*stderr), ("ann|ely|3\nbo|york|4\n", ""), "{}", bytes.escape_ascii());
    }
    assert_eq!(read(COLUMNS, CSV, "\"a \"\"b\"\",\nc\",5\" nail,1").stdout, "a \"b\",\nc|5\" nail|1\n");
}

#[test]
fn a_guess_gets_a_warning_that_an_option_ends() {
    let pair = "name: symbol, town: symbol";
    for (text, rows, warning, option, then) in [
        (
            "ann\t ely\nbo\t york",
            "ann|ely\nbo|york\n",
            "r.facts:1:5: a space follows",
            "trim=false",
            "ann| ely\nbo| york\n",
        ),
        ("ann\tely\nbo \tyork", "ann|ely\nbo |york\n", "r.facts:2:1: the spaces", "trim=true", "ann|ely\nbo|york\n"),
        ("town\tname\nely\tann", "ely|ann\ntown|name\n", "r.facts:1:1: this line looks", "headers=true", "ann|ely\n"),
        (
            "\"ann\"\t\"ely\"",
            "\"ann\"|\"ely\"\n",
            "r.facts:1:1: these quotes",
            "rfc4180=true, delimiter=\"\\t\"",
            "ann|ely\n",
        ),
    ] {
        let (guessed, told) = (read(pair, "", text), read(pair, option, text));
        assert!(guessed.stdout == rows && guessed.stderr.contains(warning), "{}{}", guessed.stdout, guessed.stderr);
        assert_eq!((&*told.stdout, &*told.stderr), (then, ""));
    }
}

#[test]
fn a_damaged_file_is_refused_with_the_place_and_the_cause() {
    let packed = gzip("ann\tely\t3\n");
    let faults: [(&str, &[u8], &str); 5] = [
        (CSV, b"ann,ely,3\nbo,\"york,4\ncy,rye,5", "r.facts:2:4: this quote is not closed"),
        (CSV, b"\"ann,ely,3\n\"bo\",york,4", "r.facts:1:1: this quote is not closed"),
        ("", b"ann\tely\t3\t\t9", "r.facts:1:12: `r` has 3 columns"),
        ("", &packed[..packed.len() - 6], "gzip stream is corrupt"),
        ("", b"PK\x03\x04\x14\0", "a spreadsheet"),
    ];
    for (options, bytes, cause) in faults {
        let Outcome { status, stderr, .. } = read(COLUMNS, options, bytes);
        assert!(status != 0 && stderr.contains(cause), "{cause}: {stderr}");
    }
}
