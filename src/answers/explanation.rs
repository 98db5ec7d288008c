use std::fmt;

use serde::Serialize;

use super::location::Location;

/// Something that the analysis says, and why.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// What it says.
    pub claim: String,
    /// From where a value is made to where it is used.
    pub steps: Vec<Step>,
}

/// One line of an [`Explanation`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Where it happens.
    #[serde(flatten)]
    pub location: Location,
    /// What happens.
    pub note: String,
    /// The text of that line, cut short if it is long.
    pub source: String,
    /// The name of the rule that takes this step, if a rule for scripts does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}", self.claim)?;
        // A derivation has many steps at one place, which is then said once.
        if let [first, second, ..] = &self.steps[..]
            && self.steps.iter().all(|step| step.location == second.location)
        {
            writeln!(out, "  {}\n    | {}", first.location, first.source)?;
            return self.steps.iter().try_for_each(|step| writeln!(out, "  {}", step.note));
        }
        let mut steps = self.steps.iter().peekable();
        while let Some(Step { location, note, source, rule }) = steps.next() {
            writeln!(out, "  {location}: {note}{}", rule.as_ref().map_or(String::new(), |rule| format!("  [{rule}]")))?;
            if steps.peek().is_none_or(|next| next.source != *source || next.location.line != location.line) {
                writeln!(out, "    | {source}")?;
            }
        }
        Ok(())
    }
}
