//! An edit of a program of the DOT family reads only the bindings that it touches, with the result of reading all.

use std::path::Path;
use std::sync::Arc;

use isopath::{Options, Workspace};
use isopath_engine::Store;
use isopath_frontends::dot::lower::{Lowered, lower};
use isopath_frontends::dot::{Calculus, Earlier, parse, parse_again};
use isopath_vocabulary::dot::Terms;

use crate::project::Project;

use crate::calculi::PROGRAMS;

/// The first word is put for the second, at one of its places.
const SWAPS: [[&str; 2]; 9] = [
    ["String", "Int"],
    ["(let y: Int = 1 in y)", "1"],
    ["\"one\"", "1"],
    [" in let extra: Int = 1 in", " in"],
    [" in type Extra = Int in", " in"],
    [" in // é\n", " in"],
    [" inx", " in"],
    ["= (let w: Int = 2 in new { type W = Int }) in let rest: Int =", "="],
    ["let x", "let "],
];

fn edit(text: &str, random: &mut fastrand::Rng) -> String {
    let mut lines = Vec::from_iter(text.lines().map(str::to_owned));
    let [one, other] = [(); 2].map(|()| random.usize(..lines.len()));
    match random.usize(..8) {
        0 if lines.len() > 1 => drop(lines.remove(one)),
        1 => lines.insert(one, lines[other].clone()),
        2 => lines.swap(one, other),
        _ => {
            let [new, old] = SWAPS[random.usize(..SWAPS.len())];
            lines[one] = lines[one].replacen(old, new, 1);
        }
    }
    lines.join("\n")
}

fn assert_same(again: &Lowered, anew: &Lowered, text: &str) {
    assert_eq!(again.tree.terms, anew.tree.terms, "{text}");
    assert_eq!(again.tree.variables, anew.tree.variables, "{text}");
    assert_eq!(again.tree.places, anew.tree.places, "{text}");
    assert_eq!(again.requirements, anew.requirements, "{text}");
    assert_eq!((&again.places, &again.variables), (&anew.places, &anew.variables), "{text}");
    assert!(again.facts().eq(anew.facts()), "{text}");
}

#[test]
fn random_edits_give_the_tree_and_the_facts_of_a_first_reading() {
    let store = Arc::<Store>::default();
    let (terms, mut random, mut kept) = (Terms::new(store.clone()), fastrand::Rng::with_seed(1), 0);
    let rules = isopath_rules::dot::compile(&isopath_rules::dot::files(), store).unwrap();
    for calculus in Calculus::ALL {
        let listed = |folder| std::fs::read_dir(Path::new(folder).join(calculus.extension())).unwrap();
        let mut paths = Vec::from_iter(PROGRAMS.into_iter().flat_map(listed).map(|entry| entry.unwrap().path()));
        paths.sort();
        for path in paths {
            let read = |text: &str| parse(text, calculus, 0, &terms).map(|tree| lower(tree, None, &terms, &rules));
            let mut text = std::fs::read_to_string(path).unwrap();
            let mut lowered = read(&text).unwrap();
            for _ in 0..40 {
                let edited = edit(&text, &mut random);
                match (parse_again(&edited, Earlier { text: &text, tree: &lowered.tree }, &terms), read(&edited)) {
                    (Ok(tree), Ok(anew)) => {
                        kept += tree.sections.iter().filter(|section| section.is_kept).count();
                        lowered = lower(tree, Some(&lowered), &terms, &rules);
                        assert_same(&lowered, &anew, &edited);
                        text = edited;
                    }
                    (again, anew) => assert_eq!(again.err(), anew.err(), "{edited}"),
                }
            }
        }
    }
    assert!(kept > 1000, "{kept}");
}

#[test]
fn a_binding_that_stays_follows_what_it_depends_on() {
    let project = Project::new(&[("a.pdot", "1")]);
    let path = project.path("a.pdot");
    let mut workspace = Workspace::open([&path], Options::default()).unwrap();
    let mut faults = |ty: &str, copied: &str| {
        let text = format!(
            "type T = {ty} in let a = new {{ type A = Int }} in let b = new {{ type A = String }} in
             let c = {copied} in let d = c in let n: d.A = 1 in let m: T = n in m"
        );
        workspace.update([(&path, Some(text))]).unwrap();
        workspace.check().unwrap().findings.len()
    };
    assert_eq!([faults("Int", "a"), faults("String", "a"), faults("Int", "b"), faults("Int", "a")], [0, 1, 2, 0]);
}

#[test]
fn a_new_variable_changes_the_facts_of_one_binding() {
    let program = |body: &str| {
        let later = String::from_iter((1..200).map(|n| format!("let v{n}: Int = v{} in\n", n - 1)));
        format!("let first: Int = 1 in let v0: Int = {body} in\n{later}v0")
    };
    for calculus in Calculus::ALL {
        let name = format!("a.{}", calculus.extension());
        let project = Project::new(&[(&name, &program("(let x: Int = 1 in x)"))]);
        let mut workspace = Workspace::open([project.path(&name)], Options::default()).unwrap();
        let edited = program("(let x: Int = 1 in let y: Int = x in y)");
        let changed = workspace.update([(project.path(&name), Some(edited))]).unwrap();
        assert!((1..30).contains(&changed), "{name}: {changed}");
    }
}
