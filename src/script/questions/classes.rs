//! The must-alias classes of whole functions.

use std::collections::BTreeMap;

use isopath_vocabulary::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::relate;
use crate::answers::{Error, Relation};
use crate::script::{Analysis, PlaceId};

/// A value is compared with so many of those that come before it in its function.
const MAX_COMPARED: usize = 40;

/// Each place of the functions, with the first place of its class.
pub(crate) fn of(analysis: &mut Analysis, functions: impl Iterator<Item = Id>) -> Result<Vec<[PlaceId; 2]>, Error> {
    let (wanted, mut pairs, mut firsts) = (FxHashSet::from_iter(functions), Vec::new(), BTreeMap::new());
    for file in analysis.files.iter() {
        let (notes, mut values) = (file.notes(), FxHashMap::<usize, Vec<(Id, PlaceId)>>::default());
        for (index, place) in
            notes.places.iter().enumerate().filter(|it| wanted.contains(&notes.functions[it.1.function].id))
        {
            let (here, earlier) = (PlaceId { module: file.module, index }, values.entry(place.function).or_default());
            firsts.insert(here, here);
            match earlier.iter().rfind(|it| it.0 == place.node) {
                Some(&(_, first)) => pairs.push([first, here]),
                None => {
                    pairs.extend(earlier.iter().rev().take(MAX_COMPARED).map(|it| [it.1, here]));
                    earlier.push((place.node, here));
                }
            }
        }
    }
    // The pairs are in order of their second places, so the first's class is final by then.
    for ([earlier, later], _) in pairs.iter().zip(relate(analysis, &pairs)?).filter(|it| it.1 == Relation::Must) {
        firsts.insert(*later, firsts[earlier].min(firsts[later]));
    }
    Ok(firsts.into_iter().map(Into::into).collect())
}
