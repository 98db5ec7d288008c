//! Sums up the sources in `ISOPATH_FINGERPRINT`, so that no build takes the cached answers of another for its own.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

/// A published package has only some of these. Its version stands for the others.
const SOURCES: [&str; 5] = ["Cargo.lock", "src", "engine/src", "frontends", "rules"];

fn main() -> std::io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for source in SOURCES.map(Path::new).into_iter().filter(|source| source.exists()) {
        println!("cargo::rerun-if-changed={}", source.display());
        add(source, &mut hasher)?;
    }
    println!("cargo::rustc-env=ISOPATH_FINGERPRINT={}-{:x}", env!("CARGO_PKG_VERSION"), hasher.finish());
    Ok(())
}

fn add(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if path.is_file() {
        (path, std::fs::read(path)?).hash(hasher);
    } else if path.is_dir() {
        let mut inside = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
        inside.sort();
        inside.iter().try_for_each(|path| add(path, hasher))?;
    }
    Ok(())
}
