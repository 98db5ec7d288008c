//! The part of a workspace that does not depend on its files, and that the projects of a batch share.

use std::sync::Arc;

use isopath_engine::Store;
use isopath_frontends::script::Scripts;
use isopath_vocabulary::{Ids, Schema};

use crate::entries::{Entries, real_path};
use crate::fluid::platform::Platform;
use crate::languages::Languages;
use crate::{Error, Options};

#[derive(Clone)]
pub(crate) struct Setup {
    pub ids: Ids,
    pub schema: Schema,
    pub languages: Arc<Languages>,
    pub platform: Arc<Platform>,
}

impl Setup {
    /// `entries` are those that `--lang` is for.
    pub fn new(store: Arc<Store>, options: &Options, entries: &Entries) -> Result<Setup, Error> {
        let inputs = isopath_rules::script_inputs(store.clone()).map_err(Error::analysis)?;
        let schema =
            Schema::of(&inputs).map_err(|name| Error::analysis(format!("the rules lack the relation `{name}`")))?;
        let (ids, platform) = (Ids::new(store.clone()), Platform::load(options)?);
        let mut languages = Languages::new(Scripts::new(ids.clone(), schema.clone()), store);
        languages.scripts.platform = platform.environment.model();
        languages.includes = options.includes.iter().map(|folder| real_path(folder)).collect();
        languages.forced = options.language.map(|language| (language, entries.files.iter().cloned().collect()));
        Ok(Setup { ids, schema, languages: Arc::new(languages), platform: Arc::new(platform) })
    }
}
