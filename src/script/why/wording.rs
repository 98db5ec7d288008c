//! Reads the rules' `.why` lines, which say how a row shows in an explanation.

use isopath_engine::{Direction, Program, RelationId, Row};
use rustc_hash::FxHashMap;

use super::steps::{Event, Source};
use crate::answers::Step;
use crate::script::{Locator, View};

pub(super) struct Wording<'a> {
    program: &'a Program,
    options: FxHashMap<RelationId, FxHashMap<&'a str, &'a str>>,
}

impl<'a> Wording<'a> {
    pub fn of(program: &'a Program) -> Self {
        let mut options = FxHashMap::<_, FxHashMap<_, _>>::default();
        for line in program.transfers().iter().filter(|line| line.direction == Direction::Explanation) {
            options.entry(line.relation).or_default().extend(line.options.iter().map(|it| (&*it.0, &*it.1)));
        }
        Self { program, options }
    }

    pub fn get(&self, row: &Row, option: &str) -> Option<&'a str> {
        self.options.get(&row.relation)?.get(option).copied()
    }

    /// Premises in the order of events. One that comes `after` another is marked, and is followed no further.
    pub fn in_order(&self, premises: Vec<Row>) -> Vec<(Row, bool)> {
        let is_there = |name| premises.iter().any(|other| self.program.name(other.relation) == name);
        let mut marked =
            Vec::from_iter(premises.iter().map(|row| (row.clone(), self.get(row, "after").is_some_and(is_there))));
        marked.sort_by_key(|(row, is_last)| {
            (*is_last, self.get(row, "rank").and_then(|it| it.parse().ok()).unwrap_or(u8::MAX))
        });
        marked
    }

    /// `None` for a row that is no event in the source, as all those of the models of built-ins.
    pub fn step(&self, view: View, locator: &Locator, row: &Row) -> Option<Step> {
        let (finder, columns) = self.get(row, "at")?.strip_suffix(')')?.split_once('(')?;
        let column =
            |name| Some(row.values[self.program.attributes(row.relation).iter().position(|it| it.name == name)?]);
        let values = columns.split(", ").map(column).collect::<Option<Vec<_>>>().expect("`at` names columns");
        let file = view.files.of(row.values[0]).filter(|_| !view.ids.is_builtin(row.values[0]))?;
        let Event { file, span, case, name, key } = Source { ids: view.ids, locator, file }.find(finder, &values)?;
        let text = format!("`{}`", file.excerpt(span));
        let words = self.get(row, case).or(self.get(row, "says"))?.split(['{', '}']).map(|part| match part {
            "text" => &text,
            "name" => &name,
            "key" => &key,
            words => words,
        });
        Some(file.step(span, String::from_iter(words)))
    }
}
