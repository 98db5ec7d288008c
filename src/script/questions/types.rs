use isopath_vocabulary::Fact;

use super::Question;
use crate::answers::Error;
use crate::script::{Analysis, PlaceId, Printer, Topic};

pub(crate) fn infer(analysis: &mut Analysis, place: PlaceId, full: bool) -> Result<String, Error> {
    Question::each(analysis, Topic::Type, &[place], Fact::Typed).ask(analysis)?;
    let printer = Printer::new(analysis.view());
    Ok(if full { printer.in_full(0) } else { printer.place(0) })
}
