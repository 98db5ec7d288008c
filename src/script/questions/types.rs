use isopath_vocabulary::Fact;

use super::Question;
use crate::answers::Error;
use crate::script::{Analysis, PlaceId, Printer, Topic};

pub(crate) fn infer(analysis: &mut Analysis, place: PlaceId, full: bool) -> Result<String, Error> {
    if !full {
        let mut question = Question::each(analysis, Topic::Type, &[place], Fact::Typed);
        analysis.scripts.schema.add(&mut question.facts, Fact::Briefly, &[0, Printer::BRIEF_LEVELS]);
        question.ask(analysis)?;
        if let Some(printer) = Some(Printer::new(analysis.view())).filter(|printer| !printer.unfolds_instance()) {
            return Ok(printer.place(0));
        }
    }
    Question::each(analysis, Topic::Type, &[place], Fact::Typed).ask(analysis)?;
    let printer = Printer::new(analysis.view());
    Ok(if full { printer.in_full(0) } else { printer.place(0) })
}
