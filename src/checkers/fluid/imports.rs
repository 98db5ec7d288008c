//! What the imports of annotated files stand for: another annotated file's exports, or types that are inferred.

use std::collections::{BTreeMap, BTreeSet};

use isopath_engine::Value;
use isopath_frontends::fluid::{Facts, Import, default_export, exports};
use isopath_vocabulary::Id;
use isopath_vocabulary::fluid::{Entry, PROTOTYPE, Type, Types};
use rustc_hash::FxHashMap;

use super::inferred::{Purpose, infer};
use super::lowered;
use crate::answers::{Error, Location};
use crate::project::File;
use crate::script::{Analysis, PlaceId};

pub(super) fn links(analysis: &mut Analysis, types: &Types) -> Result<Facts, Error> {
    let importers = analysis.files.iter().filter(|file| lowered(file).is_some_and(|it| !it.imports.is_empty()));
    let mut facts = Facts::default();
    for file in Vec::from_iter(importers.cloned()) {
        link(analysis, types, &file, &mut facts)?;
    }
    let mut threats = BTreeSet::new();
    for group in groups(analysis).iter().filter(|group| group.len() > 1) {
        let hazards = |&module: &Id| analysis.files.of(module).and_then(lowered).into_iter().flat_map(|it| &it.hazards);
        let all = BTreeSet::from_iter(group.iter().flat_map(hazards));
        threats.extend(group.iter().flat_map(|&module| all.iter().map(move |&&hazard| [module, hazard])));
    }
    threats.iter().for_each(|row| facts.add("threatens", row));
    Ok(facts)
}

/// The annotated scripts, in groups that imports connect.
fn groups(analysis: &Analysis) -> Vec<Vec<Id>> {
    let mut groups = Vec::<Vec<Id>>::new();
    for (file, own) in analysis.files.iter().filter_map(|file| Some((file, lowered(file)?))) {
        let imported =
            own.imports.iter().filter_map(|it| analysis.scripts.requested(file.module, &it.request(), &file.linked));
        let annotated = imported.filter(|&module| analysis.files.of(module).and_then(lowered).is_some());
        let mut group = BTreeSet::from_iter(annotated.chain([file.module]));
        let met = Vec::from_iter(groups.extract_if(.., |other| other.iter().any(|module| group.contains(module))));
        group.extend(met.into_iter().flatten());
        groups.push(group.into_iter().collect());
    }
    groups
}

/// For each annotated script, a place in its group that makes a value without the usual methods.
pub(super) fn oddities(analysis: &Analysis) -> FxHashMap<Id, Location> {
    let first = |group: &[Id]| {
        let files = group.iter().filter_map(|&module| analysis.files.of(module));
        files.filter_map(|file| Some(file.locate(lowered(file)?.oddity?))).min()
    };
    let groups = groups(analysis).into_iter().filter_map(|group| Some((first(&group)?, group)));
    groups.flat_map(|(place, group)| group.into_iter().map(move |module| (module, place.clone()))).collect()
}

fn link(analysis: &mut Analysis, types: &Types, file: &File, facts: &mut Facts) -> Result<(), Error> {
    let (imports, symbol) = (lowered(file).map_or(&[][..], |it| &it.imports), |text: &str| types.store().symbol(text));
    let targets = Vec::from_iter(imports.iter().map(|import| {
        let target = analysis.files.of(analysis.scripts.requested(file.module, &import.request(), &file.linked)?)?;
        Some((target.module, lowered(target).map(|lowered| lowered.type_names.clone())))
    }));

    // The models of Node's modules are too coarse to check against.
    let is_plain =
        |target: &Option<(Id, Option<_>)>| matches!(target, Some((it, None)) if !analysis.ids.is_builtin(*it));
    let bindings = imports.iter().zip(&targets).filter(|(_, target)| is_plain(target)).flat_map(|(it, _)| &it.bindings);
    let (spans, places): (Vec<_>, Vec<_>) = bindings
        .filter_map(|(_, span)| Some((*span, file.notes().places.iter().position(|place| place.name == *span)?)))
        .map(|(span, index)| (span, PlaceId { module: file.module, index }))
        .unzip();
    if !places.is_empty() {
        analysis.runner.expect_questions();
    }
    let inferred: BTreeMap<_, _> = spans.into_iter().zip(infer(analysis, types, &places, Purpose::Import)?).collect();

    for (import, target) in imports.iter().zip(targets) {
        let Import { term, is_default, bindings, .. } = import;
        match &target {
            Some((module, Some(_))) if *is_default => facts.add("use", &[*term, default_export(types, *module)]),
            Some((module, Some(_))) => facts.add("use", &[*term, exports(types, *module)]),
            _ => {
                let ty = |span| inferred.get(span).copied().unwrap_or(types.make(Type::Any));
                let members = Vec::from_iter(bindings.iter().map(|(path, span)| (&path[..], ty(span))));
                facts.add("known", &[*term, holder(types, &members)]);
            }
        }
        for (here, there) in &import.types {
            let (arity, body) = match &target {
                Some((module, Some(names))) => {
                    let Some(&(_, arity)) = names.iter().find(|name| name.0 == *there) else { continue };
                    let arguments =
                        Vec::from_iter((0..arity as Value).rev().map(|index| types.make(Type::Bound(index))));
                    (arity as Value, types.make(Type::Named(*module, symbol(there), types.row(&arguments))))
                }
                _ => {
                    let class = inferred.iter().find(|(span, _)| file.notes().source(**span) == here);
                    (0, class.and_then(|(_, &class)| instance(types, class)).unwrap_or(types.make(Type::Any)))
                }
            };
            facts.add("defines", &[file.module, symbol(here), arity, body]);
        }
    }
    Ok(())
}

/// A type that has each of these at its path.
fn holder(types: &Types, members: &[(&[String], Value)]) -> Value {
    let mut by_key = BTreeMap::<_, Vec<_>>::new();
    for &(path, ty) in members {
        let Some((key, rest)) = path.split_first() else { return ty };
        by_key.entry(key).or_default().push((rest, ty));
    }
    let entries =
        Vec::from_iter(by_key.iter().map(|(key, inner)| Entry::new(types, types.text(key), "!", holder(types, inner))));
    if entries.is_empty() {
        types.make(Type::Any)
    } else {
        types.object(types.store().symbol(PROTOTYPE), entries, types.make(Type::Bot))
    }
}

fn instance(types: &Types, class: Value) -> Option<Value> {
    match types.get(class) {
        Type::Mu(body) => instance(types, types.open(body, &[class])),
        Type::Both(_, callable) => instance(types, callable),
        Type::Constructor(signature) => types.parts(signature).pop().map(|result| result.0),
        _ => None,
    }
}
