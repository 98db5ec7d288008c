//! Common ways to bring many functions together, at a size where widening sets in. None may be lost.

use crate::project::{Project, called};

const COUNT: usize = 40;

/// `item` is written once for each function, with its number for `#`, and the result goes where `whole` has `…`.
fn assert_reaches_all(whole: &str, item: &str) {
    let repeat = |text: &str| String::from_iter((0..COUNT).map(|n| text.replace('#', &n.to_string()) + "\n"));
    let text = repeat("function hit#() {}") + &whole.replace('…', &repeat(item));
    let reached = called(&mut Project::new(&[("main.js", &text)]).open("main.js"));
    assert_eq!(reached.iter().filter(|name| name.starts_with("hit")).count(), COUNT, "{whole}");
}

#[test]
fn tables() {
    assert_reaches_all("new Map([…]).get(process.argv[2])();", "['k#', hit#],");
    assert_reaches_all("for (const [name, run] of […]) run();", "['k#', hit#],");
    assert_reaches_all("for (const rule of Object.values({…})) rule.check();", "k#: { check: hit# },");
}

#[test]
fn listeners() {
    assert_reaches_all("const bus = new (require('events'))(); …", "bus.on('k#', hit#); bus.emit('k#');");
}

#[test]
fn subclasses_that_one_helper_makes() {
    assert_reaches_all(
        "function extend(child, parent) { function Link() {} Link.prototype = parent.prototype; child.prototype = new Link(); } …",
        "function Base#() {} Base#.prototype.run = hit#; function Child#() {} extend(Child#, Base#); new Child#().run();",
    );
}

#[test]
fn visitors_that_a_tag_picks() {
    assert_reaches_all(
        "const visitors = {}, visit = (node) => visitors[node.kind](); function walk(node) { this.last = node; step(node); }
        function step(node) { this.depth; visit(node); } …",
        "visitors.k# = hit#; walk({ kind: 'k#' });",
    );
    assert_reaches_all("for (const visitor of […]) (0, visitor[process.argv[2]])();", "{ enter() {}, leave: hit# },");
}
