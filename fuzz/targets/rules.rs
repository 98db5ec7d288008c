//! Rules, and the values in fact files.

#![no_main]

use isopath_engine::{Dialect, Functors, Program, RuleFile};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (rules, value) = text.split_once('\0').unwrap_or((text, ""));
    let file = RuleFile { name: "a.dl".into(), text: rules.to_owned().into() };
    let dialect = Dialect {
        synonym: None,
        is_tuned: false,
        functors: &Functors::default(),
        include: &|_, name| Err(name.to_owned()),
        opaque_types: &[],
    };
    let Ok(program) = Program::compile_as(&[file], &dialect, Default::default()) else { return };
    let attributes = program.transfers().iter().flat_map(|transfer| program.attributes(transfer.relation));
    attributes.for_each(|attribute| _ = program.read(attribute.ty, value));
});
