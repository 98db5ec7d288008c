//! Words for the obligations that are neither proved nor refuted, and their ranks.

use isopath_vocabulary::Id;
use rustc_hash::FxHashMap;

use crate::answers::{Finding, Severity};
use crate::project::File;
use crate::script::View;

pub(crate) const OPEN: &str = "open-obligation";

/// What the rules may see at an open obligation, the likeliest to throw first.
const SIGNS: [(&str, &str); 8] = [
    ("result", "it uses the result of a call that may come back with nothing"),
    ("strange", "no property in the program has this name"),
    ("uncallable", "a value that is not a function may get here"),
    ("uniterable", "a value that has no iterator may get here"),
    ("absent", "a property or an argument that is not there may get here"),
    ("nullish", "null or undefined may get here"),
    ("missing", "an object without this method may get here"),
    ("unset", "it may run before the property is set"),
];

/// A condition on the way that names the value puts an obligation after all those that have a sign and no such guard.
const GUARDED: &str = "guarded";

/// The signs at the sites of one module.
pub(crate) struct OpenSites<'a> {
    file: &'a File,
    signs: FxHashMap<Id, Vec<&'a str>>,
}

impl<'a> OpenSites<'a> {
    pub fn gather(view: View<'a>, file: &'a File) -> Self {
        let mut signs = FxHashMap::<_, Vec<_>>::default();
        for [site, sign] in view.rows.within("likelihood", Some(file.module)) {
            signs.entry(site).or_default().push(view.ids.store().text(sign));
        }
        OpenSites { file, signs }
    }

    pub fn finding(&self, node: Id) -> Option<Finding> {
        let site = self.file.notes().site(node)?;
        let signs = self.signs.get(&node).map_or(&[][..], Vec::as_slice);
        let (best, is_guarded) = (SIGNS.iter().position(|it| signs.contains(&it.0)), signs.contains(&GUARDED));
        let rank =
            best.map_or(SIGNS.len() + 1 + usize::from(is_guarded), |best| if is_guarded { SIGNS.len() } else { best });
        let message = format!("cannot prove that `{}` does not throw", self.file.excerpt(site.span));
        let span = if site.member.is_empty() { site.operand } else { site.member };
        let finding = Finding::new(OPEN, Severity::Warning, message, self.file.locate(span));
        Some(Finding { rank: Some(rank as u8 + 1), ..finding.noting(best.map(|best| SIGNS[best].1)) })
    }
}
