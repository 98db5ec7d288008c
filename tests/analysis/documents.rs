//! The examples in the docs are run.
//!
//! A block with `title=NAME` is a file. A `console` block is commands, each with what it prints.

use std::collections::BTreeSet;
use std::path::Path;

use crate::project::{Project, command};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn copy(folder: &Path, project: &Project) {
    for entry in std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(Result::unwrap) {
        let path = folder.join(entry.file_name());
        match entry.path().is_dir() {
            true => copy(&path, project),
            false => project.write(path.to_str().unwrap(), std::fs::read(entry.path()).unwrap()),
        }
    }
}

fn printed(project: &Project, line: &str) -> String {
    let quoted = line.split('\'').enumerate();
    let words: Vec<_> = quoted
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect();
    match &words[..] {
        ["cat", files @ ..] => files.iter().map(|file| std::fs::read_to_string(project.path(file)).unwrap()).collect(),
        ["isopath", name, rest @ ..] => {
            let output = command(project, name).args(rest).output().unwrap();
            String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
        }
        _ => panic!("cannot run `{line}`"),
    }
}

#[track_caller]
fn run_examples(page: &str) {
    let (project, mut commands) = (Project::new(&[]), 0);
    copy(Path::new("examples"), &project);
    let text = std::fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
    for (info, body) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        if let Some((_, name)) = info.split_once("title=") {
            project.write(name, body);
        } else if info == "console" {
            let lines = body.lines().filter_map(|line| line.strip_prefix("$ ")).inspect(|_| commands += 1);
            assert_eq!(
                String::from_iter(lines.map(|line| format!("$ {line}\n{}", printed(&project, line)))),
                body,
                "{page}"
            );
        }
    }
    assert!(commands > 0, "{page} has no example");
}

#[test]
fn the_examples_print_what_the_docs_say() {
    [
        "README.md",
        "docs/tutorial.md",
        "docs/language.md",
        "docs/relations.md",
        "docs/dot.md",
        "docs/fluid.md",
        "docs/annotations.md",
        "docs/idl.md",
        "docs/refinements.md",
    ]
    .into_iter()
    .for_each(run_examples);
}

#[test]
fn every_published_relation_is_described() {
    let read = |name| std::fs::read_to_string(Path::new(ROOT).join(name)).unwrap();
    let (declarations, page) = (read("rules/query/js.dl"), read("docs/relations.md"));
    let declared = declarations.lines().filter_map(|line| line.strip_prefix(".decl ")).map(|declaration| {
        let parts = declaration.split(", ").filter_map(|part| Some(part.split_once(':')?.0));
        format!("{})", parts.collect::<Vec<_>>().join(", "))
    });
    let described = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    assert_eq!(Vec::from_iter(declared.collect::<BTreeSet<_>>()), Vec::from_iter(described.collect::<BTreeSet<_>>()));
}
