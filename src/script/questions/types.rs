use std::fmt;

use isopath_vocabulary::Fact;
use serde::Serialize;

use super::declared;
use super::question::{PlaceId, Question, find};
use super::type_text::Printer;
use crate::solver::Topic;
use crate::{Error, Position, Workspace};



pub(crate) fn infer(workspace: &mut Workspace, position: &Position) -> Result<String, Error> {
    infer_at(workspace, find(workspace, position)?)
}

pub(crate) fn infer_at(workspace: &mut Workspace, place: PlaceId) -> Result<String, Error> {
    Question::single(workspace, Topic::Type, place, Fact::Typed).ask(workspace)?;
    let (inferred, declared) = (Printer::new(workspace).place(0), declared::at(workspace, 0));
    Ok(declared::in_place_of_unknown(inferred, &declared))
}
