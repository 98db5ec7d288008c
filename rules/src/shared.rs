use isopath_engine::RuleFile;

/// An analysis, with the bounds and the shared components. Its facts come first, so that alone they get the same ids.
pub(crate) fn between(facts: Vec<RuleFile>, rules: Vec<RuleFile>) -> Vec<RuleFile> {
    [facts, files!("": "bounds"), files!("common/": "unrolling" "congruence" "lattice" "search"), rules].concat()
}
