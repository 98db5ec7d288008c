use std::fmt;

use isopath_vocabulary::Fact;
use serde::Serialize;

use super::declared;
use super::question::{PlaceId, Question, find};
use super::type_text::Printer;
use crate::solver::Topic;
use crate::{Error, Position, Analysis};




pub(crate) fn infer(analysis: &mut Analysis, place: PlaceId) -> Result<String, Error> {
    Question::each(analysis, Topic::Type, &[place], Fact::Typed).ask(analysis)?;
    let (inferred, declared) = (Printer::new(analysis.view()).place(0), declared::at(analysis.view(), 0));
    Ok(declared::in_place_of_unknown(inferred, &declared))
}
