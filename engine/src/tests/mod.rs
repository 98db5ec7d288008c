mod dialect;
mod language;
mod large;
mod mistakes;
mod random;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::reference::Database;
use crate::{Changes, Dataflow, Dialect, Functors, History, Program, RelationId, RuleError, RuleFile, RunOptions};

fn compile(text: &str) -> Result<Program, RuleError> {
    compile_as(text, true)
}

/// `once.dl` and `loop.dl` can be included.
fn compile_as(text: &str, is_tuned: bool) -> Result<Program, RuleError> {
    let file = |name: &str, text: &str| RuleFile { name: name.to_owned().into(), text: text.to_owned().into() };
    let include = |_: &str, name: &str| match name {
        "once.dl" => Ok(file(name, ".once\n#define SEVEN 7\n.decl included(n: number)")),
        "loop.dl" => Ok(file("test.dl", "\n\n#include \"loop.dl\"")),
        _ => Err("no such file".to_owned()),
    };
    let mut functors = Functors::default();
    functors.add("half", |[n]| (n % 2 == 0).then_some(n / 2));
    let dialect =
        Dialect { is_tuned, functors: &functors, include: &include, opaque_types: &["Handle"], synonym: None };
    Program::compile_as(&[file("test.dl", text)], &dialect, Arc::default())
}

/// A dataflow, and the rows that it has given for every relation.
struct Run {
    dataflow: Dataflow,
    rows: Database,
}

impl Run {
    fn start(program: &Program, workers: usize, history: History, first: Changes) -> Run {
        let workers = NonZeroUsize::new(workers).unwrap();
        let options = RunOptions { max_rows: 500_000, ..RunOptions::new(workers, history) };
        let dataflow = Dataflow::start(program, &program.outputs(), &options, &[Arc::new(first.clone())]).unwrap();
        let mut run = Run { dataflow, rows: vec![BTreeSet::new(); program.relations.len()] };
        run.apply(first);
        run
    }

    fn apply(&mut self, changes: Changes) {
        for (RelationId(relation), row, count) in self.dataflow.apply(&[Arc::new(changes)]).unwrap().iter() {
            match count {
                1 => assert!(self.rows[relation].insert(row.to_vec()), "a row was added twice"),
                -1 => assert!(self.rows[relation].remove(row), "an absent row was removed"),
                _ => panic!("a row changed by {count}"),
            }
        }
    }
}
