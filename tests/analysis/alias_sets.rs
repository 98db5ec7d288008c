//! Which places an alias set lists.

use isopath::Position;

use crate::project::Project;

#[test]
fn a_field_of_an_unknown_object_is_a_must_alias_of_what_was_stored_there() {
    let source = "const box = require('absent');\nconst door = {};\nbox.door = door;\nconst again = box.door;\nagain.open;\nbox.gate;";
    let project = Project::new(&[("a.js", source)]);
    let set = project.open("a.js").aliases(&Position::new(project.path("a.js"), 2, 7)).unwrap();
    let lines = Vec::from_iter(set.must.iter().map(|other| other.location.line));
    assert!(!set.complete && lines.contains(&5) && !lines.contains(&6), "{lines:?}");
}
