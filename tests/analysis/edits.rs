//! An edit changes few facts, and leaves the answers as they would be from scratch.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use isopath::{Options, Position, Workspace};
use isopath_engine::Store;
use isopath_frontends::js::JavaScript;
use isopath_frontends::script::Scripts;
use isopath_vocabulary::{Ids, Schema};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::project::Project;

/// Statements that work on the same few variables, so that any mix of them interacts.
const STATEMENTS: &[&str] = &[
    "a = { run() { return b; }, next: c };",
    "b = function (x) { return x.next; };",
    "c = [a, b, () => a];",
    "a.next = c;",
    "a = b(a);",
    "c = a.run();",
    "c.forEach((item) => item(a));",
    "b = b.bind(a, c);",
    "if (a.extra) a.extra(b); else a = c[0];",
    "for (const key in a) exports[key] = a[key];",
    "a = Object.assign(Object.create(a), require('./m1'));",
    "exports.make = (f) => ({ run: f, extra: b });",
    "a = require('./m0').make(b);",
    "module.exports = a;",
    "b = require('./m2');",
    "c = class extends b { run() { super.run(); return this; } }; a = new c();",
    "a['on' + c.name] = b; a.onLoad();",
    "try { throw { run: b }; } catch (error) { a = error; }",
    "(async () => { c = await Promise.resolve(b); c(a); })();",
    "a = { get next() { return c; }, set next(value) { b = value; } };",
    "unseen(a, () => b(c));",
    "a.missing();",
    "c = null;",
    "function need(x) { return x.next; } need(a); a.lazy = () => need();",
    "c = c.find((item) => item === process.argv[2]).run;",
    "a = new (class { log = null; run() { return this.log.size; } })(); a.run(); undeclared(a);",
    "[{}, {}, {}, {}, {}, {}, {}, {}, {}, {}, {}, {}].forEach((item) => { item.run = b; a = item; });",
    "function broken( {",
];

const FILES: usize = 3;

#[derive(Clone, Debug)]
enum Edit {
    Insert(usize, usize),
    Remove(usize),
    /// Removes the file, or brings it back.
    Toggle,
}

fn edits() -> impl Strategy<Value = Vec<(usize, Edit)>> {
    let insert = (any::<usize>(), 0..STATEMENTS.len()).prop_map(|(at, statement)| Edit::Insert(at, statement));
    prop::collection::vec(
        (0..FILES, prop_oneof![5 => insert, 4 => any::<usize>().prop_map(Edit::Remove), 1 => Just(Edit::Toggle)]),
        1..7,
    )
}

