//! What wraps a file's bytes: compression, and archives.

pub mod compressed;
pub mod stream;
pub mod zip;
