//! From a path to bytes: reading, hashing and gunzip.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use sha2::{Digest, Sha256};

use super::error::{InputError, Notices, Parsed, Remark};
use super::limits;

/// What a file held.
#[derive(Clone, Debug)]
pub struct Loaded<T> {
    /// The content.
    pub value: T,
    /// What was assumed or left out. Each begins with the path, as an error does.
    pub notices: Vec<String>,
    /// The SHA-256 of the file's bytes as stored, in hexadecimal.
    pub sha256: String,
}

pub(super) fn load<T>(
    path: &Path,
    parse: impl FnOnce(Vec<u8>, &mut Notices) -> Parsed<T>,
) -> Result<Loaded<T>, InputError> {
    let stored = read(path).map_err(|fault| fault.in_file(path))?;
    let sha256 = format!("{:x}", Sha256::digest(&stored));
    let mut notices = Notices::new();
    let value = gunzip(stored).and_then(|bytes| parse(bytes, &mut notices)).map_err(|fault| fault.in_file(path))?;
    let notices = notices.iter().map(|notice| format!("{}{notice}", path.display())).collect();
    Ok(Loaded { value, notices, sha256 })
}

fn read(path: &Path) -> Parsed<Vec<u8>> {
    let unreadable = |error: io::Error| match error.kind() {
        ErrorKind::NotFound => Remark::new("there is no such file; check the path"),
        _ if path.is_dir() => Remark::new("this is a folder; name a file in it"),
        _ => Remark::new(format!("the file cannot be read ({error}); check the path and its permissions")),
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    limits::file(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    // A pipe reports no size, so the read is bounded too.
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    limits::file(bytes.len() as u64)?;
    Ok(bytes)
}

fn gunzip(stored: Vec<u8>) -> Parsed<Vec<u8>> {
    if !stored.starts_with(&[0x1f, 0x8b]) {
        return Ok(stored);
    }
    let damaged = |error| Remark::new(format!("the gzip data is damaged or cut short ({error}); get the file again"));
    let inflated = || MultiGzDecoder::new(stored.as_slice()).take(limits::FILE_BYTES + 1);
    // Gzip records its size modulo 4 GiB only, so a first pass measures it and keeps nothing.
    let size = io::copy(&mut inflated(), &mut io::sink()).map_err(damaged)?;
    limits::file(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    inflated().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}
