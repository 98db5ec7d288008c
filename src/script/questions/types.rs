use isopath_vocabulary::Fact;

use super::Question;
use crate::answers::Error;
use crate::script::wording::declared;
use crate::script::{Analysis, PlaceId, Printer, Topic};

pub(crate) fn infer(analysis: &mut Analysis, place: PlaceId) -> Result<String, Error> {
    Question::each(analysis, Topic::Type, &[place], Fact::Typed).ask(analysis)?;
    let (inferred, declared) = (Printer::new(analysis.view()).place(0), declared::at(analysis.view(), 0));
    Ok(declared::in_place_of_unknown(inferred, &declared))
}
