//! Tarballs and wheels, read in memory. As in npm, only plain files inside the package count, and all else is passed over.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read, Seek};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::GzDecoder;
use tar::EntryType;

const MAX_BYTES: u64 = 512 << 20;

const GZIP: [u8; 2] = [0x1f, 0x8b];
const ZIP: &[u8] = b"PK\x03\x04";

/// That of a header, and of what a file is padded to.
const BLOCK: usize = 512;

pub(super) type Files = BTreeMap<PathBuf, Arc<[u8]>>;

pub(super) enum Format {
    Tar,
    Zip,
}

/// One gzip stream after another. What follows the last, such as padding, is ignored.
struct Inflater<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Inflater<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(stream) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            match stream.read(buffer)? {
                0 if stream.get_mut().fill_buf()?.first() == GZIP.first() => {
                    self.0 = self.0.take().map(|it| GzDecoder::new(it.into_inner()))
                }
                0 => self.0 = None,
                count => return Ok(count),
            }
        }
        Ok(0)
    }
}

/// Each file by its path in the archive. One that is not wanted is empty.
pub(super) fn unpack(mut file: impl BufRead + Seek, is_wanted: fn(&Path) -> bool) -> Result<(Files, Format), String> {
    let start = file.fill_buf().map_err(|error| format!("it cannot be opened: {error}"))?;
    let bytes: Box<dyn Read> = match start.first_chunk::<BLOCK>() {
        _ if start.starts_with(ZIP) => return Ok((wheel(file, is_wanted)?, Format::Zip)),
        _ if start.starts_with(&GZIP) => Box::new(Inflater(Some(GzDecoder::new(file)))),
        Some(header) if tar::Header::from_byte_slice(header).cksum().is_ok() => Box::new(file),
        _ => return Err("it is neither a folder nor a tarball".to_owned()),
    };
    let mut archive = tar::Archive::new(bytes.take(MAX_BYTES + 1));
    let (files, mut rest) = (entries(&mut archive, is_wanted), archive.into_inner());
    // The checksum comes last.
    let files = files.and_then(|files| io::copy(&mut rest, &mut io::sink()).map(|_| files).map_err(corrupt));
    let files = if rest.limit() == 0 { Err(too_large()) } else { files }?;
    Ok((files, Format::Tar))
}

fn wheel(file: impl Read + Seek, is_wanted: fn(&Path) -> bool) -> Result<Files, String> {
    let mut archive = zip::ZipArchive::new(file).map_err(|error| corrupt(error.into()))?;
    let (mut files, mut left) = (Files::new(), MAX_BYTES + 1);
    for index in 0..archive.len() {
        let (entry, mut bytes) = (archive.by_index(index).map_err(|error| corrupt(error.into()))?, Vec::new());
        let Some(name) = entry.enclosed_name().filter(|_| entry.is_file()) else { continue };
        if is_wanted(&name) {
            left -= entry.take(left).read_to_end(&mut bytes).map_err(corrupt)? as u64;
        }
        if left == 0 {
            return Err(too_large());
        }
        files.insert(name, bytes.into());
    }
    Ok(files)
}

fn corrupt(error: io::Error) -> String {
    format!(
        "the archive is corrupt: {}",
        String::from_iter(error.to_string().chars().filter(|it| !it.is_control()).take(200))
    )
}

fn too_large() -> String {
    format!("the archive expands to more than {} MiB", MAX_BYTES >> 20)
}

fn entries(archive: &mut tar::Archive<impl Read>, is_wanted: fn(&Path) -> bool) -> Result<Files, String> {
    let mut files = Files::new();
    for entry in archive.entries().map_err(corrupt)? {
        let mut entry = entry.map_err(corrupt)?;
        let (name, mut bytes) = (entry.path().map_err(corrupt)?.into_owned(), Vec::new());
        match entry.header().entry_type() {
            _ if name.components().any(|part| part == Component::ParentDir) => continue,
            EntryType::Regular | EntryType::Continuous if entry.size() > MAX_BYTES => return Err(too_large()),
            EntryType::Regular | EntryType::Continuous if entry.path_bytes().ends_with(b"/") => continue,
            EntryType::Regular | EntryType::Continuous if is_wanted(&name) => {
                _ = entry.read_to_end(&mut bytes).map_err(corrupt)?
            }
            EntryType::Regular | EntryType::Continuous => {}
            _ => continue,
        }
        files.insert(name.components().filter(|part| matches!(part, Component::Normal(_))).collect(), bytes.into());
    }
    if files.is_empty() { Err("the archive has no file".to_owned()) } else { Ok(files) }
}
