//! The pattern operations against brute force on short strings.

use std::sync::Arc;

use isopath_engine::Value;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Type, Types, Witness};

#[derive(Clone, Debug)]
enum Shape {
    Text(&'static str),
    Regex(&'static str),
    All,
    /// A variable that is bounded by `/a.*/`.
    Variable,
    Not(Box<Shape>),
    Binary(char, Box<[Shape; 2]>),
}

fn shapes(leaves: Vec<Shape>, operators: &'static [char]) -> impl Strategy<Value = Shape> {
    proptest::sample::select(leaves).prop_recursive(4, 12, 2, move |inner| {
        prop_oneof![
            1 => inner.clone().prop_map(|shape| Shape::Not(shape.into())),
            3 => (proptest::sample::select(operators), [inner.clone(), inner])
                .prop_map(|(operator, sides)| Shape::Binary(operator, sides.into())),
        ]
    })
}

fn leaves() -> Vec<Shape> {
    let texts = ["", "a", "b", "ab", "é"].map(Shape::Text);
    let regexes = ["a.*", ".*b", "(ab)*", "[^a]", "a?é+", ".", "a|bb"].map(Shape::Regex);
    [&texts[..], &regexes, &[Shape::All]].concat()
}

impl Shape {
    fn make(&self, types: &Types) -> Value {
        let symbol = |text: &str| types.store().symbol(text);
        types.make(match self {
            Shape::Text(text) => Type::Text(symbol(text)),
            Shape::Regex(source) => Type::Regex(symbol(source), symbol(&format!("(?s:{source})"))),
            Shape::All => Type::Str,
            Shape::Variable => Type::Variable(types.name(0, "A", 0), Shape::Regex("a.*").make(types)),
            Shape::Not(inner) => Type::Not(inner.make(types)),
            Shape::Binary('|', sides) => Type::Either(sides[0].make(types), sides[1].make(types)),
            Shape::Binary('&', sides) => Type::Both(sides[0].make(types), sides[1].make(types)),
            Shape::Binary(_, sides) => Type::Concat(sides[0].make(types), sides[1].make(types)),
        })
    }

    fn has(&self, text: &str, variable: &dyn Fn(&str) -> bool) -> bool {
        match self {
            Shape::Text(own) => *own == text,
            Shape::Regex(source) => regex_lite::Regex::new(&format!("^(?s:{source})$")).unwrap().is_match(text),
            Shape::All => true,
            Shape::Variable => text.starts_with('a') && variable(text),
            Shape::Not(inner) => !inner.has(text, variable),
            Shape::Binary('|', sides) => sides.iter().any(|side| side.has(text, variable)),
            Shape::Binary('&', sides) => sides.iter().all(|side| side.has(text, variable)),
            Shape::Binary(_, sides) => (0..=text.len())
                .filter_map(|at| text.split_at_checked(at))
                .any(|(start, end)| sides[0].has(start, variable) && sides[1].has(end, variable)),
        }
    }
}

fn short_strings() -> Vec<String> {
    let longer =
        |level: &Vec<String>| Some(level.iter().flat_map(|it| ["a", "b", "é"].map(|c| it.clone() + c)).collect());
    std::iter::successors(Some(vec![String::new()]), longer).take(4).flatten().collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn closed_patterns_have_the_strings_that_brute_force_finds(shape in shapes(leaves(), &['|', '&', '+'])) {
        let types = Types::new(Arc::default());
        let (pattern, mut is_empty) = (shape.make(&types), true);
        for text in short_strings() {
            let has = shape.has(&text, &|_| false);
            prop_assert_eq!(types.includes(pattern, types.text(&text)), has, "{:?}", text);
            is_empty &= !has;
        }
        match types.witness(pattern) {
            Witness::Key(key) => prop_assert!(shape.has(types.store().text(key), &|_| false)),
            found => prop_assert!(found == Witness::None && is_empty),
        }
    }

    #[test]
    fn a_variable_ranges_over_the_subsets_of_its_bound(
        shape in shapes([leaves(), vec![Shape::Variable; 6]].concat(), &['|', '&', '&', '+']),
    ) {
        let types = Types::new(Arc::default());
        let values: [&dyn Fn(&str) -> bool; 4] = [&|_| false, &|_| true, &|it| it == "a", &|it| it.len() == 2];
        let has = |text: &str| values.iter().any(|value| shape.has(text, value));
        let has_concatenation = format!("{shape:?}").contains('+');
        match types.witness(shape.make(&types)) {
            Witness::None => prop_assert!(!short_strings().iter().any(|text| has(text))),
            // Under a concatenation, a variable is only estimated.
            Witness::Key(key) => prop_assert!(has(types.store().text(key)) || has_concatenation),
            Witness::Undecided => prop_assert!(false),
        }
    }
}

#[test]
fn a_huge_automaton_is_undecided() {
    let types = Types::new(Arc::default());
    assert_eq!(types.witness(Shape::Regex(".*a.{30}").make(&types)), Witness::Undecided);
}
