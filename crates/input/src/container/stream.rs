//! Reading bytes whose number is not known beforehand, within the limits.

use std::io::{self, Read};

use crate::{Parsed, Remark, limits};

/// How much is read to tell a file's format, and the size that its header states.
pub const HEAD: u64 = 1 << 16;
/// How much is read between two checks of the limits.
const STEP: u64 = 1 << 25;

/// The tests that a file must pass before all of it is read.
#[derive(Clone, Copy)]
pub struct Guard {
    /// The most bytes that it may have.
    pub most: u64,
    /// Judges its first bytes, with its size if that is known.
    pub inspect: fn(&[u8], Option<u64>) -> Parsed<()>,
}

/// The `inspect` of a format whose first bytes give no reason to refuse a file.
pub fn accept(_: &[u8], _: Option<u64>) -> Parsed<()> {
    Ok(())
}

impl Guard {
    /// All the bytes of a stream, of the stated `size` if there is one. A stream that is longer is still bounded.
    pub fn read(
        self,
        mut stream: impl Read,
        size: Option<u64>,
        fault: &dyn Fn(io::Error) -> Remark,
    ) -> Parsed<Vec<u8>> {
        let mut bytes = Vec::new();
        stream.by_ref().take(HEAD).read_to_end(&mut bytes).map_err(fault)?;
        (self.inspect)(&bytes, size)?;
        if let Some(size) = size {
            limits::file(size, self.most)?;
            // With one spare byte, the end of the stream is seen without growing the buffer.
            bytes.reserve_exact((size as usize + 1).saturating_sub(bytes.len()));
        }
        loop {
            if bytes.len() == bytes.capacity() {
                let more = (bytes.len() as u64).clamp(HEAD, STEP);
                limits::memory_for(more as f64, "more of the content")?;
                bytes.reserve_exact(more as usize);
            }
            let spare = (bytes.capacity() - bytes.len()) as u64;
            let found = stream.by_ref().take(spare).read_to_end(&mut bytes).map_err(fault)? as u64;
            if bytes.len() as u64 > self.most {
                limits::file(bytes.len() as u64, self.most)?;
            }
            if found < spare {
                return Ok(bytes);
            }
        }
    }

    /// The bytes of a stream that can be opened twice. A large stream is first read only to measure it, so that no
    /// memory is taken unless all of it fits.
    pub fn measure_and_read<R: Read>(
        self,
        open: impl Fn() -> io::Result<R>,
        fault: &dyn Fn(io::Error) -> Remark,
    ) -> Parsed<Vec<u8>> {
        let mut stream = open().map_err(fault)?;
        let start = self.read(stream.by_ref().take(STEP), None, fault)?;
        let mut size = start.len() as u64;
        if size < STEP {
            return Ok(start);
        }
        drop(start);
        while let more @ 1.. = io::copy(&mut stream.by_ref().take(STEP), &mut io::sink()).map_err(fault)? {
            size += more;
            limits::file(size, self.most)?;
        }
        drop(stream);
        self.read(open().map_err(fault)?, Some(size), fault)
    }
}
