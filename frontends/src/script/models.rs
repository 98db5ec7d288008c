//! A model is source text that says what a built-in does. It is analysed like any other module.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// A model's path starts with this, and names no file.
const PREFIX: &str = "model:";

/// A language's models, each with its path in `frontends/models`. Make the list with `models!`.
pub struct Models {
    pub texts: &'static [(&'static str, &'static str)],
    /// How many of the first are part of every program. The others are read when something imports them.
    pub prelude: usize,
}

macro_rules! models {
    (prelude: $($prelude:literal)*; on demand: $($other:literal)*) => {
        $crate::script::models::Models {
            prelude: [$($prelude),*].len(),
            texts: &[$(models!($prelude),)* $(models!($other),)*],
        }
    };
    ($name:literal) => {
        ($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/models/", $name)))
    };
}
pub(crate) use models;

pub fn is_model(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(PREFIX.as_bytes())
}

impl Models {
    pub fn prelude(&self) -> impl Iterator<Item = PathBuf> {
        self.texts[..self.prelude].iter().filter_map(|(name, _)| self.path(name))
    }

    pub fn path(&self, name: &str) -> Option<PathBuf> {
        self.texts.iter().any(|model| model.0 == name).then(|| format!("{PREFIX}{name}").into())
    }

    pub(super) fn text(&self, path: &Path) -> Option<Cow<'static, str>> {
        let name = path.to_str()?.strip_prefix(PREFIX)?;
        self.texts.iter().find(|model| model.0 == name).map(|model| model_text(name, model.1))
    }
}

/// The text of a file in `models/`. With the feature `from-disk`, a change to it needs no new build.
pub(crate) fn model_text(name: &str, built_in: &'static str) -> Cow<'static, str> {
    let read = || std::fs::read_to_string(format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR"))).ok();
    cfg!(feature = "from-disk").then(read).flatten().map_or(built_in.into(), Cow::Owned)
}
