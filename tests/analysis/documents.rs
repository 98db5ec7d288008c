//! The examples in the docs are run.
//!
//! A block with `title=NAME` is a file. A `console` block is commands, each with what it prints.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::batch::select;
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
        ["sqlite3", database, query] => select(project, database, query).into_iter().map(|row| row + "\n").collect(),
        ["xargs", ..] => {
            let output =
                std::process::Command::new("sh").args(["-c", line]).current_dir(project.root()).output().unwrap();
            String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
        }
        ["isopath", name, rest @ ..] => {
            let output = command(project, name).args(rest).output().unwrap();
            String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
        }
        _ => panic!("cannot run `{line}`"),
    }
}

fn pages() -> Vec<PathBuf> {
    let listed = |folder| std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let files =
        ignore::Walk::new(Path::new(ROOT).join("docs")).map(|entry| entry.unwrap().into_path()).chain(listed("."));
    files.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// Returns how many commands were run.
fn run_examples(page: &Path) -> usize {
    let (project, mut commands) = (Project::new(&[]), 0);
    copy(Path::new("examples"), &project);
    let text = std::fs::read_to_string(page).unwrap();
    for (info, body) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        if let Some((_, name)) = info.split_once("title=") {
            project.write(name, body);
        } else if info == "console" {
            let lines = body.lines().filter_map(|line| line.strip_prefix("$ ")).inspect(|_| commands += 1);
            let transcript = String::from_iter(lines.map(|line| format!("$ {line}\n{}", printed(&project, line))));
            assert_eq!(transcript, body, "{}", page.display());
        }
    }
    commands
}

#[test]
fn the_examples_print_what_the_docs_say() {
    let commands: usize = pages().iter().map(|page| run_examples(page)).sum();
    assert!(commands > 30, "only {commands} examples were found");
}

fn anchors(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap().to_lowercase();
    let headings =
        text.lines().filter_map(|line| line.strip_prefix('#')).map(|rest| rest.trim_start_matches(['#', ' ']));
    headings
        .map(|heading| {
            heading.replace(' ', "-").replace(|it: char| !it.is_alphanumeric() && !matches!(it, '-' | '_'), "")
        })
        .collect()
}

#[test]
fn every_link_leads_somewhere_and_every_page_is_linked() {
    let mut linked = BTreeSet::from([Path::new(ROOT).join("README.md").canonicalize().unwrap()]);
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = String::from_iter(text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)));
        for (link, _) in prose.split("](").skip(1).filter_map(|rest| rest.split_once(')')) {
            if link.starts_with("https://") {
                continue;
            }
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there = target.exists() && (anchor.is_empty() || anchors(&target).iter().any(|it| it == anchor));
            assert!(is_there, "{} links to {link}", page.display());
            linked.insert(target.canonicalize().unwrap());
        }
    }
    pages().iter().for_each(|page| assert!(linked.contains(&page.canonicalize().unwrap()), "{}", page.display()));
}

#[test]
fn every_published_relation_is_described() {
    let read = |name| std::fs::read_to_string(Path::new(ROOT).join(name)).unwrap();
    let (declarations, page) = (read("rules/query/js.dl"), read("docs/reference/relations.md"));
    let declared = declarations.lines().filter_map(|line| line.strip_prefix(".decl ")).map(|declaration| {
        let parts = declaration.split(", ").filter_map(|part| Some(part.split_once(':')?.0));
        format!("{})", parts.collect::<Vec<_>>().join(", "))
    });
    let described = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    assert_eq!(Vec::from_iter(declared.collect::<BTreeSet<_>>()), Vec::from_iter(described.collect::<BTreeSet<_>>()));
}