fn text(statements: &[usize]) -> String {
    format!(
        "let a, b, c;\n{}\nconsole.log(a, b);\n",
        statements.iter().map(|&index| STATEMENTS[index]).collect::<Vec<_>>().join("\n")
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn answers_after_edits_equal_answers_from_scratch(
        mut files in prop::collection::vec(prop::collection::vec(0..STATEMENTS.len() - 1, 4..12), FILES),
        edits in edits(),
        workers in 1..=2usize,
    ) {
        let project = Project::new(&[]);
        let name = |file: usize| format!("m{file}.js");
        (0..FILES).for_each(|file| project.write(&name(file), text(&files[file])));
        let options = |workers| Options::default().strict(true).workers(NonZeroUsize::new(workers).unwrap());
        let mut live = Workspace::open([project.root()], options(workers)).unwrap();
        live.check().unwrap();
        let mut present = [true; FILES];
        for (file, edit) in edits {
            let statements = &mut files[file];
            match edit {
                Edit::Insert(at, statement) => statements.insert(at % (statements.len() + 1), statement),
                Edit::Remove(at) if !statements.is_empty() => drop(statements.remove(at % statements.len())),
                _ => present[file] ^= true,
            }
            let (path, new) = (project.path(&name(file)), present[file].then(|| text(statements)));
            live.update([(&path, new.as_ref())]).unwrap();
            match &new {
                Some(new) => project.write(&name(file), new),
                None => drop(std::fs::remove_file(&path)),
            }
            let mut fresh = Workspace::open([project.root()], options(3 - workers).incremental(false)).unwrap();
            prop_assert_eq!(live.call_graph().unwrap(), fresh.call_graph().unwrap());
            prop_assert_eq!(live.check().unwrap(), fresh.check().unwrap());
            let last = Position::new(&path, new.map_or(1, |new| new.lines().count() as u32), 13);
            prop_assert_eq!(live.aliases(&last).ok(), fresh.aliases(&last).ok());
        }
    }
}

const SHOP: &str = "\
const rates = { standard: 0.25 };
function total(lines) {
  let sum = 0;
  for (const line of lines) sum += line.price * (1 + rates.standard);
  return sum;
}
class Cart {
  lines = [];
  add(line) { this.lines.push(line); return this; }
  pay(card) { return card.charge(total(this.lines), () => this.lines.length); }
}
module.exports = new Cart().add({ price: 3 });
";

fn changed_facts(before: &str, after: &str) -> usize {
    let project = Project::new(&[("shop.js", before)]);
    project.open("shop.js").update([(project.path("shop.js"), Some(after))]).unwrap()
}

#[test]
fn comments_and_white_space_change_no_fact() {
    let commented = format!(
        "// A shop.\n\n{}",
        SHOP.replace("return", "/* done */ return").replace("  ", "\t").replace('\n', "\r\n")
    );
    assert_eq!(changed_facts(SHOP, &commented), 0);
}

#[test]
fn moved_code_is_reported_where_it_now_is() {
    let project = Project::new(&[("a.js", "({}).run();")]);
    let mut workspace = project.open("a.js");
    assert_eq!(workspace.check().unwrap().findings[0].location.line, 1);
    assert_eq!(workspace.update([(project.path("a.js"), Some("// One.\n// Two.\n({}).run();"))]).unwrap(), 0);
    assert_eq!(workspace.check().unwrap().findings[0].location.line, 3);
}

/// The names of the functions that the facts changed by an edit are about.
fn functions_changed(before: &str, after: &str) -> BTreeSet<String> {
    let store = Arc::<Store>::default();
    let program = isopath_rules::script(store.clone(), Default::default(), true).unwrap();
    let ids = Ids::new(store);
    let scripts = Scripts::new(ids.clone(), Schema::of(program.clone()).unwrap(), None);
    let [old, new] = [before, after].map(|text| scripts.lower(&JavaScript, Path::new("/shop.js"), Ok(text.as_bytes())));
    let notes = &new.notes;
    let name = |(relation, row, _): (_, &[u32], _)| {
        let subject = row[usize::from(Some(relation) == program.relation("method_named"))];
        let function = notes.function(subject).or_else(|| notes.function(ids.owner(subject)?)).unwrap();
        function
            .name
            .clone()
            .unwrap_or_else(|| if function.parent.is_none() { "<module>" } else { "<anonymous>" }.to_owned())
    };
    new.facts.since(&old.facts).iter().map(name).collect()
}

#[test]
fn an_edit_inside_one_function_changes_only_its_facts() {
    let edits = [
        ("let sum = 0;", "let sum = 0; const log = { lines }; console.log(log, Cart);", "total"),
        ("line.price *", "Math.round(line.cost) *", "total"),
        ("return sum;", "if (sum > 9) return { sum }; return null;", "total"),
        ("this.lines.push(line); ", "", "Cart.add"),
        ("return card.charge(", "card.check(rates); return card.charge(", "Cart.pay"),
        ("this.lines.length", "card.owner.name", "<anonymous>"),
        ("const rates", "const first = [{}]; const rates", "<module>"),
    ];
    for (old, new, function) in edits {
        let changed = functions_changed(SHOP, &SHOP.replacen(old, new, 1));
        assert_eq!(Vec::from_iter(changed), [function], "{new}");
    }
}

#[test]
fn an_added_statement_costs_the_same_however_much_code_follows_it() {
    let added = |text: &str| {
        changed_facts(text, &text.replace("  let sum = 0;", "  let sum = 0;\n  console.log(lines.at(0));"))
    };
    let more: String =
        (0..50).map(|n| format!("function other{n}(line) {{ return [line.price, () => total([line])]; }}\n")).collect();
    assert!((1..20).contains(&added(SHOP)));
    assert_eq!(added(&format!("{more}{SHOP}{}", more.replace("other", "later"))), added(SHOP));
}

#[test]
fn answers_are_right_after_edits_that_start_the_rules_again() {
    let step = |n| format!("function f{n}(box) {{ box.next = {{ run() {{}} }}; box.next.run(); }} f{n}({{}});\n");
    let text = String::from_iter((0..1500).map(step)) + "({}).run();";
    let project = Project::new(&[("a.js", &text)]);
    let mut live = project.open("a.js");
    live.call_graph().unwrap();
    for text in [format!("function all() {{\n{text} }} all();"), text.clone(), format!("null.key;\n{text}")] {
        live.update([(project.path("a.js"), Some(&text))]).unwrap();
        project.write("a.js", text);
        assert_eq!(live.check().unwrap(), project.open("a.js").check().unwrap());
    }
    assert_eq!(live.call_graph().unwrap(), project.open("a.js").call_graph().unwrap());
}
