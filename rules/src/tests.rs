use std::collections::HashSet;

use super::*;

fn all_script_files() -> Vec<RuleFile> {
    script(Arc::default(), Precision::Usual, true).unwrap().files().to_vec()
}

#[test]
fn the_neutral_rules_need_no_language() {
    let files = shared::between(files!("script/": "facts"), neutral_rules());
    script::compile(&files, Arc::default(), Precision::Usual).unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn each_rule_for_scripts_has_a_name_of_its_own_and_an_example() {
    let (files, mut names) = (all_script_files(), HashSet::new());
    for paragraph in files.iter().flat_map(|file| file.text.split("\n\n")) {
        let Some((before, _)) = paragraph.split_once(":-") else { continue };
        assert!(before.contains("// ["), "no name:\n{paragraph}");
        for comment in paragraph.split("// [").skip(1) {
            let (name, example) = comment.split_once(']').unwrap();
            assert!(names.insert(name), "two rules are named {name}");
            assert!(example.lines().next().unwrap().contains('`'), "{name} has no example");
        }
    }
}

#[test]
fn each_bound_is_named_in_one_file() {
    let all = [all_script_files(), dot::files(), fluid::files(), refined::files()].concat();
    let (bounds, rules): (Vec<_>, Vec<_>) = all.iter().partition(|file| file.name == "bounds.dl");
    let code = Vec::from_iter(
        rules
            .iter()
            .flat_map(|file| file.text.lines())
            .filter(|it| !it.starts_with(".why"))
            .filter_map(|it| it.split("//").next()),
    );
    let numbers = code
        .iter()
        .flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_').map(move |it| (it, line)));
    // The smallest numbers are positions and tags.
    let bare =
        Vec::from_iter(numbers.filter(|(word, _)| word.parse::<u32>().is_ok_and(|it| it > 3) || *word == "limit"));
    assert!(bare.is_empty(), "{bare:?}");
    for name in bounds[0].text.lines().filter_map(|line| line.strip_prefix("#define ")?.split(' ').next()) {
        assert!(name.contains('(') || code.iter().any(|line| line.contains(name)), "{name} is not used");
    }
}
