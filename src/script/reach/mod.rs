//! Whether the entries can call a function. `rules/script/reachability.dl` judges all that is read from source.

mod chains;
mod target;

use chains::Chains;
use isopath_engine::Changes;
use isopath_vocabulary::Id;
use isopath_vocabulary::key::Key;
use rustc_hash::FxHashSet;
pub(crate) use target::Target;
use target::{Place, function_at, prefixes, spellings};

use super::{Analysis, Question, Topic};
use crate::answers::{Error, Location, Position, Reach, Step, Verdict};
use crate::project::{File, real_path};

type Answer = (Verdict, Option<String>, Vec<Step>);

pub(crate) fn answer(analysis: &mut Analysis, targets: &[Target]) -> Result<Vec<Reach>, Error> {
    Question::of_facts(Topic::Reach, facts(analysis, targets)).ask(analysis)?;
    let may_run = analysis.runner.rows.of("possibly_called").map(|[function]| function).collect();
    let judge = Judge { analysis, chains: Chains::new(analysis.view()), may_run };
    let reach = |target: &Target| {
        let found = match &target.place {
            Place::At(position) => judge.at(position)?,
            Place::Named(name) => judge.named(target, name),
        };
        let (verdict, cause, chain) = match found {
            (Verdict::No, cause, _) if let Some(doubt) = judge.unseen(target, cause.is_some()) => unknown(doubt),
            found => found,
        };
        Ok(Reach { target: target.written.clone(), verdict, cause, chain })
    };
    targets.iter().map(reach).collect()
}

fn facts(Analysis { ids, scripts, .. }: &Analysis, targets: &[Target]) -> Changes {
    let (symbol, mut facts) = (|text: &str| ids.store().symbol(text), Changes::default());
    let names = targets.iter().filter_map(|it| if let Place::Named(name) = &it.place { Some(name) } else { None });
    let names = Vec::from_iter(names.flat_map(|name| spellings(name)));
    scripts.schema.add(&mut facts, "asks_reach", &[symbol("functions")]);
    for path in std::collections::BTreeSet::from_iter(names.iter().flat_map(|name| prefixes(name))) {
        scripts.schema.add(&mut facts, "sought_path", &[symbol(path)]);
        if let Some((shorter, key)) = path.rsplit_once('.') {
            scripts.schema.add(&mut facts, "path_step", &[symbol(shorter), ids.key(Key::name(key)), symbol(path)]);
        }
    }
    facts
}

fn unknown(cause: String) -> Answer {
    (Verdict::Unknown, Some(cause), Vec::new())
}

struct Judge<'a> {
    analysis: &'a Analysis,
    chains: Chains<'a>,
    may_run: FxHashSet<Id>,
}

