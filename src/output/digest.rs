//! What a file is known by.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// A hash of a file's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Digest(pub(super) u64);

impl Digest {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(xxh3_64(bytes))
    }

    /// `None` unless it is a plain file that can be read.
    pub fn of(path: &Path) -> Option<Self> {
        let mut file = path.is_file().then(|| File::open(path).ok())??;
        let (mut hash, mut buffer) = (Xxh3::new(), vec![0; 1 << 16]);
        loop {
            match file.read(&mut buffer).ok()? {
                0 => return Some(Self(hash.digest())),
                read => hash.update(&buffer[..read]),
            }
        }
    }
}
