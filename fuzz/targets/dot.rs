//! The DOT family. What follows a zero is the text after an edit.

#![no_main]

use isopath_frontends::dot::{Calculus, Earlier, eval, parse, parse_again};
use isopath_vocabulary::dot::Terms;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (text, edited) = text.split_once('\0').unwrap_or((text, text));
    let terms = Terms::new(Default::default());
    for tree in Calculus::ALL.into_iter().filter_map(|calculus| parse(text, calculus, 0, &terms).ok()) {
        _ = eval::run(&tree, terms.store(), 1000);
        let [again, anew] =
            [parse_again(edited, Earlier { text, tree: &tree }, &terms), parse(edited, tree.calculus, 0, &terms)]
                .map(|parsed| parsed.map(|tree| (tree.terms, tree.variables, tree.places)));
        assert_eq!(again, anew);
    }
});