impl Judge<'_> {
    /// The answer for some functions, none of which is known to be reached.
    fn unsure(&self, mut functions: Vec<Id>) -> Answer {
        functions.sort_by_cached_key(|&it| self.chains.locate(it));
        match functions.iter().find(|it| self.may_run.contains(it)).map(|&it| self.chains.doubt(it)) {
            Some((cause, chain)) => (Verdict::Unknown, Some(cause), chain),
            None => (Verdict::No, None, Vec::new()),
        }
    }

    /// A name may be seen to hold several closures. Those that bear it are meant. If none does, all must be reached,
    /// and the set must be complete.
    fn chain_to_member(&self, name: &str, closures: &[Id], is_complete: bool) -> Option<Vec<Step>> {
        let Analysis { ids, files, .. } = self.analysis;
        let last = |name| str::rsplit(name, ['.', '/']).next();
        let own_name = |it| files.of(it)?.notes().function(ids.origin(it))?.name.as_deref();
        let named = Vec::from_iter(closures.iter().copied().filter(|&it| own_name(it).and_then(last) == last(name)));
        let chains = match named.is_empty() {
            true if !is_complete => return None,
            true => closures.iter().map(|&it| self.chains.to_closure(it)).collect::<Option<Vec<_>>>()?,
            false => named.into_iter().filter_map(|it| self.chains.to_closure(it)).collect(),
        };
        chains.into_iter().min_by_key(|chain| (chain.len(), chain.last().map(|it| it.location.clone())))
    }

    fn at(&self, position: &Position) -> Result<Answer, Error> {
        let Analysis { files, selection, .. } = self.analysis;
        if files.get(&position.file).is_none() {
            position.file.metadata().map_err(|error| Error::path(&position.file, error))?;
            return Ok(match selection.left_out.contains_key(&real_path(&position.file)) {
                true => unknown("this file is left out of the analysis".to_owned()),
                false => (Verdict::No, Some("no entry loads this file".to_owned()), Vec::new()),
            });
        }
        let (file, offset) = files.parsed_at(position)?;
        let function = function_at(file, offset).ok_or_else(|| Error::at(position, "this file is no script"))?;
        Ok(self.chains.to(function).map_or_else(|| self.unsure(vec![function]), |chain| (Verdict::Yes, None, chain)))
    }

    fn first(&self, nodes: impl Iterator<Item = Id>) -> Option<(Location, Id)> {
        nodes.filter_map(|node| Some((self.chains.locate(node)?, node))).min()
    }

    fn named(&self, target: &Target, name: &str) -> Answer {
        let (rows, text) = (&self.analysis.runner.rows, |symbol| self.analysis.ids.store().text(symbol));
        let spellings = spellings(name);
        let is_it = |path| spellings.iter().any(|it| it == text(path));
        let is_start = |path| spellings.iter().flat_map(|it| prefixes(it)).any(|it| it == text(path));
        let used = |how: &str, fits: &dyn Fn(Id) -> bool| {
            self.first(
                rows.of("path_use").filter(|&[path, it, _]| text(it) == how && fits(path)).map(|[.., node]| node),
            )
        };
        let closures = |name: &str| {
            Vec::from_iter(rows.of("named_function").filter(|&[path, _]| text(path) == name).map(|[_, it]| it))
        };
        let is_complete = !rows.of("path_use").any(|[path, how, _]| text(how) == "doubted" && is_it(path));
        if let Some(chain) = spellings.iter().find_map(|it| self.chain_to_member(it, &closures(it), is_complete)) {
            return (Verdict::Yes, None, chain);
        }
        let functions =
            Vec::from_iter(spellings.iter().flat_map(|it| closures(it)).map(|it| self.analysis.ids.origin(it)));
        let (is_found, in_source) = (!functions.is_empty(), self.unsure(functions));
        let caller = |site| self.analysis.ids.scope(site).unwrap_or(site);
        let call = |site| self.chains.step(site, format!("calls `{name}`"));
        let is_read = |file| self.analysis.package_of(file).is_some_and(|it| target.packages().contains(&it));
        match () {
            _ if let Some((_, site)) = used("surely", &is_it) => {
                (Verdict::Yes, None, self.chains.to(caller(site)).into_iter().flatten().chain(call(site)).collect())
            }
            _ if in_source.0 == Verdict::Unknown => in_source,
            _ if !is_complete => unknown("this member may hold a function that is not followed there".to_owned()),
            _ if let Some((_, site)) = used("possibly", &is_it) => {
                let (cause, chain) = self.chains.doubt(caller(site));
                (Verdict::Unknown, Some(cause), chain.into_iter().chain(call(site)).collect())
            }
            _ if let Some((at, _)) = used("imported", &is_start) => {
                unknown(format!("its package is imported, but is not read ({at})"))
            }
            _ if let Some((at, _)) = used("lost", &is_start) => {
                unknown(format!("it, or its module, is used in a way that is not followed ({at})"))
            }
            _ if is_found => in_source,
            _ if self.analysis.files.iter().any(is_read) => unknown(
                "no function of this name is found in what is imported of its package; give its position".to_owned(),
            ),
            _ => (Verdict::No, Some("nothing that runs imports or calls it".to_owned()), Vec::new()),
        }
    }

    /// What is not read, and may lead to the target all the same.
    fn unseen(&self, target: &Target, is_unloaded: bool) -> Option<String> {
        let Analysis { selection, runner, not_read, files, .. } = self.analysis;
        let packages = target.packages();
        let installed = Vec::from_iter(packages.iter().filter_map(|name| selection.targets.get(name)));
        // Any package may use what the platform has.
        let is_anywhere = installed.is_empty() && matches!(target.place, Place::Named(_));
        let unread = not_read.unknown.iter().chain(&not_read.declared).filter(|_| is_anywhere);
        let site =
            |relation, applies: bool| self.first(runner.rows.of(relation).filter(|_| applies).map(|[site]| site));
        let is_broken = |file: &&File| !file.declares && file.notes().problems.iter().any(|it| it.kind.is_fatal());
        match installed.into_iter().flatten().chain(unread).min() {
            Some(package) => {
                Some(format!("the package `{package}` may lead there, and is not read; try --packages source"))
            }
            None if let Some(name) = files.iter().filter(is_broken).map(|it| &it.name).min() => {
                Some(format!("{name} cannot be analysed, and may lead there"))
            }
            None if let Some((at, _)) = site("absent_import", is_anywhere) => {
                Some(format!("a package that is not installed may lead there ({at})"))
            }
            None => site("computed_load", is_unloaded)
                .map(|(at, _)| format!("an import with a computed name may load it ({at})")),
        }
    }
}
